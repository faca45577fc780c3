//! Runs `#[test]` functions on `wasm32-unknown-unknown`, where the usual runner can print nothing and
//! stops at the first failure. It reports to `run.mjs`. The features that it needs are unstable, so a
//! test binary includes it only under `--cfg wasm_runner`.

#![allow(unsafe_code)]

extern crate test;

use test::{ShouldPanic, TestDescAndFn, TestFn};

// SAFETY: `run.mjs` defines these so, and at most reads the module's memory.
#[link(wasm_import_module = "runner")]
unsafe extern "C" {
    /// Announces a test, and asks whether to run it.
    safe fn begin(name: *const u8, len: usize, is_ignored: bool) -> bool;
    safe fn pass();
    safe fn report(text: *const u8, len: usize);
}

pub fn run(tests: &[&TestDescAndFn]) {
    std::panic::set_hook(Box::new(|panic| {
        let text = panic.to_string();
        report(text.as_ptr(), text.len());
    }));
    for TestDescAndFn { desc, testfn } in tests {
        let TestFn::StaticTestFn(test) = testfn else { continue };
        let name = desc.name.as_slice();
        if begin(name.as_ptr(), name.len(), desc.ignore || desc.should_panic != ShouldPanic::No) {
            test().unwrap();
            pass();
        }
    }
}
