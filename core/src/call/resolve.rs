use super::Builtin;
use super::select::{Arguments, cost};
use crate::fit::{Fit, Shape};
use crate::{Dialect, Entry, Kind, Result, Type};
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;

/// What a compiler can know about a call from its argument types. See [`Builtin::resolve`].
#[derive(Clone, Copy, Debug)]
pub struct Resolution<'a> {
    entry: Option<&'a Entry>,
    returns: Type,
    is_pure: bool,
}

impl<'a> Resolution<'a> {
    /// The overload that will run, unless that depends on types that are not known yet.
    pub fn entry(&self) -> Option<&'a Entry> {
        self.entry
    }

    /// The type of the result: [`Type::Any`] if the possible overloads disagree.
    pub fn returns(&self) -> Type {
        self.returns
    }

    /// Whether every overload that may run is pure.
    pub fn is_pure(&self) -> bool {
        self.is_pure
    }
}

struct Types<'a> {
    types: Vec<Type>,
    shapes: Vec<Vec<Shape>>,
    keywords: &'a [(&'a str, Type)],
    rules: &'static Dialect,
}

impl Arguments for Types<'_> {
    fn counts(&self) -> (usize, usize) {
        (self.types.len() - self.keywords.len(), self.keywords.len())
    }

    fn keyword_name(&self, keyword: usize) -> &str {
        self.keywords[keyword].0
    }

    fn fit(&self, index: usize, ty: &Type) -> Option<Fit> {
        let fit = |shape: &Shape| {
            let mut wanted = Vec::new();
            if shape.is_unknown_object() {
                Shape::of_type(ty, &mut wanted);
            }
            let may_be_wanted = wanted.iter().any(|wanted| wanted.kind() == Kind::Object);
            shape.fit(ty, self.rules).or(may_be_wanted.then_some(Fit::Any))
        };
        self.shapes[index].iter().filter_map(fit).min()
    }

    fn is_absent_nil(&self, index: usize) -> bool {
        !self.rules.has_strict_nil() && self.shapes[index].contains(&Shape::of_kind(Kind::Nil))
    }

    fn type_name(&self, index: usize) -> String {
        self.types[index].display_in(self.rules).to_string()
    }
}

impl Builtin {
    /// Checks a call from its argument types alone, and tells which overload it would run.
    ///
    /// Pass [`Type::Any`] for an argument whose type is not known. An error means that no values
    /// of these types can succeed. Ranges and the items of collections are checked only when the
    /// call runs.
    ///
    /// Each type is taken at its word. Where a host's value may count as another kind, pass
    /// `Type::Any`: for a number that may be whole on a [floats-only](crate::Host::FLOATS_ONLY)
    /// host, and for a value that [passes as](crate::Host::passes_as) two kinds.
    ///
    /// ```
    /// use primop::{Registry, Type, builtin};
    ///
    /// #[builtin(name = "half")]
    /// fn half_int(n: i64) -> i64 { n / 2 }
    /// #[builtin(name = "half")]
    /// fn half_float(x: f64) -> f64 { x / 2.0 }
    ///
    /// let registry = Registry::collect()?;
    /// let half = registry.lookup("default", "half")?;
    /// assert_eq!(half.resolve(&[Type::Float])?.returns(), Type::Float);
    /// assert_eq!(half.resolve(&[Type::Any])?.returns(), Type::Any);
    /// assert!(half.resolve(&[Type::Str]).is_err());
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub fn resolve(&self, args: &[Type]) -> Result<Resolution<'_>> {
        self.resolve_named(args, &[])
    }

    /// Like [`resolve`](Self::resolve), with keyword arguments.
    pub fn resolve_named(
        &self,
        args: &[Type],
        keywords: &[(&str, Type)],
    ) -> Result<Resolution<'_>> {
        let types: Vec<_> = args.iter().chain(keywords.iter().map(|(_, ty)| ty)).copied().collect();
        let mut shapes = vec![Vec::new(); types.len()];
        types.iter().zip(&mut shapes).for_each(|(ty, shapes)| Shape::of_type(ty, shapes));
        let is_known =
            shapes.iter().all(|all| matches!(all[..], [one] if !one.is_unknown_object()));
        let args = Types { types, shapes, keywords, rules: self.overloads().rules() };
        let possible: Vec<_> = if is_known {
            vec![&self.entries()[self.overloads().select(&args)?]]
        } else {
            self.entries().iter().filter(|entry| cost(entry.signature(), &args).is_ok()).collect()
        };
        let first = *possible.first().ok_or_else(|| self.overloads().explain_misses(&args))?;
        let returns = first.signature().returns();
        let agree = possible.iter().all(|entry| entry.signature().returns() == returns);
        Ok(Resolution {
            entry: (possible.len() == 1).then_some(first),
            returns: if agree { returns } else { Type::Any },
            is_pure: possible.iter().all(|entry| entry.is_pure()),
        })
    }
}
