//! Reading the arguments of a call.

use super::{Instance, Other, Val};
use crate::sys::{Tracker, Tree, is_tree, plain};
use primop::embed::Callee;
use primop::{Object, Peek, Result};
use rhai::{Dynamic, FnPtr, ImmutableString};
use smallvec::SmallVec;
use std::rc::Rc;

impl<'a> Val<'a> {
    /// Borrows an argument. The few that cannot be borrowed are moved or copied, and set `taken`.
    #[inline(always)]
    pub(crate) fn argument(
        arg: &'a mut Dynamic,
        index: usize,
        tracker: &'a Tracker,
        taken: &mut Option<Box<Taken>>,
    ) -> Result<Self> {
        if let Some(scalar) = Self::scalar(arg) {
            return Ok(scalar);
        }
        if is_tree(arg) {
            return Ok(Tree::argument(arg, tracker, index).map_or(Self::Nil, Self::Tree));
        }
        let is_variable = |instance: &Instance| !instance.is_constant();
        let can_borrow = plain::<ImmutableString>(arg).is_some()
            || plain::<FnPtr>(arg).is_some()
            || plain(arg).is_some_and(is_variable);
        if !can_borrow || arg.tag() != 0 {
            return taken.get_or_insert_default().take(arg, index);
        }
        let arg = &*arg;
        Ok(match (plain(arg), plain(arg)) {
            (Some(text), _) => Self::BorrowedStr(text),
            (_, Some(pointer)) => Self::BorrowedPointer(pointer),
            _ => plain(arg).map_or(Self::Nil, Self::BorrowedObject),
        })
    }
}

/// What is left to do for the arguments that could not be borrowed.
#[derive(Default)]
pub(crate) struct Taken {
    /// Those that were moved out, by index.
    moved: SmallVec<[(usize, Rc<Other>); 2]>,
    constants: Vec<CopyOfConstant>,
}

/// An argument that is a copy of a constant's object, and that the script will not see again.
struct CopyOfConstant {
    index: usize,
    object: Object,
    change_count: u32,
}

impl Taken {
    fn take<'a>(&mut self, arg: &mut Dynamic, index: usize) -> Result<Val<'a>> {
        let is_constant = plain(arg).is_some_and(Instance::is_constant);
        let is_temporary = index > 0 || arg.is_read_only();
        let value = Val::leaf(arg, |arg| {
            let other = Other::take(arg, index == 0)?;
            self.moved.push((index, other.clone()));
            Ok(other)
        })?;
        if let (Peek::Object(object), true) = (value.peek(), is_constant && is_temporary) {
            let (object, change_count) = (object.clone(), object.change_count());
            self.constants.push(CopyOfConstant { index, object, change_count });
        }
        Ok(value)
    }

    /// The index of a constant that the callee is sure to change, and does not return.
    pub(crate) fn constant_to_change(&self, callee: &Callee) -> Option<usize> {
        self.constants.iter().map(|it| it.index).find(|index| callee.loses_change(*index))
    }

    /// The index of a constant that the callee has changed though its signature does not say so, as
    /// through a `Handle`, and has not returned.
    pub(crate) fn changed_constant(&self, callee: &Callee, result: &Val<'_>) -> Option<usize> {
        let returned =
            if let Peek::Object(it) = result.peek() { Some(it.identity()) } else { None };
        let is_lost = |it: &&CopyOfConstant| {
            it.object.change_count() != it.change_count
                && !callee.changes(it.index)
                && returned != Some(it.object.identity())
        };
        self.constants.iter().find(is_lost).map(|it| it.index)
    }

    pub(crate) fn put_back(&self, args: &mut [&mut Dynamic]) {
        for (index, other) in &self.moved {
            *args[*index] = other.finish();
        }
    }
}
