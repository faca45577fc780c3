//! The unsafe core of views: recovering the host's type, and borrows that last for a whole call.
//!
//! Invariant: a `Source::Arg` or `Source::Held` holds a value of the host type of its view's frame.
//! Only this module makes them, from a `HostFrame<V>` and a `V`.
#![allow(unsafe_code)]

use super::frame::{Frame, Node};
use super::{HostFrame, Scope};
use crate::inline_vec::InlineVec;
use crate::meta::Class;
use crate::{Host, Object, ObjectType, Peek, Result, Value};
use std::any::Any;
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::collections::HashMap;
use std::mem::transmute;
use std::ptr;
use std::rc::Rc;

#[derive(Clone)]
enum Source<'a> {
    Plain(Value),
    Arg(&'a dyn Node),
    Held(Rc<dyn Node + 'a>),
}

/// A value together with the frame that can use it.
#[derive(Clone)]
pub(super) struct Erased<'a> {
    source: Source<'a>,
    frame: &'a dyn Frame,
}

impl<'a> Erased<'a> {
    #[inline]
    pub(super) fn plain(frame: &'a dyn Frame, value: Value) -> Self {
        Self { source: Source::Plain(value), frame }
    }

    #[inline]
    pub(super) fn arg<V: Host>(frame: &'a HostFrame<'_, V>, value: &'a V) -> Self {
        Self { source: Source::Arg(value), frame }
    }

    pub(super) fn held<V: Host>(frame: &'a HostFrame<'_, V>, value: V) -> Self {
        Self { source: Source::Held(Rc::new(value)), frame }
    }

    #[inline]
    pub(super) fn scope(&self) -> Scope<'a> {
        Scope::new(self.frame)
    }

    #[inline]
    pub(super) fn node(&self) -> &dyn Node {
        match &self.source {
            Source::Plain(value) => value,
            Source::Arg(node) => *node,
            Source::Held(node) => &**node,
        }
    }

    #[inline]
    pub(super) fn as_plain(&self) -> Option<&Value> {
        if let Source::Plain(value) = &self.source { Some(value) } else { None }
    }

    /// The host's own value, if this is one and belongs to `frame`.
    #[inline]
    pub(super) fn as_host<V: Host>(&self, frame: &HostFrame<'_, V>) -> Option<&V> {
        let is_ours = ptr::addr_eq(self.frame, frame) && self.as_plain().is_none();
        // SAFETY: two live frames never share an address, so by the invariant the node is a `V`.
        is_ours.then(|| unsafe { &*ptr::from_ref(self.node()).cast::<V>() })
    }

    /// Like `as_host`, but moves the value out where it can.
    pub(super) fn into_host<V: Host>(self, frame: &HostFrame<'_, V>) -> Result<V, Self> {
        match self.source {
            Source::Held(node) if ptr::addr_eq(self.frame, frame) => {
                // SAFETY: as in `as_host`, this `Rc` was made as an `Rc<V>`.
                Ok(Rc::unwrap_or_clone(unsafe { Rc::from_raw(Rc::into_raw(node).cast::<V>()) }))
            }
            _ => self.as_host(frame).cloned().ok_or(self),
        }
    }

    /// Gives the value the lifetime of `frame`, if that is its own frame.
    pub(super) fn rebind<'b>(self, frame: &'b dyn Frame) -> Result<Erased<'b>, Self> {
        if !ptr::addr_eq(self.frame, frame) {
            return Err(self);
        }
        // SAFETY: all that `self` borrows is the frame and its arguments, which outlive `'b`.
        Ok(unsafe { transmute::<Erased<'a>, Erased<'b>>(self) })
    }

    /// Peeks for the rest of the call, by leaving the value with the frame.
    #[inline]
    pub(super) fn into_peek(self) -> Peek<'a> {
        let node: Rc<dyn Node + 'a> = match self.source {
            Source::Arg(node) => return node.look(),
            Source::Held(node) => node,
            Source::Plain(value) => Rc::new(value),
        };
        let address = Rc::as_ptr(&node);
        // SAFETY: the node is a `Value` or of the frame's host type, which outlives the frame.
        let node = unsafe { transmute::<Rc<dyn Node + 'a>, Rc<dyn Node>>(node) };
        self.frame.common().kept.push(Loan::Node { _node: node });
        // SAFETY: the frame now keeps the allocation until it is dropped, which is after `'a`.
        unsafe { &*address }.look()
    }
}

/// The outermost value that its frame is copying, for measuring.
#[derive(Default)]
pub(super) struct Root(Cell<Option<Source<'static>>>);

impl Root {
    /// Makes a value the root of its own frame.
    pub(super) fn set(value: &Erased<'_>) {
        // SAFETY: a source borrows only the frame's arguments, which outlive the frame.
        let source = unsafe { transmute::<Source<'_>, Source<'static>>(value.source.clone()) };
        value.frame.common().root.0.set(Some(source));
    }

    pub(super) fn take(frame: &dyn Frame) -> Option<Erased<'_>> {
        frame.common().root.0.take().map(|source| Erased { source, frame })
    }
}

/// What a frame keeps alive and borrowed until its call ends. Nothing is ever taken out.
pub(super) struct Kept(RefCell<Option<Loans>>);

struct Loans {
    all: InlineVec<Loan, 2>,
    /// Made only when a long list is searched, so that giving back many objects takes linear time.
    index: Option<Box<Index>>,
}

/// The places of the first `len` loans, by the address of the value lent.
#[derive(Default)]
struct Index {
    places: HashMap<usize, usize>,
    len: usize,
}

/// Each guard is declared before its object, so it is dropped first.
enum Loan {
    Node { _node: Rc<dyn Node> },
    Copy { _value: Rc<dyn Any> },
    Shared { _guard: Ref<'static, dyn Any>, object: Object, address: usize },
    Unique { _guard: RefMut<'static, dyn Any>, object: Object, address: usize },
}

impl Kept {
    #[inline]
    pub(super) const fn new() -> Self {
        Self(RefCell::new(None))
    }

    fn push(&self, loan: Loan) {
        let empty = || Loans { all: InlineVec::new(), index: None };
        self.0.borrow_mut().get_or_insert_with(empty).all.push(loan);
    }

    pub(super) fn keep<T: Any>(&self, value: T) -> &T {
        let value = Rc::new(value);
        let address = Rc::as_ptr(&value);
        self.push(Loan::Copy { _value: value });
        // SAFETY: the loan keeps the allocation as long as `self`.
        unsafe { &*address }
    }

    pub(super) fn borrow<T: ObjectType>(&self, object: &Object) -> Result<&T> {
        let guard = object.borrow::<T>()?;
        let value = ptr::from_ref::<T>(&guard);
        // SAFETY: the guard points into the object's allocation, which the loan keeps alive.
        let guard = unsafe { transmute::<Ref<'_, dyn Any>, Ref<'static, dyn Any>>(guard) };
        self.push(Loan::Shared { _guard: guard, object: object.clone(), address: value.addr() });
        // SAFETY: the guard lives as long as `self`.
        Ok(unsafe { &*value })
    }

    #[allow(clippy::mut_from_ref)]
    pub(super) fn borrow_mut<T: ObjectType>(&self, object: &Object) -> Result<&mut T> {
        let mut guard = object.borrow_mut::<T>()?;
        let value = ptr::from_mut::<T>(&mut guard);
        // SAFETY: the guard points into the object's allocation, which the loan keeps alive.
        let guard = unsafe { transmute::<RefMut<'_, dyn Any>, RefMut<'static, dyn Any>>(guard) };
        self.push(Loan::Unique { _guard: guard, object: object.clone(), address: value.addr() });
        // SAFETY: the guard lives as long as `self`, and is never used to reach the value again.
        Ok(unsafe { &mut *value })
    }

    /// The borrowed object whose value lies at `wanted`.
    pub(super) fn object_at(&self, wanted: usize, class: &Class) -> Option<Object> {
        const SHORT: usize = 16;
        let mut loans = self.0.borrow_mut();
        let Loans { all, index } = loans.as_mut()?;
        let candidates = if all.len() <= SHORT {
            &all[..]
        } else {
            let Index { places, len } = &mut **index.get_or_insert_default();
            for (place, loan) in all.iter().enumerate().skip(*len) {
                places.extend(loan.lent().map(|(_, address)| (address, place)));
            }
            *len = all.len();
            std::slice::from_ref(&all[*places.get(&wanted)?])
        };
        let mut lent = candidates.iter().filter_map(Loan::lent);
        let found = lent.find(|(object, address)| *address == wanted && object.class() == class);
        found.map(|(object, _)| object.clone())
    }
}

impl Loan {
    fn lent(&self) -> Option<(&Object, usize)> {
        match self {
            Self::Shared { object, address, .. } | Self::Unique { object, address, .. } => {
                Some((object, *address))
            }
            Self::Node { .. } | Self::Copy { .. } => None,
        }
    }
}
