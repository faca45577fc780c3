//! How one overload differs from an earlier one.

use super::Finding;
use super::subtype::{Flow, Typed};
use crate::command::manifest::{Dialect, Overload, Param, Type};

/// An overload, with the dialect that defines the names in it.
#[derive(Clone, Copy)]
pub(super) struct Side<'a>(pub(super) &'a Overload, pub(super) &'a Dialect);

impl<'a> Side<'a> {
    fn positional(self) -> impl Iterator<Item = &'a Param> {
        self.0.params.iter().filter(|param| !param.keyword_only && !param.rest)
    }

    fn rest(self) -> Option<&'a Param> {
        self.0.params.iter().find(|param| param.rest)
    }

    fn keyword(self, name: &str) -> Option<&'a Param> {
        self.0.params.iter().find(|param| param.name == name && !param.rest)
    }

    /// The parameter for each position in turn, without end if there is a rest.
    fn by_position(self) -> impl Iterator<Item = &'a Param> {
        self.positional().chain(self.rest().into_iter().cycle())
    }

    fn fewest(self) -> usize {
        self.positional().filter(|param| param.required).count()
    }

    fn accepts(self, param: &'a Param) -> Typed<'a> {
        Typed(&param.ty, self.1)
    }

    fn returns(self) -> Typed<'a> {
        Typed(&self.0.returns, self.1)
    }
}

pub(super) fn compare(old: Side<'_>, new: Side<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    compare_params(old, new, &mut findings);
    let (Side(was, _), Side(now, _)) = (old, new);
    let mut note = |applies: bool, is_breaking: bool, text: String| {
        findings.extend(applies.then_some(Finding { is_breaking, text }));
    };
    let is_narrower = new.returns().fits(old.returns(), Flow::Result);
    note(!is_narrower, was.returns != Type::Nil, "may return what it did not before".into());
    note(
        is_narrower && !old.returns().fits(new.returns(), Flow::Result),
        false,
        "returns a more exact type".into(),
    );
    // A member can still be called as a function.
    let stays_callable =
        was.kind == "function" && !["constant", "static_getter"].contains(&&*now.kind);
    note(
        was.kind != now.kind,
        !stays_callable,
        format!("was {}, is now {}", with_article(&was.kind), with_article(&now.kind)),
    );
    for effect in now.effects.iter().filter(|effect| !was.effects.contains(effect)) {
        note(true, true, format!("gains the effect `{effect}`, so a sandbox may leave it out"));
    }
    for effect in was.effects.iter().filter(|effect| !now.effects.contains(effect)) {
        note(true, false, format!("loses the effect `{effect}`"));
    }
    let turned = |is_so| if is_so { "is now" } else { "is no longer" };
    note(was.is_async != now.is_async, true, format!("{} async", turned(now.is_async)));
    let in_loops = format!("{} what a loop over the object calls", turned(now.iter));
    note(was.iter != now.iter, was.iter, in_loops);
    let constructs = format!("{} what calling its type runs", turned(now.constructor));
    note(was.constructor != now.constructor, was.constructor, constructs);
    note(was.pure != now.pure, false, format!("{} pure", turned(now.pure)));
    note(was.fallible != now.fallible, false, format!("{} fallible", turned(now.fallible)));
    let advice = now.deprecated.iter().filter(|it| !it.is_empty()).map(|it| format!(": {it}"));
    let deprecation =
        format!("{} deprecated{}", turned(now.deprecated.is_some()), advice.collect::<String>());
    note(was.deprecated != now.deprecated, false, deprecation);
    note(docs(was) != docs(now), false, "has new docs".into());
    findings
}

fn is_lazy(ty: &Type) -> bool {
    if let Type::Optional { of } = ty { is_lazy(of) } else { matches!(ty, Type::Lazy { .. }) }
}

fn with_article(kind: &str) -> String {
    format!("{} {kind}", if kind == "operator" { "an" } else { "a" })
}

fn docs(it: &Overload) -> impl PartialEq {
    let params: Vec<_> =
        it.params.iter().map(|param| &param.doc).filter(|doc| !doc.is_empty()).collect();
    (&it.doc, &it.category, &it.since, params)
}

fn compare_params(old: Side<'_>, new: Side<'_>, findings: &mut Vec<Finding>) {
    let mut note = |is_breaking, text| findings.push(Finding { is_breaking, text });
    // One more than either names, so that a rest meets all that replaces it.
    let reach = old.positional().count().max(new.positional().count()) + 1;
    let mut heirs = new.by_position();
    let mut pairs: Vec<_> = old.by_position().take(reach).map(|was| (was, heirs.next())).collect();
    pairs.extend(
        old.0.params.iter().filter(|it| it.keyword_only).map(|was| (was, new.keyword(&was.name))),
    );
    for &(was, now) in &pairs {
        let name = &was.name;
        let Some(now) = now else {
            let is_keyword =
                !was.keyword_only && new.keyword(name).is_some_and(|it| it.keyword_only);
            let fate = if is_keyword { "must be given by keyword" } else { "is gone" };
            note(true, format!("parameter `{name}` {fate}"));
            continue;
        };
        if !was.rest && (now.rest || now.name != *name) {
            note(
                true,
                format!("parameter `{name}` is now `{}`, which breaks calls by keyword", now.name),
            );
        }
        if !old.accepts(was).fits(new.accepts(now), Flow::Argument) {
            note(true, format!("parameter `{name}` refuses values that it accepted"));
        } else if !new.accepts(now).fits(old.accepts(was), Flow::Argument) || was.ty != now.ty {
            note(
                false,
                format!("parameter `{name}` has a new type, which accepts all that it did"),
            );
        }
        if is_lazy(&was.ty) != is_lazy(&now.ty) {
            let turned = if is_lazy(&now.ty) { "now" } else { "no longer" };
            note(
                true,
                format!("parameter `{name}` is {turned} lazy, which changes when it is evaluated"),
            );
        }
        if was.uses_up != now.uses_up {
            let turned = if now.uses_up { "now" } else { "no longer" };
            note(now.uses_up, format!("{turned} uses `{name}` up"));
        }
        match (was.required, now.required, &was.default, &now.default) {
            (false, true, ..) => note(true, format!("parameter `{}` must now be given", now.name)),
            (true, false, ..) => note(false, format!("parameter `{name}` may now be left out")),
            (.., Some(a), Some(b)) if a != b => {
                note(true, format!("the default of `{name}` was {a}, is now {b}"))
            }
            (.., a, b) if a != b => {
                note(false, format!("the default of `{name}` is found another way"))
            }
            _ => {}
        }
    }
    for now in &new.0.params {
        if !pairs.iter().any(|(_, heir)| heir.is_some_and(|heir| std::ptr::eq(heir, now))) {
            let manner = if now.required { "required" } else { "optional" };
            note(now.required, format!("has the new {manner} parameter `{}`", now.name));
        }
    }
    findings.dedup();
}

/// Whether several overloads between them do all that one did, as when a union is split up.
pub(super) fn is_shared_out(old: Side<'_>, new: &[Side<'_>]) -> bool {
    const MAX_CASES: usize = 1024;
    if old.0.params.iter().any(|param| param.rest || param.keyword_only) {
        return false;
    }
    let takes = |new: &Side<'_>, args: &[Typed<'_>]| {
        let params: Vec<_> = new.by_position().take(args.len()).collect();
        let lacks_keyword = new.0.params.iter().any(|it| it.keyword_only && it.required);
        (new.fewest()..=params.len()).contains(&args.len())
            && !lacks_keyword
            && (&new.0.kind, new.0.is_async, new.0.iter)
                == (&old.0.kind, old.0.is_async, old.0.iter)
            && new.0.effects.iter().all(|effect| old.0.effects.contains(effect))
            && new.returns().fits(old.returns(), Flow::Result)
            && new
                .positional()
                .zip(old.positional())
                .skip(args.len())
                .all(|(a, b)| a.default == b.default)
            && params.iter().zip(old.positional()).all(|(a, b)| {
                a.name == b.name && a.uses_up == b.uses_up && is_lazy(&a.ty) == is_lazy(&b.ty)
            })
            && params
                .iter()
                .zip(args)
                .all(|(param, arg)| arg.fits(new.accepts(param), Flow::Argument))
    };
    let are_taken =
        |cases: &[Vec<Typed<'_>>]| cases.iter().all(|args| new.iter().any(|new| takes(new, args)));
    let mut cases = vec![Vec::new()];
    for param in old.positional() {
        let members = old.accepts(param).members().unwrap_or(vec![old.accepts(param)]);
        if !param.required && !are_taken(&cases) || cases.len() * members.len() > MAX_CASES {
            return false;
        }
        cases = cases
            .iter()
            .flat_map(|args| members.iter().map(move |it| [&args[..], &[*it]].concat()))
            .collect();
    }
    are_taken(&cases)
}

/// Whether a new overload wins calls that an old one answered with another type of result.
pub(super) fn captures(old: Side<'_>, new: Side<'_>) -> bool {
    let count = old.fewest().max(new.fewest());
    let breadth =
        |ty: Typed<'_>| if *ty.0 == Type::Any { 2 } else { u8::from(ty.members().is_some()) };
    let wins = |(was, now)| {
        let (was, now) = (old.accepts(was), new.accepts(now));
        let was_widened = |it: Typed<'_>| {
            it.kind() == Some("int")
                && old.1.int_to_float != "never"
                && Typed(&Type::Float, old.1).fits(was, Flow::Result)
        };
        let members = now.members().unwrap_or(vec![now]);
        members.into_iter().any(|it| {
            was_widened(it) || breadth(now) <= breadth(was) && it.fits(was, Flow::Argument)
        })
    };
    let pairs: Vec<_> = old.by_position().zip(new.by_position()).take(count).collect();
    pairs.len() == count
        && !new.0.params.iter().any(|it| it.keyword_only && it.required)
        && pairs.into_iter().all(wins)
        && (new.0.is_async != old.0.is_async || !new.returns().fits(old.returns(), Flow::Result))
}
