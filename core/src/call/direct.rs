//! Plain functions of numbers are called as they are, from the call site, with no frame and no
//! wrapper. They do so little that a frame would double their cost.

use super::ending::Ending;
use super::overloads::Overloads;
use super::pattern::Pattern;
use super::rarely;
use crate::host::whole_number;
use crate::{Context, Host, Kind, Result};
use alloc::sync::Arc;
use core::any::Any;
use core::hint::black_box;

/// Whether integers pass as floats.
#[derive(Clone, Copy)]
pub(super) struct Widening {
    on_most_hosts: bool,
    on_float_hosts: bool,
}

impl Widening {
    const NEVER: Self = Self { on_most_hosts: false, on_float_hosts: false };

    #[inline(always)]
    fn int<V: Host>(&self, arg: &V) -> Option<i64> {
        match arg.as_int() {
            None if V::FLOATS_ONLY => whole_number(arg.as_float()?),
            int => int,
        }
    }

    /// Integers past 2^31 are left to the other routes, which know where the dialect rounds.
    #[inline(always)]
    fn float<V: Host>(&self, arg: &V) -> Option<f64> {
        let widens = || if V::FLOATS_ONLY { self.on_float_hosts } else { self.on_most_hosts };
        if let Some(float) = arg.as_float() {
            let is_an_int = V::FLOATS_ONLY && !widens() && whole_number(float).is_some();
            return (!is_an_int).then_some(float);
        }
        i32::try_from(rarely(arg).as_int()?).ok().filter(|_| widens()).map(f64::from)
    }
}

/// The function itself, if it is an `F` and is sure to win when all its arguments are of this kind.
fn typed<F: Any + Copy>(patterns: &[Arc<Pattern>], kind: Kind) -> Option<(F, Widening)> {
    patterns.iter().find_map(|it| Some((it.entry().typed()?, widening(it, kind)?)))
}

#[inline(never)]
fn widening(pattern: &Pattern, kind: Kind) -> Option<Widening> {
    let takes = pattern.by_position();
    let is_sure = pattern.takes_count(pattern.entry().signature().params().len())
        && takes.iter().all(|takes| takes.has_kind(kind));
    let on_float_hosts = takes.iter().all(|takes| takes.widens);
    let on_most_hosts = on_float_hosts && pattern.target().coercions().widens();
    is_sure.then_some(Widening { on_most_hosts, on_float_hosts })
}

/// Keeps the cases from sharing their ends, which would cost each a jump or two.
#[inline(always)]
fn unmerged<T>(value: T) -> T {
    black_box(());
    value
}

macro_rules! each {
    ($_arg:ident $ty:ty) => {
        $ty
    };
}

macro_rules! direct {
    (
        paired { $($pair:ident($($operand:ident)*))* }
        single { $($single:ident($($arg:ident)*: $ty:ty as $kind:ident) -> $result:ty, $read:ident, $make:ident;)* }
    ) => {
        /// A builtin's plain function of numbers.
        pub(super) enum Direct {
            // The commonest overloads, as of `abs` and `max`: one for integers and one for floats.
            $($pair(fn($(each!($operand i64)),*) -> i64, fn($(each!($operand f64)),*) -> f64),)*
            $($single(fn($(each!($arg $ty)),*) -> $result, Widening),)*
        }

        impl Direct {
            pub(super) fn new(patterns: &[Arc<Pattern>]) -> Option<Self> {
                $(if let Some((ints, _)) = typed(patterns, Kind::Int) {
                    if let Some((floats, _)) = typed(patterns, Kind::Float) {
                        return Some(Self::$pair(ints, floats));
                    }
                })*
                $(if let Some((function, widening)) = typed(patterns, Kind::$kind) {
                    return Some(Self::$single(function, widening));
                })*
                None
            }

            /// Arguments that are not just what the function takes go on to be matched.
            ///
            /// Unoptimised, all the cases together make a large stack frame, so debug builds keep
            /// them out of the caller.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub(super) fn call<V: Host, R: Ending<V>>(
                &self,
                all: &Overloads,
                vm: &mut V::Vm,
                context: &mut Context,
                args: &[V],
            ) -> Result<R> {
                let result = 'made: {
                    match self {
                        $(Self::$pair(ints, floats) => if let [$($operand),*] = args {
                            let exact = Widening::NEVER;
                            if let ($(Some($operand),)*) = ($(exact.int($operand),)*) {
                                break 'made unmerged(V::make_int(vm, ints($($operand),*)));
                            }
                            if let ($(Some($operand),)*) = ($(exact.float($operand),)*) {
                                break 'made unmerged(V::make_float(vm, floats($($operand),*)));
                            }
                        })*
                        $(Self::$single(function, widening) => 'read: {
                            let [$($arg),*] = args else { break 'read };
                            $(let Some($arg) = widening.$read($arg) else { break 'read rarely(()) };)*
                            break 'made unmerged(V::$make(vm, function($($arg),*)));
                        })*
                    }
                    return all.match_likeliest(vm, context, args);
                };
                R::ran(result.map_err(|error| all.raise(error, None)))
            }
        }
    };
}

direct! {
    paired { Numbers1(a) Numbers2(a b) Numbers3(a b c) }
    single {
        Ints1(a: i64 as Int) -> i64, int, make_int;
        Ints2(a b: i64 as Int) -> i64, int, make_int;
        Ints3(a b c: i64 as Int) -> i64, int, make_int;
        Ints4(a b c d: i64 as Int) -> i64, int, make_int;
        Floats1(a: f64 as Float) -> f64, float, make_float;
        Floats2(a b: f64 as Float) -> f64, float, make_float;
        Floats3(a b c: f64 as Float) -> f64, float, make_float;
        Floats4(a b c d: f64 as Float) -> f64, float, make_float;
        Floats5(a b c d e: f64 as Float) -> f64, float, make_float;
        IntTest1(a: i64 as Int) -> bool, int, make_bool;
        IntTest2(a b: i64 as Int) -> bool, int, make_bool;
        FloatTest1(a: f64 as Float) -> bool, float, make_bool;
        FloatTest2(a b: f64 as Float) -> bool, float, make_bool;
    }
}
