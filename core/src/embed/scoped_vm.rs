//! Lending a VM whose type has a lifetime, which `Any` cannot describe.
#![allow(unsafe_code)]

use crate::{Error, ErrorKind, Result, Scope};
use alloc::format;
use core::any::{TypeId, type_name};
use core::fmt;
use core::marker::PhantomData;
use core::ptr::NonNull;

/// Gives a `'static` name to a VM's handle that has a lifetime, so that builtins can ask for it.
///
/// The host offers the handle in [`Host::lend_scoped`](crate::Host::lend_scoped), and a builtin
/// uses it inside [`Scope::with_vm`]. For a handle with several lifetimes, let `Vm<'v>` be a
/// `dyn Trait + 'v` that it implements.
///
/// ```
/// use primop::embed::{ScopedVm, VmRequest};
/// use primop::{Result, Scope, builtin};
///
/// struct Machine<'code> { code: &'code [u8], fuel: u32 }
///
/// struct AnyMachine;
///
/// impl ScopedVm for AnyMachine {
///     type Vm<'v> = Machine<'v>;
/// }
///
/// // In the VM's `impl Host`:
/// fn lend_scoped(vm: &mut Machine<'_>, request: VmRequest<'_>) {
///     request.offer::<AnyMachine>(vm);
/// }
///
/// #[builtin]
/// fn fuel(#[state] scope: Scope<'_>) -> Result<u32> {
///     scope.with_vm::<AnyMachine, _>(|machine| machine.fuel)
/// }
/// ```
pub trait ScopedVm: 'static {
    /// The handle.
    type Vm<'v>: ?Sized;
}

type User<'u, S> = &'u mut dyn for<'v> FnMut(&mut <S as ScopedVm>::Vm<'v>);

/// A builtin's request for the VM. See [`ScopedVm`].
pub struct VmRequest<'r> {
    wanted: TypeId,
    /// Points to the `User` of the `ScopedVm` that is wanted, which this borrows for `'r`.
    user: NonNull<()>,
    borrow: PhantomData<&'r mut ()>,
}

impl VmRequest<'_> {
    /// Lets the builtin use `vm`, if it asked for an `S`.
    pub fn offer<S: ScopedVm>(self, vm: &mut S::Vm<'_>) {
        if self.wanted == TypeId::of::<S>() {
            // SAFETY: the request was made for this `S`, and is the only way to its user.
            let user = unsafe { self.user.cast::<User<'_, S>>().as_mut() };
            user(vm);
        }
    }
}

impl fmt::Debug for VmRequest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VmRequest").finish_non_exhaustive()
    }
}

impl Scope<'_> {
    /// Runs `user` on the VM, if the host lends it as an `S`. Views cannot reach the VM meanwhile,
    /// and give errors.
    pub fn with_vm<S: ScopedVm, R>(
        self,
        user: impl for<'v> FnOnce(&mut S::Vm<'v>) -> R,
    ) -> Result<R> {
        let (mut user, mut result) = (Some(user), None);
        let mut once: User<'_, S> = &mut |vm| result = user.take().map(|user| user(vm));
        let (wanted, user) = (TypeId::of::<S>(), NonNull::from(&mut once).cast());
        let frame = self.frame();
        frame.bridge().lend_scoped(frame, VmRequest { wanted, user, borrow: PhantomData })?;
        result.ok_or_else(|| {
            let detail = format!("this host does not lend a `{}`", type_name::<S>());
            Error::new(ErrorKind::State, detail)
        })
    }
}
