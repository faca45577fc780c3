//! The builtins with which generated scripts record what they see.

use crate::safety::builtins::Pawn;
use primop::{Error, Library, Locked, Shared, Value, builtins, library};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Mutex;

/// The parts of messages by which errors are told apart.
pub(super) const FAILURES: [&str; 5] =
    ["own first", "own second", "cannot divide", "every third", "nested callbacks"];

type Visit = Rc<dyn Fn() -> Result<String, String>>;

thread_local! {
    /// Runs a script in the VM that is not running one.
    pub(super) static ELSEWHERE: RefCell<Option<Visit>> = RefCell::default();
}

/// A value that both VMs can reach.
#[derive(Clone, Default)]
pub(super) struct Hatch(pub(super) Shared<Locked<Value>>);

#[derive(Default)]
struct Log(Vec<String>);

#[derive(Default)]
struct Ticks(i64);

/// Panics that a script has swallowed.
#[derive(Default)]
struct Panics(Mutex<Vec<String>>);

/// The model writes its values in the same way.
fn text(value: &Value) -> Result<String, Error> {
    let all = |texts: Result<Vec<String>, Error>| texts.map(|texts| texts.join(","));
    Ok(match value {
        Value::List(items) => format!("[{}]", all(items.iter().map(|it| text(&it)).collect())?),
        Value::Map(map) => {
            format!("{{{}}}", all(map.to_vec().iter().map(|it| text(&it.1)).collect())?)
        }
        Value::Object(pawn) => format!("pawn{}", pawn.borrow::<Pawn>()?.number),
        Value::Function(_) => "function".into(),
        other => other.to_string(),
    })
}

#[builtins(dialect = "shared")]
mod functions {
    use super::{ELSEWHERE, FAILURES, Hatch, Log, Panics, Ticks, text};
    use crate::checks::Checks;
    use crate::safety::builtins::{Stash, Tenant};
    use primop::{Callable, Error, ListView, Result, Value, ValueView};

    #[builtin]
    fn note<'a>(#[state] log: &mut Log, value: ValueView<'a>) -> Result<ValueView<'a>> {
        log.0.push(text(&value.to_value()?)?);
        Ok(value)
    }

    #[builtin]
    fn note_caught(#[state] log: &mut Log, #[state] checks: &mut Checks) {
        log.0.extend(checks.caught.take().map(|message| {
            FAILURES.into_iter().find(|it| message.contains(it)).map_or(message, String::from)
        }));
    }

    /// Takes the log, after any panics.
    #[builtin]
    fn notes(#[state] log: &mut Log, #[state] panics: &Panics) -> String {
        let mut panics = panics.0.lock().expect("nothing panics with the lock");
        panics.drain(..).chain(log.0.drain(..)).collect::<Vec<_>>().join(" ")
    }

    /// Puts all that the model follows back to its start.
    #[builtin]
    fn restart(
        #[state] ticks: &mut Ticks,
        #[state] stash: &mut Stash,
        #[state] checks: &mut Checks,
    ) {
        (ticks.0, stash.0, checks.caught) = (0, Value::Int(0), None);
    }

    #[builtin]
    fn tick(#[state] ticks: &mut Ticks, #[state] tenant: &Tenant) -> String {
        ticks.0 += 1;
        format!("{}{}", tenant.0, ticks.0)
    }

    #[builtin]
    fn flaky<'a>(#[state] ticks: &mut Ticks, value: ValueView<'a>) -> Result<ValueView<'a>> {
        ticks.0 += 1;
        if ticks.0 % 3 == 0 { Err(Error::value("every third call fails")) } else { Ok(value) }
    }

    /// Gives the other VM's `tick()`, while this VM's state is held.
    #[builtin]
    fn elsewhere(#[state] _ticks: &mut Ticks) -> Result<String> {
        let visit = ELSEWHERE.with_borrow(Clone::clone);
        visit.ok_or_else(|| Error::value("this thread has no other VM"))?().map_err(Error::value)
    }

    /// Leaves a value, and takes the one that either VM has left.
    #[builtin]
    fn traded(#[state] hatch: &Hatch, value: Value) -> Value {
        hatch.0.replace(value)
    }

    #[builtin]
    fn or_else<'a>(f: Callable<'a>, value: ValueView<'a>) -> ValueView<'a> {
        f.call((value.clone(),)).unwrap_or(value)
    }

    /// Ignores any error but a panic.
    #[builtin]
    fn tolerate(#[state] panics: &Panics, f: Callable<'_>) {
        let message = f.call::<ValueView>(()).err().map(|error| format!("{error:#}"));
        let mut panics = panics.0.lock().expect("nothing panics with the lock");
        panics.extend(message.filter(|message| message.contains("panicked")));
    }

    /// Reads the ends, and only then changes and removes what it has read.
    #[builtin]
    fn churn<'a>(list: ListView<'a>, f: Callable<'a>) -> Result<ValueView<'a>> {
        let first = list.get::<ValueView>(0)?;
        let last = list.get::<ValueView>(list.len()?.saturating_sub(1))?;
        list.set(0, f.call::<ValueView>((last.clone(),))?)?;
        list.pop()?;
        list.insert(0, last)?;
        list.push(first.clone())?;
        Ok(first)
    }
}

pub(super) const LIBRARY: Library =
    Library::join(&[crate::safety::builtins::LIBRARY, library![mod functions]]);
