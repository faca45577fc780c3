//! The registry as a reader wants it, for `list`, `doc` and the exported references.

use crate::types::{NamedType, entries, named_types};
use primop::meta::RecordType;
use primop::{Dialect, Entry, EntryKind, FloatToInt, IntToFloat, Kind, Registry, Type};
use std::collections::BTreeMap;

/// One dialect.
pub(super) struct Chapter<'a> {
    pub(super) rules: &'a Dialect,
    pub(super) categories: Vec<(&'static str, Vec<Topic<'a>>)>,
    pub(super) types: Vec<NamedType>,
}

/// The overloads of one qualified name. There is at least one.
#[derive(Clone, Copy)]
pub(super) struct Topic<'a>(pub(super) &'a [Entry]);

/// Overloads that one text describes.
pub(super) struct Passage<'a> {
    pub(super) entries: Vec<&'a Entry>,
    pub(super) doc: &'a str,
}

const UNCATEGORISED: &str = "Other";

impl<'a> Chapter<'a> {
    pub(super) fn all(registry: &'a Registry) -> impl Iterator<Item = Self> {
        registry
            .dialects()
            .filter_map(|name| Some(Self::new(registry, registry.dialect(name).ok()?)))
    }

    pub(super) fn new(registry: &'a Registry, rules: &'a Dialect) -> Self {
        let mut categories = BTreeMap::<_, Vec<_>>::new();
        for topic in Topic::split(entries(registry, rules.name())) {
            let category = topic.0.iter().find_map(Entry::category).or(topic.0[0].owner());
            categories.entry(category.unwrap_or(UNCATEGORISED)).or_default().push(topic);
        }
        let mut categories: Vec<_> = categories.into_iter().collect();
        categories.sort_by_cached_key(|(name, _)| (*name == UNCATEGORISED, name.to_lowercase()));
        if let [(name @ UNCATEGORISED, _)] = &mut categories[..] {
            *name = "Builtins";
        }
        for (_, topics) in &mut categories {
            topics.sort_by_cached_key(|topic| topic.name().to_lowercase());
        }
        // A tagged union shows its variants itself.
        let mut types = named_types(registry, rules.name());
        let variants = types.iter().flat_map(|named| variants(named.ty));
        let parts: Vec<_> =
            variants.flat_map(|(_, it)| [Type::Record(it), it.fields()[0].ty()]).collect();
        types.retain(|named| !parts.contains(&named.ty));
        Self { rules, categories, types }
    }

    pub(super) fn show(&self, ty: Type) -> String {
        ty.display_in(self.rules).to_string()
    }

    /// The conversions that apply to arguments, a sentence each.
    pub(super) fn conversions(&self) -> Vec<String> {
        let name = |kind| self.rules.type_name(kind);
        let (int, float) = (name(Kind::Int), name(Kind::Float));
        let widening = match self.rules.int_to_float() {
            IntToFloat::Exact => Some("where that is exact"),
            IntToFloat::Nearest => Some("and is rounded if need be"),
            _ => None,
        };
        let narrowing = match self.rules.float_to_int() {
            FloatToInt::Whole => Some("where it has no fraction"),
            FloatToInt::Truncate => Some("and loses its fraction"),
            _ => None,
        };
        let own = self.rules.coercions().iter();
        let own =
            own.map(|it| format!("{} passes as {}", name(it.source()), self.show(it.target())));
        let widening = widening.map(|how| format!("{int} passes as {float} {how}"));
        let narrowing = narrowing.map(|how| format!("{float} passes as {int} {how}"));
        widening.into_iter().chain(narrowing).chain(own).collect()
    }

    /// A named type in one line, as in `record Style {size: int, wrap?: bool}`.
    pub(super) fn declaration(&self, named: &NamedType) -> String {
        let name = named.name;
        match named.ty {
            Type::Object(class) => match class.contents() {
                Some(Type::Record(record)) => format!("object {name} = {}", self.fields(record)),
                Some(contents) => format!("object {name} = {}", self.show(contents)),
                None => format!("object {name}"),
            },
            Type::Record(record) => format!("record {name} = {}", self.fields(record)),
            Type::Union(union) if union.tag().is_some() => {
                let variants: Vec<_> = variants(named.ty).map(|(_, it)| self.fields(it)).collect();
                format!("type {name} = {}", variants.join(" | "))
            }
            ty => format!("type {name} = {}", self.show(ty)),
        }
    }

    fn fields(&self, record: &RecordType) -> String {
        let fields = record.fields().iter().map(|field| {
            let mark = if field.is_required() { "" } else { "?" };
            format!("{}{mark}: {}", field.name(), self.show(field.ty()))
        });
        format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
    }

    pub(super) fn topics(&self) -> impl Iterator<Item = Topic<'a>> {
        self.categories.iter().flat_map(|(_, topics)| topics).copied()
    }

    pub(super) fn members(&self, owner: &str) -> impl Iterator<Item = Topic<'a>> {
        self.topics().filter(move |topic| topic.0[0].owner() == Some(owner))
    }
}

/// The tag and the fields of each variant, if this is a tagged union.
fn variants(ty: Type) -> impl Iterator<Item = (&'static str, &'static RecordType)> {
    let members = match ty {
        Type::Union(union) if union.tag().is_some() => union.members(),
        _ => &[],
    };
    members.iter().filter_map(|member| {
        let Type::Record(record) = *member else { return None };
        let Type::Choice(tag) = record.fields().first()?.ty() else { return None };
        Some((*tag.choices().first()?, record))
    })
}

/// The heading for [`field_docs`].
pub(super) fn parts_title(ty: Type) -> &'static str {
    if matches!(ty, Type::Union(_)) { "Variants" } else { "Fields" }
}

/// The names and docs of a type's documented fields or variants.
pub(super) fn field_docs(ty: Type) -> Vec<(&'static str, String)> {
    match ty {
        Type::Record(record) => documented(record.fields().iter().map(|it| (it.name(), it.doc()))),
        Type::Object(class) => class
            .contents()
            .filter(|it| matches!(it, Type::Record(_)))
            .map(field_docs)
            .unwrap_or_default(),
        _ => documented(variants(ty).map(|(tag, record)| {
            let fields = field_docs(Type::Record(record)).into_iter();
            let fields =
                fields.map(|(name, doc)| format!("\n- `{name}`: {}", doc.replace('\n', "\n  ")));
            (tag, format!("{}\n{}", record.doc(), fields.collect::<String>()).trim().to_owned())
        })),
    }
}

fn documented(parts: impl Iterator<Item = (&'static str, String)>) -> Vec<(&'static str, String)> {
    distinct(parts.filter(|(_, doc)| !doc.is_empty()))
}

pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// Overloads that take anything come last, as they do when a call is resolved.
pub(super) fn most_exact_first(entries: &[Entry]) -> Vec<&Entry> {
    let mut sorted: Vec<_> = entries.iter().collect();
    sorted.sort_by_key(|entry| {
        let types = || entry.signature().params().iter().map(|param| param.ty());
        (
            types().filter(|ty| *ty == Type::Any).count(),
            types().filter(|ty| ty.kind().is_none()).count(),
        )
    });
    sorted
}

impl<'a> Topic<'a> {
    pub(super) fn split(entries: &'a [Entry]) -> impl Iterator<Item = Self> {
        entries.chunk_by(|a, b| a.qualified_name() == b.qualified_name()).map(Self)
    }

    pub(super) fn name(self) -> &'a str {
        self.0[0].qualified_name()
    }

    pub(super) fn aliases(self) -> Vec<&'static str> {
        distinct(self.0.iter().flat_map(Entry::aliases))
    }

    /// An overload without docs joins the first that has some, if nothing else sets them apart.
    pub(super) fn passages(self) -> Vec<Passage<'a>> {
        let common = self.0.iter().map(Entry::doc).find(|doc| !doc.is_empty()).unwrap_or("");
        let mut passages: Vec<Passage<'_>> = Vec::new();
        for entry in most_exact_first(self.0) {
            let doc = if entry.doc().is_empty() { common } else { entry.doc() };
            let is_alike = |it: &&mut Passage<'_>| {
                it.doc == doc && it.deprecated() == entry.deprecated() && it.tags() == tags(entry)
            };
            match passages.iter_mut().find(is_alike) {
                Some(passage) => passage.entries.push(entry),
                None => passages.push(Passage { entries: vec![entry], doc }),
            }
        }
        passages
    }
}

impl Passage<'_> {
    pub(super) fn deprecated(&self) -> Option<&'static str> {
        self.entries[0].deprecated()
    }

    pub(super) fn tags(&self) -> Vec<String> {
        tags(self.entries[0])
    }

    pub(super) fn param_docs(&self) -> Vec<(&'static str, String)> {
        let params = self.entries.iter().flat_map(|entry| entry.signature().params());
        documented(params.map(|param| (param.name(), param.doc())))
    }
}

pub(super) fn uses_up(entry: &Entry) -> bool {
    entry.signature().params().iter().any(|param| param.uses_up())
}

/// Short facts about an overload, such as `pure` and `since 1.2`.
fn tags(entry: &Entry) -> Vec<String> {
    let aliases = entry.aliases().map(|alias| format!("alias {alias}"));
    let facts = [
        (entry.kind() != EntryKind::Function).then(|| entry.kind().name().to_owned()),
        entry.is_async().then(|| "async".to_owned()),
        entry.is_iter().then(|| "used by loops over the object".to_owned()),
        entry.is_constructor().then(|| "constructor".to_owned()),
        uses_up(entry).then(|| "uses the object up".to_owned()),
        entry.is_pure().then(|| "pure".to_owned()),
        (!entry.effects().is_empty()).then(|| format!("effects: {}", entry.effects())),
        entry.since().map(|version| format!("since {version}")),
    ];
    facts.into_iter().flatten().chain(aliases).collect()
}
