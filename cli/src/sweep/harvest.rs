//! Calls that succeeded, by what they gave. They supply objects that have no literal, and inputs
//! that only another builtin would write.

use super::perform::objects_in;
use super::random::Random;
use super::recipe::{Call, Recipe};
use primop::meta::Class;
use primop::{Kind, Type, Value};
use std::sync::Arc;

#[derive(Clone, Default)]
pub(super) struct Harvest(Vec<Crop>);

#[derive(Clone)]
struct Crop {
    kind: Kind,
    class: Option<&'static Class>,
    recipes: Vec<Recipe>,
}

impl Harvest {
    pub(super) fn add(&mut self, call: &Arc<Call>, result: &Value) {
        let class = if let Value::Object(object) = result { Some(object.class()) } else { None };
        if !matches!(call.entry.signature().returns(), Type::Iter(_)) {
            self.crop(result.kind(), class).push(Recipe::Result(call.clone()));
        }
        for object in objects_in(result).iter().filter(|_| class.is_none()) {
            self.crop(Kind::Object, Some(object.class()))
                .push(Recipe::Within(object.class(), call.clone()));
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|crop| self.crop(crop.kind, crop.class).extend(crop.recipes));
    }

    fn crop(&mut self, kind: Kind, class: Option<&'static Class>) -> &mut Vec<Recipe> {
        let found = self.0.iter().position(|crop| (crop.kind, crop.class) == (kind, class));
        let index = found.unwrap_or_else(|| {
            self.0.push(Crop { kind, class, recipes: Vec::new() });
            self.0.len() - 1
        });
        &mut self.0[index].recipes
    }

    /// Counts the classes that it can supply and no literal can.
    pub(super) fn opaque_classes(&self) -> usize {
        self.0
            .iter()
            .filter_map(|crop| crop.class)
            .filter(|class| class.contents().is_none())
            .count()
    }

    pub(super) fn pick(&self, ty: Type, random: &mut Random) -> Option<Recipe> {
        let fits = |crop: &&Crop| match ty {
            Type::Object(class) => crop.class == Some(class),
            _ => ty.kind() == Some(crop.kind),
        };
        let crops: Vec<_> = self.0.iter().filter(fits).collect();
        let crop = random.pick(&crops)?;
        random.pick(&crop.recipes).cloned()
    }
}
