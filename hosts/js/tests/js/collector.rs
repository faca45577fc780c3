//! Cycles through Rust objects, and what scripts add to those objects.

use crate::{context, holds, show};
use primop::{
    Function, Handle, Locked, Object, Shared, Trace, Tracer, Value, WeakObject, builtins, library,
};
use primop_js::with_context;
use rquickjs::Context;

/// Each node holds a clone, and counts in it how often it is traced.
#[derive(Clone, Default)]
struct Census(Shared<Locked<usize>>);

impl Census {
    fn nodes(&self) -> usize {
        // This one and the context's.
        Shared::strong_count(&self.0).saturating_sub(2)
    }
}

impl Trace for Census {
    fn trace(&self, _: &mut Tracer) {
        *self.0.borrow_mut() += 1;
    }
}

#[derive(Object)]
struct Node {
    children: Vec<Handle<Node>>,
    kept: Vec<Value>,
    _census: Census,
}

#[builtins(dialect = "collector")]
impl Node {
    #[builtin]
    fn with(#[state] census: &Census, #[default] children: usize) -> Self {
        let children = (0..children).map(|_| Handle::new(Self::with(census, 0))).collect();
        Self { children, kept: Vec::new(), _census: census.clone() }
    }

    #[builtin]
    fn adopt(&mut self, child: Handle<Node>) {
        self.children.push(child);
    }

    #[builtin]
    fn child(&self) -> Option<Handle<Node>> {
        self.children.last().cloned()
    }

    #[builtin]
    fn disown(&mut self) -> Option<Handle<Node>> {
        self.children.pop()
    }

    #[builtin]
    fn hold(&mut self, value: Value) {
        self.kept.push(value);
    }

    #[builtin]
    fn held(&self) -> Option<Value> {
        self.kept.last().cloned()
    }
}

/// Calls its function and drops it when it is traced.
#[derive(Object)]
struct Restless(Locked<Option<Function>>, Shared<Locked<Vec<bool>>>);

impl Trace for Restless {
    fn trace(&self, _: &mut Tracer) {
        let Some(function) = self.0.borrow_mut().take() else { return };
        self.1.borrow_mut().push(function.call(&mut primop::Context::new(), &[]).is_ok());
    }
}

#[derive(Default)]
struct Cache(Option<WeakObject>);

#[builtins(dialect = "collector")]
mod own {
    use super::*;

    #[builtin]
    fn restless(#[state] log: &Shared<Locked<Vec<bool>>>, function: Function) -> Restless {
        Restless(Locked::new(Some(function)), log.clone())
    }

    #[builtin]
    fn remember(#[state] cache: &mut Cache, object: Object) {
        cache.0 = Some(object.downgrade());
    }

    #[builtin]
    fn revive(#[state] cache: &Cache, parent: &mut Node) {
        parent.kept.extend(cache.0.as_ref().and_then(WeakObject::upgrade).map(Value::Object));
    }
}

fn new() -> (Context, Census) {
    let (js, census) = (context(library![mod own, impl Node]), Census::default());
    js.with(|ctx| with_context(&ctx, |context| context.insert(census.clone()))).unwrap();
    (js, census)
}

fn collect(js: &Context) {
    for _ in 0..2 {
        js.runtime().run_gc();
        // With `send`, values that Rust has let go are freed when a builtin returns.
        show(js, "nothing()");
    }
}

const FAMILY: &str = "const parent = Node.with(), child = Node.with()";

const LINKS: [&str; 7] = [
    "child.up = parent; parent.adopt(child)",
    "parent.adopt(child); child.up = parent",
    "parent.adopt(child); child.hold(() => parent)",
    "parent.adopt(child); child.hold(() => [parent, child])",
    "parent.adopt(child); child.hold(Promise.resolve(parent))",
    "const middle = Node.with(); parent.adopt(middle); middle.adopt(child); child.up = parent",
    "parent.adopt(child); child.up = parent; parent.down = child; parent.hold(() => child)",
];

#[test]
fn a_child_that_points_back_at_its_parent_is_collected() {
    for link in LINKS {
        let (js, census) = new();
        show(&js, &format!("for (let i = 0; i < 20; i++) {{ {FAMILY}; {link} }} 0"));
        collect(&js);
        assert_eq!(census.nodes(), 0, "{link}");
    }
}

#[test]
fn such_a_cycle_stays_whole_while_either_end_is_held() {
    let claims = [
        ("child.up = parent; it = parent", "it.child().up === it"),
        ("child.up = parent; it = child", "it.up.child() === it"),
        ("child.hold(() => [parent, child]); it = parent", "it.child().held()()[0] === it"),
        ("child.hold(() => [parent, child]); it = child", "it.held()()[0].child() === it"),
        ("child.hold(() => 7); child.n = 1; parent.me = parent; it = child", "it.held()() === 7"),
        (
            "child.up = parent; it = Node.with(); it.adopt(child)",
            "it.child().up.child() === it.child()",
        ),
    ];
    for (link, claim) in claims {
        let (js, census) = new();
        show(&js, &format!("var it; {FAMILY}; parent.adopt(child); {link}; 0"));
        collect(&js);
        holds(&js, "", &[claim]);
        drop(js);
        assert_eq!(Shared::strong_count(&census.0), 1, "{link}");
    }
}

#[test]
fn a_cycle_of_handles_ends_with_its_context() {
    for extra in ["", "child.n = 1", "child.hold(() => parent)", "globalThis.it = child"] {
        let (js, census) = new();
        show(&js, &format!("{FAMILY}; parent.adopt(child); child.adopt(parent); {extra}; 0"));
        drop(js);
        assert_eq!(Shared::strong_count(&census.0), 1, "{extra}");
    }
}

#[test]
fn collections_do_not_each_walk_what_only_rust_holds() {
    const NODES: usize = 20_000;
    let (js, census) = new();
    show(&js, &format!("globalThis.world = Node.with({NODES}); world.hold(() => world); 0"));
    (0..100).for_each(|_| js.runtime().run_gc());
    assert!(*census.0.borrow() < 5 * NODES, "{} nodes were traced", census.0.borrow());
    holds(&js, "", &["world.held()() === world"]);
}

#[test]
fn whatever_a_script_adds_to_an_object_lasts() {
    let changes = [
        "it.n = 1",
        "Object.defineProperty(it, 'n', {value: 1})",
        "Object.defineProperty(it, 'n', {get: () => 1})",
        "Object.assign(it, {n: 1})",
        "Reflect.set({}, 'n', 1, it)",
        "new (class extends (function () { return it }) { n = 1 })()",
    ];
    let scripts = changes.into_iter().flat_map(|change| {
        [format!("{change}; parent.adopt(it)"), format!("parent.adopt(it); {change}")]
    });
    let subclass = "Object.setPrototypeOf(it, {__proto__: it.__proto__, n: 1}); parent.adopt(it)";
    let (js, _census) = new();
    for script in scripts.chain([subclass.into()]) {
        show(&js, &format!("var parent = Node.with(); const it = Node.with(); {script}; 0"));
        collect(&js);
        assert_eq!(show(&js, "parent.child().n"), "1", "{script}");
    }
    show(&js, "const it = Node.with(); it.n = 2; remember(it); revive(parent)");
    collect(&js);
    assert_eq!(show(&js, "parent.held().n"), "2");
}

#[test]
fn a_changed_object_that_rust_gives_back_needs_no_collection() {
    let (js, census) = new();
    show(&js, &format!("{FAMILY}; child.n = 1; parent.adopt(child); parent.disown().n"));
    assert_eq!(census.nodes(), 0);
}

#[test]
fn tracing_cannot_run_a_script_or_free_a_value() {
    let ((js, _census), log) = (new(), Shared::new(Locked::new(Vec::<bool>::new())));
    js.with(|ctx| with_context(&ctx, |context| context.insert(log.clone()))).unwrap();
    let script = "const it = restless(() => [{}].length); invoke(() => { gc(); gc(); return 1 })";
    assert_eq!(show(&js, script), "1");
    assert_eq!(*log.borrow(), [false]);
}
