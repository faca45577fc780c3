//! Makes [`Value`]s from parts, for when the host cannot be asked to: while a builtin holds
//! the VM, and for the arguments of a Rust function.

use super::{Scope, ValueView};
use crate::frame::{Form, Items, Part, Sink};
use crate::host::make;
use crate::{Result, Value};
use alloc::vec::Vec;
use core::iter;

pub(super) fn value(scope: Scope<'_>, part: Part<'_>) -> Result<Value> {
    let count = |bytes| scope.frame().count_made_bytes(bytes);
    match part {
        Part::Peek(peek) => count(peek.bytes()).and_then(|()| make(&mut (), peek)),
        Part::String(text) => count(text.len()).map(|()| text.into()),
        Part::Object(object) => Ok(object.into()),
        Part::Value(value) => Ok(value.clone()),
        Part::Node(node) => ValueView::of(node).to_value(),
        own @ Part::Own(_) => scope.make(own)?.to_value(),
        Part::FlatList(items) => {
            scope.frame().count_made_list(items.len(), items.bytes())?;
            items.make(&mut ())
        }
        Part::Compound(form, items) => compound(scope, form, items),
    }
}

fn compound(scope: Scope<'_>, form: Form, items: Items<'_>) -> Result<Value> {
    let for_each = if let Form::Map = form { 2 } else { 1 };
    let mut made = Made { scope, for_each, all: Vec::new() };
    scope.frame().nest_made(items.promised(), |_| {
        items.put_into(&mut made).map(|()| made.all.len() / for_each)
    })?;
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
    scope.frame().apart_from_made(|| items.put_into(&mut made)).map(|()| made.all)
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
