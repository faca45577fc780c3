//! Calls that no pattern takes as they are: those with keywords, handles or coercions, very long
//! ones, and all that are refused.

use super::ending::Ending;
use super::overloads::Overloads;
use super::pattern::Pattern;
use super::select::Arguments;
use crate::fit::Fit;
use crate::frame::{Argument, HostSide, Outcome, Retarget, Slots, SlotsMut, Tagged};
use crate::host::look_in;
use crate::meta::{Param, Signature};
use crate::support::inline_vec::InlineVec;
use crate::{Context, Error, ErrorKind, Host, Peek, Result, Type, ValueView};
use alloc::borrow::ToOwned;
use alloc::string::String;
use core::any::Any;
use core::ops::ControlFlow::{Break, Continue};

/// The positional arguments, and then one for each keyword.
#[derive(Clone, Copy)]
struct Given<'a> {
    slots: Slots<'a>,
    names: &'a dyn Fn(usize) -> &'a str,
    keywords: usize,
}

fn fit(slots: Slots<'_>, index: usize, ty: &Type) -> Option<Fit> {
    // A handle that cannot be read again is reported when it is converted.
    slots.node(index).map_or(Some(Fit::Any), |node| ValueView::of(node).fit(ty))
}

fn is_absent_nil(argument: Argument<'_, '_>) -> bool {
    matches!(argument.peek(), Peek::Nil) && argument.frame().coercions().nil_is_absent()
}

impl Arguments for Given<'_> {
    fn counts(&self) -> (usize, usize) {
        (self.slots.len() - self.keywords, self.keywords)
    }

    fn keyword_name(&self, keyword: usize) -> &str {
        (self.names)(keyword)
    }

    fn fit(&self, index: usize, ty: &Type) -> Option<Fit> {
        fit(self.slots, index, ty)
    }

    fn is_absent_nil(&self, index: usize) -> bool {
        self.slots.get(index).is_some_and(is_absent_nil)
    }

    fn type_name(&self, index: usize) -> String {
        let view = self.slots.node(index).map(ValueView::of);
        view.map(|view| view.type_name().to_owned()).unwrap_or_default()
    }
}

/// Where a signature's parameters lie among the slots of a call.
#[derive(Clone, Copy)]
struct Order {
    positional: usize,
    /// The index of the first keyword-only parameter, and of its slot.
    first_named: usize,
    named: usize,
}

impl Order {
    fn new(signature: &Signature, count: usize, has_keywords: bool) -> Self {
        let positional = signature.positional().len();
        Self {
            positional,
            first_named: positional + usize::from(signature.rest().is_some()),
            named: if has_keywords { count.max(positional) } else { count },
        }
    }

    fn slot_of(self, param: usize) -> usize {
        param.checked_sub(self.first_named).map_or(param, |nth| self.named + nth)
    }

    fn param_of(self, slot: usize) -> usize {
        slot.checked_sub(self.named).map_or(slot.min(self.positional), |nth| self.first_named + nth)
    }
}

/// Why no overload ran to its end.
enum Stop {
    /// None takes the arguments. The error is yet to be worded.
    Missed,
    /// None takes them, as their conversions found out.
    Refused(Error),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Overloads {
    /// Runs any call, or says why it cannot run.
    #[inline(never)]
    pub(crate) fn bind<V: Host, R: Ending<V>>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
        attachment: Option<&dyn Any>,
    ) -> Result<R> {
        if let Some(pattern) = self.borrower_of_heap(vm, args).filter(|_| keywords.is_empty()) {
            let target = (pattern.target(), attachment);
            let run = |slots: Slots<'_>| pattern.run(slots, args.len());
            return R::ran(HostSide::new(vm).call_on_heap(context, target, args, run));
        }
        let mut tagged = InlineVec::<_, 16>::new();
        tagged.extend_from(args, Tagged::of);
        tagged.extend_from(keywords, |(_, value)| Tagged::of(value));
        let target = (self.target(), attachment);
        let ran = HostSide::new(vm).try_call(context, target, &tagged, |slots, retarget| {
            let mut given =
                Given { slots, names: &|nth| keywords[nth].0, keywords: keywords.len() };
            Continue(match (self.choose_and_run(&mut given, retarget), R::MISS) {
                (Ok(outcome), _) => outcome,
                (Err(Stop::Missed | Stop::Refused(_)), Some(miss)) => return Break(miss),
                (Err(Stop::Missed), None) => Outcome::Failed(self.explain_misses(&given)),
                (Err(Stop::Refused(error) | Stop::Failed(error)), _) => Outcome::Failed(error),
            })
        });
        match ran {
            Continue(result) => R::ran(result),
            Break(miss) => Ok(miss),
        }
    }

    /// The overload that is sure to win, if it can borrow some argument from the VM's heap.
    #[inline]
    fn borrower_of_heap<V: Host>(&self, vm: &V::Vm, args: &[V]) -> Option<&Pattern> {
        let is_lent = |arg: &V| matches!(arg.peek_in(vm), Peek::Str(_) | Peek::Bytes(_));
        if !args.iter().any(is_lent) {
            return None;
        }
        let winner = self
            .patterns()
            .iter()
            .find(|it| it.matches_values(args, |at| look_in(&args[at], vm)))?;
        winner.entry().needs_no_vm().then_some(winner)
    }

    /// Chooses the overload, lays its arguments out and runs it.
    fn choose_and_run<'o>(
        &'o self,
        given: &mut Given<'_>,
        retarget: Retarget<'_, 'o>,
    ) -> Result<Outcome, Stop> {
        let (count, keywords) = given.counts();
        if given.slots.iter().any(is_handle) {
            given.slots = load_handles(given.slots, count)?;
        }
        let pattern = match self.patterns() {
            [only] => only,
            all => match all.iter().find(|it| keywords == 0 && it.matches(given.slots)) {
                Some(sure_to_win) => sure_to_win,
                None => return self.run_best(*given, retarget),
            },
        };
        retarget(pattern.target());
        run_chosen(pattern, *given)
    }

    /// Runs the overload that fits best. Where a host cannot tell its own types apart, the conversions
    /// do: an overload that refuses a value for its type gives way to the next best.
    fn run_best<'o>(
        &'o self,
        given: Given<'_>,
        retarget: Retarget<'_, 'o>,
    ) -> Result<Outcome, Stop> {
        let mut index = self.select(&given, &[])?.ok_or(Stop::Missed)?;
        let mut refused = InlineVec::<_, 8>::new();
        loop {
            let pattern = &self.patterns()[index];
            retarget(pattern.target());
            let error = match run_chosen(pattern, given)? {
                Outcome::Refused(error) if refuses_native(pattern.entry().signature(), &error) => {
                    error
                }
                outcome => return Ok(outcome),
            };
            refused.push(index);
            index = match self.select(&given, &refused)? {
                Some(next) => next,
                // If it was the only one that could fit, its own error says more.
                None if refused.len() == 1 => return Err(Stop::Refused(error)),
                None => return Err(Stop::Refused(self.explain_refusals(&given, &refused, &error))),
            };
        }
    }
}

fn run_chosen(pattern: &Pattern, given: Given<'_>) -> Result<Outcome, Stop> {
    let (count, keywords) = given.counts();
    let signature = pattern.entry().signature();
    let order = Order::new(signature, count, keywords > 0);
    let mut slots = arrange(signature, order, &given).ok_or(Stop::Missed)?;
    // Only once all the types are known to fit may a value be refused.
    if !check(pattern, order, slots).ok_or(Stop::Missed)? {
        slots = coerce_all(pattern, order, slots)?;
    }
    Ok(pattern.run(slots, order.named))
}

/// Whether an error says that an argument is not of the native type that its parameter wants.
fn refuses_native(signature: &Signature, error: &Error) -> bool {
    let param = match error.position() {
        Some(position) => signature.param_at(position - 1),
        None => error.parameter().and_then(|name| signature.keyword(name)).map(|it| it.1),
    };
    let is_outside = error.kind() == ErrorKind::Type && error.path().is_empty();
    is_outside && param.is_some_and(|param| param.ty().native().is_some())
}

fn is_handle(argument: Argument<'_, '_>) -> bool {
    matches!(argument.peek(), Peek::Handle)
}

/// Reads what only the VM can.
fn load_handles(slots: Slots<'_>, count: usize) -> Result<Slots<'_>> {
    let mut loaded = slots.copy(slots.len(), slots.len());
    for (index, handle) in slots.iter().enumerate().filter(|(_, it)| is_handle(*it)) {
        let position = if index < count { index + 1 } else { 0 };
        loaded.replace(index, Some(handle.node().map_err(|error| error.at(position))?));
    }
    Ok(loaded.finish())
}

/// Moves any keywords to the slots of their parameters. `None` means that the arguments do not bind.
fn arrange<'a>(signature: &Signature, order: Order, given: &Given<'a>) -> Option<Slots<'a>> {
    let (count, keywords) = given.counts();
    if signature.max_args().is_some_and(|most| count > most) {
        return None;
    }
    if keywords == 0 {
        let is_whole =
            count >= signature.min_args() && signature.required_keywords().next().is_none();
        return is_whole.then_some(given.slots);
    }
    let mut arranged = given.slots.copy(count, order.slot_of(signature.params().len()));
    for nth in 0..keywords {
        let (param, _) = signature.keyword(given.keyword_name(nth))?;
        arranged.fill(order.slot_of(param), given.slots.get(count + nth)?).then_some(())?;
    }
    Some(arranged.finish())
}

/// Whether the arguments can be read as they are. `None` means that one is missing or does not fit.
fn check(pattern: &Pattern, order: Order, slots: Slots<'_>) -> Option<bool> {
    let mut is_plain = true;
    for (index, argument) in slots.iter().enumerate() {
        let at = order.param_of(index);
        if pattern.takes(at, slots, index) {
            continue;
        }
        let param = &pattern.entry().signature().params()[at];
        if argument.is_absent() {
            param.has_default().then_some(())?;
        } else {
            let is_left_out = param.has_default() && is_absent_nil(argument);
            (is_left_out || fit(slots, index, &param.ty()).is_some()).then_some(())?;
            is_plain = false;
        }
    }
    Some(is_plain)
}

/// Makes arguments that fit their parameters ready for the wrapper.
fn coerce_all<'a>(pattern: &Pattern, order: Order, slots: Slots<'a>) -> Result<Slots<'a>> {
    let mut coerced = slots.copy(slots.len(), slots.len());
    for (index, argument) in slots.iter().enumerate() {
        let at = order.param_of(index);
        if !argument.is_absent() && !pattern.takes(at, slots, index) {
            let param = &pattern.entry().signature().params()[at];
            let blamed = if param.is_rest() { index } else { at };
            coerce(slots, index, param, &mut coerced).map_err(|it| it.at_param(blamed, param))?;
        }
    }
    Ok(coerced.finish())
}

fn coerce<'a>(slots: Slots<'a>, index: usize, param: &Param, to: &mut SlotsMut<'a>) -> Result<()> {
    let (mut ty, Some(argument)) = (param.ty(), slots.get(index)) else { return Ok(()) };
    let is_nil = matches!(argument.peek(), Peek::Nil);
    if param.has_default() && is_absent_nil(argument) && fit(slots, index, &ty).is_none() {
        to.replace(index, None);
    } else if param.is_read_from_slot() && !(is_nil && matches!(ty, Type::Optional(_))) {
        while let Type::Optional(inner) = ty {
            ty = *inner;
        }
        to.replace(index, Some(ValueView::of(slots.node(index)?).coerce(&ty)?.into_node()));
    }
    Ok(())
}
