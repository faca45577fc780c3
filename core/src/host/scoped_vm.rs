//! Lending a VM whose type has a lifetime, which `Any` cannot describe.

use crate::frame::VmUser;
use crate::raw::Request;
use crate::{Error, ErrorKind, Result, Scope};
use alloc::format;
use core::any::type_name;
use core::fmt;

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

/// A builtin's request for the VM. See [`ScopedVm`].
pub struct VmRequest<'r>(Request<'r>);

impl VmRequest<'_> {
    /// Lets the builtin use `vm`, if it asked for an `S`.
    pub fn offer<S: ScopedVm>(self, vm: &mut S::Vm<'_>) {
        self.0.offer::<S>(vm);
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
        let mut once: &mut dyn for<'v> FnMut(&mut S::Vm<'v>) =
            &mut |vm| result = user.take().map(|user| user(vm));
        let frame = self.frame();
        let request = VmRequest(Request::new::<S>(&mut once));
        frame.bridge().use_vm(frame, VmUser::Request(request))?;
        result.ok_or_else(|| {
            let detail = format!("this host does not lend a `{}`", type_name::<S>());
            Error::new(ErrorKind::State, detail)
        })
    }
}
