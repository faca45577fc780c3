//! The methods, properties and operators of objects.
//!
//! Rhai sees one type for all objects, so each name has one function that picks by class.

mod defaults;
mod iterate;
mod member;
mod setter;

pub(crate) use iterate::register_loops;
pub(crate) use member::Member;

use crate::call::Target;
use crate::value::Instance;
use primop::embed::{Callee, ClassLayout, Language, Operator};
use primop::meta::Class;
use primop::{Entry, EntryKind, Shared, Type};
use rhai::Dynamic;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ptr;

/// What Rhai puts before a property's name, for the functions that read and write it.
pub(crate) const GETTER: &str = "get$";
pub(crate) const SETTER: &str = "set$";

/// Every object has these. Without them, Rhai would call any comparison with another type false.
const COMPARISONS: [Operator; 6] = {
    use Operator::*;
    [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
};

/// Rhai's name for the function of an operator.
pub(crate) fn operator_name(operator: Operator) -> &'static str {
    Language::RHAI.operator_name(operator).unwrap_or(operator.symbol())
}

/// How a script reaches a member.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    Method,
    /// Either operand may be the object.
    Operator,
    Getter,
    Setter,
    IndexGetter,
    IndexSetter,
}

/// All that an engine's objects can do.
#[derive(Default)]
pub(crate) struct Members {
    /// By the name of Rhai's function.
    by_name: BTreeMap<String, Shared<Dispatch>>,
    /// What a `for` loop calls. Rhai has no function for that.
    loops: FxHashMap<&'static Class, Target>,
}

/// What one name means for each class.
#[derive(Clone)]
pub(crate) struct Dispatch {
    pub(crate) name: String,
    pub(crate) syntax: Syntax,
    by_class: FxHashMap<&'static Class, Target>,
    /// The one that was added last. Most names have no other, and this saves hashing the class.
    latest: Option<(&'static Class, Target)>,
    /// The global function of this name, since Rhai does not tell `x.f()` from `f(x)`.
    global: Option<Target>,
    /// Whether calls must come here even if no class has the member: for its default, or since
    /// Rhai writes back an object that a getter gave.
    pub(crate) is_for_all: bool,
}

impl Members {
    fn entry(&mut self, name: &str, syntax: Syntax) -> &mut Dispatch {
        let new = || {
            let (name, by_class) = (name.into(), FxHashMap::default());
            Shared::new(Dispatch {
                name,
                syntax,
                by_class,
                latest: None,
                global: None,
                is_for_all: false,
            })
        };
        Shared::make_mut(self.by_name.entry(name.into()).or_insert_with(new))
    }

    /// Those that need a function of Rhai's.
    pub(crate) fn all(&self) -> impl Iterator<Item = Member> {
        let needed = self.by_name.values().filter(|it| it.is_for_all || !it.by_class.is_empty());
        needed.filter_map(|dispatch| self.get(&dispatch.name))
    }

    fn get(&self, name: &str) -> Option<Member> {
        let own = self.by_name.get(name)?;
        let partner = match own.syntax {
            Syntax::Setter => self.by_name.get(&name.replacen(SETTER, GETTER, 1)),
            Syntax::IndexSetter => self.by_name.get(operator_name(Operator::Get)),
            // `!=` falls back to `==`, and not to itself.
            Syntax::Operator if name != Operator::NotEqual.symbol() => {
                let comparison = COMPARISONS.into_iter().find(|it| it.symbol() == name);
                comparison.and_then(|it| self.by_name.get(it.mirror()?.symbol()))
            }
            _ => None,
        };
        Some(Member::new(own.clone(), partner.cloned()))
    }

    pub(crate) fn add_defaults(&mut self) {
        let comparisons = COMPARISONS.map(|operator| (operator.symbol(), Syntax::Operator));
        let texts = ["to_string", "to_debug"].map(|name| (name, Syntax::Method));
        for (name, syntax) in comparisons.into_iter().chain(texts) {
            self.entry(name, syntax).is_for_all = true;
        }
    }

    /// Notes a global function, in place of any earlier one of its name.
    pub(crate) fn add_global(&mut self, name: &str, callee: &Callee) {
        if callee.builtin().is_some() && callee.may_take(0, Type::AnyObject) {
            self.entry(name, Syntax::Method).global = Some(Target::new(callee));
        } else if self.by_name.get(name).is_some_and(|it| it.global.is_some()) {
            self.entry(name, Syntax::Method).global = None;
        }
    }

    /// Adds a class's members. `global` finds a function that holds a method among its overloads.
    pub(crate) fn add_class<'a>(
        &mut self,
        layout: &'a ClassLayout,
        global: impl Fn(&str) -> Option<&'a Callee>,
    ) {
        let class = layout.class();
        let [get, set] = [Operator::Get, Operator::Set].map(operator_name);
        let (getter, setter) = (layout.operator(Operator::Get), layout.operator(Operator::Set));
        self.add_property(
            class,
            (get, Syntax::IndexGetter, getter),
            (set, Syntax::IndexSetter, setter),
        );
        for member in layout.members() {
            let name = member.identifier().unwrap_or(member.name());
            let is_own = |it: Operator| it.symbol() == member.name();
            if ![Operator::Get, Operator::Set, Operator::Length, Operator::Call]
                .into_iter()
                .any(is_own)
            {
                let operator = member.operator().map(|all| narrowed(all, class, 2));
                self.add(class, (member.name(), Syntax::Operator, operator.as_ref()));
            }
            let method = member.method().map(|own| {
                let is_all = |it: &Callee, kind| it.entries().iter().all(|it| it.kind() == kind);
                let has_more = |global: &&Callee| {
                    !is_all(own, EntryKind::Operator) && !is_all(global, EntryKind::Method)
                };
                let global = global(member.name()).filter(has_more);
                global.map_or_else(|| own.clone(), |global| narrowed(global, class, 1))
            });
            self.add(class, (name, Syntax::Method, method.as_ref()));
            let [get, set] = [GETTER, SETTER].map(|prefix| [prefix, name].concat());
            let getter = (&*get, Syntax::Getter, member.getter());
            self.add_property(class, getter, (&set, Syntax::Setter, member.setter()));
        }
        self.loops.extend(layout.iter().map(|callee| (class, Target::new(callee))));
    }

    fn add(&mut self, class: &'static Class, (name, syntax, callee): Part<'_>) {
        let Some(callee) = callee else { return };
        let dispatch = self.entry(name, syntax);
        let (_, target) = dispatch.latest.insert((class, Target::new(callee)));
        dispatch.by_class.insert(class, target.clone());
        if syntax == Syntax::Operator {
            dispatch.syntax = syntax;
        }
    }

    fn add_property(&mut self, class: &'static Class, getter: Part<'_>, setter: Part<'_>) {
        self.add(class, getter);
        self.add(class, setter);
        let gives_objects = |it: &Callee| it.builtin().is_some() && it.may_return(Type::AnyObject);
        if getter.2.is_some_and(gives_objects) {
            self.entry(setter.0, setter.1).is_for_all = true;
        }
    }
}

/// Leaves out the overloads that take no object of `class` among their first `operands`. A call
/// would otherwise cost more with each class that has a member of the same name.
fn narrowed(all: &Callee, class: &'static Class, operands: usize) -> Callee {
    let takes_it = |entry: &Entry| {
        let mut params = (0..operands).filter_map(|index| entry.signature().param_at(index));
        params.any(|param| param.ty().admits(Type::Object(class)))
    };
    all.narrowed(takes_it).unwrap_or_else(|| all.clone())
}

/// One part of a class's member, if it has that, under Rhai's name for it.
type Part<'a> = (&'a str, Syntax, Option<&'a Callee>);

impl Dispatch {
    pub(crate) fn callees(&self) -> impl Iterator<Item = &Callee> {
        self.by_class.values().chain(&self.global).map(|target| &target.callee)
    }

    #[inline]
    fn of_class(&self, class: &'static Class) -> Option<&Target> {
        match &self.latest {
            Some((latest, target)) if ptr::eq(*latest, class) => Some(target),
            _ => self.by_class.get(class),
        }
    }

    #[inline]
    fn choose(&self, args: &[&mut Dynamic]) -> Option<&Target> {
        let own = |arg: &&mut Dynamic| self.of_class(Instance::class_of(arg)?);
        let second = || args.get(1).filter(|_| self.syntax == Syntax::Operator).and_then(own);
        args.first().and_then(own).or_else(second).or(self.global.as_ref())
    }
}
