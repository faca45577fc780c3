//! Every macro expands without `std`, and what stands in for `std` inside primop works.

#![no_std]
#![no_main]

extern crate alloc;

mod runtime;

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt::{self, Display, Write};
use primop::{
    Callable, Choice, Context, Dialect, FloatToInt, Function, Iter, Map, Object, Output, Record,
    Registry, Rest, Result, Union, Value, builtin, builtins, library,
};

static RULES: Dialect = Dialect::new("default").with_float_to_int(FloatToInt::Whole);
primop::dialect!(RULES);

#[derive(Clone, Object)]
#[primop(display)]
struct Led {
    #[primop(get, set)]
    level: u8,
}

impl Display for Led {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "led at {}", self.level)
    }
}

#[builtins]
impl Led {
    #[builtin]
    fn dim(&mut self, #[default(1)] by: u8) -> u8 {
        self.level = self.level.saturating_sub(by);
        self.level
    }
}

#[derive(Choice)]
enum Edge {
    Rising,
    Falling,
}

#[derive(Record)]
struct Trigger {
    pin: u8,
    edge: Edge,
}

#[derive(Union)]
enum Pin {
    Number(u8),
    Name(String),
}

/// Adds them up.
#[builtin]
fn sum(items: Vec<i32>, more: Rest<i32>) -> i64 {
    items.into_iter().chain(more).map(i64::from).sum()
}

#[builtins]
mod board {
    use super::*;

    #[builtin]
    fn watch(pin: Pin, edge: Edge) -> Trigger {
        let pin = match pin {
            Pin::Number(number) => number,
            Pin::Name(name) => name.len() as u8,
        };
        Trigger { pin, edge }
    }

    #[builtin]
    fn doubled(map: BTreeMap<String, i64>) -> BTreeMap<String, i64> {
        map.into_iter().map(|(key, value)| (key, value * 2)).collect()
    }

    #[builtin]
    fn twice(function: Callable<'_>, x: i64) -> Result<i64> {
        function.call((function.call::<i64>((x,))?,))
    }

    #[builtin]
    fn pins() -> Iter<u8> {
        Iter::new(0..4)
    }

    #[builtin]
    fn copy(value: Value) -> Value {
        value
    }

    #[builtin(effects(output))]
    fn say(#[state] output: &mut Output, text: &str) -> Result<()> {
        output.write_out(text)
    }
}

fn calls_convert_and_check() {
    let registry = Registry::collect().unwrap();
    let mut context = Context::new();
    let mut show = |name, args: &[Value]| {
        let result = registry.lookup("default", name).and_then(|it| it.call(&mut context, args));
        result.map_or_else(|error| error.to_string(), |value| value.to_string())
    };
    let list = Value::from(vec![Value::from(1), 2.into()]);
    let add_one = Function::new(|_, args| Ok((args[0].to::<i64>()? + 1).into()));

    assert_eq!(show("sum", &[list.clone(), 3.0.into()]), "6");
    let fraction = "sum: argument 2 (more) must be a whole number, not 3.5";
    assert_eq!(show("sum", &[list, 3.5.into()]), fraction);
    assert_eq!(show("dim", &[Object::new(Led { level: 9 }).into()]), "8");
    assert_eq!(show("watch", &["pa4".into(), "rising".into()]), r#"{"pin": 3, "edge": "rising"}"#);
    assert_eq!(show("doubled", &[Map::from_iter([("a", 2)]).into()]), r#"{"a": 4}"#);
    assert_eq!(show("twice", &[Value::Function(add_one), 1.into()]), "3");
    assert!(show("summ", &[]).contains("`sum`"));
}

fn a_library_needs_no_constructors() {
    let registry = Registry::builder().add(library![sum, mod board]).build().unwrap();
    let sum = &registry.lookup("default", "sum").unwrap().entries()[0];
    assert_eq!([sum.doc(), sum.doc()], ["Adds them up."; 2]);
    assert!(registry.lookup_id(sum.id()).is_ok());
}

fn output_goes_where_the_host_says() {
    let registry = Registry::collect().unwrap();
    let say = registry.lookup("default", "say").unwrap();
    let error = say.call(&mut Context::new(), &["lost".into()]).unwrap_err();
    assert!(error.to_string().contains("Output"), "{error}");

    let mut context = Context::new().with(Output::captured());
    say.call(&mut context, &["kept".into()]).unwrap();
    assert_eq!(context.get_mut::<Output>().unwrap().take_out(), "kept");
}

fn maps_keep_order_through_growth_and_removal() {
    let map: Map = (0..1000).map(|n| (format!("k{n}"), n)).collect();
    assert_eq!(map.insert("k7", -7), Some(7.into()));
    for n in (0..1000).filter(|n| n % 300 != 7) {
        assert_eq!(map.remove(format!("k{n}")), Some(n.into()));
    }
    assert_eq!((map.len(), map.get("k8"), map.get("k907")), (4, None, Some(907.into())));
    let text = r#"{"k7": -7, "k307": 307, "k607": 607, "k907": 907}"#;
    assert_eq!(Value::from(map).to_string(), text);
}

fn deep_values_compare_and_drop() {
    let nested = || (0..20_000).fold(Value::Nil, |inner, _| vec![inner].into());
    assert!(nested() == nested());
}

fn main() {
    let tests = [
        calls_convert_and_check,
        a_library_needs_no_constructors,
        output_goes_where_the_host_says,
        maps_keep_order_through_growth_and_removal,
        deep_values_compare_and_drop,
    ];
    tests.iter().for_each(|test| test());
    _ = writeln!(runtime::Console, "bare: {} passed, 0 failed", tests.len());
}
