use super::binder::Extra;
use super::layout::Rules;
use super::names::{IsReserved, escape, is_path};
use super::{ClassLayout, Language, Layout, Namespace};
use crate::{Error, ErrorKind, Registry, Result};
use alloc::borrow::ToOwned;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

/// Which dialects of a registry scripts get, and where. By default: all of them, as globals.
#[derive(Clone, Debug)]
#[must_use]
pub struct Selection {
    registry: Registry,
    dialects: Vec<String>,
    place: Place,
    extra: Extra,
    has_bare_members: bool,
}

#[derive(Clone, Debug)]
enum Place {
    Globals,
    Under(String),
    PerDialect,
}

impl Selection {
    /// Selects every dialect, as globals.
    pub fn new(registry: &Registry) -> Self {
        let (place, extra) = (Place::Globals, Extra::RefusedByInstall);
        Self {
            registry: registry.clone(),
            dialects: Vec::new(),
            place,
            extra,
            has_bare_members: true,
        }
    }

    /// Selects only this dialect. Call it again to add another.
    pub fn dialect(mut self, name: &str) -> Self {
        self.dialects.push(name.to_owned());
        self
    }

    /// Puts everything under one name. Dots nest it, as in `app.fs`.
    pub fn namespace(self, name: &str) -> Self {
        Self { place: Place::Under(name.to_owned()), ..self }
    }

    /// Puts each dialect under its own name. Dots in that nest it.
    pub fn namespace_per_dialect(self) -> Self {
        Self { place: Place::PerDialect, ..self }
    }

    /// Lets scripts pass more arguments than a builtin takes, and drops the rest. JavaScript's
    /// `[1, 2].map(f)` needs it, since that also passes the index and the array.
    pub fn ignore_extra_arguments(self) -> Self {
        Self { extra: Extra::Ignored, ..self }
    }

    /// Leaves members on their types only. Otherwise `Monster.new` and `monster.health` are also the
    /// functions `new` and `health`. A member of a type that is no object, such as a string, keeps its
    /// bare name, since scripts have no other way to it.
    pub fn without_bare_members(self) -> Self {
        Self { has_bare_members: false, ..self }
    }

    /// Works out what scripts see in a language that keeps the words `is_reserved` for itself.
    ///
    /// It fails for an unknown dialect, and for a name that two dialects in one namespace share.
    pub fn layout(&self, is_reserved: impl Fn(&str) -> bool) -> Result<Layout> {
        self.resolve(&Language::PLAIN, &is_reserved)
    }

    /// Works out what scripts see in one of the languages that primop knows. It fails as
    /// [`layout`](Self::layout) does.
    pub fn layout_for(&self, language: &Language) -> Result<Layout> {
        self.resolve(language, &|word| language.is_reserved(word))
    }

    fn resolve(&self, language: &Language, is_reserved: IsReserved<'_>) -> Result<Layout> {
        let &Self { ref registry, extra, has_bare_members, .. } = self;
        let rules = Rules { registry, language, is_reserved, extra, has_bare_members };
        self.dialects.iter().try_for_each(|name| registry.dialect(name).map(drop))?;
        let is_chosen =
            |name: &&str| self.dialects.is_empty() || self.dialects.iter().any(|own| own == name);
        let dialects: Vec<_> = registry.dialects().filter(is_chosen).collect();
        let groups = match &self.place {
            Place::Globals => vec![(None, &dialects[..])],
            Place::Under(name) => vec![(Some(&**name), &dialects[..])],
            Place::PerDialect => dialects.chunks(1).map(|own| (Some(own[0]), own)).collect(),
        };
        let names: Vec<_> = groups.iter().filter_map(|(name, _)| *name).collect();
        let namespace = |&(name, own): &(Option<&str>, &[&'static str])| {
            let path = name.map(|name| path(name, &names, is_reserved)).transpose()?;
            Namespace::new(path.unwrap_or_default(), own, rules)
        };
        let namespaces = groups.iter().map(namespace).collect::<Result<Vec<_>>>()?;
        check_nesting(&namespaces)?;
        Ok(Layout::new(namespaces, ClassLayout::all(&dialects, rules)))
    }
}

/// How scripts write each part of a namespace's name, among `all` the names.
fn path(name: &str, all: &[&str], is_reserved: IsReserved<'_>) -> Result<Vec<String>> {
    if !is_path(name) {
        let detail = format!(
            "{name:?} cannot be a namespace; choose a name of ASCII letters, digits and \
             underscores with `.namespace(..)`"
        );
        return Err(Error::new(ErrorKind::Registry, detail));
    }
    let parts = name.split('.').enumerate().map(|(depth, part)| {
        let taken = |new: &str| all.iter().any(|other| other.split('.').nth(depth) == Some(new));
        if is_reserved(part) { escape(part, taken) } else { part.to_owned() }
    });
    Ok(parts.collect())
}

/// Refuses a namespace that would take the place of a function or value in the one around it.
fn check_nesting(namespaces: &[Namespace]) -> Result<()> {
    for (outer, inner) in namespaces.iter().flat_map(|a| namespaces.iter().map(move |b| (a, b))) {
        let Some([next, ..]) = inner.path().strip_prefix(outer.path()) else { continue };
        let item = outer.items().iter().find(|item| item.identifier() == Some(next));
        if item.is_some_and(|item| item.function().or(item.value()).is_some() && !item.is_member())
        {
            let [outer, inner] = [outer, inner].map(|it| it.name().unwrap_or_default());
            let detail = format!(
                "the namespace `{inner}` would hide `{next}` in `{outer}`; rename one of them"
            );
            return Err(Error::new(ErrorKind::Registry, detail));
        }
    }
    Ok(())
}
