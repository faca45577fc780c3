//! Every name that generated code might use means something else here.
#![allow(dead_code, non_camel_case_types, unused_macros)]

use ::std::primitive::u8 as byte;

macro_rules! shadow {
    ($($name:ident)*) => { $(struct $name;)* };
}

shadow!(Option Some None Result Ok Err Default From Into Clone Vec String Box Sized Self_);
shadow!(bool str u8 u32 u64 usize i64 f64 char core std inventory);
shadow!(Value Context Error Type Library Call Param Definition);
shadow!(call context args value error result wrapper state scope arg0 a0);

macro_rules! concat {
    () => {};
}
macro_rules! file {
    () => {};
}
macro_rules! line {
    () => {};
}
macro_rules! stringify {
    () => {};
}
macro_rules! unreachable {
    () => {};
}

/// Its methods would capture calls that generated code made on the user's types.
trait Hijack {
    fn clone(&self) {}
    fn from_value() {}
    fn finish(&self) {}
}

impl<T> Hijack for T {}

#[derive(primop::Object)]
#[primop(contents)]
struct Wrapper(byte);

#[derive(primop::Record)]
struct Fields {
    #[primop(default = 2)]
    size: byte,
}

#[derive(primop::Choice)]
enum Outcome {
    Ok,
    Err,
    None,
}

#[derive(primop::Union)]
enum Maybe {
    Some(byte),
    None(()),
}

/// Gives [Wrapper(1), "none"].
#[primop::builtin]
fn shadowed(
    #[state] seen: &mut byte,
    given: Maybe,
    #[default(Outcome::None)] how: Outcome,
) -> (Wrapper, Outcome) {
    if let Maybe::Some(given) = given {
        *seen += given;
    }
    (Wrapper(*seen), how)
}
