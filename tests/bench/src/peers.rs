//! The same scalar call through other libraries that wrap plain functions.

use crate::calls::{by_handle, wrapi, wrapi_args};
use crate::harness::{Row, Side};
use bevy_reflect::func::{ArgList, IntoFunction};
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
    let name = "peer: three ints";
    vec![
        Row {
            name,
            beside: "minijinja",
            target: 1.0 / 5.0,
            sides: || [by_handle("wrapi", wrapi_args()), minijinja()],
        },
        Row {
            name,
            beside: "bevy_reflect",
            target: 1.0 / 30.0,
            sides: || [by_handle("wrapi", wrapi_args()), bevy_reflect()],
        },
    ]
}
