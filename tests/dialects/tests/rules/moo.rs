use crate::Script;
use primop::ErrorKind;
use primop_dialects::moo::Random;

fn drawing_from(random: Random) -> Script {
    let mut moo = Script::new("moo");
    moo.context.insert(random);
    moo
}

#[test]
fn what_panics_in_the_engine_has_an_answer() {
    Script::new("moo").expect(&[
        ("abs(-9223372036854775808)", "error value E_INVARG"),
        ("floatstr(0.5, 65536)", "\"0.5000000000000000000\""),
        ("floatstr(0.5, 9223372036854775807, 1)", "\"5.0000000000000000000e-01\""),
    ]);
}

#[test]
fn types_are_checked_before_values() {
    Script::new("moo").expect(&[
        ("floatstr(1, -1)", "error type E_TYPE"),
        ("random(-1, 1.0)", "error type E_TYPE"),
        ("min(1, 2, 3, 4, 5, 6, 7, 8, 9, 0.5)", "error type E_TYPE"),
    ]);
}

#[test]
fn min_puts_a_negative_nan_first() {
    Script::new("moo").expect(&[("min(-inf, copysign(nan, -1))", "nan"), ("min(nan, inf)", "inf")]);
}

#[test]
fn round_keeps_the_low_bits_of_places() {
    Script::new("moo")
        .expect(&[("round(1.26, 4294967297)", "1.3"), ("round(1.5, 2147483648)", "nan")]);
}

#[test]
fn values_that_moo_lacks_are_false() {
    Script::new("moo").expect(&[
        ("floatstr(1.0, 0, nil)", "\"1\""),
        ("floatstr(1.0, 0, sin)", "\"1\""),
        ("floatstr(1.0, 0, {})", "\"1\""),
        ("floatstr(1.0, 0, {1: 2})", "\"1e+00\""),
    ]);
}

#[test]
fn whole_numbers_are_floats_too_on_a_host_without_integers() {
    let mut moo = Script::new("moo");
    assert_eq!(moo.on_floats("floatstr", &[2.0, 1.0]), "\"2.0\"");
    assert_eq!(moo.on_floats("max", &[2.0, 0.5]), "2");
}

#[test]
fn only_random_is_impure() {
    assert_eq!(Script::new("moo").impure(), ["random random"; 2]);
}

#[test]
fn draws_are_unbiased() {
    // With three eighths of 2^64 results, a remainder favours the lowest two of these bins, and
    // scaling without rejection favours two of each three neighbours.
    const COUNT: i64 = 3 << 61;
    let mut moo = drawing_from(Random::from_seed(1));
    let mut tallies = [[0; 3]; 3];
    for _ in 0..9000 {
        let wide = moo.eval(&format!("random({COUNT})")).unwrap().to::<i64>().unwrap() - 1;
        let narrow = moo.eval("random(5, 7)").unwrap().to::<i64>().unwrap() - 5;
        for (tally, bin) in tallies.iter_mut().zip([wide / (COUNT / 3), wide % 3, narrow]) {
            tally[bin as usize] += 1;
        }
    }
    assert!(tallies.as_flattened().iter().all(|n| (2800..3200).contains(n)), "{tallies:?}");
}

#[test]
fn unseeded_contexts_draw_differently() {
    let draw = || Script::new("moo").eval("random()").unwrap();
    assert_ne!(draw(), draw());
}

#[test]
fn a_seed_keeps_its_draws() {
    let draws = "[random(1000), random(1000), random(1000)]";
    drawing_from(Random::from_seed(7)).expect(&[(draws, "[690, 477, 271]")]);
}

/// Stored data: every later version must read these bytes, and go on to the same draws.
const SAVED: [u8; 17] = [1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18];

#[test]
fn saved_state_keeps_its_format() {
    let random = Random::from_bytes(&SAVED).unwrap();
    assert_eq!(random.to_bytes(), SAVED);
    drawing_from(random).expect(&[
        ("random(2, 1)", "error value E_INVARG"),
        ("[random(), random(1000), random(10, 20)]", "[9195897914965959873, 304, 20]"),
    ]);
}

#[test]
fn damaged_state_is_refused() {
    let (longer, newer) = ([&SAVED[..], &[0]].concat(), [&[2], &SAVED[1..]].concat());
    for bytes in [&[], &SAVED[..16], &longer, &newer] {
        assert_eq!(Random::from_bytes(bytes).unwrap_err().kind(), ErrorKind::Value);
    }
}
