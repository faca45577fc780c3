//! A host whose one kind of collection is a list and a map at once, as Lua's is.

use crate::{Session, map};
use primop::{Context, Host, Kind, Peek, Result, Value, builtins, library};

#[builtins]
mod lib {
    use primop::{ListView, MapView, Result, Value};

    #[builtin]
    fn copied(items: Vec<i64>) -> usize {
        items.len()
    }

    #[builtin]
    fn single(items: (i64,)) -> i64 {
        items.0
    }

    #[builtin]
    fn has_extras(items: ListView<'_>) -> Result<bool> {
        items.has_extras()
    }

    #[builtin]
    fn viewed(items: ListView<'_>) -> Result<usize> {
        items.len()
    }

    #[builtin]
    fn shown(value: Value) -> String {
        value.to_string()
    }

    #[builtin]
    fn is_empty(map: MapView<'_>) -> Result<bool> {
        map.is_empty()
    }
}

/// A table is a `Value::Map` whose only item, if it is read as a list, is under the key `"0"`.
#[derive(Clone, Debug)]
struct Word(Value);

/// Counts the steps that were given the context.
struct Steps(usize);

impl Host for Word {
    type Vm = ();

    fn peek(&self) -> Peek<'_> {
        if self.0.kind() == Kind::Map { Peek::List } else { self.0.peek() }
    }

    fn passes_as(&self, kind: Kind) -> bool {
        self.0.kind() == kind
    }

    fn make_nil(vm: &mut ()) -> Result<Self> {
        Value::make_nil(vm).map(Self)
    }

    fn make_bool(vm: &mut (), value: bool) -> Result<Self> {
        Value::make_bool(vm, value).map(Self)
    }

    fn make_int(vm: &mut (), value: i64) -> Result<Self> {
        Value::make_int(vm, value).map(Self)
    }

    fn make_float(vm: &mut (), value: f64) -> Result<Self> {
        Value::make_float(vm, value).map(Self)
    }

    fn make_str(vm: &mut (), value: &str) -> Result<Self> {
        Value::make_str(vm, value).map(Self)
    }

    fn list_len(&self, (): &mut ()) -> Result<usize> {
        Ok(1)
    }

    fn list_get(&self, vm: &mut (), _: usize) -> Result<Self> {
        Ok(Self(self.0.map_get(vm, &"0".into())?.into()))
    }

    fn list_has_extras(&self, vm: &mut ()) -> Result<bool> {
        Ok(self.0.map_len(vm)? > 1)
    }

    fn map_entries(&self, vm: &mut ()) -> Result<Vec<(Self, Self)>> {
        Ok(self.0.map_entries(vm)?.into_iter().map(|(k, v)| (Self(k), Self(v))).collect())
    }

    fn map_len(&self, (): &mut ()) -> Result<usize> {
        panic!("nothing here needs a full count")
    }

    fn map_len_up_to(&self, vm: &mut (), most: usize) -> Result<usize> {
        self.0.map_len_up_to(vm, most)
    }

    fn with_context<R>(vm: &mut (), context: &mut Context, step: impl FnOnce(&mut ()) -> R) -> R {
        context.get_mut::<Steps>().unwrap().0 += 1;
        step(vm)
    }
}

fn call(name: &str, arg: Value) -> (String, usize) {
    let mut context = Context::new().with(Steps(0));
    let builtin = Session::new(library![mod lib]).builtin(name);
    let result = builtin.call_with(&mut (), &mut context, &[Word(arg)]);
    (crate::show(result.map(|word| word.0)), context.get::<Steps>().unwrap().0)
}

#[test]
fn a_copy_loses_no_entry() {
    let (plain, mixed) = (map([("0", 7.into())]), map([("0", 7.into()), ("x", 8.into())]));
    assert_eq!(call("has_extras", plain.clone()).0, "false");
    assert_eq!(call("has_extras", mixed.clone()).0, "true");
    assert_eq!(call("shown", plain.clone()).0, r#""[7]""#);
    assert_eq!(call("shown", mixed.clone()).0, format!("{:?}", r#"{"0": 7, "x": 8}"#));
    assert_eq!([call("copied", plain.clone()).0, call("single", plain).0], ["1", "7"]);
    for name in ["copied", "single"] {
        let detail = "must be a list with no keys besides its indices";
        assert_eq!(
            call(name, mixed.clone()).0,
            format!("type: {name}: argument 1 (items) {detail}")
        );
    }
    assert_eq!(call("viewed", mixed).0, "1");
}

#[test]
fn emptiness_needs_no_full_count() {
    assert_eq!(call("is_empty", map([])).0, "true");
    assert_eq!(call("is_empty", map([("x", 1.into())])).0, "false");
}

#[test]
fn reading_and_making_values_have_the_context() {
    assert_eq!(call("viewed", map([])), ("1".to_owned(), 1));
    assert_eq!(call("shown", 1.into()), ("\"1\"".to_owned(), 1));
}
