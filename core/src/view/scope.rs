use super::{Callable, ValueView, plain};
use crate::frame::{
    Deferred, Form, Frame, HostSide, NO_TARGET, Node, Offer, Outcome, Part, VmUser,
};
use crate::host::{not_own, unsupported};
use crate::meta::Class;
use crate::{Context, Dialect, FromValue, Function, Host, IntoArgs, IntoValue, Limits, Peek};
use crate::{Object, Result, Step, Value};
use alloc::boxed::Box;
use alloc::string::String;
use core::any::Any;
use core::fmt;

/// The call in progress, as a maker of the host's values and a keeper of its [`Limits`].
///
/// [`IntoValue::into_value`] is given one, [`ValueView::scope`] returns one, and a builtin
/// can take one with `#[state]`.
///
/// ```
/// use primop::{Kind, ListView, Result, ValueView, builtin};
///
/// /// Counts the values in nested lists. A list that contains itself is an error.
/// #[builtin]
/// fn leaves(value: ValueView<'_>) -> Result<usize> {
///     if value.kind() != Kind::List {
///         return Ok(1);
///     }
///     let list: ListView = value.get()?;
///     value.scope().nest(list.len()?, || list.iter().map(|item| leaves(item?)).sum())
/// }
/// ```
#[derive(Clone, Copy)]
pub struct Scope<'a>(&'a Frame);

/// Runs a conversion outside any call, with `Value` as the host.
pub(crate) fn with_scope<R>(run: impl FnOnce(Scope<'_>) -> R) -> R {
    let (mut vm, mut context) = ((), Context::new());
    HostSide::<Value>::new(&mut vm).with_frame(&mut context, &NO_TARGET, |frame| run(Scope(frame)))
}

/// Copies a value out of its host. Its errors blame no argument.
pub(crate) fn export<V: Host>(vm: &mut V::Vm, context: &mut Context, value: &V) -> Result<Value> {
    HostSide::new(vm).with_node(context, &NO_TARGET, value, |node| ValueView::of(node?).to_value())
}

impl<'a> Scope<'a> {
    #[inline]
    pub(crate) fn new(frame: &'a Frame) -> Self {
        Self(frame)
    }

    /// Makes a list of the host's from any items. It refuses more than the limits allow.
    pub fn list<T: IntoValue>(self, items: impl IntoIterator<Item = T>) -> Result<ValueView<'a>> {
        crate::convert::each_item(items, self, |items| self.make(Part::Compound(Form::List, items)))
    }

    /// Makes a map of the host's from any keys and values, in order, within the limits too.
    pub fn map<K: IntoValue, V: IntoValue>(
        self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<ValueView<'a>> {
        crate::convert::each_entry(entries, self, |map| self.make(map))
    }

    /// Makes the host's value for one of the VM's own types. It is for the adapter of that VM,
    /// which says in [`Host::from_native`] what `T` may be.
    pub fn native<T: Any>(self, value: T) -> Result<ValueView<'a>> {
        let made = self.0.bridge().offer(self.0, Offer::Native(&mut Some(value)))?;
        made.map(ValueView::of).ok_or_else(not_own)
    }

    /// Runs code that has its own way into the VM, such as an adapter's conversion, inside
    /// [`Host::with_context`]. Scripts that it sets off can then call builtins.
    ///
    /// Meanwhile this call's views cannot reach the VM, and give errors. It fails without running
    /// `script` if the VM is in use in that way already, or is held as `#[state]`.
    pub fn reenter<R>(self, script: impl FnOnce() -> R) -> Result<R> {
        let (mut script, mut result) = (Some(script), None);
        let once = &mut || result = script.take().map(|script| script());
        self.0.bridge().use_vm(self.0, VmUser::Script(once))?;
        result.ok_or_else(|| unsupported("run a step"))
    }

    /// Calls a function that was kept from an earlier call, with this call's VM and context.
    ///
    /// ```
    /// use primop::{Function, Result, Scope, builtin};
    ///
    /// #[derive(Default)]
    /// struct Handlers(Vec<Function>);
    ///
    /// #[builtin]
    /// fn on_hit(#[state] handlers: &mut Handlers, handler: Function) {
    ///     handlers.0.push(handler);
    /// }
    ///
    /// #[builtin]
    /// fn hit(#[state] scope: Scope<'_>, #[state] handlers: &Handlers, damage: i64) -> Result<i64> {
    ///     handlers.0.iter().try_fold(damage, |damage, handler| scope.call(handler, (damage,)))
    /// }
    /// ```
    pub fn call<R: FromValue<'a>>(self, function: &Function, args: impl IntoArgs) -> Result<R> {
        if let Some(callable) = self.callable(function)? {
            return callable.call(args);
        }
        let args = args.__items(self, |args| plain::values(self, args))?;
        let result = function.call(&mut *self.0.context()?, &args)?;
        R::from_value(self.value(result)).map_err(|error| error.within(Step::Result))
    }

    /// The function as the host's own, if the host can be asked and has such a thing.
    fn callable(self, function: &Function) -> Result<Option<Callable<'a>>> {
        if self.0.is_vm_lent() {
            return Ok(None);
        }
        let own = self.0.bridge().offer(self.0, Offer::Value(&function.clone().into()))?;
        own.filter(Node::is_in_host).map(|own| Callable::new(ValueView::of(own))).transpose()
    }

    /// The context's limits.
    pub fn limits(self) -> Limits {
        self.0.limits()
    }

    /// Runs `walk` one level deeper inside a value, in a collection of this many `items`.
    ///
    /// Wrap each step of a recursive walk in it. It refuses too much depth, and too many items
    /// under the outermost step, so cycles and heavily shared structures end in an error.
    pub fn nest<R>(self, items: usize, walk: impl FnOnce() -> Result<R>) -> Result<R> {
        self.0.nest(None, items, walk)
    }

    /// Counts bytes that are copied out of the host, together with those of any collection around them.
    #[inline]
    pub(crate) fn count_bytes(self, bytes: usize) -> Result<()> {
        self.0.count_bytes(bytes)
    }

    #[inline]
    pub(crate) fn value(self, value: Value) -> ValueView<'a> {
        ValueView::of(Node::plain(self.0, value))
    }

    #[inline]
    pub(crate) fn scalar(self, peek: Peek<'static>) -> ValueView<'a> {
        ValueView::of(Node::scalar(self.0, peek))
    }

    /// Makes the host's value, or a plain one while the builtin holds the VM.
    pub(crate) fn make(self, part: Part<'_>) -> Result<ValueView<'a>> {
        if self.0.is_vm_lent() && !matches!(part, Part::Own(_)) {
            return plain::value(self, part).map(|value| self.value(value));
        }
        self.0.bridge().make(self.0, part).map(ValueView::of)
    }

    /// Makes the result of the call. What kind of part it is, is nearly always known here. A scalar
    /// goes back in registers, and what is the host's already needs no VM.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn finish(self, part: Part<'_>) -> Outcome {
        match part {
            Part::Peek(Peek::Int(value)) => Outcome::Int(value),
            Part::Peek(Peek::Float(value)) => Outcome::Float(value.to_bits()),
            Part::Peek(Peek::Bool(value)) => Outcome::Bool(value.into()),
            Part::Peek(Peek::Nil) => Outcome::Nil,
            Part::Node(node) if node.is_in_host() => self.0.bridge().finish_node(node),
            Part::Peek(Peek::Str(text)) => self.finish_str(text),
            Part::String(text) => self.finish_string(text),
            Part::Object(object) => self.finish_object(object),
            part if self.0.is_vm_lent() => self.defer(part),
            Part::Own(gift) => self.0.bridge().finish_own(self.0, gift.place),
            part => self.0.bridge().finish(self.0, part),
        }
    }

    // These three keep the test for a lent VM out of the commonest wrappers.
    #[inline(never)]
    fn finish_str(self, text: &str) -> Outcome {
        if self.0.is_vm_lent() {
            return self.defer(Part::Peek(Peek::Str(text)));
        }
        self.0.bridge().finish_text(self.0, text.into())
    }

    #[inline(never)]
    fn finish_string(self, text: String) -> Outcome {
        if self.0.is_vm_lent() {
            return self.defer(Part::String(text));
        }
        self.0.bridge().finish_text(self.0, text.into())
    }

    #[inline(never)]
    fn finish_object(self, object: Object) -> Outcome {
        if self.0.is_vm_lent() {
            return self.defer(Part::Object(object));
        }
        self.0.bridge().finish_object(self.0, object)
    }

    /// While the builtin holds the VM, its result waits until the wrapper has returned.
    #[cold]
    #[inline(never)]
    fn defer(self, part: Part<'_>) -> Outcome {
        let deferred = Deferred::new(self.0, part, &|part| plain::value(self, part));
        deferred.map_or_else(Outcome::Failed, |result| Outcome::Deferred(Box::new(result)))
    }

    /// Takes over a view: in place if it is this call's, and otherwise as a copy.
    #[inline]
    pub(crate) fn adopt(self, view: ValueView<'_>) -> Result<ValueView<'a>> {
        match view.node.rebind(self.0) {
            Ok(own) => Ok(ValueView::of(own)),
            Err(other) => self.copy_from_other_call(other),
        }
    }

    #[cold]
    fn copy_from_other_call(self, node: Node<'_>) -> Result<ValueView<'a>> {
        Ok(self.value(ValueView::of(node).to_value()?))
    }

    /// Keeps a value until the call ends.
    #[inline]
    pub(crate) fn keep<T: 'static>(self, value: T) -> &'a T {
        self.0.keep(value)
    }

    /// The object that this call borrowed `value` from.
    #[inline]
    pub(crate) fn lender_of<T>(self, value: &T, class: &Class) -> Option<ValueView<'a>> {
        self.0.lender_of(value, class).map(ValueView::of)
    }

    #[inline]
    pub(crate) fn rules(self) -> &'static Dialect {
        self.0.rules()
    }

    /// Whether the host's numbers are [all floats](crate::Host::FLOATS_ONLY), so that what peeks
    /// as an integer may have been written as a float.
    pub fn floats_only(self) -> bool {
        self.0.coercions().floats_only()
    }

    #[inline]
    pub(crate) fn frame(self) -> &'a Frame {
        self.0
    }
}

impl fmt::Debug for Scope<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").finish_non_exhaustive()
    }
}
