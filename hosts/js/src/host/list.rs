//! Arrays and typed arrays, used in place. Any step may run a getter, a setter or a trap.

use crate::call::Vm;
use crate::state::Intrinsic;
use crate::sys::{Arg, Attempt, Element, Js};
use crate::value::{Shape, Val};
use primop::{Error, ErrorKind, Peek, Result};
use std::ops::Range;

#[derive(Clone, Copy)]
pub(crate) struct List<'v, 'a> {
    vm: Vm<'a>,
    value: &'v Js<'a>,
    shape: Shape,
}

impl<'v, 'a> List<'v, 'a> {
    #[inline(always)]
    pub(crate) fn of(vm: Vm<'a>, value: &'v Val<'a>) -> Result<Self> {
        match value {
            Val::Held(value, shape) => Ok(Self { vm, value, shape: *shape }),
            Val::Bytes(it) => Ok(Self { vm, value: it.js(), shape: Shape::Typed(Element::Byte) }),
            _ => Err(Error::new(ErrorKind::Unsupported, "this value has no items")),
        }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> Result<usize> {
        self.vm.step(|| self.value.length())
    }

    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> Result<Val<'a>> {
        Ok(self.vm.read(self.vm.step(|| self.value.item(index))?))
    }

    #[inline(always)]
    pub(crate) fn each(
        self,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        self.vm.step(|| {
            // An index past the end may still give an item, from a prototype or a trap.
            for index in range.start..range.end.min(self.value.length()?) {
                let item = self.value.item(index)?;
                let wants_more = if let Some(int) = item.arg().as_int() {
                    visit(Peek::Int(int.into()))
                } else if let Some(float) = item.arg().as_float() {
                    visit(Peek::Float(float))
                } else {
                    !self.is_past_end(&item, index)? && visit(self.vm.read(item).peek())
                };
                if !wants_more {
                    break;
                }
            }
            Ok(())
        })
    }

    /// Only `undefined` can mean the end, which a getter may have moved.
    #[inline]
    fn is_past_end(self, item: &Js<'a>, index: usize) -> Attempt<bool> {
        Ok(item.is_undefined() && index >= self.value.length()?)
    }

    #[inline]
    pub(crate) fn set(self, index: usize, item: Val<'a>) -> Result<()> {
        let item = match self.shape {
            Shape::Typed(element) => self.fitted(element, &item)?,
            _ => item.into_js(self.vm.realm),
        };
        self.vm.step(|| self.value.set_item(index, item))
    }

    /// JavaScript would wrap, cut or parse an item that a typed array cannot hold.
    fn fitted(self, element: Element, item: &Val<'a>) -> Result<Js<'a>> {
        let realm = self.vm.realm;
        let (is_big, is_signed, bits) = match (element, item.peek()) {
            (Element::Float, Peek::Float(value)) => return Ok(realm.float(value)),
            (Element::Float, Peek::Int(value)) if value as f64 as i128 == value.into() => {
                return Ok(realm.int(value));
            }
            (Element::Float, _) => return Err(misfit("numbers")),
            (Element::Byte, _) => (false, false, 8),
            (Element::Int { is_big, is_signed, bits }, _) => (is_big, is_signed, bits),
        };
        let least = if is_signed { -1_i128 << (bits - 1) } else { 0 };
        let most = least + (1 << bits) - 1;
        let int = match item.peek() {
            Peek::Int(value) => Some(value),
            Peek::Float(value) if value.fract() == 0.0 && value.abs() < 2_f64.powi(53) => {
                Some(value as i64)
            }
            _ => None,
        };
        match int.filter(|&int| (least..=most).contains(&int.into())) {
            Some(int) if is_big => self.vm.check(realm.big_int(int)),
            Some(int) => Ok(realm.int(int)),
            None => Err(misfit(&format!("integers from {least} to {most}"))),
        }
    }

    pub(crate) fn insert(self, index: usize, item: Val<'a>) -> Result<()> {
        self.check_resizable()?;
        if self.shape == Shape::Array && index == self.len()? {
            return self.set(index, item);
        }
        self.vm.step(|| self.splice(index, Some(&item)))
    }

    pub(crate) fn remove(self, index: usize) -> Result<Val<'a>> {
        self.check_resizable()?;
        let Vm { realm, state } = self.vm;
        if index + 1 == self.len()? {
            let pop = || state.intrinsic(realm, Intrinsic::Pop)?.call(self.value.arg(), &[]);
            return Ok(self.vm.read(self.vm.step(pop)?));
        }
        let item = self.get(index)?;
        self.vm.step(|| self.splice(index, None)).map(|()| item)
    }

    fn check_resizable(self) -> Result<()> {
        match self.shape {
            Shape::Typed(_) => Err(Error::new(ErrorKind::Type, "a typed array has a fixed length")),
            _ => Ok(()),
        }
    }

    fn splice(self, index: usize, new: Option<&Val<'a>>) -> Attempt<()> {
        let Vm { realm, state } = self.vm;
        let splice = state.intrinsic(realm, Intrinsic::Splice)?;
        let [index, none, one] = [index as i64, 0, 1].map(Arg::int);
        match new {
            Some(new) => splice.call(self.value.arg(), &[index, none, new.arg()]).map(drop),
            None => splice.call(self.value.arg(), &[index, one]).map(drop),
        }
    }
}

#[cold]
fn misfit(holds: &str) -> Error {
    Error::value(format_args!("this typed array holds only {holds}"))
}
