use crate::Session;
use primop::{Dialect, IntToFloat, Limits, builtins, library};
use primop_tests::heap_vm::{Heap, Word, Word::Number};

static NO_COERCION: Dialect = Dialect::new("default").with_int_to_float(IntToFloat::Never);

#[builtins]
mod lib {
    use primop::{ListView, Object, Result, Value, ValueView};
    use primop_tests::heap_vm::Heap;

    #[derive(Object)]
    struct Token(u8);

    #[builtin]
    fn square(n: i64) -> i64 {
        n * n
    }

    #[builtin]
    fn half(x: f64) -> f64 {
        x / 2.0
    }

    #[builtin(name = "kind")]
    fn kind_of_int(_: i64) -> bool {
        true
    }

    #[builtin(name = "kind")]
    fn kind_of_float(_: f64) -> bool {
        false
    }

    #[builtin]
    fn is_from_floats_only(value: ValueView<'_>) -> bool {
        value.scope().floats_only()
    }

    #[builtin]
    fn shout(text: &str) -> String {
        text.to_uppercase()
    }

    #[builtin]
    fn copy(value: Value) -> Value {
        value
    }

    #[builtin]
    fn pair(_: (u8, Value)) {}

    #[builtin]
    fn same(value: ValueView<'_>) -> ValueView<'_> {
        value
    }

    #[builtin]
    fn token(n: u8) -> Token {
        Token(n)
    }

    #[builtin]
    fn spend(token: &mut Token) -> u8 {
        std::mem::take(&mut token.0)
    }

    #[builtin]
    fn heap_size(#[state] heap: &Heap) -> usize {
        heap.texts.len()
    }

    #[builtin]
    fn all_texts(#[state] heap: &mut Heap, skip: Vec<u8>) -> Vec<&str> {
        heap.texts.iter().skip(skip.len()).map(String::as_str).collect()
    }

    #[builtin]
    fn greedy(#[state] _heap: &Heap, list: ListView<'_>) -> Result<usize> {
        list.len()
    }

    #[builtin]
    fn greedier(#[state] _a: &mut Heap, #[state] _b: &mut Heap) {}

    #[builtin]
    fn bytes() -> &'static [u8] {
        b""
    }
}

struct Machine(Session, Heap);

impl Machine {
    fn new() -> Self {
        let library = library![mod lib, mod crate::views::lib, dialect NO_COERCION];
        Self(Session::new(library), Heap::default())
    }

    fn call(&mut self, name: &str, args: &[Word]) -> primop::Result<Word> {
        self.0.builtin(name).call_with(&mut self.1, &mut self.0.context, args)
    }

    fn show(&mut self, name: &str, args: &[Word]) -> String {
        self.call(name, args)
            .map_or_else(|error| format!("{}: {error}", error.kind()), |word| self.1.show(word))
    }
}

#[test]
fn whole_floats_pass_as_integers_and_still_as_floats() {
    let mut m = Machine::new();
    assert_eq!([m.show("square", &[Number(3.0)]), m.show("half", &[Number(3.0)])], ["9", "1.5"]);
    assert_eq!(
        m.show("square", &[Number(2.5)]),
        "type: square: argument 1 (n) must be int, not float"
    );
    for (x, is_int) in [(2.0, true), (-0.0, false), (0.5, false), (2e53, false), (f64::NAN, false)]
    {
        assert_eq!(m.call("kind", &[Number(x)]).unwrap(), Word::Flag(is_int), "{x}");
    }
    assert_eq!(m.show("square", &[Number(-0.0)]), "0");
    assert_eq!(m.show("square", &[Number(1e9)]), "unsupported: square: no float holds the result");
}

#[test]
fn a_conversion_can_ask_whether_all_numbers_are_floats() {
    let mut m = Machine::new();
    assert_eq!(m.call("is_from_floats_only", &[Number(1.0)]).unwrap(), Word::Flag(true));
    assert_eq!(m.0.show("is_from_floats_only", &[1.0.into()]), "false");
}

#[test]
fn values_in_the_vms_heap_cross_both_ways() {
    let mut m = Machine::new();
    let text = m.1.text("hey");
    assert_eq!(m.show("shout", &[text]), "\"HEY\"");
    let inner = m.1.array(vec![text, Number(1.5)]);
    let outer = m.1.array(vec![inner, Number(2.0)]);
    assert_eq!(m.show("copy", &[outer]), r#"[["hey", 1.5], 2]"#);
    assert_eq!(m.call("same", &[outer]).unwrap(), outer);
    let token = m.call("token", &[Number(7.0)]).unwrap();
    assert_eq!([m.show("spend", &[token]), m.show("spend", &[token])], ["7", "0"]);
}

#[test]
fn what_a_host_lacks_is_an_error() {
    let mut m = Machine::new();
    assert_eq!(m.show("bytes", &[]), "unsupported: bytes: this host cannot hold bytes");
    assert_eq!(m.call("same", &[Word::Thread]).unwrap(), Word::Thread);
    assert_eq!(
        m.show("half", &[Word::Thread]),
        "type: half: argument 1 (x) must be float, not thread"
    );
    assert_eq!(
        m.show("copy", &[Word::Thread]),
        "unsupported: copy: argument 1 (value): this host cannot hand its thread over to keep"
    );
}

#[test]
fn a_view_reads_only_what_it_uses() {
    let mut m = Machine::new();
    let text = m.1.text("x");
    let list = m.1.array(vec![text; 1_000_000]);
    assert_eq!((m.show("nth", &[list, Number(999_999.0)]).as_str(), m.1.reads), ("\"x\"", 1));
}

#[test]
fn callbacks_reenter_through_the_vm() {
    let mut m = Machine::new();
    let (list, square) =
        (m.1.array(vec![Number(2.0), Number(3.0)]), m.1.native(&m.0.builtin("square")));
    m.call("update", &[list, square]).unwrap();
    assert_eq!(m.1.show(list), "[4, 9]");
    assert_eq!(m.show("apply", &[square]), "arity: square: takes 1 argument, not 0");
}

#[test]
fn the_vm_is_lent_to_one_borrower_at_a_time() {
    let mut m = Machine::new();
    let (_, _, one) = (m.1.text("a"), m.1.text("b"), m.1.array(vec![Number(0.0)]));
    assert_eq!([m.show("heap_size", &[]), m.show("all_texts", &[one])], ["2", "[\"b\"]"]);
    assert!(m.show("greedy", &[one]).starts_with("state: greedy: the VM is out of reach"));
    assert!(m.show("greedier", &[]).ends_with("is already in use by this or an outer call"));
}

#[test]
fn copies_stop_at_the_limits() {
    let mut m = Machine::new();
    let cycle = m.1.array(vec![Word::Array(0)]);
    assert!(m.show("copy", &[cycle]).contains("`max_depth`"));
    let text = m.1.text(&"x".repeat(1000));
    let repeated = m.1.array(vec![text; 100]);
    m.0.context.insert(Limits::new().with_max_bytes(50_000));
    assert!(m.show("copy", &[repeated]).contains("`max_bytes`"));
}

#[test]
fn a_heavily_shared_value_is_refused_before_it_is_copied() {
    for (width, depth) in [(2, 100), (5000, 2)] {
        let mut m = Machine::new();
        let bomb = (0..depth).fold(Number(0.0), |inner, _| m.1.array(vec![inner; width]));
        let flat = m.1.array(vec![Number(0.0); 20_000]);
        let hidden = m.1.array(vec![flat, bomb]);
        let paired = m.1.array(vec![Number(0.0), bomb]);
        for (name, value) in [("copy", bomb), ("copy", hidden), ("pair", paired)] {
            m.1.reads = 0;
            assert!(m.show(name, &[value]).contains("`max_items`"));
            assert!(m.1.reads < 200_000, "{}", m.1.reads);
        }
    }
    let mut m = Machine::new();
    let shared = (0..3).fold(Number(0.0), |inner, _| m.1.array(vec![inner; 40]));
    let copy = m.call("copy", &[shared]).unwrap();
    assert_eq!(m.1.show(copy), m.1.show(shared));
}
