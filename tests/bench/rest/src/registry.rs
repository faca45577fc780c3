//! Look-ups and registry building among ten thousand builtins.

use primop::{Builtin, Registry, RegistryBuilder};
use primop_bench_many::THOUSANDS;
use primop_bench_shared::{Row, Side};
use std::collections::HashMap;
use std::hint::black_box;

fn build(thousands: usize) -> Registry {
    let libraries = THOUSANDS[..thousands].iter().copied();
    libraries.fold(Registry::builder(), RegistryBuilder::add).build().unwrap()
}

fn building(thousands: usize, copies: usize) -> Side {
    let all = move || (0..copies).map(|_| build(thousands)).collect::<Vec<_>>();
    Box::new(move |count| (0..count).for_each(|_| drop(black_box(all()))))
}

/// Looks every name up in turn, in a scattered order, from strings that the table does not own.
fn look_up(registry: &Registry, find: impl Fn(&str) -> Option<&'static Builtin> + 'static) -> Side {
    let names: Vec<_> = registry.iter().map(|entry| entry.name()).collect();
    let names: Vec<_> =
        (0..names.len()).map(|i| names[i * 7919 % names.len()].to_owned()).collect();
    assert!(names.iter().all(|name| find(name).is_some_and(|found| found.name() == name)));
    Box::new(move |count| {
        for name in names.iter().cycle().take(count as usize) {
            black_box(find(name));
        }
    })
}

fn look_ups() -> [Side; 2] {
    let registry: &'static Registry = Box::leak(Box::new(build(10)));
    let map: HashMap<_, _> = registry.builtins().map(|it| (it.name(), it)).collect();
    [
        look_up(registry, |name| registry.lookup(black_box("many"), name).ok()),
        look_up(registry, move |name| map.get(name).copied()),
    ]
}

pub fn rows() -> Vec<Row> {
    let building = |beside, copies| {
        let sides = move || [building(10, 1), building(1, copies)];
        Row::new("registry", "building 10,000", beside, sides).repeats(1)
    };
    vec![
        Row::new("registry", "look-up among 10,000", "`HashMap<&str, _>`", look_ups),
        building("building 1,000", 1),
        // Above, only the small registry stays in the cache and in the allocator's own pages.
        building("building and keeping ten of 1,000", 10),
    ]
}
