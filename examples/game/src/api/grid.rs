//! Another crate's type as an object. The functions keep their real signatures.

use primop::{Object, builtins};
use std::fmt;

pub type Cell = mint::Point2<i16>;

/// A square of the map.
#[derive(Clone, Object)]
#[primop(name = "Cell", foreign, display)]
pub struct CellObject(Cell);

impl fmt::Display for CellObject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0.x, self.0.y)
    }
}

#[builtins(dialect = "dungeon", foreign, pure, rename_all = "camelCase")]
pub mod functions {
    use super::Cell;

    /// The square in a column and row.
    #[builtin]
    pub fn cell(x: i16, y: i16) -> Cell {
        Cell { x, y }
    }

    /// How many moves lie between two squares. A diagonal one counts once.
    ///
    /// ```primop
    /// stepsTo(cell(0, 0), cell(3, -4)) => 4
    /// ```
    #[builtin(method)]
    pub fn steps_to(from: &Cell, to: &Cell) -> u16 {
        from.x.abs_diff(to.x).max(from.y.abs_diff(to.y))
    }
}
