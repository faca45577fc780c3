//! The least that a program without `std` needs. It is built for a bare Cortex-M4 and run by
//! qemu-user, whose Linux system calls stand in for a debugger's console.

use core::alloc::{GlobalAlloc, Layout};
use core::fmt::{self, Write};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const HEAP_BYTES: usize = 64 << 20;
static mut HEAP: [u8; HEAP_BYTES] = [0; HEAP_BYTES];

/// Hands out the heap from its start, and never takes anything back.
struct Bump(AtomicUsize);

#[global_allocator]
static ALLOCATOR: Bump = Bump(AtomicUsize::new(0));

// SAFETY: each call gets an aligned part of `HEAP` that no other call gets, or null.
unsafe impl GlobalAlloc for Bump {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let room = layout.size() + layout.align();
        let used = self.0.fetch_add(room, Relaxed);
        if used.saturating_add(room) > HEAP_BYTES {
            return core::ptr::null_mut();
        }
        let start = (&raw mut HEAP).cast::<u8>().wrapping_add(used);
        start.map_addr(|address| address.next_multiple_of(layout.align()))
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

const EXIT: usize = 1;
const WRITE: usize = 4;

/// # Safety
///
/// The arguments must be what that call takes.
unsafe fn system_call(number: usize, [a, b, c]: [usize; 3]) {
    // SAFETY: the caller's promise. `r7` is the frame pointer, so it is restored by hand.
    unsafe {
        core::arch::asm!(
            "mov {saved}, r7", "mov r7, {number}", "svc 0", "mov r7, {saved}",
            saved = out(reg) _, number = in(reg) number,
            inout("r0") a => _, in("r1") b, in("r2") c,
        );
    }
}

pub struct Console;

impl Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // SAFETY: the text is readable for its length.
        unsafe { system_call(WRITE, [1, text.as_ptr().expose_provenance(), text.len()]) };
        Ok(())
    }
}

fn exit(status: usize) -> ! {
    loop {
        // SAFETY: any status is allowed.
        unsafe { system_call(EXIT, [status, 0, 0]) };
    }
}

#[panic_handler]
fn panic(panic: &core::panic::PanicInfo<'_>) -> ! {
    _ = writeln!(Console, "{panic}");
    exit(1)
}

unsafe extern "C" {
    static __init_array_start: [extern "C" fn(); 0];
    static __init_array_end: [extern "C" fn(); 0];
}

#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    // `Registry::collect` finds what these constructors announce.
    let mut constructor = (&raw const __init_array_start).cast::<extern "C" fn()>();
    while constructor < (&raw const __init_array_end).cast() {
        // SAFETY: the linker puts only such functions between the two symbols.
        unsafe { constructor.read()() };
        constructor = constructor.wrapping_add(1);
    }
    crate::main();
    exit(0)
}
