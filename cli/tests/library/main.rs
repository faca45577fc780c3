//! The parts that need no feature, used as a user's tests would use them.

mod examples;
mod sweep;
mod syntax;

use primop::{Library, Registry};

fn registry(library: Library) -> Registry {
    Registry::builder().add(library).build().unwrap()
}
