//! The direct path. One jump picks straight-line code for the shape of the call, which reads the
//! host's values as a hand-written `match` would. A loop over the parameters takes twice as long.
#![allow(unsafe_code)]

use super::plan::Plan;
use super::slots::{Lane, Link, Slots, int};
use crate::{Context, Entry, Host, Result};
use std::cell::RefCell;
use std::hint::{black_box, cold_path, unreachable_unchecked};
use std::sync::Arc;

/// For each count of arguments, the route to try if the first is not an integer, and if it is.
/// That tells most overloads apart without a branch.
#[derive(Clone)]
pub(super) struct Routes(Arc<[[Route; 2]]>);

#[derive(Clone, Copy)]
pub(super) struct Route {
    shape: Shape,
    plan: Plan,
}

impl Routes {
    pub(super) fn new(plans: &[Plan], entries: &[Entry]) -> Self {
        let route = |count, is_int| {
            // A plan may be passed over only if it cannot match.
            let may_match = |plan: &&Plan| match plan.lanes.as_slice() {
                lanes if lanes.len() != count => false,
                [] => true,
                [Lane::Int, ..] => is_int,
                [Lane::Float, ..] => !is_int || plan.lanes.widens(),
                _ => !is_int,
            };
            let plan = *plans.iter().find(may_match).or(plans.first())?;
            let entry = &entries[plan.entry];
            let is_direct = may_match(&&plan)
                && entry.definition().returns.is_scalar
                && !plan.lanes.as_slice().contains(&Lane::Object);
            let shape =
                if is_direct { Shape::of(entry, plan.lanes.as_slice()) } else { Shape::None };
            Some(Route { shape, plan })
        };
        let most = plans.iter().map(|plan| plan.lanes.as_slice().len()).max().unwrap_or(0);
        Self(
            (0..=most)
                .map_while(|count| Some([route(count, false)?, route(count, true)?]))
                .collect(),
        )
    }

    /// Runs the function if the arguments match their route, and says which overload it was.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Option<(Result<V>, &usize)> {
        let routes = self.0.get(args.len())?;
        let route = &routes[usize::from(args.first().is_some_and(|arg| int(arg).is_some()))];
        // SAFETY: `new` filed the route under the count of its lanes.
        Some((unsafe { route.run(vm, context, args) }?, &route.plan.entry))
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
            /// The call needs a frame.
            None,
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
            /// Unoptimised, all the shapes together make a large stack frame, so debug builds keep
            /// them out of the caller.
            ///
            /// # Safety
            ///
            /// Unless the shape is `None`, there must be as many arguments as lanes.
            #[cfg_attr(not(debug_assertions), inline(always))]
            unsafe fn run<V: Host>(
                &self,
                vm: &mut V::Vm,
                context: &mut Context,
                args: &[V],
            ) -> Option<Result<V>> {
                let (lanes, mut slots) = (&self.plan.lanes, Slots::new());
                let filled = match self.shape {
                    $(Shape::$typed(function) => {
                        // SAFETY: the function has one parameter for each lane.
                        let [$($arg),*] = args else { unsafe { unreachable_unchecked() } };
                        $(let Some($arg) = lanes.$read($arg) else { return miss() };)*
                        let result = function($($arg),*);
                        return Some(unmerged(V::$make(vm, result)));
                    })*
                    $(Shape::$shape => {
                        // SAFETY: `Shape::of` chose this shape for these very lanes, and the
                        // caller vouches for the count.
                        let filled = unsafe { slots.fill_as(lanes, [$(lane!($lane)),*], args) };
                        let Some(filled) = filled else { return miss() };
                        unmerged(filled)
                    })*
                    Shape::General => slots.fill_outlined(lanes, args).or_else(miss)?,
                    Shape::None => return None,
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
