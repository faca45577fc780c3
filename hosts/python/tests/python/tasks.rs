use primop::{Library, Object, builtins, library};
use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};

/// Ready once another thread says so, which wakes it under the lock that a poll takes.
async fn from_another_thread() {
    let shared = Arc::new(Mutex::new((false, None::<Waker>)));
    let theirs = shared.clone();
    std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(2));
        let mut state = theirs.lock().unwrap();
        state.0 = true;
        state.1.take().into_iter().for_each(Waker::wake);
    });
    poll_fn(|task| {
        let mut state = shared.lock().unwrap();
        state.1 = Some(task.waker().clone());
        if state.0 { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

#[derive(Object)]
struct Socket {
    #[primop(get)]
    sent: i64,
}

#[builtins(dialect = "tasks")]
impl Socket {
    #[builtin]
    fn new() -> Self {
        Self { sent: 0 }
    }

    #[builtin]
    async fn send(&mut self, count: i64) -> i64 {
        from_another_thread().await;
        self.sent += count;
        self.sent
    }

    #[builtin]
    async fn hang(&mut self) {
        std::future::pending::<()>().await;
    }
}

#[builtins(dialect = "tasks")]
mod functions {
    use primop::{AsyncCallback, AsyncScope, Error, Result};
    use primop_host_tests::Count;

    #[builtin]
    async fn fetch(name: &str) -> Result<String> {
        super::from_another_thread().await;
        assert_ne!(name, "boom", "as this test expects");
        if name.is_empty() { Err(Error::value("no name")) } else { Ok(name.to_uppercase()) }
    }

    #[builtin]
    async fn twice_over(f: AsyncCallback<(i64,), i64>, start: i64) -> Result<i64> {
        let once = f.call((start,)).await?;
        f.call((once,)).await
    }

    #[builtin]
    async fn count_later(#[state] scope: AsyncScope) -> Result<i64> {
        super::from_another_thread().await;
        scope.with_state(|count: &mut Count| count.0).await
    }
}

const LIBRARY: Library = library![impl Socket, mod functions];

#[test]
fn async_builtins_are_coroutines() {
    let script = r#"
        assert asyncio.run(fetch(name="a")) == "A"
        with raises(TypeError, "fetch: argument 1"): fetch(1)
        async def main():
            assert await asyncio.gather(*map(fetch, "abc" * 20)) == list("ABC" * 20)
            with raises(ValueError, "fetch: no name"): await fetch("")
            with raises(RuntimeError, "fetch: panicked"): await fetch("boom")
            later = asyncio.create_task(count_later())
            bump()
            assert await later == 1 and await Socket().send(2) == 2
            once = fetch("a"); await once
            with raises(RuntimeError): await once
        asyncio.run(main())
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn cancelling_frees_what_the_call_holds() {
    let script = r#"
        async def main():
            socket = Socket()
            with raises(asyncio.TimeoutError): await asyncio.wait_for(socket.hang(), 0.01)
            assert socket.sent == 0
            for has_begun in (True, False):
                task = asyncio.create_task(socket.hang())
                if has_begun: await asyncio.sleep(0)
                with raises(RuntimeError, "in use"): socket.sent
                task.cancel()
                with raises(asyncio.CancelledError) as kept: await task
                assert socket.sent == 0
            unused = socket.hang(); unused.close()
            assert await socket.send(1) == 1
        asyncio.run(main())
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn callbacks_are_awaited() {
    let script = r#"
        async def slowly(n): return n + len(await fetch("ab")) + bump()
        async def fail(n): await asyncio.sleep(0); raise mine
        async def forever(n):
            try: began.set(); await asyncio.Event().wait()
            finally: ended.set()
        async def main():
            global began, ended
            assert await twice_over(lambda n: n * 3, 1) == 9
            assert await twice_over(slowly, 0) == 7
            with raises(KeyError) as error: await twice_over(fail, 0)
            assert error[0] is mine
            with raises(ZeroDivisionError): await twice_over(lambda n: 1 // n, 0)
            with raises(TypeError, "must be int, not str"): await twice_over(str, 0)
            began, ended = asyncio.Event(), asyncio.Event()
            task = asyncio.create_task(twice_over(forever, 0))
            await began.wait(); task.cancel(); await ended.wait()
        mine = KeyError()
        asyncio.run(main())
    "#;
    crate::run(LIBRARY, script);
}
