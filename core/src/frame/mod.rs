//! One call's way to its host.
//!
//! inventory gathers only code that is not generic, yet each VM has its own value type `V`. So a
//! call has two sides. The [`HostSide`] is generic: it tags each argument into a [`Slot`], and runs
//! every loop over the host's values. The builtin's side holds a [`Frame`], which reaches the other
//! through the [`Bridge`] trait.
//!
//! Invariant: the host pointer of a slot that is paired with a frame, as in a [`Node`], is null or
//! points to a live value of that frame's host type. Only this module pairs them.
#![allow(unsafe_code, missing_docs)]

mod arena;
mod bridge;
mod enter;
mod held;
mod host_bridge;
mod host_side;
mod loans;
mod make;
mod measure;
mod node;
mod numbers;
mod outcome;
mod part;
mod slots;
mod tagging;
mod target;
mod walk;

pub(crate) use bridge::Got;
pub(crate) use host_side::HostSide;
pub use loans::Guard;
pub use node::Node;
pub(crate) use node::Parts;
pub(crate) use numbers::Number;
pub use numbers::{Numbers, Run};
pub use outcome::Outcome;
pub use part::{Form, Items, Part, Sink};
pub(crate) use slots::{Argument, Slots};
pub use slots::{Call, Slot, Wrapper};
pub(crate) use tagging::{Room, Tagged};
pub(crate) use target::{Habits, NO_TARGET, Target};

use crate::{Context, Dialect, Entry, Error, ErrorKind, Limits, Result};
use bridge::Bridge;
use core::any::{Any, TypeId};
use core::cell::{Cell, RefMut};
use core::mem::{MaybeUninit, transmute};
use core::ops::{Deref, DerefMut};
use core::ptr::{self, NonNull};

/// The part of a call that is the same for every host. Its `'static`s stand for the call. What
/// starts as zero stands together, to be written at once.
#[repr(C)]
pub(crate) struct Frame {
    bridge: &'static dyn Bridge,
    /// Says who may use the context and the VM. It is the host side's address while both are free,
    /// [`LENT`] once a builtin holds the VM as state, and null while the context is in use.
    gate: Cell<*const ()>,
    context: NonNull<Context>,
    target: Cell<&'static Target>,
    running: slots::Running,
    hosts_habits: Habits,
    held: held::Pool,
    loans: loans::Loans,
    /// How many collections deep a walk is.
    depth: Cell<usize>,
    arena: arena::Arena,
    totals: walk::Place,
    /// Written once the VM is lent.
    lent_type: Cell<MaybeUninit<TypeId>>,
}

/// No host side lies at an odd address.
const LENT: *const () = ptr::without_provenance(1);

/// The context, for as long as its frame's gate is shut.
pub(crate) struct ContextGuard<'a>(&'a Frame, *const ());

impl Deref for ContextGuard<'_> {
    type Target = Context;

    #[inline(always)]
    fn deref(&self) -> &Context {
        // SAFETY: the frame borrows the context, and the gate keeps all others out.
        unsafe { self.0.context.as_ref() }
    }
}

impl DerefMut for ContextGuard<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Context {
        // SAFETY: as in `deref`.
        unsafe { &mut *self.0.context.as_ptr() }
    }
}

impl Drop for ContextGuard<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.gate.set(self.1);
    }
}

impl Frame {
    /// # Safety
    ///
    /// The host side must have no other frame, and all that is given must outlive this one. Its
    /// arena must be released, unless that stays empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn start<'f>(
        place: &'f mut MaybeUninit<Self>,
        bridge: &dyn Bridge,
        context: &mut Context,
        (target, hosts_habits): (&Target, Habits),
    ) -> &'f Self {
        let at = place.as_mut_ptr();
        // SAFETY: each field that needs a value gets one; a struct literal would be built apart and
        // copied, or zeroed in full. No borrow with the false `'static` outlives the frame.
        unsafe {
            (&raw mut (*at).bridge).write(transmute::<&dyn Bridge, &'static dyn Bridge>(bridge));
            (&raw mut (*at).gate).write(Cell::new(ptr::from_ref(bridge).cast()));
            (&raw mut (*at).context).write(NonNull::from(context));
            (&raw mut (*at).target).write(Cell::new(&*ptr::from_ref(target)));
            (&raw mut (*at).running).write(slots::Running::new());
            (&raw mut (*at).hosts_habits).write(hosts_habits);
            (&raw mut (*at).held).write(held::Pool::default());
            (&raw mut (*at).loans).write(loans::Loans::default());
            (&raw mut (*at).depth).write(Cell::new(0));
            arena::Arena::start(&raw mut (*at).arena);
            place.assume_init_ref()
        }
    }

    #[inline(always)]
    pub(crate) fn target(&self) -> &Target {
        self.target.get()
    }

    #[inline]
    pub(crate) fn bridge(&self) -> &dyn Bridge {
        self.bridge
    }

    #[inline]
    pub(crate) fn rules(&self) -> &'static Dialect {
        self.target().rules()
    }

    #[inline]
    pub(crate) fn habits(&self) -> Habits {
        self.hosts_habits.and(self.target().habits())
    }

    /// The overload that is running.
    #[inline]
    pub(crate) fn entry(&self) -> Option<&Entry> {
        self.target().entry()
    }

    #[inline]
    pub(crate) fn context(&self) -> Result<ContextGuard<'_>> {
        self.free_context().ok_or_else(context_is_in_use)
    }

    #[inline]
    pub(crate) fn free_context(&self) -> Option<ContextGuard<'_>> {
        let gate = self.gate.get();
        (!gate.is_null()).then(|| ContextGuard(self, self.gate.replace(ptr::null())))
    }

    #[inline]
    pub(crate) fn limits(&self) -> Limits {
        self.free_context().map_or(Limits::new(), |context| context.limits())
    }

    #[inline]
    pub(crate) fn is_vm_lent(&self) -> bool {
        self.gate.get() == LENT
    }

    /// What the caller has given for the wrapper, such as the place for an async builtin's future.
    pub(crate) fn attachment(&self) -> Option<&dyn Any> {
        self.bridge.attachment()
    }

    /// The VM, if the host lends it and it has this type.
    pub(crate) fn lend_vm(&self, wanted: TypeId) -> Result<Option<RefMut<'_, dyn Any>>> {
        self.bridge.lend(self, wanted)
    }

    /// Keeps a value until the call ends.
    #[inline]
    pub(crate) fn keep<T: 'static>(&self, value: T) -> &T {
        // SAFETY: the value borrows nothing.
        unsafe { self.arena.keep(value) }
    }
}

#[cold]
fn context_is_in_use() -> Error {
    Error::new(ErrorKind::State, "the context is in use by a callback")
}
