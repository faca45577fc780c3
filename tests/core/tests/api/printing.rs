//! An object's default text and equality keep within limits.

use primop::{Handle, Limits, List, Object, Value};
use std::cell::Cell;
use std::fmt;

thread_local!(static READS: Cell<usize> = const { Cell::new(0) });

/// Its contents are read through `Clone`, which counts.
#[derive(Object)]
#[primop(contents = Vec<Value>, display)]
struct Node(Vec<Value>);

impl Clone for Node {
    fn clone(&self) -> Self {
        READS.set(READS.get() + 1);
        Self(self.0.clone())
    }
}

impl From<Node> for Vec<Value> {
    fn from(node: Node) -> Self {
        node.0
    }
}

impl From<Vec<Value>> for Node {
    fn from(parts: Vec<Value>) -> Self {
        Self(parts)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("o")?;
        self.0
            .iter()
            .try_for_each(|part| part.to::<Handle<Self>>().unwrap().borrow().unwrap().fmt(f))
    }
}

fn node(parts: impl IntoIterator<Item: Into<Value>>) -> Object {
    Object::new(Node(parts.into_iter().map(Into::into).collect()))
}

fn tree(levels: usize) -> Object {
    (0..levels).fold(node([0; 0]), |part, _| node([part.clone(), part]))
}

fn reads<R>(work: impl FnOnce() -> R) -> (R, usize) {
    READS.set(0);
    (work(), READS.get())
}

#[test]
fn a_literal_is_whole_within_the_limits_and_an_error_past_them() {
    for object in [node(0..3), node(0..5000), tree(11), node(["x".repeat(100_000)])] {
        let whole = Value::Object(object.clone()).to_string();
        let within = |bytes| object.literal(&Limits::new().with_max_bytes(bytes));
        assert_eq!(within(whole.len()).unwrap(), whole);
        assert!(within(whole.len() - 1).unwrap_err().to_string().contains("`max_bytes`"));
    }
    let within = |items| node(0..5).literal(&Limits::new().with_max_items(items));
    assert_eq!(within(5).unwrap(), "Node(0, 1, 2, 3, 4)");
    assert_eq!(within(4).unwrap_err().to_string(), "more than 4 items (the limit `max_items`)");
}

#[test]
fn a_heavily_shared_object_is_refused_early() {
    let (text, reads) = reads(|| tree(60).literal(&Limits::new()));
    assert!(text.unwrap_err().to_string().contains("the limit"));
    assert!(reads < 2000, "{reads}");
    let error = tree(60).text(&Limits::new().with_max_bytes(100)).unwrap_err();
    assert_eq!(error.to_string(), "more than 100 bytes (the limit `max_bytes`)");
}

#[test]
fn a_cycle_is_left_out_and_a_tangle_of_them_is_refused() {
    let tangle = |count| {
        let all: Vec<_> = (0..count).map(|_| node([0; 0])).collect();
        let parts: Vec<_> = all.iter().cloned().map(Value::from).collect();
        all.iter().for_each(|it| it.borrow_mut::<Node>().unwrap().0 = parts.clone());
        let text = reads(|| all[0].literal(&Limits::new()).map_err(|error| error.to_string()));
        all.iter().for_each(|it| it.borrow_mut::<Node>().unwrap().0.clear());
        text
    };
    assert_eq!(tangle(2).0.unwrap(), "Node(..., Node(..., ...))");
    let (text, reads) = tangle(11);
    assert_eq!(text.unwrap_err(), "has too many cycles to be written out");
    assert!(reads < 100_000, "{reads}");
}

#[test]
fn comparing_costs_no_more_than_the_two_graphs_hold() {
    let ring = |count| {
        let first = node([0; 0]);
        let last = (1..count).fold(first.clone(), |next, _| node([next]));
        first.borrow_mut::<Node>().unwrap().0.push(last.into());
        first
    };
    let rings = [ring(500), ring(501)];
    let (is_equal, count) = reads(|| rings[0].equals(&rings[1], &Limits::new()).unwrap());
    assert!(is_equal && count <= 2 * 1001, "{count}");
    rings.iter().for_each(|it| it.borrow_mut::<Node>().unwrap().0.clear());

    let few = Limits::new().with_max_items(200);
    assert!(tree(60).equals(&tree(60), &few).unwrap());
    assert!(!tree(60).equals(&tree(59), &few).unwrap());
    assert!(node(0..201).equals(&node(0..201), &few).is_err());
    let long = |end: char| Value::from(format!("{}{end}", "x".repeat(1000)));
    let thrice = |it: Value| Value::from(List::from(vec![it; 3]));
    assert!(thrice(long('a')) == thrice(long('a')) && thrice(long('a')) != thrice(long('b')));
}
