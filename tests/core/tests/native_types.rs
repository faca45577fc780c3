//! Overloads, owners and errors tell a VM's native types apart, whether or not its host can.

use primop::meta::NativeType;
use primop::{BuiltinId, Context, ErrorKind, FromValue, Host, Peek, Registry, Result, Type};
use primop::{ValueView, builtin};
use std::any::Any;
use std::rc::Rc;

/// With `TELLS`, the host says which type a value has.
#[derive(Clone)]
enum Val<const TELLS: bool> {
    Int(i64),
    Own(Rc<dyn Any>),
}

impl<const TELLS: bool> Host for Val<TELLS> {
    type Vm = ();

    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Int(int) => Peek::Int(*int),
            Self::Own(_) => Peek::Opaque("userdata"),
        }
    }

    fn make_nil(_: &mut ()) -> Result<Self> {
        Ok(Self::Int(0))
    }

    fn make_bool(_: &mut (), truth: bool) -> Result<Self> {
        Ok(Self::Int(truth.into()))
    }

    fn make_int(_: &mut (), int: i64) -> Result<Self> {
        Ok(Self::Int(int))
    }

    fn make_float(_: &mut (), float: f64) -> Result<Self> {
        Ok(Self::Int(float as i64))
    }

    fn make_str(_: &mut (), text: &str) -> Result<Self> {
        Ok(Self::Int(text.len() as i64))
    }

    fn as_own(&self) -> Option<&dyn Any> {
        if let (Self::Own(own), true) = (self, TELLS) { Some(&**own) } else { None }
    }

    fn to_native(&self, _: &mut (), place: &mut dyn Any) -> Result<()> {
        if let (Self::Own(own), Some(place)) = (self, place.downcast_mut()) {
            *place = Some(own.clone());
        }
        Ok(())
    }
}

struct Native<T>(Rc<T>);

impl<'a, T: Any> FromValue<'a> for Native<T> {
    const TYPE: Type = Type::Native(&NativeType::of::<T>());

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let own = value.native::<Rc<dyn Any>>()?.and_then(|own| own.downcast().ok());
        own.map(Self).ok_or_else(|| value.mismatch(Self::TYPE))
    }
}

struct Day(i64);
struct Week(i64);
struct Moon;

#[builtin(method, name = "hours")]
fn hours_of_day(day: Native<Day>) -> i64 {
    day.0.0 * 24
}

#[builtin(method, name = "hours")]
fn hours_of_week(week: Native<Week>) -> i64 {
    week.0.0 * 168
}

#[builtin(name = "rank")]
fn rank_day(_day: Native<Day>) -> i64 {
    1
}

#[builtin(name = "rank")]
fn rank_any(_value: ValueView<'_>) -> i64 {
    2
}

#[builtin(name = "picky")]
fn picky_day(#[state] runs: &mut u32, _day: Native<Day>, other: ValueView<'_>) -> Result<i64> {
    *runs += 1;
    other.get::<Native<Week>>().map(|week| week.0.0)
}

#[builtin(name = "picky")]
fn picky_any(_first: ValueView<'_>, _other: ValueView<'_>) -> i64 {
    -1
}

fn call<const TELLS: bool>(name: &str, args: &[Rc<dyn Any>]) -> Result<i64> {
    let args: Vec<_> = args.iter().cloned().map(Val::<TELLS>::Own).collect();
    let registry = Registry::collect()?;
    let result =
        registry.lookup("default", name)?.call_with(&mut (), &mut Context::new(), &args)?;
    Ok(result.as_int().unwrap())
}

fn on_both_hosts(check: impl Fn(fn(&str, &[Rc<dyn Any>]) -> Result<i64>)) {
    check(call::<true>);
    check(call::<false>);
}

#[test]
fn overloads_may_differ_in_a_native_type_alone() {
    on_both_hosts(|call| {
        assert_eq!(call("hours", &[Rc::new(Day(2))]).unwrap(), 48);
        assert_eq!(call("hours", &[Rc::new(Week(2))]).unwrap(), 336);
        let error = call("hours", &[Rc::new(Moon)]).unwrap_err();
        assert!(error.is_mismatch());
        assert!(error.to_string().starts_with("hours: no overload takes (userdata)"), "{error}");
    });
}

#[test]
fn another_native_type_goes_to_the_overload_for_any_value() {
    on_both_hosts(|call| {
        assert_eq!(call("rank", &[Rc::new(Day(2))]).unwrap(), 1);
        assert_eq!(call("rank", &[Rc::new(Week(2))]).unwrap(), 2);
    });
}

#[test]
fn an_overload_that_has_run_gives_way_to_no_other() {
    on_both_hosts(|call| {
        let error = call("picky", &[Rc::new(Day(1)), Rc::new(Moon)]).unwrap_err();
        assert_eq!((error.kind(), error.position()), (ErrorKind::Type, Some(2)));
    });
}

#[test]
fn resolve_tells_native_types_apart() {
    let registry = Registry::collect().unwrap();
    let hours = registry.lookup("default", "hours").unwrap();
    let chosen = |ty| hours.resolve(&[ty]).map(|it| it.entry().map(|it| it.qualified_name()));
    assert_eq!(chosen(Type::of::<Native<Day>>()).unwrap(), Some("Day.hours"));
    assert_eq!(chosen(Type::of::<Native<Week>>()).unwrap(), Some("Week.hours"));
    assert_eq!(chosen(Type::Any).unwrap(), None);
    assert!(chosen(Type::of::<Native<Moon>>()).is_err());
}

#[test]
fn a_stored_id_of_a_native_member_still_resolves_but_is_not_listed() {
    let registry = Registry::collect().unwrap();
    let former = registry.lookup_id(BuiltinId::new("default", "opaque.hours")).unwrap();
    assert_eq!(former.entries().len(), 2);
    assert_eq!(call::<false>("opaque.hours", &[Rc::new(Week(1))]).unwrap(), 168);
    assert!(registry.builtins().all(|builtin| builtin.owner() != Some("opaque")));
}
