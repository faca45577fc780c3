//! The text of a value, as `str` and `print` show it.

use crate::gdscript::engine::{Link, Status};
use crate::gdscript::variant::{AnyVariant, Floats, Item, Pool, Variant, VariantType, Walk};
use crate::shared::printf;
use primop::{ListView, MapView, Object, Result, ValueView};
use std::fmt::Write;

/// The text of one argument.
pub(crate) fn text<'a>(view: &ValueView<'a>, link: Link<'a>) -> Result<String> {
    joined(&[view.get()?], "", link)
}

/// The texts of several arguments, with `separator` between them.
pub(crate) fn joined<'a>(
    views: &[AnyVariant<'a>],
    separator: &str,
    link: Link<'a>,
) -> Result<String> {
    let mut out = String::new();
    for (index, view) in views.iter().enumerate() {
        out.push_str(if index > 0 { separator } else { "" });
        let start = out.len();
        let written = Walk::run(view, link, |walk| {
            out.truncate(start);
            write(walk, view, &mut out)
        });
        written.map_err(|error| error.at(index + 1))?;
    }
    Ok(out)
}

/// Adds the text of a value that is part of a walk.
pub(crate) fn write<'a>(walk: &Walk<'a>, view: &ValueView<'a>, out: &mut String) -> Result<()> {
    Writer { walk, out, has_met_empty: false }.value(view)
}

pub(super) fn float(out: &mut String, float: f64) {
    const BUFFER_LEN: usize = 255;
    let mut text = printf::fixed(float, 6);
    text.truncate(BUFFER_LEN);
    out.push_str(match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.'),
        false => &text,
    });
}

pub(super) fn item(out: &mut String, item: Item<'_>) {
    match item {
        Item::Int(int) => _ = write!(out, "{int}"),
        Item::String(text) => out.push_str(text),
        Item::Floats(floats) => components(out, &floats),
    }
}

fn components(out: &mut String, floats: &Floats) {
    let layout = match floats.ty() {
        VariantType::Vector2 => "(_, _)",
        VariantType::Vector3 => "(_, _, _)",
        VariantType::Rect2 | VariantType::Quat => "(_, _, _, _)",
        VariantType::Plane => "_, _, _, _",
        VariantType::Color => "_,_,_,_",
        VariantType::Transform2D => "((_, _), (_, _), (_, _))",
        VariantType::Basis => "((_, _, _), (_, _, _), (_, _, _))",
        VariantType::Aabb => "_, _, _ - _, _, _",
        VariantType::Transform => "_, _, _, _, _, _, _, _, _ - _, _, _",
        _ => "_",
    };
    for (index, between) in layout.split('_').enumerate() {
        out.push_str(between);
        if let Some(component) = floats.get(index) {
            float(out, (*component).into());
        }
    }
}

struct Writer<'w, 'a> {
    walk: &'w Walk<'a>,
    out: &'w mut String,
    /// To the engine's check for cycles, all empty collections look like the same one.
    has_met_empty: bool,
}

impl<'a> Writer<'_, 'a> {
    fn value(&mut self, view: &ValueView<'a>) -> Result<()> {
        match &self.walk.read(view)? {
            Variant::Nil => self.out.push_str("Null"),
            Variant::Bool(flag) => self.out.push_str(if *flag { "True" } else { "False" }),
            Variant::Int(int) => _ = write!(self.out, "{int}"),
            Variant::Float(number) => float(self.out, *number),
            Variant::String(text) => self.out.push_str(text),
            Variant::Compound(floats) => components(self.out, floats),
            Variant::NodePath(path) => _ = write!(self.out, "{path}"),
            Variant::Rid => self.out.push_str("[RID]"),
            Variant::Object(object) => self.object(object),
            Variant::Dictionary(map) => self.dictionary(map)?,
            Variant::Array(list) => self.array(list)?,
            Variant::Pool(pool) => self.pool(pool)?,
        }
        self.walk.check_output(self.out.len())
    }

    fn object(&mut self, object: &Object) {
        let link = self.walk.link;
        _ = match link.status(object) {
            Status::Live(id) => write!(self.out, "[{}:{id}]", link.class_name(object)),
            Status::Freed => write!(self.out, "[Object:null]"),
            Status::Foreign => write!(self.out, "[{}]", object.class().name()),
        };
    }

    fn pool(&mut self, pool: &Pool<'_>) -> Result<()> {
        self.out.push('[');
        if let Pool::Bytes(_) | Pool::Colors(_) = pool {
            self.out.push_str(pool.ty().name());
        } else {
            for (index, each) in pool.items().enumerate() {
                self.separate(index);
                item(self.out, each);
                self.walk.check_output(self.out.len())?;
            }
        }
        self.out.push(']');
        Ok(())
    }

    fn array(&mut self, list: &ListView<'a>) -> Result<()> {
        self.open('[', list.is_empty()?);
        self.walk.items(list, |index, item| {
            self.separate(index);
            self.value(item)
        })?;
        self.out.push(']');
        Ok(())
    }

    fn dictionary(&mut self, map: &MapView<'a>) -> Result<()> {
        self.walk.entries(map, |entries| {
            self.open('{', entries.is_empty());
            let mut spans = Vec::with_capacity(entries.len());
            for (index, (key, value)) in entries.iter().enumerate() {
                self.separate(index);
                let start = self.out.len();
                self.value(key)?;
                let colon = self.out.len();
                self.out.push(':');
                self.value(value)?;
                spans.push([start, colon, self.out.len()]);
            }
            self.sort_entries(spans);
            self.out.push('}');
            Ok(())
        })
    }

    /// Sorts the entries just written by the text of their keys. They could not be written in that
    /// order, since what comes first decides how empty collections look.
    fn sort_entries(&mut self, mut spans: Vec<[usize; 3]>) {
        let key = |&[start, colon, _]: &[usize; 3]| &self.out[start..colon];
        if spans.is_sorted_by_key(key) {
            return;
        }
        let [first, ..] = spans[0];
        spans.sort_by_key(key);
        let unsorted = self.out.split_off(first);
        for (index, [start, _, end]) in spans.into_iter().enumerate() {
            self.separate(index);
            self.out.push_str(&unsorted[start - first..end - first]);
        }
    }

    fn open(&mut self, bracket: char, is_empty: bool) {
        self.out.push(bracket);
        if is_empty && std::mem::replace(&mut self.has_met_empty, true) {
            self.out.push_str("...");
        }
    }

    fn separate(&mut self, index: usize) {
        self.out.push_str(if index > 0 { ", " } else { "" });
    }
}
