//! Whether a result has the type that its signature declares.

use primop::{Type, Value};

/// Parts beyond these bounds are taken on trust, since a result may be cyclic or vast.
const MAX_PARTS: usize = 2000;
const MAX_DEPTH: usize = 32;

pub(super) fn conforms(value: &Value, ty: Type) -> bool {
    check(value, ty, 0, &mut 0)
}

fn check(value: &Value, ty: Type, depth: usize, parts: &mut usize) -> bool {
    *parts += 1;
    if *parts > MAX_PARTS || depth > MAX_DEPTH {
        return true;
    }
    let mut inner = |value: &Value, ty: Type| check(value, ty, depth + 1, parts);
    match (value, ty) {
        (_, Type::Any) | (Value::Nil, Type::Optional(_)) => true,
        (_, Type::Optional(ty)) => inner(value, *ty),
        (_, Type::Union(union)) => union.members().iter().any(|ty| inner(value, *ty)),
        (Value::Int(int), Type::Int(range)) => (range.min()..=range.max()).contains(int),
        (Value::Str(text), Type::Char) => text.chars().count() == 1,
        (Value::Str(text), Type::Choice(choice)) => choice.choices().contains(&&**text),
        // The performer has turned an iterator that is the whole result into a list.
        (Value::List(list), Type::Iter(ty)) if depth <= 1 => {
            list.iter().all(|item| inner(&item, *ty))
        }
        (Value::List(list), Type::List(ty)) => list.iter().all(|item| inner(&item, *ty)),
        (Value::List(list), Type::Array(ty, len)) => {
            list.len() == len && list.iter().all(|item| inner(&item, *ty))
        }
        (Value::List(list), Type::Tuple(types) | Type::Multi(types)) => {
            list.len() == types.len() && list.iter().zip(types).all(|(item, ty)| inner(&item, *ty))
        }
        (Value::Map(map), Type::Map(keys, values)) => {
            map.to_vec().iter().all(|(key, value)| inner(key, *keys) && inner(value, *values))
        }
        (Value::Map(map), Type::Record(record)) => record.fields().iter().all(|field| {
            map.get(field.name()).map_or(!field.is_required(), |value| inner(&value, field.ty()))
        }),
        (Value::Object(object), Type::Object(class)) => object.class() == class,
        _ => ty.kind().is_none_or(|kind| kind == value.kind()),
    }
}
