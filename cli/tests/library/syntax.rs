use primop::{
    Callable, Context, Error, ErrorKind, Limits, Object, Result, Value, builtins, library,
};

#[derive(Clone, Object)]
#[primop(contents)]
struct Point(f64, f64);

#[derive(Clone, Object)]
#[primop(contents)]
struct Label(String);

#[builtins(dialect = "syntax")]
mod calls {
    use super::*;

    #[builtin]
    const ANSWER: i64 = 42;
    #[builtin(static, getter, owner = "Num")]
    fn nan() -> &'static str {
        "the builtin"
    }
    #[builtin(operator = "+", owner = "Num")]
    fn add(a: f64, b: f64) -> f64 {
        a + b
    }
    #[builtin(name = "odd `name`")]
    fn pair(a: Value, #[default(0)] b: i64) -> (Value, i64) {
        (a, b)
    }
    #[builtin]
    fn apply(f: Callable<'_>, x: Value) -> Result<Value> {
        f.call((x,))
    }
    #[builtin]
    fn same(x: Value) -> Value {
        x
    }
    #[builtin(name = "Label")]
    fn label(at: &Point) -> Label {
        Label(format!("{},{}", at.0, at.1))
    }
}

fn eval_within(limits: Limits, text: &str) -> Result<Value, Error> {
    let registry = crate::registry(library![mod calls]);
    primop_cli::eval(&registry, "syntax", &mut Context::new().with(limits), text)
}

fn eval(text: &str) -> Result<Value, Error> {
    eval_within(Limits::new(), text)
}

#[test]
fn what_a_value_displays_reads_back() {
    let all_bytes = Value::from((0..=255).collect::<Box<[u8]>>()).to_string();
    let many_chars =
        Value::from(('\0'..'\u{400}').chain(['\u{10ffff}']).collect::<String>()).to_string();
    let scalars =
        "nil true false -9223372036854775808 2.0 -0.0 1e300 5e-324 nan inf -inf 1.50d -0.001d 7d";
    let others =
        [&all_bytes, &many_chars, "[1, [], {}]", r#"{"k": 1, [2]: nil}"#, "Point(1.0, nan)"];
    for literal in scalars.split(' ').chain(others) {
        assert_eq!(eval(literal).unwrap().to_string(), literal);
    }
}

#[test]
fn names_and_calls() {
    for (text, want) in [
        ("[0xff, -0x1e, 1_000, 1E+2, ] # a comment", "[255, -30, 1000, 100.0]"),
        ("\"#\" # one\n # two", "\"#\""),
        ("ANSWER", "42"),
        ("[nan, nan(), Num.nan, `nan`]", r#"[nan, "the builtin", "the builtin", "the builtin"]"#),
        ("`+`(1, Num.`+`(2, `Num.+`(3, 4)))", "10.0"),
        ("`odd ``name```(nil, b: ANSWER)", "[nil, 42]"),
        ("apply(same, {ANSWER: 1})", "{42: 1}"),
        ("Label(Point(1, 2))", "Label(\"1,2\")"),
    ] {
        assert_eq!(eval(text).unwrap().to_string(), want, "{text}");
    }
    assert_eq!(eval("sane(1)").unwrap_err().kind(), ErrorKind::Unknown);
    assert_eq!(eval("Point(1, y: 2)").unwrap_err().kind(), ErrorKind::Arity);
}

#[test]
fn errors_name_the_column_and_the_cause() {
    for (text, want) in [
        ("", "1: expected a value or a call"),
        ("same(1", "7: expected `,` or `)`"),
        ("same(,)", "6: expected a value or a call, not ','"),
        ("same(x: 1, 2)", "12: expected another keyword"),
        ("\"é\" 2", "5: expected the end, not '2'"),
        ("{1 2}", "4: expected `:`"),
        ("Num.", "5: expected a name"),
        ("`+(1)", "1: this backtick is never closed"),
        ("\"abc", "5: expected a closing"),
        (r#""\u{d800}""#, "2: expected one of the escapes"),
        (r#""\xff""#, "2: expected one of the escapes"),
        (r#""\x+1""#, "2: expected one of the escapes"),
        ("b\"é\"", "3: a byte string holds ASCII only"),
        ("9223372036854775808", "1: this integer does not fit"),
        ("1e999", "1: this float is too large"),
        ("0.00000000000000000000000000001d", "1: expected a decimal"),
        ("12abc", "1: expected a number"),
        ("-", "1: expected a number"),
    ] {
        let message = eval(text).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("syntax error at column {want}")),
            "{text}: {message}"
        );
    }
}

#[test]
fn nesting_and_size_go_by_the_limits() {
    let deepest = Limits::new().max_depth();
    for (open, close) in [("[", "]"), ("same(", ")"), ("same(x: ", ")"), ("{1: ", "}")] {
        let nest = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        assert!(eval(&nest(deepest)).is_ok());
        assert!(eval(&nest(100_000)).unwrap_err().to_string().contains("max_depth"));
    }
    let error = eval_within(Limits::new().with_max_items(2), "[1, 2, 3]").unwrap_err();
    assert!(error.to_string().contains("max_items"));
}
