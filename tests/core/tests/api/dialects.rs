use crate::{Session, args};
use primop::{Coercion, Dialect, ErrorKind, FloatToInt, IntToFloat, Kind, Registry, Type};
use primop::{builtin, library};

static STRICT: Dialect = Dialect::new("strict").with_int_to_float(IntToFloat::Never);
static WHOLE: Dialect = Dialect::new("whole").with_float_to_int(FloatToInt::Whole);
static LOOSE: Dialect = Dialect::new("loose")
    .with_int_to_float(IntToFloat::Nearest)
    .with_float_to_int(FloatToInt::Truncate)
    .with_coercions(&[Coercion::new(Kind::Bool, Type::INT, |flag| {
        Ok(u8::from(flag.get::<bool>()?).into())
    })])
    .with_type_names(&[(Kind::Str, "String"), (Kind::List, "Array")])
    .with_error_codes(&[(ErrorKind::Type, "E_TYPE"), (ErrorKind::Unknown, "E_VERBNF")])
    .with_wording(|error| (error.kind() == ErrorKind::Arity).then(|| "Wrong count.".to_owned()));
primop::dialect!(STRICT);
primop::dialect!(WHOLE);
primop::dialect!(LOOSE);

#[builtin(dialect = ["strict", "whole", "loose"])]
fn mix(n: i64, x: f64, #[default] more: Vec<i64>) -> (i64, f64, Vec<i64>) {
    (n, x, more)
}

fn session(dialect: &str) -> Session {
    let mut session = Session::new(library![mix]);
    session.registry = session.registry.only_dialect(dialect).unwrap();
    session
}

#[test]
fn each_dialect_coerces_by_its_own_rules() {
    assert_eq!(session("strict").error("mix", args![1, 1]).kind(), ErrorKind::Type);
    assert_eq!(session("whole").show("mix", args![2.0, 1]), "[2, 1.0, []]");
    assert_eq!(
        session("whole").show("mix", args![2.5, 1]),
        "value: mix: argument 1 (n) must be a whole number, not 2.5"
    );
    let mut loose = session("loose");
    assert_eq!(
        loose.show("mix", args![-2.9, i64::MAX, vec![true]]),
        "[-2, 9.223372036854776e18, [1]]"
    );
    assert_eq!(loose.show("mix", args![true, 0, vec![1.5]]), "[1, 0.0, [1]]");
    assert_eq!(loose.error("mix", args![0, true]).kind(), ErrorKind::Type);
    for unfit in [f64::NAN, f64::INFINITY, 9.223372036854776e18] {
        assert_eq!(loose.error("mix", args![unfit, 0]).kind(), ErrorKind::Value);
    }
}

#[test]
fn a_dialect_names_types_and_errors() {
    let mut s = session("loose");
    let error = s.error("mix", args![1, 1, "a"]);
    assert_eq!(error.to_string(), "mix: argument 3 (more) must be Array<int>, not String");
    assert_eq!(error.code(), Some("E_TYPE"));
    assert_eq!(s.show("mix", &[]), "arity: Wrong count.");
    assert_eq!(s.registry.lookup("loose", "nix").unwrap_err().code(), Some("E_VERBNF"));
}

#[test]
fn rules_clash_unless_replaced() {
    static OTHER: Dialect = Dialect::new("strict");
    let both = Registry::builder().add(library![mix, dialect STRICT, dialect OTHER]);
    assert_eq!(
        both.clone().build().unwrap_err().to_string(),
        "dialect `strict` has two sets of rules"
    );
    let replaced = both.replace(library![dialect OTHER]).build().unwrap();
    assert_eq!(replaced.dialect("strict").unwrap().int_to_float(), IntToFloat::Exact);
}

static CARELESS: Dialect = Dialect::new("careless").with_coercions(&[Coercion::new(
    Kind::Int,
    Type::List(&Type::Any),
    |n| n.to_value(),
)]);

#[primop::builtin(dialect = "careless", unlinked)]
fn count(items: primop::ListView<'_>) -> primop::Result<usize> {
    items.len()
}

#[test]
fn a_coercion_must_make_what_it_promises() {
    assert_eq!(
        Session::new(library![count, dialect CARELESS]).show("count", args![1]),
        "type: count: argument 1 (items): the dialect's coercion to list made int"
    );
}
