//! What it costs to choose the variant of a union, and which variant an error speaks of.

use crate::{Session, args, list, map};
use primop::{Limits, Step, builtins, library};
use primop_tests::tree_vm::{Tree, Work};

#[builtins]
mod lib {
    use primop::{Choice, Record, Union};
    use std::collections::BTreeMap;
    use std::net::{Ipv4Addr, Ipv6Addr};

    #[derive(Choice)]
    enum Plus {
        Plus,
    }

    #[derive(Choice)]
    enum Both {
        Both,
    }

    #[derive(Record)]
    struct Sum {
        inner: Box<Term>,
        op: Plus,
    }

    #[derive(Record)]
    struct Test {
        inner: Box<Term>,
        op: Both,
    }

    /// The types of its last field tell the variants apart.
    #[derive(Union)]
    enum Term {
        Leaf(i64),
        Sum(Sum),
        Test(Test),
    }

    /// Only converting the last item does.
    #[derive(Union)]
    enum Route {
        Leaf(i64),
        Old((Box<Route>, Ipv4Addr)),
        New((Box<Route>, Ipv6Addr)),
    }

    #[derive(Union)]
    #[primop(tag = "kind")]
    enum Shape {
        Leaf { size: i64 },
        Turned { inner: Box<Shape> },
        Scaled { inner: Box<Shape> },
    }

    #[derive(Union)]
    enum Column {
        Words(Vec<String>),
        Numbers(Vec<i64>),
        WordsByName(BTreeMap<String, String>),
        NumbersByName(BTreeMap<String, i64>),
    }

    #[derive(Union)]
    enum Addresses {
        Old(Vec<Ipv4Addr>),
        New(Vec<Ipv6Addr>),
    }

    /// Counts the levels that took the last variant.
    #[builtin]
    fn term(it: Term) -> i64 {
        match it {
            Term::Leaf(leaf) => leaf,
            Term::Sum(sum) => term(*sum.inner),
            Term::Test(test) => term(*test.inner) + 1,
        }
    }

    #[builtin]
    fn route(it: Route) -> i64 {
        match it {
            Route::Leaf(leaf) => leaf,
            Route::Old((inner, _)) => route(*inner),
            Route::New((inner, _)) => route(*inner) + 1,
        }
    }

    #[builtin]
    fn shape(it: Shape) -> i64 {
        match it {
            Shape::Leaf { size } => size,
            Shape::Turned { inner } => shape(*inner),
            Shape::Scaled { inner } => shape(*inner) + 1,
        }
    }

    #[builtin]
    fn column(it: Column) -> Column {
        it
    }

    #[builtin]
    fn addresses(it: Addresses) -> Addresses {
        it
    }
}

/// The result, and how many items the host was asked for.
fn read<const ID: bool>(name: &str, limits: Limits, value: Tree<ID>) -> (Option<i64>, usize) {
    let (mut session, mut work) = (Session::new(library![mod lib]), Work::default());
    session.context.insert(limits);
    let result = session.builtin(name).call_with(&mut work, &mut session.context, &[value]);
    (if let Ok(Tree::Int(levels)) = result { Some(levels) } else { None }, work.0)
}

fn term<const ID: bool>(leaf: Tree<ID>, depth: usize) -> Tree<ID> {
    (0..depth).fold(leaf, |it, _| Tree::record([("inner", it), ("op", Tree::text("both"))]))
}

fn route<const ID: bool>(depth: usize) -> Tree<ID> {
    (0..depth).fold(Tree::Int(0), |it, _| Tree::list([it, Tree::text("::1")]))
}

#[test]
fn variants_that_their_types_tell_apart_take_linear_work_on_any_host() {
    let just_enough = Limits::new().with_max_items(2 * 100);
    let with_identity = read::<true>("term", just_enough.clone(), term(Tree::Int(0), 100));
    let without = read::<false>("term", just_enough, term(Tree::Int(0), 100));
    assert_eq!([with_identity, without], [(Some(100), 6 * 100); 2]);
}

#[test]
fn a_fault_deep_inside_is_found_with_linear_work() {
    let (result, work) = read::<false>("term", Limits::new(), term(Tree::text("leaf"), 100));
    assert_eq!(result, None);
    assert!(work < 7 * 100, "{work}");
}

#[test]
fn a_tag_takes_linear_work() {
    let leaf = Tree::record([("kind", Tree::text("leaf")), ("size", Tree::Int(0))]);
    let wrap = |it, _| Tree::record([("inner", it), ("kind", Tree::text("scaled"))]);
    assert_eq!(read::<false>("shape", Limits::new(), (0..100).fold(leaf, wrap)), (Some(100), 303));
}

#[test]
fn variants_that_only_conversion_tells_apart_are_tried_once_for_each_level_above() {
    let (result, work) = read::<true>("route", Limits::new().with_max_items(2 * 50), route(50));
    assert_eq!(result, Some(50));
    assert!(work < 3 * 50 * 50, "{work}");
}

#[test]
fn without_identities_the_limits_end_those_tries() {
    assert_eq!(read::<false>("route", Limits::new(), route(6)).0, Some(6));
    let (result, work) = read::<false>("route", Limits::new().with_max_items(1000), route(50));
    assert_eq!(result, None);
    assert!(work < 20_000, "{work}");
}

#[test]
fn an_error_is_that_of_the_variant_that_got_furthest() {
    let mut session = Session::new(library![mod lib]);
    let mut path = |name, value| session.error(name, args![value]).path().to_vec();
    assert_eq!(path("column", list![1, 2, true]), [Step::Index(2)]);
    assert_eq!(path("column", list!["a", "b", true]), [Step::Index(2)]);
    assert_eq!(path("addresses", list!["::1", "::2", "nowhere"]), [Step::Index(2)]);
    let by_name = map([("a", 1.into()), ("b", true.into())]);
    assert_eq!(path("column", by_name), [Step::Key("\"b\"".into())]);
}
