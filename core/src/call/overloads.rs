use super::outcome::Outcome;
use super::plan::Plan;
use super::select::Values;
use super::slots::{Link, Slots};
use crate::view::HostFrame;
use crate::{Context, Dialect, Entry, Error, Host, Result};
use std::borrow::Cow;

/// All that goes by one name, and the general path to it.
pub(super) struct Overloads {
    qualified_name: Cow<'static, str>,
    owner: Option<&'static str>,
    rules: &'static Dialect,
    plans: Box<[Plan]>,
    entries: Box<[Entry]>,
}

impl Overloads {
    /// There must be an entry, and all must be of one dialect.
    pub(super) fn new(
        owner: Option<&'static str>,
        qualified_name: Cow<'static, str>,
        entries: Box<[Entry]>,
    ) -> Self {
        Self {
            qualified_name,
            owner,
            rules: entries[0].rules(),
            plans: Plan::all(&entries),
            entries,
        }
    }

    #[inline]
    pub(super) fn qualified_name(&self) -> &str {
        &self.qualified_name
    }

    pub(super) fn owner(&self) -> Option<&'static str> {
        self.owner
    }

    pub(super) fn rules(&self) -> &'static Dialect {
        self.rules
    }

    pub(super) fn plans(&self) -> &[Plan] {
        &self.plans
    }

    #[inline]
    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    #[inline(never)]
    pub(super) fn call<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        let frame = HostFrame::new(self.rules, vm, context, args, keywords);
        let plans = if keywords.is_empty() { &self.plans[..] } else { &[] };
        let planned = plans.iter().find_map(|plan| {
            let (entry, mut slots) = (&self.entries[plan.entry], Slots::new());
            let filled =
                slots.fill(&plan.lanes, args).filter(|_| plan.has_classes_of(entry, args))?;
            Some((entry, filled.run(None, Some(Link::Frame(&frame)))))
        });
        let (entry, outcome) = match planned {
            Some(planned) => planned,
            None => {
                let entry = self.select(&Values::new(&frame, args, keywords.len()))?;
                frame.bind(entry.signature());
                (entry, Slots::run_general(entry, &frame).unwrap_or_else(Outcome::Failed))
            }
        };
        let result = match outcome {
            Outcome::Made => frame.take_result(),
            scalar => frame.vm().and_then(|mut vm| scalar.into_host(&mut *vm)),
        };
        result.map_err(|error| self.raise(error, Some(entry)))
    }

    #[cold]
    pub(super) fn raise(&self, error: Error, entry: Option<&Entry>) -> Error {
        error.raised_by(&self.qualified_name, entry, self.rules)
    }
}
