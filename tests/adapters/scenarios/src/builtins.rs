//! Builtins as a user would write them, with no host in mind.

use primop::{Choice, Object, Record, builtins};
use std::cell::Cell;

/// The state behind the builtin `bump`.
#[derive(Debug, Default)]
pub struct Count(pub i64);

#[derive(Default)]
struct Drops(Cell<i64>);

struct Guard<'a>(&'a Drops);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.0.0.update(|drops| drops + 1);
    }
}

#[derive(Record)]
struct Style {
    size: u8,
    #[primop(default = true)]
    wrap: bool,
}

#[derive(Choice)]
enum Side {
    Left,
    Right,
}

/// An object that shows its contents.
#[derive(Clone, Debug, Object)]
#[primop(contents)]
pub struct Vec2(pub f64, pub f64);

#[builtins(dialect = "shared")]
impl Vec2 {
    #[builtin]
    const DIMENSIONS: i64 = 2;

    #[builtin]
    fn splat(value: f64) -> Self {
        Self(value, value)
    }

    #[builtin(getter)]
    fn unit() -> Self {
        Self(1.0, 0.0)
    }

    #[builtin(getter)]
    fn x(&self) -> f64 {
        self.0
    }

    #[builtin(setter)]
    fn set_x(&mut self, x: f64) {
        self.0 = x;
    }

    #[builtin]
    fn dot(&self, other: &Self) -> f64 {
        self.0 * other.0 + self.1 * other.1
    }

    #[builtin(operator = "+")]
    fn plus(&self, other: &Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    #[builtin(operator = "*")]
    fn times(&self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }

    #[builtin(operator = "-")]
    fn negated(&self) -> Self {
        Self(-self.0, -self.1)
    }

    #[builtin(operator = "<")]
    fn is_shorter(&self, other: &Self) -> bool {
        self.dot(self) < other.dot(other)
    }
}

/// An object that hides its contents.
#[derive(Debug, Object)]
pub struct Account(pub i64);

#[builtins(dialect = "shared")]
impl Account {
    #[builtin]
    fn open(#[default(100)] balance: i64) -> Self {
        Self(balance)
    }

    #[builtin(getter)]
    fn balance(&self) -> i64 {
        self.0
    }

    #[builtin]
    fn pay(&mut self, to: &mut Self, amount: i32) -> &mut Self {
        self.0 -= i64::from(amount);
        to.0 += i64::from(amount);
        self
    }

    #[builtin]
    fn audit(&mut self, auditor: primop::Callable<'_>) -> primop::Result<()> {
        auditor.call::<primop::ValueView>(()).map(drop)
    }
}

#[builtins(dialect = "shared")]
pub(crate) mod functions {
    use super::{Count, Drops, Guard, Side, Style};
    use primop::{Callable, Error, ListView, MapView, Rest, Result, ValueView};
    use std::collections::BTreeMap;

    #[builtin]
    const ANSWER: i64 = 42;

    /// Adds two integers.
    #[builtin(alias = "sum2", category = "numbers", pure)]
    fn add(
        /// The first term.
        a: i32,
        b: i32,
    ) -> i64 {
        i64::from(a) + i64::from(b)
    }

    #[builtin]
    fn half(x: f64) -> f64 {
        x / 2.0
    }

    #[builtin]
    fn flip(flag: bool) -> bool {
        !flag
    }

    #[builtin]
    fn nothing() {}

    #[builtin]
    fn or_zero(n: Option<i64>) -> i64 {
        n.unwrap_or(0)
    }

    #[builtin]
    fn divide(a: i64, b: i64) -> Result<i64> {
        a.checked_div(b).ok_or_else(|| Error::value("cannot divide").at(2).with_code("E_DIV"))
    }

    #[builtin]
    fn beyond_doubles() -> i64 {
        (1 << 53) + 1
    }

    #[builtin]
    fn greet(name: &str, #[default("hello")] greeting: &str) -> String {
        format!("{greeting}, {name}")
    }

    #[builtin]
    fn first_word(text: &str) -> Option<&str> {
        text.split_whitespace().next()
    }

    #[builtin]
    fn byte_count(text: &str) -> usize {
        text.len()
    }

    #[builtin]
    fn reversed_bytes(data: &[u8]) -> Box<[u8]> {
        data.iter().rev().copied().collect()
    }

    #[builtin]
    fn total(numbers: Rest<i32>) -> i64 {
        numbers.into_iter().map(i64::from).sum()
    }

    #[builtin(name = "describe")]
    fn describe_int(_n: i64) -> &'static str {
        "int"
    }

    #[builtin(name = "describe")]
    fn describe_float(_x: f64) -> &'static str {
        "float"
    }

    #[builtin(name = "describe")]
    fn describe_str(_text: &str) -> &'static str {
        "str"
    }

    #[builtin(name = "describe")]
    fn describe_list(_list: ListView<'_>) -> &'static str {
        "list"
    }

    #[builtin(name = "describe")]
    fn describe_map(_map: MapView<'_>) -> &'static str {
        "map"
    }

    #[builtin(name = "describe")]
    fn describe_two(_a: ValueView<'_>, _b: ValueView<'_>) -> &'static str {
        "two"
    }

    #[builtin]
    fn label(
        value: ValueView<'_>,
        #[named]
        #[default("")]
        prefix: &str,
        #[named]
        #[default(1)]
        copies: u8,
    ) -> String {
        format!("{prefix}{}", value.type_name().repeat(copies.into()))
    }

    #[builtin(name = "while")]
    fn reserved() -> &'static str {
        "reached"
    }

    #[builtin]
    fn same(value: ValueView<'_>) -> ValueView<'_> {
        value
    }

    #[builtin]
    fn row_sums(rows: Vec<Vec<i32>>) -> Vec<i64> {
        rows.iter().map(|row| row.iter().copied().map(i64::from).sum()).collect()
    }

    #[builtin]
    fn inverted(map: BTreeMap<String, String>) -> BTreeMap<String, String> {
        map.into_iter().map(|(key, value)| (value, key)).collect()
    }

    #[builtin]
    fn enlarged(style: Style) -> Style {
        Style { size: style.size.saturating_mul(2), ..style }
    }

    #[builtin]
    fn opposite(side: Side) -> Side {
        match side {
            Side::Left => Side::Right,
            Side::Right => Side::Left,
        }
    }

    #[builtin]
    fn rotate(list: ListView<'_>) -> Result<()> {
        list.pop()?.map_or(Ok(()), |last| list.insert(0, last))
    }

    #[builtin]
    fn enqueue(list: ListView<'_>, item: ValueView<'_>) -> Result<usize> {
        list.push(item)?;
        list.len()
    }

    #[builtin]
    fn dequeue(list: ListView<'_>) -> Result<ValueView<'_>> {
        list.remove(0)
    }

    #[builtin]
    fn tally(counts: MapView<'_>, word: &str) -> Result<usize> {
        counts.insert(word, counts.get::<i32>(word)?.map_or(1, |count| i64::from(count) + 1))?;
        counts.len()
    }

    #[builtin]
    fn forget<'a>(map: MapView<'a>, key: &str) -> Result<Option<ValueView<'a>>> {
        map.remove(key)
    }

    #[builtin]
    fn invoke<'a>(f: Callable<'a>, args: Rest<ValueView<'a>>) -> Result<ValueView<'a>> {
        f.call(args)
    }

    #[builtin]
    fn twice(f: Callable<'_>, start: i64) -> Result<i64> {
        f.call((f.call::<i64>((start,))?,))
    }

    #[builtin]
    fn update(list: ListView<'_>, f: Callable<'_>) -> Result<()> {
        for (index, item) in list.iter::<ValueView>().enumerate() {
            list.set(index, f.call::<ValueView>((item?,))?)?;
        }
        Ok(())
    }

    /// Borrows every string that it reads, calls `f` after each, and only then joins them.
    #[builtin]
    fn join_while(list: ListView<'_>, f: Callable<'_>) -> Result<String> {
        let mut words = Vec::new();
        for word in list.iter::<&str>() {
            words.push(word?);
            f.call::<ValueView>(())?;
        }
        Ok(words.join(" "))
    }

    #[builtin]
    fn succeeds(f: Callable<'_>) -> bool {
        f.call::<ValueView>(()).is_ok()
    }

    #[builtin]
    fn bump(#[state] count: &mut Count) -> i64 {
        count.0 += 1;
        count.0
    }

    #[builtin]
    fn holding_count(#[state] _count: &mut Count, f: Callable<'_>) -> Result<()> {
        f.call::<ValueView>(()).map(drop)
    }

    #[builtin]
    fn guarded(#[state] drops: &Drops, f: Callable<'_>) -> Result<()> {
        let _guard = Box::new(Guard(drops));
        f.call::<ValueView>(()).map(drop)
    }

    #[builtin]
    fn drop_count(#[state] drops: &Drops) -> i64 {
        drops.0.get()
    }

    #[builtin]
    fn explode(#[state] _count: &mut Count) {
        panic!("kaboom, as this test expects");
    }
}
