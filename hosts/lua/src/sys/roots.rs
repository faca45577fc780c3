//! Keeping Lua's values alive while Rust uses them.
//!
//! Each has a slot in one table of the registry. No script or application can reach that, as they
//! could a coroutine. The table is made with room for all its slots, so setting one cannot raise.
//!
//! Where steps are taken in place an argument needs no slot there, since the stack keeps it.

use super::check::{IS_LUA54, has_passed};
use super::frame::Frame;
use super::lua54::{self, Tagged};
use super::stack::{Stack, position};
use super::vm::Vm;
use mlua::{Lua, RegistryKey, ffi};
use primop::{Error, Peek, Result};
use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

/// How many slots a VM starts with, and how many it keeps between calls.
const FIRST: usize = 16;
const FEW: usize = 128;

/// What a kept value is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// A table that is empty or has items. It may have other keys too.
    List,
    Map,
    /// A table that was made as a map, and that would otherwise be taken for a list.
    ListLikeMap,
    Function,
    /// A string that is UTF-8.
    Str,
    Bytes,
    Opaque,
}

pub(super) struct Slot {
    /// How many `Ref`s there are. One that is not in the table has a further count, and is never freed.
    count: usize,
    index: usize,
    /// The next that is free, while this is.
    next: *mut Self,
    form: Form,
    /// A string's bytes, or the name of an opaque value's type.
    bytes: *const [u8],
    /// The value itself, if steps are taken in place. Nothing that it points to ever moves.
    copy: Tagged,
}

pub(super) struct Roots {
    pub(super) key: RegistryKey,
    /// The table's own structure, or null unless steps are taken in place.
    table: Cell<*const lua54::Table>,
    capacity: Cell<usize>,
    /// How many more values fit.
    available: Cell<usize>,
    /// The boxes of the slots that have been made so far.
    slots: RefCell<Vec<*mut Slot>>,
    free: Cell<*mut Slot>,
    /// How many of the first free slots still have their values.
    uncleared: Cell<usize>,
    /// Whether the end of a frame has anything to do.
    pub(super) needs_tidying: Cell<bool>,
}

/// A string, table, function or other value, which is alive while any clone of this is.
pub(crate) struct Ref<'f> {
    pub(super) slot: NonNull<Slot>,
    vm: &'f Vm,
    _invariant: PhantomData<Cell<&'f ()>>,
}

impl Clone for Ref<'_> {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: a slot is alive while it has a count, and no reference to it is kept.
        unsafe { (*self.slot.as_ptr()).count += 1 };
        Self { ..*self }
    }
}

impl Drop for Ref<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this has one of its counts.
        unsafe { self.vm.roots.release(self.slot) }
    }
}

impl Drop for Roots {
    fn drop(&mut self) {
        self.drop_slots();
    }
}

impl Roots {
    pub(super) fn new(lua: &Lua) -> mlua::Result<Self> {
        let table = lua.create_table_with_capacity(FIRST, 0)?;
        Ok(Self {
            table: Cell::new(if has_passed() { table.to_pointer().cast() } else { ptr::null() }),
            key: lua.create_registry_value(table)?,
            capacity: Cell::new(FIRST),
            available: Cell::new(FIRST),
            slots: RefCell::default(),
            free: Cell::new(ptr::null_mut()),
            uncleared: Cell::new(0),
            needs_tidying: Cell::new(false),
        })
    }

    #[inline(always)]
    fn table(&self) -> Option<&lua54::Table> {
        // SAFETY: the registry keeps it, and it is replaced only by `resize_roots`.
        unsafe { self.table.get().as_ref() }.filter(|_| IS_LUA54)
    }

    /// Gives up a count. Through the C API the value is cleared later, when a stack is at hand.
    ///
    /// # Safety
    ///
    /// The count must be the caller's, and the VM be locked.
    #[inline(always)]
    pub(super) unsafe fn release(&self, slot: NonNull<Slot>) {
        // SAFETY: a slot is alive while it has a count, and the table has room for it.
        unsafe {
            let slot = slot.as_ptr();
            (*slot).count -= 1;
            if (*slot).count == 0 {
                (*slot).next = self.free.replace(slot);
                self.available.set(self.available.get() + 1);
                if !self.table().is_some_and(|table| table.set_item((*slot).index, Tagged::NIL)) {
                    self.uncleared.set(self.uncleared.get() + 1);
                    self.needs_tidying.set(true);
                }
            }
        }
    }

    /// Puts the value at an index in the table, for the slot that was the first free one.
    ///
    /// # Safety
    ///
    /// The stack must be of this VM, and have two free slots.
    #[inline(never)]
    unsafe fn set_through_api(&self, stack: Stack, slot: usize, index: c_int) {
        self.uncleared.set(self.uncleared.get().saturating_sub(1));
        // SAFETY: the table has room for every slot, so this cannot raise.
        unsafe {
            stack.push_registered(self.key.id());
            stack.push_copy(if index < 0 { index - 1 } else { index });
            ffi::lua_rawseti(stack.thread, -2, position(slot));
            stack.pop();
        }
    }

    #[cold]
    fn new_slot(&self) -> *mut Slot {
        let mut slots = self.slots.borrow_mut();
        assert!(slots.len() < self.capacity.get(), "no slot was reserved");
        let slot = Slot::new(slots.len(), Form::Opaque, &[], Tagged::NIL);
        slots.push(Box::into_raw(Box::new(slot)));
        slots[slots.len() - 1]
    }

    /// It is only for when no slot is in use.
    fn drop_slots(&self) {
        self.free.set(ptr::null_mut());
        // SAFETY: they are the boxes from `new_slot`, and nothing else points to them now.
        self.slots.take().into_iter().for_each(|slot| drop(unsafe { Box::from_raw(slot) }));
    }

    /// # Safety
    ///
    /// The slot must be of this VM and in use, and the stack have two free slots.
    #[inline(always)]
    pub(super) unsafe fn push(&self, stack: Stack, slot: NonNull<Slot>) {
        // SAFETY: the value is alive, and raw reads never raise.
        unsafe {
            match stack.in_place() {
                Some(_) => stack.push_or(Some(slot.as_ref().copy), |_| ()),
                None => self.push_through_api(stack, slot.as_ref().index),
            }
        }
    }

    #[inline(never)]
    unsafe fn push_through_api(&self, stack: Stack, slot: usize) {
        // SAFETY: only `push` calls it, and raw reads never raise.
        unsafe {
            stack.push_registered(self.key.id());
            stack.push_item(-1, slot);
            stack.replace(-2);
        }
    }
}

impl Slot {
    #[inline]
    fn new(index: usize, form: Form, bytes: &[u8], copy: Tagged) -> Self {
        Self { count: 2, index, next: ptr::null_mut(), form, bytes, copy }
    }
}

impl<'f> Frame<'f> {
    /// Makes sure of slots for `count` more values. It may run finalizers.
    #[inline(always)]
    pub(super) fn reserve(&mut self, count: usize) -> Result<()> {
        let roots = &self.vm.roots;
        while roots.available.get() < count {
            self.resize_roots(roots.capacity.get().saturating_add(count).saturating_mul(2))?;
        }
        Ok(())
    }

    /// Moves the values to a new table, unless a finalizer has made that too small meanwhile.
    #[cold]
    fn resize_roots(&mut self, capacity: usize) -> Result<()> {
        if capacity >= 1 << 26 {
            return Err(Error::value("Lua cannot hold so many values at once"));
        }
        let (roots, stack, _top) = (&self.vm.roots, self.stack, self.step()?);
        // SAFETY: only making the table can raise. It has room for every slot, and the registry has
        // its key already.
        unsafe {
            self.protect(1, &mut |it| ffi::lua_createtable(it.thread, capacity as c_int, 0))?;
            let made = roots.slots.borrow().len();
            if made <= capacity {
                stack.push_registered(roots.key.id());
                for index in 0..made {
                    stack.push_item(-1, index);
                    stack.set_item(-3, index);
                }
                stack.pop();
                roots.table.set(stack.table(-1).map_or(ptr::null(), ptr::from_ref));
                let used = roots.capacity.replace(capacity) - roots.available.get();
                roots.available.set(capacity - used);
                roots.needs_tidying.set(true);
                ffi::lua_rawseti(stack.thread, ffi::LUA_REGISTRYINDEX, roots.key.id().into());
            }
        }
        Ok(())
    }

    /// Lets the collector have the values that Rust has dropped. If it cannot, a later frame will.
    pub(super) fn clear_roots(&mut self) {
        let (roots, stack) = (&self.vm.roots, self.stack);
        let Ok(_top) = self.step() else { return };
        let mut slot = roots.free.get();
        // SAFETY: that many slots are free, and the table has room for each.
        unsafe {
            stack.push_registered(roots.key.id());
            for _ in 0..roots.uncleared.take() {
                stack.push_nil();
                stack.set_item(-2, (*slot).index);
                slot = (*slot).next;
            }
        }
        if roots.capacity.get() > FEW && roots.available.get() == roots.capacity.get() {
            roots.drop_slots();
            _ = self.resize_roots(FEW);
        }
        roots.needs_tidying.set(roots.capacity.get() > FEW || roots.uncleared.get() > 0);
    }

    /// Puts the value at an index in a slot.
    ///
    /// # Safety
    ///
    /// A slot must be reserved, `form` and `bytes` must be true of the value, and the stack must have
    /// a step's room.
    #[inline(always)]
    pub(super) unsafe fn keep(&self, index: c_int, form: Form, bytes: &[u8]) -> Ref<'f> {
        let (roots, stack) = (&self.vm.roots, self.stack);
        let slot = NonNull::new(roots.free.get()).map_or_else(|| roots.new_slot(), NonNull::as_ptr);
        roots.available.set(roots.available.get() - 1);
        // SAFETY: nothing else points to a free slot, and the table has room for it.
        unsafe {
            let own = &mut *slot;
            roots.free.set(own.next);
            (own.count, own.form, own.bytes) = (1, form, bytes);
            let is_set = stack.place(index).is_some_and(|value| {
                own.copy = *value;
                roots.table().is_some_and(|table| table.set_item(own.index, *value))
            });
            if !is_set {
                roots.set_through_api(stack, own.index, index);
            }
            Ref { slot: NonNull::new_unchecked(slot), vm: self.vm, _invariant: PhantomData }
        }
    }

    /// A value that needs no slot of the table, since steps are taken in place.
    ///
    /// # Safety
    ///
    /// `form` and `bytes` must be true of it. It and `place` must outlast every clone of the result.
    #[inline(always)]
    pub(super) unsafe fn borrow(
        &self,
        value: Tagged,
        (form, bytes): (Form, &[u8]),
        place: &mut MaybeUninit<Slot>,
    ) -> Ref<'f> {
        let slot = place.write(Slot::new(0, form, bytes, value)).into();
        Ref { slot, vm: self.vm, _invariant: PhantomData }
    }
}

impl<'f> Ref<'f> {
    #[inline(always)]
    fn slot(&self) -> &Slot {
        // SAFETY: it is alive while this has a count. Each caller only copies a field out of it.
        unsafe { self.slot.as_ref() }
    }

    #[inline(always)]
    pub(crate) fn form(&self) -> Form {
        self.slot().form
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> Peek<'_> {
        // SAFETY: the slot keeps a string alive, and names of types are constants. Text has been
        // checked when it was kept.
        unsafe {
            match self.form() {
                Form::List => Peek::List,
                Form::Map | Form::ListLikeMap => Peek::Map,
                Form::Function => Peek::Function,
                Form::Str => Peek::Str(std::str::from_utf8_unchecked(&*self.slot().bytes)),
                Form::Bytes => Peek::Bytes(&*self.slot().bytes),
                Form::Opaque => Peek::Opaque(std::str::from_utf8_unchecked(&*self.slot().bytes)),
            }
        }
    }

    /// A table's own structure, if steps are taken in place.
    ///
    /// # Safety
    ///
    /// It must be a table, which must not change while the result is used.
    #[inline(always)]
    pub(super) unsafe fn table(&self, stack: Stack) -> Option<&lua54::Table> {
        // SAFETY: in place, the slot has a copy of the value and keeps it alive.
        stack.in_place().map(|_| unsafe { &*self.slot().copy.pointer() })
    }

    /// # Safety
    ///
    /// The stack must be of this value's VM, and have two free slots.
    #[inline(always)]
    pub(super) unsafe fn push(&self, stack: Stack) {
        // SAFETY: the slot is in use while `self` is.
        unsafe { self.vm.roots.push(stack, self.slot) }
    }

    /// Runs `read` with the value on top of a stack that has a step's room, for those who have no
    /// frame at hand.
    pub(super) fn inspect<R>(&self, read: impl FnOnce(&Frame<'f>) -> Option<R>) -> Option<R> {
        // SAFETY: a `Ref` lives only inside a frame of its VM, so that is locked.
        let frame = unsafe { Frame::new(self.vm, self.vm.running_stack()?) };
        let _top = frame.step().ok()?;
        // SAFETY: there is room.
        unsafe { self.push(frame.stack) };
        read(&frame)
    }
}
