//! How arguments pass from a host's generic code to a builtin's wrapper: in raw slots.
//!
//! Invariant: each of a running wrapper's first `SLOTS` parameters that has a lane either has its
//! bit in `given` set and its slot written for that lane, or has a default. Only `Filled::run` and
//! `Slots::run_general` run a wrapper, with lanes taken from the wrapper's own definition.
#![allow(unsafe_code)]

use super::lanes::{Lane, Lanes, SLOTS, Widening};
use super::outcome::Outcome;
use crate::__private::Wrapper;
use crate::convert::out_of_range;
use crate::view::Frame;
use crate::{Context, Entry, Error, ErrorKind, FromValue, Host, IntoValue, Object, Peek, Result};
use crate::{Scope, Type};
use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::mem::MaybeUninit;

/// The bit of `given` that says that the link is written.
const LINKED: u32 = 1 << SLOTS;

#[derive(Clone, Copy)]
union Slot<'a> {
    /// An integer, a float or a truth value.
    bits: u64,
    str: &'a str,
    object: &'a Object,
}

/// The way from a wrapper to its host, where it may need one.
#[derive(Clone, Copy)]
pub(crate) enum Link<'a> {
    /// A VM lent for a direct call.
    Vm(TypeId, &'a RefCell<&'a mut dyn Any>),
    Frame(&'a dyn Frame),
}

/// The memory of a call. It is one `MaybeUninit` so that the optimiser does not zero it.
pub(super) struct Slots<'a>(MaybeUninit<Fields<'a>>);

struct Fields<'a> {
    slots: [Slot<'a>; SLOTS],
    link: Link<'a>,
}

/// Slots that hold the arguments for a wrapper.
pub(super) struct Filled<'s, 'a> {
    slots: &'s mut Slots<'a>,
    given: u32,
    wrapper: &'s Wrapper,
}

impl<'a> Slots<'a> {
    #[inline(always)]
    pub(super) const fn new() -> Self {
        Self(MaybeUninit::uninit())
    }

    // Writing one field, and not the whole union, keeps a number's store to one word.
    #[inline(always)]
    fn write_bits(&mut self, index: usize, bits: u64) {
        // SAFETY: the pointer comes from a `&mut`, and assigning to a union field reads nothing.
        unsafe { (*self.0.as_mut_ptr()).slots[index].bits = bits }
    }

    #[inline(always)]
    fn write_str(&mut self, index: usize, text: &'a str) {
        // SAFETY: as in `write_bits`.
        unsafe { (*self.0.as_mut_ptr()).slots[index].str = text }
    }

    #[inline(always)]
    fn write_object(&mut self, index: usize, object: &'a Object) {
        // SAFETY: as in `write_bits`.
        unsafe { (*self.0.as_mut_ptr()).slots[index].object = object }
    }

    #[inline(always)]
    fn write_link(&mut self, link: Link<'a>) {
        // SAFETY: the pointer comes from a `&mut`, and a `Copy` field has no old value to drop.
        unsafe { (*self.0.as_mut_ptr()).link = link }
    }

    /// Reads the arguments, if they match the lanes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn fill<'s, V: Host>(
        &'s mut self,
        lanes: &'s Lanes,
        args: &'a [V],
    ) -> Option<Filled<'s, 'a>> {
        if args.len() != lanes.as_slice().len() {
            return None;
        }
        for (index, (lane, arg)) in lanes.as_slice().iter().zip(args).enumerate() {
            self.read(&lanes.widening(), index, *lane, arg)?;
        }
        Some(Filled { slots: self, given: (1 << args.len()) - 1, wrapper: lanes.wrapper() })
    }

    /// Like `fill`, for lanes that are known at compile time.
    ///
    /// # Safety
    ///
    /// `wrapper` and `lanes` must be those of one `Lanes`, and there must be `N` arguments.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn fill_as<'s, V: Host, const N: usize>(
        &'s mut self,
        wrapper: &'s Wrapper,
        lanes: [Lane; N],
        widening: &Widening,
        args: &'a [V],
    ) -> Option<Filled<'s, 'a>> {
        // SAFETY: the caller vouches for the count.
        let args: &[V; N] = unsafe { args.try_into().unwrap_unchecked() };
        for index in 0..N {
            self.read(widening, index, lanes[index], &args[index])?;
        }
        Some(Filled { slots: self, given: (1 << N) - 1, wrapper })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<V: Host>(
        &mut self,
        widening: &Widening,
        index: usize,
        lane: Lane,
        arg: &'a V,
    ) -> Option<()> {
        match lane {
            Lane::Int => self.write_bits(index, widening.int(arg)? as u64),
            Lane::Float => self.write_bits(index, widening.float(arg)?.to_bits()),
            _ => match (lane, arg.peek()) {
                (Lane::Str, Peek::Str(text)) => self.write_str(index, text),
                (Lane::Bool, Peek::Bool(value)) => self.write_bits(index, value.into()),
                (Lane::Object, Peek::Object(object)) => self.write_object(index, object),
                _ => return None,
            },
        }
        Some(())
    }

    /// Runs an overload on the arguments that `frame` has bound to it.
    pub(super) fn run_general(entry: &Entry, frame: &'a dyn Frame) -> Result<Outcome> {
        let (mut slots, mut given) = (Self::new(), LINKED);
        slots.write_link(Link::Frame(frame));
        let params = entry.signature().params().iter().take(SLOTS).enumerate();
        for (index, param) in params.filter(|(_, param)| param.lane() != Lane::None) {
            let Some(arg) = frame.argument(index)? else {
                if param.is_required() { return Err(missing()) } else { continue }
            };
            match param.lane() {
                Lane::Int => slots.write_bits(index, arg.get::<i64>()? as u64),
                Lane::Float => slots.write_bits(index, arg.get::<f64>()?.to_bits()),
                Lane::Bool => slots.write_bits(index, arg.get::<bool>()?.into()),
                Lane::Object => slots.write_object(index, arg.into_object(&param.ty())?),
                Lane::Str | Lane::None => slots.write_str(index, arg.get()?),
            }
            given |= 1 << index;
        }
        Ok((entry.definition().wrapper)(Call { slots: &slots, given }, None))
    }
}

impl<'a> Filled<'_, 'a> {
    /// With no `context`, the link must be a frame.
    #[inline(always)]
    pub(super) fn run(self, context: Option<&mut Context>, link: Option<Link<'a>>) -> Outcome {
        let Self { slots, mut given, wrapper } = self;
        if let Some(link) = link {
            slots.write_link(link);
            given |= LINKED;
        }
        wrapper(Call { slots, given }, context)
    }
}

/// One call, as a wrapper sees it. It travels in two registers.
#[derive(Clone, Copy)]
pub struct Call<'s, 'a> {
    slots: &'s Slots<'a>,
    given: u32,
}

impl<'a> Call<'_, 'a> {
    #[inline]
    pub(crate) fn link(self) -> Option<Link<'a>> {
        // SAFETY: the bit says that the link was written.
        (self.given & LINKED != 0).then(|| unsafe { (*self.slots.0.as_ptr()).link })
    }

    #[inline]
    pub(crate) fn frame(self) -> Option<&'a dyn Frame> {
        if let Link::Frame(frame) = self.link()? { Some(frame) } else { None }
    }

    /// Reads a required argument.
    ///
    /// # Safety
    ///
    /// The running wrapper's definition must list a required `T` at `index`.
    #[inline]
    pub(crate) unsafe fn required<T: FromValue<'a>>(self, index: usize) -> Result<T, Outcome> {
        if matches!(T::__LANE, Lane::None) || index >= SLOTS {
            return Ok(self.ask_frame(index)?.ok_or_else(missing)?);
        }
        if matches!(T::__LANE, Lane::Object) {
            // SAFETY: by the invariant, the slot was written for this lane.
            let object = unsafe { (*self.slots.0.as_ptr()).slots[index].object };
            let scope = Scope::new(self.frame().ok_or_else(missing)?);
            return Ok(T::__from_object(object, scope).map_err(|error| self.blame(error, index))?);
        }
        // SAFETY: by the invariant, the slot was written for this lane.
        let converted = T::__from_lane(unsafe { self.peek(index, T::__LANE) });
        // SAFETY: as above.
        Ok(converted.ok_or_else(|| unsafe { self.refuse(index, T::__LANE, const { &T::TYPE }) })?)
    }

    /// # Safety
    ///
    /// The slot must be written for this lane.
    #[inline]
    unsafe fn peek(self, index: usize, lane: Lane) -> Peek<'a> {
        // SAFETY: the caller promises that the field read here is written.
        unsafe {
            let slot = &raw const (*self.slots.0.as_ptr()).slots[index];
            match lane {
                Lane::Int => Peek::Int((*slot).bits as i64),
                Lane::Float => Peek::Float(f64::from_bits((*slot).bits)),
                Lane::Bool => Peek::Bool((*slot).bits != 0),
                Lane::Str => Peek::Str((*slot).str),
                Lane::Object | Lane::None => Peek::Nil,
            }
        }
    }

    /// Reads an argument that may be left out.
    ///
    /// # Safety
    ///
    /// The running wrapper's definition must list a `T` at `index`.
    #[inline]
    pub(crate) unsafe fn optional<T: FromValue<'a>>(
        self,
        index: usize,
    ) -> Result<Option<T>, Outcome> {
        if matches!(T::__LANE, Lane::None) || index >= SLOTS {
            return Ok(self.ask_frame(index)?);
        }
        // SAFETY: the bit says that the slot was written, and the caller vouches for its lane.
        (self.given >> index & 1 == 1).then(|| unsafe { self.required(index) }).transpose()
    }

    fn ask_frame<T: FromValue<'a>>(self, index: usize) -> Result<Option<T>> {
        let Some(frame) = self.frame() else { return Ok(None) };
        frame.argument(index)?.map(|arg| arg.into_typed()).transpose()
    }

    /// It reads the slot again, so that a wrapper has nothing to keep for it.
    ///
    /// # Safety
    ///
    /// The slot must be written for this lane.
    #[cold]
    unsafe fn refuse(self, index: usize, lane: Lane, ty: &Type) -> Error {
        // SAFETY: the caller's promise is the one needed.
        self.blame(out_of_range(ty, unsafe { self.peek(index, lane) }), index)
    }

    #[cold]
    fn blame(self, error: Error, index: usize) -> Error {
        match self.frame().and_then(Frame::signature) {
            Some(signature) => error.at_param(index, &signature.params()[index]),
            None => error.at(index + 1),
        }
    }

    pub(crate) fn finish(self, result: impl IntoValue) -> Outcome {
        self.store(|frame| frame.finish(result.into_value(Scope::new(frame))?))
    }

    pub(crate) fn finish_str(self, result: &str) -> Outcome {
        self.store(|frame| frame.finish_str(result))
    }

    #[inline]
    fn store(self, store: impl FnOnce(&'a dyn Frame) -> Result<()>) -> Outcome {
        let stored = self.frame().ok_or_else(missing).and_then(store);
        stored.map_or_else(Outcome::Failed, |()| Outcome::Made)
    }
}

/// Binding rules this out, but an error is a better guard than a panic.
#[cold]
fn missing() -> Error {
    Error::new(ErrorKind::Arity, "an argument is missing")
}
