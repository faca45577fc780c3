//! Memory for what a call keeps until it ends. The first few values need no allocation.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::alloc::Layout;
use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};
use core::slice;

const INLINE: usize = 512;
const ALIGN: usize = align_of::<Buffer>();

/// Values never move, and are dropped newest first. Only `release` frees anything.
#[repr(C)]
pub(super) struct Arena {
    newest: Cell<Option<NonNull<Link>>>,
    /// The bytes of `buffer` that are taken. It is zero only if there is nothing to release.
    used: Cell<usize>,
    chunk: Cell<Option<Box<Chunk>>>,
    buffer: UnsafeCell<MaybeUninit<Buffer>>,
}

#[repr(align(16))]
struct Buffer {
    _bytes: [u8; INLINE],
}

struct Chunk {
    /// Its spare capacity is the memory.
    memory: Vec<u8>,
    used: usize,
    _older: Option<Box<Chunk>>,
}

struct Link {
    older: Option<NonNull<Link>>,
    drop: unsafe fn(NonNull<Link>),
}

#[repr(C)]
struct Linked<T> {
    link: Link,
    value: T,
}

/// # Safety
///
/// `link` must start a `Linked<T>` that is never used again.
unsafe fn drop_linked<T>(link: NonNull<Link>) {
    // SAFETY: with `repr(C)` the link has the address of the whole, whose value is still there.
    unsafe { ptr::drop_in_place(&raw mut (*link.cast::<Linked<T>>().as_ptr()).value) }
}

impl Arena {
    /// Makes an arena where it is to lie, and leaves its buffer unwritten.
    ///
    /// # Safety
    ///
    /// `at` must be aligned and valid for writes.
    #[inline]
    pub(super) unsafe fn start(at: *mut Self) {
        // SAFETY: the fields lie within `*at`, and `write` reads none of them.
        unsafe {
            (&raw mut (*at).newest).write(Cell::new(None));
            (&raw mut (*at).used).write(Cell::new(0));
            (&raw mut (*at).chunk).write(Cell::new(None));
        }
    }

    /// # Safety
    ///
    /// All that dropping `value` uses must outlive the arena, or have been kept in it earlier.
    #[inline]
    #[allow(clippy::mut_from_ref)]
    pub(super) unsafe fn keep<T>(&self, value: T) -> &mut T {
        let at = self.allocate(Layout::new::<Linked<T>>()).cast::<Linked<T>>();
        let link = Link { older: self.newest.replace(Some(at.cast())), drop: drop_linked::<T> };
        // SAFETY: the memory is fresh, fits the layout and stays until `release`.
        unsafe {
            at.write(Linked { link, value });
            &mut (*at.as_ptr()).value
        }
    }

    /// Keeps `len` copies of a value.
    #[inline]
    #[allow(clippy::mut_from_ref)]
    pub(super) fn repeat<T: Copy>(&self, value: T, len: usize) -> &mut [T] {
        let layout = Layout::array::<T>(len).expect("the arguments fit in memory");
        let first = self.allocate(layout).cast::<T>();
        // SAFETY: the memory is fresh, has room for `len` values and stays until `release`. Each is
        // written before the slice is made.
        unsafe {
            (0..len).for_each(|index| first.add(index).write(value));
            slice::from_raw_parts_mut(first.as_ptr(), len)
        }
    }

    #[inline]
    fn allocate(&self, layout: Layout) -> NonNull<u8> {
        let (start, size) = (self.used.get(), layout.size().next_multiple_of(ALIGN));
        if layout.align() > ALIGN || start + size > INLINE {
            return self.allocate_on_heap(layout);
        }
        self.used.set(start + size);
        // SAFETY: the range was just found to lie within `buffer`.
        unsafe { NonNull::new_unchecked(self.buffer.get().cast::<u8>().add(start)) }
    }

    #[inline(never)]
    fn allocate_on_heap(&self, layout: Layout) -> NonNull<u8> {
        self.used.set(self.used.get().max(ALIGN));
        let most = layout.size() + layout.align();
        let mut chunk = match self.chunk.take() {
            Some(chunk) if most <= chunk.memory.capacity() - chunk.used => chunk,
            older => {
                let size = older.as_ref().map_or(INLINE, |older| older.memory.capacity()) * 2;
                let memory = Vec::with_capacity(size.max(most));
                Box::new(Chunk { memory, used: 0, _older: older })
            }
        };
        let free = chunk.memory.as_mut_ptr().wrapping_add(chunk.used);
        let padding = free.addr().wrapping_neg() % layout.align();
        chunk.used += padding + layout.size();
        self.chunk.set(Some(chunk));
        // SAFETY: the padding and the value take at most `most`, for which there was room.
        unsafe { NonNull::new_unchecked(free.add(padding)) }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.used.get() == 0
    }

    /// Drops all that was kept. If a destructor panics, another call goes on with the next value.
    ///
    /// # Safety
    ///
    /// Nothing that was kept may be used afterwards.
    #[inline(never)]
    pub(super) unsafe fn release(&self) {
        while let Some(link) = self.newest.get() {
            // SAFETY: `keep` wrote the link with the function for this value's type. The value
            // leaves the list first, so it is dropped once.
            unsafe {
                let Link { older, drop } = link.read();
                self.newest.set(older);
                drop(link);
            }
        }
        if let Some(chunk) = self.chunk.take() {
            drop(chunk);
        }
    }

    /// Drops the rest after a panic. With `std` it stops any further panics, each of which would
    /// abort the process.
    ///
    /// # Safety
    ///
    /// As for `release`.
    #[cold]
    pub(super) unsafe fn release_while_unwinding(&self) {
        // SAFETY: nothing that was kept is in use, and `release` can be repeated.
        let release = || unsafe { self.release() };
        #[cfg(feature = "std")]
        while std::panic::catch_unwind(std::panic::AssertUnwindSafe(release)).is_err() {}
        #[cfg(not(feature = "std"))]
        release();
    }
}
