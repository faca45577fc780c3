//! Hostile values end in a quick error, and honest ones cost in proportion to their size.

use crate::{Session, args};
use primop::{ErrorKind, Limits, List, Map, Value};
use primop_dialects::gdscript::{PoolIntArray, PoolStringArray};

const WALKERS: [&str; 6] = ["str", "print", "hash", "to_json", "var2str", "var2bytes"];
const CODECS: [(&str, &str); 3] =
    [("to_json", "parse_json"), ("var2str", "str2var"), ("var2bytes", "bytes2var")];
const SMALL: u64 = 1 << 20;

/// Runs `work`, and adds up the sizes of all blocks that it asks for.
fn measured<R>(work: impl FnOnce() -> R) -> (R, u64) {
    let mut result = None;
    let allocated = allocation_counter::measure(|| result = Some(work())).bytes_total;
    (result.unwrap(), allocated)
}

#[track_caller]
fn assert_cheap_refusal(session: &mut Session, name: &str, args: &[Value], cause: &str) {
    let (result, allocated) = measured(|| session.call(name, args));
    let error = result.map(drop).expect_err(name);
    assert_eq!(error.kind(), ErrorKind::Value, "{error}");
    assert!(error.to_string().contains(cause), "{error}");
    assert!(allocated < SMALL, "{name} allocated {allocated} bytes");
    assert_eq!(session.ok("str", args![vec![vec![1]]]), "[[1]]".into());
}

fn nested(depth: usize, wrap: fn(Value) -> Value) -> Value {
    (0..depth).fold(Value::Nil, |inner, _| wrap(inner))
}

const WRAPPERS: [fn(Value) -> Value; 2] =
    [|inner| vec![inner].into(), |inner| Map::from_iter([("k", inner)]).into()];

fn packet(words: impl IntoIterator<Item = u32>) -> Value {
    Value::Bytes(words.into_iter().flat_map(u32::to_le_bytes).collect())
}

#[test]
fn a_huge_range_is_refused() {
    let mut s = Session::new();
    for args in [&args![1_i64 << 40][..], args![i64::MIN, i64::MAX], args![i64::MAX, i64::MIN, -3]]
    {
        assert_cheap_refusal(&mut s, "range", args, "max_items");
    }
}

#[test]
fn a_range_of_ten_million_works() {
    let list: List = Session::new().ok("range", args![10_000_000]).to().unwrap();
    assert_eq!((list.len(), list.get(9_999_999)), (10_000_000, Some(9_999_999.into())));
}

#[test]
fn the_deepest_allowed_value_fits_a_small_stack() {
    let work = || {
        let mut s = Session::new();
        let as_key: fn(Value) -> Value = |inner| Map::from_iter([(inner, 1)]).into();
        for wrap in [WRAPPERS[0], WRAPPERS[1], as_key] {
            let deepest = nested(Limits::new().max_depth(), wrap);
            WALKERS.iter().for_each(|name| drop(s.ok(name, args![deepest])));
            for (encode, decode) in CODECS {
                let encoded = s.ok(encode, args![deepest]);
                let decoded = s.ok(decode, args![encoded]);
                assert_eq!(s.ok(encode, args![decoded]), encoded);
            }
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn deep_values_are_refused() {
    let mut s = Session::new();
    for (wrap, depth) in WRAPPERS.into_iter().flat_map(|wrap| [(wrap, 257), (wrap, 50_000)]) {
        let deep = nested(depth, wrap);
        WALKERS
            .iter()
            .for_each(|name| assert_cheap_refusal(&mut s, name, args![deep], "max_depth"));
        assert_cheap_refusal(&mut s, "convert", args![vec![deep.clone()], 23], "max_depth");
    }
}

#[test]
fn deep_input_is_refused() {
    let mut s = Session::new();
    for text in ["[".repeat(100_000), "{\"k\":".repeat(100_000)] {
        for name in ["parse_json", "validate_json", "str2var"] {
            assert_cheap_refusal(&mut s, name, args![text], "max_depth");
        }
    }
    assert_cheap_refusal(&mut s, "str2var", args!["{".repeat(100_000)], "max_depth");
    for header in [18, 19] {
        assert_cheap_refusal(
            &mut s,
            "bytes2var",
            &[packet([header, 1].repeat(50_000))],
            "max_depth",
        );
    }
    let objects = packet([17, 1, u32::from(b'A'), 1, 0].repeat(50_000));
    assert_cheap_refusal(&mut s, "bytes2var", args![objects, true], "max_depth");
}

#[test]
fn cycles_are_refused() {
    let mut s = Session::new();
    for padding in [0, 100, 100_000] {
        let (list, map) = ((0..padding).collect::<List>(), Map::new());
        list.push(map.clone());
        map.insert("back", list.clone());
        WALKERS.iter().for_each(|name| assert_cheap_refusal(&mut s, name, args![list], "cycle"));
        map.remove("back");
    }
}

#[test]
fn sharing_cannot_multiply_the_work() {
    let mut s = Session::new();
    let doubled = nested(100, |inner| vec![inner.clone(), inner].into());
    let long_text = Value::from("x".repeat(100_000));
    let long_pool = Value::from(PoolIntArray(vec![7; 100_000]));
    let empty_texts = Value::from(PoolStringArray(vec![String::new(); 100_000]));
    let repeated = [long_text, long_pool, empty_texts].map(|it| Value::from(vec![it; 100_000]));
    for name in WALKERS {
        assert_cheap_refusal(&mut s, name, args![doubled], "max_items");
        repeated.iter().for_each(|it| assert_cheap_refusal(&mut s, name, args![it], "max_bytes"));
    }
    assert_cheap_refusal(&mut s, "convert", args![repeated[0], 23], "max_bytes");
}

#[test]
fn sharing_within_the_limits_is_written_in_full() {
    let doubled = nested(14, |inner| vec![inner.clone(), inner].into());
    let expected = (0..14).fold("null".to_owned(), |inner, _| format!("[{inner},{inner}]"));
    assert_eq!(Session::new().ok("to_json", args![doubled]), expected.into());
}

#[test]
fn false_lengths_are_refused() {
    let mut s = Session::new();
    for count in [3, 1 << 20, (1 << 30) + 1, (1 << 31) - 1] {
        for header in [4, 18, 19, 20, 21, 22, 23, 24, 25, 26] {
            assert_cheap_refusal(&mut s, "bytes2var", &[packet([header, count])], "at byte 8");
        }
        for words in [[15, count | 1 << 31, 0, 0], [15, 1 << 31, count, 2], [23, 1, count, 0]] {
            let cut = packet(words.into_iter().take(if words[0] == 23 { 3 } else { 4 }));
            assert_cheap_refusal(&mut s, "bytes2var", &[cut], "at byte");
        }
    }
    assert_cheap_refusal(&mut s, "bytes2var", &[packet([15, 1 << 31, u32::MAX, 2])], "at byte");
    // Each count alone fits the input, so room taken on trust would be taken at every level.
    let claims = [19, 60_000].repeat(200).into_iter().chain(std::iter::repeat_n(99, 60_000));
    assert_cheap_refusal(&mut s, "bytes2var", &[packet(claims)], "no type has id 99");
}

#[test]
fn limits_come_from_the_context() {
    let mut s = Session::new().with(Limits::new().with_max_items(4).with_max_depth(2));
    assert_eq!(s.show("range(4)"), "[0, 1, 2, 3]");
    assert_eq!(s.ok("parse_json", args!["[[1,2],3]"]).to_string(), "[[1.0, 2.0], 3.0]");
    let five = Value::from(vec![1, 2, 3, 4, 5]);
    assert_cheap_refusal(&mut s, "range", args![5], "max_items");
    assert_cheap_refusal(&mut s, "convert", args![five, 21], "max_items");
    assert_cheap_refusal(&mut s, "convert", args![Value::from(&b"12345"[..]), 19], "max_items");
    assert_cheap_refusal(&mut s, "str2var", args!["PoolIntArray(1,2,3,4,5)"], "max_items");
    for (encode, decode) in CODECS {
        assert_cheap_refusal(&mut s, encode, args![five], "max_items");
        assert_cheap_refusal(
            &mut s,
            decode,
            &[Session::new().ok(encode, args![five])],
            "max_items",
        );
    }

    let mut s = Session::new().with(Limits::new().with_max_bytes(100));
    for (encode, decode) in CODECS {
        let long = Value::from(vec![123_456; 30]);
        assert_cheap_refusal(&mut s, encode, args![long], "max_bytes");
        assert_cheap_refusal(
            &mut s,
            decode,
            &[Session::new().ok(encode, args![long])],
            "max_bytes",
        );
    }

    let mut s = Session::new().with(Limits::new().with_max_depth(300));
    assert!(s.call("hash", &[nested(300, WRAPPERS[0])]).is_ok());
}

#[test]
fn ten_times_the_input_allocates_about_ten_times_as_much() {
    let shapes: [fn(i32) -> Value; 4] = [
        |len| (0..len).collect::<List>().into(),
        |len| (0..len).map(|n| (format!("key{}", len - n), vec![n])).collect::<Map>().into(),
        |len| "line \"é\"\n".repeat(len as usize).into(),
        |len| PoolStringArray((0..len).map(|n| n.to_string()).collect()).into(),
    ];
    let mut s = Session::new();
    for (index, shape) in shapes.into_iter().enumerate() {
        let [small, large] = [2000, 20_000].map(|len| {
            let value = shape(len);
            let mut costs = vec![("str", measured(|| s.ok("str", args![value])).1)];
            for (encode, decode) in CODECS {
                let (encoded, cost) = measured(|| s.ok(encode, args![value]));
                costs.extend([(encode, cost), (decode, measured(|| s.ok(decode, &[encoded])).1)]);
            }
            costs
        });
        for ((name, small), (_, large)) in small.into_iter().zip(large) {
            // Buffers double, so either size may be up to twice what it needs.
            assert!(
                (4..=20).contains(&(large / small)),
                "{name} of shape {index}: {small}, {large}"
            );
        }
    }
}
