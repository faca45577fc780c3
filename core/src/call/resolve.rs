use super::Builtin;
use super::select::{Arguments, cost};
use crate::fit::{Fit, Shape};
use crate::meta::Param;
use crate::{Dialect, Entry, Error, ErrorKind, Kind, Result, Type, ValueView};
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

/// An overload that may run, with the type of its result.
pub(super) type Candidate<'a> = (&'a Entry, Type);

impl<'a> Resolution<'a> {
    /// There must be a candidate.
    pub(super) fn of(candidates: &[Candidate<'a>]) -> Self {
        let (first, returns) = candidates[0];
        Self {
            entry: (candidates.len() == 1).then_some(first),
            returns: if candidates.iter().all(|it| it.1 == returns) { returns } else { Type::Any },
            is_pure: candidates.iter().all(|it| it.0.is_pure()),
        }
    }

    /// The overload that will run, unless that depends on types that are not known yet.
    pub fn entry(&self) -> Option<&'a Entry> {
        self.entry
    }

    /// The type of the result, as the builtin's `returns` option computes it if it has one. It is
    /// [`Type::Any`] if the possible overloads disagree.
    pub fn returns(&self) -> Type {
        self.returns
    }

    /// Whether every overload that may run is pure.
    pub fn is_pure(&self) -> bool {
        self.is_pure
    }
}

struct Types<'a, 'v> {
    types: Vec<Type>,
    shapes: Vec<Vec<Shape>>,
    keywords: &'a [(&'a str, Type)],
    /// The values of the first arguments, where they are known. They are judged as in a call.
    constants: &'a [Option<ValueView<'v>>],
    rules: &'static Dialect,
}

impl<'v> Types<'_, 'v> {
    fn constant(&self, index: usize) -> Option<&ValueView<'v>> {
        self.constants.get(index)?.as_ref()
    }

    /// Whether all the values that an argument may have fit each parameter alike.
    fn is_known(&self, index: usize) -> bool {
        match self.constant(index) {
            Some(constant) => constant.kind() != Kind::Opaque,
            None => matches!(self.shapes[index][..], [one] if !one.is_unknown_object()),
        }
    }

    /// The error for an argument that fits its parameter's type, but never converts.
    fn refusal(&self, entry: &Entry) -> Option<Error> {
        let signature = entry.signature();
        (0..self.types.len()).filter(|it| self.constant(*it).is_none()).find_map(|argument| {
            let index = match argument.checked_sub(self.counts().0) {
                Some(keyword) => signature.keyword(self.keyword_name(keyword))?.0,
                None => argument.min(signature.positional().len()),
            };
            let param = &signature.params()[index];
            let shapes = self.shapes[argument].iter();
            if shapes.copied().any(|shape| self.may_pass(shape, param)) {
                return None;
            }
            let found = self.type_name(argument);
            let error = Error::predicate(ErrorKind::Type, format_args!("cannot be {found}"));
            Some(error.at_param(if param.is_rest() { argument } else { index }, param))
        })
    }

    fn may_pass(&self, shape: Shape, param: &Param) -> bool {
        let is_left_out = param.has_default() && !self.rules.has_strict_nil();
        let takes_nil = is_left_out || matches!(param.ty(), Type::Optional(_));
        let is_refused = !shape.is_unknown_object() && param.refuses(shape.kind(), shape.class());
        (shape.kind() == Kind::Nil && takes_nil)
            || (self.fit_shape(shape, &param.ty()).is_some() && !is_refused)
    }

    fn fit_shape(&self, shape: Shape, ty: &Type) -> Option<Fit> {
        let mut wanted = Vec::new();
        if shape.is_unknown_object() {
            Shape::of_type(ty, &mut wanted);
        }
        let may_be_wanted = wanted.iter().any(|wanted| wanted.kind() == Kind::Object);
        shape.fit(ty, self.rules).or(may_be_wanted.then_some(Fit::Any))
    }
}

impl Arguments for Types<'_, '_> {
    fn counts(&self) -> (usize, usize) {
        (self.types.len() - self.keywords.len(), self.keywords.len())
    }

    fn keyword_name(&self, keyword: usize) -> &str {
        self.keywords[keyword].0
    }

    fn fit(&self, index: usize, ty: &Type) -> Option<Fit> {
        if let Some(constant) = self.constant(index) {
            return constant.fit(ty);
        }
        self.shapes[index].iter().filter_map(|shape| self.fit_shape(*shape, ty)).min()
    }

    fn is_absent_nil(&self, index: usize) -> bool {
        if let Some(constant) = self.constant(index) {
            return constant.kind() == Kind::Nil
                && constant.scope().frame().coercions().nil_is_absent();
        }
        !self.rules.has_strict_nil() && self.shapes[index].contains(&Shape::of_kind(Kind::Nil))
    }

    fn type_name(&self, index: usize) -> String {
        match self.constant(index) {
            Some(constant) => constant.type_name().into(),
            None => self.types[index].display_in(self.rules).to_string(),
        }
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
        self.candidates(args, keywords, &[]).map(|all| Resolution::of(&all))
    }

    /// The overloads that may run. It is an error if there is none.
    pub(super) fn candidates(
        &self,
        args: &[Type],
        keywords: &[(&str, Type)],
        constants: &[Option<ValueView<'_>>],
    ) -> Result<Vec<Candidate<'_>>> {
        let (all, count) = (self.overloads(), args.len());
        let given = args.iter().chain(keywords.iter().map(|(_, ty)| ty));
        let types: Vec<_> = given.map(|ty| ty.evaluated()).collect();
        let mut shapes = vec![Vec::new(); types.len()];
        types.iter().zip(&mut shapes).for_each(|(ty, shapes)| Shape::of_type(ty, shapes));
        let args = Types { types, shapes, keywords, constants, rules: all.rules() };
        let possible: Vec<_> = if (0..args.types.len()).all(|index| args.is_known(index)) {
            all.select(&args, &[])?.iter().map(|best| &self.entries()[*best]).collect()
        } else {
            self.entries().iter().filter(|entry| cost(entry.signature(), &args).is_ok()).collect()
        };
        let (mut candidates, mut refusal) = (Vec::new(), None);
        for entry in possible {
            match args.refusal(entry).map_or_else(|| entry.returns_for(&args.types[..count]), Err) {
                Ok(returns) => candidates.push((entry, returns)),
                Err(error) => _ = refusal.get_or_insert_with(|| all.raise(error, Some(entry))),
            }
        }
        if candidates.is_empty() {
            return Err(refusal.unwrap_or_else(|| all.explain_misses(&args)));
        }
        Ok(candidates)
    }
}
