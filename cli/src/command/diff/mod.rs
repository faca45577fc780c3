//! `diff`: what changed between two manifests, and whether scripts would notice.

mod overload;
mod subtype;

use super::console::{Console, Outcome};
use super::manifest::{Dialect, Manifest, Overload, Shape};
use crate::text::{count, printable};
use overload::Side;
use std::collections::{BTreeMap, BTreeSet};
use subtype::{Flow, Typed};

#[derive(PartialEq)]
struct Finding {
    is_breaking: bool,
    text: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Breaking,
    Added,
    Changed,
}

/// The verdict, the dialect and the description of each change.
#[derive(Default)]
struct Changes<'a>(Vec<(Verdict, &'a str, String)>);

pub(super) fn run(old: &Manifest, new: &Manifest, console: &mut Console<'_>) -> Outcome {
    let mut changes = Changes::default();
    let find = |manifest: &Manifest, name| manifest.dialects.iter().position(|it| it.name == name);
    for was in &old.dialects {
        match find(new, &*was.name).map(|index| &new.dialects[index]) {
            Some(now) => {
                changes.rules(was, now);
                changes.types(was, now);
                changes.builtins(was, now);
            }
            None => changes.add(Verdict::Breaking, was, "the dialect is gone".into()),
        }
    }
    for now in new.dialects.iter().filter(|now| find(old, &*now.name).is_none()) {
        changes.add(
            Verdict::Added,
            now,
            format!("the dialect, with {}", count(now.builtins.len(), "overload")),
        );
    }
    changes.0.sort_by_key(|(verdict, ..)| *verdict);

    let mut text = String::new();
    for (verdict, dialect, description) in &changes.0 {
        let label = match verdict {
            Verdict::Breaking => console.out_palette.bad("breaking"),
            Verdict::Added => console.out_palette.name("added   "),
            Verdict::Changed => "changed ".to_owned(),
        };
        text += &format!("{label} {}: {}\n", printable(dialect), printable(description));
    }
    let breaking = changes.0.iter().filter(|(verdict, ..)| *verdict == Verdict::Breaking).count();
    text += &format!("{}, {breaking} breaking\n", count(changes.0.len(), "change"));
    console.verdict(&text, breaking == 0)
}

fn verdict(is_breaking: bool) -> Verdict {
    if is_breaking { Verdict::Breaking } else { Verdict::Changed }
}

/// The overloads under each name and alias, with any owner.
fn by_name(dialect: &Dialect) -> BTreeMap<(Option<&str>, &str), Vec<Side<'_>>> {
    let mut table = BTreeMap::<_, Vec<_>>::new();
    for overload in &dialect.builtins {
        for name in std::iter::once(&overload.name).chain(&overload.aliases) {
            table
                .entry((overload.owner.as_deref(), &**name))
                .or_default()
                .push(Side(overload, dialect));
        }
    }
    table
}

fn label(overload: &Overload, name: &str) -> String {
    let signature = &overload.signature;
    if overload.name == name {
        signature.clone()
    } else {
        format!("{name}, the alias of {signature}")
    }
}

impl<'a> Changes<'a> {
    fn add(&mut self, verdict: Verdict, dialect: &'a Dialect, description: String) {
        self.0.push((verdict, &dialect.name, description));
    }

    fn rules(&mut self, old: &'a Dialect, new: &'a Dialect) {
        for (rule, was, now, laxer) in [
            ("int_to_float", &old.int_to_float, &new.int_to_float, "nearest"),
            ("float_to_int", &old.float_to_int, &new.float_to_int, "truncate"),
        ] {
            if was != now {
                let is_stricter = was != "never" && now != laxer;
                self.add(verdict(is_stricter), old, format!("`{rule}` was {was}, is now {now}"));
            }
        }
        if let (Some(was), Some(now)) = (old.strict_nil, new.strict_nil)
            && was != now
        {
            let stands = if now { "no longer stands" } else { "now stands" };
            self.add(verdict(now), old, format!("nil {stands} for a default"));
        }
        if let (Some(was), Some(now), "never") =
            (old.host_whole_floats, new.host_whole_floats, &*new.float_to_int)
            && was != now
        {
            let pass = if now { "now pass" } else { "no longer pass" };
            self.add(
                verdict(was),
                old,
                format!("whole floats {pass} as integers in hosts such as Lua"),
            );
        }
        if old.ignores_case != new.ignores_case {
            let ignore = if new.ignores_case { "now ignore" } else { "no longer ignore" };
            self.add(verdict(old.ignores_case), old, format!("names {ignore} case"));
        }
        for (from, to, verdict, fate) in
            [(old, new, Verdict::Breaking, " is gone"), (new, old, Verdict::Added, "")]
        {
            for one in &from.coercions {
                if !to.coercions.iter().any(|other| other.from == one.from && other.to == one.to) {
                    let target = Typed(&one.to, from).kind().unwrap_or("a union");
                    self.add(
                        verdict,
                        old,
                        format!("a conversion from {} to {target}{fate}", one.from),
                    );
                }
            }
        }
        for kind in old.error_codes.keys().chain(new.error_codes.keys()).collect::<BTreeSet<_>>() {
            let [was, now] =
                [old, new].map(|it| it.error_codes.get(kind).map_or("none", |code| code));
            if was != now {
                let description = format!("the code of {kind} errors was {was}, is now {now}");
                self.add(verdict(old.error_codes.contains_key(kind)), old, description);
            }
        }
        if (&old.doc, &old.type_names) != (&new.doc, &new.type_names) {
            self.add(Verdict::Changed, old, "the dialect has new docs or type names".into());
        }
    }

    /// Only objects' literals can break here. Other types matter where signatures use them.
    fn types(&mut self, old: &'a Dialect, new: &'a Dialect) {
        for (key, was) in &old.types {
            let now = new.types.get(key);
            let is_breaking = match (&was.shape, now.map(|now| &now.shape)) {
                (
                    Shape::Object { contents: Some(a), .. },
                    Some(Shape::Object { contents: Some(b), .. }),
                ) => {
                    let (a, b) = (Typed(a, old), Typed(b, new));
                    !(a.fits(b, Flow::Argument) && b.fits(a, Flow::Result))
                }
                (shape, _) => matches!(shape, Shape::Object { contents: Some(_), .. }),
            };
            let fate = match now {
                None => "is gone",
                Some(_) if is_breaking => "has other contents",
                Some(now) if now != was => "has a new definition or new docs",
                Some(_) => continue,
            };
            self.add(verdict(is_breaking), old, format!("type {} {fate}", was.name));
        }
        for (_, now) in new.types.iter().filter(|(key, _)| !old.types.contains_key(*key)) {
            self.add(Verdict::Added, new, format!("type {}", now.name));
        }
    }

    fn builtins(&mut self, old: &'a Dialect, new: &'a Dialect) {
        let (before, after) = (by_name(old), by_name(new));
        let mut heirs = BTreeSet::new();
        for (&(owner, name), overloads) in &before {
            // A bare name also finds the members of that name.
            let members =
                || after.iter().filter(|((_, other), _)| owner.is_none() && *other == name);
            let candidates = after.get(&(owner, name)).cloned();
            let candidates =
                candidates.unwrap_or_else(|| members().flat_map(|(_, it)| it.clone()).collect());
            for &was in overloads {
                let heir = self.overload(was, name, overloads, &candidates);
                heirs.extend(heir.map(|heir| (std::ptr::from_ref(heir), name)));
            }
        }
        for (&(owner, name), overloads) in &after {
            for &now in
                overloads.iter().filter(|it| !heirs.contains(&(std::ptr::from_ref(it.0), name)))
            {
                let mut rivals = before.get(&(owner, name)).into_iter().flatten();
                match rivals.find(|was| overload::captures(**was, now)) {
                    Some(was) => {
                        let (now, was) = (label(now.0, name), &was.0.signature);
                        self.add(Verdict::Breaking, new, format!("{now} takes calls from {was}"));
                    }
                    None => self.add(Verdict::Added, new, label(now.0, name)),
                }
            }
        }
    }

    /// Reports what became of an overload, and returns the candidate that continues it.
    fn overload(
        &mut self,
        was: Side<'a>,
        name: &str,
        siblings: &[Side<'a>],
        candidates: &[Side<'a>],
    ) -> Option<&'a Overload> {
        let breaks = |findings: &[Finding]| findings.iter().filter(|it| it.is_breaking).count();
        let compared = candidates.iter().map(|&now| (now.0, overload::compare(was, now)));
        // One that a sibling has kept is no altered form of this one, though it may take its calls.
        let nearest = compared
            .filter(|(now, findings)| {
                let is_kept = |it: &Side<'_>| it.0.signature == now.signature;
                breaks(findings) == 0 || is_kept(&was) || !siblings.iter().any(is_kept)
            })
            .min_by_key(|(now, findings)| {
                (now.signature != was.0.signature, breaks(findings), findings.len())
            });
        let label = label(was.0, name);
        let is_intact = nearest.as_ref().is_some_and(|(_, findings)| breaks(findings) == 0);
        if !is_intact && overload::is_shared_out(was, candidates) {
            self.add(Verdict::Changed, was.1, format!("{label} is now several overloads"));
            return None;
        }
        let Some((now, findings)) = nearest else {
            self.add(Verdict::Breaking, was.1, format!("{label} is gone"));
            return None;
        };
        // What holds for an alias is told under the name, if that leads to the same overload.
        if was.0.name == name || now.name != was.0.name {
            for Finding { is_breaking, text } in findings {
                self.add(verdict(is_breaking), was.1, format!("{label}: {text}"));
            }
        }
        if was.0.name == name && now.name != name {
            self.add(
                Verdict::Changed,
                was.1,
                format!("{label}: is now an alias of `{}`", now.name),
            );
        }
        Some(now)
    }
}
