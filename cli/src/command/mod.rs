mod args;
mod batch;
mod lines;

use args::{Action, Args};
use clap::{CommandFactory, FromArgMatches};
use primop::{Context, Registry, RegistryBuilder};
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::process::ExitCode;

/// Runs the command over all builtins that are linked into the program.
pub fn main() -> ExitCode {
    Command::new().run()
}

/// The command, with your own name and registry.
#[must_use]
pub struct Command {
    name: String,
    version: String,
    registry: RegistryBuilder,
}

impl Default for Command {
    fn default() -> Self {
        Self::new()
    }
}

impl Command {
    /// The command over all linked builtins.
    pub fn new() -> Self {
        let registry = Registry::builder().add_linked();
        Self { name: "primop".into(), version: String::new(), registry }
    }

    /// Sets the name.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the version.
    pub fn version(self, version: impl Into<String>) -> Self {
        Self { version: version.into(), ..self }
    }

    /// Sets the builtins.
    pub fn registry(self, registry: RegistryBuilder) -> Self {
        Self { registry, ..self }
    }

    /// Runs with the process's arguments and streams.
    pub fn run(&self) -> ExitCode {
        let args = std::env::args_os().skip(1);
        self.run_with(args, io::stdin().lock(), io::stdout(), io::stderr()).into()
    }

    /// Runs with these arguments and streams, and returns the exit code.
    pub fn run_with(
        &self,
        args: impl IntoIterator<Item = impl Into<OsString>>,
        input: impl BufRead,
        mut out: impl Write,
        mut err: impl Write,
    ) -> u8 {
        let parser = Args::command().name(&self.name).version(&self.version).no_binary_name(true);
        let matches = parser.get_matches_from(args.into_iter().map(Into::<OsString>::into));
        let run = || -> Result<usize, Box<dyn std::error::Error>> {
            let Action::Batch { file } = Args::from_arg_matches(&matches)?.action;
            let (registry, context) = (self.registry.clone().build()?, Context::new());
            Ok(match file.filter(|file| file != "-") {
                Some(file) => batch::run(
                    &registry,
                    context,
                    BufReader::new(std::fs::File::open(file)?),
                    &mut out,
                ),
                None => batch::run(&registry, context, input, &mut out),
            }?)
        };
        match run() {
            Ok(faults) => u8::from(faults > 0),
            Err(error) => {
                _ = writeln!(err, "error: {error}");
                2
            }
        }
    }
}
