use primop::{Error, Function, Handle, Iter, Object, Result, Value, builtins};
use std::collections::BTreeMap;
use std::fmt;

#[derive(Object)]
#[primop(display)]
pub(crate) struct Door {
    #[primop(get)]
    name: String,
    #[primop(get, set)]
    width: u8,
}

impl fmt::Display for Door {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} door", self.name)
    }
}

#[builtins(dialect = "shared")]
impl Door {
    #[builtin]
    fn named(name: String) -> Self {
        Self { name, width: 80 }
    }
}

/// Indexed by numbers, which mean the same in every language.
#[derive(Object)]
pub(crate) struct Row(Vec<i64>);

fn no_cell(index: i64) -> Error {
    Error::value(format_args!("there is no cell {index}"))
}

#[builtins(dialect = "shared")]
impl Row {
    #[builtin]
    fn of(cells: Vec<i64>) -> Self {
        Self(cells)
    }

    #[builtin(operator = "[]")]
    fn cell(&self, index: i64) -> Result<i64> {
        let cell = usize::try_from(index).ok().and_then(|index| self.0.get(index));
        cell.copied().ok_or_else(|| no_cell(index))
    }

    #[builtin(operator = "[]=")]
    fn set_cell(&mut self, index: i64, value: i64) -> Result<()> {
        let cell = usize::try_from(index).ok().and_then(|index| self.0.get_mut(index));
        *cell.ok_or_else(|| no_cell(index))? = value;
        Ok(())
    }

    #[builtin(operator = "#")]
    fn cell_count(&self) -> usize {
        self.0.len()
    }

    #[builtin(iter)]
    fn cells(&self) -> Iter<i64> {
        Iter::new(self.0.clone())
    }
}

/// Indexed by names, beside its members.
#[derive(Object)]
pub(crate) struct Ledger(BTreeMap<String, i64>);

#[builtins(dialect = "shared")]
impl Ledger {
    #[builtin]
    fn blank() -> Self {
        Self(BTreeMap::new())
    }

    #[builtin(operator = "[]")]
    fn owed(&self, name: &str) -> Option<i64> {
        self.0.get(name).copied()
    }

    #[builtin(operator = "[]=")]
    fn set_owed(&mut self, name: String, amount: i64) {
        self.0.insert(name, amount);
    }

    #[builtin]
    fn owed_in_all(&self) -> i64 {
        self.0.values().sum()
    }
}

#[derive(Object)]
pub(crate) struct Scale(i64);

#[builtins(dialect = "shared")]
impl Scale {
    #[builtin]
    fn by(factor: i64) -> Self {
        Self(factor)
    }

    #[builtin(operator = "()")]
    fn scaled(&self, value: i64, #[default] offset: i64) -> i64 {
        value * self.0 + offset
    }

    /// It has no `[]=`.
    #[builtin(operator = "[]")]
    fn multiple(&self, times: i64) -> i64 {
        times * self.0
    }
}

#[derive(Object)]
pub(crate) struct Order(i64);

#[builtins(dialect = "shared")]
impl Order {
    #[builtin]
    fn place(count: i64) -> Self {
        Self(count)
    }

    #[builtin]
    fn ship(self) -> i64 {
        self.0
    }
}

#[derive(Default)]
struct Seen(Vec<Value>);

#[derive(Default)]
struct Knocks(Vec<Function>);

#[derive(Default)]
struct Guarded(Option<Handle<Door>>);

#[builtins(dialect = "shared")]
pub(crate) mod functions {
    use super::{Door, Guarded, Knocks, Seen};
    use primop::{Callable, Callback, Error, Function, Handle, Iter, Multi, Result, Scope, Value};

    /// Notes what a loop saw.
    #[builtin]
    fn see(#[state] seen: &mut Seen, item: Value) {
        seen.0.push(item);
    }

    #[builtin]
    fn seen(#[state] seen: &mut Seen) -> Vec<Value> {
        std::mem::take(&mut seen.0)
    }

    #[builtin]
    fn squares(count: i64) -> Iter<i64> {
        Iter::new((1..=count).map(|root| root * root))
    }

    #[builtin]
    fn door_row(names: Vec<String>) -> Iter<Door> {
        Iter::new(names.into_iter().map(Door::named))
    }

    /// Gives 1, and then fails.
    #[builtin]
    fn torn_pages() -> Iter<i64> {
        Iter::try_new([Ok(1), Err(Error::value("the page is torn")), Ok(3)])
    }

    #[builtin]
    fn halves(whole: i64) -> Multi<(Option<i64>, Option<&'static str>)> {
        Multi(if whole % 2 == 0 { (Some(whole / 2), None) } else { (None, Some("it is odd")) })
    }

    #[builtin]
    fn product_of(function: Callable<'_>) -> Result<i64> {
        let Multi((a, b)) = function.call::<Multi<(i64, i64)>>(())?;
        Ok(a * b)
    }

    #[builtin]
    fn padded_by(pad: Callback<'_, (String, i64), String>) -> Result<String> {
        pad.call(("a".into(), 2))
    }

    #[builtin]
    fn on_knock(#[state] knocks: &mut Knocks, handler: Function) {
        knocks.0.push(handler);
    }

    #[builtin]
    fn knock(#[state] knocks: &Knocks, #[state] scope: Scope<'_>, times: i64) -> Result<Vec<i64>> {
        knocks.0.iter().map(|handler| scope.call(handler, (times,))).collect()
    }

    #[builtin]
    fn guard(#[state] guarded: &mut Guarded, door: Handle<Door>) {
        guarded.0 = Some(door);
    }

    #[builtin]
    fn widen_guarded(#[state] guarded: &Guarded) -> Result<Handle<Door>> {
        let door = guarded.0.clone().ok_or_else(|| Error::value("no door is guarded"))?;
        door.borrow_mut()?.width += 1;
        Ok(door)
    }
}
