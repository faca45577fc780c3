use super::{Call, Outcome};
use crate::context::{in_use, missing};
use crate::raw::StateRef;
use crate::{Context, MaybeSend, ReadGuard, Result, Scope, WriteGuard};
use core::any::{Any, TypeId, type_name};
use core::cell::RefMut;
use core::marker::PhantomData;
use core::ops::Deref;

/// Makes a state that the context lacks, if its type has a default.
pub(super) type Maker<T> = Option<(fn(&mut Context), PhantomData<T>)>;

/// The type of a `#[state]` parameter, which borrows a `T` through a `Guard`. As associated types
/// those two would make rustc report a wrong parameter twice.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be taken from the context",
    label = "state is borrowed",
    note = "write `&T` or `&mut T` for a sized `T`, or an `Option` of either",
    note = "for a `dyn Trait`, keep its `Box` in a struct and borrow that"
)]
pub trait State<'g, 'a, T: ?Sized, Guard> {
    const MAKER_OF: MakerOf<T> = MakerOf::NEW;

    /// `None` means that there is no such state.
    fn find(call: Call<'a>, make: Maker<T>) -> Result<Option<Guard>>;

    fn get(guard: &'g mut Guard) -> Self;

    #[inline]
    fn borrow(call: Call<'a>, make: Maker<T>) -> Result<Guard, Outcome> {
        Self::find(call, make)?.ok_or_else(|| missing(type_name::<T>()).into())
    }
}

/// A state from the context, by its guard `G`, or the VM that the host lends.
pub enum Borrowed<'a, T: ?Sized, G> {
    Context(StateRef<G>),
    Vm(RefMut<'a, T>),
}

type Reading<'a, T> = Borrowed<'a, T, ReadGuard<'static, T>>;
type Writing<'a, T> = Borrowed<'a, T, WriteGuard<'static, T>>;

#[diagnostic::do_not_recommend]
impl<'g, 'a, T: Any> State<'g, 'a, T, Reading<'a, T>> for &'g T {
    #[inline]
    fn find(call: Call<'a>, make: Maker<T>) -> Result<Option<Reading<'a, T>>> {
        find(call, make, |context| context.borrow())
    }

    #[inline]
    fn get(guard: &'g mut Reading<'a, T>) -> Self {
        match guard {
            Borrowed::Context(guard) => guard,
            Borrowed::Vm(guard) => guard,
        }
    }
}

#[diagnostic::do_not_recommend]
impl<'g, 'a, T: Any> State<'g, 'a, T, Writing<'a, T>> for &'g mut T {
    #[inline]
    fn find(call: Call<'a>, make: Maker<T>) -> Result<Option<Writing<'a, T>>> {
        find(call, make, Context::borrow_mut)
    }

    #[inline]
    fn get(guard: &'g mut Writing<'a, T>) -> Self {
        match guard {
            Borrowed::Context(guard) => guard,
            Borrowed::Vm(guard) => guard,
        }
    }
}

#[diagnostic::do_not_recommend]
impl<'g, 'a, T, Guard, S: State<'g, 'a, T, Guard>> State<'g, 'a, T, Option<Guard>> for Option<S> {
    #[inline]
    fn find(call: Call<'a>, _: Maker<T>) -> Result<Option<Option<Guard>>> {
        S::find(call, None).map(Some)
    }

    #[inline]
    fn get(guard: &'g mut Option<Guard>) -> Self {
        guard.as_mut().map(S::get)
    }
}

#[diagnostic::do_not_recommend]
impl<'g, 'a: 'g> State<'g, 'a, (), Scope<'a>> for Scope<'g> {
    #[inline]
    fn find(call: Call<'a>, _: Maker<()>) -> Result<Option<Scope<'a>>> {
        Ok(Some(Scope::new(call.frame())))
    }

    #[inline]
    fn get(guard: &'g mut Scope<'a>) -> Self {
        *guard
    }
}

#[inline]
fn find<'a, T: Any, G>(
    call: Call<'a>,
    make: Maker<T>,
    borrow: impl Fn(&mut Context) -> Option<StateRef<G>>,
) -> Result<Option<Borrowed<'a, T, G>>> {
    let found = call.frame().free_context().and_then(|mut context| borrow(&mut context));
    found.map_or_else(|| search(call, make, borrow), |it| Ok(Some(Borrowed::Context(it))))
}

/// Looks in the context, then at a lent VM, and last makes a default.
#[cold]
#[inline(never)]
fn search<'a, T: Any, G>(
    call: Call<'a>,
    make: Maker<T>,
    borrow: impl Fn(&mut Context) -> Option<StateRef<G>>,
) -> Result<Option<Borrowed<'a, T, G>>> {
    let in_use = || in_use(type_name::<T>());
    let frame = call.frame();
    if !frame.context()?.contains::<T>() {
        let lent = frame.lend_vm(TypeId::of::<T>()).map_err(|_| in_use())?;
        match (lent.and_then(|vm| RefMut::filter_map(vm, <dyn Any>::downcast_mut).ok()), make) {
            (Some(vm), _) => return Ok(Some(Borrowed::Vm(vm))),
            (None, Some((make, _))) => make(&mut *frame.context()?),
            (None, None) => return Ok(None),
        }
    }
    let context = &mut *frame.context()?;
    borrow(context).map(|it| Some(Borrowed::Context(it))).ok_or_else(|| context.refusal::<T>())
}

/// Finds a state type's `Default`. Method look-up tries this type's `maker` first, and then follows
/// the derefs.
pub struct MakerOf<T: ?Sized>(ByDefault<T>);
pub struct ByDefault<T: ?Sized>(PhantomData<T>);
pub struct NoDefault;

/// Has no implementation. A context has a default, so a builtin would silently get an empty one.
#[diagnostic::on_unimplemented(
    message = "the context cannot be taken from itself",
    label = "not a state",
    note = "add a `#[state]` parameter for each type that the builtin needs from it"
)]
pub trait InContext {}

impl<T: ?Sized> MakerOf<T> {
    pub(super) const NEW: Self = Self(ByDefault(PhantomData));
}

impl MakerOf<Context> {
    pub fn maker<T: InContext>(&self) -> Maker<T> {
        None
    }
}

impl<T: ?Sized> Deref for MakerOf<T> {
    type Target = ByDefault<T>;

    #[inline]
    fn deref(&self) -> &ByDefault<T> {
        &self.0
    }
}

impl<T: Default + Any + MaybeSend> ByDefault<T> {
    #[inline]
    pub fn maker(&self) -> Maker<T> {
        Some((|context| context.insert(T::default()), PhantomData))
    }
}

impl<T: ?Sized> Deref for ByDefault<T> {
    type Target = NoDefault;

    #[inline]
    fn deref(&self) -> &NoDefault {
        &NoDefault
    }
}

impl NoDefault {
    #[inline]
    pub fn maker<T: ?Sized>(&self) -> Maker<T> {
        None
    }
}
