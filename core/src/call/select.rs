//! Ranks overloads by how well a call fits each, and words the error if none takes it.

use super::overloads::Overloads;
use crate::error::ArgCounts;
use crate::fit::{Cost, Fit};
use crate::meta::Signature;
use crate::registry::suggest::{excerpt, hint};
use crate::{Entry, Error, ErrorKind, Result, Type};
use alloc::borrow::ToOwned;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Write;

/// The arguments of a call, as values or as a compiler's types.
pub(super) trait Arguments {
    /// Counts the positional arguments, which come first, and the keyword ones.
    fn counts(&self) -> (usize, usize);
    fn keyword_name(&self, keyword: usize) -> &str;
    fn fit(&self, index: usize, ty: &Type) -> Option<Fit>;
    /// Whether the argument is a nil that can stand for a default.
    fn is_absent_nil(&self, index: usize) -> bool;
    fn type_name(&self, index: usize) -> String;
}

/// Why an overload does not take a call. It is small, since most misses are never reported.
#[derive(Clone, Copy)]
pub(super) enum Miss {
    Count,
    UnknownKeyword(usize),
    Repeated(usize),
    Missing(usize),
    Type { argument: usize, param: usize },
}

/// Binds the arguments to a signature and adds up how well they fit.
pub(super) fn cost(signature: &Signature, args: &impl Arguments) -> Result<Cost, Miss> {
    let (count, keywords) = args.counts();
    let is_too_few = keywords == 0 && count < signature.min_args();
    if is_too_few || signature.max_args().is_some_and(|most| count > most) {
        return Err(Miss::Count);
    }
    let by_position = count.min(signature.positional().len());
    let is_keyword = |name, before| {
        (0..before).any(|k| signature.rules().is_same_name(args.keyword_name(k), name))
    };
    let bind = |keyword| {
        let name = args.keyword_name(keyword);
        let (param, _) = signature.keyword(name).ok_or(Miss::UnknownKeyword(keyword))?;
        let is_repeated = param < by_position || is_keyword(name, keyword);
        if is_repeated { Err(Miss::Repeated(param)) } else { Ok(param) }
    };
    (0..keywords).try_for_each(|keyword| bind(keyword).map(drop))?;
    for (index, param) in signature.params().iter().enumerate().skip(by_position) {
        if param.is_required() && !is_keyword(param.name(), keywords) {
            return Err(Miss::Missing(index));
        }
    }
    let mut cost = Cost::default();
    for argument in 0..count + keywords {
        let param = argument.checked_sub(count).map_or(Ok(argument.min(by_position)), bind)?;
        let own = &signature.params()[param];
        let is_left_out = || own.has_default() && args.is_absent_nil(argument);
        let fit = args.fit(argument, &own.ty()).or_else(|| is_left_out().then_some(Fit::Coerced));
        cost.add(fit.ok_or(Miss::Type { argument, param })?);
    }
    Ok(cost)
}

impl Overloads {
    /// The index of the overload that fits best. Of equals, a function beats a member of the same name.
    /// Those that have `refused` the arguments are left out.
    pub(super) fn select(&self, args: &impl Arguments, refused: &[usize]) -> Result<Option<usize>> {
        let mut best = None;
        let mut is_tied = false;
        for (index, entry) in
            self.entries().iter().enumerate().filter(|it| !refused.contains(&it.0))
        {
            let Ok(cost) = cost(entry.signature(), args) else { continue };
            let rank = (cost, entry.owner().is_some());
            match best {
                Some((least, first)) if least <= rank => {
                    is_tied |= least == rank && !differ_in_natives(&self.entries()[first], entry);
                }
                _ => (best, is_tied) = (Some((rank, index)), false),
            }
        }
        match best {
            Some((_, index)) if !is_tied => Ok(Some(index)),
            Some(_) => Err(self
                .raise(self.refusal(ErrorKind::Type, "more than one overload fits", args), None)),
            None => Ok(None),
        }
    }

    #[cold]
    pub(super) fn explain_misses(&self, args: &impl Arguments) -> Error {
        let miss = |entry| Some((entry, cost(Entry::signature(entry), args).err()?));
        let mut misses: Vec<_> = self.entries().iter().filter_map(miss).collect();
        let is_type = |(_, miss): &(_, Miss)| matches!(miss, Miss::Type { .. });
        let kind = if misses.iter().any(is_type) { ErrorKind::Type } else { ErrorKind::Arity };
        if kind == ErrorKind::Type {
            misses.retain(is_type);
        }
        let (error, entry) = match misses[..] {
            [(entry, miss)] => {
                (describe(entry, miss, args).with_note(&self.candidates()), Some(entry))
            }
            _ => (self.no_overload(kind, &misses, args), None),
        };
        let is_count = misses.iter().all(|(_, miss)| matches!(miss, Miss::Count));
        let counts = is_count.then(|| ArgCounts::new(args.counts().0, self.entries()));
        self.raise(error.with_counts(counts), entry)
    }

    /// The error for overloads that fit, but whose conversions have all `refused` a native value.
    #[cold]
    pub(super) fn explain_refusals(
        &self,
        args: &impl Arguments,
        refused: &[usize],
        last: &Error,
    ) -> Error {
        let mut misses = Vec::new();
        if let Some(argument) = last.position().map(|it| it - 1).filter(|it| *it < args.counts().0)
        {
            for entry in refused.iter().map(|index| &self.entries()[*index]) {
                let param = argument.min(entry.signature().positional().len());
                misses.push((entry, Miss::Type { argument, param }));
            }
        }
        self.raise(self.no_overload(ErrorKind::Type, &misses, args), None)
    }

    /// Blames the argument at which the overloads that got furthest gave up.
    fn no_overload(
        &self,
        kind: ErrorKind,
        misses: &[(&Entry, Miss)],
        args: &impl Arguments,
    ) -> Error {
        let mut error = self.refusal(kind, "no overload takes", args).fitting_no_overload();
        let mut furthest = 0;
        for (_, miss) in misses {
            if let Miss::Type { argument, .. } = *miss {
                furthest = furthest.max(argument);
            }
        }
        for &(entry, miss) in misses {
            match miss {
                Miss::Type { argument, param } if argument == furthest => {
                    let position = (argument < args.counts().0).then_some(argument + 1);
                    let param = &entry.signature().params()[param];
                    error = error.also_expecting(position, param, args.type_name(argument));
                }
                _ => {}
            }
        }
        error
    }

    #[cold]
    fn refusal(&self, kind: ErrorKind, verdict: &str, args: &impl Arguments) -> Error {
        const SHOWN: usize = 16;
        let (count, keywords) = args.counts();
        let show = |index: usize| match index.checked_sub(count) {
            _ if index == SHOWN => "...".to_owned(),
            Some(k) => format!("{}: {}", excerpt(args.keyword_name(k)), args.type_name(index)),
            None => args.type_name(index),
        };
        let types: Vec<_> = (0..count + keywords).take(SHOWN + 1).map(show).collect();
        let detail = format!("{verdict} ({}){}", types.join(", "), self.candidates());
        Error::new(kind, detail)
    }

    fn candidates(&self) -> String {
        let mut list = String::new();
        if self.entries().len() > 1 {
            list.push_str("; the candidates are:");
            self.entries().iter().for_each(|entry| _ = write!(list, "\n  {entry}"));
        }
        list
    }
}

/// Whether only their conversions may be able to tell two overloads apart.
fn differ_in_natives(a: &Entry, b: &Entry) -> bool {
    let natives = |entry: &Entry| -> Vec<_> {
        let types = entry.signature().params().iter().map(|param| param.ty());
        types.map(|ty| ty.native().map(|_| ty)).collect()
    };
    natives(a).into_iter().zip(natives(b)).any(|(a, b)| a != b)
}

fn describe(entry: &Entry, miss: Miss, args: &impl Arguments) -> Error {
    let signature = entry.signature();
    let params = signature.params();
    let arity = |detail: core::fmt::Arguments<'_>| Error::predicate(ErrorKind::Arity, detail);
    match miss {
        Miss::Count => {
            let (fewest, given) = (signature.min_args(), args.counts().0);
            let (wanted, last) = match signature.max_args() {
                Some(most) if most == fewest => (format!("{most}"), most),
                Some(most) => (format!("{fewest} to {most}"), 0),
                None => (format!("at least {fewest}"), fewest),
            };
            let plural = if last == 1 { "" } else { "s" };
            Error::new(ErrorKind::Arity, format!("takes {wanted} argument{plural}, not {given}"))
        }
        Miss::UnknownKeyword(keyword) => {
            let name = args.keyword_name(keyword);
            let hint = hint(name, params.iter().filter(|p| !p.is_rest()).map(|p| p.name()));
            Error::new(ErrorKind::Arity, format!("takes no keyword `{}`{hint}", excerpt(name)))
        }
        Miss::Repeated(param) => {
            arity(format_args!("is given twice")).at_param(param, &params[param])
        }
        Miss::Missing(param) => arity(format_args!("is missing")).at_param(param, &params[param]),
        Miss::Type { argument, param } => {
            let error = Error::mismatch(
                params[param].ty().evaluated(),
                &args.type_name(argument),
                entry.rules(),
            );
            let index = if params[param].is_rest() { argument } else { param };
            error.at_param(index, &params[param])
        }
    }
}
