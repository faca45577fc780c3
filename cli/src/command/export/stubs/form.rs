//! The ways to call something in a language that has no keyword arguments.

use super::names::identifier;
use super::{Flow, NO_RULES};
use crate::command::export::commonmark::contain;
use crate::command::reference::{most_exact_first, uses_up};
use primop::embed::Callee;
use primop::meta::{Class, Param};
use primop::{Entry, EntryKind, Registry, Type};

#[derive(Clone)]
pub(super) struct Form<'a> {
    /// `None` for a constructor, and for the getter of contents.
    pub(super) kind: Option<EntryKind>,
    pub(super) doc: String,
    pub(super) deprecated: Option<&'static str>,
    pub(super) slots: Vec<Slot>,
    /// The entries of a final map, which is there unless this is empty.
    pub(super) keywords: Vec<Slot>,
    pub(super) returns: Type,
    pub(super) is_async: bool,
    pub(super) flow: Flow<'a>,
}

#[derive(Clone)]
pub(super) struct Slot {
    pub(super) name: String,
    pub(super) doc: String,
    pub(super) ty: Type,
    pub(super) is_optional: bool,
    /// Whether nil stands for its default, though it cannot be left out.
    pub(super) takes_nil: bool,
    pub(super) is_rest: bool,
}

impl Slot {
    pub(super) fn required(name: impl Into<String>, ty: Type) -> Self {
        Self {
            name: name.into(),
            doc: String::new(),
            ty,
            is_optional: false,
            takes_nil: false,
            is_rest: false,
        }
    }

    fn of(param: &Param) -> Self {
        let default = param.default_text().map(|text| format!("Default: {text}"));
        Self {
            doc: format!("{} {}", param.doc(), default.unwrap_or_default()).trim().to_owned(),
            is_optional: !param.is_required() && !param.is_rest(),
            is_rest: param.is_rest(),
            ..Self::required(param.name(), param.ty())
        }
    }

    /// The types that may be given for it.
    pub(super) fn types(&self) -> Vec<Type> {
        [self.ty].into_iter().chain(self.takes_nil.then_some(Type::Nil)).collect()
    }

    /// The fields of a record. A result has them all.
    pub(super) fn fields(record: &primop::meta::RecordType, flow: Flow<'_>) -> Vec<Self> {
        let slot = |field: &primop::meta::Field| Self {
            doc: field.doc(),
            is_optional: !field.is_required() && matches!(flow, Flow::Argument(_)),
            ..Self::required(field.name(), field.ty())
        };
        record.fields().iter().map(slot).collect()
    }
}

impl<'a> Form<'a> {
    /// The most exact come first, for checkers that take the first that fits.
    pub(super) fn all(registry: &'a Registry, callee: &Callee) -> Vec<Self> {
        if let Some(class) = callee.class() {
            return vec![Self::of_class(class, callee.name() == class.name())];
        }
        let common = callee.entries().iter().find(|entry| !entry.doc().is_empty());
        let forms = |entry: &Entry| {
            let documented = common.filter(|it| entry.doc().is_empty() && it.id() == entry.id());
            Self::of_entry(registry, entry, documented.unwrap_or(entry).doc())
        };
        most_exact_first(callee.entries()).into_iter().flat_map(forms).collect()
    }

    /// The forms of a member that take this class first, without that parameter.
    pub(super) fn on(
        registry: &'a Registry,
        callee: Option<&Callee>,
        class: &'static Class,
    ) -> Vec<Self> {
        let is_receiver =
            |ty: &Type| [Type::Object(class), Type::AnyObject, Type::Any].contains(ty);
        let mut forms = callee.map(|it| Self::all(registry, it)).unwrap_or_default();
        forms.retain(|form| {
            form.slots
                .first()
                .is_some_and(|it| Flow::Result.alternatives(it.ty).iter().any(is_receiver))
        });
        forms
            .iter_mut()
            .filter(|form| !form.slots[0].is_rest)
            .for_each(|form| drop(form.slots.remove(0)));
        forms
    }

    fn of_class(class: &'static Class, is_constructor: bool) -> Self {
        let (object, contents) = (Type::Object(class), class.contents().unwrap_or(Type::Nil));
        let numbered = |types: Vec<Type>| {
            (1..).zip(types).map(|(n, ty)| Slot::required(format!("item{n}"), ty)).collect()
        };
        let slots = match contents {
            _ if !is_constructor => vec![Slot::required("object", object)],
            Type::Tuple(items) => numbered(items.to_vec()),
            Type::Array(item, len) => numbered(vec![*item; len]),
            Type::List(item) => vec![Slot { is_rest: true, ..Slot::required("items", *item) }],
            _ => vec![Slot::required("contents", contents)],
        };
        Self {
            kind: None,
            doc: if is_constructor {
                contain(&class.doc())
            } else {
                "A copy of the contents, as plain values.".into()
            },
            deprecated: None,
            slots,
            keywords: Vec::new(),
            returns: if is_constructor { object } else { contents },
            is_async: false,
            flow: Flow::Argument(&NO_RULES),
        }
    }

    fn of_entry(registry: &'a Registry, entry: &Entry, doc: &str) -> Vec<Self> {
        let params = |is_named| {
            entry.signature().params().iter().filter(move |it| it.is_named() == is_named)
        };
        let rules = registry.dialect(entry.dialect()).unwrap_or(&NO_RULES);
        let keywords: Vec<_> = params(true).map(Slot::of).collect();
        let plain = Self {
            kind: Some(entry.kind()),
            doc: contain(doc) + if uses_up(entry) { "\n\nIt uses the object up." } else { "" },
            deprecated: entry.deprecated(),
            slots: params(false).map(Slot::of).collect(),
            keywords: Vec::new(),
            returns: entry.signature().returns(),
            is_async: entry.is_async(),
            flow: Flow::Argument(rules),
        };
        // The map follows the last argument that is given, wherever that is.
        let with_map =
            plain.by_count().into_iter().map(|form| Self { keywords: keywords.clone(), ..form });
        let with_map = with_map.filter(|_| !keywords.is_empty());
        let without_map = match keywords.iter().all(|it| it.is_optional) {
            false => Vec::new(),
            // A checker lets nil stand for an optional parameter.
            true if rules.has_strict_nil() => plain.by_count(),
            true => vec![plain],
        };
        without_map.into_iter().chain(with_map).collect()
    }

    /// A form without optional parameters for each number of arguments.
    pub(super) fn by_count(&self) -> Vec<Self> {
        let is_strict = matches!(self.flow, Flow::Argument(rules) if rules.has_strict_nil());
        let given = |it: &Slot| Slot {
            is_optional: false,
            takes_nil: it.takes_nil || it.is_optional && !is_strict,
            ..it.clone()
        };
        let counts = (0..=self.slots.len())
            .filter(|count| self.slots.get(*count).is_none_or(|it| it.is_optional));
        let form =
            |count| Self { slots: self.slots[..count].iter().map(given).collect(), ..self.clone() };
        counts.map(form).collect()
    }

    /// A distinct identifier for each slot, and one more for the final map.
    pub(super) fn identifiers(&self, is_reserved: impl Fn(&str) -> bool) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for name in self.slots.iter().map(|slot| &*slot.name).chain(["options"]) {
            names.push(identifier(name, |word| {
                is_reserved(word) || names.iter().any(|it| it == word)
            }));
        }
        names
    }

    /// The docs, with those of the slots to which the language cannot attach any.
    pub(super) fn doc_with(&self, slots: &[Slot]) -> String {
        let documented = slots.iter().filter(|slot| !slot.doc.is_empty());
        let list: String = documented
            .map(|it| format!("\n- `{}`: {}", it.name, super::one_line(&it.doc)))
            .collect();
        let warning = self.deprecated.map(|note| format!("**Deprecated.** {note}\n\n"));
        format!("{}{}\n{list}", warning.unwrap_or_default(), self.doc).trim().to_owned()
    }
}
