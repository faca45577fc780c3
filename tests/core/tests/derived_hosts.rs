//! `#[derive(Host)]`, and builtins that take and return the VM's own values.

use primop::host::{Interpreter, Own, OwnRef};
use primop::{
    Callback, Context, Error, ErrorKind, Function, Host, KeptCallback, ListView, MapView,
};
use primop::{Object, Record, Registry, Rest, Result, Scope, Type, Value, builtin};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::net::Ipv4Addr;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

#[derive(Clone, Debug, PartialEq, Host)]
#[primop(vm = Machine)]
enum Val {
    #[primop(nil)]
    Nil,
    Bool(bool),
    Small(i8),
    Int(i64),
    Float(f64),
    Str(Rc<str>),
    Bytes(Vec<u8>),
    List(Rc<RefCell<Vec<Val>>>),
    Tuple(Rc<[Self]>),
    Map(Rc<BTreeMap<String, Val>>),
    Native(Function),
    #[primop(function = apply)]
    Closure(Rc<Closure>),
    #[primop(own)]
    Date(Date),
    #[primop(own, name = "span")]
    Span(Rc<Span>),
    #[primop(own, foreign)]
    Thread(ThreadId),
    #[primop(own, foreign)]
    Address(Ipv4Addr),
    #[primop(opaque)]
    Pair {
        head: i64,
        tail: i64,
    },
}

#[derive(Clone, Debug, PartialEq)]
struct Date(i64);

/// It is not `Clone`.
#[derive(Debug, PartialEq)]
struct Span(i64);

#[derive(Debug, PartialEq)]
enum Closure {
    Last,
    IsNil,
    Clear(Val),
}

#[derive(Default)]
struct Machine {
    calls: usize,
}

fn apply(machine: &mut Machine, _: &mut Context, closure: &Closure, args: &[Val]) -> Result<Val> {
    machine.calls += 1;
    match closure {
        Closure::Last => args.last().cloned().ok_or_else(|| Error::value("no arguments")),
        Closure::IsNil => Ok(Val::Bool(args[0] == Val::Nil)),
        Closure::Clear(Val::List(items)) => Ok(Val::Int(items.take().len() as i64)),
        Closure::Clear(other) => Ok(other.clone()),
    }
}

fn list(items: impl IntoIterator<Item = Val>) -> Val {
    Val::List(Rc::new(RefCell::new(items.into_iter().collect())))
}

fn closure(closure: Closure) -> Val {
    Val::Closure(closure.into())
}

fn call_on<V: Host>(vm: &mut V::Vm, name: &str, args: &[V]) -> Result<V> {
    Registry::collect()?.lookup("default", name)?.call_with(vm, &mut Context::new(), args)
}

fn call(name: &str, args: &[Val]) -> Result<Val> {
    call_on(&mut Machine::default(), name, args)
}

fn address<T: ?Sized>(value: &T) -> usize {
    std::ptr::from_ref(value).addr()
}

#[builtin]
fn place_of(value: &Val) -> usize {
    address(value)
}

#[builtin]
fn first_set(values: Rest<&Val>) -> Option<&Val> {
    values.into_iter().find(|value| **value != Val::Nil)
}

#[builtin]
fn both(a: Val, #[default(Val::Small(7))] b: Val) -> Vec<Val> {
    vec![a, b]
}

#[test]
fn a_value_is_lent_where_it_lies_and_comes_back_unchanged() {
    let args = [Val::Nil, Val::Pair { head: 1, tail: 2 }];
    assert_eq!(call("place_of", &args[1..]).unwrap(), Val::Int(address(&args[1]) as i64));
    assert_eq!(call("first_set", &args).unwrap(), args[1]);
    assert_eq!(call("first_set", &args[..1]).unwrap(), Val::Nil);
    assert_eq!(call("both", &[Val::Small(1)]).unwrap(), list([Val::Small(1), Val::Small(7)]));
}

#[test]
fn another_host_gets_an_error_that_names_the_vm() {
    let error = call_on(&mut (), "place_of", &[Value::from(1)]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert!(error.to_string().contains("`Val`"), "{error}");
    for name in ["epoch", "nothing", "items_at"] {
        let args = if name == "items_at" { vec![Value::from(vec![1])] } else { vec![] };
        assert_eq!(call_on(&mut (), name, &args).unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

#[builtin]
fn nothing() -> Val {
    Val::Nil
}

#[builtin]
fn items_at(items: &[Val]) -> usize {
    address(items)
}

#[builtin]
fn entries_at(entries: &BTreeMap<String, Val>) -> usize {
    address(entries)
}

#[test]
fn collections_are_lent_where_they_lie() {
    let cell = Rc::new(RefCell::new(vec![Val::Nil]));
    let at = Val::Int(address(&cell.borrow()[..]) as i64);
    assert_eq!(call("items_at", &[Val::List(cell.clone())]).unwrap(), at);
    assert!(cell.try_borrow_mut().is_ok());
    let tuple: Rc<[Val]> = [Val::Nil].into();
    assert_eq!(
        call("items_at", &[Val::Tuple(tuple.clone())]).unwrap(),
        Val::Int(address(&*tuple) as i64)
    );
    let map = Rc::new(BTreeMap::new());
    assert_eq!(
        call("entries_at", &[Val::Map(map.clone())]).unwrap(),
        Val::Int(address(&*map) as i64)
    );
    let error = call("items_at", &[Val::Int(1)]).unwrap_err();
    assert_eq!(error.to_string(), "items_at: argument 1 (items) must be list, not int");
}

#[builtin]
fn map_all(items: &[Val], f: Callback<'_, (&Val,), Val>) -> Result<Vec<Val>> {
    items.iter().map(|item| f.call((item,))).collect()
}

#[builtin]
fn keep_if<'a>(items: &'a [Val], test: Callback<'_, (&Val,), bool>) -> Result<Vec<&'a Val>> {
    items.iter().filter_map(|it| test.call((it,)).map(|is| is.then_some(it)).transpose()).collect()
}

#[builtin]
fn fold_all(items: Vec<Val>, f: Callback<'_, (Val, Val), Val>) -> Result<Val> {
    items.into_iter().try_fold(Val::Nil, |all, item| f.call((all, item)))
}

#[builtin]
fn extend(target: &Val, items: &[Val]) {
    if let Val::List(target) = target {
        target.borrow_mut().extend_from_slice(items);
    }
}

#[test]
fn callbacks_take_and_give_own_values() {
    let items = list([Val::Small(1), Val::Nil, Val::Date(Date(3))]);
    let with = |name, f| call(name, &[items.clone(), closure(f)]).unwrap();
    assert_eq!(with("map_all", Closure::Last), items);
    assert_eq!(with("keep_if", Closure::IsNil), list([Val::Nil]));
    assert_eq!(with("fold_all", Closure::Last), Val::Date(Date(3)));
}

#[test]
fn a_list_that_the_builtin_can_reach_in_another_way_is_not_locked() {
    let items = list([Val::Nil, Val::Nil]);
    call("extend", &[items.clone(), items.clone()]).unwrap();
    let cleared = call("map_all", &[items.clone(), closure(Closure::Clear(items))]).unwrap();
    assert_eq!(cleared, list([4, 0, 0, 0].map(Val::Int)));
}

#[builtin]
fn epoch() -> Date {
    Date(0)
}

#[builtin(method, name = "days")]
fn days_of_date(date: Date) -> i64 {
    date.0
}

#[builtin(method, name = "days")]
fn days_of_span(span: &Span) -> Span {
    Span(span.0 / 24)
}

#[builtin(foreign, name = "days")]
fn days_of_thread(thread: &ThreadId) -> Option<ThreadId> {
    Some(*thread)
}

#[builtin(name = "days")]
fn days_of_address(address: OwnRef<'_, Ipv4Addr>) -> Own<Ipv4Addr> {
    Own(!*address)
}

#[derive(Clone, Host)]
enum Document {
    #[primop(own)]
    Page(Rc<Page>),
}

#[derive(Clone)]
struct Page(usize);

#[builtin]
fn later_page<'a>(a: &'a Page, b: &'a Page) -> &'a Page {
    if a.0 > b.0 { a } else { b }
}

#[test]
fn a_borrow_of_an_own_argument_gives_that_very_value_back() {
    let pages = [1, 2].map(|number| Document::Page(Page(number).into()));
    assert_eq!(call_on(&mut (), "later_page", &pages).unwrap().identity(), pages[1].identity());
}

#[test]
fn own_types_pick_their_overloads() {
    let thread = Val::Thread(std::thread::current().id());
    assert_eq!(call("days", &[call("epoch", &[]).unwrap()]).unwrap(), Val::Int(0));
    assert_eq!(
        call("span.days", &[Val::Span(Span(48).into())]).unwrap(),
        Val::Span(Span(2).into())
    );
    assert_eq!(call("days", std::slice::from_ref(&thread)).unwrap(), thread);
    let address = call("days", &[Val::Address(Ipv4Addr::UNSPECIFIED)]).unwrap();
    assert_eq!(address, Val::Address(Ipv4Addr::BROADCAST));
    let error = call("Date.days", &[Val::Span(Span(1).into())]).unwrap_err();
    assert_eq!(error.to_string(), "Date.days: argument 1 (date) must be Date, not span");
    let registry = Registry::collect().unwrap();
    let days = registry.lookup("default", "days").unwrap();
    assert_eq!(days.resolve(&[Type::of::<&Date>()]).unwrap().returns(), Type::INT);
}

#[builtin]
fn stamp(#[state] machine: &mut Machine, value: &Val) -> (Val, Vec<Date>, Vec<Val>) {
    machine.calls += 1;
    (value.clone(), vec![Date(machine.calls as i64)], vec![value.clone()])
}

#[test]
fn a_builtin_that_holds_the_vm_returns_own_values() {
    let pair = Val::Pair { head: 1, tail: 2 };
    let expected = list([pair.clone(), list([Val::Date(Date(1))]), list([pair.clone()])]);
    assert_eq!(call("stamp", &[pair]).unwrap(), expected);
}

#[derive(Record)]
struct Point {
    x: f64,
    tags: Vec<String>,
}

#[builtin]
fn moved(point: Point) -> Point {
    Point { x: point.x + 1.0, ..point }
}

#[builtin]
fn rotate(items: ListView<'_>) -> Result<()> {
    items.push(items.remove(0)?)
}

#[builtin]
fn tally(counts: MapView<'_>, word: &str) -> Result<()> {
    counts.insert(word, counts.get::<i64>(word)?.unwrap_or(0) + 1)
}

#[builtin]
fn echo(value: Value) -> Value {
    value
}

#[test]
fn ordinary_builtins_run_on_a_derived_host() {
    let point = |x| {
        let tags = list([Val::Str("a".into())]);
        Val::Map(Rc::new([("x".into(), x), ("tags".into(), tags)].into()))
    };
    assert_eq!(call("moved", &[point(Val::Small(1))]).unwrap(), point(Val::Float(2.0)));
    let items = list([Val::Bytes(vec![1]), Val::Bool(true)]);
    call("rotate", std::slice::from_ref(&items)).unwrap();
    assert_eq!(items, list([Val::Bool(true), Val::Bytes(vec![1])]));
    assert_eq!(call("echo", &[Val::Small(1)]).unwrap(), Val::Int(1));
    let error = call("tally", &[point(Val::Nil), Val::Str("a".into())]).unwrap_err();
    assert_eq!(error.to_string(), "tally: this host cannot change a map");
}

#[builtin]
fn later(#[state] scope: Scope<'_>, f: KeptCallback<(i64,), i64>) -> Result<i64> {
    f.call(scope, (4,))
}

#[test]
fn functions_can_be_kept() {
    let doubled = Function::new(|_, args| Ok(Value::from(args[0].to::<i64>()? * 2)));
    assert_eq!(call("later", &[Val::Native(doubled.clone())]).unwrap(), Val::Int(8));
    assert_eq!(call("echo", &[Val::Native(doubled.clone())]).unwrap(), Val::Native(doubled));
    // With `send`, a function that is kept must be `Send`, which an `Rc` is not.
    let kept = call("later", &[closure(Closure::Last)]).map_err(|error| error.kind());
    assert_eq!(
        kept,
        if cfg!(feature = "send") { Err(ErrorKind::Unsupported) } else { Ok(Val::Int(4)) }
    );
}

/// A host of floats only, behind a pointer, whose interpreter has a lifetime.
#[derive(Debug, Host)]
#[primop(vm = Walker<'_>)]
enum Node {
    Number(f64),
    Text(String),
    Object(Object),
    Array(Vec<Arc<Node>>),
    Table(Mutex<HashMap<Arc<str>, Arc<Self>>>),
    #[primop(function = walk)]
    Source,
}

struct Walker<'a>(&'a str);

fn walk(walker: &mut Walker<'_>, _: &mut Context, _: &Node, _: &[Arc<Node>]) -> Result<Arc<Node>> {
    Ok(Node::Text(walker.0.into()).into())
}

#[derive(Object)]
struct Counter(u8);

#[builtin]
fn counter() -> Counter {
    Counter(3)
}

#[builtin]
fn count(counter: &Counter) -> u8 {
    counter.0
}

#[builtin]
fn wrapped(node: &Arc<Node>, inner: &Node) -> Vec<Arc<Node>> {
    vec![node.clone(), Node::Number(f64::from(std::ptr::eq(&**node, inner))).into()]
}

#[builtin]
fn source(#[state] scope: Scope<'_>, f: Callback<'_, (), String>) -> Result<String> {
    Ok(f.call(())? + &scope.with_vm::<Node, _>(|walker| walker.0.to_uppercase())?)
}

#[test]
fn a_host_may_be_a_pointer_to_the_enum() {
    let text = String::from("ab");
    let call = |name, args: &[Arc<Node>]| {
        call_on(Walker(&text).as_vm(), name, args).map(|node| format!("{node:?}"))
    };
    #[allow(clippy::arc_with_non_send_sync, reason = "it tests a host behind an `Arc`")]
    let one = Arc::new(Node::Number(1.0));
    assert_eq!(call("wrapped", &[one.clone(), one]).unwrap(), "Array([Number(1.0), Number(1.0)])");
    assert_eq!(call("source", &[Node::Source.into()]).unwrap(), r#"Text("abAB")"#);
    let counter: Arc<Node> = call_on(Walker("").as_vm(), "counter", &[]).unwrap();
    assert_eq!(call("count", &[counter]).unwrap(), "Number(3.0)");
    // The count is stored, though this host has no nil for the result.
    let args = [Node::Table(Mutex::default()), Node::Text("a".into())].map(Arc::new);
    assert_eq!(call("tally", &args).unwrap_err().to_string(), "tally: this host cannot hold nil");
    assert!(format!("{:?}", args[0]).contains(r#"{"a": Number(1.0)}"#));
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Host)]
enum Borrowing<'a> {
    Int(i32),
    Char(char),
    Text(std::borrow::Cow<'a, str>),
    List(Vec<Borrowing<'a>>),
    #[allow(clippy::box_collection, reason = "it tests a boxed payload")]
    Map(Box<BTreeMap<Self, Self>>),
}

#[test]
fn a_host_may_have_a_lifetime_and_narrow_integers() {
    let call = |args: &[Borrowing<'static>]| call_on(&mut (), "echo", args);
    let map =
        |key| Borrowing::Map(Box::new([(key, Borrowing::List(vec![Borrowing::Int(1)]))].into()));
    assert_eq!(call(&[map(Borrowing::Char('a'))]).unwrap(), map(Borrowing::Text("a".into())));
    let error = Borrowing::make_int(&mut (), 1 << 40).unwrap_err();
    assert_eq!(error.to_string(), "this host cannot hold the integer 1099511627776");
}
