use super::describe::{Described, primop_builtin};
use super::error::{dispose, primop_error};
use super::pointer::{answer, deref, text};
use primop::{Builtin, BuiltinId, Entry, Error, ErrorKind, Registry, Result};
use std::ffi::c_char;
use std::ptr;
use std::sync::OnceLock;

/// A table of builtins. It comes from a function that Rust's `export_registry!` defines.
pub struct primop_registry {
    pub(super) registry: Registry,
    /// One for each of `Registry::builtins`, filled on first use.
    described: Box<[OnceLock<Described>]>,
}

impl primop_registry {
    fn at(&self, index: usize) -> Option<*const primop_builtin> {
        let builtin = self.registry.builtins().nth(index)?;
        let rules = self.registry.dialect(builtin.dialect()).ok()?;
        let described = self.described[index].get_or_init(|| Described::new(builtin, rules));
        Some(ptr::from_ref(described).cast())
    }

    /// Describes a builtin that the registry has found.
    fn describe(&self, builtin: &Builtin) -> *const primop_builtin {
        let first = self.registry.builtins().as_slice().as_ptr();
        let offset = ptr::from_ref(builtin).addr().wrapping_sub(first.addr());
        self.at(offset / size_of::<Builtin>()).expect("a registry lists all that it finds")
    }
}

/// The body of a function that makes a registry.
pub unsafe fn new_registry(
    out: *mut *mut primop_registry,
    make: impl FnOnce() -> Result<Registry>,
) -> *mut primop_error {
    let wrap = |registry: Registry| {
        let described = registry.builtins().map(|_| OnceLock::new()).collect();
        Box::into_raw(Box::new(primop_registry { registry, described }))
    };
    // SAFETY: it is NULL or a place for a pointer.
    unsafe { answer(out, || make().map(wrap)) }
}

/// Frees a registry and its builtins, none of which may be running. It does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_registry_free(registry: *mut primop_registry) {
    // SAFETY: it is NULL or from `new_registry`.
    dispose((!registry.is_null()).then(|| unsafe { Box::from_raw(registry) }));
}

/// Lists the builtins, sorted by dialect and name. Past the last one it writes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_builtin_at(
    registry: *const primop_registry,
    index: usize,
    out: *mut *const primop_builtin,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe { answer(out, || Ok(deref(registry, "registry")?.at(index).unwrap_or(ptr::null()))) }
}

/// Finds a builtin by its name, an alias, or "Owner.name". The error suggests the nearest name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_lookup(
    registry: *const primop_registry,
    dialect: *const c_char,
    name: *const c_char,
    out: *mut *const primop_builtin,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let table = deref(registry, "registry")?;
            Ok(table
                .describe(table.registry.lookup(text(dialect, "dialect")?, text(name, "name")?)?))
        })
    }
}

/// Finds a builtin by its stored id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_lookup_id(
    registry: *const primop_registry,
    id: u64,
    out: *mut *const primop_builtin,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let table = deref(registry, "registry")?;
            Ok(table.describe(table.registry.lookup_id(BuiltinId::from_bits(id))?))
        })
    }
}

/// Finds the method that a loop over an object of this type calls. Its result is for `primop_next`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_lookup_iter(
    registry: *const primop_registry,
    dialect: *const c_char,
    type_name: *const c_char,
    out: *mut *const primop_builtin,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let (table, dialect) = (deref(registry, "registry")?, text(dialect, "dialect")?);
            let name = table.registry.class(dialect, text(type_name, "type_name")?)?.name();
            let is_it = |it: &&Builtin| {
                (it.owner(), it.dialect()) == (Some(name), dialect)
                    && it.entries().iter().any(Entry::is_iter)
            };
            let missing = || Error::new(ErrorKind::Unknown, format!("{name} has no iterator"));
            Ok(table.describe(table.registry.builtins().find(is_it).ok_or_else(missing)?))
        })
    }
}
