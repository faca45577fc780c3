//! Makes fresh contexts, with whatever state and executor the builtins need.

use crate::executor::Executor;
use primop::Context;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Contexts {
    make: Arc<dyn Fn() -> Context + Send + Sync>,
    executor: Option<Executor>,
}

impl Default for Contexts {
    fn default() -> Self {
        Self { make: Arc::new(Context::new), executor: None }
    }
}

impl Contexts {
    pub(crate) fn made_by(self, make: impl Fn() -> Context + Send + Sync + 'static) -> Self {
        Self { make: Arc::new(make), ..self }
    }

    pub(crate) fn run_on(self, executor: Executor) -> Self {
        Self { executor: Some(executor), ..self }
    }

    pub(crate) fn fresh(&self) -> Context {
        self.executor.iter().cloned().fold((self.make)(), Context::with)
    }
}
