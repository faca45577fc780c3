use crate::{Session, args, show};
use primop::{Rest, Value, builtins, library};

#[builtins]
mod lib {
    use primop::Rest;

    type Words<'a> = Rest<&'a str>;

    /// Pads some text.
    ///
    ///     indented
    #[builtin]
    fn pad(
        /// What to pad.
        text: &str,
        #[named]
        #[default('.')]
        fill: char,
        #[default(2 + 2)] width: u8,
        #[default("!")] end: String,
    ) -> String {
        let padding = usize::from(width).saturating_sub(text.len());
        format!("{text}{}{end}", fill.to_string().repeat(padding))
    }

    #[builtin]
    fn join(first: &str, more: Words<'_>, #[named] by: &str) -> String {
        [first].into_iter().chain(more).collect::<Vec<_>>().join(by)
    }

    #[builtin]
    fn backwards(#[default] skip: usize, items: Rest<u8>) -> Vec<u8> {
        items.into_iter().skip(skip).rev().collect()
    }

    #[builtin]
    fn computed(#[default(usize::pow(2, 3))] n: usize, #[default] rest: Vec<i64>) -> usize {
        n + rest.len()
    }

    #[builtin]
    #[allow(clippy::too_many_arguments)]
    fn ten(
        a: u8,
        b: f64,
        c: bool,
        d: &str,
        e: u8,
        f: u8,
        g: u8,
        h: u8,
        i: &str,
        #[default(9)] j: u8,
    ) -> String {
        format!("{a}{b}{c}{d}{e}{f}{g}{h}{i}{j}")
    }
}

fn session() -> Session {
    Session::new(library![mod lib])
}

type Keyword = (&'static str, Value);

fn named(name: &str, args: &[Value], keywords: &[Keyword]) -> String {
    let mut s = session();
    show(s.builtin(name).call_named(&mut (), &mut s.context, args, keywords))
}

#[test]
fn signatures_and_docs_come_from_the_definition() {
    let s = session();
    assert_eq!(
        s.signature("pad"),
        r#"pad(text: str, width: int = 4, end: str = "!", *, fill: char = ".") -> str"#
    );
    assert_eq!(s.signature("join"), "join(first: str, ...more: str, *, by: str) -> str");
    assert_eq!(
        s.signature("computed"),
        "computed(n: int = usize::pow(2, 3), rest: list<int> = []) -> int"
    );
    let pad = s.builtin("pad");
    let entry = &pad.entries()[0];
    assert_eq!(entry.doc(), "Pads some text.\n\n    indented");
    assert_eq!(entry.signature().params()[0].doc(), "What to pad.");
    assert_eq!((entry.signature().min_args(), entry.signature().max_args()), (1, Some(3)));
}

#[test]
fn defaults_fill_what_is_left_out() {
    let mut s = session();
    assert_eq!(s.show("pad", args!["a"]), r#""a...!""#);
    assert_eq!(s.show("pad", args!["a", 2, "?"]), r#""a.?""#);
    assert_eq!(s.show("computed", &[]), "8");
    assert_eq!(s.show("computed", args![1, vec![0, 0]]), "3");
    assert_eq!(s.show("pad", args!["a", 2, "?", "-"]), "arity: pad: takes 1 to 3 arguments, not 4");
    assert_eq!(s.show("pad", args!["a", ()]), "\"a...!\"");
}

#[test]
fn keywords_name_any_parameter() {
    assert_eq!(named("pad", args!["a"], &[("fill", "-".into()), ("end", "".into())]), r#""a---""#);
    assert_eq!(named("pad", &[], &[("width", 1.into()), ("text", "a".into())]), r#""a!""#);
    assert_eq!(named("join", args!["a", "b", "c"], &[("by", "+".into())]), r#""a+b+c""#);
}

#[test]
fn wrong_keywords_are_explained() {
    let one = || Value::from(1);
    let cases: [(&[Value], &[Keyword], &str); 7] = [
        (
            args!["a"],
            &[("widht", one())],
            "arity: pad: takes no keyword `widht`; did you mean `width`?",
        ),
        (args!["a"], &[("text", one())], "arity: pad: argument 1 (text) is given twice"),
        (
            args!["a"],
            &[("width", one()), ("width", one())],
            "arity: pad: argument 2 (width) is given twice",
        ),
        (&[], &[("width", one())], "arity: pad: argument 1 (text) is missing"),
        (args!["a"], &[("fill", one())], "type: pad: argument `fill` must be char, not int"),
        (
            args!["a"],
            &[("fill", "".into())],
            "value: pad: argument `fill` must be one character, not 0",
        ),
        (
            args!["a"],
            &[("width", 300.into())],
            "value: pad: argument 2 (width) must be from 0 to 255, not 300",
        ),
    ];
    for (args, keywords, wanted) in cases {
        assert_eq!(named("pad", args, keywords), wanted);
    }
    assert_eq!(named("join", args!["a", "b"], &[]), "arity: join: argument `by` is missing");
}

#[test]
fn rest_checks_each_argument() {
    let mut s = session();
    assert_eq!(s.show("backwards", &[]), "[]");
    assert_eq!(s.show("backwards", args![1, 2, 3, 4]), "[4, 3]");
    let many: Vec<Value> = (0..20).map(Value::from).collect();
    assert_eq!(s.call("backwards", &many).unwrap(), (1..20).rev().collect::<Vec<u8>>().into());
    assert_eq!(
        s.show("backwards", args![0, 1, "x"]),
        "type: backwards: argument 3 (items) must be int, not str"
    );
    assert_eq!(s.error("backwards", args![0, 1, 2, 999]).position(), Some(4));
}

#[test]
fn rest_drops_each_item_once() {
    let shared = std::rc::Rc::new(());
    for len in [0, 3, 8, 9, 30] {
        let rest: Rest<_> = vec![shared.clone(); len].into();
        assert_eq!(std::rc::Rc::strong_count(&shared), len + 1);
        let mut items = rest.clone().into_iter();
        items.next();
        assert_eq!(items.len(), len.saturating_sub(1));
    }
    assert_eq!(std::rc::Rc::strong_count(&shared), 1);
}

#[test]
fn parameters_may_outnumber_the_slots() {
    let mut s = session();
    assert_eq!(s.show("ten", args![0, 1, true, "d", 4, 5, 6, 7, "i"]), r#""01trued4567i9""#);
    assert_eq!(s.error("ten", args![0, 1, true, "d", 4, 5, 6, 7, "i", -1]).parameter(), Some("j"));
}
