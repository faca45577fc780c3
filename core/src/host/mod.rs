//! What a VM implements so that builtins run on its own values.
//!
//! An enum takes [`#[derive(Host)]`](derive@crate::Host), and any other type implements
//! [`Host`](trait@Host). Builtins can then name the VM's values, and give an error on another host:
//!
//! | a builtin takes or returns | which is | a hand-written host needs |
//! | --- | --- | --- |
//! | `&Val`, `Val`, `Vec<Val>` | the VM's value itself | [`own_value!`](crate::own_value) |
//! | `&[Val]`, `&BTreeMap<String, Val>` | a collection where it lies | [`Host::lend_parts`] |
//! | `&Date`, `Date` | one of the VM's own types | [`own_type!`](crate::own_type) |
//! | [`OwnRef<T>`], [`Own<T>`] | the same, for any `T` | [`Host::as_own`] |

mod peek;
mod scoped_vm;

pub use crate::frame::{OwnValues, Parts};
pub use crate::own::derived::HostEnum;
pub use crate::own::payload::{Change, Key, Payload};
pub use crate::own::wrappers::{Own, OwnRef};
pub use crate::raw::Interpreter;
pub use peek::Peek;
pub(crate) use peek::{look, look_at, look_in, own_type, whole_number};
pub use scoped_vm::{ScopedVm, VmRequest};

use crate::meta::Field;
use crate::{Context, Error, ErrorKind, Kind, Object, Result, Type, Value};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::ops::Range;

/// A VM's own value type. [Derive](derive@crate::Host) or implement this once, and
/// [`Builtin::call_with`](crate::Builtin::call_with) runs any builtin on a slice of those values.
///
/// The methods come in four groups, in this order. Mark `peek` and the scalar constructors
/// `#[inline]`.
///
/// | group | starts at | by default |
/// | --- | --- | --- |
/// | required | [`peek`](Self::peek) | |
/// | other kinds of value | [`make_bytes`](Self::make_bytes) | the VM lacks them: [`ErrorKind::Unsupported`] |
/// | the language's own rules, and the VM itself | [`make_tuple`](Self::make_tuple) | it has none, and is not lent |
/// | for speed alone | [`as_int`](Self::as_int) | built from the methods above |
///
/// ```
/// use primop::{Context, Host, Peek, Registry, Result, builtin};
///
/// #[derive(Clone, Debug, PartialEq)]
/// enum Cell { Empty, Flag(bool), Int(i64), Real(f64), Text(String) }
///
/// impl Host for Cell {
///     type Vm = ();
///
///     #[inline]
///     fn peek(&self) -> Peek<'_> {
///         match self {
///             Cell::Empty => Peek::Nil,
///             Cell::Flag(b) => Peek::Bool(*b),
///             Cell::Int(n) => Peek::Int(*n),
///             Cell::Real(x) => Peek::Float(*x),
///             Cell::Text(s) => Peek::Str(s),
///         }
///     }
///     fn make_nil(_: &mut ()) -> Result<Self> { Ok(Cell::Empty) }
///     fn make_bool(_: &mut (), b: bool) -> Result<Self> { Ok(Cell::Flag(b)) }
///     fn make_int(_: &mut (), n: i64) -> Result<Self> { Ok(Cell::Int(n)) }
///     fn make_float(_: &mut (), x: f64) -> Result<Self> { Ok(Cell::Real(x)) }
///     fn make_str(_: &mut (), s: &str) -> Result<Self> { Ok(Cell::Text(s.into())) }
/// }
///
/// #[builtin]
/// fn trim(text: &str) -> &str {
///     text.trim()
/// }
///
/// let registry = Registry::collect()?;
/// let trim = registry.lookup("default", "trim")?;
/// let trimmed = trim.call_with(&mut (), &mut Context::new(), &[Cell::Text(" a ".into())])?;
/// assert_eq!(trimmed, Cell::Text("a".into()));
/// # Ok::<(), primop::Error>(())
/// ```
#[allow(unused_variables)]
pub trait Host: Clone {
    /// What the methods below need besides the value: the interpreter, its heap, or `()`.
    type Vm: ?Sized;

    /// Whether the VM's numbers are all floats. Its whole numbers below 2^53 in size then count
    /// as integers, and still pass as floats in every dialect.
    const FLOATS_ONLY: bool = false;

    /// Whether the language's own functions take a whole float for an integer, as Lua's do.
    /// Builtins then do too, unless their dialect [sets a rule](crate::Dialect::with_float_to_int).
    const WHOLE_FLOATS: bool = false;

    /// Whether scripts pass nil to leave an argument out, as in Lua and JavaScript. Nil then stands
    /// for a default even in a dialect with [strict nil](crate::Dialect::with_strict_nil).
    const NIL_IS_ABSENT: bool = false;

    /// Whether a change to an object is refused where it would be lost or would change a constant.
    /// A parameter such as `&mut self` then refuses the new objects in a constant, and those of a
    /// `Clone` type in a getter's result, so `ship.position.x = 5` is an error. Leave it off if the
    /// language writes a changed property back itself. See also
    /// [`Callee::unlock_stored_copy`](crate::embed::Callee::unlock_stored_copy) and
    /// [`Callee::constant`](crate::embed::Callee::constant).
    const PROTECTS_COPIES: bool = false;

    /// Set it to `Some(OwnValues::NEW)` to let builtins take and return this very type. See
    /// [`own_value!`](crate::own_value).
    const OWN_VALUES: Option<OwnValues<Self>> = None;

    // 1. Required.

    /// Tells what this value is.
    fn peek(&self) -> Peek<'_>;

    /// Makes nil.
    fn make_nil(vm: &mut Self::Vm) -> Result<Self>;

    /// Makes a truth value.
    fn make_bool(vm: &mut Self::Vm, value: bool) -> Result<Self>;

    /// Makes an integer. A VM that cannot hold it exactly should fail.
    fn make_int(vm: &mut Self::Vm, value: i64) -> Result<Self>;

    /// Makes a float.
    fn make_float(vm: &mut Self::Vm, value: f64) -> Result<Self>;

    /// Makes a string.
    fn make_str(vm: &mut Self::Vm, value: &str) -> Result<Self>;

    // 2. Other kinds of value: add those that the VM has.

    /// Makes bytes.
    fn make_bytes(vm: &mut Self::Vm, value: &[u8]) -> Result<Self> {
        Err(unsupported("hold bytes"))
    }

    /// Makes a decimal.
    #[cfg(feature = "decimal")]
    fn make_decimal(vm: &mut Self::Vm, value: crate::Decimal) -> Result<Self> {
        Err(unsupported("hold a decimal"))
    }

    /// Wraps a Rust object.
    fn make_object(vm: &mut Self::Vm, object: Object) -> Result<Self> {
        Err(unsupported(&format!("hold objects such as {}", object.class().name())))
    }

    /// Makes a list.
    fn make_list(vm: &mut Self::Vm, items: Vec<Self>) -> Result<Self> {
        Err(unsupported("hold a list"))
    }

    /// Counts the items of this list.
    fn list_len(&self, vm: &mut Self::Vm) -> Result<usize> {
        Err(unsupported("read a list"))
    }

    /// Reads an item. primop has just checked that `index` is below the length.
    fn list_get(&self, vm: &mut Self::Vm, index: usize) -> Result<Self> {
        Err(unsupported("read a list"))
    }

    /// Replaces an item. primop has just checked that `index` is below the length.
    fn list_set(&self, vm: &mut Self::Vm, index: usize, item: Self) -> Result<()> {
        Err(unsupported("change a list"))
    }

    /// Inserts an item. primop has just checked that `index` is at most the length.
    fn list_insert(&self, vm: &mut Self::Vm, index: usize, item: Self) -> Result<()> {
        Err(unsupported("grow a list"))
    }

    /// Takes an item out. primop has just checked that `index` is below the length.
    fn list_remove(&self, vm: &mut Self::Vm, index: usize) -> Result<Self> {
        Err(unsupported("shrink a list"))
    }

    /// Makes a map from keys and values, in order. A repeated key takes its last value.
    fn make_map(vm: &mut Self::Vm, entries: Vec<(Self, Self)>) -> Result<Self> {
        Err(unsupported("hold a map"))
    }

    /// Lists the keys and values of this map, in the VM's order.
    fn map_entries(&self, vm: &mut Self::Vm) -> Result<Vec<(Self, Self)>> {
        Err(unsupported("read a map"))
    }

    /// Reads the value of a key.
    fn map_get(&self, vm: &mut Self::Vm, key: &Self) -> Result<Option<Self>> {
        Err(unsupported("read a map"))
    }

    /// Sets the value of a key.
    fn map_insert(&self, vm: &mut Self::Vm, key: Self, value: Self) -> Result<()> {
        Err(unsupported("change a map"))
    }

    /// Takes a key out and returns its value.
    fn map_remove(&self, vm: &mut Self::Vm, key: &Self) -> Result<Option<Self>> {
        Err(unsupported("change a map"))
    }

    /// Runs this function. Builtins that it calls in turn should get the same `context`.
    /// Report the script's own failure as [`ErrorKind::Script`].
    fn call(&self, vm: &mut Self::Vm, context: &mut Context, args: &[Self]) -> Result<Self> {
        Err(unsupported("call a function"))
    }

    /// A number, such as an address, that is equal just for the very same list, map or function.
    fn identity(&self) -> Option<usize> {
        None
    }

    /// The text or bytes of a [`Peek::Handle`], where they lie in the VM's heap. Any other answer
    /// is ignored. A builtin borrows them with no copy if it has no use for the VM: it takes no
    /// state, callback or collection. For any other, primop copies them.
    #[inline]
    fn peek_in<'v>(&'v self, vm: &'v Self::Vm) -> Peek<'v> {
        Peek::Handle
    }

    /// Makes an owned [`Value`] in the host's own way. It is needed for a [`Peek::Handle`] that
    /// [`peek_in`](Self::peek_in) does not read, and for builtins to keep a function or an opaque value after the call. With `None`, primop copies
    /// lists and maps item by item.
    fn to_value(&self, vm: &mut Self::Vm) -> Result<Option<Value>> {
        Ok(None)
    }

    /// Takes over an owned list, map or function in the host's own way. With `None`, primop copies
    /// lists and maps item by item, and refuses functions.
    fn from_value(vm: &mut Self::Vm, value: &Value) -> Result<Option<Self>> {
        Ok(None)
    }

    // 3. The language's own rules, and the VM itself.

    /// Makes what a Rust tuple becomes. The default is a list.
    #[inline]
    fn make_tuple(vm: &mut Self::Vm, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        let mut list = Vec::with_capacity(items.len());
        items.for_each(|item| list.push(item));
        Self::make_list(vm, list)
    }

    /// Makes the several results of a builtin that returns [`Multi`](crate::Multi). primop hands
    /// them straight back as the result of the call. The default is a tuple.
    #[inline]
    fn make_multi(vm: &mut Self::Vm, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        Self::make_tuple(vm, items)
    }

    /// Runs this function for a builtin that wants `count` results of it, and gives them as a list.
    /// Override it if functions can return several values.
    #[inline]
    fn call_multi(
        &self,
        vm: &mut Self::Vm,
        context: &mut Context,
        args: &[Self],
        count: usize,
    ) -> Result<Self> {
        self.call(vm, context, args)
    }

    /// Makes a list fit to be the key of a map, as Python would by turning it into a tuple.
    #[inline]
    fn make_key(vm: &mut Self::Vm, list: Self) -> Result<Self> {
        Ok(list)
    }

    /// Whether this value also passes as a `kind` other than the one that it peeks as: a list as
    /// a map, a map as a list, a string as bytes, or anything callable as a function. primop asks
    /// about those four kinds for all but nil, truth values and numbers, and about
    /// [`Kind::Opaque`] where a builtin wants one of the VM's own types.
    fn passes_as(&self, kind: Kind) -> bool {
        false
    }

    /// Whether this list, which also [passes as](Self::passes_as) a map, has entries besides its
    /// items. primop asks before a full copy, which then is a map or an error and loses nothing.
    fn list_has_extras(&self, vm: &mut Self::Vm) -> Result<bool> {
        Ok(false)
    }

    /// The host's own conversion of this value to the kind of `to`, such as a big integer to a
    /// float. It is the last thing tried, and may be asked twice.
    fn coerce(&self, vm: &mut Self::Vm, to: &Type) -> Result<Option<Value>> {
        Ok(None)
    }

    /// What this [opaque](Peek::Opaque) value holds, if that is one of the VM's own types. It then
    /// fits the [`Type::Native`] of that Rust type, and no other. Without an answer, overloads that
    /// differ in such types are tried in turn, until one's conversion takes the value.
    #[inline]
    fn as_own(&self) -> Option<&dyn Any> {
        None
    }

    /// Offers what builtins may borrow from this value where it lies: `[Self]` for a list, the Rust
    /// map for a map. A builtin that is offered nothing gets a shallow copy.
    #[inline]
    fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>) {}

    /// Serves [`ValueView::native`](crate::ValueView::native): if `place` is an `Option` of a type
    /// that the host can make from this value, fills it.
    fn to_native(&self, vm: &mut Self::Vm, place: &mut dyn Any) -> Result<()> {
        Ok(())
    }

    /// Serves [`Scope::native`](crate::Scope::native) and results of the VM's own types: if `place`
    /// is an `Option` of a type that the host knows, takes the value out of it.
    fn from_native(vm: &mut Self::Vm, place: &mut dyn Any) -> Result<Option<Self>> {
        Ok(None)
    }

    /// Wraps each `step` in which primop makes, reads or changes a value other than a scalar.
    /// Override it if a step can set off script code, such as a finalizer or a getter, to hand the
    /// `context` to the builtins that this code calls.
    #[inline(always)]
    fn with_context<R>(
        vm: &mut Self::Vm,
        context: &mut Context,
        step: impl FnOnce(&mut Self::Vm) -> R,
    ) -> R {
        step(vm)
    }

    /// Return `Some(vm)` to lend the VM to builtins that ask for its type with `#[state]`.
    /// While a builtin holds it, that builtin's views cannot reach the VM and give errors.
    #[inline]
    fn lend(vm: &mut Self::Vm) -> Option<&mut dyn Any> {
        None
    }

    /// Like [`lend`](Self::lend), for a VM whose type has a lifetime: offer it to the `request`.
    /// See [`ScopedVm`].
    #[inline]
    fn lend_scoped(vm: &mut Self::Vm, request: VmRequest<'_>) {}

    // 4. For speed alone: each default gives the same answer.

    /// The integer that `peek` would give. Override it if the VM has a cheaper test for one type.
    /// Any other answer counts as a [coercion](Self::coerce).
    #[inline]
    fn as_int(&self) -> Option<i64> {
        if let Peek::Int(value) = self.peek() { Some(value) } else { None }
    }

    /// The float that `peek` would give. Override it as you would [`as_int`](Self::as_int).
    #[inline]
    fn as_float(&self) -> Option<f64> {
        if let Peek::Float(value) = self.peek() { Some(value) } else { None }
    }

    /// Makes a string from one that the VM may keep, to save a copy.
    #[inline]
    fn make_string(vm: &mut Self::Vm, value: String) -> Result<Self> {
        Self::make_str(vm, &value)
    }

    /// Makes a list of scalars, strings and bytes. Override it to fill the list in place.
    #[inline]
    fn make_flat_list<'i>(
        vm: &mut Self::Vm,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Self> {
        let mut made = Vec::with_capacity(items.len());
        for item in items {
            // Never so, but knowing that there is room lets the item be made in place.
            if made.len() == made.capacity() {
                break;
            }
            made.push(make(vm, item)?);
        }
        Self::make_list(vm, made)
    }

    /// Peeks at the items in `range`, until `visit` returns `false` or the list ends, which may be
    /// before the range starts. `visit` never touches the VM, so a host can hold a borrow of the
    /// list meanwhile. For an item that is no scalar, string or bytes, [`Peek::Handle`] will do:
    /// primop then reads it with [`list_get`](Self::list_get).
    #[inline]
    fn list_each(
        &self,
        vm: &mut Self::Vm,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        for index in range {
            if index >= self.list_len(vm)? {
                break;
            }
            // The item is looked at where it lies, since moving it would cost as much again.
            match self.list_get(vm, index) {
                Ok(ref item) if visit(item.peek()) => {}
                Ok(_) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Makes a map with a value for each field of a record. `fields` has one address for each
    /// record type, so a VM can cache its keys under that.
    #[inline]
    fn make_record(
        vm: &mut Self::Vm,
        fields: &'static [Field],
        values: impl ExactSizeIterator<Item = Self>,
    ) -> Result<Self> {
        let mut entries = Vec::with_capacity(fields.len());
        for (field, value) in fields.iter().zip(values) {
            entries.push((Self::make_str(vm, field.name())?, value));
        }
        Self::make_map(vm, entries)
    }

    /// Reads this map as a record: calls `found` with the index and value of each field that it
    /// has, and tells whether those are all of its keys. It may stop at the first other key.
    /// `fields` is as for [`make_record`](Self::make_record).
    #[inline]
    fn map_fields(
        &self,
        vm: &mut Self::Vm,
        fields: &'static [Field],
        mut found: impl FnMut(usize, Self),
    ) -> Result<bool> {
        for (key, value) in self.map_entries(vm)? {
            let place = |name: &str| fields.iter().position(|field| is_same(field.name(), name));
            let index = match key.peek() {
                Peek::Str(name) => place(name),
                Peek::Handle => key.to_value(vm)?.and_then(|key| place(key.as_str()?)),
                _ => None,
            };
            let Some(index) = index else { return Ok(false) };
            found(index, value);
        }
        Ok(true)
    }

    /// Reads the value of a string key. Override it if the VM needs no string of its own for that.
    #[inline]
    fn map_field(&self, vm: &mut Self::Vm, name: &str) -> Result<Option<Self>> {
        let key = Self::make_str(vm, name)?;
        self.map_get(vm, &key)
    }

    /// Sets the value of a string key. Override it as you would [`map_field`](Self::map_field).
    #[inline]
    fn map_set_field(&self, vm: &mut Self::Vm, name: &str, value: Self) -> Result<()> {
        let key = Self::make_str(vm, name)?;
        self.map_insert(vm, key, value)
    }

    /// Counts the entries of this map. The default lists them.
    fn map_len(&self, vm: &mut Self::Vm) -> Result<usize> {
        Ok(self.map_entries(vm)?.len())
    }

    /// Counts the entries of this map, but no more than `most`. Override it if counting takes time.
    fn map_len_up_to(&self, vm: &mut Self::Vm, most: usize) -> Result<usize> {
        Ok(self.map_len(vm)?.min(most))
    }
}

#[cold]
pub(crate) fn unsupported(action: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format_args!("this host cannot {action}"))
}

#[cold]
pub(crate) fn not_own() -> Error {
    unsupported("hold another VM's value")
}

/// Compares two names. Most differ at once, which saves calling `memcmp`.
#[inline]
pub(crate) fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.as_bytes().first() == b.as_bytes().first() && a == b
}

/// Makes the host's value for contents that a peek holds in full.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn make<V: Host>(vm: &mut V::Vm, contents: Peek<'_>) -> Result<V> {
    match contents {
        Peek::Nil => V::make_nil(vm),
        Peek::Bool(value) => V::make_bool(vm, value),
        Peek::Int(value) => V::make_int(vm, value),
        Peek::Float(value) => V::make_float(vm, value),
        #[cfg(feature = "decimal")]
        Peek::Decimal(value) => V::make_decimal(vm, value),
        Peek::Str(text) => V::make_str(vm, text),
        Peek::Bytes(data) => V::make_bytes(vm, data),
        Peek::Object(object) => V::make_object(vm, object.clone()),
        _ => Err(unsupported("take over this value")),
    }
}
