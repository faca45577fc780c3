//! Compiles expressions to bytecode, and tracks their types to check calls before they run.

use crate::machine::{Machine, Op, Val};
use crate::syntax::Expr::{self, Form, Word};
use primop::{Builtin, Context, Error, Host, Kind, Registry, Result, Type};

pub struct Compiler<'a> {
    registry: &'a Registry,
    vars: Vec<(&'a str, Type)>,
    code: Vec<Op>,
}

impl<'a> Compiler<'a> {
    pub fn new(registry: &'a Registry) -> Self {
        Self { registry, vars: Vec::new(), code: Vec::new() }
    }

    pub fn compile(mut self, expr: &'a Expr) -> Result<Vec<Op>> {
        self.expr(expr)?;
        Ok(self.code)
    }

    fn expr(&mut self, expr: &'a Expr) -> Result<Type> {
        let parts = match expr {
            Word(word) => return self.word(word),
            Form(parts) => parts,
        };
        let [Word(head), rest @ ..] = &parts[..] else {
            return Err(Error::value("a form starts with a name"));
        };
        match (head.as_str(), rest) {
            ("let", [Word(name), value, body]) => {
                let ty = self.expr(value)?;
                self.code.push(Op::Bind);
                self.vars.push((name, ty));
                let ty = self.expr(body)?;
                self.vars.pop();
                Ok(self.emit(Op::Unbind, ty))
            }
            ("fn", [Word(param), body]) => {
                let vars = [&self.vars[..], &[(param.as_str(), Type::Any)]].concat();
                let code = Self { vars, ..Self::new(self.registry) }.compile(body)?;
                Ok(self.emit(Op::MakeClosure(code.into()), Type::Function))
            }
            ("do", [first, second]) => {
                self.expr(first)?;
                self.code.push(Op::Pop);
                self.expr(second)
            }
            ("list", items) => {
                self.each(items)?;
                Ok(self.emit(Op::MakeList(items.len()), Kind::List.into()))
            }
            (name, args) => self.call(name, args),
        }
    }

    fn call(&mut self, name: &str, args: &'a [Expr]) -> Result<Type> {
        let builtin = self.registry.lookup("default", name)?;
        let start = self.code.len();
        let resolved = builtin.resolve(&self.each(args)?)?;

        let constant = |op: &Op| if let Op::Push(value) = op { Some(value.clone()) } else { None };
        if resolved.is_pure()
            && let Some(args) = self.code[start..].iter().map(constant).collect::<Option<Vec<_>>>()
        {
            self.code.truncate(start);
            let folded = builtin.call_with(&mut Machine::default(), &mut Context::new(), &args)?;
            return Ok(self.constant(folded));
        }
        let overload = resolved.entry().map_or_else(|| builtin.clone(), Builtin::from);
        Ok(self.emit(Op::Call(Box::new(overload), args.len()), resolved.returns()))
    }

    fn word(&mut self, word: &str) -> Result<Type> {
        if let Some(slot) = self.vars.iter().rposition(|(name, _)| *name == word) {
            return Ok(self.emit(Op::Load(slot), self.vars[slot].1));
        }
        let literal = (word.strip_prefix('\'').map(|text| Val::Str(text.into())))
            .or(word.parse().map(Val::Int).ok())
            .or(word.parse().map(Val::Float).ok())
            .or(word.parse().map(Val::Bool).ok());
        Ok(self.constant(literal.ok_or_else(|| Error::value(format!("no variable `{word}`")))?))
    }

    fn each(&mut self, exprs: &'a [Expr]) -> Result<Vec<Type>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn constant(&mut self, value: Val) -> Type {
        let ty = value.peek().kind().into();
        self.emit(Op::Push(value), ty)
    }

    fn emit(&mut self, op: Op, ty: Type) -> Type {
        self.code.push(op);
        ty
    }
}
