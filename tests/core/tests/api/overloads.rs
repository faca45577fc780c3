use crate::{Session, args, show};
use primop::{
    Builtin, ErrorKind, Library, Object, Registry, Rest, Type, Value, ValueView, builtin, library,
};

/// Defines overloads of `f` that return their Rust names.
macro_rules! overloads {
    ($($name:ident($($params:tt)*);)*) => {$(
        #[builtin(name = "f")]
        fn $name($($params)*) -> &'static str { stringify!($name) }
    )*};
}

#[derive(Clone, Object)]
struct Apple;

#[derive(Object)]
struct Pear;

overloads! {
    apple(_: Apple);
    pear(_: &Pear);
    apple_float(_: &Apple, _: f64);
    apple_maybe(_: &mut Apple, _: Option<i64>);
    int(_: i64);
    byte(_: u8);
    float(_: f64);
    text(_: &str);
    any(_: ValueView<'_>);
    maybe_int(_: Option<i64>);
    maybe_text(_: Option<&str>);
    int_int(_: i64, _: i64);
    int_float(_: i64, _: f64);
    float_int(_: f64, _: i64);
    float_float(_: f64, _: f64);
    int_any(_: i64, _: Value);
    any_int(_: Value, _: i64);
    int_default(_: i64, #[default] _: bool);
    ints(_: Rest<i64>);
    floats(_: Rest<f64>);
    int_list(_: Vec<i64>);
    text_list(_: Vec<String>);
    by_x(_: i64, #[named] _x: i64);
    by_y(_: i64, #[named] _y: i64);
}

fn pick(library: Library, args: &[Value]) -> String {
    Session::new(library).show("f", args).replace('"', "")
}

#[test]
fn an_exact_match_beats_a_coerced_one_in_any_order() {
    for library in [library![int, float, text, any], library![any, text, float, int]] {
        assert_eq!(pick(library, args![1]), "int");
        assert_eq!(pick(library, args![1.0]), "float");
        assert_eq!(pick(library, args!["a"]), "text");
        assert_eq!(pick(library, args![true]), "any");
    }
    assert_eq!(pick(library![float, any], args![1]), "float");
    assert_eq!(pick(library![float, maybe_int], args![1]), "maybe_int");
    assert_eq!(pick(library![int, maybe_int], args![1]), "int");
    assert_eq!(pick(library![float_float, ints], args![1, 2]), "ints");
    assert_eq!(pick(library![int_int, float_float], args![1, 2.0]), "float_float");
    assert_eq!(pick(library![int_float, float_float], args![1, 2]), "int_float");
}

#[test]
fn ambiguous_pairs_fail_with_both_locations() {
    let pairs = [
        library![int, byte],
        library![int, int_default],
        library![maybe_int, maybe_text],
        library![int_any, any_int],
        library![ints, floats],
        library![ints, int_int],
        library![int_list, text_list],
    ];
    for pair in pairs {
        let error = Registry::builder().add(pair).build().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Registry);
        assert_eq!(error.to_string().matches("overloads.rs:").count(), 2, "{error}");
    }
}

#[test]
fn required_keywords_tell_overloads_apart() {
    let mut s = Session::new(library![int, by_x, by_y]);
    assert_eq!(s.show("f", args![1]), "\"int\"");
    assert_eq!(
        show(s.builtin("f").call_named(&mut (), &mut s.context, args![1], &[("y", 1.into())])),
        "\"by_y\""
    );
}

#[test]
fn a_failed_overload_lists_the_candidates() {
    let candidates = "the candidates are:\n  f(arg1: int) -> str\n  f(arg1: str) -> str";
    assert_eq!(
        pick(library![text, int], args![true]),
        format!("type: f: no overload takes (bool); {candidates}")
    );
    assert_eq!(
        pick(library![text, int], &[]),
        format!("arity: f: no overload takes (); {candidates}")
    );
    let tie = pick(library![int_float, float_int], args![1, 1]);
    assert!(
        tie.starts_with("type: f: more than one overload fits (int, int); the candidates"),
        "{tie}"
    );
    let error = Session::new(library![int, int_int]).error("f", args![1, "a"]);
    assert_eq!(
        (error.kind(), error.position(), error.found()),
        (ErrorKind::Type, Some(2), Some("str"))
    );
}

fn type_of(value: &Value) -> Type {
    if let Value::Object(object) = value {
        Type::Object(object.class())
    } else {
        value.kind().into()
    }
}

/// The fast path, the general path and the compiler's view must agree on every set of overloads.
#[test]
fn calls_agree_with_resolution() {
    let all = [
        library![int],
        library![float],
        library![text],
        library![any],
        library![maybe_int],
        library![int_int],
        library![int_float],
        library![float_int],
        library![float_float],
        library![int_any],
        library![int_default],
        library![floats],
        library![apple, pear],
        library![apple_float],
        library![apple_maybe],
    ];
    let samples =
        [Value::from(1), 1.5.into(), "a".into(), true.into(), ().into(), Apple.into(), Pear.into()];
    let mut calls: Vec<Vec<Value>> = samples.iter().map(|a| vec![a.clone()]).collect();
    calls.extend(samples.iter().flat_map(|a| samples.iter().map(|b| vec![a.clone(), b.clone()])));
    let mut compared = 0;
    for chosen in (1..1_u32 << all.len()).filter(|chosen| chosen.count_ones() <= 3) {
        let parts = all.iter().enumerate().filter(|(bit, _)| chosen >> bit & 1 == 1);
        let Ok(registry) = parts.fold(Registry::builder(), |b, (_, part)| b.add(*part)).build()
        else {
            continue;
        };
        let f = registry.lookup("default", "f").unwrap();
        for args in &calls {
            let types: Vec<Type> = args.iter().map(type_of).collect();
            let context = &mut primop::Context::new();
            let resolved = f
                .resolve(&types)
                .and_then(|it| Builtin::from(it.entry().unwrap()).call(context, args));
            assert_eq!(show(f.call(context, args)), show(resolved), "{registry:?} {args:?}");
            compared += 1;
        }
    }
    assert!(compared > 10_000);
}

macro_rules! plain {
    ($($name:ident($($param:ident: $ty:ty),*) -> $result:ty = $value:expr;)*) => {$(
        #[builtin(name = "g")]
        fn $name($($param: $ty),*) -> $result { $value }
    )*};
}

plain! {
    plain_ints(a: i64, b: i64) -> i64 = a - b;
    plain_floats(a: f64, b: f64) -> f64 = a - b;
    plain_mixed(_a: i64, _b: f64) -> bool = true;
}

/// Plain functions of numbers are called with no wrapper, by code of their own.
#[test]
fn plain_overloads_follow_the_same_rules() {
    let mut pair = Session::new(library![plain_ints, plain_floats]);
    let calls =
        [args![3, 1], args![3.0, 1.0], args![3, 1.0], args![3.0, 1], args![1_i64 << 60, 0.0]];
    assert_eq!(
        calls.map(|args| pair.show("g", args)),
        ["2", "2.0", "2.0", "2.0", "1.152921504606847e18"]
    );
    assert_eq!(pair.error("g", args![i64::MAX, 0.0]).kind(), ErrorKind::Value);
    assert_eq!(pair.error("g", args![1, "a"]).kind(), ErrorKind::Type);
    let mut three = Session::new(library![plain_ints, plain_floats, plain_mixed]);
    assert_eq!(calls.map(|args| three.show("g", args)), ["2", "2.0", "true", "2.0", "true"]);
}

#[builtin(name = "size", pure)]
fn size_of_text(text: &str) -> usize {
    text.len()
}

#[builtin(name = "size")]
fn size_of_number(x: f64) -> f64 {
    x.abs()
}

#[test]
fn unknown_types_resolve_as_far_as_they_can() {
    let size = Session::new(library![size_of_text, size_of_number]).builtin("size");
    let known = size.resolve(&[Type::Str]).unwrap();
    assert_eq!((known.returns(), known.is_pure()), (Type::of::<usize>(), true));
    let open = size.resolve(&[Type::Any]).unwrap();
    assert_eq!((open.entry().is_none(), open.returns(), open.is_pure()), (true, Type::Any, false));
    assert_eq!(size.resolve(&[Type::of::<Option<u8>>()]).unwrap().returns(), Type::Float);
    assert_eq!(size.resolve(&[Type::Any; 2]).unwrap_err().kind(), ErrorKind::Arity);
    assert_eq!(size.resolve(&[Type::of::<Option<bool>>()]).unwrap_err().kind(), ErrorKind::Type);
    assert_eq!(size.resolve_named(&[], &[("x", Type::Any)]).unwrap().returns(), Type::Float);
}

#[test]
fn the_typed_pointer_needs_the_exact_type() {
    let size = Session::new(library![size_of_text, size_of_number]).builtin("size");
    let entry = size.resolve(&[Type::Str]).unwrap().entry().unwrap();
    assert_eq!(entry.typed::<fn(&str) -> usize>().unwrap()("four"), 4);
    assert!(entry.typed::<fn(&str) -> i64>().is_none());
}
