//! Calls that no pattern takes as they are: those with keywords, handles or coercions, and all
//! that are refused.

use super::overloads::Overloads;
use super::pattern::Pattern;
use super::select::{Arguments, Places, params_of, place};
use crate::fit::{Fit, Shape};
use crate::frame::{Outcome, Slots};
use crate::meta::Param;
use crate::{Peek, Result, Type, ValueView};
use alloc::borrow::ToOwned;
use alloc::string::String;

/// The positional arguments, and then one for each keyword.
struct Given<'s, 'a> {
    slots: &'s mut Slots<'a>,
    keywords: &'s [&'s str],
}

impl<'a> Given<'_, 'a> {
    #[inline]
    fn peek(&self, index: usize) -> &Peek<'a> {
        self.slots.as_slice()[index].peek()
    }

    #[inline]
    fn view(&self, index: usize) -> Result<ValueView<'a>> {
        self.slots.node(index).map(ValueView::of)
    }

    /// Reads what only the VM can, and tells whether there was any.
    #[inline]
    fn load_handles(&mut self) -> Result<bool> {
        let mut has_handles = false;
        for index in 0..self.slots.as_slice().len() {
            if let Peek::Handle = self.peek(index) {
                let position = if index < self.counts().0 { index + 1 } else { 0 };
                let loaded = self.slots.node(index).map_err(|error| error.at(position))?;
                self.slots.replace(index, loaded);
                has_handles = true;
            }
        }
        Ok(has_handles)
    }

    /// Makes an argument that fits its parameter ready for the wrapper.
    fn prepare(&mut self, index: usize, param: &Param) -> Result<()> {
        let mut ty = param.ty();
        if param.has_default() && self.is_absent_nil(index) && self.fit(index, &ty).is_none() {
            self.slots.leave_out(index);
        } else if param.is_read_from_slot() {
            while let Type::Optional(inner) = ty {
                if let Peek::Nil = self.peek(index) {
                    return Ok(());
                }
                ty = *inner;
            }
            let coerced = self.view(index)?.coerce(&ty)?;
            self.slots.replace(index, coerced.into_node());
        }
        Ok(())
    }
}

impl Arguments for Given<'_, '_> {
    #[inline]
    fn counts(&self) -> (usize, usize) {
        (self.slots.as_slice().len() - self.keywords.len(), self.keywords.len())
    }

    #[inline]
    fn keyword_name(&self, keyword: usize) -> &str {
        self.keywords[keyword]
    }

    fn fit(&self, index: usize, ty: &Type) -> Option<Fit> {
        match *self.peek(index) {
            Peek::Handle => {}
            peek if Shape::of_value(peek).is_exactly(ty) => return Some(Fit::Exact),
            _ => {}
        }
        // A handle that cannot be read again is reported when it is converted.
        self.view(index).map_or(Some(Fit::Any), |view| view.fit(ty))
    }

    fn is_absent_nil(&self, index: usize) -> bool {
        matches!(self.peek(index), Peek::Nil) && self.slots.frame().habits().nil_is_absent
    }

    fn type_name(&self, index: usize) -> String {
        self.view(index).map(|view| view.type_name().to_owned()).unwrap_or_default()
    }
}

impl Overloads {
    /// Chooses the overload, lays its arguments out and runs it.
    #[inline(never)]
    pub(super) fn bind_and_run<'o>(
        &'o self,
        slots: &mut Slots<'_>,
        keywords: &[&str],
        chosen: &mut Option<&'o Pattern>,
    ) -> Outcome {
        match self.bind(Given { slots, keywords }, chosen) {
            Ok((pattern, named)) => pattern.run(slots, named),
            Err(error) => Outcome::Failed(error),
        }
    }

    /// Gives the overload, and where the slots of its keyword-only parameters start.
    #[inline]
    fn bind<'o>(
        &'o self,
        mut given: Given<'_, '_>,
        chosen: &mut Option<&'o Pattern>,
    ) -> Result<(&'o Pattern, usize)> {
        let (count, keywords) = given.counts();
        let may_match = given.load_handles()? && keywords == 0;
        if let Some(pattern) = may_match.then(|| self.find(given.slots)).flatten() {
            return Ok((*chosen.insert(pattern), count));
        }
        let pattern = *chosen.insert(match self.patterns() {
            [only] => only,
            patterns => &patterns[self.select(&given)?],
        });
        let (signature, mut places) = (pattern.entry().signature(), Places::new());
        place(signature, &given, &mut places).map_err(|_| self.explain_misses(&given))?;
        let mut unusual = Places::new();
        for (index, at) in params_of(signature, count, &places).enumerate() {
            if !pattern.takes()[at].has(given.peek(index), given.slots) {
                let fit = given.fit_param(index, &signature.params()[at]);
                fit.ok_or_else(|| self.explain_misses(&given))?;
                unusual.push(index);
            }
        }
        // Only once all the types are known to fit may a value be refused.
        let positional = signature.positional().len();
        for &index in unusual.iter() {
            let at = index.checked_sub(count).map_or(index.min(positional), |it| places[it]);
            let param = &signature.params()[at];
            let blamed = if param.is_rest() { index } else { at };
            given.prepare(index, param).map_err(|error| error.at_param(blamed, param))?;
        }
        if keywords == 0 {
            return Ok((pattern, count));
        }
        let first_named = positional + usize::from(signature.rest().is_some());
        let named = count.max(positional);
        let slot_of = |at: &usize| at.checked_sub(first_named).map_or(*at, |nth| named + nth);
        let len = named + signature.params().len() - first_named;
        given.slots.arrange(count, places.iter().map(slot_of), len);
        Ok((pattern, named))
    }
}
