use crate::{check, has_pairs, is_luau, lua, lua_with, show};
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
            (
                "{Account.open() == Account.open(), Vec2(1, 2) == (io and io.stdout)}",
                "[false, false]",
            ),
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
            ("Vec2.unit = 5", "Vec2 has no property `unit` to set"),
            ("Vec2.own = 5 return Vec2.own", "5"),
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

#[test]
fn an_object_comes_back_as_the_same_userdata() {
    let lua = lua_with(primop_host_tests::rules::LIBRARY);
    for limit in [0, 1 << 30] {
        lua.set_memory_limit(limit).unwrap();
        for make in ["Vec2(1, 2)", "Account.open()"] {
            for pass in [
                "same(o)",
                "copied(o)",
                "copied({o})[1]",
                "copied({k = o}).k",
                "next(copied({[o] = true}))",
                "invoke(function() return o end)",
                "wrapped(same)(o)",
            ] {
                check(&lua, &[(&format!("local o = {make} return rawequal(o, ({pass}))"), "true")]);
            }
        }
    }
}

#[derive(Object)]
#[primop(display)]
struct Shelf(Vec<Option<String>>);

impl std::fmt::Display for Shelf {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} books", self.0.len())
    }
}

#[builtins]
impl Shelf {
    #[builtin]
    fn stocked() -> Self {
        Self(vec![Some("a".into()), None, Some("c".into())])
    }

    #[builtin(operator = "[]")]
    fn book(&self, place: usize) -> Option<&str> {
        self.0.get(place)?.as_deref()
    }

    #[builtin(operator = "[]=")]
    fn put(&mut self, place: usize, book: String) -> Result<(), &'static str> {
        self.0.get_mut(place).map(|it| *it = Some(book)).ok_or("no such place")
    }

    #[builtin(operator = "()")]
    fn times(&self, n: usize) -> Option<usize> {
        n.checked_mul(self.0.len())
    }

    #[builtin(iter)]
    fn books(&self) -> primop::Iter<Option<String>> {
        primop::Iter::new(self.0.clone())
    }
}

#[test]
fn an_object_behaves_as_a_table_would() {
    let lua = lua_with(library![impl Shelf]);
    lua.load("shelf = Shelf.stocked()").exec().unwrap();
    let gather = |head: &str| {
        format!("local t = {{}} for a, b in {head} do t[#t + 1] = {{a, b}} end return t")
    };
    check(
        &lua,
        &[
            ("{shelf[0], shelf.nothing == nil, shelf['()'] == nil}", r#"["a", true, true]"#),
            ("shelf.nothing = 1", "Shelf has no property `nothing` to set"),
            ("shelf[7] = 'x'", "no such place"),
            ("{shelf(2), twice(shelf, 1)}", "[6, 9]"),
            ("{tostring(shelf), 'all ' .. shelf .. 1.5}", r#"["3 books", "all 3 books1.5"]"#),
            ("shelf .. {}", "cannot concatenate list"),
            (&gather("shelf:books()"), r#"[["a"], [nil], ["c"]]"#),
            ("type(shelf:books())", r#""function""#),
        ],
    );
    if has_pairs() {
        let head = if is_luau() { "shelf" } else { "pairs(shelf)" };
        check(&lua, &[(&gather(head), r#"[[1, "a"], [2], [3, "c"]]"#)]);
    }
}

#[test]
#[cfg(not(feature = "luau"))]
fn a_stored_copy_is_the_scripts_own() {
    let lua = lua_with(primop_host_tests::stored::LIBRARY);
    let lost = "this Peg is a copy of a property, so a change would be lost; assign to the property instead";
    let fixed = "this Peg is a constant, and cannot be changed";
    check(
        &lua,
        &[
            ("local b = board() local p = b.peg p.x = 5 b.peg = p return b.peg.x", "5"),
            ("local b = board() local p = b.peg p:shift() return {p.x, b.peg.x}", "[1, 0]"),
            ("global = board().peg global[1] = 2 return global.x", "3"),
            ("local p = board().peg; (function() p.x = 2 end)() return p.x", "2"),
            ("local t = {{Peg.FIRST}} t[1][1].x = 3 return {t[1][1].x, Peg.FIRST.x}", "[3, 0]"),
            ("local p = Peg.FIRST pcall(p.shift, p) return p.x", "1"),
            ("local p, q = Peg.FIRST, Peg.FIRST p:trade(q) return q.x", "0"),
            ("local b = board() b.peg = b.peg:doubled() return b.peg.x", "0"),
            ("pocket(board().peg) pocket().x = 4 return pocket().x", "4"),
            ("_VERSION == 'Lua 5.1' and 3 or (function(...) (...).x = 3 return (...).x end)(board().peg)", "3"),
            ("local t = {{{{{{Peg.FIRST}}}}}} t[1][1][1][1][1][1].x = 3 return t[1][1][1][1][1][1].x", "3"),
            ("local t = {[Peg.FIRST] = 1} next(t).x = 2 return next(t).x", "2"),
            ("local t = setmetatable({}, {__index = {p = Peg.FIRST}}) t.p.x = 2 return t.p.x", "2"),
            ("local f = (function(p) return function() return p end end)(Peg.FIRST) f().x = 2 return f().x", "2"),
            (
                "local c = coroutine.create(function() local p = Peg.FIRST coroutine.yield(p) return p.x end)
                select(2, coroutine.resume(c)).x = 2 return select(2, coroutine.resume(c))",
                "2",
            ),
            ("local t = {} for i = 1, 20000 do t[i] = Peg.FIRST end for i = 1, #t do t[i].x = i end return t[7].x", "7"),
            ("local t = {} for i = 1, 20000 do t[i] = Peg.FIRST t[i].x = i end return t[7].x", "7"),
            ("local p = board().peg knock(p) return p.x", "1"),
            ("local b = board() b.peg.x = 5", lost),
            ("local b = board() b.peg:shift()", lost),
            ("local b = board() b.peg[1] = 2", lost),
            ("local p = Peg.FIRST p:trade(board().peg)", lost),
            ("local t = {} t.t = t shift(board().peg)", lost),
            ("Peg.FIRST.x = 1", fixed),
            ("local p = SPARE p.x = 1", fixed),
            ("knock(SPARE)", fixed),
        ],
    );
    // Without names of variables there is no telling.
    let source = "local p = board().peg p.x = 5 return p.x";
    let stripped = lua.load(source).into_function().unwrap().dump(true);
    assert_eq!(lua.load(stripped).eval::<i64>().unwrap(), 5);
}
