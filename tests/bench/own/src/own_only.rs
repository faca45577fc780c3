//! Calls that only this VM is timed on: the ways to pass types that the author does not own,
//! borrowed collections, lent state, and objects that are used up.

use crate::by_hand::{self, Native, text};
use crate::data::check;
use crate::val::Val::{self, Int, List};
use crate::{BY_HAND, CALLER, beside_native, by_handle, by_pointer, repeat, user};
use primop::{Builtin, Context, Object, Registry, Serde, builtins, library};
use primop_bench_shared::builtins::{self as shared, Dice};
use primop_bench_shared::{Call, Case, Data, Kind, Row, Side};
use serde::{Deserialize, Serialize};
use std::alloc::Layout;
use std::hint::black_box;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rect {
    width: f64,
    height: f64,
    filled: bool,
}

#[derive(Clone, Object)]
#[primop(foreign)]
struct LayoutObject(Layout);

#[derive(Object)]
struct Ticket(i64);

#[builtins(unlinked)]
mod functions {
    use super::*;

    #[builtin]
    fn area(rect: Serde<Rect>) -> f64 {
        if rect.filled { rect.width * rect.height } else { 0.0 }
    }

    #[builtin]
    fn square(side: f64) -> Serde<Rect> {
        Serde(Rect { width: side, height: side, filled: true })
    }

    #[builtin]
    fn borrowed_area(rect: &shared::Rect) -> f64 {
        if rect.filled { rect.width * rect.height } else { 0.0 }
    }

    #[builtin]
    pub fn letters(words: &[&str]) -> usize {
        words.iter().map(|word| word.len()).sum()
    }

    #[builtin(foreign)]
    fn size_of(layout: &Layout) -> usize {
        layout.size()
    }
}

#[builtins(unlinked)]
impl Ticket {
    #[builtin]
    fn redeem(self) -> i64 {
        self.0
    }
}

fn lookup(name: &str) -> Builtin {
    let registry = Registry::builder().add(library![mod functions, impl Ticket]).build().unwrap();
    registry.lookup("default", name).unwrap().clone()
}

fn call(
    kind: Kind,
    what: &str,
    (builtin, native): (&'static str, Native),
    arg: Data,
    answer: Data,
) -> Row {
    let (what, call, args) = (what.into(), Call::Function, vec![arg]);
    let case = Case { kind, what, call, builtin, args, answer, in_place: false };
    case.row(CALLER, BY_HAND, move |case| beside_native(case, lookup(case.builtin), native))
}

fn foreign() -> [Side; 2] {
    let native: Native = native!([layout] => Int(user::read::<Layout>(layout)?.size() as i64));
    let (builtin, layout) = (lookup("size_of"), Layout::new::<u64>());
    let (ours, theirs) =
        (vec![Val::Object(Object::new(LayoutObject(layout)))], vec![Val::user(layout)]);
    check(&builtin.call_with(&mut (), &mut Context::new(), &ours).unwrap(), &8.into());
    check(&native(&mut Dice::default(), &theirs).unwrap(), &8.into());
    [by_handle(builtin, ours), by_pointer(native, theirs)]
}

/// Each side makes the object too.
fn used_up() -> [Side; 2] {
    let native: Native =
        native!([ticket] => Int(user::write::<Option<Ticket>>(ticket)?.take()?.redeem()));
    let (builtin, mut context) = (lookup("redeem"), Context::new());
    let mut ours = move || {
        let args = [Val::Object(Object::new(Ticket(7)))];
        black_box(&builtin).call_with(&mut (), &mut context, black_box(&args[..]))
    };
    let theirs =
        move || black_box(native)(&mut Dice::default(), black_box(&[Val::user(Some(Ticket(7)))]));
    check(&ours().unwrap(), &7.into());
    check(&theirs().unwrap(), &7.into());
    [repeat(ours), repeat(theirs)]
}

fn lent_state() -> [Side; 2] {
    let (builtin, native, args) = (crate::lookup("roll"), by_hand::find("roll"), [Int(6)]);
    let (mut context, mut dice) = (Context::new(), Dice::default());
    let first = context.with_loan(&mut dice, |context| builtin.call_with(&mut (), context, &args));
    check(&first.unwrap(), &4.into());
    check(&native(&mut Dice::default(), &args).unwrap(), &4.into());
    let theirs = by_pointer(native, args.to_vec());
    let ours = move |count| {
        context.with_loan(&mut dice, |context| {
            for _ in 0..count {
                black_box(&black_box(&builtin).call_with(&mut (), context, black_box(&args[..])));
            }
        });
    };
    [Box::new(ours), theirs]
}

pub fn rows() -> Vec<Row> {
    let rect =
        || Data::Map(vec![("width", 1.5.into()), ("height", 1.5.into()), ("filled", true.into())]);
    let (area, square) = (by_hand::find("area"), by_hand::find("square"));
    let letters: Native = native!([List(words)] => {
        let words = words.borrow();
        Int(functions::letters(&words.iter().map(text).collect::<Option<Vec<_>>>()?) as i64)
    });
    let words = Data::List(vec!["word".into(); 8]);
    vec![
        call(Kind::Maps, "a `Serde` in", ("area", area), rect(), 2.25.into()),
        call(Kind::Maps, "a `Serde` out", ("square", square), 1.5.into(), rect()),
        call(Kind::Maps, "a borrowed record in", ("borrowed_area", area), rect(), 2.25.into()),
        call(Kind::Lists, "a `&[&str]` of 8 in", ("letters", letters), words, 32.into()),
        Row::new(CALLER, "a foreign object in", BY_HAND, foreign).kind(Kind::Objects),
        Row::new(CALLER, "making an object and using it up", BY_HAND, used_up).kind(Kind::Objects),
        Row::new(CALLER, "lent state", BY_HAND, lent_state).kind(Kind::Signatures),
    ]
}
