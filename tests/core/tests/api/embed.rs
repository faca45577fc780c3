//! What script hosts expose.

use crate::{args, map, show};
use primop::embed::{Callee, Item, Layout, Selection, from_host, to_host};
use primop::{Context, Limits, Object, Registry, Value, ValueView, builtins, library};

#[derive(Clone, Object)]
#[primop(contents)]
struct Span(i64, i64);

#[builtins(dialect = "embed_a")]
impl Span {
    #[builtin]
    const EMPTY: Self = Self(0, 0);
    #[builtin]
    fn unit() -> Self {
        Self(0, 1)
    }
    #[builtin(getter)]
    fn end(&self) -> i64 {
        self.1
    }
    #[builtin(setter)]
    fn set_end(&mut self, end: i64) {
        self.1 = end;
    }
}

#[builtins(dialect = "embed_a")]
mod a {
    use super::*;

    #[builtin]
    const LIMIT: i64 = 3;
    #[builtin(dialect = ["embed_a", "embed_b"], alias = "end_")]
    fn shared() {}
    #[builtin(operator = "*")]
    fn scale(factor: i64, span: &Span) -> Span {
        Span(span.0 * factor, span.1 * factor)
    }
    #[builtin]
    fn tag(
        #[default] body: Option<ValueView<'_>>,
        #[named]
        #[default(0)]
        size: i64,
    ) -> String {
        format!("{} {size}", body.as_ref().map_or("none", |body| body.type_name()))
    }
}

fn selection() -> Selection {
    Selection::new(&Registry::builder().add(library![impl Span, mod a]).build().unwrap())
}

fn layout() -> Layout {
    selection().dialect("embed_a").layout(|name| name == "end").unwrap()
}

fn outline(items: &[Item]) -> String {
    let one = |item: &Item| {
        let mark = if item.function().is_some() { "()" } else { "" };
        let statics = Some(outline(item.statics())).filter(|it| !it.is_empty());
        let statics = statics.map(|it| format!("{{{it}}}")).unwrap_or_default();
        format!("{}{mark}{statics}", item.identifier().unwrap_or(item.name()))
    };
    items.iter().map(one).collect::<Vec<_>>().join(" ")
}

fn call(callee: Option<&Callee>, args: &[Value]) -> String {
    show(callee.unwrap().call(&mut (), &mut Context::new(), args))
}

fn call_item(name: &str, args: &[Value]) -> String {
    let layout = layout();
    call(
        layout.namespaces()[0].items().iter().find(|it| it.name() == name).unwrap().function(),
        args,
    )
}

#[test]
fn items_are_sorted_and_reserved_names_stay_distinct() {
    assert_eq!(
        outline(layout().namespaces()[0].items()),
        "*() EMPTY() LIMIT Span(){EMPTY unit()} end__() end_() shared() tag() unit()"
    );
}

#[test]
fn a_shared_name_is_an_error_unless_dialects_are_kept_apart() {
    let error = selection().namespace("all").layout(|_| false).unwrap_err().to_string();
    assert!(error.starts_with("dialects `embed_a` and `embed_b` both define `end_`"), "{error}");
    let apart = selection().namespace_per_dialect().layout(|name| name == "embed_b").unwrap();
    let names: Vec<_> = apart.namespaces().iter().map(|it| it.name().unwrap()).collect();
    assert_eq!(names, ["embed_a", "embed_b_"]);
    assert!(selection().dialect("embed_c").layout(|_| false).is_err());
    assert!(selection().dialect("embed_a").namespace("a b").layout(|_| false).is_err());
}

#[test]
fn a_class_has_its_members_contents_and_constructor() {
    let layout = layout();
    let [times, contents, end] = layout.classes()[0].members() else { panic!("{layout:?}") };
    assert_eq!(call(times.operator(), args![2, Span(1, 2)]), "Span(2, 4)");
    assert_eq!(call(contents.getter(), args![Span(1, 2)]), "[1, 2]");
    assert_eq!((end.identifier(), end.method().is_none()), (Some("end_"), true));
    assert_eq!(call(end.getter(), args![Span(1, 2)]), "2");
    assert!(call(end.setter(), args![Span(1, 2), "x"]).starts_with("type: Span.end: argument 2"));
    assert_eq!(call_item("Span", args![3, 4]), "Span(3, 4)");
}

#[test]
fn a_final_map_holds_keywords_only_if_every_key_is_named() {
    assert_eq!(call_item("tag", &[map([("size", 2.into())])]), r#""none 2""#);
    assert_eq!(call_item("tag", args![1, map([("size", 2.into())])]), r#""int 2""#);
    assert_eq!(call_item("tag", &[map([])]), r#""map 0""#);
    assert_eq!(call_item("tag", &[map([("body", 2.into())])]), r#""map 0""#);
    assert_eq!(call_item("tag", &[map([("size", 2.into()), ("x", 1.into())])]), r#""map 0""#);
}

#[test]
fn values_cross_to_and_from_a_host() {
    let (mut context, value) = (Context::new().with(Limits::new()), Value::from(vec![1, 2]));
    let hosted: Value = to_host(&mut (), &mut context, &value).unwrap();
    assert_eq!(from_host(&mut (), &mut context, &hosted).unwrap(), value);
}

#[builtins(dialect = "embed_floats")]
mod floats {
    #[builtin]
    fn scaled(x: f64, times: i32) -> f64 {
        x * f64::from(times)
    }
    #[builtin(name = "sign")]
    fn sign_of_int(n: i64) -> i64 {
        n.signum()
    }
    #[builtin(name = "sign")]
    fn sign_of_float(x: f64) -> f64 {
        x.signum()
    }
}

#[test]
fn an_integer_is_as_good_as_a_float_only_where_nothing_can_tell() {
    static STRICT: primop::Dialect =
        primop::Dialect::new("embed_floats").with_int_to_float(primop::IntToFloat::Never);
    let makes_floats = |library, name| {
        let callee = Callee::new(&crate::Session::new(library).builtin(name));
        [0, 1, 2].map(|index| callee.makes_float(index))
    };
    assert_eq!(makes_floats(library![mod floats], "scaled"), [true, false, false]);
    assert_eq!(makes_floats(library![mod floats], "sign"), [false; 3]);
    assert_eq!(makes_floats(library![mod floats, dialect STRICT], "scaled"), [false; 3]);
}
