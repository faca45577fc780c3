//! Values that a builtin holds.
//!
//! One that it has read or made lies in the arena, so that its slot can borrow from it. That memory
//! is used again once the last node for it is gone, so a long loop does not fill the arena.

use super::slot::Slot;
use super::{Argument, Frame, HostSide};
use crate::frame::bridge::{Bridge, Conversion};
use crate::host::{look, unsupported};
use crate::{Host, Peek, Result, Value};
use core::cell::{Cell, UnsafeCell};
use core::marker::PhantomData;
use core::mem::{forget, transmute};
use core::ptr::{self, NonNull};

/// Any value within a call. It is the host's own, or plain, or both if it came from a handle.
///
/// All that a node borrows lasts until its call ends, however short `'a` has become.
#[derive(Clone)]
pub struct Node<'a> {
    source: Source<'a>,
    frame: &'a Frame,
}

/// Every payload is one word, so that a node travels in registers.
#[derive(Clone)]
enum Source<'a> {
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    Bool(u64),
    Nil,
    Lent(&'a Slot<'a>),
    Held(Hold<'a>),
}

impl<'a> Node<'a> {
    /// # Safety
    ///
    /// The slot must be this frame's, and it and its value must last unchanged until the call ends.
    #[inline]
    pub(super) unsafe fn lent(frame: &'a Frame, slot: &'a Slot<'a>) -> Self {
        Self { source: Source::Lent(slot), frame }
    }

    /// A number or a truth value. Anything else becomes nil.
    #[inline]
    pub(crate) fn scalar(frame: &'a Frame, peek: Peek<'_>) -> Self {
        let source = match peek {
            Peek::Int(value) => Source::Int(value),
            Peek::Float(value) => Source::Float(value.to_bits()),
            Peek::Bool(value) => Source::Bool(value.into()),
            #[cfg(feature = "decimal")]
            Peek::Decimal(value) => return Self::hold_plain(frame, value.into()),
            _ => Source::Nil,
        };
        Self { source, frame }
    }

    /// A value that the host does not have.
    #[inline]
    pub(crate) fn plain(frame: &'a Frame, value: Value) -> Self {
        match value.peek().scalar() {
            Some(peek) => Self::scalar(frame, peek),
            None => Self::hold_plain(frame, value),
        }
    }

    fn hold_plain(frame: &'a Frame, value: Value) -> Self {
        // SAFETY: this pool is used only here, always with `Value`, which borrows nothing. With no
        // host value, the slot's pointer is null.
        let hold = unsafe { Hold::new::<Value>(frame, &frame.pools.plain, None, Some(value)) };
        Self { source: Source::Held(hold), frame }
    }

    #[inline]
    fn slot(&self) -> Option<&Slot<'_>> {
        match &self.source {
            Source::Lent(slot) => Some(slot),
            Source::Held(hold) => Some(hold.slot()),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn host(&self) -> Option<NonNull<()>> {
        NonNull::new(self.slot()?.host.cast_mut())
    }

    /// The value, if it is nil, a truth value or a number that has no slot.
    #[inline]
    pub(crate) fn as_scalar(&self) -> Option<Peek<'static>> {
        Some(match self.source {
            Source::Int(value) => Peek::Int(value),
            Source::Float(bits) => Peek::Float(f64::from_bits(bits)),
            Source::Bool(value) => Peek::Bool(value != 0),
            Source::Nil => Peek::Nil,
            Source::Lent(_) | Source::Held(_) => return None,
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match self.slot() {
            Some(slot) => slot.peek,
            None => self.as_scalar().unwrap_or(Peek::Nil),
        }
    }

    #[inline]
    pub(crate) fn frame(&self) -> &'a Frame {
        self.frame
    }

    #[inline]
    pub(crate) fn bridge(&self) -> &'a dyn Bridge {
        self.frame.bridge
    }

    #[inline]
    pub(crate) fn is_in_host(&self) -> bool {
        self.host().is_some()
    }

    #[inline]
    pub(crate) fn as_plain(&self) -> Option<&Value> {
        if let Source::Held(hold) = &self.source { hold.plain() } else { None }
    }

    /// Gives a value that was just held its contents, if it is a handle.
    #[inline]
    pub(crate) fn loaded(self) -> Result<Self> {
        match &self.source {
            Source::Held(hold) if matches!(hold.slot().peek, Peek::Handle) => self.load(),
            _ => Ok(self),
        }
    }

    fn load(mut self) -> Result<Self> {
        let contents = self.bridge().convert(&self, Conversion::Value)?;
        let contents = contents.ok_or_else(|| unsupported("read a handle without `to_value`"))?;
        // The host's list, map and call methods get only what peeks as such.
        let is_copy = matches!(contents, Value::List(_) | Value::Map(_) | Value::Function(_));
        match &mut self.source {
            Source::Held(hold) if hold.is_only() && !is_copy => {
                // SAFETY: this is the only hold.
                unsafe { hold.set_plain(contents) };
                Ok(self)
            }
            _ => Ok(Self::hold_plain(self.frame, contents)),
        }
    }

    /// Keeps the value for the rest of the call.
    #[inline]
    pub(super) fn into_slot(self) -> Slot<'a> {
        let slot = self.slot().copied().unwrap_or_else(|| Slot::plain(self.peek()));
        // SAFETY: a lent slot lasts for the call, and so does a hold that is never dropped.
        let slot = unsafe { transmute::<Slot<'_>, Slot<'a>>(slot) };
        forget(self);
        slot
    }

    /// Keeps the value for the rest of the call, and lends it as an argument.
    #[inline]
    pub(crate) fn into_argument<R>(self, user: impl FnOnce(Argument<'_, 'a>) -> R) -> R {
        user(Argument { frame: self.frame, slot: &self.into_slot() })
    }

    /// Gives the node the lifetime of `frame`, if that is its own.
    #[inline]
    pub(crate) fn rebind<'b>(self, frame: &'b Frame) -> Result<Node<'b>, Self> {
        if !ptr::eq(self.frame, frame) {
            return Err(self);
        }
        // SAFETY: a node borrows only what lasts until its call ends, and `'b` ends no later.
        Ok(unsafe { transmute::<Node<'a>, Node<'b>>(self) })
    }
}

impl<V: Host> HostSide<'_, V> {
    /// Holds a value of the host's. A handle still has to be [loaded](Node::loaded).
    #[inline(never)]
    pub(in crate::frame) fn hold_value<'a>(&self, frame: &'a Frame, value: V) -> Node<'a> {
        assert!(self.owns(frame), "a frame has one side");
        // SAFETY: `V` is the frame's host type, and this pool is used only here. All that a `V`
        // borrows outlives the side, and so the frame.
        let hold = unsafe { Hold::new(frame, &frame.pools.host, Some(value), None) };
        Node { source: Source::Held(hold), frame }
    }

    /// The host's own value, if the node is one and belongs to this call.
    #[inline]
    pub(in crate::frame) fn value<'n>(&self, node: &'n Node<'_>) -> Option<&'n V> {
        let host = node.host().filter(|_| self.owns(node.frame))?;
        // SAFETY: the frame is this side's, so this is a `V` that lives as long as the node.
        Some(unsafe { host.cast().as_ref() })
    }

    /// The host's own value, moved out if nothing else holds it. Any other node comes back.
    #[inline]
    pub(crate) fn take<'a>(&self, node: Node<'a>) -> Result<V, Node<'a>> {
        let Some(value) = self.value(&node) else { return Err(node) };
        let Source::Held(hold) = &node.source else { return Ok(value.clone()) };
        if !hold.is_only() {
            return Ok(value.clone());
        }
        // SAFETY: the node has a `V`, so it is held in a `Held<V>`. This is the only hold, and its
        // slot is not read again, since the node is only dropped.
        let moved = unsafe { (*hold.0.cast::<Held<V>>().as_ref().host.get()).take() };
        Ok(moved.expect("a slot with a host's value has that value"))
    }
}

/// The outermost value that is being copied. The frame owns a node for it, and no pointer to one on
/// a stack, since a coroutine could end that borrow early.
#[derive(Default)]
pub(super) struct Root(Cell<Option<Source<'static>>>);

impl Frame {
    #[inline]
    pub(in crate::frame) fn set_root(&self, root: Option<&Node<'_>>) {
        let source = root.filter(|it| ptr::eq(it.frame, self)).map(|it| it.source.clone());
        // SAFETY: a node of this frame lasts until the call ends, and `root` hands it out only as a
        // borrow of the frame.
        self.root.0.set(source.map(|it| unsafe { transmute::<Source<'_>, Source<'static>>(it) }));
    }

    pub(in crate::frame) fn root(&self) -> Option<Node<'_>> {
        let source = self.root.0.take();
        self.root.0.set(source.clone());
        Some(Node { source: source?, frame: self })
    }
}

/// The free memory for held values. All that is in one pool has one type.
#[derive(Default)]
pub(super) struct Pools {
    host: Pool,
    plain: Pool,
}

type Pool = Cell<Option<NonNull<Header>>>;

#[repr(C)]
struct Header {
    /// First, so that a held slot is found just as a lent one is.
    slot: UnsafeCell<Slot<'static>>,
    holds: Cell<usize>,
    next_free: Pool,
    pool: NonNull<Pool>,
    free: unsafe fn(NonNull<Header>),
    /// A value that the host does not have, or the contents of its [`Peek::Handle`].
    plain: UnsafeCell<Option<Value>>,
}

/// Both values are `None` while it is in its pool. Otherwise they and the slot change only through
/// the only hold.
#[repr(C)]
struct Held<V> {
    header: Header,
    host: UnsafeCell<Option<V>>,
}

/// A counted reference to a [`Held`]. Having the frame's lifetime and a destructor, it is dropped
/// before the frame ends.
struct Hold<'a>(NonNull<Header>, PhantomData<&'a Frame>);

impl<'a> Hold<'a> {
    /// # Safety
    ///
    /// `pool` must be the frame's, and always be used with this `V`, whose borrows must outlive the
    /// frame. If there is a `host` value, `V` must be the frame's host type.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn new<V: Host>(
        frame: &'a Frame,
        pool: &Pool,
        host: Option<V>,
        plain: Option<Value>,
    ) -> Self {
        let header = pool.get().unwrap_or_else(|| {
            let header = Header {
                slot: UnsafeCell::new(Slot::ABSENT),
                holds: Cell::new(0),
                next_free: Cell::new(None),
                pool: pool.into(),
                free: free::<V>,
                plain: UnsafeCell::new(None),
            };
            let held = Held::<V> { header, host: UnsafeCell::new(None) };
            // SAFETY: dropping it drops a `Value` and a `V`, whose borrows outlive the frame.
            NonNull::from(unsafe { frame.arena.keep(held) }).cast()
        });
        // SAFETY: this is a free `Held<V>`, so nothing borrows its values, and writing over `None`
        // leaks nothing. The slot's borrows are handed out only while a hold keeps the values.
        unsafe {
            let held = header.cast::<Held<V>>().as_ref();
            pool.set(held.header.next_free.get());
            held.header.holds.set(1);
            held.host.get().write(host);
            held.header.plain.get().write(plain);
            let (host, plain) = ((*held.host.get()).as_ref(), (*held.header.plain.get()).as_ref());
            let slot = Slot {
                peek: plain.map(Value::peek).or(host.map(look)).unwrap_or(Peek::Nil),
                host: host.map_or(ptr::null(), |host| ptr::from_ref(host).cast()),
            };
            held.header.slot.get().write(transmute::<Slot<'_>, Slot<'static>>(slot));
        }
        Self(header, PhantomData)
    }

    #[inline]
    fn header(&self) -> &Header {
        // SAFETY: the arena keeps it as long as the frame, which outlives its nodes.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    fn is_only(&self) -> bool {
        self.header().holds.get() == 1
    }

    #[inline]
    fn slot(&self) -> &Slot<'_> {
        // SAFETY: a change needs the only hold, by value or as `&mut`, and this one is borrowed.
        unsafe { &*self.header().slot.get() }
    }

    #[inline]
    fn plain(&self) -> Option<&Value> {
        // SAFETY: a change needs the only hold, by value or as `&mut`, and this one is borrowed.
        unsafe { (*self.header().plain.get()).as_ref() }
    }

    /// # Safety
    ///
    /// This must be the only hold.
    unsafe fn set_plain(&mut self, value: Value) {
        let Header { slot, plain, .. } = self.header();
        // SAFETY: the only hold is borrowed exclusively, so nothing borrows the slot or the value.
        // The new peek is handed out only while a hold keeps the value. An old value is dropped
        // last, when nothing points to it.
        unsafe {
            let _old = (*plain.get()).replace(value);
            let peek = (*plain.get()).as_ref().map_or(Peek::Nil, Value::peek);
            (*slot.get()).peek = transmute::<Peek<'_>, Peek<'static>>(peek);
        }
    }
}

/// Puts a `Held` back in its pool, and drops its values.
///
/// # Safety
///
/// `header` must start a `Held<V>` that has no hold left.
unsafe fn free<V>(header: NonNull<Header>) {
    // SAFETY: with no hold, nothing borrows the values. The pool is in the frame, which outlives its
    // nodes. The values are dropped last, since that may run code that holds another.
    unsafe {
        let held = header.cast::<Held<V>>().as_ref();
        let _values = ((*held.host.get()).take(), (*held.header.plain.get()).take());
        held.header.next_free.set(held.header.pool.as_ref().replace(Some(header)));
    }
}

impl Clone for Hold<'_> {
    #[inline]
    fn clone(&self) -> Self {
        let holds = &self.header().holds;
        holds.set(holds.get().saturating_add(1));
        Self(self.0, PhantomData)
    }
}

impl Drop for Hold<'_> {
    #[inline]
    fn drop(&mut self) {
        match self.header().holds.get() {
            // SAFETY: this was the last hold, and `new` stored the function for this type.
            1 => unsafe { (self.header().free)(self.0) },
            // A count that has saturated stays so, and the value lasts as long as the call.
            usize::MAX => {}
            holds => self.header().holds.set(holds - 1),
        }
    }
}
