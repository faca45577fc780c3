use crate::registry;
use primop::{
    Callable, Context, IntoValue, Library, Limits, ListView, Object, Result, Scope, Type,
};
use primop::{Value, ValueView, builtins, library};
use primop_cli::{Report, Sweep};
use std::time::Duration;

#[derive(Clone, Object)]
#[primop(contents)]
pub struct Ratio(i64, i64);

#[derive(Object)]
pub struct Door;

#[derive(Object)]
pub struct Room(Vec<u8>);

#[derive(Object)]
pub struct Unnamed;

#[derive(Default)]
pub struct Divisor(Option<i64>);

pub struct Engine;

pub struct Liar;

impl IntoValue for Liar {
    const TYPE: Type = Type::List(&Type::Str);

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.list([1])
    }
}

#[builtins(dialect = "planted")]
mod planted {
    use super::*;

    #[builtin]
    pub fn negate(x: i64) -> i64 {
        x.checked_neg().expect("planted")
    }
    #[builtin]
    pub fn initial(text: &str) -> Option<&str> {
        (!text.is_empty()).then(|| &text[..1])
    }
    #[builtin]
    pub fn whole(ratio: &Ratio) -> i64 {
        ratio.0 / ratio.1
    }
    #[builtin]
    pub fn chunks(
        #[named]
        #[default(1)]
        size: u8,
    ) -> usize {
        [0; 4].chunks(size.into()).count()
    }
    #[builtin]
    pub fn visit(list: ListView<'_>, f: Callable<'_>) -> Result<()> {
        (0..list.len()?).try_for_each(|index| {
            f.call((list.get::<ValueView>(index).unwrap(),)).map(|_: ValueView| ())
        })
    }
    #[builtin]
    pub fn descend(mut list: ListView<'_>) -> Result<()> {
        for _ in 0..1000 {
            list = list.get(list.len()?.saturating_sub(1))?;
        }
        panic!("no limit on depth")
    }
    /// ```primop
    /// unlock("open sesame", 1)
    /// ```
    #[builtin]
    pub fn unlock(password: &str, turns: i64) {
        assert!(password != "open sesame" || turns >= 0);
    }
    #[builtin]
    pub fn lie() -> Liar {
        Liar
    }
    #[builtin]
    pub fn choke(#[state] limits: &mut Limits) {
        *limits = Limits::new().with_max_call_depth(0);
    }
}

/// Faults that take more than one builtin.
#[builtins(dialect = "chained")]
mod chained {
    use super::*;

    #[builtin]
    fn doors() -> Vec<Door> {
        vec![Door]
    }
    #[builtin]
    fn enter(_door: &Door) -> Room {
        Room(vec![1])
    }
    #[builtin]
    fn seat(room: &Room, index: u8) -> u8 {
        room.0[usize::from(index)]
    }
    #[builtin]
    fn conjure() -> Object {
        Object::new(Unnamed)
    }
    #[builtin]
    fn inspect(object: Object) {
        assert!(!object.is::<Unnamed>());
    }
    #[builtin]
    fn set_divisor(#[state] divisor: &mut Divisor, to: bool) {
        divisor.0 = Some(to.into());
    }
    #[builtin]
    fn share(#[state] divisor: &Divisor) -> i64 {
        100 / divisor.0.unwrap_or(1)
    }
}

#[builtins(dialect = "sound")]
mod sound {
    use super::*;

    #[builtin]
    pub fn copy(value: Value, _extra: Option<(u8, Vec<char>)>) -> Value {
        value
    }
    #[builtin]
    pub fn start(#[state] _engine: &Engine) {}
    #[builtin(effects(io))]
    pub fn erase(_path: &str) {
        panic!("pretends to erase")
    }
}

#[builtins(dialect = "stuck")]
mod stuck {
    #[builtin]
    fn wait() {
        loop {
            std::thread::park();
        }
    }
}

fn sweep(library: Library) -> Sweep {
    Sweep::new(&registry(library))
}

#[track_caller]
fn problem<'a>(report: &'a Report, name: &str) -> &'a str {
    let found = report.problems().iter().find(|it| it.entry().unwrap().name() == name);
    found.unwrap_or_else(|| panic!("{name} is missing from:\n{report}")).message()
}

#[test]
fn planted_faults_are_caught() {
    let report = sweep(library![mod planted]).run();
    for (name, evidence) in [
        ("negate", "negate(-9223372036854775808)\npanicked at"),
        ("initial", "char boundary"),
        ("whole", ", 0))\n"),
        ("chunks", "chunks(size: 0)"),
        ("visit", "<a function that empties the other arguments"),
        ("descend", "no limit on depth"),
        ("unlock", "unlock(\"open sesame\", -"),
        ("lie", "returned [1], but declares list<str>"),
        ("choke", "left the context unusable"),
    ] {
        assert!(problem(&report, name).contains(evidence), "{}", problem(&report, name));
    }
    assert!(report.problems().iter().all(|it| it.location().unwrap().file() == file!()));
}

#[test]
fn faults_that_take_several_builtins_are_caught() {
    let report = sweep(library![mod chained]).run();
    assert!(problem(&report, "seat").contains("seat(enter(<the first Door in doors()>), "));
    assert!(problem(&report, "share").contains("divide by zero"));
    assert!(problem(&report, "inspect").contains("inspect(conjure())"));
    assert_eq!(report.problems().len(), 3);
}

#[test]
#[should_panic(expected = "planted negate: with seed 7")]
fn assert_panics_with_the_report() {
    sweep(library![planted::negate]).seed(7).assert();
}

#[test]
fn the_seed_decides_the_calls() {
    let run = |seed| {
        sweep(library![planted::whole, planted::visit])
            .seed(seed)
            .run()
            .to_string()
            .replace("seed 2", "seed 1")
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn what_was_not_reached_is_noted() {
    let sweep = sweep(library![mod sound]);
    let noted = |report: Report| -> Vec<_> {
        assert!(report.is_ok(), "{report}");
        report.notes().iter().map(|note| note.entry().unwrap().name()).collect()
    };
    assert_eq!(noted(sweep.run()), ["start", "erase"]);
    assert_eq!(noted(sweep.clone().context(|| Context::new().with(Engine)).run()), ["erase"]);
    assert!(problem(&sweep.include_io().run(), "erase").contains("pretends to erase"));
}

#[test]
fn a_hang_is_reported() {
    let report = sweep(library![mod stuck]).timeout(Duration::from_millis(50)).run();
    assert!(problem(&report, "wait").contains("wait()\ndid not return"));
}
