//! Invents calls from signatures.

use super::harvest::Harvest;
use super::random::Random;
use super::recipe::{Call, Callback, Recipe};
use crate::examples::{Example, fences};
use crate::syntax::Expr;
use primop::meta::{Class, Param};
use primop::{Builtin, Entry, Kind, Limits, Registry, Type};

/// Below this level, values are kept small so that recursive types end.
const BRANCHING_LEVELS: usize = 3;
const MAX_LEVELS: usize = 12;

pub(super) struct Generator<'a> {
    pub(super) random: Random,
    pub(super) registry: &'a Registry,
    pub(super) dialect: &'static str,
    pub(super) harvest: &'a Harvest,
    pub(super) limits: Limits,
}

/// How hostile a value is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mood {
    /// Of the right type, and small.
    Tame,
    /// Of the right type, but extreme.
    Wild,
}

/// The arguments of an overload's doc examples, where they are literals. They get past checks that
/// chance would not, such as for a colour's name or well-formed JSON.
pub(super) fn samples(entry: &Entry) -> Vec<Vec<Option<Recipe>>> {
    let arguments = |line: &str| match Example::parse(line).ok()??.call {
        Expr::Call { name, args, .. } if name == entry.name() || name == entry.qualified_name() => {
            Some(args.iter().map(Recipe::of_literal).collect())
        }
        _ => None,
    };
    fences(entry.doc()).iter().flat_map(|fence| fence.lines()).filter_map(arguments).collect()
}

impl Generator<'_> {
    pub(super) fn call(
        &mut self,
        entry: &Entry,
        samples: &[Vec<Option<Recipe>>],
        mood: Mood,
    ) -> Call {
        let is_wild = mood == Mood::Wild;
        let signature = entry.signature();
        let sample = self.random.pick(samples).filter(|_| self.random.one_in(3));
        let (fewest, most) = (signature.min_args(), signature.max_args());
        let most = most.unwrap_or(signature.params().len() + 3);
        let count = match sample {
            Some(sample) => sample.len(),
            None if is_wild && self.random.one_in(16) => self.random.below(most + 3),
            None => fewest + self.random.below(most - fewest + 1),
        };
        // With every argument extreme, the first check would hide what follows it.
        let tameness = match (mood, sample) {
            (Mood::Tame, _) => 3,
            (_, Some(_)) => 2,
            (_, None) => self.random.of([0, 0, 1, 2]),
        };
        // Some faults need two particular extremes at once, as `i64::MIN / -1` does.
        let is_cornered = tameness == 0 && self.random.one_in(2);
        let mut args = Vec::new();
        for index in 0..count {
            let ty = signature.param_at(index).map_or(Type::Any, Param::ty);
            if is_cornered && let Some(corner) = self.random.corner(ty) {
                args.push(corner);
                continue;
            }
            let mood = if self.random.below(3) < tameness { Mood::Tame } else { Mood::Wild };
            args.push(match sample.and_then(|sample| sample[index].clone()) {
                Some(given) if mood == Mood::Tame => given,
                Some(given) if self.random.one_in(2) => self.mutated(given),
                _ if is_wild && index > 0 && self.random.one_in(10) => {
                    Recipe::Again(self.random.below(index))
                }
                _ => self.value(ty, mood, 0),
            });
        }
        let keywords = self.keywords(entry, &mut args, mood);
        Call { entry: entry.clone(), builtin: self.handle(entry, mood), args, keywords }
    }

    fn keywords(
        &mut self,
        entry: &Entry,
        args: &mut Vec<Recipe>,
        mood: Mood,
    ) -> Vec<(&'static str, Recipe)> {
        let (params, mut keywords) = (entry.signature().params(), Vec::new());
        for param in params.iter().filter(|param| param.is_named()) {
            if param.is_required() || self.random.one_in(2) {
                keywords.push((param.name(), self.value(param.ty(), mood, 0)));
            }
        }
        if mood == Mood::Wild && self.random.one_in(12) {
            let last = args.len().checked_sub(1).and_then(|index| params.get(index));
            match (self.random.below(4), last) {
                (0, _) => drop(keywords.pop()),
                (1, _) => {
                    keywords.push((self.random.pick(params).map_or("", Param::name), Recipe::Nil))
                }
                (2, _) | (_, None) => keywords.push(("no_such_keyword", Recipe::Nil)),
                (_, Some(last)) => keywords.extend(args.pop().map(|arg| (last.name(), arg))),
            }
        }
        keywords
    }

    /// Mostly a name, as a script would use; sometimes the overload alone, as a compiler would.
    fn handle(&mut self, entry: &Entry, mood: Mood) -> Builtin {
        let name = self.random.of([Some(entry.qualified_name()), Some(entry.name()), None]);
        let name = if mood == Mood::Tame { Some(entry.qualified_name()) } else { name };
        name.and_then(|name| self.registry.get(self.dialect, name))
            .cloned()
            .unwrap_or_else(|| entry.into())
    }

    fn mutated(&mut self, given: Recipe) -> Recipe {
        match given {
            Recipe::Str(text) => {
                let (parts, new) = (text.chars().map(String::from).collect(), self.random.text());
                Recipe::Str(self.random.mutate(parts, new).concat())
            }
            Recipe::Bytes(bytes) => {
                let new = self.random.byte();
                Recipe::Bytes(self.random.mutate(bytes, new))
            }
            Recipe::List(items) => {
                let new = self.value(Type::Any, Mood::Wild, 1);
                Recipe::List(self.random.mutate(items, new))
            }
            other => other,
        }
    }

    fn value(&mut self, ty: Type, mood: Mood, level: usize) -> Recipe {
        if level > MAX_LEVELS {
            return Recipe::Nil;
        }
        if mood == Mood::Wild {
            // Rarer inside collections, or no collection would be well-typed.
            let odds = if level == 0 { 12 } else { 40 };
            if self.random.one_in(odds) {
                return self.any(mood, level + 1);
            }
            if let Some(harvested) =
                self.harvest.pick(ty, &mut self.random).filter(|_| self.random.one_in(odds))
            {
                return harvested;
            }
            if let Some(outsized) = self.outsized(ty, level) {
                return outsized;
            }
        }
        self.typed(ty, mood, level)
    }

    fn any(&mut self, mood: Mood, level: usize) -> Recipe {
        match self.random.pick(Kind::ALL) {
            Some(&kind) if kind != Kind::Opaque => self.value(kind.into(), mood, level),
            _ => self.value(Type::INT, mood, level),
        }
    }

    fn typed(&mut self, ty: Type, mood: Mood, level: usize) -> Recipe {
        let is_tame = mood == Mood::Tame;
        let len = if level < BRANCHING_LEVELS { self.random.of([0, 1, 2, 3, 5]) } else { 0 };
        let level = level + 1;
        match ty {
            Type::Nil => Recipe::Nil,
            Type::Bool => Recipe::Bool(self.random.one_in(2)),
            Type::Int(range) if is_tame => Recipe::Int(self.random.tame_int(range)),
            Type::Int(range) => Recipe::Int(self.random.int(range)),
            Type::Float if is_tame => Recipe::Float(self.random.tame_float()),
            Type::Float => Recipe::Float(self.random.float()),
            Type::Decimal if is_tame => Recipe::Decimal(self.random.tame_decimal()),
            Type::Decimal => Recipe::Decimal(self.random.decimal()),
            Type::Char => Recipe::Str(self.random.character().into()),
            Type::Str if is_tame => Recipe::Str(self.random.tame_text()),
            Type::Str => Recipe::Str(self.random.text()),
            Type::Bytes => Recipe::Bytes(self.random.bytes()),
            Type::Choice(it) => {
                Recipe::Str(self.random.pick(it.choices()).copied().unwrap_or("").into())
            }
            Type::List(item) => self.list(std::iter::repeat_n(*item, len), mood, level),
            Type::Array(item, len) => self.list(std::iter::repeat_n(*item, len), mood, level),
            Type::Tuple(items) | Type::Multi(items) => {
                self.list(items.iter().copied(), mood, level)
            }
            Type::Map(key, value) => {
                // Many builtins want string keys although their signatures do not say so.
                let key = if *key == Type::Any && self.random.one_in(2) { Type::Str } else { *key };
                let pair = |_| (self.value(key, mood, level), self.value(*value, mood, level));
                Recipe::Map((0..len).map(pair).collect())
            }
            Type::Record(record) => {
                let fields = record.fields().iter().filter_map(|field| {
                    let is_given = field.is_required() || len > 0 && self.random.one_in(2);
                    is_given.then(|| {
                        (Recipe::Str(field.name().into()), self.value(field.ty(), mood, level))
                    })
                });
                Recipe::Map(fields.collect())
            }
            Type::Optional(_) if self.random.one_in(4) => Recipe::Nil,
            Type::Optional(inner) => self.value(*inner, mood, level),
            Type::Union(union) => match self.random.pick(union.members()) {
                Some(member) => self.value(*member, mood, level),
                None => Recipe::Nil,
            },
            Type::Lazy(inner) if self.random.one_in(2) => self.value(*inner, mood, level),
            Type::Function => Recipe::Function(self.callback(Type::Any, mood, level)),
            Type::Callback(_, result) | Type::Lazy(result) => {
                Recipe::Function(self.callback(*result, mood, level))
            }
            Type::Object(class) => self.object(class, mood, level),
            // A class that no signature names is known only from results.
            Type::AnyObject => match self.random.pick(self.registry.classes(self.dialect)) {
                Some(class) if self.random.one_in(2) => self.object(class, mood, level),
                _ => self.harvest.pick(ty, &mut self.random).unwrap_or(Recipe::Nil),
            },
            _ => self.any(mood, level - 1),
        }
    }

    fn list(&mut self, types: impl Iterator<Item = Type>, mood: Mood, level: usize) -> Recipe {
        let list = Recipe::List(types.map(|ty| self.value(ty, mood, level)).collect());
        if mood == Mood::Wild && self.random.one_in(16) { self.mutated(list) } else { list }
    }

    fn object(&mut self, class: &'static Class, mood: Mood, level: usize) -> Recipe {
        match (class.contents(), self.harvest.pick(Type::Object(class), &mut self.random)) {
            (Some(_), Some(harvested)) if self.random.one_in(4) => harvested,
            (Some(contents), _) => {
                Recipe::Object(class, Box::new(self.typed(contents, mood, level)))
            }
            (None, harvested) => harvested.unwrap_or(Recipe::Nil),
        }
    }

    fn callback(&mut self, returns: Type, mood: Mood, level: usize) -> Callback {
        let ty = match returns {
            Type::Any => self.random.of([Type::Any, Type::Bool, Type::INT, Type::Float, Type::Str]),
            declared => declared,
        };
        let result = Box::new(self.value(ty, mood, level));
        match self.random.below(if mood == Mood::Tame { 3 } else { 8 }) {
            0 => Callback::Echoes,
            3 => Callback::Fails,
            4 => Callback::Empties(result),
            5 => Callback::Grows(result),
            6 => Callback::Reenters,
            _ => Callback::Returns(result),
        }
    }

    /// Now and then, a value at or past a limit.
    fn outsized(&mut self, ty: Type, level: usize) -> Option<Recipe> {
        const OVERFLOWS_THE_STACK: usize = 20_000;
        if level > 1
            || !self.random.one_in(if matches!(ty, Type::Str | Type::Bytes) { 16 } else { 4 })
        {
            return None;
        }
        let past = self.random.below(2);
        let bytes = self.limits.max_bytes().min(1 << 16) + past;
        let depth = self.limits.max_depth().min(OVERFLOWS_THE_STACK) + past;
        let repeated = |part, times| Recipe::Repeated(Box::new(part), times);
        Some(match (ty, self.random.below(16)) {
            (Type::Str, _) => repeated(Recipe::Str(self.random.character().into()), bytes),
            (Type::Bytes, _) => repeated(Recipe::Bytes(vec![self.random.byte()]), bytes),
            (Type::List(item), 0..4) => {
                let items = self.limits.max_items().min(1 << 12) + past;
                repeated(Recipe::List(vec![self.value(*item, Mood::Tame, BRANCHING_LEVELS)]), items)
            }
            (Type::List(_), 4..7) => Recipe::Shared(depth.saturating_sub(2).min(62)),
            (Type::List(_) | Type::Map(..), 7) => Recipe::Deep(ty.kind()?, OVERFLOWS_THE_STACK),
            (Type::List(_) | Type::Map(..), 8..12) => Recipe::Deep(ty.kind()?, depth),
            (Type::List(_) | Type::Map(..), _) => Recipe::Cyclic(ty.kind()?),
            _ => return None,
        })
    }
}
