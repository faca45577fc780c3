//! Each reader undoes its writer, as far as the format allows.

use crate::generate::Dice;
use crate::{Session, args};
use primop::{ErrorKind, Value};

const ROUNDS: usize = 1500;

fn round_trip(s: &mut Session, encode: &str, decode: &str, value: &Value) -> Value {
    let encoded = s.ok(encode, args![value]);
    s.ok(decode, &[encoded])
}

#[test]
fn bytes_keep_every_value_and_its_hash() {
    let (mut s, mut dice) = (Session::new(), Dice::new(1));
    for _ in 0..ROUNDS {
        let value = dice.value(3);
        // The format has no way to keep the path that is only a slash.
        if value.to_string().contains(r#"NodePath("/")"#) {
            continue;
        }
        let back = round_trip(&mut s, "var2bytes", "bytes2var", &value);
        assert_eq!(back.to_string(), value.to_string());
        assert_eq!(s.ok("hash", args![back]), s.ok("hash", args![value]), "{value}");
    }
}

#[test]
fn bytes_that_are_cut_short_are_refused() {
    let (mut s, mut dice) = (Session::new(), Dice::new(2));
    for _ in 0..ROUNDS {
        let bytes: Box<[u8]> = s.ok("var2bytes", &[dice.value(2)]).to().unwrap();
        // Up to three bytes of padding may be missing from a PoolByteArray.
        let cut = &bytes[..dice.below(bytes.len() - 3)];
        assert_eq!(s.call("bytes2var", &[cut.into()]).unwrap_err().kind(), ErrorKind::Value);
    }
}

#[test]
fn json_keeps_its_own_kinds_of_value() {
    let (mut s, mut dice) = (Session::new(), Dice::tame(3));
    for _ in 0..ROUNDS {
        let value = dice.json(4);
        assert_eq!(round_trip(&mut s, "to_json", "parse_json", &value), value);
        assert_eq!(round_trip(&mut s, "to_json", "validate_json", &value), "".into());
    }
}

#[test]
fn literals_keep_values_of_six_digits() {
    let (mut s, mut dice) = (Session::new(), Dice::tame(4));
    let mut compared = 0;
    for _ in 0..ROUNDS {
        let value = dice.value(3);
        let text: String = s.ok("var2str", args![value]).to().unwrap();
        // The writer has two escapes that the reader lacks.
        if !text.contains("\\a") && !text.contains("\\v") {
            assert_eq!(s.ok("str2var", args![text]), value);
            compared += 1;
        }
    }
    assert!(compared > ROUNDS * 3 / 4);
}
