//! The one `Host` behind every derive. The macro only says which variant a value is, and the
//! [`Payload`] of that variant does the rest.
#![allow(missing_docs)]

use super::{Change, Key, OwnValues, Parts, Payload};
use crate::convert::own;
use crate::embed::{HostFunction, VmRequest};
use crate::host::{is_same, unsupported, whole_number};
use crate::meta::Field;
use crate::{Context, Error, Function, Host, Kind, MaybeSend, MaybeSync, Object, Peek};
use crate::{FromValue, Result, Type, Value};
use alloc::format;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::Any;
use core::marker::PhantomData;
use core::ops::Range;

/// An enum with [`#[derive(Host)]`](derive@crate::Host), which alone implements this.
pub trait HostEnum: Sized {
    /// The VM's value, which is the [`Host`]: the enum, or an `Rc` or `Arc` of it.
    type Value: Holder<Enum = Self>;

    /// What the option `vm` names.
    type Vm: ?Sized;

    /// Makes the VM's value for a scalar, a string, bytes or an object.
    #[inline]
    fn value_of(contents: Peek<'_>) -> Result<Self::Value> {
        Holder::of_peek(contents)
    }
}

/// A host that is or points to a derived enum.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the value of a derived host",
    note = "a VM's value is its enum, which must then be `Clone`, or an `Rc` or `Arc` of it, as the \
            option `value` says"
)]
pub trait Holder: Clone {
    type Enum: Variants<Value = Self>;

    fn hold(inner: Self::Enum) -> Self;
    fn inner(&self) -> &Self::Enum;

    #[inline]
    fn address(&self) -> Option<usize> {
        None
    }

    #[inline]
    fn shared_text(&self) -> Option<&dyn Any> {
        self.inner().shared_text()
    }

    #[inline]
    fn of_shared_text(text: &dyn Any) -> Option<Self> {
        Self::Enum::from_shared_text(text).map(Self::hold)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of_peek(contents: Peek<'_>) -> Result<Self> {
        let as_held = match contents {
            Peek::Int(int) if Self::Enum::FLOATS_ONLY && whole_number(int as f64) == Some(int) => {
                Peek::Float(int as f64)
            }
            other => other,
        };
        Self::Enum::from_peek(as_held).map(Self::hold).ok_or_else(|| cannot_hold(contents))
    }
}

#[cold]
fn cannot_hold(contents: Peek<'_>) -> Error {
    unsupported(&match contents {
        Peek::Nil => "hold nil".into(),
        Peek::Bytes(_) => "hold bytes".into(),
        Peek::Int(int) => format!("hold the integer {int}"),
        Peek::Float(float) => format!("hold the float {float:?}"),
        Peek::Object(object) => format!("hold objects such as {}", object.class().name()),
        other => format!("hold a {}", other.kind().name()),
    })
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl<E: Variants<Value = Self>> Holder for $pointer<E> {
            type Enum = E;

            #[inline]
            fn hold(inner: E) -> Self {
                Self::new(inner)
            }

            #[inline]
            fn inner(&self) -> &E {
                self
            }

            #[inline]
            fn address(&self) -> Option<usize> {
                Some(Self::as_ptr(self).addr())
            }
        }

        #[diagnostic::do_not_recommend]
        impl<'a, E: Variants<Value = $pointer<E>> + 'static> FromValue<'a> for &'a $pointer<E> {
            const TYPE: Type = Type::Any;
            crate::__reads_own!('a, |view| own::borrow_value(view), |argument| own::value(argument));
        }

        impl<E: Variants<Value = Self>> Key<E> for $pointer<E> {
            crate::__own_key!();
        }
    )*};
}

pointers!(Rc, Arc);

/// The methods of a `Key` that is the VM's value itself.
#[doc(hidden)]
#[macro_export]
macro_rules! __own_key {
    () => {
        type Query = Self;

        #[inline]
        fn from_value(value: Self) -> $crate::Result<Self> {
            ::core::result::Result::Ok(value)
        }

        #[inline]
        fn to_value(&self) -> $crate::Result<Self> {
            ::core::result::Result::Ok(::core::clone::Clone::clone(self))
        }

        #[inline]
        fn as_name(&self) -> ::core::option::Option<&::core::primitive::str> {
            match $crate::Host::peek(self) {
                $crate::Peek::Str(name) => ::core::option::Option::Some(name),
                _ => ::core::option::Option::None,
            }
        }

        #[inline]
        fn query<__R>(
            key: &Self,
            find: impl ::core::ops::FnOnce(&Self) -> ::core::option::Option<__R>,
        ) -> ::core::option::Option<__R> {
            find(key)
        }
    };
}

type Entries<E> = Vec<(<E as HostEnum>::Value, <E as HostEnum>::Value)>;

/// What the derive writes. Most methods pass on to the [`Payload`] of a variant.
#[allow(unused_variables, clippy::len_without_is_empty)]
pub trait Variants: HostEnum {
    const FLOATS_ONLY: bool;
    const WHOLE_FLOATS: bool;
    const NIL_IS_ABSENT: bool;

    // These need a type without parameters.
    const OWN_VALUES: Option<OwnValues<Self::Value>> = None;
    const KEEPER: Option<Keeper<Self::Value>> = None;

    fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>) {}

    fn lend(vm: &mut Self::Vm) -> Option<&mut dyn Any> {
        None
    }

    fn lend_scoped(vm: &mut Self::Vm, request: VmRequest<'_>) {}

    fn from_peek(contents: Peek<'_>) -> Option<Self>;
    fn from_string(text: String) -> Option<Self>;
    fn from_shared_text(text: &dyn Any) -> Option<Self>;
    fn from_items(items: Vec<Self::Value>) -> Result<Self>;
    fn from_entries(entries: Entries<Self>) -> Result<Self>;
    fn from_value(value: &Value) -> Option<Self>;
    fn from_own(place: &mut dyn Any) -> Option<Self>;

    fn peek(&self) -> Peek<'_>;
    fn as_own(&self) -> Option<&dyn Any>;
    fn shared_text(&self) -> Option<&dyn Any>;
    fn to_value(&self) -> Result<Option<Value>>;
    fn identity(&self) -> Option<usize>;
    fn count(&self) -> Result<usize>;
    fn item(&self, index: usize) -> Result<Self::Value>;
    fn each_item(&self, range: Range<usize>, visit: impl FnMut(&Self::Value) -> bool)
    -> Result<()>;
    fn entries(&self) -> Result<Entries<Self>>;
    fn find(&self, key: &Self::Value) -> Result<Option<Self::Value>>;
    fn field(&self, name: &str) -> Result<Option<Self::Value>>;
    fn each_field(&self, visit: impl FnMut(Option<&str>, &Self::Value) -> bool) -> Result<()>;
    fn change_shared(&self, change: Change<'_, Self::Value>) -> Result<Option<Self::Value>>;

    /// `value` is the one that holds `self`.
    fn call(
        &self,
        value: &Self::Value,
        vm: &mut Self::Vm,
        context: &mut Context,
        args: &[Self::Value],
    ) -> Result<Self::Value>;
}

/// Stands for the payload of a variant that has none, and so refuses everything.
pub struct Opaque;

impl Opaque {
    pub fn refuse<T>(action: &str) -> Result<T> {
        Err(unsupported(action))
    }
}

impl<E: HostEnum> Payload<E> for Opaque {
    const KINDS: &'static [Kind] = &[];

    fn peek(&self) -> Peek<'_> {
        Peek::Opaque("opaque")
    }
}

pub const fn has_kind(kinds: &[Kind], wanted: Kind) -> bool {
    match kinds {
        [] => false,
        [first, rest @ ..] => *first as u8 == wanted as u8 || has_kind(rest, wanted),
    }
}

/// How a host's function is kept after the call, and found again.
pub struct Keeper<V> {
    keep: fn(&V) -> Function,
    find: fn(&Function) -> Option<V>,
}

struct Kept<V>(V);

impl<V: Host + MaybeSend + MaybeSync + 'static> HostFunction for Kept<V> {
    fn identity(&self) -> Option<usize> {
        self.0.identity()
    }
}

/// Has a keeper if a `Function` can hold a `V`. Otherwise the name finds that of [`KeepsNone`].
pub struct KeepsOf<V>(PhantomData<V>);

impl<V: Host + MaybeSend + MaybeSync + 'static> KeepsOf<V> {
    pub const KEEPER: Option<Keeper<V>> = Some(Keeper {
        keep: |value| Function::hosted(Kept(value.clone())),
        find: |function| function.payload().map(|Kept::<V>(value)| value.clone()),
    });
}

pub trait KeepsNone<V> {
    const KEEPER: Option<Keeper<V>> = None;
}

impl<V> KeepsNone<V> for KeepsOf<V> {}

#[diagnostic::do_not_recommend]
impl<V: Holder> Host for V {
    type Vm = <V::Enum as HostEnum>::Vm;

    const FLOATS_ONLY: bool = V::Enum::FLOATS_ONLY;
    const WHOLE_FLOATS: bool = V::Enum::WHOLE_FLOATS;
    const NIL_IS_ABSENT: bool = V::Enum::NIL_IS_ABSENT;
    const OWN_VALUES: Option<OwnValues<Self>> = V::Enum::OWN_VALUES;

    #[inline]
    fn peek(&self) -> Peek<'_> {
        self.inner().peek()
    }

    #[inline]
    fn make_nil(_: &mut Self::Vm) -> Result<Self> {
        Self::of_peek(Peek::Nil)
    }

    #[inline]
    fn make_bool(_: &mut Self::Vm, value: bool) -> Result<Self> {
        Self::of_peek(Peek::Bool(value))
    }

    #[inline]
    fn make_int(_: &mut Self::Vm, value: i64) -> Result<Self> {
        Self::of_peek(Peek::Int(value))
    }

    #[inline]
    fn make_float(_: &mut Self::Vm, value: f64) -> Result<Self> {
        Self::of_peek(Peek::Float(value))
    }

    #[cfg(feature = "decimal")]
    #[inline]
    fn make_decimal(_: &mut Self::Vm, value: crate::Decimal) -> Result<Self> {
        Self::of_peek(Peek::Decimal(value))
    }

    #[inline]
    fn make_str(_: &mut Self::Vm, value: &str) -> Result<Self> {
        Self::of_peek(Peek::Str(value))
    }

    #[inline]
    fn make_string(_: &mut Self::Vm, value: String) -> Result<Self> {
        V::Enum::from_string(value).map(Self::hold).ok_or_else(|| cannot_hold(Peek::Str("")))
    }

    #[inline]
    fn make_bytes(_: &mut Self::Vm, value: &[u8]) -> Result<Self> {
        Self::of_peek(Peek::Bytes(value))
    }

    #[inline]
    fn make_object(_: &mut Self::Vm, object: Object) -> Result<Self> {
        Self::of_peek(Peek::Object(&object))
    }

    #[inline]
    fn make_list(_: &mut Self::Vm, items: Vec<Self>) -> Result<Self> {
        V::Enum::from_items(items).map(Self::hold)
    }

    #[inline]
    fn list_len(&self, _: &mut Self::Vm) -> Result<usize> {
        self.inner().count()
    }

    #[inline]
    fn list_get(&self, _: &mut Self::Vm, index: usize) -> Result<Self> {
        self.inner().item(index)
    }

    #[inline]
    fn list_each(
        &self,
        _: &mut Self::Vm,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        self.inner().each_item(range, |item| visit(item.peek()))
    }

    #[inline]
    fn list_set(&self, _: &mut Self::Vm, index: usize, item: Self) -> Result<()> {
        self.inner().change_shared(Change::Set(index, item)).map(drop)
    }

    #[inline]
    fn list_insert(&self, _: &mut Self::Vm, index: usize, item: Self) -> Result<()> {
        self.inner().change_shared(Change::Insert(index, item)).map(drop)
    }

    #[inline]
    fn list_remove(&self, _: &mut Self::Vm, index: usize) -> Result<Self> {
        self.inner()
            .change_shared(Change::Remove(index))?
            .ok_or_else(|| unsupported("shrink a list"))
    }

    #[inline]
    fn make_map(_: &mut Self::Vm, entries: Vec<(Self, Self)>) -> Result<Self> {
        V::Enum::from_entries(entries).map(Self::hold)
    }

    #[inline]
    fn map_len(&self, _: &mut Self::Vm) -> Result<usize> {
        self.inner().count()
    }

    #[inline]
    fn map_entries(&self, _: &mut Self::Vm) -> Result<Vec<(Self, Self)>> {
        self.inner().entries()
    }

    #[inline]
    fn map_get(&self, _: &mut Self::Vm, key: &Self) -> Result<Option<Self>> {
        self.inner().find(key)
    }

    #[inline]
    fn map_field(&self, _: &mut Self::Vm, name: &str) -> Result<Option<Self>> {
        self.inner().field(name)
    }

    #[inline]
    fn map_fields(
        &self,
        _: &mut Self::Vm,
        fields: &'static [Field],
        mut found: impl FnMut(usize, Self),
    ) -> Result<bool> {
        let mut has_all = true;
        self.inner().each_field(|name, value| {
            let index = name.and_then(|name| fields.iter().position(|it| is_same(it.name(), name)));
            has_all = index.map(|index| found(index, value.clone())).is_some();
            has_all
        })?;
        Ok(has_all)
    }

    #[inline]
    fn map_insert(&self, _: &mut Self::Vm, key: Self, value: Self) -> Result<()> {
        self.inner().change_shared(Change::SetKey(key, value)).map(drop)
    }

    #[inline]
    fn map_remove(&self, _: &mut Self::Vm, key: &Self) -> Result<Option<Self>> {
        self.inner().change_shared(Change::RemoveKey(key))
    }

    #[inline]
    fn call(&self, vm: &mut Self::Vm, context: &mut Context, args: &[Self]) -> Result<Self> {
        self.inner().call(self, vm, context, args)
    }

    #[inline]
    fn identity(&self) -> Option<usize> {
        let has_one =
            matches!(self.peek(), Peek::List | Peek::Map | Peek::Function | Peek::Opaque(_));
        self.inner().identity().or_else(|| self.address()).filter(|_| has_one)
    }

    #[inline]
    fn to_value(&self, _: &mut Self::Vm) -> Result<Option<Value>> {
        let keeper = V::Enum::KEEPER.filter(|_| matches!(self.peek(), Peek::Function));
        Ok(self.inner().to_value()?.or_else(|| keeper.map(|it| (it.keep)(self).into())))
    }

    #[inline]
    fn from_value(_: &mut Self::Vm, value: &Value) -> Result<Option<Self>> {
        let kept = match (value, V::Enum::KEEPER) {
            (Value::Function(function), Some(keeper)) => (keeper.find)(function),
            _ => None,
        };
        Ok(kept.or_else(|| V::Enum::from_value(value).map(Self::hold)))
    }

    #[inline]
    fn as_own(&self) -> Option<&dyn Any> {
        self.inner().as_own()
    }

    #[inline]
    fn from_native(_: &mut Self::Vm, place: &mut dyn Any) -> Result<Option<Self>> {
        Ok(V::Enum::from_own(place).map(Self::hold))
    }

    #[inline]
    fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>) {
        self.inner().lend_parts(parts);
    }

    #[inline]
    fn lend(vm: &mut Self::Vm) -> Option<&mut dyn Any> {
        V::Enum::lend(vm)
    }

    #[inline]
    fn lend_scoped(vm: &mut Self::Vm, request: VmRequest<'_>) {
        V::Enum::lend_scoped(vm, request);
    }
}
