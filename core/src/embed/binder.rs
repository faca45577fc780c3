//! Calls whose arguments are not simply the builtin's: there are too many, or a final map.

use super::Args;
use super::keywords::{self, Keywords};
use crate::task::Starting;
use crate::{Builtin, Context, Entry, Error, Host, Result};

/// What becomes of more arguments than any overload takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Extra {
    Refused,
    /// The error names the option of an install that would allow them.
    RefusedByInstall,
    Ignored,
}

pub(super) struct Binder<'a> {
    pub(super) builtin: &'a Builtin,
    /// The most positional arguments of any overload.
    pub(super) most_args: usize,
    pub(super) extra: Extra,
    pub(super) starting: Option<&'a Starting>,
}

impl Binder<'_> {
    #[inline]
    pub(super) fn call<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        match self.extra {
            Extra::Ignored if args.len() > self.most_args => {
                self.run(vm, context, self.kept(args), keywords)
            }
            Extra::RefusedByInstall if args.len() > self.most_args => {
                let hint = "; installing with `ignore_extra_arguments()` would allow more";
                self.run(vm, context, args, keywords).map_err(|error| error.with_hint(hint))
            }
            _ => self.run(vm, context, args, keywords),
        }
    }

    /// One copy of the dispatch code serves all of this module.
    #[inline(never)]
    fn run<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        self.builtin.call_or_start(vm, context, (args, keywords), self.starting)
    }

    /// Calls a builtin whose final argument may hold its `keywords`.
    #[inline]
    pub(super) fn call_with_map<V: Host>(
        &self,
        keywords: &Keywords,
        vm: &mut V::Vm,
        context: &mut Context,
        mut args: &[V],
    ) -> Result<V> {
        if self.extra == Extra::Ignored && args.len() > self.most_args {
            // Keywords come no later than just after the last positional argument.
            args = &args[..=self.most_args];
        }
        let Some((last, before)) = args.split_last().filter(|(it, _)| Keywords::may_be_in(*it))
        else {
            return self.call(vm, context, args, &[]);
        };
        let (last, mut found) = ((before.len(), last), Args::new());
        match V::with_context(vm, context, |vm| keywords.read(self.builtin, vm, last, &mut found)) {
            Ok(true) => self.call(vm, context, before, &found),
            Ok(false) => self.call_with_ordinary_map(vm, context, args, last),
            Err(error) => Err(self.raise(error.at(args.len()))),
        }
    }

    /// If the call fails for having the map, the error says why that was no keywords.
    #[inline(never)]
    fn call_with_ordinary_map<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        last: (usize, &V),
    ) -> Result<V> {
        let misspelling = |vm: &mut V::Vm, context: &mut Context| {
            V::with_context(vm, context, |vm| keywords::misspelling(self.builtin, vm, last))
        };
        if args.len() > self.most_args {
            // A misspelt keyword is never dropped as an extra argument.
            return match misspelling(vm, context) {
                Some(hint) => self.run(vm, context, args, &[]).map_err(|it| it.with_hint(&hint)),
                None => self.call(vm, context, args, &[]),
            };
        }
        self.run(vm, context, args, &[]).map_err(|error| {
            let is_blamed = keywords::blames_last(&error, self.builtin, args.len());
            let hint = is_blamed.then(|| misspelling(vm, context)).flatten();
            error.with_hint(&hint.unwrap_or_default())
        })
    }

    /// Of too many arguments, those that count: as many as the longest overload takes that they
    /// seem to fit.
    fn kept<'v, V: Host>(&self, args: &'v [V]) -> &'v [V] {
        let rank = |entry: &Entry| {
            let own = &args[..entry.signature().max_args().unwrap_or(0)];
            let fits = |(index, arg)| keywords::takes(entry, index, arg);
            (own.iter().enumerate().all(fits), own.len())
        };
        match self.builtin.entries() {
            [_] => &args[..self.most_args],
            entries => &args[..entries.iter().map(rank).max().map_or(0, |(_, count)| count)],
        }
    }

    #[cold]
    fn raise(&self, error: Error) -> Error {
        let entries = self.builtin.entries();
        let only = entries.first().filter(|_| entries.len() == 1);
        error.raised_by(self.builtin.qualified_name(), only, entries[0].rules())
    }
}
