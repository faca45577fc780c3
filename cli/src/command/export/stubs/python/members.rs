//! What the instances of a class have.

use super::super::Flow;
use super::Writer;
use super::function::{Binding, body};
use primop::embed::{Callee, ClassLayout, Member};
use primop::{Entry, Type};

/// Each symbol, with Python's methods for an object on its left and on its right.
const BINARY: [(&str, &str, &str); 19] = [
    ("+", "add", "radd"),
    ("-", "sub", "rsub"),
    ("*", "mul", "rmul"),
    ("/", "truediv", "rtruediv"),
    ("//", "floordiv", "rfloordiv"),
    ("%", "mod", "rmod"),
    ("**", "pow", "rpow"),
    ("@", "matmul", "rmatmul"),
    ("&", "and", "rand"),
    ("|", "or", "ror"),
    ("^", "xor", "rxor"),
    ("<<", "lshift", "rlshift"),
    (">>", "rshift", "rrshift"),
    ("==", "eq", "eq"),
    ("!=", "ne", "ne"),
    ("<", "lt", "gt"),
    ("<=", "le", "ge"),
    (">", "gt", "lt"),
    (">=", "ge", "le"),
];

const UNARY: [(&str, &str); 3] = [("-", "neg"), ("+", "pos"), ("~", "invert")];

const OWN: [(&str, &str, Binding); 4] = [
    ("[]", "getitem", Binding::Operand(0)),
    ("[]=", "setitem", Binding::Operand(0)),
    ("#", "len", Binding::Operand(0)),
    ("()", "call", Binding::Method),
];

fn operator<'l>(layout: &'l ClassLayout, symbol: &str) -> Option<&'l Callee> {
    layout.members().iter().find(|member| member.name() == symbol)?.operator()
}

/// The overloads of an operator that have `count` operands, and the object at `place`.
fn overloads(layout: &ClassLayout, symbol: &str, count: usize, place: usize) -> Option<Callee> {
    let is_it = |ty: &Type| [Type::Object(layout.class()), Type::AnyObject, Type::Any].contains(ty);
    operator(layout, symbol)?.narrowed(|entry| {
        let params = entry.signature().params();
        params.len() == count && Flow::Result.alternatives(params[place].ty()).iter().any(is_it)
    })
}

fn can_change(layout: &ClassLayout) -> bool {
    let changes = |entry: &Entry| entry.signature().params().first().is_some_and(|it| it.is_mut());
    let callees = layout.members().iter().flat_map(|it| [it.method(), it.setter(), it.operator()]);
    callees.flatten().flat_map(Callee::entries).any(changes)
}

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

    pub(super) fn special_methods(&mut self, layout: &ClassLayout) -> String {
        let (class, mut text) = (layout.class(), String::new());
        let own =
            OWN.map(|(symbol, name, binding)| (name, operator(layout, symbol).cloned(), binding));
        let unary = UNARY
            .map(|(symbol, name)| (name, overloads(layout, symbol, 1, 0), Binding::Operand(0)));
        let iter = ("iter", layout.iter().cloned(), Binding::Method);
        for (name, callee, binding) in own.into_iter().chain(unary).chain([iter]) {
            text.extend(
                callee.map(|callee| self.function(&format!("__{name}__"), &callee, binding)),
            );
        }
        let reflected =
            BINARY.iter().map(|it| it.2).filter(|name| BINARY.iter().all(|it| it.1 != *name));
        for name in
            BINARY.iter().map(|it| it.1).chain(reflected).filter(|it| !matches!(*it, "eq" | "ne"))
        {
            let mut defs = Vec::new();
            for (symbol, left, right) in BINARY {
                for place in (0..2).filter(|place| [left, right][*place] == name) {
                    let callee = overloads(layout, symbol, 2, place);
                    defs.extend(
                        callee.iter().flat_map(|it| self.defs(it, Binding::Operand(place))),
                    );
                }
            }
            text += &self.overloads(&format!("__{name}__"), defs, Binding::Operand(0));
        }
        let [object, bool, int] = ["object", "bool", "int"].map(|name| self.types.builtin(name));
        let (has_own, has_contents) =
            (operator(layout, "==").is_some(), class.contents().is_some());
        let unhashable = has_own || has_contents && can_change(layout);
        let lines = [
            (
                has_own || has_contents,
                format!("def __eq__(self, other: {object}, /) -> {bool}: ..."),
            ),
            (
                operator(layout, "!=").is_some(),
                format!("def __ne__(self, other: {object}, /) -> {bool}: ..."),
            ),
            (unhashable, "__hash__: _typing.ClassVar[None]".into()),
            (has_contents && !unhashable, format!("def __hash__(self) -> {int}: ...")),
            (
                layout.iter().is_none() && operator(layout, "[]").is_some(),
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
