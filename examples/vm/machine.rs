//! The values, the bytecode and the interpreter loop.

use primop::{Builtin, Context, Error, ErrorKind, Host, Result};
use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Host)]
#[primop(vm = Machine)]
pub enum Val {
    #[primop(nil)]
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Rc<str>),
    List(Rc<RefCell<Vec<Val>>>),
    #[primop(function = Machine::apply)]
    Closure(Rc<Closure>),
}

/// A function of one argument, with the variables that were in scope.
pub struct Closure {
    code: Rc<[Op]>,
    captured: Vec<Val>,
}

pub enum Op {
    Push(Val),
    Pop,
    Load(usize),
    Bind,
    Unbind,
    MakeList(usize),
    MakeClosure(Rc<[Op]>),
    Call(Box<Builtin>, usize),
}

#[derive(Default)]
pub struct Machine {
    stack: Vec<Val>,
}

impl Machine {
    pub fn run(&mut self, context: &mut Context, code: &[Op], mut vars: Vec<Val>) -> Result<Val> {
        for op in code {
            match op {
                Op::Push(value) => self.stack.push(value.clone()),
                Op::Pop => drop(self.stack.pop()),
                Op::Load(slot) => self.stack.push(vars[*slot].clone()),
                Op::Bind => vars.extend(self.stack.pop()),
                Op::Unbind => drop(vars.pop()),
                Op::MakeList(count) => {
                    let items = self.take(*count);
                    self.stack.push(Val::List(Rc::new(RefCell::new(items))));
                }
                Op::MakeClosure(code) => {
                    let closure = Closure { code: code.clone(), captured: vars.clone() };
                    self.stack.push(Val::Closure(Rc::new(closure)));
                }
                Op::Call(builtin, count) => {
                    let args = self.take(*count);
                    let result = builtin.call_with(self, context, &args)?;
                    self.stack.push(result);
                }
            }
        }
        Ok(self.stack.pop().unwrap_or(Val::Nil))
    }

    pub fn apply(&mut self, context: &mut Context, closure: &Closure, args: &[Val]) -> Result<Val> {
        if args.len() != 1 {
            return Err(Error::new(ErrorKind::Script, "a closure takes one argument"));
        }
        self.run(context, &closure.code, [&closure.captured[..], args].concat())
    }

    fn take(&mut self, count: usize) -> Vec<Val> {
        self.stack.split_off(self.stack.len() - count)
    }
}

impl fmt::Display for Val {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Val::Nil => write!(f, "nil"),
            Val::Bool(b) => write!(f, "{b}"),
            Val::Int(n) => write!(f, "{n}"),
            Val::Float(x) => write!(f, "{x:?}"),
            Val::Str(text) => write!(f, "'{text}"),
            Val::List(items) => {
                let items: Vec<_> = items.borrow().iter().map(Val::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Val::Closure(_) => write!(f, "<closure>"),
        }
    }
}
