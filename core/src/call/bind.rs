//! Calls that no pattern takes as they are: those with handles or coercions, those with keywords
//! for one of several overloads, and all that are refused.

use super::overloads::Overloads;
use super::pattern::Pattern;
use super::select::Arguments;
use crate::fit::Fit;
use crate::frame::{Outcome, Slots, Target};
use crate::meta::{Param, Signature};
use crate::{Kind, Peek, Result, Type, ValueView};
use alloc::borrow::ToOwned;
use alloc::string::String;

/// The name of each keyword.
type Names<'n> = &'n dyn Fn(usize) -> &'n str;

/// The positional arguments, and then one for each keyword.
struct Given<'s, 'a> {
    slots: &'s Slots<'a>,
    names: Names<'s>,
    keywords: usize,
}

fn fit(slots: &Slots<'_>, index: usize, ty: &Type) -> Option<Fit> {
    // A handle that cannot be read again is reported when it is converted.
    slots.node(index).map_or(Some(Fit::Any), |node| ValueView::of(node).fit(ty))
}

fn is_absent_nil(slots: &Slots<'_>, index: usize) -> bool {
    matches!(slots.as_slice()[index].peek(), Peek::Nil) && slots.frame().habits().nil_is_absent()
}

impl Arguments for Given<'_, '_> {
    fn counts(&self) -> (usize, usize) {
        (self.slots.as_slice().len() - self.keywords, self.keywords)
    }

    fn keyword_name(&self, keyword: usize) -> &str {
        (self.names)(keyword)
    }

    fn fit(&self, index: usize, ty: &Type) -> Option<Fit> {
        fit(self.slots, index, ty)
    }

    fn is_absent_nil(&self, index: usize) -> bool {
        is_absent_nil(self.slots, index)
    }

    fn type_name(&self, index: usize) -> String {
        let view = self.slots.node(index).map(ValueView::of);
        view.map(|view| view.type_name().to_owned()).unwrap_or_default()
    }
}

/// Where a signature's parameters lie among the slots of a call.
#[derive(Clone, Copy)]
struct Layout {
    positional: usize,
    /// The index of the first keyword-only parameter, and of its slot.
    first_named: usize,
    named: usize,
}

impl Layout {
    #[inline]
    fn new(signature: &Signature, count: usize, has_keywords: bool) -> Self {
        let positional = signature.positional().len();
        let first_named = positional + usize::from(signature.rest().is_some());
        Self {
            positional,
            first_named,
            named: if has_keywords { count.max(positional) } else { count },
        }
    }

    #[inline]
    fn slot_of(self, param: usize) -> usize {
        param.checked_sub(self.first_named).map_or(param, |nth| self.named + nth)
    }

    #[inline]
    fn param_of(self, slot: usize) -> usize {
        slot.checked_sub(self.named).map_or(slot.min(self.positional), |nth| self.first_named + nth)
    }
}

impl Overloads {
    /// Chooses the overload, lays its arguments out and runs it.
    #[inline(never)]
    pub(super) fn bind_and_run<'o>(
        &'o self,
        mut slots: Slots<'_>,
        (names, keywords): (Names<'_>, usize),
        aim: &dyn Fn(&'o Target),
    ) -> Result<Outcome> {
        let count = slots.as_slice().len() - keywords;
        if load_handles(&mut slots, count)? && keywords == 0 {
            if let Some(pattern) = self.patterns().iter().find(|it| it.matches(&slots)) {
                aim(pattern.target());
                return Ok(pattern.run(slots, count));
            }
        }
        let given = Given { slots: &slots, names: &|nth| names(nth), keywords };
        let pattern = match self.patterns() {
            [only] => only,
            patterns => &patterns[self.select(&given)?],
        };
        aim(pattern.target());
        let signature = pattern.entry().signature();
        let layout = Layout::new(signature, count, keywords > 0);
        let miss = || self.explain_misses(&given);
        let arranged = arrange(signature, layout, &given).ok_or_else(miss)?;
        let is_plain =
            check(pattern, layout, arranged.as_ref().unwrap_or(&slots)).ok_or_else(miss)?;
        let mut slots = arranged.unwrap_or(slots);
        // Only once all the types are known to fit may a value be refused.
        for index in 0..if is_plain { 0 } else { slots.as_slice().len() } {
            let (at, slot) = (layout.param_of(index), &slots.as_slice()[index]);
            if !slot.is_absent() && !pattern.takes()[at].has(slot.peek(), || slots.frame().habits())
            {
                let param = &signature.params()[at];
                let blamed = if param.is_rest() { index } else { at };
                prepare(&mut slots, index, param).map_err(|error| error.at_param(blamed, param))?;
            }
        }
        Ok(pattern.run(slots, layout.named))
    }
}

/// Reads what only the VM can, and tells whether there was any.
#[inline]
fn load_handles(slots: &mut Slots<'_>, count: usize) -> Result<bool> {
    let is_handle =
        |slots: &Slots<'_>, at: usize| matches!(slots.as_slice()[at].peek(), Peek::Handle);
    let mut has_handles = false;
    for index in 0..slots.as_slice().len() {
        if is_handle(slots, index) {
            let position = if index < count { index + 1 } else { 0 };
            slots.change(index, |loaded| Ok(loaded)).map_err(|error| error.at(position))?;
            has_handles = true;
        }
    }
    Ok(has_handles)
}

/// Moves any keywords to the slots of their parameters. `None` means that the arguments do not bind.
#[inline]
fn arrange<'a>(
    signature: &Signature,
    layout: Layout,
    given: &Given<'_, 'a>,
) -> Option<Option<Slots<'a>>> {
    let (count, keywords) = given.counts();
    if signature.max_args().is_some_and(|most| count > most) {
        return None;
    }
    if keywords == 0 {
        let is_whole =
            count >= signature.min_args() && signature.required_keywords().next().is_none();
        return is_whole.then_some(None);
    }
    let place = |nth| Some(layout.slot_of(signature.keyword(given.keyword_name(nth))?.0));
    given.slots.arranged(count, layout.slot_of(signature.params().len()), place).map(Some)
}

/// Whether the arguments can be read as they are. `None` means that one is missing or does not fit.
#[inline]
fn check(pattern: &Pattern, layout: Layout, slots: &Slots<'_>) -> Option<bool> {
    let mut is_plain = true;
    for (index, slot) in slots.as_slice().iter().enumerate() {
        let at = layout.param_of(index);
        if pattern.takes()[at].has(slot.peek(), || slots.frame().habits()) {
            continue;
        }
        let param = &pattern.entry().signature().params()[at];
        if slot.is_absent() {
            param.has_default().then_some(())?;
        } else {
            let is_left_out = param.has_default() && is_absent_nil(slots, index);
            (is_left_out || fit(slots, index, &param.ty()).is_some()).then_some(())?;
            is_plain = false;
        }
    }
    Some(is_plain)
}

/// Makes an argument that fits its parameter ready for the wrapper.
fn prepare(slots: &mut Slots<'_>, index: usize, param: &Param) -> Result<()> {
    let mut ty = param.ty();
    if param.has_default() && is_absent_nil(slots, index) && fit(slots, index, &ty).is_none() {
        slots.leave_out(index);
        return Ok(());
    }
    let is_nil = matches!(slots.as_slice()[index].peek(), Peek::Nil);
    if !param.is_read_from_slot() || (is_nil && matches!(ty, Type::Optional(_))) {
        return Ok(());
    }
    while let Type::Optional(inner) = ty {
        ty = *inner;
    }
    slots.change(index, |node| {
        let mut value = ValueView::of(node).coerce(&ty)?;
        if matches!(ty.kind(), Some(Kind::List | Kind::Map | Kind::Function)) {
            value.coerce_in_host(&ty)?;
        }
        Ok(value.into_node())
    })
}
