//! Payloads inside a pointer, a cell or a lock.

use super::{Change, Payload};
use crate::host::make;
use crate::own::{HostEnum, Parts};
use crate::{Context, Error, ErrorKind, Kind, Peek, Result, Value};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;
#[cfg(feature = "std")]
use std::sync::{Mutex, PoisonError, RwLock};

/// The methods that are the same for all of them. `$read` gives something that derefs to the `P`.
macro_rules! around {
    ($wrapper:ident, |$this:ident| $read:expr, { $($more:tt)* }) => {
        impl<E: HostEnum, P: Payload<E>> Payload<E> for $wrapper<P> {
            const KINDS: &'static [Kind] = P::KINDS;
            const IS_NARROW: bool = P::IS_NARROW;

            around!(@make from_peek(contents: Peek<'_>) -> Option<Self>);
            around!(@make from_string(text: String) -> Option<Self>);
            around!(@make from_items(items: Vec<E::Value>) -> Result<Self>);
            around!(@make from_entries(entries: Vec<(E::Value, E::Value)>) -> Result<Self>);
            around!(@make from_value(value: &Value) -> Option<Self>);

            around!(@read $this, $read, count() -> usize);
            around!(@read $this, $read, item(index: usize) -> E::Value);
            around!(@read $this, $read, each_item(range: Range<usize>, visit: impl FnMut(&E::Value) -> bool) -> ());
            around!(@read $this, $read, entries() -> Vec<(E::Value, E::Value)>);
            around!(@read $this, $read, find(key: &E::Value) -> Option<E::Value>);
            around!(@read $this, $read, field(name: &str) -> Option<E::Value>);
            around!(@read $this, $read, each_field(visit: impl FnMut(Option<&str>, &E::Value) -> bool) -> ());
            around!(@read $this, $read, call(vm: &mut E::Vm, context: &mut Context, args: &[E::Value]) -> E::Value);

            $($more)*
        }
    };
    (@make $name:ident($arg:ident: $ty:ty) -> $result:ty) => {
        #[inline]
        fn $name($arg: $ty) -> $result {
            P::$name($arg).map(Self::new)
        }
    };
    (@read $this:ident, $read:expr, $name:ident($($arg:ident: $ty:ty),*) -> $result:ty) => {
        #[inline]
        fn $name(&self, $($arg: $ty),*) -> Result<$result> {
            let $this = self;
            P::$name(&*$read, $($arg),*)
        }
    };
}

macro_rules! pointer {
    ($pointer:ident, |$this:ident| $address:expr, { $($more:tt)* }) => {
        around!($pointer, |it| &**it, {
            around!(@read it, &**it, to_value() -> Option<Value>);
            around!(@read it, &**it, change_shared(change: Change<'_, E::Value>) -> Option<E::Value>);

            #[inline]
            fn peek(&self) -> Peek<'_> {
                P::peek(self)
            }

            #[inline]
            fn identity(&self) -> Option<usize> {
                let $this = self;
                P::identity(self).or($address)
            }

            #[inline]
            fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>)
            where
                Self: 'static,
            {
                P::lend_parts(self, parts);
            }

            $($more)*
        });
    };
}

pointer!(Rc, |it| Some(Rc::as_ptr(it).addr()), {});
pointer!(Arc, |it| Some(Arc::as_ptr(it).addr()), {});
pointer!(Box, |_it| None, {
    #[inline]
    fn change(&mut self, change: Change<'_, E::Value>) -> Result<Option<E::Value>> {
        P::change(self, change)
    }
});

#[cold]
fn in_use<T>(_: T) -> Error {
    Error::new(ErrorKind::State, "the VM is using this value")
}

macro_rules! cell {
    ($cell:ident, |$this:ident| $read:expr, $write:expr, $hold:expr) => {
        around!($cell, |$this| $read?, {
            /// Nothing can be borrowed from it without a guard.
            #[inline]
            fn peek(&self) -> Peek<'_> {
                match P::KINDS {
                    [Kind::List] => Peek::List,
                    [Kind::Map] => Peek::Map,
                    [Kind::Function] => Peek::Function,
                    _ => Peek::Handle,
                }
            }

            fn to_value(&self) -> Result<Option<Value>> {
                let $this = self;
                let inner = $read?;
                match P::peek(&inner) {
                    Peek::List | Peek::Map | Peek::Function | Peek::Handle => P::to_value(&inner),
                    contents => make(&mut (), contents).map(Some),
                }
            }

            #[inline]
            fn change_shared(&self, change: Change<'_, E::Value>) -> Result<Option<E::Value>> {
                let $this = self;
                P::change(&mut *$write?, change)
            }

            #[inline]
            fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>)
            where
                Self: 'static,
            {
                let $this = self;
                if let Some(inner) = parts.hold(|| $hold) {
                    P::lend_parts(inner, parts);
                }
            }
        });
    };
}

cell!(
    RefCell,
    |it| it.try_borrow().map_err(in_use),
    it.try_borrow_mut().map_err(in_use),
    it.try_borrow().ok()
);

/// A collection is whole even if a thread has panicked while it held the lock.
#[cfg(feature = "std")]
fn unpoisoned<G>(locked: std::sync::LockResult<G>) -> Result<G> {
    Ok(locked.unwrap_or_else(PoisonError::into_inner))
}

// A lock is never held while the builtin runs, which could wait for itself or for another thread.
#[cfg(feature = "std")]
cell!(Mutex, |_it| unpoisoned(_it.lock()), unpoisoned(_it.lock()), None::<&P>);
#[cfg(feature = "std")]
cell!(RwLock, |_it| unpoisoned(_it.read()), unpoisoned(_it.write()), None::<&P>);
