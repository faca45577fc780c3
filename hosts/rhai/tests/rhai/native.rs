//! Custom types that the engine had before.

use crate::{engine, fails, show};
use primop::{Callable, Result, ValueView, builtins, library};
use primop_rhai::{Native, NativeMut};
use rhai::Engine;
use std::ops::Range;

#[derive(Clone)]
struct Sprite(i64);

#[derive(Clone)]
struct Sound(i64);

#[derive(primop::Union)]
enum Amount {
    Pixels(u8),
    Like(String),
}

#[builtins(dialect = "native")]
mod own {
    use super::*;

    #[builtin]
    fn pitch(sound: Native<Sound>) -> i64 {
        sound.0.0
    }

    #[builtin(getter)]
    fn area(sprite: Native<Sprite>) -> i64 {
        sprite.0.0.saturating_pow(2)
    }

    #[builtin]
    fn flipped(sprites: Vec<Native<Sprite>>) -> Vec<Native<Sprite>> {
        sprites.into_iter().rev().collect()
    }

    #[builtin]
    fn widen(mut sprite: NativeMut<'_, Sprite>, then: Callable<'_>) -> Result<()> {
        sprite.0 += 1;
        then.call::<ValueView>(()).map(drop)
    }

    #[builtin]
    fn widen_second(_first: i64, mut sprite: NativeMut<'_, Sprite>) {
        sprite.0 += 1;
    }

    #[builtin]
    fn count_up(mut count: NativeMut<'_, u64>) {
        *count += 1;
    }

    #[builtin(operator = "-")]
    fn narrowed(sprite: Native<Sprite>, by: Amount) -> i64 {
        let by = match by {
            Amount::Pixels(count) => count.into(),
            Amount::Like(text) => text.len() as i64,
        };
        sprite.0.0 - by
    }

    #[builtin(operator = "[]")]
    fn has_column(sprite: Native<Sprite>, column: u8) -> bool {
        i64::from(column) < sprite.0.0
    }

    #[builtin(operator = "[]=")]
    fn crop(mut sprite: NativeMut<'_, Sprite>, from: u8, to: u8) {
        sprite.0 = i64::from(to) - i64::from(from);
    }

    #[builtin]
    fn span(range: Native<Range<i64>>) -> usize {
        range.0.count()
    }
}

fn new() -> Engine {
    let mut engine = engine(library![mod own]);
    engine.register_fn("sprite", Sprite).register_fn("sound", Sound);
    engine.register_get("width", |sprite: &mut Sprite| sprite.0);
    engine
}

#[test]
fn they_pass_both_ways() {
    let script = "let s = sprite(3);
        [pitch(sound(2)), s.area, flipped([s, sprite(4)])[0].width, span(1..4), s.width]";
    assert_eq!(show(&new(), script), "[2, 9, 4, 3, 3]");
    fails(&new(), "flipped([sound(1)])", "argument 1 (sprites) at [0] must be Sprite, not Sound");
    fails(&new(), "span(1)", "span: argument 1 (range) must be Range");
}

#[test]
fn a_change_lands_or_is_an_error() {
    let script =
        "let s = sprite(1); s.widen(|| 0); try { widen(s, || { throw 1 }) } catch {} s.width";
    assert_eq!(show(&new(), script), "3");
    fails(&new(), "const S = sprite(1); S.widen(|| 0)", "cannot change a constant");
    fails(&new(), "let s = sprite(1); widen_second(0, s)", "any but the first argument");
}

#[test]
fn a_number_of_another_width_is_changed_in_place_or_refused() {
    let mut engine = new();
    engine.register_fn("small", || 1_u64).register_fn("huge", || u64::MAX - 2);
    let run = |start| engine.eval::<u64>(&format!("let n = {start}; n.count_up(); count_up(n); n"));
    assert_eq!(run("huge()").unwrap(), u64::MAX);
    // Builtins see this one as an int.
    assert!(run("small()").unwrap_err().to_string().contains("must be u64, not int"));
}

#[test]
fn they_have_operators_and_indexers() {
    let script = r#"let s = sprite(8); let before = [s - 2, s - "abc", s[7], s[8]];
        s[2] = 5; [before, s.width, 8 - 2]"#;
    assert_eq!(show(&new(), script), "[[6, 5, true, false], 3, 6]");
    fails(&new(), "const S = sprite(8); S[2] = 5", "onstant");
}
