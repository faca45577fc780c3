//! All that a builtin's side can ask of the host's. Each method is compiled for its host, with the
//! host's own inlined, and a loop over a collection costs one dynamic call.

use super::make::Values;
use super::raw::Typed;
use super::{Argument, Elements, Frame, HostSide, Items, Node, Outcome, Part, Scan, Tagged};
use crate::host::{VmRequest, look, look_at, make, not_own, unsupported};
use crate::meta::Field;
use crate::support::inline_vec::InlineVec;
use crate::{Host, Kind, Object, Peek, Result, Type, Value};
use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::cell::RefMut;
use core::mem::forget;
use core::ops::Range;
use core::slice;

/// What wants the VM itself.
pub(crate) enum VmUser<'u, 'a> {
    /// A `#[state]` parameter of this type, with the place for what [`Host::lend`] gives.
    State(TypeId, &'u mut Option<RefMut<'a, dyn Any>>),
    /// It gets the VM from [`Host::lend_scoped`].
    Request(VmRequest<'u>),
    /// It has its own way to the VM.
    Script(&'u mut dyn FnMut()),
}

/// What a host may make of one of its values, in its own way.
pub(crate) enum Conversion<'c> {
    /// By [`Host::to_value`].
    Value,
    /// By [`Host::coerce`].
    Type(&'c Type),
    /// By [`Host::to_native`], which fills this place and gives no value.
    Native(&'c mut dyn Any),
}

/// A value that a host may take over in its own way.
pub(crate) enum Offer<'o> {
    /// For [`Host::from_native`].
    Native(&'o mut dyn Any),
    /// For [`Host::from_value`].
    Value(&'o Value),
}

/// The arguments of a callback.
pub enum Passed<'p> {
    Items(Items<'p>),
    /// The VM's own values, which the builtin lends.
    Own(&'p [&'p dyn Any]),
}

/// Where an item goes in a list.
#[derive(Clone, Copy)]
pub(crate) enum Position {
    /// In place of the item at this index.
    At(usize),
    Before(usize),
    End,
}

/// How much of an item its reader needs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    /// A number or a truth value, which a host can show without making one of its values.
    Scalar,
    Contents,
    /// The host's own value, even if it is a scalar.
    Itself,
}

type Visit<'v, 'a> = &'v mut dyn FnMut(Elements<'_, 'a>) -> Result<()>;

/// A value that was read from the host. `None` means that there is no such item or key.
type Found<'a> = Result<Option<Node<'a>>>;

/// Its one implementation is that of [`HostSide`].
///
/// With `keep`, a scalar that is read is held as the host's own value, so that it can go back
/// unchanged. A method that takes a [`Visit`] counts the elements towards the limits.
pub(crate) trait Bridge: Typed {
    fn use_vm<'a>(&self, frame: &'a Frame, user: VmUser<'_, 'a>) -> Result<()>;

    fn passes_as(&self, value: &Node<'_>, kind: Kind) -> bool;
    fn identity(&self, value: &Node<'_>) -> Option<usize>;
    fn convert(&self, value: &Node<'_>, to: Conversion<'_>) -> Result<Option<Value>>;

    /// Holds a clone of an element.
    fn hold<'a>(&self, elements: Elements<'_, 'a>, index: usize) -> Result<Node<'a>>;
    fn offer<'a>(&self, frame: &'a Frame, offer: Offer<'_>) -> Found<'a>;
    /// Makes the host's value.
    fn make<'a>(&self, frame: &'a Frame, part: Part<'_>) -> Result<Node<'a>>;
    /// Makes the host's value, as the result of the call.
    fn finish(&self, frame: &Frame, part: Part<'_>) -> Outcome;
    // The commonest results need no `Part`, which saves a fifth of a small call.
    fn finish_text(&self, frame: &Frame, text: Cow<'_, str>) -> Outcome;
    fn finish_object(&self, frame: &Frame, object: Object) -> Outcome;
    fn finish_own(&self, frame: &Frame, place: &mut dyn Any) -> Outcome;
    /// The node must be the host's own value, so this needs no VM.
    fn finish_node(&self, node: Node<'_>) -> Outcome;

    /// With `whole`, it is `None` if the list has other entries too.
    fn list_len(&self, list: &Node<'_>, whole: bool) -> Result<Option<usize>>;
    /// The item still has to be [loaded](Node::loaded), unless it is a scalar.
    fn list_get<'a>(&self, list: &Node<'a>, index: usize, wanted: Wanted) -> Found<'a>;
    /// Tells whether the position was within the list.
    fn list_put(&self, list: &Node<'_>, position: Position, item: Part<'_>) -> Result<bool>;
    fn list_remove<'a>(&self, list: &Node<'a>, index: usize) -> Found<'a>;
    /// The VM is busy meanwhile.
    fn list_scan(&self, list: &Node<'_>, range: Range<usize>, scan: Scan<'_>) -> Result<()>;
    /// Lends each of the first `len` items, and keeps them all for the rest of the call.
    fn list_keep<'a>(
        &self,
        list: &Node<'a>,
        len: usize,
        visit: &mut dyn FnMut(Argument<'_, 'a>) -> Result<()>,
    ) -> Result<()>;
    /// Lends the items together, if there are just `len` of them and no other entries.
    fn list_unpack<'a>(&self, list: &Node<'a>, len: usize, visit: Visit<'_, 'a>) -> Result<()>;

    fn map_len(&self, map: &Node<'_>, most: Option<usize>) -> Result<usize>;
    fn map_get<'a>(&self, map: &Node<'a>, key: Part<'_>, keep: bool) -> Found<'a>;
    fn map_insert(&self, map: &Node<'_>, key: Part<'_>, value: Part<'_>) -> Result<()>;
    fn map_remove<'a>(&self, map: &Node<'a>, key: Part<'_>) -> Found<'a>;
    /// Lends each key with its value, after the count of entries. A copy counts towards the limits.
    fn map_entries<'a>(
        &self,
        map: &Node<'a>,
        is_copy: bool,
        visit: &mut dyn FnMut(usize, Elements<'_, 'a>) -> Result<()>,
    ) -> Result<()>;
    /// Lends the fields' values together, if the map has no other key.
    fn map_unpack<'a>(
        &self,
        map: &Node<'a>,
        fields: &'static [Field],
        visit: Visit<'_, 'a>,
    ) -> Result<()>;

    /// With a count of `results`, it gives them as a list. The result still has to be
    /// [loaded](Node::loaded), unless it is a scalar.
    fn call<'a>(
        &self,
        function: &Node<'a>,
        args: Passed<'_>,
        results: Option<usize>,
        keep: bool,
    ) -> Result<Node<'a>>;
}

/// Reads up to `len` items.
#[inline]
fn read_items<V: Host>(list: &V, vm: &mut V::Vm, len: usize, items: &mut Values<V>) -> Result<()> {
    items.reserve(len);
    for index in 0..len {
        if index >= list.list_len(vm)? {
            break;
        }
        items.push(list.list_get(vm, index)?);
    }
    Ok(())
}

impl<V: Host> HostSide<'_, V> {
    /// Makes a node of what the host has just given. It looks at the value where it lies, since
    /// moving it would cost more than the rest.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn node<'a>(&self, frame: &'a Frame, given: Result<V>, keep: bool) -> Result<Node<'a>> {
        match given.as_ref().ok().filter(|_| !keep).map(look) {
            Some(Peek::Int(it)) => Ok(Node::scalar(frame, Peek::Int(it))),
            Some(Peek::Float(it)) => Ok(Node::scalar(frame, Peek::Float(it))),
            Some(Peek::Bool(it)) => Ok(Node::scalar(frame, Peek::Bool(it))),
            Some(Peek::Nil) => Ok(Node::scalar(frame, Peek::Nil)),
            _ => Ok(self.hold_value(frame, given?)),
        }
    }

    /// Calls a function back, and shows `then` its result.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn call_then<R>(
        &self,
        function: &Node<'_>,
        args: Passed<'_>,
        results: Option<usize>,
        then: impl FnOnce(Result<V>) -> Result<R>,
    ) -> Result<R> {
        let frame = function.frame();
        let own = |value| V::OWN_VALUES.and_then(|own| (own.view)(value)).ok_or_else(not_own);
        // One or two plain arguments are how a loop calls, and need no vector.
        match (args, results) {
            (Passed::Items(Items::Peeks(&[a])), None) => {
                let a = self.make_argument(frame, a)?;
                self.call_back(function, slice::from_ref(&a), None, then)
            }
            (Passed::Items(Items::Peeks(&[a, b])), None) => {
                let args = [self.make_argument(frame, a)?, self.make_argument(frame, b)?];
                self.call_back(function, &args, None, then)
            }
            (Passed::Own(&[a]), None) => {
                self.call_back(function, slice::from_ref(own(a)?), None, then)
            }
            (args, _) => {
                let mut values = Values::new();
                match args {
                    Passed::Items(items) => self.make_arguments(frame, items, &mut values)?,
                    Passed::Own(all) => values.fill(all.len(), |at| own(all[at]).cloned())?,
                }
                self.call_back(function, &values, results, then)
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call_back<R>(
        &self,
        function: &Node<'_>,
        args: &[V],
        results: Option<usize>,
        then: impl FnOnce(Result<V>) -> Result<R>,
    ) -> Result<R> {
        let frame = function.frame();
        let function = self.value(function).ok_or_else(|| unsupported("reach this value"))?;
        then(self.with_vm(
            frame,
            #[inline(always)]
            |vm, context| match results {
                None => context.nest_call(
                    #[inline(always)]
                    |context| function.call(vm, context, args),
                ),
                Some(count) => {
                    context.nest_call(|context| function.call_multi(vm, context, args, count))
                }
            },
        ))
    }

    /// Clones up to `len` items of a list.
    #[inline]
    pub(crate) fn own_items(&self, list: &Node<'_>, len: usize) -> Result<Vec<V>> {
        let mut items = Values::new();
        self.step_on(list, |list, vm| read_items(list, vm, len, &mut items))?;
        Ok(items.take_vec())
    }

    #[inline(never)]
    fn item<'a>(&self, list: &Node<'a>, index: usize, keep: bool) -> Found<'a> {
        let frame = list.frame();
        self.step_on(list, |list, vm| {
            if index >= list.list_len(vm)? {
                return Ok(None);
            }
            self.node(frame, list.list_get(vm, index), keep).map(Some)
        })
    }

    #[inline]
    fn keep_result(&self, made: Result<V>) -> Outcome {
        match made {
            // A call has one result, so there is none before it to drop.
            Ok(result) => forget(self.result.replace(Some(result))),
            Err(error) => return Outcome::Failed(error),
        }
        Outcome::Made
    }

    #[inline]
    fn found<'a>(&self, frame: &'a Frame, given: Result<Option<V>>, keep: bool) -> Found<'a> {
        given.transpose().map(|given| self.node(frame, given, keep)?.loaded()).transpose()
    }
}

impl<V: Host> Bridge for HostSide<'_, V> {
    fn use_vm<'a>(&self, frame: &'a Frame, user: VmUser<'_, 'a>) -> Result<()> {
        match user {
            VmUser::State(ty, place) => *place = self.lend(frame, ty)?,
            VmUser::Request(it) => self.step(frame, |vm| {
                V::lend_scoped(vm, it);
                Ok(())
            })?,
            VmUser::Script(script) => self.step(frame, |_| {
                script();
                Ok(())
            })?,
        }
        Ok(())
    }

    fn passes_as(&self, value: &Node<'_>, kind: Kind) -> bool {
        self.value(value).is_some_and(|value| value.passes_as(kind))
    }

    fn identity(&self, value: &Node<'_>) -> Option<usize> {
        self.value(value)?.identity()
    }

    fn convert(&self, value: &Node<'_>, to: Conversion<'_>) -> Result<Option<Value>> {
        self.step_on(value, |value, vm| match to {
            Conversion::Value => match value.peek_in(vm) {
                lent @ (Peek::Str(_) | Peek::Bytes(_)) => make(&mut (), lent).map(Some),
                _ => value.to_value(vm),
            },
            Conversion::Type(ty) => Ok(value.coerce(vm, ty)?.or_else(|| match ty {
                Type::Int(_) => value.as_int().map(Value::Int),
                Type::Float => value.as_float().map(Value::Float),
                _ => None,
            })),
            Conversion::Native(place) => value.to_native(vm, place).map(|()| None),
        })
    }

    fn hold<'a>(&self, elements: Elements<'_, 'a>, index: usize) -> Result<Node<'a>> {
        let value = self.element(elements, index).ok_or_else(|| unsupported("reach this value"))?;
        self.hold_value(elements.frame(), value.clone()).loaded()
    }

    fn offer<'a>(&self, frame: &'a Frame, offer: Offer<'_>) -> Found<'a> {
        let taken = self.step(frame, |vm| match offer {
            Offer::Native(place) => V::from_native(vm, place),
            Offer::Value(value) => V::from_value(vm, value),
        });
        self.found(frame, taken, true)
    }

    fn make<'a>(&self, frame: &'a Frame, part: Part<'_>) -> Result<Node<'a>> {
        self.hold_value(frame, self.make_value(frame, part)?).loaded()
    }

    fn finish(&self, frame: &Frame, part: Part<'_>) -> Outcome {
        self.keep_result(self.make_outermost(frame, part))
    }

    fn finish_text(&self, frame: &Frame, text: Cow<'_, str>) -> Outcome {
        self.keep_result(match text {
            Cow::Borrowed(text) => self.make_peeked(frame, Peek::Str(text)),
            Cow::Owned(text) => self.make_string(frame, text),
        })
    }

    fn finish_object(&self, frame: &Frame, object: Object) -> Outcome {
        self.keep_result(self.make_object(frame, object))
    }

    fn finish_own(&self, frame: &Frame, place: &mut dyn Any) -> Outcome {
        self.keep_result(self.make_own(frame, place))
    }

    fn finish_node(&self, node: Node<'_>) -> Outcome {
        self.keep_result(self.take(node).map_err(|_| unsupported("reach this value")))
    }

    fn list_len(&self, list: &Node<'_>, whole: bool) -> Result<Option<usize>> {
        self.step_on(list, |list, vm| {
            if whole && list.list_has_extras(vm)? { Ok(None) } else { list.list_len(vm).map(Some) }
        })
    }

    fn list_get<'a>(&self, list: &Node<'a>, index: usize, wanted: Wanted) -> Found<'a> {
        if wanted == Wanted::Scalar {
            let (frame, mut scalar) = (list.frame(), None);
            self.step_on(list, |list, vm| {
                list.list_each(vm, index..index.wrapping_add(1), |peek| {
                    match look_at::<V>(peek) {
                        Peek::Int(it) => scalar = Some(Node::scalar(frame, Peek::Int(it))),
                        Peek::Float(it) => scalar = Some(Node::scalar(frame, Peek::Float(it))),
                        Peek::Bool(it) => scalar = Some(Node::scalar(frame, Peek::Bool(it))),
                        _ => {}
                    }
                    false
                })
            })?;
            if scalar.is_some() {
                return Ok(scalar);
            }
        }
        self.item(list, index, wanted == Wanted::Itself)
    }

    fn list_put(&self, list: &Node<'_>, position: Position, item: Part<'_>) -> Result<bool> {
        let item = self.make_value(list.frame(), item)?;
        self.step_on(list, |list, vm| {
            match (position, list.list_len(vm)?) {
                (Position::At(index), len) if index < len => list.list_set(vm, index, item)?,
                (Position::Before(index), len) if index <= len => {
                    list.list_insert(vm, index, item)?
                }
                (Position::End, len) => list.list_insert(vm, len, item)?,
                _ => return Ok(false),
            }
            Ok(true)
        })
    }

    fn list_remove<'a>(&self, list: &Node<'a>, index: usize) -> Found<'a> {
        let removed = self.step_on(list, |list, vm| {
            (index < list.list_len(vm)?).then(|| list.list_remove(vm, index)).transpose()
        });
        self.found(list.frame(), removed, true)
    }

    fn list_scan(&self, list: &Node<'_>, range: Range<usize>, scan: Scan<'_>) -> Result<()> {
        let widens = list.frame().coercions().widens();
        self.step_on(list, |list, vm| scan.run(list, vm, range, widens))
    }

    fn list_keep<'a>(
        &self,
        list: &Node<'a>,
        len: usize,
        visit: &mut dyn FnMut(Argument<'_, 'a>) -> Result<()>,
    ) -> Result<()> {
        let read = |items: &mut _| self.step_on(list, |list, vm| read_items(list, vm, len, items));
        self.keep_each(list.frame(), read, visit)
    }

    fn list_unpack<'a>(&self, list: &Node<'a>, len: usize, visit: Visit<'_, 'a>) -> Result<()> {
        let (frame, mut items) = (list.frame(), Values::new());
        let is_whole = self.step_on(list, |list, vm| {
            let is_whole = list.list_len(vm)? == len && !list.list_has_extras(vm)?;
            Ok(is_whole && read_items(list, vm, len, &mut items).map(|()| items.len() == len)?)
        })?;
        if !is_whole {
            return Ok(());
        }
        let mut slots = InlineVec::<_, 8>::new();
        slots.extend_from(&items, Tagged::of);
        frame.nest(Some(list), len, || visit(self.elements(frame, &slots)))
    }

    fn map_len(&self, map: &Node<'_>, most: Option<usize>) -> Result<usize> {
        self.step_on(map, |map, vm| match most {
            Some(most) => map.map_len_up_to(vm, most),
            None => map.map_len(vm),
        })
    }

    fn map_get<'a>(&self, map: &Node<'a>, key: Part<'_>, keep: bool) -> Found<'a> {
        let found = match key {
            Part::Peek(Peek::Str(name)) => self.step_on(map, |map, vm| map.map_field(vm, name)),
            key => {
                let key = self.make_key(map.frame(), key)?;
                self.step_on(map, |map, vm| map.map_get(vm, &key))
            }
        };
        self.found(map.frame(), found, keep)
    }

    fn map_insert(&self, map: &Node<'_>, key: Part<'_>, value: Part<'_>) -> Result<()> {
        if let Part::Peek(Peek::Str(name)) = key {
            let value = self.make_value(map.frame(), value)?;
            return self.step_on(map, |map, vm| map.map_set_field(vm, name, value));
        }
        let (key, value) = (self.make_key(map.frame(), key)?, self.make_value(map.frame(), value)?);
        self.step_on(map, |map, vm| map.map_insert(vm, key, value))
    }

    fn map_remove<'a>(&self, map: &Node<'a>, key: Part<'_>) -> Found<'a> {
        let key = self.make_key(map.frame(), key)?;
        self.found(map.frame(), self.step_on(map, |map, vm| map.map_remove(vm, &key)), true)
    }

    fn map_entries<'a>(
        &self,
        map: &Node<'a>,
        is_copy: bool,
        visit: &mut dyn FnMut(usize, Elements<'_, 'a>) -> Result<()>,
    ) -> Result<()> {
        let (frame, entries) = (map.frame(), self.step_on(map, V::map_entries)?);
        let mut visit_all = || {
            for (key, value) in &entries {
                visit(entries.len(), self.elements(frame, &[Tagged::of(key), Tagged::of(value)]))?;
            }
            Ok(())
        };
        if is_copy { frame.nest(Some(map), entries.len(), visit_all) } else { visit_all() }
    }

    fn map_unpack<'a>(
        &self,
        map: &Node<'a>,
        fields: &'static [Field],
        visit: Visit<'_, 'a>,
    ) -> Result<()> {
        let (frame, mut kept) = (map.frame(), InlineVec::<_, 8>::new());
        let mut slots = InlineVec::<_, 16>::new();
        slots.extend_from(fields, |_| Tagged::ABSENT);
        let slots = &mut slots[..];
        // A number for a field of numbers is all in its slot. Anything else must be kept.
        let store = |index: usize, value: V| {
            let scalar = match (fields.get(index).map(Field::ty), look(&value)) {
                (Some(Type::Int(_) | Type::Float), Peek::Int(int)) => Peek::Int(int),
                (Some(Type::Float), Peek::Float(float)) => Peek::Float(float),
                (Some(Type::Bool), Peek::Bool(truth)) => Peek::Bool(truth),
                (Some(_), _) => return kept.push((index, value)),
                (None, _) => return,
            };
            slots[index] = Tagged::scalar(scalar);
        };
        if !self.step_on(map, |map, vm| map.map_fields(vm, fields, store))? {
            return Ok(());
        }
        kept.iter().for_each(|(index, value)| slots[*index] = Tagged::of(value));
        frame.nest(Some(map), fields.len(), || visit(self.elements(frame, slots)))
    }

    fn call<'a>(
        &self,
        function: &Node<'a>,
        args: Passed<'_>,
        results: Option<usize>,
        keep: bool,
    ) -> Result<Node<'a>> {
        let frame = function.frame();
        self.call_then(
            function,
            args,
            results,
            #[inline(always)]
            |given| self.node(frame, given, keep),
        )
    }
}
