//! The builtins. All but `map` know nothing of the VM, so any other host could run them too.

use crate::machine::Val;
use primop::{Callback, ListView, Result, ValueView, builtin};

/// Adds two integers.
#[builtin(pure)]
fn add(a: i64, b: i64) -> Result<i64, &'static str> {
    a.checked_add(b).ok_or("overflow")
}

/// Multiplies two integers.
#[builtin(pure)]
fn mul(a: i64, b: i64) -> Result<i64, &'static str> {
    a.checked_mul(b).ok_or("overflow")
}

/// Counts the characters of a string.
#[builtin(pure)]
fn len(text: &str) -> usize {
    text.chars().count()
}

/// Makes a list of what `f` returns for each item.
#[builtin]
fn map(items: &[Val], f: Callback<'_, (&Val,), Val>) -> Result<Vec<Val>> {
    items.iter().map(|item| f.call((item,))).collect()
}

/// Reverses a list in place.
#[builtin]
fn reverse(list: ListView<'_>) -> Result<()> {
    let len = list.len()?;
    for (front, back) in (0..len / 2).zip((0..len).rev()) {
        let first: ValueView = list.get(front)?;
        list.set(front, list.get::<ValueView>(back)?)?;
        list.set(back, first)?;
    }
    Ok(())
}
