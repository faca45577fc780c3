//! Classes and values that rquickjs binds, beside builtins.

use crate::{context, fails, holds};
use primop::{Callable, Context, Result, ValueView, builtins, library};
use primop_js::{Native, NativeMut, NativeRef, with_native};
use rquickjs::class::{JsClass, Trace, Tracer, Writable};
use rquickjs::convert::Coerced;
use rquickjs::function::{Constructor, Func};
use rquickjs::{Class, Ctx, FromJs, IntoJs, JsLifetime, Value};

/// What `#[rquickjs::class]` would write.
#[derive(Clone)]
struct Sprite(i64);

#[allow(unsafe_code)]
// SAFETY: it holds nothing with a lifetime.
unsafe impl JsLifetime<'_> for Sprite {
    type Changed<'to> = Self;
}

impl<'js> Trace<'js> for Sprite {
    fn trace<'a>(&self, _: Tracer<'a, 'js>) {}
}

impl<'js> JsClass<'js> for Sprite {
    const NAME: &'static str = "Sprite";
    type Mutable = Writable;

    fn constructor(_: &Ctx<'js>) -> rquickjs::Result<Option<Constructor<'js>>> {
        Ok(None)
    }
}

impl<'js> IntoJs<'js> for Sprite {
    fn into_js(self, ctx: &Ctx<'js>) -> rquickjs::Result<Value<'js>> {
        Class::instance(ctx.clone(), self).map(Class::into_value)
    }
}

impl<'js> FromJs<'js> for Sprite {
    fn from_js(_: &Ctx<'js>, value: Value<'js>) -> rquickjs::Result<Self> {
        Ok(Class::<Self>::from_value(&value)?.try_borrow()?.clone())
    }
}

#[builtins(dialect = "native")]
mod own {
    use super::*;

    #[builtin]
    fn sprite(frame: i64) -> Native<Sprite> {
        Native(Sprite(frame))
    }

    #[builtin]
    fn frame(sprite: NativeRef<'_, Sprite>) -> i64 {
        sprite.0
    }

    #[builtin]
    fn frame_of_copy(sprite: Option<Native<Sprite>>) -> Option<i64> {
        sprite.map(|sprite| sprite.0.0)
    }

    #[builtin]
    fn step<'a>(
        mut sprite: NativeMut<'a, Sprite>,
        #[default] then: Option<Callable<'_>>,
    ) -> Result<NativeMut<'a, Sprite>> {
        sprite.0 += 1;
        then.map(|then| then.call::<ValueView>(())).transpose()?;
        Ok(sprite)
    }

    #[builtin]
    fn text_of(value: Native<Coerced<String>>) -> String {
        value.0.0
    }

    #[builtin]
    fn is_symbol(value: ValueView<'_>) -> Result<bool> {
        with_native(&value, |value| Ok(value.is_symbol()))
    }
}

fn new() -> rquickjs::Context {
    let js = context(library![mod own]);
    js.with(|ctx| {
        ctx.globals().set("old_sprite", Func::from(Sprite))?;
        ctx.globals().set("old_frame", Func::from(|sprite: Sprite| sprite.0))
    })
    .unwrap();
    js
}

#[test]
fn instances_pass_between_old_bindings_and_builtins() {
    let js = new();
    holds(
        &js,
        "const s = old_sprite(1)",
        &[
            "frame(s) === 1 && frame_of_copy(s) === 1 && frame_of_copy(null) === null",
            "step(s) === s && old_frame(s) === 2 && old_frame(sprite(5)) === 5",
        ],
    );
    fails(&js, "frame({})", "frame: argument 1 (sprite) must be Sprite, not map");
    fails(&js, "frame_of_copy(Vec2(1, 2))", "must be Sprite");
    fails(&js, "const s = sprite(1); step(s, () => frame(s))", "cannot use this Sprite");
}

#[test]
fn any_value_converts_and_its_exception_passes() {
    holds(
        &new(),
        "const own = {}",
        &[
            "text_of(5n) === '5' && text_of(undefined) === 'undefined' && text_of([1, 2]) === '1,2'",
            "is_symbol(Symbol()) && !is_symbol(1)",
            "try { text_of({toString() { throw own }}) } catch (e) { e === own }",
        ],
    );
}

#[test]
fn a_conversion_may_call_builtins() {
    holds(
        &new(),
        "const v = Vec2(1, 2)",
        &[
            "text_of(v) === String(v) && text_of([v, 2]) === `${v},2`",
            "text_of({toString: () => text_of({toString: () => add(1, 2)})}) === '3'",
            "Number(text_of({toString: bump})) + 1 === bump()",
        ],
    );
    fails(&new(), "const o = {}; o.toString = text_of.bind(null, o); text_of(o)", "stack");
}

#[test]
fn another_host_gets_an_error() {
    let registry = crate::registry(library![mod own]);
    let call = |name| registry.lookup("native", name)?.call(&mut Context::new(), &[1.into()]);
    assert!(call("sprite").unwrap_err().to_string().contains("another VM's value"));
    assert!(call("is_symbol").unwrap_err().to_string().contains("only JavaScript"));
}
