//! Reading calls no setter, and a write lands or is an error.

use crate::{engine, fails, show};
use primop::{Handle, ListView, Object, Result, ValueView, builtins, library};
use rhai::Engine;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

#[derive(Clone, Object)]
struct Spot(i64);

#[builtins(dialect = "writes")]
impl Spot {
    #[builtin]
    const ORIGIN: Self = Self(0);

    #[builtin(getter)]
    fn offset(&self) -> i64 {
        self.0
    }

    #[builtin(setter)]
    fn set_offset(&mut self, offset: i64) {
        self.0 = offset;
    }

    #[builtin]
    fn distance(&self) -> i64 {
        self.0.abs()
    }

    #[builtin]
    fn nudge(&mut self) {
        self.0 += 1;
    }

    #[builtin]
    fn nudged(&mut self) -> &mut Self {
        self.nudge();
        self
    }

    #[builtin]
    fn copy_into(&self, other: &mut Self) {
        other.0 = self.0;
    }
}

#[derive(Object)]
struct Ship {
    spot: Spot,
    cargo: Vec<i64>,
    sets: i64,
}

#[builtins(dialect = "writes")]
impl Ship {
    #[builtin]
    fn launch() -> Self {
        Self { spot: Spot(0), cargo: vec![1, 2], sets: 0 }
    }

    #[builtin(getter, alias = "fixed_spot")]
    fn spot(&self) -> &Spot {
        &self.spot
    }

    #[builtin(setter)]
    fn set_spot(&mut self, spot: Spot) {
        (self.spot, self.sets) = (spot, self.sets + 1);
    }

    #[builtin(getter)]
    fn cargo(&self) -> &[i64] {
        &self.cargo
    }

    #[builtin(setter)]
    fn set_cargo(&mut self, cargo: Vec<i64>) {
        (self.cargo, self.sets) = (cargo, self.sets + 1);
    }

    #[builtin(getter)]
    fn sets(&self) -> i64 {
        self.sets
    }
}

#[builtins(dialect = "writes")]
mod own {
    use super::*;

    #[builtin]
    const HOME: Spot = Spot(0);

    #[builtin]
    fn push_handle(spot: Handle<Spot>, by: u8) -> Result<()> {
        if by > 0 {
            spot.borrow_mut()?.0 += i64::from(by);
        }
        Ok(())
    }

    #[builtin]
    fn push_object(spot: Object, by: u8) -> Result<()> {
        if by > 0 {
            spot.borrow_mut::<Spot>()?.0 += i64::from(by);
        }
        Ok(())
    }

    #[builtin]
    fn weigh(items: Vec<i64>) -> i64 {
        items.iter().sum()
    }

    #[builtin]
    fn put(item: ValueView<'_>, list: ListView<'_>) -> Result<()> {
        list.push(item)
    }

    #[builtin]
    fn appended<'a>(item: ValueView<'a>, list: ListView<'a>) -> Result<ListView<'a>> {
        list.push(item).map(|()| list)
    }
}

fn new() -> Engine {
    engine(library![impl Spot, impl Ship, mod own])
}

#[test]
fn reading_through_a_property_calls_no_setter() {
    for binding in ["let", "const"] {
        let script = "s = Ship::launch();
            [s.spot.distance(), s.spot.offset.half(), s.cargo.weigh(), s.sets]";
        assert_eq!(show(&new(), &format!("{binding} {script}")), "[0, 0.0, 3, 0]");
    }
    assert_eq!(show(&new(), "const S = Ship::launch(); S.cargo.len()"), "2");
}

#[test]
fn nor_that_of_a_custom_type() {
    #[derive(Clone)]
    struct Player;
    let (mut engine, sets) = (new(), Arc::new(AtomicI64::new(0)));
    let count = sets.clone();
    let set = move |_: &mut Player, _: rhai::Dynamic| _ = count.fetch_add(1, Relaxed);
    engine.register_fn("player", || Player);
    engine.register_get("hp", |_: &mut Player| 1_i64).register_set("hp", set.clone());
    engine.register_get("title", |_: &mut Player| "Sir").register_set("title", set);
    let script = "let p = player(); [p.hp.half(), p.hp.or_zero(), p.hp.same(), p.title.greet()]";
    assert_eq!(show(&engine, script), r#"[0.5, 1, 1, "hello, Sir"]"#);
    assert_eq!(sets.load(Relaxed), 0);
}

#[test]
fn a_write_through_a_property_lands() {
    let script = "let s = Ship::launch(); s.spot.offset = 5; s.spot.nudge();
        s.cargo.enqueue(3); s.cargo.push(4); s.cargo[0] = 0; [s.spot.offset, s.cargo, s.sets]";
    assert_eq!(show(&new(), script), "[6, [0, 2, 3, 4], 5]");
    let script = "let s = Ship::launch(); let saved = [s.spot]; saved[0].distance();
        s.spot.nudge(); s.spot = saved.pop(); s.spot.offset";
    assert_eq!(show(&new(), script), "0");
}

#[test]
fn or_else_is_an_error() {
    let engine = new();
    let lost = "Ship.fixed_spot is a copy, and a change to it is lost since it has no setter";
    fails(&engine, "let s = Ship::launch(); s.fixed_spot.offset = 5", lost);
    fails(&engine, "let s = Ship::launch(); s.fixed_spot.nudge()", lost);
    fails(&engine, "const S = Ship::launch(); S.spot.nudge()", "its owner is a constant");
    fails(&engine, "const S = Ship::launch(); S.cargo.push(1)", "constant");
    fails(&engine, "let a = []; put(1, a)", "put: argument 2 (list): the change is lost");
    assert_eq!(show(&engine, "let a = [0]; [appended(1, a), a]"), "[[0, 1], [0]]");
}

#[test]
fn no_constant_is_changed() {
    let engine = new();
    fails(&engine, "Spot::ORIGIN.nudge()", "nudge: argument 1 (self): cannot change a constant");
    fails(&engine, "Spot::ORIGIN.offset = 1", "constant");
    fails(&engine, "Ship::launch().spot.copy_into(HOME)", "cannot change a constant");
    let script = "try { HOME.nudge() } catch {} let a = HOME; a.nudge(); [a.offset, HOME.offset]";
    assert_eq!(show(&engine, script), "[1, 0]");
    assert_eq!(show(&engine, "[Spot::ORIGIN.nudged().offset, Spot::ORIGIN.offset]"), "[1, 0]");
}

#[test]
fn a_change_counts_by_whatever_type_the_builtin_takes_the_object() {
    let engine = new();
    for name in ["push_handle", "push_object"] {
        let run = |steps: &str| format!("let s = Ship::launch(); {steps}; [s.spot.offset, s.sets]");
        assert_eq!(show(&engine, &run(&format!("s.spot.{name}(5)"))), "[5, 1]");
        let reads = format!("s.spot.{name}(0); s.fixed_spot.{name}(0); Spot::ORIGIN.{name}(0)");
        assert_eq!(show(&engine, &run(&reads)), "[0, 0]");
        fails(&engine, &run(&format!("s.fixed_spot.{name}(5)")), "it has no setter");
        fails(&engine, &format!("Spot::ORIGIN.{name}(5)"), "cannot change a constant");
    }
}
