use primop::{Context, Registry, Value};
use {first as _, second as _};

#[primop::builtin(name = "show")]
fn show_float(x: f64) -> f64 {
    x
}

fn main() -> primop::Result<()> {
    let registry = Registry::collect()?;
    for entry in &registry {
        println!("{} {} {entry}", entry.id(), entry.dialect());
    }
    let bad_calls: [(_, _, &[Value]); 4] = [
        ("default", "a", &[]),
        ("default", "a", &[256.into()]),
        ("coded", "show", &[vec!["x"].into()]),
        ("unnamed", "lost", &[]),
    ];
    for (dialect, name, args) in bad_calls {
        let result =
            registry.lookup(dialect, name).and_then(|it| it.call(&mut Context::new(), args));
        println!("{result:?}");
    }
    Ok(())
}
