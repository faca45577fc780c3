//! A call that is checked once, when it is compiled.

use super::ending::Ending;
use super::resolve::Candidate;
use super::{Builtin, Resolution};
use crate::frame::{HostSide, Slots, Tagged};
use crate::prepared::Constants;
use crate::view::Origin;
use crate::{Context, Entry, Error, ErrorKind, Host, Peek, Result, Type, Value, ValueView};
use alloc::vec::Vec;
use core::fmt;

/// What a compiler knows of one argument. See [`Builtin::prepare`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Operand<'a, V = Value> {
    /// It has this value in every call.
    Constant(&'a V),
    /// Only its type is known, which may be [`Type::Any`].
    Typed(Type),
}

impl<V> Clone for Operand<'_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V> Copy for Operand<'_, V> {}

/// One call in a compiled program, made by [`Builtin::prepare`]. It holds the overloads that may run
/// and the converted constants. Threads can share it, and it does not borrow the registry.
pub struct CallSite {
    builtin: Builtin,
    constants: Constants,
    count: usize,
    returns: Type,
}

impl Builtin {
    /// Checks a call as [`resolve`](Self::resolve) does, and converts each constant that is given for
    /// a [`Prepared`](crate::Prepared) parameter. An error means that no such call can succeed.
    ///
    /// ```
    /// use primop::registry::Operand;
    /// use primop::{Context, Prepared, Registry, Type, Value, builtin};
    /// use std::net::IpAddr;
    ///
    /// #[builtin]
    /// fn is_from(peer: IpAddr, wanted: Prepared<'_, IpAddr>) -> bool {
    ///     peer == *wanted
    /// }
    ///
    /// let registry = Registry::collect()?;
    /// let (is_from, context) = (registry.lookup("default", "is_from")?, &mut Context::new());
    /// let (good, bad, peer) = (Value::from("::1"), Value::from("::x"), Operand::Typed(Type::Str));
    /// assert!(is_from.prepare(&mut (), context, &[peer, Operand::Constant(&bad)]).is_err());
    ///
    /// let site = is_from.prepare(&mut (), context, &[peer, Operand::Constant(&good)])?;
    /// assert_eq!(site.returns(), Type::Bool);
    /// assert_eq!(site.call_with(&mut (), context, &["0::1".into(), good])?, true.into());
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub fn prepare<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        operands: &[Operand<'_, V>],
    ) -> Result<CallSite> {
        let (mut types, mut constants) = (Vec::new(), Vec::new());
        for operand in operands {
            match *operand {
                Operand::Constant(value) => {
                    types.push(None);
                    constants.push(Tagged::of(value));
                }
                Operand::Typed(ty) => types.push(Some(ty)),
            }
        }
        let target = self.overloads().target();
        HostSide::new(vm).inspect(context, target, &constants, |slots| self.site(&types, slots))
    }

    /// There is a slot for each argument that has no type.
    fn site(&self, types: &[Option<Type>], slots: Slots<'_>) -> Result<CallSite> {
        let (mut all_types, mut values, mut read) = (Vec::new(), Vec::new(), 0);
        for (index, ty) in types.iter().enumerate() {
            let node = ty.is_none().then(|| slots.node(read)).transpose();
            let node = node.map_err(|error| self.overloads().raise(error.at(index + 1), None))?;
            let value = node.map(|node| ValueView::new(node, Origin::Position(index as u32)));
            read += usize::from(value.is_some());
            all_types.extend(ty.or_else(|| value.as_ref().map(type_of)));
            values.push(value);
        }
        let candidates = self.candidates(&all_types, &[], &values)?;
        let constants = self.convert_constants(&candidates, &values)?;
        let entries = candidates.iter().map(|it| it.0.clone()).collect();
        Ok(CallSite {
            builtin: self.with_entries(self.owner(), entries),
            constants,
            count: types.len(),
            returns: Resolution::of(&candidates).returns(),
        })
    }

    /// An overload that refuses a constant stays a candidate while another does not, so that its calls
    /// fail as they would have, and no other overload takes them.
    fn convert_constants(
        &self,
        candidates: &[Candidate<'_>],
        values: &[Option<ValueView<'_>>],
    ) -> Result<Constants> {
        let (mut constants, mut refusals) = (Constants::default(), Vec::new());
        for (entry, _) in candidates {
            let converted = values.iter().enumerate().try_for_each(|(index, value)| {
                let prepare = entry.signature().param_at(index).and_then(|param| param.prepare());
                match (prepare, value) {
                    // It may stand for `None` or for the default.
                    (_, Some(value)) if matches!(value.peek(), Peek::Nil) => Ok(()),
                    (Some(prepare), Some(value)) => {
                        prepare(value.clone()).map(|it| constants.add(index, it))
                    }
                    _ => Ok(()),
                }
            });
            refusals
                .extend(converted.err().map(|error| self.overloads().raise(error, Some(entry))));
        }
        if refusals.len() == candidates.len() {
            Err(refusals.swap_remove(0))
        } else {
            Ok(constants)
        }
    }
}

fn type_of(value: &ValueView<'_>) -> Type {
    match value.peek() {
        Peek::Object(object) => Type::Object(object.class()),
        other => other.kind().into(),
    }
}

impl CallSite {
    /// The overloads that may run. There is at least one.
    pub fn entries(&self) -> &[Entry] {
        self.builtin.entries()
    }

    /// The type of the result, as [`Resolution::returns`] gives it.
    pub fn returns(&self) -> Type {
        self.returns
    }

    /// Whether every overload that may run is pure.
    pub fn is_pure(&self) -> bool {
        self.entries().iter().all(Entry::is_pure)
    }

    /// Makes the call. Pass every argument, with the same constants that it was prepared with: a
    /// [`Prepared`](crate::Prepared) parameter gets its converted constant, whatever is in its place.
    #[inline]
    pub fn call_with<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<V> {
        self.run(vm, context, args)
    }

    /// Like [`call_with`](Self::call_with), but gives `None` where [`Builtin::try_call_with`] does.
    #[inline]
    pub fn try_call_with<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<Option<V>> {
        self.run(vm, context, args)
    }

    #[inline]
    fn run<V: Host, R: Ending<V>>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<R> {
        let overloads = self.builtin.overloads();
        if args.len() != self.count {
            Err(self.wrong_count(args.len()))
        } else if self.constants.is_empty() {
            overloads.call(vm, context, args)
        } else {
            overloads.match_any(vm, context, args, Some(&self.constants))
        }
    }

    #[cold]
    fn wrong_count(&self, given: usize) -> Error {
        let detail = alloc::format!(
            "the call was prepared with an argument count of {}, not {given}",
            self.count
        );
        self.builtin.overloads().raise(Error::new(ErrorKind::Arity, detail), None)
    }
}

impl fmt::Debug for CallSite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CallSite").field(&self.entries()).finish()
    }
}
