use crate::{REGISTRY, export, lines, tools};
use primop::{Context, Output};
use primop_js::{Install, rquickjs};
use std::collections::BTreeSet;

/// Each line is JavaScript that is true, and TypeScript that checks.
const RIGHT: &str = r#"
    pad("a").length === 8 && ljust("a", 2n) === "a "
    pad("", { fill: "." }).endsWith(".") && pad("", 1, { fill: "." }) === "."
    twice(ANSWER) + 1 === 85 && twice("a").toUpperCase() === "AA"
    say("a", "b") === undefined
    restyle({ "font-size": 1 }, [1, [2]]).align === null
    restyle({ "font-size": 1, align: "left" })["font-size"].toFixed() === "1"
    mix([true, false], [1, 2], { a: Span({ from: 1, inclusive: true }) }, new Uint8Array(), end()) === undefined
    mix([true, true], [1, 2], new Map(), new ArrayBuffer(1), Vec2.ZERO) === undefined
    apply(() => 1)?.toFixed() === "1"
    typeof typeof_ === "function"
    new Vec2(3, 4) instanceof Vec2 && Vec2(3, 4).length() === length(Vec2(4, 3))
    (Vec2.splat(1).x = 2) === 2 && Vec2.ZERO["+"](Vec2(1, 2)).contents[1] === 2
"#;

/// Each line throws, and fails to check.
const WRONG: &str = r#"
    pad()
    pad(1)
    pad("a", 1, ".")
    pad("a", { full: "." })
    twice(true)
    twice("a").toFixed()
    say(1)
    restyle({})
    restyle({ "font-size": 1, align: "middle" })
    restyle({ "font-size": 1 }, [["a"]])
    mix([true, 1], [1, 2], {}, new Uint8Array(), end())
    mix([true, true], [1], {}, new Uint8Array(), end())
    length(end())
    length({ x: 1 })
    Vec2(1)
    Vec2.ZERO.x = "a"
    Handle()
    ANSWER = 1
"#;

const SHOP_RIGHT: &str = r#"
    (basket([]).owner = "Bo").length === 2 && `${basket([])}` === "Ann's basket"
    basket(["a"], undefined, { twice: true }).length + 1 === 3 && basket([], undefined, {}).owner === "Ann"
    basket(["a"])[0].toUpperCase() === "A" && [...basket(["a", "b"])].join("") === "ab"
    [...basket(["a"]).items()][0].length === 1 && tickets().next().value === 1
    (prices()["tea"] = 2) === 2 && prices().tea.toFixed() === "0" && prices().currency.length === 3
    sale()(3).toFixed(1) === "1.5"
    total(basket(["ab"]), (item) => item.length) === 2
    inspect(basket(["a"]), (item, index) => item.repeat(index)) === undefined
    ((it) => it.by === "card" && it.ending + 1 === 8)(pay({ by: "card", ending: 7 }))
    change(1, 2)[1]?.toUpperCase() === "TOO LITTLE" && label(() => ["tea", 2]) === "tea: 2"
    till.drawer.sum([1, 2]) === 3 && till.drawer.sum(new Int16Array([1, 2])) === 3
    escape("a b") === "a%20b" && !basket([]).escape()
"#;

const SHOP_WRONG: &str = r#"
    basket([]).owner = 1
    basket([]).type = "steel"
    basket(["a"])[0] = "b"
    prices()["tea"] = "dear"
    sale()("3")
    [...prices()]
    total(basket(["a"]), (item) => item)
    total(basket(["a"]), (item) => item.toFixed().length)
    pay({ by: "card" })
    pay({ by: "cash", ending: 7 })
    label(() => [2, "tea"])
    pay({ by: "barter" })
    till.drawer.sum(new Float64Array([0.5]))
"#;

fn with_js(install: Install, test: impl FnOnce(rquickjs::Ctx<'_>)) {
    let runtime = rquickjs::Runtime::new().unwrap();
    rquickjs::Context::full(&runtime).unwrap().with(|ctx| {
        install.context(Context::new().with(Output::captured())).into_js(&ctx).unwrap();
        test(ctx);
    });
}

/// Checks pairs of declarations and a script, each as a program of its own.
fn assert_checks(name: &str, programs: &[(String, String)]) {
    let Some(mut tsc) = tools::find("tsc") else { return };
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), name);
    let options = r#"{"compilerOptions": {"strict": true, "noEmit": true, "target": "es2022", "module": "es2022", "lib": ["es2022"], "types": []}}"#;
    for (index, (declarations, script)) in programs.iter().enumerate() {
        let project = folder.join(index.to_string());
        std::fs::create_dir(&project).unwrap();
        for (file, text) in
            [("tsconfig.json", options), ("builtins.d.ts", declarations), ("script.ts", script)]
        {
            std::fs::write(project.join(file), text).unwrap();
        }
    }
    tools::succeed(
        tsc.current_dir(folder)
            .arg("--build")
            .args((0..programs.len()).map(|index| index.to_string())),
    );
}

/// Runs the lines in the engine, and gives a program in which `tsc` must judge them likewise.
fn judged(dialect: &str, right: &str, wrong: &str) -> (String, String) {
    with_js(Install::new(&REGISTRY).dialect(dialect), |ctx| {
        lines(right).for_each(|line| assert!(ctx.eval::<bool, _>(line).expect(line), "{line}"));
        lines(wrong).for_each(|line| assert!(ctx.eval::<(), _>(line).is_err(), "{line}"));
    });
    let right = lines(right).map(|line| format!("{line};\n"));
    let wrong = lines(wrong).map(|line| format!("// @ts-expect-error\n{line};\n"));
    (export("typescript", &["--dialect", dialect]), right.chain(wrong).collect())
}

#[test]
fn tsc_and_the_engine_agree_on_right_and_wrong_calls() {
    let sample = judged("sample", RIGHT, WRONG);
    let exact = "declare namespace primop { interface Settings { bigint: true } }\n// @ts-expect-error\ntwice(1) + 1;";
    assert_checks(
        "calls",
        &[(sample.0.clone(), exact.into()), sample, judged("shop", SHOP_RIGHT, SHOP_WRONG)],
    );
}

#[test]
fn every_installed_name_is_declared() {
    let mut script = String::new();
    with_js(Install::new(&REGISTRY).namespace_per_dialect(), |ctx| {
        for dialect in REGISTRY.dialects() {
            // A record of the declared keys accepts neither a missing nor a further one.
            let keys = format!(
                "JSON.stringify(Object.fromEntries(Object.getOwnPropertyNames({dialect}).map((key) => [key, 0])))"
            );
            let keys: String = ctx.eval(keys).unwrap();
            script += &format!("({keys}) satisfies Record<keyof typeof {dialect}, 0>;\n");
        }
    });
    let mut programs = vec![(export("typescript", &["--namespace-per-dialect"]), script)];
    for dialect in ["awkward", "gdscript", "words", "wren"] {
        with_js(Install::new(&REGISTRY).dialect(dialect), |ctx| {
            let globals = "Object.getOwnPropertyNames(globalThis)";
            let installed: BTreeSet<_> =
                ctx.eval::<Vec<String>, _>(globals).unwrap().into_iter().collect();
            let declarations = export("typescript", &["--dialect", dialect]);
            for line in declarations.lines() {
                let declared =
                    line.strip_prefix("declare function ").or(line.strip_prefix("declare const "));
                let name = declared.and_then(|rest| rest.split(['(', ':']).next());
                assert!(name.is_none_or(|name| installed.contains(name)), "{line}");
            }
            programs.push((declarations, "// @ts-expect-error\nattack();".into()));
        });
    }
    assert_checks("names", &programs);
}

#[test]
fn a_module_exports_the_names_and_an_async_builtin_gives_a_promise() {
    let script = r#"
        import shop, { basket, deliver, till } from "app/shop";
        const sum: number = till.drawer.sum([1]) + shop.basket([]).length + basket([]).length;
        const signed: Promise<string> = deliver("tea", async (item) => item.repeat(sum));
        // @ts-expect-error
        deliver("tea", (item) => item).length;
        // @ts-expect-error
        tickets();
    "#;
    let declarations = export("typescript", &["--dialect", "shop", "--module", "app/shop"]);
    assert_checks("module", &[(declarations, script.into())]);
}

#[test]
fn several_files_work_in_one_project_and_a_module_exports_its_types() {
    let script = r#"
        import { Moment, now } from "clock";
        import { save, Options } from "disk";
        const saved: Moment = save(new Uint8Array(), { force: true });
        const options: Options = { force: saved.seconds > now().seconds };
        const named: primop.Moment = now();
        // @ts-expect-error
        const other: Moment = basket([]);
    "#;
    let module = |name| export("typescript", &["--dialect", name, "--module", name]);
    let files = [module("clock"), module("disk"), export("typescript", &["--dialect", "shop"])];
    assert_checks("project", &[(files.concat(), script.replace("Options", "OptionsArgument"))]);
}
