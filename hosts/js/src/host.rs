use crate::state::Vm;
use crate::value::{Held, MAX_SAFE_INTEGER, Shape, Val};
use crate::{class, ffi, function};
use primop::{Context, Error, ErrorKind, Host, Object, Peek, Result, Value};
use rquickjs::Ctx;
use std::cell::OnceCell;

impl<'js> Vm<'js> {
    /// Takes a step that may throw.
    pub(crate) fn attempt<T>(
        &self,
        step: impl FnOnce(&Ctx<'js>) -> rquickjs::Result<T>,
    ) -> Result<T> {
        step(&self.realm.ctx()).map_err(|error| self.caught(error))
    }

    fn make(
        &self,
        shape: Shape<'js>,
        step: impl FnOnce(&Ctx<'js>) -> rquickjs::Result<rquickjs::Value<'js>>,
    ) -> Result<Val<'js>> {
        Ok(Val::held(self.attempt(step)?, shape))
    }

    /// Takes a step on an array or a map.
    fn on<T>(
        &self,
        value: &Val<'js>,
        step: impl FnOnce(&Held<'js>, &Ctx<'js>) -> rquickjs::Result<T>,
    ) -> Result<T> {
        let Val::Held(held) = value else {
            return Err(Error::new(ErrorKind::Unsupported, "this value has no parts"));
        };
        self.check_stack()?;
        step(held, held.value.ctx()).map_err(|error| self.caught(error))
    }

    #[cold]
    fn make_big_int(&self, value: i64) -> Result<Val<'js>> {
        self.make(Shape::BigInt(value), |ctx| rquickjs::Value::new_big_int(ctx.clone(), value))
    }
}

// An index is below a length that JavaScript gave, so it fits an `i64`.
impl<'js> Host for Val<'js> {
    type Vm = Vm<'js>;

    const FLOATS_ONLY: bool = true;

    #[inline(always)]
    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Null | Self::Undefined => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            Self::Held(held) => held.peek(),
        }
    }

    #[inline]
    fn as_int(&self) -> Option<i64> {
        match self {
            Self::Int(value) => Some(*value),
            Self::Held(held) => {
                if let Shape::BigInt(value) = held.shape {
                    Some(value)
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    #[inline]
    fn as_float(&self) -> Option<f64> {
        if let Self::Float(value) = self { Some(*value) } else { None }
    }

    #[inline]
    fn make_nil(_: &mut Vm<'js>) -> Result<Self> {
        Ok(Self::Null)
    }

    #[inline]
    fn make_bool(_: &mut Vm<'js>, value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline]
    fn make_int(vm: &mut Vm<'js>, value: i64) -> Result<Self> {
        if value.unsigned_abs() <= MAX_SAFE_INTEGER {
            Ok(Self::Int(value))
        } else {
            vm.make_big_int(value)
        }
    }

    #[inline]
    fn make_float(_: &mut Vm<'js>, value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    fn make_str(vm: &mut Vm<'js>, value: &str) -> Result<Self> {
        let made = rquickjs::String::from_str(vm.realm.ctx(), value).map_err(|it| vm.caught(it))?;
        Ok(Self::held(made.into_value(), Shape::Str(OnceCell::new())))
    }

    fn make_bytes(vm: &mut Vm<'js>, value: &[u8]) -> Result<Self> {
        vm.make(Shape::Bytes(OnceCell::new()), |ctx| ffi::new_bytes(ctx, value))
    }

    fn make_list(vm: &mut Vm<'js>, items: Vec<Self>) -> Result<Self> {
        vm.make(Shape::Array, |ctx| {
            ffi::new_array(ctx, &items.iter().map(|item| item.to_js(ctx)).collect::<Vec<_>>())
        })
    }

    fn make_map(vm: &mut Vm<'js>, entries: Vec<(Self, Self)>) -> Result<Self> {
        let (map, shape) = vm.attempt(|ctx| {
            vm.new_map(entries.iter().map(|(key, it)| (key.to_js(ctx), it.to_js(ctx))).collect())
        })?;
        Ok(Self::held(map, shape))
    }

    fn make_object(vm: &mut Vm<'js>, object: Object) -> Result<Self> {
        vm.make(Shape::Object(object.clone()), |ctx| class::wrap(ctx, &vm.state, object))
    }

    fn list_len(&self, vm: &mut Vm<'js>) -> Result<usize> {
        let len = vm.on(self, |list, _| ffi::length(&list.value))?;
        Ok(usize::try_from(len).unwrap_or(usize::MAX))
    }

    fn list_get(&self, vm: &mut Vm<'js>, index: usize) -> Result<Self> {
        Ok(vm.read(vm.on(self, |list, _| ffi::get_item(&list.value, index as i64))?))
    }

    fn list_set(&self, vm: &mut Vm<'js>, index: usize, item: Self) -> Result<()> {
        vm.on(self, |list, ctx| ffi::set_item(&list.value, index as i64, &item.to_js(ctx)))
    }

    fn list_insert(&self, vm: &mut Vm<'js>, index: usize, item: Self) -> Result<()> {
        if index == self.list_len(vm)? {
            return self.list_set(vm, index, item);
        }
        vm.on(self, |list, ctx| vm.splice(&list.value, index, Some(item.to_js(ctx))))
    }

    fn list_remove(&self, vm: &mut Vm<'js>, index: usize) -> Result<Self> {
        let item = self.list_get(vm, index)?;
        vm.on(self, |list, _| vm.splice(&list.value, index, None)).map(|()| item)
    }

    fn map_entries(&self, vm: &mut Vm<'js>) -> Result<Vec<(Self, Self)>> {
        let entries = vm.on(self, |map, _| map.entries(vm))?;
        Ok(entries.into_iter().map(|(key, value)| (vm.read(key), vm.read(value))).collect())
    }

    fn map_len(&self, vm: &mut Vm<'js>) -> Result<usize> {
        vm.on(self, |map, _| map.count(vm))
    }

    fn map_get(&self, vm: &mut Vm<'js>, key: &Self) -> Result<Option<Self>> {
        Ok(vm.on(self, |map, ctx| map.get(&key.to_js(ctx)))?.map(|value| vm.read(value)))
    }

    fn map_insert(&self, vm: &mut Vm<'js>, key: Self, value: Self) -> Result<()> {
        vm.on(self, |map, ctx| map.insert(key.to_js(ctx), value.to_js(ctx)))
    }

    fn map_remove(&self, vm: &mut Vm<'js>, key: &Self) -> Result<Option<Self>> {
        Ok(vm.on(self, |map, ctx| map.remove(key.to_js(ctx)))?.map(|value| vm.read(value)))
    }

    fn call(&self, vm: &mut Vm<'js>, context: &mut Context, args: &[Self]) -> Result<Self> {
        function::call(vm, context, self.to_js(&vm.realm.ctx()), args)
    }

    fn identity(&self) -> Option<usize> {
        if let Self::Held(held) = self { ffi::address(&held.value) } else { None }
    }

    fn with_context<R>(
        vm: &mut Vm<'js>,
        context: &mut Context,
        step: impl FnOnce(&mut Vm<'js>) -> R,
    ) -> R {
        vm.state.clone().context.lend(context, || step(vm))
    }

    fn to_value(&self, vm: &mut Vm<'js>) -> Result<Option<Value>> {
        match self {
            Self::Held(held) if matches!(held.shape, Shape::Function) => {
                Ok(Some(function::keep(vm, &held.value)?.into()))
            }
            _ => Ok(None),
        }
    }

    fn from_value(vm: &mut Vm<'js>, value: &Value) -> Result<Option<Self>> {
        let Value::Function(own) = value else { return vm.check_stack().map(|()| None) };
        vm.make(Shape::Function, |ctx| function::expose(ctx, &vm.state, own)).map(Some)
    }
}
