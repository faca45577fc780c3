//! Everything unusual that a function's head may hold.

use primop::{Callable, ListView, Object, Rest, builtin, builtins};
use std::fmt::Error as Failure;

type Count = u8;
type Text<'a> = &'a str;
type Many = Rest<Count>;
type Fallible<T> = Result<T, Failure>;
type Maybe = Option<Count>;

/// Gives 3.
#[builtin]
fn r#type(r#fn: u8, #[default(2)] r#match: u8) -> u8 {
    r#fn + r#match
}

/// Gives 8.
#[builtin]
fn patterns(mut total: u8, _: u8, _unused: u8, #[default((3, 4))] (a, b): (u8, u8)) -> u8 {
    total += a + b;
    total
}

/// Gives 6.
#[builtin]
fn gated(
    a: u8,
    #[cfg(false)] b: Missing,
    #[cfg(true)]
    #[default(5)]
    c: u8,
    #[cfg(false)]
    #[state]
    d: &Missing,
) -> u8 {
    a + c
}

#[builtin]
#[cfg(false)]
fn absent(missing: Missing) {}

/// Gives 1.
#[builtin]
fn aliased(maybe: Maybe, #[default] text: Text<'_>, many: Many) -> Fallible<Count> {
    maybe.filter(|_| text.is_empty() && many.is_empty()).ok_or(Failure)
}

/// Gives "a".
#[builtin]
fn late<'a>(#[default("a")] a: &'a str, #[default] _b: &str) -> Text<'a> {
    a
}

/// Gives "bb".
#[builtin]
#[allow(single_use_lifetimes)]
fn early<'a, 'b: 'a, 'c>(
    #[default] a: &'a str,
    #[default("bb")] b: &'b str,
    #[default] c: &'c str,
) -> &'a str
where
    'c: 'a,
{
    a.max(b).max(c)
}

/// Gives "unbound".
#[builtin]
#[allow(single_use_lifetimes)]
fn unbound<'a>() -> &'a str {
    "unbound"
}

/// Gives 0.
#[builtin]
fn by_value(
    #[default] text: String,
    #[default] list: Option<ListView<'_>>,
    calls: Rest<Callable<'_>>,
) -> usize {
    text.len() + calls.len() + usize::from(list.is_some())
}

/// Gives 2.
#[builtin]
#[must_use]
pub const fn constant(x: u8) -> u8 {
    x + 1
}

const _: () = assert!(constant(1) == 2);

/// Gives nil.
#[builtin]
#[deprecated = "use another"]
pub fn old() {}

/// Gives 1.
#[builtin]
#[inline]
extern "C" fn foreign(x: i32) -> i32 {
    x
}

/// Gives "text".
#[builtin]
pub const TEXT: &str = "text";

/// A function may share its name with a type, a module, a crate or a macro.
mod names {
    use primop::builtin;
    use std::hash;

    /// Gives "1".
    #[builtin]
    fn str(x: u8) -> String {
        let text: &str = &x.to_string();
        text.to_owned()
    }

    /// Gives 0.
    #[builtin]
    fn hash(#[state] _: Option<&hash::RandomState>) -> u8 {
        0
    }

    /// Gives true.
    #[builtin]
    fn std() -> bool {
        std::convert::identity(true)
    }

    /// Gives 1.
    #[builtin]
    fn assert(assert: u8) -> u8 {
        assert!(assert > 0);
        assert
    }
}

/// Holds builtins in its body.
#[must_use]
pub fn outer() -> u8 {
    /// Gives 9.
    #[builtin]
    fn nested() -> u8 {
        9
    }

    #[derive(Object)]
    struct Local;

    #[builtins]
    impl Local {
        /// Gives 10.
        #[builtin]
        const NESTED: u8 = 10;
    }

    nested()
}

macro_rules! long {
    ($($param:ident)*) => {
        /// Gives 72.
        #[builtin]
        #[allow(clippy::too_many_arguments, clippy::many_single_char_names)]
        fn long($($param: u8),*) -> u8 {
            0 $(+ $param)*
        }
    };
}

long! {
    a0 a1 a2 a3 a4 a5 a6 a7 b0 b1 b2 b3 b4 b5 b6 b7 c0 c1 c2 c3 c4 c5 c6 c7 d0 d1 d2 d3 d4 d5 d6 d7
    e0 e1 e2 e3 e4 e5 e6 e7 f0 f1 f2 f3 f4 f5 f6 f7 g0 g1 g2 g3 g4 g5 g6 g7 h0 h1 h2 h3 h4 h5 h6 h7
    i0 i1 i2 i3 i4 i5 i6 i7
}

/// A public group.
#[builtins(pure)]
pub mod group {
    #![allow(clippy::must_use_candidate)]

    use primop::builtin;

    /// Gives 1.
    #[builtin]
    #[cfg(false)]
    pub fn twin() -> Missing {}

    /// Gives 2.
    #[cfg(true)]
    #[builtin]
    pub fn twin() -> u8 {
        2
    }

    /// Gives 3.
    #[primop::builtin]
    #[deprecated]
    pub fn by_path() -> u8 {
        3
    }

    /// Not a builtin, and so free to be generic.
    pub fn helper<T>(value: T) -> T {
        value
    }

    #[primop::builtins]
    #[cfg(false)]
    mod absent {
        #[builtin]
        fn absent() {}
    }
}

mod imported_only_for_members {
    use primop::{builtin, builtins};

    #[derive(Default)]
    struct Service(String);

    #[builtins]
    impl Service {
        /// Gives "".
        #[builtin]
        fn borrowed(#[state] &self, #[default] _other: &str) -> &str {
            &self.0
        }

        /// Gives "x".
        #[builtin]
        fn named_self<'s>(#[state] &'s mut self, #[default("x")] more: &'s str) -> &'s str {
            self.0.push_str(more);
            &self.0
        }

        /// Gives 0.
        #[builtin]
        #[allow(clippy::needless_arbitrary_self_type)]
        fn typed_self(#[state] self: &Self) -> usize {
            self.0.len()
        }

        /// Gives 0.
        #[builtin]
        fn hidden_lifetime(#[state] &self, #[default] _other: &str) -> super::Maybe {
            u8::try_from(self.0.len()).ok()
        }
    }
}

mod imported_outside_the_group {
    use primop::{builtin, builtins};

    #[builtins]
    mod group {
        /// Gives 11.
        #[builtin]
        const OUTSIDE: u8 = 11;
    }
}
