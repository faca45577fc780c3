//! `THOUSANDS`: ten libraries of a thousand builtins each.

include!(concat!(env!("OUT_DIR"), "/many.rs"));
