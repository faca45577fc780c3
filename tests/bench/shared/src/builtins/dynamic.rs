//! Values of any type, views and callbacks.
//!
//! A peer makes the same `List` and `Map`, since those are copies. For the rest it uses the VM's
//! own values and handles.

#[primop::builtins(dialect = "bench")]
pub(super) mod functions {
    use primop::{Callable, Function, Kind, List, ListView, Map, MapView, Object};
    use primop::{Result, Value, ValueView};

    #[builtin]
    #[inline]
    pub fn same_value(value: Value) -> Value {
        value
    }

    #[builtin]
    #[inline]
    pub fn is_text(value: &Value) -> bool {
        value.kind() == Kind::Str
    }

    #[builtin]
    #[inline]
    pub fn list_size(list: List) -> usize {
        list.len()
    }

    #[builtin]
    #[inline]
    pub fn pair_of(item: i64) -> List {
        List::from_iter([item, item])
    }

    #[builtin]
    #[inline]
    pub fn map_size(map: Map) -> usize {
        map.len()
    }

    #[builtin]
    #[inline]
    pub fn labelled(id: i64) -> Map {
        Map::from_iter([("id", id)])
    }

    #[builtin]
    #[inline]
    pub fn same_function(function: Function) -> Function {
        function
    }

    #[builtin]
    #[inline]
    pub fn same_object(object: Object) -> Object {
        object
    }

    #[builtin]
    #[inline]
    pub fn is_nil(value: ValueView<'_>) -> bool {
        value.kind() == Kind::Nil
    }

    #[builtin]
    #[inline]
    pub fn either<'a>(first: bool, a: ValueView<'a>, b: ValueView<'a>) -> ValueView<'a> {
        if first { a } else { b }
    }

    #[builtin]
    #[inline]
    pub fn first(list: ListView<'_>) -> Result<i64> {
        list.get(0)
    }

    #[builtin]
    #[inline]
    pub fn view_total(list: ListView<'_>) -> Result<f64> {
        list.iter::<f64>().sum()
    }

    #[builtin]
    #[inline]
    pub fn put_first(list: ListView<'_>, item: i64) -> Result<()> {
        list.set(0, item)
    }

    #[builtin]
    #[inline]
    pub fn longer<'a>(a: ListView<'a>, b: ListView<'a>) -> Result<ListView<'a>> {
        Ok(if a.len()? >= b.len()? { a } else { b })
    }

    #[builtin]
    #[inline]
    pub fn width_of(map: MapView<'_>) -> Result<Option<f64>> {
        map.get("width")
    }

    #[builtin]
    #[inline]
    pub fn put_width(map: MapView<'_>, width: f64) -> Result<()> {
        map.insert("width", width)
    }

    #[builtin]
    #[inline]
    pub fn apply(f: Callable<'_>, value: i64) -> Result<i64> {
        f.call((value,))
    }

    #[builtin]
    #[inline]
    pub fn sum_of(f: Callable<'_>, count: i64) -> Result<i64> {
        (0..count).map(|index| f.call::<i64>((index,))).sum()
    }

    #[builtin]
    #[inline]
    pub fn mapped(list: ListView<'_>, f: Callable<'_>) -> Result<Vec<i64>> {
        list.iter::<i64>().map(|item| f.call((item?,))).collect()
    }
}
