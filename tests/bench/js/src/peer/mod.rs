//! The shared builtins as an expert would bind them with rquickjs: strings and bytes are borrowed,
//! property names are interned where the engine has them, and objects are its own classes.

/// Sets each global to a function.
macro_rules! bind {
    ($ctx:expr; $($name:literal => $function:expr,)*) => {$(
        $ctx.globals().set($name, rquickjs::Function::new($ctx.clone(), $function).unwrap()).unwrap();
    )*};
}

mod collections;
mod dynamic;
mod extras;
mod objects;
mod scalars;

use primop_bench_shared::Call;
use rquickjs::{CString, Ctx, Utf8};

/// A string that is read in place.
type Text<'js> = CString<'js, Utf8>;

pub fn bind(ctx: &Ctx<'_>, call: Call) {
    extras::bind(ctx, call);
    collections::bind(ctx);
    dynamic::bind(ctx);
    objects::bind(ctx);
    scalars::bind(ctx);
}
