//! Seeded random scripts, for every adapter.
//!
//! Each seed drives two VMs by turns, each with two installs, the second of which is replaced now
//! and then. A script in one VM may run a script in the other.
//!
//! - A *tame* script mixes callbacks, errors, kept functions, collection and changes in place. It
//!   must note the same values as the model does.
//! - A *wild* script gives any value to any builtin. It may fail, but nothing may panic.
//!   With every third seed it also trades objects and functions with the other VM, even a dead one.
//! - Either may run under tight limits, primop's or the VM's own. Later scripts must not notice.
//! - All objects must be freed once they are let go, and all installs with their VM.
//!
//! `PRIMOP_SCRIPTS` sets how many seeds are tried, and `PRIMOP_FIRST_SEED` the first of them.

mod builtins;
mod model;
mod random;
mod tame;
mod wild;

pub use random::Random;

use crate::Expr::Variable as Var;
use crate::Step::{Do, Return};
use crate::safety::builtins::{Census, Tenant};
use crate::safety::{edition, first_registry};
use crate::{Expr, Step, Vm};
use builtins::{ELSEWHERE, Hatch, LIBRARY};
use model::Model;
use primop::{Context, Limits, Registry, Value};
use std::cell::RefCell;
use std::rc::Rc;
use std::{env, panic, thread};

const TENANTS: [&str; 2] = ["left", "right"];

/// Only endless recursion goes so deep.
const MOST_CALLBACKS: usize = 32;

const TURNS: usize = 12;

/// What a language adds to the scripts. The names are those of functions that it defines itself.
pub trait Language: Vm {
    /// Each is called as `detour(f, x)`, and must come to what `f(x)` does, value or error, by some
    /// way of the language's own: a coroutine, a getter, a throw.
    const DETOURS: &[&str];

    /// Each is called as `trick(f, x)`, and may do anything with both, now or later. It must
    /// succeed for a harmless function and a number, and keep nothing for good.
    const TRICKS: &[&str];

    /// Whether no script can catch what [`run_strained`](Self::run_strained) does to it. A script
    /// that is not stopped must then give its usual answer.
    const STRAIN_IS_FINAL: bool = false;

    /// Defines those functions, after the installs.
    fn prepare(&mut self, random: &mut Random);

    /// Like [`Vm::run`], under one of the VM's own limits or in some other hardship.
    fn run_strained(&self, steps: &[Step], random: &mut Random) -> Result<String, String>;

    /// Runs before the VM is dropped, for a language that must first let go of something.
    fn finish(&self) {}

    /// A program's text, for a failure to show.
    fn source(steps: &[Step]) -> String;
}

/// Tries the seeds, and panics at the first that fails.
pub fn run_all<L: Language>() {
    let setting = |name, default| env::var(name).map_or(default, |it| it.parse().expect(name));
    let (first, count): (u64, u64) =
        (setting("PRIMOP_FIRST_SEED", 0), setting("PRIMOP_SCRIPTS", 10));
    let run = move || {
        let (registry, mut stops) = (first_registry(), 0);
        Session::<L>::new(&registry, 0).try_the_tricks().expect("each trick can succeed");
        for seed in first..first + count {
            let run = |check| Session::<L>::new(&registry, seed).run(check);
            stops += run(Leaks::AtTheEnd).unwrap_or_else(|what| {
                // That is slower, but tells which script has left something behind.
                panic!("seed {seed}: {}", run(Leaks::AtEachTurn).err().unwrap_or(what))
            });
        }
        assert!(stops > 0 || count < 10, "no script was ever stopped");
    };
    // A debug build's frames are large, and more so under a sanitizer.
    let thread = thread::Builder::new().stack_size(64 << 20).spawn(run).expect("a thread starts");
    thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
}

/// When to look for objects that were not freed.
#[derive(Clone, Copy, PartialEq)]
enum Leaks {
    AtTheEnd,
    AtEachTurn,
}

struct Session<L> {
    vms: [Rc<RefCell<L>>; 2],
    model: Model,
    random: Random,
    makes_cycles: bool,
    pawns: Census,
    installs: Census,
    hatch: Hatch,
    /// How many scripts a limit has ended.
    stops: usize,
}

impl<L: Language> Session<L> {
    fn new(first: &Registry, seed: u64) -> Self {
        let (pawns, installs) = (Census::default(), Census::default());
        let (mut random, hatch) = (Random::new(seed), Hatch::default());
        let vms = TENANTS.map(|tenant| {
            let limits = Limits::new().with_max_call_depth(MOST_CALLBACKS).with_max_items(50_000);
            let context = Context::new().with(Tenant(tenant)).with(limits).with(pawns.clone());
            let mut vm = L::new();
            vm.install(first, Some(context.with(hatch.clone())));
            vm.install(&edition(LIBRARY, 0, &installs), None);
            vm.prepare(&mut random);
            Rc::new(RefCell::new(vm))
        });
        let model = Model::new([0; 2]);
        Self { vms, model, random, makes_cycles: seed % 3 == 2, pawns, installs, hatch, stops: 0 }
    }

    /// Gives the count of scripts that were stopped.
    fn run(mut self, check: Leaks) -> Result<usize, String> {
        let outcome = self.restart().and_then(|()| {
            (0..TURNS)
                .try_for_each(|turn| self.turn(check).map_err(|it| format!("turn {turn}: {it}")))
        });
        ELSEWHERE.take();
        outcome?;
        if self.makes_cycles {
            self.restart()?;
        } else {
            self.let_go()?;
        }
        let [left, right] = self.vms;
        left.borrow().finish();
        drop(left);
        let last = wild::script(&mut self.random, L::TRICKS, self.makes_cycles);
        let notes = right.borrow().run(&last);
        if notes.as_deref() != Ok("") {
            return Err(format!("{notes:?} once the other VM was gone:\n{}", L::source(&last)));
        }
        self.hatch.0.replace(Value::Nil);
        right.borrow().finish();
        drop(right);
        match (self.pawns.alive(), self.installs.alive()) {
            (0, 0) => Ok(self.stops),
            (pawns, installs) => Err(format!("{pawns} objects and {installs} installs are left")),
        }
    }

    /// A trick that is misspelt would only ever fail, which a wild script may.
    fn try_the_tricks(&self) -> Result<(), String> {
        let harmless = || vec![function!((x) Return(Var("x"))), Expr::Int(1)];
        let tricks = L::TRICKS.iter().map(|trick| Do(Expr::Call(trick, harmless(), Vec::new())));
        let steps: Vec<_> = tricks.chain([Return("".into())]).collect();
        self.vms[0].borrow().run(&steps).map(drop)
    }

    fn turn(&mut self, check: Leaks) -> Result<(), String> {
        let index = self.random.below(2);
        let (vm, other) = (self.vms[index].clone(), self.vms[1 - index].clone());
        let visit = [Return(call!(invoke(function!(() Return(call!(tick()))))))];
        ELSEWHERE.set(Some(Rc::new(move || other.borrow().run(&visit))));
        if self.random.one_in(8) {
            self.model.editions[index] += 1;
            let registry = edition(LIBRARY, self.model.editions[index], &self.installs);
            vm.borrow_mut().install(&registry, None);
        }

        let (steps, wanted) = if self.random.one_in(3) {
            (wild::script(&mut self.random, L::TRICKS, self.makes_cycles), String::new())
        } else {
            let steps = tame::script(&mut self.random, L::DETOURS);
            let wanted = self.model.run(index, &steps);
            (steps, wanted)
        };
        let mut outcome = self.compare(&vm.borrow(), &steps, &wanted);
        if check == Leaks::AtEachTurn && !self.makes_cycles {
            outcome = outcome.and_then(|()| self.let_go());
        }
        outcome
            .map_err(|what| format!("{what}\nin the {} VM:\n{}", TENANTS[index], L::source(&steps)))
    }

    fn compare(&mut self, vm: &L, steps: &[Step], wanted: &str) -> Result<(), String> {
        let check = |found: Result<String, String>| match found {
            Ok(found) if found == wanted => Ok(()),
            other => Err(format!("\n  gave: {other:?}\nwanted: {:?}", Ok::<_, ()>(wanted))),
        };
        let random = &mut self.random;
        let (found, is_final) = match random.below(6) {
            0 => (vm.run_strained(steps, random), L::STRAIN_IS_FINAL),
            1 => {
                let limits = Limits::new().with_max_call_depth(random.below(5));
                let limits = limits.with_max_items(random.below(60));
                let limits = limits.with_max_depth(1 + random.below(8));
                (vm.lend(&limits, || vm.run(steps)), false)
            }
            _ => return check(vm.run(steps)),
        };
        let (Ok(text) | Err(text)) = &found;
        if text.contains("panicked") {
            return Err(text.clone());
        }
        self.stops += usize::from(found.as_deref() != Ok(wanted));
        if is_final && found.is_ok() {
            check(found)?;
        }
        self.restart()
    }

    /// Brings both VMs and the model back into step.
    fn restart(&mut self) -> Result<(), String> {
        self.model = Model::new(self.model.editions);
        let steps = [Do(call!(restart())), Do(call!(clear_handlers())), Return(call!(notes()))];
        self.vms.iter().try_for_each(|vm| match vm.borrow().run(&steps)? {
            notes if notes.contains("panicked") => Err(notes),
            _ => Ok(()),
        })
    }

    /// A finalizer may keep something anew, so this can take some rounds.
    fn let_go(&mut self) -> Result<(), String> {
        for _ in 0..12 {
            self.restart()?;
            self.vms.iter().for_each(|vm| vm.borrow().collect());
            if self.pawns.alive() == 0 {
                return Ok(());
            }
        }
        Err(format!("{} objects that were let go are not freed", self.pawns.alive()))
    }
}
