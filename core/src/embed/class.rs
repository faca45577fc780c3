use super::Callee;
use super::binder::Extra;
use super::names::{IsReserved, Name, name_all};
use crate::meta::Class;
use crate::{Builtin, Entry, EntryKind, Registry, Type};
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

/// An object type with its members.
///
/// An object belongs to no dialect. Where several define one member, the first by name gives it.
#[derive(Clone, Debug)]
pub struct ClassLayout {
    class: &'static Class,
    members: Vec<Member>,
    iter: Option<Callee>,
}

/// All that one name means on an object. Each [`Callee`] takes the receiver first.
#[derive(Clone, Debug, Default)]
pub struct Member {
    name: Name,
    method: Option<Callee>,
    getter: Option<Callee>,
    setter: Option<Callee>,
    operator: Option<Callee>,
}

impl ClassLayout {
    /// The type.
    pub fn class(&self) -> &'static Class {
        self.class
    }

    /// The members. A class with contents has the getter `contents`, unless that name is taken.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// What a loop over the object calls: its `#[builtin(iter)]` method, which is also among the
    /// members. The result is an [`Iteration`](super::Iteration).
    pub fn iter(&self) -> Option<&Callee> {
        self.iter.as_ref()
    }

    #[inline] // So that only the programs that use it compile it.
    pub(super) fn all(
        registry: &Registry,
        dialects: &[&'static str],
        is_reserved: IsReserved<'_>,
        extra: Extra,
    ) -> Vec<Self> {
        let mut tables = BTreeMap::new();
        let key = |class: &Class| (class.name(), class.rust_type());
        for &class in dialects.iter().flat_map(|dialect| registry.classes(dialect)) {
            tables.insert(key(class), (class, BTreeMap::<String, Member>::new()));
        }
        let is_chosen = |it: &&Builtin| it.owner().is_none() && dialects.contains(&it.dialect());
        for builtin in registry.builtins().filter(is_chosen) {
            let mut overloads = BTreeMap::<_, Vec<_>>::new();
            for entry in builtin.entries().iter().filter(|entry| entry.kind().has_receiver()) {
                for class in receivers(entry, builtin.name(), registry) {
                    overloads.entry((key(class), entry.kind())).or_default().push(entry.clone());
                }
            }
            for ((class, kind), entries) in overloads {
                let Some((_, members)) = tables.get_mut(&class) else { continue };
                let member = members.entry(builtin.name().into()).or_default();
                let slot = match kind {
                    EntryKind::Getter => &mut member.getter,
                    EntryKind::Setter => &mut member.setter,
                    EntryKind::Operator => &mut member.operator,
                    _ => &mut member.method,
                };
                // An operator's left operand may be of another type, so it goes by its symbol
                // alone.
                let own = match kind {
                    EntryKind::Operator if has_two_sides(builtin.name()) => {
                        builtin.narrowed(|entry| entry.kind() == kind)
                    }
                    _ => Some(builtin.with_entries(Some(class.0), entries)),
                };
                *slot = slot.take().or(own.map(|own| Callee::of(&own, extra)));
            }
        }
        let finish = |(class, mut members): (&'static Class, BTreeMap<String, Member>)| {
            if class.contents().is_some() {
                let getter = Some(Callee::contents(class));
                members.entry("contents".into()).or_insert(Member { getter, ..Member::default() });
            }
            let mut methods = members.values().filter_map(|member| member.method.as_ref());
            Self {
                class,
                iter: methods.find_map(|method| method.narrowed(Entry::is_iter)),
                members: name_all(members, is_reserved, |name, it| Member { name, ..it }),
            }
        };
        tables.into_values().map(finish).collect()
    }
}

/// Indexing, length and calling belong to their first operand alone.
fn has_two_sides(symbol: &str) -> bool {
    !matches!(symbol, "[]" | "[]=" | "#" | "()")
}

/// The classes that a member serves: those of its receiver, or of either operand.
fn receivers(entry: &Entry, name: &str, registry: &Registry) -> Vec<&'static Class> {
    let known = registry.classes(entry.dialect());
    let operands = if entry.kind() == EntryKind::Operator && has_two_sides(name) { 2 } else { 1 };
    let params = entry.signature().params().iter().take(operands);
    let mut pending: Vec<_> = params.map(|param| param.ty()).collect();
    let mut named = Vec::new();
    let mut seen = Vec::new();
    while let Some(ty) = pending.pop() {
        match ty {
            _ if seen.contains(&ty) => continue,
            Type::Object(class) => named.push(class),
            Type::AnyObject => return known.to_vec(),
            Type::Optional(inner) => pending.push(*inner),
            Type::Union(union) => pending.extend(union.members()),
            _ => {}
        }
        seen.push(ty);
    }
    let serves = |class: &&Class| named.contains(class) || Some(class.name()) == entry.owner();
    known.iter().copied().filter(serves).collect()
}

impl Member {
    /// The name in the registry: for an operator, its symbol.
    pub fn name(&self) -> &str {
        &self.name.own
    }

    /// The name as scripts write it, as for [`Item::identifier`](super::Item::identifier).
    pub fn identifier(&self) -> Option<&str> {
        self.name.identifier.as_deref()
    }

    /// What `x.name(..)` runs.
    pub fn method(&self) -> Option<&Callee> {
        self.method.as_ref()
    }

    /// What `x.name` runs.
    pub fn getter(&self) -> Option<&Callee> {
        self.getter.as_ref()
    }

    /// What `x.name = y` runs.
    pub fn setter(&self) -> Option<&Callee> {
        self.setter.as_ref()
    }

    /// What the operator runs, with the object as either operand. It holds all of the dialect's
    /// operators with this symbol. For `[]`, `[]=`, `#` and `()` the object is the first operand,
    /// and it holds only this class's. For `[]`, `[]=`, `#` and `()` it holds only those whose first
    /// operand is the object.
    pub fn operator(&self) -> Option<&Callee> {
        self.operator.as_ref()
    }
}
