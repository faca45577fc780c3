//! The payloads that hold no values of the VM's.

use super::Payload;
use crate::frame::{HostSide, NO_TARGET, Number};
use crate::own::HostEnum;
use crate::view::export;
use crate::{Context, Function, Kind, Object, Peek, Result, Value};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::Any;

macro_rules! numbers {
    ($kind:ident, $is_narrow:literal: $($ty:ty),*) => {$(
        impl<E: HostEnum> Payload<E> for $ty {
            const KINDS: &'static [Kind] = &[Kind::$kind];
            const IS_NARROW: bool = $is_narrow;

            #[inline]
            fn peek(&self) -> Peek<'_> {
                self.to_peek().unwrap_or(Peek::Opaque("big integer"))
            }

            #[inline]
            fn from_peek(contents: Peek<'_>) -> Option<Self> {
                Number::from_peek(&contents, false)
            }
        }
    )*};
}

numbers!(Bool, false: bool);
numbers!(Int, false: i64);
numbers!(Int, true: i8, i16, i32, i128, isize, u8, u16, u32, u64, u128, usize);
numbers!(Float, false: f64);
numbers!(Float, true: f32);

macro_rules! plain {
    ($kind:ident: $($ty:ty $({ $($more:tt)* })?),*; |$this:ident| $peek:expr, |$it:ident| $make:expr) => {$(
        impl<E: HostEnum> Payload<E> for $ty {
            const KINDS: &'static [Kind] = &[Kind::$kind];

            #[inline]
            fn peek(&self) -> Peek<'_> {
                let $this = self;
                Peek::$kind($peek)
            }

            #[inline]
            fn from_peek(contents: Peek<'_>) -> Option<Self> {
                if let Peek::$kind($it) = contents { Some($make) } else { None }
            }

            $($($more)*)?
        }
    )*};
}

macro_rules! keeps_string {
    () => {
        #[inline]
        fn from_string(text: String) -> Option<Self> {
            Some(text.into())
        }
    };
}

macro_rules! shares_text {
    () => {
        #[inline]
        fn shared_text(&self) -> Option<&dyn Any> {
            Some(self)
        }

        #[inline]
        fn from_shared_text(text: &dyn Any) -> Option<Self> {
            text.downcast_ref().cloned()
        }
    };
}

plain!(Str: String { keeps_string!(); }, Box<str> { keeps_string!(); }; |it| it, |text| text.into());
plain!(Str: Rc<str> { shares_text!(); }, Arc<str> { shares_text!(); }; |it| it, |text| text.into());
plain!(Str: Cow<'_, str> { keeps_string!(); }; |it| it, |text| String::from(text).into());
plain!(Bytes: Vec<u8>, Box<[u8]>, Rc<[u8]>, Arc<[u8]>; |it| it, |data| data.into());
plain!(Bytes: Cow<'_, [u8]>; |it| it, |data| data.to_vec().into());
plain!(Object: Object; |it| it, |object| object.clone());
#[cfg(feature = "decimal")]
plain!(Decimal: crate::Decimal; |it| *it, |decimal| decimal);

/// It is read as a string of one character, and made only if the VM has no other strings.
impl<E: HostEnum> Payload<E> for char {
    const KINDS: &'static [Kind] = &[Kind::Str];
    const IS_NARROW: bool = true;

    #[inline]
    fn peek(&self) -> Peek<'_> {
        Peek::Handle
    }

    fn from_peek(contents: Peek<'_>) -> Option<Self> {
        if let Peek::Str(text) = contents { text.parse().ok() } else { None }
    }

    fn to_value(&self) -> Result<Option<Value>> {
        Ok(Some(Value::from(&*self.encode_utf8(&mut [0; 4]))))
    }
}

impl<E: HostEnum> Payload<E> for Function {
    const KINDS: &'static [Kind] = &[Kind::Function];

    #[inline]
    fn peek(&self) -> Peek<'_> {
        Peek::Function
    }

    fn call(&self, vm: &mut E::Vm, context: &mut Context, args: &[E::Value]) -> Result<E::Value> {
        let args: Vec<_> =
            args.iter().map(|arg| export(vm, context, arg)).collect::<Result<_>>()?;
        let result = self.run(context, &args)?;
        HostSide::new(vm).take_over(context, &NO_TARGET, &result)
    }

    fn identity(&self) -> Option<usize> {
        Some(Function::identity(self))
    }

    fn to_value(&self) -> Result<Option<Value>> {
        Ok(Some(self.clone().into()))
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Function(function) = value { Some(function.clone()) } else { None }
    }
}
