//! Nested namespaces, `import`, and modules that belong to no engine.

use crate::{fails, registry, show};
use primop::{Context, Iter, Object, builtins, library};
use primop_host_tests::Count;
use primop_rhai::{Install, lend, with_context};
use rhai::module_resolvers::StaticModuleResolver;
use rhai::{Engine, Module};

#[derive(Object)]
struct Lamp(i64);

struct World(i64);

#[derive(Object)]
struct Diary;

#[builtins(dialect = "diaries")]
impl Diary {
    #[builtin]
    fn blank() -> Self {
        Self
    }

    #[builtin(iter)]
    fn days(&self, #[state] world: &World) -> Iter<i64> {
        Iter::new([world.0])
    }
}

#[builtins(dialect = "modules")]
impl Lamp {
    #[builtin]
    fn lit(watts: i64) -> Self {
        Self(watts)
    }

    /// `Vec2` has a property of this name too.
    #[builtin(getter)]
    fn x(&self) -> i64 {
        self.0
    }

    #[builtin(setter)]
    fn set_x(&mut self, watts: i64) {
        self.0 = watts;
    }

    #[builtin(iter)]
    fn levels(&self) -> Iter<i64> {
        Iter::new(0..self.0)
    }
}

#[builtins(dialect = "modules")]
mod own {
    use super::World;

    #[builtin]
    fn advance(#[state] world: &mut World) -> i64 {
        world.0 += 1;
        world.0
    }
}

fn lamps() -> Install {
    Install::new(&registry(library![impl Lamp, mod own]))
}

fn shared() -> Install {
    Install::new(&primop_host_tests::registry())
}

#[test]
fn namespaces_nest_across_installs() {
    let mut engine = Engine::new();
    let mut own = Module::new();
    own.set_var("VERSION", 3_i64);
    engine.register_static_module("app", own.into());
    lamps().namespace("app.home.light").into_rhai(&mut engine).unwrap();
    shared().namespace("app.home").into_rhai(&mut engine).unwrap();
    let script = "[app::VERSION, app::home::light::Lamp::lit(4).x, app::home::Vec2::splat(1).x]";
    assert_eq!(show(&engine, script), "[3, 4, 1.0]");
}

#[test]
fn a_resolver_has_modules_to_import() {
    let mut engine = Engine::new();
    shared().into_rhai(&mut engine).unwrap();
    let resolver = shared().namespace("app.sums").into_resolver(&mut engine).unwrap();
    engine.set_module_resolver(resolver);
    let script = r#"import "app" as app; import "app/sums" as a; import "app.sums" as b;
        [bump(), app::sums::bump(), a::bump(), b::Vec2::splat(2).x]"#;
    assert_eq!(show(&engine, script), "[1, 2, 3, 2.0]");
    fails(&engine, "app::sums::bump()", "Module not found");
    let error = shared().into_resolver(&mut engine).unwrap_err();
    assert!(error.to_string().contains("`.namespace(..)`"), "{error}");
}

#[test]
fn a_module_works_however_an_engine_gets_it() {
    let mut module = Module::new();
    lamps().into_module(&mut module).unwrap();
    let script = "let lamp = m::lit(1); lamp.x += 2; let all = [];
        for level in lamp { all.push(level) } for level in lamp.levels() { all.push(level) }
        `${all} ${m::Lamp::lit(2).x}`";
    let wanted = "[0, 1, 2, 0, 1, 2] 2";
    for has_own_install in [false, true] {
        let new = || {
            let mut engine = Engine::new();
            has_own_install.then(|| shared().into_rhai(&mut engine).unwrap());
            engine
        };
        let mut engine = new();
        engine.register_static_module("m", module.clone().into());
        assert_eq!(engine.eval::<String>(script).unwrap(), wanted);

        let (mut engine, mut resolver) = (new(), StaticModuleResolver::new());
        resolver.insert("lamps", module.clone());
        engine.set_module_resolver(resolver);
        let imported = format!(r#"import "lamps" as m; {script}"#);
        assert_eq!(engine.eval::<String>(&imported).unwrap(), wanted);
    }
}

#[test]
fn a_global_module_has_a_context_that_its_engines_share() {
    let mut module = Module::new();
    shared().into_module(&mut module).unwrap();
    lamps().into_module(&mut module).unwrap();
    let module = rhai::Shared::new(module);
    let mut engines = [Engine::new(), Engine::new()];
    engines.iter_mut().for_each(|engine| _ = engine.register_global_module(module.clone()));
    assert_eq!(engines.each_ref().map(|it| show(it, "[bump(), lit(5).x]")), ["[1, 5]", "[2, 5]"]);
    assert_eq!(with_context(&engines[0], |it| it.get::<Count>().unwrap().0).unwrap(), 2);
}

#[test]
fn state_is_lent_for_one_run() {
    let (mut engine, mut world) = (Engine::new(), World(10));
    shared().into_rhai(&mut engine).unwrap();
    lamps().into_rhai(&mut engine).unwrap();
    let shown = lend(&engine, &mut world, || show(&engine, "[advance(), invoke(|| advance())]"));
    assert_eq!((&*shown.unwrap(), world.0), ("[11, 12]", 12));
    fails(&engine, "advance()", "World");
}

#[test]
fn a_function_that_is_kept_with_its_imports_is_freed_with_the_engine() {
    let (mut engine, witness) = (Engine::new(), std::sync::Arc::new(()));
    let install = Install::new(&primop_host_tests::rules::registry()).namespace("app");
    let install = install.context(primop::Context::new().with(witness.clone()));
    let resolver = install.into_resolver(&mut engine).unwrap();
    engine.set_module_resolver(resolver);
    engine.run(r#"import "app" as app; app::on(|| app::bump())"#).unwrap();
    drop(engine);
    assert_eq!(std::sync::Arc::strong_count(&witness), 1);
}

const READ_DIARY: &str = "let seen = (); for day in diary { seen = day } seen";

fn with_diaries(day: i64, can_loop: bool) -> Engine {
    let diaries = registry(library![impl Diary]).filter(|it| can_loop || it.name() != "days");
    let mut engine = Engine::new();
    Install::new(&diaries).context(Context::new().with(World(day))).into_rhai(&mut engine).unwrap();
    engine
}

#[test]
fn a_loop_uses_its_own_engines_builtins_and_state() {
    let mut module = Module::new();
    shared().into_module(&mut module).unwrap();
    let module = rhai::Shared::new(module);
    let mut engines = [with_diaries(1, true), with_diaries(2, true), with_diaries(3, false)];
    engines.iter_mut().for_each(|engine| _ = engine.register_global_module(module.clone()));
    for making in ["Diary::blank()", "same(Diary::blank())", "invoke(|| Diary::blank())"] {
        let script = format!("let diary = {making}; {READ_DIARY}");
        assert_eq!([show(&engines[0], &script), show(&engines[1], &script)], ["1", "2"]);
        fails(&engines[2], &script, "For loop expects");
    }
}

#[test]
fn an_object_that_moves_to_another_engine_brings_neither_along() {
    let diary: rhai::Dynamic = with_diaries(0, true).eval("Diary::blank()").unwrap();
    let first = with_diaries(1, true);
    for diary in [diary, first.eval("Diary::blank()").unwrap()] {
        let read = |engine: Engine| {
            engine
                .eval_with_scope::<i64>(rhai::Scope::new().push("diary", diary.clone()), READ_DIARY)
                .ok()
        };
        assert_eq!([read(with_diaries(2, true)), read(with_diaries(3, false))], [Some(2), None]);
    }
}
