//! What a collector sees in an object.

use primop::{Function, Handle, List, Map, Object, Value};
use std::collections::HashMap;

#[derive(Default, Object)]
struct Button {
    label: String,
    on_click: Option<Function>,
    by_name: HashMap<String, Vec<(u8, Function)>>,
    data: Value,
    next: Option<Handle<Button>>,
}

#[derive(Object)]
enum Task {
    Done,
    Waiting { _since: std::ops::Range<u8>, then: Function },
}

#[derive(Object)]
#[repr(C, packed)]
struct Packed(u8, u32);

fn function() -> Function {
    Function::new(|_, _| Ok(Value::Nil))
}

/// How many things it owns, and how many it leads to.
fn counts(object: &Object) -> (usize, usize) {
    let (mut owned, mut kept) = (0, 0);
    object.for_each_owned(|_| owned += 1);
    object.for_each_kept(|_| kept += 1).unwrap();
    (owned, kept)
}

#[test]
fn fields_of_any_depth_are_found() {
    let data = Map::from_iter([(function(), List::from_iter([function()]))]).into();
    let button = Object::new(Button {
        on_click: Some(function()),
        by_name: HashMap::from([("a".into(), vec![(1, function())])]),
        data,
        next: Some(Handle::new(Button { on_click: Some(function()), ..Button::default() })),
        ..Button::default()
    });
    assert_eq!(counts(&button), (6, 6));
    let waiting = Task::Waiting { _since: 0..1, then: function() };
    assert_eq!([counts(&Object::new(waiting)), counts(&Object::new(Task::Done))], [(1, 1), (0, 0)]);
    assert!(button.class().keeps_values() && !Object::new(Packed(1, 2)).class().keeps_values());
}

#[test]
fn what_is_shared_is_owned_only_with_all_its_references() {
    let shared = function();
    let on_click = Some(shared.clone());
    let button = Object::new(Button { on_click, data: shared.clone().into(), ..Button::default() });
    assert_eq!(counts(&button), (0, 1));
    drop(shared);
    assert_eq!(counts(&button), (1, 1));
    let _other = button.clone();
    assert_eq!(counts(&button), (0, 1));
}

#[test]
fn cycles_and_long_chains_end() {
    let first = Handle::<Button>::default();
    let link = |next, _| Handle::new(Button { next: Some(next), ..Button::default() });
    let last = (0..50_000).fold(first.clone(), link);
    assert_eq!(counts(last.as_object()), (49_999, 50_000));
    first.borrow_mut().unwrap().next = Some(last.clone());
    assert_eq!(counts(last.as_object()), (0, 50_000));
    first.borrow_mut().unwrap().next = None;
}

#[test]
fn an_object_that_is_being_changed_or_is_used_up_shows_nothing() {
    let button = Handle::new(Button { on_click: Some(function()), ..Button::default() });
    let guard = button.borrow_mut().unwrap();
    button.as_object().for_each_owned(|_| panic!());
    assert!(button.as_object().for_each_kept(|_| panic!()).is_err());
    drop(guard);
    let _taken = button.take().unwrap();
    assert_eq!(counts(button.as_object()), (0, 0));
}
