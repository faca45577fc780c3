mod conform;
mod generate;
mod harvest;
mod job;
mod perform;
mod random;
mod recipe;
mod scalars;

use crate::contexts::Contexts;
use crate::executor::Executor;
use crate::text::excerpt;
use crate::types::entries;
use crate::{Problem, Report};
use generate::Mood;
use harvest::Harvest;
use job::{Event, Job};
use primop::{BuiltinId, Context, Effects, Entry, Error, ErrorKind, Registry, Type};
use random::Random;
use std::collections::BTreeMap;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

/// Calls every builtin with right, wrong and extreme arguments made from its own signature.
///
/// It is a problem if a call panics, does not return, gives a result of another type than it
/// declares, or leaves the context unusable. An error is a fine answer.
///
/// ```
/// use primop::{Registry, builtin};
/// use primop_cli::Sweep;
///
/// #[builtin(dialect = "swept")]
/// fn quotient(a: i64, b: i64) -> Option<i64> {
///     (b != 0).then(|| a / b)
/// }
///
/// // In a `#[test]`, call `assert` in place of `run`.
/// let report = Sweep::new(&Registry::collect()?.only_dialect("swept")?).run();
/// assert!(report.to_string().contains("quotient(-9223372036854775808, -1)"));
/// # Ok::<(), primop::Error>(())
/// ```
///
/// The arguments include the ends of each range, odd text, objects made from contents or returned
/// by other builtins, altered doc examples, collections that are long, deep, cyclic or shared,
/// callbacks that fail, re-enter or change the other arguments, and keywords.
///
/// The builtins really run, each overload in a fresh context on a thread with a 2 MB stack, and
/// then all of a dialect mixed in one context. Those that declare the `io` effect are left out.
/// A stack overflow or a failed allocation ends the process; set the environment variable
/// `PRIMOP_SWEEP_TRACE` to print each call before it is made.
#[derive(Clone)]
#[must_use = "call `assert` or `run`"]
pub struct Sweep {
    registry: Registry,
    context: Contexts,
    seed: u64,
    calls: usize,
    timeout: Duration,
    patience: Duration,
    includes_io: bool,
}

impl Sweep {
    /// Prepares to sweep a registry. To leave builtins out, [`filter`](Registry::filter) it first.
    pub fn new(registry: &Registry) -> Self {
        Self {
            registry: registry.clone(),
            context: Contexts::default(),
            seed: 0,
            calls: 300,
            timeout: Duration::from_secs(30),
            patience: Duration::from_millis(10),
            includes_io: false,
        }
    }

    /// Sets how contexts are made, for builtins that need state. Their output is captured, and
    /// they get small [`Limits`](primop::Limits) unless they have their own.
    pub fn context(self, make: impl Fn() -> Context + Send + Sync + 'static) -> Self {
        Self { context: self.context.made_by(make), ..self }
    }

    /// Sets what runs async builtins that need a runtime, as in `|call| runtime.block_on(call)`.
    /// By default the calling thread waits for them.
    pub fn executor(
        self,
        block_on: impl Fn(Pin<&mut dyn Future<Output = ()>>) + Send + Sync + 'static,
    ) -> Self {
        Self { context: self.context.run_on(Executor::new(block_on)), ..self }
    }

    /// Sets the seed, 0 by default. The same seed and builtins give the same calls.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets how often each overload is called on its own, 300 times by default.
    pub fn calls(self, calls: usize) -> Self {
        Self { calls, ..self }
    }

    /// Sets how long a call may take, 30 seconds by default. One that takes longer ends the sweep,
    /// and its thread is left running.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets how long an async call may wait before it is cancelled, 10 ms by default. To wait is no
    /// fault, but the call must then leave the context usable.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Also calls the builtins that declare the `io` effect, with arbitrary paths and addresses.
    /// Do this only if the context confines them.
    pub fn include_io(self) -> Self {
        Self { includes_io: true, ..self }
    }

    /// Sweeps, and panics with the report if there is any problem.
    #[track_caller]
    pub fn assert(&self) {
        self.run().assert();
    }

    /// Sweeps. The report has the shortest failing call of each builtin, and a note for each that
    /// accepted no call, as when its state is missing.
    pub fn run(&self) -> Report {
        let left_out = if self.includes_io { Effects::NONE } else { Effects::IO };
        let sweep = Self { registry: self.registry.without_effects(left_out), ..self.clone() };
        let mut tally = Tally::default();
        let is_complete =
            sweep.registry.dialects().all(|dialect| sweep.sweep_dialect(dialect, &mut tally));

        let mut report = Report::new("call", &self.registry);
        report.runs = tally.runs;
        for record in tally.builtins.into_values() {
            match (record.fault, record.refusal) {
                (Some((entry, call, fault)), _) => {
                    let message =
                        format!("with seed {}\n{}\n{fault}", self.seed, excerpt(&call, 2000));
                    report.problems.push(Problem::at(&entry, message));
                }
                (None, Some((entry, error))) if is_complete && !record.has_succeeded => {
                    report.notes.push(Problem::at(&entry, format!("accepted no call: {error}")));
                }
                _ => {}
            }
        }
        let skipped = self.registry.iter().filter(|entry| entry.effects().intersects(left_out));
        report
            .notes
            .extend(skipped.map(|entry| Problem::at(entry, "left out, as it has the effect `io`")));
        report
    }

    /// Returns `false` if a call hung.
    fn sweep_dialect(&self, dialect: &str, tally: &mut Tally) -> bool {
        const TAME_CALLS: usize = 12;
        let all = entries(&self.registry, dialect);
        let mut harvest = Harvest::default();
        let mut round = 0;
        // Each round may make objects that need those of the round before.
        let mut pass = |harvest: &mut Harvest, group_size, calls, mood| {
            let earlier = Arc::new(harvest.clone());
            round += 1;
            all.chunks(group_size).all(|group| {
                let name = BuiltinId::new(dialect, &group[0].to_string()).to_bits();
                let seed = Random(self.seed ^ name).bits() ^ round;
                // Other builtins cannot be reached without such an object, so try harder for one.
                let is_needed = mood == Mood::Tame && makes_opaque_object(&group[0]);
                let calls = if is_needed { 25 * calls } else { calls };
                let job = Job {
                    sweep: self.clone(),
                    entries: group.to_vec(),
                    harvest: earlier.clone(),
                    seed,
                    calls,
                    mood,
                };
                job.run(|event| tally.record(event, harvest))
            })
        };
        loop {
            let known = harvest.opaque_classes();
            if !pass(&mut harvest, 1, TAME_CALLS, Mood::Tame) {
                return false;
            }
            if harvest.opaque_classes() == known {
                break;
            }
        }
        pass(&mut harvest, 1, self.calls, Mood::Wild)
            && pass(&mut harvest, all.len(), self.calls.saturating_mul(all.len()) / 8, Mood::Wild)
    }
}

fn makes_opaque_object(entry: &Entry) -> bool {
    let mut is_found = false;
    entry.signature().returns().walk(&mut |ty| match ty {
        Type::Object(class) => is_found |= class.contents().is_none(),
        _ => is_found |= *ty == Type::AnyObject,
    });
    is_found
}

#[derive(Default)]
struct Tally {
    runs: usize,
    /// By dialect and qualified name.
    builtins: BTreeMap<(&'static str, String), Record>,
}

#[derive(Default)]
struct Record {
    has_succeeded: bool,
    refusal: Option<(Entry, Error)>,
    /// The overload, the call and what went wrong.
    fault: Option<(Entry, String, String)>,
}

impl Tally {
    fn of(&mut self, entry: &Entry) -> &mut Record {
        self.builtins.entry((entry.dialect(), entry.qualified_name().to_owned())).or_default()
    }

    fn record(&mut self, event: Event, harvest: &mut Harvest) {
        match event {
            Event::Calling(_) => self.runs += 1,
            Event::Harvested(more) => harvest.merge(more),
            Event::Succeeded(call) => self.of(&call.entry).has_succeeded = true,
            Event::Refused(call, error) => {
                let refusal = &mut self.of(&call.entry).refusal;
                // The call that got furthest says most about why none succeeded.
                let progress = |error: &Error| match error.kind() {
                    ErrorKind::Arity | ErrorKind::Type => 0,
                    ErrorKind::State => 2,
                    _ => 1,
                };
                if refusal.as_ref().is_none_or(|(_, kept)| progress(&error) > progress(kept)) {
                    *refusal = Some((call.entry.clone(), error));
                }
            }
            Event::Broke(call, fault) => {
                let (text, shortest) = (call.to_string(), &mut self.of(&call.entry).fault);
                if shortest.as_ref().is_none_or(|(_, shortest, _)| text.len() < shortest.len()) {
                    *shortest = Some((call.entry.clone(), text, fault));
                }
            }
        }
    }
}
