use crate::{REGISTRY, assert_has, export};
use primop::{Context, Output};
use primop_rhai::Install;
use primop_rhai::rhai::{Dynamic, Engine, EvalAltResult};

fn engine(install: Install) -> Engine {
    let mut engine = Engine::new_raw();
    install.context(Context::new().with(Output::captured())).into_rhai(&mut engine).unwrap();
    engine
}

/// A script that uses each declaration of a file. A line that is none of them is an error.
fn uses(stub: &str) -> Vec<String> {
    let value = |param: &str| match param.rsplit(' ').next().unwrap() {
        "int" | "?" => "1",
        "float" => "1.0",
        "bool" => "true",
        "String" | "char" => "\"1\"",
        "Array" => "[]",
        "Map" => "#{}",
        "Vec2" => "Vec2(1.0, 1.0)",
        _ => "()",
    };
    let (mut modules, mut scripts) = (Vec::new(), Vec::new());
    for line in stub.split(['\n', '\r']).map(str::trim).skip(2) {
        let path = |name: &str| [&modules[..], &[name]].concat().join("::");
        let (keyword, rest) = line.split_once(' ').unwrap_or((line, ""));
        match keyword {
            "" | "///" => {}
            "module" => modules.push(rest.strip_suffix(" {").unwrap()),
            "}" => drop(modules.pop().unwrap()),
            "const" => scripts.push(path(rest.split_once(": ").unwrap().0)),
            "fn" | "op" => {
                let (name, params) = rest.rsplit_once(") -> ").unwrap().0.split_once('(').unwrap();
                let args: Vec<_> = params.split_terminator(", ").map(value).collect();
                match (keyword, name.split_once(' '), &args[..]) {
                    ("fn", None, _) if !modules.is_empty() || !args.contains(&"()") => {
                        scripts.push(format!("{}({})", path(name), args.join(", ")));
                    }
                    _ if args.contains(&"()") => {}
                    ("op", _, [operand]) => scripts.push(format!("{name}({operand})")),
                    ("op", _, [left, right]) => scripts.push(format!("{left} {name} {right}")),
                    (_, Some(("get", name)), [owner]) => scripts.push(format!("({owner}).{name}")),
                    (_, Some(("set", name)), [owner, new]) => {
                        scripts.push(format!("let it = {owner}; it.{name} = {new}"))
                    }
                    _ => panic!("{line}"),
                }
            }
            _ => panic!("{line}"),
        }
    }
    assert!(modules.is_empty() && !scripts.is_empty());
    scripts
}

#[test]
fn every_declaration_is_found_by_the_engine() {
    for dialect in REGISTRY.dialects() {
        let install = || Install::new(&REGISTRY).dialect(dialect);
        for (options, engine) in [
            (&["--dialect", dialect][..], engine(install())),
            (&["--dialect", dialect, "--namespace", "own"], engine(install().namespace("own"))),
        ] {
            for script in uses(&export("rhai", options)).iter().filter(|it| !it.contains("crash")) {
                let script = if options.len() > 2 {
                    script
                        .replace("Vec2(1.0, 1.0)", "own::Vec2(1.0, 1.0)")
                        .replace("own::own::", "own::")
                } else {
                    script.clone()
                };
                // A builtin may refuse these arguments; the engine must not.
                let outcome = engine.eval::<Dynamic>(&script).map_err(|error| *error);
                assert!(
                    matches!(outcome, Ok(_) | Err(EvalAltResult::ErrorRuntime(..))),
                    "{dialect}: {script}: {outcome:?}"
                );
            }
        }
    }
}

#[test]
fn reserved_words_are_spelled_as_the_adapter_spells_them() {
    let engine = engine(Install::new(&REGISTRY).dialect("words").namespace("w"));
    let scripts = uses(&export("rhai", &["--dialect", "words", "--namespace", "w"]));
    let words: Vec<_> =
        scripts.iter().map(|script| engine.eval::<String>(script).expect(script)).collect();
    assert_eq!(
        words,
        REGISTRY
            .only_dialect("words")
            .unwrap()
            .iter()
            .map(|it| it.name())
            .filter(|it| *it != "_")
            .collect::<Vec<_>>()
    );
}

#[test]
fn every_kind_of_item_is_declared() {
    assert_has(
        &export("rhai", &["--dialect", "sample"]),
        &[
            "module static;\n",
            "/// The answer.\nconst ANSWER: int;",
            "fn ljust(text: String) -> String;",
            "fn pad(text: String, width: int, options: Map) -> String;",
            "fn say(...words: String) -> ();",
            "fn Vec2(item1: float, item2: float) -> Vec2;",
            "module Vec2 {\n    /// The origin.\n    const ZERO: Vec2;",
            "fn get x(self: Vec2) -> float;",
            "fn set x(self: Vec2, x: float) -> ();",
            "op +(Vec2, Vec2) -> Vec2;",
        ],
    );
}

#[test]
fn indexing_length_and_calling_are_declared_as_they_run() {
    let stub = export("rhai", &["--dialect", "shop"]);
    assert!(!stub.contains("deliver"), "Rhai cannot call an async builtin");
    let engine = engine(Install::new(&REGISTRY).dialect("shop"));
    for (declaration, script) in [
        ("fn index$get$(self: Basket, index: int) -> String;", r#"basket(["a"])[0] == "a""#),
        (
            "fn index$set$(self: Prices, item: String, price: float)",
            r#"let p = prices(); p["a"] = 1.0; p["a"] == 1.0"#,
        ),
        ("fn len(self: Basket) -> int;", "basket([]).len() == 0"),
        ("fn get len(self: Basket) -> int;", "basket([]).len == 0"),
        ("fn call_(self: Discount, price: float) -> float;", "sale().call_(3.0) == 1.5"),
        ("fn tickets() -> Iterator;", "for n in tickets() { return n == 1 }"),
        ("fn change(paid: int, due: int) -> Array;", "change(3, 1)[0] == 2"),
        ("fn pay(payment: Map) -> Map;", r#"pay(#{by: "cash"}).by == "cash""#),
        ("module till {\n    module drawer {", "till::drawer::sum([1, 2]) == 3"),
    ] {
        assert_has(&stub, &[declaration]);
        assert!(engine.eval::<bool>(script).expect(script), "{script}");
    }
}
