//! Signatures and docs as C structs.

use super::pointer::deref;
use super::strings::Strings;
use super::value::kind_code;
use primop::meta::Param;
use primop::{Builtin, Dialect, Entry, Result, Type};
use std::ffi::c_char;
use std::ptr;

/// One parameter of an overload.
#[repr(C)]
pub struct primop_param {
    pub name: *const c_char,
    /// The type in the dialect's words, such as "list<int>".
    pub type_name: *const c_char,
    /// The doc comment, as Markdown. It may be empty.
    pub doc: *const c_char,
    /// The default as text, or NULL if there is none.
    pub default_text: *const c_char,
    /// The kind that all values of the type have, or `PRIMOP_NONE`.
    pub kind: u32,
    /// Whether it takes all remaining arguments.
    pub is_rest: bool,
    /// Whether it is given by name only.
    pub is_named: bool,
}

/// One signature of a builtin.
#[repr(C)]
pub struct primop_overload {
    /// Its own name, without an owner, whichever alias found it.
    pub name: *const c_char,
    /// The type that it is a member of, or NULL.
    pub owner: *const c_char,
    /// "function", "constant", "method", "getter", "setter", "operator", "static method" or
    /// "static getter".
    pub role: *const c_char,
    /// Such as "add(a: int, b: int) -> int".
    pub signature: *const c_char,
    /// The type of the result, in the dialect's words.
    pub returns: *const c_char,
    /// The doc comment, as Markdown. It may be empty.
    pub doc: *const c_char,
    /// The heading to list it under, or NULL.
    pub category: *const c_char,
    /// The version that introduced it, or NULL.
    pub since: *const c_char,
    /// NULL, unless it is deprecated. The note may be empty.
    pub deprecated: *const c_char,
    /// Such as "io, random". It may be empty.
    pub effects: *const c_char,
    pub params: *const *const primop_param,
    pub param_count: usize,
    /// The fewest arguments by position.
    pub min_args: usize,
    /// The most arguments by position, or `SIZE_MAX`.
    pub max_args: usize,
    /// The kind that all results have, or `PRIMOP_NONE`.
    pub returns_kind: u32,
    /// Whether a compiler may replace a call on constants with its result.
    pub is_pure: bool,
    /// Whether it is what a loop over an object of its owner calls.
    pub is_iter: bool,
    /// Whether it is asynchronous, so that calling it from C is an error.
    pub is_async: bool,
    /// 1, unless it has several results. Those come as a list of this length.
    pub result_count: usize,
}

/// A name that scripts can call. It lives as long as its registry. Pass on the pointer, not a copy.
#[repr(C)]
pub struct primop_builtin {
    pub dialect: *const c_char,
    /// A name, an alias, or "Owner.name".
    pub name: *const c_char,
    /// For stored bytecode. It depends on the dialect and name alone.
    pub id: u64,
    pub overloads: *const *const primop_overload,
    pub overload_count: usize,
}

/// Structs, with the array of pointers to them that lets their size change between versions.
struct Table<T> {
    _items: Vec<T>,
    pointers: Vec<*const T>,
}

impl<T> Table<T> {
    fn new(items: Vec<T>) -> Self {
        Self { pointers: items.iter().map(ptr::from_ref).collect(), _items: items }
    }
}

/// What a `primop_builtin` is the start of.
#[repr(C)]
pub(crate) struct Described {
    shown: primop_builtin,
    builtin: Builtin,
    _overloads: Table<primop_overload>,
    _params: Vec<Table<primop_param>>,
    _strings: Strings,
}

// SAFETY: its pointers lead only to heap memory that it owns, which moves with it.
unsafe impl Send for Described {}
// SAFETY: nothing that it owns is written after `new`.
unsafe impl Sync for Described {}

impl Described {
    pub(crate) fn new(builtin: &Builtin, rules: &Dialect) -> Self {
        let mut strings = Strings::default();
        let entries = builtin.entries().iter();
        let describe_params = |entry: &Entry| {
            let params = entry.signature().params().iter();
            Table::new(params.map(|it| param(it, rules, &mut strings)).collect())
        };
        let params: Vec<_> = entries.clone().map(describe_params).collect();
        let describe = |(entry, params)| overload(entry, params, rules, &mut strings);
        let overloads = Table::new(entries.zip(&params).map(describe).collect());
        let shown = primop_builtin {
            dialect: strings.keep(builtin.dialect()),
            name: strings.keep(builtin.qualified_name()),
            id: builtin.id().to_bits(),
            overloads: overloads.pointers.as_ptr(),
            overload_count: overloads.pointers.len(),
        };
        let builtin = builtin.clone();
        Self { shown, builtin, _overloads: overloads, _params: params, _strings: strings }
    }

    pub(super) fn as_ptr(&self) -> *const primop_builtin {
        ptr::from_ref(self).cast()
    }

    /// # Safety
    ///
    /// It must be null, or from `as_ptr` of a description that lives for `'a`.
    #[inline]
    pub(super) unsafe fn builtin<'a>(shown: *const primop_builtin) -> Result<&'a Builtin> {
        // SAFETY: `as_ptr` cast a pointer to the whole description, so this casts it back.
        unsafe { deref(shown.cast::<Self>(), "builtin") }.map(|whole| &whole.builtin)
    }
}

fn param(param: &Param, rules: &Dialect, strings: &mut Strings) -> primop_param {
    primop_param {
        name: strings.keep(param.name()),
        type_name: strings.keep(param.ty().display_in(rules)),
        doc: strings.keep(param.doc()),
        default_text: strings.keep_some(param.default_text()),
        kind: kind_code(param.ty().kind()),
        is_rest: param.is_rest(),
        is_named: param.is_named(),
    }
}

fn overload(
    entry: &Entry,
    params: &Table<primop_param>,
    rules: &Dialect,
    strings: &mut Strings,
) -> primop_overload {
    let signature = entry.signature();
    primop_overload {
        name: strings.keep(entry.name()),
        owner: strings.keep_some(entry.owner()),
        role: strings.keep(entry.kind().name()),
        signature: strings.keep(entry),
        returns: strings.keep(signature.returns().display_in(rules)),
        doc: strings.keep(entry.doc()),
        category: strings.keep_some(entry.category()),
        since: strings.keep_some(entry.since()),
        deprecated: strings.keep_some(entry.deprecated()),
        effects: strings.keep(entry.effects()),
        params: params.pointers.as_ptr(),
        param_count: params.pointers.len(),
        min_args: signature.min_args(),
        max_args: signature.max_args().unwrap_or(usize::MAX),
        returns_kind: kind_code(signature.returns().kind()),
        is_pure: entry.is_pure(),
        is_iter: entry.is_iter(),
        is_async: entry.is_async(),
        result_count: if let Type::Multi(all) = signature.returns() { all.len() } else { 1 },
    }
}
