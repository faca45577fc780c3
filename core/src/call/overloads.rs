use super::direct::Direct;
use super::ending::Ending;
use super::pattern::{LONG, Pattern, SHORT};
use crate::frame::{HostSide, SlotBuffer, Tagged, Target};
use crate::{Context, Dialect, Entry, Error, Host, Result};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::sync::Arc;
use core::any::Any;
use core::array;

/// All that goes by one name.
pub(crate) struct Overloads {
    direct: Option<Direct>,
    /// For each count of a short call, the first pattern that takes it.
    likeliest: [Option<Arc<Pattern>>; SHORT + 1],
    target: Target,
    owner: Option<&'static str>,
    /// One for each entry.
    patterns: Box<[Arc<Pattern>]>,
    entries: Box<[Entry]>,
}

impl Overloads {
    /// There must be an entry, and all must be of one dialect.
    pub(super) fn new(
        owner: Option<&'static str>,
        qualified_name: Cow<'static, str>,
        entries: Box<[Entry]>,
    ) -> Self {
        let target = Target::named(entries[0].rules(), qualified_name);
        let patterns: Box<[_]> = (0..entries.len())
            .map(|index| Arc::new(Pattern::new(&target, &entries, index)))
            .collect();
        let likeliest =
            array::from_fn(|len| patterns.iter().find(|it| it.takes_count(len)).cloned());
        Self { direct: Direct::new(&patterns), likeliest, target, owner, patterns, entries }
    }

    #[inline]
    pub(super) fn target(&self) -> &Target {
        &self.target
    }

    #[inline]
    pub(super) fn qualified_name(&self) -> &str {
        self.target.name()
    }

    pub(super) fn owner(&self) -> Option<&'static str> {
        self.owner
    }

    pub(super) fn rules(&self) -> &'static Dialect {
        self.target.rules()
    }

    #[inline]
    pub(crate) fn patterns(&self) -> &[Arc<Pattern>] {
        &self.patterns
    }

    #[inline]
    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// A call by position, by the first route that it can take.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn call<V: Host, R: Ending<V>>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<R> {
        match &self.direct {
            Some(direct) => direct.call(self, vm, context, args),
            None => self.match_likeliest(vm, context, args),
        }
    }

    /// The first turn of `match_any`. With no loop it needs few registers, which is most of what a
    /// small call costs.
    #[inline(never)]
    pub(super) fn match_likeliest<V: Host, R: Ending<V>>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<R> {
        if let Some(Some(pattern)) = self.likeliest.get(args.len()) {
            if let Some(tagged) = pattern.tag(&mut SlotBuffer::<V, SHORT>::new(), args) {
                return R::ran(run(pattern, vm, context, tagged, None));
            }
        }
        self.match_any(vm, context, args, None)
    }

    /// Runs the overload that takes the arguments as they are, and otherwise binds them. The wrapper
    /// finds the `attachment` in its frame.
    #[inline(never)]
    pub(crate) fn match_any<V: Host, R: Ending<V>>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        attachment: Option<&dyn Any>,
    ) -> Result<R> {
        let mut buffer = SlotBuffer::<V, LONG>::new();
        // Each value is looked at once, since that may take a host several dynamic calls.
        if let Some(tagged) = buffer.tag(args, &[(); LONG], |_, _, _| true) {
            let first = tagged.first().map(|it| it.peek().kind());
            let mut patterns =
                self.patterns.iter().filter(|it| first.is_none_or(|kind| it.may_start_with(kind)));
            if let Some(pattern) =
                patterns.find(|it| it.matches_values(args, |at| tagged[at].peek()))
            {
                return R::ran(run(pattern, vm, context, tagged, attachment));
            }
        }
        self.bind(vm, context, args, &[], attachment)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn raise(&self, error: Error, entry: Option<&Entry>) -> Error {
        error.raised_by(self.qualified_name(), entry, self.rules())
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn run<V: Host>(
    pattern: &Pattern,
    vm: &mut V::Vm,
    context: &mut Context,
    tagged: &[Tagged<'_, V>],
    attachment: Option<&dyn Any>,
) -> Result<V> {
    HostSide::new(vm).call(
        context,
        (pattern.target(), attachment),
        tagged,
        #[inline(always)]
        |slots, _| pattern.run(slots, tagged.len()),
    )
}
