//! An install that answers each use of an object by name.

use crate::{args, show};
use primop::embed::{Runtime, Setup};
use primop::{Function, Iter, Object, Registry, Result, Value, builtins, library};
use std::cmp::Ordering;

#[derive(Clone, Object)]
#[primop(contents)]
struct Row(Vec<i64>);

#[builtins(dialect = "runtime")]
impl Row {
    #[builtin]
    const WIDEST: i64 = 9;
    #[builtin(getter)]
    fn first(&self) -> i64 {
        self.0[0]
    }
    #[builtin(setter)]
    fn set_first(&mut self, first: i64) {
        self.0[0] = first;
    }
    #[builtin(getter)]
    fn last(&self) -> i64 {
        self.0[self.0.len() - 1]
    }
    #[builtin(operator = "[]")]
    fn at(&self, index: usize) -> Option<i64> {
        self.0.get(index).copied()
    }
    #[builtin(operator = "[]=")]
    fn put(&mut self, index: usize, item: i64) {
        self.0[index] = item;
    }
    #[builtin(operator = "*")]
    fn scale(factor: i64, row: &Row) -> Row {
        Row(row.0.iter().map(|item| item * factor).collect())
    }
    #[builtin(iter)]
    fn items(&self) -> Iter<i64> {
        Iter::new(self.0.clone())
    }
}

fn runtime(namespace: Option<&str>) -> Runtime {
    let setup = Setup::new(&Registry::builder().add(library![impl Row]).build().unwrap());
    let setup = setup.select(|all| namespace.into_iter().fold(all, |all, it| all.namespace(it)));
    Runtime::new(setup, |name| name == "last").unwrap()
}

fn row() -> Object {
    Object::new(Row(vec![1, 2]))
}

fn found(result: Result<Option<Value>>) -> String {
    result.transpose().map_or("none".into(), show)
}

#[test]
fn members_give_way_to_the_languages_globals() {
    let runtime = runtime(None);
    let globals =
        runtime.globals::<Value>(&mut (), |name| matches!(name, "first" | "Row")).unwrap();
    let has = |wanted| globals.iter().any(|(name, _)| *name == wanted);
    assert_eq!(["first", "Row", "items", "last_"].map(has), [false, true, true, true]);
}

#[test]
fn nested_names_lead_to_statics_and_constructors() {
    let runtime = runtime(Some("app.data"));
    let [("app", app)] = &runtime.globals::<Value>(&mut (), |_| false).unwrap()[..] else {
        panic!()
    };
    let get = |holder: &Value, name: &str| {
        runtime.get(&mut (), &holder.to().unwrap(), Value::from(name)).unwrap().unwrap()
    };
    let class = get(&get(app, "data"), "Row");
    assert_eq!(get(&class, "WIDEST"), 9.into());
    let (app, class) = (app.to().unwrap(), class.to().unwrap());
    assert_eq!([&app, &class].map(|it| runtime.is_callable(it)), [false, true]);
    assert_eq!(show(runtime.call(&mut (), &class, None, args![3], &[])), "Row(3)");
    assert!(show(runtime.call(&mut (), &app, None, args![3], &[])).ends_with("cannot be called"));
}

#[test]
fn a_write_lands_or_is_an_error() {
    let (runtime, row) = (runtime(None), row());
    let set = |key: Value, value: i64| runtime.set(&mut (), &row, key, value.into());
    set("first".into(), 5).and(set(1.into(), 6)).unwrap();
    assert_eq!(set("last".into(), 7).unwrap_err().to_string(), "`last` cannot be set on Row");
    assert!(set("other".into(), 7).is_err());
    let get = |key: Value| found(runtime.get(&mut (), &row, key));
    assert_eq!([get(0.into()), get("last_".into())], ["5", "6"]);
}

#[test]
fn operators_loops_and_functions_are_found() {
    let runtime = runtime(None);
    assert_eq!(found(runtime.operate(&mut (), "*", args![2, row()])), "Row(2, 4)");
    assert_eq!(found(runtime.operate(&mut (), "+", args![2, row()])), "none");
    let compare = |other| runtime.compare::<Value>(&mut (), &row(), &other).unwrap();
    assert_eq!([row(), Object::new(Row(vec![]))].map(compare), [Some(Ordering::Equal), None]);
    let items = runtime.iterate::<Value>(&mut (), &row()).unwrap().unwrap();
    assert_eq!([(); 3].map(|()| found(runtime.next(&mut (), &items))), ["1", "2", "none"]);
    let count = Runtime::wrap(Function::new(|_, args| args.len().try_into()));
    assert_eq!(show(runtime.call(&mut (), &count, None, args![0, 0], &[])), "2");
}
