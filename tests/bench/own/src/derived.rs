//! The same VM with `#[derive(Host)]`: its collections, and builtins on its own values.

use crate::by_hand::{self, Native};
use crate::data::{Objects, make};
use crate::val::{self, Code};
use crate::{BY_HAND, by_pointer, lookup, repeat};
use primop::{Builtin, Callback, Context, Host, Registry, Result, builtins, library};
use primop_bench_shared::builtins::Dice;
use primop_bench_shared::{Data, Kind, Row, Side, cases};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::hint::black_box;
use std::rc::Rc;

const CALLER: &str = "derived enum";

#[derive(Clone, Debug, Host)]
enum Val {
    #[primop(nil)]
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Rc<str>),
    List(Rc<RefCell<Vec<Val>>>),
    Map(Rc<RefCell<BTreeMap<Rc<str>, Val>>>),
    #[primop(function = apply)]
    Function(fn(&[Val]) -> Option<Val>),
}

fn apply(
    _: &mut (),
    _: &mut Context,
    code: &fn(&[Val]) -> Option<Val>,
    args: &[Val],
) -> Result<Val> {
    code(args).ok_or_else(|| primop::Error::value("the script failed"))
}

fn add_one(args: &[Val]) -> Option<Val> {
    if let [Val::Int(int)] = args { Some(Val::Int(int + 1)) } else { None }
}

impl From<&val::Val> for Val {
    fn from(value: &val::Val) -> Self {
        match value {
            val::Val::Nil => Self::Nil,
            val::Val::Bool(truth) => Self::Bool(*truth),
            val::Val::Int(int) => Self::Int(*int),
            val::Val::Float(float) => Self::Float(*float),
            val::Val::Str(text) => Self::Str(text.clone()),
            val::Val::List(items) => {
                Self::List(Rc::new(RefCell::new(items.borrow().iter().map(Self::from).collect())))
            }
            val::Val::Map(entries) => {
                let entries =
                    entries.borrow().iter().map(|(key, it)| (key.clone(), it.into())).collect();
                Self::Map(Rc::new(RefCell::new(entries)))
            }
            val::Val::Function(_) => Self::Function(add_one),
            other => panic!("no row passes {other:?}"),
        }
    }
}

#[builtins(unlinked)]
mod functions {
    use super::*;

    #[builtin]
    fn same(value: &Val) -> &Val {
        value
    }

    #[builtin]
    fn reversed(items: &[Val]) -> Vec<Val> {
        items.iter().rev().cloned().collect()
    }

    #[builtin]
    fn values(entries: &BTreeMap<Rc<str>, Val>) -> Vec<Val> {
        entries.values().cloned().collect()
    }

    #[builtin]
    fn mapped(items: &[Val], f: Callback<'_, (&Val,), Val>) -> Result<Vec<Val>> {
        let mut results = Vec::with_capacity(items.len());
        for item in items {
            results.push(f.call((item,))?);
        }
        Ok(results)
    }
}

/// A script's function may change the list, so it is copied first.
fn mapped(items: &val::Items, code: Code) -> Option<val::Val> {
    let items = items.borrow().clone();
    let mut results = Vec::with_capacity(items.len());
    for item in &items {
        results.push(code(std::slice::from_ref(item))?);
    }
    Some(val::Val::list(results))
}

fn sides(builtin: Builtin, native: Native, args: &[Data]) -> [Side; 2] {
    let theirs: Vec<_> = args.iter().map(|arg| make(arg, Objects::ByHand)).collect();
    let (ours, mut context) = (theirs.iter().map(Val::from).collect::<Vec<_>>(), Context::new());
    let mut call =
        move || black_box(&builtin).call_with(&mut (), &mut context, black_box(&ours[..]));
    let answer = native(&mut Dice::default(), &theirs).unwrap();
    assert_eq!(format!("{:?}", call().unwrap()), format!("{answer:?}"));
    [repeat(call), by_pointer(native, theirs)]
}

fn own_values() -> impl Iterator<Item = Row> {
    use val::Val::{Function, List, Map};
    let list = || Data::List((0..32).map(Data::Int).collect());
    let map = Data::Map(["a", "b", "c", "d"].map(|key| (key, Data::Int(1))).into());
    let all: [(_, _, _, Native); 4] = [
        ("a `&Val` in and out", "same", vec![list()], native!([value] => value.clone())),
        (
            "a `&[Val]` of 32 in, a `Vec<Val>` out",
            "reversed",
            vec![list()],
            native!([List(items)] => val::Val::list(items.borrow().iter().rev().cloned())),
        ),
        (
            "a map of 4 in place, a `Vec<Val>` out",
            "values",
            vec![map],
            native!([Map(entries)] => val::Val::list(entries.borrow().values().cloned())),
        ),
        (
            "mapping a `&[Val]` of 32",
            "mapped",
            vec![list(), Data::AddOne],
            native!([List(items), Function(code)] => mapped(items, *code)?),
        ),
    ];
    all.into_iter().map(|(what, name, args, native)| {
        let row = Row::new(CALLER, what, BY_HAND, move || {
            let registry = Registry::builder().add(library![mod functions]).build().unwrap();
            sides(registry.lookup("default", name).unwrap().clone(), native, &args)
        });
        row.kind(Kind::Views)
    })
}

pub fn rows() -> impl Iterator<Item = Row> {
    let collections =
        cases(false).into_iter().filter(|it| matches!(it.kind, Kind::Lists | Kind::Maps));
    let rows = collections.map(|case| {
        case.row(CALLER, BY_HAND, |case| {
            sides(lookup(case.builtin), by_hand::find(case.builtin), &case.args)
        })
    });
    rows.chain(own_values())
}
