//! primop's own dynamic types: the owned ones and the views.

use super::{Reads, with_object};
use crate::frame::Part;
use crate::host::make;
use crate::{Callable, FromValue, Function, IntoValue, List, ListView, Map, MapView, Object};
use crate::{Host, Peek, Result, Scope, Type, Value, ValueView};

const ANY_LIST: Type = Type::List(&Type::Any);
const ANY_MAP: Type = Type::Map(&Type::Any, &Type::Any);

macro_rules! owned {
    ($($ty:ty: $described:expr, $value:ident => $convert:expr $(, { $($more:tt)* })?;)*) => {$(
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = $described;

            #[inline]
            fn from_value($value: ValueView<'a>) -> Result<Self> {
                $convert
            }

            $($($more)*)?
        }

        impl IntoValue for $ty {
            const TYPE: Type = $described;

            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                Ok(scope.value(self.into()))
            }

            #[inline]
            fn __part<R>(
                self,
                _: Scope<'_>,
                then: impl FnOnce(Part<'_>) -> Result<R>,
            ) -> Result<R> {
                match Value::from(self) {
                    Value::Object(object) => then(Part::Object(object)),
                    value => then(value.peek().scalar().map_or(Part::Value(&value), Part::Peek)),
                }
            }
        }
    )*};
}

owned! {
    Value: Type::Any, value => value.to_value(), {
        const __READS: Reads = Reads::Owned;

        #[inline]
        fn __copy(peek: &Peek<'_>, _: Scope<'a>) -> Option<Self> {
            make(&mut (), peek.scalar()?).ok()
        }
    };
    Object: Type::AnyObject, value => with_object(value, Type::AnyObject, |it| Ok(it.clone())), {
        const __READS: Reads = Reads::Copy;

        #[inline]
        fn __copy(peek: &Peek<'_>, _: Scope<'a>) -> Option<Self> {
            if let Peek::Object(object) = *peek { Some(object.clone()) } else { None }
        }
    };
    List: ANY_LIST, value => {
        let list: ListView<'a> = value.get()?;
        match list.as_value().to_value()? {
            Value::List(list) => Ok(list),
            _ => list.to_vec::<Value>().map(List::from),
        }
    };
    Map: ANY_MAP, value => {
        let map: MapView<'a> = value.get()?;
        match map.as_value().to_value()? {
            Value::Map(map) => Ok(map),
            _ => map.to_map(),
        }
    };
    Function: Type::Function, value => {
        // Only the host can make a function of something else that passes as one.
        let callable = value.clone().coerce(&Type::Function)?;
        let hosts_own = matches!(callable.peek(), crate::Peek::Object(_))
            .then(|| callable.to_hosts_own_value());
        let hosts_own = match hosts_own.transpose()?.flatten() {
            None if callable.kind() != crate::Kind::Function => {
                callable.hosts_coercion(&Type::Function)?
            }
            made => made,
        };
        match hosts_own.map_or_else(|| callable.to_value(), Ok)? {
            Value::Function(function) => Ok(function),
            _ => Err(value.mismatch(Type::Function)),
        }
    }, {
        const __READS: Reads = Reads::Owned;
    };
}

impl<'a> FromValue<'a> for ValueView<'a> {
    const TYPE: Type = Type::Any;
    const __READS: Reads = Reads::InPlace;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        Ok(value)
    }
}

impl IntoValue for ValueView<'_> {
    const TYPE: Type = Type::Any;

    #[inline]
    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.adopt(self)
    }
}

macro_rules! views {
    ($($view:ident: $described:expr),*) => {$(
        impl<'a> FromValue<'a> for $view<'a> {
            const TYPE: Type = $described;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                Self::new(value.coerce(&$described)?)
            }

            const __READS: Reads = Reads::InPlace;
        }

        impl IntoValue for $view<'_> {
            const TYPE: Type = $described;

            #[inline]
            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                scope.adopt(self.0)
            }
        }
    )*};
}

views!(ListView: ANY_LIST, MapView: ANY_MAP, Callable: Type::Function);
