//! Whether every value of one manifest's type is a value of another's.

use crate::command::manifest::{Dialect, Field, Shape, Type};
use std::collections::HashMap;
use std::ptr;

/// A type, with the dialect that defines the names in it.
#[derive(Clone, Copy)]
pub(super) struct Typed<'a>(pub(super) &'a Type, pub(super) &'a Dialect);

/// Which way values cross. An argument may be converted; a result may gain fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Flow {
    Argument,
    Result,
}

/// Past this, types count as different. It keeps a crafted chain of names off the stack.
const MAX_DEPTH: usize = 100;

impl<'a> Typed<'a> {
    pub(super) fn fits(self, wider: Self, flow: Flow) -> bool {
        Comparison { flow, known: HashMap::new(), depth: 0 }.fits(self, wider)
    }

    fn with(self, ty: &'a Type) -> Self {
        Self(ty, self.1)
    }

    fn named(self) -> Option<(&'a str, &'a Shape)> {
        let Type::Named { key } = self.0 else { return None };
        self.1.types.get(key).map(|named| (&*named.name, &named.shape))
    }

    fn shape(self) -> Option<&'a Shape> {
        self.named().map(|(_, shape)| shape)
    }

    /// What it gives, if it is lazy.
    fn deferred(self) -> Option<Self> {
        if let Type::Lazy { of } = self.0 { Some(self.with(of)) } else { None }
    }

    /// The members, if this is a union or an option.
    pub(super) fn members(self) -> Option<Vec<Self>> {
        static NIL: Type = Type::Nil;
        match (self.0, self.shape()) {
            (Type::Optional { of }, _) => Some(vec![self.with(of), self.with(&NIL)]),
            (_, Some(Shape::Union { members, .. })) => {
                Some(members.iter().map(|ty| self.with(ty)).collect())
            }
            _ => None,
        }
    }

    /// The kind of its values, by the name that coercions use.
    pub(super) fn kind(self) -> Option<&'static str> {
        Some(match (self.0, self.shape()) {
            (Type::Nil, _) => "nil",
            (Type::Bool, _) => "bool",
            (Type::Int { .. }, _) => "int",
            (Type::Float, _) => "float",
            (Type::Decimal, _) => "decimal",
            (Type::Char | Type::Str, _) | (_, Some(Shape::Choice { .. })) => "str",
            (Type::Bytes, _) => "bytes",
            (Type::List { .. } | Type::Tuple { .. } | Type::Multi { .. }, _) => "list",
            (Type::Map { .. }, _) | (_, Some(Shape::Record { .. })) => "map",
            (Type::Function { .. }, _) => "function",
            (Type::Native { .. }, _) => "opaque",
            (Type::AnyObject | Type::Iter { .. }, _) | (_, Some(Shape::Object { .. })) => "object",
            _ => return None,
        })
    }
}

struct Comparison {
    flow: Flow,
    /// A pair that is still being compared counts as fitting, which lets recursive types end.
    known: HashMap<(*const Type, *const Type, Flow), bool>,
    depth: usize,
}

impl Comparison {
    fn fits(&mut self, narrow: Typed<'_>, wide: Typed<'_>) -> bool {
        let pair = (ptr::from_ref(narrow.0), ptr::from_ref(wide.0), self.flow);
        if let Some(known) = self.known.get(&pair) {
            return *known;
        }
        self.known.insert(pair, true);
        self.depth += 1;
        let fits = self.depth <= MAX_DEPTH
            && match (narrow.members(), wide.members()) {
                _ if *wide.0 == Type::Any => true,
                (None, _) if wide.deferred().is_some() => {
                    self.fits(narrow.deferred().unwrap_or(narrow), wide.deferred().unwrap_or(wide))
                }
                (Some(members), _) => members.into_iter().all(|member| self.fits(member, wide)),
                (None, Some(members)) => {
                    members.into_iter().any(|member| self.fits(narrow, member))
                }
                (None, None) => {
                    self.fits_as_is(narrow, wide)
                        || self.flow == Flow::Argument && converts(narrow, wide)
                }
            };
        self.depth -= 1;
        self.known.insert(pair, fits);
        fits
    }

    fn fits_as_is(&mut self, narrow: Typed<'_>, wide: Typed<'_>) -> bool {
        let mut fits = |a, b| self.fits(narrow.with(a), wide.with(b));
        match (narrow.0, wide.0) {
            (Type::Named { .. }, _) => self.named_fits(narrow, wide),
            (Type::Int { min, max }, Type::Int { min: least, max: most }) => {
                min.unwrap_or(i64::MIN) >= least.unwrap_or(i64::MIN)
                    && max.unwrap_or(i64::MAX) <= most.unwrap_or(i64::MAX)
            }
            (Type::Char, Type::Str) => true,
            (Type::List { item: a, length }, Type::List { item: b, length: wanted }) => {
                (wanted.is_none() || length == wanted) && fits(a, b)
            }
            (Type::List { item, length }, Type::Tuple { items }) => {
                *length == Some(items.len()) && items.iter().all(|b| fits(item, b))
            }
            (Type::Tuple { items }, Type::List { item, length }) => {
                length.is_none_or(|length| length == items.len())
                    && items.iter().all(|a| fits(a, item))
            }
            (Type::Iter { item: a }, Type::Iter { item: b }) => fits(a, b),
            (Type::Iter { .. }, Type::AnyObject) => true,
            (Type::Function { .. }, Type::Function { .. }) => self.callback_fits(narrow, wide),
            (Type::Tuple { items: a }, Type::Tuple { items: b })
            | (Type::Multi { items: a }, Type::Multi { items: b }) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| fits(a, b))
            }
            (Type::Map { key: a, value: x }, Type::Map { key: b, value: y }) => {
                fits(a, b) && fits(x, y)
            }
            (a, b) => a == b,
        }
    }

    /// Whether a script's function that was written for `narrow` serves as `wide`. A function
    /// without a signature promised nothing, so nothing can be told against it.
    fn callback_fits(&mut self, narrow: Typed<'_>, wide: Typed<'_>) -> bool {
        let (
            Type::Function { params: Some(expected), returns: Some(returned) },
            Type::Function { params: Some(given), returns: Some(wanted) },
        ) = (narrow.0, wide.0)
        else {
            return true;
        };
        let flow = std::mem::replace(&mut self.flow, Flow::Result);
        // Rhai and Python refuse a call with more arguments than the function has parameters.
        let takes = given.len() == expected.len()
            && given.iter().zip(expected).all(|(a, b)| self.fits(wide.with(a), narrow.with(b)));
        self.flow = Flow::Argument;
        // A result of nil is ignored, so until now the function may have returned anything.
        let returned = if **returned == Type::Nil { &Type::Any } else { &**returned };
        let gives = **wanted == Type::Nil || self.fits(narrow.with(returned), wide.with(wanted));
        self.flow = flow;
        takes && gives
    }

    fn named_fits(&mut self, narrow: Typed<'_>, wide: Typed<'_>) -> bool {
        static STR: Type = Type::Str;
        let Some((name, shape)) = narrow.named() else { return false };
        match (shape, wide.0, wide.named()) {
            (Shape::Object { .. }, Type::AnyObject, _) | (Shape::Choice { .. }, Type::Str, _) => {
                true
            }
            (Shape::Object { .. }, _, Some((other, Shape::Object { .. }))) => name == other,
            (Shape::Choice { choices }, _, Some((_, Shape::Choice { choices: allowed }))) => {
                choices.iter().all(|choice| allowed.contains(choice))
            }
            (Shape::Record { fields }, Type::Map { key, value }, _) => {
                self.fits(narrow.with(&STR), wide.with(key))
                    && fields
                        .iter()
                        .all(|field| self.fits(narrow.with(&field.ty), wide.with(value)))
            }
            (Shape::Record { fields }, _, Some((_, Shape::Record { fields: wanted }))) => {
                let is_result = self.flow == Flow::Result;
                let is_known = |field: &Field| wanted.iter().any(|it| it.name == field.name);
                (is_result || fields.iter().all(is_known))
                    && wanted.iter().all(|wanted| {
                        match fields.iter().find(|it| it.name == wanted.name) {
                            // A result has all its fields; an argument may lack those not required.
                            Some(given) => {
                                (is_result || given.required || !wanted.required)
                                    && self.fits(narrow.with(&given.ty), wide.with(&wanted.ty))
                            }
                            None => !is_result && !wanted.required,
                        }
                    })
            }
            _ => false,
        }
    }
}

/// Whether the rules on the wide side convert every such value.
fn converts(narrow: Typed<'_>, wide: Typed<'_>) -> bool {
    let rules = wide.1;
    if let (Type::Int { min, max }, Type::Float) = (narrow.0, wide.0) {
        let is_exact = |end: &Option<i64>| end.is_some_and(|end| end.unsigned_abs() <= 1 << 53);
        return rules.int_to_float == "nearest"
            || rules.int_to_float == "exact" && is_exact(min) && is_exact(max);
    }
    rules.coercions.iter().any(|it| Some(&*it.from) == narrow.kind() && it.to == *wide.0)
}
