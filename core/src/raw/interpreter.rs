//! A name without a lifetime for an interpreter that has one.

use crate::embed::VmRequest;
use crate::{Context, Result};
use core::mem::transmute;

/// An interpreter whose type has a lifetime that its values `V` lack, so that [`Host::Vm`] cannot
/// name it. The host's `Vm` is then `dyn Interpreter<V>`.
///
/// [`#[derive(Host)]`](derive@crate::Host) implements it for `vm = Machine<'_>`. Call builtins with
/// `builtin.call_with(machine.as_vm(), ..)`.
///
/// [`Host::Vm`]: crate::Host::Vm
pub trait Interpreter<V> {
    /// Serves [`Host::call`](crate::Host::call).
    fn call_function(&mut self, context: &mut Context, function: &V, args: &[V]) -> Result<V>;

    /// Serves [`Host::lend_scoped`](crate::Host::lend_scoped).
    #[allow(unused_variables)]
    fn lend_scoped(&mut self, request: VmRequest<'_>) {}

    /// This interpreter as the `vm` of a call.
    #[inline]
    fn as_vm(&mut self) -> &mut (dyn Interpreter<V> + 'static)
    where
        Self: Sized,
    {
        // SAFETY: only the object's bound changes, and the borrow still ends when that of `self`
        // does. An unsized object cannot be moved, swapped or downcast, and no method of this trait
        // relies on the bound.
        unsafe { transmute::<&mut (dyn Interpreter<V> + '_), _>(self) }
    }
}
