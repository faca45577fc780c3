//! The command line. These doc comments are the text of `--help`.

use clap::{Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

/// List, try, check and export scripting builtins
#[derive(Parser)]
#[command(
    after_help = "Exit codes: 0 success; 1 a call or check failed, or a change breaks scripts; \
                        2 wrong usage or unreadable input."
)]
pub(super) struct Args {
    #[command(subcommand)]
    pub(super) action: Action,
}

#[derive(Subcommand)]
pub(super) enum Action {
    /// List signatures by category
    List {
        /// Only this dialect
        dialect: Option<String>,
        /// Only builtins that have all these words in their names, signatures or docs
        #[arg(short, long, value_name = "WORDS", allow_hyphen_values = true)]
        search: Option<String>,
    },
    /// Show the docs of a builtin, a type or a dialect
    Doc {
        /// The dialect to look in
        dialect: String,
        /// A name, an alias, Owner.name or a type; without it, the dialect itself
        name: Option<String>,
    },
    /// Evaluate calls and print their results
    #[command(after_help = SYNTAX)]
    Eval {
        /// The dialect whose builtins to call
        dialect: String,
        /// Calls such as 'max(1, abs(-2))', run in order in one context
        #[arg(required = true, allow_negative_numbers = true, value_name = "CALL")]
        calls: Vec<String>,
    },
    /// Evaluate calls interactively, with history, completion and hints
    #[command(after_help = SYNTAX)]
    Repl {
        /// The dialect whose builtins to call
        dialect: String,
    },
    /// Answer calls given as lines of JSON
    #[command(after_help = BATCH)]
    Batch {
        /// The calls; without it, or with `-`, standard input
        file: Option<PathBuf>,
    },
    /// Run the doc examples, and look for clashes and undocumented builtins
    Check {
        /// Only this dialect
        dialect: Option<String>,
        /// Also fail for a builtin that has no example
        #[arg(long)]
        require_examples: bool,
    },
    /// Write a manifest, a reference, or definitions for an editor
    Export(Export),
    /// Show what changed since a stored manifest, and fail if that would break scripts
    Diff {
        /// What `export --format json` wrote, or `-` for standard input
        #[arg(value_name = "OLD.json")]
        old: PathBuf,
        /// A later manifest to compare with, in place of this program's builtins
        #[arg(value_name = "NEW.json")]
        new: Option<PathBuf>,
    },
}

#[derive(clap::Args)]
pub(super) struct Export {
    /// What to write
    #[arg(short, long)]
    pub(super) format: Format,
    /// Only this dialect; may be repeated
    #[arg(short, long = "dialect", value_name = "DIALECT")]
    pub(super) dialects: Vec<String>,
    /// Write to this file and not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(super) out: Option<PathBuf>,
    /// Editor definitions: the builtins are installed under this name, not as globals
    #[arg(long, value_name = "NAME")]
    pub(super) namespace: Option<String>,
    /// Editor definitions: each dialect is installed under its own name
    #[arg(long, conflicts_with = "namespace")]
    pub(super) namespace_per_dialect: bool,
    /// Editor definitions: the builtins are installed with `without_bare_members()`
    #[arg(long)]
    pub(super) without_bare_members: bool,
    /// Editor definitions: scripts `require` or `import` the builtins as this module
    #[arg(long, value_name = "NAME")]
    pub(super) module: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    /// A versioned manifest of all that the registry knows
    Json,
    /// A reference in Markdown
    Markdown,
    /// A reference as one self-contained page, with search
    Html,
    /// Definitions for the Lua language server (.lua)
    Luals,
    /// Luau type definitions (.d.luau)
    Luau,
    /// A Luau module with the types of one that scripts `require` (.luau)
    LuauModule,
    /// Type stubs for Python (.pyi)
    Python,
    /// Definitions for Rhai's tools (.d.rhai)
    Rhai,
    /// TypeScript declarations (.d.ts)
    Typescript,
}

pub(super) const SYNTAX: &str = r#"Values:  nil  true  2  0xff  2.0  1e300  nan  -inf  1.50d  "text"  b"\x00"  [1, 2]  {"k": 1}
Calls:   f(1, g(2), keyword: 3)  Owner.name(1)  `+`(1, 2)  TypeName(1.0, 2.0)  CONSTANT"#;

const BATCH: &str = r#"A call:     {"dialect": "name", "name": "max", "args": [1, 2.0], "keywords": {"k": 1}}
Its reply:  {"ok": 2.0} or {"error": {"kind": "type", "message": "..."}}, with any "out" and "err"
Values:     plain JSON, {"float": "nan"}, {"decimal": "1.50"}, {"bytes": "00ff"},
            {"map": [["key", 1]]} and {"TypeName": contents}"#;
