//! primop's types as TypeScript's.

use super::super::Flow;
use super::{Writer, quote};
use crate::command::reference::distinct;
use primop::{Kind, Type};

impl<'a> Writer<'a> {
    pub(super) fn ty(&mut self, ty: Type, flow: Flow<'a>) -> String {
        self.any_of(&[ty], flow)
    }

    pub(super) fn any_of(&mut self, types: &[Type], flow: Flow<'a>) -> String {
        let alternatives = types
            .iter()
            .flat_map(|ty| flow.alternatives(*ty))
            .flat_map(|ty| self.alternatives(ty, flow));
        let text = distinct(alternatives).join(" | ");
        if text.is_empty() { "never".to_owned() } else { text }
    }

    fn alternatives(&mut self, ty: Type, flow: Flow<'a>) -> Vec<String> {
        let is_argument = matches!(flow, Flow::Argument(_));
        let readonly = if is_argument { "readonly " } else { "" };
        let words: &[&str] = match ty {
            Type::Nil if is_argument => &["null", "undefined"],
            Type::Nil => &["null"],
            Type::Bool => &["boolean"],
            Type::Int(_) if is_argument => &["number", "bigint"],
            Type::Int(range) if range.max() >= 1 << 53 || range.min() <= -(1 << 53) => {
                &["primop.Int"]
            }
            Type::Int(_) | Type::Float => &["number"],
            Type::Decimal => &[],
            Type::Char | Type::Str => &["string"],
            Type::Bytes if is_argument => &["Uint8Array", "ArrayBuffer"],
            Type::Bytes => &["Uint8Array"],
            Type::Function => &["((...args: any[]) => any)"],
            Type::AnyObject => &["primop.AnyObject"],
            Type::Choice(choice) => return choice.choices().iter().map(|it| quote(it)).collect(),
            Type::Callback(params, returns) => return vec![self.callback(params, *returns, flow)],
            Type::Iter(item) => {
                return vec![format!("IterableIterator<{}>", self.ty(*item, Flow::Result))];
            }
            Type::List(item) => {
                let typed = match item {
                    Type::Int(_) if is_argument => Some("primop.IntArray".into()),
                    Type::Float | Type::Any if is_argument => Some("primop.NumberArray".into()),
                    _ => None,
                };
                let plain = format!("{readonly}{}", array(&self.ty(*item, flow)));
                return [plain].into_iter().chain(typed).collect();
            }
            Type::Array(item, len) => {
                return vec![format!("{readonly}[{}]", vec![self.ty(*item, flow); len].join(", "))];
            }
            Type::Tuple(items) | Type::Multi(items) => {
                let items: Vec<_> = items.iter().map(|item| self.ty(*item, flow)).collect();
                return vec![format!("{readonly}[{}]", items.join(", "))];
            }
            Type::Map(key, value) => return self.maps(*key, *value, flow),
            Type::Object(_) | Type::Record(_) | Type::Union(_) | Type::Native(_) => {
                let is_export = self.is_module && !matches!(ty, Type::Native(_));
                let namespace = if is_export { "" } else { "primop." };
                return vec![format!("{namespace}{}", self.names.of(ty, flow))];
            }
            _ => &["any"],
        };
        words.iter().map(|&word| word.to_owned()).collect()
    }

    fn callback(&mut self, params: &[Type], returns: Type, flow: Flow<'a>) -> String {
        let param = |(ty, n): (&Type, _)| format!("arg{n}: {}", self.ty(*ty, Flow::Result));
        let params: Vec<_> = params.iter().zip(1..).map(param).collect();
        let returns = match returns {
            Type::Any | Type::Nil => "unknown".into(),
            _ if self.awaits_callbacks => format!("{0} | PromiseLike<{0}>", self.ty(returns, flow)),
            // A function without a `return` gives `void`, which is no `undefined` to the checker.
            Type::Optional(_) => self.ty(returns, flow) + " | void",
            _ => self.ty(returns, flow),
        };
        format!("(({}) => {returns})", params.join(", "))
    }

    /// A result is a plain object if all its keys are strings, as they are when it is empty.
    fn maps(&mut self, key: Type, value: Type, flow: Flow<'a>) -> Vec<String> {
        let kinds: Vec<_> = flow.alternatives(key).iter().map(Type::kind).collect();
        let (key, value) = (self.ty(key, flow), self.ty(value, flow));
        let has_text_keys = kinds.iter().any(|kind| kind.is_none_or(|kind| kind == Kind::Str));
        let plain =
            format!("{{ [key: string]: {} }}", if has_text_keys { &value } else { "never" });
        match flow {
            Flow::Argument(_) => vec![plain, format!("ReadonlyMap<{key}, {value}>")],
            Flow::Result if kinds.iter().all(|kind| *kind == Some(Kind::Str)) => vec![plain],
            Flow::Result => vec![plain, format!("Map<{key}, {value}>")],
        }
    }
}

pub(super) fn array(item: &str) -> String {
    if item.contains(' ') { format!("({item})[]") } else { format!("{item}[]") }
}
