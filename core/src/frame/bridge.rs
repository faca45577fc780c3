//! All that a builtin's side can ask of the host's.

use super::held::{Header, Hold};
use super::{Frame, Items, Node, Numbers, Outcome, Part, Parts, Slot};
use crate::embed::VmRequest;
use crate::meta::Field;
use crate::{Error, Kind, Object, Peek, Result, Type, Value};
use alloc::string::String;
use core::any::{Any, TypeId};
use core::cell::RefMut;
use core::ops::Range;
use core::ptr::NonNull;

/// A value that was read from the host. Every payload is one word, so that it returns in registers.
pub(crate) enum Got<'a> {
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    Bool(u64),
    Nil,
    Held(Hold<'a>),
    /// There is no such item or key.
    Missing,
    Failed(Error),
}

impl<'a> Got<'a> {
    #[inline(always)]
    pub(crate) fn scalar(&self) -> Option<Peek<'static>> {
        Some(match *self {
            Self::Int(value) => Peek::Int(value),
            Self::Float(bits) => Peek::Float(f64::from_bits(bits)),
            Self::Bool(value) => Peek::Bool(value != 0),
            Self::Nil => Peek::Nil,
            _ => return None,
        })
    }

    #[inline]
    pub(crate) fn into_node(self, frame: &'a Frame) -> Result<Option<Node<'a>>> {
        match self {
            Self::Held(hold) => Ok(Some(Node::held(hold))),
            Self::Failed(error) => Err(error),
            _ => Ok(self.scalar().map(|peek| Node::scalar(frame, peek))),
        }
    }
}

pub(crate) type Visit<'v, 'a> = &'v mut dyn FnMut(Parts<'_, 'a>) -> Result<()>;

/// Its one implementation is that of [`HostSide`](super::HostSide).
///
/// With `keep`, a scalar that is read is held as the host's own value, so that it can go back
/// unchanged. A method that takes a [`Visit`] counts its parts towards the limits.
pub(crate) trait Bridge {
    fn attachment(&self) -> Option<&dyn Any>;
    fn lend<'a>(&self, frame: &'a Frame, wanted: TypeId) -> Result<Option<RefMut<'a, dyn Any>>>;
    fn lend_scoped(&self, frame: &Frame, request: VmRequest<'_>) -> Result<()>;

    fn passes_as(&self, value: &Node<'_>, kind: Kind) -> bool;
    fn identity(&self, value: &Node<'_>) -> Option<usize>;
    fn coerce(&self, value: &Node<'_>, to: &Type) -> Result<Option<Value>>;
    fn to_value(&self, value: &Node<'_>) -> Result<Option<Value>>;
    fn to_native(&self, value: &Node<'_>, place: &mut dyn Any) -> Result<()>;
    fn hold_native<'a>(&self, frame: &'a Frame, place: &mut dyn Any) -> Got<'a>;
    /// Asks the host to take over a value in its own way.
    fn hold_value<'a>(&self, frame: &'a Frame, value: &Value) -> Got<'a>;

    /// Makes the host's value.
    fn hold<'a>(&self, frame: &'a Frame, part: Part<'_>) -> Result<Node<'a>>;
    /// Makes the host's value, as the result of the call.
    fn finish(&self, frame: &Frame, part: Part<'_>) -> Outcome;
    // These are `finish` for the commonest parts. They also work while the VM is lent.
    fn finish_str(&self, frame: &Frame, text: &str) -> Outcome;
    fn finish_string(&self, frame: &Frame, text: String) -> Outcome;
    fn finish_object(&self, frame: &Frame, object: Object) -> Outcome;
    fn finish_node(&self, node: Node<'_>) -> Outcome;
    fn hold_plain<'a>(&self, frame: &'a Frame, value: Value) -> Hold<'a>;

    /// # Safety
    ///
    /// The slot must be of this host.
    unsafe fn hold_clone<'a>(&self, frame: &'a Frame, slot: &Slot<'_>) -> Result<Hold<'a>>;

    /// # Safety
    ///
    /// The value must be of this host's frame, with no hold left.
    unsafe fn free(&self, held: NonNull<Header>);

    fn list_len(&self, list: &Node<'_>) -> Result<usize>;
    /// The length, unless the list has other entries too.
    fn whole_len(&self, list: &Node<'_>) -> Result<Option<usize>>;
    fn list_get<'a>(&self, list: &Node<'a>, index: usize, keep: bool) -> Got<'a>;
    /// Like `list_get`, with less work. An item that is no number or truth value is missing too.
    fn list_scalar(&self, list: &Node<'_>, index: usize) -> Got<'static>;
    /// It and `list_insert` tell whether the index was within the list.
    fn list_set(&self, list: &Node<'_>, index: usize, item: Part<'_>) -> Result<bool>;
    fn list_set_plain(&self, list: &Node<'_>, index: usize, item: &Peek<'_>) -> Result<bool>;
    /// With no index, it inserts at the end.
    fn list_insert(&self, list: &Node<'_>, index: Option<usize>, item: Part<'_>) -> Result<bool>;
    fn list_remove<'a>(&self, list: &Node<'a>, index: usize) -> Got<'a>;
    /// Fills the vector up to `len`, as far as the items are plainly its numbers.
    fn fill(&self, list: &Node<'_>, len: usize, numbers: Numbers<'_>) -> Result<()>;
    /// Like `fill`, for a whole list within the limits, and tells whether it got to the end.
    fn fill_whole(&self, list: &Node<'_>, numbers: Numbers<'_>) -> Result<bool>;
    /// Peeks at items until `visit` returns `false`. The VM is busy meanwhile.
    fn peek_each(
        &self,
        list: &Node<'_>,
        range: Range<usize>,
        visit: &mut dyn FnMut(&Peek<'_>) -> bool,
    ) -> Result<()>;
    /// Lends the first `len` items, and keeps them all for the rest of the call.
    fn keep_each<'a>(
        &self,
        list: &Node<'a>,
        len: usize,
        visit: &mut dyn FnMut(&Slot<'a>, Parts<'_, 'a>) -> Result<()>,
    ) -> Result<()>;
    /// Lends the items, and tells whether there are just `len` of them and no other entries.
    fn with_items<'a>(&self, list: &Node<'a>, len: usize, visit: Visit<'_, 'a>) -> Result<bool>;
    /// Like `with_items`, with less work. It also gives `false` if an item is no scalar.
    fn with_scalars<'a>(&self, list: &Node<'a>, len: usize, visit: Visit<'_, 'a>) -> Result<bool>;

    fn map_len(&self, map: &Node<'_>, most: Option<usize>) -> Result<usize>;
    fn map_get<'a>(&self, map: &Node<'a>, key: Part<'_>, keep: bool) -> Got<'a>;
    fn map_insert(&self, map: &Node<'_>, key: Part<'_>, value: Part<'_>) -> Result<()>;
    fn map_remove<'a>(&self, map: &Node<'a>, key: Part<'_>) -> Got<'a>;
    /// Lends each key with its value, after the count of entries. A copy counts towards the limits.
    fn each_entry<'a>(
        &self,
        map: &Node<'a>,
        is_copy: bool,
        visit: &mut dyn FnMut(usize, Parts<'_, 'a>) -> Result<()>,
    ) -> Result<()>;
    /// Lends the fields' values, and tells whether the map has no other key.
    fn with_fields<'a>(
        &self,
        map: &Node<'a>,
        fields: &'static [Field],
        visit: Visit<'_, 'a>,
    ) -> Result<bool>;

    /// Like `call`, with plain arguments and one result, which is how a loop calls.
    fn call_briefly<'a>(&self, function: &Node<'a>, args: &[Peek<'_>], keep: bool) -> Got<'a>;
    /// With a count of `results`, it gives them as a list.
    fn call<'a>(
        &self,
        function: &Node<'a>,
        args: Items<'_>,
        results: Option<usize>,
        keep: bool,
    ) -> Got<'a>;
}
