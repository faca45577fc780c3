//! What a layout resolves for each language.

use primop::embed::{Callee, ClassLayout, Item, Language, Layout, Operator, Selection, Side};
use primop::{Context, Dialect, Kind, Object, Registry, Type, Union, builtins, library};

#[derive(Clone, Object)]
struct Rope(i64);

#[derive(Union)]
enum Knot {
    At(i64),
    Named(Option<String>),
}

#[builtins(dialect = "ropes", unlinked)]
impl Rope {
    #[builtin]
    const SHORT: Self = Self(1);
    #[builtin]
    fn new(length: i64) -> Self {
        Self(length)
    }
    #[builtin(getter, name = "slack")]
    fn slack_now(&self) -> i64 {
        self.0
    }
    #[builtin(name = "slack")]
    fn slack_after(&self, pull: i64) -> i64 {
        self.0 - pull
    }
    #[builtin]
    fn end(&mut self) {}
    #[builtin(operator = "#")]
    fn length(&self) -> i64 {
        self.0
    }
    #[builtin(operator = "-")]
    fn reversed(&self) -> Self {
        Self(-self.0)
    }
    #[builtin(operator = ">")]
    fn is_longer(&self, other: i64) -> bool {
        self.0 > other
    }
}

#[builtins(dialect = "ropes", unlinked)]
mod free {
    use super::*;

    #[builtin]
    const STRANDS: i64 = 3;
    #[builtin]
    const COLOURS: [u8; 2] = [1, 2];
    #[builtin(operator = "-")]
    fn left_of(total: i64, rope: &Rope) -> i64 {
        total - rope.0
    }
    #[builtin]
    fn tie(_knot: Knot, #[default(1)] _turns: u8) {}
    #[builtin(dialect = "ropes.Rope")]
    fn coil() {}
}

fn selection() -> Selection {
    let builder = Registry::builder().add(library![impl Rope]).add(library![mod free]);
    Selection::new(&builder.build().unwrap())
}

fn layout(language: &Language) -> Layout {
    selection().dialect("ropes").layout_for(language).unwrap()
}

fn item<'l>(items: &'l [Item], name: &str) -> &'l Item {
    items.iter().find(|item| item.name() == name).unwrap()
}

/// Whether the member is a method, and whether it is a getter.
fn parts(class: &ClassLayout, name: &str) -> (bool, bool) {
    class.member(name).map_or((false, false), |it| (it.method().is_some(), it.getter().is_some()))
}

#[test]
fn each_language_gets_the_members_that_it_can_reach() {
    let (method, getter, both, none) = ((true, false), (false, true), (true, true), (false, false));
    let expected = [
        (Language::LUA, [getter, method, none, none]),
        (Language::JAVASCRIPT, [method, method, getter, none]),
        (Language::RHAI, [both, none, none, both]),
        (Language::PYTHON, [method, none, none, none]),
    ];
    for (language, expected) in expected {
        let layout = layout(&language);
        let found = ["slack", "#", "length", "len"].map(|name| parts(&layout.classes()[0], name));
        assert_eq!(found, expected);
    }
}

#[test]
fn a_member_is_found_by_its_name_or_its_identifier() {
    let layout = layout(&Language::LUA);
    let found =
        ["end", "end_", "end__", "slack_"].map(|it| layout.classes()[0].member(it).is_some());
    assert_eq!(found, [true, true, false, false]);
}

#[test]
fn each_language_makes_once_only_the_values_that_it_can_share() {
    let expected = [
        (Language::LUA, [true, true, false]),
        (Language::JAVASCRIPT, [true, false, false]),
        (Language::RHAI, [true, true, true]),
        (Language::PYTHON, [true, false, true]),
    ];
    for (language, expected) in expected {
        let layout = layout(&language);
        let (all, statics) = (layout.globals(), item(layout.globals(), "Rope").statics());
        let values = [item(all, "STRANDS"), item(all, "COLOURS"), item(statics, "SHORT")];
        assert_eq!(values.map(Item::is_made_once), expected);
    }
}

#[test]
fn operators_are_told_apart_by_their_operands() {
    let layout = layout(&Language::PYTHON);
    let rope = &layout.classes()[0];
    let on =
        |operator, side| rope.operator_on(operator, side).map(|it| it.entries()[0].to_string());
    assert_eq!(on(Operator::Negate, Side::Left).unwrap(), "Rope.-(self: Rope) -> Rope");
    assert_eq!(
        on(Operator::Subtract, Side::Right).unwrap(),
        "int.-(total: int, rope: Rope) -> int"
    );
    assert_eq!(on(Operator::Subtract, Side::Left), None);
    let is_swapped = |operator| rope.operator_or_mirror(operator).map(|(_, is_swapped)| is_swapped);
    let comparisons = [Operator::Greater, Operator::Less, Operator::LessOrEqual];
    assert_eq!(comparisons.map(is_swapped), [Some(false), Some(true), None]);
}

#[test]
fn a_namespace_joins_the_owner_that_has_its_name() {
    let layout = selection().namespace_per_dialect().layout_for(&Language::LUA).unwrap();
    let [ropes] = layout.globals() else { panic!("one root") };
    let rope = item(ropes.statics(), "Rope");
    assert!(ropes.is_namespace() && rope.is_namespace());
    assert_eq!(rope.statics().iter().map(Item::name).collect::<Vec<_>>(), ["SHORT", "coil", "new"]);
}

#[test]
fn a_callee_says_what_it_takes() {
    let layout = layout(&Language::PYTHON);
    let tie = item(layout.globals(), "tie").function().unwrap();
    let takes = [Kind::Int, Kind::Str, Kind::Nil, Kind::List].map(|it| tie.may_take(0, it.into()));
    assert_eq!(takes, [true, true, true, false]);
    assert_eq!((tie.usual_kind(0), tie.usual_kind(1)), (None, Some(Kind::Int)));
    assert_eq!([0, 1, 2].map(|index| tie.can_omit(index)), [false, true, false]);
    assert_eq!((tie.min_args(), tie.max_args(), tie.always_returns(Type::Nil)), (1, Some(2), true));

    let new = item(layout.globals(), "Rope").constructor().unwrap();
    let end = layout.classes()[0].member("end").unwrap().method().unwrap();
    assert_eq!([&new, end].map(|it| it.loses_change(0)), [false, true]);
}

#[test]
fn a_mismatch_is_of_whole_arguments() {
    let layout = layout(&Language::PYTHON);
    let is_mismatch = |callee: &Callee, args: &[primop::Value]| {
        callee.call(&mut (), &mut Context::new(), args).unwrap_err().is_mismatch()
    };
    let (tie, minus) = (item(layout.globals(), "tie"), item(layout.globals(), "-"));
    assert!(is_mismatch(tie.function().unwrap(), &[1.5.into()]));
    assert!(is_mismatch(minus.function().unwrap(), &["a".into(), "b".into()]));
    assert!(!is_mismatch(tie.function().unwrap(), &[1.into(), 300.into()]));
    assert!(!is_mismatch(tie.function().unwrap(), &[]));
}

#[test]
fn a_union_names_each_type_once() {
    let json = Dialect::new("json").with_type_names(&[(Kind::Int, "word"), (Kind::Str, "word")]);
    assert_eq!(Type::of::<Option<Knot>>().to_string(), "int | str | nil");
    assert_eq!(Type::of::<Option<Knot>>().display_in(&json).to_string(), "word | nil");
}
