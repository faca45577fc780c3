//! `var2str`: the notation of Godot's scene and settings files.

use super::quote::{C, MINIMAL, quote};
use crate::gdscript::engine::Link;
use crate::gdscript::variant::{Floats, Item, Variant, VariantType, Walk, order};
use crate::shared::printf;
use primop::{IntoValue, ListView, MapView, Object, Result, ValueView};
use std::fmt::Write;

pub(crate) fn write<'a>(view: &ValueView<'a>, link: Link<'a>) -> Result<String> {
    Walk::run(view, link, |walk| {
        let mut writer = Writer { walk, out: String::new() };
        writer.value(view).map(|()| writer.out)
    })
}

fn component(float: f32) -> String {
    // Adding zero turns -0.0 into 0.0.
    printf::general(f64::from(float + 0.0), 6)
}

struct Writer<'w, 'a> {
    walk: &'w Walk<'a>,
    out: String,
}

impl<'a> Writer<'_, 'a> {
    fn value(&mut self, view: &ValueView<'a>) -> Result<()> {
        match &self.walk.read(view)? {
            Variant::Nil => self.out.push_str("null"),
            Variant::Bool(flag) => _ = write!(self.out, "{flag}"),
            Variant::Int(int) => _ = write!(self.out, "{int}"),
            Variant::Float(float) => self.float(*float),
            Variant::String(text) => quote(&mut self.out, text, MINIMAL),
            Variant::Compound(floats) => self.compound(floats)?,
            Variant::NodePath(path) => {
                self.out.push_str("NodePath(");
                quote(&mut self.out, &path.to_string(), C);
                self.out.push(')');
            }
            // The engine writes nothing for one.
            Variant::Rid => {}
            Variant::Object(object) => self.object(object)?,
            Variant::Dictionary(map) => self.dictionary(map)?,
            Variant::Array(list) => self.array(list)?,
            Variant::Pool(pool) => self.constructor(pool.ty(), &mut pool.items())?,
        }
        self.walk.check_output(self.out.len())
    }

    fn float(&mut self, float: f64) {
        let text = component(float as f32);
        self.out.push_str(&text);
        if !text.contains(['.', 'e']) && text != "inf" && text != "nan" {
            self.out.push_str(".0");
        }
    }

    fn compound(&mut self, floats: &Floats) -> Result<()> {
        self.constructor(floats.ty(), &mut std::iter::once(Item::Floats(*floats)))
    }

    fn constructor(
        &mut self,
        ty: VariantType,
        items: &mut dyn Iterator<Item = Item<'_>>,
    ) -> Result<()> {
        _ = write!(self.out, "{}( ", ty.name());
        for (index, item) in items.enumerate() {
            self.separate(index, ", ");
            match item {
                Item::Int(int) => _ = write!(self.out, "{int}"),
                Item::String(text) => quote(&mut self.out, text, C),
                Item::Floats(floats) => {
                    for (index, float) in floats.iter().enumerate() {
                        self.separate(index, ", ");
                        self.out.push_str(&component(*float));
                    }
                }
            }
            self.walk.check_output(self.out.len())?;
        }
        self.out.push_str(" )");
        Ok(())
    }

    fn array(&mut self, list: &ListView<'a>) -> Result<()> {
        self.out.push_str("[ ");
        self.walk.items(list, |index, item| {
            self.separate(index, ", ");
            self.value(item)
        })?;
        self.out.push_str(" ]");
        Ok(())
    }

    fn dictionary(&mut self, map: &MapView<'a>) -> Result<()> {
        self.out.push_str("{\n");
        self.walk.entries(map, |entries| {
            for (index, (key, value)) in order::by_key(self.walk, &entries)?.enumerate() {
                self.separate(index, ",\n");
                self.value(key)?;
                self.out.push_str(": ");
                self.value(value)?;
            }
            Ok(())
        })?;
        self.out.push_str("\n}");
        Ok(())
    }

    fn object(&mut self, object: &Object) -> Result<()> {
        let walk = self.walk;
        let Some((engine, _)) = walk.link.owner_of(object)? else {
            self.out.push_str("null");
            return Ok(());
        };
        if let Some(path) = engine.resource_path(object) {
            self.out.push_str("Resource( ");
            quote(&mut self.out, &path, MINIMAL);
            self.out.push(')');
            return Ok(());
        }
        _ = write!(self.out, "Object({},", engine.class_name(object));
        let properties = engine.properties(object);
        walk.nest(properties.len(), || {
            for (index, (name, value)) in properties.into_iter().enumerate() {
                self.separate(index, ",");
                quote(&mut self.out, &name, MINIMAL);
                self.out.push(':');
                self.value(&value.into_value(walk.scope)?)?;
            }
            Ok(())
        })?;
        self.out.push_str(")\n");
        Ok(())
    }

    fn separate(&mut self, index: usize, separator: &str) {
        self.out.push_str(if index > 0 { separator } else { "" });
    }
}
