//! What each further builtin adds to a release build: programs of 1 and of 1,001 builtins, written
//! for primop and for Rhai's `#[export_module]`, are built in turn.

use crate::project::Project;
use primop_bench_shared::{Report, digits, quartiles};
use std::io;

pub const BUILD_COST: Report = Report { name: "builds", builds: true, print };

const COUNT: usize = 1000;
const ROUNDS: usize = 5;

/// The functions differ, so that the compiler cannot merge them.
fn functions(count: usize, attribute: &str) -> String {
    let function = |n: usize| {
        let rest = match n % 4 {
            0 => format!(
                "(value: i64, min: i64, max: i64) -> i64 {{ (value ^ {n}).max(min).min(max) }}"
            ),
            1 => format!("(x: f64, y: f64) -> f64 {{ x * {n}.5 + y }}"),
            2 => format!("(text: &str, extra: i64) -> i64 {{ (text.len() as i64 ^ extra) & {n} }}"),
            _ => format!("(x: i64) -> bool {{ x > {n} }}"),
        };
        format!("/// Computes the value number {n}.\n{attribute} pub fn function_{n}{rest}\n")
    };
    (0..count).map(function).collect()
}

fn with_primop(count: usize) -> String {
    let main = r#"fn main() {
        let name = std::env::args().nth(1).unwrap();
        let registry = primop::Registry::collect().unwrap();
        let args = [5, 0, 9].map(primop::Value::from);
        let builtin = registry.lookup("default", &name).unwrap();
        print!("{}", builtin.call(&mut primop::Context::new(), &args).unwrap());
    }"#;
    format!("{}{main}", functions(count, "#[primop::builtin]"))
}

fn with_rhai(count: usize) -> String {
    let main = r#"fn main() {
        let name = std::env::args().nth(1).unwrap();
        let mut engine = rhai::Engine::new_raw();
        engine.register_global_module(rhai::exported_module!(functions).into());
        print!("{}", engine.eval::<i64>(&format!("{name}(5, 0, 9)")).unwrap());
    }"#;
    format!(
        "use rhai::plugin::*;\n#[export_module] mod functions {{ {} }}\n{main}",
        functions(count, "")
    )
}

fn cost_of_each(project: &Project, source: fn(usize) -> String) -> io::Result<[f64; 2]> {
    let (few, many) = (project.build(&source(1), "5")?, project.build(&source(COUNT + 1), "5")?);
    Ok([0, 1].map(|measure| (many[measure] - few[measure]) / COUNT as f64))
}

fn print() -> io::Result<()> {
    let project = Project::new()?;
    // The first build also compiles the dependencies.
    project.build(&with_primop(1), "5")?;
    let round = |_| Ok([cost_of_each(&project, with_primop)?, cost_of_each(&project, with_rhai)?]);
    let rounds = (0..ROUNDS).map(round).collect::<io::Result<Vec<_>>>()?;
    println!("| for each builtin | beside | cost | ratio (quartiles) |");
    println!("| --- | --- | --- | --- |");
    for (measure, name) in ["milliseconds to build", "stripped bytes"].into_iter().enumerate() {
        let [ours, peer] =
            [0, 1].map(|side| quartiles(rounds.iter().map(|it| it[side][measure]).collect())[1]);
        let ratios =
            quartiles(rounds.iter().map(|[ours, peer]| ours[measure] / peer[measure]).collect());
        let [low, ratio, high] = ratios.map(digits);
        println!(
            "| {name} | Rhai's `#[export_module]` | {ours:.1} / {peer:.1} | {ratio} ({low} to {high}) |"
        );
    }
    Ok(())
}
