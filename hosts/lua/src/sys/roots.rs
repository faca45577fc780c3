//! Keeping Lua's values alive while Rust uses them.
//!
//! Each has a slot in one table of the registry. No script or application can reach that, as they
//! could a coroutine. The table is made with room for all its slots, so setting one cannot raise.

use super::frame::Frame;
use super::lua54::{self, Tagged};
use super::stack::Stack;
use super::vm::Vm;
use mlua::{Lua, RegistryKey, ffi};
use primop::{Error, Peek, Result};
use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::marker::PhantomData;
use std::rc::Rc;

/// How many slots there are between calls.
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
    index: usize,
    form: Form,
    /// A string's bytes, or the name of an opaque value's type.
    bytes: *const [u8],
    /// The value itself, if steps are taken in place. Nothing that it points to ever moves.
    copy: Tagged,
}

pub(super) struct Roots {
    pub(super) key: RegistryKey,
    table: Cell<*const lua54::Table>,
    capacity: Cell<usize>,
    /// How many slots have been made so far.
    made: Cell<usize>,
    free: RefCell<Vec<Rc<Slot>>>,
    /// How many of the last in `free` still have their values.
    uncleared: Cell<usize>,
    /// Whether a slot has been taken or given back since a frame last ended.
    has_news: Cell<bool>,
}

/// A string, table, function or other value, which is alive while any clone of this is.
#[derive(Clone)]
pub(crate) struct Ref<'f> {
    slot: Rc<Slot>,
    vm: &'f Vm,
    _invariant: PhantomData<Cell<&'f ()>>,
}

impl Drop for Ref<'_> {
    #[inline(never)]
    fn drop(&mut self) {
        if Rc::strong_count(&self.slot) == 1 {
            self.vm.roots.give_back(self.slot.clone());
        }
    }
}

impl Roots {
    pub(super) fn new(lua: &Lua) -> mlua::Result<Self> {
        let table = lua.create_table_with_capacity(FEW, 0)?;
        Ok(Self {
            table: Cell::new(table.to_pointer().cast()),
            key: lua.create_registry_value(table)?,
            capacity: Cell::new(FEW),
            made: Cell::new(0),
            free: RefCell::default(),
            uncleared: Cell::new(0),
            has_news: Cell::new(false),
        })
    }

    #[inline(always)]
    pub(super) fn has_news(&self) -> bool {
        self.has_news.get()
    }

    #[inline]
    fn available(&self) -> usize {
        self.free.borrow().len() + self.capacity.get() - self.made.get()
    }

    /// Frees a slot that has no other reference. Its value stays until the frame ends.
    #[inline]
    pub(super) fn give_back(&self, slot: Rc<Slot>) {
        self.free.borrow_mut().push(slot);
        self.uncleared.set(self.uncleared.get() + 1);
        self.has_news.set(true);
    }

    /// Puts the value at a positive index in a slot.
    ///
    /// # Safety
    ///
    /// A slot must be available, `form` and `bytes` must be true of the value, and the stack must
    /// have a step's room.
    #[inline]
    pub(super) unsafe fn keep(
        &self,
        stack: Stack,
        index: c_int,
        form: Form,
        bytes: &[u8],
    ) -> Rc<Slot> {
        let mut slot = self.free.borrow_mut().pop().unwrap_or_else(|| self.new_slot());
        self.uncleared.set(self.uncleared.get().saturating_sub(1));
        self.has_news.set(true);
        let own = Rc::get_mut(&mut slot).expect("a free slot has no other reference");
        (own.form, own.bytes) = (form, bytes);
        // SAFETY: the table is alive, and has room for the slot.
        unsafe {
            stack.place(index).inspect(|value| own.copy = **value);
            if stack.in_place().is_none() || !(*self.table.get()).set_item(own.index, own.copy) {
                stack.push_registered(self.key.id());
                stack.push_copy(index);
                stack.set_item(-2, own.index);
                stack.pop();
            }
        }
        slot
    }

    #[cold]
    fn new_slot(&self) -> Rc<Slot> {
        let index = self.made.replace(self.made.get() + 1);
        assert!(index < self.capacity.get(), "no slot was reserved");
        Rc::new(Slot { index, form: Form::Opaque, bytes: &[], copy: Tagged::NIL })
    }

    /// # Safety
    ///
    /// The slot must be one of these and in use, and the stack have two free slots.
    #[inline(always)]
    pub(super) unsafe fn push(&self, stack: Stack, slot: &Slot) {
        // SAFETY: the table keeps the value alive, and raw reads never raise.
        unsafe {
            stack.push_or(Some(slot.copy), |_| {
                stack.push_registered(self.key.id());
                stack.push_item(-1, slot.index);
                stack.replace(-2);
            });
        }
    }
}

impl<'f> Frame<'f> {
    /// Makes sure of slots for `count` more values. It may run finalizers.
    #[inline(always)]
    pub(super) fn reserve(&mut self, count: usize) -> Result<()> {
        let roots = &self.vm.roots;
        while roots.available() < count {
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
            if roots.made.get() <= capacity {
                stack.push_registered(roots.key.id());
                for index in 0..roots.made.get() {
                    stack.push_item(-1, index);
                    stack.set_item(-3, index);
                }
                stack.pop();
                roots.table.set(ffi::lua_topointer(stack.thread, -1).cast());
                roots.capacity.set(capacity);
                ffi::lua_rawseti(stack.thread, ffi::LUA_REGISTRYINDEX, roots.key.id().into());
            }
        }
        Ok(())
    }

    /// Lets the collector have the values that Rust has dropped. If it cannot, a later frame will.
    pub(super) fn clear_roots(&mut self) {
        let (roots, stack) = (&self.vm.roots, self.stack);
        let Ok(_top) = self.step() else { return };
        let mut free = roots.free.borrow_mut();
        let uncleared = &free[free.len() - roots.uncleared.take()..];
        // SAFETY: the table is alive, and has room for each slot.
        unsafe {
            if stack.in_place().is_some() {
                uncleared
                    .iter()
                    .for_each(|it| _ = (*roots.table.get()).set_item(it.index, Tagged::NIL));
            } else {
                stack.push_registered(roots.key.id());
                for slot in uncleared {
                    stack.push_nil();
                    stack.set_item(-2, slot.index);
                }
            }
        }
        roots.has_news.set(false);
        if roots.capacity.get() > FEW && free.len() == roots.made.get() {
            *free = Vec::new();
            roots.made.set(0);
            drop(free);
            _ = self.resize_roots(FEW);
        }
    }

    /// # Safety
    ///
    /// As for [`Roots::keep`].
    #[inline(always)]
    pub(super) unsafe fn keep(&self, index: c_int, form: Form, bytes: &[u8]) -> Ref<'f> {
        // SAFETY: the two ask the same.
        let slot = unsafe { self.vm.roots.keep(self.stack, index, form, bytes) };
        Ref { slot, vm: self.vm, _invariant: PhantomData }
    }
}

impl<'f> Ref<'f> {
    #[inline(always)]
    pub(crate) fn form(&self) -> Form {
        self.slot.form
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> Peek<'_> {
        // SAFETY: the slot keeps a string alive, and names of types are constants. Text has been
        // checked when it was kept.
        unsafe {
            match self.slot.form {
                Form::List => Peek::List,
                Form::Map | Form::ListLikeMap => Peek::Map,
                Form::Function => Peek::Function,
                Form::Str => Peek::Str(str::from_utf8_unchecked(&*self.slot.bytes)),
                Form::Bytes => Peek::Bytes(&*self.slot.bytes),
                Form::Opaque => Peek::Opaque(str::from_utf8_unchecked(&*self.slot.bytes)),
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
        stack.in_place().map(|_| unsafe { &*self.slot.copy.pointer() })
    }

    /// # Safety
    ///
    /// The stack must be of this value's VM, and have two free slots.
    #[inline(always)]
    pub(super) unsafe fn push(&self, stack: Stack) {
        // SAFETY: the slot is in use while `self` is.
        unsafe { self.vm.roots.push(stack, &self.slot) }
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
