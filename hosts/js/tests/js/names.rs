//! What scripts find where.

use crate::{bare, context, fails, holds, registry, show};
use primop::{Object, builtins, library};
use primop_host_tests::Count;
use primop_js::{Install, with_context};

#[derive(Clone, Object)]
#[primop(contents)]
struct Mark(i64);

#[builtins(dialect = "names")]
impl Mark {
    #[builtin]
    const ZERO: Self = Self(0);

    #[builtin]
    fn new() -> Self {
        Self(1)
    }

    #[builtin]
    fn name() -> &'static str {
        "static"
    }

    #[builtin]
    fn delete(&mut self) -> &mut Self {
        self.0 -= 1;
        self
    }
}

#[builtins(dialect = "names")]
mod own {
    #[builtin(name = "typeof", alias = ["undefined", "eval"])]
    fn type_of() -> &'static str {
        "ours"
    }

    #[builtin(static, owner = "String")]
    fn blank() -> &'static str {
        " "
    }

    #[builtin(getter, static, owner = "Clock")]
    fn ticks(#[state] count: &mut super::Count) -> i64 {
        count.0 += 1;
        count.0
    }
}

#[test]
fn reserved_names_get_an_underscore_and_stay_properties() {
    holds(
        &context(library![impl Mark, mod own]),
        "",
        &[
            "typeof_() === 'ours' && globalThis.typeof === typeof_ && eval_() === undefined_()",
            "eval('1') === 1 && undefined === void 0",
            "Mark.new().delete().delete_().contents === -1 && Mark.name() === 'static'",
        ],
    );
}

#[test]
fn an_owner_joins_a_global_of_its_name() {
    holds(&context(library![mod own]), "", &["String.blank() + String(1) === ' 1'"]);
}

#[test]
fn constants_stay_and_static_getters_run() {
    let js = context(library![impl Mark, mod own]);
    assert_eq!(show(&js, "Mark.ZERO.delete()"), "Mark(-1)");
    assert_eq!(show(&js, "[Mark.ZERO, Clock.ticks, Clock.ticks]"), "[Mark(0), 1, 2]");
    fails(&js, "ANSWER = 1", "read-only");
}

#[test]
fn objects_behave_as_instances() {
    let js = context(library![impl Mark]);
    holds(
        &js,
        "const m = new Mark(3), v = Vec2(1.5, 2.5)",
        &[
            "m instanceof Mark && !(v instanceof Mark) && m.delete() === m && same([m])[0] === m",
            "`${v}` === 'Vec2(1.5, 2.5)' && Object.prototype.toString.call(v) === '[object Vec2]'",
            "v['+'](v).x === 3 && v.dot.length === 1 && add.length === 2 && add.name === 'add'",
        ],
    );
    fails(
        &js,
        "Vec2(1, 2).dot.call(Mark(1), Vec2(1, 2))",
        "argument 1 (self) must be Vec2, not Mark",
    );
    fails(&js, "Vec2.prototype.x", "must be Vec2");
    fails(&js, "Vec2(1, 2).x = 'a'", "Vec2.x: argument 2 (x) must be float, not str");
}

#[test]
fn namespaces_leave_the_globals_alone_and_share_the_context() {
    let (js, shared) = (bare(), primop_host_tests::registry());
    js.with(|ctx| {
        assert!(with_context(&ctx, |_| ()).is_err());
        Install::new(&shared).namespace("a").into_js(&ctx).unwrap();
        Install::new(&shared).namespace_per_dialect().into_js(&ctx).unwrap();
        Install::new(&registry(library![mod own])).namespace("a").into_js(&ctx).unwrap();
    });
    let script = "a.bump(); [shared.bump(), typeof bump, a.eval(), a.ANSWER, a.Vec2.splat(2).dot(a.Vec2.unit)]";
    assert_eq!(show(&js, script), r#"[2, "undefined", "ours", 42, 2]"#);
    let count = js.with(|ctx| with_context(&ctx, |it| it.get::<Count>().map(|it| it.0)).unwrap());
    assert_eq!(count, Some(2));
}

#[test]
fn a_frozen_global_object_is_an_error() {
    let js = bare();
    js.with(|ctx| ctx.eval::<(), _>("Object.freeze(globalThis)")).unwrap();
    let error =
        js.with(|ctx| primop_js::install(&ctx, &primop_host_tests::registry())).unwrap_err();
    assert!(error.to_string().contains("not extensible"), "{error}");
}

#[test]
fn every_shipped_dialect_installs_and_javascript_still_runs() {
    let registry = registry(primop_dialects::LIBRARY);
    for dialect in registry.dialects() {
        let js = bare();
        js.with(|ctx| Install::new(&registry).dialect(dialect).into_js(&ctx)).unwrap();
        let script =
            "String(Object.keys({a: 1}).concat([...new Map([[1, 2]])], Array.isArray([])))";
        assert_eq!(show(&js, script), r#""a,1,2,true""#, "{dialect}");
    }
}

#[cfg(not(feature = "async"))]
#[test]
fn an_async_builtin_names_the_feature_that_it_needs() {
    #[builtins(dialect = "names")]
    mod waiting {
        #[builtin]
        async fn pause() {}
    }
    fails(&context(library![mod waiting]), "pause()", "the `async` feature of primop-js");
}
