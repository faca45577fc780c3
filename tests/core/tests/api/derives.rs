use crate::{Session, args, list, map};
use primop::meta::Class;
use primop::{Choice, ErrorKind, Limits, List, Map, Object, Record, Type, Union, Value};
use primop::{builtins, library};

/// A point.
#[derive(Clone, Object)]
#[primop(contents)]
struct Point(f32, f32);

#[derive(Object)]
#[primop(name = "Range", contents)]
struct Span {
    from: f64,
    #[primop(name = "inclusive", default)]
    is_closed: bool,
}

#[derive(Clone, Object)]
#[primop(contents = i64)]
struct Even(i64);

impl From<Even> for i64 {
    fn from(even: Even) -> Self {
        even.0
    }
}

impl TryFrom<i64> for Even {
    type Error = &'static str;

    fn try_from(n: i64) -> Result<Self, Self::Error> {
        if n % 2 == 0 { Ok(Self(n)) } else { Err("must be even") }
    }
}

#[derive(Object)]
#[primop(contents)]
struct Pool(Vec<u8>);

#[derive(Object)]
struct Secret;

#[derive(Choice)]
enum Mode {
    ReadOnly,
    HTTPPost,
    #[primop(name = "r+w")]
    Both,
}

#[derive(Record)]
struct Tree<'a> {
    r#type: &'a str,
    weight: Option<u8>,
    #[primop(default)]
    children: Vec<Self>,
}

#[derive(Union)]
enum Json {
    Number(f64),
    Small(u8),
    Large(i64),
    List(Vec<Self>),
}

#[builtins]
mod lib {
    use super::*;

    #[builtin]
    fn mode(#[default(Mode::ReadOnly)] mode: Mode) -> Mode {
        mode
    }

    #[builtin]
    fn tree(tree: Tree<'_>) -> Tree<'_> {
        tree
    }

    #[builtin]
    fn variant(json: Json) -> (&'static str, Json) {
        let name = match json {
            Json::Number(_) => "number",
            Json::Small(_) => "small",
            Json::Large(_) => "large",
            Json::List(_) => "list",
        };
        (name, json)
    }

    #[builtin]
    fn flipped(point: Point, _: Option<&Span>) -> Point {
        Point(point.1, point.0)
    }
}

fn session() -> Session {
    Session::new(library![mod lib])
}

#[test]
fn contents_go_there_and_back() {
    let objects = [
        (Object::new(Point(1.0, 2.5)), "Point(1.0, 2.5)"),
        (
            Object::new(Span { from: 1.0, is_closed: true }),
            r#"Range({"from": 1.0, "inclusive": true})"#,
        ),
        (Object::new(Even(4)), "Even(4)"),
        (Object::new(Pool(vec![1])), "Pool(1)"),
    ];
    for (object, literal) in objects {
        let copy = object.class().from_contents(&object.contents().unwrap().unwrap()).unwrap();
        assert_eq!(Value::from(copy.clone()).to_string(), literal);
        assert_eq!(Map::from_iter([(object.clone(), 1)]).get(copy.clone()), Some(1.into()));
        assert_eq!(Value::from(copy), Value::from(object));
    }
    assert_eq!(
        Value::from(Class::of::<Pool>().construct(args![1, 2]).unwrap()).to_string(),
        "Pool(1, 2)"
    );
    assert_eq!(
        Class::of::<Even>().construct(args![3]).unwrap_err().to_string(),
        "Even: must be even"
    );
    assert_eq!(Class::of::<Even>().construct(&[]).unwrap_err().kind(), ErrorKind::Arity);
}

#[test]
fn an_opaque_object_shows_nothing() {
    let secret = Value::from(Secret);
    assert_eq!(secret.to_string(), "<Secret>");
    assert!(secret == secret.clone() && secret != Value::from(Secret));
    assert!(Class::of::<Secret>().from_contents(&Value::Nil).is_err());
}

#[test]
fn the_registry_knows_the_classes_in_its_signatures() {
    let mut s = session();
    assert_eq!(s.show("flipped", args![Point(1.0, 2.0), ()]), "Point(2.0, 1.0)");
    assert_eq!(
        s.show("flipped", args![Secret, ()]),
        "type: flipped: argument 1 (point) must be Point, not Secret"
    );
    assert_eq!(s.registry.classes("default"), [Class::of::<Point>(), Class::of::<Span>()]);
    assert_eq!(s.registry.class("default", "Point").unwrap().doc(), "A point.");
    assert!(
        s.registry
            .class("default", "Rnage")
            .unwrap_err()
            .to_string()
            .ends_with("did you mean `Range`?")
    );
}

#[test]
fn a_choice_is_one_of_its_strings() {
    let mut s = session();
    assert_eq!([s.show("mode", &[]), s.show("mode", args!["r+w"])], ["\"read_only\"", "\"r+w\""]);
    assert_eq!(
        s.show("mode", args!["w"]),
        r#"value: mode: argument 1 (mode) must be "read_only" | "http_post" | "r+w", not "w""#
    );
}

#[test]
fn a_record_checks_its_fields() {
    let mut s = session();
    let leaf = map([("type", "leaf".into())]);
    assert_eq!(
        s.show(
            "tree",
            &[map([("children", list![leaf]), ("type", "root".into()), ("weight", 1.into())])]
        ),
        r#"{"type": "root", "weight": 1, "children": [{"type": "leaf", "weight": nil, "children": []}]}"#
    );
    assert_eq!(
        s.show("tree", &[map([])]),
        r#"type: tree: argument 1 (tree) at ["type"] is missing"#
    );
    assert_eq!(
        s.show("tree", &[map([("type", "".into()), ("wieght", 1.into())])]),
        r#"type: tree: argument 1 (tree) at ["wieght"] is not a field of Tree; did you mean `weight`?"#
    );
}

#[test]
fn a_union_takes_the_best_variant() {
    let mut s = session();
    assert_eq!(Type::of::<Json>().to_string(), "float | int | list<Json>");
    assert_eq!(s.show("variant", args![1]), r#"["small", 1]"#);
    assert_eq!(s.show("variant", args![300]), r#"["large", 300]"#);
    assert_eq!(s.show("variant", &[list![1.5, list![]]]), r#"["list", [1.5, []]]"#);
    assert_eq!(s.error("variant", &[list!["a"]]).path().len(), 1);
}

#[test]
fn recursive_types_stop_at_the_limits() {
    let mut s = session();
    let cycle = List::new();
    cycle.push(cycle.clone());
    assert!(s.show("variant", args![cycle.clone()]).contains("`max_depth`"));
    cycle.remove(0);
    let bomb = (0..64).fold(list![], |inner, _| list![inner.clone(), inner]);
    s.context.insert(Limits::new().with_max_items(10_000));
    assert!(s.show("variant", &[bomb]).contains("`max_items`"));
    assert_eq!(s.show("variant", &[list![1]]), r#"["list", [1]]"#);
}
