//! The adapter, as Python scripts see it.

mod collector;
mod functions;
mod generated;
mod habits;
mod modules;
mod objects;
mod processes;
mod scenarios;
mod tasks;
mod threads;
mod values;

use primop::{Library, Registry};
use primop_python::Install;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::ffi::CString;

const PRELUDE: &str = r#"
import asyncio, collections, contextlib, copy, functools, gc, inspect, sys, threading, time, weakref

def collect():
    """While another test's thread is collecting, `gc.collect` does nothing."""
    class Ring: pass
    for _ in range(2):
        ring = Ring(); ring.ring = ring
        watch = weakref.ref(ring); del ring
        while gc.collect() >= 0 and watch(): time.sleep(0)

@contextlib.contextmanager
def raises(kind, text=""):
    box = []
    try:
        yield box
    except kind as error:
        assert text in str(error), str(error)
        box.append(error)
    else:
        raise AssertionError(f"no {kind.__name__}")
"#;

fn attach<R>(user: impl FnOnce(Python<'_>) -> R) -> R {
    Python::initialize();
    Python::attach(user)
}

/// Runs a script, whose lines may all be indented alike, and gives its variable `result`.
fn try_run_in(globals: &Bound<'_, PyDict>, script: &str) -> Result<String, String> {
    let py = globals.py();
    let run = || {
        let script = py.import("textwrap")?.call_method1("dedent", (script,))?.to_string();
        py.run(&CString::new(PRELUDE)?, Some(globals), None)?;
        py.run(&CString::new(script)?, Some(globals), None)?;
        PyResult::Ok(globals.get_item("result")?.map(|it| it.to_string()).unwrap_or_default())
    };
    run().map_err(|error| {
        let place = error.traceback(py).and_then(|it| it.format().ok());
        format!("{}{error}", place.unwrap_or_default())
    })
}

fn try_run(install: Install, script: &str) -> Result<String, String> {
    attach(|py| {
        let globals = PyDict::new(py);
        install.into_globals(&globals).unwrap();
        try_run_in(&globals, script)
    })
}

#[track_caller]
fn run_in(globals: &Bound<'_, PyDict>, script: &str) {
    if let Err(error) = try_run_in(globals, script) {
        panic!("{error}");
    }
}

/// All the shared builtins, and those of `library`.
fn registry(library: Library) -> Registry {
    use primop_host_tests::{LIBRARY, objects, rules};
    let shared = Registry::builder().add(LIBRARY).add(objects::LIBRARY).add(rules::LIBRARY);
    shared.add(library).build().unwrap()
}

#[track_caller]
fn run(library: Library, script: &str) {
    if let Err(error) = try_run(Install::new(&registry(library)), script) {
        panic!("{error}");
    }
}
