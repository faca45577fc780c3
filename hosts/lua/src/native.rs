//! mlua's own values as arguments and results.

use crate::call::Call;
use crate::sys::Value;
use mlua::{FromLua, IntoLua, Lua};
use primop::meta::NativeType;
use primop::{Error, ErrorKind, FromValue, IntoValue, Result, Scope, Type, ValueView};
use std::any::Any;
use std::ops::{Deref, DerefMut};

/// An argument or result that mlua converts, so that builtins can work beside existing bindings.
///
/// As an argument `T` is any [`FromLua`] type, such as `UserDataRef<Sprite>`, `Table` or `Value`.
/// As a result it is any [`IntoLua`] type, which every `UserData` is. From another VM than Lua the
/// call is an error.
///
/// ```
/// use primop::{Registry, builtin};
/// use primop_lua::Native;
/// use primop_lua::mlua::{Lua, UserData, UserDataFields, UserDataRef};
///
/// struct Sprite { width: u32 }
///
/// impl UserData for Sprite {
///     fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
///         fields.add_field_method_get("width", |_, this| Ok(this.width));
///     }
/// }
///
/// #[builtin]
/// fn halved(sprite: Native<UserDataRef<Sprite>>) -> Native<Sprite> {
///     Native(Sprite { width: sprite.width / 2 })
/// }
///
/// let lua = Lua::new();
/// primop_lua::install(&lua, &Registry::collect()?.only_dialect("default")?)?;
/// lua.globals().set("hero", Sprite { width: 32 })?;
/// assert_eq!(lua.load("halved(hero).width").eval::<u32>()?, 16);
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

const GUARDS: &[&str] = &["UserDataRef", "UserDataRefMut", "UserDataOwned"];

impl<'a, T: FromLua + 'static> FromValue<'a> for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>().unwrapping(GUARDS));

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let Some(Taken(lua, taken)) = value.native()? else {
            return Err(value.mismatch(<Self as FromValue>::TYPE));
        };
        // A conversion may run scripts, such as an `__index`, and those may call builtins.
        let converted = value.scope().reenter(|| T::from_lua(taken, &lua))?;
        converted.map(Self).map_err(|error| match error {
            mlua::Error::UserDataTypeMismatch | mlua::Error::FromLuaConversionError { .. } => {
                value.mismatch(<Self as FromValue>::TYPE).with_source_text(&error)
            }
            mlua::Error::UserDataBorrowError | mlua::Error::UserDataBorrowMutError => {
                Error::new(ErrorKind::State, "this userdata is already in use")
            }
            other => Error::value(other),
        })
    }
}

impl<T: IntoLua + 'static> IntoValue for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    #[inline]
    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.native::<Given>(Box::new(|lua| self.0.into_lua(lua)))
    }
}

/// A host is asked only for types that it can name, and these two stand for all of mlua's.
struct Taken(Lua, mlua::Value);

type Given = Box<dyn FnOnce(&Lua) -> mlua::Result<mlua::Value>>;

impl<'f> Call<'f> {
    pub(crate) fn take_native(&mut self, value: &Value<'f>, place: &mut dyn Any) -> Result<()> {
        if let Some(place) = place.downcast_mut::<Option<Taken>>() {
            *place = Some(Taken(self.state.vm.lua()?, self.frame.export(value)?));
        }
        Ok(())
    }

    pub(crate) fn give_native(&mut self, place: &mut dyn Any) -> Result<Option<Value<'f>>> {
        let Some(make) = place.downcast_mut::<Option<Given>>().and_then(Option::take) else {
            return Ok(None);
        };
        let made = make(&self.state.vm.lua()?).map_err(Error::value)?;
        self.frame.import(made).map(Some)
    }
}
