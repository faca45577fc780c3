use primop::{Context, Lend, Limits, Registry};
use primop_host_tests::{Expr, Scenario, Step, Vm, join, objects, rules, safety};
use primop_js::Install;
use rquickjs::function::Func;
use rquickjs::{CatchResultExt, Ctx};
use std::cell::Cell;

fn map(entries: &[(&str, Expr)]) -> String {
    format!("({{{}}})", join(entries, |(key, value)| format!("{key}: {}", expr(value))))
}

fn expr(it: &Expr) -> String {
    match it {
        Expr::Nil => "null".into(),
        Expr::Bool(value) => value.to_string(),
        Expr::Int(value) => value.to_string(),
        Expr::Float(value) => format!("{value:?}"),
        Expr::Str(text) => format!("{text:?}"),
        Expr::Bytes(bytes) => format!("new Uint8Array({bytes:?})"),
        Expr::List(items) => format!("[{}]", join(items, expr)),
        Expr::Map(entries) => map(entries),
        Expr::Function(params, body) => format!("({}) => {{ {} }}", params.join(", "), steps(body)),
        Expr::Variable(name) | Expr::Constant(name) => (*name).into(),
        Expr::Call(name, args, keywords) if keywords.is_empty() => {
            format!("{name}({})", join(args, expr))
        }
        Expr::Call(name, args, keywords) => {
            format!("{name}({}, {})", join(args, expr), map(keywords))
        }
        Expr::Construct(name, args) => format!("{name}({})", join(args, expr)),
        Expr::Static(owner, name, args) => format!("{owner}.{name}({})", join(args, expr)),
        Expr::StaticValue(owner, name) => format!("{owner}.{name}"),
        Expr::Method(object, name, args) => {
            format!("{}.{name}({})", expr(object), join(args, expr))
        }
        Expr::Property(object, name) | Expr::Field(object, name) => {
            format!("{}.{name}", expr(object))
        }
        Expr::Operator(symbol, operands) => {
            format!("globalThis[{symbol:?}]({})", join(operands, expr))
        }
        Expr::Index(object, key) => format!("{}[{}]", expr(object), expr(key)),
        Expr::Length(object) => format!("{}.length", expr(object)),
        Expr::Apply(object, args) => format!("{}({})", expr(object), join(args, expr)),
        Expr::Text(object) => format!("String({})", expr(object)),
        Expr::Item(list, index) => format!("{}[{index}]", expr(list)),
    }
}

fn steps(body: &[Step]) -> String {
    let step = |step: &Step| match step {
        Step::Let(name, value) => format!("const {name} = {};\n", expr(value)),
        Step::Do(value) => format!("{};\n", expr(value)),
        Step::Try(value) => {
            format!("try {{ {}; }} catch (e) {{ caught(e.message); }}\n", expr(value))
        }
        Step::SetProperty(object, name, value) => format!("{object}.{name} = {};\n", expr(value)),
        Step::SetIndex(object, key, value) => {
            format!("{object}[{}] = {};\n", expr(key), expr(value))
        }
        Step::ForIn(name, items, body) | Step::ForOver(name, items, body) => {
            format!("for (const {name} of {}) {{ {} }}\n", expr(items), steps(body))
        }
        Step::LetAll(names, value) => format!("const [{}] = {};\n", names.join(", "), expr(value)),
        Step::ReturnAll(values) => format!("return [{}];\n", join(values, expr)),
        Step::Push(list, item) => format!("{list}.push({});\n", expr(item)),
        Step::Pop(list) => format!("{list}.pop(); gc();\n"),
        Step::Raise(message) => format!("throw new Error({message:?});\n"),
        Step::Return(value) => format!("return {};\n", expr(value)),
    };
    body.iter().map(step).collect()
}

pub(crate) fn source(program: &[Step]) -> String {
    format!("(() => {{ {} }})()", steps(program))
}

fn run(registry: &Registry, scenario: &Scenario) -> Result<String, String> {
    crate::bare().with(|ctx| {
        // In a debug build, QuickJS's limit on the stack would come before the default one.
        let context = Context::new().with(Limits::new().with_max_call_depth(16));
        Install::new(registry).context(context).into_js(&ctx).unwrap();
        ctx.eval(source(&scenario.steps)).catch(&ctx).map_err(|error| error.to_string())
    })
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

pub(crate) struct JsVm {
    pub(crate) js: rquickjs::Context,
    is_entered: Cell<bool>,
}

impl JsVm {
    /// Like `Context::with`, which cannot nest.
    #[allow(unsafe_code)]
    fn with<R>(&self, user: impl FnOnce(Ctx<'_>) -> R) -> R {
        if self.is_entered.replace(true) {
            // SAFETY: a `with` further up this thread's stack holds the runtime's lock.
            return user(unsafe { Ctx::from_raw(self.js.as_raw()) });
        }
        let result = self.js.with(user);
        self.is_entered.set(false);
        result
    }
}

impl Vm for JsVm {
    fn new() -> Self {
        Self { js: crate::bare(), is_entered: false.into() }
    }

    fn sibling(&self) -> Self {
        let js = rquickjs::Context::full(self.js.runtime()).unwrap();
        js.with(|ctx| ctx.globals().set("gc", Func::from(|ctx: Ctx<'_>| ctx.run_gc()))).unwrap();
        Self { js, is_entered: false.into() }
    }

    fn install(&mut self, registry: &Registry, context: Option<Context>) {
        let install = context.into_iter().fold(Install::new(registry), Install::context);
        self.with(|ctx| install.into_js(&ctx)).unwrap();
    }

    fn run(&self, steps: &[Step]) -> Result<String, String> {
        self.with(|ctx| ctx.eval(source(steps)).catch(&ctx).map_err(|error| error.to_string()))
    }

    fn lend<R>(&self, state: impl Lend, run: impl FnOnce() -> R) -> R {
        self.with(|ctx| primop_js::lend(&ctx, state, run)).unwrap()
    }

    fn collect(&self) {
        self.with(|ctx| {
            ctx.drain_jobs().unwrap();
            ctx.run_gc();
        });
    }
}

#[test]
fn the_scenarios_of_safety_pass() {
    safety::run_all::<JsVm>(&[]);
}
