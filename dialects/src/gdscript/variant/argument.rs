//! Parameters that Godot declares as a Variant. They tell a compiler which types never pass; the
//! builtins themselves word the errors.

use super::Pool;
use primop::meta::Class;
use primop::{FromValue, Kind, Result, Type, ValueView};
use std::ops::Deref;

macro_rules! argument {
    ($(#[$doc:meta])* $name:ident refuses $refuses:expr) => {
        $(#[$doc])*
        pub(crate) struct $name<'a>(ValueView<'a>);

        impl<'a> FromValue<'a> for $name<'a> {
            const TYPE: Type = Type::Any;
            const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> = Some($refuses);

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                Ok(Self(value))
            }
        }

        impl<'a> Deref for $name<'a> {
            type Target = ValueView<'a>;

            fn deref(&self) -> &ValueView<'a> {
                &self.0
            }
        }
    };
}

argument! {
    /// A value that GDScript has a type for.
    AnyVariant refuses |kind, _| matches!(kind, Kind::Decimal | Kind::Function | Kind::Opaque)
}

argument! {
    /// A value that has a length.
    Countable refuses |kind, class| {
        let is_collection = matches!(kind, Kind::Str | Kind::Bytes | Kind::List | Kind::Map);
        !is_collection && !class.is_some_and(Pool::has_class)
    }
}
