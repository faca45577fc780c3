use crate::catalog::Catalog;
use crate::sys::describe::{Described, primop_builtin};
use crate::sys::error::{dispose, primop_error};
use crate::sys::pointer::{answer, deref, text};
use primop::{BuiltinId, Registry, Result};
use std::ffi::c_char;
use std::ptr;

/// A table of builtins. It comes from a function that Rust's `export_registry!` defines.
pub struct primop_registry {
    pub(super) catalog: Catalog,
}

/// The body of a function that makes a registry.
///
/// # Safety
///
/// `out` must be null or have room for a pointer.
pub unsafe fn new_registry(
    out: *mut *mut primop_registry,
    make: fn() -> Result<Registry>,
) -> *mut primop_error {
    let boxed = || Ok(Box::new(primop_registry { catalog: Catalog::new(make()?) }));
    // SAFETY: `out` has room for the one pointer that is written.
    unsafe { answer(out, || boxed().map(Box::into_raw)) }
}

/// Frees a registry and its builtins, none of which may be running. It does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_registry_free(registry: *mut primop_registry) {
    // SAFETY: it is the box from `new_registry`, which C frees once, while no call borrows it.
    dispose((!registry.is_null()).then(|| unsafe { Box::from_raw(registry) }));
}

/// Lists the builtins, sorted by dialect and name. Past the last one it writes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_builtin_at(
    registry: *const primop_registry,
    index: usize,
    out: *mut *const primop_builtin,
) -> *mut primop_error {
    // SAFETY: the registry has not been freed, and `out` is NULL or has room for a pointer.
    unsafe {
        answer(out, || {
            let found = deref(registry, "registry")?.catalog.at(index);
            Ok(found.map_or(ptr::null(), Described::as_ptr))
        })
    }
}

/// Finds a builtin by its name, an alias, or "Owner.name". The error suggests the nearest name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_lookup(
    registry: *const primop_registry,
    dialect: *const c_char,
    name: *const c_char,
    out: *mut *const primop_builtin,
) -> *mut primop_error {
    // SAFETY: the registry has not been freed, and the names are not kept. What is written to `out`
    // points into the registry, whose descriptions never move.
    unsafe {
        answer(out, || {
            let catalog = &deref(registry, "registry")?.catalog;
            catalog.by_name(text(dialect, "dialect")?, text(name, "name")?).map(Described::as_ptr)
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
    let id = BuiltinId::from_bits(id);
    // SAFETY: the registry has not been freed, and `out` is NULL or has room for a pointer.
    unsafe { answer(out, || deref(registry, "registry")?.catalog.by_id(id).map(Described::as_ptr)) }
}

/// Finds the method that a loop over an object of this type calls. Its result is for `primop_next`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_lookup_iter(
    registry: *const primop_registry,
    dialect: *const c_char,
    type_name: *const c_char,
    out: *mut *const primop_builtin,
) -> *mut primop_error {
    // SAFETY: the registry has not been freed, and the names are not kept. What is written to `out`
    // points into the registry, whose descriptions never move.
    unsafe {
        answer(out, || {
            let catalog = &deref(registry, "registry")?.catalog;
            let (dialect, owner) = (text(dialect, "dialect")?, text(type_name, "type_name")?);
            catalog.iterator_of(dialect, owner).map(Described::as_ptr)
        })
    }
}
