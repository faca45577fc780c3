use super::HAS_INTEGERS;
use super::frame::Frame;
use super::table::Table;
use super::word::{Heap, Word, lua_number};
use primop::{Context, Host, Kind, Object, Peek, Result, Value};

impl<'a> Host for Word<'a> {
    type Vm = Frame<'a>;
    const FLOATS_ONLY: bool = !HAS_INTEGERS;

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
        matches!((self.peek(), kind), (Peek::List, Kind::Map) | (Peek::Str(_), Kind::Bytes))
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::Heap(Heap::List(at) | Heap::Map(at) | Heap::Function(at), _) => Some(*at),
            _ => None,
        }
    }

    #[inline]
    fn with_context<R>(
        frame: &mut Frame<'a>,
        context: &mut Context,
        step: impl FnOnce(&mut Frame<'a>) -> R,
    ) -> R {
        frame.shared.lend(context, || step(frame))
    }

    #[inline(always)]
    fn make_nil(_: &mut Frame<'a>) -> Result<Self> {
        Ok(Self::Nil)
    }

    #[inline(always)]
    fn make_bool(_: &mut Frame<'a>, value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline(always)]
    fn make_int(_: &mut Frame<'a>, value: i64) -> Result<Self> {
        if HAS_INTEGERS { Ok(Self::Int(value)) } else { lua_number(value).map(Self::Float) }
    }

    #[inline(always)]
    fn make_float(_: &mut Frame<'a>, value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    fn make_str(frame: &mut Frame<'a>, value: &str) -> Result<Self> {
        frame.make_str(value)
    }

    fn make_bytes(frame: &mut Frame<'a>, value: &[u8]) -> Result<Self> {
        frame.make_bytes(value)
    }

    fn make_list(frame: &mut Frame<'a>, items: Vec<Self>) -> Result<Self> {
        frame.make_list(&items)
    }

    fn make_map(frame: &mut Frame<'a>, entries: Vec<(Self, Self)>) -> Result<Self> {
        frame.make_map(&entries)
    }

    fn make_object(frame: &mut Frame<'a>, object: Object) -> Result<Self> {
        frame.make_object(object)
    }

    fn list_len(&self, frame: &mut Frame<'a>) -> Result<usize> {
        Table::of(self)?.len(frame)
    }

    fn list_has_extras(&self, frame: &mut Frame<'a>) -> Result<bool> {
        Table::of(self)?.has_extras(frame)
    }

    fn list_get(&self, frame: &mut Frame<'a>, index: usize) -> Result<Self> {
        Table::of(self)?.item(frame, index)
    }

    fn list_set(&self, frame: &mut Frame<'a>, index: usize, item: Self) -> Result<()> {
        Table::of(self)?.set_item(frame, index, &item)
    }

    fn list_insert(&self, frame: &mut Frame<'a>, index: usize, item: Self) -> Result<()> {
        let len = self.list_len(frame)?;
        Table::of(self)?.shift_up(frame, index..len, &item)
    }

    fn list_remove(&self, frame: &mut Frame<'a>, index: usize) -> Result<Self> {
        Table::of(self)?.remove_item(frame, index)
    }

    fn map_entries(&self, frame: &mut Frame<'a>) -> Result<Vec<(Self, Self)>> {
        Table::of(self)?.entries(frame)
    }

    fn map_len(&self, frame: &mut Frame<'a>) -> Result<usize> {
        self.map_len_up_to(frame, usize::MAX)
    }

    fn map_len_up_to(&self, frame: &mut Frame<'a>, most: usize) -> Result<usize> {
        Ok(Table::of(self)?.count_up_to(frame, most))
    }

    fn map_get(&self, frame: &mut Frame<'a>, key: &Self) -> Result<Option<Self>> {
        Table::of(self)?.get(frame, key)
    }

    fn map_insert(&self, frame: &mut Frame<'a>, key: Self, value: Self) -> Result<()> {
        Table::of(self)?.set(frame, &key, &value)
    }

    fn map_remove(&self, frame: &mut Frame<'a>, key: &Self) -> Result<Option<Self>> {
        let Some(value) = self.map_get(frame, key)? else { return Ok(None) };
        Table::of(self)?.set(frame, key, &Self::Nil).map(|()| Some(value))
    }

    fn call(&self, frame: &mut Frame<'a>, context: &mut Context, args: &[Self]) -> Result<Self> {
        frame.call(self, context, args)
    }

    fn to_value(&self, frame: &mut Frame<'a>) -> Result<Option<Value>> {
        let is_function = matches!(self.peek(), Peek::Function);
        is_function.then(|| frame.keep_function(self).map(Value::from)).transpose()
    }

    fn from_value(frame: &mut Frame<'a>, value: &Value) -> Result<Option<Self>> {
        let Value::Function(function) = value else { return Ok(None) };
        frame.make_function(function).map(Some)
    }
}
