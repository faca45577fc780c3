//! What a host can tell primop about its language, and what of its own comes back unchanged.

use crate::{Session, args, map};
use primop::{Context, Dialect, FloatToInt, Function, Host, Library, Object, Peek};
use primop::{Result, Type, Value, builtins, library};
use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
enum Own {
    Plain(Value),
    /// Another nil, as JavaScript has.
    Undefined,
    Big(i128),
    /// An object behind a guard, with the number of its wrapper.
    Guarded(Same, u8),
    List(Rc<RefCell<Vec<Own>>>),
    Frozen(Vec<Own>),
    Map(Vec<(Own, Own)>),
    Several(Vec<Own>),
    /// Gives its arguments back, the last first.
    Reverse,
    Colour(u32),
}

/// An object that equals only itself.
#[derive(Clone, Debug)]
struct Same(Object);

impl PartialEq for Same {
    fn eq(&self, other: &Self) -> bool {
        self.0.identity() == other.0.identity()
    }
}

fn own(value: impl Into<Value>) -> Own {
    Own::Plain(value.into())
}

fn own_list<const N: usize>(items: [Own; N]) -> Own {
    Own::List(Rc::new(RefCell::new(items.into())))
}

#[derive(Default)]
struct Machine(u8);

impl Own {
    fn items(&self) -> Vec<Self> {
        match self {
            Self::List(items) => items.borrow().clone(),
            Self::Frozen(items) | Self::Several(items) => items.clone(),
            _ => panic!("{self:?} is no list"),
        }
    }
}

impl Host for Own {
    type Vm = Machine;
    const WHOLE_FLOATS: bool = true;
    const NIL_IS_ABSENT: bool = true;

    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Plain(value) => value.peek(),
            Self::Undefined => Peek::Nil,
            Self::Big(big) => i64::try_from(*big).map_or(Peek::Opaque("bigint"), Peek::Int),
            Self::Guarded(..) => Peek::Handle,
            Self::List(_) | Self::Frozen(_) | Self::Several(_) => Peek::List,
            Self::Map(_) => Peek::Map,
            Self::Reverse => Peek::Function,
            Self::Colour(_) => Peek::Opaque("colour"),
        }
    }
    fn make_nil(_: &mut Machine) -> Result<Self> {
        Ok(own(()))
    }
    fn make_bool(_: &mut Machine, value: bool) -> Result<Self> {
        Ok(own(value))
    }
    fn make_int(_: &mut Machine, value: i64) -> Result<Self> {
        Ok(own(value))
    }
    fn make_float(_: &mut Machine, value: f64) -> Result<Self> {
        Ok(own(value))
    }
    fn make_str(_: &mut Machine, value: &str) -> Result<Self> {
        Ok(own(value))
    }
    fn make_list(_: &mut Machine, items: Vec<Self>) -> Result<Self> {
        Ok(Self::List(Rc::new(RefCell::new(items))))
    }
    fn make_multi(_: &mut Machine, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        Ok(Self::Several(items.collect()))
    }
    fn make_key(_: &mut Machine, list: Self) -> Result<Self> {
        Ok(Self::Frozen(list.items()))
    }
    fn make_map(_: &mut Machine, entries: Vec<(Self, Self)>) -> Result<Self> {
        Ok(Self::Map(entries))
    }
    fn make_object(_: &mut Machine, object: Object) -> Result<Self> {
        Ok(Self::Guarded(Same(object), 0))
    }
    fn list_len(&self, _: &mut Machine) -> Result<usize> {
        Ok(self.items().len())
    }
    fn list_get(&self, _: &mut Machine, index: usize) -> Result<Self> {
        Ok(self.items().remove(index))
    }
    fn map_entries(&self, _: &mut Machine) -> Result<Vec<(Self, Self)>> {
        if let Self::Map(entries) = self { Ok(entries.clone()) } else { panic!("{self:?}") }
    }
    fn call(&self, _: &mut Machine, _: &mut Context, args: &[Self]) -> Result<Self> {
        Ok(args.last().cloned().unwrap_or(Self::Undefined))
    }
    fn call_multi(
        &self,
        _: &mut Machine,
        _: &mut Context,
        args: &[Self],
        count: usize,
    ) -> Result<Self> {
        let results = args.iter().rev().cloned().chain(std::iter::repeat(Self::Undefined));
        Ok(Self::Several(results.take(count).collect()))
    }
    fn coerce(&self, _: &mut Machine, to: &Type) -> Result<Option<Value>> {
        Ok(match (self, to) {
            (Self::Big(big), Type::Float) => Some(Value::Float(*big as f64)),
            (Self::Colour(_), Type::Bool) => Some(Value::Int(0)),
            _ => None,
        })
    }
    fn as_float(&self) -> Option<f64> {
        match self {
            Self::Plain(Value::Float(float)) => Some(*float),
            Self::Colour(shade) => Some(f64::from(*shade)),
            _ => None,
        }
    }
    fn to_value(&self, _: &mut Machine) -> Result<Option<Value>> {
        Ok(if let Self::Guarded(object, _) = self { Some(object.0.clone().into()) } else { None })
    }
    fn to_native(&self, _: &mut Machine, place: &mut dyn Any) -> Result<()> {
        if let (Self::Colour(shade), Some(place)) = (self, place.downcast_mut()) {
            *place = Some(*shade);
        }
        Ok(())
    }
    fn from_native(_: &mut Machine, place: &mut dyn Any) -> Result<Option<Self>> {
        Ok(place.downcast_mut().and_then(Option::take).map(Self::Colour))
    }
    fn lend(vm: &mut Machine) -> Option<&mut dyn Any> {
        Some(vm)
    }
}

#[derive(Object)]
struct Cup(u8);

#[builtins]
mod lib {
    use super::{Cup, Machine};
    use primop::{Callable, Function, ListView, Multi, Record, Result, Scope, ValueView};
    use std::collections::BTreeMap;

    #[derive(Record)]
    struct Pen {
        #[primop(default = 2)]
        width: u8,
        #[primop(default = Some(1))]
        dash: Option<u8>,
    }

    #[builtin]
    fn draw(
        #[default(5)] size: u8,
        #[named]
        #[default(Some(1))]
        dash: Option<u8>,
    ) -> String {
        format!("{size} {dash:?}")
    }

    #[builtin]
    fn pen(pen: Pen) -> String {
        format!("{} {:?}", pen.width, pen.dash)
    }

    #[builtin]
    fn sum(numbers: Vec<i32>) -> i32 {
        numbers.iter().sum()
    }

    #[builtin]
    fn half(x: f64) -> f64 {
        x / 2.0
    }

    #[builtin]
    fn not(truth: Option<bool>) -> bool {
        truth == Some(false)
    }

    #[builtin]
    fn through<'a>(list: ListView<'a>, f: Callable<'a>) -> Result<Vec<ValueView<'a>>> {
        list.iter::<ValueView>().map(|item| f.call((item?,))).collect()
    }

    #[builtin]
    fn fill(cup: &mut Cup) -> &mut Cup {
        cup.0 += 1;
        cup
    }

    #[builtin]
    fn first(cups: Vec<&mut Cup>) -> Option<&mut Cup> {
        cups.into_iter().next()
    }

    #[builtin]
    fn divide(a: i64, b: i64) -> Multi<(Option<i64>, Option<&'static str>)> {
        Multi((a.checked_div(b), (b == 0).then_some("by zero")))
    }

    #[builtin]
    fn nested() -> Vec<Multi<(u8, u8)>> {
        vec![Multi((1, 2))]
    }

    #[builtin]
    fn counted(#[state] machine: &mut Machine) -> Multi<(u8, Vec<u8>)> {
        Multi((machine.0, vec![machine.0]))
    }

    #[builtin]
    fn swap(f: Callable<'_>) -> Result<String> {
        let Multi((a, b, c)): Multi<(String, u8, Option<u8>)> = f.call((1, "a"))?;
        Ok(format!("{a} {b} {c:?}"))
    }

    #[builtin]
    fn grid() -> BTreeMap<(u8, u8), (u8,)> {
        [((1, 2), (3,))].into()
    }

    #[builtin]
    fn darken(colour: ValueView<'_>) -> Result<ValueView<'_>> {
        colour.scope().native(colour.native::<u32>()?.map_or(0, |shade| shade / 2))
    }

    #[builtin]
    fn run_kept(#[state] scope: Scope<'_>, #[state] kept: &Function, n: u8) -> Result<u8> {
        scope.call(kept, (n,))
    }
}

fn call_in(rules: Library, name: &str, args: &[Own], keywords: &[(&str, Own)]) -> Result<Own> {
    let registry = primop::Registry::builder().add(library![mod lib]).add(rules).build()?;
    registry.lookup("default", name)?.call_named(
        &mut Machine(4),
        &mut Context::new(),
        args,
        keywords,
    )
}

fn call(name: &str, args: &[Own]) -> Own {
    call_in(library![], name, args, &[]).unwrap_or_else(|error| own(error.to_string()))
}

static STRICT: Dialect =
    Dialect::new("default").with_strict_nil().with_float_to_int(FloatToInt::Never);

#[test]
fn nil_is_a_default_unless_the_type_takes_it() {
    let mut s = Session::new(library![mod lib]);
    assert_eq!(s.show("draw", args![()]), "\"5 Some(1)\"");
    assert_eq!(s.show("pen", &[map([("width", ().into()), ("dash", ().into())])]), "\"2 None\"");
    let keywords = [("size", Own::Undefined), ("dash", Own::Undefined)];
    assert_eq!(call_in(library![], "draw", &[], &keywords).unwrap(), own("5 None"));
    assert!(s.builtin("draw").resolve(&[Type::Nil]).is_ok());
}

#[test]
fn a_strict_dialect_refuses_nil_unless_the_language_leaves_arguments_out_so() {
    let mut s = Session::new(library![mod lib, dialect STRICT]);
    assert_eq!(s.show("draw", args![()]), "type: draw: argument 1 (size) must be int, not nil");
    assert!(s.show("pen", &[map([("width", ().into())])]).ends_with("must be int, not nil"));
    assert!(s.builtin("draw").resolve(&[Type::Nil]).is_err());
    let drawn = call_in(library![dialect STRICT], "draw", &[Own::Undefined], &[]);
    assert_eq!(drawn.unwrap(), own("5 Some(1)"));
}

#[test]
fn whole_floats_pass_as_integers_unless_the_dialect_has_a_rule() {
    assert_eq!(call("draw", &[own(3.0)]), own("3 Some(1)"));
    assert_eq!(call("sum", &[own_list([own(1), own(2.0), own(3)])]), own(6));
    for refused in [2.5, f64::NAN, 1e19] {
        assert_eq!(
            call("draw", &[own(refused)]),
            own("draw: argument 1 (size) must be int, not float")
        );
    }
    assert_eq!(
        call("draw", &[own(256.0)]),
        own("draw: argument 1 (size) must be from 0 to 255, not 256")
    );
    assert!(call_in(library![dialect STRICT], "draw", &[own(3.0)], &[]).is_err());
}

#[test]
fn a_hosts_coercion_works_by_position_and_by_keyword_and_is_checked() {
    for (given, wanted) in [(Own::Big(1 << 80), 2f64.powi(79)), (Own::Colour(3), 1.5)] {
        assert_eq!(call("half", std::slice::from_ref(&given)), own(wanted));
        assert_eq!(call_in(library![], "half", &[], &[("x", given)]).unwrap(), own(wanted));
    }
    assert_eq!(
        call("not", &[Own::Big(1 << 80)]),
        own("not: argument 1 (truth) must be bool | nil, not bigint")
    );
    let wrong = "not: argument 1 (truth): the host's coercion to bool made int";
    assert_eq!(call("not", &[Own::Colour(1)]), own(wrong));
}

#[test]
fn views_give_back_the_hosts_very_own_values() {
    let cup = Own::Guarded(Same(Object::new(Cup(0))), 7);
    let items = own_list([Own::Undefined, Own::Big(1), cup, Own::Colour(2), own("a")]);
    assert_eq!(call("through", &[items.clone(), Own::Reverse]), items);
    let many = Own::List(Rc::new(RefCell::new((0..300).map(Own::Big).collect())));
    assert_eq!(call("through", &[many.clone(), Own::Reverse]), many);
}

#[test]
fn an_object_behind_a_guard_keeps_its_wrapper() {
    let object = Object::new(Cup(0));
    let cup = Own::Guarded(Same(object.clone()), 7);
    assert_eq!(call("fill", std::slice::from_ref(&cup)), cup);
    assert_eq!(call("first", &[own_list([cup.clone()])]), cup);
    assert_eq!(object.borrow::<Cup>().unwrap().0, 1);
    let twice = "first: argument 1 (cups) at [1]: this Cup is already in use";
    assert_eq!(call("first", &[own_list([cup.clone(), cup])]), own(twice));
}

#[test]
fn several_results_are_several_only_as_the_result_itself() {
    assert_eq!(call("divide", &[own(1), own(0)]), Own::Several(vec![own(()), own("by zero")]));
    assert_eq!(call("nested", &[]), own_list([own_list([own(1), own(2)])]));
    assert_eq!(call("counted", &[]), Own::Several(vec![own(4), own_list([own(4)])]));
    assert_eq!(call("swap", &[Own::Reverse]), own("a 1 None"));
    assert_eq!(Session::new(library![mod lib]).show("divide", args![6, 3]), "[2, nil]");
}

#[test]
fn a_list_is_frozen_only_as_a_key() {
    let entry = (Own::Frozen(vec![own(1), own(2)]), own_list([own(3)]));
    assert_eq!(call("grid", &[]), Own::Map(vec![entry]));
}

#[test]
fn the_vms_own_types_cross_both_ways() {
    assert_eq!(
        [call("darken", &[Own::Colour(8)]), call("darken", &[own(8)])],
        [4, 0].map(Own::Colour)
    );
    let refused = Session::new(library![mod lib]).error("darken", args![1]);
    assert_eq!(refused.detail(), "this host cannot hold another VM's value");
}

#[test]
fn a_kept_function_runs_with_the_live_context_on_any_host() {
    let kept = Function::new(|context, args| {
        Ok((args[0].to::<u8>()? + context.get::<u8>().unwrap()).into())
    });
    let mut s = Session::new(library![mod lib]);
    s.context = Context::new().with(kept).with(10_u8);
    assert_eq!(s.show("run_kept", args![1]), "11");
    let on_own = s.builtin("run_kept").call_with(&mut Machine(0), &mut s.context, &[own(2)]);
    assert_eq!(on_own.unwrap(), own(12));
}
