use super::{Args, from_host, to_host};
use crate::{Context, Host, Result, Value};

/// Runs a script's function for [`HostFunction::call`](super::HostFunction::call): it copies the
/// arguments into the host, leaves the call itself to `call`, and copies the result out.
///
/// ```
/// use primop::embed::call_kept;
/// use primop::{Context, Value};
///
/// let last = |_: &mut (), _: &mut Context, args: &[Value]| Ok(args[1].clone());
/// assert_eq!(call_kept(&mut (), &mut Context::new(), &[1.into(), 2.into()], last)?, 2.into());
/// # Ok::<(), primop::Error>(())
/// ```
pub fn call_kept<V: Host>(
    vm: &mut V::Vm,
    context: &mut Context,
    args: &[Value],
    call: impl FnOnce(&mut V::Vm, &mut Context, &[V]) -> Result<V>,
) -> Result<Value> {
    let mut copies = Args::new();
    for arg in args {
        copies.push(to_host(vm, context, arg)?);
    }
    let result = call(vm, context, &copies)?;
    from_host(vm, context, &result)
}
