//! Objects of many classes behind one Rhai type.

use crate::{engine, fails, show};
use primop::{Object, Value, builtins, library};
use primop_host_tests::Vec2;
use rhai::{Engine, OptimizationLevel, Scope};

#[derive(Clone, Object)]
#[primop(contents)]
struct Mark(i64);

#[builtins(dialect = "objects")]
impl Mark {
    #[builtin]
    const ZERO: Self = Self(0);
    #[builtin]
    const PAIR: [Self; 2] = [Self(1), Self(2)];

    #[builtin(pure)]
    fn at(x: i64) -> Self {
        Self(x)
    }

    #[builtin(getter)]
    fn x(&self) -> i64 {
        self.0
    }

    #[builtin(setter)]
    fn set_x(&mut self, x: i64) {
        self.0 = x;
    }

    #[builtin]
    fn len(&self) -> i64 {
        self.0.abs()
    }

    #[builtin(operator = "==")]
    fn has_same_size(&self, other: &Self) -> bool {
        self.len() == other.len()
    }

    #[builtin(operator = "<")]
    fn is_below(&self, limit: i64) -> bool {
        self.0 < limit
    }

    #[builtin]
    fn take(&mut self, amount: i32) {
        self.0 -= i64::from(amount);
    }

    #[builtin]
    fn print(&self) {}

    #[builtin(pure)]
    fn scaled_x(factor: i32, mark: &Self) -> i64 {
        i64::from(factor).saturating_mul(mark.0)
    }

    #[builtin(operator = "[]")]
    fn bit(&self, index: u8) -> bool {
        self.0.checked_shr(index.into()).is_some_and(|rest| rest & 1 == 1)
    }

    #[builtin(operator = "*")]
    fn scaled(factor: i64, mark: &Self) -> Self {
        Self(factor.saturating_mul(mark.0))
    }
}

fn new() -> Engine {
    engine(library![impl Mark])
}

#[test]
fn a_member_goes_by_the_objects_class_across_installs() {
    let engine = new();
    let script = "let v = Vec2(1.5, 2.5); v.x += 1.0; v += v; let m = Mark(-3);
        [v.x, m.x, m.len(), [1].len(), 2 * m, m[0], v.contents.len()]";
    assert_eq!(show(&engine, script), "[5.0, -3, 3, 1, Mark(-6), true, 2]");
    fails(&engine, "Account::open().x", "Account has no property 'x'");
    fails(&engine, "let a = Account::open(); a.balance = 1", "balance");
    fails(&engine, "Account::open() + 1", "Function not found: + (Account, i64)");
}

#[test]
fn objects_compare_and_print() {
    let script = r#"let v = Vec2(1.5, 2.5); let a = Account::open();
        [v == Vec2(1.5, 2.5), v != -v, a == a, a == Account::open(), v == (), 1 != v, v in [1, v],
         Mark(1) == Mark(-1), Mark(1) != Mark(-1), Mark(1) == 1, "v: " + v, v + "!", `${[a]}`]"#;
    let wanted = r#"[true, true, true, false, false, true, true, true, false, false, "v: Vec2(1.5, 2.5)", "Vec2(1.5, 2.5)!", "[<Account>]"]"#;
    assert_eq!(show(&new(), script), wanted);
}

#[test]
fn a_constant_or_a_pure_result_is_never_shared() {
    let mut engine = new();
    engine.set_optimization_level(OptimizationLevel::Full);
    let script = "let seen = []; for i in 0..2 {
            let a = Mark::ZERO; let b = Mark::PAIR; let c = at(5);
            a.x += 1; b[1].x += 1; c.x += 1; seen.push([a.x, b[1].x, c.x]);
        } seen";
    assert_eq!(show(&engine, script), "[[1, 3, 6], [1, 3, 6]]");
    fails(&engine, "const M = Mark(1); M.x = 2", "onstant");
}

#[test]
fn rust_code_shares_an_object_with_a_script() {
    let (engine, object) = (new(), Object::new(Vec2(1.0, 2.0)));
    let mut scope = Scope::new();
    scope.push("v", primop_rhai::to_rhai(&engine, &Value::from(object.clone())).unwrap());
    engine.run_with_scope(&mut scope, "v.x = 5.0").unwrap();
    assert_eq!(object.borrow::<Vec2>().unwrap().0, 5.0);
}

#[test]
fn a_pure_call_on_an_object_is_not_folded() {
    let (mut engine, mark, mut scope) = (new(), Object::new(Mark(1)), Scope::new());
    engine.set_optimization_level(OptimizationLevel::Full);
    scope.push_constant_dynamic("m", primop_rhai::to_rhai(&engine, &mark.clone().into()).unwrap());
    let ast = engine.compile_with_scope(&scope, "scaled_x(2, m)").unwrap();
    mark.borrow_mut::<Mark>().unwrap().0 = 5;
    assert_eq!(engine.eval_ast_with_scope::<i64>(&mut scope, &ast).unwrap(), 10);
}

#[test]
fn a_comparison_is_right_or_an_error() {
    let engine = new();
    let script = "[Mark(1) < 2, 2 > Mark(1), 0 > Mark(1), Vec2(2, 2) > Vec2(1, 1)]";
    assert_eq!(show(&engine, script), "[true, true, false, true]");
    fails(&engine, "Mark(1) <= 2", "Function not found: <= (Mark, i64)");
    fails(&engine, "Account::open() > 2", "Function not found: > (Account, i64)");
    fails(&engine, "Mark(3) > 2", "must be");
}

#[test]
fn a_member_hides_none_of_rhais_functions() {
    let (mut engine, printed) = (Engine::new(), std::sync::Arc::new(std::sync::Mutex::new(vec![])));
    let lines = printed.clone();
    engine.on_print(move |line| lines.lock().unwrap().push(line.to_owned()));
    primop_rhai::install(&mut engine, &crate::registry(library![impl Mark])).unwrap();
    engine.run("let m = Mark(3); m.take(1); m.print_(); print(take(m)); print(m == ())").unwrap();
    assert_eq!(*printed.lock().unwrap(), ["Mark(2)", "true"]);
}

/// An error lists the overloads that the call has gone through.
#[test]
fn a_call_tries_no_overload_of_another_class() {
    #[derive(Object)]
    struct Rope;

    #[builtins(dialect = "objects")]
    impl Rope {
        #[builtin]
        fn len(&self) -> i64 {
            1
        }

        #[builtin(operator = "<")]
        fn is_shorter(&self, _than: f64) -> bool {
            true
        }
    }

    let engine = engine(library![impl Mark, impl Rope]);
    fails(&engine, "Mark(1).len(2)", "Mark.len: takes 1 argument, not 2");
    fails(&engine, r#"Mark(1) < "x""#, "must be int, not str");
}
