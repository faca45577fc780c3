//! The shared builtins as an expert would bind them with mlua.
//!
//! Scalars and strings are read in place, tables raw, and objects through `UserDataRef`. Like most
//! such code it checks less than a builtin does: it takes "1" for 1, and ignores extra arguments,
//! keys and fields.

use mlua::{
    AnyUserData, BorrowedBytes, BorrowedStr, Either, Error, FromLua, Function, IntoLua, Lua,
};
use mlua::{MetaMethod, Result, Table, UserData, UserDataFields, UserDataMethods, UserDataRef};
use mlua::{Value, Variadic};
use primop_bench_shared::builtins::{self as b, Align, Dice, Key, Rect};

/// Binds each `name = closure;` as a global.
macro_rules! functions {
    ($lua:ident; $($name:ident = $function:expr;)*) => {{
        $($lua.globals().set(stringify!($name), $lua.create_function($function)?)?;)*
        Ok(())
    }};
}
pub(crate) use functions;

pub fn bind(lua: &Lua) -> Result<()> {
    [scalars, signatures, collections, dynamic, objects].iter().try_for_each(|bind| bind(lua))
}

fn scalars(lua: &Lua) -> Result<()> {
    functions! { lua;
        answer = |_, ()| Ok(b::answer());
        wrapi = |_, (x, y, z)| Ok(b::wrapi(x, y, z));
        lerp = |_, (x, y, z)| Ok(b::lerp(x, y, z));
        rgb = |_, (x, y, z)| Ok(b::rgb(x, y, z));
        repeated = |_, (x, y)| b::repeated(x, y).map_err(Error::runtime);
        halve = |_, x| Ok(b::halve(x));
        exceeds = |_, (x, y, z)| Ok(b::exceeds(x, y, z));
        nothing = |_, x: Value| x.is_nil().then_some(()).ok_or_else(|| Error::runtime("not nil"));
        sum7 = |_, (t, u, v, w, x, y, z)| Ok(b::sum7(t, u, v, w, x, y, z));
        byte_at = |_, (text, index): (BorrowedStr, _)| Ok(b::byte_at(&text, index));
        trimmed = |lua, text: BorrowedStr| lua.create_string(b::trimmed(&text));
        shout = |_, text| Ok(b::shout(text));
        untab = |lua, text: BorrowedStr| lua.create_string(&*b::untab((*text).into()));
        capital = |_, letter| Ok(b::capital(letter));
        checksum = |_, bytes: BorrowedBytes| Ok(b::checksum(&bytes));
        backwards = |lua, bytes: BorrowedBytes| lua.create_string(b::backwards((*bytes).into()));
        terminated = |lua, bytes: BorrowedBytes| lua.create_string(b::terminated((*bytes).into()));
    }
}

fn align(name: &[u8]) -> Result<Align> {
    match name {
        b"left" => Ok(Align::Left),
        b"centre" => Ok(Align::Centre),
        b"right" => Ok(Align::Right),
        _ => Err(Error::runtime("no such side")),
    }
}

fn bigger(lua: &Lua, pair: (Value, Value)) -> Result<Value> {
    match pair {
        (Value::Integer(x), Value::Integer(y)) => Ok(Value::Integer(b::bigger_int(x, y))),
        (Value::Number(x), Value::Number(y)) => Ok(Value::Number(b::bigger_float(x, y))),
        (Value::String(x), Value::String(y)) => {
            b::bigger_text(&x.to_str()?, &y.to_str()?).into_lua(lua)
        }
        _ => Err(Error::runtime("no overload fits")),
    }
}

fn signatures(lua: &Lua) -> Result<()> {
    lua.set_app_data(Dice::default());
    functions! { lua;
        or_zero = |_, x| Ok(b::or_zero(x));
        indent = |_, (side, room): (BorrowedBytes, _)| Ok(b::indent(align(&side)?, room));
        side_of = |_, offset| Ok(["left", "centre", "right"][b::side_of(offset) as usize]);
        key_size = |_, key: Either<i64, BorrowedStr>| Ok(match key {
            Either::Left(index) => b::key_size(Key::Index(index)),
            Either::Right(name) => b::key_size(Key::Name(&name)),
        });
        parse_key = |lua, text: BorrowedStr| match b::parse_key(&text) {
            Key::Index(index) => Ok(Value::Integer(index)),
            Key::Name(name) => name.into_lua(lua),
        };
        modulo = |_, (x, by): (_, Option<_>)| Ok(b::modulo(x, by.unwrap_or(360)));
        largest = |_, values: Variadic<i64>| Ok(values.iter().copied().max());
        joined = |_, parts: Variadic<BorrowedStr>| Ok(parts.iter().map(|it| &**it).collect::<String>());
        padded = |_, (width, options): (_, Option<Table>)| {
            let side = |name| options.as_ref().map_or(Ok(None), |it| it.raw_get::<Option<_>>(name));
            Ok(b::padded(width, side("left")?.unwrap_or(0), side("right")?.unwrap_or(0)))
        };
        roll = |lua, sides| {
            let mut dice = lua.app_data_mut::<Dice>().ok_or_else(|| Error::runtime("no dice"))?;
            Ok(b::roll(&mut dice, sides))
        };
        bigger = bigger;
    }
}

struct Shape(Rect);

impl FromLua for Shape {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        let table = Table::from_lua(value, lua)?;
        let (width, height) = (table.raw_get("width")?, table.raw_get("height")?);
        Ok(Self(Rect { width, height, filled: table.raw_get("filled")? }))
    }
}

impl IntoLua for Shape {
    fn into_lua(self, lua: &Lua) -> Result<Value> {
        let table = lua.create_table_with_capacity(0, 3)?;
        table.raw_set("width", self.0.width)?;
        table.raw_set("height", self.0.height)?;
        table.raw_set("filled", self.0.filled)?;
        Ok(Value::Table(table))
    }
}

fn collections(lua: &Lua) -> Result<()> {
    functions! { lua;
        total = |_, values| Ok(b::total(values));
        count_up = |_, count| Ok(b::count_up(count));
        peak = |_, values: Vec<i64>| Ok(b::peak(&values));
        primes = |lua, ()| lua.create_sequence_from(b::primes().iter().copied());
        total_length = |_, texts| Ok(b::total_length(texts));
        words = |lua, text: BorrowedStr| lua.create_sequence_from(b::words(&text));
        cross = |_, (x, y)| Ok(b::cross(x, y));
        swapped = |lua, pair: Table| {
            let (first, second) = b::swapped((pair.raw_get(1)?, pair.raw_get(2)?));
            lua.create_sequence_from([Value::Number(first), Value::Integer(second)])
        };
        rotated = |lua, queue: Vec<i64>| lua.create_sequence_from(b::rotated(queue.into()));
        distinct = |lua, values: Table| {
            lua.create_sequence_from(b::distinct(values.sequence_values().collect::<Result<_>>()?))
        };
        trace = |_, rows| Ok(b::trace(rows));
        tally = |_, counts| Ok(b::tally(counts));
        positions = |lua, text: BorrowedStr| lua.create_table_from(b::positions(&text));
        doubled = |_, counts| Ok(b::doubled(counts));
        area = |_, Shape(rect)| Ok(b::area(rect));
        square = |_, side| Ok(Shape(b::square(side)));
        total_area = |_, rects: Vec<Shape>| Ok(b::total_area(rects.into_iter().map(|it| it.0).collect()));
    }
}

/// Copies a scalar or a string, which is all that the cases put in a `List` or `Map`.
fn owned(value: Value) -> Result<primop::Value> {
    match value {
        Value::Nil => Ok(primop::Value::Nil),
        Value::Boolean(truth) => Ok(truth.into()),
        Value::Integer(int) => Ok(int.into()),
        Value::Number(float) => Ok(float.into()),
        Value::String(text) => Ok((&*text.to_str()?).into()),
        _ => Err(Error::runtime("not a plain value")),
    }
}

struct Plain(primop::Value);

impl IntoLua for Plain {
    fn into_lua(self, lua: &Lua) -> Result<Value> {
        match self.0 {
            primop::Value::Int(int) => Ok(Value::Integer(int)),
            primop::Value::Str(text) => (*text).into_lua(lua),
            _ => Err(Error::runtime("not a plain value")),
        }
    }
}

fn dynamic(lua: &Lua) -> Result<()> {
    functions! { lua;
        same_value = |_, value: Value| Ok(value);
        is_text = |_, value: Value| Ok(value.is_string());
        list_size = |_, list: Table| {
            let mut items = Vec::with_capacity(list.raw_len());
            list.sequence_values().try_for_each(|item| owned(item?).map(|it| items.push(it)))?;
            Ok(b::list_size(items.into()))
        };
        pair_of = |lua, item| lua.create_sequence_from(b::pair_of(item).iter().map(Plain));
        map_size = |_, map: Table| {
            let mut entries = Vec::new();
            map.for_each(|key, value| {
                entries.push((owned(key)?, owned(value)?));
                Ok(())
            })?;
            Ok(b::map_size(entries.into_iter().collect()))
        };
        labelled = |lua, id| {
            let entries = b::labelled(id).to_vec().into_iter();
            lua.create_table_from(entries.map(|(key, value)| (Plain(key), Plain(value))))
        };
        same_function = |_, function: Function| Ok(function);
        same_object = |_, object: AnyUserData| Ok(object);
        is_nil = |_, value: Value| Ok(value.is_nil());
        either = |_, (first, x, y): (bool, Value, Value)| Ok(if first { x } else { y });
        first = |_, list: Table| list.raw_get::<i64>(1);
        view_total = |_, list: Table| list.sequence_values::<f64>().sum::<Result<f64>>();
        put_first = |_, (list, item): (Table, i64)| list.raw_set(1, item);
        longer = |_, (x, y): (Table, Table)| Ok(if x.raw_len() >= y.raw_len() { x } else { y });
        width_of = |_, map: Table| map.raw_get::<Option<f64>>("width");
        put_width = |_, (map, width): (Table, f64)| map.raw_set("width", width);
        apply = |_, (f, value): (Function, i64)| f.call::<i64>(value);
        sum_of = |_, (f, count): (Function, i64)| (0..count).map(|it| f.call::<i64>(it)).sum::<Result<i64>>();
        mapped = |_, (list, f): (Table, Function)| {
            list.sequence_values::<i64>().map(|item| f.call(item?)).collect::<Result<Vec<i64>>>()
        };
    }
}

struct Point(b::Point);

impl UserData for Point {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("x", |_, this| Ok(this.0.x()));
        fields.add_field_method_get("y", |_, this| Ok(this.0.y()));
        fields.add_field_method_set("x", |_, this, x| {
            this.0.set_x(x);
            Ok(())
        });
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("norm", |_, this, ()| Ok(this.0.norm()));
        methods.add_method("dot", |_, this, other: UserDataRef<Self>| Ok(this.0.dot(&other.0)));
        methods.add_method_mut("move_to", |_, this, (x, y)| {
            this.0.move_to(x, y);
            Ok(())
        });
        methods.add_meta_method(MetaMethod::Add, |_, this, other: UserDataRef<Self>| {
            Ok(Self(this.0.plus(&other.0)))
        });
    }
}

struct Counter(b::Counter);

impl UserData for Counter {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("reading", |_, this| Ok(this.0.reading()));
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method_mut("bump", |_, this, ()| Ok(this.0.bump()));
    }
}

fn objects(lua: &Lua) -> Result<()> {
    functions! { lua;
        point = |_, (x, y)| Ok(Point(b::point(x, y)));
        counter = |_, start| Ok(Counter(b::counter(start)));
        manhattan = |_, point: UserDataRef<Point>| Ok(b::manhattan(point.0.clone()));
        farther = |_, (x, y): (AnyUserData, AnyUserData)| {
            let (first, second) = (x.borrow::<Point>()?, y.borrow::<Point>()?);
            Ok(if std::ptr::eq(b::farther(&first.0, &second.0), &first.0) { x } else { y })
        };
    }
}
