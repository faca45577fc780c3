//! The `primop` binary as a process: pipes, colour and exit codes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

fn primop(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_primop"));
    command.args(args).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

#[test]
fn it_has_the_shipped_dialects() {
    let output = primop(&["eval", "gdscript", "wrapi(-6, -5, -1)"]).output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"-2\n"[..]));
}

#[test]
fn a_pipe_gets_no_colour_unless_forced() {
    for args in [&["list", "wren"][..], &["--help"]] {
        assert!(!primop(args).output().unwrap().stdout.contains(&0x1b));
        assert!(primop(args).env("CLICOLOR_FORCE", "1").output().unwrap().stdout.contains(&0x1b));
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_verdict() {
    let foreign = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/manifest-v1.json");
    for (args, code) in [(&["list"][..], 0), (&["--help"], 0), (&["diff", foreign], 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = primop(args).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{args:?}");
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    }
}

#[test]
fn batch_answers_each_line_as_it_arrives() {
    let mut child =
        primop(&["batch"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut replies = BufReader::new(output).lines();
    for n in 1..4 {
        writeln!(input, r#"{{"dialect":"moo","name":"abs","args":[-{n}]}}"#).unwrap();
        assert_eq!(replies.next().unwrap().unwrap(), format!(r#"{{"ok":{n}}}"#));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}
