//! Chooses the variant of a union that has no tag.
//!
//! Trying one variant after another would read the inside of a value again at each level of a
//! recursive union, which doubles the cost with each. So where several variants fit a collection's
//! outside, their types are first compared with what it holds, down to the next such union. That
//! nearly always leaves one. Where it does not, the variant is remembered for any outer union's next
//! try.

use super::Reads;
use crate::ValueView;
use crate::fit::Fit;
use crate::meta::{Field, UnionType};
use crate::support::inline_vec::InlineVec;
use crate::{Error, ErrorKind, FromValue, Kind, ListView, MapView, Peek, Result, Step, Type};
use core::cmp::Reverse;
use core::ops::ControlFlow;
use core::ptr;

type Read<'a, T> = fn(ValueView<'a>) -> Result<T>;

/// The indices of some variants, in the order in which they are to be tried.
type Candidates = InlineVec<usize, 8>;

/// Reads a variant that the value fits exactly, if that is quick and may be done again. It goes on
/// to the next variant if the fit is not exact, and breaks with `None` to leave all to
/// [`read_union`].
#[inline]
pub fn read_exact<'a, T: FromValue<'a>>(value: &ValueView<'a>) -> ControlFlow<Option<T>> {
    if !value.is_exactly(&T::TYPE) {
        return ControlFlow::Continue(());
    }
    ControlFlow::Break(match (T::__READS, T::TYPE) {
        (Reads::Copy, _) => T::__copy(&value.peek(), value.scope()),
        (Reads::Borrow, Type::Str | Type::Bytes) => value.get().ok(),
        _ => None,
    })
}

/// Tries the variants from the best fit to the worst, and in the order written among equals.
pub fn read_union<'a, T>(
    value: ValueView<'a>,
    union: &'static UnionType,
    variants: &[Read<'a, T>],
) -> Result<T> {
    let mut read = None;
    choose(&value, union, &mut |index| variants[index](value.clone()).map(|it| read = Some(it)))?;
    read.ok_or_else(|| match Type::Union(union).endless_union() {
        Some(endless) => Error::new(ErrorKind::Type, endless.own_member_fault()),
        None => value.mismatch(Type::Union(union)),
    })
}

/// Calls `read` on variants until one succeeds. It calls nothing if none fits.
fn choose(
    value: &ValueView<'_>,
    union: &'static UnionType,
    read: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<()> {
    let (frame, members) = (value.scope().frame(), union.members());
    let candidates = fitting(value, members);
    if candidates.len() < 2 || !is_collection(value) {
        return try_each(value, &candidates, read).1;
    }
    let key = value.identity().map(|identity| (identity, ptr::from_ref(union).addr()));
    let settled = frame.with_variants(|it| it.settled.as_ref()?.get(&key?).copied()).flatten();
    if let Some(index) = settled {
        return read(index);
    }
    let candidates = narrow(value, members, &candidates);
    frame.with_variants(|it| it.undecided += usize::from(candidates.len() > 1));
    let (index, result) = try_each(value, &candidates, read);
    let is_noted = frame.with_variants(|it| {
        it.undecided = it.undecided.saturating_sub(usize::from(candidates.len() > 1));
        match key.filter(|_| candidates.len() > 1) {
            _ if it.undecided == 0 => it.settled = None,
            Some(key) => return it.settled.get_or_insert_default().insert(key, index).is_none(),
            None => {}
        }
        false
    });
    if is_noted == Some(true) {
        // While the value is kept, its identity stays its own.
        value.clone().into_peek();
    }
    result
}

/// Gives the variant that succeeded, or else the one that got furthest, with its error.
fn try_each(
    value: &ValueView<'_>,
    candidates: &[usize],
    read: &mut dyn FnMut(usize) -> Result<()>,
) -> (usize, Result<()>) {
    let (frame, mut furthest) = (value.scope().frame(), None);
    let before = frame.totals();
    for &index in candidates {
        // Without identities nothing is remembered, and only the limits bound the tries.
        if furthest.is_some() && value.identity().is_some() {
            frame.rewind(before);
        }
        match (read(index), &furthest) {
            (Ok(()), _) => return (index, Ok(())),
            (Err(error), Some((_, best))) if !is_further(&error, best) => {}
            (Err(error), _) => furthest = Some((index, error)),
        }
    }
    furthest.map_or((0, Ok(())), |(index, error)| (index, Err(error)))
}

/// Whether a fault lies in a later item than another, or further inside the same one.
fn is_further(error: &Error, other: &Error) -> bool {
    match error.path().iter().zip(other.path()).find(|(a, b)| a != b) {
        Some((Step::Index(a), Step::Index(b))) => a > b,
        Some(_) => false,
        None => error.path().len() > other.path().len(),
    }
}

fn is_collection(value: &ValueView<'_>) -> bool {
    matches!(value.kind(), Kind::List | Kind::Map)
}

/// The members that the value's outside fits, the best first.
fn fitting(value: &ValueView<'_>, members: &[Type]) -> Candidates {
    let mut fits = InlineVec::<_, 8>::new();
    for (index, member) in members.iter().enumerate() {
        value.fit(member).into_iter().for_each(|fit| fits.push((fit, index)));
    }
    in_order(&mut fits)
}

/// Leaves out the candidates whose types the value cannot have. If that is all of them, they are
/// put in the order of how much of the value each would take, for the best error to come first.
fn narrow(value: &ValueView<'_>, members: &[Type], candidates: &[usize]) -> Candidates {
    let (frame, mut possible, mut refused) =
        (value.scope().frame(), Candidates::new(), InlineVec::<_, 8>::new());
    let before = frame.totals();
    for (nth, &index) in candidates.iter().enumerate() {
        let mut check = Check { passed: 0 };
        // What cannot be checked is left for the conversion to report.
        match check.may_be(value, &members[index]) {
            Ok(false) => refused.push(((Reverse(check.passed), nth), index)),
            _ => possible.push(index),
        }
        frame.rewind(before);
    }
    if possible.is_empty() { in_order(&mut refused) } else { possible }
}

/// The indices by rank. There are few, so this needs none of the code of a real sort.
fn in_order<R: Ord>(ranked: &mut [(R, usize)]) -> Candidates {
    for end in 1..ranked.len() {
        let at = ranked[..end].partition_point(|it| *it < ranked[end]);
        (at..end).rev().for_each(|index| ranked.swap(index, index + 1));
    }
    let mut indices = Candidates::new();
    indices.extend_from(ranked, |(_, index)| *index);
    indices
}

/// Compares a value with a type, and converts nothing.
struct Check {
    /// How many values inside it have passed.
    passed: usize,
}

impl Check {
    /// It is `false` only if a conversion to that type is sure to fail.
    fn may_be(&mut self, value: &ValueView<'_>, ty: &Type) -> Result<bool> {
        let Some(fit) = value.fit(ty) else { return Ok(false) };
        Ok(match (*ty, value.peek()) {
            (Type::Optional(_), Peek::Nil) => true,
            (Type::Optional(inner), _) => self.may_be(value, inner)?,
            (Type::Union(union), _) => self.may_be_any(value, union)?,
            _ if fit == Fit::Coerced || !value.is_in_host() && is_collection(value) => true,
            (Type::Int(range), Peek::Int(int)) => (range.min()..=range.max()).contains(&int),
            (Type::Choice(choice), Peek::Str(text)) => choice.choices().contains(&text),
            (Type::List(item), Peek::List) => self.items(value, None, &|_| item)?,
            (Type::Array(item, len), Peek::List) => self.items(value, Some(len), &|_| item)?,
            (Type::Tuple(all) | Type::Multi(all), Peek::List) => {
                self.items(value, Some(all.len()), &|index| &all[index])?
            }
            (Type::Map(key, item), Peek::Map) => self.entries(value, [key, item])?,
            (Type::Record(record), Peek::Map | Peek::List) => {
                self.fields(value, record.fields())?
            }
            _ => true,
        })
    }

    /// It stops at a union that will make this check for itself, so that no value gets it twice.
    fn may_be_any(&mut self, value: &ValueView<'_>, union: &UnionType) -> Result<bool> {
        let candidates = fitting(value, union.members());
        if candidates.len() > 1 && is_collection(value) && union.tag().is_none() {
            return Ok(true);
        }
        for &index in candidates.iter() {
            if self.may_be(value, &union.members()[index])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn inner(&mut self, value: &ValueView<'_>, ty: &Type) -> Result<bool> {
        let passes = self.may_be(value, ty)?;
        self.passed += usize::from(passes);
        Ok(passes)
    }

    fn items(
        &mut self,
        value: &ValueView<'_>,
        wanted: Option<usize>,
        type_at: &dyn Fn(usize) -> &'static Type,
    ) -> Result<bool> {
        let list = ListView(value.clone());
        let len = list.len()?;
        if wanted.is_some_and(|wanted| wanted != len) {
            return Ok(false);
        }
        value.nest(len, || {
            for index in 0..len {
                let ty = type_at(index);
                if *ty != Type::Any && !self.inner(&list.get(index)?, ty)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    fn entries(&mut self, value: &ValueView<'_>, [key, item]: [&Type; 2]) -> Result<bool> {
        let entries = MapView(value.clone()).entries()?;
        value.nest(entries.len(), || {
            for entry in &entries {
                if !self.inner(&entry.0, key)? || !self.inner(&entry.1, item)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    fn fields(&mut self, value: &ValueView<'_>, fields: &'static [Field]) -> Result<bool> {
        let passes = MapView(value.clone()).unpack(fields, |values| {
            for (index, field) in fields.iter().enumerate() {
                let passes = match values.peek(index) {
                    None | Some(Peek::Nil) if !field.is_required() => true,
                    None => false,
                    Some(_) => self.inner(&values.view(index)?, &field.ty())?,
                };
                if !passes {
                    return Ok(false);
                }
            }
            Ok(true)
        });
        Ok(passes?.unwrap_or(false))
    }
}
