use primop::{Context, Lend, Limits, Registry};
use primop_host_tests::{Expr, Scenario, Step, Vm, join, objects, registry, rules};
use primop_host_tests::{run_all, safety};
use primop_rhai::Install;
use rhai::Engine;
use std::cell::RefCell;

fn map(entries: &[(&str, Expr)]) -> String {
    format!("#{{{}}}", join(entries, |(key, value)| format!("{key}: {}", expr(value))))
}

fn expr(it: &Expr) -> String {
    match it {
        Expr::Nil => "()".into(),
        Expr::Bool(value) => value.to_string(),
        Expr::Int(value) => value.to_string(),
        Expr::Float(value) => format!("{value:?}"),
        Expr::Str(text) => {
            format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace('\0', r"\x00"))
        }
        Expr::Bytes(bytes) => {
            let pushes: String = bytes.iter().map(|byte| format!("b.push({byte}); ")).collect();
            format!("{{ let b = blob(); {pushes}b }}")
        }
        Expr::List(items) => format!("[{}]", join(items, expr)),
        Expr::Map(entries) => map(entries),
        Expr::Function(params, body) => format!("|{}| {{ {} }}", params.join(", "), steps(body)),
        Expr::Variable(name) | Expr::Constant(name) => (*name).into(),
        Expr::Call(name, args, keywords) if keywords.is_empty() => {
            format!("{name}({})", join(args, expr))
        }
        Expr::Call(name, args, keywords) => {
            format!("{name}({}, {})", join(args, expr), map(keywords))
        }
        Expr::Construct(name, args) => format!("{name}({})", join(args, expr)),
        Expr::Static(owner, name, args) => format!("{owner}::{name}({})", join(args, expr)),
        // A getter that is not pure has to be called.
        Expr::StaticValue(owner, "unit") => format!("{owner}::unit()"),
        Expr::StaticValue(owner, name) => format!("{owner}::{name}"),
        Expr::Method(object, name, args) => {
            format!("{}.{name}({})", expr(object), join(args, expr))
        }
        Expr::Property(object, name) | Expr::Field(object, name) => {
            format!("{}.{name}", expr(object))
        }
        Expr::Operator(symbol, operands) => match &operands[..] {
            [a, b] => format!("({} {symbol} {})", expr(a), expr(b)),
            _ => format!("{symbol}{}", join(operands, expr)),
        },
        Expr::Index(object, key) => format!("{}[{}]", expr(object), expr(key)),
        Expr::Length(object) => format!("{}.len()", expr(object)),
        Expr::Apply(object, args) => format!("{}.call_({})", expr(object), join(args, expr)),
        Expr::Text(object) => format!("`${{{}}}`", expr(object)),
        Expr::Item(list, index) => format!("{}[{index}]", expr(list)),
    }
}

pub(crate) fn steps(body: &[Step]) -> String {
    let step = |step: &Step| match step {
        Step::Let(name, value) => format!("let {name} = {};\n", expr(value)),
        Step::Do(value) => format!("{};\n", expr(value)),
        // Rhai's own errors are maps, and those of builtins are strings.
        Step::Try(value) => {
            let message = r#"if type_of(e) == "map" { e.message } else { e }"#;
            format!("try {{ {}; }} catch (e) {{ caught({message}); }}\n", expr(value))
        }
        Step::SetProperty(object, name, value) => format!("{object}.{name} = {};\n", expr(value)),
        Step::SetIndex(object, key, value) => {
            format!("{object}[{}] = {};\n", expr(key), expr(value))
        }
        Step::ForIn(name, items, body) | Step::ForOver(name, items, body) => {
            format!("for {name} in {} {{ {} }}\n", expr(items), steps(body))
        }
        Step::LetAll(names, value) => {
            let each =
                names.iter().enumerate().map(|(at, name)| format!("let {name} = all[{at}];"));
            format!("let all = {}; {}\n", expr(value), each.collect::<String>())
        }
        Step::ReturnAll(values) => format!("return [{}];\n", join(values, expr)),
        Step::Push(list, item) => format!("{list}.push({});\n", expr(item)),
        Step::Pop(list) => format!("{list}.pop();\n"),
        Step::Raise(message) => format!("throw {message:?};\n"),
        Step::Return(value) => format!("return {};\n", expr(value)),
    };
    body.iter().map(step).collect()
}

fn run(registry: &Registry, scenario: &Scenario) -> Result<String, String> {
    let mut engine = Engine::new();
    // Scripts cannot catch Rhai's limit on depth, so primop's must come first.
    engine.set_max_call_levels(64).set_max_expr_depths(0, 0);
    let context = Context::new().with(Limits::new().with_max_call_depth(16));
    Install::new(registry).context(context).into_rhai(&mut engine).unwrap();
    engine.eval(&steps(&scenario.steps)).map_err(|error| error.to_string())
}

#[test]
fn the_shared_scenarios_pass() {
    // Rhai copies or locks an array that a closure captures; `values` tests both.
    run_all(&["a_list_changes_while_it_is_read"], |scenario| run(&registry(), scenario));
}

#[test]
fn the_shared_rules_hold() {
    // Rhai reads a global constant as a temporary copy; `writes` tests what holds.
    let skipped = ["a_write_to_a_constant_fails"];
    rules::run_all(&skipped, |scenario| run(&rules::registry(), scenario));
}

#[test]
fn objects_behave_as_everywhere() {
    objects::run_all(&[], |scenario| run(&objects::registry(), scenario));
}

pub(crate) struct RhaiVm {
    pub(crate) engine: RefCell<Engine>,
    /// Functions that each script starts with.
    pub(crate) prelude: &'static str,
}

impl Vm for RhaiVm {
    fn new() -> Self {
        let mut engine = Engine::new();
        engine.set_max_call_levels(200).set_max_expr_depths(0, 0);
        Self { engine: engine.into(), prelude: "" }
    }

    fn install(&mut self, registry: &Registry, context: Option<Context>) {
        let install = context.into_iter().fold(Install::new(registry), Install::context);
        install.into_rhai(self.engine.get_mut()).unwrap();
    }

    fn run(&self, program: &[Step]) -> Result<String, String> {
        let source = format!("{}\n{}", self.prelude, steps(program));
        self.engine.borrow().eval(&source).map_err(|error| error.to_string())
    }

    fn lend<R>(&self, state: impl Lend, run: impl FnOnce() -> R) -> R {
        primop_rhai::lend(&self.engine.borrow(), state, run).unwrap()
    }

    fn collect(&self) {}
}

#[test]
fn the_scenarios_of_safety_pass() {
    // Rhai's arrays are values, so none is shared.
    safety::run_all::<RhaiVm>(&["a_shared_value_is_refused_early"]);
}
