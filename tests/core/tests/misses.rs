//! Calls that no overload takes: what they cost, and what their errors tell a host.

use allocation_counter::measure;
use primop::{Builtin, Context, Dialect, Error, ErrorKind, Function, Kind, Registry, Type, Value};
use primop_tests::tree_vm::{Tree, Work};

static QUERY: Dialect = Dialect::new("query")
    .with_type_names(&[(Kind::Int, "number"), (Kind::Float, "number"), (Kind::Str, "string")])
    .with_type_wording(|ty, word| match ty {
        Type::List(item) => Some(format!("array[{}]", word(*item))),
        _ => None,
    });
primop::dialect!(QUERY);

#[derive(Debug, PartialEq)]
struct Overflow(i64);

impl std::fmt::Display for Overflow {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} is too large", self.0)
    }
}

impl std::error::Error for Overflow {}

#[primop::builtins(dialect = "query")]
mod lib {
    use super::Overflow;
    use primop::{Callable, Rest, Result, Union};

    #[derive(Union)]
    enum Nested {
        Leaf(i64),
        Branch(Vec<Nested>),
    }

    #[builtin]
    fn leaves(tree: Nested) -> i64 {
        match tree {
            Nested::Leaf(leaf) => leaf,
            Nested::Branch(all) => all.into_iter().map(leaves).sum(),
        }
    }

    #[builtin(name = "add")]
    fn add_ints(a: i64, b: i64) -> i64 {
        a.wrapping_add(b)
    }

    #[builtin(name = "add")]
    fn add_floats(a: f64, b: f64) -> f64 {
        a + b
    }

    #[builtin(name = "add")]
    fn add_texts(a: &str, b: &str, #[default("")] c: &str) -> String {
        [a, b, c].concat()
    }

    #[builtin(name = "add")]
    fn add_all(a: i64, items: Vec<u8>) -> i64 {
        items.into_iter().map(i64::from).sum::<i64>().wrapping_add(a)
    }

    #[builtin]
    fn count(_first: &str, more: Rest<&str>) -> usize {
        more.len() + 1
    }

    #[builtin]
    fn square(n: i64) -> Result<i64, Overflow> {
        n.checked_mul(n).ok_or(Overflow(n))
    }

    #[builtin]
    fn run(f: Callable<'_>) -> Result<i64> {
        f.call(())
    }
}

fn builtin(name: &str) -> Builtin {
    Registry::collect().unwrap().lookup("query", name).unwrap().clone()
}

fn error(name: &str, args: &[Value]) -> Error {
    builtin(name).call(&mut Context::new(), args).unwrap_err()
}

#[test]
fn a_miss_allocates_nothing() {
    let values: [Tree; 3] = [Tree::Nil, Tree::Int(1), Tree::text("a")];
    let (vm, context) = (&mut Work(0), &mut Context::new());
    for builtin in ["add", "count", "square", "run", "leaves"].map(builtin) {
        for args in [&values[..0], &values[..1], &values[1..], &values] {
            let made =
                measure(|| assert!(matches!(builtin.try_call_with(vm, context, args), Ok(None))));
            assert_eq!(made.count_total, 0, "{builtin:?} {args:?}");
        }
    }
}

#[test]
fn trying_differs_from_calling_only_in_mismatches() {
    let list = |item: Value| Value::List(vec![item].into());
    let values = [
        Value::Nil,
        2.into(),
        i64::MAX.into(),
        0.5.into(),
        "a".into(),
        list(1.into()),
        list("a".into()),
    ];
    let context = &mut Context::new();
    for builtin in ["add", "count", "square", "leaves"].map(builtin) {
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            let both = [a.clone(), b.clone()];
            for args in [&both[..1], &both] {
                let called = match builtin.call(context, args) {
                    Err(error) if error.is_mismatch() || error.kind() == ErrorKind::Arity => {
                        Ok(None)
                    }
                    called => called.map(Some).map_err(|error| error.to_string()),
                };
                let tried = builtin.try_call_with(&mut (), context, args);
                assert_eq!(tried.map_err(|error| error.to_string()), called);
            }
        }
    }
}

#[test]
fn an_arity_error_has_the_counts_of_all_overloads() {
    let counts =
        |name, args| error(name, args).arg_counts().map(|it| (it.given(), it.min(), it.max()));
    assert_eq!(counts("square", &[]), Some((0, 1, Some(1))));
    assert_eq!(counts("count", &[]), Some((0, 1, None)));
    assert_eq!(counts("add", &[Value::Nil]), Some((1, 2, Some(3))));
    assert_eq!(counts("square", &[Value::Nil]), None);
}

#[test]
fn an_overload_error_blames_the_furthest_argument() {
    let second = error("add", &[1.into(), "a".into()]);
    assert_eq!(
        (second.position(), second.parameter(), second.found()),
        (Some(2), None, Some("string"))
    );
    assert_eq!(second.expected_types().len(), 3);
    assert_eq!(second.expected_name().unwrap(), "number | array[number]");
    assert!(second.to_string().starts_with("add: no overload takes (number, string);"));

    let first = error("add", &[Value::Nil, 1.into()]);
    assert_eq!(
        (first.position(), first.parameter(), first.found()),
        (Some(1), Some("a"), Some("nil"))
    );
    assert_eq!(first.expected_name().unwrap(), "number | string");
}

#[test]
fn a_dialect_words_a_recursive_type() {
    assert_eq!(error("leaves", &[Value::Nil]).expected_name().unwrap(), "number | array[Nested]");
}

#[test]
fn an_own_error_comes_back_by_its_type() {
    let other = error("square", &[i64::MAX.into()]).downcast::<std::fmt::Error>().unwrap_err();
    assert_eq!(other.downcast::<Overflow>().unwrap(), Overflow(i64::MAX));

    let wraps = Function::new(|_, _| {
        Err(Error::value("inside").with_source(Error::carrying(ErrorKind::Script, Overflow(7))))
    });
    assert_eq!(error("run", &[wraps.into()]).downcast::<Overflow>().unwrap(), Overflow(7));
}
