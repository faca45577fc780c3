//! Saving and restoring the random stream.

use crate::Session;
use primop_dialects::gdscript::Random;

/// What version 1 saves after `seed(7)`. Every later version must read it.
const SAVED: [u8; 9] = [1, 0xcd, 0xd3, 0x20, 0x6e, 0x8d, 0x7d, 0xa1, 0xf6];

#[test]
fn the_saved_format_is_fixed() {
    assert_eq!(Random::from_seed(7).to_bytes(), SAVED);
    assert_eq!(
        Session::new().with(Random::from_bytes(&SAVED).unwrap()).show("randi()"),
        "1352667803"
    );
}

#[test]
fn a_restored_stream_carries_on() {
    let draws = "[randi(), randf(), rand_range(0, 1)]";
    let mut first = Session::new();
    first.show(draws);
    let saved = first.context.get::<Random>().unwrap().to_bytes();
    let mut second = Session::new().with(Random::from_bytes(&saved).unwrap());
    assert_eq!(second.show(draws), first.show(draws));
    assert_ne!(second.show(draws), Session::new().show(draws));
}

#[test]
fn other_bytes_are_refused() {
    for (bytes, fault) in [
        (&[][..], "there are no bytes"),
        (&SAVED[..8], "8 bytes is the wrong length"),
        (&[1; 10], "10 bytes is the wrong length"),
        (&[2; 9], "the format is 2, and this version reads only 1"),
    ] {
        let refusal = Random::from_bytes(bytes).unwrap_err().to_string();
        assert_eq!(refusal, format!("cannot restore GDScript's random state: {fault}"));
    }
}

#[test]
fn a_first_draw_of_zero_ends_rand_range() {
    let at_zero = || Random::from_bytes(&[1, 0, 0, 0, 0, 0, 0, 0, 0]).unwrap();
    let (mut ranged, mut plain) = (at_zero(), at_zero());
    assert_eq!((ranged.rand_range(3.0, 9.0), plain.randi()), (3.0, 0));
    assert_eq!(ranged, plain);
}

#[test]
fn only_a_successful_draw_or_seed_moves_the_stream() {
    let mut s = Session::new().with(Random::from_seed(7));
    for call in ["rand_seed(1)", "rand_range(1, nil)", "seed(NAN)", "randi(1)"] {
        s.show(call);
        assert_eq!(s.context.get::<Random>().unwrap().to_bytes(), SAVED, "{call}");
    }
    s.show("randomize()");
    assert_ne!(s.context.get::<Random>().unwrap().to_bytes(), SAVED);
}
