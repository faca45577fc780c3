//! What adapters share besides the layout of names.

use crate::{args, map, show};
use primop::embed::{Args, Callee, HostFunction, Item, Layout, Selection, Thrown, Wrappers};
use primop::{Context, Error, Function, Map, Object, Registry, Result, Shared, Value};
use primop::{Host, Peek, builtins, library};

#[derive(Object)]
struct Grid(Vec<i64>);

#[derive(Object)]
#[primop(contents)]
struct Spot(usize, usize);

#[builtins(dialect = "kit")]
impl Grid {
    #[builtin(getter)]
    fn r#type(&self) -> &str {
        "grid"
    }
    #[builtin]
    fn open() -> Self {
        Self(vec![4, 5])
    }
    #[builtin]
    fn repeat(&self) {}
    #[builtin(operator = "[]")]
    fn at(&self, spot: &Spot) -> i64 {
        self.0[spot.0 + spot.1]
    }
}

#[builtins(dialect = "kit")]
mod free {
    #[builtin]
    fn repeat(
        text: &str,
        #[named]
        #[default(2)]
        times: u8,
    ) -> String {
        text.repeat(times.into())
    }
    #[builtin]
    fn count(
        entries: primop::Map,
        #[named]
        #[default(0)]
        start: usize,
    ) -> usize {
        start + entries.len()
    }
    #[builtin]
    fn double(n: i64) -> i64 {
        2 * n
    }
    #[builtin(name = "mark")]
    fn mark_plain(n: i64) -> String {
        format!("{n}")
    }
    #[builtin(name = "mark")]
    fn mark_with(n: i64, unit: &str) -> String {
        format!("{n}{unit}")
    }
}

#[builtins(dialect = "kit", owner = "fs.path")]
mod paths {
    #[builtin]
    const SEPARATOR: char = '/';
}

#[builtins(dialect = "kit.double")]
mod inner {
    #[builtin]
    fn ping() {}
}

fn selection() -> Selection {
    let library = library![impl Grid, mod free, mod paths, mod inner];
    Selection::new(&Registry::builder().add(library).build().unwrap())
}

fn layout(selection: Selection) -> Layout {
    selection.dialect("kit").layout(|_| false).unwrap()
}

fn item<'a>(items: &'a [Item], name: &str) -> &'a Item {
    items.iter().find(|item| item.name() == name).unwrap()
}

fn callee(selection: Selection, name: &str) -> Callee {
    item(layout(selection).namespaces()[0].items(), name).function().unwrap().clone()
}

fn call(selection: Selection, name: &str, args: &[Value]) -> String {
    show(callee(selection, name).call(&mut (), &mut Context::new(), args))
}

#[test]
fn a_bare_name_tells_whether_only_members_have_it() {
    let layout = layout(selection());
    let items = layout.namespaces()[0].items().iter();
    let members: Vec<_> = items.filter(|it| it.is_member()).map(Item::name).collect();
    assert_eq!(members, ["SEPARATOR", "[]", "open", "type"]);
}

#[test]
fn indexing_belongs_to_its_first_operand() {
    let layout = layout(selection());
    let indexed =
        layout.classes().iter().filter(|it| it.members().iter().any(|m| m.name() == "[]"));
    assert_eq!(indexed.map(|it| it.class().name()).collect::<Vec<_>>(), ["Grid"]);
}

#[test]
fn dots_nest_namespaces_and_owners() {
    let layout = selection().dialect("kit").namespace("app.end").layout(|it| it == "end").unwrap();
    let namespace = &layout.namespaces()[0];
    assert_eq!((namespace.name(), namespace.path().len()), (Some("app.end_"), 2));
    let path = item(item(namespace.items(), "fs").statics(), "path");
    assert!(item(path.statics(), "SEPARATOR").value().is_some());
    for name in ["app.", ".fs", "app..fs", ""] {
        assert!(selection().dialect("kit").namespace(name).layout(|_| false).is_err(), "{name}");
    }
    let error = selection().namespace_per_dialect().layout(|_| false).unwrap_err();
    assert!(
        error.detail().starts_with("the namespace `kit.double` would hide `double`"),
        "{error}"
    );
}

#[test]
fn a_misspelt_keyword_is_named() {
    let wanted = "it has no keyword `tmies`; did you mean `times`?";
    for selection in [selection(), selection().ignore_extra_arguments()] {
        let error = call(selection.clone(), "repeat", args!["a", map([("tmies", 3.into())])]);
        assert!(error.contains(wanted), "{error}");
        let both = map([("times", 1.into()), ("tmies", 3.into())]);
        assert!(call(selection, "repeat", args!["a", both]).contains(wanted));
    }
}

#[test]
fn nil_or_an_empty_map_stands_for_no_keywords() {
    assert_eq!(call(selection(), "repeat", args!["a", ()]), r#""aa""#);
    assert_eq!(call(selection(), "repeat", args!["a", map([])]), r#""aa""#);
    assert!(call(selection(), "double", args![1, ()]).starts_with("arity"));
}

#[test]
fn a_required_map_is_never_taken_for_keywords() {
    let start = || map([("start", 10.into())]);
    assert_eq!(call(selection(), "count", &[start()]), "1");
    assert_eq!(call(selection(), "count", &[start(), start()]), "11");
}

#[test]
fn extra_arguments_are_ignored_on_request() {
    assert_eq!(
        call(selection(), "double", args![4, 0, "x"]),
        "arity: double: takes 1 argument, not 3; installing with `ignore_extra_arguments()` would \
         allow more"
    );
    assert_eq!(call(selection(), "double", &[]), "arity: double: takes 1 argument, not 0");
    let lenient = |name, args: &[Value]| call(selection().ignore_extra_arguments(), name, args);
    let three = map([("times", 3.into())]);
    assert_eq!(lenient("double", args![4, 0, "x"]), "8");
    assert_eq!(lenient("mark", args![4, 0, "x"]), r#""4""#);
    assert_eq!(lenient("mark", args![4, "m", 0]), r#""4m""#);
    assert_eq!(lenient("repeat", args!["a", 0, vec![1]]), r#""aa""#);
    assert_eq!(lenient("repeat", args!["a", three, 0]), r#""aaa""#);
    assert_eq!(lenient("Spot", args![1, 2, 3]), "Spot(1, 2)");
}

#[test]
fn a_callee_takes_real_keywords() {
    let call = |name, args: &[Value], keywords: &[(&str, Value)]| {
        show(callee(selection(), name).call_named(&mut (), &mut Context::new(), args, keywords))
    };
    assert_eq!(call("repeat", &[], &[("times", 1.into()), ("text", "a".into())]), r#""a""#);
    assert!(call("repeat", args!["a", map([("times", 1.into())])], &[]).starts_with("arity"));
    assert_eq!(call("Spot", args![1, 2], &[("z", 1.into())]), "arity: Spot: takes no keyword `z`");
}

#[test]
#[cfg_attr(target_family = "wasm", ignore)]
fn layouts_and_callees_are_shared_between_threads() {
    let layout = std::thread::spawn(|| layout(selection())).join().unwrap();
    let function = Function::new(|_, _| Ok(1.into()));
    let bound = Callee::from(function.clone());
    assert_eq!(bound.function(), Some(&function));
    let elsewhere = |callee: &Callee| {
        let call = || show(callee.call(&mut (), &mut Context::new(), args![2]));
        std::thread::scope(|threads| threads.spawn(call).join().unwrap())
    };
    assert_eq!(elsewhere(item(layout.namespaces()[0].items(), "double").function().unwrap()), "4");
    let is_send = std::any::type_name::<Shared<()>>().contains("Arc");
    let wanted = if is_send { "1" } else { "state: function: it belongs to another thread" };
    assert_eq!(elsewhere(&bound), wanted);
}

/// A function that has a name but no address.
struct Named(&'static str);

impl HostFunction for Named {
    fn call(&self, _: &mut Context, _: &[Value]) -> Result<Value> {
        Ok(self.0.into())
    }
    fn identity(&self) -> Option<usize> {
        None
    }
    fn is_same(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

#[test]
fn a_hosted_function_equals_itself_however_it_was_kept() {
    let named = |name| Value::from(Function::hosted(Named(name)));
    assert_eq!(named("f"), named("f"));
    assert_ne!(named("f"), named("g"));
    assert_eq!(Value::from([named("f")]), Value::from([named("f")]));
    let handlers = Map::from_iter([(named("f"), 1), (named("g"), 2)]);
    assert_eq!((handlers.remove(named("g")), handlers.len()), (Some(2.into()), 1));
    let closure = || Function::new(|_, _| Ok(Value::Nil));
    assert_ne!(closure(), closure());
    assert!(closure().payload::<Named>().is_none());
}

#[test]
fn thrown_values_live_just_as_long_as_their_errors() {
    let (thrown, value) = (Thrown::default(), Shared::new(()));
    let first = thrown.keep(value.clone(), "first");
    let others: Vec<_> = (0..100).map(|_| thrown.keep(value.clone(), "other")).collect();
    assert_eq!(Shared::strong_count(&value), 102);
    drop(others);
    thrown.sweep();
    assert_eq!(Shared::strong_count(&value), 2);
    let wrapped = Error::value("first").with_source(first);
    assert!(thrown.take(&wrapped).is_some());
    let explained = Error::value("cannot load").with_source(thrown.keep(value, "boom"));
    assert_eq!(format!("{explained:#}"), "cannot load: boom");
    assert!(thrown.take(&explained).is_none() && thrown.take_cause(&explained).is_some());
}

#[test]
fn causes_are_told_once() {
    let root = || Error::value("no disk").with_source("io 5");
    let causes = |error: Error| error.causes().collect::<Vec<_>>();
    assert_eq!(causes(Error::value("cannot save").with_source(root())), ["no disk", "io 5"]);
    assert_eq!(causes(Error::value("cannot save: no disk").with_source(root())), ["io 5"]);
    assert_eq!(causes(Error::value("no disks").with_source_text(&root())), ["no disk", "io 5"]);
}

#[test]
fn dead_wrappers_are_cleared() {
    let (wrappers, entry) = (Wrappers::new(), Shared::new(()));
    for identity in 0..1000 {
        wrappers.insert(identity, (identity, entry.clone()), |(identity, _)| *identity == 7);
    }
    assert!(Shared::strong_count(&entry) <= 33);
    assert_eq!(wrappers.get(7, |(identity, _)| Some(*identity)), Some(7));
    assert!(wrappers.remove(7).is_some() && wrappers.get(7, |_| Some(())).is_none());
}

#[test]
fn arguments_are_collected_at_any_length() {
    for len in [0, 8, 9, 40] {
        assert_eq!(*(0..len).collect::<Args<_>>(), (0..len).collect::<Vec<_>>());
    }
}

/// It is not `Send`.
#[derive(Debug)]
struct Local(std::num::ParseIntError, std::marker::PhantomData<*const ()>);

impl std::fmt::Display for Local {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("bad port")
    }
}

impl std::error::Error for Local {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.0)
    }
}

#[builtins(dialect = "kit_errors")]
mod ports {
    use super::*;

    #[builtin]
    fn port(text: &str) -> Result<u16, Local> {
        text.parse().map_err(|cause| Local(cause, Default::default()))
    }
    #[builtin]
    fn boxed(text: &str) -> Result<u16, Box<dyn std::error::Error>> {
        Ok(port(text)?)
    }
}

#[test]
fn an_error_that_is_not_send_keeps_its_causes() {
    for name in ["port", "boxed"] {
        let error = crate::Session::new(library![mod ports]).error(name, args!["x"]);
        assert_eq!(
            format!("{error:#}"),
            format!("{name}: bad port: invalid digit found in string")
        );
    }
}

/// A host all of whose values are sockets.
#[derive(Clone, Debug)]
struct Socket;

impl Host for Socket {
    type Vm = ();

    fn peek(&self) -> Peek<'_> {
        Peek::Opaque("socket")
    }
    fn make_nil((): &mut ()) -> Result<Self> {
        Ok(Self)
    }
    fn make_bool((): &mut (), _: bool) -> Result<Self> {
        Ok(Self)
    }
    fn make_int((): &mut (), _: i64) -> Result<Self> {
        Ok(Self)
    }
    fn make_float((): &mut (), _: f64) -> Result<Self> {
        Ok(Self)
    }
    fn make_str((): &mut (), _: &str) -> Result<Self> {
        Ok(Self)
    }
}

#[test]
fn errors_use_the_hosts_name_for_its_own_type() {
    let layout = layout(selection());
    let contents = layout.classes()[1].members()[0].getter().unwrap();
    for callee in [contents, &callee(selection(), "double")] {
        let error = callee.call(&mut (), &mut Context::new(), &[Socket]).unwrap_err();
        assert!(error.to_string().ends_with("not socket"), "{error}");
    }
}
