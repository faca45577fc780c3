//! Loans that a VM ends out of order, by switching stacks. Each case runs in a process of its own.
#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

use corosensei::Coroutine;
use primop::Context;
use primop::embed::ContextCell;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::rc::Rc;

type Use = fn(&ContextCell, pause: &dyn Fn());

/// Starts the two uses in order, and ends them in the order given.
fn interleave(uses: [Use; 2], ends: [usize; 2]) -> Option<u8> {
    let cell = Rc::new(ContextCell::new(Context::new().with(1_u8)));
    let mut scripts = uses.map(|user| {
        let cell = cell.clone();
        Coroutine::<(), (), ()>::new(move |script, ()| user(&cell, &|| script.suspend(())))
    });
    for index in [0, 1].into_iter().chain(ends) {
        scripts[index].resume(());
    }
    cell.with(|context| context.get().copied()).unwrap()
}

const LEND: Use = |cell, pause| cell.lend(&mut Context::new().with(2_u8), pause);
const HOLD: Use = |cell, pause| cell.with(|_| pause()).unwrap();
const LEND_STATE: Use = |cell, pause| cell.with_loan(&mut 3_u16, pause).unwrap();
const READ_STATE: Use = |cell, pause| cell.with(|it| it.visit(|_: &u16| pause()).unwrap()).unwrap();

const CASES: [[Use; 2]; 4] = [[LEND, LEND], [LEND, HOLD], [HOLD, LEND], [LEND_STATE, READ_STATE]];

#[test]
fn loans_that_end_in_order_may_switch_stacks() {
    for uses in CASES {
        assert_eq!(interleave(uses, [1, 0]), Some(1));
    }
}

#[test]
fn a_loan_that_ends_out_of_order_aborts() {
    const VARIABLE: &str = "PRIMOP_OUT_OF_ORDER_CASE";
    const SIGABRT: i32 = 6;
    if let Ok(case) = std::env::var(VARIABLE) {
        interleave(CASES[case.parse::<usize>().unwrap()], [0, 1]);
        return;
    }
    for case in 0..CASES.len() {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["a_loan_that_ends_out_of_order_aborts", "--nocapture"])
            .envs([(VARIABLE, &*case.to_string()), ("RUST_BACKTRACE", "0")])
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.signal(), Some(SIGABRT), "case {case}: {said}");
        assert!(said.contains("ended out of order"), "case {case}: {said}");
    }
}
