//! The command line. These doc comments are the text of `--help`.

use clap::{Parser, Subcommand};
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
    /// Evaluate calls and print their results
    #[command(after_help = SYNTAX)]
    Eval {
        /// The dialect whose builtins to call
        dialect: String,
        /// Calls such as 'max(1, abs(-2))', run in order in one context
        #[arg(required = true, allow_negative_numbers = true, value_name = "CALL")]
        calls: Vec<String>,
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
}

pub(super) const SYNTAX: &str = r#"Values:  nil  true  2  0xff  2.0  1e300  nan  -inf  1.50d  "text"  b"\x00"  [1, 2]  {"k": 1}
Calls:   f(1, g(2), keyword: 3)  Owner.name(1)  `+`(1, 2)  TypeName(1.0, 2.0)  CONSTANT"#;

const BATCH: &str = r#"A call:     {"dialect": "name", "name": "max", "args": [1, 2.0], "keywords": {"k": 1}}
Its reply:  {"ok": 2.0} or {"error": {"kind": "type", "message": "..."}}, with any "out" and "err"
Values:     plain JSON, {"float": "nan"}, {"decimal": "1.50"}, {"bytes": "00ff"},
            {"map": [["key", 1]]} and {"TypeName": contents}"#;
