//! Arguments that are evaluated on demand.

use primop::{Builtin, Context, Error, Function, Registry, Result, Type, Value};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

#[primop::builtins]
mod lib {
    use primop::{Lazy, Rest, Result, ValueView};

    #[builtin]
    fn choose<'a>(
        test: bool,
        a: Lazy<'a, ValueView<'a>>,
        b: Lazy<'a, ValueView<'a>>,
    ) -> Result<ValueView<'a>> {
        if test { a.get() } else { b.get() }
    }

    #[builtin]
    fn double(x: Lazy<'_, f64>) -> Result<f64> {
        Ok(x.get()? + x.get()?)
    }

    #[builtin]
    fn coalesce<'a>(all: Rest<Lazy<'a, Option<&'a str>>>) -> Result<Option<&'a str>> {
        all.into_iter().find_map(|it| it.get().transpose()).transpose()
    }

    #[builtin(name = "or")]
    fn or_bool(a: bool, b: Lazy<'_, bool>) -> Result<bool> {
        Ok(a || b.get()?)
    }

    #[builtin(name = "or")]
    fn or_bits(a: i64, b: i64) -> i64 {
        a | b
    }
}

fn builtin(name: &str) -> Builtin {
    Registry::collect().unwrap().lookup("default", name).unwrap().clone()
}

fn call(name: &str, args: &[Value]) -> Result<Value> {
    builtin(name).call(&mut Context::new(), args)
}

fn gives(text: &'static str) -> Value {
    Function::new(move |_, _| Ok(text.into())).into()
}

fn fails() -> Value {
    Function::new(|_, _| Err(Error::value("evaluated"))).into()
}

#[test]
fn only_what_is_asked_for_is_evaluated() {
    assert_eq!(call("choose", &[true.into(), gives("a"), fails()]).unwrap(), "a".into());
    assert_eq!(call("choose", &[false.into(), fails(), 2.into()]).unwrap(), 2.into());
    assert_eq!(call("coalesce", &[Value::Nil, gives("b"), fails()]).unwrap(), "b".into());
    assert_eq!(call("or", &[true.into(), fails()]).unwrap(), true.into());
    assert_eq!(call("or", &[false.into(), fails()]).unwrap_err().detail(), "evaluated");
}

#[test]
fn it_is_evaluated_once_and_coerced() {
    let calls = Arc::new(AtomicI64::new(1));
    let counts = Function::new(move |_, _| Ok(calls.fetch_add(1, Relaxed).into()));
    assert_eq!(call("double", &[counts.into()]).unwrap(), 2.0.into());
    assert_eq!(call("double", &[3.into()]).unwrap(), 6.0.into());
}

#[test]
fn a_wrong_type_is_the_same_error_early_or_late() {
    for arg in ["a".into(), gives("a")] {
        let error = call("double", &[arg]).unwrap_err();
        assert_eq!(error.to_string(), "double: argument 1 (x) must be float, not str");
    }
}

#[test]
fn a_compiler_sees_it() {
    let double = builtin("double");
    assert_eq!(double.entries()[0].to_string(), "double(x: lazy<float>) -> float");
    assert!(double.entries()[0].calls_back());
    assert!(double.resolve(&[Type::INT]).is_ok() && double.resolve(&[Type::Function]).is_ok());
    assert!(
        double.resolve(&[Type::Str]).is_err() && double.resolve(&[Type::Lazy(&Type::Str)]).is_err()
    );
    let lazy = |name| [0, 1, 2, 3].map(|index| builtin(name).is_lazy_at(index));
    assert_eq!(lazy("choose"), [false, true, true, false]);
    assert_eq!(lazy("coalesce"), [true; 4]);
    assert_eq!(lazy("or"), [false; 4]);
}

#[test]
fn overloads_cannot_differ_only_in_what_is_not_yet_evaluated() {
    #[primop::builtin(name = "f", unlinked)]
    fn of_int(_x: primop::Lazy<'_, i64>) {}
    #[primop::builtin(name = "f", unlinked)]
    fn of_text(_x: primop::Lazy<'_, String>) {}

    let error = Registry::builder().add(primop::library![of_int, of_text]).build().unwrap_err();
    assert!(error.detail().contains("fit the same calls"), "{error}");
}

#[derive(Clone, Debug, PartialEq, primop::Host)]
enum Val {
    #[primop(nil)]
    Nil,
    Int(i64),
    #[primop(function = force)]
    Thunk(Option<i64>),
}

fn force(_: &mut (), _: &mut Context, thunk: &Option<i64>, _: &[Val]) -> Result<Val> {
    thunk.map(Val::Int).ok_or_else(|| Error::value("evaluated"))
}

#[test]
fn it_gives_a_hosts_own_value() {
    #[primop::builtin]
    fn or_else(value: &Val, fallback: primop::Lazy<'_, Val>) -> Result<Val> {
        if *value == Val::Nil { fallback.get() } else { Ok(value.clone()) }
    }

    let call = |args: [Val; 2]| builtin("or_else").call_with(&mut (), &mut Context::new(), &args);
    assert_eq!(call([Val::Int(1), Val::Thunk(None)]).unwrap(), Val::Int(1));
    assert_eq!(call([Val::Nil, Val::Thunk(Some(2))]).unwrap(), Val::Int(2));
    assert_eq!(call([Val::Nil, Val::Int(3)]).unwrap(), Val::Int(3));
}
