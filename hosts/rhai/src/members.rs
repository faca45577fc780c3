//! The methods, properties and operators of objects.
//!
//! Rhai sees one type for all objects, so each name has one function that picks by class.

use crate::defaults::is_universal;
use crate::defaults::{COMPARISONS, GETTER, INDEX_GETTER, INDEX_SETTER, ITERATE, SETTER, TEXTS};
use crate::invoke::Choose;
use crate::signatures::{self, Signature, any, object};
use crate::target::{Target, takes_objects};
use crate::value::Val;
use primop::embed::{Callee, ClassLayout};
use primop::meta::Class;
use primop::{Error, Peek};
use std::collections::{BTreeMap, BTreeSet};

/// What stands for the operator `()`. Rhai keeps `call` for function pointers.
const CALL: &str = "call_";

/// All that an engine's objects can do, by the name of Rhai's function for it.
#[derive(Clone, Default)]
pub(crate) struct Members(BTreeMap<String, Dispatch>);

#[derive(Clone, Default)]
pub(crate) struct Dispatch {
    pub(crate) name: String,
    by_class: Vec<(&'static Class, Target)>,
    /// The global function of this name, since Rhai does not tell `x.f()` from `f(x)`.
    global: Option<Target>,
    is_operator: bool,
    /// Whether Rhai may come here only to write back an object that a getter gave.
    takes_write_backs: bool,
}

impl Members {
    fn entry(&mut self, name: &str) -> &mut Dispatch {
        let new = || Dispatch { name: name.into(), ..Dispatch::default() };
        self.0.entry(name.into()).or_insert_with(new)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Dispatch> {
        self.0.get(name)
    }

    /// Those that need a function of Rhai's.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Dispatch> {
        self.0.values().filter(|it| {
            let is_for_all = it.is_operator || TEXTS.contains(&&*it.name);
            is_for_all || it.takes_write_backs || !it.by_class.is_empty()
        })
    }

    pub(crate) fn add_defaults(&mut self) {
        COMPARISONS.into_iter().for_each(|name| self.entry(name).is_operator = true);
        TEXTS.into_iter().chain([ITERATE]).for_each(|name| _ = self.entry(name));
    }

    pub(crate) fn add_global(&mut self, name: &str, callee: &Callee) {
        self.entry(name).global = Some(Target::new(callee));
    }

    /// Adds a class's members. `global` finds a function that holds a method among its overloads.
    pub(crate) fn add_class<'a>(
        &mut self,
        layout: &'a ClassLayout,
        global: impl Fn(&str) -> Option<&'a Callee>,
    ) {
        let class = layout.class();
        // Members with names of their own come second, and so win.
        for member in layout.members() {
            let operator = member.operator();
            match member.name() {
                "[]" => self.add_getter(class, [INDEX_GETTER, INDEX_SETTER], operator),
                "[]=" => self.add(class, INDEX_SETTER, operator),
                "()" => self.add(class, CALL, operator),
                "#" => {
                    self.add(class, "len", operator);
                    self.add(class, &format!("{GETTER}len"), operator);
                }
                symbol if operator.is_some() => {
                    self.add(class, symbol, operator);
                    self.entry(symbol).is_operator = true;
                }
                _ => {}
            }
        }
        for member in layout.members() {
            let name = member.identifier().unwrap_or(member.name());
            let [getter, setter] = [GETTER, SETTER].map(|prefix| format!("{prefix}{name}"));
            self.add(class, name, member.method().map(|own| global(member.name()).unwrap_or(own)));
            self.add_getter(class, [&getter, &setter], member.getter());
            self.add(class, &setter, member.setter());
        }
        self.add(class, ITERATE, layout.iter());
    }

    fn add(&mut self, class: &'static Class, name: &str, callee: Option<&Callee>) {
        let Some(callee) = callee else { return };
        let by_class = &mut self.entry(name).by_class;
        by_class.retain(|(own, _)| *own != class);
        by_class.push((class, Target::new(callee)));
    }

    fn add_getter(&mut self, class: &'static Class, names: [&str; 2], callee: Option<&Callee>) {
        self.add(class, names[0], callee);
        let mut entries = callee.into_iter().flat_map(Callee::entries);
        if entries.any(|entry| takes_objects(entry.signature().returns())) {
            self.entry(names[1]).takes_write_backs = true;
        }
    }
}

impl Dispatch {
    pub(crate) fn signatures(&self) -> BTreeSet<Signature> {
        let (object, any, name) = (object(), any(), &*self.name);
        let with_receiver = |count: usize| [vec![object], vec![any; count - 1]].concat();
        if self.is_operator {
            return [vec![object], vec![object; 2], vec![object, any], vec![any, object]].into();
        }
        let mut all = BTreeSet::new();
        all.extend(TEXTS.contains(&name).then(|| with_receiver(1)));
        all.extend(
            self.takes_write_backs.then(|| with_receiver(2 + usize::from(name == INDEX_SETTER))),
        );
        for target in self.by_class.iter().map(|(_, target)| target).chain(&self.global) {
            let counts = signatures::counts(&target.callee).skip(1);
            all.extend(counts.filter(|count| *count < 4 || !name.contains('$')).map(with_receiver));
            all.extend(signatures::usual(&target.callee).filter(|it| it.first() == Some(&object)));
        }
        all
    }

    #[inline]
    pub(crate) fn of_class(&self, class: &Class) -> Option<&Target> {
        self.by_class.iter().find(|(own, _)| *own == class).map(|(_, target)| target)
    }
}

impl Choose for Dispatch {
    #[inline(always)]
    fn choose(&self, args: &[Val<'_>]) -> Option<&Target> {
        let own = |arg: &Val<'_>| match arg {
            Val::LentObject(handle) => self.of_class(handle.object.class()),
            Val::Int(_) | Val::Float(_) => None,
            other => class_of(other).and_then(|class| self.of_class(class)),
        };
        let second = || args.get(1).filter(|_| self.is_operator).and_then(own);
        args.first().and_then(own).or_else(second).or(self.global.as_ref())
    }

    fn leaves(&self, args: &[Val<'_>], refusal: &Error) -> bool {
        let is_text = || matches!(args.get(1).map(Val::peek), Some(Peek::Str(_)));
        match &*self.name {
            "+" => is_text(),
            // Rhai tries a property that it cannot find as an index.
            INDEX_GETTER | INDEX_SETTER => is_text() && refusal.position() != Some(3),
            name => is_universal(name, args.len()),
        }
    }

    fn raise(&self, error: Error) -> Error {
        match self.global.as_ref().or(self.by_class.first().map(|(_, target)| target)) {
            Some(target) => target.callee.raise(error),
            None => error,
        }
    }
}

#[inline(never)]
fn class_of(arg: &Val<'_>) -> Option<&'static Class> {
    if let Peek::Object(object) = arg.peek() { Some(object.class()) } else { None }
}
