//! What Python's programmers expect of functions, classes and arguments.

use primop::{Handle, Library, Object, Record, builtins, library};
use primop_python::{Install, Native};
use pyo3::prelude::*;

#[derive(Clone, Object)]
#[primop(get, set)]
struct Stop {
    minute: i64,
}

#[derive(Clone, Object)]
#[primop(get)]
struct Trip {
    first: Handle<Stop>,
    last: Handle<Stop>,
}

#[builtins(dialect = "shared")]
impl Stop {
    #[builtin]
    fn new(minute: i64) -> Self {
        Self { minute }
    }
}

#[derive(Clone, Record)]
struct Size {
    width: i64,
    height: i64,
}

#[derive(Clone, Object)]
#[primop(contents)]
struct Frame(Size);

#[derive(Object)]
struct Digits(Vec<u8>);

#[builtins(dialect = "shared")]
impl Digits {
    #[builtin]
    fn new(digits: Vec<u8>) -> Self {
        Self(digits)
    }

    #[builtin(operator = "#")]
    fn count(&self) -> usize {
        self.0.len()
    }

    #[builtin(operator = "[]")]
    fn digit(&self, index: usize) -> Result<u8, &'static str> {
        self.0.get(index).copied().ok_or("no such digit")
    }

    #[builtin(operator = "[]=")]
    fn set_digit(&mut self, index: usize, digit: u8) -> Result<(), &'static str> {
        self.0.get_mut(index).map(|own| *own = digit).ok_or("no such digit")
    }

    #[builtin(operator = "==")]
    fn equals(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    #[builtin(operator = "*")]
    fn repeated(&self, times: Native<usize>) -> Self {
        Self(self.0.repeat(*times))
    }

    #[builtin]
    fn __hash__(&self) -> usize {
        self.0.len()
    }

    #[builtin]
    fn __getattr__(&self, name: &str) -> PyResult<i64> {
        name.strip_prefix("d")
            .and_then(|it| it.parse().ok())
            .ok_or_else(|| pyo3::exceptions::PyAttributeError::new_err(name.to_owned()))
    }
}

#[builtins(dialect = "shared")]
mod functions {
    use super::*;
    use std::net::IpAddr;
    use std::time::{Duration, SystemTime};

    #[builtin]
    fn trip(first: Handle<Stop>, last: Handle<Stop>) -> Trip {
        Trip { first, last }
    }

    #[builtin]
    fn framed(size: Size) -> Frame {
        Frame(size)
    }

    #[builtin]
    fn floats(values: Vec<f64>) -> Vec<f64> {
        values
    }

    #[builtin]
    fn rethrow(exception: Native<Py<PyAny>>) -> PyResult<()> {
        Python::attach(|py| Err(PyErr::from_value(exception.0.into_bound(py))))
    }

    #[builtin]
    fn wide(a: u64, b: Option<u128>, c: Vec<i128>) -> (u64, Option<u128>, Vec<i128>) {
        (a, b, c)
    }

    #[builtin]
    fn later(start: SystemTime, span: Duration) -> SystemTime {
        start + span
    }

    #[builtin]
    fn is_local(address: IpAddr) -> bool {
        address.is_loopback()
    }

    #[builtin]
    fn shown(
        #[default(-1.5)] a: f64,
        #[default("é'\n")] b: &str,
        #[default(f64::NAN)] c: f64,
    ) -> String {
        format!("{a}{b}{c}")
    }
}

const LIBRARY: Library = library![impl Stop, impl Digits, mod functions];

#[track_caller]
fn run(script: &str) {
    crate::run(LIBRARY, script);
}

#[test]
fn functions_are_pythons_own() {
    run(r#"
        import types
        assert type(floats) is types.BuiltinFunctionType and floats.__qualname__ == "floats"
        defaults = [it.default for it in inspect.signature(shown).parameters.values()]
        assert defaults == [-1.5, "é'\n", ...], defaults
        assert [name for name in dir(Stop) if not name.startswith("__")] == ["minute", "new"]
        for kind in (type(Stop.new), type(vars(Stop)["minute"]), Stop.__base__):
            with raises(TypeError): kind()
        with raises(TypeError): Stop.__repr__(1)
        with raises(TypeError): vars(Stop)["minute"].__get__(1)
    "#);
}

#[test]
fn an_index_may_be_negative_or_a_slice() {
    run(r#"
        digits = Digits([1, 2, 3])
        digits[-1] = 4
        assert (digits[-1], digits[-3], digits[1:], digits[::-1]) == (4, 1, [2, 4], [4, 2, 1])
        for index in (-4, 3, 2**70, -2**70):
            with raises(IndexError): digits[index]
        with raises(TypeError): digits[:1] = 1
        with raises(TypeError, "deletion"): del digits[0]
    "#);
}

#[test]
fn a_types_own_special_methods_count_and_stay_out_of_its_module() {
    run(r#"
        digits = Digits([1, 2])
        assert hash(digits) == 2 and digits == Digits([1, 2]) and digits != Digits([])
        assert digits.d7 == 7 and not hasattr(digits, "other")
        assert "__getattr__" not in globals() and "__hash__" not in globals()
        class Other:
            def __rmul__(self, left): return "reflected"
        assert len(digits * 2) == 4 and digits * Other() == "reflected"
        class Lenient(Digits):
            def __eq__(self, other): return True
        assert not Lenient([]) != 1
    "#);
}

#[test]
fn a_deep_copy_shares_nothing() {
    run(r#"
        class Named(Stop): pass
        stop = Named(1); stop.names = ["a"]
        original = stop.trip = trip(stop, stop)
        copied_trip, copied_stop = copy.deepcopy([original, stop])
        assert copied_trip.first is copied_trip.last is copied_stop is not stop
        assert copied_stop.trip is copied_trip and copied_stop.names == ["a"]
        copied_stop.minute = 2; copied_stop.names.clear()
        assert (stop.minute, stop.names) == (1, ["a"]) and copy.copy(original).first is stop
    "#);
}

#[test]
fn contents_are_given_by_keyword_and_pickled() {
    let script = r#"
        import pickle, pickled
        from pickled import Digits, Frame, Vec2
        frame = Frame(width=2, height=3)
        assert frame.contents == {"width": 2, "height": 3}
        with raises(Exception, "widht"): Frame(widht=2, height=3)
        class Tagged(Vec2):
            def __new__(cls): return super().__new__(cls, 1, 2)
        Tagged.__module__, pickled.Tagged = "pickled", Tagged
        tagged = Tagged(); tagged.tag = "a"
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
            again = pickle.loads(pickle.dumps([frame, tagged], protocol))
            assert again == [frame, tagged] and (type(again[1]), again[1].tag) == (Tagged, "a")
        with raises(IndexError) as error: Digits([])[0]
        again = pickle.loads(pickle.dumps(error[0]))
        assert isinstance(again, IndexError) and again.kind == "value"
    "#;
    crate::attach(|py| {
        Install::new(&crate::registry(LIBRARY)).into_python(py, "pickled").unwrap();
        crate::run_in(&pyo3::types::PyDict::new(py), script);
    });
}

#[test]
fn items_come_in_the_order_of_a_loop() {
    run(r#"
        class Labelled:
            def __init__(self): self.items = {1: 1.0, 2: 2.0, 0: 3.0}
            def __len__(self): return len(self.items)
            def __getitem__(self, label): return self.items[label]
            def __setitem__(self, label, item): self.items[label] = item
            def __iter__(self): return iter(self.items.values())
        class Backwards(list):
            def __iter__(self): return reversed(self)
        class Endless(Labelled):
            def __iter__(self): return iter(int, 1)
        class Counted(collections.deque):
            def __getitem__(self, index): raise AssertionError("this takes linear time")
        assert floats(Labelled()) == floats(Backwards([3, 2, 1])) == floats(Counted([1, 2, 3])) == [1, 2, 3]
        with raises(TypeError, "by position"): update(Labelled(), abs)
        with raises(ValueError, "its 3 items"): floats(Endless())
    "#);
}

#[test]
fn arguments_may_be_of_the_standard_librarys_types() {
    run(r#"
        import array, dataclasses, datetime, ipaddress
        start = datetime.datetime(1970, 1, 2, tzinfo=datetime.timezone.utc)
        assert later(start, datetime.timedelta(seconds=1.5)) == 86401.5
        with raises(ValueError, "time zone"): later(datetime.datetime(2000, 1, 1), 0)
        assert is_local(ipaddress.ip_address("::1"))
        assert reversed_bytes(array.array("B", [1, 2])) == b"\2\1"
        with raises(TypeError): reversed_bytes(array.array("d", [1]))
        Size = dataclasses.make_dataclass("Size", ["width", "height"])
        assert framed(Size(1, 2)) == Frame(width=1, height=2)
        assert half(2**60 + 1) == 2.0**59 and floats([2**60 + 1]) == [2.0**60]
    "#);
}

#[test]
fn wide_integers_have_their_whole_range() {
    run(r#"
        ends = (2**64 - 1, 2**128 - 1, [-2**127, 0, 2**127 - 1])
        assert wide(*ends) == ends
        for args in [(2**64, 0, []), (0, 2**128, []), (0, -2**70, []), (0, 0, [2**127])]:
            with raises(ValueError, "too large"): wide(*args)
    "#);
}

#[test]
fn a_returned_exception_is_raised_whatever_its_text() {
    run(r#"
        class Ticking(Exception):
            ticks = iter(range(100))
            def __str__(self): return str(next(self.ticks))
        sent = Ticking()
        with raises(Ticking) as caught: rethrow(sent)
        assert caught[0] is sent
    "#);
}

#[test]
fn a_copy_is_not_refused_wherever_it_is_stored() {
    let script = r#"
        b = board()
        shift = type(b.peg).shift
        args = (b.peg,); shift(*args)
        pegs = [b.peg]; pegs.sort(key=shift)
        held = functools.partial(shift, b.peg); held()
        bound = b.peg.shift; bound()
        deep = [[[[[[[[b.peg]]]]]]]]; deep[0][0][0][0][0][0][0][0].shift()
        changed = [args[0], pegs[0], held.args[0], bound.__self__, deep[0][0][0][0][0][0][0][0]]
        assert [peg.x for peg in changed] == [b.peg.x + 1] * 5
    "#;
    crate::run(primop_host_tests::stored::LIBRARY, script);
}
