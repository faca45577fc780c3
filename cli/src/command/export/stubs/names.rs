//! Identifiers for parameters and types, whose own names may be anything.

use super::Flow;
use primop::Type;

/// The nearest identifier that is free.
pub(super) fn identifier(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut word: String =
        name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if !word.starts_with(|c: char| c.is_ascii_alphabetic()) {
        word.insert(0, 'x');
    }
    while is_taken(&word) {
        word.push('_');
    }
    word
}

pub(super) fn is_among(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

/// The types that a file has referred to, and so must define.
pub(super) struct TypeNames<'a> {
    reserved: &'static str,
    named: Vec<Definition<'a>>,
    defined: usize,
}

#[derive(Clone)]
pub(super) struct Definition<'a> {
    pub(super) name: String,
    pub(super) ty: Type,
    pub(super) flow: Flow<'a>,
}

impl<'a> TypeNames<'a> {
    pub(super) fn new(reserved: &'static str) -> Self {
        Self { reserved, named: Vec::new(), defined: 0 }
    }

    /// An object has one name. Other types get a second, `NameArgument`, for what may be passed.
    pub(super) fn of(&mut self, ty: Type, flow: Flow<'a>) -> String {
        let (name, flow) = match ty {
            Type::Object(class) => (class.name(), Flow::Result),
            Type::Record(record) => (record.name(), flow),
            Type::Union(union) => (union.name(), flow),
            Type::Native(native) => (native.name(), Flow::Result),
            Type::Decimal => ("Decimal", Flow::Result),
            _ => ("Unnamed", flow),
        };
        let dialect =
            |flow| if let Flow::Argument(rules) = flow { Some(rules.name()) } else { None };
        if let Some(known) =
            self.named.iter().find(|it| it.ty == ty && dialect(it.flow) == dialect(flow))
        {
            return known.name.clone();
        }
        let wanted = format!("{name}{}", if dialect(flow).is_some() { "Argument" } else { "" });
        let name = identifier(&wanted, |word| {
            is_among(self.reserved, word) || self.named.iter().any(|it| it.name == word)
        });
        self.named.push(Definition { name: name.clone(), ty, flow });
        name
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Definition<'a>> {
        self.named.iter()
    }

    /// The next type other than a class to define. Defining it may name more.
    pub(super) fn next_undefined(&mut self) -> Option<Definition<'a>> {
        let mut rest = self.named.iter().enumerate().skip(self.defined);
        let (index, next) = rest.find(|(_, it)| !matches!(it.ty, Type::Object(_)))?;
        self.defined = index + 1;
        Some(next.clone())
    }
}
