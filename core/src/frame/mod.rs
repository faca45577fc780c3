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
pub(crate) use slots::{Argument, Slots, Tags};
pub use slots::{Call, Slot, Wrapper};

use crate::dialect::DEFAULT_RULES;
use crate::{Context, Dialect, Entry, Error, ErrorKind, Host, IntToFloat, Limits, Result};
use bridge::Bridge;
use core::any::{Any, TypeId};
use core::cell::{Cell, RefMut, UnsafeCell};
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
    rules: &'static Dialect,
    habits: Habits,
    entry: Cell<Option<&'static Entry>>,
    running: slots::Running,
    held: held::Pool,
    loans: loans::Loans,
    arena: arena::Arena,
    walk: walk::Walk,
    /// Written once the VM is lent.
    lent_type: Cell<MaybeUninit<TypeId>>,
    room: UnsafeCell<slots::Room>,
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

/// How a host and a dialect together bend the rules.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(crate) struct Habits {
    pub(crate) floats_only: bool,
    pub(crate) whole_floats: bool,
    pub(crate) nil_is_absent: bool,
    /// Whether an integer passes as a float.
    pub(crate) widens: bool,
}

impl Habits {
    /// Those of a conversion outside any call, with its rules.
    pub(crate) const DEFAULT: (&Dialect, Self) = (&DEFAULT_RULES, Self::of(&Dialect::new("")));

    #[inline(always)]
    pub(crate) const fn of(rules: &Dialect) -> Self {
        Self {
            floats_only: false,
            whole_floats: false,
            nil_is_absent: !rules.has_strict_nil(),
            widens: !matches!(rules.int_to_float(), IntToFloat::Never),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) const fn on<V: Host>(self) -> Self {
        Self {
            floats_only: V::FLOATS_ONLY,
            whole_floats: V::WHOLE_FLOATS,
            nil_is_absent: V::NIL_IS_ABSENT || self.nil_is_absent,
            widens: V::FLOATS_ONLY || self.widens,
        }
    }
}

impl Frame {
    /// Runs `user` with a new frame, and then lets go of all that the frame has kept.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn with<R>(
        bridge: &dyn Bridge,
        context: &mut Context,
        (rules, habits): (&'static Dialect, Habits),
        user: impl FnOnce(&Self) -> R,
    ) -> R {
        struct Release<'a>(&'a Frame);

        impl Drop for Release<'_> {
            #[inline(always)]
            fn drop(&mut self) {
                // SAFETY: `user` has returned, and nothing that it returns borrows the frame.
                unsafe { self.0.arena.release() }
            }
        }

        let mut place = MaybeUninit::<Self>::uninit();
        let at = place.as_mut_ptr();
        // SAFETY: each field that needs a value gets one; a struct literal would be built apart and
        // copied, or zeroed in full. No borrow with the false `'static` outlives the frame.
        let frame = unsafe {
            (&raw mut (*at).bridge).write(transmute::<&dyn Bridge, &'static dyn Bridge>(bridge));
            (&raw mut (*at).rules).write(rules);
            (&raw mut (*at).habits).write(habits);
            (&raw mut (*at).context).write(NonNull::from(context));
            (&raw mut (*at).gate).write(Cell::new(ptr::from_ref(bridge).cast()));
            (&raw mut (*at).running).write(slots::Running::new());
            (&raw mut (*at).entry).write(Cell::new(None));
            (&raw mut (*at).held).write(held::Pool::default());
            (&raw mut (*at).loans).write(loans::Loans::default());
            walk::Walk::start(&raw mut (*at).walk);
            arena::Arena::start(&raw mut (*at).arena);
            place.assume_init_ref()
        };
        let _release = Release(frame);
        user(frame)
    }

    #[inline]
    pub(crate) fn bridge(&self) -> &dyn Bridge {
        self.bridge
    }

    #[inline]
    pub(crate) fn rules(&self) -> &'static Dialect {
        self.rules
    }

    #[inline]
    pub(crate) fn habits(&self) -> Habits {
        self.habits
    }

    /// The overload that is running.
    #[inline]
    pub(crate) fn entry(&self) -> Option<&Entry> {
        self.entry.get()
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
