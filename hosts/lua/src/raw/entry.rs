//! The C functions through which scripts reach Rust.

use super::args::{Expect, Expects};
use super::frame::Frame;
use super::owned::{Contained, contain};
use super::push::Use;
#[cfg(feature = "async")]
use super::seat::{Seat, Waiter};
use super::stack;
use super::version::State;
use super::vm::Vm;
use super::word::Word;
use mlua::ffi;
use primop::embed::{Callee, Iteration, panicked};
use primop::{Context, Entry, Error, ErrorKind, Host, Object, Peek, Result, Shared, Type};
use std::any::Any;
use std::cell::Cell;
use std::ffi::c_int;
use std::mem::{self, MaybeUninit};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::slice;

/// How many arguments fit without an allocation.
const INLINE: usize = 16;

/// What a Lua function does.
pub(crate) enum Action {
    Call(Callee),
    /// The first part and the later parts of a call that may be async.
    #[cfg(feature = "async")]
    Start(Rc<Waiter>),
    #[cfg(feature = "async")]
    Resume(Rc<Seat>),
    /// Runs an overload that is not async, and says what the others need.
    #[cfg(not(feature = "async"))]
    Start(Callee),
    /// `__tostring`.
    Show,
    /// `__concat` of a class that has a text of its own.
    Join,
    /// `__eq`, by the class's operator if it has one.
    Compare(Option<Callee>),
    /// `__pairs`, by the method that iterates over the object.
    Pairs(Callee),
    /// Gives an iterator's next item, after its position if this counts them.
    Step(Object, Option<Cell<i64>>),
}

impl Action {
    fn callee(&self) -> Option<&Callee> {
        match self {
            Self::Call(callee) | Self::Pairs(callee) | Self::Compare(Some(callee)) => Some(callee),
            #[cfg(feature = "async")]
            Self::Start(waiter) => Some(&waiter.callee),
            #[cfg(not(feature = "async"))]
            Self::Start(callee) => Some(callee),
            _ => None,
        }
    }

    /// How many calls up the script is. An async builtin has a Lua function of its own around it.
    fn caller_level(&self) -> c_int {
        match self {
            #[cfg(feature = "async")]
            Self::Start(_) | Self::Resume(_) => 2,
            _ => 1,
        }
    }

    /// What its errors name.
    fn blamed(&self) -> Option<Callee> {
        match self {
            #[cfg(feature = "async")]
            Self::Resume(seat) => seat.waiter.borrow().as_ref().map(|it| it.callee.clone()),
            _ => self.callee().cloned(),
        }
    }
}

/// Carries out the actions other than a plain call, which may make functions in their turn.
pub(super) trait Perform<'f> {
    fn perform(
        &mut self,
        action: &Action,
        context: &mut Context,
        args: &[Word<'f>],
    ) -> Result<Word<'f>>;
}

/// Carries out the parts of an async call. Each pushes the results, or else a nil for each and then
/// the function that resumes the call.
#[cfg(feature = "async")]
pub(super) trait Wait<'f> {
    fn start(&mut self, waiter: &Rc<Waiter>, args: &[Word<'f>]) -> Result<c_int>;

    /// # Safety
    ///
    /// The seat's function must be the running one, with at least one argument.
    unsafe fn resume(&mut self, seat: &Rc<Seat>) -> Result<c_int>;
}

/// Which of Lua's arguments an action gets.
#[derive(Clone, Copy)]
pub(crate) enum Operands {
    All,
    /// For [`Action::Step`] alone, which has no use for the two that a `for` loop passes.
    None,
    /// Lua gives a unary operator its operand twice.
    First,
    /// Lua gives `__call` the called table first.
    AfterFirst,
    /// Lua turns `a > b` into `b < a`.
    Swapped,
    /// For [`Action::Resume`] alone: its own function, and what the coroutine was resumed with.
    #[cfg(feature = "async")]
    Seat,
}

/// The Rust part of a Lua function, getter or setter.
pub(super) struct Bound {
    vm: Shared<Vm>,
    pub(super) action: Action,
    expects: Expects,
}

/// Lua owns one reference, until its finalizer takes that.
pub(super) type Binding = Rc<Contained<Bound>>;

impl Bound {
    pub(super) fn new(vm: Shared<Vm>, action: Action) -> Binding {
        let mut expects = [Expect::Anything; 8];
        match action.callee() {
            Some(callee) if callee.builtin().is_some() => {
                expects = std::array::from_fn(|index| Expect::of(callee, index));
            }
            Some(callee) if callee.function().is_some() => {}
            _ => expects[..2].fill(Expect::Object),
        }
        Rc::new(Contained::new(Self { vm, action, expects }))
    }
}

/// The arguments of a call, which it drops in place.
struct Args<'f> {
    words: *mut MaybeUninit<Word<'f>>,
    /// How many there are up to the last that owns something.
    owning: usize,
}

impl Drop for Args<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        for place in 0..self.owning {
            // SAFETY: it has been written, and is not used again.
            unsafe { (*self.words.add(place)).assume_init_drop() };
        }
    }
}

/// Reads the arguments, acts on them, and pushes the results.
#[inline(always)]
unsafe fn act<'f>(frame: &mut Frame<'f>, bound: &Bound, count: usize) -> Result<c_int> {
    let (mut few, mut many) = ([const { MaybeUninit::uninit() }; INLINE], None);
    let words = if count <= INLINE { few.as_mut_ptr() } else { allocate(&mut many, count) };
    let mut read = Args { words, owning: 0 };
    // SAFETY: there is a word for each argument, and all are written before they are read.
    let args: &[Word<'f>] = unsafe {
        for place in 0..count {
            if frame.read_arg(place, &bound.expects, &mut *words.add(place))? {
                read.owning = place + 1;
            }
        }
        slice::from_raw_parts(words.cast(), count)
    };
    dispatch(frame, &bound.action, args).or_else(|error| retry(frame, &bound.action, args, error))
}

#[inline(always)]
fn dispatch<'f>(frame: &mut Frame<'f>, action: &Action, args: &[Word<'f>]) -> Result<c_int> {
    let vm = frame.vm;
    let result = match action {
        Action::Call(callee) => callee.call_in(frame, &vm.context, args),
        #[cfg(feature = "async")]
        Action::Start(waiter) => return frame.start(waiter, args),
        other => perform(frame, other, args),
    };
    give(frame, args, result)
}

/// Pushes the results of a call, at the end of its C function.
#[inline(always)]
pub(super) fn give<'f>(
    frame: &mut Frame<'f>,
    args: &[Word<'f>],
    mut result: Result<Word<'f>>,
) -> Result<c_int> {
    if frame.strangers != 0 {
        remember_kept(frame, args, &mut result);
    }
    // SAFETY: a slot is free.
    unsafe {
        match result {
            Ok(Word::Int(value)) => stack::push_int(frame.state, value),
            Ok(Word::Float(value)) => stack::push_float(frame.state, value),
            Ok(Word::Bool(value)) => stack::push_bool(frame.state, value),
            Ok(Word::Nil) => stack::push_nil(frame.state),
            // The whole hold is about to be cleared.
            Ok(Word::Held(_, slot)) => slot.push(frame.state),
            Ok(ref result) => return push_results(frame, result),
            Err(error) => return Err(error),
        }
    }
    mem::forget(result);
    Ok(1)
}

/// Pushes an iterator's next item, or nil after the last.
#[inline(always)]
fn step<'f>(frame: &mut Frame<'f>, action: &Action) -> Result<c_int> {
    let (Action::Step(iterator, position), vm) = (action, frame.vm) else { return Ok(0) };
    let Some(iteration) = Iteration::of(iterator) else { return Ok(0) };
    let item = vm.context.with(
        #[inline(always)]
        |context| iteration.next::<Word<'f>>(frame, context),
    )??;
    let Some(item) = item else {
        return frame.push_all(Some(&Word::Nil), &[], Use::Last).map(|()| 1);
    };
    let items = if let Word::Several(items, _) = &item { items } else { slice::from_ref(&item) };
    // SAFETY: a slot is free, and neither can raise.
    let rest = unsafe {
        match (position, items) {
            (Some(position), _) => {
                position.set(position.get() + 1);
                vm.push(frame.state, &Word::make_int(frame, position.get())?, Use::Last);
                items
            }
            // As in a list, nil is null, since it would end the loop.
            (None, [first @ (Word::Nil | Word::Int(_) | Word::Float(_)), rest @ ..]) => {
                vm.push_item(frame.state, first, Use::Last);
                rest
            }
            (None, _) => return push_results(frame, &item),
        }
    };
    if !rest.is_empty() {
        frame.push_all(None, rest, Use::Last)?;
    }
    Ok(rest.len() as c_int + 1)
}

/// Makes a refused call again if it can work after all.
#[cold]
#[inline(never)]
fn retry<'f>(
    frame: &mut Frame<'f>,
    action: &Action,
    args: &[Word<'f>],
    error: Error,
) -> Result<c_int> {
    let Some(callee) = action.callee() else { return Err(error) };
    let is_stored = |index: usize| {
        // The userdata has one reference, and an argument that is not in a slot another.
        let own = 1 + usize::from(matches!(args[index], Word::Object { .. }));
        matches!(args[index].look(), Peek::Object(object) if object.reference_count() > own)
            || frame.has_stored(index, action.caller_level())
    };
    if !callee.unlock_stored_copy(&error, args, is_stored) {
        return retry_without_context(frame, callee, args, error);
    }
    dispatch(frame, action, args).or_else(|error| retry(frame, action, args, error))
}

/// A function of numbers has no use for the context, so it runs even while that is in use. Any
/// other would need at least its limits.
#[cold]
fn retry_without_context<'f>(
    frame: &mut Frame<'f>,
    callee: &Callee,
    args: &[Word<'f>],
    error: Error,
) -> Result<c_int> {
    let is_number = |ty| matches!(ty, Type::Int(_) | Type::Float | Type::Bool);
    let is_plain = |entry: &Entry| {
        let (params, result) = (entry.signature().params(), entry.signature().returns());
        !entry.has_state() && is_number(result) && params.iter().all(|it| is_number(it.ty()))
    };
    if frame.vm.context.with(|_| ()).is_ok() {
        return Err(error);
    }
    if callee.builtin().is_none() || callee.is_async() || !callee.entries().iter().all(is_plain) {
        let detail = "the context is in use by the Rust code that ran this";
        return Err(Error::new(ErrorKind::State, detail));
    }
    let result = callee.call(frame, &mut Context::new(), args)?;
    push_results(frame, &result)
}

#[cold]
#[inline(never)]
fn allocate<T>(place: &mut Option<Box<[MaybeUninit<T>]>>, count: usize) -> *mut MaybeUninit<T> {
    place.insert(Box::new_uninit_slice(count)).as_mut_ptr()
}

/// Remembers the objects among the arguments if the builtin has kept or returned one.
#[inline(always)]
fn remember_kept<'f>(frame: &mut Frame<'f>, args: &[Word<'f>], result: &mut Result<Word<'f>>) {
    for word in args {
        // The userdata has one reference, and the argument another.
        if matches!(word, Word::Object { object, .. } if object.reference_count() > 2) {
            return frame.remember_args().unwrap_or_else(|error| *result = Err(error));
        }
    }
}

#[inline(never)]
fn perform<'f>(frame: &mut Frame<'f>, action: &Action, args: &[Word<'f>]) -> Result<Word<'f>> {
    let vm = frame.vm;
    vm.context.with(|context| frame.perform(action, context, args))?
}

#[inline(never)]
pub(super) fn push_results<'f>(frame: &mut Frame<'f>, result: &Word<'f>) -> Result<c_int> {
    let results =
        if let Word::Several(results, _) = result { results } else { slice::from_ref(result) };
    frame.push_all(None, results, Use::Last).map(|()| results.len() as c_int)
}

/// Runs what is bound at `place` on the first `count` arguments, and returns its results or raises its error.
///
/// # Safety
///
/// It must be the last thing that a C function does, which has nothing to drop and has used at most
/// two of its free slots. The place must be alive when it starts, and that many arguments be there.
#[inline(never)]
pub(super) unsafe fn run(state: State, place: *const Option<Binding>, count: c_int) -> c_int {
    // SAFETY: as the caller promises.
    unsafe {
        guard(
            state,
            place,
            #[inline(always)]
            |frame, bound| act(frame, bound, count as u32 as usize),
        )
    }
}

/// Ends a C function, with the results that `body` pushes or else by raising its error or panic.
#[inline(always)]
unsafe fn guard(
    state: State,
    place: *const Option<Binding>,
    body: impl FnOnce(&mut Frame<'_>, &Bound) -> Result<c_int>,
) -> c_int {
    // SAFETY: as the caller promises. The binding is dropped before the error is raised.
    unsafe {
        let Some(bound) = (*place).clone() else {
            ffi::lua_pushstring(state, c"this function has been finalized".as_ptr());
            ffi::lua_error(state)
        };
        let mut error = None;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let count = Frame::enter(
                &bound.vm,
                state,
                #[inline(always)]
                |frame| body(frame, &bound),
            );
            bound.vm.thrown.sweep();
            count.map_err(|it| error = Some(it)).ok()
        }));
        if let Ok(Some(count)) = outcome {
            mem::forget(error);
            return count;
        }
        push_failure(state, bound, error, outcome.err());
        ffi::lua_error(state)
    }
}

#[cold]
#[inline(never)]
unsafe fn push_failure(
    state: State,
    bound: Binding,
    error: Option<Error>,
    panic: Option<Box<dyn Any + Send>>,
) {
    // SAFETY: no word is left, so the whole stack is free.
    unsafe {
        ffi::lua_settop(state, 0);
        // In case describing the failure panics in turn, there is something to raise.
        ffi::lua_pushnil(state);
    }
    // A dialect's wording, an error's source and a panic's payload are all users' code.
    contain(move || {
        let error = match (error, panic, bound.action.blamed()) {
            (Some(error), _, Some(callee)) => callee.raise(error),
            (Some(error), _, None) => error,
            (None, Some(payload), Some(callee)) => callee.panicked(&*payload),
            (None, Some(payload), None) => panicked(&*payload),
            (None, None, _) => return,
        };
        let level = bound.action.caller_level();
        // SAFETY: as above.
        unsafe { Frame::enter(&bound.vm, state, |frame| frame.push_error(&error, level)) };
        drop(error);
        bound.vm.thrown.sweep();
    });
}

/// Defines C functions, which must be given the upvalues that they read.
macro_rules! c_functions {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident($state:ident) $body:block)*) => {$(
        $(#[$doc])*
        $visibility unsafe extern "C-unwind" fn $name($state: State) -> c_int {
            // SAFETY: Lua calls it with its upvalues and 20 free slots, and it has nothing to drop.
            unsafe { $body }
        }
    )*};
}
pub(super) use c_functions;

/// Runs the binding whose place is the first upvalue.
#[inline(always)]
unsafe fn run_own(state: State, count: c_int) -> c_int {
    // SAFETY: the second upvalue keeps the place alive.
    unsafe { run(state, stack::first_upvalue(state).cast(), count) }
}

c_functions! {
    fn on_all(state) {
        run_own(state, stack::top(state))
    }

    fn on_none(state) {
        guard(state, stack::first_upvalue(state).cast(), #[inline(always)] |frame, bound| step(frame, &bound.action))
    }

    #[cfg(feature = "async")]
    fn on_seat(state) {
        guard(state, stack::first_upvalue(state).cast(), #[inline(always)] |frame, bound| {
            match &bound.action {
                Action::Resume(seat) if stack::top(state) > 0 => frame.resume(seat),
                _ => Ok(0),
            }
        })
    }

    fn on_first(state) {
        run_own(state, stack::top(state).min(1))
    }

    fn on_rest(state) {
        if stack::top(state) > 0 {
            ffi::lua_remove(state, 1);
        }
        run_own(state, stack::top(state))
    }

    fn on_swapped(state) {
        ffi::lua_settop(state, 2);
        ffi::lua_insert(state, 1);
        run_own(state, 2)
    }
}

impl Operands {
    /// It takes a binding's place and owner as its upvalues.
    pub(super) fn c_function(self) -> ffi::lua_CFunction {
        // A static gives each one address, by which its closures are recognized.
        static ALL: &[ffi::lua_CFunction] = &[
            on_all,
            on_none,
            on_first,
            on_rest,
            on_swapped,
            #[cfg(feature = "async")]
            on_seat,
        ];
        *std::hint::black_box(&ALL[self as usize])
    }
}
