//! Enums with data.

use crate::{Session, args, list, map};
use primop::{Type, Union, Value, builtin, library};

#[derive(Debug, PartialEq, Union)]
#[primop(tag = "kind", rename_all = "camelCase")]
enum Shape<'a> {
    Empty,
    /// A round one.
    Circle {
        radius: f64,
        #[primop(default = 1)]
        line_width: u8,
    },
    Label(&'a str),
    Line(u8, u8),
    #[primop(name = "at", rename_all = "UPPERCASE")]
    Placed {
        x: u8,
        shape: Box<Self>,
    },
    Rect(#[primop(name = "w")] u8, #[primop(name = "h")] u8),
}

#[builtin(dialect = "tagged")]
fn echo(shape: Shape<'_>) -> Shape<'_> {
    shape
}

fn shape<const N: usize>(kind: &str, fields: [(&str, Value); N]) -> Value {
    Value::Map([("kind", kind.into())].into_iter().chain(fields).collect())
}

#[test]
fn each_form_of_variant_comes_back() {
    let mut s = Session::new(library![echo]);
    for given in [
        shape("empty", []),
        shape("circle", [("radius", 2.0.into()), ("lineWidth", 3.into())]),
        shape("label", [("value", "hi".into())]),
        shape("line", [("value", list![1, 2])]),
        shape("at", [("X", 1.into()), ("SHAPE", shape("empty", []))]),
        shape("rect", [("w", 1.into()), ("h", 2.into())]),
    ] {
        assert_eq!(s.show("echo", args![given.clone()]), given.to_string());
    }
    assert_eq!(
        s.show("echo", args![shape("circle", [("radius", 2.into())])]),
        r#"{"kind": "circle", "radius": 2.0, "lineWidth": 1}"#
    );
}

#[test]
fn errors_blame_the_variant_that_the_tag_names() {
    let mut s = Session::new(library![echo]);
    let mut error = |given: Value| {
        s.error("echo", &[given]).to_string().replace("echo: argument 1 (shape) ", "")
    };
    let kinds = r#""empty" | "circle" | "label" | "line" | "at" | "rect""#;
    assert_eq!(error(1.into()), "must be Shape, not int");
    assert_eq!(error(map([])), format!(r#"at ["kind"] is missing, and must be {kinds}"#));
    assert_eq!(error(shape("oval", [])), format!(r#"at ["kind"] must be {kinds}, not "oval""#));
    assert_eq!(
        error(map([("kind", 1.into())])),
        format!(r#"at ["kind"] must be {kinds}, not int"#)
    );
    assert_eq!(
        error(shape("rect", [("w", 1.into())])),
        r#"at ["h"] is missing (in the variant "rect")"#
    );
    assert_eq!(
        error(shape("empty", [("radius", 1.into())])),
        r#"at ["radius"] is not a field of ShapeEmpty (in the variant "empty")"#
    );
    let inner = shape("line", [("value", list![1, "b"])]);
    assert_eq!(
        error(shape("at", [("X", 1.into()), ("SHAPE", inner)])),
        r#"at ["SHAPE"]["value"][1] must be int, not str (in the variant "line")"#
    );
}

#[test]
fn a_value_that_contains_itself_is_an_error() {
    let Value::Map(cycle) = shape("at", [("X", 1.into())]) else { panic!() };
    cycle.insert("SHAPE", cycle.clone());
    let error = Session::new(library![echo]).error("echo", args![cycle.clone()]);
    cycle.remove("SHAPE");
    assert!(error.detail().contains("max_depth"), "{error}");
}

#[test]
fn tools_see_records_with_a_choice() {
    let Type::Union(union) = Type::of::<Shape>() else { panic!() };
    let Type::Record(circle) = union.members()[1] else { panic!() };
    assert_eq!(union.tag(), Some("kind"));
    assert_eq!((circle.name(), circle.doc().as_str()), ("ShapeCircle", "A round one."));
    let fields: Vec<_> =
        circle.fields().iter().map(|it| format!("{}: {}", it.name(), it.ty())).collect();
    assert_eq!(fields, [r#"kind: "circle""#, "radius: float", "lineWidth: int"]);
}

#[test]
fn a_union_that_is_its_own_member_is_an_error_outside_a_registry_too() {
    #[derive(Debug, Union)]
    enum Endless {
        Again(Box<Endless>),
        Maybe(Option<Box<Endless>>),
        Number(u8),
    }

    let error = Value::from("a").to::<Endless>().unwrap_err();
    assert!(error.detail().starts_with("the union `Endless` is one of its own members"));
    assert!(Value::from("a").to::<Option<Endless>>().is_err());
    assert!(Value::from(300).to::<Vec<Endless>>().is_err());
}
