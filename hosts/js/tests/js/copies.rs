//! A copy of a property that a script has stored can be changed, wherever it is passed.

use crate::{context, fails, holds};
use primop::{ListView, Object, Rest, Result, builtins, library};

#[derive(Clone, Object)]
#[primop(get, set)]
struct Knob {
    turns: i64,
}

#[derive(Object)]
#[primop(get)]
struct Panel {
    knob: Knob,
}

#[builtins(dialect = "copies")]
mod own {
    use super::*;

    #[builtin]
    fn panel() -> Panel {
        Panel { knob: Knob { turns: 0 } }
    }

    #[builtin]
    fn turn_each(knobs: Rest<&mut Knob>) {
        knobs.into_iter().for_each(|knob| knob.turns += 1);
    }

    #[builtin]
    fn turn_first(knobs: ListView<'_>) -> Result<()> {
        knobs.get::<&mut Knob>(0).map(|knob| knob.turns += 1)
    }

    #[builtin]
    fn turn_by(steps: Vec<i64>, knob: &mut Knob) {
        knob.turns += steps.iter().sum::<i64>();
    }
}

#[test]
fn a_stored_copy_is_changed_on_every_route() {
    let js = context(library![mod own]);
    holds(
        &js,
        "const a = panel().knob, b = panel().knob",
        &[
            "turn_each(a, b), a.turns + b.turns === 2",
            "turn_first([a]), a.turns === 1",
            "const all = [panel().knob]; turn_each(...all); all[0].turns === 1",
            "const all = new Map([[1, panel().knob]]); all.get(1).turns = 4; all.get(1).turns === 4",
        ],
    );
    fails(&js, "turn_each(panel().knob)", "a change would be lost");
}

#[test]
fn the_call_reads_its_other_arguments_once() {
    let reads_of = |knob: &str| {
        format!(
            "let reads = 0; const steps = Object.defineProperty([], 0, {{get: () => ++reads}});
            turn_by(steps, {knob}); reads === 1"
        )
    };
    holds(&context(library![mod own]), "const a = panel().knob", &[&reads_of("a")]);
}
