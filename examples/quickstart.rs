//! Define a builtin, list the registry and call it.

use primop::{Context, Registry, Value, builtin};

/// Wraps `value` into the range from `min` up to `max`.
#[builtin(name = "wrapi", dialect = "gdscript")]
fn wrap_int(value: i64, min: i64, max: i64) -> i64 {
    if min == max { min } else { min + (value - min).rem_euclid(max - min) }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let registry = Registry::collect()?; // all that is linked, sorted; a clash is an error
    for entry in registry.iter() {
        println!("{} {}: {} {}", entry.dialect(), entry.name(), entry.signature(), entry.doc());
    }
    let wrapi = registry.lookup("gdscript", "wrapi")?; // a Copy handle; look up once, call often
    let mut context = Context::new();
    let args = [Value::from(-6), Value::from(-5), Value::from(-1)];
    println!("{}", wrapi.call(&mut context, &args)?); // -2
    Ok(())
}
