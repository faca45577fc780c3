//! The command's streams, its colours and the ways in which it can end.

use clap::builder::styling::{AnsiColor, Style};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

pub(super) enum Stop {
    /// The work was done and the answer is no. The reason has been printed.
    Failed,
    /// The work could not be done.
    Error(String),
    /// Nobody reads the output any more.
    Closed,
}

pub(super) type Outcome<T = ()> = Result<T, Stop>;

impl From<primop::Error> for Stop {
    fn from(error: primop::Error) -> Self {
        Self::Error(error.to_string())
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::Closed,
            _ => Self::Error(error.to_string()),
        }
    }
}

impl Stop {
    pub(super) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::Error(format!("{}: {cause}", path.display()))
    }
}

/// Styles text, or leaves it alone. Stripping colours afterwards would also strip users' text.
#[derive(Clone, Copy, Default)]
pub(super) struct Palette {
    pub(super) has_colour: bool,
}

impl Palette {
    fn paint(self, style: Style, text: impl Display) -> String {
        if self.has_colour { format!("{style}{text}{style:#}") } else { text.to_string() }
    }

    pub(super) fn heading(self, text: impl Display) -> String {
        self.paint(Style::new().bold(), text)
    }

    pub(super) fn name(self, text: impl Display) -> String {
        self.paint(AnsiColor::Cyan.on_default(), text)
    }

    pub(super) fn faint(self, text: impl Display) -> String {
        self.paint(Style::new().dimmed(), text)
    }

    pub(super) fn bad(self, text: impl Display) -> String {
        self.paint(AnsiColor::Red.on_default().bold(), text)
    }
}

pub(super) struct Console<'a> {
    pub(super) input: &'a mut dyn BufRead,
    pub(super) out: &'a mut dyn Write,
    pub(super) err: &'a mut dyn Write,
    pub(super) out_palette: Palette,
    pub(super) err_palette: Palette,
    /// Whether a person is typing at the process's own terminal.
    pub(super) is_interactive: bool,
}

impl Console<'_> {
    pub(super) fn print(&mut self, text: &str) -> Outcome {
        Ok(self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush())?)
    }

    /// Prints a finding. A closed pipe must not turn a failure into a success.
    pub(super) fn verdict(&mut self, text: &str, is_ok: bool) -> Outcome {
        match self.print(text) {
            Ok(()) | Err(Stop::Closed) if !is_ok => Err(Stop::Failed),
            printed => printed,
        }
    }

    pub(super) fn complain(&mut self, message: impl Display) {
        // If the error stream fails, there is nowhere left to say so.
        _ = writeln!(self.err, "{} {message}", self.err_palette.bad("error:"));
    }
}

/// Opens a file, or takes standard input for `-`.
pub(super) fn open<'a>(path: &Path, input: &'a mut dyn BufRead) -> Outcome<Box<dyn BufRead + 'a>> {
    if path == "-" {
        return Ok(Box::new(input));
    }
    let mut file = BufReader::new(File::open(path).map_err(|cause| Stop::in_file(path, cause))?);
    // A directory opens, and fails only when read.
    file.fill_buf().map_err(|cause| Stop::in_file(path, cause))?;
    Ok(Box::new(file))
}
