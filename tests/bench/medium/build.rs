use std::fmt::Write;

/// The name of a table, the parameters and result of its functions, and their body.
const SHAPES: [(&str, &str, &str); 4] = [
    ("INTS", "(value: i64, min: i64, max: i64) -> i64", "(value ^ N).max(min).min(max)"),
    ("FLOATS", "(x: f64, y: f64) -> f64", "x * N as f64 + y"),
    ("TEXTS", "(text: &str, extra: i64) -> i64", "text.len() as i64 + extra + N"),
    ("TESTS", "(x: i64) -> bool", "x > N"),
];
const EACH: usize = 128;

fn main() {
    let (mut functions, mut tables) = (String::new(), String::new());
    for (table, signature, body) in SHAPES {
        _ = writeln!(tables, "pub static {table}: Table<fn{signature}> = [");
        for index in 0..EACH {
            let name = format!("{}_{index}", table.to_lowercase());
            let body = format!("const N: i64 = {index}; {body}");
            _ = writeln!(functions, "#[builtin] pub fn {name}{signature} {{ {body} }}");
            _ = writeln!(tables, "({name:?}, api::{name}),");
        }
        tables.push_str("];\n");
    }
    let source = format!(
        "#[primop::builtins(unlinked)] mod api {{\n{functions}}}\n\
         type Table<F> = [(&'static str, F); {EACH}];\n{tables}"
    );
    let folder = std::env::var("OUT_DIR").expect("cargo sets OUT_DIR");
    std::fs::write(format!("{folder}/medium.rs"), source).expect("OUT_DIR is writable");
}
