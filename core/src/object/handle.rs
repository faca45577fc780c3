use super::{Object, ObjectType};
use crate::convert::{Reads, by_part};
use crate::dialect::DEFAULT_RULES;
use crate::frame::Part;
use crate::{Error, FromValue, IntoValue, Peek, Result, Scope, Type, Value, ValueView};
use crate::{ReadGuard, WriteGuard};
use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

/// An [`Object`](struct@Object) that is known to hold a `T`. Take one to keep a script's object
/// after the call, and return it to give that same object back.
///
/// Clones refer to the same object, and two handles are equal if they do.
///
/// ```
/// use primop::{Handle, Object, Result, builtins};
///
/// #[derive(Object)]
/// struct Unit {
///     health: u32,
///     target: Option<Handle<Unit>>,
/// }
///
/// #[builtins]
/// impl Unit {
///     #[builtin]
///     fn aim(&mut self, target: Handle<Unit>) {
///         self.target = Some(target);
///     }
///
///     #[builtin]
///     fn fire(&self) -> Result<()> {
///         if let Some(target) = &self.target {
///             target.borrow_mut()?.health /= 2;
///         }
///         Ok(())
///     }
/// }
/// ```
pub struct Handle<T>(Object, PhantomData<fn() -> T>);

impl<T: ObjectType> Handle<T> {
    /// Makes a new object.
    #[inline]
    pub fn new(value: T) -> Self {
        Self(Object::new(value), PhantomData)
    }

    /// Borrows the value. Fails if it is being changed, or is used up.
    #[inline]
    pub fn borrow(&self) -> Result<ReadGuard<'_, T>> {
        self.0.borrow()
    }

    /// Borrows the value to change it. Fails as [`Object::borrow_mut`] does.
    #[inline]
    pub fn borrow_mut(&self) -> Result<WriteGuard<'_, T>> {
        self.0.borrow_mut()
    }

    /// Moves the value out, as [`Object::take`] does.
    pub fn take(&self) -> Result<T> {
        self.0.take()
    }
}

impl<T> Handle<T> {
    /// The object, without its type.
    #[inline]
    pub fn as_object(&self) -> &Object {
        &self.0
    }
}

impl<'a, T: ObjectType> FromValue<'a> for Handle<T> {
    const TYPE: Type = Type::Object(T::CLASS);

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let ty = Type::Object(T::CLASS);
        let value = value.coerce(&ty)?;
        match value.peek() {
            Peek::Object(object) => object.clone().try_into(),
            _ => Err(value.mismatch(ty)),
        }
    }

    const __READS: Reads = Reads::Copy;

    #[inline]
    fn __copy(peek: &Peek<'_>, _: Scope<'a>) -> Option<Self> {
        let Peek::Object(object) = *peek else { return None };
        object.is::<T>().then(|| Self(object.clone(), PhantomData))
    }
}

impl<T: ObjectType> IntoValue for Handle<T> {
    const TYPE: Type = Type::Object(T::CLASS);

    by_part!(|self, _, then| then(Part::Object(self.0)));
}

impl<T: ObjectType> TryFrom<Object> for Handle<T> {
    type Error = Error;

    #[inline]
    fn try_from(object: Object) -> Result<Self> {
        if object.is::<T>() {
            return Ok(Self(object, PhantomData));
        }
        Err(Error::mismatch(Type::Object(T::CLASS), object.class().name(), &DEFAULT_RULES))
    }
}

impl<T> From<Handle<T>> for Object {
    fn from(handle: Handle<T>) -> Self {
        handle.0
    }
}

impl<T> From<Handle<T>> for Value {
    fn from(handle: Handle<T>) -> Self {
        Self::Object(handle.0)
    }
}

impl<T: ObjectType + Default> Default for Handle<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Clone for Handle<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.identity() == other.0.identity()
    }
}

impl<T> Eq for Handle<T> {}

impl<T> Hash for Handle<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.identity().hash(state);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
