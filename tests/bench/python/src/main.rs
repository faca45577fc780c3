//! A Python loop that calls a builtin, beside the same function as a `#[pyfunction]`.

mod peer;

use primop_bench_shared::{Case, Language, Row, Script, Side, cases, extras};
use pyo3::prelude::*;
use std::ffi::CString;

type Bind = fn(&Bound<'_, PyModule>) -> PyResult<()>;

fn by_primop(module: &Bound<'_, PyModule>) -> PyResult<()> {
    primop_python::install(module, &extras::registry()).map_err(primop_python::to_exception)
}

fn side(bind: Bind, Script { setup, call }: &Script) -> Side {
    // As a generator it keeps the arguments in local variables from one run to the next.
    let source = format!(
        "from itertools import repeat\n\
         def runs():\n  {}\n  while True:\n    for _ in repeat(None, (yield)):\n      {call}\n\
         run = runs(); next(run)",
        setup.replace('\n', "\n  ")
    );
    let start = |py: Python<'_>| {
        let module = PyModule::new(py, "bench")?;
        bind(&module)?;
        py.run(&CString::new(source)?, Some(&module.dict()), None)?;
        module.getattr("run").map(Bound::unbind)
    };
    let run = Python::attach(start).unwrap();
    Box::new(move |count| {
        as_in_extension(|py| drop(run.bind(py).call_method1("send", (count,)).unwrap()))
    })
}

/// Attaches behind PyO3's back. An extension's calls arrive so, and each side then pays for telling
/// PyO3 if it needs to.
fn as_in_extension(run: impl FnOnce(Python<'_>)) {
    // SAFETY: Python is initialised, and the token does not outlive the attachment.
    unsafe {
        let attachment = pyo3::ffi::PyGILState_Ensure();
        run(Python::assume_attached());
        pyo3::ffi::PyGILState_Release(attachment);
    }
}

fn sides(case: &Case) -> [Side; 2] {
    [by_primop, peer::bind].map(|bind| side(bind, &case.script(Language::Python)))
}

fn view_of(len: usize) -> Side {
    let setup = format!("f, a = first, [1] * {len}\nassert f(a) == 1");
    side(by_primop, &Script { setup, call: "f(a)".into() })
}

fn main() -> std::process::ExitCode {
    Python::initialize();
    let row = |case: Case| case.row("Python", "PyO3's own", sides);
    let mut rows: Vec<_> = cases(false).into_iter().chain(extras::cases()).map(row).collect();
    rows.push(Row::new("Python", "a view of a million", "a view of ten", || {
        [1_000_000, 10].map(view_of)
    }));
    primop_bench_shared::main(rows, &[])
}
