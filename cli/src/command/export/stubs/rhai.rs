//! A definition file, in the form that Rhai itself writes, of what `primop-rhai` installs.

use super::form::Form;
use super::names::{TypeNames, identifier, is_among};
use super::tree::Node;
use super::{Flow, NOTICE, Target, comment, indent};
use crate::command::reference::distinct;
use primop::embed::{Callee, ClassLayout, Language};
use primop::{EntryKind, Kind, Registry, Result, Type};
use std::collections::HashSet;

const RESERVED_TYPES: &str =
    "Array Blob Decimal FnPtr Iterator Map String bool char float int object";

const OPERATORS: &str =
    "+ - * / % ** & | ^ << >> == != < <= > >= ! .. ..= += -= *= /= %= **= &= |= ^= <<= >>=";

fn is_reserved(name: &str) -> bool {
    Language::RHAI.is_reserved(name)
}

/// No underscore can save a name such as `_1`, which Rhai cannot parse.
fn usable(identifier: Option<&str>) -> Option<&str> {
    identifier.filter(|word| !is_reserved(word))
}

struct Writer<'a> {
    registry: &'a Registry,
    names: TypeNames<'a>,
}

pub(in crate::command) fn render(target: &Target<'_>) -> Result<String> {
    let layout = target.selection.layout_for(&Language::RHAI)?;
    let mut writer = Writer { registry: target.registry, names: TypeNames::new(RESERVED_TYPES) };
    let last_part = target.module.and_then(|name| name.rsplit(['.', '/']).next());
    let module = last_part.map_or("static".into(), |name| identifier(name, is_reserved));
    let mut blocks = vec![format!("// {NOTICE}\nmodule {module};\n")];
    // Rhai chooses among functions by their arguments, so a member could hide only these two.
    let is_taken = |name: &str, is_root| {
        is_root && target.module.is_none() && matches!(name, "print" | "debug")
    };
    for node in Node::of_module(&Node::roots(&layout, is_taken), target.module) {
        blocks.extend(if target.module.is_some() {
            writer.item(node)
        } else {
            writer.global(node)
        });
    }
    blocks.extend(layout.classes().iter().flat_map(|class| writer.class(class)));
    // A member is also among the globals, by its bare name.
    let mut seen = HashSet::new();
    blocks.retain(|block| seen.insert(block.clone()));
    Ok(blocks.join("\n"))
}

impl<'a> Writer<'a> {
    fn module(&mut self, name: &str, items: &[Node<'_>]) -> String {
        let blocks: Vec<_> = items.iter().flat_map(|item| self.item(item)).collect();
        format!("module {name} {{\n{}}}\n", indent(&blocks.join("\n")))
    }

    /// Every value is a function of no arguments, and a constant too if it cannot change.
    fn item(&mut self, item: &Node<'_>) -> Vec<String> {
        let Some(name) = usable(item.identifier) else { return Vec::new() };
        let mut blocks = Vec::new();
        if let Some(callee) = item.value
            && item.is_made_once
            && let Some(form) =
                Form::all(self.registry, callee).iter().find(|it| it.slots.is_empty())
        {
            blocks.push(format!(
                "{}const {name}: {};\n",
                comment("///", &form.doc_with(&[])),
                self.ty(form.returns, Flow::Result)
            ));
        }
        blocks.extend(self.functions(item.function.or(item.value), &format!("fn {name}"), None));
        blocks.extend(item.is_table().then(|| self.module(name, &item.children)));
        blocks
    }

    /// Rhai finds properties and operators, even of its own types, among the globals alone.
    fn global(&mut self, item: &Node<'_>) -> Vec<String> {
        let (mut blocks, name) = (self.item(item), item.name);
        if let Some(word) = usable(item.identifier) {
            blocks.extend(self.functions(
                item.function,
                &format!("fn get {word}"),
                Some(EntryKind::Getter),
            ));
            blocks.extend(self.functions(
                item.function,
                &format!("fn set {word}"),
                Some(EntryKind::Setter),
            ));
        }
        if matches!(name, "print" | "debug") {
            blocks.extend(self.functions(item.function, &format!("fn {name}"), None));
        }
        blocks.extend(self.operators(item.function, name));
        blocks
    }

    fn class(&mut self, layout: &ClassLayout) -> Vec<String> {
        let mut blocks = Vec::new();
        for member in layout.members() {
            if let Some(name) = usable(member.identifier()) {
                blocks.extend(self.functions(
                    member.method().or(member.operator()),
                    &format!("fn {name}"),
                    None,
                ));
                blocks.extend(self.functions(member.getter(), &format!("fn get {name}"), None));
                blocks.extend(self.functions(member.setter(), &format!("fn set {name}"), None));
            }
            blocks.extend(self.operators(member.operator(), member.name()));
        }
        for (operator, name) in Language::RHAI.operators() {
            blocks.extend(self.functions(layout.operator(operator), &format!("fn {name}"), None));
        }
        blocks
    }

    fn forms(&self, callee: Option<&Callee>) -> Vec<Form<'a>> {
        callee
            .iter()
            .flat_map(|it| Form::all(self.registry, it))
            // Rhai cannot wait.
            .filter(|form| !form.is_async)
            .flat_map(|form| form.by_count())
            .collect()
    }

    fn operators(&mut self, callee: Option<&Callee>, symbol: &str) -> Vec<String> {
        let forms = self.forms(callee.filter(|_| is_among(OPERATORS, symbol)));
        let operator = |form: &Form<'a>| {
            let operands: Vec<_> =
                form.slots.iter().map(|slot| self.ty(slot.ty, form.flow)).collect();
            let returns = self.ty(form.returns, Flow::Result);
            format!(
                "{}op {symbol}({}) -> {returns};\n",
                comment("///", &form.doc_with(&[])),
                operands.join(", ")
            )
        };
        forms.iter().map(operator).collect()
    }

    fn functions(
        &mut self,
        callee: Option<&Callee>,
        head: &str,
        only: Option<EntryKind>,
    ) -> Vec<String> {
        let forms = self.forms(callee);
        forms
            .iter()
            .filter(|form| only.is_none() || form.kind == only)
            .map(|form| self.function(form, head))
            .collect()
    }

    fn function(&mut self, form: &Form<'a>, head: &str) -> String {
        let names = form.identifiers(is_reserved);
        let (mut params, mut has_map) = (Vec::new(), !form.keywords.is_empty());
        for (slot, name) in form.slots.iter().zip(&names) {
            let ends_in_map = slot.is_rest && std::mem::take(&mut has_map);
            let ty = self.ty(if ends_in_map { Type::Any } else { slot.ty }, form.flow);
            params.push(format!("{}{name}: {ty}", if slot.is_rest { "..." } else { "" }));
        }
        params.extend(has_map.then(|| format!("{}: Map", names[form.slots.len()])));
        let mut keywords = form.keywords.clone();
        keywords.iter_mut().for_each(|slot| slot.doc.insert_str(0, "A key of the final map. "));
        let doc = comment("///", &form.doc_with(&[&form.slots[..], &keywords].concat()));
        format!("{doc}{head}({}) -> {};\n", params.join(", "), self.ty(form.returns, Flow::Result))
    }

    /// These files have no unions, so a choice of types is `?`.
    fn ty(&mut self, ty: Type, flow: Flow<'a>) -> String {
        let name = |ty: Type| match (ty, ty.kind()) {
            (Type::Object(_) | Type::Native(_), _) => self.names.of(ty, flow),
            (Type::Iter(_), _) => "Iterator".into(),
            (Type::Union(union), _) if union.tag().is_some() => "Map".into(),
            (Type::Char, _) if matches!(flow, Flow::Argument(_)) => "char".into(),
            (_, Some(Kind::Nil)) => "()".into(),
            (_, Some(kind @ (Kind::Bool | Kind::Int | Kind::Float | Kind::Object))) => {
                kind.name().into()
            }
            (_, Some(Kind::Decimal)) => "Decimal".into(),
            (_, Some(Kind::Str)) => "String".into(),
            (_, Some(Kind::Bytes)) => "Blob".into(),
            (_, Some(Kind::List)) => "Array".into(),
            (_, Some(Kind::Map)) => "Map".into(),
            (_, Some(Kind::Function)) => "FnPtr".into(),
            _ => "?".into(),
        };
        // What a dialect would convert is left out, or most parameters would be `?`.
        match &distinct(Flow::Result.alternatives(ty).into_iter().map(name))[..] {
            [only] => only.clone(),
            _ => "?".into(),
        }
    }
}
