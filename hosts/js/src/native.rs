//! The values and classes that an application already has in rquickjs, as parameters and results.

use crate::call::Vm;
use crate::state::State;
use crate::sys::{Js, Raised, Unscoped};
use crate::value::Val;
use primop::meta::NativeType;
use primop::{Error, ErrorKind, FromValue, IntoValue, Result, Scope, Type, ValueView};
use rquickjs::class::{JsClass, OwnedBorrow, OwnedBorrowMut};
use rquickjs::{Class, Ctx, FromJs, IntoJs, Value};
use std::any::Any;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// A parameter or result that rquickjs converts, by its `FromJs` or `IntoJs`.
///
/// A builtin that has one works only in JavaScript. To use an instance of a class in place, take a
/// [`NativeRef`] or a [`NativeMut`].
///
/// ```
/// use primop::{Registry, builtin};
/// use primop_js::Native;
/// use rquickjs::convert::Coerced;
///
/// #[builtin]
/// fn quoted(text: Native<Coerced<String>>) -> String {
///     format!("'{}'", text.0.0)
/// }
///
/// rquickjs::Context::full(&rquickjs::Runtime::new()?)?.with(|ctx| {
///     primop_js::install(&ctx, &Registry::collect()?)?;
///     assert_eq!(ctx.eval::<String, _>("quoted(/a+/g)")?, "'/a+/g'");
///     Ok::<(), Box<dyn std::error::Error>>(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Native<T>(pub T);

impl<T> Deref for Native<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Native<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<'a, T: for<'js> FromJs<'js> + 'static> FromValue<'a> for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    fn from_value(view: ValueView<'a>) -> Result<Self> {
        let converted = with_native(&view, |value| match value.get() {
            Err(rquickjs::Error::FromJs { message: None, .. }) => Ok(None),
            other => other.map(Some),
        });
        converted?.map(Self).ok_or_else(|| view.mismatch(<Self as FromValue<'a>>::TYPE))
    }
}

impl<T: for<'js> IntoJs<'js> + 'static> IntoValue for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        let make: Maker = Box::new(|ctx| self.0.into_js(ctx));
        scope.native(make)
    }
}

/// Runs `user` on the value behind a view, as rquickjs has it. That reaches a class with a
/// lifetime, or any other type that [`Native`] cannot name. It fails in another language.
///
/// `user` may run script code, which may call builtins.
///
/// ```
/// use primop::{Result, ValueView, builtin};
///
/// #[builtin]
/// fn is_promise(value: ValueView<'_>) -> Result<bool> {
///     primop_js::with_native(&value, |value| Ok(value.is_promise()))
/// }
/// ```
pub fn with_native<R>(
    view: &ValueView<'_>,
    user: impl for<'js> FnOnce(Value<'js>) -> rquickjs::Result<R>,
) -> Result<R> {
    let NativeValue { value, state } = NativeValue::of(view)?;
    let run = |value: Js<'_>| {
        let vm = Vm { realm: value.realm(), state: &state };
        vm.check_not_interrupted()?;
        vm.realm.with_ctx(|ctx| user(value.into_value(ctx))).map_err(|error| failure(vm, &error))
    };
    view.scope().reenter(|| value.open(run))?
}

/// What [`ValueView::native`] gives in JavaScript.
struct NativeValue {
    value: Unscoped,
    state: Rc<State>,
}

impl NativeValue {
    #[inline]
    fn of(view: &ValueView<'_>) -> Result<Self> {
        let elsewhere = || Error::new(ErrorKind::Unsupported, "only JavaScript has such values");
        view.native()?.ok_or_else(elsewhere)
    }
}

#[cold]
fn failure(vm: Vm<'_>, error: &rquickjs::Error) -> Error {
    match error {
        rquickjs::Error::Exception => crate::error::caught(vm.state, vm.realm, Raised),
        other => Error::new(ErrorKind::Type, other),
    }
}

type Maker = Box<dyn for<'js> FnOnce(&Ctx<'js>) -> rquickjs::Result<Value<'js>>>;

/// Serves [`ValueView::native`].
#[inline]
pub(crate) fn give<'a>(vm: Vm<'a>, value: &Val<'a>, place: &mut dyn Any) {
    if let Some(place) = place.downcast_mut() {
        let value = Unscoped::new(value.arg().to_js(vm.realm));
        *place = Some(NativeValue { value, state: vm.state.clone() });
    }
}

/// Serves [`Scope::native`].
pub(crate) fn take<'a>(vm: Vm<'a>, place: &mut dyn Any) -> Result<Option<Val<'a>>> {
    let Some(make) = place.downcast_mut().and_then(Option::<Maker>::take) else { return Ok(None) };
    vm.realm.with_ctx(|ctx| {
        let made = make(ctx).map_err(|error| failure(vm, &error))?;
        Ok(Some(vm.read(vm.adopt(&made)?)))
    })
}

macro_rules! borrowed_instance {
    ($(#[$doc:meta])* $name:ident($borrow:ident)) => {
        $(#[$doc])*
        pub struct $name<'a, C: JsClass<'a>> {
            borrow: $borrow<'a, C>,
            view: ValueView<'a>,
        }

        impl<'a, C: for<'js> JsClass<'js> + 'static> FromValue<'a> for $name<'a, C> {
            const TYPE: Type = Type::Native(&NativeType::of::<C>().named(<C as JsClass<'a>>::NAME));

            #[inline]
            fn from_value(view: ValueView<'a>) -> Result<Self> {
                let value = NativeValue::of(&view)?.value.into_value(view.scope());
                let Ok(class) = Class::from_value(&value) else {
                    return Err(view.mismatch(<Self as FromValue<'a>>::TYPE));
                };
                let borrow = $borrow::try_from_class(class).map_err(|why| {
                    let name = <C as JsClass<'a>>::NAME;
                    Error::new(ErrorKind::State, format_args!("cannot use this {name}: {why}"))
                })?;
                Ok(Self { borrow, view })
            }
        }

        impl<'a, C: for<'js> JsClass<'js> + 'static> IntoValue for $name<'a, C> {
            const TYPE: Type = <Self as FromValue<'a>>::TYPE;

            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                self.view.into_value(scope)
            }
        }

        impl<'a, C: JsClass<'a>> Deref for $name<'a, C> {
            type Target = C;

            #[inline]
            fn deref(&self) -> &C {
                &self.borrow
            }
        }

        impl<'a, C: JsClass<'a> + fmt::Debug> fmt::Debug for $name<'a, C> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                C::fmt(self, f)
            }
        }
    };
}

borrowed_instance! {
    /// An instance of an rquickjs class, borrowed for the call. As a result it is the same instance.
    NativeRef(OwnedBorrow)
}

borrowed_instance! {
    /// Like [`NativeRef`], to change the instance.
    NativeMut(OwnedBorrowMut)
}

impl<'a, C: JsClass<'a>> DerefMut for NativeMut<'a, C> {
    #[inline]
    fn deref_mut(&mut self) -> &mut C {
        &mut self.borrow
    }
}
