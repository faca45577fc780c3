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
