//! What the instances of a class have.

use super::super::Flow;
use super::Writer;
use super::function::{Binding, body};
use primop::Entry;
use primop::embed::{Callee, ClassLayout, Language, Member, Operator, Side};

impl Writer<'_> {
    pub(super) fn member(&mut self, layout: &ClassLayout, name: &str, member: &Member) -> String {
        if let Some(method) = member.method() {
            return self.function(name, method, Binding::Method);
        }
        let Some(documented) = member.getter().or(member.setter()) else { return String::new() };
        let ty = match member.getter() {
            Some(getter) if getter.class().is_some() => {
                self.types.any_of(layout.class().contents(), Flow::Result)
            }
            getter => self.result_of(getter),
        };
        let doc = documented.entries().first().map_or("A copy of the contents.", Entry::doc);
        let property = self.types.builtin("property");
        let mut text = format!("@{property}\ndef {name}(self) -> {ty}:{}", body(doc));
        if let Some(entries @ [first, ..]) = member.setter().map(Callee::entries) {
            let values =
                entries.iter().filter_map(|entry| Some(entry.signature().param_at(1)?.ty()));
            let ty = self.types.any_of(values, self.flow(first));
            text += &format!("@{name}.setter\ndef {name}(self, value: {ty}) -> None: ...\n");
        }
        text
    }

    fn special_method(
        &mut self,
        layout: &ClassLayout,
        name: &str,
        sides: impl IntoIterator<Item = (Option<Operator>, Side)>,
    ) -> String {
        let mut defs = Vec::new();
        for (operator, side) in sides {
            let Some(callee) = operator.and_then(|it| layout.operator_on(it, side)) else {
                continue;
            };
            if operator == Some(Operator::Call) {
                return self.function(name, &callee, Binding::Method);
            }
            defs.extend(self.defs(&callee, Binding::Operand(usize::from(side == Side::Right))));
        }
        self.overloads(name, defs, Binding::Operand(0))
    }

    pub(super) fn special_methods(&mut self, layout: &ClassLayout) -> String {
        let (class, mut text) = (layout.class(), String::new());
        let python = Language::PYTHON;
        let is_equality = |operator| matches!(operator, Operator::Equal | Operator::NotEqual);
        for (operator, name) in python.operators().filter(|(it, _)| !is_equality(*it)) {
            // A comparison's method also answers for its mirror, with the object on the right.
            let sides = [(Some(operator), Side::Left), (operator.mirror(), Side::Right)];
            text += &self.special_method(layout, name, sides);
        }
        for (operator, _) in python.operators() {
            let Some(name) = python.reflected_name(operator) else { continue };
            text += &self.special_method(layout, name, [(Some(operator), Side::Right)]);
        }
        text.extend(layout.iter().map(|it| self.function("__iter__", it, Binding::Method)));
        let [object, bool, int] = ["object", "bool", "int"].map(|name| self.types.builtin(name));
        let (has_own, has_contents) =
            (layout.operator(Operator::Equal).is_some(), class.contents().is_some());
        let unhashable = !layout.is_hashable();
        let lines = [
            (
                has_own || has_contents,
                format!("def __eq__(self, other: {object}, /) -> {bool}: ..."),
            ),
            (
                layout.operator(Operator::NotEqual).is_some(),
                format!("def __ne__(self, other: {object}, /) -> {bool}: ..."),
            ),
            (unhashable, "__hash__: _typing.ClassVar[None]".into()),
            (has_contents && !unhashable, format!("def __hash__(self) -> {int}: ...")),
            (
                layout.iter().is_none() && layout.operator(Operator::Get).is_some(),
                "__iter__: _typing.ClassVar[None]".into(),
            ),
            (class.has_copy(), "def __copy__(self) -> _extensions.Self: ...".into()),
            (
                class.has_copy(),
                format!("def __deepcopy__(self, memo: {object}, /) -> _extensions.Self: ..."),
            ),
        ];
        text.extend(lines.into_iter().filter(|(applies, _)| *applies).map(|(_, line)| line + "\n"));
        text
    }
}
