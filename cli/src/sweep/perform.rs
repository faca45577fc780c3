//! Makes values from recipes, and calls with them.

use super::recipe::{Call, Callback, Recipe};
use crate::executor;
use crate::iterate::unroll;
use primop::{
    Builtin, Context, Error, ErrorKind, Function, Kind, List, Locked, Map, Object, Result, Shared,
    Value, WeakShared,
};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// How often the callbacks of one call may interfere. A script that does so without end is at
/// fault itself if the call never returns.
const INTERFERENCES: usize = 24;

/// How many items of a returned iterator are pulled.
const PULLS: usize = 32;

/// A call that callbacks can reach while it runs.
struct Running {
    builtin: Builtin,
    args: Locked<Vec<Value>>,
    keywords: Locked<Vec<(&'static str, Value)>>,
    interferences: AtomicUsize,
}

/// Keeps the cycles that it made, to break them when dropped.
pub(super) struct Performer {
    cycles: Vec<Value>,
    patience: Duration,
}

impl Performer {
    pub(super) fn new(patience: Duration) -> Self {
        Self { cycles: Vec::new(), patience }
    }

    /// Makes the call, and pulls the first items of an iterator, since its work is done then.
    pub(super) fn run(&mut self, call: &Call, context: &mut Context) -> Option<Result<Value>> {
        Some(self.call(call, context)?.and_then(|result| unroll(result, PULLS, context)))
    }

    /// Gives `None` if an argument cannot be made, as when a class refuses the contents.
    fn call(&mut self, call: &Call, context: &mut Context) -> Option<Result<Value>> {
        let running = Shared::new(Running {
            builtin: call.builtin.clone(),
            args: Locked::default(),
            keywords: Locked::default(),
            interferences: AtomicUsize::new(0),
        });
        for recipe in &call.args {
            let value = self.make(recipe, &running, context)?;
            running.args.borrow_mut().push(value);
        }
        for (name, recipe) in &call.keywords {
            let value = self.make(recipe, &running, context)?;
            running.keywords.borrow_mut().push((name, value));
        }
        let (args, keywords) = (running.args.borrow(), running.keywords.borrow());
        Some(executor::call(&call.builtin, context, &args, &keywords, Some(self.patience)))
    }

    fn make(
        &mut self,
        recipe: &Recipe,
        running: &Shared<Running>,
        context: &mut Context,
    ) -> Option<Value> {
        let mut make = |recipe: &Recipe| self.make(recipe, running, context);
        Some(match recipe {
            Recipe::Nil => Value::Nil,
            Recipe::Bool(value) => Value::Bool(*value),
            Recipe::Int(value) => Value::Int(*value),
            Recipe::Float(value) => Value::Float(*value),
            Recipe::Decimal(value) => Value::Decimal(*value),
            Recipe::Str(text) => text.as_str().into(),
            Recipe::Bytes(bytes) => bytes.as_slice().into(),
            Recipe::List(items) => items.iter().map(make).collect::<Option<List>>()?.into(),
            Recipe::Map(pairs) => pairs
                .iter()
                .map(|(key, value)| make(key).zip(make(value)))
                .collect::<Option<Map>>()?
                .into(),
            Recipe::Object(class, contents) => class.from_contents(&make(contents)?).ok()?.into(),
            Recipe::Result(call) => self.call(call, context)?.ok()?,
            Recipe::Within(class, call) => {
                let result = self.run(call, context)?.ok()?;
                objects_in(&result).into_iter().find(|object| object.class() == *class)?.into()
            }
            Recipe::Again(index) => running.args.borrow().get(*index)?.clone(),
            Recipe::Repeated(part, times) => match make(part)? {
                Value::Str(text) => text.repeat(*times).into(),
                Value::Bytes(bytes) => bytes.repeat(*times).as_slice().into(),
                Value::List(list) => (0..*times).flat_map(|_| list.iter()).collect::<List>().into(),
                _ => return None,
            },
            Recipe::Cyclic(kind) => {
                let cycle = wrap(*kind, 1.into());
                add(&cycle, cycle.clone());
                self.cycles.push(cycle.clone());
                cycle
            }
            Recipe::Deep(kind, depth) => (0..*depth).fold(1.into(), |inner, _| wrap(*kind, inner)),
            Recipe::Shared(depth) => {
                (0..*depth).fold(Value::Int(1), |inner, _| vec![inner; 2].into())
            }
            Recipe::Function(callback) => {
                let result = match callback {
                    Callback::Returns(it) | Callback::Empties(it) | Callback::Grows(it) => {
                        make(it)?
                    }
                    _ => Value::Nil,
                };
                function(callback.clone(), result, Shared::downgrade(running)).into()
            }
        })
    }
}

impl Drop for Performer {
    fn drop(&mut self) {
        self.cycles.iter().for_each(empty);
    }
}

impl Running {
    /// It does not wait, since an executor may not be entered twice.
    fn call_again(&self, context: &mut Context) -> Result<Value> {
        self.builtin.call_named(&mut (), context, &self.args.borrow(), &self.keywords.borrow())
    }
}

fn function(callback: Callback, result: Value, running: WeakShared<Running>) -> Function {
    Function::new(move |context, args| {
        let running = running
            .upgrade()
            .filter(|running| running.interferences.fetch_add(1, Relaxed) < INTERFERENCES);
        match (&callback, running) {
            (Callback::Echoes, _) => return Ok(args.first().cloned().unwrap_or_default()),
            (Callback::Fails, _) => return Err(Error::new(ErrorKind::Script, "the script failed")),
            (Callback::Reenters, Some(running)) => return running.call_again(context),
            (Callback::Empties(_), Some(running)) => running.args.borrow().iter().for_each(empty),
            (Callback::Grows(_), Some(running)) => {
                running.args.borrow().iter().for_each(|it| add(it, 1.into()))
            }
            _ => {}
        }
        Ok(result.clone())
    })
}

fn wrap(kind: Kind, item: Value) -> Value {
    if kind == Kind::Map { Map::from_iter([("a", item)]).into() } else { vec![item].into() }
}

fn add(collection: &Value, item: Value) {
    match collection {
        Value::List(list) => list.push(item),
        Value::Map(map) => drop(map.insert(format!("k{}", map.len()), item)),
        _ => {}
    }
}

fn empty(collection: &Value) {
    match collection {
        Value::List(list) => (0..list.len()).rev().for_each(|index| drop(list.remove(index))),
        Value::Map(map) => map.to_vec().into_iter().for_each(|(key, _)| drop(map.remove(key))),
        _ => {}
    }
}

/// The objects among the first few parts of a value.
pub(super) fn objects_in(value: &Value) -> Vec<Object> {
    const PARTS: usize = 32;
    let (mut parts, mut objects) = (vec![value.clone()], Vec::new());
    for index in 0..PARTS {
        match parts.get(index).cloned() {
            Some(Value::Object(object)) => objects.push(object),
            Some(Value::List(list)) => parts.extend(list.iter().take(PARTS)),
            Some(Value::Map(map)) => parts.extend(map.to_vec().into_iter().map(|(_, value)| value)),
            _ => {}
        }
    }
    objects
}
