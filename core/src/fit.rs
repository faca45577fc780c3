//! How well a value fits a type, judged by its outside alone. Calls, compilers and the check for
//! ambiguous overloads all ask here, so they agree.

use crate::frame::CoercionFlags;
use crate::meta::Class;
use crate::{Dialect, Error, ErrorKind, FloatToInt, IntToFloat, Kind, Peek, Result, Type, Value};
use alloc::vec::Vec;
use core::any::TypeId;

/// The least float that is above all integers.
const LIMIT: f64 = -(i64::MIN as f64);

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Exact,
    /// Exactly one of the types that a union or an option allows.
    Member,
    /// An integer as a float, or a host's value as the other kind that it also is.
    Widened,
    Any,
    /// A float as an integer, nil for a default, or a coercion of the dialect's or the host's.
    Coerced,
}

/// How many arguments fit in each way, worst way first. The least cost wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost([usize; 4]);

impl Cost {
    #[inline]
    pub(crate) fn add(&mut self, fit: Fit) {
        if fit != Fit::Exact {
            self.0[Fit::Coerced as usize - fit as usize] += 1;
        }
    }
}

/// The outside of a value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Shape {
    kind: Kind,
    class: Option<&'static Class>,
    /// Which of the VM's own types it has. An opaque value with none may have any.
    own: Option<TypeId>,
}

impl Shape {
    pub(crate) const fn of_kind(kind: Kind) -> Self {
        Self { kind, class: None, own: None }
    }

    #[inline]
    pub(crate) fn of_value(peek: Peek<'_>, own_type: impl FnOnce() -> Option<TypeId>) -> Self {
        let class = if let Peek::Object(object) = peek { Some(object.class()) } else { None };
        let own = if let Peek::Opaque(_) = peek { own_type() } else { None };
        Self { kind: peek.kind(), class, own }
    }

    /// Adds the shapes that the values of a type may have. An object of no class stands for all
    /// classes that nobody names.
    pub(crate) fn of_type(ty: &Type, shapes: &mut Vec<Self>) {
        match ty {
            Type::Any => shapes.extend(Kind::ALL.iter().copied().map(Self::of_kind)),
            Type::Optional(inner) => {
                shapes.push(Self::of_kind(Kind::Nil));
                Self::of_type(inner, shapes);
            }
            Type::Lazy(inner) => {
                shapes.push(Self::of_kind(Kind::Function));
                Self::of_type(inner, shapes);
            }
            Type::Union(union) => union.members().iter().for_each(|ty| Self::of_type(ty, shapes)),
            Type::Object(class) => {
                shapes.push(Self { class: Some(class), ..Self::of_kind(Kind::Object) })
            }
            Type::Native(native) => {
                shapes.push(Self { own: Some(native.rust_type()), ..Self::of_kind(Kind::Opaque) })
            }
            _ => shapes.extend(ty.kind().map(Self::of_kind)),
        }
    }

    pub(crate) fn is_unknown_object(self) -> bool {
        self == Self::of_kind(Kind::Object)
    }

    pub(crate) fn kind(self) -> Kind {
        self.kind
    }

    pub(crate) fn class(self) -> Option<&'static Class> {
        self.class
    }

    pub(crate) fn own(self) -> Option<TypeId> {
        self.own
    }

    fn is(self, ty: &Type) -> bool {
        match ty {
            Type::Object(class) => self.class == Some(class),
            Type::Native(native) if self.own.is_some() => self.own == Some(native.rust_type()),
            _ => ty.kind() == Some(self.kind),
        }
    }

    /// The fit where no host bends the rules.
    pub(crate) fn fit(self, ty: &Type, rules: &Dialect) -> Option<Fit> {
        fit(self, ty, rules, false, &|_| false)
    }
}

/// Whether a value's outside is `ty`. With the type known, this is one comparison.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn is(peek: Peek<'_>, ty: &Type) -> bool {
    match (ty, peek) {
        (Type::Object(class), Peek::Object(object)) => object.class() == *class,
        _ => ty.kind() == Some(peek.kind()),
    }
}

pub(crate) fn fit(
    shape: Shape,
    ty: &Type,
    rules: &Dialect,
    floats_only: bool,
    passes_as: &dyn Fn(Kind) -> bool,
) -> Option<Fit> {
    let member = |ty| Some(fit(shape, ty, rules, floats_only, passes_as)?.max(Fit::Member));
    match (shape.kind, ty) {
        (_, Type::Any) => Some(Fit::Any),
        (Kind::Nil, Type::Optional(_)) | (Kind::Object, Type::AnyObject) => Some(Fit::Member),
        (Kind::Function, Type::Lazy(_)) => Some(Fit::Member),
        (_, Type::Optional(inner) | Type::Lazy(inner)) => member(inner),
        (_, Type::Union(union)) => union.members().iter().filter_map(member).min(),
        _ if shape.is(ty) => Some(Fit::Exact),
        (Kind::Opaque, Type::Native(_)) => None,
        (Kind::Int, Type::Float) if widens(rules, floats_only) => Some(Fit::Widened),
        (Kind::Float, Type::Int(_)) if rules.float_to_int() != FloatToInt::Never => {
            Some(Fit::Coerced)
        }
        _ if ty.kind().is_some_and(|kind| may_pass_as(shape.kind, kind) && passes_as(kind)) => {
            Some(passing_fit(shape.kind, ty))
        }
        _ => rules.coercion(shape.kind, ty).map(|_| Fit::Coerced),
    }
}

/// A value that is both list and map, or both string and bytes, is as much the one as the other.
fn passing_fit(own: Kind, ty: &Type) -> Fit {
    match (own, ty.kind()) {
        (Kind::List, Some(Kind::Map)) | (Kind::Map, Some(Kind::List)) => Fit::Widened,
        (Kind::Str, Some(Kind::Bytes)) | (_, Some(Kind::Opaque)) => Fit::Widened,
        _ => Fit::Coerced,
    }
}

/// Whether a host is asked if a value of one kind [passes as](crate::Host::passes_as) another.
pub(crate) fn may_pass_as(own: Kind, other: Kind) -> bool {
    let is_scalar = matches!(own, Kind::Nil | Kind::Bool | Kind::Int | Kind::Float);
    match other {
        Kind::List | Kind::Map | Kind::Bytes | Kind::Function => !is_scalar,
        _ => other == Kind::Opaque,
    }
}

/// The fit of a float that its host takes for an integer.
#[cold]
pub(crate) fn whole_float(
    float: f64,
    ty: &Type,
    rules: &Dialect,
    coercions: CoercionFlags,
) -> Option<Fit> {
    let int = Shape::of_kind(Kind::Int);
    let is_taken = || int.fit(ty, rules).is_some_and(|fit| fit <= Fit::Member);
    (is_whole(float, rules, coercions) && is_taken()).then_some(Fit::Coerced)
}

/// Whole-number arithmetic on floats alone gives -0.0, as in `0 * -1`. It stays a float where one
/// is taken, to keep its sign, and otherwise passes as the integer 0.
fn is_whole(float: f64, rules: &Dialect, coercions: CoercionFlags) -> bool {
    let takes_whole = coercions.whole_floats() && !rules.sets_float_to_int();
    let is_integer = (-LIMIT..LIMIT).contains(&float) && float as i64 as f64 == float;
    (coercions.floats_only() && float == 0.0) || (takes_whole && is_integer)
}

fn widens(rules: &Dialect, floats_only: bool) -> bool {
    floats_only || rules.int_to_float() != IntToFloat::Never
}

/// The float that equals an integer.
#[inline]
fn exact_float(int: i64) -> Option<f64> {
    let float = int as f64;
    // The greatest integer rounds up to 2^63, which the cast back would hide by saturating.
    (int.unsigned_abs() <= 1 << 53 || (float as i64 == int && int != i64::MAX)).then_some(float)
}

/// Converts between integers and floats. `None` means that the rules have no such conversion.
pub(crate) fn convert_number(
    peek: Peek<'_>,
    ty: &Type,
    rules: &Dialect,
    coercions: CoercionFlags,
) -> Option<Result<Value>> {
    let refuse = |detail: core::fmt::Arguments<'_>| {
        Err(Error::predicate(ErrorKind::Value, detail).expecting(*ty))
    };
    Some(match (peek, ty) {
        (Peek::Int(int), Type::Float) if coercions.widens() => {
            match (exact_float(int), rules.int_to_float()) {
                (Some(_), _) | (None, IntToFloat::Nearest) => Ok(Value::Float(int as f64)),
                _ => refuse(format_args!("is {int}, which no float holds exactly")),
            }
        }
        (Peek::Float(float), Type::Int(_)) if is_whole(float, rules, coercions) => {
            Ok(Value::Int(float as i64))
        }
        (Peek::Float(float), Type::Int(_)) => match rules.float_to_int() {
            FloatToInt::Never => return None,
            _ if !(-LIMIT..LIMIT).contains(&float) => {
                refuse(format_args!("is {}, which no integer holds", Value::Float(float)))
            }
            FloatToInt::Whole if float as i64 as f64 != float => {
                refuse(format_args!("must be a whole number, not {float:?}"))
            }
            _ => Ok(Value::Int(float as i64)),
        },
        _ => return None,
    })
}
