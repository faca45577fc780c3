use crate::{Run, assert_has, run_on, sample, saved_forms};

fn batch(input: impl AsRef<[u8]>) -> Run {
    run_on(sample::LIBRARY, &["batch"], input)
}

fn echo(value: &str) -> String {
    batch(format!(r#"{{"name":"same","args":[{value}]}}"#)).out
}

#[test]
fn values_cross_exactly() {
    let deep = format!("{}1{}", r#"{"map":[[1,"#.repeat(256), "]]}".repeat(256));
    for value in [
        r#"[null,true,"é\n\"",-9223372036854775808,9223372036854775807]"#,
        "[2.0,-0.0,1e300,5e-324,0.1,2.2250738585072014e-308,1.7976931348623157e308,9007199254740992.0]",
        r#"[{"float":"nan"},{"float":"inf"},{"float":"-inf"}]"#,
        r#"[{"decimal":"1.50"},{"decimal":"-0"},{"decimal":"-0.00"},{"decimal":"79228162514264337593543950335"}]"#,
        r#"[{"bytes":""},{"bytes":"00ff"}]"#,
        r#"{"map":[["z",1],[[1],{"map":[]}],[1.0,2]]}"#,
        r#"[{"Vec2":[1.0,{"float":"nan"}]},{"Span":{"from":{"float":"inf"},"inclusive":true}}]"#,
        &deep,
    ] {
        assert_eq!(echo(value), format!("{{\"ok\":{value}}}\n"));
    }
    assert_eq!(echo(" [ -0 , 1E2 ] "), "{\"ok\":[0,100.0]}\n");
    let spaced = r#"{ "map" : [ [ "]" , { "bytes" : "" } ] , [ 1 , [ ] ] ] }"#;
    assert_eq!(echo(spaced), r#"{"ok":{"map":[["]",{"bytes":""}],[1,[]]]}}"#.to_owned() + "\n");
}

#[test]
fn a_value_that_would_change_is_refused() {
    let deep = format!("{}{}", "[".repeat(1_000_000), "]".repeat(1_000_000));
    for (value, cause) in [
        ("9223372036854775808", "not a 64-bit integer"),
        ("123456789012345678901234567890", "not a 64-bit integer"),
        ("1e999", "not a 64-bit float"),
        (r#""\ud800""#, "whole characters"),
        (r#"{"float":"1"}"#, "nan, inf or -inf"),
        (r#"{"decimal":"79228162514264337593543950336"}"#, "not a decimal"),
        (r#"{"bytes":"+f"}"#, "hex digits"),
        (r#"{"map":[[1]]}"#, "pairs"),
        (r#"{"map":[[]]}"#, "pairs"),
        (r#"{"map":[[1,2,3]]}"#, "pairs"),
        (r#"{"map":[1]}"#, "pairs"),
        (r#"{"map":{}}"#, "pairs"),
        (r#"{"bytes":[]}"#, "not a string"),
        ("{}", "exactly one key"),
        (r#"{"a":1,"b":2}"#, "exactly one key"),
        (r#"{"map":[],"map":[]}"#, "exactly one key"),
        (r#"{"Vec3":[]}"#, "did you mean `Vec2`"),
        (r#"{"Span":{"from":1.0}}"#, "inclusive"),
        (&deep, "max_depth"),
    ] {
        assert_has(&echo(value), &[r#""kind":"input""#, "line 1: argument 1: ", cause]);
    }
}

#[test]
fn replies_carry_errors_and_output() {
    let run = batch(
        r#"{"dialect":"sample","name":"say","args":["a","b"],"ok":"ignored"}
           {"name":"pad","args":["a",2],"keywords":{"fill":"."}}
           {"name":"twice","args":[9223372036854775807]}
           {"name":"ANSWER"}"#,
    );
    let want = r#"{"ok":null,"out":"ab","err":"!"}
{"ok":"a."}
{"error":{"kind":"value","code":"E_VALUE","message":"twice: too large"}}
{"ok":42}
"#;
    assert_eq!((run.code, &*run.out), (0, want));
}

#[test]
fn a_bad_line_spoils_no_other() {
    let lines: [(&[u8], _); 8] = [
        (b"{", "line 1: EOF"),
        (b"[\"sample\",\"ANSWER\"]", "line 3: a call is a JSON object"),
        (b"{\"name\":\"\xe9\"}", "line 5: not valid UTF-8"),
        (b"{\"args\":[]}", "missing field `name`"),
        (b"{\"name\":\"nothing\"}", r#""kind":"unknown""#),
        (b"{\"name\":\"crash\"}", r#""kind":"panic""#),
        (b"{\"name\":\"end\"}", "Handle, which has no JSON form"),
        (b"{\"name\":\"typeof\"}", "a cycle"),
    ];
    let run = batch(lines.map(|(line, _)| [line, b"\n{\"name\":\"ANSWER\"}\n"].concat()).concat());
    let replies: Vec<_> = run.out.lines().collect();
    assert_eq!((run.code, replies.len()), (1, 16));
    for (pair, (_, cause)) in replies.chunks(2).zip(lines) {
        assert_has(pair[0], &[cause]);
        assert_eq!(pair[1], r#"{"ok":42}"#);
    }
}

#[test]
fn files_are_read_as_people_save_them() {
    // U+010A and U+0A0D hold the bytes of line endings in UTF-16.
    for form in
        saved_forms("{\"name\":\"same\",\"args\":[\"Ċ\u{a0d}😀\"]}\n{\"name\":\"ANSWER\"}\n")
    {
        let run = batch(&form);
        assert_eq!(
            (run.code, &*run.out),
            (0, "{\"ok\":\"Ċ\u{a0d}😀\"}\n{\"ok\":42}\n"),
            "{form:?}"
        );
    }
    assert_eq!(batch("").out, "");
}
