use super::erased::{Erased, Kept, Root};
use super::frame::{Common, Frame, Items, MaybeView, Node, Pair, View};
use super::value::Origin;
use super::{Scope, ValueView};
use crate::host::unsupported;
use crate::inline_vec::InlineVec;
use crate::meta::Signature;
use crate::{Context, Dialect, Error, ErrorKind, Host, Peek, Result, Value};
use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell, RefMut};

/// The [`Frame`] of a call from host `V`.
pub(crate) struct HostFrame<'c, V: Host> {
    common: Common,
    vm: RefCell<&'c mut V::Vm>,
    lent_type: Option<TypeId>,
    context: RefCell<&'c mut Context>,
    args: &'c [V],
    keywords: &'c [(&'c str, V)],
    signature: Cell<Option<&'c Signature>>,
    result: Cell<Option<Made<V>>>,
}

enum Made<V> {
    Host(V),
    /// Made while the builtin held the VM, and so left to convert afterwards.
    Plain(Value),
}

#[cold]
fn vm_is_lent() -> Error {
    let detail = "the VM is out of reach while a builtin holds it as `#[state]`";
    Error::new(ErrorKind::State, detail)
}

impl<'c, V: Host> HostFrame<'c, V> {
    #[inline]
    pub(crate) fn new(
        rules: &'static Dialect,
        vm: &'c mut V::Vm,
        context: &'c mut Context,
        args: &'c [V],
        keywords: &'c [(&'c str, V)],
    ) -> Self {
        let (walked, kept, root) = (Cell::default(), Kept::new(), Root::default());
        Self {
            common: Common { rules, floats_only: V::FLOATS_ONLY, walked, kept, root },
            lent_type: V::lend(vm).map(|vm| (*vm).type_id()),
            vm: RefCell::new(vm),
            context: RefCell::new(context),
            args,
            keywords,
            signature: Cell::new(None),
            result: Cell::new(None),
        }
    }

    #[inline]
    pub(crate) fn bind(&self, signature: &'c Signature) {
        self.signature.set(Some(signature));
    }

    #[inline]
    pub(crate) fn take_result(&self) -> Result<V> {
        match self.result.take() {
            Some(Made::Host(value)) => Ok(value),
            Some(Made::Plain(value)) => self.import(&value),
            None => self.import(&Value::Nil),
        }
    }

    #[inline]
    pub(crate) fn vm(&self) -> Result<RefMut<'_, V::Vm>> {
        let vm = self.vm.try_borrow_mut().map_err(|_| vm_is_lent())?;
        Ok(RefMut::map(vm, |vm| &mut **vm))
    }

    /// Takes a step in the VM, with the context at hand unless a callback has it.
    #[inline]
    fn step<R>(&self, step: impl FnOnce(&mut V::Vm) -> Result<R>) -> Result<R> {
        let mut vm = self.vm()?;
        match self.context.try_borrow_mut() {
            Ok(mut context) => V::with_context(&mut vm, &mut context, step),
            Err(_) => step(&mut vm),
        }
    }

    #[inline]
    fn is_vm_lent(&self) -> bool {
        self.vm.try_borrow_mut().is_err()
    }

    fn plain(&self, value: Value) -> ValueView<'_> {
        Scope::new(self).value(value)
    }

    fn load(&self, handle: &V) -> View<'_> {
        let value = self.step(|vm| handle.to_value(vm))?;
        Ok(self.plain(value.ok_or_else(|| unsupported("read a handle without `to_value`"))?))
    }

    #[inline]
    fn view_arg<'a>(&'a self, arg: &'a V, origin: Origin) -> View<'a> {
        match arg.peek() {
            Peek::Handle => Ok(self.load(arg)?.with_origin(origin)),
            _ => Ok(ValueView::new(Erased::arg(self, arg)).with_origin(origin)),
        }
    }

    fn view(&self, value: V) -> View<'_> {
        Ok(match value.look() {
            Peek::Nil => self.plain(Value::Nil),
            Peek::Bool(value) => self.plain(value.into()),
            Peek::Int(value) => self.plain(value.into()),
            Peek::Float(value) => self.plain(value.into()),
            Peek::Handle => return self.load(&value),
            _ => ValueView::new(Erased::held(self, value)),
        })
    }

    fn maybe_view(&self, value: Option<V>) -> MaybeView<'_> {
        value.map(|value| self.view(value)).transpose()
    }

    fn host(&self, view: ValueView<'_>) -> Result<V> {
        if let Some(value) = view.erased().as_plain() {
            return self.import(value);
        }
        view.into_erased().into_host(self).or_else(|other| {
            // The view belongs to another call, perhaps of another host.
            self.import(&ValueView::new(other).to_value()?)
        })
    }

    /// Runs one of the host's methods on the value behind a view.
    fn on<R>(
        &self,
        view: &ValueView<'_>,
        method: impl FnOnce(&V, &mut V::Vm) -> Result<R>,
    ) -> Result<R> {
        let value = view.erased().as_host(self).ok_or_else(|| unsupported("reach this value"))?;
        self.step(|vm| method(value, vm))
    }

    /// Copies the first argument out of the host. Its errors blame no position.
    pub(crate) fn export(&self) -> Result<Value> {
        self.view_arg(&self.args[0], Origin::Elsewhere)?.to_value()
    }

    /// Copies a plain value into the host.
    pub(crate) fn import(&self, value: &Value) -> Result<V> {
        match value {
            Value::Str(text) => Scope::new(self).count_bytes(text.len())?,
            Value::Bytes(data) => Scope::new(self).count_bytes(data.len())?,
            _ => {}
        }
        let made = self.step(|vm| {
            let made = match value {
                Value::Nil => V::make_nil(vm),
                Value::Bool(value) => V::make_bool(vm, *value),
                Value::Int(value) => V::make_int(vm, *value),
                Value::Float(value) => V::make_float(vm, *value),
                #[cfg(feature = "decimal")]
                Value::Decimal(value) => V::make_decimal(vm, *value),
                Value::Str(text) => V::make_str(vm, text),
                Value::Bytes(data) => V::make_bytes(vm, data),
                Value::Object(object) => V::make_object(vm, object.clone()),
                Value::List(_) | Value::Map(_) | Value::Function(_) => {
                    return V::from_value(vm, value);
                }
            };
            made.map(Some)
        })?;
        made.map_or_else(|| self.import_parts(value), Ok)
    }

    fn import_parts(&self, value: &Value) -> Result<V> {
        let scope = Scope::new(self);
        match value {
            Value::List(list) => scope.nest(list.len(), || {
                let items = list.iter().map(|item| self.import(&item)).collect::<Result<_>>()?;
                self.step(|vm| V::make_list(vm, items))
            }),
            Value::Map(map) => scope.nest(map.len(), || {
                let import = |(key, value)| Ok((self.import(&key)?, self.import(&value)?));
                let entries = map.to_vec().into_iter().map(import).collect::<Result<_>>()?;
                self.step(|vm| V::make_map(vm, entries))
            }),
            _ => Err(unsupported("hold a Rust function")),
        }
    }
}

/// Collects within the limit on items, with the capacity that the iterator promises.
fn gather<T, U>(
    frame: &dyn Frame,
    items: Items<'_, T>,
    convert: impl Fn(T) -> Result<U>,
) -> Result<Vec<U>> {
    let (limits, promised) = (Scope::new(frame).limits(), items.size_hint().0);
    limits.check_items(promised)?;
    let mut gathered = Vec::with_capacity(promised);
    for item in items {
        limits.check_items(gathered.len() + 1)?;
        gathered.push(convert(item?)?);
    }
    Ok(gathered)
}

impl<V: Host> Frame for HostFrame<'_, V> {
    fn common(&self) -> &Common {
        &self.common
    }

    fn context(&self) -> Result<RefMut<'_, Context>> {
        let busy = |_| Error::new(ErrorKind::State, "the context is in use by a callback");
        Ok(RefMut::map(self.context.try_borrow_mut().map_err(busy)?, |context| &mut **context))
    }

    fn lent(&self, wanted: TypeId) -> Result<Option<RefMut<'_, dyn Any>>> {
        if self.lent_type != Some(wanted) {
            return Ok(None);
        }
        Ok(RefMut::filter_map(self.vm()?, V::lend).ok())
    }

    fn signature(&self) -> Option<&Signature> {
        self.signature.get()
    }

    fn positional_count(&self) -> usize {
        self.args.len()
    }

    fn positional(&self, index: usize) -> View<'_> {
        self.view_arg(&self.args[index], Origin::Position(index))
    }

    fn keyword_count(&self) -> usize {
        self.keywords.len()
    }

    fn keyword_name(&self, index: usize) -> &str {
        self.keywords[index].0
    }

    fn keyword(&self, index: usize) -> View<'_> {
        self.view_arg(&self.keywords[index].1, Origin::Elsewhere)
    }

    fn make_str(&self, text: &str) -> View<'_> {
        if self.is_vm_lent() {
            return Ok(self.plain(text.into()));
        }
        self.view(self.step(|vm| V::make_str(vm, text))?)
    }

    fn make_bytes(&self, bytes: &[u8]) -> View<'_> {
        if self.is_vm_lent() {
            return Ok(self.plain(bytes.into()));
        }
        self.view(self.step(|vm| V::make_bytes(vm, bytes))?)
    }

    fn make_list<'a>(&'a self, items: Items<'_, ValueView<'a>>) -> View<'a> {
        if self.is_vm_lent() {
            return Ok(self.plain(Value::List(gather(self, items, |item| item.to_value())?.into())));
        }
        let items = gather(self, items, |item| self.host(item))?;
        let made = self.step(|vm| V::make_list(vm, items))?;
        self.view(made)
    }

    fn make_map<'a>(&'a self, entries: Items<'_, Pair<'a>>) -> View<'a> {
        if self.is_vm_lent() {
            let entries =
                gather(self, entries, |(key, value)| Ok((key.to_value()?, value.to_value()?)))?;
            return Ok(self.plain(Value::Map(entries.into_iter().collect())));
        }
        let entries =
            gather(self, entries, |(key, value)| Ok((self.host(key)?, self.host(value)?)))?;
        let made = self.step(|vm| V::make_map(vm, entries))?;
        self.view(made)
    }

    fn to_host(&self, view: ValueView<'_>) -> View<'_> {
        Ok(ValueView::new(Erased::held(self, self.host(view)?)))
    }

    fn to_owned(&self, view: &ValueView<'_>) -> Result<Option<Value>> {
        if self.is_vm_lent() { Ok(None) } else { self.on(view, V::to_value) }
    }

    fn list_len(&self, list: &ValueView<'_>) -> Result<usize> {
        self.on(list, V::list_len)
    }

    fn list_has_extras(&self, list: &ValueView<'_>) -> Result<bool> {
        self.on(list, V::list_has_extras)
    }

    fn list_get(&self, list: &ValueView<'_>, index: usize) -> MaybeView<'_> {
        self.maybe_view(self.on(list, |list, vm| {
            (index < list.list_len(vm)?).then(|| list.list_get(vm, index)).transpose()
        })?)
    }

    fn list_set(&self, list: &ValueView<'_>, index: usize, item: ValueView<'_>) -> Result<bool> {
        let item = self.host(item)?;
        self.on(list, |list, vm| {
            Ok(index < list.list_len(vm)? && list.list_set(vm, index, item).map(|()| true)?)
        })
    }

    fn list_insert(&self, list: &ValueView<'_>, index: usize, item: ValueView<'_>) -> Result<bool> {
        let item = self.host(item)?;
        self.on(list, |list, vm| {
            Ok(index <= list.list_len(vm)? && list.list_insert(vm, index, item).map(|()| true)?)
        })
    }

    fn list_remove(&self, list: &ValueView<'_>, index: usize) -> MaybeView<'_> {
        self.maybe_view(self.on(list, |list, vm| {
            (index < list.list_len(vm)?).then(|| list.list_remove(vm, index)).transpose()
        })?)
    }

    fn map_len(&self, map: &ValueView<'_>) -> Result<usize> {
        self.on(map, V::map_len)
    }

    fn map_is_empty(&self, map: &ValueView<'_>) -> Result<bool> {
        Ok(self.on(map, |map, vm| map.map_len_up_to(vm, 1))? == 0)
    }

    fn map_entries(&self, map: &ValueView<'_>) -> Result<Vec<Pair<'_>>> {
        let entries = self.on(map, V::map_entries)?;
        let mut views = Vec::with_capacity(entries.len());
        for (key, value) in entries {
            views.push((self.view(key)?, self.view(value)?));
        }
        Ok(views)
    }

    fn map_get(&self, map: &ValueView<'_>, key: ValueView<'_>) -> MaybeView<'_> {
        let key = self.host(key)?;
        self.maybe_view(self.on(map, |map, vm| map.map_get(vm, &key))?)
    }

    fn map_insert(&self, map: &ValueView<'_>, (key, value): Pair<'_>) -> Result<()> {
        let (key, value) = (self.host(key)?, self.host(value)?);
        self.on(map, |map, vm| map.map_insert(vm, key, value))
    }

    fn map_remove(&self, map: &ValueView<'_>, key: ValueView<'_>) -> MaybeView<'_> {
        let key = self.host(key)?;
        self.maybe_view(self.on(map, |map, vm| map.map_remove(vm, &key))?)
    }

    fn call<'a>(&'a self, function: &ValueView<'_>, args: Items<'_, ValueView<'a>>) -> View<'a> {
        let mut values = InlineVec::<V, 4>::new();
        for arg in args {
            values.push(self.host(arg?)?);
        }
        let call = |context: &mut _| self.on(function, |it, vm| it.call(vm, context, &values));
        let result = self.context()?.nest_call(call)?;
        self.view(result)
    }

    fn finish(&self, result: ValueView<'_>) -> Result<()> {
        let made = match result.erased().as_plain() {
            Some(value) if self.is_vm_lent() => Made::Plain(value.clone()),
            _ => Made::Host(self.host(result)?),
        };
        self.result.set(Some(made));
        Ok(())
    }

    fn finish_str(&self, result: &str) -> Result<()> {
        self.result.set(Some(if self.is_vm_lent() {
            Made::Plain(result.into())
        } else {
            Made::Host(self.step(|vm| V::make_str(vm, result))?)
        }));
        Ok(())
    }
}
