//! Writes the shared scenarios as one C program for the VM of `vm.h`.

use primop_host_tests::{Expr, Scenario, Step};
use std::collections::BTreeSet;
use std::fmt::Write;

/// Prints a line for each scenario: its name, then its verdict or its uncaught error.
const MAIN: &str = r#"
int main(int count, char **words) {
    bool has_own_collections = count > 1 && strcmp(words[1], "own") == 0;
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++) {
        vm_start(has_own_collections);
        value verdict = scenarios[i].body(NULL);
        primop_error *error = vm_take_error();
        printf("%s %s\n", scenarios[i].name, error ? error->message : verdict.data.text.start);
        primop_error_free(error);
        vm_stop();
    }
    primop_registry_free(registry);
    return vm_live > 0;
}
"#;

#[derive(Default)]
struct Program {
    variables: BTreeSet<&'static str>,
    functions: Vec<String>,
}

pub fn program(scenarios: &[Scenario]) -> String {
    let mut program = Program::default();
    let mut table = String::new();
    for scenario in scenarios {
        let body = program.function(&[], &scenario.steps);
        writeln!(table, "    {{\"{}\", {body}}},", scenario.name).unwrap();
    }
    let mut source = "#include <stdio.h>\n#include \"vm.h\"\n".to_owned();
    program.variables.iter().for_each(|name| writeln!(source, "static value v_{name};").unwrap());
    source.extend(program.functions);
    source
        + "static const struct { const char *name; vm_body *body; } scenarios[] = {\n"
        + &table
        + "};\n"
        + MAIN
}

fn quoted(bytes: &[u8]) -> String {
    let escape = |byte: &u8| match byte {
        b'"' | b'\\' | b'?' | ..b' ' | 127.. => format!("\\{byte:03o}"),
        _ => char::from(*byte).to_string(),
    };
    format!("\"{}\"", bytes.iter().map(escape).collect::<String>())
}

impl Program {
    /// Defines a function, and returns its name.
    fn function(&mut self, params: &[&str], steps: &[Step]) -> String {
        let mut body = "    (void)args;\n".to_owned();
        for (index, name) in params.iter().enumerate() {
            writeln!(body, "    value v_{name} = args[{index}];\n    (void)v_{name};").unwrap();
        }
        steps.iter().for_each(|step| writeln!(body, "    {};", self.step(step)).unwrap());
        let name = format!("function_{}", self.functions.len());
        let definition = format!("static value {name}(const value *args) {{\n{body}");
        self.functions.push(definition + "    return primop_nil();\n}\n");
        name
    }

    fn step(&mut self, step: &Step) -> String {
        match step {
            Step::Let(name, value) => {
                self.variables.insert(name);
                format!("v_{name} = {}", self.expr(value))
            }
            Step::Do(value) => self.expr(value),
            Step::Try(value) => format!("{}, vm_catch()", self.expr(value)),
            Step::SetProperty(object, name, value) => {
                self.call("vm_member", name, [&Expr::Variable(object), value])
            }
            Step::Push(list, item) => format!("vm_push(v_{list}, {})", self.expr(item)),
            Step::Pop(list) => format!("vm_pop(v_{list})"),
            Step::Raise(message) => format!("vm_raise({})", quoted(message.as_bytes())),
            Step::Return(value) => format!("return {}", self.expr(value)),
            Step::SetIndex(object, key, value) => {
                self.call("vm_member", "[]=", [&Expr::Variable(object), key, value])
            }
            Step::ForIn(name, items, body) => {
                let iterator = self.expr(items);
                self.for_loop(name, &iterator, body)
            }
            Step::ForOver(name, object, body) => {
                let iterator = format!("vm_iterate({})", self.expr(object));
                self.for_loop(name, &iterator, body)
            }
            Step::LetAll(names, value) => {
                self.variables.extend(names);
                let take = |(at, name)| format!("v_{name} = vm_get(all, primop_int({at})); ");
                let each: String = names.iter().enumerate().map(take).collect();
                format!("{{ value all = {}; {each}}}", self.expr(value))
            }
            Step::ReturnAll(values) => format!("return vm_list({})", self.array(values)),
        }
    }

    fn for_loop(&mut self, name: &str, iterator: &str, body: &[Step]) -> String {
        let body: String = body.iter().map(|step| self.step(step) + "; ").collect();
        format!("for (value v_{name}, all = {iterator}; vm_next(all, &v_{name});) {{ {body}}}")
    }

    /// An array and its length. `VALUES` would name each item twice, and so double at each level.
    fn array<'e>(&mut self, items: impl IntoIterator<Item = &'e Expr>) -> String {
        let items: Vec<_> = items.into_iter().map(|item| self.expr(item)).collect();
        match items.len() {
            0 => "NULL, 0".to_owned(),
            len => format!("(value[]){{{}}}, {len}", items.join(", ")),
        }
    }

    fn call<'e>(
        &mut self,
        how: &str,
        name: &str,
        args: impl IntoIterator<Item = &'e Expr>,
    ) -> String {
        format!("{how}(\"{}\", {})", name.trim_end_matches('_'), self.array(args))
    }

    fn expr(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Nil => "primop_nil()".to_owned(),
            Expr::Bool(value) => format!("primop_bool({value})"),
            Expr::Int(value) => format!("primop_int({value})"),
            Expr::Float(value) => format!("primop_float({value})"),
            Expr::Str(text) => format!("primop_str({}, {})", quoted(text.as_bytes()), text.len()),
            Expr::Bytes(bytes) => format!("primop_bytes({}, {})", quoted(bytes), bytes.len()),
            Expr::List(items) => format!("vm_list({})", self.array(items)),
            Expr::Map(entries) => {
                let flat = entries.iter().flat_map(|(key, value)| [Expr::Str(key), value.clone()]);
                format!("vm_map({})", self.array(&flat.collect::<Vec<_>>()))
            }
            Expr::Function(params, body) => format!("vm_function({})", self.function(params, body)),
            Expr::Variable(name) => format!("v_{name}"),
            Expr::Constant(name) => self.call("vm_call", name, []),
            Expr::Call(name, args, keywords) if keywords.is_empty() => {
                self.call("vm_call", name, args)
            }
            Expr::Call(name, args, keywords) => {
                let args = self.array(args.iter().chain(keywords.iter().map(|(_, value)| value)));
                let names: String =
                    keywords.iter().map(|(key, _)| format!("\"{key}\", ")).collect();
                let count = keywords.len();
                format!("vm_call_named(\"{name}\", {args}, (const char *[]){{{names}}}, {count})")
            }
            Expr::Construct(class, args) => self.call("vm_construct", class, args),
            Expr::Static(owner, name, args) => {
                self.call("vm_call", &format!("{owner}.{name}"), args)
            }
            Expr::StaticValue(owner, name) => self.call("vm_call", &format!("{owner}.{name}"), []),
            Expr::Method(object, name, args) => {
                self.call("vm_member", name, [&**object].into_iter().chain(args))
            }
            Expr::Property(object, "contents") => format!("vm_contents({})", self.expr(object)),
            Expr::Property(object, name) => self.call("vm_member", name, [&**object]),
            Expr::Operator(symbol, operands) => self.call("vm_call", symbol, operands),
            Expr::Index(object, key) => self.call("vm_member", "[]", [&**object, key]),
            Expr::Length(object) => self.call("vm_member", "#", [&**object]),
            Expr::Apply(object, args) => {
                self.call("vm_member", "()", [&**object].into_iter().chain(args))
            }
            Expr::Text(object) => format!("vm_display({})", self.expr(object)),
            Expr::Item(list, index) => format!("vm_get({}, primop_int({index}))", self.expr(list)),
            Expr::Field(map, key) => format!("vm_get({}, primop_cstr(\"{key}\"))", self.expr(map)),
        }
    }
}
