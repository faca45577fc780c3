//! Forks, signals and exit. Each test runs itself again in a process of its own.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const CHILD: &str = "PRIMOP_TEST_CHILD";

/// Runs a script and ends Python, and gives what the script has printed.
fn output_of(test: &str, script: &str) -> String {
    if std::env::var_os(CHILD).is_some() {
        crate::run(crate::collector::LIBRARY, script);
        crate::attach(|_| {
            // SAFETY: this thread started Python and is attached, and the process ends right away.
            #[allow(unsafe_code)]
            std::process::exit(unsafe { pyo3::ffi::Py_FinalizeEx() })
        });
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", &format!("processes::{test}"), "--nocapture"]).env(CHILD, "1");
    let (mut child, start) = (command.stdout(Stdio::piped()).spawn().unwrap(), Instant::now());
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > Duration::from_secs(120) {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", output.status);
    String::from_utf8(output.stdout).unwrap()
}

#[cfg(unix)]
#[test]
fn a_forked_child_does_not_wait_for_its_parents_threads() {
    let script = r#"
        import os
        account, inside, leave = Account.open(), threading.Event(), threading.Event()
        hold = lambda: account.audit(lambda: holding_count(lambda: (inside.set(), leave.wait())))
        thread = threading.Thread(target=hold); thread.start(); inside.wait()
        if (child := os.fork()) == 0:
            with raises(RuntimeError, "in use"): bump()
            with raises(RuntimeError, "in use"): account.balance
            print("answered", add(1, 2), flush=True)
            os._exit(0)
        leave.set(); thread.join(); os.waitpid(child, 0)
    "#;
    let output = output_of("a_forked_child_does_not_wait_for_its_parents_threads", script);
    assert!(output.contains("answered 3"), "{output}");
}

#[test]
fn an_interrupt_ends_a_wait() {
    let script = r#"
        import _thread, signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        inside, leave = threading.Event(), threading.Event()
        def interrupt(): inside.set(); time.sleep(0.2); _thread.interrupt_main(); leave.wait()
        thread = threading.Thread(target=holding_count, args=[interrupt]); thread.start()
        with raises(KeyboardInterrupt): inside.wait(); bump()
        leave.set(); thread.join()
        print("then", bump())
    "#;
    let output = output_of("an_interrupt_ends_a_wait", script);
    assert!(output.contains("then 1"), "{output}");
}

#[test]
fn exit_frees_cycles_and_survives_daemon_threads() {
    let script = r#"
        inside = threading.Event()
        def forever():
            inside.set()
            while True: time.sleep(0.001)
        threading.Thread(target=holding_count, args=[forever], daemon=True).start(); inside.wait()
        last = {"Node": Node, "bump": bump}
        exec('''if True:
            import os, time
            class Last:
                def __del__(self, write=os.write, sleep=time.sleep, bump=bump, refusal=RuntimeError):
                    sleep(0.05)
                    try: bump()
                    except refusal: write(1, b"finalized")
            node, last = Node(), Last()
            node.handler = lambda: node
        ''', last)
        sys.last = last; del last
    "#;
    let output = output_of("exit_frees_cycles_and_survives_daemon_threads", script);
    assert!(output.contains("finalized"), "{output}");
}
