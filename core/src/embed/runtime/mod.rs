mod names;

use super::{
    Args, Callee, ClassLayout, ContextCell, Iteration, Layout, Member, Operator, Setup, from_host,
};
use crate::registry::suggest::{excerpt, hint};
use crate::{Error, ErrorKind, Function, Host, Object, Peek, Result};
use alloc::format;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::fmt;
use names::{Table, What};

/// The whole of an install, for a VM that asks its foreign objects what to do at each use.
///
/// Functions, namespaces and owners of statics come as [`Object`](struct@Object)s too. So a host
/// wraps one type, and passes each thing that scripts do with it on to one of these methods. Each
/// takes the context from the cell, and fails if that is held. A VM with tables or prototypes is
/// faster if it fills those from a [`Layout`].
///
/// ```
/// use primop::embed::{Runtime, Setup};
/// use primop::{Object, Registry, Value, builtins};
///
/// #[derive(Object)]
/// #[primop(get, set)]
/// struct Lamp { watts: u32 }
///
/// #[builtins(dialect = "lamps")]
/// impl Lamp {
///     #[builtin]
///     fn new(watts: u32) -> Self { Self { watts } }
/// }
///
/// let registry = Registry::collect()?.only_dialect("lamps")?;
/// let runtime = Runtime::new(Setup::new(&registry), |_| false)?;
/// let globals = runtime.globals::<Value>(&mut (), |_| false)?;
/// let class: Object = globals.iter().find(|(name, _)| *name == "Lamp").unwrap().1.to()?;
///
/// // lamp = Lamp.new(40); lamp.watts = 60; lamp.watts
/// let lamp: Object = runtime.call(&mut (), &class, Some("new"), &[Value::from(40)], &[])?.to()?;
/// runtime.set(&mut (), &lamp, Value::from("watts"), 60.into())?;
/// assert_eq!(runtime.get(&mut (), &lamp, Value::from("watts"))?, Some(60.into()));
/// # Ok::<(), primop::Error>(())
/// ```
pub struct Runtime {
    context: ContextCell,
    layout: Layout,
    globals: Table,
}

impl Runtime {
    /// Lays the names out for a language that keeps the words `is_reserved` for itself.
    pub fn new(setup: Setup, is_reserved: impl Fn(&str) -> bool) -> Result<Self> {
        let (layout, context) = setup.finish(is_reserved)?;
        let globals = Table::new(None, layout.globals());
        Ok(Self { context: ContextCell::new(context.unwrap_or_default()), layout, globals })
    }

    /// The context. [`Host::call`] should lend it back with [`ContextCell::call_back`].
    pub fn context(&self) -> &ContextCell {
        &self.context
    }

    /// The globals to define. It leaves out a constant that the host cannot hold, and the bare name
    /// of a member where the language `has` that name already.
    pub fn globals<V: Host>(
        &self,
        vm: &mut V::Vm,
        has: impl Fn(&str) -> bool,
    ) -> Result<Vec<(&str, V)>> {
        let wanted = self.globals.names.iter().filter(|(name, it)| !(it.is_member && has(name)));
        let made = wanted.map(|(name, it)| Ok((&**name, self.evaluate(vm, &it.what)?)));
        let is_unsupported = |error: &Error| error.kind() == ErrorKind::Unsupported;
        made.filter(|made| !made.as_ref().is_err_and(is_unsupported)).collect()
    }

    /// An object that runs `function` when it is called, for [`Host::from_value`].
    pub fn wrap(function: Function) -> Object {
        Table { callee: Some(function.into()), ..Table::default() }.into_object()
    }

    /// Whether [`call`](Self::call) can run the object itself.
    pub fn is_callable(&self, object: &Object) -> bool {
        let is_function = Table::of(object).is_some_and(|table| table.callee.is_some());
        is_function || self.operator(object, Operator::Call).is_some()
    }

    /// `object.key` or `object[key]`: a static, a property, or else the operator `[]`. `None` means
    /// that there is none of those.
    pub fn get<V: Host>(&self, vm: &mut V::Vm, object: &Object, key: V) -> Result<Option<V>> {
        if let Some(table) = Table::of(object) {
            let found = self.with_name(vm, &key, |name| table.names.get(name))?;
            return found.map(|it| self.evaluate(vm, &it.what)).transpose();
        }
        let getter = self.with_name(vm, &key, |name| self.member(object, name)?.getter())?;
        match (getter, self.operator(object, Operator::Get)) {
            (Some(getter), _) => self.run_on(vm, getter, object, &[], &[]).map(Some),
            (None, Some(index)) => self.run_on(vm, index, object, &[key], &[]).map(Some),
            (None, None) => Ok(None),
        }
    }

    /// `object.key = value` or `object[key] = value`: a setter, or else the operator `[]=`.
    pub fn set<V: Host>(&self, vm: &mut V::Vm, object: &Object, key: V, value: V) -> Result<()> {
        let property = |name: &str| {
            self.member(object, name).filter(|it| it.setter().or(it.getter()).is_some())
        };
        match (
            self.with_name(vm, &key, property)?.map(Member::setter),
            self.operator(object, Operator::Set),
        ) {
            (Some(Some(setter)), _) => self.run_on(vm, setter, object, &[value], &[]).map(drop),
            (None, Some(index)) => self.run_on(vm, index, object, &[key, value], &[]).map(drop),
            _ => {
                let key = self.context.with(|context| from_host(vm, context, &key))??;
                let key =
                    excerpt(&key.as_str().map_or_else(|| alloc::format!("{key}"), Into::into));
                let detail = format!("`{key}` cannot be set on {}", object.class().name());
                Err(Error::new(ErrorKind::Type, detail))
            }
        }
    }

    /// `object.method(args)`, or with no `method`, `object(args)`. For a language that cannot
    /// assign to properties, `set_x` is the setter of `x` unless a method has that name.
    pub fn call<V: Host>(
        &self,
        vm: &mut V::Vm,
        object: &Object,
        method: Option<&str>,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        let Some(table) = Table::of(object) else {
            let setter = |name: &str| self.member(object, name.strip_prefix("set_")?)?.setter();
            let callee = match method {
                Some(name) => self.member(object, name).and_then(Member::method).or(setter(name)),
                None => self.operator(object, Operator::Call),
            };
            let callee = callee.ok_or_else(|| self.uncallable(object, method))?;
            return self.run_on(vm, callee, object, args, keywords);
        };
        match (method.map(|name| table.names.get(name).map(|it| &it.what)), &table.callee) {
            (Some(Some(What::Table(inner))), _) => self.call(vm, inner, None, args, keywords),
            (None, Some(callee)) => self.run(vm, callee, args, keywords),
            _ => Err(self.uncallable(object, method)),
        }
    }

    /// Applies an operator, such as `+` or `#`, of the first of the `operands` that has it. `None`
    /// means that none has.
    pub fn operate<V: Host>(
        &self,
        vm: &mut V::Vm,
        symbol: &str,
        operands: &[V],
    ) -> Result<Option<V>> {
        for operand in operands {
            let find = |peek: Peek<'_>| match peek {
                Peek::Object(object) => self.member(object, symbol)?.operator(),
                _ => None,
            };
            if let Some(callee) = self.with_peek(vm, operand, find)? {
                return self.run(vm, callee, operands, &[]).map(Some);
            }
        }
        Ok(None)
    }

    /// Orders two objects by their operators `==` and `<`. With no `==`, objects are equal as
    /// [`Value`](crate::Value)s are. `None` means that they are unequal and have no order.
    pub fn compare<V: Host>(
        &self,
        vm: &mut V::Vm,
        a: &Object,
        b: &Object,
    ) -> Result<Option<Ordering>> {
        let mut holds = |symbol, a: &Object, b: &Object| {
            let operands = [V::make_object(vm, a.clone())?, V::make_object(vm, b.clone())?];
            let result = self.operate(vm, symbol, &operands)?;
            Ok::<_, Error>(result.map(|it| matches!(it.peek(), Peek::Bool(true))))
        };
        let is_same = || self.context.with(|context| a.equals(b, &context.limits()))?;
        Ok(match () {
            () if holds("==", a, b)?.map_or_else(is_same, Ok)? => Some(Ordering::Equal),
            () if holds("<", a, b)? == Some(true) => Some(Ordering::Less),
            () => (holds("<", b, a)? == Some(true)).then_some(Ordering::Greater),
        })
    }

    /// Starts a loop over an object, and gives what to pass to [`next`](Self::next). `None` means
    /// that it is no iterator and has no `iter` method.
    pub fn iterate<V: Host>(&self, vm: &mut V::Vm, object: &Object) -> Result<Option<Object>> {
        let Some(callee) = self.class(object).and_then(ClassLayout::iter) else {
            return Ok(Iteration::of(object).map(|_| object.clone()));
        };
        let iterator: V = self.run_on(vm, callee, object, &[], &[])?;
        self.context.with(|context| from_host(vm, context, &iterator))??.to().map(Some)
    }

    /// The next item of a loop, or `None` at its end.
    pub fn next<V: Host>(&self, vm: &mut V::Vm, iterator: &Object) -> Result<Option<V>> {
        let Some(iteration) = Iteration::of(iterator) else { return Ok(None) };
        self.context.with(|context| iteration.next(vm, context))?
    }

    fn class(&self, object: &Object) -> Option<&ClassLayout> {
        self.layout.class(object.class())
    }

    fn member(&self, object: &Object, name: &str) -> Option<&Member> {
        self.class(object)?.member(name)
    }

    fn operator(&self, object: &Object, operator: Operator) -> Option<&Callee> {
        self.class(object)?.operator(operator)
    }

    fn with_peek<V: Host, R>(
        &self,
        vm: &mut V::Vm,
        value: &V,
        read: impl FnOnce(Peek<'_>) -> R,
    ) -> Result<R> {
        Ok(match value.peek() {
            Peek::Handle => read(self.context.with(|it| from_host(vm, it, value))??.peek()),
            peek => read(peek),
        })
    }

    fn with_name<V: Host, R>(
        &self,
        vm: &mut V::Vm,
        key: &V,
        find: impl FnOnce(&str) -> Option<R>,
    ) -> Result<Option<R>> {
        self.with_peek(vm, key, |key| if let Peek::Str(name) = key { find(name) } else { None })
    }

    fn evaluate<V: Host>(&self, vm: &mut V::Vm, what: &What) -> Result<V> {
        match what {
            What::Value(callee) => self.context.with(|context| callee.constant(vm, context))?,
            What::Table(object) => V::make_object(vm, object.clone()),
        }
    }

    fn run_on<V: Host>(
        &self,
        vm: &mut V::Vm,
        callee: &Callee,
        receiver: &Object,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        let receiver = V::make_object(vm, receiver.clone())?;
        let args: Args<V> = [receiver].into_iter().chain(args.iter().cloned()).collect();
        self.run(vm, callee, &args, keywords)
    }

    #[inline(never)]
    fn run<V: Host>(
        &self,
        vm: &mut V::Vm,
        callee: &Callee,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        let call = |context: &mut _| callee.call_named(vm, context, args, keywords);
        self.context.with(call).unwrap_or_else(|in_use| Err(callee.raise(in_use)))
    }

    #[cold]
    fn uncallable(&self, object: &Object, method: Option<&str>) -> Error {
        let (class, table) = (object.class().name(), Table::of(object));
        let Some(name) = method else {
            return Error::new(ErrorKind::Type, format_args!("this {class} cannot be called"));
        };
        let members = self.class(object).into_iter().flat_map(ClassLayout::members);
        let methods = members.filter(|it| it.method().is_some()).map(Member::name);
        let functions = table.iter().flat_map(|table| &table.names);
        let functions = functions.filter(|(_, it)| matches!(it.what, What::Table(_)));
        let hint = hint(name, methods.chain(functions.map(|(name, _)| &**name)));
        let detail = format!("this {class} has no method `{}`{hint}", excerpt(name));
        Error::new(ErrorKind::Unknown, detail)
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runtime").finish_non_exhaustive()
    }
}
