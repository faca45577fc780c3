//! The first step of a call: one look at each of the host's values.

use super::Slot;
use crate::host::look;
use crate::{Host, Peek};
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::{ptr, slice};

/// Room on the stack for the slots of all but the longest calls.
pub(crate) struct Room<'v>([MaybeUninit<Slot<'v>>; 16]);

/// The slots of values of the host `V`.
pub(crate) struct Tagged<'r, 'v, V>(pub(super) &'r mut [Slot<'v>], pub(super) PhantomData<&'v V>);

impl<V> Tagged<'_, '_, V> {
    #[inline]
    pub(crate) fn none() -> Self {
        Self(&mut [], PhantomData)
    }
}

impl<'v> Room<'v> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) const fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; 16])
    }

    /// Tags the arguments, if they all fit in and `takes` accepts each by the `next` test.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn tag<V: Host, T: Copy>(
        &mut self,
        args: &'v [V],
        mut next: impl FnMut() -> T,
        takes: impl Fn(T, &Peek<'_>) -> bool,
    ) -> Option<Tagged<'_, 'v, V>> {
        let places = self.0.get_mut(..args.len())?;
        for (place, arg) in places.iter_mut().zip(args) {
            let test = next();
            write(
                place,
                arg,
                #[inline(always)]
                |peek| takes(test, peek),
            )
            .then_some(())?;
        }
        // SAFETY: all of them were just written.
        let slots = unsafe { slice::from_raw_parts_mut(places.as_mut_ptr().cast(), args.len()) };
        Some(Tagged(slots, PhantomData))
    }

    /// Like `tag`, with each test given its index, and no loop.
    /// The optimiser finds each turn too large to unroll.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn tag_few<V: Host, const N: usize>(
        &mut self,
        args: &'v [V; N],
        takes: impl Fn(usize, &Peek<'_>) -> bool,
    ) -> Option<Tagged<'_, 'v, V>> {
        macro_rules! each {
            ($($index:literal)*) => {
                const { assert!(N <= [$($index),*].len()) };
                $(if const { $index < N } {
                    let arg = &args[..][$index];
                    write(&mut self.0[$index], arg, |peek| takes($index, peek)).then_some(())?;
                })*
            };
        }
        each!(0 1 2 3);
        // SAFETY: all of them were just written.
        let slots = unsafe { slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), N) };
        Some(Tagged(slots, PhantomData))
    }

    /// Like `tag_few`, for `len` slots in all. Each keyword's value goes to the one that `place` names,
    /// which must be free, and any others are absent. It also gives a bit for each slot that is not.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn tag_named<V: Host>(
        &mut self,
        (args, keywords): (&'v [V], &'v [(&str, V)]),
        (len, place): (usize, impl Fn(&str) -> Option<usize>),
        takes: impl Fn(usize, &Peek<'_>) -> bool,
    ) -> Option<(Tagged<'_, 'v, V>, u32)> {
        let (places, mut given) = (self.0.get_mut(..len)?, 0_u32);
        places.get_mut(args.len()..)?.fill(MaybeUninit::new(Slot::ABSENT));
        for nth in 0..args.len() + keywords.len() {
            let (index, value) = match args.get(nth) {
                Some(value) => (nth, value),
                None => {
                    keywords.get(nth - args.len()).and_then(|it| Some((place(it.0)?, &it.1)))?
                }
            };
            let is_taken = write(
                places.get_mut(index)?,
                value,
                #[inline(always)]
                |peek| takes(index, peek),
            );
            (is_taken && given & 1 << index == 0).then_some(())?;
            given |= 1 << index;
        }
        // SAFETY: those of the arguments were written in the loop, and all others before it.
        let slots = unsafe { slice::from_raw_parts_mut(places.as_mut_ptr().cast(), len) };
        Some((Tagged(slots, PhantomData), given))
    }
}

/// Writes a value's slot and tells whether it is taken. The commonest kinds have an arm each, in
/// which the test is one comparison and only the words that the kind has are stored.
#[cfg_attr(not(debug_assertions), inline(always))]
fn write<'v, V: Host>(
    place: &mut MaybeUninit<Slot<'v>>,
    value: &'v V,
    takes: impl Fn(&Peek<'_>) -> bool,
) -> bool {
    macro_rules! arms {
        ($($kind:ident $(($contents:ident))?),*) => {
            match look(value) {
                $(Peek::$kind $(($contents))? => arms!(@ Peek::$kind $(($contents))?),)*
                other => arms!(@ other),
            }
        };
        (@ $peek:expr) => {{
            if !takes(&$peek) {
                return false;
            }
            place.write(Slot { peek: $peek, host: ptr::from_ref(value).cast() });
            crate::hint::unmerged(());
        }};
    }
    arms!(Nil, Bool(it), Int(it), Float(it), Str(it), Bytes(it), List, Map, Function, Object(it));
    true
}
