//! The builtins that scripts call in the benchmarks of Rhai and JavaScript.

use primop::{ListView, Object, Registry, builtin, builtins, library};

#[builtin(dialect = "scripted")]
pub fn lerp(from: f64, to: f64, weight: f64) -> f64 {
    from + (to - from) * weight
}

#[builtin(dialect = "scripted")]
pub fn trimmed(text: &str) -> &str {
    text.trim()
}

#[builtin(dialect = "scripted")]
fn first(list: ListView<'_>) -> primop::Result<i64> {
    list.get(0)
}

#[derive(Clone, Object)]
#[primop(contents)]
pub struct Point(pub f64, pub f64);

#[builtins(dialect = "scripted")]
impl Point {
    #[builtin]
    pub fn dot(&self, other: &Self) -> f64 {
        self.0 * other.0 + self.1 * other.1
    }
}

pub fn registry() -> Registry {
    let library = library![crate::calls::wrapi, lerp, trimmed, first, impl Point];
    Registry::builder().add(library).build().unwrap()
}
