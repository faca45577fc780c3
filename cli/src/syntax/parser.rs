use super::{Expr, literal};
use primop::{Limits, Value};
use std::fmt::{self, Display, Formatter};

#[derive(Debug)]
pub(crate) struct SyntaxError {
    message: String,
    /// In characters, counted from 1.
    pub(crate) column: usize,
}

impl Display for SyntaxError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "syntax error at column {}: {}", self.column, self.message)
    }
}

type Result<T> = std::result::Result<T, SyntaxError>;

pub(crate) struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    limits: Limits,
    depth: usize,
}

pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_name_start(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// A name, bare or qualified, as a call must spell it.
pub(crate) fn quote_name(name: &str) -> String {
    let is_word = |part: &str| part.starts_with(is_name_start) && part.chars().all(is_name_char);
    if name.split('.').all(is_word) {
        name.to_owned()
    } else {
        format!("`{}`", name.replace('`', "``"))
    }
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, limits: Limits) -> Self {
        Self { text, rest: text, limits, depth: 0 }
    }

    /// One expression, and nothing after it.
    pub(crate) fn whole(mut self) -> Result<Expr> {
        let expr = self.expr()?;
        if self.is_done() { Ok(expr) } else { Err(self.expected("the end")) }
    }

    pub(crate) fn is_done(&mut self) -> bool {
        self.peek().is_empty()
    }

    /// What remains, past any space and comments.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, below)| below.trim_start());
        }
        self.rest
    }

    pub(crate) fn eat(&mut self, symbol: &str) -> bool {
        self.peek().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    /// Takes a word, unless it is the start of a longer name or of a call.
    pub(crate) fn eat_word(&mut self, word: &str) -> bool {
        let rest = self.peek().strip_prefix(word).filter(|rest| {
            !rest.starts_with(|c| is_name_char(c) || c == '.')
                && !rest.trim_start().starts_with('(')
        });
        rest.map(|rest| self.rest = rest).is_some()
    }

    /// A string, or else all up to the next space.
    pub(crate) fn token(&mut self) -> Result<String> {
        if self.peek().starts_with('"') {
            return self.string();
        }
        let token = self.rest.split(char::is_whitespace).next().unwrap_or_default();
        self.rest = &self.rest[token.len()..];
        Ok(token.to_owned())
    }

    pub(crate) fn string(&mut self) -> Result<String> {
        if self.eat("\"") { self.quoted(false) } else { Err(self.expected("a string")) }
    }

    fn quoted(&mut self, is_bytes: bool) -> Result<String> {
        literal::quoted(&mut self.rest, is_bytes).map_err(|message| self.error(message))
    }

    fn error(&self, message: impl Display) -> SyntaxError {
        let read = &self.text[..self.text.len() - self.rest.len()];
        SyntaxError { message: message.to_string(), column: read.chars().count() + 1 }
    }

    pub(crate) fn expected(&mut self, wanted: &str) -> SyntaxError {
        match self.peek().chars().next() {
            Some(found) => self.error(format_args!("expected {wanted}, not {found:?}")),
            None => self.error(format_args!("expected {wanted}")),
        }
    }

    pub(crate) fn expr(&mut self) -> Result<Expr> {
        if self.depth > self.limits.max_depth() {
            let most = self.limits.max_depth();
            return Err(self.error(format_args!(
                "more than {most} levels of nesting (the limit `max_depth`)"
            )));
        }
        self.depth += 1;
        let expr = match self.peek().chars().next() {
            Some('[') => self.list(),
            Some('{') => self.map(),
            _ => match self.scalar()? {
                Some(value) => Ok(Expr::Literal(value)),
                None => self.name_or_call(),
            },
        };
        self.depth -= 1;
        expr
    }

    fn scalar(&mut self) -> Result<Option<Value>> {
        let words = [
            ("nil", Value::Nil),
            ("true", true.into()),
            ("false", false.into()),
            ("nan", f64::NAN.into()),
            ("inf", f64::INFINITY.into()),
        ];
        if self.eat("\"") {
            Ok(Some(self.quoted(false)?.into()))
        } else if self.eat("b\"") {
            Ok(Some(self.quoted(true)?.chars().map(|c| c as u8).collect::<Box<[u8]>>().into()))
        } else if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            let (token, rest) = self.rest.split_at(literal::number_len(self.rest));
            let number = literal::number(token).map_err(|message| self.error(message))?;
            self.rest = rest;
            Ok(Some(number))
        } else {
            Ok(words.into_iter().find(|(word, _)| self.eat_word(word)).map(|(_, value)| value))
        }
    }

    /// Whether another item follows the `count` that were read. A trailing comma is allowed.
    fn has_item(&mut self, count: usize, close: &str) -> Result<bool> {
        let is_separated = count == 0 || self.eat(",");
        if self.eat(close) {
            return Ok(false);
        }
        if !is_separated {
            return Err(self.expected(&format!("`,` or `{close}`")));
        }
        self.limits.check_items(count + 1).map(|()| true).map_err(|error| self.error(error))
    }

    fn list(&mut self) -> Result<Expr> {
        self.eat("[");
        let mut items = Vec::new();
        while self.has_item(items.len(), "]")? {
            items.push(self.expr()?);
        }
        Ok(Expr::List(items))
    }

    /// An expression, and whether it is a list that ends in `...`.
    pub(crate) fn expr_or_start(&mut self) -> Result<(Expr, bool)> {
        let (start, mut items) = (self.rest, Vec::new());
        if self.eat("[") {
            while self.has_item(items.len(), "]")? {
                if self.eat("...") {
                    let is_closed = self.eat("]");
                    return is_closed
                        .then_some((Expr::List(items), true))
                        .ok_or_else(|| self.expected("`]`"));
                }
                items.push(self.expr()?);
            }
        }
        self.rest = start;
        Ok((self.expr()?, false))
    }

    fn map(&mut self) -> Result<Expr> {
        self.eat("{");
        let mut pairs = Vec::new();
        while self.has_item(pairs.len(), "}")? {
            let key = self.expr()?;
            if !self.eat(":") {
                return Err(self.expected("`:`"));
            }
            pairs.push((key, self.expr()?));
        }
        Ok(Expr::Map(pairs))
    }

    fn name_or_call(&mut self) -> Result<Expr> {
        let name = self.name()?;
        if !self.eat("(") {
            return Ok(Expr::Name(name));
        }
        let (mut args, mut keywords) = (Vec::new(), Vec::new());
        while self.has_item(args.len() + keywords.len(), ")")? {
            match self.keyword()? {
                Some(keyword) => keywords.push((keyword, self.expr()?)),
                None if keywords.is_empty() => args.push(self.expr()?),
                None => return Err(self.expected("another keyword after a keyword")),
            }
        }
        Ok(Expr::Call { name, args, keywords })
    }

    fn keyword(&mut self) -> Result<Option<String>> {
        let start = self.peek();
        if start.starts_with(|c| is_name_start(c) || c == '`') {
            let name = self.name()?;
            if self.eat(":") {
                return Ok(Some(name));
            }
        }
        self.rest = start;
        Ok(None)
    }

    fn name(&mut self) -> Result<String> {
        let mut name = String::new();
        loop {
            if self.rest.starts_with(is_name_start) {
                let end = self.rest.find(|c| !is_name_char(c)).unwrap_or(self.rest.len());
                name += &self.rest[..end];
                self.rest = &self.rest[end..];
            } else if self.rest.starts_with('`') {
                self.backticked(&mut name)?;
            } else {
                return Err(self.expected(if name.is_empty() {
                    "a value or a call"
                } else {
                    "a name"
                }));
            }
            let Some(rest) = self.rest.strip_prefix('.') else { return Ok(name) };
            name.push('.');
            self.rest = rest;
        }
    }

    /// Two backticks in a row stand for one.
    fn backticked(&mut self, name: &mut String) -> Result<()> {
        loop {
            let Some((part, rest)) = self.rest[1..].split_once('`') else {
                return Err(self.error("this backtick is never closed"));
            };
            name.push_str(part);
            self.rest = rest;
            if !rest.starts_with('`') {
                return Ok(());
            }
            name.push('`');
        }
    }
}
