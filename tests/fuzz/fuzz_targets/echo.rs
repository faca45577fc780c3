//! A small dialect for the targets that fuzz the command.

use primop::{Library, Object, Value, builtins, library};

pub const LIBRARY: Library = library![mod functions];

#[derive(Clone, Object)]
#[primop(contents)]
struct P(f64, Value);

#[derive(Clone, Object)]
#[primop(contents)]
struct R {
    a: i64,
    b: Option<Vec<P>>,
}

#[builtins]
mod functions {
    use super::*;

    #[builtin]
    const K: i64 = 1;

    #[builtin(alias = "+")]
    fn f(
        x: Value,
        #[named]
        #[default]
        _r: Option<R>,
    ) -> Value {
        x
    }
}
