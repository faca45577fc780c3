//! A call by position, one by keyword and `resolve` pick the same overload, whatever its rivals.

use primop::{Builtin, Context, Dialect, ErrorKind, FloatToInt, Host, IntToFloat, Library, Peek};
use primop::{Object, Registry, Result, Type, Union, Value, ValueView, builtin, library};

static STRICT: Dialect = Dialect::new("strict").with_int_to_float(IntToFloat::Never);
static LOOSE: Dialect = Dialect::new("loose")
    .with_int_to_float(IntToFloat::Nearest)
    .with_float_to_int(FloatToInt::Truncate);

#[derive(Object)]
struct Coin;

#[derive(Union)]
#[primop(argument_only)]
enum Either<'a> {
    Coin(#[allow(dead_code)] &'a Coin),
    Number(#[allow(dead_code)] f64),
}

/// Each overload returns its number.
macro_rules! overloads {
    ($($name:ident($($(#[$attr:meta])* $param:ident: $ty:ty),*) -> $result:ty = $number:literal;)*) => {
        $(
            #[builtin(name = "f", dialect = ["plain", "strict", "loose"], unlinked)]
            fn $name($($(#[$attr])* $param: $ty),*) -> $result {
                _ = ($($param,)*);
                <$result>::from($number as u8)
            }
        )*
        const POOL: &[Library] = &[$(library![$name]),*];
    };
}

overloads! {
    ints(a: i64, b: i64) -> i64 = 0;
    floats(a: f64, b: f64) -> f64 = 1;
    int_float(a: i64, b: f64) -> i64 = 2;
    float_int(a: f64, b: u8) -> i64 = 3;
    text_float(a: &str, b: f32) -> i64 = 4;
    text_int(a: &str, b: i64) -> Value = 5;
    flag_float(a: bool, #[default(0.0)] b: f64) -> i64 = 6;
    maybe(a: Option<i64>, b: f64) -> i64 = 7;
    any(a: ValueView<'_>, b: i64) -> i64 = 8;
    longer(a: f64, b: Option<f64>, #[default(0)] c: i64) -> i64 = 9;
    either(a: Either<'_>, b: ValueView<'_>) -> i64 = 10;
    coin(a: &Coin, b: Option<f64>) -> i64 = 11;
    object(a: Object, b: f64) -> i64 = 12;
}

/// A host with only floats.
#[derive(Clone)]
struct Real(Value);

impl Host for Real {
    type Vm = ();
    const FLOATS_ONLY: bool = true;

    fn peek(&self) -> Peek<'_> {
        self.0.peek()
    }
    fn make_nil((): &mut ()) -> Result<Self> {
        Ok(Self(Value::Nil))
    }
    fn make_bool((): &mut (), value: bool) -> Result<Self> {
        Ok(Self(value.into()))
    }
    fn make_int((): &mut (), value: i64) -> Result<Self> {
        Ok(Self((value as f64).into()))
    }
    fn make_float((): &mut (), value: f64) -> Result<Self> {
        Ok(Self(value.into()))
    }
    fn make_str((): &mut (), value: &str) -> Result<Self> {
        Ok(Self(value.into()))
    }
}

/// Calls by position, and with a keyword, which among rivals is always ranked in full.
fn call_both_ways<V: Host<Vm = ()>>(f: &Builtin, a: V, b: V) -> Result<String, ErrorKind> {
    let show =
        |result: Result<V>| result.map(|it| format!("{:?}", it.peek())).map_err(|e| e.kind());
    let (context, args) = (&mut Context::new(), [a.clone(), b.clone()]);
    let direct = show(f.call_with(&mut (), context, &args));
    let general = show(f.call_named(&mut (), context, &[a], &[("b", b)]));
    assert_eq!(direct, general, "{:?} on {:?}", f.entries(), args.each_ref().map(V::peek));
    direct
}

fn type_of(value: &Value) -> Type {
    if let Value::Object(object) = value {
        Type::Object(object.class())
    } else {
        value.kind().into()
    }
}

fn check(f: &Builtin) {
    let floats = [1.0, 1.5, -0.0, 1e18].map(Value::from);
    let others = [1.into(), i64::MAX.into(), "a".into(), true.into(), Value::Nil, Coin.into()];
    let values = [&floats[..], &others].concat();
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        if a.as_int().is_none() && b.as_int().is_none() {
            _ = call_both_ways(f, Real(a.clone()), Real(b.clone()));
        }
        let resolved = f.resolve(&[a, b].map(type_of));
        let foreseen = resolved.map_err(|error| error.kind()).and_then(|resolved| {
            call_both_ways(&resolved.entry().unwrap().into(), a.clone(), b.clone())
        });
        assert_eq!(call_both_ways(f, a.clone(), b.clone()), foreseen, "{:?}", f.entries());
    }
}

#[test]
fn both_paths_agree_with_resolution_on_any_three_overloads() {
    let mut checked = 0;
    // The other targets run in emulators, where all the sets would take minutes.
    let step = if cfg!(all(target_arch = "x86_64", target_os = "linux")) { 1 } else { 23 };
    for set in (1..1_u32 << POOL.len()).filter(|set| set.count_ones() <= 3).step_by(step) {
        let chosen = POOL.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1);
        let builder = Registry::builder().add(library![dialect STRICT, dialect LOOSE]);
        let Ok(registry) = chosen.fold(builder, |all, (_, one)| all.add(*one)).build() else {
            continue;
        };
        registry.builtins().for_each(check);
        checked += 1;
    }
    assert!(checked > 300 / step, "{checked}");
}
