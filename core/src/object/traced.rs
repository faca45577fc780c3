//! The types that have [`Trace`] already.

use super::{Handle, Object, Trace, Tracer};
use crate::{Function, List, Map, Value};
use alloc::boxed::Box;
use alloc::collections::{BTreeMap, LinkedList, VecDeque};
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

macro_rules! shared_values {
    ($($ty:ident),*) => {$(
        impl Trace for $ty {
            fn trace(&self, tracer: &mut Tracer) {
                tracer.meet(self.sharing(), || self.clone().into());
            }
        }
    )*};
}

shared_values!(Function, List, Map);

impl Trace for Object {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.meet_object(self);
    }
}

impl Trace for Value {
    fn trace(&self, tracer: &mut Tracer) {
        match self {
            Self::Function(function) => function.trace(tracer),
            Self::List(list) => list.trace(tracer),
            Self::Map(map) => map.trace(tracer),
            Self::Object(object) => object.trace(tracer),
            _ => {}
        }
    }
}

impl<T> Trace for Handle<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.as_object().trace(tracer);
    }
}

// These have it so that they can stand beside a function in a tuple.
macro_rules! leaves {
    ($($ty:ty),*) => {$(
        impl Trace for $ty {
            const __KEEPS_VALUES: bool = false;

            #[inline]
            fn trace(&self, _: &mut Tracer) {}
        }
    )*};
}

leaves!((), bool, char, f32, f64, str, &str, String, core::time::Duration);
leaves!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

macro_rules! containers {
    ($($(#[$attr:meta])* [$($generics:tt)*] $ty:ty: |$it:ident, $tracer:ident| $trace:expr;)*) => {$(
        $(#[$attr])*
        impl<$($generics)*> Trace for $ty {
            const __KEEPS_VALUES: bool = T::__KEEPS_VALUES;

            #[inline]
            fn trace(&self, $tracer: &mut Tracer) {
                let $it = self;
                if T::__KEEPS_VALUES {
                    $trace
                }
            }
        }
    )*};
}

fn shared<T: Trace + ?Sized>(inner: &T, references: usize, tracer: &mut Tracer) {
    let address = core::ptr::from_ref(inner).addr();
    tracer.meet_shared((address, references), |tracer| inner.trace(tracer));
}

fn unless_in_use<T: Trace + ?Sized>(guard: Option<&T>, tracer: &mut Tracer) {
    match guard {
        Some(inner) => inner.trace(tracer),
        None => tracer.miss(),
    }
}

containers! {
    [T: Trace] Option<T>: |it, tracer| it.iter().for_each(|inner| inner.trace(tracer));
    [T: Trace] [T]: |it, tracer| tracer.each(it, T::trace);
    [T: Trace, const N: usize] [T; N]: |it, tracer| tracer.each(it, T::trace);
    [T: Trace] Vec<T>: |it, tracer| tracer.each(it, T::trace);
    [T: Trace] VecDeque<T>: |it, tracer| tracer.each(it, T::trace);
    [T: Trace] LinkedList<T>: |it, tracer| tracer.each(it, T::trace);
    [K, T: Trace] BTreeMap<K, T>: |it, tracer| tracer.each(it.values(), T::trace);
    #[cfg(feature = "std")]
    [K, T: Trace, S] std::collections::HashMap<K, T, S>: |it, tracer| tracer.each(it.values(), T::trace);
    #[cfg(feature = "std")]
    [T: Trace, S] std::collections::HashSet<T, S>: |it, tracer| tracer.each(it, T::trace);
    [T: Trace + ?Sized] Box<T>: |it, tracer| T::trace(it, tracer);
    [T: Trace + ?Sized] Rc<T>: |it, tracer| shared(&**it, Rc::strong_count(it), tracer);
    [T: Trace + ?Sized] Arc<T>: |it, tracer| shared(&**it, Arc::strong_count(it), tracer);
    [T: Trace + ?Sized] core::cell::RefCell<T>: |it, tracer| {
        unless_in_use(it.try_borrow().ok().as_deref(), tracer)
    };
    #[cfg(feature = "send")]
    [T: Trace + ?Sized] crate::Locked<T>: |it, tracer| {
        unless_in_use(crate::sync::read_now(it).as_deref(), tracer)
    };
    #[cfg(feature = "std")]
    [T: Trace + ?Sized] std::sync::Mutex<T>: |it, tracer| {
        unless_in_use(it.try_lock().ok().as_deref(), tracer)
    };
}

macro_rules! tuples {
    ($(($($item:ident $index:tt)+))*) => {$(
        impl<$($item: Trace),+> Trace for ($($item,)+) {
            const __KEEPS_VALUES: bool = $($item::__KEEPS_VALUES)||+;

            #[inline]
            fn trace(&self, tracer: &mut Tracer) {
                $(self.$index.trace(tracer);)+
            }
        }
    )*};
}

tuples!((A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3));
