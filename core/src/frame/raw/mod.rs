//! The unsafe code of a call: pointers that have lost their host's type, and the memory that they
//! point into. What this module exports is safe to call with any arguments and in any order.
//!
//! It rests on three invariants.
//!
//! 1. **One side.** A frame is made only by [`HostSide::enter`], which borrows its side exclusively
//!    and lends the frame to a closure. So the side, the context and the arguments outlive the
//!    frame, and a side that finds its own address in a frame knows that frame's host type.
//! 2. **Pairing.** Outside this module a slot is seen only with its host's type ([`Tagged`]) or
//!    with its frame ([`Slots`], [`Argument`], [`Elements`], [`Node`]). Its pointer is null, or
//!    points to a live value of that type, or of that frame's host type.
//! 3. **Access.** The VM and the context have one user at a time, as `Frame::access` records.
//!
//! Nothing here is global, and no frame points into a stack frame that is younger than itself. So
//! it does not matter in which order calls end, or the steps of one call, as on stackful coroutines.
#![allow(unsafe_code)]

mod arena;
mod node;
mod own;
mod slot;

pub use node::Node;
pub(super) use own::Typed;
pub use own::{OwnValues, Parts};
pub use slot::{Argument, Call, Guard, Wrapper};
pub(crate) use slot::{Elements, SlotBuffer, Slots, SlotsMut, Tagged};

use super::bridge::Bridge;
use super::{CoercionFlags, Outcome, Target, VmUser, Walk};
use crate::host::unsupported;
use crate::support::inline_vec::InlineVec;
use crate::{Context, Dialect, Entry, Error, ErrorKind, Host, Limits, Result};
use arena::Arena;
use core::any::{Any, TypeId};
use core::cell::{Cell, RefCell, RefMut, UnsafeCell};
use core::mem::{ManuallyDrop, MaybeUninit, forget, transmute};
use core::ops::{ControlFlow, Deref, DerefMut};
use core::ptr::{self, NonNull};

/// The part of a call that is the same for every host.
///
/// Each `'static` in it stands for the time of the call, and is handed out only as a borrow of the
/// frame. It is never dropped, so all that needs dropping lies in the arena or has its own guard.
/// The fields that start as zero stand together, to be written at once.
#[repr(C)]
pub(crate) struct Frame {
    bridge: &'static dyn Bridge,
    /// The side's address while the VM and the context are free, [`VM_LENT`] once a builtin holds
    /// the VM as state, and null while the context is in use.
    access: Cell<*const ()>,
    context: NonNull<Context>,
    target: Cell<&'static Target>,
    arguments: slot::Running,
    host_coercions: CoercionFlags,
    attachment: Option<&'static dyn Any>,
    pools: node::Pools,
    loans: slot::Loans,
    arena: Arena,
    lent_type: Cell<Option<TypeId>>,
    root: node::Root,
    pub(super) walk: RefCell<Option<Walk>>,
}

/// No side lies at an odd address.
const VM_LENT: *const () = ptr::without_provenance(1);

impl Frame {
    #[inline]
    pub(crate) fn bridge(&self) -> &dyn Bridge {
        self.bridge
    }

    #[inline]
    pub(crate) fn target(&self) -> &Target {
        self.target.get()
    }

    /// The overload that is running.
    #[inline]
    pub(crate) fn entry(&self) -> Option<&Entry> {
        self.target().entry()
    }

    #[inline]
    pub(crate) fn rules(&self) -> &'static Dialect {
        self.target().rules()
    }

    #[inline]
    pub(crate) fn coercions(&self) -> CoercionFlags {
        self.host_coercions.and(self.target().coercions())
    }

    /// What the caller has given for the wrapper, such as the place for an async builtin's future.
    #[inline]
    pub(crate) fn attachment(&self) -> Option<&dyn Any> {
        self.attachment
    }

    #[inline]
    pub(crate) fn context(&self) -> Result<ContextGuard<'_>> {
        self.free_context().ok_or_else(context_is_in_use)
    }

    #[inline]
    pub(crate) fn free_context(&self) -> Option<ContextGuard<'_>> {
        (!self.access.get().is_null()).then(|| ContextGuard(self, self.access.replace(ptr::null())))
    }

    #[inline]
    pub(crate) fn limits(&self) -> Limits {
        self.free_context().map_or(Limits::new(), |context| context.limits())
    }

    #[inline]
    pub(crate) fn is_vm_lent(&self) -> bool {
        self.access.get() == VM_LENT
    }

    /// The VM, if the host lends it and it has this type.
    pub(crate) fn lend_vm(&self, wanted: TypeId) -> Result<Option<RefMut<'_, dyn Any>>> {
        let mut vm = None;
        if self.lent_type.get().is_none_or(|lent| lent == wanted) {
            self.bridge.use_vm(self, VmUser::State(wanted, &mut vm))?;
        }
        Ok(vm)
    }

    /// Keeps a value until the call ends.
    #[inline]
    pub(crate) fn keep<T: 'static>(&self, value: T) -> &T {
        // SAFETY: a `'static` value borrows nothing that could go before it does.
        unsafe { self.arena.keep(value) }
    }
}

/// The context, with the frame's `access` to put back afterwards.
pub(crate) struct ContextGuard<'a>(&'a Frame, *const ());

impl Deref for ContextGuard<'_> {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        // SAFETY: the context outlives the frame, and while `access` is null no other guard is made.
        unsafe { self.0.context.as_ref() }
    }
}

impl DerefMut for ContextGuard<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Context {
        // SAFETY: the pointer came from a `&mut` that outlives the frame, and this is the only guard.
        unsafe { &mut *self.0.context.as_ptr() }
    }
}

impl Drop for ContextGuard<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.access.set(self.1);
    }
}

/// The generic side of a call: a host's VM, and the place for the result.
pub(crate) struct HostSide<'c, V: Host> {
    vm: UnsafeCell<&'c mut V::Vm>,
    /// Emptied as soon as the wrapper that made it has returned, or has panicked.
    pub(super) result: ManuallyDrop<Cell<Option<V>>>,
}

/// Narrows a frame's target, once an overload is chosen.
pub(crate) type Retarget<'r, 't> = &'r dyn Fn(&'t Target);

impl<'c, V: Host> HostSide<'c, V> {
    #[inline]
    pub(crate) fn new(vm: &'c mut V::Vm) -> Self {
        Self { vm: UnsafeCell::new(vm), result: ManuallyDrop::new(Cell::new(None)) }
    }

    /// Like [`call`](Self::call), but `run` may break off with no result.
    #[inline]
    pub(crate) fn try_call<'t, B>(
        &mut self,
        context: &mut Context,
        target: (&'t Target, Option<&dyn Any>),
        args: &[Tagged<'_, V>],
        run: impl FnOnce(Slots<'_>, Retarget<'_, 't>) -> ControlFlow<B, Outcome>,
    ) -> ControlFlow<B, Result<V>> {
        self.enter(
            context,
            target,
            args,
            // SAFETY: `'t` outlasts this function, and so the frame.
            |_, slots| run(slots, &|new| slots.frame().target.set(unsafe { &*ptr::from_ref(new) })),
            // SAFETY: `run` has returned, and what it gave cannot borrow from the frame.
            |side, frame, ran| ControlFlow::Continue(unsafe { side.conclude(frame, ran?) }),
        )
    }

    /// Runs a call in a new frame, and gives its result.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn call<'t>(
        &mut self,
        context: &mut Context,
        (target, attachment): (&'t Target, Option<&dyn Any>),
        args: &[Tagged<'_, V>],
        run: impl FnOnce(Slots<'_>, Retarget<'_, 't>) -> Outcome,
    ) -> Result<V> {
        self.enter(
            context,
            (target, attachment),
            args,
            #[inline(always)]
            |_, slots| {
                // SAFETY: `'t` outlasts this function, and so the frame.
                run(slots, &|new| slots.frame().target.set(unsafe { &*ptr::from_ref(new) }))
            },
            // SAFETY: `run` has returned, and an `Outcome` borrows nothing.
            #[inline(always)]
            |side, frame, outcome| unsafe { side.conclude(frame, outcome) },
        )
    }

    /// Like `call`, with the strings and bytes that lie in the VM's heap lent in place. The VM is
    /// out of reach until the wrapper has returned, so nothing can move or free them.
    pub(crate) fn call_on_heap(
        &mut self,
        context: &mut Context,
        target: (&Target, Option<&dyn Any>),
        args: &[V],
        run: impl FnOnce(Slots<'_>) -> Outcome,
    ) -> Result<V> {
        // SAFETY: the VM outlives the side. Only the slots borrow from this, and they are last read
        // by `run`, during which `access` refuses the VM to everyone. What they lend has no guard
        // that the arena could keep for longer.
        let vm = unsafe { &*ptr::from_ref(&**self.vm.get_mut()) };
        let mut tagged = InlineVec::<_, 8>::new();
        tagged.extend_from(args, |value| Tagged::on_heap(value, vm));
        self.call(context, target, &tagged, |slots, _| {
            slots.frame().access.set(VM_LENT);
            run(slots)
        })
    }

    /// Lends values to `look` in a new frame, as a call would.
    pub(crate) fn inspect<R>(
        &mut self,
        context: &mut Context,
        target: &Target,
        values: &[Tagged<'_, V>],
        look: impl FnOnce(Slots<'_>) -> R,
    ) -> R {
        self.enter(context, (target, None), values, |_, slots| look(slots), |_, _, seen| seen)
    }

    /// Turns a wrapper's result into the host's.
    ///
    /// # Safety
    ///
    /// The frame must be this side's, and nothing that borrowed from it may still be in use.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn conclude(&self, frame: &Frame, outcome: Outcome) -> Result<V> {
        // SAFETY: the VM is reached only through borrows of the frame, and none is left.
        let vm = || unsafe { &mut **self.vm.get() };
        let made = match outcome {
            Outcome::Int(value) => V::make_int(vm(), value),
            Outcome::Float(bits) => V::make_float(vm(), f64::from_bits(bits)),
            Outcome::Bool(value) => V::make_bool(vm(), value != 0),
            Outcome::Nil => V::make_nil(vm()),
            Outcome::Made => return self.result.take().ok_or_else(no_result),
            Outcome::Deferred(result) => {
                frame.access.set(self.address());
                return self.make_deferred(frame, result);
            }
            Outcome::Failed(error) | Outcome::Refused(error) => {
                return Err(frame.target().raise(error));
            }
        };
        made.map_err(|error| frame.target().raise(error))
    }

    /// Runs `work` and then `end` in a new frame, and drops all that `work` had the frame keep.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn enter<W, R>(
        &mut self,
        context: &mut Context,
        (target, attachment): (&Target, Option<&dyn Any>),
        args: &[Tagged<'_, V>],
        work: impl FnOnce(&Self, Slots<'_>) -> W,
        end: impl FnOnce(&Self, &Frame, W) -> R,
    ) -> R {
        let (side, mut memory) = (&*self, MaybeUninit::<Frame>::uninit());
        let at = memory.as_mut_ptr();
        // SAFETY: every field is written; a struct literal would also zero or copy the arena's
        // buffer. What is borrowed as `'static` is borrowed for all of this function, and neither
        // closure can return a borrow of the frame.
        let frame = unsafe {
            (&raw mut (*at).bridge).write(transmute::<&dyn Bridge, &'static dyn Bridge>(side));
            (&raw mut (*at).access).write(Cell::new(side.address()));
            (&raw mut (*at).context).write(NonNull::from(context));
            (&raw mut (*at).target).write(Cell::new(&*ptr::from_ref(target)));
            (&raw mut (*at).arguments).write(slot::Running::new());
            (&raw mut (*at).host_coercions).write(CoercionFlags::of_host::<V>());
            (&raw mut (*at).attachment).write(attachment.map(|it| &*ptr::from_ref(it)));
            (&raw mut (*at).pools).write(node::Pools::default());
            (&raw mut (*at).loans).write(slot::Loans::default());
            Arena::start(&raw mut (*at).arena);
            (&raw mut (*at).lent_type).write(Cell::new(None));
            (&raw mut (*at).root).write(node::Root::default());
            (&raw mut (*at).walk).write(RefCell::new(None));
            memory.assume_init_ref()
        };
        let on_panic = OnPanic(side, frame);
        // SAFETY: the frame's host type is `V`, and `args` is borrowed until the frame is gone.
        let done = work(side, unsafe { Slots::new(frame, args) });
        forget(on_panic);
        // With nothing to do after it, `end` makes its result where the caller wants it.
        if frame.arena.is_empty() {
            return end(side, frame, done);
        }
        // SAFETY: `work` has returned, and `done` cannot borrow from the frame.
        unsafe { side.leave(frame, done, end) }
    }

    /// # Safety
    ///
    /// Nothing that borrowed from the frame may be used afterwards.
    #[inline(never)]
    unsafe fn leave<W, R>(
        &self,
        frame: &Frame,
        done: W,
        end: impl FnOnce(&Self, &Frame, W) -> R,
    ) -> R {
        let on_panic = OnPanic(self, frame);
        let result = end(self, frame, done);
        // SAFETY: `end` was the frame's last user, and its result cannot borrow from the frame.
        unsafe { frame.arena.release() }
        forget(on_panic);
        result
    }

    #[inline]
    fn address(&self) -> *const () {
        ptr::from_ref(self).cast()
    }

    #[inline]
    fn owns(&self, frame: &Frame) -> bool {
        ptr::addr_eq(frame.bridge, self)
    }

    /// Runs `user` on the VM and the context, unless either is in use.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn with_vm<R>(
        &self,
        frame: &Frame,
        user: impl FnOnce(&mut V::Vm, &mut Context) -> Result<R>,
    ) -> Result<R> {
        if frame.access.get() != self.address() {
            return Err(out_of_reach(frame));
        }
        let mut context = ContextGuard(frame, frame.access.replace(ptr::null()));
        // SAFETY: this side has one frame. That said that the VM was free, and says that it is not
        // until `user` returns.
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
    pub(super) fn step_on<R>(
        &self,
        node: &Node<'_>,
        step: impl FnOnce(&V, &mut V::Vm) -> Result<R>,
    ) -> Result<R> {
        let Some(host) = node.host() else { return Err(unsupported("reach this value")) };
        // SAFETY: the step runs only if `access` holds this side's address. So the node's frame is
        // this side's, and the pointer is to a `V` that lives as long as the node.
        self.step(
            node.frame(),
            #[inline(always)]
            |vm| step(unsafe { host.cast().as_ref() }, vm),
        )
    }

    /// Once lent, the VM stays so until the wrapper returns.
    pub(super) fn lend<'a>(
        &self,
        frame: &'a Frame,
        wanted: TypeId,
    ) -> Result<Option<RefMut<'a, dyn Any>>> {
        let lent = self.with_vm(frame, |vm, _| {
            Ok(V::lend(vm).filter(|vm| (**vm).type_id() == wanted).map(ptr::from_mut))
        })?;
        Ok(lent.map(|vm| {
            frame.lent_type.set(Some(wanted));
            frame.access.set(VM_LENT);
            // SAFETY: the VM outlives the frame, and `with_vm` now refuses it to everyone until
            // the wrapper has returned.
            RefMut::map(frame.keep(RefCell::new(())).borrow_mut(), |()| unsafe { &mut *vm })
        }))
    }
}

/// Frees what a call holds if the builtin panics, or a destructor at its end does.
struct OnPanic<'a, 'c, V: Host>(&'a HostSide<'c, V>, &'a Frame);

impl<V: Host> Drop for OnPanic<'_, '_, V> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this is dropped only when a panic leaves `enter`, after all that borrowed from
        // the frame.
        unsafe { self.1.arena.release_while_unwinding() }
        drop(self.0.result.take());
    }
}

#[cold]
pub(super) fn no_result() -> Error {
    unsupported("find the result")
}

#[cold]
fn context_is_in_use() -> Error {
    Error::new(ErrorKind::State, "the context is in use by a callback")
}

#[cold]
fn out_of_reach(frame: &Frame) -> Error {
    if !frame.is_vm_lent() {
        return context_is_in_use();
    }
    let detail = "the VM is out of reach while a builtin holds it as `#[state]`";
    Error::new(ErrorKind::State, detail)
}
