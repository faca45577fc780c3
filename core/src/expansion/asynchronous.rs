//! What the wrapper of an `async fn` calls. Its future outlives the call, so each reference that
//! the function takes is lent from something that the future owns.

use super::state::{Maker, State};
use super::{Call, Outcome};
use crate::object::ObjectRef;
use crate::raw::StateRef;
use crate::sync::{DetachedMut, DetachedRef};
use crate::task::Starting;
use crate::{
    AsyncScope, Error, ErrorKind, Handle, MaybeSend, MaybeSync, ObjectType, Peek, Result, Scope,
};
use alloc::borrow::ToOwned;
use alloc::format;
use core::any::{Any, type_name};
use core::borrow::Borrow;
use core::future::Future;
use core::marker::PhantomData;
use core::ops::Deref;

/// Proof that the caller can wait.
pub struct Waiting<'a>(Call<'a>, &'a Starting);

impl<'a> Waiting<'a> {
    #[inline]
    pub fn new(call: Call<'a>) -> Result<Self, Outcome> {
        let refusal =
            || Error::new(ErrorKind::Unsupported, "is async, and this caller cannot wait");
        Ok(Self(call, Starting::of(Scope::new(call.frame())).ok_or_else(refusal)?))
    }

    #[inline]
    pub fn on<F>(self, future: F, finish: fn(F::Output, Call<'_>) -> Outcome) -> Outcome
    where
        F: Future<Output: MaybeSend> + MaybeSend + 'static,
    {
        self.1.begin(self.0.frame().target(), future, finish);
        Outcome::Nil
    }
}

/// Makes a `&T` outlive the call. Method look-up tries this type's `keep` first, which borrows an object, and
/// then that of what it derefs to, which copies anything else.
pub struct KeeperOf<T: ?Sized>(Copier<T>);
pub struct Copier<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> KeeperOf<T> {
    pub const NEW: Self = Self(Copier(PhantomData));
}

impl<T: ObjectType + MaybeSync> KeeperOf<T> {
    pub fn keep(&self, value: &T, call: Call<'_>) -> Result<Borrowed<T>, Outcome> {
        let lender = Scope::new(call.frame()).lender_of(value, T::CLASS);
        let Some(Peek::Object(object)) = lender.as_ref().map(|lender| lender.peek()) else {
            let detail = "an async builtin can borrow only the objects that it is given";
            return Err(Error::new(ErrorKind::Unsupported, detail).into());
        };
        Ok(Borrowed(object.borrow_detached()?))
    }
}

impl<T: ?Sized> Deref for KeeperOf<T> {
    type Target = Copier<T>;

    fn deref(&self) -> &Copier<T> {
        &self.0
    }
}

impl<T: ?Sized + ToOwned> Copier<T> {
    pub fn keep(&self, value: &T, _: Call<'_>) -> Result<T::Owned, Outcome> {
        Ok(value.to_owned())
    }
}

pub struct Borrowed<T: 'static>(ObjectRef<DetachedRef<'static, T>>);

impl<T> Borrow<T> for Borrowed<T> {
    fn borrow(&self) -> &T {
        &self.0
    }
}

/// Borrows the object of the parameter at `index` to change it.
pub fn keep_mut<T: ObjectType>(
    object: Handle<T>,
    call: Call<'_>,
    index: usize,
) -> Result<ObjectRef<DetachedMut<'static, T>>, Outcome> {
    object.as_object().borrow_mut_detached().map_err(|error| {
        let param = call.frame().entry().and_then(|it| it.signature().params().get(index));
        param.into_iter().fold(error, |error, param| error.at_param(index, param)).into()
    })
}

/// Like [`State`], with a guard that owns its borrow.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be held while an async builtin waits",
    label = "not a state of an `async fn`",
    note = "write `&T` or `&mut T` for a sized `T`, an `Option` of either, or `AsyncScope`"
)]
pub trait AsyncState<'g, T: ?Sized, Guard> {
    const MAKER_OF: super::state::MakerOf<T> = super::state::MakerOf::NEW;

    /// `None` means that there is no such state.
    fn find(call: Call<'_>, make: Maker<T>) -> Result<Option<Guard>>;

    fn get(guard: &'g mut Guard) -> Self;

    fn borrow(call: Call<'_>, make: Maker<T>) -> Result<Guard, Outcome> {
        Self::find(call, make)?.ok_or_else(|| crate::context::missing(type_name::<T>()).into())
    }
}

type Reading<T> = StateRef<DetachedRef<'static, T>>;
type Writing<T> = StateRef<DetachedMut<'static, T>>;

/// An ordinary borrow has just found the state, so it must be one that cannot be kept.
#[cold]
fn only_lent<T>() -> Error {
    let name = type_name::<T>();
    let detail = format!(
        "`{name}` is only lent, so it cannot be held while waiting; use `AsyncScope::with_state`"
    );
    Error::new(ErrorKind::State, detail)
}

#[diagnostic::do_not_recommend]
impl<'g, T: Any + MaybeSync> AsyncState<'g, T, Reading<T>> for &'g T {
    fn find(call: Call<'_>, make: Maker<T>) -> Result<Option<Reading<T>>> {
        let is_there = <&T as State<'_, '_, T, _>>::find(call, make)?.is_some();
        is_there
            .then(|| call.frame().context()?.borrow_detached().ok_or_else(only_lent::<T>))
            .transpose()
    }

    fn get(guard: &'g mut Reading<T>) -> Self {
        guard
    }
}

#[diagnostic::do_not_recommend]
impl<'g, T: Any> AsyncState<'g, T, Writing<T>> for &'g mut T {
    fn find(call: Call<'_>, make: Maker<T>) -> Result<Option<Writing<T>>> {
        let is_there = <&mut T as State<'_, '_, T, _>>::find(call, make)?.is_some();
        is_there
            .then(|| call.frame().context()?.borrow_mut_detached().ok_or_else(only_lent::<T>))
            .transpose()
    }

    fn get(guard: &'g mut Writing<T>) -> Self {
        guard
    }
}

#[diagnostic::do_not_recommend]
impl<'g, T, Guard, S: AsyncState<'g, T, Guard>> AsyncState<'g, T, Option<Guard>> for Option<S> {
    fn find(call: Call<'_>, _: Maker<T>) -> Result<Option<Option<Guard>>> {
        S::find(call, None).map(Some)
    }

    fn get(guard: &'g mut Option<Guard>) -> Self {
        guard.as_mut().map(S::get)
    }
}

#[diagnostic::do_not_recommend]
impl<'g> AsyncState<'g, (), Self> for AsyncScope {
    fn find(call: Call<'_>, _: Maker<()>) -> Result<Option<Self>> {
        Self::of(Scope::new(call.frame())).map(Some)
    }

    fn get(guard: &'g mut Self) -> Self {
        guard.clone()
    }
}
