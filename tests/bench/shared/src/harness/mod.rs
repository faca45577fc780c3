//! The command line of every benchmark program.

mod chart;
mod instructions;
mod row;
mod table;
mod timing;

pub use row::{Kind, Row, Side};
pub use table::digits;
pub use timing::quartiles;

use std::any::type_name;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{fs, io};

const USAGE: &str = "usage: primop-bench [OPTION]... [PART OF A ROW'S NAME]...

  --instructions  count instructions with callgrind, instead of timing
  --profile DIR   count them, and keep a file for callgrind_annotate for each side of each row
  --check         only check that the two sides of each row give the same answer
  --chart FILE    also draw the kinds of call as SVG
  --builds        measure only sizes and build times, which takes minutes";

/// A figure that is not a [`Row`], and prints its own table.
pub struct Report {
    pub name: &'static str,
    /// Whether it runs the compiler, and so waits for `--builds`.
    pub builds: bool,
    pub print: fn() -> io::Result<()>,
}

#[derive(Default, PartialEq)]
enum Mode {
    #[default]
    Time,
    Instructions,
    Counted,
    Check,
    Builds,
}

#[derive(Default)]
struct Options {
    mode: Mode,
    profile: Option<PathBuf>,
    chart: Option<PathBuf>,
    parts: Vec<String>,
}

impl Options {
    fn parse(mut args: impl Iterator<Item = String>) -> Option<Self> {
        let mut options = Self::default();
        while let Some(arg) = args.next() {
            match arg.as_str() {
                "--instructions" => options.mode = Mode::Instructions,
                "--profile" => {
                    options.mode = Mode::Instructions;
                    options.profile = Some(args.next()?.into());
                }
                instructions::CHILD_FLAG => options.mode = Mode::Counted,
                "--check" => options.mode = Mode::Check,
                "--builds" => options.mode = Mode::Builds,
                "--chart" => options.chart = Some(args.next()?.into()),
                _ if arg.starts_with('-') => return None,
                _ => options.parts.push(arg),
            }
        }
        Some(options)
    }

    fn chooses(&self, name: &str) -> bool {
        self.parts.is_empty() || self.parts.iter().any(|part| name.contains(part))
    }
}

/// Measures the rows and prints the reports that the command line chooses.
pub fn main(mut rows: Vec<Row>, reports: &[Report]) -> ExitCode {
    let Some(options) = Options::parse(std::env::args().skip(1)) else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let builds = options.mode == Mode::Builds;
    rows.retain(|row| !builds && options.chooses(&row.name()));
    let reports: Vec<_> =
        reports.iter().filter(|it| it.builds == builds && options.chooses(it.name)).collect();
    match run(&options, &rows, &reports) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options, rows: &[Row], reports: &[&Report]) -> io::Result<()> {
    if rows.is_empty() && reports.is_empty() {
        return Err(io::Error::other("this program has no such row"));
    }
    let (measured, unit) = match options.mode {
        Mode::Counted => return instructions::run_as_child(rows),
        Mode::Check => return check(rows),
        Mode::Instructions => {
            (instructions::count(rows, &options.parts, options.profile.as_deref())?, "instructions")
        }
        Mode::Time | Mode::Builds => (rows.iter().map(timing::measure).collect(), "ns"),
    };
    if type_name::<primop::Shared<()>>() == type_name::<std::sync::Arc<()>>() {
        println!("With the `send` feature:\n");
    }
    table::print(&measured, unit);
    if let Some(path) = &options.chart {
        let cost = if options.mode == Mode::Time { "Time" } else { "Instructions" };
        fs::write(path, chart::draw(&measured, cost))?;
    }
    reports.iter().try_for_each(|report| (report.print)())
}

/// Tries every row, so that one run shows all that fail.
fn check(rows: &[Row]) -> io::Result<()> {
    let fails = |row: &&Row| {
        let attempt = std::panic::AssertUnwindSafe(|| (row.sides)().map(|mut side| side(2)));
        std::panic::catch_unwind(attempt).is_err()
    };
    let failed: Vec<_> = rows.iter().filter(fails).map(Row::name).collect();
    if !failed.is_empty() {
        return Err(io::Error::other(format!("these rows failed:\n{}", failed.join("\n"))));
    }
    println!("both sides of {} rows give the same answer", rows.len());
    Ok(())
}
