//! The command line. These doc comments are the text of `--help`.

use clap::{Parser, Subcommand};
use std::path::PathBuf;

/// List, try, check and export scripting builtins
#[derive(Parser)]
pub(super) struct Args {
    #[command(subcommand)]
    pub(super) action: Action,
}

#[derive(Subcommand)]
pub(super) enum Action {
    /// Answer calls given as lines of JSON
    Batch {
        /// The calls; without it, or with `-`, standard input
        file: Option<PathBuf>,
    },
}
