//! `str2var`. It has no argument that could allow objects, so their notation counts as bad text.

use super::budget::Budget;
use super::scanner::{Read, Scanner, Stop};
use crate::gdscript::number::{Number, read_float, read_int};
use crate::gdscript::types::{Color, NodePath, PoolStringArray};
use crate::gdscript::variant::{Floats, Pool, VariantType};
use primop::{Limits, Map, Result, Value};
use std::borrow::Cow;

/// Scripts never see why a text is bad.
const BAD: Stop = Stop::BadText(Cow::Borrowed(""));

/// The value, or `None` for bad text. Only a limit fails.
pub(crate) fn read(text: &str, limits: &Limits) -> Result<Option<Value>> {
    let budget = Budget::new(limits, text.len())?;
    let mut reader = Reader { scanner: Scanner::new(text), budget, is_outermost: true };
    match reader.token().and_then(|first| reader.value(first)) {
        Ok(value) => Ok(Some(value)),
        Err(Stop::BadText(_)) => Ok(None),
        Err(Stop::Limit(error)) => Err(error),
    }
}

enum Token<'t> {
    Mark(u8),
    String(Cow<'t, str>),
    Number(Number),
    Color(Color),
    Word(&'t str),
}

struct Reader<'t> {
    scanner: Scanner<'t>,
    budget: Budget<'t>,
    is_outermost: bool,
}

impl<'t> Reader<'t> {
    fn value(&mut self, first: Token<'_>) -> Read<Value> {
        match first {
            Token::Mark(b'[') => self.array(),
            Token::Mark(b'{') => self.dictionary(),
            other => self.leaf(other),
        }
    }

    fn array(&mut self) -> Read<Value> {
        let mut items = Vec::new();
        self.is_outermost = false;
        self.budget.enter()?;
        while let Some(first) = self.next_item(items.is_empty(), b']')? {
            items.push(self.value(first)?);
        }
        self.budget.leave();
        Ok(Value::List(items.into()))
    }

    fn dictionary(&mut self) -> Read<Value> {
        let map = Map::new();
        self.is_outermost = false;
        self.budget.enter()?;
        while let Some(first) = self.next_item(map.is_empty(), b'}')? {
            let key = self.value(first)?;
            let first = self.expect(b':').and_then(|()| self.token())?;
            map.insert(key, self.value(first)?);
        }
        self.budget.leave();
        Ok(map.into())
    }

    /// The first token of the next item, or `None` at the `closing` mark, which may follow a comma.
    fn next_item(&mut self, is_first: bool, closing: u8) -> Read<Option<Token<'t>>> {
        let token = match self.token()? {
            Token::Mark(mark) if mark == closing => return Ok(None),
            Token::Mark(b',') if !is_first => self.token()?,
            token if is_first => token,
            _ => return Err(BAD),
        };
        if matches!(token, Token::Mark(mark) if mark == closing) {
            return Ok(None);
        }
        self.budget.add_items(1)?;
        Ok(Some(token))
    }

    fn leaf(&mut self, token: Token<'_>) -> Read<Value> {
        Ok(match token {
            Token::String(text) => (*text).into(),
            Token::Number(number) => number.into(),
            Token::Color(color) => color.into(),
            Token::Word("true") => true.into(),
            Token::Word("false") => false.into(),
            Token::Word("null" | "nil") => Value::Nil,
            Token::Word("inf") => f64::INFINITY.into(),
            Token::Word("nan") => f64::NAN.into(),
            Token::Word(name) => self.constructor(type_named(name).ok_or(BAD)?)?,
            Token::Mark(_) => return Err(BAD),
        })
    }

    fn constructor(&mut self, ty: VariantType) -> Read<Value> {
        self.expect(b'(')?;
        Ok(match ty {
            VariantType::NodePath | VariantType::Rid => {
                let value = match (ty, self.token()?) {
                    (VariantType::NodePath, Token::String(text)) => NodePath::from(&*text).into(),
                    (VariantType::Rid, Token::Number(number)) => number.into(),
                    _ => return Err(BAD),
                };
                // The engine has stored its result by the time that it misses the parenthesis.
                if !self.is_outermost {
                    self.expect(b')')?;
                }
                value
            }
            VariantType::StringPool => {
                let mut texts = Vec::new();
                while let Some(token) = self.next_item(texts.is_empty(), b')')? {
                    let Token::String(text) = token else { return Err(BAD) };
                    texts.push(text.into_owned());
                }
                PoolStringArray(texts).into()
            }
            VariantType::BytePool | VariantType::IntPool => {
                Pool::from_ints(ty, self.numbers(ty, |number| number.to_i64() as i32)?)
            }
            _ if ty.is_pool() => Pool::from_components(ty, self.numbers(ty, Number::to_f32)?),
            _ if ty.is_compound() => match self.numbers(ty, Number::to_f32)? {
                components if components.len() == ty.width() => Floats::new(ty, components).into(),
                _ => return Err(BAD),
            },
            _ => return Err(BAD),
        })
    }

    /// The numbers up to the closing parenthesis, which may not follow a comma.
    fn numbers<T>(&mut self, ty: VariantType, convert: impl Fn(Number) -> T) -> Read<Vec<T>> {
        let mut numbers = Vec::new();
        loop {
            match self.token()? {
                Token::Mark(b')') if numbers.is_empty() => return Ok(numbers),
                Token::Number(_) if ty.is_compound() && numbers.len() == ty.width() => {
                    return Err(BAD);
                }
                Token::Number(number) => numbers.push(convert(number)),
                _ => return Err(BAD),
            }
            if ty > VariantType::BytePool && numbers.len() % ty.width() == 0 {
                self.budget.add_items(1)?;
            }
            match self.token()? {
                Token::Mark(b',') => {}
                Token::Mark(b')') => return Ok(numbers),
                _ => return Err(BAD),
            }
        }
    }

    fn expect(&mut self, wanted: u8) -> Read<()> {
        if matches!(self.token()?, Token::Mark(mark) if mark == wanted) { Ok(()) } else { Err(BAD) }
    }

    fn token(&mut self) -> Read<Token<'t>> {
        let scanner = &mut self.scanner;
        while scanner.skip_blanks() == Some(b';') {
            scanner.take_while(|byte| byte != b'\n');
        }
        Ok(match scanner.skip_blanks().ok_or(BAD)? {
            mark @ (b'{' | b'}' | b'[' | b']' | b'(' | b')' | b':' | b',') => {
                scanner.take(1);
                Token::Mark(mark)
            }
            b'"' => Token::String(scanner.string()?),
            b'-' | b'0'..=b'9' => Token::Number(number(scanner)),
            b'#' => {
                scanner.take(1);
                let digits = scanner.take_while(|byte| byte.is_ascii_hexdigit());
                if scanner.rest.is_empty() {
                    return Err(BAD);
                }
                Token::Color(Color::from_hex(digits))
            }
            b'A'..=b'Z' | b'a'..=b'z' | b'_' => {
                Token::Word(scanner.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_'))
            }
            _ => return Err(BAD),
        })
    }
}

fn number(scanner: &mut Scanner<'_>) -> Number {
    let start = scanner.rest;
    let mut digits_after = |lead: &[&str]| {
        let lead = lead.iter().find(|lead| scanner.rest.starts_with(**lead))?;
        scanner.take(lead.len());
        Some(scanner.take_while(|byte| byte.is_ascii_digit()))
    };
    digits_after(&["-", ""]);
    let (fraction, exponent) = (digits_after(&["."]), digits_after(&["e+", "e-", "e"]));
    let text = &start[..start.len() - scanner.rest.len()];
    match fraction.or(exponent) {
        Some(_) => Number::Float(read_float(text).0),
        None => Number::Int(read_int(text)),
    }
}

/// The type of this name, now or in Godot 2.
fn type_named(name: &str) -> Option<VariantType> {
    VariantType::from_name(name).or(match name {
        "Matrix32" => Some(VariantType::Transform2D),
        "Rect3" => Some(VariantType::Aabb),
        "Matrix3" => Some(VariantType::Basis),
        "ByteArray" => Some(VariantType::BytePool),
        "IntArray" => Some(VariantType::IntPool),
        "FloatArray" => Some(VariantType::RealPool),
        "StringArray" => Some(VariantType::StringPool),
        "Vector2Array" => Some(VariantType::Vector2Pool),
        "Vector3Array" => Some(VariantType::Vector3Pool),
        "ColorArray" => Some(VariantType::ColorPool),
        _ => None,
    })
}
