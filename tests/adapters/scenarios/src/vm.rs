use crate::Step;
use primop::{Context, Lend, Registry};

/// A VM of one adapter, as tests drive it. Dropping it frees the VM.
pub trait Vm: Sized + 'static {
    /// A VM without builtins.
    fn new() -> Self;

    /// Another VM, which shares as much with this one as the language lets two VMs share.
    fn sibling(&self) -> Self {
        Self::new()
    }

    /// Installs builtins as globals. Only the first install has a context.
    fn install(&mut self, registry: &Registry, context: Option<Context>);

    /// Runs a program. Gives the string that it returns, or the text of an uncaught error.
    fn run(&self, steps: &[Step]) -> Result<String, String>;

    /// The adapter's `lend`.
    fn lend<R>(&self, state: impl Lend, run: impl FnOnce() -> R) -> R;

    /// Runs any queued jobs, and collects garbage.
    fn collect(&self);
}
