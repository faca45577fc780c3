use crate::args;
use primop::{BuiltinId, Context, Effects, ErrorKind, Registry, Value, builtin, builtins, library};

#[builtins(dialect = "shell")]
mod shell {
    #[builtin(effects(io), alias = ["cat", "type"], since = "1.2", category = "files")]
    fn read(_path: &str) {}

    #[builtin(effects(random, time), deprecated = "use `read`")]
    fn roll() {}

    #[builtin(pure, dialect = ["shell", "calc"])]
    fn add(a: i64, b: i64) -> i64 {
        a + b
    }

    #[builtin]
    #[deprecated(since = "0.1.0", note = "gone soon")]
    const OLD: u8 = 1;
}

#[builtin(dialect = "shell", name = "add", unlinked)]
fn concatenate(a: &str, b: &str) -> String {
    format!("{a}{b}")
}

fn registry() -> Registry {
    Registry::builder().add(library![mod shell]).build().unwrap()
}

fn names(registry: &Registry) -> Vec<String> {
    registry.iter().map(|entry| format!("{} {}", entry.dialect(), entry.name())).collect()
}

#[test]
fn entries_are_sorted_and_carry_their_options() {
    let registry = registry();
    assert_eq!(
        names(&registry),
        ["calc add", "shell OLD", "shell add", "shell read", "shell roll"]
    );
    let entry = |name| &registry.lookup("shell", name).unwrap().entries()[0];
    let read = entry("cat");
    assert_eq!((read.name(), read.since(), read.category()), ("read", Some("1.2"), Some("files")));
    assert_eq!(read.aliases().collect::<Vec<_>>(), ["cat", "type"]);
    assert_eq!(read.location().to_string(), "tests/core/tests/api/registry.rs:7");
    assert_eq!(
        [read, entry("roll"), entry("OLD")].map(|it| it.deprecated()),
        [None, Some("use `read`"), Some("gone soon")]
    );
    assert_eq!(entry("roll").effects(), Effects::RANDOM | Effects::TIME);
    assert_eq!(entry("OLD").typed::<fn() -> u8>().unwrap()(), 1);
}

#[test]
fn collect_reports_every_clash_that_is_linked() {
    let error = Registry::collect().unwrap_err().to_string();
    assert!(error.contains("two overloads of `f` in dialect `default`"), "{error}");
}

#[test]
fn filters_make_sandboxes() {
    let safe =
        registry().only_dialect("shell").unwrap().without_effects(Effects::IO | Effects::TIME);
    assert_eq!(names(&safe), ["shell OLD", "shell add"]);
    assert!(safe.get("shell", "cat").is_none());
    assert!(safe.lookup_id(BuiltinId::new("shell", "read")).is_err());
    let extended =
        Registry::builder().add_registry(&safe).add(library![concatenate]).build().unwrap();
    assert_eq!(names(&extended), ["shell OLD", "shell add", "shell add"]);
}

#[test]
fn adding_twice_adds_once() {
    let twice = Registry::builder().add(library![mod shell, mod shell]).add_registry(&registry());
    assert_eq!(names(&twice.build().unwrap()), names(&registry()));
}

#[test]
fn replacement_is_deliberate() {
    let replaced = Registry::builder()
        .replace(library![concatenate])
        .add(library![mod shell])
        .build()
        .unwrap();
    let call = |dialect, args: &[Value]| {
        replaced.lookup(dialect, "add").unwrap().call(&mut Context::new(), args)
    };
    assert_eq!(call("shell", args!["a", "b"]).unwrap(), "ab".into());
    let numbers = args![1, 2];
    assert!(call("shell", numbers).is_err() && call("calc", numbers).is_ok());
    let error = Registry::builder().replace(library![concatenate]).build().unwrap_err();
    assert!(error.to_string().ends_with("replaces nothing in dialect `shell`"), "{error}");
}

#[test]
fn unknown_names_suggest_the_nearest() {
    let registry = registry();
    let error = |dialect, name| registry.lookup(dialect, name).unwrap_err();
    assert_eq!(
        error("shell", "raed").to_string(),
        "dialect `shell` has no builtin `raed`; did you mean `read`?"
    );
    assert!(error("shell", "old").to_string().ends_with("`OLD`?"));
    assert_eq!(error("shell", "xyzzy").to_string(), "dialect `shell` has no builtin `xyzzy`");
    assert!(registry.lookup("shell", &"x".repeat(1 << 20)).unwrap_err().to_string().len() < 200);
    assert_eq!(error("shel", "read").kind(), ErrorKind::Unknown);
    for part in
        ["did you mean `shell`", "use that_crate as _", "--whole-archive", "Registry::builder()"]
    {
        assert!(error("shel", "read").to_string().contains(part), "{part}");
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "needs threads")]
fn threads_share_a_registry() {
    let registry = registry();
    let add = registry.lookup_id(BuiltinId::new("calc", "add")).unwrap();
    let sums = std::thread::scope(|scope| {
        let sum = |n: i64| {
            scope.spawn(move || {
                add.call(&mut Context::new(), &[Value::from(n), n.into()])?.to::<i64>()
            })
        };
        [sum(1), sum(2)].map(|thread| thread.join().unwrap().unwrap())
    });
    assert_eq!(sums, [2, 4]);
}
