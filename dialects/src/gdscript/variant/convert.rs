//! What `convert` makes of each pair of types.

use super::{Floats, Pool, Variant, VariantType as To, Walk};
use crate::gdscript::codec::display;
use crate::gdscript::engine::Link;
use crate::gdscript::log;
use crate::gdscript::number::{loose_f32, loose_int, saturating_int};
use crate::gdscript::types::{Basis, Color, NodePath, PoolStringArray, Quat};
use primop::{Error, ErrorKind, IntoValue, Kind, ListView, Output, Peek, Result, Value, ValueView};

pub(crate) fn convert<'a>(
    view: &ValueView<'a>,
    to: To,
    link: Link<'a>,
    output: &mut Output,
) -> Result<ValueView<'a>> {
    use Variant::{Array, Bool, Compound, Float, Int, Nil, String};
    let (variant, scope) = (Variant::of(view)?, view.scope());
    let refuse = || {
        let detail = format!("cannot turn {} into {}", variant.ty().name(), to.name());
        Error::new(ErrorKind::Type, detail)
    };
    let converted: Value = match (&variant, to) {
        _ if variant.ty() == to => return Ok(view.clone()),
        (_, To::Nil) | (Nil, To::Object) => Value::Nil,
        (Nil, _) => return Err(refuse()),
        (_, To::String) => return display::text(view, link)?.into_value(scope),
        (Int(int), To::Bool) => (*int != 0).into(),
        (Float(float), To::Bool) => (*float != 0.0).into(),
        (String(text), To::Bool) => (!text.is_empty()).into(),
        (Bool(_) | Float(_) | String(_), To::Int) => loose_int(view.peek())?.into(),
        (Bool(_) | Int(_) | String(_), To::Float) => loose_f32(view.peek()).into(),
        (Int(_) | String(_), To::Color) => color(&variant).into(),
        (String(text), To::NodePath) => NodePath::from(*text).into(),
        (Compound(floats), _) => compound(*floats, to, output)?.ok_or_else(refuse)?.into(),
        (Variant::Pool(pool), To::Array) => {
            scope.limits().check_items(pool.len())?;
            return scope.list(pool.items().map(Value::from));
        }
        (Array(list), To::StringPool) => string_pool(list, link)?.into(),
        (Array(list), _) if to.is_pool() => number_pool(list, to)?,
        _ => return Err(refuse()),
    };
    converted.into_value(scope)
}

fn color(variant: &Variant<'_, '_>) -> Color {
    match variant {
        Variant::Int(int) => Color::from_rgba(*int as u32),
        Variant::String(text) => Color::from_hex(text),
        Variant::Compound(floats) if floats.ty() == To::Color => floats.to(),
        _ => Color::default(),
    }
}

fn compound(from: Floats, to: To, output: &mut Output) -> Result<Option<Floats>> {
    Ok(Some(match (from.ty(), to) {
        (To::Transform, To::Transform2D) => Floats::new(to, [0, 3, 1, 4, 9, 10].map(|i| from[i])),
        (To::Transform2D, To::Transform) => {
            let [xx, xy, yx, yy, x, y] = from.to::<[f32; 6], 6>();
            Floats::new(to, [xx, yx, 0.0, xy, yy, 0.0, 0.0, 0.0, 1.0, x, y, 0.0])
        }
        (To::Basis, To::Transform) => Floats::new(to, from.iter().copied()),
        (To::Quat, To::Basis | To::Transform) => {
            Floats::new(to, <[f32; 9]>::from(Basis::from_quat(from.to())))
        }
        (To::Vector3, To::Basis) => Basis::from_euler(from.to()).into(),
        (To::Vector3, To::Quat) => Quat::from_euler(from.to()).into(),
        (To::Basis, To::Quat) => {
            let quat = Quat::from_basis(from.to());
            if quat.is_none() {
                log::error(output, "convert", "only a Basis that is a pure rotation has a Quat")?;
            }
            quat.unwrap_or_default().into()
        }
        _ => return Ok(None),
    }))
}

fn string_pool<'a>(list: &ListView<'a>, link: Link<'a>) -> Result<PoolStringArray> {
    Walk::run(list.as_value(), link, |walk| {
        let (mut texts, mut total) = (Vec::new(), 0);
        walk.items(list, |_, item| {
            let mut text = String::new();
            display::write(walk, item, &mut text)?;
            total += text.len();
            texts.push(text);
            walk.check_output(total)
        })?;
        Ok(PoolStringArray(texts))
    })
}

fn number_pool(list: &ListView<'_>, to: To) -> Result<Value> {
    let limits = list.as_value().scope().limits();
    limits.check_items(list.len()?)?;
    // A list may hold one long String many times, and each is read in full.
    let mut text_read: usize = 0;
    let items = list.iter::<ValueView<'_>>().map(|item| {
        let item = item?;
        if let Peek::Str(text) = item.peek() {
            text_read = text_read.saturating_add(text.len());
        }
        limits.check_bytes(text_read).map(|()| item)
    });
    if matches!(to, To::BytePool | To::IntPool) {
        let ints = items.map(|item| Ok(pool_int(item?.peek())));
        return Ok(Pool::from_ints(to, ints.collect::<Result<_>>()?));
    }
    let mut components = Vec::new();
    for item in items {
        components.extend_from_slice(&pool_floats(&item?, to));
    }
    Ok(Pool::from_components(to, components))
}

fn pool_int(item: Peek<'_>) -> i32 {
    match (item, saturating_int(item)) {
        (Peek::Str(_), int) => int.clamp(i32::MIN.into(), i32::MAX.into()) as i32,
        (_, int) => int as i32,
    }
}

fn pool_floats(item: &ValueView<'_>, pool: To) -> Floats {
    let vector = if pool == To::Vector2Pool { To::Vector2 } else { To::Vector3 };
    // Telling a host's list from its map can take long, and neither counts here.
    let variant = (item.kind() != Kind::List).then(|| Variant::of(item).ok()).flatten();
    match (pool, variant.unwrap_or(Variant::Nil)) {
        (To::RealPool, _) => loose_f32(item.peek()).into(),
        (To::ColorPool, variant) => color(&variant).into(),
        (_, Variant::Compound(floats)) if matches!(floats.ty(), To::Vector2 | To::Vector3) => {
            Floats::new(vector, floats.iter().copied())
        }
        _ => Floats::new(vector, []),
    }
}
