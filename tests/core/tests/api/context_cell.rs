//! Limits, loans and the depth of callbacks belong to one VM and one run.

use primop::embed::ContextCell;
use primop::{Context, Function, Limits, Result, Shared, Value};

fn items(most: usize) -> Limits {
    Limits::new().with_max_items(most)
}

fn cell(limits: Limits) -> ContextCell {
    ContextCell::new(Context::new().with(limits).with(1_u8))
}

/// The limit that a call without state gets, both while the context is free and while it is held.
fn most_items(cell: &ContextCell) -> usize {
    let look = || cell.enter(false, |context| context.limits().max_items()).unwrap();
    let most = look();
    assert_eq!([cell.with(|_| look()).unwrap(), cell.limits().max_items()], [most; 2]);
    most
}

#[test]
fn a_call_without_state_gets_the_limits_in_force() {
    let cell = cell(items(3));
    assert_eq!(most_items(&cell), 3);
    cell.with_loan(&items(9), || {
        assert_eq!(most_items(&cell), 9);
        assert_eq!(cell.with_loan(&items(2), || most_items(&cell)).unwrap(), 2);
        assert_eq!(most_items(&cell), 9);
        #[cfg(feature = "send")]
        std::thread::scope(|all| assert_eq!(all.spawn(|| most_items(&cell)).join().unwrap(), 3));
    })
    .unwrap();
    assert_eq!(most_items(&cell), 3);
    cell.with(|context| context.insert(items(4))).unwrap();
    assert_eq!(most_items(&cell), 4);
    cell.with(|context| *context = Context::new()).unwrap();
    assert_eq!(most_items(&cell), Limits::new().max_items());
}

/// Recurses until it is refused, and tells how many levels ran.
fn levels(cell: &Shared<ContextCell>, level: fn(&ContextCell, &Function) -> Result<Value>) -> i64 {
    let inner = cell.clone();
    let script = Function::new(move |context, _| {
        inner.call_back(context, || levels(&inner, level) + 1).map(Value::Int)
    });
    level(cell, &script).map_or(0, |count| count.to().unwrap())
}

#[test]
fn callbacks_are_counted_once_whatever_context_they_run_on() {
    let cell = Shared::new(cell(Limits::new().with_max_call_depth(5)));
    let ways: [fn(&ContextCell, &Function) -> Result<Value>; 3] = [
        |cell, script| cell.with(|context| script.call(context, &[]))?,
        |cell, script| cell.enter(false, |context| script.call(context, &[]))?,
        |cell, script| script.call(&mut Context::new().with(cell.limits()), &[]),
    ];
    for way in ways.into_iter().chain(ways) {
        assert_eq!(levels(&cell, way), 5);
    }
    assert_eq!(cell.with(|_held| levels(&cell, ways[1])).unwrap(), 5);
}

#[test]
fn one_vm_never_gets_the_context_of_another() {
    let (own, other) = (cell(items(3)), ContextCell::new(Context::new().with(2_u8)));
    let look = || own.with(|it| (it.get::<u8>().copied(), it.limits().max_items())).unwrap();
    for needs_state in [true, false] {
        let both =
            |theirs: &mut Context| [own.lend(theirs, look), own.call_back(theirs, look).unwrap()];
        assert_eq!(other.enter(needs_state, both).unwrap(), [(Some(1), 3); 2]);
    }
    let back = || other.with(|it| (it.get::<u8>().copied(), other.lend(it, look))).unwrap();
    let seen = other.with(|theirs| own.call_back(theirs, back)).unwrap().unwrap();
    assert_eq!(seen, (Some(2), (Some(1), 3)));
    let mut taken = other.with(std::mem::take).unwrap();
    assert_eq!(own.lend(&mut taken, look).0, Some(2));
}

#[test]
fn the_script_of_a_call_without_state_gets_the_state_and_the_calls_loans() {
    let cell = cell(items(3));
    let look = || cell.with(|it| (it.get::<u8>().copied(), it.visit(|lent: &u16| *lent))).unwrap();
    let call = |context: &mut Context| context.with_loan(&7_u16, |it| cell.call_back(it, look));
    assert_eq!(cell.enter(false, call).unwrap().unwrap(), (Some(1), Some(7)));
    assert_eq!(look(), (Some(1), None));
}

#[test]
#[cfg(feature = "send")]
fn a_call_without_state_holds_up_no_other_thread() {
    let cell = cell(items(3));
    let elsewhere = |needs_state| {
        let call = || cell.enter(needs_state, |context| context.limits().max_items()).unwrap();
        std::thread::scope(|threads| threads.spawn(call).join().unwrap())
    };
    assert_eq!(cell.with(|_| elsewhere(false)).unwrap(), 3);
    assert_eq!(cell.enter(false, |it| cell.call_back(it, || elsewhere(true))).unwrap().unwrap(), 3);
}
