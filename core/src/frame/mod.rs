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
pub use node::Node;
pub(crate) use node::Parts;
pub(crate) use numbers::Number;
pub use numbers::{Numbers, Run};
pub use outcome::Outcome;
pub use part::{Form, Items, Part, Sink};
pub(crate) use slots::{Argument, Slots};
pub use slots::{Call, Slot, Wrapper};

use crate::{Context, Dialect, Entry, Error, ErrorKind, Host, IntToFloat, Limits, Result};
use bridge::Bridge;
use core::any::{Any, TypeId};
use core::cell::{Cell, RefCell, RefMut};
use core::mem::{MaybeUninit, transmute};
use core::ptr;

/// The part of a call that is the same for every host. Its `'static`s stand for the call.
pub(crate) struct Frame {
    bridge: &'static dyn Bridge,
    rules: &'static Dialect,
    habits: Habits,
    /// Whoever borrows it may also use the VM, unless that is lent.
    context: RefCell<&'static mut Context>,
    /// Borrowed while a builtin holds the VM as state.
    lent_vm: RefCell<()>,
    /// Written while the VM is lent.
    lent_type: Cell<MaybeUninit<TypeId>>,
    /// Written before a wrapper runs.
    running: Cell<MaybeUninit<slots::Running>>,
    entry: Cell<Option<&'static Entry>>,
    walk: walk::Walk,
    held: held::Pool,
    loans: loans::Loans,
    arena: arena::Arena,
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
            (&raw mut (*at).context).write(RefCell::new(&mut *ptr::from_mut(context)));
            (&raw mut (*at).lent_vm).write(RefCell::new(()));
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
    pub(crate) fn context(&self) -> Result<RefMut<'_, Context>> {
        let context = self.context.try_borrow_mut().map_err(|_| context_is_in_use())?;
        Ok(RefMut::map(context, |context| &mut **context))
    }

    #[inline]
    pub(crate) fn limits(&self) -> Limits {
        self.context.try_borrow().map_or(Limits::new(), |context| context.limits())
    }

    #[inline]
    pub(crate) fn is_vm_lent(&self) -> bool {
        self.lent_vm.try_borrow_mut().is_err()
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

    /// Like [`keep`](Self::keep), for a value that borrows from the call.
    ///
    /// # Safety
    ///
    /// Dropping `value` must use nothing but the call's arguments and what was read before now.
    #[inline]
    #[allow(dead_code)]
    pub(crate) unsafe fn keep_borrowing<T>(&self, value: T) -> &T {
        // SAFETY: those outlive it, since the arena drops its newest value first.
        unsafe { self.arena.keep(value) }
    }
}

#[cold]
fn context_is_in_use() -> Error {
    Error::new(ErrorKind::State, "the context is in use by a callback")
}
