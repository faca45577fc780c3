//! A case as source text.

use super::case::{Call, Case, Data};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Lua,
    JavaScript,
    Rhai,
    Python,
}

pub struct Script {
    /// Puts the arguments in variables, makes the call once, and raises an error unless it gives
    /// the case's answer.
    pub setup: String,
    /// The statement to repeat, in the scope of `setup`.
    pub call: String,
}

const VARIABLES: &str = "abcdeghjklmn";

impl Case {
    /// Besides the case's builtin it needs `point`, `counter` and their getters, if it has objects.
    pub fn script(&self, language: Language) -> Script {
        let names: Vec<_> = VARIABLES.chars().take(self.args.len()).map(String::from).collect();
        let mut lines: Vec<_> = (names.iter().zip(&self.args))
            .map(|(name, arg)| language.declare(name, &language.literal(arg)))
            .collect();
        let (name, args) = (self.builtin, names.join(", "));
        let call = match (self.call, language) {
            (Call::Keywords, Language::Python) => {
                let Some(Data::Map(keywords)) = self.args.last() else { panic!("no keywords") };
                let keywords =
                    keywords.iter().map(|(key, it)| format!("{key}={}", language.literal(it)));
                let args: Vec<_> =
                    names[..names.len() - 1].iter().cloned().chain(keywords).collect();
                lines.push(language.declare("f", name));
                format!("f({})", args.join(", "))
            }
            (Call::Function | Call::Keywords | Call::Loop | Call::Several, Language::Rhai) => {
                format!("{name}({args})")
            }
            (Call::Function | Call::Keywords | Call::Loop | Call::Several, _) => {
                lines.push(language.declare("f", name));
                format!("f({args})")
            }
            (Call::Method, Language::Lua) => format!("a:{name}({})", names[1..].join(", ")),
            (Call::Method, _) => format!("a.{name}({})", names[1..].join(", ")),
            (Call::Getter, _) => format!("a.{name}"),
            (Call::Setter, _) => format!("a.{name} = b"),
            (Call::Operator, Language::JavaScript) => format!("a[{name:?}](b)"),
            (Call::Operator, _) => format!("a {name} b"),
            (Call::Index, _) => "a[b]".into(),
            (Call::SetIndex, _) => "a[b] = c".into(),
            (Call::Length, _) => language.length("a"),
            (Call::Apply, Language::Rhai) => "a.call_(b)".into(),
            (Call::Apply, _) => "a(b)".into(),
            (Call::Print, Language::Lua) => "tostring(a)".into(),
            (Call::Print, Language::JavaScript) => "String(a)".into(),
            (Call::Print, Language::Rhai) => "to_string(a)".into(),
            (Call::Print, Language::Python) => "str(a)".into(),
            (Call::LoopOver, _) => "a".into(),
        };
        let (call, result) = match (self.call, language) {
            (Call::Loop | Call::LoopOver, _) => {
                let call = language.add_up(&call, self.call);
                lines.extend([language.declare("added", "0"), call.clone()]);
                (call, "added".into())
            }
            _ if self.in_place => {
                lines.push(format!("{call};"));
                (call, "a".into())
            }
            (Call::Several, Language::Lua) => {
                (format!("local _, _ = {call}"), format!("{{{call}}}"))
            }
            (Call::Getter | Call::Operator | Call::Index | Call::Length, Language::Lua) => {
                (format!("local _ = {call}"), call)
            }
            _ => (call.clone(), call),
        };
        lines.push(language.declare("got", &result));
        let mut conditions = Vec::new();
        language.compare("got", &self.answer, &mut conditions);
        lines.extend(conditions.iter().map(|condition| language.assert(condition)));
        Script { setup: lines.join("\n") + "\n", call }
    }
}

impl Language {
    fn declare(self, name: &str, value: &str) -> String {
        match self {
            Self::Lua => format!("local {name} = {value};"),
            Self::JavaScript => format!("let {name} = {value};"),
            Self::Rhai => format!("let {name} = {value};"),
            Self::Python => format!("{name} = {value}"),
        }
    }

    fn length(self, of: &str) -> String {
        match self {
            Self::Lua => format!("#{of}"),
            Self::JavaScript => format!("{of}.length"),
            Self::Rhai | Self::Python => format!("len({of})"),
        }
    }

    /// One statement that leaves the sum of some items in `added`.
    fn add_up(self, items: &str, call: Call) -> String {
        match (self, call) {
            (Self::Lua, Call::LoopOver) => {
                format!("added = 0 for _, n in pairs({items}) do added = added + n end")
            }
            (Self::Lua, _) => format!("added = 0 for n in {items} do added = added + n end"),
            (Self::JavaScript, _) => {
                format!("{{ added = 0; for (const n of {items}) added += n; }}")
            }
            (Self::Rhai, _) => format!("{{ added = 0; for n in {items} {{ added += n; }} }}"),
            (Self::Python, _) => format!("added = sum({items})"),
        }
    }

    fn assert(self, condition: &str) -> String {
        let message = format!("{:?}", format!("wrong answer: expected {condition}"));
        match self {
            Self::Lua => format!("assert({condition}, {message});"),
            Self::JavaScript => format!("if (!({condition})) throw new Error({message});"),
            Self::Rhai => format!("if !({condition}) {{ throw {message}; }}"),
            Self::Python => format!("assert {condition}, {message}"),
        }
    }

    pub fn literal(self, data: &Data) -> String {
        use Language::{JavaScript, Lua, Python, Rhai};
        match (data, self) {
            (Data::Nil, Lua) => "nil".into(),
            (Data::Nil, JavaScript) => "null".into(),
            (Data::Nil, Rhai) => "()".into(),
            (Data::Nil, Python) => "None".into(),
            (Data::Bool(truth), Python) => if *truth { "True" } else { "False" }.into(),
            (Data::Bool(truth), _) => truth.to_string(),
            (Data::Int(int), _) => int.to_string(),
            (Data::Float(float), _) => format!("{float:?}"),
            (Data::Cents(cents), Rhai) => format!("(to_decimal({cents}) / 100)"),
            (Data::Cents(cents), Python) => {
                format!("(__import__('decimal').Decimal({cents}) / 100)")
            }
            (Data::Cents(_), _) => panic!("{self:?} has no decimals"),
            (Data::Str(text), _) | (Data::Bytes(text), Lua) => format!("{text:?}"),
            (Data::Bytes(text), JavaScript) => format!("new Uint8Array({:?})", text.as_bytes()),
            (Data::Bytes(text), Rhai) => format!("{text:?}.to_blob()"),
            (Data::Bytes(text), Python) => format!("b{text:?}"),
            (Data::List(items), _) => {
                let items = items.iter().map(|it| self.literal(it)).collect::<Vec<_>>().join(", ");
                if self == Lua { format!("{{{items}}}") } else { format!("[{items}]") }
            }
            (Data::Map(entries), _) => {
                let entry = |(key, value): &(&str, Data)| match self {
                    Lua => format!("[{key:?}] = {}", self.literal(value)),
                    _ => format!("{key:?}: {}", self.literal(value)),
                };
                let entries = entries.iter().map(entry).collect::<Vec<_>>().join(", ");
                format!("{}{{{entries}}}", if self == Rhai { "#" } else { "" })
            }
            (Data::AddOne, Lua) => "function(n) return n + 1 end".into(),
            (Data::AddOne, JavaScript) => "n => n + 1".into(),
            (Data::AddOne, Rhai) => "|n| n + 1".into(),
            (Data::AddOne, Python) => "lambda n: n + 1".into(),
            (Data::Point(x, y), _) => format!("point({x:?}, {y:?})"),
            (Data::Counter(start), _) => format!("counter({start})"),
            (Data::Bag(count), _) => format!("bag({count})"),
            (Data::Field(..) | Data::Item(..), _) => panic!("{data:?} is only an answer"),
        }
    }

    /// Adds the conditions under which the value at `path` is `answer`.
    fn compare(self, path: &str, answer: &Data, conditions: &mut Vec<String>) {
        let mut part = |path: String, answer: &Data| self.compare(&path, answer, conditions);
        match (answer, self) {
            (Data::List(items), _) => {
                part(self.length(path), &Data::Int(items.len() as i64));
                // The ends of a long list stand for it, to keep the script short.
                let ends =
                    items.iter().enumerate().filter(|it| it.0 < 8 || it.0 + 8 >= items.len());
                for (index, item) in ends {
                    part(format!("{path}[{}]", index + usize::from(self == Self::Lua)), item);
                }
            }
            (Data::Map(entries), _) => {
                entries.iter().for_each(|(key, value)| part(format!("{path}[{key:?}]"), value));
            }
            (Data::Point(x, y), _) => {
                part(format!("{path}.x"), &Data::Float(*x));
                part(format!("{path}.y"), &Data::Float(*y));
            }
            (Data::Counter(reading), _) => part(format!("{path}.reading"), &Data::Int(*reading)),
            (Data::Field(name, value), _) => part(format!("{path}.{name}"), value),
            (Data::Item(index, item), _) => part(format!("{path}[{index}]"), &Data::Int(*item)),
            (Data::AddOne, Self::Rhai) => part(format!("{path}.call(1)"), &Data::Int(2)),
            (Data::AddOne, _) => part(format!("{path}(1)"), &Data::Int(2)),
            (Data::Bytes(text), Self::JavaScript) => {
                part(format!("String.fromCharCode(...{path})"), &Data::Str(text));
            }
            (Data::Nil, Self::JavaScript) => conditions.push(format!("{path} == null")),
            (_, Self::JavaScript) => {
                conditions.push(format!("{path} === {}", self.literal(answer)))
            }
            _ => conditions.push(format!("{path} == {}", self.literal(answer))),
        }
    }
}
