//! Prepared calls, computed result types, metadata, and names that ignore case.

use primop::registry::{CallSite, Operand};
use primop::{Builtin, BuiltinId, Context, Dialect, Error, ErrorKind, Object, Registry, Result};
use primop::{Type, Value, builtin, builtins, library};
use primop_tests::heap_vm::Heap;
use std::cell::Cell;

static SQL: Dialect = Dialect::new("sql").with_ignored_case();
primop::dialect!(SQL);

thread_local!(static COMPILED: Cell<usize> = const { Cell::new(0) });

/// A prefix and then `%`.
struct Pattern(String);

impl std::str::FromStr for Pattern {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        COMPILED.set(COMPILED.get() + 1);
        text.strip_suffix('%').map(|prefix| Self(prefix.into())).ok_or("no wildcard")
    }
}

#[derive(Debug, PartialEq)]
struct Cost(u32);
struct Stable;

fn same_type(args: &[Type]) -> Result<Type> {
    match *args {
        [Type::Any, _] | [_, Type::Any] => Ok(Type::Any),
        [a, b] if a == b => Ok(a),
        _ => Err(Error::new(ErrorKind::Type, "must be of the first one's type").at(2)),
    }
}

#[builtins(dialect = "sql", meta(Cost(1), Stable))]
mod lib {
    use super::{Cost, Pattern, Stable, same_type};
    use primop::{Parsed, Prepared, Rest, Value};

    type Like<'a> = Prepared<'a, Parsed<Pattern>>;

    #[builtin(pure, meta(Cost(20)))]
    fn like(text: &str, pattern: Like<'_>) -> bool {
        text.starts_with(&(*pattern).0.0)
    }

    #[builtin]
    fn like_any(text: &str, except: Option<Like<'_>>, patterns: Rest<Like<'_>>) -> bool {
        except.is_none_or(|it| !like(text, it)) && patterns.into_iter().any(|it| like(text, it))
    }

    #[builtin(name = "find")]
    fn find_text(text: &str, pattern: Like<'_>) -> bool {
        like(text, pattern)
    }

    #[builtin(name = "find")]
    fn find_length(length: usize, text: &str) -> usize {
        text.len().min(length)
    }

    #[builtin(name = "IfNull", alias = "IFNULL", returns = same_type)]
    fn if_null(value: Value, fallback: Value) -> Value {
        if value == Value::Nil { fallback } else { value }
    }

    #[builtin(returns = |args| Ok(args[0]))]
    fn half(x: f64) -> f64 {
        x / 2.0
    }
}

#[derive(Object)]
struct Point;

#[builtins(dialect = "sql")]
impl Point {
    const COST: Cost = Cost(7);

    #[builtin(meta(Self::COST))]
    fn origin() -> Self {
        Self
    }
}

fn builtin(name: &str) -> Builtin {
    Registry::collect().unwrap().lookup("sql", name).unwrap().clone()
}

fn prepare(name: &str, operands: &[Operand<'_>]) -> Result<CallSite> {
    builtin(name).prepare(&mut (), &mut Context::new(), operands)
}

fn run(site: &CallSite, args: &[Value]) -> Result<Value> {
    site.call_with(&mut (), &mut Context::new(), args)
}

const TEXT: Operand<'_> = Operand::Typed(Type::Str);
const ANY: Operand<'_> = Operand::Typed(Type::Any);

#[test]
fn a_constant_is_converted_once() {
    let (pattern, before) = (Value::from("ab%"), COMPILED.get());
    let site = prepare("like", &[TEXT, Operand::Constant(&pattern)]).unwrap();
    assert_eq!((site.returns(), site.is_pure()), (Type::Bool, true));
    for (text, is_like) in [("abc", true), ("bc", false)] {
        assert_eq!(run(&site, &[text.into(), pattern.clone()]).unwrap(), is_like.into());
    }
    assert_eq!(COMPILED.get() - before, 1);
    assert_eq!(
        site.try_call_with(&mut (), &mut Context::new(), &[1.into(), pattern]).unwrap(),
        None
    );
    assert_eq!(run(&site, &[]).unwrap_err().kind(), ErrorKind::Arity);
    std::thread::scope(|scope| {
        scope.spawn(|| assert_eq!(run(&site, &["ab".into(), "ab%".into()]).unwrap(), true.into()));
    });
}

#[test]
fn constants_and_other_arguments_mix() {
    let (a, before) = (Value::from("a%"), COMPILED.get());
    let operands = [TEXT, Operand::Constant(&Value::Nil), TEXT, Operand::Constant(&a)];
    let site = prepare("like_any", &operands).unwrap();
    for (text, other, is_like) in [("a", "x%", true), ("x", "x%", true), ("x", "y%", false)] {
        let args = [text.into(), Value::Nil, other.into(), a.clone()];
        assert_eq!(run(&site, &args).unwrap(), is_like.into());
    }
    assert_eq!(COMPILED.get() - before, 1 + 3);
    assert!(prepare("like_any", &[TEXT, Operand::Constant(&"bad".into())]).is_err());
}

#[test]
fn a_bad_constant_has_the_error_of_its_call() {
    for bad in [Value::from("ab"), 1.into()] {
        let early = prepare("like", &[TEXT, Operand::Constant(&bad)]).unwrap_err();
        let late = builtin("like").call(&mut Context::new(), &["a".into(), bad]).unwrap_err();
        assert_eq!((early.to_string(), early.position()), (late.to_string(), Some(2)));
    }
}

#[test]
fn a_constant_that_one_overload_refuses_fails_only_its_calls() {
    let bad = Value::from("ab");
    assert!(prepare("find", &[TEXT, Operand::Constant(&bad)]).is_err());
    let site = prepare("find", &[ANY, Operand::Constant(&bad)]).unwrap();
    assert_eq!((site.entries().len(), site.returns()), (2, Type::Any));
    assert_eq!(run(&site, &[9.into(), bad.clone()]).unwrap(), 2.into());
    assert_eq!(run(&site, &["a".into(), bad]).unwrap_err().position(), Some(2));
}

#[test]
fn a_constant_may_lie_in_a_heap() {
    let (heap, context, before) = (&mut Heap::default(), &mut Context::new(), COMPILED.get());
    let (text, pattern) = (heap.text("abc"), heap.text("a%"));
    let operands = [Operand::Typed(Type::Str), Operand::Constant(&pattern)];
    let site = builtin("like").prepare(heap, context, &operands).unwrap();
    let result = site.call_with(heap, context, &[text, pattern]).unwrap();
    assert_eq!((&*heap.show(result), COMPILED.get() - before), ("Flag(true)", 1));
}

#[test]
fn a_result_type_is_computed() {
    let returns = |args: &[Type]| builtin("ifnull").resolve(args).map(|it| it.returns());
    assert_eq!(returns(&[Type::Str; 2]).unwrap(), Type::Str);
    assert_eq!(returns(&[Type::Str, Type::Any]).unwrap(), Type::Any);
    let error = returns(&[Type::Str, Type::Bool]).unwrap_err();
    assert_eq!((error.position(), error.parameter()), (Some(2), Some("fallback")));
    assert_eq!(returns(&[Type::Str]).unwrap_err().kind(), ErrorKind::Arity);
    let site = prepare("ifnull", &[TEXT, Operand::Constant(&"".into())]).unwrap();
    assert_eq!(site.returns(), Type::Str);
}

#[test]
fn metadata_is_the_items_own_or_its_groups() {
    let entry = |name| builtin(name).entries()[0].clone();
    let costs = ["like", "half", "origin"].map(|name| entry(name).meta::<Cost>());
    assert_eq!(costs, [Some(&Cost(20)), Some(&Cost(1)), Some(&Cost(7))]);
    assert!(entry("like").meta::<Stable>().is_some() && entry("origin").meta::<Stable>().is_none());
    assert_eq!(entry("half").typed::<fn(f64) -> f64>().unwrap()(3.0), 1.5);
}

#[test]
fn names_ignore_case_and_ids_do_not_change() {
    let registry = Registry::collect().unwrap();
    for (written, declared) in
        [("LIKE", "like"), ("Like_Any", "like_any"), ("point.ORIGIN", "Point.origin")]
    {
        let id = registry.lookup("sql", written).unwrap().id();
        assert_eq!(id, BuiltinId::new("sql", declared));
        assert_eq!(registry.lookup_id(id).unwrap().qualified_name(), declared);
    }
    assert!(registry.get("sql", "LIKES").is_none() && registry.class("sql", "POINT").is_ok());
    let call = |keywords: &[(&str, Value)]| {
        builtin("HALF").call_named(&mut (), &mut Context::new(), &[], keywords)
    };
    assert_eq!(call(&[("X", 3.into())]).unwrap(), 1.5.into());
    assert_eq!(call(&[("X", 3.into()), ("x", 3.into())]).unwrap_err().detail(), "is given twice");
}

#[test]
fn spellings_clash_only_where_case_is_ignored() {
    #[builtin(dialect = ["sql", "exact"], name = "now", unlinked)]
    fn lower() {}
    #[builtin(dialect = ["sql", "exact"], name = "NOW", unlinked)]
    fn upper(_zone: &str) {}

    let error = Registry::builder().add(library![lower, upper]).build().unwrap_err().to_string();
    assert!(
        error.starts_with("dialect `sql` ignores case") && !error.contains("`exact`"),
        "{error}"
    );
    assert!(
        Registry::builder().add(library![lower]).build().unwrap().get("exact", "NOW").is_none()
    );
}

#[test]
fn parameters_clash_where_case_is_ignored() {
    #[builtin(dialect = "sql", unlinked)]
    fn area(_r: f64, #[primop(name = "R")] _outer: f64) {}

    let error = Registry::builder().add(library![area]).build().unwrap_err();
    assert!(error.detail().contains("has two parameters of one name"), "{error}");
}
