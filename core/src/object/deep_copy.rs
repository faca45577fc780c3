//! Copying an object together with the objects that it holds.
//!
//! Only a type's `Clone` can reach all of its handles, and that gives them out as they are. So while
//! a value is cloned for a deep copy, each clone of an [`Object`] on this thread gives its copy.

use super::Object;
use crate::support::platform::QuickMap;
use crate::{Error, ErrorKind, Result, sync};
use alloc::vec::Vec;
use core::cell::Cell;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use core::{fmt, mem};

/// How many threads are making one. It spares all other clones a look at their thread's locals.
static COPYING: AtomicUsize = AtomicUsize::new(0);

std::thread_local!(static ACTIVE: Cell<Option<DeepCopy>> = const { Cell::new(None) });

/// Copies objects in depth: a [`Handle`](crate::Handle) in a copy refers to a copy too. Each object
/// is copied once, so what was shared or cyclic among the originals is so among the copies.
///
/// What a type's `Clone` shares and does not clone, such as the inside of an `Arc` or a
/// [`List`](crate::List), stays shared. This exists with the `std` feature.
///
/// ```
/// use primop::embed::DeepCopy;
/// use primop::{Handle, Object};
///
/// #[derive(Clone, Object)]
/// struct Spot(i64);
///
/// #[derive(Clone, Object)]
/// struct Route(Handle<Spot>);
///
/// let end = Handle::new(Spot(1));
/// let copy = DeepCopy::default().copy(&Object::new(Route(end.clone())), |_, _| {})?;
/// copy.borrow::<Route>()?.0.borrow_mut()?.0 = 2;
/// assert_eq!(end.borrow()?.0, 1);
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Default)]
pub struct DeepCopy {
    /// Each original with its copy, by the original's identity.
    copies: QuickMap<usize, (Object, Object)>,
    /// Those whose copies still hold the originals' objects.
    shallow: Vec<(Object, Object)>,
    failure: Option<Error>,
}

impl DeepCopy {
    /// The copy of `object`. `on_new` gets each original that had none yet, and its copy.
    ///
    /// It fails if one of the objects is not `Clone`, or cannot be borrowed. All earlier copies are
    /// then forgotten.
    pub fn copy(
        &mut self,
        object: &Object,
        mut on_new: impl FnMut(&Object, &Object),
    ) -> Result<Object> {
        let mut own = mem::take(self);
        let (made, mut new) = (own.copy_of(object)?, Vec::new());
        while let Some((original, copy)) = own.shallow.pop() {
            let deep = own.redirecting(|| clone_value(&original));
            own.failure.take().map_or(Ok(()), Err)?;
            swap_values(&copy, &deep?)?;
            new.push((original, copy));
        }
        *self = own;
        new.iter().for_each(|(original, copy)| on_new(original, copy));
        Ok(made)
    }

    fn copy_of(&mut self, original: &Object) -> Result<Object> {
        if let Some((_, copy)) = self.copies.get(&original.identity()) {
            return Ok(copy.share());
        }
        let copy = clone_value(original)?;
        self.copies.insert(original.identity(), (original.share(), copy.share()));
        self.shallow.push((original.share(), copy.share()));
        Ok(copy)
    }

    fn redirecting<R>(&mut self, clone: impl FnOnce() -> R) -> R {
        struct Restore<'a>(&'a mut DeepCopy, Option<DeepCopy>);

        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                *self.0 = ACTIVE.replace(self.1.take()).unwrap_or_default();
                COPYING.fetch_sub(1, Relaxed);
            }
        }

        let outer = ACTIVE.replace(Some(mem::take(self)));
        COPYING.fetch_add(1, Relaxed);
        let _restore = Restore(self, outer);
        clone()
    }
}

/// What a clone of `object` is to give in its place, if a deep copy is being made.
#[inline]
pub(super) fn redirect(object: &Object) -> Option<Object> {
    if COPYING.load(Relaxed) == 0 { None } else { redirect_here(object) }
}

#[cold]
fn redirect_here(object: &Object) -> Option<Object> {
    let mut active = ACTIVE.try_with(Cell::take).ok()??;
    let copy = active.copy_of(object).map_err(|error| active.failure = Some(error));
    ACTIVE.set(Some(active));
    copy.ok()
}

fn clone_value(object: &Object) -> Result<Object> {
    object.copy()?.ok_or_else(|| {
        Error::new(ErrorKind::Type, format_args!("a {} cannot be copied", object.class().name()))
    })
}

fn swap_values(first: &Object, second: &Object) -> Result<()> {
    let borrow = |it| sync::write_within(it, sync::PATIENCE);
    let both = borrow(&first.0.payload).zip(borrow(&second.0.payload));
    let (mut first, mut second) =
        both.ok_or_else(|| Error::new(ErrorKind::State, "a copy is already in use"))?;
    first.swap(second.as_any_mut());
    Ok(())
}

impl fmt::Debug for DeepCopy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeepCopy").finish_non_exhaustive()
    }
}
