//! GDScript's notation for values.
#![no_main]

mod common;

libfuzzer_sys::fuzz_target!(|text: &str| {
    common::call("str2var", &[text.into()]).into_iter().for_each(common::assert_encodes);
});
