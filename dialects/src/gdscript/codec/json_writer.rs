//! `to_json`. It is not always JSON: `nan` and `inf` go out bare, and so do most control characters.

use super::display;
use super::quote::{JSON, quote};
use crate::gdscript::engine::Link;
use crate::gdscript::variant::{Item, Pool, Variant, Walk, order};
use primop::{ListView, MapView, Peek, Result, ValueView};

pub(crate) fn write<'a>(view: &ValueView<'a>, link: Link<'a>) -> Result<String> {
    Walk::run(view, link, |walk| {
        let mut writer = Writer { walk, out: String::new() };
        writer.value(view).map(|()| writer.out)
    })
}

struct Writer<'w, 'a> {
    walk: &'w Walk<'a>,
    out: String,
}

impl<'a> Writer<'_, 'a> {
    fn value(&mut self, view: &ValueView<'a>) -> Result<()> {
        match &self.walk.read(view)? {
            Variant::Nil => self.out.push_str("null"),
            Variant::Bool(flag) => self.out.push_str(if *flag { "true" } else { "false" }),
            Variant::Int(_) | Variant::Float(_) => display::write(self.walk, view, &mut self.out)?,
            Variant::Array(list) => self.array(list)?,
            Variant::Dictionary(map) => self.dictionary(map)?,
            Variant::Pool(pool @ (Pool::Ints(_) | Pool::Reals(_) | Pool::Strings(_))) => {
                self.pool(pool)?;
            }
            _ => self.quoted(view)?,
        }
        self.walk.check_output(self.out.len())
    }

    fn quoted(&mut self, view: &ValueView<'a>) -> Result<()> {
        if let Peek::Str(text) = view.peek() {
            quote(&mut self.out, text, JSON);
        } else {
            let mut text = String::new();
            display::write(self.walk, view, &mut text)?;
            quote(&mut self.out, &text, JSON);
        }
        Ok(())
    }

    fn array(&mut self, list: &ListView<'a>) -> Result<()> {
        self.out.push('[');
        self.walk.items(list, |index, item| {
            self.separate(index);
            self.value(item)
        })?;
        self.out.push(']');
        Ok(())
    }

    fn dictionary(&mut self, map: &MapView<'a>) -> Result<()> {
        self.out.push('{');
        self.walk.entries(map, |entries| {
            for (index, (key, value)) in order::by_key(self.walk, &entries)?.enumerate() {
                self.separate(index);
                self.quoted(key)?;
                self.out.push(':');
                self.value(value)?;
            }
            Ok(())
        })?;
        self.out.push('}');
        Ok(())
    }

    fn pool(&mut self, pool: &Pool<'_>) -> Result<()> {
        self.out.push('[');
        for (index, item) in pool.items().enumerate() {
            self.separate(index);
            match item {
                Item::String(text) => quote(&mut self.out, text, JSON),
                number => display::item(&mut self.out, number),
            }
            self.walk.check_output(self.out.len())?;
        }
        self.out.push(']');
        Ok(())
    }

    fn separate(&mut self, index: usize) {
        self.out.push_str(if index > 0 { "," } else { "" });
    }
}
