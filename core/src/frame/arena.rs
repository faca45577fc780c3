//! Memory for what a call keeps until it ends. The first few values need no allocation.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::alloc::Layout;
use core::cell::{Cell, UnsafeCell};
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ptr::{self, NonNull};

const INLINE: usize = 512;
const ALIGN: usize = align_of::<Inline>();

/// Values never move, and are dropped newest first.
#[repr(C)]
pub(super) struct Arena {
    newest: Cell<Option<NonNull<Link>>>,
    used: Cell<usize>,
    chunk: ManuallyDrop<Cell<Option<Box<Chunk>>>>,
    inline: UnsafeCell<MaybeUninit<Inline>>,
}

#[repr(align(16))]
struct Inline(#[allow(dead_code)] [u8; INLINE]);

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
struct Kept<T> {
    link: Link,
    value: T,
}

/// # Safety
///
/// `link` must start a `Kept<T>` that is never used again.
unsafe fn drop_kept<T>(link: NonNull<Link>) {
    // SAFETY: the caller's promise is the one needed.
    unsafe { ptr::drop_in_place(&raw mut (*link.cast::<Kept<T>>().as_ptr()).value) }
}

impl Arena {
    /// # Safety
    ///
    /// `at` must be valid for writes.
    #[inline(always)]
    pub(super) unsafe fn start(at: *mut Self) {
        // SAFETY: the caller's promise is the one needed.
        unsafe {
            (&raw mut (*at).newest).write(Cell::new(None));
            (&raw mut (*at).used).write(Cell::new(0));
            (&raw mut (*at).chunk).write(ManuallyDrop::new(Cell::new(None)));
        }
    }

    /// # Safety
    ///
    /// All that dropping `value` uses must outlive the arena, or have been kept in it earlier.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[allow(clippy::mut_from_ref)]
    pub(super) unsafe fn keep<T>(&self, value: T) -> &mut T {
        let place = self.allocate(Layout::new::<Kept<T>>()).cast::<Kept<T>>();
        let link = Link { older: self.newest.replace(Some(place.cast())), drop: drop_kept::<T> };
        // SAFETY: the memory is fresh, fits the layout and stays until `release`.
        unsafe {
            place.write(Kept { link, value });
            &mut (*place.as_ptr()).value
        }
    }

    #[inline(always)]
    fn allocate(&self, layout: Layout) -> NonNull<u8> {
        let (start, size) = (self.used.get(), layout.size().next_multiple_of(ALIGN));
        if layout.align() > ALIGN || start + size > INLINE {
            return self.allocate_on_heap(layout);
        }
        self.used.set(start + size);
        // SAFETY: the range was just found to lie within `inline`.
        unsafe { NonNull::new_unchecked(self.inline.get().cast::<u8>().add(start)) }
    }

    #[inline(never)]
    fn allocate_on_heap(&self, layout: Layout) -> NonNull<u8> {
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

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.newest.get().is_none()
    }

    /// Drops all that was kept.
    ///
    /// # Safety
    ///
    /// Nothing that was kept may be used afterwards.
    #[inline(never)]
    pub(super) unsafe fn release(&self) {
        while let Some(link) = self.newest.get() {
            // SAFETY: `keep` wrote the link for this value, and it leaves the list first.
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
}
