//! Makes the host's values from [`Part`]s.

use super::{Form, Frame, HostSide, Items, Node, Part, Run, Sink};
use crate::host::{make, unsupported};
use crate::inline_vec::InlineVec;
use crate::object::SharedConstant;
use crate::{Host, Limits, Peek, Result, Value};
use alloc::vec::Vec;

pub(super) type Values<V> = InlineVec<V, 8>;

impl<V: Host> HostSide<'_, V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn make(&self, frame: &Frame, part: Part<'_>) -> Result<V> {
        match part {
            Part::Peek(peek) => self.step(frame, |vm| make(vm, peek)),
            Part::String(text) => self.step(frame, |vm| V::make_string(vm, text)),
            Part::Object(object) => {
                Self::protect(frame, &object);
                self.step(frame, |vm| V::make_object(vm, object))
            }
            Part::Value(value) => self.import(frame, value),
            Part::Node(node) => self.make_node(frame, node),
            Part::Run(run) => self.make_run(frame, run),
            Part::Compound(Form::Map, entries) => self.make_map(frame, entries),
            Part::Compound(Form::Multi, items) => self.make_compound(frame, Form::Tuple, items),
            Part::Compound(form, items) => self.make_compound(frame, form, items),
        }
    }

    /// Makes a new object read-only where a change to it would be lost.
    #[inline]
    pub(super) fn protect(frame: &Frame, object: &crate::Object) {
        if let Some(entry) = frame.entry().filter(|_| V::PROTECTS_COPIES) {
            let is_shared = || frame.attachment().is_some_and(|it| it.is::<SharedConstant>());
            object.protect_as_result_of(entry.kind(), is_shared);
        }
    }

    /// `make`, for the callers where another copy of it would not pay.
    #[inline(never)]
    pub(super) fn make_apart(&self, frame: &Frame, part: Part<'_>) -> Result<V> {
        self.make(frame, part)
    }

    pub(super) fn make_key(&self, frame: &Frame, key: Part<'_>) -> Result<V> {
        let is_list = key.is_list();
        let key = self.make_apart(frame, key)?;
        if is_list { self.step(frame, |vm| V::make_key(vm, key)) } else { Ok(key) }
    }

    #[inline(never)]
    fn make_node(&self, frame: &Frame, node: Node<'_>) -> Result<V> {
        self.take(node).or_else(|node| match node.as_plain() {
            Some(value) => self.import(frame, value),
            None => self.step(frame, |vm| make(vm, node.peek())),
        })
    }

    #[inline(never)]
    fn make_run(&self, frame: &Frame, run: Run<'_>) -> Result<V> {
        frame.check_made(run.len())?;
        self.step(frame, |vm| run.make(vm))
    }

    #[inline(never)]
    pub(super) fn make_compound(&self, frame: &Frame, form: Form, items: Items<'_>) -> Result<V> {
        let (most, mut values) = (frame.check_made(items.promised())?, Values::new());
        match items {
            Items::Peeks(_) => self.gather(frame, items, most, &mut values)?,
            Items::Each(..) => {
                frame.nest(None, 0, || self.gather(frame, items, most, &mut values))?
            }
        }
        self.step(frame, |vm| match form {
            Form::Tuple => V::make_tuple(vm, values.drain()),
            Form::Multi => V::make_multi(vm, values.drain()),
            Form::Record(fields) => V::make_record(vm, fields, values.drain()),
            Form::List | Form::Map => V::make_list(vm, values.take_vec()),
        })
    }

    /// Makes up to `most` items.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn gather(
        &self,
        frame: &Frame,
        items: Items<'_>,
        most: usize,
        values: &mut Values<V>,
    ) -> Result<()> {
        match items {
            Items::Peeks(peeks) => self.step(frame, |vm| {
                for peek in peeks {
                    values.push(make(vm, *peek)?);
                }
                Ok(())
            }),
            Items::Each(promised, each) => {
                values.reserve(promised.min(most));
                each(&mut ItemSink { side: self, frame, most, values })
            }
        }
    }

    #[inline(never)]
    fn make_map(&self, frame: &Frame, entries: Items<'_>) -> Result<V> {
        let most = frame.check_made(entries.promised())?;
        let made = Vec::with_capacity(entries.promised());
        let mut sink = EntrySink { side: self, frame, most, key: None, made };
        frame.nest(None, 0, || entries.put_into(&mut sink))?;
        self.step(frame, |vm| V::make_map(vm, sink.made))
    }

    /// Copies a plain value into the host.
    #[inline(never)]
    fn import(&self, frame: &Frame, value: &Value) -> Result<V> {
        let peek = value.peek();
        match peek {
            Peek::Str(text) => frame.count_bytes(text.len())?,
            Peek::Bytes(data) => frame.count_bytes(data.len())?,
            Peek::List | Peek::Map | Peek::Function => {
                let own = self.step(frame, |vm| V::from_value(vm, value))?;
                return own.map_or_else(|| self.import_parts(frame, value), Ok);
            }
            _ => {}
        }
        self.step(frame, |vm| make(vm, peek))
    }

    fn import_parts(&self, frame: &Frame, value: &Value) -> Result<V> {
        match value {
            Value::List(list) => frame.nest(None, list.len(), || {
                let mut items = Vec::with_capacity(list.len());
                for item in list.iter() {
                    items.push(self.import(frame, &item)?);
                }
                self.step(frame, |vm| V::make_list(vm, items))
            }),
            Value::Map(map) => frame.nest(None, map.len(), || {
                let mut entries = Vec::with_capacity(map.len());
                for (key, value) in map.to_vec() {
                    let key = self.make_key(frame, Part::Value(&key))?;
                    entries.push((key, self.import(frame, &value)?));
                }
                self.step(frame, |vm| V::make_map(vm, entries))
            }),
            _ => Err(unsupported("hold a Rust function")),
        }
    }
}

#[inline]
fn check_room(len: usize, most: usize) -> Result<()> {
    Limits::new().with_max_items(most).check_items(len + 1)
}

struct ItemSink<'s, 'c, V: Host> {
    side: &'s HostSide<'c, V>,
    frame: &'s Frame,
    most: usize,
    values: &'s mut Values<V>,
}

impl<V: Host> Sink for ItemSink<'_, '_, V> {
    fn put(&mut self, item: Part<'_>) -> Result<()> {
        check_room(self.values.len(), self.most)?;
        self.values.push(self.side.make(self.frame, item)?);
        Ok(())
    }
}

struct EntrySink<'s, 'c, V: Host> {
    side: &'s HostSide<'c, V>,
    frame: &'s Frame,
    most: usize,
    key: Option<V>,
    made: Vec<(V, V)>,
}

impl<V: Host> Sink for EntrySink<'_, '_, V> {
    fn put(&mut self, item: Part<'_>) -> Result<()> {
        match self.key.take() {
            Some(key) => self.made.push((key, self.side.make_apart(self.frame, item)?)),
            None => {
                check_room(self.made.len(), self.most)?;
                self.key = Some(self.side.make_key(self.frame, item)?);
            }
        }
        Ok(())
    }
}
