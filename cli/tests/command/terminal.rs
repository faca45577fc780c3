//! `list`, `doc`, `eval`, `repl` and `check`.

use crate::{assert_has, run, run_on, sample};
use primop::{builtins, library};

#[test]
fn list_groups_and_searches() {
    assert_has(
        &run(&["list"]).out,
        &["sample: text\n  pad(", "sample: Vec2\n", "sample: Other\n  ANSWER: int\n"],
    );
    assert_eq!(
        run(&["list", "sample", "--search", "LJUST right"]).out,
        "sample: text\n  pad(text: text, width: int = 8, *, fill: char = \" \") -> text  # alias ljust\n"
    );
    assert_eq!(run(&["list", "--search", "absent"]).code, 1);
}

#[test]
fn doc_shows_all_that_is_known() {
    let want = r#"pad(text: text, width: int = 8, *, fill: char = " ") -> text

  Pads `text` on the right. See also [`same`].

      pad("a", 3, fill: ".") => "a.."

  Parameters
    width: The least length.

  pure; since 1.2; alias ljust
"#;
    assert_eq!(run(&["doc", "sample", "ljust"]).out, want);
    assert_has(&run(&["doc", "sample", "say"]).out, &["Deprecated. Use `pad`.", "effects: output"]);
    assert_has(
        &run(&["doc", "sample", "Vec2"]).out,
        &["object Vec2 = [float, float]", "Vec2.length("],
    );
    assert_has(
        &run(&["doc", "sample", "Style"]).out,
        &["align?: \"left\"", "font-size: In points."],
    );
    assert_has(
        &run(&["doc", "sample"]).out,
        &["Builtins for", "bool passes as decimal", "text: 2 builtins"],
    );
}

#[test]
fn eval_prints_output_then_results() {
    let run = run(&["eval", "sample", "twice(ANSWER)", "-1", "say(\"a\")"]);
    assert_eq!((run.code, &*run.out, &*run.err), (0, "84\n-1\na\nnil\n", "!"));
}

#[test]
fn failures_have_their_exit_codes() {
    for (args, code, message) in [
        (
            &["eval", "sample", "twice(0x7fffffffffffffff)"][..],
            1,
            "error: twice: too large (E_VALUE)\n",
        ),
        (&["eval", "sample", "crash()"], 1, "planted"),
        (&["doc", "sample", "twise"], 1, "did you mean `twice`?"),
        (&["eval", "sample", "twice(1 2)"], 2, "  twice(1 2)\n          ^\n"),
        (&["list", "simple"], 2, "did you mean `sample`?\n"),
        (&["batch", "no-such-file"], 2, "no-such-file: "),
        (&["export", "--format", "pdf"], 2, "possible values"),
        (&["export", "--format", "json", "--out", "no-such-folder/a"], 2, "no-such-folder/a: "),
        (&[], 2, "Usage: own <COMMAND>"),
    ] {
        let run = run(args);
        assert_eq!((run.code, &*run.out), (code, ""), "{args:?}");
        assert_has(&run.err, &[message]);
    }
    assert_has(&run_on(library![], &["list"], "").err, &["use that_crate as _;"]);
}

#[test]
fn repl_reads_a_pipe_and_goes_on_after_errors() {
    let input = "twice(2)\n\n# a comment\ntwice(\n:doc ANSWER\n:oops\n\"a\"\n:quit\n3\n";
    let run = run_on(sample::LIBRARY, &["repl", "sample"], input);
    assert_eq!(
        (run.code, &*run.out),
        (1, "4\nANSWER: int\n\n  The answer.\n\n  constant; pure\n\"a\"\n")
    );
    assert_has(&run.err, &["syntax error", "no command `:oops`"]);
}

#[builtins(dialect = "sample")]
mod faulty {
    #[builtin]
    pub fn bare() {}
    /// A second `crash`.
    #[builtin]
    pub fn crash() {}
}

#[test]
fn check_reports_with_source_locations() {
    assert_eq!(run(&["check"]).out, "1 example, 0 problems\n");
    assert_eq!(run(&["check", "--require-examples"]).code, 1);
    let bare = run_on(library![..sample::LIBRARY, faulty::bare], &["check"], "");
    assert_has(&bare.out, &[file!(), "sample bare: has no doc comment"]);
    let clash = run_on(library![..sample::LIBRARY, faulty::crash], &["check"], "");
    assert_has(&clash.out, &[file!(), "sample.rs:", "two overloads of `crash`"]);
    assert_eq!((bare.code, clash.code), (1, 1));
}
