use crate::Script;

#[test]
fn what_panics_in_rhai_is_refused() {
    Script::new("rhai").expect(&[
        ("tan(1.5707963267948966192313216916d)", "error value"),
        ("tan(-1.5707963267948966192313216916d)", "error value"),
        ("sqrt(4.0000000000000000000000000003d)", "error value"),
        ("sqrt(64.000000000000000000000000012d)", "error value"),
        ("sqrt(ceiling(-0.5d))", "error value"),
    ]);
}

#[test]
fn a_long_decimal_does_not_overflow_the_stack() {
    let parse = |start: &str, filler: &str, end: &str| {
        format!("parse_decimal(\"{start}{}{end}\")", filler.repeat(200_000))
    };
    Script::new("rhai").expect(&[
        (&parse("-", "0", "1.5"), "-1.5d"),
        (&parse("+", "0_", "1.5e1"), "15d"),
        (&parse("1", "_", ".50"), "1.50d"),
        (&parse("1.", "_", "5"), "1.5d"),
        (&parse("1e", "0", "2"), "100d"),
        (&parse("0.", "0", "1"), "0.0000000000000000000000000000d"),
        (&parse("0.", "6_", ""), "0.6666666666666666666666666667d"),
        (&parse("", "9", ""), "error value"),
        (&parse("1", "e", "1"), "error value"),
    ]);
}

#[test]
fn whole_numbers_pass_as_floats_on_a_host_without_integers() {
    let mut rhai = Script::new("rhai");
    assert_eq!(rhai.on_floats("hypot", &[3.0, 4.0]), "5");
    assert_eq!(rhai.on_floats("min", &[3.0, 2.5]), "2.5");
    assert_eq!(rhai.on_floats("to_hex", &[255.0]), "\"ff\"");
}

#[test]
fn all_is_pure() {
    assert_eq!(Script::new("rhai").impure(), [""; 0]);
}
