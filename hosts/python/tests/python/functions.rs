use primop::{Library, builtins, closure, library};
use primop_python::Install;

#[builtins(dialect = "functions")]
mod builtins {
    use primop::{Callable, Error, Rest, Result, ValueView};
    use pyo3::PyResult;
    use pyo3::exceptions::PyKeyError;

    #[builtin]
    fn span(from: i64, to: Option<i64>, #[default(1)] step: i64) -> Vec<i64> {
        vec![from, to.unwrap_or(0), step]
    }

    #[builtin]
    fn glued(parts: Rest<&str>, #[named] glue: &str) -> String {
        parts.join(glue)
    }

    #[builtin(name = "grown")]
    fn grown_once(size: i64) -> i64 {
        size + 1
    }

    #[builtin(name = "grown")]
    fn grown_by(size: f64, by: f64) -> f64 {
        size + by
    }

    #[builtin]
    fn missing() -> PyResult<()> {
        Err(PyKeyError::new_err("gone"))
    }

    #[builtin]
    fn explained(f: Callable<'_>) -> Result<()> {
        f.call::<ValueView>(()).map(drop).map_err(|it| Error::value("no luck").with_source(it))
    }

    #[builtin]
    fn retried(f: Callable<'_>) -> usize {
        (0..3).filter(|_| f.call::<ValueView>(()).is_err()).count()
    }
}

const LIBRARY: Library = library![mod builtins];

#[test]
fn keywords_name_any_parameter() {
    let script = r#"
        assert add(b=1, a=2) == 3
        assert span(from_=1, to=2) == span(**{"from": 1, "to": 2}) == [1, 2, 1]
        assert glued("a", "b", glue="-") == "a-b"
        with raises(TypeError, "copise"): label(1, copise=2)
        with raises(TypeError): add(1, 2, a=1)
        with raises(TypeError, "takes 1 argument"): label(1, {"copies": 2})
        with raises(TypeError, "no keyword `x`"): Vec2(1, x=2)
        assert functools.partial(add, 1)(b=2) == 3 and list(map(half, [2])) == [1]
        assert total(*range(100)) == 4950
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn functions_describe_themselves() {
    let script = r#"
        import pydoc
        shown = lambda f: str(inspect.signature(f))
        assert shown(greet) == "(name, greeting='hello')"
        assert shown(span).startswith("(from_, to")
        assert shown(glued) == "(*parts, glue)"
        assert shown(label) == "(value, *, prefix='', copies=1)"
        assert shown(describe) == "(*args, **kwargs)"
        assert shown(grown) == "(size, by=Ellipsis)"
        assert shown(Vec2) == "(item1, item2, /)"
        assert shown(Vec2.dot) == "(self, other)" and shown(Vec2(1, 2).dot) == "(other)"
        assert shown(Account.open) == "(balance=100)"
        assert add.__doc__ == "Adds two integers.\n\nArgs:\n    a: The first term."
        assert half.__doc__ is None and "describe(" in describe.__doc__
        assert (sum2.__name__, Vec2.dot.__qualname__) == ("sum2", "Vec2.dot")
        assert repr(add) == "<built-in function add>" and inspect.isroutine(add)
        assert "add(a, b)" in pydoc.render_doc(add, renderer=pydoc.plaintext)
        assert "dot(self, other)" in pydoc.render_doc(Vec2, renderer=pydoc.plaintext)
        assert functools.wraps(add)(lambda: 0).__name__ == "add"
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn errors_are_pythons_own() {
    let script = r#"
        with raises(ValueError, "cannot divide") as error: divide(1, 0)
        e = error[0]
        assert type(e) is ValueError
        assert (e.kind, e.code, e.builtin, e.parameter, e.position) == ("value", "E_DIV", "divide", "b", 2)
        with raises(TypeError): add(1)
        with raises(RuntimeError, "kaboom"): explode()
        with raises(KeyError, "gone"): missing()
        with raises(ValueError) as error: port("x")
        assert str(error[0].__cause__) == "invalid digit found in string"
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn exceptions_pass_through_unchanged() {
    let script = r#"
        import traceback
        class Mine(Exception):
            def __str__(self): raise OSError
        mine = Mine()
        def fail(): raise mine
        for call in [invoke, guarded, lambda f: wrapped(f)(), lambda f: invoke(invoke, f)]:
            try: call(fail)
            except Mine as error:
                assert error is mine and traceback.extract_tb(error.__traceback__)[-1].name == "fail"
            else: assert False
        mine = OSError("disk")
        with raises(ValueError, "no luck") as error: explained(fail)
        assert error[0].__cause__ is mine
        freed = []
        class Watched(Exception):
            def __del__(self): freed.append(1)
        def fail_anew(): raise Watched
        assert retried(fail_anew) == 3 and len(freed) == 3
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn no_builtin_swallows_an_interrupt() {
    let script = r#"
        calls = []
        def interrupt(): calls.append(1); raise KeyboardInterrupt
        with raises(KeyboardInterrupt): retried(interrupt)
        assert calls == [1]
        with raises(SystemExit): succeeds(lambda: succeeds(wrapped(sys.exit)))
        assert retried(int) == 0
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn anything_callable_is_a_function_and_equals_itself() {
    let script = r#"
        class Listener:
            def hear(self): pass
            def other(self): pass
            def __call__(self, n): return n + 1
        a, b, items = Listener(), Listener(), []
        assert twice(a, 0) == 2 and twice(Scale.by(3), 1) == 9 and invoke(int, "4") == 4
        assert [on(f) for f in (a.hear, b.hear, a.other, items.append, items.pop)][-1] == 5
        assert [off(f) for f in (a.hear, a.hear, [].append, items.append)] == [4, 4, 4, 3]
        for f in (a, len, add, wrapped(a), Listener):
            assert copied(f) is f
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn closures_are_builtins() {
    let base = 10;
    let offset = closure! {
        /// Adds the base.
        fn offset(n: i64) -> i64 { n + base }
    };
    let registry = primop::Registry::builder().add_closure(offset).build().unwrap();
    let script = "result = offset(n=1), offset.__doc__";
    assert_eq!(crate::try_run(Install::new(&registry), script).unwrap(), "(11, 'Adds the base.')");
}
