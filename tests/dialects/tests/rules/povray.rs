use crate::Script;
use primop::{ErrorKind, Limits};
use primop_dialects::povray::Streams;

fn both() -> [Script; 2] {
    ["povray", "povray37"].map(Script::new)
}

#[test]
fn numbers_beyond_32_bits_are_kept_or_refused() {
    for mut scene in both() {
        scene.expect(&[
            ("int(-3000000000.5)", "-3000000000.0"),
            ("div(1e300, 2.0)", "5e299"),
            ("div(0.0, 0.0)", "error value"),
            ("div(1e300, 1e-300)", "error value"),
            ("int(nan)", "error value"),
            ("int(-inf)", "error value"),
            ("seed(1.0)", "0.0"),
        ]);
        for unfit in ["nan", "inf", "-inf", "2147483648.0", "-2147483649.0", "4294967296.0", "1e30"]
        {
            for call in [
                "rand(X)",
                "chr(X)",
                "substr(\"abc\", X, 1.0)",
                "substr(\"abc\", 1.0, X)",
                "str(1.0, X, 1.0)",
                "str(1.0, 1.0, X)",
            ] {
                scene.expect(&[(&call.replace('X', unfit), "error value")]);
            }
            let draw = scene.eval(&format!("rand(seed({unfit}))")).unwrap();
            assert_eq!(draw, scene.eval("rand(seed(-2147483648.0))").unwrap(), "{unfit}");
        }
    }
}

#[test]
fn str_is_as_long_as_asked_and_never_signs_nan() {
    let long = format!("\"0.5{}\"", "0".repeat(99_999));
    let wide = format!("\"-{}1\"", "0".repeat(99_998));
    Script::new("povray").expect(&[
        ("str(0.5, 0.0, 100000.0)", &long),
        ("str(-1.0, -100000.0, 0.0)", &wide),
        ("str(val(\"-nan\"), -5.0, 2147483647.0)", "\"  nan\""),
    ]);
}

#[test]
fn strings_and_streams_keep_to_the_limits() {
    for mut scene in both() {
        scene.expect(&[
            ("str(1.0, -2147483648.0, 0.0)", "error value"),
            ("str(1.0, 0.0, 2147483647.0)", "error value"),
        ]);
        scene.context.insert(Limits::new().with_max_bytes(4).with_max_items(3));
        scene.expect(&[
            ("str(1.0, 0.0, 2.0)", "\"1.00\""),
            ("str(1.0, 0.0, 3.0)", "error value"),
            ("concat(\"ab\", \"cd\")", "\"abcd\""),
            ("concat(\"ab\", \"cd\", \"e\")", "error value"),
            ("[seed(1.0), seed(1.0), seed(1.0)]", "[0.0, 1.0, 2.0]"),
            ("seed(1.0)", "error value"),
            ("rand(3.0)", "error value"),
        ]);
    }
}

#[test]
fn every_character_counts_as_one() {
    Script::new("povray").expect(&[
        ("strlen(\"a😀\")", "2.0"),
        ("asc(\"😀\")", "128512.0"),
        ("substr(\"😀é😀\", 1.0, 2.0)", "\"é😀\""),
        ("strlen(concat(chr(0.0), \"a\"))", "2.0"),
        ("strcmp(\"a\\0b\", \"a\\0a\")", "1.0"),
    ]);
    Script::new("povray37").expect(&[
        ("asc(chr(55295.0))", "55295.0"),
        ("chr(55296.0)", "error value"),
        ("chr(57343.0)", "error value"),
        ("asc(chr(57344.0))", "57344.0"),
    ]);
}

#[test]
fn a_hosts_integers_are_floats() {
    for mut scene in both() {
        scene.expect(&[
            ("div(7, 2)", "3.0"),
            ("max(1, 2.5)", "2.5"),
            ("abs(9007199254740993)", "9007199254740992.0"),
            ("str(7, -3, 0)", "\"007\""),
            ("vdot(vector(1, 2, 3), 2)", "12.0"),
        ]);
        assert_eq!(scene.eval("rand(seed(5))").unwrap(), scene.eval("rand(seed(5.0))").unwrap());
        assert_eq!(scene.on_floats("vdot", &[2.0, 0.5]), "3");
        assert_eq!(scene.on_floats("chr", &[65.9]), "\"A\"");
    }
}

#[test]
fn the_dialects_share_all_definitions_that_do_not_differ() {
    let registry = Script::new("povray").registry;
    let is_shared = |new: &&primop::Entry| {
        let old = registry.get("povray", new.name());
        old.is_some_and(|old| old.entries()[0].location() == new.location())
    };
    let newer = registry.iter().filter(|entry| entry.dialect() == "povray37");
    let own: Vec<_> = newer.filter(|entry| !is_shared(entry)).map(|entry| entry.name()).collect();
    assert_eq!(own, ["atan2", "chr", "concat", "ln", "log", "max", "min", "substr"]);
}

#[test]
fn whatever_warns_draws_or_reads_says_so() {
    for scene in both() {
        assert_eq!(
            scene.impure().join(", "),
            "acos output, asin output, file_exists io, rand random, seed random, strlwr output, \
             strupr output, vnormalize output"
        );
    }
}

/// Stored data: every later version must read these bytes.
const SAVED: [u8; 17] = [1, 2, 0, 0, 0, 0, 0, 0, 0, 0x39, 0x30, 0, 0, 0xfe, 0xff, 0xff, 0xff];

#[test]
fn saved_streams_keep_their_format() {
    let mut scene = Script::new("povray37");
    scene.eval("[rand(seed(0.0)), seed(-2.0)]").unwrap();
    assert_eq!(scene.context.get::<Streams>().unwrap().to_bytes(), SAVED);

    let mut restored = Script::new("povray37");
    restored.context.insert(Streams::from_bytes(&SAVED).unwrap());
    let next = "[rand(1.0), rand(0.0), seed(0.0)]";
    assert_eq!(restored.eval(next).unwrap(), scene.eval(next).unwrap());
    assert_eq!(Streams::from_bytes(&Streams::new().to_bytes()).unwrap(), Streams::new());
}

#[test]
fn damaged_streams_are_refused() {
    for len in 0..SAVED.len() {
        assert_eq!(Streams::from_bytes(&SAVED[..len]).unwrap_err().kind(), ErrorKind::Value);
    }
    assert!(Streams::from_bytes(&[&SAVED[..], &[0]].concat()).is_err());
    assert_eq!(
        Streams::from_bytes(&[&[2], &SAVED[1..]].concat()).unwrap_err().to_string(),
        "cannot restore POV-Ray's random streams: the format is 2, and this version reads only 1"
    );
}
