//! The table of scenarios that all hosts share.

use crate::{has_integers, has_pairs, is_luau, lua, lua_with};
use primop::{Context, Lend, Library, Registry};
use primop_host_tests::{Expr, Scenario, Step, Vm, objects, rules, run_all, safety};
use primop_lua::Install;
use primop_lua::mlua::Lua;

fn quoted(bytes: &[u8]) -> String {
    let escape = |byte: &u8| match byte {
        b'"' | b'\\' | ..b' ' | 127.. => format!("\\{byte:03}"),
        _ => char::from(*byte).to_string(),
    };
    format!("\"{}\"", bytes.iter().map(escape).collect::<String>())
}

fn exprs(items: &[Expr]) -> String {
    items.iter().map(expr).collect::<Vec<_>>().join(", ")
}

fn expr(source: &Expr) -> String {
    match source {
        Expr::Nil => "nil".into(),
        Expr::Bool(value) => value.to_string(),
        Expr::Int(value) => value.to_string(),
        Expr::Float(value) => value.to_string(),
        Expr::Str(text) => quoted(text.as_bytes()),
        Expr::Bytes(bytes) => quoted(bytes),
        Expr::List(items) => format!("{{{}}}", exprs(items)),
        Expr::Map(entries) => {
            let entries = entries.iter().map(|(key, value)| format!("{key} = {}, ", expr(value)));
            format!("{{{}}}", entries.collect::<String>())
        }
        Expr::Function(params, body) => {
            format!("function({})\n{}end", params.join(", "), steps(body))
        }
        Expr::Variable(name) | Expr::Constant(name) => name.to_string(),
        Expr::Call(name, args, keywords) => {
            let last = (!keywords.is_empty()).then(|| Expr::Map(keywords.clone()));
            format!("{name}({})", exprs(&args.iter().cloned().chain(last).collect::<Vec<_>>()))
        }
        Expr::Construct(class, args) => format!("{class}({})", exprs(args)),
        Expr::Static(owner, name, args) => format!("{owner}.{name}({})", exprs(args)),
        Expr::StaticValue(owner, name) => format!("{owner}.{name}"),
        Expr::Method(object, name, args) => format!("{}:{name}({})", expr(object), exprs(args)),
        Expr::Property(value, name) | Expr::Field(value, name) => format!("{}.{name}", expr(value)),
        Expr::Operator(symbol, operands) => match &operands[..] {
            [left, right] => format!("({} {symbol} {})", expr(left), expr(right)),
            only => format!("({symbol}{})", exprs(only)),
        },
        Expr::Index(object, key) => format!("{}[{}]", expr(object), expr(key)),
        Expr::Length(object) => format!("#{}", expr(object)),
        Expr::Apply(object, args) => format!("{}({})", expr(object), exprs(args)),
        Expr::Text(object) => format!("tostring({})", expr(object)),
        Expr::Item(list, index) => format!("{}[{}]", expr(list), index + 1),
    }
}

fn steps(steps: &[Step]) -> String {
    let step = |step: &Step| match step {
        Step::Let(name, value) => format!("local {name} = {}", expr(value)),
        Step::Do(value) => format!("do local _ = {} end", expr(value)),
        Step::Try(value) => format!(
            "do local ok, e = pcall(function() return {} end) if not ok then caught(e) end end",
            expr(value)
        ),
        Step::SetProperty(object, name, value) => format!("{object}.{name} = {}", expr(value)),
        Step::SetIndex(object, key, value) => format!("{object}[{}] = {}", expr(key), expr(value)),
        Step::ForIn(name, items, body) => {
            format!("for {name} in {} do\n{}end", expr(items), self::steps(body))
        }
        Step::ForOver(name, object, body) => {
            format!("for _, {name} in pairs({}) do\n{}end", expr(object), self::steps(body))
        }
        Step::LetAll(names, value) => format!("local {} = {}", names.join(", "), expr(value)),
        Step::ReturnAll(values) => format!("return {}", exprs(values)),
        Step::Push(list, item) => format!("table.insert({list}, {})", expr(item)),
        // What was popped must survive a collection while the builtin still borrows it.
        Step::Pop(list) => format!("table.remove({list}) collectgarbage()"),
        Step::Raise(message) => format!("error({})", quoted(message.as_bytes())),
        Step::Return(value) => format!("return {}", expr(value)),
    };
    steps.iter().map(|it| step(it) + "\n").collect()
}

pub(crate) fn source(program: &[Step]) -> String {
    if is_luau() { steps(program).replace(" in pairs(", " in (") } else { steps(program) }
}

fn run(library: Library, run_all: fn(&[&str], Runner<'_>), skipped: &[&str]) {
    let plain: fn(String) -> String = |source| source;
    for render in [plain, |source| format!("return coroutine.wrap(function()\n{source}end)()")] {
        // Under a memory limit, every step that allocates takes another way.
        for limit in [0, 1 << 30] {
            run_all(skipped, &mut |scenario| {
                let lua = lua_with(library);
                lua.set_memory_limit(limit).unwrap();
                lua.load(render(source(&scenario.steps))).eval().map_err(|error| error.to_string())
            });
        }
    }
}

type Runner<'a> = &'a mut dyn FnMut(&Scenario) -> Result<String, String>;

#[test]
fn the_shared_scenarios_pass() {
    let skipped: &[_] = if has_integers(&lua()) { &[] } else { &["large_integers"] };
    run(Library::join(&[]), |skipped, run| run_all(skipped, run), skipped);
}

#[test]
fn the_scenarios_of_the_vms_rules_pass() {
    run(rules::LIBRARY, |skipped, run| rules::run_all(skipped, run), &[]);
}

#[test]
fn the_scenarios_of_objects_pass() {
    let loops_over_object =
        |it: &Scenario| it.steps.iter().any(|step| matches!(step, Step::ForOver(..)));
    let scenarios =
        objects::scenarios().into_iter().filter(|it| !has_pairs() && loops_over_object(it));
    let skipped: Vec<_> = scenarios.map(|it| it.name).collect();
    run(objects::LIBRARY, |skipped, run| objects::run_all(skipped, run), &skipped);
}

pub(crate) struct LuaVm(pub(crate) Lua);

impl Vm for LuaVm {
    fn new() -> Self {
        Self(Lua::new())
    }

    fn install(&mut self, registry: &Registry, context: Option<Context>) {
        let install = context.into_iter().fold(Install::new(registry), Install::context);
        install.into_lua(&self.0).unwrap();
    }

    fn run(&self, steps: &[Step]) -> Result<String, String> {
        self.0.load(source(steps)).call(()).map_err(|error| error.to_string())
    }

    fn lend<R>(&self, state: impl Lend, run: impl FnOnce() -> R) -> R {
        primop_lua::lend(&self.0, state, run).unwrap()
    }

    fn collect(&self) {
        self.0.gc_collect().unwrap();
    }
}

#[test]
fn the_scenarios_of_safety_pass() {
    let mut skipped = Vec::new();
    if is_luau() {
        // Luau cannot tell a stored copy from a temporary.
        skipped.push("a_stored_copy_is_the_scripts_own");
    }
    if !has_pairs() {
        skipped.push("an_object_has_the_members_of_the_vm_that_holds_it");
    }
    safety::run_all::<LuaVm>(&skipped);
}
