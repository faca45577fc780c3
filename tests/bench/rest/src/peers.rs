//! The same scalar call through other libraries that wrap plain functions.

use bevy_reflect::func::{ArgList, IntoFunction};
use primop_bench_own::three_ints;
use primop_bench_shared::{Row, Side, builtins::wrapi};
use std::hint::black_box;

fn minijinja() -> Side {
    let function = minijinja::Value::from_function(wrapi);
    let environment = minijinja::Environment::empty();
    let args = [-6, -5, -1].map(minijinja::Value::from);
    assert_eq!(function.call(&mut environment.empty_state(), &args).unwrap().as_i64(), Some(-2));
    Box::new(move |count| {
        let mut state = environment.empty_state();
        for _ in 0..count {
            black_box(&black_box(&function).call(&mut state, black_box(&args[..])));
        }
    })
}

/// A call consumes its `ArgList`, so each makes one.
fn bevy_reflect() -> Side {
    let function = wrapi.into_function();
    let args = || black_box([-6_i64, -5, -1]).into_iter().fold(ArgList::new(), ArgList::with_owned);
    assert_eq!(function.call(args()).unwrap().unwrap_owned().try_take::<i64>().ok(), Some(-2));
    Box::new(move |count| {
        for _ in 0..count {
            black_box(&black_box(&function).call(args()));
        }
    })
}

pub fn rows() -> Vec<Row> {
    let peers: [(_, fn() -> Side); 2] = [("minijinja", minijinja), ("bevy_reflect", bevy_reflect)];
    let row = |(name, peer): (_, fn() -> Side)| {
        Row::new("other libraries", "three ints", name, move || [three_ints(), peer()])
    };
    peers.map(row).into()
}
