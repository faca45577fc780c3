//! A case's data as the VM's values.

use crate::val::Val;
use primop::{Decimal, Object, ObjectType};
use primop_bench_shared::Data;
use primop_bench_shared::builtins::{Counter, Point};
use primop_bench_shared::extras::{Bag, bag};

/// Which side's objects to make.
#[derive(Clone, Copy)]
pub enum Objects {
    Primop,
    ByHand,
}

impl Objects {
    pub fn wrap<T: ObjectType>(self, value: T) -> Val {
        match self {
            Self::Primop => Val::Object(Object::new(value)),
            Self::ByHand => Val::user(value),
        }
    }
}

fn add_one(args: &[Val]) -> Option<Val> {
    if let [Val::Int(int)] = args { Some(Val::Int(int + 1)) } else { None }
}

pub fn make(data: &Data, objects: Objects) -> Val {
    match data {
        Data::Nil => Val::Nil,
        Data::Bool(truth) => Val::Bool(*truth),
        Data::Int(int) => Val::Int(*int),
        Data::Float(float) => Val::Float(*float),
        Data::Cents(cents) => Val::Decimal(Decimal::new(*cents, 2)),
        Data::Str(text) => Val::Str((*text).into()),
        Data::Bytes(text) => Val::Bytes(text.as_bytes().into()),
        Data::List(items) => Val::list(items.iter().map(|item| make(item, objects))),
        Data::Map(entries) => Val::map(entries.iter().map(|(key, it)| (*key, make(it, objects)))),
        Data::AddOne => Val::Function(add_one),
        Data::Point(x, y) => objects.wrap(Point(*x, *y)),
        Data::Counter(start) => objects.wrap(Counter(*start)),
        Data::Bag(count) => objects.wrap(bag(*count as u16)),
        Data::Field(..) | Data::Item(..) => panic!("{data:?} is only an answer"),
    }
}

pub fn holds<T: ObjectType>(value: &Val, test: impl Fn(&T) -> bool) -> bool {
    match value {
        Val::Object(object) => object.borrow().is_ok_and(|it| test(&it)),
        _ => crate::user::read(value).is_some_and(|it| test(&it)),
    }
}

#[track_caller]
pub fn check(value: &Val, answer: &Data) {
    let is_right = match (answer, value) {
        (Data::Point(x, y), _) => holds(value, |it: &Point| (it.0, it.1) == (*x, *y)),
        (Data::Counter(reading), _) => holds(value, |it: &Counter| it.0 == *reading),
        (Data::Field("weight", weight), _) => {
            holds(value, |it: &Bag| matches!(**weight, Data::Float(weight) if weight == it.weight))
        }
        (Data::Item(index, item), _) => holds(value, |it: &Bag| it.items[*index] == *item),
        (Data::AddOne, Val::Function(code)) => matches!(code(&[Val::Int(1)]), Some(Val::Int(2))),
        _ => format!("{value:?}") == format!("{:?}", make(answer, Objects::Primop)),
    };
    assert!(is_right, "{value:?} is not {answer:?}");
}
