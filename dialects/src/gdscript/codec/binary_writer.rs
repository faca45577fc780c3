//! `var2bytes`: what Godot sends over the network. Every value fills whole little-endian words.

use super::{TOP_BIT, WIDE};
use crate::gdscript::engine::Link;
use crate::gdscript::types::NodePath;
use crate::gdscript::variant::{Item, Pool, Variant, VariantType, Walk};
use primop::{Error, IntoValue, ListView, MapView, Object, Result, ValueView};

pub(crate) fn write<'a>(
    view: &ValueView<'a>,
    full_objects: bool,
    link: Link<'a>,
) -> Result<Vec<u8>> {
    Walk::run(view, link, |walk| {
        let mut writer = Writer { walk, full_objects, out: Vec::new() };
        writer.value(view).map(|()| writer.out)
    })
}

struct Writer<'w, 'a> {
    walk: &'w Walk<'a>,
    full_objects: bool,
    out: Vec<u8>,
}

impl<'a> Writer<'_, 'a> {
    fn value(&mut self, view: &ValueView<'a>) -> Result<()> {
        match &self.walk.read(view)? {
            Variant::Array(list) => self.array(list),
            Variant::Dictionary(map) => self.dictionary(map),
            Variant::Object(object) => self.object(object),
            leaf => self.leaf(leaf),
        }?;
        self.walk.check_output(self.out.len())
    }

    fn leaf(&mut self, variant: &Variant<'_, '_>) -> Result<()> {
        let ty = variant.ty();
        match *variant {
            Variant::Int(int) if i32::try_from(int).is_err() => self.wide(ty, int as u64),
            Variant::Float(float) if f64::from(float as f32) != float => {
                self.wide(ty, float.to_bits());
            }
            _ => {
                self.word(ty as u32);
                self.body(variant)?;
            }
        }
        Ok(())
    }

    fn body(&mut self, variant: &Variant<'_, '_>) -> Result<()> {
        match variant {
            Variant::Bool(flag) => self.word((*flag).into()),
            Variant::Int(int) => self.word(*int as u32),
            Variant::Float(float) => self.floats(&[*float as f32]),
            Variant::String(text) => self.text(text, "")?,
            Variant::Compound(floats) => self.floats(floats),
            Variant::NodePath(path) => self.node_path(path)?,
            Variant::Pool(pool) => self.pool(pool)?,
            _ => {}
        }
        Ok(())
    }

    fn array(&mut self, list: &ListView<'a>) -> Result<()> {
        self.word(VariantType::Array as u32);
        self.word(count(list.len()?)?);
        self.walk.items(list, |_, item| self.value(item))
    }

    fn dictionary(&mut self, map: &MapView<'a>) -> Result<()> {
        self.word(VariantType::Dictionary as u32);
        self.walk.entries(map, |entries| {
            self.word(count(entries.len())?);
            for (key, value) in &entries {
                self.value(key)?;
                self.value(value)?;
            }
            Ok(())
        })
    }

    fn object(&mut self, object: &Object) -> Result<()> {
        let walk = self.walk;
        let Some((engine, id)) = walk.link.owner_of(object)? else {
            return self.leaf(&Variant::Nil);
        };
        if !self.full_objects {
            self.wide(VariantType::Object, id);
            return Ok(());
        }
        let properties = engine.properties(object);
        self.word(VariantType::Object as u32);
        self.text(&engine.class_name(object), "")?;
        self.word(count(properties.len())?);
        walk.nest(properties.len(), || {
            for (name, value) in properties {
                self.text(&name, "")?;
                self.value(&value.into_value(walk.scope)?)?;
            }
            Ok(())
        })
    }

    fn node_path(&mut self, path: &NodePath) -> Result<()> {
        self.word(count(path.names().len())? | TOP_BIT);
        self.word(count(path.subnames().len())?);
        self.word(path.is_absolute().into());
        path.all_names().try_for_each(|name| self.text(name, ""))
    }

    fn pool(&mut self, pool: &Pool<'_>) -> Result<()> {
        self.word(count(pool.len())?);
        if let Pool::Bytes(bytes) = pool {
            self.out.extend_from_slice(bytes);
            self.pad();
            return Ok(());
        }
        for item in pool.items() {
            match item {
                Item::Int(int) => self.word(int as u32),
                Item::String(text) => self.text(text, "\0")?,
                Item::Floats(floats) => self.floats(&floats),
            }
        }
        Ok(())
    }

    fn text(&mut self, text: &str, closing: &str) -> Result<()> {
        if text.contains('\0') {
            return Err(Error::value("a String cannot hold U+0000: Godot would drop what follows"));
        }
        self.word(count(text.len() + closing.len())?);
        self.out.extend_from_slice(text.as_bytes());
        self.out.extend_from_slice(closing.as_bytes());
        self.pad();
        Ok(())
    }

    fn floats(&mut self, floats: &[f32]) {
        floats.iter().for_each(|float| self.word(float.to_bits()));
    }

    fn wide(&mut self, ty: VariantType, bits: u64) {
        self.word(ty as u32 | WIDE);
        self.out.extend_from_slice(&bits.to_le_bytes());
    }

    fn word(&mut self, word: u32) {
        self.out.extend_from_slice(&word.to_le_bytes());
    }

    fn pad(&mut self) {
        self.out.resize(self.out.len().next_multiple_of(4), 0);
    }
}

fn count(len: usize) -> Result<u32> {
    let count = u32::try_from(len).ok().filter(|count| *count < TOP_BIT);
    count.ok_or_else(|| Error::value(format_args!("a length of {len} does not fit the format")))
}
