//! The generic side of a call: how it starts and ends, and how it reaches the VM.

use super::held::Hold;
use super::{Frame, Got, Habits, Node, Outcome, Part, Slot, Slots};
use crate::host::{look, unsupported};
use crate::inline_vec::InlineVec;
use crate::{Context, Dialect, Error, ErrorKind, Host, Peek, Result, Value};
use core::any::{Any, TypeId};
use core::cell::{Cell, RefMut, UnsafeCell};
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr;

/// A host's VM for the time of one call. Its frame's flags say who may use that.
pub(crate) struct HostSide<'c, V: Host> {
    vm: UnsafeCell<&'c mut V::Vm>,
    pub(super) result: Cell<Option<V>>,
    values: PhantomData<&'c V>,
}

/// Adds the host's values to a call's arguments. They last for `'c`, which is the whole call.
pub(crate) struct Tagger<'a, 'c, V>(PhantomData<(&'a &'c V, fn(&'c V) -> &'c V)>);

impl<'a, 'c, V: Host> Tagger<'a, 'c, V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add<S>(&self, slots: &mut Slots<'a>, source: &'c [S], value: fn(&S) -> &V) {
        slots.slots.extend_from(source, |item| Slot::of(value(item)));
    }
}

impl<'c, V: Host> HostSide<'c, V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(vm: &'c mut V::Vm) -> Self {
        Self { vm: UnsafeCell::new(vm), result: Cell::new(None), values: PhantomData }
    }

    /// Runs `user` on a new frame, which has no arguments yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn enter<R>(
        &mut self,
        context: &mut Context,
        (rules, habits): (&'static Dialect, Habits),
        user: impl for<'a> FnOnce(&mut Slots<'a>, Tagger<'a, 'c, V>) -> R,
    ) -> R {
        Frame::with(
            self,
            context,
            (rules, habits.on::<V>()),
            #[inline(always)]
            |frame| user(&mut Slots { frame, slots: InlineVec::new() }, Tagger(PhantomData)),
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
            Outcome::Plain(value) => self.take_over(context, &value, false),
            Outcome::Several(list) => self.take_over(context, &list, true),
            Outcome::Failed(error) => Err(error),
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
        let rules = &crate::dialect::DEFAULT_RULES;
        Frame::with(self, context, (rules, Habits::of(rules).on::<V>()), |frame| match value {
            Value::List(list) if is_multi => {
                let made = list.iter().map(|item| self.make(frame, Part::Value(&item)));
                let items = made.collect::<Result<alloc::vec::Vec<_>>>()?;
                self.step(frame, |vm| V::make_multi(vm, items.into_iter()))
            }
            _ => self.make(frame, Part::Value(value)),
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
        let is_free = !frame.is_vm_lent() && self.is_of(frame);
        let Some(mut context) = frame.context.try_borrow_mut().ok().filter(|_| is_free) else {
            return Err(out_of_reach(frame));
        };
        // SAFETY: the VM is not lent, and all other uses of it borrow this frame's context too.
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
        let value = self.value(node).ok_or_else(|| unsupported("reach this value"))?;
        self.step(
            node.frame(),
            #[inline(always)]
            |vm| step(value, vm),
        )
    }

    /// The host's own value, if the node is one and belongs to this call.
    #[inline(always)]
    pub(super) fn value<'n>(&self, node: &'n Node<'_>) -> Option<&'n V> {
        // SAFETY: by the module's invariant, a node of this side's frame points to a `V` or is null.
        self.is_of(node.frame()).then(|| unsafe { node.slot.host.cast::<V>().as_ref() })?
    }

    /// Like `value`, but moves the value out where it can.
    #[inline]
    pub(super) fn take<'a>(&self, mut node: Node<'a>) -> Result<V, Node<'a>> {
        if self.value(&node).is_none() {
            return Err(node);
        }
        // SAFETY: the frame's host type is `V`, and after a move the node is only dropped.
        let moved = node.hold.as_mut().and_then(|hold| unsafe { hold.take() });
        moved.or_else(|| self.value(&node).cloned()).ok_or(node)
    }

    pub(super) fn lend_vm<'a>(
        &self,
        frame: &'a Frame,
        wanted: TypeId,
    ) -> Result<Option<RefMut<'a, dyn Any>>> {
        // SAFETY: the type is written before the flag is borrowed, below.
        if frame.is_vm_lent() && unsafe { frame.lent_type.get().assume_init() } != wanted {
            return Ok(None);
        }
        let lent = self.with_vm(frame, |vm, _| {
            Ok(V::lend(vm).filter(|vm| (**vm).type_id() == wanted).map(ptr::from_mut))
        })?;
        frame.lent_type.set(MaybeUninit::new(wanted));
        // SAFETY: `with_vm` found the flag free, and refuses the VM to all others while it is
        // borrowed. The VM outlives the frame.
        Ok(lent.map(|vm| RefMut::map(frame.lent_vm.borrow_mut(), |()| unsafe { &mut *vm })))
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
        // SAFETY: the hold outlives this use of its slot.
        match unsafe { hold.slot() }.peek {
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
        match (!keep).then(|| look(&value)) {
            Some(Peek::Int(value)) => Got::Int(value),
            Some(Peek::Float(value)) => Got::Float(value.to_bits()),
            Some(Peek::Bool(value)) => Got::Bool(value.into()),
            Some(Peek::Nil) => Got::Nil,
            _ => self.hold_host(frame, value).map_or_else(Got::Failed, Got::Held),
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
