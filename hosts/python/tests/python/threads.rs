use primop::library;

const THREADS: &str = r#"
from concurrent.futures import ThreadPoolExecutor
def on_threads(*jobs):
    with ThreadPoolExecutor(len(jobs)) as pool:
        return [job.result() for job in [pool.submit(job) for job in jobs]]
"#;

#[track_caller]
fn run(script: &str) {
    crate::run(library![], &format!("{THREADS}{}", script.replace("\n        ", "\n")));
}

#[test]
fn all_threads_share_one_context() {
    run(r#"
        def work():
            for _ in range(200):
                guarded(lambda: (time.sleep(0), bump()))
                bump()
        on_threads(*[work] * 4)
        assert (bump(), drop_count()) == (1601, 800)
    "#);
}

#[test]
fn a_thread_waits_for_state_or_an_object_without_the_interpreter() {
    run(r#"
        account = Account.open(5)
        for hold, use, wanted in [(holding_count, bump, 1), (account.audit, lambda: account.balance, 5)]:
            held, asking = threading.Event(), threading.Event()
            def holder(): hold(lambda: (held.set(), asking.wait(), time.sleep(0.02)))
            def waiter(): held.wait(); asking.set(); return use()
            assert on_threads(holder, waiter)[1] == wanted
    "#);
}

#[test]
fn the_callback_of_a_builtin_without_state_can_wait_for_other_threads() {
    run("assert invoke(lambda: sorted(on_threads(bump, bump))) == [1, 2]");
}

#[test]
fn threads_that_wait_for_each_other_get_an_error() {
    run(r#"
        a, b, both = Account.open(), Account.open(), threading.Barrier(2)
        def cross(own, other):
            try: own.audit(lambda: (both.wait(), other.balance))
            except RuntimeError: return "refused"
            return "done"
        ends = sorted(on_threads(lambda: cross(a, b), lambda: cross(b, a)))
        assert "refused" in ends and (a.balance, b.balance) == (100, 100)
    "#);
}

#[test]
fn readers_of_one_object_run_at_once() {
    let script = r#"
        from concurrent.futures import ThreadPoolExecutor
        node, all_inside = Node(), threading.Barrier(3, timeout=8)
        with ThreadPoolExecutor(3) as pool:
            for call in [pool.submit(node.visit, all_inside.wait) for _ in range(3)]: call.result()
    "#;
    crate::run(crate::collector::LIBRARY, script);
}

#[test]
fn objects_and_kept_functions_move_between_threads() {
    run(r#"
        [door] = on_threads(lambda: (on_knock(lambda n: n + 1), Door.named("red"))[1])
        assert (door.name, knock(1)) == ("red", [2])
        tokens = [token()]
        on_threads(tokens.clear)
        assert live_tokens() == 0
    "#);
}
