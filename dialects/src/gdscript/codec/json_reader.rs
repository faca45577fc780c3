//! `parse_json` and `validate_json`.
//!
//! A stock JSON parser cannot agree with Godot. The engine rounds numbers in its own way, accepts
//! trailing commas, unknown escapes and text after the value, and hands its messages to scripts.

use super::budget::Budget;
use super::scanner::{Read, Scanner, Stop};
use crate::gdscript::number::read_float;
use primop::{Limits, Map, Result, Value};
use std::borrow::Cow;

/// The value, or for bad text the engine's `<line>:<message>`. Only a limit fails.
pub(crate) fn read(text: &str, limits: &Limits) -> Result<Result<Value, String>> {
    if text.is_empty() {
        return Ok(Err("0:".to_owned()));
    }
    let mut reader =
        Reader { scanner: Scanner::new(text), budget: Budget::new(limits, text.len())? };
    match reader.token().and_then(|first| reader.value(first)) {
        Ok(value) => Ok(Ok(value)),
        Err(Stop::BadText(message)) => Ok(Err(format!("{}:{message}", reader.scanner.line))),
        Err(Stop::Limit(error)) => Err(error),
    }
}

enum Token<'t> {
    Mark(u8),
    String(Cow<'t, str>),
    Number(f64),
    Word(&'t str),
    End,
}

struct Reader<'t> {
    scanner: Scanner<'t>,
    budget: Budget<'t>,
}

impl<'t> Reader<'t> {
    fn value(&mut self, first: Token<'_>) -> Read<Value> {
        match first {
            Token::Mark(b'[') => self.array(),
            Token::Mark(b'{') => self.object(),
            other => scalar(other),
        }
    }

    fn array(&mut self) -> Read<Value> {
        const UNCLOSED: &str = "Expected ']'";
        let (mut items, mut needs_comma) = (Vec::new(), false);
        self.budget.enter()?;
        loop {
            match self.token_or(UNCLOSED)? {
                Token::Mark(b']') => break,
                Token::Mark(b',') if needs_comma => {}
                _ if needs_comma => return Err("Expected ','".into()),
                first => {
                    self.budget.add_items(1)?;
                    items.push(self.value(first)?);
                }
            }
            needs_comma = !needs_comma;
        }
        self.budget.leave();
        Ok(Value::List(items.into()))
    }

    fn object(&mut self) -> Read<Value> {
        const UNCLOSED: &str = "Expected '}'";
        let (map, mut needs_comma) = (Map::new(), false);
        self.budget.enter()?;
        loop {
            match self.token_or(UNCLOSED)? {
                Token::Mark(b'}') => break,
                Token::Mark(b',') if needs_comma => {}
                _ if needs_comma => return Err("Expected '}' or ','".into()),
                Token::String(key) => {
                    let Token::Mark(b':') = self.token()? else {
                        return Err("Expected ':'".into());
                    };
                    self.budget.add_items(1)?;
                    let first = self.token_or(UNCLOSED)?;
                    map.insert(&*key, self.value(first)?);
                }
                _ => return Err("Expected key".into()),
            }
            needs_comma = !needs_comma;
        }
        self.budget.leave();
        Ok(map.into())
    }

    /// The next token, or `complaint` if not even a blank is left.
    fn token_or(&mut self, complaint: &'static str) -> Read<Token<'t>> {
        if self.scanner.rest.is_empty() { Err(complaint.into()) } else { self.token() }
    }

    fn token(&mut self) -> Read<Token<'t>> {
        let scanner = &mut self.scanner;
        Ok(match scanner.skip_blanks() {
            None => Token::End,
            Some(mark @ (b'{' | b'}' | b'[' | b']' | b':' | b',')) => {
                scanner.take(1);
                Token::Mark(mark)
            }
            Some(b'"') => Token::String(scanner.string()?),
            Some(b'-' | b'0'..=b'9') => {
                let (number, len) = read_float(scanner.rest);
                scanner.take(len);
                Token::Number(number)
            }
            Some(b'A'..=b'Z' | b'a'..=b'z') => {
                Token::Word(scanner.take_while(|byte| byte.is_ascii_alphabetic()))
            }
            Some(_) => return Err("Unexpected character.".into()),
        })
    }
}

fn scalar(token: Token<'_>) -> Read<Value> {
    let message = match token {
        Token::String(text) => return Ok((*text).into()),
        Token::Number(number) => return Ok(number.into()),
        Token::Word("true") => return Ok(true.into()),
        Token::Word("false") => return Ok(false.into()),
        Token::Word("null") => return Ok(Value::Nil),
        Token::Word(word) => format!("Expected 'true','false' or 'null', got '{word}'."),
        Token::Mark(mark) => format!("Expected value, got '{}'.", char::from(mark)),
        Token::End => "Expected value, got EOF.".to_owned(),
    };
    Err(Stop::BadText(message.into()))
}
