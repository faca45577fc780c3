use crate::{attach, run_in};
use primop::{Context, Object, Registry, Value, builtins, library};
use primop_python::{Install, from_python, lend, to_python, with_context};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[derive(Object)]
struct File;

#[builtins(dialect = "app.fs")]
impl File {
    #[builtin]
    fn make() -> Self {
        Self
    }

    #[builtin(getter)]
    fn len(&self) -> i64 {
        3
    }
}

#[derive(Default)]
struct Ticks(i64);

#[builtins(dialect = "app")]
mod functions {
    use super::Ticks;

    #[builtin]
    const SIZES: [i64; 2] = [1, 2];

    #[builtin]
    fn tick(#[state] ticks: &mut Ticks) -> i64 {
        ticks.0 += 1;
        ticks.0
    }

    #[builtin(static, getter, owner = "Clock")]
    fn now(#[state] ticks: &Ticks) -> i64 {
        ticks.0
    }

    #[builtin]
    fn scale(n: i64) -> i64 {
        n * 2
    }

    #[builtin(static, owner = "scale")]
    fn lambda(n: i64) -> i64 {
        n * 3
    }
}

fn install() -> Install {
    Install::new(&Registry::builder().add(library![impl File, mod functions]).build().unwrap())
}

#[test]
fn namespaces_are_submodules() {
    let script = r#"
        import nested.app.fs, pickle
        from nested.app.fs import *
        from nested import app
        assert len([1]) == 1 and nested.app.fs.len(File.make()) == 3
        assert (File.__module__, app.tick.__module__) == ("nested.app.fs", "nested.app")
        assert pickle.loads(pickle.dumps(app.tick)) is app.tick
        app.SIZES.append(3)
        assert app.SIZES == [1, 2] and "SIZES" in dir(app)
        assert (app.Clock.now, app.tick(), app.Clock.now) == (0, 1, 1)
        assert (app.scale(1), app.scale.lambda_(1)) == (2, 3)
        with raises(AttributeError, "no attribute 'tock'"): app.tock
    "#;
    attach(|py| {
        install().namespace_per_dialect().into_python(py, "nested").unwrap();
        run_in(&PyDict::new(py), script);
    });
}

#[test]
fn a_collection_may_start_at_any_allocation() {
    attach(|py| {
        let globals = PyDict::new(py);
        run_in(&globals, "usual = gc.get_threshold(); gc.set_threshold(1, 1000, 1000)");
        install().into_globals(&globals).unwrap();
        run_in(&globals, "files = [File.make() for _ in range(9)]; gc.set_threshold(*usual)");
    });
}

#[test]
fn a_member_hides_nothing_of_pythons() {
    crate::try_run(install(), "assert len([1]) == 1 and File.make().len == 3").unwrap();
}

#[test]
fn a_failed_install_changes_nothing() {
    attach(|py| {
        let error = install().dialect("ap").into_python(py, "never").unwrap_err();
        assert!(error.to_string().contains("`ap`"), "{error}");
        run_in(&PyDict::new(py), "assert 'never' not in sys.modules");
        assert!(with_context(&PyDict::new(py), |_| ()).is_err());
    });
}

#[test]
fn installs_into_one_place_share_their_context() {
    attach(|py| {
        let globals = PyDict::new(py);
        let context = Context::new().with(Ticks(5));
        install().namespace("a").context(context).into_globals(&globals).unwrap();
        install().namespace("b.c").into_globals(&globals).unwrap();
        run_in(&globals, "assert (a.tick(), b.c.tick()) == (6, 7) and a.File is b.c.File");
        let mut ticks = Ticks(100);
        lend(&globals, &mut ticks, || run_in(&globals, "assert a.tick() == 101")).unwrap();
        let own = with_context(&globals, |context| context.get::<Ticks>().map(|it| it.0));
        assert_eq!((ticks.0, own.unwrap()), (101, Some(7)));
    });
}

#[test]
fn the_application_passes_values_and_calls_functions() {
    attach(|py| {
        let globals = PyDict::new(py);
        install().into_globals(&globals).unwrap();
        globals.set_item("file", to_python(&globals, &File.into()).unwrap()).unwrap();
        let function = py.eval(c"lambda n: [n + file.len, tick()]", Some(&globals), None).unwrap();
        let Ok(Value::Function(function)) = from_python(&globals, &function) else { panic!() };
        let result = with_context(&globals, |context| function.call(context, &[1.into()]));
        assert_eq!(result.unwrap().unwrap(), Value::from(vec![4, 1]));
    });
}

#[test]
fn an_install_is_freed_with_its_globals() {
    let state = std::sync::Arc::new(());
    attach(|py| {
        let globals = PyDict::new(py);
        install().context(Context::new().with(state.clone())).into_globals(&globals).unwrap();
        run_in(&globals, "file = File.make()");
        drop(globals);
        run_in(&PyDict::new(py), "collect()");
    });
    assert_eq!(std::sync::Arc::strong_count(&state), 1);
}
