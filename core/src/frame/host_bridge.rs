//! The [`Bridge`] to a host. Each method is compiled for that host, with the host's own inlined.

use super::bridge::{Bridge, Visit};
use super::held::{self, Header, Hold};
use super::make::Values;
use super::{Form, Frame, Got, HostSide, Items, Node, Numbers, Outcome, Part, Parts, Slot};
use crate::embed::VmRequest;
use crate::host::{look, look_at, make, unsupported};
use crate::inline_vec::InlineVec;
use crate::meta::Field;
use crate::{Context, Host, Kind, Object, Peek, Result, Type, Value};
use alloc::boxed::Box;
use alloc::string::String;
use core::any::{Any, TypeId};
use core::cell::RefMut;
use core::mem::{ManuallyDrop, MaybeUninit, transmute};
use core::ops::Range;
use core::ptr::NonNull;
use core::slice;

/// The item at `index`, if the list is that long now.
#[cfg_attr(not(debug_assertions), inline(always))]
fn item_at<V: Host>(list: &V, vm: &mut V::Vm, index: usize) -> Result<Option<V>> {
    if index < list.list_len(vm)? { list.list_get(vm, index).map(Some) } else { Ok(None) }
}

#[cold]
#[inline(never)]
fn plain(result: impl Into<Value>) -> Outcome {
    Outcome::Plain(Box::new(result.into()))
}

/// Replaces the item at `index`, and tells whether the list is that long now.
#[inline(always)]
fn set_item<V: Host>(list: &V, vm: &mut V::Vm, index: usize, item: V) -> Result<bool> {
    Ok(index < list.list_len(vm)? && list.list_set(vm, index, item).map(|()| true)?)
}

/// Reads up to `len` items.
#[cfg_attr(not(debug_assertions), inline(always))]
fn read_items<V: Host>(list: &V, vm: &mut V::Vm, len: usize, items: &mut Values<V>) -> Result<()> {
    items.reserve(len);
    for index in 0..len {
        let Some(item) = item_at(list, vm, index)? else { break };
        items.push(item);
    }
    Ok(())
}

impl<V: Host> Bridge for HostSide<'_, V> {
    fn attachment(&self) -> Option<&dyn Any> {
        self.attachment
    }

    fn lend<'a>(&self, frame: &'a Frame, wanted: TypeId) -> Result<Option<RefMut<'a, dyn Any>>> {
        self.lend_vm(frame, wanted)
    }

    fn lend_scoped(&self, frame: &Frame, request: VmRequest<'_>) -> Result<()> {
        self.step(frame, |vm| {
            V::lend_scoped(vm, request);
            Ok(())
        })
    }

    fn passes_as(&self, value: &Node<'_>, kind: Kind) -> bool {
        self.value(value).is_some_and(|value| value.passes_as(kind))
    }

    fn identity(&self, value: &Node<'_>) -> Option<usize> {
        self.value(value)?.identity()
    }

    fn coerce(&self, value: &Node<'_>, to: &Type) -> Result<Option<Value>> {
        self.on(value, |value, vm| {
            Ok(value.coerce(vm, to)?.or_else(|| match to {
                Type::Int(_) => value.as_int().map(Value::Int),
                Type::Float => value.as_float().map(Value::Float),
                _ => None,
            }))
        })
    }

    fn to_value(&self, value: &Node<'_>) -> Result<Option<Value>> {
        self.on(value, V::to_value)
    }

    fn to_native(&self, value: &Node<'_>, place: &mut dyn Any) -> Result<()> {
        self.on(value, |value, vm| value.to_native(vm, place))
    }

    fn hold_native<'a>(&self, frame: &'a Frame, place: &mut dyn Any) -> Got<'a> {
        self.got(self.step(frame, |vm| Ok(self.glance_at(frame, V::from_native(vm, place), true))))
    }

    fn hold_value<'a>(&self, frame: &'a Frame, value: &Value) -> Got<'a> {
        self.got(self.step(frame, |vm| Ok(self.glance_at(frame, V::from_value(vm, value), true))))
    }

    fn hold<'a>(&self, frame: &'a Frame, part: Part<'_>) -> Result<Node<'a>> {
        self.hold_host(frame, self.make_apart(frame, part)?).map(Node::held)
    }

    fn finish(&self, frame: &Frame, part: Part<'_>) -> Outcome {
        self.made(match part {
            Part::Compound(Form::Multi, items) => self.make_compound(frame, Form::Multi, items),
            part => self.make(frame, part),
        })
    }

    fn finish_str(&self, frame: &Frame, text: &str) -> Outcome {
        if frame.is_vm_lent() {
            return plain(text);
        }
        self.made(self.step(frame, |vm| V::make_str(vm, text)))
    }

    fn finish_string(&self, frame: &Frame, text: String) -> Outcome {
        if frame.is_vm_lent() {
            return plain(text);
        }
        self.made(self.step(frame, |vm| V::make_string(vm, text)))
    }

    fn finish_object(&self, frame: &Frame, object: Object) -> Outcome {
        Self::protect(frame, &object);
        if frame.is_vm_lent() {
            return plain(object);
        }
        self.made(self.step(frame, |vm| V::make_object(vm, object)))
    }

    fn finish_node(&self, node: Node<'_>) -> Outcome {
        self.made(self.take(node).map_err(|_| unsupported("reach this value")))
    }

    fn hold_plain<'a>(&self, frame: &'a Frame, value: Value) -> Hold<'a> {
        self.new_hold(frame, None, Some(value))
    }

    unsafe fn hold_clone<'a>(&self, frame: &'a Frame, slot: &Slot<'_>) -> Result<Hold<'a>> {
        // SAFETY: the caller promises a live `V` or null.
        let value = unsafe { slot.host.cast::<V>().as_ref() };
        self.hold_host(frame, value.ok_or_else(|| unsupported("reach this value"))?.clone())
    }

    unsafe fn free(&self, held: NonNull<Header>) {
        // SAFETY: the caller's promise is the one needed.
        unsafe { held::free::<V>(held) }
    }

    fn list_len(&self, list: &Node<'_>) -> Result<usize> {
        self.on(list, V::list_len)
    }

    fn whole_len(&self, list: &Node<'_>) -> Result<Option<usize>> {
        self.on(list, |list, vm| {
            if list.list_has_extras(vm)? { Ok(None) } else { list.list_len(vm).map(Some) }
        })
    }

    fn list_get<'a>(&self, list: &Node<'a>, index: usize, keep: bool) -> Got<'a> {
        let frame = list.frame();
        self.got(self.on(list, |list, vm| {
            let is_there = index < list.list_len(vm)?;
            Ok(if is_there {
                self.glance(frame, list.list_get(vm, index), keep)
            } else {
                Got::Missing
            })
        }))
    }

    fn list_scalar(&self, list: &Node<'_>, index: usize) -> Got<'static> {
        let mut got = ManuallyDrop::new(Got::Missing);
        let read = self.on(list, |list, vm| {
            list.list_each(vm, index..index.wrapping_add(1), |peek| {
                got = ManuallyDrop::new(match look_at::<V>(peek) {
                    Peek::Int(int) => Got::Int(int),
                    Peek::Float(float) => Got::Float(float.to_bits()),
                    Peek::Bool(truth) => Got::Bool(truth.into()),
                    _ => Got::Missing,
                });
                false
            })
        });
        read.map_or_else(Got::Failed, |()| ManuallyDrop::into_inner(got))
    }

    fn list_set(&self, list: &Node<'_>, index: usize, item: Part<'_>) -> Result<bool> {
        let item = self.make_apart(list.frame(), item)?;
        self.on(list, |list, vm| set_item(list, vm, index, item))
    }

    fn list_set_plain(&self, list: &Node<'_>, index: usize, item: &Peek<'_>) -> Result<bool> {
        self.on(list, |list, vm| make(vm, *item).and_then(|item| set_item(list, vm, index, item)))
    }

    fn list_insert(&self, list: &Node<'_>, index: Option<usize>, item: Part<'_>) -> Result<bool> {
        let item = self.make_apart(list.frame(), item)?;
        self.on(list, |list, vm| {
            let len = list.list_len(vm)?;
            let index = index.unwrap_or(len);
            Ok(index <= len && list.list_insert(vm, index, item).map(|()| true)?)
        })
    }

    fn list_remove<'a>(&self, list: &Node<'a>, index: usize) -> Got<'a> {
        let removed = self.on(list, |list, vm| {
            (index < list.list_len(vm)?).then(|| list.list_remove(vm, index)).transpose()
        });
        self.got(Ok(self.glance_at(list.frame(), removed, true)))
    }

    fn fill(&self, list: &Node<'_>, len: usize, numbers: Numbers<'_>) -> Result<()> {
        let widens = list.frame().habits().widens();
        self.on(list, |list, vm| numbers.fill(list, vm, len, widens).map(drop))
    }

    fn fill_whole(&self, list: &Node<'_>, numbers: Numbers<'_>) -> Result<bool> {
        let frame = list.frame();
        let (most, widens) = (frame.check_made(0)?, frame.habits().widens());
        let len = self.on(list, |list, vm| {
            let len = if list.list_has_extras(vm)? { usize::MAX } else { list.list_len(vm)? };
            let is_whole =
                len <= most.min(Numbers::TRUSTED) && numbers.fill(list, vm, len, widens)?;
            Ok(is_whole.then_some(len))
        })?;
        len.map_or(Ok(false), |len| frame.count_in_walk(len).map(|()| true))
    }

    fn peek_each(
        &self,
        list: &Node<'_>,
        range: Range<usize>,
        visit: &mut dyn FnMut(&Peek<'_>) -> bool,
    ) -> Result<()> {
        self.on(list, |list, vm| list.list_each(vm, range, |peek| visit(&look_at::<V>(peek))))
    }

    fn keep_each<'a>(
        &self,
        list: &Node<'a>,
        len: usize,
        visit: &mut dyn FnMut(&Slot<'a>, Parts<'_, 'a>) -> Result<()>,
    ) -> Result<()> {
        let frame = list.frame();
        // SAFETY: the host's values outlive the frame.
        let items = unsafe { frame.arena.keep(Values::<V>::new()) };
        self.on(list, |list, vm| read_items(list, vm, len, items))?;
        for item in items.iter() {
            // SAFETY: `on` found that the frame is this side's, and its arena keeps the items.
            let slot = unsafe { transmute::<Slot<'_>, Slot<'a>>(Slot::of(item)) };
            visit(&slot, Parts { slots: slice::from_ref(&slot), frame })?;
        }
        Ok(())
    }

    fn with_items<'a>(&self, list: &Node<'a>, len: usize, visit: Visit<'_, 'a>) -> Result<bool> {
        let (frame, mut items) = (list.frame(), Values::new());
        let is_whole = self.on(list, |list, vm| {
            let is_whole = list.list_len(vm)? == len && !list.list_has_extras(vm)?;
            Ok(is_whole && read_items(list, vm, len, &mut items).map(|()| true)?)
        })?;
        if !is_whole || items.len() != len {
            return Ok(false);
        }
        let mut slots = InlineVec::<_, 8>::new();
        slots.extend_from(&items, Slot::of);
        frame.nest(Some(list), len, || visit(Parts { slots: &slots, frame })).map(|()| true)
    }

    fn with_scalars<'a>(&self, list: &Node<'a>, len: usize, visit: Visit<'_, 'a>) -> Result<bool> {
        let (frame, mut room, mut read) = (list.frame(), [MaybeUninit::uninit(); 16], 0);
        let is_whole = self.on(list, |list, vm| {
            let is_whole = list.list_len(vm)? == len && !list.list_has_extras(vm)?;
            list.list_each(vm, 0..if is_whole { len } else { 0 }, |peek| {
                let Some(place) = room.get_mut(read) else { return false };
                match look_at::<V>(peek) {
                    Peek::Int(value) => place.write(Slot::plain(Peek::Int(value))),
                    Peek::Float(value) => place.write(Slot::plain(Peek::Float(value))),
                    Peek::Bool(value) => place.write(Slot::plain(Peek::Bool(value))),
                    _ => return false,
                };
                read += 1;
                true
            })?;
            Ok(is_whole)
        })?;
        if !is_whole || read != len {
            return Ok(false);
        }
        frame.check_made(len).and_then(|_| frame.count_in_walk(len))?;
        // SAFETY: that many are written.
        let slots = unsafe { slice::from_raw_parts(room.as_ptr().cast::<Slot<'_>>(), read) };
        visit(Parts { slots, frame }).map(|()| true)
    }

    fn map_len(&self, map: &Node<'_>, most: Option<usize>) -> Result<usize> {
        self.on(map, |map, vm| match most {
            Some(most) => map.map_len_up_to(vm, most),
            None => map.map_len(vm),
        })
    }

    fn map_get<'a>(&self, map: &Node<'a>, key: Part<'_>, keep: bool) -> Got<'a> {
        let found = match key {
            Part::Peek(Peek::Str(name)) => self.on(map, |map, vm| map.map_field(vm, name)),
            key => self
                .make_key(map.frame(), key)
                .and_then(|key| self.on(map, |map, vm| map.map_get(vm, &key))),
        };
        self.got(Ok(self.glance_at(map.frame(), found, keep)))
    }

    fn map_insert(&self, map: &Node<'_>, key: Part<'_>, value: Part<'_>) -> Result<()> {
        if let Part::Peek(Peek::Str(name)) = key {
            let value = self.make_apart(map.frame(), value)?;
            return self.on(map, |map, vm| map.map_set_field(vm, name, value));
        }
        let (key, value) = (self.make_key(map.frame(), key)?, self.make_apart(map.frame(), value)?);
        self.on(map, |map, vm| map.map_insert(vm, key, value))
    }

    fn map_remove<'a>(&self, map: &Node<'a>, key: Part<'_>) -> Got<'a> {
        let key = self.make_key(map.frame(), key);
        let removed = key.and_then(|key| self.on(map, |map, vm| map.map_remove(vm, &key)));
        self.got(Ok(self.glance_at(map.frame(), removed, true)))
    }

    fn each_entry<'a>(
        &self,
        map: &Node<'a>,
        is_copy: bool,
        visit: &mut dyn FnMut(usize, Parts<'_, 'a>) -> Result<()>,
    ) -> Result<()> {
        let (frame, entries) = (map.frame(), self.on(map, V::map_entries)?);
        let mut visit_all = || {
            for (key, value) in &entries {
                visit(entries.len(), Parts { slots: &[Slot::of(key), Slot::of(value)], frame })?;
            }
            Ok(())
        };
        if is_copy { frame.nest(Some(map), entries.len(), visit_all) } else { visit_all() }
    }

    fn with_fields<'a>(
        &self,
        map: &Node<'a>,
        fields: &'static [Field],
        visit: Visit<'_, 'a>,
    ) -> Result<bool> {
        let (frame, mut kept) = (map.frame(), InlineVec::<_, 8>::new());
        let mut slots = InlineVec::<_, 16>::new();
        slots.extend_from(fields, |_| Slot::ABSENT);
        let places = &mut slots[..];
        // A number for a field of numbers is all in its slot. Anything else must be kept.
        let store = |index: usize, value: V| {
            let plain = match (fields.get(index).map(Field::ty), look(&value)) {
                (Some(Type::Int(_) | Type::Float), Peek::Int(int)) => Peek::Int(int),
                (Some(Type::Float), Peek::Float(float)) => Peek::Float(float),
                (Some(Type::Bool), Peek::Bool(truth)) => Peek::Bool(truth),
                (Some(_), _) => return kept.push((index, value)),
                (None, _) => return,
            };
            places[index] = Slot::plain(plain);
        };
        if !self.on(map, |map, vm| map.map_fields(vm, fields, store))? {
            return Ok(false);
        }
        kept.iter().for_each(|(index, value)| places[*index] = Slot::of(value));
        frame.nest(Some(map), fields.len(), || visit(Parts { slots: places, frame })).map(|()| true)
    }

    fn call_briefly<'a>(&self, function: &Node<'a>, args: &[Peek<'_>], keep: bool) -> Got<'a> {
        let (frame, Some(own)) = (function.frame(), self.value(function)) else {
            return Got::Failed(unsupported("reach this value"));
        };
        let call = |vm: &mut V::Vm, context: &mut Context, args: &[V]| {
            context.nest_call(
                #[inline(always)]
                |context| Ok(self.glance(frame, own.call(vm, context, args), keep)),
            )
        };
        self.got(match args {
            [a] => self.with_vm(frame, |vm, context| {
                match V::with_context(vm, context, |vm| make(vm, *a)) {
                    Ok(ref a) => call(vm, context, slice::from_ref(a)),
                    Err(error) => Err(error),
                }
            }),
            [a, b] => self.with_vm(frame, |vm, context| {
                let make = |vm: &mut V::Vm| Result::<_>::Ok([make(vm, *a)?, make(vm, *b)?]);
                let args = V::with_context(vm, context, make)?;
                call(vm, context, &args)
            }),
            _ => return self.call(function, Items::Peeks(args), None, keep),
        })
    }

    #[inline(never)]
    fn call<'a>(
        &self,
        function: &Node<'a>,
        args: Items<'_>,
        results: Option<usize>,
        keep: bool,
    ) -> Got<'a> {
        let (frame, mut values) = (function.frame(), Values::new());
        let result = self.gather(frame, args, usize::MAX, &mut values).and_then(|()| {
            let function = self.value(function).ok_or_else(|| unsupported("reach this value"))?;
            self.with_vm(frame, |vm, context| {
                context.nest_call(|context| match results {
                    None => function.call(vm, context, &values),
                    Some(count) => function.call_multi(vm, context, &values, count),
                })
            })
        });
        self.got(Ok(self.glance(frame, result, keep)))
    }
}
