//! A VM that moves between threads, or that several share.

use crate::{lua_with, show};
use primop::{Context, Function, Value};
use primop_host_tests::{Account, Count, rules};
use primop_lua::{from_lua, lend, to_lua, with_context};
use std::thread;

#[test]
fn a_vm_moves_with_its_state_objects_and_kept_functions() {
    let lua = lua_with(rules::LIBRARY);
    lua.load("bump() account = Account.open(5) kept = wrapped(bump)").exec().unwrap();
    let shown = thread::spawn(move || show(&lua, "{kept(), account.balance}")).join().unwrap();
    assert_eq!(shown, "[2, 5]");
}

#[test]
fn threads_take_turns_at_one_vm() {
    const ROUNDS: i64 = 30;
    let lua = lua_with(rules::LIBRARY);
    let source = "function(t) on(function() return t end) return copied(t)[1] + bump() * 0 end";
    let function: Function =
        from_lua(&lua, &lua.load(source).eval().unwrap()).unwrap().to().unwrap();
    let bank = Value::from(Account(0));
    lua.globals().set("bank", to_lua(&lua, &bank).unwrap()).unwrap();
    let jobs: [&(dyn Fn(i64) + Sync); 4] = [
        &|_| {
            lua.load("Account.open():pay(bank, 1) bump() pcall(invoke, error, token())")
                .exec()
                .unwrap()
        },
        &|round| {
            assert_eq!(
                function.call(&mut Context::new(), &[vec![round].into()]).unwrap(),
                round.into()
            )
        },
        &|round| {
            let mut own = Count(round);
            lend(&lua, &mut own, || lua.load("bump()").exec()).unwrap().unwrap();
            assert_eq!(own.0, round + 1);
        },
        &|_| {
            let kept = from_lua(&lua, &lua.load("function() end").eval().unwrap()).unwrap();
            thread::spawn(move || drop(kept)).join().unwrap();
            lua.gc_collect().unwrap();
        },
    ];
    thread::scope(|threads| {
        jobs.iter().for_each(|job| _ = threads.spawn(move || (0..ROUNDS).for_each(job)))
    });
    assert_eq!(with_context(&lua, |context| context.get::<Count>().unwrap().0).unwrap(), ROUNDS);
    lua.gc_collect().unwrap();
    assert_eq!(show(&lua, "{bank.balance, live_tokens()}"), format!("[{ROUNDS}, 0]"));
}

#[cfg(feature = "async")]
#[tokio::test(flavor = "multi_thread", worker_threads = 3)]
async fn tasks_on_many_threads_can_be_cancelled_anywhere() {
    let lua = crate::tasks::lua();
    let witness = crate::tasks::add_socket(&lua);
    let source = "local n = ...
        for _ = 1, 3 do
            local held = token()
            give_way()
            both(function() give_way() return copied({held}) end, function() return after(1, held) end)
            within(n % 2, function() return after(1, bump_later()) end)
        end
        return n";
    let script = lua.load(source).into_function().unwrap();
    let mut tasks = Vec::new();
    for n in 0..40_i64 {
        tasks.push(tokio::spawn(script.call_async::<i64>(n)));
        if n % 2 == 1 {
            tokio::time::sleep(std::time::Duration::from_millis(n as u64 % 3)).await;
            tasks[n as usize - 1].abort();
        }
    }
    for (n, task) in (0..).zip(tasks) {
        match task.await {
            Ok(result) => assert_eq!(result.unwrap(), n),
            Err(error) => assert!(error.is_cancelled() && n % 2 == 0),
        }
    }
    (0..4).for_each(|_| lua.gc_collect().unwrap());
    assert_eq!(show(&lua, "live_tokens()"), "0");
    drop((script, lua));
    assert_eq!(std::sync::Arc::strong_count(&witness), 1);
}
