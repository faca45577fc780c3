//! Names, docs and defaults that would end a comment, a string or an element if written as they are.

use primop::meta::NativeType;
use primop::{Choice, Dialect, Library, Object, Record, Type, builtins, library};

pub const LIBRARY: Library = library![mod functions, dialect RULES];

pub const TEXT: &str = "\"'\\ | */ ]] ` </script><script>attack()</script> é😀";

static RULES: Dialect =
    Dialect::new("awkward").with_doc("<!-- never closed\n\n<img src=x onerror=attack()>");

#[derive(Clone, Object)]
#[primop(name = "</b> */ ]]\"", contents)]
pub struct Odd(i64);

#[derive(Clone, Object)]
#[primop(name = "string", contents)]
pub struct Plain(i64);

#[derive(Choice)]
#[primop(name = "Array")]
pub enum Mode {
    #[primop(name = "\"'\\ | */ ]]\u{2028}")]
    Only,
}

#[derive(Record)]
#[primop(name = "Array")]
pub struct Options {
    /// */ ]]
    #[primop(name = "a b\"]")]
    spaced: Mode,
    end: i64,
}

/// Stands for one of a VM's own types.
pub struct Foreign;

impl primop::FromValue<'_> for Foreign {
    const TYPE: Type = Type::Native(&NativeType::of::<Self>().named("*/ <b> ]]\""));

    fn from_value(value: primop::ValueView<'_>) -> primop::Result<Self> {
        Err(value.mismatch(Self::TYPE))
    }
}

#[builtins(dialect = "awkward", category = "a | <i>b</i> \"c\"")]
mod functions {
    use super::*;

    /// "'\ | */ ]] </script><script>attack()</script> é😀
    ///
    /// [a link](javascript:attack()) ![a picture](https://example.com/a.png)
    ///
    /// @param injected
    ///
    /// Title
    /// =====
    ///
    #[doc = " one\rattack()\u{2028}attack()"]
    ///
    /// ```text
    /// never closed
    #[builtin(
        name = "\"'\\ | */ ]] ` </script><script>attack()</script> é😀",
        since = "*/ <b>",
        deprecated = "*/ ]] <b>\nattack()"
    )]
    fn odd(
        /// */ ]] <b>
        /// attack()
        #[default(TEXT)]
        text: &str,
    ) -> Odd {
        Odd(text.len() as i64)
    }

    /// Its parameters are reserved words.
    #[builtin]
    fn reserved(
        end: Options,
        function: &Plain,
        this: i64,
        this_: i64,
        größe: i64,
        #[named] r#in: i64,
    ) -> i64 {
        end.end + function.0 + this + this_ + größe + r#in
    }

    /// Takes a VM's own type.
    #[builtin]
    fn native(_own: Foreign) {}

    /// A member with an odd name.
    #[builtin(method, name = "a*/b]]")]
    fn member(odd: &Odd) -> i64 {
        odd.0
    }
}
