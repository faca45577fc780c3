use crate::{Session, args, list, map};
use primop::{Error, ErrorKind, Function, Limits, List, Value, builtins, library};

#[builtins]
pub mod lib {
    use primop::{Callable, ListView, MapView, Rest, Result, ValueView};

    #[builtin]
    fn rotate(list: ListView<'_>) -> Result<ListView<'_>> {
        if let Some(last) = list.pop()? {
            list.insert(0, last)?;
        }
        Ok(list)
    }

    #[builtin]
    fn nth(list: ListView<'_>, index: usize) -> Result<&str> {
        list.get(index)
    }

    #[builtin]
    fn update(list: ListView<'_>, f: Callable<'_>) -> Result<()> {
        for (index, item) in list.iter::<ValueView>().enumerate() {
            list.set(index, f.call::<ValueView>((item?,))?)?;
        }
        Ok(())
    }

    #[builtin]
    fn rename(map: MapView<'_>, from: &str, to: &str) -> Result<usize> {
        if let Some(value) = map.remove(from)? {
            map.insert(to, value)?;
        }
        map.len()
    }

    #[builtin]
    fn apply<'a>(f: Callable<'a>, args: Rest<ValueView<'a>>) -> Result<i64> {
        f.call(args)
    }
}

fn session() -> Session {
    Session::new(library![mod lib])
}

#[test]
fn lists_and_maps_change_in_place() {
    let mut s = session();
    let items = list![1, "two", list![3]];
    let Value::List(returned) = s.call("rotate", args![items.clone()]).unwrap() else { panic!() };
    returned.push(4);
    assert_eq!(items.to_string(), r#"[[3], 1, "two", 4]"#);
    let entries = map([("a", 1.into()), ("b", 2.into())]);
    assert_eq!(s.show("rename", args![entries.clone(), "a", "c"]), "2");
    assert_eq!(entries.to_string(), r#"{"b": 2, "c": 1}"#);
}

#[test]
fn view_errors_name_the_argument() {
    let mut s = session();
    assert_eq!(s.show("nth", args![list!["a", 2], 0]), "\"a\"");
    assert_eq!(
        s.show("nth", args![list!["a", 2], 1]),
        "type: nth: argument 1 (list) at [1] must be str, not int"
    );
    assert_eq!(
        s.show("nth", args![list![], 0]),
        "value: nth: argument 1 (list): index 0 is past the end of the list"
    );
    let text = Function::new(|_, _| Ok("x".into()));
    assert_eq!(
        s.show("apply", args![text]),
        "type: apply: the result of argument 1 (f) must be int, not str"
    );
    let failing = Function::new(|_, _| Err(Error::new(ErrorKind::Script, "boom")));
    assert_eq!(s.show("apply", args![failing]), "script: apply: boom");
}

#[test]
fn a_list_may_change_while_it_is_read() {
    let mut s = session();
    let items: List = (0..4).collect();
    let shared = items.clone();
    let grow = Function::new(move |_, args| {
        shared.push(9);
        Ok(args[0].clone())
    });
    s.call("update", args![items.clone(), grow]).unwrap();
    assert_eq!(items.len(), 8);
    let shared = items.clone();
    let shrink = Function::new(move |_, _| Ok(shared.remove(0).into()));
    let Err(error) = s.call("update", args![items.clone(), shrink.clone()]).and_then(|_| {
        items.remove(0);
        s.call("update", args![items.clone(), shrink])
    }) else {
        panic!("the second pass removes the item that it is about to set")
    };
    assert_eq!(error.detail(), "index 1 is past the end of the list");
}

#[test]
fn calls_reenter_up_to_the_limit() {
    let mut s = session();
    let apply = s.builtin("apply");
    let count_down = Function::new(move |context, args| match args[1].to::<i64>()? {
        0 => Ok(0.into()),
        n => apply.call(context, args![args[0].clone(), args[0].clone(), n - 1]),
    });
    let nested = |depth: i64| [count_down.clone().into(), count_down.clone().into(), depth.into()];
    assert_eq!(
        s.show("apply", &nested(i64::MAX)),
        "value: apply: more than 64 nested callbacks (the limit `max_call_depth`)"
    );
    assert_eq!(s.show("apply", &nested(63)), "0");
    s.context.insert(Limits::new().with_max_call_depth(2));
    assert!(s.call("apply", &nested(2)).is_err());
}

#[test]
fn functions_that_rust_calls_directly_stop_at_the_limit_too() {
    let again = Function::new(|context, args| args[0].to::<Function>()?.call(context, args));
    let error = again.call(&mut primop::Context::new(), &[again.clone().into()]).unwrap_err();
    assert_eq!(error.detail(), "more than 64 nested callbacks (the limit `max_call_depth`)");
}
