//! The generic side of a call: how it reaches the VM and holds the host's values.

use super::held::Hold;
use super::node::Source;
use super::{ContextGuard, Frame, Got, LENT, Node, Outcome};
use crate::host::{look, unsupported};
use crate::{Context, Error, ErrorKind, Host, Peek, Result, Value};
use core::any::{Any, TypeId};
use core::cell::{Cell, RefCell, RefMut, UnsafeCell};
use core::mem::{ManuallyDrop, MaybeUninit, forget};
use core::ptr;

/// A host's VM for the time of one call. Its frame's gate says who may use that.
pub(crate) struct HostSide<'c, V: Host> {
    pub(super) vm: UnsafeCell<&'c mut V::Vm>,
    /// `conclude` takes it as soon as the wrapper that made it returns.
    pub(super) result: ManuallyDrop<Cell<Option<V>>>,
    pub(super) attachment: Option<&'c dyn Any>,
}

impl<'c, V: Host> HostSide<'c, V> {
    #[inline(always)]
    pub(crate) fn new(vm: &'c mut V::Vm) -> Self {
        Self {
            vm: UnsafeCell::new(vm),
            result: ManuallyDrop::new(Cell::new(None)),
            attachment: None,
        }
    }

    /// Gives the wrapper something to find with [`Frame::attachment`].
    #[inline(always)]
    pub(crate) fn with_attachment(self, attachment: Option<&'c dyn Any>) -> Self {
        Self { attachment, ..self }
    }

    /// Keeps the result of the call for `conclude`.
    #[inline(always)]
    pub(super) fn made(&self, result: Result<V>) -> Outcome {
        match result {
            Ok(value) => {
                // A call has one result, so there is none before it to drop.
                forget(self.result.replace(Some(value)));
                Outcome::Made
            }
            Err(error) => Outcome::Failed(error),
        }
    }

    #[inline(always)]
    fn is_of(&self, frame: &Frame) -> bool {
        ptr::addr_eq(frame.bridge, self)
    }

    /// Runs `user` on the VM and the context, unless either is in use.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn with_vm<R>(
        &self,
        frame: &Frame,
        user: impl FnOnce(&mut V::Vm, &mut Context) -> Result<R>,
    ) -> Result<R> {
        if frame.gate.get() != ptr::from_ref(self).cast() {
            return Err(out_of_reach(frame));
        }
        let mut context = ContextGuard(frame, frame.gate.replace(ptr::null()));
        // SAFETY: the gate was open to this side, and is shut until `user` returns.
        user(unsafe { &mut **self.vm.get() }, &mut context)
    }

    /// Takes a step in the VM, with the context at hand for any script that it sets off.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn step<R>(
        &self,
        frame: &Frame,
        step: impl FnOnce(&mut V::Vm) -> Result<R>,
    ) -> Result<R> {
        self.with_vm(
            frame,
            #[inline(always)]
            |vm, context| V::with_context(vm, context, step),
        )
    }

    /// Takes a step with the host's value behind a node.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn on<R>(
        &self,
        node: &Node<'_>,
        step: impl FnOnce(&V, &mut V::Vm) -> Result<R>,
    ) -> Result<R> {
        let Some(host) = node.slot().map(|slot| slot.host).filter(|host| !host.is_null()) else {
            return Err(unsupported("reach this value"));
        };
        self.step(
            node.frame(),
            // SAFETY: the step runs only if the node's frame is this side's, so it points to a `V`.
            #[inline(always)]
            |vm| step(unsafe { &*host.cast() }, vm),
        )
    }

    /// The host's own value, if the node is one and belongs to this call.
    #[inline(always)]
    pub(super) fn value<'n>(&self, node: &'n Node<'_>) -> Option<&'n V> {
        let slot = node.slot().filter(|_| self.is_of(node.frame()))?;
        // SAFETY: by the module's invariant, a node of this side's frame points to a `V` or is null.
        unsafe { slot.host.cast::<V>().as_ref() }
    }

    /// Like `value`, but moves the value out where it can.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn take<'a>(&self, mut node: Node<'a>) -> Result<V, Node<'a>> {
        if let (true, Source::Held(hold)) = (self.is_of(node.frame()), &mut node.source) {
            // SAFETY: the frame's host type is `V`, and after a move the node is only dropped.
            if let Some(value) = unsafe { hold.take() } {
                return Ok(value);
            }
        }
        self.value(&node).cloned().ok_or(node)
    }

    /// Once lent, the VM stays so until the wrapper returns.
    pub(super) fn lend_vm<'a>(
        &self,
        frame: &'a Frame,
        wanted: TypeId,
    ) -> Result<Option<RefMut<'a, dyn Any>>> {
        // SAFETY: the type is written before the gate says so, below.
        if frame.is_vm_lent() && unsafe { frame.lent_type.get().assume_init() } != wanted {
            return Ok(None);
        }
        let lent = self.with_vm(frame, |vm, _| {
            Ok(V::lend(vm).filter(|vm| (**vm).type_id() == wanted).map(ptr::from_mut))
        })?;
        Ok(lent.map(|vm| {
            frame.lent_type.set(MaybeUninit::new(wanted));
            frame.gate.set(LENT);
            // SAFETY: the gate now refuses the VM to all others, and the VM outlives the frame.
            RefMut::map(frame.keep(RefCell::new(())).borrow_mut(), |()| unsafe { &mut *vm })
        }))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new_hold<'a>(
        &self,
        frame: &'a Frame,
        host: Option<V>,
        plain: Option<Value>,
    ) -> Hold<'a> {
        assert!(self.is_of(frame), "a frame has one host");
        // SAFETY: so its host type is `V`.
        unsafe { Hold::new(frame, host, plain) }
    }

    /// Holds a value of the host's. It is not [`loaded`](Self::loaded) yet.
    #[inline(never)]
    fn hold_as_it_is<'a>(&self, frame: &'a Frame, value: V) -> Hold<'a> {
        self.new_hold(frame, Some(value), None)
    }

    /// Holds a value of the host's, with its contents if it is a handle.
    pub(super) fn hold_host<'a>(&self, frame: &'a Frame, value: V) -> Result<Hold<'a>> {
        self.loaded(self.hold_as_it_is(frame, value))
    }

    #[inline]
    fn loaded<'a>(&self, hold: Hold<'a>) -> Result<Hold<'a>> {
        if let Peek::Handle = hold.slot().peek { self.load(Node::held(hold)) } else { Ok(hold) }
    }

    #[inline(never)]
    fn load<'a>(&self, handle: Node<'a>) -> Result<Hold<'a>> {
        let (frame, contents) = (handle.frame(), self.on(&handle, V::to_value)?);
        let contents = contents.ok_or_else(|| unsupported("read a handle without `to_value`"))?;
        // The host's list, map and call methods get only what peeks as such.
        let is_copy = matches!(contents, Value::List(_) | Value::Map(_) | Value::Function(_));
        Ok(self.new_hold(frame, self.take(handle).ok().filter(|_| !is_copy), Some(contents)))
    }

    /// Looks at what a step has just read, where it lies: moving it would cost more than the rest.
    /// The step's result then goes through [`got`](Self::got).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn glance<'a>(&self, frame: &'a Frame, read: Result<V>, keep: bool) -> Got<'a> {
        match read.as_ref().ok().filter(|_| !keep).map(look) {
            Some(Peek::Int(int)) => Got::Int(int),
            Some(Peek::Float(float)) => Got::Float(float.to_bits()),
            Some(Peek::Bool(truth)) => Got::Bool(truth.into()),
            Some(Peek::Nil) => Got::Nil,
            _ => read.map_or_else(Got::Failed, |it| Got::Held(self.hold_as_it_is(frame, it))),
        }
    }

    /// Like `glance`, for a value that may be missing.
    #[inline]
    pub(super) fn glance_at<'a>(
        &self,
        frame: &'a Frame,
        read: Result<Option<V>>,
        keep: bool,
    ) -> Got<'a> {
        read.transpose().map_or(Got::Missing, |read| self.glance(frame, read, keep))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn got<'a>(&self, step: Result<Got<'a>>) -> Got<'a> {
        match step {
            Ok(Got::Held(hold)) => self.loaded(hold).map_or_else(Got::Failed, Got::Held),
            Ok(got) => got,
            Err(error) => Got::Failed(error),
        }
    }
}

#[cold]
fn out_of_reach(frame: &Frame) -> Error {
    if !frame.is_vm_lent() {
        return super::context_is_in_use();
    }
    let detail = "the VM is out of reach while a builtin holds it as `#[state]`";
    Error::new(ErrorKind::State, detail)
}
