//! The exported stubs, against mypy and against what the adapter really installs. This is a program
//! of its own, since mypy changes the interpreter's settings.

use primop::{Choice, Library, Object, Record, Registry, Union, builtins, library};
use primop_host_tests::{objects, rules};
use primop_python::Install;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::Path;

/// """ \ "
#[derive(Clone, Object)]
#[primop(name = "a\"b", contents)]
struct Odd(i64);

#[derive(Clone, Object)]
#[primop(contents)]
struct Meter(f64);

#[derive(Choice)]
enum Mode {
    #[primop(name = "\"'\\")]
    Only,
}

#[derive(Record)]
struct Options {
    #[primop(name = "a b")]
    spaced: Mode,
    #[primop(default)]
    from: i64,
}

#[derive(Union)]
#[primop(tag = "type")]
enum Shape {
    Dot,
    Circle { float: f64, list: Vec<f64> },
}

#[derive(Union)]
enum Tree {
    Leaf(i64),
    Branch(Vec<Tree>),
}

#[builtins(dialect = "odd")]
impl Meter {
    #[builtin(name = "Meter", getter)]
    fn itself(&self) -> Self {
        self.clone()
    }

    #[builtin]
    fn one() -> Self {
        Self(1.0)
    }

    #[builtin]
    fn float(&self) -> f64 {
        self.0
    }

    #[builtin(operator = "<")]
    fn is_less(&self, other: f64) -> bool {
        self.0 < other
    }
}

#[builtins(dialect = "odd")]
mod functions {
    use super::*;
    use primop::{AsyncCallback, Rest, Result};
    use std::collections::BTreeMap;

    /// Ends with """ and \ and "
    #[builtin(name = "lambda", deprecated = "\"\nraise SystemExit")]
    fn reserved(r#in: Options, in_: i64, größe: i64, #[default("\"\\\n")] text: &str) -> Odd {
        Odd(r#in.from + in_ + größe + text.len() as i64)
    }

    #[builtin]
    fn list(trees: Rest<Tree>, #[named] shape: Shape) -> (Vec<Tree>, Shape) {
        (trees.into_iter().collect(), shape)
    }

    #[builtin]
    fn grid(cells: BTreeMap<(i64, i64), bool>, limit: Option<i64>) -> BTreeMap<Vec<i64>, bool> {
        cells.into_iter().map(|((x, y), cell)| (vec![x, y], cell && limit.is_none())).collect()
    }

    #[builtin(operator = "*")]
    fn scaled(factor: f64, meter: &Meter) -> Meter {
        Meter(factor * meter.0)
    }

    #[builtin(static, owner = "grid")]
    fn size() -> i64 {
        1
    }

    #[builtin(static, getter, owner = "Tools.Deep")]
    fn depth() -> Vec<i64> {
        vec![2]
    }

    #[builtin]
    async fn later(f: AsyncCallback<(i64,), String>) -> Result<String> {
        f.call((1,)).await
    }
}

const LIBRARY: Library = library![
    ..primop_host_tests::LIBRARY, ..objects::LIBRARY, ..rules::LIBRARY, impl Meter, mod functions
];

/// mypy's strict mode refuses an `ignore` that it does not need.
const USE: &str = r#"
import asyncio
from typing_extensions import assert_type
from app import odd, shared

async def name(n: int) -> str:
    return str(n)

door = shared.Door.named("red")
door.width = 90
assert_type(shared.describe(1), str)
assert_type(shared.Vec2(1, 2) * 2, shared.Vec2)
assert_type((2 * odd.Meter.one()).Meter.float(), float)
assert_type([cell for cell in shared.Row.of((1, 2))], list[int])
assert_type(shared.enlarged({"size": 1})["wrap"], bool)
assert_type(shared.halves(2), tuple[int | None, str | None])
assert_type(shared.padded_by(lambda text, count: text * count), str)
assert_type(odd.grid({(1, 2): True}, None), dict[tuple[int, ...], bool])
assert_type(odd.grid.size() + odd.Tools.Deep.depth[0], int)
assert_type(asyncio.run(odd.later(name)), str)
odd.list(1, [2, [3]], shape={"type": "circle", "float": 1.0, "list": []})

def mistakes() -> None:
    shared.add(1, "2")  # type: ignore[arg-type]
    shared.label(1, copise=2)  # type: ignore[call-arg]
    shared.opposite("up")  # type: ignore[arg-type]
    shared.Door()  # type: ignore[call-arg]
    door.name = "blue"  # type: ignore[misc]
"#;

const CHECK: &std::ffi::CStr = cr#"
import os, runpy
from mypy import api, stubtest
os.chdir(folder)
for target in ["use.py", "whole.pyi"]:
    out, err, code = api.run(["--strict", "--python-version=3.10", "--no-site-packages", target])
    assert code == 0, out + err
assert stubtest.test_stubs(stubtest.parse_options(["app"])) == 0
runpy.run_path("use.py")
"#;

fn export(options: &[&str], path: &Path) {
    let command = primop_cli::Command::new().registry(Registry::builder().add(LIBRARY));
    let args = [&["export", "--format", "python", "--namespace-per-dialect"], options].concat();
    let file = std::fs::File::create(path).unwrap();
    assert_eq!(command.run_with(args, std::io::empty(), file, std::io::stderr()), 0);
}

#[test]
fn the_stubs_are_true_to_the_adapter() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("python-stubs");
    std::fs::create_dir_all(folder.join("app")).unwrap();
    std::fs::write(folder.join("use.py"), USE).unwrap();
    export(&[], &folder.join("whole.pyi"));
    for (module, file) in [("app", "__init__"), ("app.odd", "odd"), ("app.shared", "shared")] {
        export(&["--module", module], &folder.join(format!("app/{file}.pyi")));
    }
    Python::initialize();
    Python::attach(|py| {
        if py.import("mypy").is_err() {
            let required = std::env::var("PRIMOP_REQUIRE_TOOLS").unwrap_or_default();
            assert!(!required.contains("mypy"), "mypy is required but missing");
            return println!("skipped: mypy is not installed");
        }
        let registry = Registry::builder().add(LIBRARY).build().unwrap();
        Install::new(&registry).namespace_per_dialect().into_python(py, "app").unwrap();
        let globals = PyDict::new(py);
        globals.set_item("folder", folder.to_str()).unwrap();
        let result = py.run(CHECK, Some(&globals), None);
        py.run(c"import sys; sys.stdout.flush()", None, None).unwrap();
        result.unwrap_or_else(|error| panic!("{error}"));
    });
}
