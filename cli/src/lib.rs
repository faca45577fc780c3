//! The `primop` command, as a library.
