//! Here `::primop` does not exist, so any path that ignores the `crate` option fails to compile.
#![cfg(test)]
#![deny(warnings, clippy::pedantic)]

use bindings::{Choice, Context, Dialect, Object, Record, Registry, Union, builtin, builtins};

mod facade {
    pub use bindings as inner;
}

static RULES: Dialect = Dialect::new("default").with_doc("Renamed.");
bindings::dialect!(RULES);

#[derive(Object)]
#[primop(crate = bindings, contents)]
struct Thing {
    size: u8,
}

#[derive(Record)]
#[primop(crate = ::bindings)]
struct Options {
    mode: Mode,
}

#[derive(Choice)]
#[primop(crate = crate::facade::inner)]
enum Mode {
    Fast,
}

#[derive(Union)]
#[primop(crate = "bindings")]
enum Either {
    Options(Options),
    Size(u8),
}

#[builtin(crate = bindings)]
fn same(#[default(Either::Size(1))] either: Either) -> Either {
    either
}

#[builtins(crate = crate::facade::inner)]
impl Thing {
    #[builtin]
    fn new() -> Self {
        Self { size: 2 }
    }
}

/// How a crate that re-exports primop wraps it for its own users.
macro_rules! define {
    ($item:item) => {
        #[$crate::facade::inner::builtins(crate = $crate::facade::inner)]
        mod defined {
            #[builtin]
            $item
        }
    };
}

define! { const THREE: u8 = 3; }

#[test]
fn every_macro_follows_the_crate_option() {
    let by_path =
        Registry::builder().add(bindings::library![same, impl Thing, mod defined]).build();
    for registry in [Registry::collect().unwrap(), by_path.unwrap()] {
        let results =
            registry.builtins().map(|it| it.call(&mut Context::new(), &[]).unwrap().to_string());
        let thing = r#"Thing({"size": 2})"#;
        assert_eq!(results.collect::<Vec<_>>(), ["3", thing, thing, "1"]);
        assert_eq!(registry.dialect("default").unwrap().doc(), "Renamed.");
    }
}
