use super::pattern::Pattern;
use crate::frame::{HostSide, Outcome, Room, Tagged, Target};
use crate::hint::unlikely;
use crate::{Context, Dialect, Entry, Error, Host, Result};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::sync::Arc;
use core::any::Any;

/// All that goes by one name.
pub(crate) struct Overloads {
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
        let patterns = (0..entries.len())
            .map(|index| Arc::new(Pattern::new(&target, &entries, index)))
            .collect();
        Self { target, owner, patterns, entries }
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

    /// A call by position.
    #[inline(never)]
    pub(super) fn call<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<V> {
        self.by_position(HostSide::new(vm), context, args)
    }

    /// `call` with an `attachment`, for the wrapper to find in its frame.
    #[inline]
    pub(crate) fn call_attached<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        attachment: &dyn Any,
    ) -> Result<V> {
        self.by_position(HostSide::new(vm).with_attachment(Some(attachment)), context, args)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn by_position<V: Host>(
        &self,
        side: HostSide<'_, V>,
        context: &mut Context,
        args: &[V],
    ) -> Result<V> {
        let mut room = Room::new();
        for pattern in &self.patterns {
            if let Some(tagged) = pattern.tag(&mut room, args) {
                return run(pattern, side, context, tagged, args.len());
            }
        }
        self.bind(side, context, args, &[])
    }

    /// `call` with its likeliest pattern at hand, compiled for a small count so that it has no loop.
    #[cfg_attr(not(debug_assertions), inline(never))]
    pub(super) fn call_briefly<V: Host, const N: usize>(
        &self,
        pattern: &Pattern,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V; N],
    ) -> Result<V> {
        match pattern.tag_few(&mut Room::new(), args) {
            Some(tagged) => run(pattern, HostSide::new(vm), context, tagged, N),
            None => {
                unlikely();
                self.call(vm, context, args)
            }
        }
    }

    /// A call with keywords, and perhaps an attachment.
    #[inline(never)]
    pub(crate) fn call_named<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
        attachment: Option<&dyn Any>,
    ) -> Result<V> {
        let (side, mut room) = (HostSide::new(vm).with_attachment(attachment), Room::new());
        if let [only] = &*self.patterns {
            if let Some((tagged, named)) = only.tag_named(&mut room, (args, keywords)) {
                return run(only, side, context, tagged, named);
            }
        }
        self.bind(side, context, args, keywords)
    }

    /// The first overload that takes this count of arguments by position.
    #[inline]
    pub(super) fn pattern_for(&self, count: usize) -> Option<&Arc<Pattern>> {
        self.patterns.iter().find(|pattern| pattern.takes_count(count))
    }

    /// Runs any call, or says why it cannot run.
    #[inline(never)]
    fn bind<V: Host>(
        &self,
        mut side: HostSide<'_, V>,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        side.call(context, &self.target, (args, keywords), |slots, aim| {
            let names = |nth: usize| keywords[nth].0;
            self.bind_and_run(slots, (&names, keywords.len()), aim).unwrap_or_else(Outcome::Failed)
        })
    }

    #[cold]
    #[inline(never)]
    pub(super) fn raise(&self, error: Error, entry: Option<&Entry>) -> Error {
        error.raised_by(self.qualified_name(), entry, self.rules())
    }
}

/// Runs an overload on arguments that it takes as they are.
#[cfg_attr(not(debug_assertions), inline(always))]
fn run<V: Host>(
    pattern: &Pattern,
    mut side: HostSide<'_, V>,
    context: &mut Context,
    tagged: Tagged<'_, '_, V>,
    named: usize,
) -> Result<V> {
    side.call_tagged(
        context,
        pattern.target(),
        tagged,
        #[inline(always)]
        |slots| pattern.run(slots, named),
    )
}
