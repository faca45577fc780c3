//! How a call starts and ends on the host's side.

use super::make::Values;
use super::{Frame, Habits, HostSide, Items, Outcome, Part, Slot, Slots, Tagged, Target};
use crate::host::unsupported;
use crate::inline_vec::InlineVec;
use crate::{Context, Error, Host, Result, Value};
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit, forget};
use core::ptr;

/// Lets go of all that a frame has kept.
struct Release<'a>(&'a Frame);

impl Drop for Release<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: it is dropped last, and nothing that borrows from the frame is returned past it.
        unsafe { self.0.arena.release() }
    }
}

/// The positional arguments and the keywords.
type Given<'g, V> = (&'g [V], &'g [(&'g str, V)]);

#[inline]
fn with_tagged<V: Host, R>(
    (args, keywords): Given<'_, V>,
    user: impl FnOnce(Tagged<'_, '_, V>) -> R,
) -> R {
    let mut slots = InlineVec::<_, 16>::new();
    slots.extend_from(args, Slot::of);
    slots.extend_from(keywords, |(_, value)| Slot::of(value));
    user(Tagged(&mut slots, PhantomData))
}

impl<V: Host> HostSide<'_, V> {
    /// Runs a call on arguments that are tagged already, and gives its result.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn call_tagged(
        &mut self,
        context: &mut Context,
        target: &Target,
        tagged: Tagged<'_, '_, V>,
        run: impl FnOnce(Slots<'_>) -> Outcome,
    ) -> Result<V> {
        let mut place = MaybeUninit::uninit();
        // SAFETY: the frame is this side's, and all that it is given outlives this function.
        let (frame, slots) = unsafe {
            let frame = Frame::start(&mut place, self, context, (target, Habits::of_host::<V>()));
            (frame, Slots::new(frame, tagged))
        };
        let release = Release(frame);
        let outcome = run(slots);
        forget(release);
        if !frame.arena.is_empty() {
            return self.conclude_and_release(frame, outcome);
        }
        self.conclude(frame, outcome)
    }

    /// Like `call_tagged`, for any arguments. The keywords' slots follow the others. `run` also gets
    /// the way to narrow the target, once it has chosen an overload.
    #[inline]
    pub(crate) fn call<'t>(
        &mut self,
        context: &mut Context,
        target: &'t Target,
        given: Given<'_, V>,
        run: impl FnOnce(Slots<'_>, &dyn Fn(&'t Target)) -> Outcome,
    ) -> Result<V> {
        with_tagged(given, |tagged| {
            self.call_tagged(context, target, tagged, |slots| {
                let frame = slots.whole_frame();
                // SAFETY: `'t` outlasts this function, and so the frame.
                run(slots, &|chosen| frame.target.set(unsafe { &*ptr::from_ref(chosen) }))
            })
        })
    }

    /// Like `call`, for work that gives the host no result.
    #[inline]
    pub(crate) fn enter<R>(
        &mut self,
        context: &mut Context,
        target: &Target,
        args: &[V],
        user: impl FnOnce(Slots<'_>) -> R,
    ) -> R {
        with_tagged((args, &[]), |tagged| {
            // SAFETY: the frame is this side's, and the slots outlive it.
            self.with_frame(context, target, |frame| user(unsafe { Slots::new(frame, tagged) }))
        })
    }

    #[inline]
    fn with_frame<R>(
        &self,
        context: &mut Context,
        target: &Target,
        user: impl FnOnce(&Frame) -> R,
    ) -> R {
        let mut place = MaybeUninit::uninit();
        // SAFETY: all that it is given outlives this function, whose callers borrow `self` alone.
        let frame =
            unsafe { Frame::start(&mut place, self, context, (target, Habits::of_host::<V>())) };
        let _release = Release(frame);
        user(frame)
    }

    /// Copies a plain value into the host.
    pub(crate) fn take_over(
        &mut self,
        context: &mut Context,
        target: &Target,
        value: &Value,
    ) -> Result<V> {
        self.with_frame(context, target, |frame| self.make_apart(frame, Part::Value(value)))
    }

    /// Makes a function and its arguments, for a call that the host itself will run.
    pub(crate) fn make_call(
        &mut self,
        context: &mut Context,
        target: &Target,
        function: &Value,
        args: impl FnOnce(&Frame, &mut dyn FnMut(Items<'_>) -> Result<()>) -> Result<()>,
    ) -> Result<(V, Vec<V>)> {
        self.with_frame(context, target, |frame| {
            let (function, mut made) =
                (self.make_apart(frame, Part::Value(function))?, Values::new());
            args(frame, &mut |items| self.gather(frame, items, usize::MAX, &mut made))?;
            Ok((function, made.take_vec()))
        })
    }

    /// Turns a wrapper's result into the host's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn conclude(&self, frame: &Frame, outcome: Outcome) -> Result<V> {
        // SAFETY: the wrapper has returned, so nothing else is using the VM.
        let vm = || unsafe { &mut **self.vm.get() };
        // Nothing is left to drop in the common cases, which the optimiser would not see.
        let outcome = ManuallyDrop::new(outcome);
        let made = match *outcome {
            Outcome::Int(value) => V::make_int(vm(), value),
            Outcome::Float(bits) => V::make_float(vm(), f64::from_bits(bits)),
            Outcome::Bool(value) => V::make_bool(vm(), value != 0),
            Outcome::Nil => V::make_nil(vm()),
            Outcome::Made => return self.result.take().ok_or_else(no_result),
            _ => return self.conclude_rarely(frame, ManuallyDrop::into_inner(outcome)),
        };
        made.map_err(|error| frame.target().raise(error))
    }

    #[inline(never)]
    fn conclude_and_release(&self, frame: &Frame, outcome: Outcome) -> Result<V> {
        let _release = Release(frame);
        self.conclude(frame, outcome)
    }

    #[cold]
    #[inline(never)]
    fn conclude_rarely(&self, frame: &Frame, outcome: Outcome) -> Result<V> {
        // The wrapper has returned, and with it any loan of the VM.
        frame.gate.set(ptr::from_ref(self).cast());
        let make = |value: &Value| self.make_apart(frame, Part::Value(value));
        let made = match outcome {
            Outcome::Several(list) => {
                (list.iter().map(|item| make(&item)).collect::<Result<Vec<_>>>())
                    .and_then(|items| self.step(frame, |vm| V::make_multi(vm, items.into_iter())))
            }
            Outcome::Plain(value) => make(&value),
            Outcome::Failed(error) => Err(error),
            _ => Err(no_result()),
        };
        made.map_err(|error| frame.target().raise(error))
    }
}

#[cold]
fn no_result() -> Error {
    unsupported("find the result")
}
