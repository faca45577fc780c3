//! The generic side of a call: how it starts and ends, and how it reaches the VM.

use super::held::Hold;
use super::make::Values;
use super::node::Source;
use super::{ContextGuard, Frame, Got, Habits, Items, LENT, Node, Outcome, Part, Slots, Tags};
use crate::host::{look, unsupported};
use crate::{Context, Dialect, Error, ErrorKind, Host, Peek, Result, Value};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::cell::{Cell, RefCell, RefMut, UnsafeCell};
use core::mem::{ManuallyDrop, MaybeUninit, forget};
use core::ptr;

/// A host's VM for the time of one call. Its frame's gate says who may use that.
pub(crate) struct HostSide<'c, V: Host> {
    vm: UnsafeCell<&'c mut V::Vm>,
    /// `conclude` takes it as soon as the wrapper that made it returns.
    result: ManuallyDrop<Cell<Option<V>>>,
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

    /// Runs `user` on a new frame, with the slots of the arguments and then of the keywords.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn enter<R>(
        &mut self,
        context: &mut Context,
        (rules, habits): (&'static Dialect, Habits),
        (args, keywords): (&[V], &[(&str, V)]),
        user: impl FnOnce(Slots<'_>, Tags) -> R,
    ) -> R {
        Frame::with(
            self,
            context,
            (rules, habits.on::<V>()),
            #[inline(always)]
            |frame| {
                // SAFETY: the frame is new and this side's, and ends within this function.
                let (slots, tags) = unsafe { Slots::new(frame, args, keywords) };
                user(slots, tags)
            },
        )
    }

    /// Turns a wrapper's result into the host's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn conclude(&mut self, context: &mut Context, outcome: Outcome) -> Result<V> {
        let vm = &mut **self.vm.get_mut();
        match outcome {
            Outcome::Int(value) => V::make_int(vm, value),
            Outcome::Float(bits) => V::make_float(vm, f64::from_bits(bits)),
            Outcome::Bool(value) => V::make_bool(vm, value != 0),
            Outcome::Nil => V::make_nil(vm),
            Outcome::Made => self.result.take().ok_or_else(|| unsupported("find the result")),
            Outcome::Plain(value) => self.take_over_boxed(context, value, false),
            Outcome::Several(list) => self.take_over_boxed(context, list, true),
            Outcome::Failed(error) => Err(error),
        }
    }

    #[cold]
    #[inline(never)]
    #[allow(clippy::boxed_local)]
    fn take_over_boxed(
        &mut self,
        context: &mut Context,
        value: Box<Value>,
        is_multi: bool,
    ) -> Result<V> {
        self.take_over(context, &value, is_multi)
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

    /// Copies a plain value into the host, as several results if it `is_multi`.
    #[inline(never)]
    pub(crate) fn take_over(
        &mut self,
        context: &mut Context,
        value: &Value,
        is_multi: bool,
    ) -> Result<V> {
        Frame::with(self, context, (Habits::DEFAULT.0, Habits::DEFAULT.1.on::<V>()), |frame| {
            match value {
                Value::List(list) if is_multi => {
                    let made = list.iter().map(|item| self.make(frame, Part::Value(&item)));
                    let items = made.collect::<Result<Vec<_>>>()?;
                    self.step(frame, |vm| V::make_multi(vm, items.into_iter()))
                }
                _ => self.make(frame, Part::Value(value)),
            }
        })
    }

    /// Makes a function and its arguments, for a call that the host itself will run.
    pub(crate) fn make_call(
        &mut self,
        context: &mut Context,
        (rules, habits): (&'static Dialect, Habits),
        function: &Value,
        args: impl FnOnce(&Frame, &mut dyn FnMut(Items<'_>) -> Result<()>) -> Result<()>,
    ) -> Result<(V, Vec<V>)> {
        Frame::with(self, context, (rules, habits.on::<V>()), |frame| {
            let (function, mut made) =
                (self.make_apart(frame, Part::Value(function))?, Values::new());
            args(frame, &mut |items| self.gather(frame, items, usize::MAX, &mut made))?;
            Ok((function, made.take_vec()))
        })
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

    /// Holds a value of the host's, with its contents if it is a handle.
    #[inline(never)]
    pub(super) fn hold_host<'a>(&self, frame: &'a Frame, value: V) -> Result<Hold<'a>> {
        let hold = self.new_hold(frame, Some(value), None);
        match hold.slot().peek {
            Peek::Handle => self.load(Node::held(hold)),
            _ => Ok(hold),
        }
    }

    #[inline(never)]
    fn load<'a>(&self, handle: Node<'a>) -> Result<Hold<'a>> {
        let (frame, contents) = (handle.frame(), self.on(&handle, V::to_value)?);
        let contents = contents.ok_or_else(|| unsupported("read a handle without `to_value`"))?;
        // The host's list, map and call methods get only what peeks as such.
        let is_copy = matches!(contents, Value::List(_) | Value::Map(_) | Value::Function(_));
        Ok(self.new_hold(frame, self.take(handle).ok().filter(|_| !is_copy), Some(contents)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn got<'a>(&self, frame: &'a Frame, read: Result<Option<V>>, keep: bool) -> Got<'a> {
        let value = match read {
            Ok(Some(value)) => value,
            Ok(None) => return Got::Missing,
            Err(error) => return Got::Failed(error),
        };
        if !keep {
            match look(&value) {
                Peek::Int(int) => return Got::Int(int),
                Peek::Float(float) => return Got::Float(float.to_bits()),
                Peek::Bool(truth) => return Got::Bool(truth.into()),
                Peek::Nil => return Got::Nil,
                _ => {}
            }
        }
        self.hold_host(frame, value).map_or_else(Got::Failed, Got::Held)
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
