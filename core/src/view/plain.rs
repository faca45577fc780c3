//! Makes [`Value`]s from parts, for when the host cannot be asked to.

use super::{Scope, ValueView};
use crate::frame::{Form, Items, Part, Sink};
use crate::host::make;
use crate::{Result, Value};
use alloc::vec::Vec;
use core::iter;

pub(super) fn value(scope: Scope<'_>, part: Part<'_>) -> Result<Value> {
    match part {
        Part::Peek(peek) => make(&mut (), peek),
        Part::String(text) => Ok(text.into()),
        Part::Object(object) => Ok(object.into()),
        Part::Value(value) => Ok(value.clone()),
        Part::Node(node) => ValueView::of(node).to_value(),
        Part::Run(run) => {
            scope.frame().check_made(run.len())?;
            let items = (0..run.len()).map(|index| make(&mut (), run.get(index)));
            Ok(Value::List(items.collect::<Result<Vec<_>>>()?.into()))
        }
        Part::Compound(form, items) => compound(scope, form, items),
    }
}

fn compound(scope: Scope<'_>, form: Form, items: Items<'_>) -> Result<Value> {
    scope.frame().check_made(items.promised())?;
    let mut made =
        Made { scope, for_each: if let Form::Map = form { 2 } else { 1 }, all: Vec::new() };
    scope.nest(0, || items.put_into(&mut made))?;
    let mut values = made.all.into_iter();
    Ok(match form {
        Form::Map => Value::Map(iter::from_fn(|| values.next().zip(values.next())).collect()),
        Form::Record(fields) => Value::Map(fields.iter().map(|it| it.name()).zip(values).collect()),
        Form::List | Form::Tuple | Form::Multi => Value::List(values.collect()),
    })
}

/// The arguments of a callback.
pub(super) fn values(scope: Scope<'_>, items: Items<'_>) -> Result<Vec<Value>> {
    let mut made = Made { scope, for_each: 1, all: Vec::new() };
    items.put_into(&mut made).map(|()| made.all)
}

struct Made<'a> {
    scope: Scope<'a>,
    /// How many values count as one item.
    for_each: usize,
    all: Vec<Value>,
}

impl Sink for Made<'_> {
    fn put(&mut self, item: Part<'_>) -> Result<()> {
        self.scope.limits().check_items(self.all.len() / self.for_each + 1)?;
        self.all.push(value(self.scope, item)?);
        Ok(())
    }
}
