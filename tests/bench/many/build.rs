use std::fmt::Write;

const WORDS: [&str; 10] =
    ["get", "set", "string", "is", "vector", "to", "parse", "angle", "index", "normalize"];

fn main() {
    let mut source = String::new();
    for group in 0..10 {
        _ = writeln!(source, "#[primop::builtins(dialect = \"many\", unlinked)] mod g{group} {{");
        for index in group * 1000..(group + 1) * 1000 {
            let name = format!("{}_{}{}", WORDS[index % 10], WORDS[index / 10 % 10], index / 100);
            _ = writeln!(source, "#[builtin] fn {name}(a: i64, b: i64) -> i64 {{ a ^ b }}");
        }
        source.push_str("}\n");
    }
    let libraries: String =
        (0..10).map(|group| format!("primop::library![mod g{group}],")).collect();
    _ = writeln!(source, "pub const THOUSANDS: [primop::Library; 10] = [{libraries}];");
    let folder = std::env::var("OUT_DIR").expect("cargo sets OUT_DIR");
    std::fs::write(format!("{folder}/many.rs"), source).expect("OUT_DIR is writable");
}
