//! A VM whose fibers wait for async builtins, and whose one loop also runs their callbacks.
//!
//! No interpreter ever runs inside another, so a callback can wait too, and fibers take turns an
//! instruction at a time. Its values are primop's own, and its clock is simulated.

use primop::embed::HostFunction;
use primop::{AsyncCallback, Builtin, Callable, Context, Error, Function, Locked, Progress};
use primop::{Registry, Reply, Result, Started, Task, Value, builtin};
use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{self, Poll, Wake, Waker};

#[derive(Default)]
struct Clock(Locked<Timers>);

#[derive(Default)]
struct Timers {
    now: u32,
    sleepers: Vec<Waker>,
}

/// Waits for some ticks, and returns the time.
#[builtin]
async fn sleep(#[state] clock: &Clock, ticks: u16) -> u32 {
    let end = clock.0.borrow().now + u32::from(ticks);
    std::future::poll_fn(|task| {
        let timers = &mut *clock.0.borrow_mut();
        if timers.now >= end {
            return Poll::Ready(timers.now);
        }
        timers.sleepers.push(task.waker().clone());
        Poll::Pending
    })
    .await
}

/// Calls `body` with 1, 2 and so on, and waits for each call.
#[builtin]
async fn repeat(times: u8, body: AsyncCallback<(u8,)>) -> Result<()> {
    for round in 1..=times {
        body.call((round,)).await?;
    }
    Ok(())
}

#[builtin]
fn log(#[state] lines: &mut Vec<String>, time: u32, who: &str) {
    lines.push(format!("{who} at {time}"));
}

/// It would need an interpreter inside this one.
#[builtin]
fn call_now(body: Callable<'_>) -> Result<Value> {
    body.call(())
}

#[derive(Clone)]
enum Op {
    Push(Value),
    Call(Box<Builtin>, usize),
}

/// Compiles a call, unless the builtin would run a script before it returns.
fn call(registry: &Registry, name: &str, count: usize) -> Result<Op> {
    let builtin = registry.lookup("default", name)?;
    if builtin.entries().iter().any(|entry| entry.calls_back()) {
        return Err(Error::value(format_args!("`{name}` calls back in place")));
    }
    Ok(Op::Call(Box::new(builtin.clone()), count))
}

/// A script's function. Only the VM's loop can run it, so it has no `call` of its own.
struct Routine(Vec<Op>);

impl HostFunction for Routine {}

struct Fiber {
    code: std::vec::IntoIter<Op>,
    stack: Vec<Value>,
    waiting_for: Option<Task>,
    /// Where the result goes, if this is a callback.
    reply: Option<Reply>,
    is_awake: Arc<Flag>,
}

struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

#[derive(Default)]
struct Vm {
    context: Context,
    fibers: VecDeque<Fiber>,
}

impl Vm {
    fn spawn(&mut self, code: Vec<Op>, stack: Vec<Value>, reply: Option<Reply>) {
        let (code, is_awake) = (code.into_iter(), Arc::new(Flag(true.into())));
        self.fibers.push_back(Fiber { code, stack, waiting_for: None, reply, is_awake });
    }

    /// Runs until every fiber has ended or is asleep.
    fn run(&mut self) -> Result<()> {
        let is_awake = |fiber: &Fiber| fiber.is_awake.0.swap(false, Relaxed);
        while let Some(next) = self.fibers.iter().position(is_awake) {
            let mut fiber = self.fibers.remove(next).expect("it was just found");
            match (self.step(&mut fiber).transpose(), fiber.reply.take()) {
                (None, reply) => self.fibers.push_back(Fiber { reply, ..fiber }),
                (Some(result), Some(reply)) => reply.send(&mut (), &mut self.context, result),
                (Some(result), None) => drop(result?),
            }
        }
        Ok(())
    }

    /// Takes one step, and gives the fiber's result if that was its last.
    fn step(&mut self, fiber: &mut Fiber) -> Result<Option<Value>> {
        let waker = Waker::from(fiber.is_awake.clone());
        if let Some(task) = &mut fiber.waiting_for {
            if Pin::new(&mut *task).poll(&mut task::Context::from_waker(&waker)).is_pending() {
                return Ok(None);
            }
            match task.step::<Value>(&mut (), &mut self.context)? {
                Progress::Done(result) => {
                    fiber.waiting_for = None;
                    fiber.stack.push(result);
                }
                Progress::Call(call) => {
                    let (function, args, reply) = call.into_parts();
                    let function: Function = function.to()?;
                    let routine = function.payload().ok_or_else(|| Error::value("no routine"));
                    routine.map(|Routine(code)| self.spawn(code.clone(), args, Some(reply)))?;
                }
                _ => {}
            }
        } else {
            match fiber.code.next() {
                None => return Ok(Some(fiber.stack.pop().unwrap_or_default())),
                Some(Op::Push(value)) => fiber.stack.push(value),
                Some(Op::Call(builtin, count)) => {
                    let args = fiber.stack.split_off(fiber.stack.len().saturating_sub(count));
                    match builtin.start(&mut (), &mut self.context, &args, &[])? {
                        Started::Done(result) => fiber.stack.push(result),
                        Started::Waiting(task) => fiber.waiting_for = Some(task),
                    }
                }
            }
        }
        waker.wake();
        Ok(None)
    }

    fn tick(&mut self) {
        self.context.visit(|clock: &Clock| {
            let timers = &mut *clock.0.borrow_mut();
            timers.now += 1;
            timers.sleepers.drain(..).for_each(Waker::wake);
        });
    }
}

fn main() -> Result<()> {
    let registry = Registry::collect()?;
    let call = |name, count| call(&registry, name, count);
    assert!(call("call_now", 1).is_err());

    // repeat(3, |round| log(sleep(round), "callback"))
    let body = vec![call("sleep", 1)?, Op::Push("callback".into()), call("log", 2)?];
    let body = Function::hosted(Routine(body));
    let first = vec![Op::Push(3.into()), Op::Push(body.into()), call("repeat", 2)?];
    // log(sleep(ticks), "other")
    let other = |ticks: u16| -> Result<_> {
        Ok(vec![
            Op::Push(ticks.into()),
            call("sleep", 1)?,
            Op::Push("other".into()),
            call("log", 2)?,
        ])
    };

    let mut vm = Vm::default();
    for code in [first, other(2)?, other(1000)?] {
        vm.spawn(code, Vec::new(), None);
    }
    for _ in 0..10 {
        vm.run()?;
        vm.tick();
    }
    let lines = vm.context.get::<Vec<String>>().expect("the fibers have logged");
    println!("{}", lines.join("\n"));
    assert_eq!(*lines, ["callback at 1", "other at 2", "callback at 3", "callback at 6"]);

    // Dropping a fiber cancels its call, which lets go of the clock.
    assert!(vm.fibers.len() == 1 && vm.context.get_mut::<Clock>().is_none());
    vm.fibers.clear();
    assert!(vm.context.get_mut::<Clock>().is_some());
    Ok(())
}
