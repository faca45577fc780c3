//! How a value fits a type in its call, and its conversion where the fit is not exact.

use super::ValueView;
use crate::convert::wide;
use crate::fit::{self, Fit, Shape};
use crate::frame::Conversion;
use crate::{Error, ErrorKind, Host, Kind, Peek, Result, Type, Value};
use core::any::Any;

impl ValueView<'_> {
    /// Any object is one, but an overload for its class fits better. For a native type, the host
    /// has to be asked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn is_exactly(&self, ty: &Type) -> bool {
        fit::is(self.peek(), ty) && !matches!(ty, Type::AnyObject | Type::Native(_))
    }

    /// How well the value's outside fits a type.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn fit(&self, ty: &Type) -> Option<Fit> {
        if self.is_exactly(ty) { Some(Fit::Exact) } else { self.inexact_fit(ty) }
    }

    fn inexact_fit(&self, ty: &Type) -> Option<Fit> {
        // A registry refuses these, but a conversion may ask for any type.
        if ty.kind().is_none() && ty.endless_union().is_some() {
            return None;
        }
        let (peek, rules, coercions) =
            (self.peek(), self.scope().rules(), self.node.frame().coercions());
        let passes_as = |kind| self.passes_as(kind);
        let shape = Shape::of_value(peek, || self.node.as_own().map(<dyn Any>::type_id));
        fit::fit(shape, ty, rules, coercions.floats_only(), &passes_as)
            .or_else(|| match peek {
                Peek::Float(float) => fit::whole_float(float, ty, rules, coercions),
                _ => None,
            })
            .or_else(|| self.has_hosts_coercion(ty).then_some(Fit::Coerced))
    }

    /// A coercion that fails counts, so that its own error is the one reported.
    fn has_hosts_coercion(&self, ty: &Type) -> bool {
        match ty {
            Type::Optional(inner) | Type::Lazy(inner) => self.has_hosts_coercion(inner),
            Type::Union(union) => union.members().iter().any(|ty| self.has_hosts_coercion(ty)),
            Type::Int(_) if wide::is(self.peek()) => true,
            _ => !matches!(self.hosts_coercion(ty), Ok(None)),
        }
    }

    pub(crate) fn hosts_coercion(&self, ty: &Type) -> Result<Option<Value>> {
        let can_ask = self.node.is_in_host() && !self.node.frame().is_vm_lent();
        if can_ask {
            self.node.bridge().convert(&self.node, Conversion::Type(ty))
        } else {
            Ok(None)
        }
    }

    /// The value as one whose outside is `ty`, which must not be a union.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn coerce(self, ty: &Type) -> Result<Self> {
        if fit::is(self.peek(), ty) { Ok(self) } else { self.convert(ty) }
    }

    /// Makes the value one of the host's own whose outside is `ty`, without moving it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn coerce_in_host(&mut self, ty: &Type) -> Result<()> {
        if self.node.is_in_host() && fit::is(self.peek(), ty) {
            Ok(())
        } else {
            self.convert_in_host(ty)
        }
    }

    #[cold]
    #[inline(never)]
    fn convert_in_host(&mut self, ty: &Type) -> Result<()> {
        *self = self.clone().coerce(ty)?.in_host()?;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn convert(self, ty: &Type) -> Result<Self> {
        let (scope, kind) = (self.scope(), self.kind());
        if ty.kind().is_some_and(|other| fit::may_pass_as(kind, other) && self.passes_as(other)) {
            return Ok(self);
        }
        if matches!(ty, Type::Int(_)) && wide::is(self.peek()) {
            return Ok(self);
        }
        let number = fit::convert_number(self.peek(), ty, scope.rules(), scope.frame().coercions());
        let converted = match (number, scope.rules().coercion(kind, ty)) {
            // A host may round an integer that no float holds, as its own functions do.
            (Some(Err(inexact)), _) if kind == Kind::Int => {
                let Ok(own) = self.clone().in_host() else { return Err(inexact) };
                checked(own.hosts_coercion(ty)?.ok_or(inexact)?, ty, "host")?
            }
            (Some(number), _) => number?,
            (None, Some(coercion)) => checked(coercion.apply(self.clone())?, ty, "dialect")?,
            (None, None) => match self.hosts_coercion(ty) {
                Ok(Some(made)) => checked(made, ty, "host")?,
                Ok(None) => return Err(self.mismatch(*ty)),
                Err(refusal) => wide::from_host(&self, ty).ok_or(refusal)?,
            },
        };
        Ok(Self::new(scope.value(converted).node, self.origin))
    }

    fn passes_as(&self, kind: Kind) -> bool {
        self.node.bridge().passes_as(&self.node, kind)
    }
}

/// A host's list and map methods rely on getting no other kind, so what is made is checked.
fn checked(made: Value, ty: &Type, maker: &str) -> Result<Value> {
    let kind = made.peek().kind();
    if Some(kind) == ty.kind() {
        return Ok(made);
    }
    let (wanted, made) = (ty, kind.name());
    Err(Error::new(ErrorKind::Type, format_args!("the {maker}'s coercion to {wanted} made {made}")))
}
