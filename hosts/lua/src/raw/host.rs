//! Words as primop's host values.

use super::empty::is_empty;
use super::entry::{Action, Operands};
use super::frame::Frame;
use super::function::iterator_in;
use super::stack;
use super::table::Table;
use super::version::{HAS_INTEGERS, copy_buffer};
use super::word::{Form, Word, lua_number};
use primop::embed::Iteration;
use primop::meta::Field;
use primop::{Context, Host, Kind, Object, Peek, Result, Type, Value};
use std::any::Any;
use std::ops::Range;

impl<'f> Host for Word<'f> {
    type Vm = Frame<'f>;
    const FLOATS_ONLY: bool = !HAS_INTEGERS;
    const WHOLE_FLOATS: bool = true;
    const NIL_IS_ABSENT: bool = true;
    const PROTECTS_COPIES: bool = true;

    #[inline(always)]
    fn peek(&self) -> Peek<'_> {
        self.look()
    }

    #[inline(always)]
    fn as_int(&self) -> Option<i64> {
        if let Self::Int(value) = self { Some(*value) } else { None }
    }

    #[inline(always)]
    fn as_float(&self) -> Option<f64> {
        if let Self::Float(value) = self { Some(*value) } else { None }
    }

    fn passes_as(&self, kind: Kind) -> bool {
        match (self, kind) {
            (Self::Held(Form::List, _), Kind::Map) | (_, Kind::Opaque) => true,
            // SAFETY: it is a table.
            (Self::Held(Form::Table, slot), Kind::List) => unsafe {
                slot.inspect(|thread| is_empty(thread, stack::top(thread)))
            },
            (_, Kind::Function) => self.is_callable(),
            (_, kind) => kind == Kind::Bytes && matches!(self.look(), Peek::Str(_)),
        }
    }

    fn coerce(&self, frame: &mut Frame<'f>, to: &Type) -> Result<Option<Value>> {
        Ok(match (self, to.kind()) {
            (Self::Held(Form::Function, slot), Some(Kind::Object)) => {
                iterator_in(slot).map(Value::Object)
            }
            // A script could change a buffer while it was borrowed.
            (Self::Held(Form::Other, slot), Some(Kind::Bytes)) => {
                // SAFETY: it only reads.
                unsafe { slot.inspect(|thread| copy_buffer(thread)) }
                    .map(|it| Value::Bytes(it.into()))
            }
            (_, Some(Kind::Function)) if self.is_callable() => Some(frame.keep(self)?.into()),
            _ => None,
        })
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::Held(Form::List | Form::Map | Form::Table | Form::Function, slot) => {
                Some(slot.address())
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn with_context<R>(
        frame: &mut Frame<'f>,
        context: &mut Context,
        step: impl FnOnce(&mut Frame<'f>) -> R,
    ) -> R {
        frame.vm.context.lend(
            context,
            #[inline(always)]
            || step(frame),
        )
    }

    #[inline(always)]
    fn make_nil(_: &mut Frame<'f>) -> Result<Self> {
        Ok(Self::Nil)
    }

    #[inline(always)]
    fn make_bool(_: &mut Frame<'f>, value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline(always)]
    fn make_int(_: &mut Frame<'f>, value: i64) -> Result<Self> {
        if HAS_INTEGERS { Ok(Self::Int(value)) } else { lua_number(value).map(Self::Float) }
    }

    #[inline(always)]
    fn make_float(_: &mut Frame<'f>, value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    #[inline(always)]
    fn make_str(frame: &mut Frame<'f>, value: &str) -> Result<Self> {
        frame.make_str(value)
    }

    fn make_bytes(frame: &mut Frame<'f>, value: &[u8]) -> Result<Self> {
        frame.make_bytes(value)
    }

    fn make_list(frame: &mut Frame<'f>, items: Vec<Self>) -> Result<Self> {
        frame.make_list(items.into_iter())
    }

    #[inline]
    fn make_flat_list<'i>(
        frame: &mut Frame<'f>,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Self> {
        frame.make_flat_list(items)
    }

    #[inline]
    fn make_tuple(
        frame: &mut Frame<'f>,
        items: impl ExactSizeIterator<Item = Self>,
    ) -> Result<Self> {
        frame.make_list(items)
    }

    #[inline]
    fn make_multi(
        frame: &mut Frame<'f>,
        items: impl ExactSizeIterator<Item = Self>,
    ) -> Result<Self> {
        Ok(Self::several(&frame.vm.spare_words, |results| {
            items.for_each(|item| results.push(item))
        }))
    }

    #[inline]
    fn make_record(
        frame: &mut Frame<'f>,
        fields: &'static [Field],
        values: impl ExactSizeIterator<Item = Self>,
    ) -> Result<Self> {
        frame.make_record(fields, values)
    }

    fn make_map(frame: &mut Frame<'f>, entries: Vec<(Self, Self)>) -> Result<Self> {
        frame.make_map(&entries)
    }

    #[inline]
    fn make_object(frame: &mut Frame<'f>, object: Object) -> Result<Self> {
        if object.class() == Iteration::class() {
            return frame.bind(Action::Step(object, None), Operands::None);
        }
        frame.make_object(object)
    }

    #[inline(always)]
    fn list_len(&self, _: &mut Frame<'f>) -> Result<usize> {
        if let Self::Several(items, _) = self { Ok(items.len()) } else { Table::of(self)?.len() }
    }

    #[inline]
    fn list_has_extras(&self, _: &mut Frame<'f>) -> Result<bool> {
        if let Self::Several(..) = self { Ok(false) } else { Table::of(self)?.has_extras() }
    }

    #[inline(always)]
    fn list_get(&self, frame: &mut Frame<'f>, index: usize) -> Result<Self> {
        match self {
            Self::Several(items, _) => Ok(items.get(index).cloned().unwrap_or(Self::Nil)),
            _ => Table::of(self)?.item(frame, index),
        }
    }

    #[inline(always)]
    fn list_each(
        &self,
        _: &mut Frame<'f>,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        let Self::Several(items, _) = self else { return Table::of(self)?.each(range, visit) };
        items.iter().take(range.end).skip(range.start).all(|item| visit(item.look()));
        Ok(())
    }

    fn list_set(&self, frame: &mut Frame<'f>, index: usize, item: Self) -> Result<()> {
        Table::of(self)?.shift_up(frame, index..index, item)
    }

    fn list_insert(&self, frame: &mut Frame<'f>, index: usize, item: Self) -> Result<()> {
        let table = Table::of(self)?;
        table.shift_up(frame, index..table.len()?, item)
    }

    fn list_remove(&self, frame: &mut Frame<'f>, index: usize) -> Result<Self> {
        Table::of(self)?.remove_item(frame, index)
    }

    fn map_entries(&self, frame: &mut Frame<'f>) -> Result<Vec<(Self, Self)>> {
        Table::of(self)?.entries(frame)
    }

    fn map_len(&self, frame: &mut Frame<'f>) -> Result<usize> {
        self.map_len_up_to(frame, usize::MAX)
    }

    fn map_len_up_to(&self, frame: &mut Frame<'f>, most: usize) -> Result<usize> {
        Ok(Table::of(self)?.count_up_to(frame, most))
    }

    fn map_get(&self, frame: &mut Frame<'f>, key: &Self) -> Result<Option<Self>> {
        Table::of(self)?.get(frame, key)
    }

    #[inline]
    fn map_field(&self, frame: &mut Frame<'f>, name: &str) -> Result<Option<Self>> {
        Table::of(self)?.field(frame, name)
    }

    #[inline]
    fn map_fields(
        &self,
        frame: &mut Frame<'f>,
        fields: &'static [Field],
        found: impl FnMut(usize, Self),
    ) -> Result<bool> {
        Table::of(self)?.fields(frame, fields, found)
    }

    fn map_insert(&self, frame: &mut Frame<'f>, key: Self, value: Self) -> Result<()> {
        Table::of(self)?.set(frame, &key, value)
    }

    fn map_remove(&self, frame: &mut Frame<'f>, key: &Self) -> Result<Option<Self>> {
        let Some(value) = self.map_get(frame, key)? else { return Ok(None) };
        Table::of(self)?.set(frame, key, Self::Nil).map(|()| Some(value))
    }

    #[inline(always)]
    fn call(&self, frame: &mut Frame<'f>, context: &mut Context, args: &[Self]) -> Result<Self> {
        frame.call(self, context, args)
    }

    fn call_multi(
        &self,
        frame: &mut Frame<'f>,
        context: &mut Context,
        args: &[Self],
        count: usize,
    ) -> Result<Self> {
        frame.call_multi(self, context, args, count)
    }

    fn to_value(&self, frame: &mut Frame<'f>) -> Result<Option<Value>> {
        let is_function = matches!(self, Self::Held(Form::Function, _));
        is_function.then(|| frame.function_of(self).map(Value::from)).transpose()
    }

    fn from_value(frame: &mut Frame<'f>, value: &Value) -> Result<Option<Self>> {
        let Value::Function(function) = value else { return Ok(None) };
        frame.make_function(function).map(Some)
    }

    #[inline]
    fn to_native(&self, frame: &mut Frame<'f>, place: &mut dyn Any) -> Result<()> {
        frame.serve_taken(self, place)
    }

    #[inline]
    fn from_native(frame: &mut Frame<'f>, place: &mut dyn Any) -> Result<Option<Self>> {
        frame.serve_given(place)
    }
}
