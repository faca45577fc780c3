//! Reading arguments takes short cuts by their parameters' types, which must change no answer.

use crate::{has_integers, show};
use primop::embed::Callee;
use primop::{Coercion, Context, Dialect, IntToFloat, Kind, ListView, Registry, Type, Value};
use primop::{Host, Peek, builtins, library};
use primop_lua::mlua::Lua;
use primop_lua::{Install, to_lua};

static STRICT: Dialect = Dialect::new("strict").with_int_to_float(IntToFloat::Never);
static LOOSE: Dialect = Dialect::new("loose")
    .with_int_to_float(IntToFloat::Nearest)
    .with_float_to_int(primop::FloatToInt::Truncate)
    .with_coercions(&[Coercion::new(Kind::List, Type::Bool, |list| {
        Ok((!list.get::<ListView>()?.is_empty()?).into())
    })]);

#[builtins(dialect = ["exact", "strict", "loose"])]
mod lib {
    use primop::Rest;

    #[builtin]
    fn ints(a: i64, b: i64) -> i64 {
        a ^ !b
    }

    #[builtin]
    fn floats(a: f64, b: f64) -> bool {
        a < b
    }

    #[builtin]
    fn named(a: i64, #[named] b: i64) -> i64 {
        a & b
    }

    #[builtin]
    fn defaulted(a: f64, #[default(0.25)] b: f64) -> f64 {
        a.min(b)
    }

    #[builtin]
    fn mixed(text: &str, flag: bool) -> Option<usize> {
        flag.then_some(text.len())
    }

    #[builtin]
    fn narrow(a: u8, b: Option<f32>) -> Result<u8, &'static str> {
        b.map(|_| a).ok_or("none")
    }

    #[builtin]
    fn many(numbers: Rest<f64>) -> usize {
        numbers.len()
    }

    #[builtin(name = "either")]
    fn either_int(_: i64) -> i64 {
        1
    }

    #[builtin(name = "either")]
    fn either_float(_: f64) -> f64 {
        1.5
    }

    #[builtin(name = "ints")]
    fn anything(_: primop::ValueView<'_>, _: primop::ValueView<'_>) -> &'static str {
        "neither"
    }

    #[builtin]
    fn fragile(n: i64) -> i64 {
        if n == 99 { panic!("as this test expects") } else { n }
    }
}

/// A host with Lua's habits and no short cuts.
#[derive(Clone)]
struct Plain(Value);

impl Host for Plain {
    type Vm = ();
    const WHOLE_FLOATS: bool = true;
    const NIL_IS_ABSENT: bool = true;

    fn peek(&self) -> Peek<'_> {
        self.0.peek()
    }

    fn make_nil((): &mut ()) -> primop::Result<Self> {
        Ok(Self(Value::Nil))
    }

    fn make_bool((): &mut (), value: bool) -> primop::Result<Self> {
        Ok(Self(value.into()))
    }

    fn make_int((): &mut (), value: i64) -> primop::Result<Self> {
        Ok(Self(value.into()))
    }

    fn make_float((): &mut (), value: f64) -> primop::Result<Self> {
        Ok(Self(value.into()))
    }

    fn make_str((): &mut (), value: &str) -> primop::Result<Self> {
        Ok(Self(value.into()))
    }

    fn list_len(&self, (): &mut ()) -> primop::Result<usize> {
        self.0.list_len(&mut ())
    }
}

fn installed() -> (Lua, Registry) {
    let library = library![mod lib, dialect STRICT, dialect LOOSE];
    let (lua, registry) = (Lua::new(), Registry::builder().add(library).build().unwrap());
    Install::new(&registry).namespace_per_dialect().into_lua(&lua).unwrap();
    (lua, registry)
}

#[test]
fn they_agree_with_calls_from_rust() {
    let (lua, registry) = installed();
    if !has_integers(&lua) {
        return println!("skipped: this Lua cannot tell 2 from 2.0, and Rust can");
    }
    let numbers = [2.into(), 300.into(), ((1_i64 << 53) + 1).into(), 2.0.into(), 1e300.into()];
    let others = [f64::NAN.into(), Value::Nil, true.into(), "2".into(), vec![1].into()];
    let values: Vec<Value> = numbers.into_iter().chain(others).collect();
    let mut calls = vec![vec![], vec![Value::from(1.5); 9]];
    calls.extend(values.iter().map(|a| vec![a.clone()]));
    calls.extend(values.iter().flat_map(|a| values.iter().map(|b| vec![a.clone(), b.clone()])));
    for args in &calls {
        let names: Vec<_> = (0..args.len()).map(|index| format!("arg{index}")).collect();
        for (name, arg) in names.iter().zip(args) {
            lua.globals().set(&**name, to_lua(&lua, arg).unwrap()).unwrap();
        }
        for builtin in registry.builtins() {
            let call = format!("({}.{}({}))", builtin.dialect(), builtin.name(), names.join(", "));
            let plain: Vec<_> = args.iter().cloned().map(Plain).collect();
            let wanted = match Callee::new(builtin).call(&mut (), &mut Context::new(), &plain) {
                Ok(Plain(value)) => value.to_string(),
                Err(error) => format!("test:1: {}", error.to_string().lines().next().unwrap()),
            };
            let found = show(&lua, &call);
            assert_eq!(found.split(';').next(), wanted.split(';').next(), "{call} of {args:?}");
        }
    }
}

#[test]
fn a_scalar_functions_panic_is_an_error() {
    let (lua, _) = installed();
    assert!(show(&lua, "exact.fragile(99)").ends_with("fragile: panicked: as this test expects"));
    assert_eq!(show(&lua, "exact.named(6, {b = 3})"), "2");
}
