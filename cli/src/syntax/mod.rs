//! The call syntax of doc examples, `eval` and `repl`: literals and nested calls.

mod literal;
mod parser;

#[cfg(feature = "command")]
pub(crate) use parser::is_name_char;
pub(crate) use parser::{Parser, SyntaxError, quote_name};

use crate::executor;
use primop::{Context, EntryKind, Error, Function, Map, Registry, Result, Value};

#[derive(Debug)]
pub(crate) enum Expr {
    Literal(Value),
    List(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    Name(String),
    Call { name: String, args: Vec<Expr>, keywords: Vec<(String, Expr)> },
}

/// Evaluates literals and nested calls, written as in doc examples.
///
/// A syntax error has the kind [`Value`](primop::ErrorKind::Value) and names its column. The calling
/// thread waits for an async builtin.
///
/// ```
/// use primop::{Context, Registry, builtin};
///
/// #[builtin(dialect = "calc")]
/// fn total(items: Vec<i32>, #[named] #[default(0)] start: i32) -> i64 {
///     items.into_iter().chain([start]).map(i64::from).sum()
/// }
///
/// let call = "total([1, total([2, 3])], start: 0x10)";
/// let sum = primop_cli::eval(&Registry::collect()?, "calc", &mut Context::new(), call)?;
/// assert_eq!(sum, 22.into());
/// # Ok::<(), primop::Error>(())
/// ```
pub fn eval(
    registry: &Registry,
    dialect: &str,
    context: &mut Context,
    text: &str,
) -> Result<Value> {
    let expr = Parser::new(text, context.limits()).whole().map_err(Error::value)?;
    Evaluator { registry, dialect, context }.eval(&expr)
}

pub(crate) struct Evaluator<'a> {
    pub(crate) registry: &'a Registry,
    pub(crate) dialect: &'a str,
    pub(crate) context: &'a mut Context,
}

impl Evaluator<'_> {
    pub(crate) fn eval(&mut self, expr: &Expr) -> Result<Value> {
        match expr {
            Expr::Literal(value) => Ok(value.clone()),
            Expr::List(items) => self.each(items).map(Value::from),
            Expr::Map(pairs) => self.map(pairs),
            Expr::Name(name) => self.name(name),
            Expr::Call { name, args, keywords } => self.call(name, args, keywords),
        }
    }

    // A loop, because iterator adapters would add several frames to each level of nesting.
    fn each(&mut self, exprs: &[Expr]) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.eval(expr)?);
        }
        Ok(values)
    }

    fn map(&mut self, pairs: &[(Expr, Expr)]) -> Result<Value> {
        let map = Map::new();
        for (key, value) in pairs {
            map.insert(self.eval(key)?, self.eval(value)?);
        }
        Ok(map.into())
    }

    fn name(&mut self, name: &str) -> Result<Value> {
        let builtin = self.registry.lookup(self.dialect, name)?;
        let mut kinds = builtin.entries().iter().map(|entry| entry.kind());
        if kinds.any(|kind| matches!(kind, EntryKind::Constant | EntryKind::StaticGetter)) {
            builtin.call(self.context, &[])
        } else {
            Ok(Function::from(builtin).into())
        }
    }

    fn call(&mut self, name: &str, args: &[Expr], keywords: &[(String, Expr)]) -> Result<Value> {
        let Self { registry, dialect, .. } = *self;
        if registry.get(dialect, name).is_none()
            && let Some(class) = registry.classes(dialect).iter().find(|class| class.name() == name)
        {
            if !keywords.is_empty() {
                let detail = format_args!("{name}: an object's literal takes no keywords");
                return Err(Error::new(primop::ErrorKind::Arity, detail));
            }
            return class.construct(&self.each(args)?).map(Value::from);
        }
        let builtin = registry.lookup(dialect, name)?;
        let args = self.each(args)?;
        let mut named = Vec::with_capacity(keywords.len());
        for (keyword, expr) in keywords {
            named.push((keyword.as_str(), self.eval(expr)?));
        }
        executor::call(builtin, self.context, &args, &named, None)
    }
}
