//! Custom types that an engine already has, as parameters and results.

use crate::sys::{plain, plain_mut};
use crate::value::Other;
use primop::meta::NativeType;
use primop::{FromValue, IntoValue, Result, Scope, Type, ValueView};
use rhai::{Dynamic, Variant};
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// A value of one of Rhai's custom types, so that builtins and functions from `register_fn` can
/// work on the same values. A parameter is a copy, as it is there. In other VMs the call fails.
///
/// ```
/// use primop::{Registry, builtin};
/// use primop_rhai::{Native, NativeMut};
///
/// #[derive(Clone)]
/// struct Sprite {
///     width: i64,
/// }
///
/// #[builtin]
/// fn halved(sprite: Native<Sprite>) -> Native<Sprite> {
///     Native(Sprite { width: sprite.width / 2 })
/// }
///
/// #[builtin]
/// fn widen(mut sprite: NativeMut<'_, Sprite>, by: u8) {
///     sprite.width += i64::from(by);
/// }
///
/// let mut engine = rhai::Engine::new();
/// engine.register_fn("sprite", |width| Sprite { width });
/// primop_rhai::install(&mut engine, &Registry::collect()?)?;
/// let sprite: Sprite = engine.eval("let s = halved(sprite(8)); s.widen(1); s")?;
/// assert_eq!(sprite.width, 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Native<T>(pub T);

impl<'a, T: Variant + Clone> FromValue<'a> for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let other = value.native::<Rc<Other>>()?;
        let found = match other {
            Some(other) => plain::<T>(&*other.value()?).cloned(),
            None => value.native::<Dynamic>()?.and_then(Dynamic::try_cast),
        };
        found.map(Self).ok_or_else(|| value.mismatch(<Self as FromValue>::TYPE))
    }
}

impl<T: Variant + Clone> IntoValue for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    #[inline]
    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.native(Dynamic::from(self.0))
    }
}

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

/// Like [`Native`], to change the script's value in place, as `&mut T` does for `register_fn`. It
/// must be the first argument, and no constant.
pub struct NativeMut<'a, T> {
    /// It holds a `T`, and goes back into the argument when this is dropped.
    value: Dynamic,
    argument: Rc<Other>,
    call: PhantomData<&'a mut T>,
}

impl<'a, T: Variant + Clone> FromValue<'a> for NativeMut<'a, T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let mismatch = || value.mismatch(Self::TYPE);
        let argument = value.native::<Rc<Other>>()?.ok_or_else(mismatch)?;
        plain::<T>(&*argument.value()?).ok_or_else(mismatch)?;
        Ok(Self { value: argument.take_to_change()?, argument, call: PhantomData })
    }
}

impl<T: Variant + Clone> Deref for NativeMut<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        plain(&self.value).expect("its type was checked")
    }
}

impl<T: Variant + Clone> DerefMut for NativeMut<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        plain_mut(&mut self.value).expect("its type was checked")
    }
}

impl<T> Drop for NativeMut<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.argument.give_back(self.value.take());
    }
}

impl<T: Variant + Clone + fmt::Debug> fmt::Debug for NativeMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("NativeMut").field(&**self).finish()
    }
}
