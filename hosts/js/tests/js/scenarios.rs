use primop::{Context, Limits, Registry};
use primop_host_tests::{Expr, Scenario, Step, join, objects, rules};
use primop_js::Install;
use rquickjs::CatchResultExt;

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

fn run(registry: &Registry, scenario: &Scenario) -> Result<String, String> {
    crate::bare().with(|ctx| {
        // In a debug build, QuickJS's limit on the stack would come before the default one.
        let context = Context::new().with(Limits::new().with_max_call_depth(16));
        Install::new(registry).context(context).into_js(&ctx).unwrap();
        let script = format!("(() => {{ {} }})()", steps(&scenario.steps));
        ctx.eval(script).catch(&ctx).map_err(|error| error.to_string())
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
