use super::overloads::Overloads;
use crate::{BuiltinId, Context, Entry, Host, Result, Value};
use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

/// A name that scripts can call, with all its overloads.
///
/// A [`Registry`](crate::Registry) hands out `&Builtin`, a `Copy` handle: look it up once and call
/// it often. Clone it to keep it without borrowing the registry. A clone is one counted pointer.
///
/// Of the overloads that accept a call, the one whose worst argument fits best runs. From best to
/// worst: the exact type; a member of an option or union; an integer as a float; a parameter that
/// takes anything; any other coercion.
#[derive(Clone)]
pub struct Builtin {
    overloads: Arc<Overloads>,
}

impl Builtin {
    pub(crate) fn new(qualified_name: Cow<'static, str>, entries: Box<[Entry]>) -> Self {
        let is_qualified = matches!(qualified_name, Cow::Owned(_));
        let owner = entries.iter().find_map(Entry::owner).filter(|_| is_qualified);
        Self::owned_by(owner, qualified_name, entries)
    }

    fn owned_by(
        owner: Option<&'static str>,
        qualified_name: Cow<'static, str>,
        entries: Box<[Entry]>,
    ) -> Self {
        Self { overloads: Arc::new(Overloads::new(owner, qualified_name, entries)) }
    }

    /// The same name with only some of its overloads, if any are left.
    pub(crate) fn narrowed(&self, keep: impl Fn(&Entry) -> bool) -> Option<Self> {
        let entries: Vec<_> = self.entries().iter().filter(|entry| keep(entry)).cloned().collect();
        (!entries.is_empty()).then(|| self.with_entries(self.owner(), entries))
    }

    /// The same name under `owner`, with other overloads.
    pub(crate) fn with_entries(&self, owner: Option<&'static str>, entries: Vec<Entry>) -> Self {
        let name = self.name();
        let qualified_name = owner.map_or(name.into(), |owner| format!("{owner}.{name}"));
        Self::owned_by(owner, qualified_name.into(), entries.into())
    }

    /// The dialect's name.
    pub fn dialect(&self) -> &'static str {
        self.entries()[0].dialect()
    }

    /// The name or alias by which it was found, without any owner.
    pub fn name(&self) -> &str {
        let name = self.qualified_name();
        self.owner().and_then(|owner| name.strip_prefix(owner)?.get(1..)).unwrap_or(name)
    }

    /// The owner, if it was found as `Owner.name`. A bare name has none, and gathers the function
    /// and the members of every owner that go by that name.
    pub fn owner(&self) -> Option<&'static str> {
        self.overloads().owner()
    }

    /// The name by which it was found, with any owner.
    pub fn qualified_name(&self) -> &str {
        self.overloads().qualified_name()
    }

    /// The id for stored bytecode. [`Registry::lookup_id`](crate::Registry::lookup_id) is the way
    /// back.
    pub fn id(&self) -> BuiltinId {
        BuiltinId::new(self.dialect(), self.qualified_name())
    }

    /// The overloads. There is at least one.
    #[inline]
    pub fn entries(&self) -> &[Entry] {
        self.overloads().entries()
    }

    /// Whether a compiler should pass the argument at `index`, counted from 0, unevaluated: some
    /// overload takes one there, and all that do take it as a [`Lazy`](crate::Lazy).
    pub fn is_lazy_at(&self, index: usize) -> bool {
        let params = self.entries().iter().filter_map(|entry| entry.signature().param_at(index));
        params.map(|param| param.is_lazy()).min().unwrap_or(false)
    }

    /// Calls it with primop's own values.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        self.call_with(&mut (), context, args)
    }

    /// Calls it with a [`Host`]'s own values. Pass `&mut ()` if they need no VM.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn call_with<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<V> {
        self.overloads.call(vm, context, args)
    }

    /// Like [`call_with`](Self::call_with), but gives `None` if no overload takes that many arguments
    /// of those types, as for a VM that then tries a user's function. No error is worded for that,
    /// and up to 16 arguments nothing is allocated.
    ///
    /// An argument that fits by its outside and is then refused is still an error: an integer out of
    /// range, or a list with a wrong item.
    ///
    /// ```
    /// use primop::{Context, Registry, Value, builtin};
    ///
    /// #[builtin]
    /// fn is_even(n: u8) -> bool {
    ///     n % 2 == 0
    /// }
    ///
    /// let registry = Registry::collect()?;
    /// let is_even = registry.lookup("default", "is_even")?;
    /// let call = |arg: Value| is_even.try_call_with(&mut (), &mut Context::new(), &[arg]);
    /// assert_eq!(call(4.into())?, Some(true.into()));
    /// assert_eq!(call("four".into())?, None);
    /// assert!(call(400.into()).is_err());
    /// # Ok::<(), primop::Error>(())
    /// ```
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn try_call_with<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<Option<V>> {
        self.overloads.call(vm, context, args)
    }

    /// Like [`call_with`](Self::call_with), with keyword arguments. A keyword may name any
    /// parameter but a [`Rest`](crate::Rest).
    ///
    /// ```
    /// use primop::{Context, Registry, Value, builtin};
    ///
    /// #[builtin]
    /// fn repeat(text: &str, #[named] #[default(2)] times: u8) -> String {
    ///     text.repeat(times.into())
    /// }
    ///
    /// let registry = Registry::collect()?;
    /// let repeat = registry.lookup("default", "repeat")?;
    /// let (args, keywords) = ([Value::from("ab")], [("times", Value::from(3))]);
    /// let repeated = repeat.call_named(&mut (), &mut Context::new(), &args, &keywords)?;
    /// assert_eq!(repeated.as_str(), Some("ababab"));
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub fn call_named<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        if keywords.is_empty() {
            self.overloads.match_likeliest(vm, context, args)
        } else {
            self.overloads.bind(vm, context, args, keywords, None)
        }
    }

    #[inline]
    pub(crate) fn overloads(&self) -> &Overloads {
        &self.overloads
    }
}

/// A handle to one overload alone, for a compiler that has already resolved the call.
impl From<&Entry> for Builtin {
    fn from(entry: &Entry) -> Self {
        let name = match entry.owner() {
            Some(_) => Cow::Owned(entry.qualified_name().to_owned()),
            None => Cow::Borrowed(entry.name()),
        };
        Self::new(name, Box::new([entry.clone()]))
    }
}

impl fmt::Debug for Builtin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Builtin({} {})", self.dialect(), self.qualified_name())
    }
}
