//! Lua's values as primop's host values.

use crate::call::Call;
use crate::function::iterator_in;
use crate::sys::{Form, HAS_INTEGERS, Table, Value};
use primop::embed::Iteration;
use primop::meta::Field;
use primop::{Context, Error, ErrorKind, Host, Kind, Object, Peek, Result, Type};
use std::any::Any;
use std::ops::Range;

/// The number for an integer, in a Lua that has only floats.
#[inline]
fn exact_float(int: i64) -> Result<f64> {
    if int as f64 as i128 == int.into() {
        return Ok(int as f64);
    }
    let detail = format!("this Lua has only floats, and none holds {int} exactly");
    Err(Error::new(ErrorKind::Unsupported, detail))
}

/// Why a list cannot have this item, if it cannot.
#[inline(always)]
fn check_item(item: &Peek<'_>) -> Result<()> {
    #[cold]
    fn cannot_hold(kind: Kind) -> Error {
        Error::new(
            ErrorKind::Unsupported,
            format_args!("this host cannot hold {} values", kind.name()),
        )
    }
    match item {
        Peek::Int(int) if !HAS_INTEGERS => exact_float(*int).map(drop),
        Peek::Nil
        | Peek::Bool(_)
        | Peek::Int(_)
        | Peek::Float(_)
        | Peek::Str(_)
        | Peek::Bytes(_) => Ok(()),
        other => Err(cannot_hold(other.kind())),
    }
}

fn present(value: Value<'_>) -> Option<Value<'_>> {
    (!matches!(value, Value::Nil)).then_some(value)
}

impl Value<'_> {
    fn form(&self) -> Option<Form> {
        if let Self::Ref(it) = self { Some(it.form()) } else { None }
    }

    fn is_callable(&self) -> bool {
        match self {
            Self::Object { is_callable, .. } => *is_callable,
            Self::Ref(it) => !matches!(it.form(), Form::Str | Form::Bytes) && it.is_callable(),
            _ => false,
        }
    }
}

impl<'f> Host for Value<'f> {
    type Vm = Call<'f>;
    const FLOATS_ONLY: bool = !HAS_INTEGERS;
    const WHOLE_FLOATS: bool = true;
    const NIL_IS_ABSENT: bool = true;
    const PROTECTS_COPIES: bool = true;

    #[inline(always)]
    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Nil | Self::Null | Self::ExplicitNull => Peek::Nil,
            Self::Bool(value) => Peek::Bool(*value),
            Self::Int(value) => Peek::Int(*value),
            Self::Float(value) => Peek::Float(*value),
            Self::Str(text) => Peek::Str(text),
            Self::Bytes(bytes) => Peek::Bytes(bytes),
            Self::Ref(value) => value.peek(),
            Self::Object { object, .. } => Peek::Object(object),
            Self::Several(_) => Peek::List,
        }
    }

    #[inline]
    fn as_int(&self) -> Option<i64> {
        if let Self::Int(value) = self { Some(*value) } else { None }
    }

    #[inline]
    fn as_float(&self) -> Option<f64> {
        if let Self::Float(value) = self { Some(*value) } else { None }
    }

    fn passes_as(&self, kind: Kind) -> bool {
        match kind {
            Kind::Opaque => true,
            Kind::Map => self.form() == Some(Form::List),
            Kind::List => self.form() == Some(Form::ListLikeMap),
            Kind::Function => self.is_callable(),
            _ => kind == Kind::Bytes && matches!(self.peek(), Peek::Str(_)),
        }
    }

    fn coerce(&self, call: &mut Call<'f>, to: &Type) -> Result<Option<primop::Value>> {
        Ok(match (self, to.kind()) {
            (Self::Ref(it), Some(Kind::Object)) => iterator_in(it).map(primop::Value::Object),
            // A script could change a buffer while it was borrowed.
            (Self::Ref(it), Some(Kind::Bytes)) => {
                it.copy_buffer().map(|it| primop::Value::Bytes(it.into()))
            }
            (_, Some(Kind::Function)) if self.is_callable() => Some(call.keep(self)?.into()),
            _ => None,
        })
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::Ref(it) if !matches!(it.form(), Form::Str | Form::Bytes | Form::Opaque) => {
                it.address()
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn with_context<R>(
        call: &mut Call<'f>,
        context: &mut Context,
        step: impl FnOnce(&mut Call<'f>) -> R,
    ) -> R {
        call.state.context.lend(
            context,
            #[inline(always)]
            || step(call),
        )
    }

    #[inline]
    fn make_nil(_: &mut Call<'f>) -> Result<Self> {
        Ok(Self::Nil)
    }

    #[inline]
    fn make_bool(_: &mut Call<'f>, value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline]
    fn make_int(_: &mut Call<'f>, value: i64) -> Result<Self> {
        if HAS_INTEGERS { Ok(Self::Int(value)) } else { exact_float(value).map(Self::Float) }
    }

    #[inline]
    fn make_float(_: &mut Call<'f>, value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    #[inline]
    fn make_str(call: &mut Call<'f>, value: &str) -> Result<Self> {
        call.frame.make_str(value)
    }

    fn make_bytes(call: &mut Call<'f>, value: &[u8]) -> Result<Self> {
        call.frame.make_bytes(value)
    }

    fn make_list(call: &mut Call<'f>, items: Vec<Self>) -> Result<Self> {
        call.frame.make_list(items.into_iter())
    }

    #[inline]
    fn make_flat_list<'i>(
        call: &mut Call<'f>,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Self> {
        let mut refusal = None;
        let check =
            |item: &Peek<'_>| _ = check_item(item).map_err(|it| _ = refusal.get_or_insert(it));
        let list = call.frame.make_flat_list(items.inspect(check));
        refusal.map_or(list, Err)
    }

    #[inline]
    fn make_tuple(call: &mut Call<'f>, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        call.frame.make_list(items)
    }

    #[inline]
    fn make_multi(_: &mut Call<'f>, items: impl ExactSizeIterator<Item = Self>) -> Result<Self> {
        Ok(Self::several(items))
    }

    #[inline]
    fn make_record(
        call: &mut Call<'f>,
        fields: &'static [Field],
        values: impl ExactSizeIterator<Item = Self>,
    ) -> Result<Self> {
        call.frame.make_record(fields.iter().map(Field::name), values)
    }

    fn make_map(call: &mut Call<'f>, entries: Vec<(Self, Self)>) -> Result<Self> {
        call.frame.make_map(&entries)
    }

    #[inline]
    fn make_object(call: &mut Call<'f>, object: Object) -> Result<Self> {
        if object.class() == Iteration::class() {
            return call.make_iterator(object);
        }
        Ok(Self::object(object, false))
    }

    #[inline(always)]
    fn list_len(&self, call: &mut Call<'f>) -> Result<usize> {
        if let Self::Several(all) = self {
            Ok(all.len())
        } else {
            Table::of(self)?.len(&call.frame)
        }
    }

    #[inline]
    fn list_has_extras(&self, call: &mut Call<'f>) -> Result<bool> {
        if let Self::Several(_) = self {
            Ok(false)
        } else {
            Table::of(self)?.has_extras(&call.frame)
        }
    }

    #[inline(always)]
    fn list_get(&self, call: &mut Call<'f>, index: usize) -> Result<Self> {
        let Self::Several(all) = self else { return Table::of(self)?.item(&mut call.frame, index) };
        Ok(all.get(index).cloned().unwrap_or(Self::Nil))
    }

    #[inline(always)]
    fn list_each(
        &self,
        call: &mut Call<'f>,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        let Self::Several(all) = self else {
            return Table::of(self)?.each(&call.frame, range, visit);
        };
        all.iter().take(range.end).skip(range.start).all(|item| visit(item.peek()));
        Ok(())
    }

    #[inline]
    fn list_set(&self, call: &mut Call<'f>, index: usize, item: Self) -> Result<()> {
        Table::of(self)?.set_item(&mut call.frame, index, item)
    }

    fn list_insert(&self, call: &mut Call<'f>, index: usize, item: Self) -> Result<()> {
        let len = self.list_len(call)?;
        Table::of(self)?.shift_up(&mut call.frame, index..len, item)
    }

    fn list_remove(&self, call: &mut Call<'f>, index: usize) -> Result<Self> {
        let item = self.list_get(call, index)?;
        Table::of(self)?.shift_down(&mut call.frame, index).map(|()| item)
    }

    fn map_entries(&self, call: &mut Call<'f>) -> Result<Vec<(Self, Self)>> {
        Table::of(self)?.entries(&mut call.frame)
    }

    fn map_len(&self, call: &mut Call<'f>) -> Result<usize> {
        self.map_len_up_to(call, usize::MAX)
    }

    fn map_len_up_to(&self, call: &mut Call<'f>, most: usize) -> Result<usize> {
        Table::of(self)?.count(&mut call.frame, most)
    }

    fn map_get(&self, call: &mut Call<'f>, key: &Self) -> Result<Option<Self>> {
        Table::of(self)?.get(&mut call.frame, key).map(present)
    }

    #[inline]
    fn map_field(&self, call: &mut Call<'f>, name: &str) -> Result<Option<Self>> {
        Table::of(self)?.field(&mut call.frame, name).map(present)
    }

    #[inline]
    fn map_fields(
        &self,
        call: &mut Call<'f>,
        fields: &'static [Field],
        found: impl FnMut(usize, Self),
    ) -> Result<bool> {
        Table::of(self)?.fields(&mut call.frame, fields.iter().map(Field::name), found)
    }

    fn map_insert(&self, call: &mut Call<'f>, key: Self, value: Self) -> Result<()> {
        Table::of(self)?.set(&mut call.frame, &key, &value)
    }

    fn map_set_field(&self, call: &mut Call<'f>, name: &str, value: Self) -> Result<()> {
        Table::of(self)?.set_field(&mut call.frame, name, &value)
    }

    fn map_remove(&self, call: &mut Call<'f>, key: &Self) -> Result<Option<Self>> {
        let Some(value) = self.map_get(call, key)? else { return Ok(None) };
        Table::of(self)?.set(&mut call.frame, key, &Self::Nil).map(|()| Some(value))
    }

    #[inline(always)]
    fn call(&self, call: &mut Call<'f>, context: &mut Context, args: &[Self]) -> Result<Self> {
        call.call_back(context, self, args, None)
    }

    fn call_multi(
        &self,
        call: &mut Call<'f>,
        context: &mut Context,
        args: &[Self],
        count: usize,
    ) -> Result<Self> {
        call.call_back(context, self, args, Some(count))
    }

    fn to_value(&self, call: &mut Call<'f>) -> Result<Option<primop::Value>> {
        let is_function = self.form() == Some(Form::Function);
        is_function.then(|| call.keep(self).map(Into::into)).transpose()
    }

    fn from_value(call: &mut Call<'f>, value: &primop::Value) -> Result<Option<Self>> {
        let primop::Value::Function(function) = value else { return Ok(None) };
        call.make_function(function).map(Some)
    }

    fn to_native(&self, call: &mut Call<'f>, place: &mut dyn Any) -> Result<()> {
        call.take_native(self, place)
    }

    fn from_native(call: &mut Call<'f>, place: &mut dyn Any) -> Result<Option<Self>> {
        call.give_native(place)
    }
}
