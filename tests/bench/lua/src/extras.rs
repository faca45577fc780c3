//! The builtins of `extras`, as an expert would bind them with mlua.

use crate::peer::functions;
use mlua::{
    AnyUserData, BorrowedBytes, BorrowedStr, Error, Function, Lua, MetaMethod, Result, Table,
};
use mlua::{UserData, UserDataFields, UserDataMethods};
use primop_bench_shared::extras::{self as b, Shape};
use std::time::Duration;

struct Bag(b::Bag);

impl UserData for Bag {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("weight", |_, this| Ok(this.0.weight));
        fields.add_field_method_get("label", |lua, this| lua.create_string(&this.0.label));
        fields.add_field_method_set("weight", |_, this, weight| {
            this.0.weight = weight;
            Ok(())
        });
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_meta_method(MetaMethod::Index, |_, this, index| Ok(this.0.item(index)));
        methods.add_meta_method_mut(MetaMethod::NewIndex, |_, this, (index, item)| {
            this.0.put(index, item).map_err(Error::external)
        });
        methods.add_meta_method(MetaMethod::Len, |_, this, ()| Ok(this.0.size()));
        methods.add_meta_method(MetaMethod::Call, |_, this, gravity| Ok(this.0.weigh(gravity)));
        methods.add_meta_method(MetaMethod::ToString, |_, this, ()| Ok(this.0.to_string()));
        methods.add_meta_method(MetaMethod::Pairs, |lua, this, ()| {
            let mut items = (1_i64..).zip(this.0.items.clone());
            lua.create_function_mut(move |_, ()| Ok(items.next().unzip()))
        });
    }
}

fn shape(table: &Table) -> Result<Shape> {
    match &*table.raw_get::<BorrowedBytes>("kind")? {
        b"dot" => Ok(Shape::Dot),
        b"circle" => Ok(Shape::Circle { radius: table.raw_get("radius")? }),
        b"square" => Ok(Shape::Square { side: table.raw_get("side")? }),
        _ => Err(Error::runtime("no such shape")),
    }
}

fn table(lua: &Lua, shape: Shape) -> Result<Table> {
    let table = lua.create_table_with_capacity(0, 2)?;
    let (kind, field) = match shape {
        Shape::Dot => ("dot", None),
        Shape::Circle { radius } => ("circle", Some(("radius", radius))),
        Shape::Square { side } => ("square", Some(("side", side))),
    };
    table.raw_set("kind", kind)?;
    field.map(|(name, value)| table.raw_set(name, value)).transpose()?;
    Ok(table)
}

pub fn bind(lua: &Lua) -> Result<()> {
    let scale = b::scale();
    functions! { lua;
        bag = |_, count| Ok(Bag(b::bag(count)));
        same_bag = |_, bag: AnyUserData| bag.is::<Bag>().then_some(bag).ok_or(Error::UserDataTypeMismatch);
        below = |lua, count: i64| {
            let mut items = 0..count;
            lua.create_function_mut(move |_, ()| Ok(items.next()))
        };
        div_rem = |_, (x, y)| Ok(b::div_rem(x, y).0);
        breadth = |_, table| Ok(b::breadth(shape(&table)?));
        circle = |lua, radius| table(lua, b::circle(radius));
        twice_as_long = |_, seconds| {
            let span = Duration::try_from_secs_f64(seconds).map_err(Error::external)?;
            Ok(b::twice_as_long(span).as_secs_f64())
        };
        is_rooted = |_, path: BorrowedStr| Ok(b::is_rooted((*path).as_ref()));
        is_loopback = |_, address: BorrowedStr| {
            Ok(b::is_loopback(primop::Parsed(address.parse().map_err(Error::external)?)))
        };
        apply_typed = |_, (f, value): (Function, i64)| f.call::<i64>(value);
        apply_kept = |_, (f, value): (Function, i64)| f.call::<i64>(value);
        scaled = move |_, x: f64| Ok(x * scale);
    }
}
