//! Plain functions of numbers are called as they are, from the call site, with no frame and no
//! wrapper. They do so little that the one path would double their cost.
#![allow(unsafe_code)]

use super::overloads::Overloads;
use super::pattern::Pattern;
use crate::hint::{unlikely, unmerged};
use crate::host::whole_number;
use crate::{Context, Host, IntoValue, Kind, Result, Type};
use alloc::sync::Arc;
use core::any::Any;
use core::hint::unreachable_unchecked;

/// Invariant: each is filed under its count of parameters.
#[derive(Clone)]
pub(super) struct Directs([Direct; 6]);

/// Whether integers pass as floats.
#[derive(Clone, Copy)]
struct Widening {
    on_most_hosts: bool,
    on_float_hosts: bool,
}

#[inline(always)]
fn int<V: Host>(arg: &V) -> Option<i64> {
    match arg.as_int() {
        None if V::FLOATS_ONLY => whole_number(arg.as_float()?),
        int => int,
    }
}

impl Widening {
    #[inline(always)]
    fn int<V: Host>(&self, arg: &V) -> Option<i64> {
        int(arg)
    }

    /// Integers past 2^31 are left to the one path, which knows where the dialect rounds.
    #[inline(always)]
    fn float<V: Host>(&self, arg: &V) -> Option<f64> {
        let widens = || if V::FLOATS_ONLY { self.on_float_hosts } else { self.on_most_hosts };
        if let Some(float) = arg.as_float() {
            let is_an_int = V::FLOATS_ONLY && !widens() && whole_number(float).is_some();
            return (!is_an_int).then_some(float);
        }
        unlikely();
        i32::try_from(arg.as_int()?).ok().filter(|_| widens()).map(f64::from)
    }
}

/// The function itself, if it is an `F` and is sure to win `count` arguments of type `T`.
fn typed<F: Any + Copy, T: IntoValue, R: IntoValue>(
    overloads: &Overloads,
    count: usize,
) -> Option<(F, Widening)> {
    let kind = T::TYPE.kind().unwrap_or(Kind::Nil);
    let is_plain = |pattern: &&Arc<Pattern>| {
        let signature = pattern.entry().signature();
        let has = |ty: Type| signature.params().iter().all(|param| param.ty() == ty);
        pattern.takes_count(count)
            && pattern.takes().len() == count
            && pattern.takes().iter().all(|takes| takes.has_kind(kind))
            && has(T::TYPE)
            && signature.returns() == R::TYPE
    };
    let pattern = overloads.patterns().iter().find(is_plain)?;
    let on_float_hosts = pattern.takes().iter().all(|takes| takes.widens);
    let on_most_hosts = on_float_hosts && pattern.target().habits().widens();
    Some((pattern.entry().typed()?, Widening { on_most_hosts, on_float_hosts }))
}

macro_rules! each {
    ($_operand:ident $ty:ty) => {
        $ty
    };
}

macro_rules! directs {
    (
        paired { $($pair:ident($($operand:ident)*))* }
        single { $($single:ident($($arg:ident)*: $ty:ty) -> $result:ty, $read:ident, $make:ident;)* }
        counted { $($counted:ident($count:literal))* }
    ) => {
        #[derive(Clone)]
        enum Direct {
            // The commonest overloads, as of `abs` and `max`: one for integers and one for floats.
            $($pair(fn($(each!($operand i64)),*) -> i64, fn($(each!($operand f64)),*) -> f64),)*
            $($single(fn($(each!($arg $ty)),*) -> $result, Widening),)*
            // The one path, for a count of arguments or for any.
            $($counted(Arc<Pattern>),)*
            None,
        }

        static NONE: Direct = Direct::None;

        impl Direct {
            fn new(overloads: &Overloads, count: usize) -> Self {
                $(if count == [$(stringify!($operand)),*].len() {
                    let ints = typed::<_, i64, i64>(overloads, count);
                    if let Some((ints, floats)) = ints.zip(typed::<_, f64, f64>(overloads, count)) {
                        return Self::$pair(ints.0, floats.0);
                    }
                })*
                $(if count == [$(stringify!($arg)),*].len() {
                    if let Some((function, widening)) = typed::<_, $ty, $result>(overloads, count) {
                        return Self::$single(function, widening);
                    }
                })*
                match (count, overloads.pattern_for(count)) {
                    $(($count, Some(pattern)) => Self::$counted(pattern.clone()),)*
                    _ => Self::None,
                }
            }
        }

        impl Directs {
            /// Unoptimised, all the cases together make a large stack frame, so debug builds keep
            /// them out of the caller.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub(super) fn call<V: Host>(
                &self,
                overloads: &Overloads,
                vm: &mut V::Vm,
                context: &mut Context,
                args: &[V],
            ) -> Result<V> {
                let result = 'direct: {
                    match self.0.get(args.len()).unwrap_or(&NONE) {
                        $(Direct::$pair(ints, floats) => {
                            // SAFETY: by the invariant.
                            let [$($operand),*] = args else { unsafe { unreachable_unchecked() } };
                            if let ($(Some($operand),)*) = ($(int($operand),)*) {
                                break 'direct unmerged(V::make_int(vm, ints($($operand),*)));
                            }
                            let never = Widening { on_most_hosts: false, on_float_hosts: false };
                            if let ($(Some($operand),)*) = ($(never.float($operand),)*) {
                                break 'direct unmerged(V::make_float(vm, floats($($operand),*)));
                            }
                        })*
                        $(Direct::$single(function, widening) => 'read: {
                            // SAFETY: by the invariant.
                            let [$($arg),*] = args else { unsafe { unreachable_unchecked() } };
                            $(let Some($arg) = widening.$read($arg) else {
                                unlikely();
                                break 'read;
                            };)*
                            break 'direct unmerged(V::$make(vm, function($($arg),*)));
                        })*
                        $(Direct::$counted(pattern) => {
                            // SAFETY: by the invariant.
                            let args = unsafe { args.try_into().unwrap_unchecked() };
                            return overloads.call_briefly::<V, $count>(pattern, vm, context, args);
                        })*
                        Direct::None => {}
                    }
                    return overloads.call(vm, context, args);
                };
                result.map_err(|error| overloads.raise(error, None))
            }
        }
    };
}

impl Directs {
    pub(super) fn new(overloads: &Overloads) -> Self {
        Self(core::array::from_fn(|count| Direct::new(overloads, count)))
    }
}

directs! {
    paired { Numbers1(a) Numbers2(a b) Numbers3(a b c) }
    single {
        Ints1(a: i64) -> i64, int, make_int;
        Ints2(a b: i64) -> i64, int, make_int;
        Ints3(a b c: i64) -> i64, int, make_int;
        Ints4(a b c d: i64) -> i64, int, make_int;
        Floats1(a: f64) -> f64, float, make_float;
        Floats2(a b: f64) -> f64, float, make_float;
        Floats3(a b c: f64) -> f64, float, make_float;
        Floats4(a b c d: f64) -> f64, float, make_float;
        Floats5(a b c d e: f64) -> f64, float, make_float;
        IntTest1(a: i64) -> bool, int, make_bool;
        IntTest2(a b: i64) -> bool, int, make_bool;
        FloatTest1(a: f64) -> bool, float, make_bool;
        FloatTest2(a b: f64) -> bool, float, make_bool;
    }
    counted { Other0(0) Other1(1) Other2(2) Other3(3) Other4(4) }
}
