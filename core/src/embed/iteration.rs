use crate::frame::{HostSide, Outcome, Target};
use crate::meta::Class;
use crate::object::IteratorObject;
use crate::{Context, Host, Object, Result, Scope};

/// Pulls the items of an object that a builtin returned as an [`Iter`](crate::Iter).
///
/// ```
/// use primop::embed::Iteration;
/// use primop::{Context, Iter, Value};
///
/// let Value::Object(object) = Value::try_new(Iter::new([Some(1), None]))? else { panic!() };
/// let (items, mut context) = (Iteration::of(&object).unwrap(), Context::new());
/// assert_eq!(items.next(&mut (), &mut context)?, Some(Value::Int(1)));
/// assert_eq!(items.next(&mut (), &mut context)?, Some(Value::Nil));
/// assert_eq!(items.next::<Value>(&mut (), &mut context)?, None);
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Iteration<'o>(&'o Object);

impl<'o> Iteration<'o> {
    /// The class of all such objects. No [`Layout`](super::Layout) lists it.
    #[inline]
    pub fn class() -> &'static Class {
        Class::of::<IteratorObject>()
    }

    /// `None` if the object is no iterator.
    #[inline]
    pub fn of(object: &'o Object) -> Option<Self> {
        object.is::<IteratorObject>().then_some(Self(object))
    }

    /// Makes the next item, which may be nil. After the last one, or after an error, it gives
    /// `None` for good.
    #[inline]
    pub fn next<V: Host>(self, vm: &mut V::Vm, context: &mut Context) -> Result<Option<V>> {
        let mut iterator = self.0.borrow_mut::<IteratorObject>()?;
        let IteratorObject { source: Some(source), rules } = &mut *iterator else {
            return Ok(None);
        };
        let (target, mut has_ended) = (Target::new(rules), false);
        let item = HostSide::<V>::new(vm).run(context, &target, |call| {
            let outcome = source.pull(Scope::new(call.frame()));
            has_ended = outcome.is_none();
            outcome.unwrap_or(Outcome::Nil)
        });
        match item {
            Ok(item) if !has_ended => Ok(Some(item)),
            other => iterator.end(other.err()).map(|()| None),
        }
    }

    /// Drops the Rust iterator now, with all that it holds, for a loop that ends early.
    pub fn close(self) -> Result<()> {
        let source = self.0.borrow_mut::<IteratorObject>()?.source.take();
        drop(source);
        Ok(())
    }
}
