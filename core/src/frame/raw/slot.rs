//! Slots: a host's values, each looked at once, on their way to the builtin's wrapper.

use super::{Frame, HostSide, Node};
use crate::frame::Outcome;
use crate::host::{look, look_in};
use crate::meta::Class;
use crate::support::inline_vec::InlineVec;
use crate::support::platform::QuickMap;
use crate::{Host, Object, ObjectType, Peek, ReadGuard, Result, WriteGuard};
use core::any::Any;
use core::cell::{Cell, RefCell};
use core::hint::black_box;
use core::marker::PhantomData;
use core::mem::{MaybeUninit, transmute};
use core::ops::Deref;
use core::{iter, ptr, slice};

/// What a value is, and where the host keeps it. It owns nothing.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub(super) peek: Peek<'a>,
    /// The host's own value, or null if there is none.
    pub(super) host: *const (),
}

impl<'a> Slot<'a> {
    /// An argument or field that was left out.
    pub(super) const ABSENT: Self = Self::plain(Peek::Handle);

    #[inline]
    pub(super) const fn plain(peek: Peek<'a>) -> Self {
        Self { peek, host: ptr::null() }
    }

    #[inline]
    fn is_absent(&self) -> bool {
        matches!(self.peek, Peek::Handle) && self.host.is_null()
    }
}

/// The slot of a value of the host `V`.
#[repr(transparent)]
pub(crate) struct Tagged<'v, V>(Slot<'v>, PhantomData<&'v V>);

impl<'v, V: Host> Tagged<'v, V> {
    pub(in crate::frame) const ABSENT: Self = Self(Slot::ABSENT, PhantomData);

    #[inline]
    pub(crate) fn of(value: &'v V) -> Self {
        Self::seen(value, look(value))
    }

    #[inline]
    pub(super) fn on_heap(value: &'v V, vm: &'v V::Vm) -> Self {
        Self::seen(value, look_in(value, vm))
    }

    #[inline]
    fn seen(value: &'v V, peek: Peek<'v>) -> Self {
        Self(Slot { peek, host: ptr::from_ref(value).cast() }, PhantomData)
    }

    /// A number or a truth value, without the host's own.
    #[inline]
    pub(in crate::frame) fn scalar(peek: Peek<'static>) -> Self {
        Self(Slot::plain(peek), PhantomData)
    }

    #[inline]
    pub(crate) fn peek(&self) -> Peek<'v> {
        self.0.peek
    }

    #[inline]
    fn untyped(all: &[Self]) -> &[Slot<'v>] {
        // SAFETY: `Tagged` is a transparent wrapper of `Slot`.
        unsafe { slice::from_raw_parts(all.as_ptr().cast(), all.len()) }
    }
}

/// Memory on the stack for up to `N` slots.
pub(crate) struct SlotBuffer<'v, V, const N: usize>([MaybeUninit<Tagged<'v, V>>; N]);

impl<'v, V: Host, const N: usize> SlotBuffer<'v, V, N> {
    #[inline]
    pub(crate) const fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; N])
    }

    /// Tags the arguments, if there is room and a test for each, and each `passes` its own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn tag<T>(
        &mut self,
        args: &'v [V],
        tests: &[T],
        passes: impl Fn(&T, &Peek<'_>, &V) -> bool,
    ) -> Option<&[Tagged<'v, V>]> {
        let (slots, tests) = (self.0.get_mut(..args.len())?, tests.get(..args.len())?);
        // A short buffer needs no loop, but the optimiser finds each turn too large to unroll.
        macro_rules! turns {
            ($($index:expr),*) => {$(
                if $index < args.len() {
                    write(&mut slots[$index], &args[$index], #[inline(always)] |it| passes(&tests[$index], it, &args[$index]))?;
                }
            )*};
        }
        if const { N <= 4 } {
            turns!(0, 1, 2, 3);
        } else {
            for index in 0..args.len() {
                turns!(index);
            }
        }
        // SAFETY: there are as many slots as arguments, and each has had its turn and been written.
        Some(unsafe { slice::from_raw_parts(slots.as_ptr().cast(), slots.len()) })
    }
}

/// Writes a value's slot, if it `passes`. In an arm of its own, a kind's test is one comparison and
/// only the words that it has are stored. The `black_box` keeps the arms from being merged again.
#[cfg_attr(not(debug_assertions), inline(always))]
fn write<'v, V: Host>(
    slot: &mut MaybeUninit<Tagged<'v, V>>,
    value: &'v V,
    passes: impl Fn(&Peek<'_>) -> bool,
) -> Option<()> {
    macro_rules! arms {
        (@ $peek:expr) => {{
            passes(&$peek).then_some(())?;
            slot.write(Tagged::seen(value, $peek));
            black_box(());
        }};
        ($($kind:ident $(($contents:ident))?),*) => {
            match look(value) {
                $(Peek::$kind $(($contents))? => arms!(@ Peek::$kind $(($contents))?),)*
                other => arms!(@ other),
            }
        };
    }
    arms!(Nil, Bool(it), Int(it), Float(it), Str(it), Bytes(it), List, Map, Function, Object(it));
    Some(())
}

/// A call's arguments. The slots and their values last, unchanged, until the call ends.
#[derive(Clone, Copy)]
pub(crate) struct Slots<'a> {
    frame: &'a Frame,
    slots: &'a [Slot<'a>],
}

impl<'a> Slots<'a> {
    /// # Safety
    ///
    /// `V` must be the frame's host type, and `args` must outlive the frame.
    #[inline]
    pub(super) unsafe fn new<V: Host>(frame: &'a Frame, args: &'a [Tagged<'a, V>]) -> Self {
        Self { frame, slots: Tagged::untyped(args) }
    }

    #[inline]
    pub(crate) fn frame(self) -> &'a Frame {
        self.frame
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(crate) fn get(self, index: usize) -> Option<Argument<'a, 'a>> {
        self.slots.get(index).map(|slot| Argument { frame: self.frame, slot })
    }

    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = Argument<'a, 'a>> {
        self.slots.iter().map(move |slot| Argument { frame: self.frame, slot })
    }

    /// The argument at `index`, with its contents if it is a handle. One that is missing is nil.
    #[inline]
    pub(crate) fn node(self, index: usize) -> Result<Node<'a>> {
        match self.slots.get(index) {
            // SAFETY: the slot is this frame's, and lasts unchanged until the call ends.
            Some(slot) if !matches!(slot.peek, Peek::Handle) => unsafe {
                Ok(Node::lent(self.frame, slot))
            },
            _ => Elements { frame: self.frame, slots: self.slots }.node(index),
        }
    }

    /// Starts a new row of `len` slots: the first `kept` of these, and then absent ones.
    #[inline]
    pub(crate) fn copy(self, kept: usize, len: usize) -> SlotsMut<'a> {
        let slots = self.frame.arena.repeat(Slot::ABSENT, len);
        slots.iter_mut().zip(&self.slots[..kept]).for_each(|(new, old)| *new = *old);
        SlotsMut { frame: self.frame, slots }
    }

    /// Runs a wrapper. The slots from `named` on are for its keyword-only parameters.
    #[inline]
    pub(crate) fn run(self, wrapper: impl FnOnce(Call<'_>) -> Outcome, named: usize) -> Outcome {
        let (running, named) = (&self.frame.arguments, named.min(self.slots.len()));
        running.first.set(self.slots.as_ptr().cast());
        running.positional.set(named);
        running.named.set(self.slots.len() - named);
        wrapper(Call(self.frame))
    }
}

/// A row of slots in the arena, while it is being laid out. Nothing can borrow from it yet.
pub(crate) struct SlotsMut<'a> {
    frame: &'a Frame,
    slots: &'a mut [Slot<'a>],
}

impl<'a> SlotsMut<'a> {
    /// Puts an argument in an absent slot, and tells whether there was one at `index`.
    #[inline]
    pub(crate) fn fill(&mut self, index: usize, argument: Argument<'_, 'a>) -> bool {
        assert!(ptr::eq(self.frame, argument.frame), "a slot belongs to one frame");
        let free = self.slots.get_mut(index).filter(|slot| slot.is_absent());
        free.map(|slot| *slot = *argument.slot).is_some()
    }

    /// Replaces an argument, or with `None` leaves it out. A list, map or function that the host
    /// does not have changes nothing, since a slot cannot hold it.
    pub(crate) fn replace(&mut self, index: usize, value: Option<Node<'a>>) {
        let Some(node) = value else { return self.slots[index] = Slot::ABSENT };
        let needs_host = matches!(node.peek(), Peek::List | Peek::Map | Peek::Function);
        if ptr::eq(node.frame(), self.frame) && (node.is_in_host() || !needs_host) {
            self.slots[index] = node.into_slot();
        }
    }

    #[inline]
    pub(crate) fn finish(self) -> Slots<'a> {
        Slots { frame: self.frame, slots: self.slots }
    }
}

/// What `#[builtin]` generates: it reads the arguments, runs the function and gives the result.
pub type Wrapper = fn(Call<'_>) -> Outcome;

/// One call, as its wrapper sees it.
#[derive(Clone, Copy)]
pub struct Call<'a>(&'a Frame);

/// The arguments of the running wrapper: the positional ones, and then the keyword-only ones.
pub(super) struct Running {
    first: Cell<*const Slot<'static>>,
    positional: Cell<usize>,
    named: Cell<usize>,
}

impl Running {
    #[inline]
    pub(super) const fn new() -> Self {
        Self { first: Cell::new(ptr::dangling()), positional: Cell::new(0), named: Cell::new(0) }
    }
}

impl<'a> Call<'a> {
    #[inline]
    pub(crate) fn of(frame: &'a Frame) -> Self {
        Self(frame)
    }

    #[inline]
    pub(crate) fn frame(self) -> &'a Frame {
        self.0
    }

    /// The keyword-only arguments, or the positional ones.
    #[inline]
    pub(crate) fn slots(self, are_named: bool) -> Slots<'a> {
        let Running { first, positional, named } = &self.0.arguments;
        let (skipped, len) = if are_named { (positional.get(), named) } else { (0, positional) };
        // SAFETY: both counts are zero, or `Slots::run` has split one row of this frame's into them.
        let slots = unsafe { slice::from_raw_parts(first.get().add(skipped).cast(), len.get()) };
        Slots { frame: self.0, slots }
    }
}

/// A value that lasts until the call ends, in a slot that lasts for `'s`.
#[derive(Clone, Copy)]
pub struct Argument<'s, 'a> {
    pub(super) frame: &'a Frame,
    pub(super) slot: &'s Slot<'a>,
}

impl<'s, 'a> Argument<'s, 'a> {
    #[inline]
    pub(crate) fn frame(self) -> &'a Frame {
        self.frame
    }

    #[inline]
    pub(crate) fn peek(self) -> &'s Peek<'a> {
        &self.slot.peek
    }

    #[inline]
    pub(crate) fn is_absent(self) -> bool {
        self.slot.is_absent()
    }

    pub(crate) fn node(self) -> Result<Node<'a>> {
        Elements { frame: self.frame, slots: slice::from_ref(self.slot) }.node(0)
    }

    /// Borrows the object until the call ends. `None` means that this is no object.
    #[inline]
    pub(crate) fn borrow<T: ObjectType, E>(
        self,
        take: impl FnOnce(&Object) -> Result<ReadGuard<'_, T>, E>,
    ) -> Option<Result<&'a T, E>> {
        let Peek::Object(object) = self.slot.peek else { return None };
        // SAFETY: `take` works for any lifetime, so its guard borrows from the object alone.
        Some(take(object).map(|guard| &**unsafe { self.keep_loan(guard) }))
    }

    #[inline]
    pub(crate) fn borrow_mut<T: ObjectType, E>(
        self,
        take: impl FnOnce(&Object) -> Result<WriteGuard<'_, T>, E>,
    ) -> Option<Result<&'a mut T, E>> {
        let Peek::Object(object) = self.slot.peek else { return None };
        // SAFETY: `take` works for any lifetime, so its guard borrows from the object alone.
        Some(take(object).map(|guard| &mut **unsafe { self.keep_loan(guard) }))
    }

    /// # Safety
    ///
    /// The guard must borrow nothing but this argument's object.
    #[inline]
    unsafe fn keep_loan<G: Deref<Target: Sized>>(self, guard: G) -> &'a mut G {
        let Frame { loans, arena, .. } = self.frame;
        let (address, older) = (ptr::from_ref(&*guard).addr(), loans.0.get());
        let index = Cell::new(older.and_then(|older| older.index.get()));
        // SAFETY: the object outlives the arena or was kept in it earlier, so it outlives both the
        // guard and the loan, which is reached only through the frame.
        unsafe {
            let lender = transmute::<Slot<'a>, Slot<'static>>(*self.slot);
            let (loan, guard) = arena.keep((Loan { lender, address, older, index }, guard));
            loans.0.set(Some(&*ptr::from_ref(loan)));
            guard
        }
    }
}

/// The items of a tuple, the fields of a record or the two halves of a map's entry. The values are
/// lent only for `'e`.
#[derive(Clone, Copy)]
pub(crate) struct Elements<'e, 'a> {
    frame: &'a Frame,
    slots: &'e [Slot<'e>],
}

impl<'e, 'a> Elements<'e, 'a> {
    #[inline]
    pub(crate) fn frame(self) -> &'a Frame {
        self.frame
    }

    /// `None` for a field that the map lacks.
    #[inline]
    pub(crate) fn peek(self, index: usize) -> Option<&'e Peek<'e>> {
        self.slots.get(index).filter(|slot| !slot.is_absent()).map(|slot| &slot.peek)
    }

    /// The element as a value that outlasts `'e`. One that is missing is nil.
    pub(crate) fn node(self, index: usize) -> Result<Node<'a>> {
        match self.slots.get(index).unwrap_or(&Slot::ABSENT) {
            slot if slot.host.is_null() => Ok(Node::scalar(self.frame, slot.peek)),
            _ => self.frame.bridge.hold(self, index),
        }
    }
}

impl<V: Host> HostSide<'_, V> {
    #[inline]
    pub(in crate::frame) fn elements<'e, 'a>(
        &self,
        frame: &'a Frame,
        tagged: &'e [Tagged<'e, V>],
    ) -> Elements<'e, 'a> {
        assert!(self.owns(frame), "a frame has one side");
        Elements { frame, slots: Tagged::untyped(tagged) }
    }

    /// The host's own value, if the element is one and belongs to this call.
    #[inline]
    pub(in crate::frame) fn element<'e>(&self, all: Elements<'e, '_>, at: usize) -> Option<&'e V> {
        let slot = all.slots.get(at).filter(|_| self.owns(all.frame))?;
        // SAFETY: the frame is this side's, so the pointer is null or to a `V` that is lent for `'e`.
        unsafe { slot.host.cast::<V>().as_ref() }
    }

    /// Keeps the values that `read` gives until the call ends, and shows each to `visit`.
    #[inline]
    pub(in crate::frame) fn keep_each<'a>(
        &self,
        frame: &'a Frame,
        read: impl FnOnce(&mut InlineVec<V, 8>) -> Result<()>,
        mut visit: impl FnMut(Argument<'_, 'a>) -> Result<()>,
    ) -> Result<()> {
        assert!(self.owns(frame), "a frame has one side");
        // SAFETY: `V` is the side's type, so all that a `V` borrows outlives the frame.
        let values = unsafe { frame.arena.keep(InlineVec::new()) };
        read(values)?;
        for value in values.iter() {
            // SAFETY: the arena keeps the value, and nothing can change or move it from now on.
            let slot = unsafe { transmute::<Slot<'_>, Slot<'a>>(Tagged::of(value).0) };
            visit(Argument { frame, slot: &slot })?;
        }
        Ok(())
    }
}

/// A wrapper's own borrow of an object, which is cheaper than a loan that the frame keeps.
#[derive(Default)]
pub struct Guard<'a>(Option<ReadGuard<'a, dyn Any>>, Option<WriteGuard<'a, dyn Any>>);

impl<'a> Guard<'a> {
    #[inline]
    pub const fn new() -> Self {
        Self(None, None)
    }

    #[inline]
    pub(crate) fn keep<T: Any>(&mut self, guard: ReadGuard<'a, T>) -> Option<&T> {
        self.0.insert(ReadGuard::map(guard, |it| it as &dyn Any)).downcast_ref()
    }

    #[inline]
    pub(crate) fn keep_mut<T: Any>(&mut self, guard: WriteGuard<'a, T>) -> Option<&mut T> {
        self.1.insert(WriteGuard::map(guard, |it| it as &mut dyn Any)).downcast_mut()
    }
}

/// The objects that a call has borrowed until it ends, newest first. All of it lies in the arena.
#[derive(Default)]
pub(super) struct Loans(Cell<Option<&'static Loan>>);

struct Loan {
    lender: Slot<'static>,
    /// That of the value lent.
    address: usize,
    older: Option<&'static Loan>,
    /// Made only when a long list is searched, so that giving back many objects is not quadratic.
    /// Each loan hands it on to the next.
    index: Cell<Option<&'static RefCell<LoanIndex>>>,
}

#[derive(Default)]
struct LoanIndex {
    by_address: QuickMap<usize, &'static Loan>,
    newest: Option<&'static Loan>,
}

impl Frame {
    /// The object that this call borrowed `value` from.
    #[inline]
    pub(crate) fn lender_of<T>(&self, value: &T, class: &Class) -> Option<Node<'_>> {
        let lends = |slot: &&Slot<'_>| matches!(slot.peek, Peek::Object(object) if object.holds(value) && object.class() == class);
        let lender = self.loan_at(ptr::from_ref(value).addr(), class).or_else(|| {
            // A wrapper has a `Guard` for each parameter at most, however long its `Rest` is.
            let params = self.entry().map_or(0, |entry| entry.signature().params().len());
            let find =
                |are_named| Call(self).slots(are_named).slots.iter().take(params).find(lends);
            find(false).or_else(|| find(true))
        })?;
        // SAFETY: the slot is an argument's or a loan's. Both are this frame's, and last unchanged
        // until the call ends.
        Some(unsafe { Node::lent(self, lender) })
    }

    #[inline]
    fn loan_at(&self, address: usize, class: &Class) -> Option<&Slot<'_>> {
        const SHORT: usize = 16;
        let is_it = |loan: &&Loan| {
            loan.address == address
                && matches!(loan.lender.peek, Peek::Object(object) if object.class() == class)
        };
        let mut loans = self.loans();
        let loan = match loans.by_ref().take(SHORT).find(is_it) {
            Some(loan) => loan,
            None => loans.next().and_then(|_| self.look_up(address)).filter(is_it)?,
        };
        Some(&loan.lender)
    }

    fn loans(&self) -> impl Iterator<Item = &'static Loan> + use<> {
        iter::successors(self.loans.0.get(), |loan| loan.older)
    }

    #[cold]
    fn look_up(&self, address: usize) -> Option<&'static Loan> {
        let shared = &self.loans.0.get()?.index;
        let index = shared.get().unwrap_or_else(|| {
            // SAFETY: the arena keeps it as long as the frame, through which alone it is reached.
            unsafe { &*ptr::from_ref(self.keep(RefCell::default())) }
        });
        shared.set(Some(index));
        let LoanIndex { by_address, newest } = &mut *index.borrow_mut();
        let is_new = |loan: &&Loan| !newest.is_some_and(|known| ptr::eq(known, *loan));
        for loan in self.loans().take_while(is_new) {
            by_address.insert(loan.address, loan);
        }
        *newest = self.loans.0.get();
        by_address.get(&address).copied()
    }
}
