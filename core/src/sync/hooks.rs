//! What a VM can have done while its thread waits for another.

use core::cell::Cell;

type Hook = fn(&mut (dyn FnMut() + Send));

std::thread_local! {
    static HOOK: Cell<Option<Hook>> = const { Cell::new(None) };
    static CHECK: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
}

/// Makes this thread run `hook` whenever it has to wait for another's object or context. The hook
/// must call its argument, which does the waiting. A wait within the hook does not run it again.
///
/// A VM with a global lock lets go of it there, since the other thread may need it to finish. This
/// exists with the `send` feature.
pub fn set_wait_hook(hook: fn(&mut (dyn FnMut() + Send))) {
    HOOK.set(Some(hook));
}

/// Makes this thread ask `may_go_on` about every 50 ms while it waits for another's object or
/// context, outside any [wait hook](set_wait_hook). If the answer is no, as after an interrupt, the
/// borrow fails. This exists with the `send` feature.
pub fn set_wait_check(may_go_on: fn() -> bool) {
    CHECK.set(Some(may_go_on));
}

pub(super) fn wait_check() -> Option<fn() -> bool> {
    CHECK.get()
}

/// Has the hook run `wait`, or runs it if there is none.
pub(super) fn with_hook(wait: &mut (dyn FnMut() + Send)) {
    struct Restore(Hook);

    impl Drop for Restore {
        fn drop(&mut self) {
            HOOK.set(HOOK.get().or(Some(self.0)));
        }
    }

    match HOOK.take().map(Restore) {
        Some(hook) => (hook.0)(wait),
        None => wait(),
    }
}
