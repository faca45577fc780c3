//! The result of a builtin during which the VM is out of reach. The host makes it afterwards.

use super::{Form, Frame, Gift, Items, Part, Sink};
use crate::{Peek, Result, Value};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;

/// A [`Part`] that borrows nothing.
pub enum Deferred {
    Value(Value),
    String(String),
    Own(Box<dyn Any>, fn(&mut dyn Any) -> Box<dyn Any>),
    Compound(Form, Vec<Deferred>),
}

type Plain<'p> = &'p dyn Fn(Part<'_>) -> Result<Value>;

impl Deferred {
    /// `plain` copies the parts that hold none of the VM's own.
    pub(crate) fn new(frame: &Frame, part: Part<'_>, plain: Plain<'_>) -> Result<Self> {
        let count = |text: &str| frame.count_made_bytes(text.len());
        Ok(match part {
            Part::Peek(Peek::Str(text)) => count(text).map(|()| Self::String(text.into()))?,
            Part::String(text) => count(&text).map(|()| Self::String(text))?,
            Part::Own(Gift { place, boxed }) => Self::Own(boxed(place), boxed),
            Part::Compound(form, items) => {
                let mut kept = Kept { frame, plain, form, all: Vec::new() };
                frame.nest_made(items.promised(), |_| {
                    items.put_into(&mut kept).map(|()| form.count(kept.all.len()))
                })?;
                Self::Compound(form, kept.all)
            }
            other => Self::Value(plain(other)?),
        })
    }

    pub(super) fn describe(self, to: &mut dyn Sink) -> Result<()> {
        match self {
            Self::Value(Value::Object(object)) => to.put(Part::Object(object)),
            Self::Value(value) => to.put(Part::Value(&value)),
            Self::String(text) => to.put(Part::String(text)),
            Self::Own(mut place, boxed) => to.put(Part::Own(Gift { place: &mut *place, boxed })),
            Self::Compound(form, mut all) => {
                let count = form.count(all.len());
                let each =
                    &mut |to: &mut dyn Sink| all.drain(..).try_for_each(|it| it.describe(to));
                to.put(Part::Compound(form, Items::Each(count, each)))
            }
        }
    }
}

struct Kept<'k> {
    frame: &'k Frame,
    plain: Plain<'k>,
    form: Form,
    all: Vec<Deferred>,
}

impl Sink for Kept<'_> {
    fn put(&mut self, item: Part<'_>) -> Result<()> {
        self.frame.limits().check_items(self.form.count(self.all.len()) + 1)?;
        self.all.push(Deferred::new(self.frame, item, self.plain)?);
        Ok(())
    }
}
