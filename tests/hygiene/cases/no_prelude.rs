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
