//! What scripts have linked in a cycle is freed with their engine.

use crate::engine;
use primop::{Function, Handle, Object, builtins, library};
use primop_rhai::with_context;
use rhai::{Dynamic, Engine};
use std::sync::Arc;

#[derive(Object)]
struct Button {
    #[primop(set)]
    next: Option<Handle<Button>>,
    #[primop(set)]
    on_click: Option<Function>,
    _witness: Arc<()>,
}

#[builtins(dialect = "lifetimes")]
impl Button {
    #[builtin]
    fn make(#[state] witness: &Arc<()>) -> Self {
        Self { next: None, on_click: None, _witness: witness.clone() }
    }

    #[builtin(getter)]
    fn is_linked(&self) -> bool {
        self.next.is_some() || self.on_click.is_some()
    }
}

fn new(witness: &Arc<()>) -> Engine {
    let engine = engine(library![impl Button]);
    with_context(&engine, |context| context.insert(witness.clone())).unwrap();
    engine
}

#[test]
fn cycles_of_handles_and_of_closures_end_with_the_engine() {
    for script in [
        "let a = Button::make(); let b = Button::make(); a.next = b; b.next = a;",
        "let a = Button::make(); let same = a; let f = || same.is_linked; a.on_click = f;",
        "const A = Button::make(); fn f() { global::A.is_linked } let a = A; a.on_click = f;",
    ] {
        let witness = Arc::new(());
        new(&witness).run(script).unwrap();
        assert_eq!(Arc::strong_count(&witness), 1, "{script}");
    }
}

#[test]
fn or_with_the_last_value_that_outlives_it() {
    let witness = Arc::new(());
    let button: Dynamic =
        new(&witness).eval("let a = Button::make(); let b = a; a.next = b; a").unwrap();
    assert_eq!(Arc::strong_count(&witness), 2);
    drop(button);
    assert_eq!(Arc::strong_count(&witness), 1);
}
