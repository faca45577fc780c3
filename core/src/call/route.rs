//! The direct path. One jump picks straight-line code for the shape of the call, which reads the
//! host's values as a hand-written `match` would. A loop over the parameters takes twice as long.
#![allow(unsafe_code)]

use super::slots::{Lane, Lanes, Link, Slots};
use crate::{Context, Entry, Host, Result};
use std::cell::RefCell;
use std::hint::{black_box, cold_path};

/// How one count of arguments reaches one overload.
#[derive(Clone, Copy)]
pub(super) struct Route {
    shape: Shape,
    lanes: Lanes,
}

impl Route {
    pub(super) const NEVER: Self = Self { shape: Shape::General, lanes: Lanes::NEVER };

    pub(super) fn new(entry: &Entry, lanes: Lanes) -> Self {
        Self { shape: Shape::of(entry, lanes.as_slice()), lanes }
    }

    #[inline]
    pub(super) fn lanes(&self) -> &Lanes {
        &self.lanes
    }
}

macro_rules! lane {
    (I) => {
        Lane::Int
    };
    (F) => {
        Lane::Float
    };
    (S) => {
        Lane::Str
    };
}

macro_rules! routes {
    (
        typed { $($typed:ident($($arg:ident: $ty:ty),*) -> $result:ty, $read:ident, $make:ident;)* }
        shaped { $($shape:ident($($lane:ident)*))* }
    ) => {
        #[derive(Clone, Copy)]
        enum Shape {
            // Plain functions of numbers are called as they are, with no wrapper.
            $($typed(fn($($ty),*) -> $result),)*
            $($shape,)*
            /// Any other lanes, by a loop.
            General,
        }

        impl Shape {
            fn of(entry: &Entry, lanes: &[Lane]) -> Self {
                if lanes.len() == entry.signature().params().len() {
                    $(if let Some(function) = entry.typed() {
                        return Self::$typed(function);
                    })*
                }
                match lanes {
                    $([$(lane!($lane)),*] => Self::$shape,)*
                    _ => Self::General,
                }
            }
        }

        impl Route {
            /// Runs the function if the arguments match. Unoptimised, all the shapes together make
            /// a large stack frame, so debug builds keep them out of the caller.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub(super) fn run<V: Host>(
                &self,
                vm: &mut V::Vm,
                context: &mut Context,
                args: &[V],
            ) -> Option<Result<V>> {
                let (lanes, mut slots) = (&self.lanes, Slots::new());
                let filled = match self.shape {
                    $(Shape::$typed(function) => {
                        let [$($arg),*] = args else { return miss() };
                        $(let Some($arg) = lanes.$read($arg) else { return miss() };)*
                        let result = function($($arg),*);
                        return Some(unmerged(V::$make(vm, result)));
                    })*
                    $(Shape::$shape => {
                        // SAFETY: `Shape::of` chose this shape for these very lanes.
                        let filled = unsafe { slots.fill_as(lanes, [$(lane!($lane)),*], args) };
                        let Some(filled) = filled else { return miss() };
                        unmerged(filled)
                    })*
                    Shape::General => slots.fill_outlined(lanes, args).or_else(miss)?,
                };
                let lent = V::lend(vm).map(|vm| ((*vm).type_id(), RefCell::new(vm)));
                let link = lent.as_ref().map(|(type_id, vm)| Link::Vm(*type_id, vm));
                Some(filled.run(Some(context), link).into_host(vm))
            }
        }
    };
}

#[inline(always)]
fn miss<T>() -> Option<T> {
    cold_path();
    None
}

/// Stops the optimiser from sharing the code before this point between shapes, which would
/// cost each a taken branch or two.
#[inline(always)]
fn unmerged<T>(value: T) -> T {
    black_box(());
    value
}

routes! {
    typed {
        Ints1(a: i64) -> i64, int, make_int;
        Ints2(a: i64, b: i64) -> i64, int, make_int;
        Ints3(a: i64, b: i64, c: i64) -> i64, int, make_int;
        Ints4(a: i64, b: i64, c: i64, d: i64) -> i64, int, make_int;
        Floats1(a: f64) -> f64, float, make_float;
        Floats2(a: f64, b: f64) -> f64, float, make_float;
        Floats3(a: f64, b: f64, c: f64) -> f64, float, make_float;
        Floats4(a: f64, b: f64, c: f64, d: f64) -> f64, float, make_float;
        Floats5(a: f64, b: f64, c: f64, d: f64, e: f64) -> f64, float, make_float;
        IntTest1(a: i64) -> bool, int, make_bool;
        IntTest2(a: i64, b: i64) -> bool, int, make_bool;
        FloatTest1(a: f64) -> bool, float, make_bool;
        FloatTest2(a: f64, b: f64) -> bool, float, make_bool;
    }
    shaped {
        Empty() I(I) F(F) S(S)
        Ii(I I) If(I F) Is(I S) Fi(F I) Ff(F F) Fs(F S) Si(S I) Sf(S F) Ss(S S)
        Iii(I I I) Iif(I I F) Iis(I I S) Ifi(I F I) Iff(I F F) Ifs(I F S) Isi(I S I) Isf(I S F)
        Iss(I S S) Fii(F I I) Fif(F I F) Fis(F I S) Ffi(F F I) Fff(F F F) Ffs(F F S) Fsi(F S I)
        Fsf(F S F) Fss(F S S) Sii(S I I) Sif(S I F) Sis(S I S) Sfi(S F I) Sff(S F F) Sfs(S F S)
        Ssi(S S I) Ssf(S S F) Sss(S S S)
    }
}
