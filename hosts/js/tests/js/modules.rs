//! Namespaces, modules, and installing into an object.

use crate::{bare, fails, holds, registry, show};
use primop::{Registry, builtins, closure, library};
use primop_js::Install;
use rquickjs::{CatchResultExt, Context, Module, Object};

struct World(i64);

#[builtins(dialect = "modules")]
mod own {
    #[builtin]
    const SIDES: [i64; 2] = [4, 6];

    #[builtin]
    fn double(n: i64) -> i64 {
        n * 2
    }

    #[builtin(name = "default")]
    fn fallback() -> i64 {
        0
    }

    #[builtin]
    fn advance(#[state] world: &mut super::World) -> i64 {
        world.0 += 1;
        world.0
    }
}

fn install() -> Install {
    Install::new(&registry(library![mod own]))
}

/// Runs a module, and shows what it leaves in `result`.
fn import(js: &Context, source: &str) -> String {
    let ran = js.with(|ctx| {
        let done = Module::evaluate(ctx.clone(), "main", source).and_then(|it| it.finish::<()>());
        done.catch(&ctx).map_err(|error| error.to_string())
    });
    ran.map_or_else(|error| error, |()| show(js, "result"))
}

#[test]
fn namespaces_nest_and_join() {
    let js = bare();
    js.with(|ctx| {
        install().namespace("app.maths").into_js(&ctx).unwrap();
        Install::new(&primop_host_tests::registry()).namespace("app.more").into_js(&ctx).unwrap();
    });
    assert_eq!(show(&js, "[app.maths.double(2), app.more.add(1, 2)]"), "[4, 3]");
}

#[test]
fn a_given_object_stands_in_for_the_globals() {
    let js = bare();
    js.with(|ctx| {
        let api = Object::new(ctx.clone()).unwrap();
        install().into_object(&api).unwrap();
        ctx.globals().set("api", api).unwrap();
    });
    holds(&js, "", &["api.double(2) === 4 && typeof double === 'undefined'"]);
}

#[test]
fn a_module_exports_each_name_and_all_of_them() {
    let js = bare();
    js.with(|ctx| {
        install().into_module(&ctx, "app").unwrap();
        install().namespace("maths").into_module(&ctx, "app/nested").unwrap();
        install().into_module(&ctx, "never imported").unwrap();
        let again = install().into_module(&ctx, "app").unwrap_err();
        assert_eq!(again.to_string(), "the module `app` is installed already");
    });
    let source = "import all, { double, default_, SIDES } from 'app';
        const { maths } = await import('app/nested');
        globalThis.result = [double(2), all.double === double, default_(), SIDES, maths.double(1)]";
    assert_eq!(import(&js, source), "[4, true, 0, [4, 6], 2]");
    assert_eq!(show(&js, "typeof double"), r#""undefined""#);
    assert!(import(&js, "import { SIDES } from 'app'; SIDES[0] = 1").contains("read-only"));
    assert!(import(&js, "import { triple } from 'app'").contains("triple"));
}

#[test]
fn extra_arguments_are_ignored_on_request() {
    let js = bare();
    js.with(|ctx| install().into_js(&ctx)).unwrap();
    fails(&js, "[1, 2].map(double)", "ignore_extra_arguments");
    js.with(|ctx| install().ignore_extra_arguments().into_js(&ctx)).unwrap();
    assert_eq!(show(&js, "[1, 2].map(double)"), "[2, 4]");
}

#[test]
fn a_closure_is_a_checked_builtin() {
    let (js, factor) = (bare(), 3);
    let scaled = closure! {
        #[builtin]
        fn scaled(n: i64) -> i64 {
            n * factor
        }
    };
    let registry = Registry::builder().add_closure(scaled).build().unwrap();
    js.with(|ctx| primop_js::install(&ctx, &registry)).unwrap();
    assert_eq!(show(&js, "scaled(2)"), "6");
    fails(&js, "scaled('2')", "scaled: argument 1 (n) must be int");
}

#[test]
fn a_loan_ends_with_its_run() {
    let (js, mut world) = (bare(), World(0));
    js.with(|ctx| {
        install().into_js(&ctx).unwrap();
        let script = "advance(); Promise.resolve().then(() => advance()).catch(e => globalThis.late = e); advance()";
        let last = primop_js::lend(&ctx, &mut world, || ctx.eval::<i32, _>(script));
        assert_eq!(last.unwrap().unwrap(), 2);
        ctx.drain_jobs().unwrap();
    });
    assert_eq!(world.0, 2);
    fails(&js, "throw late", "World");
}

#[test]
fn an_exported_constant_cannot_be_changed() {
    let registry = Registry::builder().add(primop_host_tests::stored::LIBRARY).build().unwrap();
    let js = bare();
    js.with(|ctx| drop(Install::new(&registry).into_module(&ctx, "app").unwrap()));
    for change in ["const p = SPARE; p.x = 1", "knock(SPARE)"] {
        let refusal = import(&js, &format!("import {{ SPARE, knock }} from 'app'; {change}"));
        assert!(refusal.contains("is a constant"), "{refusal}");
    }
}
