use super::facts::changes;
use super::language::{OperatorMethods, SharedName};
use super::layout::Rules;
use super::names::{Name, static_name};
use super::{Callee, Language, Operator, Side};
use crate::meta::Class;
use crate::{Builtin, Entry, EntryKind, Type};
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

/// An object type with its members.
///
/// An object belongs to no dialect. Where several define one member, the first by name gives it.
#[derive(Clone, Debug)]
pub struct ClassLayout {
    class: &'static Class,
    members: Vec<Member>,
    iter: Option<Callee>,
    can_change: bool,
}

/// All that one name means on an object. Each [`Callee`] takes the receiver first.
///
/// In a [layout for a language](super::Selection::layout_for) it has only what scripts can reach. If
/// a method and a getter share a name, and the language cannot tell a call from a read, one is gone.
#[derive(Clone, Debug, Default)]
pub struct Member {
    name: Name,
    method: Option<Callee>,
    getter: Option<Callee>,
    setter: Option<Callee>,
    operator: Option<Callee>,
}

type Members = BTreeMap<&'static str, Member>;

impl ClassLayout {
    /// The type.
    pub fn class(&self) -> &'static Class {
        self.class
    }

    /// The members. A class with contents has the getter `contents`, unless that name is taken.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The member that has this name or identifier.
    pub fn member(&self, name: &str) -> Option<&Member> {
        let find = |name| self.members.binary_search_by_key(&name, Member::name).ok();
        // An identifier is its member's name and some underscores.
        let shorter = (name.trim_end_matches('_').len()..name.len()).map(|len| &name[..len]);
        let mut found = [name].into_iter().chain(shorter).filter_map(find);
        found.find_map(|at| Some(&self.members[at]).filter(|it| it.names().any(|it| it == name)))
    }

    /// What a loop over the object calls: its `#[builtin(iter)]` method, which is also among the
    /// members. The result is an [`Iteration`](super::Iteration).
    pub fn iter(&self) -> Option<&Callee> {
        self.iter.as_ref()
    }

    /// What an operator runs, as in [`Member::operator`]: all overloads of its symbol.
    pub fn operator(&self, operator: Operator) -> Option<&Callee> {
        self.member(operator.symbol())?.operator()
    }

    /// The [`operator`](Self::operator), or else its [mirror](Operator::mirror). The flag says that
    /// it is the mirror, which takes the operands swapped.
    pub fn operator_or_mirror(&self, operator: Operator) -> Option<(&Callee, bool)> {
        let mirror = || Some((self.operator(operator.mirror()?)?, true));
        self.operator(operator).map(|own| (own, false)).or_else(mirror)
    }

    /// The overloads of an operator that have its count of operands, and this type on one side.
    /// They take the operands in the order written.
    pub fn operator_on(&self, operator: Operator, side: Side) -> Option<Callee> {
        let all = self.operator(operator)?;
        if Operator::OWN.contains(&operator) {
            return (side == Side::Left).then(|| all.clone());
        }
        all.narrowed(|entry| {
            let params = entry.signature().params();
            let own = params.get(usize::from(side == Side::Right));
            Some(params.len()) == operator.operands()
                && own.is_some_and(|param| param.ty().admits(Type::Object(self.class)))
        })
    }

    /// Whether equal objects are sure to stay equal, and so can be keys by their default equality.
    /// It is not so for a type with its own `==`, or with contents that a member can change.
    pub fn is_hashable(&self) -> bool {
        let has_changing_contents = self.can_change && self.class.contents().is_some();
        self.operator(Operator::Equal).is_none() && !has_changing_contents
    }

    pub(super) fn all(dialects: &[&'static str], rules: Rules<'_>) -> Vec<Self> {
        let classes = rules.classes(dialects);
        if classes.is_empty() {
            return Vec::new();
        }
        let mut tables = vec![Members::new(); classes.len()];
        let is_chosen = |it: &&Builtin| it.owner().is_none() && dialects.contains(&it.dialect());
        for builtin in rules.registry.builtins().filter(is_chosen) {
            let mut overloads = BTreeMap::<_, Vec<_>>::new();
            for entry in builtin.entries().iter().filter(|entry| entry.kind().has_receiver()) {
                for class in receivers(entry, builtin.name(), rules) {
                    let Ok(at) = classes.binary_search_by_key(&class.key(), |it| it.key()) else {
                        continue;
                    };
                    overloads.entry((at, entry.kind())).or_default().push(entry);
                }
            }
            for ((at, kind), entries) in overloads {
                let member = tables[at].entry(static_name(builtin)).or_default();
                let slot = match kind {
                    EntryKind::Getter => &mut member.getter,
                    EntryKind::Setter => &mut member.setter,
                    EntryKind::Operator => &mut member.operator,
                    _ => &mut member.method,
                };
                *slot = slot.take().or_else(|| match kind {
                    // The left operand may be of another type, so it goes by its symbol alone.
                    EntryKind::Operator if has_two_sides(builtin.name()) => {
                        Callee::of(builtin, rules.extra).narrowed(|entry| entry.kind() == kind)
                    }
                    _ => Some(owned_by(classes[at], builtin, &entries, rules)),
                });
            }
        }
        classes.into_iter().zip(tables).map(|(class, own)| Self::new(class, own, rules)).collect()
    }

    fn new(class: &'static Class, mut members: Members, rules: Rules<'_>) -> Self {
        if class.contents().is_some() {
            let getter = Some(Callee::contents(class));
            members.entry("contents").or_insert(Member { getter, ..Member::default() });
        }
        let mut methods = members.values().filter_map(Member::method);
        let iter = methods.find_map(|method| method.narrowed(Entry::is_iter));
        let callees = members.values().flat_map(|it| [it.method(), it.setter(), it.operator()]);
        let can_change = callees.flatten().flat_map(Callee::entries).any(|it| changes(it, 0));
        let name = |own| Name::new(own, rules.is_reserved, |name| members.contains_key(name));
        let names: Vec<_> = members.keys().copied().map(name).collect();
        let named = members.into_values().zip(names).map(|(it, name)| Member { name, ..it });
        let mut layout = Self { class, members: named.collect(), iter, can_change };
        layout.fit_to(rules.language);
        layout
    }

    fn fit_to(&mut self, language: &Language) {
        for &(operator, name) in language.methods_for {
            self.offer(operator, name, |member| &mut member.method);
        }
        for &(operator, name) in language.getters_for {
            self.offer(operator, name, |member| &mut member.getter);
        }
        let has_operator_methods = match language.operator_methods {
            OperatorMethods::Never => false,
            OperatorMethods::Always => true,
            OperatorMethods::UnlessIndexed => self.operator(Operator::Get).is_none(),
        };
        for member in &mut self.members {
            if has_operator_methods && member.method.is_none() {
                member.method = member.operator.clone();
            }
            match (language.shared_name, &member.method, &member.getter) {
                (SharedName::Getter, _, Some(_)) => member.method = None,
                (SharedName::Method, Some(_), _) => (member.getter, member.setter) = (None, None),
                _ => {}
            }
        }
    }

    /// Makes an operator one part of the member `name`, unless the type has that part itself.
    fn offer(
        &mut self,
        operator: Operator,
        name: &'static str,
        part: fn(&mut Member) -> &mut Option<Callee>,
    ) {
        let Some(callee) = self.operator(operator).cloned() else { return };
        let known = self.members.iter().position(|member| member.identifier() == Some(name));
        let at = known.unwrap_or_else(|| {
            let at = self.members.partition_point(|member| member.name() < name);
            let name = Name::new(name, &|_| false, |_| false);
            self.members.insert(at, Member { name, ..Member::default() });
            at
        });
        part(&mut self.members[at]).get_or_insert(callee);
    }
}

/// These overloads of a bare name, as `Class.name`. The registry usually has just that already.
fn owned_by(class: &'static Class, bare: &Builtin, entries: &[&Entry], rules: Rules<'_>) -> Callee {
    let known = rules.registry.get(bare.dialect(), entries[0].qualified_name());
    let is_same = |known: &&Builtin| {
        known.owner() == Some(class.name())
            && known.name() == bare.name()
            && known.entries().len() == entries.len()
            && known.entries().iter().zip(entries).all(|(a, b)| a.is(b))
    };
    match known.filter(is_same) {
        Some(known) => Callee::of(known, rules.extra),
        None => {
            let entries = entries.iter().copied().cloned().collect();
            Callee::of(&bare.with_entries(Some(class.name()), entries), rules.extra)
        }
    }
}

fn has_two_sides(symbol: &str) -> bool {
    Operator::OWN.iter().all(|own| own.symbol() != symbol)
}

/// The classes that a member serves: its owner, and those of its receiver or of either operand.
pub(super) fn receivers(entry: &Entry, name: &str, rules: Rules<'_>) -> Vec<&'static Class> {
    let known = rules.registry.classes(entry.dialect());
    let owner = entry.owner().unwrap_or_default();
    let from_owner = &known[known.partition_point(|class| class.name() < owner)..];
    let mut classes: Vec<_> =
        from_owner.iter().copied().take_while(|class| class.name() == owner).collect();
    let operands = if entry.kind() == EntryKind::Operator && has_two_sides(name) { 2 } else { 1 };
    let mut takes_any = |ty| {
        match ty {
            Type::Object(class) if !classes.contains(&class) => classes.push(class),
            _ => {}
        }
        ty == Type::AnyObject
    };
    let mut params = entry.signature().params().iter().take(operands);
    if params.any(|param| param.ty().has_alternative(&mut takes_any)) {
        return known.to_vec();
    }
    classes
}

impl Member {
    /// The name in the registry: for an operator, its symbol.
    pub fn name(&self) -> &str {
        self.name.own
    }

    /// The name as scripts write it, as for [`Item::identifier`](super::Item::identifier).
    pub fn identifier(&self) -> Option<&str> {
        self.name.identifier()
    }

    /// Its [`name`](Self::name), and then its [`identifier`](Self::identifier) if that is another.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.name.all()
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
    /// operators with this symbol. For `[]`, `[]=`, `#` and `()` it holds only those whose first
    /// operand is the object.
    pub fn operator(&self) -> Option<&Callee> {
        self.operator.as_ref()
    }
}
