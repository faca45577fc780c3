//! What a variant of a derived host holds.

mod collections;
mod key;
mod pointers;
mod scalars;

pub use key::Key;

use super::{HostEnum, Parts};
use crate::host::unsupported;
use crate::{Context, Host, Kind, Peek, Result, Value};
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::ops::Range;

/// What a variant of the [derived host](derive@crate::Host) `E` can hold.
///
/// | kind | implemented for |
/// | --- | --- |
/// | scalars | `bool`, every integer and float type, `char`, `Decimal` |
/// | strings, bytes | `String`, `Vec<u8>`, and a `Box`, `Rc`, `Arc` or `Cow` of `str` or `[u8]` |
/// | lists | `Vec` and `VecDeque` of the VM's values, and a `Box`, `Rc` or `Arc` of a slice of them |
/// | maps | `BTreeMap` and `HashMap` from a [`Key`] to the VM's values |
/// | primop's own | [`Object`](struct@crate::Object), [`Function`](crate::Function) |
/// | any of those | in a `Box`, `Rc` or `Arc`; in a `RefCell`, `Mutex` or `RwLock`, which lets builtins change it |
///
/// Implement it for another type with the methods of its kind. Since the trait names your enum,
/// that type may be another crate's.
///
/// ```
/// use primop::host::Payload;
/// use primop::{Host, Kind, Peek};
///
/// #[derive(Clone, Host)]
/// enum Val {
///     Number(Number),
/// }
///
/// #[derive(Clone)]
/// enum Number { Whole(i64), Real(f64) }
///
/// impl Payload<Val> for Number {
///     const KINDS: &[Kind] = &[Kind::Int, Kind::Float];
///
///     fn peek(&self) -> Peek<'_> {
///         match *self {
///             Self::Whole(n) => Peek::Int(n),
///             Self::Real(x) => Peek::Float(x),
///         }
///     }
///
///     fn from_peek(contents: Peek<'_>) -> Option<Self> {
///         match contents {
///             Peek::Int(n) => Some(Self::Whole(n)),
///             Peek::Float(x) => Some(Self::Real(x)),
///             _ => None,
///         }
///     }
/// }
///
/// assert!(matches!(Val::make_int(&mut (), 3), Ok(Val::Number(Number::Whole(3)))));
/// ```
#[diagnostic::on_unimplemented(
    message = "primop does not know what a `{Self}` is to scripts",
    label = "not a payload",
    note = "mark the variant `#[primop(own)]`, `#[primop(function = ...)]` or `#[primop(opaque)]`, \
            or implement `primop::host::Payload<{E}>` for the type",
    note = "a collection holds the VM's values; if those are pointers, say so with \
            `#[primop(value = Rc<Self>)]` on the enum"
)]
#[allow(unused_variables)]
pub trait Payload<E: HostEnum>: Sized {
    /// The kinds that it peeks as.
    const KINDS: &'static [Kind];

    /// Whether it holds only some values of its kind. Other variants are then made by preference.
    const IS_NARROW: bool = false;

    /// Tells what it is, as [`Host::peek`] does.
    fn peek(&self) -> Peek<'_>;

    /// Makes one of a scalar, a string, bytes or an object, if it can hold that.
    #[inline]
    fn from_peek(contents: Peek<'_>) -> Option<Self> {
        None
    }

    /// Makes one of a string that it may keep.
    #[inline]
    fn from_string(text: String) -> Option<Self> {
        Self::from_peek(Peek::Str(&text))
    }

    /// Makes a list.
    fn from_items(items: Vec<E::Value>) -> Result<Self> {
        Err(unsupported("hold a list"))
    }

    /// Makes a map. A repeated key takes its last value.
    fn from_entries(entries: Vec<(E::Value, E::Value)>) -> Result<Self> {
        Err(unsupported("hold a map"))
    }

    /// Counts the items of a list or the entries of a map.
    fn count(&self) -> Result<usize> {
        Err(unsupported("count the items of this value"))
    }

    /// Reads an item of a list. primop has just checked that `index` is below the count.
    fn item(&self, index: usize) -> Result<E::Value> {
        Err(unsupported("read a list"))
    }

    /// Lists the keys and values of a map.
    fn entries(&self) -> Result<Vec<(E::Value, E::Value)>> {
        Err(unsupported("read a map"))
    }

    /// Reads the value of a map's key.
    fn find(&self, key: &E::Value) -> Result<Option<E::Value>> {
        Err(unsupported("read a map"))
    }

    /// Changes a list or a map, and gives any value that this takes out. A `RefCell` or a lock
    /// around the payload calls it.
    fn change(&mut self, change: Change<'_, E::Value>) -> Result<Option<E::Value>> {
        self.change_shared(change)
    }

    /// Like [`change`](Self::change), for a payload that can change while it is shared.
    fn change_shared(&self, change: Change<'_, E::Value>) -> Result<Option<E::Value>> {
        Err(change.refused())
    }

    /// Runs a function, as [`Host::call`] does.
    fn call(&self, vm: &mut E::Vm, context: &mut Context, args: &[E::Value]) -> Result<E::Value> {
        Err(unsupported("call this value"))
    }

    /// Serves [`Host::identity`].
    #[inline]
    fn identity(&self) -> Option<usize> {
        None
    }

    /// Serves [`Host::to_value`].
    #[inline]
    fn to_value(&self) -> Result<Option<Value>> {
        Ok(None)
    }

    /// Serves [`Host::from_value`].
    #[inline]
    fn from_value(value: &Value) -> Option<Self> {
        None
    }

    /// Serves [`Host::lend_parts`].
    #[inline]
    fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>)
    where
        Self: 'static,
    {
    }

    /// For speed alone: shows `visit` the items in `range`, until it returns `false` or the list ends.
    #[inline]
    fn each_item(
        &self,
        range: Range<usize>,
        mut visit: impl FnMut(&E::Value) -> bool,
    ) -> Result<()> {
        for index in range.start..range.end.min(self.count()?) {
            if !visit(&self.item(index)?) {
                break;
            }
        }
        Ok(())
    }

    /// For speed alone: reads the value of a string key.
    #[inline]
    fn field(&self, name: &str) -> Result<Option<E::Value>> {
        self.find(&E::value_of(Peek::Str(name))?)
    }

    /// For speed alone: shows `visit` each value of a map, and its key if that is a string, until
    /// it returns `false`.
    #[inline]
    fn each_field(&self, mut visit: impl FnMut(Option<&str>, &E::Value) -> bool) -> Result<()> {
        self.entries()?.iter().all(|(key, value)| match key.peek() {
            Peek::Str(name) => visit(Some(name), value),
            _ => visit(None, value),
        });
        Ok(())
    }

    // A counted string that is both a key and a variant's payload is shared, and not copied.
    #[doc(hidden)]
    #[inline]
    fn shared_text(&self) -> Option<&dyn Any> {
        None
    }

    #[doc(hidden)]
    #[inline]
    fn from_shared_text(text: &dyn Any) -> Option<Self> {
        None
    }
}

/// A change to a list or a map of the values `V`. primop has just checked any index.
#[derive(Debug)]
#[non_exhaustive]
pub enum Change<'k, V> {
    /// Replaces the item at an index.
    Set(usize, V),
    /// Inserts an item before an index, which may be the length.
    Insert(usize, V),
    /// Takes the item at an index out.
    Remove(usize),
    /// Sets the value of a key.
    SetKey(V, V),
    /// Takes a key out.
    RemoveKey(&'k V),
}

impl<V> Change<'_, V> {
    /// The error of a payload that cannot make this change.
    #[cold]
    pub fn refused(&self) -> crate::Error {
        unsupported(match self {
            Self::Set(..) => "change a list",
            Self::Insert(..) => "grow a list",
            Self::Remove(_) => "shrink a list",
            Self::SetKey(..) | Self::RemoveKey(_) => "change a map",
        })
    }
}
