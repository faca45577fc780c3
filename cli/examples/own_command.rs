//! The `primop` command and its tests, over your own builtins.
//!
//! ```text
//! cargo run -p primop-cli --example own_command -- eval game 'damage(12, armour: 5)'
//! cargo test -p primop-cli --example own_command
//! ```

use primop::{Error, Result, builtin};

/// The harm that a blow does. Armour takes its share, but every blow does at least 1.
///
/// ```primop
/// damage(12) => 12
/// damage(12, armour: 5) => 7
/// damage(3, armour: 9) => 1
/// damage("sword") => error type
/// ```
#[builtin(dialect = "game", category = "combat", pure)]
fn damage(
    /// The strength of the blow.
    strength: u32,
    #[named]
    #[default(0)]
    armour: u32,
) -> u32 {
    strength.saturating_sub(armour).max(1)
}

/// Each player's equal share of some gold.
///
/// ```primop
/// share(100, 3) => 33
/// share(100, 0) => error value
/// ```
#[builtin(dialect = "game", category = "loot", pure)]
fn share(gold: u32, players: u32) -> Result<u32> {
    gold.checked_div(players).ok_or_else(|| Error::value("nobody is there to share it").at(2))
}

fn main() -> std::process::ExitCode {
    primop_cli::main()
}

#[cfg(test)]
mod tests {
    use primop::Registry;
    use primop_cli::{Examples, Sweep};

    #[test]
    fn doc_examples_hold() {
        Examples::new(&Registry::collect().unwrap()).assert();
    }

    #[test]
    fn no_argument_causes_a_panic() {
        Sweep::new(&Registry::collect().unwrap()).assert();
    }

    #[test]
    fn the_shipped_dialects_stay_out() {
        assert_eq!(Registry::collect().unwrap().dialects().collect::<Vec<_>>(), ["game"]);
    }
}
