//! A value that is read from text, and an object that can be called.

use super::World;
use primop::{Object, Parsed, builtins};
use std::str::FromStr;

/// Some dice of one kind. Call them to roll.
#[derive(Object)]
pub struct Dice {
    count: u8,
    sides: u8,
}

impl FromStr for Dice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('d').map(|(count, sides)| (count.parse(), sides.parse()));
        match numbers {
            Some((Ok(count), Ok(sides @ 1..))) => Ok(Self { count, sides }),
            _ => Err("write dice as in 2d6"),
        }
    }
}

#[builtins(dialect = "dungeon")]
impl Dice {
    /// Rolls them and adds them up.
    #[builtin(operator = "()", effects(random))]
    fn roll(&self, #[state] world: &mut World) -> u16 {
        (0..self.count).map(|_| 1 + world.random() % u16::from(self.sides)).sum()
    }
}

#[builtins(dialect = "dungeon")]
pub mod functions {
    use super::*;

    /// Dice from their usual notation.
    ///
    /// ```primop
    /// `()`(dice("3d1")) => 3
    /// dice("lots") => error value
    /// ```
    #[builtin]
    fn dice(notation: Parsed<Dice>) -> Dice {
        notation.0
    }
}
