use crate::{check, lua, lua_with, show};
use primop::{Object, builtin, builtins, library};

#[derive(Object)]
struct Level(i64);

#[builtins]
impl Level {
    #[builtin]
    fn of(level: i64) -> Self {
        Self(level)
    }

    #[builtin(name = "end")]
    fn finish(&self) -> i64 {
        self.0
    }

    #[builtin(operator = ">")]
    fn is_above(&self, other: &Self) -> bool {
        self.0 > other.0
    }

    #[builtin(operator = "==")]
    fn is_near(&self, other: &Self) -> bool {
        self.0.abs_diff(other.0) < 2
    }
}

#[builtin(operator = "/")]
fn divide_by_level(n: i64, level: &Level) -> Option<i64> {
    n.checked_div(level.0)
}

#[derive(Object)]
#[primop(contents)]
struct Stranger(i64);

#[builtin]
fn stranger() -> Object {
    Object::new(Stranger(1))
}

#[test]
fn objects_compare_as_values_do() {
    check(
        &lua(),
        &[
            ("{Vec2(1, 2) == Vec2(1, 2), Vec2(1, 2) == Vec2(1, 3)}", "[true, false]"),
            ("{Account.open() == Account.open(), Vec2(1, 2) == io.stdout}", "[false, false]"),
            ("local a, b = Account.open(), Account.open() return ({[a] = 1})[a:pay(b, 1)]", "1"),
        ],
    );
}

#[test]
fn operators_map_to_metamethods() {
    check(
        &lua_with(library![impl Level, divide_by_level]),
        &[
            ("{Level.of(2) > Level.of(1), Level.of(2) < Level.of(1)}", "[true, false]"),
            ("{Level.of(2) == Level.of(1), Level.of(2) == Vec2(1, 2)}", "[true, false]"),
            ("6 / Level.of(2)", "3"),
            ("{Level.of(2):end_(), Level.of(3)['end'](Level.of(4))}", "[2, 4]"),
        ],
    );
}

#[test]
fn only_setters_can_be_set() {
    check(
        &lua(),
        &[
            ("Vec2(1, 2).z", "nil"),
            ("Account.open().balance = 1", "Account has no property `balance` to set"),
            ("Vec2(1, 2).x = 'a'", "Vec2.x: argument 2 (x) must be float, not str"),
            ("Vec2.unit.x = 5 return Vec2.unit", "Vec2(1.0, 0.0)"),
            ("getmetatable(Vec2(1, 2))", r#""Vec2""#),
        ],
    );
    assert!(show(&lua(), "Vec2(1, 2).dot(1)").contains("Vec2.dot: takes 2 arguments, not 1"));
}

#[test]
fn a_class_that_no_signature_names_still_travels() {
    check(
        &lua_with(library![stranger]),
        &[("{tostring(stranger()), same(stranger()) == stranger()}", r#"["Stranger(1)", true]"#)],
    );
}
