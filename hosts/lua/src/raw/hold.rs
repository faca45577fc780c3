//! Where a frame keeps Lua's values: on the stack of a thread that never runs.
//!
//! Nothing here raises or sets off the collector. So no finalizer ever runs on that thread, and no
//! script can learn of it.

use super::classes::Places;
use super::stack;
use super::version::State;
use mlua::ffi;
use primop::Object;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_int};
use std::ptr;

/// The string `__call`, since making it anew could set off the collector.
const CALL: c_int = 1;
/// The table of the values that the stack has no room for, or nil.
const SPILL: c_int = 2;
/// A copy of the spilled table that the current step reads.
const CURRENT: c_int = 3;
/// The last slot for values.
const LAST: c_int = 19;
/// How many slots a step may use above the values.
const SCRATCH: c_int = 12;

pub(super) struct Hold {
    pub(super) thread: State,
    /// The top of the stack between steps.
    top: Cell<c_int>,
    /// A bit for each slot up to `top` that nothing uses.
    free: Cell<u32>,
    uses: [Cell<usize>; LAST as usize + 1],
    has_spill: Cell<bool>,
    spill: RefCell<Spill>,
    places: Places,
    /// The next one that no frame has.
    pub(super) next: Cell<*const Self>,
}

#[derive(Default)]
struct Spill {
    uses: Vec<usize>,
    free: Vec<c_int>,
    /// How many items the table was made for. Setting those needs no memory.
    capacity: usize,
}

/// Where one value is. It stays there while anyone has a claim on it. An index beyond `LAST` counts on into the spill table.
#[derive(Clone, Copy)]
pub(super) struct Slot<'f> {
    pub(super) hold: &'f Hold,
    index: c_int,
}

impl Hold {
    /// Makes a thread that lives as long as the VM, or returns null if its stack cannot grow.
    ///
    /// # Safety
    ///
    /// It needs two free slots, and may raise.
    pub(super) unsafe fn new_thread(state: State) -> State {
        // SAFETY: as the caller promises. All that allocates runs on `state`.
        unsafe {
            let thread = ffi::lua_newthread(state);
            if ffi::lua_checkstack(thread, LAST + SCRATCH) == 0 {
                ffi::lua_pop(state, 1);
                return ptr::null_mut();
            }
            ffi::lua_pushstring(state, c"__call".as_ptr());
            ffi::lua_xmove(state, thread, 1);
            ffi::lua_settop(thread, CURRENT);
            ffi::luaL_ref(state, ffi::LUA_REGISTRYINDEX);
            thread
        }
    }

    /// # Safety
    ///
    /// `thread` must come from `new_thread`, and the methods be called only while its VM is locked.
    pub(super) unsafe fn new(thread: State, places: Places) -> Self {
        Self {
            thread,
            top: Cell::new(CURRENT),
            free: Cell::new(0),
            uses: Default::default(),
            has_spill: Cell::new(false),
            spill: RefCell::default(),
            places,
            next: Cell::new(ptr::null()),
        }
    }

    /// Lets go of everything.
    ///
    /// # Safety
    ///
    /// No slot may be used again.
    #[inline]
    pub(super) unsafe fn clear(&self) {
        self.top.set(CURRENT);
        self.free.set(0);
        // SAFETY: these slots exist.
        unsafe {
            if self.has_spill.get() {
                self.clear_spill();
            }
            stack::truncate(self.thread, CURRENT);
        }
    }

    #[cold]
    unsafe fn clear_spill(&self) {
        self.has_spill.set(false);
        self.spill.take();
        // SAFETY: these slots exist.
        unsafe {
            ffi::lua_settop(self.thread, CALL);
            ffi::lua_settop(self.thread, CURRENT);
        }
    }

    /// Starts to use the slots above the values.
    #[inline]
    pub(super) fn scratch(&self) -> Scratch<'_> {
        Scratch(self)
    }

    /// Whether the stack alone has room for `count` more values.
    #[inline(always)]
    pub(super) fn has_slots(&self, count: usize) -> bool {
        if count == 1 {
            return self.top.get() < LAST || self.free.get() != 0;
        }
        let unused = (LAST - self.top.get()) as usize;
        count <= unused || count - unused <= self.free.get().count_ones() as usize
    }

    /// How large a new spill table must be for `count` more values, if one is needed.
    /// `may_grow` says that setting an item beyond the table's size cannot fail.
    pub(super) fn spill_needed(&self, count: usize, may_grow: bool) -> Option<usize> {
        let spill = self.spill.borrow();
        let wanted = spill.uses.len() + count.saturating_sub(spill.free.len());
        let fits = wanted <= spill.capacity || may_grow && wanted < 1 << 26;
        let size = if may_grow { wanted } else { wanted.saturating_mul(2) };
        (!self.has_spill.get() || !fits).then_some(size)
    }

    /// Moves the spilled values into the table on top, and pops it.
    ///
    /// # Safety
    ///
    /// It must have been made with `capacity` items, as `spill_needed` asked.
    pub(super) unsafe fn replace_spill(&self, capacity: usize) {
        let mut spill = self.spill.borrow_mut();
        // SAFETY: the new table has room for every item.
        unsafe {
            for place in 0..spill.uses.len() {
                stack::push_item(self.thread, SPILL, place);
                stack::set_item(self.thread, -2, place);
            }
            stack::replace(self.thread, SPILL);
        }
        spill.capacity = capacity;
        self.has_spill.set(true);
    }

    /// Pops the top value into a slot, with one claim on it. `is_alone` says that it is the only one above the values.
    /// Any others may move, so a step counts them from the top.
    ///
    /// # Safety
    ///
    /// The frame must have reserved a slot for it.
    #[inline(always)]
    pub(super) unsafe fn keep(&self, is_alone: bool) -> Slot<'_> {
        let (free, mut index) = (self.free.get(), self.top.get() + 1);
        // SAFETY: as the caller promises.
        unsafe {
            if free != 0 {
                index = free.trailing_zeros() as c_int;
                self.free.set(free & (free - 1));
                stack::replace(self.thread, index);
            } else if index <= LAST {
                self.top.set(index);
                if !is_alone {
                    ffi::lua_insert(self.thread, index);
                }
            } else {
                return self.keep_spilled();
            }
        }
        self.uses[index as usize].set(1);
        Slot { hold: self, index }
    }

    #[inline(never)]
    unsafe fn keep_spilled(&self) -> Slot<'_> {
        let spill = &mut *self.spill.borrow_mut();
        let place = spill.free.pop().unwrap_or_else(|| {
            spill.uses.push(0);
            spill.uses.len() as c_int
        });
        spill.uses[place as usize - 1] = 1;
        // SAFETY: the slot was reserved, so the table exists and setting this cannot fail.
        unsafe { stack::set_item(self.thread, SPILL, place as usize - 1) };
        Slot { hold: self, index: LAST + place }
    }

    #[inline(never)]
    fn count_spilled(&self, index: c_int, change: isize) {
        let spill = &mut *self.spill.borrow_mut();
        let uses = &mut spill.uses[(index - LAST - 1) as usize];
        *uses = uses.wrapping_add_signed(change);
        if *uses == 0 {
            spill.free.push(index - LAST);
        }
    }
}

/// Clears the slots above the values when dropped, also by a panic.
pub(super) struct Scratch<'f>(&'f Hold);

impl Scratch<'_> {
    #[inline]
    pub(super) fn clear(&self) {
        // SAFETY: the values are all below.
        unsafe { stack::truncate(self.0.thread, self.0.top.get()) }
    }
}

impl Drop for Scratch<'_> {
    #[inline]
    fn drop(&mut self) {
        self.clear();
    }
}

impl Slot<'_> {
    /// Pushes the value onto any thread of its VM.
    ///
    /// # Safety
    ///
    /// That thread needs a free slot.
    #[inline]
    pub(super) unsafe fn push(&self, state: State) {
        let thread = self.hold.thread;
        // SAFETY: as the caller promises. The hold has scratch slots.
        unsafe {
            if self.index <= LAST {
                stack::push_copy(thread, self.index, state);
            } else {
                stack::push_item(thread, SPILL, (self.index - LAST - 1) as usize);
                stack::move_top(thread, state);
            }
        }
    }

    /// An index of the value on the hold's thread. It lasts until this is asked of another slot.
    #[inline]
    pub(super) fn index(&self) -> c_int {
        if self.index <= LAST {
            return self.index;
        }
        // SAFETY: the hold has scratch slots.
        unsafe {
            self.push(self.hold.thread);
            stack::replace(self.hold.thread, CURRENT);
        }
        CURRENT
    }

    /// Runs `read` with the value on top of the hold's thread, even in the middle of a step.
    ///
    /// # Safety
    ///
    /// `read` may use three slots, and must not raise, allocate in Lua or panic.
    #[inline]
    pub(super) unsafe fn inspect<R>(&self, read: impl FnOnce(State) -> R) -> R {
        let thread = self.hold.thread;
        // SAFETY: as the caller promises.
        unsafe {
            let top = stack::top(thread);
            self.push(thread);
            let result = read(thread);
            stack::truncate(thread, top);
            result
        }
    }

    /// # Safety
    ///
    /// The value must be a string.
    #[inline(always)]
    pub(super) unsafe fn string(&self) -> &[u8] {
        // SAFETY: as the caller promises.
        unsafe {
            match self.index {
                index @ 1..=LAST => stack::string(self.hold.thread, index),
                _ => self.inspect(|thread| stack::string(thread, -1)),
            }
        }
    }

    /// The object in a userdata of Luau's, where none is ever emptied.
    pub(super) fn object(&self) -> Option<&Object> {
        // SAFETY: the slot keeps the userdata alive, and so its place.
        unsafe {
            let userdata = self.inspect(|thread| ffi::lua_touserdata(thread, -1).addr());
            let place = *self.hold.places.borrow().get(&userdata)?;
            (*place).as_ref().map(|stored| &stored.object)
        }
    }

    pub(super) fn type_name(&self) -> &'static str {
        // SAFETY: Lua's names for its types are constants.
        unsafe {
            let name = self.inspect(|thread| ffi::lua_typename(thread, ffi::lua_type(thread, -1)));
            CStr::from_ptr(name).to_str().unwrap_or("userdata")
        }
    }

    pub(super) fn address(&self) -> usize {
        // SAFETY: it only reads.
        unsafe { self.inspect(|thread| stack::address(thread, -1)) }
    }

    /// Whether the value's metatable has `__call`.
    pub(super) fn is_callable(&self) -> bool {
        // SAFETY: raw reads never raise.
        unsafe {
            self.inspect(|thread| {
                ffi::lua_getmetatable(thread, -1) != 0 && {
                    ffi::lua_pushvalue(thread, CALL);
                    ffi::lua_rawget(thread, -2) != ffi::LUA_TNIL
                }
            })
        }
    }

    /// Adds a claim.
    #[inline]
    pub(super) fn claim(&self) -> Self {
        match self.hold.uses.get(self.index as usize) {
            Some(uses) => uses.set(uses.get() + 1),
            None => self.hold.count_spilled(self.index, 1),
        }
        *self
    }

    /// Gives up a claim. The value stays until its slot is reused, which is before the hold grows.
    ///
    /// # Safety
    ///
    /// The caller must have one, and not use it again.
    #[inline(always)]
    pub(super) unsafe fn release(&self) {
        let Self { hold, index } = *self;
        match hold.uses.get(index as usize) {
            Some(uses) if uses.get() == 1 => hold.free.set(hold.free.get() | 1 << index),
            Some(uses) => uses.set(uses.get() - 1),
            None => hold.count_spilled(index, -1),
        }
    }
}
