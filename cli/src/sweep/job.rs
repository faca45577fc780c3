//! A series of calls in one context, on a thread of its own so that a hang can be reported.

use super::Sweep;
use super::conform::conforms;
use super::generate::{Generator, Mood, samples};
use super::harvest::Harvest;
use super::perform::Performer;
use super::random::Random;
use super::recipe::Call;
use crate::panics;
use crate::text::brief;
use primop::{
    Builtin, Callable, Context, Entry, Function, Limits, Output, Registry, Result, Value,
};
use primop::{ErrorKind, builtin, library};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, LazyLock};

/// Small, so that values past them are cheap to make.
const LIMITS: Limits = Limits::new()
    .with_max_items(1000)
    .with_max_bytes(1 << 14)
    .with_max_depth(48)
    .with_max_call_depth(8);
const STACK_BYTES: usize = 2 << 20;
const TRACE: &str = "PRIMOP_SWEEP_TRACE";

pub(super) struct Job {
    pub(super) sweep: Sweep,
    /// Never empty, and all of one dialect.
    pub(super) entries: Vec<Entry>,
    pub(super) harvest: Arc<Harvest>,
    pub(super) seed: u64,
    pub(super) calls: usize,
    pub(super) mood: Mood,
}

pub(super) enum Event {
    Calling(Arc<Call>),
    Succeeded(Arc<Call>),
    Refused(Arc<Call>, primop::Error),
    Broke(Arc<Call>, String),
    Harvested(Harvest),
}

impl Job {
    /// Returns `false` if a call hung. Its thread cannot be stopped, and is left running.
    pub(super) fn run(self, mut listen: impl FnMut(Event)) -> bool {
        // The message for a stack overflow, which cannot be caught, names the thread.
        let name = match &self.entries[..] {
            [entry] => format!(
                "sweep of {} at {}",
                entry.qualified_name().escape_debug(),
                entry.location()
            ),
            entries => format!("sweep of dialect {}", entries[0].dialect().escape_debug()),
        };
        let name = format!("{name} ({TRACE}=1 prints each call)");
        let (timeout, (sender, events)) = (self.sweep.timeout, mpsc::channel());
        let thread = std::thread::Builder::new().name(name).stack_size(STACK_BYTES);
        let thread = thread.spawn(move || self.work(&sender)).expect("cannot start a thread");
        let mut running = None;
        loop {
            match events.recv_timeout(timeout) {
                Ok(event) => {
                    running =
                        if let Event::Calling(call) = &event { Some(call.clone()) } else { None };
                    listen(event);
                }
                Err(RecvTimeoutError::Timeout) => {
                    let Some(call) = running.take() else { continue };
                    listen(Event::Broke(call, format!("did not return within {timeout:?}")));
                    return false;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                    return true;
                }
            }
        }
    }

    fn context(&self) -> Context {
        let context = self.sweep.context.fresh().with(Output::captured());
        if context.get::<Limits>().is_some() { context } else { context.with(LIMITS) }
    }

    fn work(&self, events: &Sender<Event>) {
        let is_tracing = std::env::var_os(TRACE).is_some();
        let (mut context, mut harvest) = (self.context(), Harvest::default());
        let mut generator = Generator {
            random: Random(self.seed),
            registry: &self.sweep.registry,
            dialect: self.entries[0].dialect(),
            harvest: &self.harvest,
            limits: context.limits(),
        };
        let samples: Vec<_> = self.entries.iter().map(samples).collect();
        let should_work = still_works(&mut context).is_ok();
        for _ in 0..self.calls {
            let index = generator.random.below(self.entries.len());
            let call = Arc::new(generator.call(&self.entries[index], &samples[index], self.mood));
            if is_tracing {
                // Not `eprintln!`, whose text a test harness holds back until it is too late.
                let line = format!("{} {call}\n", call.entry.dialect());
                _ = std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes());
            }
            if events.send(Event::Calling(call.clone())).is_err() {
                return;
            }
            let event = panics::catch(|| {
                let mut performer = Performer::new(self.sweep.patience);
                let result = performer.run(&call, &mut context);
                if should_work {
                    still_works(&mut context)
                        .map_err(|why| format!("left the context unusable: {why}"))?;
                }
                self.judge(&call, result, &mut harvest)
            });
            _ = events.send(event.flatten().unwrap_or_else(|fault| {
                context = self.context();
                Event::Broke(call, fault)
            }));
        }
        _ = events.send(Event::Harvested(harvest));
    }

    fn judge(
        &self,
        call: &Arc<Call>,
        result: Option<Result<Value>>,
        harvest: &mut Harvest,
    ) -> Result<Event, String> {
        let unmade = || Err(primop::Error::new(ErrorKind::Type, "an argument could not be made"));
        let value = match result.unwrap_or_else(unmade) {
            Ok(value) => value,
            Err(error) => return Ok(Event::Refused(call.clone(), error)),
        };
        if !call.builtin.entries().iter().any(|entry| conforms(&value, entry.signature().returns()))
        {
            let declared = call.entry.signature().returns();
            return Err(format!("returned {}, but declares {declared}", brief(&value, 200)));
        }
        if self.mood == Mood::Tame {
            harvest.add(call, &value);
        }
        Ok(Event::Succeeded(call.clone()))
    }
}

/// Uses the output, the limits and a callback, as any later call might.
#[builtin(unlinked)]
fn probe(#[state] output: &mut Output, callback: Callable<'_>) -> Result<Vec<i64>> {
    *output = Output::captured();
    callback.call(())
}

fn still_works(context: &mut Context) -> Result<()> {
    static PROBE: LazyLock<Option<Builtin>> = LazyLock::new(|| {
        Registry::builder().add(library![probe]).build().ok()?.get("default", "probe").cloned()
    });
    let callback = Function::new(|_, _| Ok(vec![1].into()));
    PROBE.iter().try_for_each(|probe| probe.call(context, &[callback.clone().into()]).map(drop))
}
