use core::any::{TypeId, type_name};
use core::fmt;

/// Describes a type that one VM has of its own, such as its existing userdata.
///
/// ```
/// use primop::Type;
/// use primop::meta::NativeType;
///
/// struct Sprite;
///
/// const SPRITE: Type = Type::Native(&NativeType::of::<Sprite>());
/// assert_eq!(SPRITE.to_string(), "Sprite");
/// ```
pub struct NativeType {
    name: Option<&'static str>,
    wrappers: &'static [&'static str],
    rust_name: fn() -> &'static str,
    rust_type: fn() -> TypeId,
}

impl NativeType {
    /// Describes `T` under its Rust name, without its path or parameters.
    pub const fn of<T: ?Sized + 'static>() -> Self {
        Self { name: None, wrappers: &[], rust_name: type_name::<T>, rust_type: TypeId::of::<T> }
    }

    /// Gives it another name.
    #[must_use]
    pub const fn named(self, name: &'static str) -> Self {
        Self { name: Some(name), ..self }
    }

    /// Names it after its parameter if it is one of these `wrappers`, as `Sprite` for `Ref<Sprite>`.
    #[must_use]
    pub const fn unwrapping(self, wrappers: &'static [&'static str]) -> Self {
        Self { wrappers, ..self }
    }

    /// The name in errors, docs and stubs.
    pub fn name(&self) -> &'static str {
        let full = (self.rust_name)();
        let wrapped = full.split_once('<').filter(|_| self.wrappers.contains(&short_name(full)));
        let own = wrapped.and_then(|(_, inner)| inner.split(['>', ',']).next()).unwrap_or(full);
        self.name.unwrap_or_else(|| short_name(own))
    }

    /// The Rust type that it describes.
    pub fn rust_type(&self) -> TypeId {
        (self.rust_type)()
    }
}

/// A Rust type's name without its path or parameters.
pub(crate) fn short_name(rust_name: &str) -> &str {
    let path = rust_name.split('<').next().unwrap_or_default();
    path.rsplit("::").next().unwrap_or(path)
}

impl PartialEq for NativeType {
    fn eq(&self, other: &Self) -> bool {
        self.rust_type() == other.rust_type()
    }
}

impl fmt::Debug for NativeType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
