//! Scripts that use our functions in ways that were not meant, and several contexts or installs.

use crate::{bare, context, fails, holds, registry, show};
use primop::{
    Error, Function, Handle, Limits, Object, Registry, Result, Value, builtins, closure, library,
};
use primop_host_tests::objects;
use primop_js::{Install, with_context};
use rquickjs::{Context, Persistent, Runtime};
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Object)]
#[primop(contents)]
struct Fork(Option<Handle<Fork>>, Option<Handle<Fork>>);

#[derive(Debug)]
struct Bomb;

impl fmt::Display for Bomb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("bomb")
    }
}

impl std::error::Error for Bomb {}

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("as this test expects");
    }
}

#[builtins(dialect = "isolation")]
mod own {
    use super::*;

    #[builtin]
    fn fork(#[default] left: Option<Handle<Fork>>, #[default] right: Option<Handle<Fork>>) -> Fork {
        Fork(left, right)
    }

    #[builtin]
    fn copy(value: Value) -> Value {
        value
    }

    #[builtin]
    fn length_of(text: String) -> usize {
        text.len()
    }

    #[builtin]
    fn keep(#[state] kept: &mut Vec<Function>, function: Function) {
        kept.push(function);
    }

    #[builtin]
    fn fail_badly() -> Result<()> {
        Err(Error::value("failed").with_source(Bomb))
    }

    #[builtin]
    fn panic_badly() {
        std::panic::panic_any(Bomb)
    }
}

/// Makes a global of one context a global of another, in the same runtime.
fn share(from: &Context, to: &Context, name: &str) {
    let get = |ctx: rquickjs::Ctx<'_>| {
        Persistent::save(&ctx, ctx.globals().get::<_, rquickjs::Value<'_>>(name).unwrap())
    };
    let value = from.with(get);
    to.with(|ctx| ctx.globals().set(name, value.restore(&ctx).unwrap())).unwrap();
}

fn neighbours() -> [Context; 2] {
    let runtime = Runtime::new().unwrap();
    [(); 2].map(|()| {
        let js = Context::full(&runtime).unwrap();
        js.with(|ctx| primop_js::install(&ctx, &primop_host_tests::registry())).unwrap();
        js.with(|ctx| primop_js::install(&ctx, &registry(library![mod own]))).unwrap();
        js
    })
}

#[test]
fn every_function_of_an_object_takes_any_receiver_and_arguments() {
    let js = context(objects::LIBRARY);
    let script = "
        const made = [Row.of([1]), Scale.by(2), Ledger.blank(), Vec2(1, 2), squares(3)];
        const functions = new Set([Vec2]), holders = [];
        for (let it of made) {
            const isOurs = it => it !== Object.prototype && it !== Function.prototype
                && it !== Iterator.prototype;
            for (; isOurs(it); it = Object.getPrototypeOf(it)) {
                holders.push(it);
                for (const key of Reflect.ownKeys(it)) {
                    const {value, get, set} = Object.getOwnPropertyDescriptor(it, key);
                    [value, get, set].forEach(f => typeof f === 'function' && functions.add(f));
                }
            }
        }
        const values = [undefined, 1, 'a', Symbol(), {}, new Proxy(made[0], {}), ...made];
        let calls = 0;
        const attempt = step => { calls++; try { step() } catch (e) { if (!(e instanceof Error)) throw e } };
        for (const a of values) for (const b of [values[0], values[1], made[1], made[3]]) {
            for (const f of functions) {
                attempt(() => f.call(a, b));
                attempt(() => Reflect.construct(f, [b, b], a));
            }
            for (const holder of holders) for (const key of [0, 'k']) {
                attempt(() => Reflect.get(holder, key, a));
                attempt(() => Reflect.set(holder, key, b, a));
            }
        }
        [functions.size > 20, calls > 2000, add(1, 2)]";
    assert_eq!(show(&js, script), "[true, true, 3]");
}

#[test]
fn changed_prototypes_do_not_change_what_builtins_make() {
    let setup = "var m = m ?? new Map([[1, 2]]); Map.prototype.set = () => { throw 0 };
        Object.defineProperty(Object.prototype, 'k', {set() { throw 0 }, configurable: true});
        Object.defineProperty(Array.prototype, 0, {set() { throw 0 }, configurable: true})";
    let claims = ["copy(m).get(1) === 2", "copy({k: 1}).k === 1", "copy([5])[0] === 5"];
    holds(&context(library![mod own]), setup, &claims);
}

#[test]
fn loans_and_limits_stay_with_their_context() {
    let [first, second] = neighbours();
    share(&second, &first, "length_of");
    let tight = Limits::new().with_max_bytes(4);
    let shown = first.with(|ctx| {
        let fails = |script: &str| ctx.eval::<(), _>(script).map_err(|_| ctx.catch()).is_err();
        let during = || [fails("copy(['abcde'])"), fails("length_of('abcde')")];
        (primop_js::lend(&ctx, &tight, during).unwrap(), fails("copy(['abcde'])"))
    });
    assert_eq!(shown, ([true, false], false));
}

#[test]
fn a_kept_function_does_not_run_inside_another_context() {
    let [first, second] = neighbours();
    show(&first, "keep(() => bump())");
    let take = |context: &mut primop::Context| context.get_mut::<Vec<Function>>()?.pop();
    let function = first.with(|ctx| with_context(&ctx, take)).unwrap().unwrap();
    let result = second.with(|ctx| with_context(&ctx, |context| function.call(context, &[])));
    assert!(result.unwrap().unwrap_err().to_string().contains("only while its context"));
    assert_eq!([show(&first, "bump()"), show(&second, "bump()")], ["1", "1"]);
}

#[test]
fn an_object_may_outlive_its_context() {
    let [first, second] = neighbours();
    show(
        &first,
        "var it = fork(), f = fork; it.n = 1; fork(it); Object.setPrototypeOf(f, null); 0",
    );
    show(&first, "Object.setPrototypeOf(it, null); 0");
    ["it", "f"].into_iter().for_each(|name| share(&first, &second, name));
    drop(first);
    (0..2).for_each(|_| second.runtime().run_gc());
    assert_eq!(show(&second, "var held = fork(it); it.m = 2; it.n + it.m"), "3");
    second.runtime().run_gc();
    fails(&second, "f()", "is gone");
}

#[test]
fn a_replaced_install_is_freed() {
    let (js, witness) = (bare(), Arc::new(()));
    for number in 0..20_i64 {
        let (held, also_held) = (witness.clone(), witness.clone());
        let constructor = closure! {
            #[builtin(name = "Fork")]
            fn constructor() -> Fork {
                let _ = &held;
                Fork(None, None)
            }
        };
        let edition = closure! {
            fn edition() -> i64 {
                let _ = &also_held;
                number
            }
        };
        let all = Registry::builder().add_closure(constructor).add_closure(edition).build();
        js.with(|ctx| primop_js::install(&ctx, &all.unwrap())).unwrap();
    }
    js.runtime().run_gc();
    assert_eq!(Arc::strong_count(&witness), 3);
    holds(&js, "", &["edition() === 19 && Fork().constructor === Fork"]);
}

#[test]
fn text_and_printing_keep_within_the_limits() {
    let js = bare();
    let limits = Limits::new().with_max_items(1000).with_max_bytes(1000);
    let install = Install::new(&registry(library![mod own]));
    js.with(|ctx| install.context(primop::Context::new().with(limits)).into_js(&ctx)).unwrap();
    fails(&js, "let tree; for (let i = 0; i < 60; i++) tree = fork(tree, tree); `${tree}`", "max_");
    fails(&js, "let d = []; for (let i = 0; i < 60; i++) d = [d, d]; copy(d)", "max_items");
    fails(&js, "length_of('x'.repeat(2000))", "max_bytes");
}

#[test]
fn a_panic_in_the_destructor_of_an_error_does_not_reach_the_vm() {
    let js = context(library![mod own]);
    fails(&js, "fail_badly()", "failed: bomb");
    fails(&js, "panic_badly()", "panicked");
    assert_eq!(show(&js, "add(1, 2)"), "3");
}
