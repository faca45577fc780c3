use super::MemoryEngine;
use primop::{IntoValue, MaybeSend, MaybeSync, Object, Result, Shared, Value};
use std::collections::HashMap;
use std::fmt;

trait Initial: Fn() -> Result<Value> + MaybeSend + MaybeSync {}

impl<F: Fn() -> Result<Value> + MaybeSend + MaybeSync> Initial for F {}

pub(super) trait Method:
    Fn(&MemoryEngine, &Object, &[Value]) -> Result<Value> + MaybeSend + MaybeSync
{
}

impl<F> Method for F where
    F: Fn(&MemoryEngine, &Object, &[Value]) -> Result<Value> + MaybeSend + MaybeSync
{
}

/// Describes a class, a script or a resource to a [`MemoryEngine`].
#[derive(Clone)]
pub struct Blueprint {
    pub(super) class: String,
    variables: Vec<(String, Shared<dyn Initial>)>,
    pub(super) methods: HashMap<String, Shared<dyn Method>>,
    inner: HashMap<String, Blueprint>,
}

impl Blueprint {
    /// Starts with no members. `class` is the name of a new class, or for a script or a resource
    /// the class that it builds on.
    pub fn new(class: impl Into<String>) -> Self {
        let (methods, inner) = (HashMap::new(), HashMap::new());
        Self { class: class.into(), variables: Vec::new(), methods, inner }
    }

    /// Adds a property or script variable. Each object converts `initial` anew, so a `Vec` gives
    /// each a list of its own.
    #[must_use]
    pub fn with_variable(
        mut self,
        name: &str,
        initial: impl IntoValue + Clone + MaybeSend + MaybeSync + 'static,
    ) -> Self {
        self.define(name, Shared::new(move || Value::try_new(initial.clone())));
        self
    }

    /// Adds a method, which is given the engine, its object and its arguments.
    #[must_use]
    pub fn with_method(
        mut self,
        name: &str,
        body: impl Fn(&MemoryEngine, &Object, &[Value]) -> Result<Value>
        + MaybeSend
        + MaybeSync
        + 'static,
    ) -> Self {
        self.methods.insert(name.to_owned(), Shared::new(body));
        self
    }

    /// Adds an inner class to a script.
    #[must_use]
    pub fn with_inner(mut self, name: &str, inner: Blueprint) -> Self {
        self.inner.insert(name.to_owned(), inner);
        self
    }

    fn define(&mut self, name: &str, initial: Shared<dyn Initial>) {
        match self.variables.iter_mut().find(|(known, _)| known == name) {
            Some((_, old)) => *old = initial,
            None => self.variables.push((name.to_owned(), initial)),
        }
    }

    /// This blueprint with the variables and methods of another on top.
    pub(super) fn extended(&self, top: &Self) -> Self {
        let mut both = self.clone();
        top.variables.iter().for_each(|(name, initial)| both.define(name, initial.clone()));
        both.methods.extend(top.methods.clone());
        both
    }

    pub(super) fn initial_values(&self) -> Result<Vec<(String, Value)>> {
        self.variables.iter().map(|(name, initial)| Ok((name.clone(), initial()?))).collect()
    }

    /// The inner class at the end of these names.
    pub(super) fn descend(&self, names: &[String]) -> Option<&Self> {
        names.iter().try_fold(self, |outer, name| outer.inner.get(name))
    }
}

impl fmt::Debug for Blueprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Blueprint").field("class", &self.class).finish_non_exhaustive()
    }
}
