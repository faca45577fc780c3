use super::names::{Name, is_identifier};
use super::{ClassLayout, Layout, Namespace};
use crate::{Error, ErrorKind, Registry, Result};

/// Which dialects of a registry scripts get, and where. By default: all of them, as globals.
#[derive(Clone, Debug)]
#[must_use]
pub struct Selection {
    registry: Registry,
    dialects: Vec<String>,
    place: Place,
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
        Self { registry: registry.clone(), dialects: Vec::new(), place: Place::Globals }
    }

    /// Selects only this dialect. Call it again to add another.
    pub fn dialect(mut self, name: &str) -> Self {
        self.dialects.push(name.to_owned());
        self
    }

    /// Puts everything under one name.
    pub fn namespace(self, name: &str) -> Self {
        Self { place: Place::Under(name.to_owned()), ..self }
    }

    /// Puts each dialect under its own name.
    pub fn namespace_per_dialect(self) -> Self {
        Self { place: Place::PerDialect, ..self }
    }

    /// Works out what scripts see in a language that keeps the words `is_reserved` for itself.
    ///
    /// It fails for an unknown dialect, and for a name that two dialects in one namespace share.
    pub fn layout(&self, is_reserved: impl Fn(&str) -> bool) -> Result<Layout> {
        let registry = &self.registry;
        self.dialects.iter().try_for_each(|name| registry.dialect(name).map(drop))?;
        let is_chosen =
            |name: &&str| self.dialects.is_empty() || self.dialects.iter().any(|own| own == name);
        let dialects: Vec<_> = registry.dialects().filter(is_chosen).collect();
        let groups = match &self.place {
            Place::Globals => vec![(None, &dialects[..])],
            Place::Under(name) => vec![(Some(&**name), &dialects[..])],
            Place::PerDialect => dialects.chunks(1).map(|own| (Some(own[0]), own)).collect(),
        };
        let namespace = |&(name, own): &(Option<&str>, &[&'static str])| {
            if let Some(name) = name.filter(|name| !is_identifier(name)) {
                let detail = format_args!(
                    "{name:?} cannot be a namespace; choose a name of ASCII letters, digits and \
                     underscores with `.namespace(..)`"
                );
                return Err(Error::new(ErrorKind::Registry, detail));
            }
            let taken = |name: &str| groups.iter().any(|(other, _)| *other == Some(name));
            let name = name.and_then(|name| Name::new(name, &is_reserved, taken).identifier);
            Namespace::new(name, registry, own, &is_reserved)
        };
        let namespaces = groups.iter().map(namespace).collect::<Result<_>>()?;
        Ok(Layout { namespaces, classes: ClassLayout::all(registry, &dialects, &is_reserved) })
    }
}
