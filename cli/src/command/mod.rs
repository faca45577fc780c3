mod args;
mod batch;
mod browse;
mod console;
mod diff;
mod export;
mod lines;
mod manifest;
mod reference;
mod repl;
mod session;

use crate::Examples;
use crate::contexts::Contexts;
use crate::executor::Executor;
use anstream::{AutoStream, ColorChoice};
use args::{Action, Args};
use clap::{CommandFactory, FromArgMatches};
use console::{Console, Outcome, Palette, Stop};
use manifest::Manifest;
use primop::{Context, Registry, RegistryBuilder};
use session::Session;
use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::Path;
use std::pin::Pin;
use std::process::ExitCode;

/// Runs the `primop` command over all builtins that are linked into the program.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     primop_cli::main()
/// }
/// ```
///
/// If the builtins are in another crate, also write `use that_crate as _;`.
pub fn main() -> ExitCode {
    Command::new().run()
}

/// The `primop` command, with your own name, builtins and state.
///
/// ```
/// use primop::{Context, builtin};
/// use primop_cli::Command;
///
/// struct Player(&'static str);
///
/// #[builtin(dialect = "lobby")]
/// fn greet(#[state] player: &Player) -> String {
///     format!("Hello, {}", player.0)
/// }
///
/// let command = Command::new().name("lobby").context(|| Context::new().with(Player("guest")));
/// let mut out = Vec::new();
/// let code = command.run_with(["eval", "lobby", "greet()"], std::io::empty(), &mut out, std::io::sink());
/// assert_eq!((code, &out[..]), (0, &b"\"Hello, guest\"\n"[..]));
/// ```
#[derive(Clone)]
#[must_use = "call `run`"]
pub struct Command {
    name: String,
    version: Option<String>,
    registry: RegistryBuilder,
    context: Contexts,
}

impl Default for Command {
    fn default() -> Self {
        Self::new()
    }
}

impl Command {
    /// The command over all linked builtins, named after the running program.
    pub fn new() -> Self {
        let program = std::env::args_os().next().unwrap_or_default();
        let name = Path::new(&program).file_stem().and_then(|stem| stem.to_str());
        Self {
            name: name.unwrap_or("primop").to_owned(),
            version: None,
            registry: Registry::builder().add_linked(),
            context: Contexts::default(),
        }
    }

    /// Sets the name in `--help`, in the titles of exported docs and of the history file.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Adds `--version`, which prints this.
    pub fn version(self, version: impl Into<String>) -> Self {
        Self { version: Some(version.into()), ..self }
    }

    /// Uses these builtins and not the linked ones. It takes a builder so that `check` can report
    /// clashes; for a finished registry, pass `Registry::builder().add_registry(&registry)`.
    pub fn registry(self, registry: RegistryBuilder) -> Self {
        Self { registry, ..self }
    }

    /// Sets how a context is made, for builtins that need state. Its `Output` is replaced.
    pub fn context(self, make: impl Fn() -> Context + Send + Sync + 'static) -> Self {
        Self { context: self.context.made_by(make), ..self }
    }

    /// Sets what runs async builtins that need a runtime, as in `|call| runtime.block_on(call)`.
    /// By default the calling thread waits for them.
    pub fn executor(
        self,
        block_on: impl Fn(Pin<&mut dyn Future<Output = ()>>) + Send + Sync + 'static,
    ) -> Self {
        Self { context: self.context.run_on(Executor::new(block_on)), ..self }
    }

    /// Runs with the process's own arguments and streams.
    pub fn run(&self) -> ExitCode {
        let palette = |choice| Palette { has_colour: choice != ColorChoice::Never };
        let out_palette = palette(AutoStream::choice(&io::stdout()));
        let err_palette = palette(AutoStream::choice(&io::stderr()));
        // These streams translate colours for old consoles, and otherwise change nothing.
        let passing =
            |it: Palette| if it.has_colour { ColorChoice::Always } else { ColorChoice::AlwaysAnsi };
        let console = Console {
            // Not locked, because the line editor reads it too.
            input: &mut io::BufReader::new(io::stdin()),
            out: &mut AutoStream::new(io::stdout(), passing(out_palette)),
            err: &mut AutoStream::new(io::stderr(), passing(err_palette)),
            out_palette,
            err_palette,
            is_interactive: io::stdin().is_terminal() && io::stdout().is_terminal(),
        };
        self.exit_code(std::env::args_os().skip(1).collect(), console).into()
    }

    /// Runs with these arguments, less the program's name, and these streams, which count as not
    /// being a terminal. Returns the exit code.
    pub fn run_with(
        &self,
        args: impl IntoIterator<Item = impl Into<OsString>>,
        mut input: impl BufRead,
        mut out: impl Write,
        mut err: impl Write,
    ) -> u8 {
        let console = Console {
            input: &mut input,
            out: &mut out,
            err: &mut err,
            out_palette: Palette::default(),
            err_palette: Palette::default(),
            is_interactive: false,
        };
        self.exit_code(args.into_iter().map(Into::into).collect(), console)
    }

    fn exit_code(&self, args: Vec<OsString>, mut console: Console<'_>) -> u8 {
        let mut parser = Args::command().name(&self.name).bin_name(&self.name).no_binary_name(true);
        if let Some(version) = &self.version {
            parser = parser.version(version);
        }
        let render = |error: clap::Error, palette: Palette| match error.render() {
            text if palette.has_colour => text.ansi().to_string(),
            text => text.to_string(),
        };
        let outcome =
            match parser.try_get_matches_from(args).and_then(|it| Args::from_arg_matches(&it)) {
                Ok(args) => self.perform(args.action, &mut console),
                Err(usage) if usage.use_stderr() => {
                    _ = console.err.write_all(render(usage, console.err_palette).as_bytes());
                    return 2;
                }
                Err(help) => console.print(&render(help, console.out_palette)),
            };
        match outcome {
            Ok(()) | Err(Stop::Closed) => 0,
            Err(Stop::Failed) => 1,
            Err(Stop::Error(message)) => {
                console.complain(message);
                2
            }
        }
    }

    fn perform(&self, action: Action, console: &mut Console<'_>) -> Outcome {
        let registry = &match self.registry.clone().build() {
            Err(clashes) if matches!(action, Action::Check { .. }) => {
                return console.verdict(&format!("{clashes}\n"), false);
            }
            built => built?,
        };
        let session = |name: &str| -> Outcome<_> {
            Ok(Session {
                registry,
                dialect: known_dialect(registry, name)?,
                context: self.context.fresh(),
            })
        };
        match action {
            Action::List { dialect, search } => {
                browse::list(&select(registry, dialect.as_slice())?, search.as_deref(), console)
            }
            Action::Doc { dialect, name } => {
                browse::doc(registry, known_dialect(registry, &dialect)?, name.as_deref(), console)
            }
            Action::Repl { dialect } => repl::run(&self.name, session(&dialect)?, console),
            Action::Export(options) => {
                let chosen = select(registry, &options.dialects)?;
                export::run(&self.name, [registry, &chosen], &options, console)
            }
            Action::Diff { old, new } => {
                let old = Manifest::read(&old, console.input)?;
                let new = new.map(|new| Manifest::read(&new, console.input)).transpose()?;
                diff::run(&old, &new.unwrap_or_else(|| Manifest::of(registry)), console)
            }
            Action::Eval { dialect, calls } => {
                let mut session = session(&dialect)?;
                calls.iter().try_for_each(|call| session.run(call, console))
            }
            Action::Batch { file } => {
                let input =
                    console::open(file.as_deref().unwrap_or(Path::new("-")), console.input)?;
                let faults = batch::run(registry, self.context.fresh(), input, console.out)?;
                if faults == 0 { Ok(()) } else { Err(Stop::Failed) }
            }
            Action::Check { dialect, require_examples } => {
                let context = self.context.clone();
                let examples = Examples::new(&select(registry, dialect.as_slice())?)
                    .context(move || context.fresh());
                let report =
                    if require_examples { examples.require_examples() } else { examples }.run();
                console.verdict(&format!("{report}\n"), report.is_ok())
            }
        }
    }
}

fn known_dialect(registry: &Registry, name: &str) -> primop::Result<&'static str> {
    registry.dialect(name).map(|rules| rules.name()).map_err(|error| {
        // The advice on linking that follows the first line is of no use after a typing mistake.
        let message = error.to_string();
        let first_line = message.lines().next().filter(|_| !registry.is_empty());
        primop::Error::new(error.kind(), first_line.unwrap_or(&message))
    })
}

/// The registry of these dialects, or of all if none is named.
fn select(registry: &Registry, dialects: &[String]) -> Outcome<Registry> {
    if registry.is_empty() {
        let cure = "if they are in another crate, write `use that_crate as _;`";
        return Err(Stop::Error(format!("this program has no builtins; {cure}")));
    }
    if dialects.is_empty() {
        return Ok(registry.clone());
    }
    dialects.iter().try_for_each(|name| known_dialect(registry, name).map(drop))?;
    Ok(registry.filter(|entry| dialects.iter().any(|name| name == entry.dialect())))
}
