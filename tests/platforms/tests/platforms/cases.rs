//! The engines' recorded answers. They are compiled in, since WebAssembly has no files.

use crate::compare::holds;
use crate::json;
use primop::{Context, Output, Registry};
use serde_json::{Value as Json, json};

fn reply(registry: &Registry, context: &mut Context, case: &Json) -> Json {
    let [dialect, name] = ["dialect", "name"].map(|key| case[key].as_str().unwrap());
    let args = case["args"].as_array().unwrap().iter();
    let args: Vec<_> = args.map(|arg| json::read(registry, dialect, arg)).collect();
    let mut reply = match registry.lookup(dialect, name).and_then(|it| it.call(context, &args)) {
        Ok(value) => json!({ "ok": json::write(&value) }),
        Err(error) => {
            let (kind, code, message) = (error.kind().name(), error.code(), error.to_string());
            json!({ "error": { "kind": kind, "code": code, "message": message } })
        }
    };
    let output = context.get_mut::<Output>().unwrap();
    (reply["out"], reply["err"]) = (output.take_out().into(), output.take_err().into());
    reply
}

fn assert_conforms(cases: &str) {
    let registry = Registry::collect().unwrap();
    let mut context = Context::new().with(Output::captured());
    let mut failed = Vec::new();
    for line in cases.lines() {
        let case = serde_json::from_str(line).unwrap();
        let reply = reply(&registry, &mut context, &case);
        if !holds(&case, &reply) {
            failed.push(format!("want {line:.300}\n got {:.300}", reply.to_string()));
        }
    }
    let (count, shown) = (failed.len(), failed[..failed.len().min(10)].join("\n"));
    assert!(count == 0, "{count} of {} cases differ:\n{shown}", cases.lines().count());
}

macro_rules! recorded {
    ($($file:ident),*) => {$(
        #[test]
        fn $file() {
            let cases = include_str!(concat!("../../../dialects/cases/", stringify!($file), ".jsonl"));
            assert!(!cases.is_empty());
            assert_conforms(cases);
        }
    )*};
}

recorded!(gdscript, moo, povray, povray37, rhai, wren);
