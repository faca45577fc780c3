//! What the registry says about types, in the forms that several commands need.

use primop::{Entry, ErrorKind, Registry, Type};

pub(crate) const ERROR_KINDS: [ErrorKind; 8] = [
    ErrorKind::Arity,
    ErrorKind::Type,
    ErrorKind::Value,
    ErrorKind::Unknown,
    ErrorKind::State,
    ErrorKind::Unsupported,
    ErrorKind::Script,
    ErrorKind::Registry,
];

pub(crate) fn entries<'a>(registry: &'a Registry, dialect: &str) -> &'a [Entry] {
    let all = registry.iter().as_slice();
    let start = all.partition_point(|entry| entry.dialect() < dialect);
    &all[start..all.partition_point(|entry| entry.dialect() <= dialect)]
}

/// An object, record, choice or union type.
pub(crate) struct NamedType {
    pub(crate) name: &'static str,
    /// The name, with apostrophes added if another type of the dialect has it too.
    #[cfg_attr(not(feature = "command"), allow(dead_code))]
    pub(crate) key: String,
    pub(crate) doc: String,
    pub(crate) ty: Type,
}

/// The named types of a dialect, sorted by name.
pub(crate) fn named_types(registry: &Registry, dialect: &str) -> Vec<NamedType> {
    let classes = registry.classes(dialect).iter().map(|class| Type::Object(class));
    let coercions = registry.dialect(dialect).map_or(&[][..], |rules| rules.coercions());
    let in_signatures =
        entries(registry, dialect).iter().map(Entry::signature).flat_map(|signature| {
            signature.params().iter().map(|param| param.ty()).chain([signature.returns()])
        });
    let mut found: Vec<NamedType> = Vec::new();
    for root in classes.chain(in_signatures).chain(coercions.iter().map(|it| it.target())) {
        root.walk(&mut |&ty| {
            let (name, doc) = match ty {
                _ if found.iter().any(|named| named.ty == ty) => return,
                Type::Object(class) => (class.name(), class.doc()),
                Type::Record(record) => (record.name(), record.doc()),
                Type::Choice(choice) => (choice.name(), choice.doc()),
                Type::Union(union) => (union.name(), union.doc()),
                _ => return,
            };
            let mut key = name.to_owned();
            while found.iter().any(|named| named.key == key) {
                key.push('\'');
            }
            found.push(NamedType { name, key, doc, ty });
        });
    }
    found.sort_by_key(|named| named.name);
    found
}
