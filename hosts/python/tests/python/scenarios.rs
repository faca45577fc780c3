use crate::{attach, try_run_in};
use primop::{Context, Lend, Registry};
use primop_host_tests::{Expr, Scenario, Step, Vm, join, objects, rules, safety};
use primop_python::Install;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Python's lambdas hold no statements, so each function is defined before the step that uses it.
#[derive(Default)]
struct Writer {
    text: String,
    depth: usize,
    functions: usize,
}

impl Writer {
    fn line(&mut self, line: &str) {
        self.text += &format!("{}{line}\n", "    ".repeat(self.depth));
    }

    fn block(&mut self, head: &str, body: &[Step]) {
        self.line(head);
        self.depth += 1;
        body.iter().for_each(|step| self.step(step));
        self.depth -= 1;
    }

    fn all(&mut self, items: &[Expr]) -> String {
        items.iter().map(|item| self.expr(item)).collect::<Vec<_>>().join(", ")
    }

    fn pairs(&mut self, pairs: &[(&str, Expr)], write: fn(&str, &str) -> String) -> String {
        let pairs: Vec<_> = pairs.iter().map(|(key, value)| (key, self.expr(value))).collect();
        join(&pairs, |(key, value)| write(key, value))
    }

    fn expr(&mut self, it: &Expr) -> String {
        match it {
            Expr::Nil => "None".into(),
            Expr::Bool(value) => if *value { "True" } else { "False" }.into(),
            Expr::Int(value) => value.to_string(),
            Expr::Float(value) => format!("{value:?}"),
            Expr::Str(text) => format!("{text:?}"),
            Expr::Bytes(bytes) => format!("bytes({bytes:?})"),
            Expr::List(items) => format!("[{}]", self.all(items)),
            Expr::Map(entries) => {
                format!("{{{}}}", self.pairs(entries, |key, value| format!("{key:?}: {value}")))
            }
            Expr::Function(params, body) => {
                self.functions += 1;
                let name = format!("function{}", self.functions);
                self.block(&format!("def {name}({}):", params.join(", ")), body);
                name
            }
            Expr::Variable(name) | Expr::Constant(name) => (*name).into(),
            Expr::Call(name, args, keywords) if keywords.is_empty() => {
                format!("{name}({})", self.all(args))
            }
            Expr::Call(name, args, keywords) => {
                let keywords = self.pairs(keywords, |key, value| format!("{key}={value}"));
                format!("{name}({}, {keywords})", self.all(args))
            }
            Expr::Construct(name, args) => format!("{name}({})", self.all(args)),
            Expr::Static(owner, name, args) => format!("{owner}.{name}({})", self.all(args)),
            Expr::StaticValue(owner, name) => format!("{owner}.{name}"),
            Expr::Method(object, name, args) => {
                format!("{}.{name}({})", self.expr(object), self.all(args))
            }
            Expr::Property(object, name) => format!("{}.{name}", self.expr(object)),
            Expr::Field(map, name) => format!("{}[{name:?}]", self.expr(map)),
            Expr::Operator(symbol, operands) => match &operands[..] {
                [a, b] => format!("({} {symbol} {})", self.expr(a), self.expr(b)),
                only => format!("({symbol}{})", self.all(only)),
            },
            Expr::Index(object, key) => format!("{}[{}]", self.expr(object), self.expr(key)),
            Expr::Length(object) => format!("len({})", self.expr(object)),
            Expr::Apply(object, args) => format!("{}({})", self.expr(object), self.all(args)),
            Expr::Text(object) => format!("str({})", self.expr(object)),
            Expr::Item(list, index) => format!("{}[{index}]", self.expr(list)),
        }
    }

    fn step(&mut self, step: &Step) {
        let line = match step {
            Step::Let(name, value) => format!("{name} = {}", self.expr(value)),
            Step::Do(value) => self.expr(value),
            Step::Try(value) => {
                self.block("try:", &[Step::Do(value.clone())]);
                "except Exception as error: caught(str(error))".into()
            }
            Step::SetProperty(object, name, value) => {
                format!("{object}.{name} = {}", self.expr(value))
            }
            Step::SetIndex(object, key, value) => {
                format!("{object}[{}] = {}", self.expr(key), self.expr(value))
            }
            Step::ForIn(name, items, body) | Step::ForOver(name, items, body) => {
                let head = format!("for {name} in {}:", self.expr(items));
                return self.block(&head, body);
            }
            Step::LetAll(names, value) => format!("{}, = {}", names.join(", "), self.expr(value)),
            Step::ReturnAll(values) => format!("return {},", self.all(values)),
            Step::Push(list, item) => format!("{list}.append({})", self.expr(item)),
            Step::Pop(list) => format!("{list}.pop(); collect()"),
            Step::Raise(message) => format!("raise Exception({message:?})"),
            Step::Return(value) => format!("return {}", self.expr(value)),
        };
        self.line(&line);
    }
}

/// Defines the program as `main`.
pub(crate) fn source(program: &[Step]) -> String {
    let mut writer = Writer::default();
    writer.block("def main():", program);
    writer.text
}

fn run(registry: &Registry, scenario: &Scenario) -> Result<String, String> {
    crate::try_run(Install::new(registry), &(source(&scenario.steps) + "result = main()"))
}

#[test]
fn the_shared_scenarios_pass() {
    primop_host_tests::run_all(&[], |scenario| run(&primop_host_tests::registry(), scenario));
}

#[test]
fn the_scenarios_of_the_rules_pass() {
    rules::run_all(&[], |scenario| run(&rules::registry(), scenario));
}

#[test]
fn the_scenarios_of_objects_pass() {
    objects::run_all(&[], |scenario| run(&objects::registry(), scenario));
}

/// The globals that stand for one VM.
pub(crate) struct PythonVm(Py<PyDict>);

impl PythonVm {
    pub(crate) fn run_text(&self, script: &str) -> Result<String, String> {
        attach(|py| try_run_in(self.0.bind(py), script))
    }
}

impl Vm for PythonVm {
    fn new() -> Self {
        Self(attach(|py| PyDict::new(py).unbind()))
    }

    fn install(&mut self, registry: &Registry, context: Option<Context>) {
        let install = context.into_iter().fold(Install::new(registry), Install::context);
        attach(|py| install.into_globals(self.0.bind(py))).unwrap();
    }

    fn run(&self, steps: &[Step]) -> Result<String, String> {
        self.run_text(&(source(steps) + "result = main()"))
    }

    fn lend<R>(&self, state: impl Lend, run: impl FnOnce() -> R) -> R {
        attach(|py| primop_python::lend(self.0.bind(py), state, run)).unwrap()
    }

    fn collect(&self) {
        self.run_text("collect()").unwrap();
    }
}

impl Drop for PythonVm {
    fn drop(&mut self) {
        // The collector cannot see into state, so a function there keeps its globals, and so the
        // state. As the manual says, the application has to empty the context.
        let empty = |py: Python<'_>| primop_python::with_context(self.0.bind(py), std::mem::take);
        attach(|py| drop(empty(py)));
        attach(|py| self.0 = PyDict::new(py).unbind());
        self.collect();
    }
}

#[test]
fn the_scenarios_of_safety_pass() {
    safety::run_all::<PythonVm>(&[]);
}
