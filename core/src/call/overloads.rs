use super::pattern::Pattern;
use crate::frame::{Habits, HostSide, Outcome, Slots};
use crate::{Context, Dialect, Entry, Error, Host, Result};
use alloc::borrow::Cow;
use alloc::boxed::Box;

/// All that goes by one name.
pub(super) struct Overloads {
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
    #[inline(never)]
    pub(super) fn call<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<V> {
        let (mut side, mut chosen) = (HostSide::new(vm), None);
        let outcome = side.enter(
            context,
            (self.rules, self.habits),
            #[inline(always)]
            |slots, tagger| {
                tagger.add(slots, args, |arg| arg);
                match self.find(slots) {
                    Some(pattern) => {
                        chosen = Some(pattern);
                        pattern.run(slots, args.len())
                    }
                    None => self.bind_and_run(slots, &[], &mut chosen),
                }
            },
        );
        self.conclude(&mut side, context, outcome, chosen)
    }

    #[inline(never)]
    pub(super) fn call_named<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        let (mut side, mut chosen) = (HostSide::new(vm), None);
        let mut names = crate::inline_vec::InlineVec::<_, 8>::new();
        names.extend_from(keywords, |(name, _)| *name);
        let outcome = side.enter(context, (self.rules, self.habits), |slots, tagger| {
            tagger.add(slots, args, |arg| arg);
            tagger.add(slots, keywords, |(_, value)| value);
            self.bind_and_run(slots, &names, &mut chosen)
        });
        self.conclude(&mut side, context, outcome, chosen)
    }

    /// The overload that takes these positional arguments as they are.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn find(&self, slots: &Slots<'_>) -> Option<&Pattern> {
        self.patterns.iter().find(|pattern| pattern.matches(slots))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn conclude<V: Host>(
        &self,
        side: &mut HostSide<'_, V>,
        context: &mut Context,
        outcome: Outcome,
        chosen: Option<&Pattern>,
    ) -> Result<V> {
        side.conclude(context, outcome)
            .map_err(|error| self.raise(error, chosen.map(Pattern::entry)))
    }

    #[cold]
    #[inline(never)]
    pub(super) fn raise(&self, error: Error, entry: Option<&Entry>) -> Error {
        error.raised_by(&self.qualified_name, entry, self.rules)
    }
}
