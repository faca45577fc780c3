//! The metatables of Rust objects, and of the tables that own static getters.

mod protocol;

pub(crate) use protocol::Protocol;

use crate::call::{Action, Binding, Call, Operands};
use crate::sys::{IS_LUAU, Table, Value};
use primop::embed::{Callee, ClassLayout, Item, Language, Operator};
use primop::meta::Class;
use primop::{Locked, Result, Type};
use protocol::Indexer;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::iter;

/// What the installs so far have given each class.
pub(crate) type Classes = Locked<FxHashMap<&'static Class, Members>>;

#[derive(Clone)]
pub(crate) struct Members {
    metatable: mlua::Table,
    readable: BTreeMap<String, Readable>,
    setters: BTreeMap<String, Callee>,
    get: Option<Indexer>,
    set: Option<Indexer>,
    is_callable: bool,
}

#[derive(Clone)]
enum Readable {
    Method(Callee),
    Getter(Callee),
}

impl Members {
    fn new(metatable: mlua::Table) -> Self {
        let (readable, setters) = Default::default();
        Self { metatable, readable, setters, get: None, set: None, is_callable: false }
    }

    fn add(&mut self, layout: &ClassLayout) {
        for member in layout.members() {
            let getter = member.getter().cloned().map(Readable::Getter);
            let readable = getter.or_else(|| member.method().cloned().map(Readable::Method));
            for name in member.names() {
                self.readable.extend(readable.clone().map(|it| (name.to_owned(), it)));
                self.setters.extend(member.setter().map(|it| (name.to_owned(), it.clone())));
            }
        }
        let indexer = |operator| {
            let callee = layout.operator(operator)?.clone();
            let takes_names = [Type::Str, Type::Bytes].iter().any(|it| callee.may_take(1, *it));
            Some(Indexer { callee, takes_names })
        };
        self.get = indexer(Operator::Get).or(self.get.take());
        self.set = indexer(Operator::Set).or(self.set.take());
        self.is_callable |= layout.operator(Operator::Call).is_some();
    }
}

/// What an `__index` or `__newindex` finds under each name.
struct Names<'f> {
    table: Value<'f>,
    actions: Vec<Binding>,
}

impl<'f> Names<'f> {
    fn new(call: &mut Call<'f>) -> Result<Self> {
        Ok(Self { table: call.frame.make_list(iter::empty())?, actions: Vec::new() })
    }

    fn add_value(&self, call: &mut Call<'f>, name: &str, value: &Value<'f>) -> Result<()> {
        Table::of(&self.table)?.set_field(&mut call.frame, name, value)
    }

    fn add_action(&mut self, call: &mut Call<'f>, name: &str, action: Action) -> Result<()> {
        self.actions.push(call.bind(action)?);
        self.add_value(call, name, &Value::Int(self.actions.len() as i64 - 1))
    }

    fn add_read_only(&mut self, call: &mut Call<'f>, owner: &str, name: &str) -> Result<()> {
        self.add_action(call, name, Protocol::Refuse(owner.into(), name.into()).into())
    }

    fn into_metamethod(self, call: &mut Call<'f>, otherwise: Protocol) -> Result<Value<'f>> {
        let otherwise = call.bind(otherwise.into())?;
        call.frame.make_metamethod(&call.state.vm, &self.table, otherwise, self.actions)
    }
}

impl<'f> Call<'f> {
    /// Gives a metatable to the classes that no install names.
    pub(crate) fn define_unnamed_classes(&mut self) -> Result<()> {
        let members = self.new_class(None)?;
        self.set_members(None, &members)
    }

    /// Adds a class's members to those that earlier installs gave it.
    pub(crate) fn define_class(&mut self, layout: &ClassLayout) -> Result<()> {
        let (class, classes) = (layout.class(), &self.state.classes);
        let known = classes.borrow().get(class).cloned();
        let mut members = known.map_or_else(|| self.new_class(Some(class)), Ok)?;
        members.add(layout);
        let metatable = self.frame.import(&members.metatable)?;
        for (operator, name) in Language::LUA.operators() {
            let Some((callee, is_mirror)) = layout.operator_or_mirror(operator) else { continue };
            let function = match operator.operands() {
                _ if operator == Operator::Equal => {
                    self.make_action(Protocol::Equal(Some(callee.clone())).into())
                }
                _ if is_mirror => self.make_callee(callee, Operands::Swapped),
                Some(1) => self.make_callee(callee, Operands::First),
                _ => self.make_callee(callee, Operands::All),
            };
            Table::of(&metatable)?.set_field(&mut self.frame, name, &function?)?;
        }
        if let Some(callee) = layout.iter() {
            let name = if IS_LUAU { "__iter" } else { "__pairs" };
            self.set_metamethod(&metatable, name, Protocol::Pairs(callee.clone()))?;
        }
        self.set_members(Some(class), &members)?;
        // What it replaces is dropped after the borrow has ended.
        let _replaced = classes.borrow_mut().insert(class, members);
        Ok(())
    }

    fn new_class(&mut self, class: Option<&'static Class>) -> Result<Members> {
        let members = Members::new(self.frame.new_metatable(class.map_or("object", Class::name))?);
        let metatable = self.frame.import(&members.metatable)?;
        self.set_metamethod(&metatable, "__tostring", Protocol::Text)?;
        self.set_metamethod(&metatable, "__eq", Protocol::Equal(None))?;
        if class.is_some_and(Class::has_display) {
            self.set_metamethod(&metatable, "__concat", Protocol::Concat)?;
        }
        Ok(members)
    }

    fn set_metamethod(
        &mut self,
        metatable: &Value<'f>,
        name: &str,
        protocol: Protocol,
    ) -> Result<()> {
        let function = self.make_action(protocol.into())?;
        Table::of(metatable)?.set_field(&mut self.frame, name, &function)
    }

    fn set_members(&mut self, class: Option<&'static Class>, members: &Members) -> Result<()> {
        let owner = class.map_or("object", Class::name);
        let (mut reads, mut writes) = (Names::new(self)?, Names::new(self)?);
        for (name, readable) in &members.readable {
            match readable {
                Readable::Method(callee) => {
                    let method = self.make_callee(callee, Operands::All)?;
                    reads.add_value(self, name, &method)?;
                }
                Readable::Getter(callee) => {
                    reads.add_action(self, name, Action::Call(callee.clone(), Operands::All))?;
                }
            }
            // What went through `[]=` under a member's name could not be read back.
            if members.set.is_some() && !members.setters.contains_key(name) {
                writes.add_read_only(self, owner, name)?;
            }
        }
        for (name, callee) in &members.setters {
            writes.add_action(self, name, Action::Call(callee.clone(), Operands::All))?;
        }
        let read = match reads.actions.is_empty() && members.get.is_none() {
            // A plain table is the quicker `__index`.
            true => reads.table,
            false => reads.into_metamethod(self, Protocol::Get(members.get.clone()))?,
        };
        let write = writes.into_metamethod(self, Protocol::Set(owner, members.set.clone()))?;
        let metatable = self.frame.import(&members.metatable)?;
        self.set_accessors(&metatable, &read, &write)?;
        self.frame.set_class(class, &members.metatable, members.is_callable);
        Ok(())
    }

    /// Gives the metatable of an owner's table its static getters, which scripts cannot assign to.
    pub(crate) fn set_static_getters(&mut self, metatable: &Value<'f>, owner: &Item) -> Result<()> {
        let (mut reads, mut writes) = (Names::new(self)?, Names::new(self)?);
        for (item, getter) in owner.statics().iter().filter_map(|it| Some((it, it.value()?))) {
            for name in item.names() {
                reads.add_action(self, name, Action::Call(getter.clone(), Operands::AfterFirst))?;
                writes.add_read_only(self, owner.name(), name)?;
            }
        }
        let read = reads.into_metamethod(self, Protocol::Get(None))?;
        let write = writes.into_metamethod(self, Protocol::RawSet)?;
        self.set_accessors(metatable, &read, &write)
    }

    fn set_accessors(
        &mut self,
        metatable: &Value<'f>,
        read: &Value<'f>,
        write: &Value<'f>,
    ) -> Result<()> {
        Table::of(metatable)?.set_field(&mut self.frame, "__index", read)?;
        Table::of(metatable)?.set_field(&mut self.frame, "__newindex", write)
    }
}
