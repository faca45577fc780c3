//! The direct path. One jump picks straight-line code for the shape of the call, which reads the
//! host's values as a hand-written `match` would. A loop over the parameters takes twice as long.
#![allow(unsafe_code)]

use super::lanes::{Lane, Lanes, Widening, int};
use super::overloads::Overloads;
use super::plan::Plan;
use super::slots::{Link, Slots};
use crate::__private::Wrapper;
use crate::{Context, Entry, Error, Host, Result};
use std::cell::RefCell;
use std::hint::{black_box, unreachable_unchecked};
use std::sync::Arc;

/// A route for each count of arguments. Longer calls take their plan by way of a frame.
#[derive(Clone)]
pub(super) struct Routes([Route; 6]);

#[derive(Clone)]
struct Route {
    shape: Shape,
    widening: Widening,
    /// With `entry`, all that an error needs, so that a call keeps only its route in a register.
    overloads: Arc<Overloads>,
    entry: u32,
}

impl Routes {
    pub(super) fn new(overloads: &Arc<Overloads>) -> Self {
        let plans = overloads.plans();
        Self(std::array::from_fn(|count| {
            let first = |is_int| plans.iter().position(|plan| plan.lanes.may_match(count, is_int));
            let route = |plan: Option<usize>| {
                let direct = plan.and_then(|plan| Route::direct(&plans[plan], overloads));
                direct.unwrap_or_else(|| Route::other(Shape::None, overloads))
            };
            match [false, true].map(first) {
                [Some(a), Some(b)] if a != b => {
                    let both = [a, b].map(Some).map(route);
                    Route {
                        widening: both[0].widening,
                        ..Route::other(Shape::either(both), overloads)
                    }
                }
                [a, b] => route(a.or(b)),
            }
        }))
    }

    #[inline]
    pub(super) fn overloads(&self) -> &Overloads {
        &self.0[0].overloads
    }
}

/// Runs filled slots. A function could not, since they must borrow the lent VM for their lifetime.
macro_rules! run {
    ($route:expr, $filled:expr, $vm:expr, $context:expr) => {{
        let lent = V::lend($vm).map(|vm| ((*vm).type_id(), RefCell::new(vm)));
        let link = lent.as_ref().map(|(type_id, vm)| Link::Vm(*type_id, vm));
        $filled.run(Some($context), link).into_host($vm).map_err(|error| $route.raise(error))
    }};
}

impl Route {
    fn other(shape: Shape, overloads: &Arc<Overloads>) -> Self {
        Self { shape, widening: Widening::NEVER, overloads: overloads.clone(), entry: 0 }
    }

    fn direct(plan: &Plan, overloads: &Arc<Overloads>) -> Option<Self> {
        let (entry, lanes) = (&overloads.entries()[plan.entry], plan.lanes);
        let needs_frame =
            !entry.definition().returns.is_scalar || lanes.as_slice().contains(&Lane::Object);
        let index = plan.entry.try_into().ok().filter(|_| !needs_frame)?;
        let route = Self::other(Shape::of(entry, lanes), overloads);
        Some(Self { widening: lanes.widening(), entry: index, ..route })
    }

    #[inline(never)]
    fn by_loop<V: Host>(
        &self,
        lanes: &Lanes,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<V> {
        match Slots::new().fill(lanes, args) {
            Some(filled) => run!(self, filled, vm, context),
            None => self.miss(vm, context, args),
        }
    }

    #[cold]
    #[inline(never)]
    fn raise(&self, error: Error) -> Error {
        self.overloads.raise(error, self.overloads.entries().get(self.entry as usize))
    }

    /// Being cold, this tells the optimiser to lay out each shape for arguments that match.
    #[cold]
    #[inline(never)]
    fn miss<V: Host>(&self, vm: &mut V::Vm, context: &mut Context, args: &[V]) -> Result<V> {
        self.overloads.call(vm, context, args, &[])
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

macro_rules! each {
    ($_operand:ident $ty:ty) => {
        $ty
    };
}

macro_rules! routes {
    (
        typed { $($typed:ident($($arg:ident: $ty:ty),*) -> $result:ty, $read:ident, $make:ident;)* }
        paired { $($pair:ident($ints:ident, $floats:ident: $($operand:ident)*))* }
        shaped { $($shape:ident($($lane:ident)*))* }
    ) => {
        #[derive(Clone)]
        enum Shape {
            // Plain functions of numbers are called as they are, with no wrapper.
            $($typed(fn($($ty),*) -> $result),)*
            // The commonest overloads, as of `abs` and `max`: one for integers and one for floats.
            $($pair(Arc<(
                fn($(each!($operand i64)),*) -> i64,
                fn($(each!($operand f64)),*) -> f64,
            )>),)*
            $($shape(Wrapper),)*
            /// Any other lanes, by a loop.
            General(Arc<Lanes>),
            /// Overloads: one if the first argument is not an integer, and one if it is.
            Either(Arc<[Route; 2]>),
            /// The call needs a frame.
            None,
        }

        impl Shape {
            fn of(entry: &Entry, lanes: Lanes) -> Self {
                if lanes.as_slice().len() == entry.signature().params().len() {
                    $(if let Some(function) = entry.typed() {
                        return Self::$typed(function);
                    })*
                }
                match lanes.as_slice() {
                    $([$(lane!($lane)),*] => Self::$shape(*lanes.wrapper()),)*
                    _ => Self::General(Arc::new(lanes)),
                }
            }

            fn either([other, integer]: [Route; 2]) -> Self {
                match (&integer.shape, &other.shape) {
                    $((Self::$ints(ints), Self::$floats(floats)) => {
                        Self::$pair(Arc::new((*ints, *floats)))
                    })*
                    _ => Self::Either(Arc::new([other, integer])),
                }
            }
        }

        impl Routes {
            /// Unoptimised, all the shapes together make a large stack frame, so debug builds keep
            /// them out of the caller.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub(super) fn call<V: Host>(
                &self,
                vm: &mut V::Vm,
                context: &mut Context,
                args: &[V],
            ) -> Result<V> {
                let Some(mut route) = self.0.get(args.len()) else {
                    return self.0[0].miss(vm, context, args);
                };
                let mut slots = Slots::new();
                let filled = loop {
                    let widening = &route.widening;
                    match &route.shape {
                        $(Shape::$typed(function) => {
                            // SAFETY: the route is filed under the count of its parameters.
                            let [$($arg),*] = args else { unsafe { unreachable_unchecked() } };
                            $(let Some($arg) = widening.$read($arg) else {
                                return route.miss(vm, context, args);
                            };)*
                            let result = V::$make(vm, function($($arg),*));
                            return unmerged(result).map_err(|error| route.raise(error));
                        })*
                        $(Shape::$pair(both) => {
                            // SAFETY: as above.
                            let [$($operand),*] = args else { unsafe { unreachable_unchecked() } };
                            let result = if $(let Some($operand) = int($operand))&&* {
                                unmerged(V::make_int(vm, both.0($($operand),*)))
                            } else if $(let Some($operand) = widening.float($operand))&&* {
                                unmerged(V::make_float(vm, both.1($($operand),*)))
                            } else {
                                return route.miss(vm, context, args);
                            };
                            return result.map_err(|error| route.raise(error));
                        })*
                        $(Shape::$shape(wrapper) => {
                            let lanes = [$(lane!($lane)),*];
                            // SAFETY: `Shape::of` found these lanes with this wrapper, and the
                            // route is filed under their count.
                            let filled = unsafe { slots.fill_as(wrapper, lanes, widening, args) };
                            let Some(filled) = filled else { return route.miss(vm, context, args) };
                            break unmerged(filled);
                        })*
                        Shape::General(lanes) => return route.by_loop(lanes, vm, context, args),
                        Shape::Either(both) => {
                            // SAFETY: with no arguments, both choices are one plan.
                            let first = unsafe { args.get_unchecked(0) };
                            route = &both[usize::from(int(first).is_some())];
                        }
                        Shape::None => return route.miss(vm, context, args),
                    }
                };
                run!(route, filled, vm, context)
            }
        }
    };
}

/// Stops the optimiser from sharing the code before this point between shapes, which would
/// cost each a taken branch or two.
#[inline(always)]
pub(super) fn unmerged<T>(value: T) -> T {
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
    paired {
        Numbers1(Ints1, Floats1: a) Numbers2(Ints2, Floats2: a b) Numbers3(Ints3, Floats3: a b c)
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
