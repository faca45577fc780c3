//! `repl`.

mod assist;

use super::args::SYNTAX;
use super::browse;
use super::console::{Console, Outcome, Stop};
use super::lines::Lines;
use super::session::Session;
use crate::syntax::Parser;
use assist::Assistant;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};
use std::path::PathBuf;

const COMMANDS: &str = "Also:    :doc NAME  :list [WORDS]  :help  :quit    Tab completes a name.";

pub(super) fn run(program: &str, mut session: Session<'_>, console: &mut Console<'_>) -> Outcome {
    if console.is_interactive {
        interact(program, &mut session, console)
    } else {
        replay(&mut session, console)
    }
}

fn interact(program: &str, session: &mut Session<'_>, console: &mut Console<'_>) -> Outcome {
    let broken = |error: ReadlineError| Stop::Error(format!("cannot use the terminal: {error}"));
    let Session { registry, dialect, .. } = *session;
    let palette = console.out_palette;
    // The editor shows hints only while it may also style them, so the palette decides on colour.
    let config =
        Config::builder().completion_type(CompletionType::List).color_mode(ColorMode::Forced);
    let mut editor = Editor::<_, FileHistory>::with_config(config.auto_add_history(true).build())
        .map_err(broken)?;
    editor.set_helper(Some(Assistant { registry, dialect, palette }));
    // History is a convenience: a home that cannot be read or written must not stop the work.
    let history = history_file(program);
    _ = history.as_ref().map(|file| editor.load_history(file));
    console.print(&(palette.faint("Type a call, or :help.") + "\n"))?;
    loop {
        let line = match editor.readline(&format!("{dialect}> ")) {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(broken(error)),
        };
        _ = history.as_ref().map(|file| editor.append_history(file));
        match respond(&line, session, console) {
            Ok(()) | Err(Stop::Failed) => {}
            Err(Stop::Error(message)) => console.complain(message),
            Err(Stop::Closed) => return Ok(()),
        }
    }
}

/// Reads from a file or a pipe: no prompt, and the exit code says whether every line succeeded.
fn replay(session: &mut Session<'_>, console: &mut Console<'_>) -> Outcome {
    let Console { input, out, err, .. } = console;
    let mut lines = Lines::new(input, session.context.limits().max_bytes())?;
    let console = &mut Console { input: &mut std::io::empty(), out, err, ..*console };
    let mut outcome = Ok(());
    while let Some(line) = lines.next_line()? {
        match line.map_err(Stop::Error).and_then(|line| respond(&line, session, console)) {
            Ok(()) => continue,
            Err(Stop::Closed) => break,
            Err(Stop::Error(message)) => console.complain(message),
            Err(Stop::Failed) => {}
        }
        outcome = Err(Stop::Failed);
    }
    outcome
}

fn respond(line: &str, session: &mut Session<'_>, console: &mut Console<'_>) -> Outcome {
    let Session { registry, dialect, .. } = *session;
    let Some(command) = line.trim().strip_prefix(':') else {
        let is_blank = Parser::new(line, session.context.limits()).is_done();
        return if is_blank { Ok(()) } else { session.run(line, console) };
    };
    match command.split_once(' ').map_or((command, None), |(word, rest)| (word, Some(rest.trim())))
    {
        ("doc" | "d", name) => browse::doc(registry, dialect, name, console),
        ("list" | "l", words) => browse::list(&registry.only_dialect(dialect)?, words, console),
        ("help" | "h" | "?", _) => console.print(&format!("{SYNTAX}\n{COMMANDS}\n")),
        ("quit" | "q", _) => Err(Stop::Closed),
        (word, _) => Err(Stop::Error(format!("there is no command `:{word}`; try `:help`"))),
    }
}

/// `PRIMOP_HISTORY` names the file, or turns history off if it is empty.
fn history_file(program: &str) -> Option<PathBuf> {
    match std::env::var_os("PRIMOP_HISTORY") {
        Some(file) => (!file.is_empty()).then(|| file.into()),
        None => Some(std::env::home_dir()?.join(format!(".{program}_history"))),
    }
}
