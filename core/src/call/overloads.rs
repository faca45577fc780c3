use super::pattern::Pattern;
use crate::frame::{Habits, HostSide};
use crate::{Context, Dialect, Entry, Error, Host, Result};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use core::any::Any;

/// All that goes by one name.
pub(crate) struct Overloads {
    qualified_name: Cow<'static, str>,
    owner: Option<&'static str>,
    rules: &'static Dialect,
    habits: Habits,
    /// One for each entry.
    patterns: Box<[Pattern]>,
    entries: Box<[Entry]>,
}

impl Overloads {
    /// There must be an entry, and all must be of one dialect.
    pub(super) fn new(
        owner: Option<&'static str>,
        qualified_name: Cow<'static, str>,
        entries: Box<[Entry]>,
    ) -> Self {
        let rules = entries[0].rules();
        let patterns = (0..entries.len()).map(|index| Pattern::new(&entries, index)).collect();
        Self { qualified_name, owner, rules, habits: Habits::of(rules), patterns, entries }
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

    #[inline]
    pub(super) fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    #[inline]
    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The one path of a call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<V: Host>(&self, vm: &mut V::Vm, context: &mut Context, args: &[V]) -> Result<V> {
        let (mut side, mut chosen) = (HostSide::new(vm), None);
        let outcome = side.enter(
            context,
            (self.rules, self.habits),
            (args, &[]),
            #[inline(always)]
            |slots, tags| {
                let found = self.patterns.iter().find(|pattern| pattern.matches(&slots, tags));
                let (outcome, pattern) = match found {
                    Some(pattern) => (pattern.run(slots, args.len()), Some(pattern)),
                    None => self.bind_and_run(slots, &|_| "", 0),
                };
                chosen = pattern;
                outcome
            },
        );
        side.conclude(context, outcome).map_err(|error| self.raise_in(error, chosen))
    }

    #[inline(never)]
    pub(super) fn call<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<V> {
        self.run(vm, context, args)
    }

    /// `call`, compiled for one count of arguments so that it has no loops.
    #[cfg_attr(not(debug_assertions), inline(never))]
    pub(super) fn call_exactly<V: Host, const N: usize>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V; N],
    ) -> Result<V> {
        self.run(vm, context, args)
    }

    /// The `attachment` is for the wrapper to find in its frame.
    #[inline(never)]
    pub(crate) fn call_named<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
        attachment: Option<&dyn Any>,
    ) -> Result<V> {
        let mut side = HostSide::new(vm).with_attachment(attachment);
        let (outcome, chosen) =
            side.enter(context, (self.rules, self.habits), (args, keywords), |slots, _| {
                self.bind_and_run(slots, &|nth| keywords[nth].0, keywords.len())
            });
        side.conclude(context, outcome).map_err(|error| self.raise_in(error, chosen))
    }

    #[cold]
    #[inline(never)]
    fn raise_in(&self, error: Error, chosen: Option<&Pattern>) -> Error {
        self.raise(error, chosen.map(Pattern::entry))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn raise(&self, error: Error, entry: Option<&Entry>) -> Error {
        error.raised_by(&self.qualified_name, entry, self.rules)
    }
}
