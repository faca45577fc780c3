//! The one trait that lets primop use this VM's values.

use crate::machine::{Machine, Val};
use primop::{Context, Host, Peek, Result};
use std::cell::{RefCell, RefMut};
use std::rc::Rc;

impl Host for Val {
    type Vm = Machine;

    #[inline]
    fn peek(&self) -> Peek<'_> {
        match self {
            Val::Nil => Peek::Nil,
            Val::Bool(b) => Peek::Bool(*b),
            Val::Int(n) => Peek::Int(*n),
            Val::Float(x) => Peek::Float(*x),
            Val::Str(text) => Peek::Str(text),
            Val::List(_) => Peek::List,
            Val::Closure(_) => Peek::Function,
        }
    }

    fn make_nil(_: &mut Machine) -> Result<Self> {
        Ok(Val::Nil)
    }

    fn make_bool(_: &mut Machine, b: bool) -> Result<Self> {
        Ok(Val::Bool(b))
    }

    fn make_int(_: &mut Machine, n: i64) -> Result<Self> {
        Ok(Val::Int(n))
    }

    fn make_float(_: &mut Machine, x: f64) -> Result<Self> {
        Ok(Val::Float(x))
    }

    fn make_str(_: &mut Machine, text: &str) -> Result<Self> {
        Ok(Val::Str(text.into()))
    }

    fn make_list(_: &mut Machine, items: Vec<Self>) -> Result<Self> {
        Ok(Val::List(Rc::new(RefCell::new(items))))
    }

    fn list_len(&self, _: &mut Machine) -> Result<usize> {
        Ok(items(self).len())
    }

    fn list_get(&self, _: &mut Machine, index: usize) -> Result<Self> {
        Ok(items(self)[index].clone())
    }

    fn list_set(&self, _: &mut Machine, index: usize, item: Self) -> Result<()> {
        items(self)[index] = item;
        Ok(())
    }

    fn list_insert(&self, _: &mut Machine, index: usize, item: Self) -> Result<()> {
        items(self).insert(index, item);
        Ok(())
    }

    fn list_remove(&self, _: &mut Machine, index: usize) -> Result<Self> {
        Ok(items(self).remove(index))
    }

    fn call(&self, machine: &mut Machine, context: &mut Context, args: &[Self]) -> Result<Self> {
        let Val::Closure(closure) = self else { unreachable!("only closures peek as functions") };
        machine.apply(context, closure, args)
    }
}

fn items(list: &Val) -> RefMut<'_, Vec<Val>> {
    let Val::List(items) = list else { unreachable!("only lists peek as lists") };
    items.borrow_mut()
}
