use crate::Script;
use primop::EntryKind;

#[test]
fn undefined_bitwise_operands_act_as_on_x86_64() {
    Script::new("wren").expect(&[
        ("`|`(-1.0, 0.0)", "4294967295.0"),
        ("`|`(-2.9, 0.0)", "4294967294.0"),
        ("`|`(4294967301.5, 0.0)", "5.0"),
        ("`|`(9223372036854774784.0, 0.0)", "4294966272.0"),
        ("`|`(9223372036854775808.0, 1.0)", "1.0"),
        ("`^`(-1e300, 6.0)", "6.0"),
        ("`&`(inf, -1.0)", "0.0"),
        ("`~`(nan)", "4294967295.0"),
        ("`<<`(1.0, 33.0)", "2.0"),
        ("`<<`(1.0, -1.0)", "2147483648.0"),
        ("`>>`(8.0, 32.0)", "8.0"),
        ("`>>`(8.0, nan)", "8.0"),
    ]);
}

#[test]
fn of_two_zero_ends_a_range_gives_from() {
    Script::new("wren").expect(&[
        ("min(`..`(0.0, -0.0))", "0.0"),
        ("min(`..`(-0.0, 0.0))", "-0.0"),
        ("max(`..`(0.0, -0.0))", "0.0"),
        ("max(`..`(-0.0, 0.0))", "-0.0"),
    ]);
}

#[test]
fn from_string_at_the_edges_of_the_floats() {
    let read = |text: &str| format!("fromString({text:?})");
    let zeros = "0".repeat(1_000_000);
    let least = format!("{:.1074}", 5e-324);
    Script::new("wren").expect(&[
        (&read("nan(0x4000000000003)"), "nan"),
        // Below the normal floats, only an exact spelling passes.
        (&read(&least), "5e-324"),
        (&read(&format!("{least}000")), "5e-324"),
        (&read(&format!("{least}001")), "error value"),
        (&read("0x1.8p-1074"), "error value"),
        // glibc 2.36 overlooks this last bit.
        (&read("0x1.00000000000008p-1046"), "error value"),
        // Both round up to 2^-1022, but only the first lies within 2^-1076 of it.
        (&read("2.2250738585072013e-308"), "2.2250738585072014e-308"),
        (&read("2.2250738585072012e-308"), "error value"),
        (&read("0x1.fffffffffffff8p-1023"), "2.2250738585072014e-308"),
        (&read("0x1.fffffffffffff7p-1023"), "error value"),
        // Long digits and a large exponent offset each other.
        (&read(&format!("0.{zeros}25e1000001")), "2.5"),
        (&read(&format!("25{zeros}e-1000001")), "2.5"),
        (&read(&format!("0x1{zeros}p-4000000")), "1.0"),
        (&read(&format!("0x1.00000000000008{zeros}1")), "1.0000000000000002"),
        (&read("1e99999999999999999999"), "error value"),
        (&read("0x1p-99999999999999999999"), "error value"),
        (&read("0x0p99999999999999999999"), "0.0"),
    ]);
}

#[test]
fn a_hosts_integers_are_numbers() {
    Script::new("wren").expect(&[
        ("`/`(7, 2)", "3.5"),
        ("`==`(2.0, 2)", "true"),
        ("`!=`(2, 2)", "false"),
        ("toString(9007199254740993)", "\"9.007199254741e+15\""),
        ("to(`..`(1, 5))", "5.0"),
        ("from(Range({\"from\": 1, \"to\": 5, \"inclusive\": true}))", "1.0"),
    ]);
    assert_eq!(Script::new("wren").on_floats("==", &[2.0, 2.0]), "Flag(true)");
}

#[test]
fn qualified_names_get_the_engines_messages_too() {
    let mut wren = Script::new("wren");
    for (call, message) in [
        ("Num.clamp(1.0, 2.0, nil)", "Max value must be a number."),
        ("`Num...`(1.0, nil)", "Right hand side of range must be a number."),
        ("`Num.+`(1.0, nil)", "Right operand must be a number."),
        ("Num.fromString(1)", "Argument must be a string."),
        ("Num.fromString(\"1e999\")", "Number literal is too large."),
        ("Num.pow(nil, 1.0)", "Num.pow: argument 1 (x) must be Num, not Null"),
    ] {
        assert_eq!(wren.eval(call).unwrap_err().to_string(), message);
    }
}

#[test]
fn each_builtin_is_its_kind_of_member() {
    let wren = Script::new("wren");
    let names = |owner, kind| {
        let own = wren.registry.iter().filter(|it| it.dialect() == "wren" && it.kind() == kind);
        let mut names: Vec<_> =
            own.filter(|it| it.owner() == Some(owner)).map(|it| it.name()).collect();
        names.dedup();
        names.join(" ")
    };
    assert_eq!(names("Num", EntryKind::Static), "fromString");
    assert_eq!(
        names("Num", EntryKind::StaticGetter),
        "infinity largest maxSafeInteger minSafeInteger nan pi smallest tau"
    );
    assert_eq!(
        names("Num", EntryKind::Getter),
        "abs acos asin atan cbrt ceil cos exp floor fraction isInfinity isInteger isNan log log2 \
         round sign sin sqrt tan toString truncate"
    );
    assert_eq!(names("Num", EntryKind::Method), "atan clamp max min pow");
    assert_eq!(names("Num", EntryKind::Operator), "!= % & * + - .. ... / < << <= == > >= >> ^ | ~");
    assert_eq!(names("Range", EntryKind::Getter), "from isInclusive max min to");
    assert_eq!(wren.impure(), [""; 0]);
}
