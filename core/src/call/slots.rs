//! What passes between a host's generic code and a builtin's wrapper: raw slots in, two registers out.
//!
//! Invariant: when a wrapper runs, each of its first `SLOTS` parameters that has a lane either has
//! its bit in `given` set and its slot written for that lane, or has a default. `Call::direct` and
//! `Call::general` are the only ways to run a wrapper, and each takes the lanes from its definition.
#![allow(unsafe_code, missing_docs)]

use super::fit::exact_float;
use crate::__private::{Definition, Wrapper};
use crate::convert::out_of_range;
use crate::host::whole_number;
use crate::meta::Signature;
use crate::view::Frame;
use crate::{Context, Entry, Error, ErrorKind, FromValue, Host, IntoValue, Peek, Result};
use crate::{Scope, Type};
use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::hint::cold_path;
use std::mem::MaybeUninit;

pub(super) const SLOTS: usize = 8;

/// Which field of a slot carries a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// The wrapper asks the frame.
    None,
    Bool,
    Int,
    Float,
    Str,
}

#[derive(Clone, Copy)]
union Slot<'a> {
    bool: bool,
    int: i64,
    float: f64,
    str: &'a str,
}

/// A wrapper's result. Every payload is one word, so that it returns in registers.
pub enum Outcome {
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    Bool(u64),
    Nil,
    /// The frame holds the result.
    Made,
    Failed(Error),
}

impl Outcome {
    #[inline(always)]
    pub(crate) fn into_scalar<V: Host>(self, vm: &mut V::Vm) -> Result<V> {
        match self {
            Self::Int(value) => V::make_int(vm, value),
            Self::Float(bits) => V::make_float(vm, f64::from_bits(bits)),
            Self::Bool(value) => V::make_bool(vm, value != 0),
            Self::Nil | Self::Made => V::make_nil(vm),
            Self::Failed(error) => {
                cold_path();
                Err(error)
            }
        }
    }
}

/// When an integer may fill a float's slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Widen {
    Never,
    OnFloatHosts,
    Exact,
    Nearest,
}

/// A wrapper, with the lanes of its leading parameters as one bit each. The rest are strings.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    wrapper: Wrapper,
    /// Bit `n` is set if a call may give `n` arguments.
    counts: u32,
    ints: u8,
    floats: u8,
    bools: u8,
    widen: Widen,
    needs_frame: bool,
}

impl Lanes {
    pub(super) const NEVER: Self = Self {
        wrapper: |_| Outcome::Nil,
        counts: 0,
        ints: 0,
        floats: 0,
        bools: 0,
        widen: Widen::Never,
        needs_frame: false,
    };

    /// The lanes of an overload, unless a required parameter has none.
    pub(super) fn of(signature: &Signature, definition: &Definition) -> Option<Self> {
        let lanes = signature.positional().iter().map(|param| param.lane());
        let lanes = lanes.take(SLOTS).take_while(|lane| *lane != Lane::None);
        let most = lanes.clone().count();
        let bits =
            |wanted| lanes.clone().zip(0..).map(|(lane, i)| u8::from(lane == wanted) << i).sum();
        let is_covered = signature.params()[most..].iter().all(|param| !param.is_required());
        is_covered.then(|| Self {
            wrapper: definition.wrapper,
            counts: (signature.min_args()..=most).map(|count| 1 << count).sum(),
            ints: bits(Lane::Int),
            floats: bits(Lane::Float),
            bools: bits(Lane::Bool),
            widen: Widen::Never,
            needs_frame: !definition.returns.is_scalar,
        })
    }

    pub(super) fn with_widen(self, widen: Widen) -> Self {
        Self { widen, ..self }
    }

    pub(super) fn widens(&self) -> bool {
        self.widen != Widen::Never
    }

    #[inline]
    pub(super) fn needs_frame(&self) -> bool {
        self.needs_frame
    }

    #[inline(always)]
    fn read<'a, V: Host>(
        &self,
        index: usize,
        arg: &'a V,
        slot: &mut MaybeUninit<Slot<'a>>,
    ) -> Option<()> {
        let bit = 1 << index;
        let slot = slot.as_mut_ptr();
        // Writing one field, and not the whole union, keeps each store to one word.
        macro_rules! write {
            ($field:ident = $value:expr) => {{
                let value = $value;
                // SAFETY: the pointer comes from a `&mut`, and writing a union field reads nothing.
                unsafe { (*slot).$field = value }
            }};
        }
        if self.ints & bit != 0 {
            write!(
                int = match arg.as_int() {
                    None if V::FLOATS_ONLY => whole_number(arg.as_float()?)?,
                    int => int?,
                }
            );
        } else if self.floats & bit != 0 {
            write!(
                float = match arg.as_float() {
                    Some(x) if V::FLOATS_ONLY && !self.widens() && whole_number(x).is_some() =>
                        return None,
                    Some(x) => x,
                    None => self.widen_int(arg.as_int()?, V::FLOATS_ONLY)?,
                }
            );
        } else {
            match arg.peek() {
                Peek::Str(text) if self.bools & bit == 0 => write!(str = text),
                Peek::Bool(value) if self.bools & bit != 0 => write!(bool = value),
                _ => return None,
            }
        }
        Some(())
    }

    #[inline(always)]
    fn widen_int(&self, int: i64, floats_only: bool) -> Option<f64> {
        let least = if floats_only { Widen::OnFloatHosts } else { Widen::Exact };
        if (self.widen as u8) < least as u8 {
            return None;
        }
        exact_float(int).or((self.widen == Widen::Nearest).then_some(int as f64))
    }
}

/// How a wrapper reaches state and the host.
pub(crate) enum Link<'a> {
    Direct(&'a mut Context, Option<&'a Lent<'a>>),
    Framed(&'a dyn Frame),
}

/// A host's VM, lent for one direct call.
pub(crate) struct Lent<'a> {
    pub(crate) type_id: TypeId,
    pub(crate) vm: RefCell<&'a mut dyn Any>,
}

impl<'a> Lent<'a> {
    #[inline(always)]
    pub(super) fn new(vm: &'a mut dyn Any) -> Self {
        Self { type_id: (*vm).type_id(), vm: RefCell::new(vm) }
    }
}

/// One call, as a wrapper sees it.
pub struct Call<'a> {
    slots: [MaybeUninit<Slot<'a>>; SLOTS],
    given: u32,
    pub(crate) link: Link<'a>,
}

impl<'a> Call<'a> {
    #[inline(always)]
    pub(super) fn new(link: Link<'a>) -> Self {
        Self { slots: [MaybeUninit::uninit(); SLOTS], given: 0, link }
    }

    /// Runs the wrapper if the arguments match its lanes.
    #[inline(always)]
    pub(super) fn direct<V: Host>(&mut self, lanes: &Lanes, args: &'a [V]) -> Option<Outcome> {
        if args.len() > SLOTS || lanes.counts >> args.len() & 1 == 0 {
            return None;
        }
        for (index, (arg, slot)) in args.iter().zip(&mut self.slots).enumerate() {
            lanes.read(index, arg, slot)?;
        }
        self.given = (1 << args.len()) - 1;
        Some((lanes.wrapper)(self))
    }

    /// Runs an overload on the arguments that `frame` has bound to it.
    pub(super) fn general(entry: &Entry, frame: &'a dyn Frame) -> Result<Outcome> {
        let mut call = Self::new(Link::Framed(frame));
        let params = entry.signature().params().iter().take(SLOTS).enumerate();
        for (index, param) in params.filter(|(_, param)| param.lane() != Lane::None) {
            let Some(arg) = frame.argument(index)? else {
                if param.is_required() { return Err(missing()) } else { continue }
            };
            call.slots[index].write(match param.lane() {
                Lane::Bool => Slot { bool: arg.get()? },
                Lane::Int => Slot { int: arg.get()? },
                Lane::Float => Slot { float: arg.get()? },
                Lane::Str | Lane::None => Slot { str: arg.get()? },
            });
            call.given |= 1 << index;
        }
        Ok((entry.definition().wrapper)(&mut call))
    }

    #[inline]
    pub(crate) fn frame(&self) -> Option<&'a dyn Frame> {
        if let Link::Framed(frame) = self.link { Some(frame) } else { None }
    }

    /// Reads a required argument.
    ///
    /// # Safety
    ///
    /// The running wrapper's definition must list a required `T` at `index`.
    #[inline]
    pub(crate) unsafe fn required<T: FromValue<'a>>(&self, index: usize) -> Result<T> {
        if matches!(T::__LANE, Lane::None) || index >= SLOTS {
            return self.ask_frame(index)?.ok_or_else(missing);
        }
        // SAFETY: by the invariant, the slot was written for this lane.
        let peek = unsafe {
            let slot = self.slots[index].as_ptr();
            match T::__LANE {
                Lane::Bool => Peek::Bool((*slot).bool),
                Lane::Int => Peek::Int((*slot).int),
                Lane::Float => Peek::Float((*slot).float),
                Lane::Str | Lane::None => Peek::Str((*slot).str),
            }
        };
        T::__from_lane(peek).ok_or_else(|| self.refuse(index, const { &T::TYPE }, peek))
    }

    /// Reads an argument that may be left out.
    ///
    /// # Safety
    ///
    /// The running wrapper's definition must list a `T` at `index`.
    #[inline]
    pub unsafe fn optional<T: FromValue<'a>>(&self, index: usize) -> Result<Option<T>> {
        if matches!(T::__LANE, Lane::None) || index >= SLOTS {
            return self.ask_frame(index);
        }
        // SAFETY: the bit says that the slot was written, and the caller vouches for its lane.
        (self.given >> index & 1 == 1).then(|| unsafe { self.required(index) }).transpose()
    }

    fn ask_frame<T: FromValue<'a>>(&self, index: usize) -> Result<Option<T>> {
        let Some(frame) = self.frame() else { return Ok(None) };
        frame.argument(index)?.map(|arg| arg.get()).transpose()
    }

    #[cold]
    fn refuse(&self, index: usize, ty: &Type, found: Peek<'_>) -> Error {
        let error = out_of_range(ty, found);
        match self.frame().and_then(Frame::signature) {
            Some(signature) => error.at_param(index, &signature.params()[index]),
            None => error.at(index + 1),
        }
    }

    pub(crate) fn finish(&self, result: impl IntoValue) -> Outcome {
        self.store(|frame| frame.finish(result.into_value(Scope::new(frame))?))
    }

    pub(crate) fn finish_str(&self, result: &str) -> Outcome {
        self.store(|frame| frame.finish_str(result))
    }

    #[inline]
    fn store(&self, store: impl FnOnce(&'a dyn Frame) -> Result<()>) -> Outcome {
        let stored = self.frame().ok_or_else(missing).and_then(store);
        stored.map_or_else(Outcome::Failed, |()| Outcome::Made)
    }
}

/// Binding rules this out, but an error is a better guard than a panic.
#[cold]
fn missing() -> Error {
    Error::new(ErrorKind::Arity, "an argument is missing")
}
