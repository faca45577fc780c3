//! `async fn` builtins. tokio's clock is paused, so each wait is exact and takes no time.

use crate::{check, lua_with, show};
use primop::{Library, Object, builtins, library};
use primop_host_tests::{Count, rules};
use primop_lua::mlua::{self, Lua};
use primop_lua::{from_lua, to_lua, with_context};
use std::sync::Arc;
use std::task::{Context, Waker};
use std::time::Duration;
use tokio::time::{Instant, sleep, timeout};

#[derive(Object)]
pub(crate) struct Socket(i64, #[allow(dead_code)] Arc<()>);

#[builtins]
impl Socket {
    #[builtin]
    async fn read(&mut self, millis: u64) -> i64 {
        sleep(Duration::from_millis(millis)).await;
        self.0 += 1;
        self.0
    }
}

#[derive(Clone, Object)]
struct Dial(i64);

#[builtins]
impl Dial {
    #[builtin]
    const ZERO: Self = Self(0);

    #[builtin]
    async fn turn(&mut self) -> i64 {
        self.0 += 1;
        self.0
    }
}

#[builtins]
mod lib {
    use super::{Count, Duration, sleep};
    use primop::{AsyncCallback, AsyncScope, Error, Multi, Result, Value};

    #[builtin]
    async fn at_once(text: &str, #[default(2)] times: u8) -> String {
        text.repeat(times.into())
    }

    #[builtin]
    async fn after(millis: u64, value: Value) -> Value {
        sleep(Duration::from_millis(millis)).await;
        value
    }

    #[builtin]
    async fn give_way() {
        tokio::task::yield_now().await;
    }

    #[builtin]
    async fn halves(millis: u64, n: i64) -> Multi<(Option<i64>, i64)> {
        sleep(Duration::from_millis(millis)).await;
        Multi((None, n / 2))
    }

    #[builtin(name = "halves")]
    async fn halves_of_nothing(millis: u64) {
        sleep(Duration::from_millis(millis)).await;
    }

    #[builtin(name = "halves")]
    fn halves_of_text(text: &str) -> &str {
        &text[..text.len() / 2]
    }

    #[builtin]
    async fn refuse(millis: u64) -> Result<()> {
        sleep(Duration::from_millis(millis)).await;
        Err(Error::value("no").with_code("E_NO"))
    }

    #[builtin]
    async fn blow_up() {
        sleep(Duration::from_millis(1)).await;
        panic!("as this test expects");
    }

    #[builtin]
    async fn both(
        f: AsyncCallback<(), Value>,
        g: AsyncCallback<(), Value>,
    ) -> Result<(Value, Value)> {
        tokio::try_join!(f.call(()), g.call(()))
    }

    #[builtin]
    async fn within(millis: u64, f: AsyncCallback<(), Value>) -> Result<Option<Value>> {
        tokio::time::timeout(Duration::from_millis(millis), f.call(())).await.ok().transpose()
    }

    #[builtin]
    async fn sum_of_two(f: AsyncCallback<(i64,), Multi<(i64, i64)>>) -> Result<i64> {
        f.call((5,)).await.map(|Multi((a, b))| a + b)
    }

    #[builtin]
    async fn bump_later(#[state] scope: AsyncScope) -> Result<i64> {
        scope.with_state(|count: &mut Count| count.0 += 1).await?;
        sleep(Duration::from_millis(1)).await;
        scope.with_state(|count: &mut Count| count.0).await
    }
}

const ALL: Library = Library::join(&[library![mod lib, impl Socket, impl Dial], rules::LIBRARY]);

#[cfg(not(feature = "luau"))]
pub(crate) fn registry() -> primop::Registry {
    primop::Registry::builder().add(ALL).build().unwrap()
}

pub(crate) fn lua() -> Lua {
    let lua = lua_with(ALL);
    with_context(&lua, |context| context.insert(Count(0))).unwrap();
    lua
}

/// Sets the global `socket`, and returns what it holds a clone of.
pub(crate) fn add_socket(lua: &Lua) -> Arc<()> {
    let witness = Arc::new(());
    lua.globals().set("socket", to_lua(lua, &Socket(0, witness.clone()).into()).unwrap()).unwrap();
    witness
}

/// What a script gives, or the first line of its error, and how many milliseconds it waited.
async fn run(lua: &Lua, source: &str) -> (String, u128) {
    let start = Instant::now();
    let shown = match lua.load(source).set_name("=test").eval_async::<mlua::Value>().await {
        Ok(value) => from_lua(lua, &value).unwrap().to_string(),
        Err(error) => error.to_string().lines().next().unwrap().replace("runtime error: ", ""),
    };
    (shown, start.elapsed().as_millis())
}

async fn check_async(lua: &Lua, cases: &[(&str, &str, u128)]) {
    for &(source, wanted, millis) in cases {
        assert_eq!(run(lua, source).await, (wanted.to_owned(), millis), "{source}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_call_gives_results_and_errors_as_any_other_does() {
    let lua = lua();
    for limit in [0, 1 << 30] {
        lua.set_memory_limit(limit).unwrap();
        let cases = [
            ("at_once('ab', nil)", r#""abab""#, 0),
            ("after(5, {1, 'a'})", r#"[1, "a"]"#, 5),
            ("local a, b = halves(3, 8) return {a == nil, b}", "[true, 4]", 3),
            (
                "{select('#', halves(2)), select('#', halves('ab')), halves('ab')}",
                r#"[1, 1, "a"]"#,
                2,
            ),
            ("local a = Account.open() return rawequal(after(1, a), a)", "true", 1),
            ("at_once(1) return", "test:1: at_once: argument 1 (text) must be str, not int", 0),
            ("\nrefuse(2) return", "test:2: refuse: no [E_NO]", 2),
            ("blow_up() return", "test:1: blow_up: panicked: as this test expects", 1),
            ("local n = bump() return bump_later() - n", "1", 1),
        ];
        check_async(&lua, &cases).await;
    }
}

#[tokio::test]
async fn a_call_changes_only_a_stored_copy() {
    let lua = lua();
    let (refusal, _) = run(&lua, "local n = Dial.ZERO:turn() return n").await;
    assert!(refusal.contains("constant"), "{refusal}");
    if !cfg!(feature = "luau") {
        assert_eq!(run(&lua, "local d = Dial.ZERO d:turn() return d:turn()").await.0, "2");
        assert_eq!(run(&lua, "local d = Dial.ZERO return d:turn()").await.0, "1");
    }
}

#[tokio::test(start_paused = true)]
async fn only_its_own_coroutine_waits() {
    let lua = lua();
    let (slow, quick) = tokio::join!(
        run(&lua, "after(30, 0) return bump()"),
        run(&lua, "after(20, 0) return bump()")
    );
    assert_eq!([slow, quick], [("2".to_owned(), 30), ("1".to_owned(), 20)]);
    let spin = run(
        &lua,
        "local turns = 0 while not done do give_way() turns = turns + 1 end return turns > 0",
    );
    assert_eq!(tokio::join!(spin, run(&lua, "give_way() done = true")).0.0, "true");
}

#[tokio::test(start_paused = true)]
async fn a_call_wakes_whoever_polled_it_last() {
    let lua = lua();
    let mut call = Box::pin(run(&lua, "return after(10, 1) + after(10, 2)"));
    assert!(call.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    assert_eq!(timeout(Duration::from_secs(1), call).await, Ok(("3".to_owned(), 20)));
}

#[tokio::test(start_paused = true)]
async fn calls_that_overlap_keep_their_own_results_and_errors() {
    let lua = lua();
    for _ in 0..3 {
        let ends = tokio::join!(
            run(&lua, "after(1, 0) return after(9, 'a')"),
            run(&lua, "after(2, 0) refuse(2) return"),
            run(&lua, "after(3, 0) collectgarbage() return select(2, halves(3, 8))"),
            run(&lua, "after(4, 0) blow_up() return"),
        );
        let wanted = [
            r#""a""#,
            "test:1: refuse: no [E_NO]",
            "4",
            "test:1: blow_up: panicked: as this test expects",
        ];
        assert_eq!([ends.0.0, ends.1.0, ends.2.0, ends.3.0], wanted);
    }
}

#[tokio::test]
async fn collecting_a_coroutine_cancels_its_call() {
    let lua = lua();
    add_socket(&lua);
    // The second call waits where the first one did.
    assert_eq!(run(&lua, "socket:read(1)").await.0, "1");
    lua.load("coroutine.wrap(function() socket:read(50) end)()").exec().unwrap();
    (0..2).for_each(|_| lua.gc_collect().unwrap());
    assert_eq!(run(&lua, "socket:read(1)").await.0, "2");
    lua.load("coroutine.wrap(within)(90, function() socket:read(50) end)").exec().unwrap();
    (0..2).for_each(|_| lua.gc_collect().unwrap());
    assert_eq!(run(&lua, "socket:read(1)").await.0, "3");
}

#[tokio::test(start_paused = true)]
async fn callbacks_can_wait_side_by_side() {
    let lua = lua();
    add_socket(&lua);
    let cases = [
        (
            "both(function() return after(30, 'a') end, function() return after(20, 'b') end)",
            r#"["a", "b"]"#,
            30,
        ),
        ("sum_of_two(function(n) return after(2, n), n * 2 end)", "15", 2),
        ("within(10, function() return socket:read(50) end)", "nil", 10),
        // The timeout has cancelled that read, so the socket is free.
        ("socket:read(1)", "1", 1),
        ("both(bump, bump)", "[1, 2]", 0),
    ];
    check_async(&lua, &cases).await;
    let endless = run(&lua, "local function again() return within(9, again) end again()").await;
    assert!(endless.0.contains("nested callbacks"), "{endless:?}");
    if run(&lua, "pcall(after, 1, 1)").await.0 == "true" {
        let source = "local t = {}
            return select(2, pcall(within, 9, function() after(1, 0) error(t) end)) == t";
        check_async(&lua, &[(source, "true", 1)]).await;
    }
}

#[tokio::test(start_paused = true)]
async fn cancelling_or_closing_frees_everything() {
    let lua = lua();
    let witness = add_socket(&lua);
    for source in ["socket:read(50)", "within(90, function() socket:read(50) end)"] {
        assert!(timeout(Duration::from_millis(5), run(&lua, source)).await.is_err());
        assert_eq!(run(&lua, "socket:read(0) > 0").await.0, "true");
    }
    let (first, second) = tokio::join!(run(&lua, "socket:read(5)"), run(&lua, "socket:read(5)"));
    assert!(first.0 == "3" && second.0.contains("already in use"), "{first:?} {second:?}");

    let source =
        "parked = coroutine.wrap(within) parked(90, function() socket:read(50) end) parked()";
    lua.load(source).exec().unwrap();
    drop(lua);
    assert_eq!(Arc::strong_count(&witness), 1);
}

#[tokio::test]
async fn a_call_that_cannot_wait_is_an_error() {
    let lua = lua();
    assert!(show(&lua, "at_once('a')").contains("at_once: is async, and this call cannot wait"));
    let (message, _) = run(&lua, "invoke(after, 1, 1)").await;
    assert!(message.contains("cannot wait") || message.contains("yield across"), "{message}");
    check(&lua, &[("bump()", "1")]);
}
