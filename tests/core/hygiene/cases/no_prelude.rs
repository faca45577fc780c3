#![no_implicit_prelude]

#[derive(::core::default::Default)]
struct Count(u8);

#[derive(::primop::Object)]
#[primop(contents)]
struct Named {
    size: u8,
}

#[derive(::core::clone::Clone, ::primop::Object)]
#[primop(contents)]
struct Pair(u8, u8);

#[derive(::primop::Record)]
struct Options {
    #[primop(default)]
    mode: ::core::option::Option<Mode>,
}

#[derive(::primop::Choice)]
enum Mode {
    Fast,
    Slow,
}

#[derive(::primop::Union)]
enum Either {
    Options(Options),
    Size(u8),
}

/// Gives 1.
#[::primop::builtin(effects(time))]
fn bare(
    #[state] count: &mut Count,
    either: Either,
    #[default("a")] text: &str,
    rest: ::primop::Rest<Pair>,
) -> ::core::result::Result<Either, usize> {
    count.0 += 1;
    if rest.is_empty() {
        ::core::result::Result::Ok(either)
    } else {
        ::core::result::Result::Err(text.len())
    }
}

#[::primop::builtins]
impl Named {
    /// Gives Named({"size": 0}).
    #[builtin]
    fn new(#[cfg_attr(true, default)] size: u8) -> Self {
        Self { size }
    }
}

#[::primop::builtins]
mod group {
    #[cfg_attr(true, doc = "Gives 7.", builtin)]
    const BARE: u8 = 7;
}

static RULES: ::primop::Dialect = ::primop::Dialect::new("unused");
::primop::dialect!(RULES);

const _: ::primop::Library = ::primop::library![bare, impl Named, mod group, dialect RULES];

#[derive(::primop::Object)]
#[primop(display, rename_all = "camelCase")]
struct Ticket {
    #[primop(get, set)]
    seat_number: u8,
}

impl ::core::fmt::Display for Ticket {
    fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
        ::core::write!(f, "seat {}", self.seat_number)
    }
}

#[::primop::builtins(dialect = "members")]
impl Ticket {
    #[builtin]
    fn punch(self, #[primop(name = "by")] _guard: u8) -> u8 {
        self.seat_number
    }

    #[builtin(iter)]
    fn rows(&self) -> ::primop::Iter<u8> {
        ::primop::Iter::new(0..self.seat_number)
    }
}

#[::primop::builtins(dialect = "members")]
impl ::core::ops::Not for Ticket {
    type Output = bool;

    #[builtin(operator = "!")]
    fn not(self) -> Self::Output {
        self.seat_number == 0
    }
}

const _: ::primop::Library = ::primop::library![impl Ticket, impl Not for Ticket, type Ticket];

#[derive(::primop::Union)]
#[primop(tag = "type")]
enum Event<'a> {
    Quit,
    Text(&'a str),
    Move(u8, u8),
    Resize {
        #[primop(default)]
        width: u8,
    },
}

#[derive(::core::clone::Clone, ::primop::Object)]
#[primop(foreign)]
struct LayoutObject(::core::alloc::Layout);

/// Gives 0.
#[::primop::builtin(foreign)]
fn adapted(
    #[default] layout: ::core::option::Option<&::core::alloc::Layout>,
    #[default] events: &[Event<'_>],
    #[default] options: &[Options],
) -> usize {
    layout.map_or(0, ::core::alloc::Layout::size) + events.len() + options.len()
}

#[::primop::builtins(dialect = "members")]
impl Pair {
    #[builtin]
    async fn swap(
        &mut self,
        #[state] count: &mut Count,
        other: ::core::option::Option<&Self>,
        #[default("a")] text: &str,
    ) -> ::core::result::Result<u8, usize> {
        count.0 += ::core::future::ready(1).await;
        ::core::mem::swap(&mut self.0, &mut self.1);
        other.map(|other| other.0).ok_or(text.len())
    }
}
