//! Builtins for the languages in which a stored copy of a property is the script's own.

use primop::{Library, Object, Result, builtin, builtins, library};

#[derive(Clone, Object)]
#[primop(get, set)]
struct Peg {
    x: i64,
}

#[derive(Object)]
#[primop(get, set)]
struct Board {
    peg: Peg,
}

#[builtins(dialect = "shared")]
impl Peg {
    #[builtin]
    const FIRST: Self = Self { x: 0 };

    #[builtin]
    fn shift(&mut self) {
        self.x += 1;
    }

    #[builtin]
    fn doubled(&mut self) -> &mut Self {
        self.x *= 2;
        self
    }

    #[builtin]
    fn trade(&mut self, other: &mut Self) {
        std::mem::swap(self, other);
    }

    #[builtin(operator = "[]=")]
    fn put(&mut self, index: i64, value: i64) {
        self.x = index + value;
    }
}

#[builtin(dialect = "shared")]
const SPARE: Peg = Peg { x: 0 };

#[builtin(dialect = "shared")]
fn board() -> Board {
    Board { peg: Peg { x: 0 } }
}

/// Changes a peg by a reference of its own, which it could keep.
#[builtin(dialect = "shared")]
fn knock(peg: Object) -> Result<()> {
    peg.borrow_mut::<Peg>().map(|mut peg| peg.x += 1)
}

#[derive(Default)]
struct Pocket(Option<Object>);

/// Keeps a peg, or gives the one that it has.
#[builtin(dialect = "shared")]
fn pocket(#[state] pocket: &mut Pocket, #[default] peg: Option<Object>) -> Option<Object> {
    pocket.0 = peg.or(pocket.0.take());
    pocket.0.clone()
}

/// `board()` has a `peg`, which has an `x`.
pub const LIBRARY: Library = library![impl Peg, SPARE, board, knock, pocket];
