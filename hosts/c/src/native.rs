//! A VM's own data, for builtins that know its layout.

use crate::sys::Foreign;
use primop::meta::NativeType;
use primop::{FromValue, IntoValue, Object, Result, Scope, Shared, Type, ValueView};
use std::ffi::c_void;
use std::fmt;

/// A value that a VM made with `primop_wrap`, so that a builtin can reach the data behind it. The
/// data is not released while this lives. In other VMs the call fails.
///
/// ```
/// use primop::builtin;
/// use primop_c::Native;
///
/// #[builtin]
/// fn is_same_sprite(a: Native, b: Native) -> bool {
///     (a.ops(), a.data()) == (b.ops(), b.data())
/// }
/// ```
#[derive(Clone)]
pub struct Native(Shared<Foreign>, Object);

const NATIVE: Type = Type::Native(&NativeType::of::<Native>().named("opaque"));

impl Native {
    /// The `data` that `primop_wrap` was given.
    pub fn data(&self) -> *mut c_void {
        self.0.data()
    }

    /// The address of the `primop_ops` that `primop_wrap` was given, which tells the data's type.
    /// It is only to be compared.
    pub fn ops(&self) -> *const c_void {
        self.0.ops_address()
    }
}

impl<'a> FromValue<'a> for Native {
    const TYPE: Type = NATIVE;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let (foreign, object) = value.native()?.ok_or_else(|| value.mismatch(NATIVE))?;
        Ok(Self(foreign, object))
    }
}

impl IntoValue for Native {
    const TYPE: Type = NATIVE;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.native((self.0, self.1))
    }
}

impl fmt::Debug for Native {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Native").field(&self.data()).finish()
    }
}
