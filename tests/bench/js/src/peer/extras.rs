//! Properties, indexing, iterators, several results, tagged enums and standard types.

use super::Text;
use primop_bench_shared::Call;
use primop_bench_shared::extras::{self as shared, Shape};
use rquickjs::Iterable;
use rquickjs::atom::PredefinedAtom;
use rquickjs::class::{ClassKind, JsCell, JsClass, Trace, Writable};
use rquickjs::convert::List;
use rquickjs::function::{Constructor, Params};
use rquickjs::{Atom, Class, Ctx, Error, Function, IntoJs, JsLifetime, Object, Persistent};
use rquickjs::{Result, Value};
use std::net::Ipv4Addr;
use std::path::Path;
use std::time::Duration;

#[derive(JsLifetime, Trace)]
#[rquickjs::class]
struct Bag {
    #[qjs(get, set)]
    weight: f64,
    label: String,
    items: Vec<i64>,
}

#[rquickjs::methods]
impl<'js> Bag {
    #[qjs(get)]
    fn label(&self, ctx: Ctx<'js>) -> Result<Value<'js>> {
        self.label.as_str().into_js(&ctx)
    }

    #[qjs(get)]
    fn length(&self) -> usize {
        self.items.len()
    }

    #[qjs(rename = PredefinedAtom::ToString)]
    fn text(&self, ctx: Ctx<'js>) -> Result<Value<'js>> {
        self.label.as_str().into_js(&ctx)
    }

    #[qjs(rename = PredefinedAtom::SymbolIterator)]
    fn each(&self, ctx: Ctx<'js>) -> Result<Value<'js>> {
        Iterable::from(self.items.clone()).into_js(&ctx)
    }
}

/// One of rquickjs's classes can be indexed or called, but not both.
#[derive(JsLifetime, Trace)]
struct Indexed {
    #[qjs(skip_trace)]
    bag: shared::Bag,
}

fn index(key: &Atom<'_>) -> Result<Option<usize>> {
    Ok(key.to_js_string()?.to_cstring()?.validate()?.parse().ok())
}

impl<'js> JsClass<'js> for Indexed {
    const NAME: &'static str = "Bag";
    const KIND: ClassKind = ClassKind::Exotic;
    type Mutable = Writable;

    fn constructor(_: &Ctx<'js>) -> Result<Option<Constructor<'js>>> {
        Ok(None)
    }

    fn exotic_get_property(
        this: &JsCell<'js, Self>,
        ctx: &Ctx<'js>,
        key: Atom<'js>,
        _: Value<'js>,
    ) -> Result<Value<'js>> {
        index(&key)?.and_then(|index| this.borrow().bag.item(index)).into_js(ctx)
    }

    fn exotic_set_property(
        this: &JsCell<'js, Self>,
        _: &Ctx<'js>,
        key: Atom<'js>,
        _: Value<'js>,
        value: Value<'js>,
    ) -> Result<bool> {
        let Some(index) = index(&key)? else { return Ok(false) };
        Ok(this.borrow_mut().bag.put(index, value.get()?).is_ok())
    }
}

#[derive(JsLifetime, Trace)]
struct Called {
    #[qjs(skip_trace)]
    bag: shared::Bag,
}

impl<'js> JsClass<'js> for Called {
    const NAME: &'static str = "Bag";
    const KIND: ClassKind = ClassKind::Callable;
    type Mutable = Writable;

    fn constructor(_: &Ctx<'js>) -> Result<Option<Constructor<'js>>> {
        Ok(None)
    }

    fn call<'a>(this: &JsCell<'js, Self>, params: Params<'a, 'js>) -> Result<Value<'js>> {
        let gravity = params.arg(0).ok_or(Error::MissingArgs { expected: 1, given: 0 })?.get()?;
        this.borrow().bag.weigh(gravity).into_js(params.ctx())
    }
}

fn shape(object: &Object<'_>) -> Result<Shape> {
    match &*object.get::<_, Text<'_>>("kind")? {
        "dot" => Ok(Shape::Dot),
        "circle" => Ok(Shape::Circle { radius: object.get("radius")? }),
        "square" => Ok(Shape::Square { side: object.get("side")? }),
        _ => Err(Error::new_from_js("object", "Shape")),
    }
}

fn shape_object<'js>(ctx: Ctx<'js>, shape: Shape) -> Result<Object<'js>> {
    let object = Object::new(ctx)?;
    match shape {
        Shape::Dot => object.set("kind", "dot"),
        Shape::Circle { radius } => object.set("kind", "circle").and(object.set("radius", radius)),
        Shape::Square { side } => object.set("kind", "square").and(object.set("side", side)),
    }
    .map(|()| object)
}

/// `call` tells which sort of class `bag` must make.
pub fn bind<'js>(ctx: &Ctx<'js>, call: Call) {
    let scale = shared::scale();
    bind! { ctx;
        "bag" => move |ctx: Ctx<'js>, count| match (call, shared::bag(count)) {
            (Call::Index | Call::SetIndex, bag) => {
                Class::instance(ctx, Indexed { bag }).map(Class::into_value)
            }
            (Call::Apply, bag) => Class::instance(ctx, Called { bag }).map(Class::into_value),
            (_, shared::Bag { weight, label, items }) => Bag { weight, label, items }.into_js(&ctx),
        },
        "same_bag" => |bag: Class<'js, Bag>| bag,
        "below" => |count: i64| Iterable::from(0..count),
        "div_rem" => |a, b| List(shared::div_rem(a, b).0),
        "breadth" => |object: Object<'js>| shape(&object).map(shared::breadth),
        "circle" => |ctx: Ctx<'js>, radius| shape_object(ctx, shared::circle(radius)),
        "twice_as_long" => |seconds| match Duration::try_from_secs_f64(seconds) {
            Ok(span) => Ok(shared::twice_as_long(span).as_secs_f64()),
            Err(_) => Err(Error::new_from_js("number", "Duration")),
        },
        "is_rooted" => |path: Text<'js>| shared::is_rooted(Path::new(&*path)),
        "is_loopback" => |text: Text<'js>| match text.parse::<Ipv4Addr>() {
            Ok(address) => Ok(address.is_loopback()),
            Err(_) => Err(Error::new_from_js("string", "Ipv4Addr")),
        },
        "apply_typed" => |f: Function<'js>, value: i64| f.call::<_, i64>((value,)),
        "apply_kept" => |ctx: Ctx<'js>, f: Persistent<Function<'static>>, value: i64| {
            f.clone().restore(&ctx)?.call::<_, i64>((value,))
        },
        "scaled" => move |x: f64| x * scale,
    }
}
