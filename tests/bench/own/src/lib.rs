//! Calls by handle on a VM's own enum, beside the builtins that its author would write by hand.

#[macro_use]
mod by_hand;
mod call_site;
mod data;
mod derived;
mod loops;
mod own_only;
mod user;
mod val;

pub use call_site::CALL_SITE;

use by_hand::Native;
use data::{Objects, check, make};
use primop::{Builtin, Context, Value};
use primop_bench_shared::builtins::{Dice, wrapi};
use primop_bench_shared::{Call, Case, Data, Row, Side, cases, extras};
use std::hint::black_box;
use val::Val;

const CALLER: &str = "own enum";
const BY_HAND: &str = "hand-written";

fn lookup(name: &str) -> Builtin {
    extras::registry().lookup("bench", name).unwrap().clone()
}

/// Every loop hides the callee and the arguments from the optimiser, as an interpreter does, and
/// then looks at the result.
fn repeat<R>(mut call: impl FnMut() -> R + 'static) -> Side {
    Box::new(move |count| {
        for _ in 0..count {
            black_box(&call());
        }
    })
}

fn by_handle(builtin: Builtin, args: Vec<Val>) -> Side {
    let mut context = Context::new();
    Box::new(move |count| {
        for _ in 0..count {
            black_box(&black_box(&builtin).call_with(&mut (), &mut context, black_box(&args[..])));
        }
    })
}

fn by_pointer(native: Native, args: Vec<Val>) -> Side {
    let mut dice = Dice::default();
    Box::new(move |count| {
        for _ in 0..count {
            black_box(&black_box(&native)(&mut dice, black_box(&args[..])));
        }
    })
}

fn positional(case: &Case) -> [Side; 2] {
    let suffix = if case.call == Call::Setter { "=" } else { "" };
    beside_native(case, lookup(case.builtin), by_hand::find(&format!("{}{suffix}", case.builtin)))
}

fn beside_native(case: &Case, builtin: Builtin, native: Native) -> [Side; 2] {
    let [ours, theirs] = [Objects::Primop, Objects::ByHand]
        .map(|objects| case.args.iter().map(|arg| make(arg, objects)).collect::<Vec<_>>());
    let results = [
        (builtin.call_with(&mut (), &mut Context::new(), &ours).unwrap(), &ours),
        (native(&mut Dice::default(), &theirs).unwrap(), &theirs),
    ];
    for (result, args) in &results {
        check(if case.in_place { &args[0] } else { result }, &case.answer);
    }
    [by_handle(builtin, ours), by_pointer(native, theirs)]
}

fn with_keywords(case: &Case) -> [Side; 2] {
    let [arg, Data::Map(keywords)] = &case.args[..] else { panic!("no keywords") };
    let args = [make(arg, Objects::Primop)];
    let keywords: Vec<_> =
        keywords.iter().map(|(key, it)| (*key, make(it, Objects::Primop))).collect();
    let (builtin, mut context) = (lookup(case.builtin), Context::new());
    let mut ours = {
        let (args, keywords) = (args.clone(), keywords.clone());
        move || {
            let (args, keywords) = (black_box(&args[..]), black_box(&keywords[..]));
            black_box(&builtin).call_named(&mut (), &mut context, args, keywords)
        }
    };
    let native: fn(&[Val], &[(&str, Val)]) -> _ = by_hand::padded;
    let theirs = move || black_box(&native)(black_box(&args[..]), black_box(&keywords[..]));
    check(&ours().unwrap(), &case.answer);
    check(&theirs().unwrap(), &case.answer);
    [repeat(ours), repeat(theirs)]
}

fn printing(case: &Case) -> [Side; 2] {
    let ours = |value: &Val| {
        let Val::Object(object) = value else { return None };
        Some(Val::Str(object.display().ok()??.into()))
    };
    let theirs = |value: &Val| Some(Val::Str(user::read::<extras::Bag>(value)?.to_string().into()));
    let sides: [(fn(&Val) -> _, _); 2] = [(ours, Objects::Primop), (theirs, Objects::ByHand)];
    sides.map(|(print, objects)| {
        let object = make(&case.args[0], objects);
        check(&print(&object).unwrap(), &case.answer);
        repeat(move || black_box(print)(black_box(&object)))
    })
}

/// `wrapi(-6, -5, -1)` by handle, for comparisons with other libraries.
pub fn three_ints() -> Side {
    by_handle(lookup("wrapi"), [-6, -5, -1].map(Val::Int).into())
}

fn on_value() -> [Side; 2] {
    let native: fn(&[Value]) -> _ = |args| match args {
        [Value::Int(a), Value::Int(b), Value::Int(c)] => Ok(Value::Int(wrapi(*a, *b, *c))),
        _ => Err(by_hand::refusal()),
    };
    let (builtin, mut context) = (lookup("wrapi"), Context::new());
    let [ours, theirs] = [(); 2].map(|()| [-6, -5, -1].map(Value::from));
    assert_eq!(builtin.call(&mut context, &ours).unwrap(), native(&theirs).unwrap());
    [
        repeat(move || black_box(&builtin).call(&mut context, black_box(&ours[..]))),
        repeat(move || black_box(&native)(black_box(&theirs[..]))),
    ]
}

fn typed_pointers() -> [Side; 2] {
    let typed: fn(i64, i64, i64) -> i64 = lookup("wrapi").entries()[0].typed().unwrap();
    [typed, wrapi].map(|function| {
        assert_eq!(function(-6, -5, -1), -2);
        repeat(move || black_box(function)(black_box(-6), black_box(-5), black_box(-1)))
    })
}

fn long_and_short_views() -> [Side; 2] {
    [1_000_000, 10].map(|len| {
        let (first, args) = (lookup("first"), vec![Val::list((5..5 + len).map(Val::Int))]);
        check(&first.call_with(&mut (), &mut Context::new(), &args).unwrap(), &Data::Int(5));
        by_handle(first, args)
    })
}

pub fn rows() -> Vec<Row> {
    let calls = cases(true).into_iter().chain(extras::cases()).map(|case| {
        let sides = match case.call {
            Call::Keywords => with_keywords,
            Call::Loop | Call::LoopOver => loops::sides,
            Call::Print => printing,
            _ => positional,
        };
        case.row(CALLER, BY_HAND, sides)
    });
    let others = [
        Row::new(CALLER, "three ints, on `Value`", BY_HAND, on_value),
        Row::new(CALLER, "a typed pointer", "a bare pointer", typed_pointers),
        Row::new(CALLER, "a view of a million", "a view of ten", long_and_short_views),
    ];
    calls.chain(own_only::rows()).chain(others).chain(derived::rows()).collect()
}
