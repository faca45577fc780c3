//! Cycles through Rust objects are freed, and nothing that lives is.

use primop::{Callback, Function, Handle, Library, Object, Result, builtins, library};
use primop_python::Native;
use pyo3::prelude::*;

#[derive(Default, Object)]
pub(crate) struct Node {
    children: Vec<Handle<Node>>,
    #[primop(get, set)]
    handler: Option<Function>,
    tag: Option<Py<PyAny>>,
}

#[builtins(dialect = "shared")]
impl Node {
    #[builtin]
    fn new() -> Self {
        Self::default()
    }

    #[builtin]
    fn adopt(&mut self, child: Handle<Node>) {
        self.children.push(child);
    }

    #[builtin]
    fn child(&self, index: usize) -> Option<Handle<Node>> {
        self.children.get(index).cloned()
    }

    #[builtin]
    fn attach(&mut self, tag: Native<Py<PyAny>>) {
        self.tag = Some(tag.0);
    }

    #[builtin]
    fn detach(&mut self) {
        self.tag = None;
    }

    #[builtin]
    fn visit(&self, run: Callback<'_, ()>) -> Result<()> {
        run.call(())
    }
}

/// Borrows a node on and off without the interpreter, as a worker would.
#[primop::builtin(dialect = "shared")]
fn flicker(node: &Flickering, times: u32) {
    let work = || {
        for _ in 0..times {
            let _held = node.0.borrow_mut();
            std::thread::yield_now();
        }
    };
    Python::attach(|py| py.detach(work));
}

#[derive(Object)]
struct Flickering(Handle<Node>);

#[primop::builtin(dialect = "shared")]
fn flickering(handler: Function) -> Flickering {
    Flickering(Handle::new(Node { handler: Some(handler), ..Node::default() }))
}

pub(crate) const LIBRARY: Library = library![impl Node, flicker, flickering];

#[test]
fn cycles_through_several_objects_are_freed() {
    let script = r#"
        class Named(Node): pass
        def by_handler():
            parent, child, t = Node(), Node(), token()
            parent.adopt(child); child.handler = lambda: (parent, child, t)
        def by_attribute():
            parent, child = Node(), Named()
            parent.adopt(child); child.parent, child.token = parent, token()
        def by_handles():
            a, b, t = Node(), Node(), token()
            a.adopt(b); b.adopt(a); a.handler = lambda: t
        def by_both():
            a, b, t = Named(), Node(), token()
            a.adopt(b); b.adopt(a); b.handler = lambda: (a, b, t)
        def by_itself():
            a, t = Node(), token()
            a.adopt(a); a.handler = functools.partial(a.visit, t)
        for make in (by_handler, by_attribute, by_handles, by_both, by_itself):
            make(); collect(); collect()
            assert live_tokens() == 0, make.__name__
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn a_live_parent_keeps_all_that_its_children_have() {
    let script = r#"
        class Named(Node): pass
        def build():
            root, middle, leaf = Node(), Named(), Node()
            middle.name, leaf.handler = "middle", lambda: (middle, leaf)[0].name
            root.adopt(middle); middle.adopt(leaf)
            return root
        root = build(); collect()
        assert root.child(0).child(0).handler() == root.child(0).name == "middle"
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn a_finalizer_may_rescue_a_kept_function() {
    let script = r#"
        class Rescuer:
            def __del__(self): on_knock(self.parent.child(0).handler)
        def build():
            parent, child, rescuer, numbers = Node(), Node(), Rescuer(), [5]
            parent.adopt(child); child.handler = lambda n: n + numbers[0]
            rescuer.parent, rescuer.ring = parent, (rescuer, child)
        build(); collect()
        assert knock(1) == [6]
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn another_thread_cannot_make_a_live_function_look_like_garbage() {
    let script = r#"
        finalized = []
        class Handler:
            def __call__(self): pass
            def __del__(self): finalized.append(1)
        held, done = flickering(Handler()), threading.Event()
        def work():
            while not done.is_set(): flicker(held, 1000)
        thread = threading.Thread(target=work); thread.start()
        try:
            for _ in range(40): gc.collect()
        finally: done.set(); thread.join()
        assert not finalized
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn what_a_builtin_lets_go_of_is_released_at_once() {
    // On a thread of Python's own, PyO3 does not know that it is attached.
    let script = r#"
        class Tag:
            def __call__(self): raise KeyError(self)
        def work():
            node = Node()
            uses = [copied, succeeds, lambda it: (node.attach(it), node.detach()), lambda it: Node().attach(it)]
            for use in uses:
                tag = Tag(); watch = weakref.ref(tag)
                use(tag); del tag
                seen.append(watch())
        seen, thread = [], threading.Thread(target=work)
        thread.start(); thread.join()
        assert seen == [None] * 4, seen
    "#;
    crate::run(LIBRARY, script);
}
