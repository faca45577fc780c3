use super::Callee;
use crate::object::SharedConstant;
use crate::{Context, Entry, Error, ErrorKind, Host, Peek, Result, Type};

impl Callee {
    /// Makes the value of a constant that all scripts are to share. On a host that
    /// [protects copies](Host::PROTECTS_COPIES), nothing can ever change the objects in it. To give
    /// each reader a copy instead, use [`call`](Self::call).
    pub fn constant<V: Host>(&self, vm: &mut V::Vm, context: &mut Context) -> Result<V> {
        match self.builtin() {
            Some(builtin) => builtin.overloads().match_any(vm, context, &[], Some(&SharedConstant)),
            None => self.call(vm, context, &[]),
        }
    }

    /// Lets a script change its own copy of a property or constant, on a host that
    /// [protects copies](Host::PROTECTS_COPIES). `a = ship.at; a.x = 5` loses nothing, since `a` has
    /// the change, while `ship.at.x = 5` does.
    ///
    /// Call it after a call has failed. If that was for changing such a copy, it asks `is_stored`
    /// whether a variable, a collection or Rust code holds the argument of that index. If so, it
    /// makes the object changeable and returns `true`. The builtin has not run, so call it again.
    ///
    /// It need not ask if the builtin returns that type, as in `ship.at = ship.at.scale(2)`.
    #[cold]
    pub fn unlock_stored_copy<V: Host>(
        &self,
        error: &Error,
        args: &[V],
        is_stored: impl FnOnce(usize) -> bool,
    ) -> bool {
        let blamed = error.position().filter(|_| error.kind() == ErrorKind::State);
        let Some(index) = blamed.and_then(|position| position.checked_sub(1)) else { return false };
        let Some(Peek::Object(object)) = args.get(index).map(V::peek) else { return false };
        let own = Type::Object(object.class());
        let changes_it =
            |entry: &&Entry| entry.signature().params().get(index).is_some_and(|it| it.is_mut());
        let mut changers = self.entries().iter().filter(changes_it).peekable();
        object.is_protected_copy()
            && changers.peek().is_some()
            && (changers.all(|it| it.signature().returns() == own) || is_stored(index))
            && object.unlock_copy()
    }
}
