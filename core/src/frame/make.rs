//! Makes the host's values from [`Part`]s.

use super::limits::SharingCheck;
use super::raw::no_result;
use super::{Call, Slots, Tagged, Target};
use super::{Deferred, FlatList, Form, Frame, HostSide, Items, Node, Outcome, Part, Sink};
use crate::host::{make, not_own, unsupported};
use crate::object::SharedConstant;
use crate::support::inline_vec::InlineVec;
use crate::{Context, Host, Limits, Object, Peek, Result, Value};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;

pub(super) type Values<V> = InlineVec<V, 8>;

// Frames for work other than a call of a builtin.
impl<V: Host> HostSide<'_, V> {
    /// Runs a wrapper that takes no arguments.
    #[inline]
    pub(crate) fn run(
        &mut self,
        context: &mut Context,
        target: &Target,
        wrapper: impl FnOnce(Call<'_>) -> Outcome,
    ) -> Result<V> {
        Self::call(self, context, (target, None), &[], |slots, _| slots.run(wrapper, 0))
    }

    #[inline]
    fn visit<R>(
        &mut self,
        context: &mut Context,
        target: &Target,
        args: &[Tagged<'_, V>],
        user: impl FnOnce(&Self, Slots<'_>) -> R,
    ) -> R {
        self.enter(context, (target, None), args, user, |_, _, result| result)
    }

    /// Lends `user` a frame with nothing in it.
    #[inline]
    pub(crate) fn with_frame<R>(
        &mut self,
        context: &mut Context,
        target: &Target,
        user: impl FnOnce(&Frame) -> R,
    ) -> R {
        self.visit(context, target, &[], |_, slots| user(slots.frame()))
    }

    /// Lends `user` one of the host's values.
    #[inline]
    pub(crate) fn with_node<R>(
        &mut self,
        context: &mut Context,
        target: &Target,
        value: &V,
        user: impl FnOnce(Result<Node<'_>>) -> R,
    ) -> R {
        self.visit(context, target, &[Tagged::of(value)], |_, slots| user(slots.node(0)))
    }

    /// Copies a plain value into the host.
    pub(crate) fn take_over(
        &mut self,
        context: &mut Context,
        target: &Target,
        value: &Value,
    ) -> Result<V> {
        self.visit(context, target, &[], |side, slots| side.import(slots.frame(), value))
    }

    /// Makes a function and its arguments, for a call that the host itself will run.
    pub(crate) fn make_call(
        &mut self,
        context: &mut Context,
        target: &Target,
        function: &Value,
        args: impl FnOnce(&Frame, &mut dyn FnMut(Items<'_>) -> Result<()>) -> Result<()>,
    ) -> Result<(V, Vec<V>)> {
        self.visit(context, target, &[], |side, slots| {
            let (frame, mut made) = (slots.frame(), Values::new());
            let function = side.import(frame, function)?;
            args(frame, &mut |items| side.make_arguments(frame, items, &mut made))?;
            Ok((function, made.take_vec()))
        })
    }
}

impl<V: Host> HostSide<'_, V> {
    #[cold]
    #[inline(never)]
    #[allow(clippy::boxed_local, reason = "this keeps the freeing out of every call's code")]
    pub(super) fn make_deferred(&self, frame: &Frame, result: Box<Deferred>) -> Result<V> {
        let mut sink = ResultSink { side: self, frame, made: None };
        let made = result.describe(&mut sink).and_then(|()| sink.made.ok_or_else(no_result));
        made.map_err(|error| frame.target().raise(error))
    }

    #[inline]
    pub(super) fn make_value(&self, frame: &Frame, part: Part<'_>) -> Result<V> {
        match part {
            Part::Peek(peek) => self.make_peeked(frame, peek),
            Part::String(text) => self.make_string(frame, text),
            Part::Object(object) => self.make_object(frame, object),
            Part::Value(value) => self.import(frame, value),
            Part::Node(node) => self.make_node(frame, node),
            Part::FlatList(items) => self.make_flat_list(frame, items),
            Part::Own(gift) => self.make_own(frame, gift.place),
            Part::Compound(Form::Map, entries) => self.make_map(frame, entries),
            Part::Compound(Form::Multi, items) => self.make_compound(frame, Form::Tuple, items),
            Part::Compound(form, items) => self.make_compound(frame, form, items),
        }
    }

    /// Makes the result of the call.
    #[inline]
    pub(super) fn make_outermost(&self, frame: &Frame, part: Part<'_>) -> Result<V> {
        match part {
            Part::Peek(peek) => self.make_peeked(frame, peek),
            Part::FlatList(items) => self.make_flat_list(frame, items),
            Part::Compound(Form::Multi, items) => self.make_compound(frame, Form::Multi, items),
            part => self.make_value(frame, part),
        }
    }

    #[inline]
    pub(super) fn make_own(&self, frame: &Frame, place: &mut dyn Any) -> Result<V> {
        match V::OWN_VALUES.and_then(|own| (own.take)(place)) {
            Some(value) => Ok(value),
            None => self.make_of_own(frame, place),
        }
    }

    #[inline(never)]
    fn make_of_own(&self, frame: &Frame, place: &mut dyn Any) -> Result<V> {
        if let Some(items) = V::OWN_VALUES.and_then(|own| (own.take_list)(place)) {
            frame.count_made_list(items.len(), 0)?;
            return self.step(frame, |vm| V::make_list(vm, items));
        }
        self.step(frame, |vm| V::from_native(vm, place))?.ok_or_else(not_own)
    }

    #[inline(never)]
    pub(super) fn make_key(&self, frame: &Frame, key: Part<'_>) -> Result<V> {
        let is_list = key.is_list();
        let key = self.make_value(frame, key)?;
        if is_list { self.step(frame, |vm| V::make_key(vm, key)) } else { Ok(key) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn make_peeked(&self, frame: &Frame, peek: Peek<'_>) -> Result<V> {
        if peek.bytes() > 0 {
            frame.count_made_bytes(peek.bytes())?;
        }
        self.step(
            frame,
            #[inline(always)]
            |vm| make(vm, peek),
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn make_string(&self, frame: &Frame, text: String) -> Result<V> {
        frame.count_made_bytes(text.len())?;
        self.step(frame, |vm| V::make_string(vm, text))
    }

    /// A new object is made read-only where a change to it would be lost.
    #[inline]
    pub(super) fn make_object(&self, frame: &Frame, object: Object) -> Result<V> {
        if let Some(entry) = frame.entry().filter(|_| V::PROTECTS_COPIES) {
            let is_shared = || frame.attachment().is_some_and(|it| it.is::<SharedConstant>());
            object.protect_as_result_of(entry.kind(), is_shared);
        }
        self.step(frame, |vm| V::make_object(vm, object))
    }

    #[inline(never)]
    fn make_node(&self, frame: &Frame, node: Node<'_>) -> Result<V> {
        self.take(node).or_else(|node| match node.as_plain() {
            Some(value) => self.import(frame, value),
            None => self.make_peeked(frame, node.peek()),
        })
    }

    #[inline(never)]
    pub(super) fn make_flat_list(&self, frame: &Frame, items: FlatList<'_>) -> Result<V> {
        frame.count_made_list(items.len(), items.bytes())?;
        self.step(frame, |vm| items.make(vm))
    }

    #[inline(never)]
    pub(super) fn make_compound(&self, frame: &Frame, form: Form, items: Items<'_>) -> Result<V> {
        let mut values = Values::new();
        match items {
            Items::Peeks(peeks) => {
                let bytes = peeks.iter().map(Peek::bytes).fold(0, usize::saturating_add);
                frame.count_made_list(peeks.len(), bytes)?;
                self.make_each(frame, peeks, &mut values)?;
            }
            Items::Each(promised, each) => frame.nest_made(promised, |most| {
                values.reserve(promised);
                each(&mut ItemSink { side: self, frame, most, values: &mut values })?;
                Ok(values.len())
            })?,
        }
        self.step(frame, |vm| match form {
            Form::Tuple => V::make_tuple(vm, values.drain()),
            Form::Multi => V::make_multi(vm, values.drain()),
            Form::Record(fields) => V::make_record(vm, fields, values.drain()),
            Form::List | Form::Map => V::make_list(vm, values.take_vec()),
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn make_argument(&self, frame: &Frame, peek: Peek<'_>) -> Result<V> {
        check_argument(frame, &peek)?;
        self.step(
            frame,
            #[inline(always)]
            |vm| make(vm, peek),
        )
    }

    /// Makes the arguments of a callback. For the limits, each is a value by itself.
    #[inline]
    pub(super) fn make_arguments(
        &self,
        frame: &Frame,
        args: Items<'_>,
        values: &mut Values<V>,
    ) -> Result<()> {
        match args {
            Items::Peeks(peeks) => {
                peeks.iter().try_for_each(|peek| check_argument(frame, peek))?;
                self.make_each(frame, peeks, values)
            }
            Items::Each(count, each) => frame.apart_from_made(|| {
                values.reserve(count);
                each(&mut ItemSink { side: self, frame, most: usize::MAX, values })
            }),
        }
    }

    #[inline]
    fn make_each(&self, frame: &Frame, peeks: &[Peek<'_>], values: &mut Values<V>) -> Result<()> {
        self.step(frame, |vm| {
            for peek in peeks {
                values.push(make(vm, *peek)?);
            }
            Ok(())
        })
    }

    #[inline(never)]
    fn make_map(&self, frame: &Frame, entries: Items<'_>) -> Result<V> {
        let (promised, mut made) = (entries.promised(), Vec::new());
        frame.nest_made(promised, |most| {
            made = Vec::with_capacity(promised);
            entries.put_into(&mut EntrySink {
                side: self,
                frame,
                most,
                key: None,
                made: &mut made,
            })?;
            Ok(made.len())
        })?;
        self.step(frame, |vm| V::make_map(vm, made))
    }

    /// Copies a plain value into the host.
    fn import(&self, frame: &Frame, value: &Value) -> Result<V> {
        self.import_within(frame, value, &mut SharingCheck::of(value))
    }

    #[inline(never)]
    fn import_within(
        &self,
        frame: &Frame,
        value: &Value,
        whole: &mut SharingCheck<'_>,
    ) -> Result<V> {
        if !matches!(value, Value::List(_) | Value::Map(_) | Value::Function(_)) {
            return self.make_peeked(frame, value.peek());
        }
        let own = self.step(frame, |vm| V::from_value(vm, value))?;
        own.map_or_else(|| self.import_items(frame, value, whole), Ok)
    }

    fn import_items(
        &self,
        frame: &Frame,
        value: &Value,
        whole: &mut SharingCheck<'_>,
    ) -> Result<V> {
        match value {
            Value::List(list) => {
                let mut items = Vec::new();
                frame.nest_made(list.len(), |_| {
                    whole.add(frame, list.len())?;
                    items = Vec::with_capacity(list.len());
                    for item in list.iter() {
                        items.push(self.import_within(frame, &item, whole)?);
                    }
                    Ok(items.len())
                })?;
                self.step(frame, |vm| V::make_list(vm, items))
            }
            Value::Map(map) => {
                let mut entries = Vec::new();
                frame.nest_made(map.len(), |_| {
                    whole.add(frame, map.len())?;
                    entries = Vec::with_capacity(map.len());
                    for (key, value) in map.to_vec() {
                        let key = self.make_key(frame, Part::Value(&key))?;
                        entries.push((key, self.import_within(frame, &value, whole)?));
                    }
                    Ok(entries.len())
                })?;
                self.step(frame, |vm| V::make_map(vm, entries))
            }
            _ => Err(unsupported("hold a Rust function")),
        }
    }
}

#[inline]
fn check_argument(frame: &Frame, peek: &Peek<'_>) -> Result<()> {
    if peek.bytes() > 0 { frame.limits().check_bytes(peek.bytes()) } else { Ok(()) }
}

/// Refuses one more item after `len` of them, so that an endless iterator ends.
#[inline]
fn check_next_item(len: usize, most: usize) -> Result<()> {
    Limits::new().with_max_items(most).check_items(len + 1)
}

struct ResultSink<'s, 'c, V: Host> {
    side: &'s HostSide<'c, V>,
    frame: &'s Frame,
    made: Option<V>,
}

impl<V: Host> Sink for ResultSink<'_, '_, V> {
    fn put(&mut self, result: Part<'_>) -> Result<()> {
        self.side.make_outermost(self.frame, result).map(|made| self.made = Some(made))
    }
}

struct ItemSink<'s, 'c, V: Host> {
    side: &'s HostSide<'c, V>,
    frame: &'s Frame,
    most: usize,
    values: &'s mut Values<V>,
}

impl<V: Host> Sink for ItemSink<'_, '_, V> {
    fn put(&mut self, item: Part<'_>) -> Result<()> {
        check_next_item(self.values.len(), self.most)?;
        self.values.push(self.side.make_value(self.frame, item)?);
        Ok(())
    }
}

struct EntrySink<'s, 'c, V: Host> {
    side: &'s HostSide<'c, V>,
    frame: &'s Frame,
    most: usize,
    key: Option<V>,
    made: &'s mut Vec<(V, V)>,
}

impl<V: Host> Sink for EntrySink<'_, '_, V> {
    fn put(&mut self, item: Part<'_>) -> Result<()> {
        match self.key.take() {
            Some(key) => self.made.push((key, self.side.make_value(self.frame, item)?)),
            None => {
                check_next_item(self.made.len(), self.most)?;
                self.key = Some(self.side.make_key(self.frame, item)?);
            }
        }
        Ok(())
    }
}
