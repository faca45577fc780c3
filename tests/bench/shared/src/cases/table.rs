//! Every row of "Types" in `docs/writing-builtins.md`, as argument and as result, and every way
//! to reach a builtin.

use super::case::Data::{AddOne, Bytes, Cents, Counter, Nil, Point};
use super::case::{Case, Data};

const SIZES: [i64; 3] = [2, 32, 1000];

/// `"what": builtin(arguments) => answer;`, with any `[Call]` before the builtin. `in_place` after
/// the answer says that it is what the first argument has become.
macro_rules! table {
    ($kind:ident; $(
        $what:literal: $([$call:ident])? $builtin:literal($($arg:expr),*) => $answer:expr $(, $in_place:ident)?;
    )*) => {
        vec![$(Case {
            kind: $crate::Kind::$kind,
            what: format!($what),
            call: [$($crate::Call::$call,)? $crate::Call::Function][0],
            builtin: $builtin,
            args: vec![$(Data::from($arg)),*],
            answer: Data::from($answer),
            in_place: !stringify!($($in_place)?).is_empty(),
        }),*]
    };
}

pub(crate) use table;

pub(crate) fn list<T: Into<Data>>(items: impl IntoIterator<Item = T>) -> Data {
    Data::List(items.into_iter().map(Into::into).collect())
}

fn map<const N: usize>(entries: [(&'static str, i64); N]) -> Data {
    Data::Map(entries.map(|(key, value)| (key, value.into())).into())
}

/// 0.5, 1.5 and so on, which are floats in JavaScript too.
fn halves(count: i64) -> Data {
    list((0..count).map(|index| index as f64 + 0.5))
}

fn rect(width: f64, height: f64) -> Data {
    Data::Map(vec![("width", width.into()), ("height", height.into()), ("filled", true.into())])
}

/// The calls that every VM can make. `decimals` adds those that need the `decimal` feature.
pub fn cases(decimals: bool) -> Vec<Case> {
    let mut all = [scalars(), signatures(), collections(), dynamic(), objects()].concat();
    if decimals {
        all.extend(table! { Numbers;
            "a decimal in and out": "negated"(Cents(1250)) => Cents(-1250);
        });
    }
    all.sort_by_key(|case| case.kind);
    all
}

fn scalars() -> Vec<Case> {
    let numbers = table! { Numbers;
        "no arguments": "answer"() => 42;
        "three ints": "wrapi"(-6, -5, -1) => -2;
        "three floats": "lerp"(1.5, 3.5, 0.375) => 2.25;
        "ints for floats": "lerp"(1, 4, 0.25) => 1.75;
        "three `u8`s": "rgb"(1, 2, 3) => 0x01_02_03;
        "two ints, fallible": "repeated"(7, 3) => 21;
        "an `f32` in and out": "halve"(2.5) => 1.25;
        "a bool, an int and a float": "exceeds"(true, 3, 2.5) => true;
        "nil in and out": "nothing"(Nil) => Nil;
        "seven ints": "sum7"(1, 2, 3, 4, 5, 6, 7) => 28;
    };
    let text = table! { Text;
        "a `&str` in": "byte_at"("primop", 3) => 109;
        "a `&str` in and out": "trimmed"("  some text ") => "some text";
        "a `String` in and out": "shout"("some text") => "SOME TEXT";
        "a `Cow<str>` in and out": "untab"("some text") => "some text";
        "a `char` in and out": "capital"("q") => "Q";
        "a `&[u8]` in": "checksum"(Bytes("0123456789abcdef")) => 6;
        "a `Box<[u8]>` in and out": "backwards"(Bytes("stressed")) => Bytes("desserts");
        "a `Cow<[u8]>` in and out": "terminated"(Bytes("a = 1;")) => Bytes("a = 1;");
    };
    [numbers, text].concat()
}

fn signatures() -> Vec<Case> {
    let options = table! { Options;
        "an `Option` in, given": "or_zero"(7) => 7;
        "an `Option` in, nil": "or_zero"(Nil) => 0;
        "an `Option` out, nil": "byte_at"("primop", 9) => Nil;
        "a `Choice` in": "indent"("right", 8) => 8;
        "a `Choice` out": "side_of"(0) => "centre";
        "a `Union` in": "key_size"("name") => 4;
        "a `Union` out": "parse_key"("12") => 12;
    };
    let signatures = table! { Signatures;
        "a default": "modulo"(-450) => 270;
        "a `Rest` of three ints": "largest"(3, 9, 4) => 9;
        "a `Rest` of twelve ints": "largest"(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12) => 12;
        "a `Rest` of three strings": "joined"("one", "two", "three") => "onetwothree";
        "two keywords": [Keywords] "padded"(10, map([("left", 1), ("right", 2)])) => 13;
        "state": "roll"(6) => 4;
        "the second overload": "bigger"(1.5, 2.5) => 2.5;
        "the third overload": "bigger"("apple", "pear") => "pear";
    };
    [options, signatures].concat()
}

fn collections() -> Vec<Case> {
    let sized = SIZES.into_iter().flat_map(|n| {
        table! { Lists;
            "a `Vec` of {n} in": "total"(halves(n)) => (n * n) as f64 / 2.0;
            "a `Vec` of {n} out": "count_up"(n) => list(0..n);
        }
    });
    let lists = table! { Lists;
        "a slice of 32 in": "peak"(list(0..32)) => 31;
        "a slice of 8 out": "primes"() => list([2, 3, 5, 7, 11, 13, 17, 19]);
        "8 strings in": "total_length"(list(["word"; 8])) => 32;
        "4 strings out": "words"("to be or not") => list(["to", "be", "or", "not"]);
        "two arrays in, one out":
            "cross"(list([1.5, 0.5, 0.5]), list([0.5, 1.5, 0.5])) => list([-0.5, -0.5, 2.0]);
        "a tuple in and out":
            "swapped"(list([Data::Int(1), 2.5.into()])) => list([Data::Float(2.5), 1.into()]);
        "a `VecDeque` of 8 in and out": "rotated"(list(0..8)) => list((1..8).chain([0]));
        "a set of 8 in and out": "distinct"(list((0..8).rev())) => list(0..8);
        "4 lists of 4 in": "trace"(list([4; 4].map(halves))) => 8.0;
    };
    let counts = || map([("be", 1), ("not", 3), ("or", 2), ("to", 0)]);
    let maps = table! { Maps;
        "a `HashMap` of 4 in": "tally"(counts()) => 6;
        "a `BTreeMap` of 4 out": "positions"("to be or not") => counts();
        "a `BTreeMap` in, a `HashMap` out":
            "doubled"(counts()) => map([("be", 2), ("not", 6), ("or", 4), ("to", 0)]);
        "a record in": "area"(rect(1.5, 2.5)) => 3.75;
        "a record out": "square"(1.5) => rect(1.5, 1.5);
        "8 records in": "total_area"(list(vec![rect(1.5, 2.5); 8])) => 30.0;
    };
    sized.chain(lists).chain(maps).collect()
}

fn dynamic() -> Vec<Case> {
    let owned = table! { Owned;
        "a `Value` in and out": "same_value"(7) => 7;
        "a `&Value` in": "is_text"("some text") => true;
        "a `List` of 8 in": "list_size"(list(0..8)) => 8;
        "a `List` of 2 out": "pair_of"(7) => list([7, 7]);
        "a `Map` of 2 in": "map_size"(map([("left", 1), ("right", 2)])) => 2;
        "a `Map` of 1 out": "labelled"(7) => map([("id", 7)]);
        "a `Function` in and out": "same_function"(AddOne) => AddOne;
        "an `Object` in and out": "same_object"(Counter(7)) => Counter(7);
    };
    let views = table! { Views;
        "any value in": "is_nil"(7) => false;
        "any value in and out": "either"(true, "some text", 7) => "some text";
        "one item of a view": "first"(list(5..37)) => 5;
        "writing an item of a view": "put_first"(list([1, 2]), 7) => list([7, 2]), in_place;
        "two views in, one out": "longer"(list([1, 2]), list([3])) => list([1, 2]);
        "one key of a view": "width_of"(rect(1.5, 2.5)) => 1.5;
        "writing a key of a view": "put_width"(rect(1.5, 2.5), 4.5) => rect(4.5, 2.5), in_place;
    };
    let walks = SIZES.into_iter().flat_map(|n| {
        table! { Views;
            "walking a view of {n}": "view_total"(halves(n)) => (n * n) as f64 / 2.0;
        }
    });
    let callbacks = table! { Callbacks;
        "one callback": "apply"(AddOne, 1) => 2;
        "16 callbacks": "sum_of"(AddOne, 16) => 136;
        "mapping a view of 32": "mapped"(list(0..32), AddOne) => list(1..33);
    };
    owned.into_iter().chain(views).chain(walks).chain(callbacks).collect()
}

fn objects() -> Vec<Case> {
    table! { Objects;
        "a getter": [Getter] "x"(Point(1.5, 2.0)) => 1.5;
        "a setter": [Setter] "x"(Point(1.5, 2.0), 4.5) => Point(4.5, 2.0), in_place;
        "a method": [Method] "norm"(Point(1.5, 2.0)) => 2.5;
        "a method that takes an object": [Method] "dot"(Point(1.5, 2.0), Point(1.5, 0.5)) => 3.25;
        "a method that takes floats":
            [Method] "move_to"(Point(1.5, 2.0), 3.5, 4.5) => Point(3.5, 4.5), in_place;
        "a method that counts": [Method] "bump"(Counter(7)) => 8;
        "an operator": [Operator] "+"(Point(1.5, 2.0), Point(1.0, 0.5)) => Point(2.5, 2.5);
        "a new object with contents": "point"(1.5, 2.5) => Point(1.5, 2.5);
        "a new object with identity": "counter"(7) => Counter(7);
        "an object by value": "manhattan"(Point(1.5, -2.0)) => 3.5;
        "two objects in, one of them out":
            "farther"(Point(1.5, 2.0), Point(1.0, 0.5)) => Point(1.5, 2.0);
    }
}
