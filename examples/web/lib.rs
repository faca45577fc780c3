//! GDScript's builtins in a web page. `page.js` writes a call into a buffer here, runs it, and reads
//! the answer from the same buffer.
//!
//! ```sh
//! cargo build --release -p primop-web-example --target wasm32-unknown-unknown
//! cp target/wasm32-unknown-unknown/release/web.wasm examples/web
//! python3 -m http.server --directory examples/web
//! ```

// Only for `no_mangle`, which exports a function to the page.
#![allow(unsafe_code)]

use primop::{Context, Limits, Output, Registry};
use primop_dialects::gdscript::{self, Random};
use std::cell::RefCell;

struct Session {
    registry: Registry,
    context: Context,
    buffer: Vec<u8>,
}

thread_local! {
    static SESSION: RefCell<Session> = RefCell::new(Session {
        registry: Registry::builder().add(gdscript::LIBRARY).build().expect("no names clash"),
        // WebAssembly has no standard output, so what `print` writes is kept for the page.
        context: Context::new().with(Output::captured()).with(Limits::new().with_max_items(10_000)),
        buffer: Vec::new(),
    });
}

/// Seeds the random stream. WebAssembly has no clock or entropy, so the page supplies the seed.
#[unsafe(no_mangle)]
pub extern "C" fn seed(seed: u32) {
    SESSION.with_borrow_mut(|session| session.context.insert(Random::from_seed(seed.into())));
}

/// Gives the buffer this length, and returns where it starts.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(len: usize) -> *mut u8 {
    SESSION.with_borrow_mut(|session| {
        session.buffer.resize(len, 0);
        session.buffer.as_mut_ptr()
    })
}

/// Replaces the call in the buffer with its output and its result or error, and returns their length.
#[unsafe(no_mangle)]
pub extern "C" fn run() -> usize {
    SESSION.with_borrow_mut(|Session { registry, context, buffer }| {
        let call = String::from_utf8_lossy(buffer);
        let answer = match primop_cli::eval(registry, "gdscript", context, &call) {
            Ok(value) => value.to_string(),
            Err(error) => format!("{} error: {error}", error.kind()),
        };
        let printed = context.get_mut::<Output>().map(|it| it.take_out() + &it.take_err());
        *buffer = (printed.unwrap_or_default() + &answer).into_bytes();
        buffer.len()
    })
}
