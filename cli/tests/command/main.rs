//! The command over a user's own builtins.

mod awkward;
mod batch;
mod compilers;
mod diff;
mod features;
mod reference;
mod sample;
mod shop;
mod terminal;

use primop::{Library, Registry};
use primop_cli::Command;
use primop_tests::tools;

#[derive(Debug)]
struct Run {
    code: u8,
    out: String,
    err: String,
}

fn run_on(library: Library, args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let command = Command::new().name("own").registry(Registry::builder().add(library));
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let code = command.run_with(args, input.as_ref(), &mut out, &mut err);
    Run { code, out: String::from_utf8(out).unwrap(), err: String::from_utf8(err).unwrap() }
}

fn run(args: &[&str]) -> Run {
    run_on(sample::LIBRARY, args, "")
}

#[track_caller]
fn export(library: Library, format: &str, options: &[&str]) -> String {
    let run = run_on(library, &[&["export", "--format", format], options].concat(), "");
    assert_eq!((run.code, &*run.err), (0, ""));
    run.out
}

/// The same text as editors on different systems save it.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let texts = [
        text,
        &marked,
        &marked.replace('\n', "\r\n"),
        &text.replace('\n', "\r"),
        &text.replace('\n', "\n\n \t\n"),
        text.trim_end(),
    ];
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let forms = |text: &&str| {
        [text.as_bytes().to_vec(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]
    };
    texts.iter().flat_map(forms).collect()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}
