use crate::{check, lua, lua_with, show};
use primop::{Context, ErrorKind, Function, Value, builtins, library};
use primop_lua::mlua::{self, Lua};
use primop_lua::{from_lua, with_context};

#[builtins]
mod lib {
    use primop::{Callable, Error, Function, Result, Value, ValueView};

    #[builtin]
    fn copy(value: Value) -> Value {
        value
    }

    #[builtin]
    fn adder(n: i64) -> Function {
        Function::new(move |_, args| match args {
            [x] => Ok((x.to::<i64>()? + n).into()),
            _ => panic!("as this test expects"),
        })
    }

    #[builtin]
    fn explain(f: Callable<'_>) -> Result<()> {
        f.call::<ValueView>(()).map(drop).map_err(|it| Error::value(format!("<{}>", it.detail())))
    }

    #[builtin]
    fn first_error(f: Callable<'_>, g: Callable<'_>) -> Result<()> {
        f.call::<()>(()).and(g.call(()))
    }
}

fn keep(lua: &Lua, source: &str) -> Function {
    from_lua(lua, &lua.load(source).eval().unwrap()).unwrap().to().unwrap()
}

#[test]
fn a_scripts_error_passes_through_unchanged() {
    check(
        &lua_with(library![mod lib]),
        &[
            ("local t = {} return select(2, pcall(invoke, invoke, error, t)) == t", "true"),
            ("select(2, pcall(invoke, error, 'a\\255', 0))", r#"b"a\xff""#),
            ("explain(function() error('text', 0) end)", "explain: <text>"),
            (
                "explain(function() error(setmetatable({}, {__tostring = function() return 'own' end})) end)",
                "explain: <own>",
            ),
            (
                "explain(function() error(setmetatable({}, {__tostring = error})) end)",
                "explain: <a script raised an error that has no text>",
            ),
            (
                "local t = {}
                return select(2, pcall(first_error, function() error(t) end, error)) == t",
                "true",
            ),
        ],
    );
}

#[test]
fn a_callback_cannot_yield_but_can_run_coroutines() {
    let lua = lua();
    let message = show(&lua, "coroutine.wrap(function() guarded(coroutine.yield) end)()");
    assert!(message.contains("yield across"), "{message}");
    let source = "local next_count = coroutine.wrap(function()
            while true do coroutine.yield(invoke(bump)) end
        end)
        return {drop_count(), invoke(next_count), next_count(), twice(next_count, 0)}";
    check(&lua, &[(source, "[1, 1, 2, 4]")]);
}

#[test]
fn rust_keeps_a_lua_function() {
    let lua = lua_with(library![mod lib]);
    let function = keep(&lua, "function(t) return {#t + bump()} end");
    lua.gc_collect().unwrap();
    let args = [Value::from(vec![1, 2])];
    let call = |context: &mut Context| function.call(context, &args).unwrap().to_string();
    assert_eq!([with_context(&lua, call).unwrap(), show(&lua, "bump()")], ["[3]", "2"]);
    check(&lua, &[("copy({print})[1] == print", "true")]);
    check(&lua, &[("local f = adder(1) return copy({f})[1] == f", "true")]);

    let error = keep(&lua, "function() error('no', 0) end").call(&mut Context::new(), &[]);
    assert_eq!(
        error.map_err(|it| (it.kind(), it.to_string())),
        Err((ErrorKind::Script, "no".into()))
    );
    drop(lua);
    assert_eq!(function.call(&mut Context::new(), &args).unwrap_err().kind(), ErrorKind::State);
}

#[test]
fn lua_keeps_a_rust_function() {
    check(
        &lua_with(library![mod lib]),
        &[
            ("local f = adder(2) collectgarbage() return {f(1), twice(f, 1)}", "[3, 5]"),
            ("adder(2)('x')", "the value must be int, not str"),
            ("adder(2)()", "function: panicked: as this test expects"),
        ],
    );
}

#[test]
fn a_function_of_one_vm_runs_from_another() {
    let (first, second) = (lua(), lua());
    let function = keep(&first, "function(n) if n then return n * 2 end error({}) end");
    second.globals().set("f", primop_lua::to_lua(&second, &function.into()).unwrap()).unwrap();
    check(&second, &[("f(4)", "8"), ("type(select(2, pcall(f)))", r#""string""#)]);
}

#[test]
fn endless_recursion_through_kept_functions_is_an_error() {
    let (first, second) = (lua(), lua());
    for (from, to) in [(&first, &second), (&second, &first)] {
        let function = keep(from, "function() return (other()) end");
        to.globals().set("other", primop_lua::to_lua(to, &function.into()).unwrap()).unwrap();
    }
    assert!(show(&first, "other()").contains("nested callbacks"));
}

#[test]
fn anything_callable_passes_as_a_function() {
    let lua = lua_with(primop_host_tests::rules::LIBRARY);
    lua.load("double = setmetatable({}, {__call = function(_, n) return n * 2 end})")
        .exec()
        .unwrap();
    check(
        &lua,
        &[
            ("twice(double, 3)", "12"),
            ("invoke(Vec2, 1, 2)", "Vec2(1.0, 2.0)"),
            ("wrapped(double)(4)", "8"),
            ("twice({}, 3)", "twice: argument 1 (f) must be function, not list"),
        ],
    );
}

#[test]
fn mluas_own_error_passes_through_unchanged() {
    let lua = lua();
    let fail = lua.create_function(|_, ()| Err::<(), _>(mlua::Error::external(std::fmt::Error)));
    lua.globals().set("fail", fail.unwrap()).unwrap();
    let error = lua.load("invoke(fail)").exec().unwrap_err();
    assert!(error.chain().any(|it| it.is::<std::fmt::Error>()), "{error:?}");
    check(
        &lua,
        &[(
            "local _, e = pcall(fail) return rawequal(select(2, pcall(invoke, error, e)), e)",
            "true",
        )],
    );
}

#[cfg(not(feature = "async"))]
#[test]
fn an_async_builtin_names_the_feature_that_it_needs() {
    #[primop::builtin]
    async fn later() {}
    let wanted = "later: is async; turn on the `async` feature of primop-lua";
    check(&lua_with(library![later]), &[("later()", wanted)]);
}
