//! The C functions through which scripts reach Rust.

use super::frame::Frame;
use super::owned::{Contained, contain};
use super::push::Use;
use super::read::Expect;
use super::version::State;
use super::vm::Vm;
use super::word::Word;
use mlua::ffi;
use primop::embed::Callee;
use primop::{Context, Error, ErrorKind, Object, Result, Shared};
use std::any::Any;
use std::cell::Cell;
use std::ffi::c_int;
use std::mem::{self, MaybeUninit};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::{ptr, slice};

/// How many arguments fit without an allocation.
const INLINE: usize = 8;

/// What a Lua function does.
pub(crate) enum Action {
    Call(Callee),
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
            _ => None,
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

/// Which of Lua's arguments an action gets.
#[derive(Clone, Copy)]
pub(crate) enum Operands {
    All,
    /// A `for` loop passes two that an iterator has no use for.
    None,
    /// Lua gives a unary operator its operand twice.
    First,
    /// Lua gives `__call` the called table first.
    AfterFirst,
    /// Lua turns `a > b` into `b < a`.
    Swapped,
}

/// The indices of some arguments.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) first: c_int,
    pub(super) step: c_int,
    pub(super) count: c_int,
}

impl Span {
    #[inline(always)]
    pub(super) const fn first(count: c_int) -> Self {
        Self { first: 1, step: 1, count }
    }
}

/// The Rust part of a Lua function, getter or setter.
pub(super) struct Bound {
    vm: Shared<Vm>,
    pub(super) action: Action,
    expects: [Expect; INLINE],
}

/// Lua owns one reference, until its finalizer takes that.
pub(super) type Binding = Rc<Contained<Bound>>;

impl Bound {
    pub(super) fn new(vm: Shared<Vm>, action: Action) -> Binding {
        let mut expects = [Expect::Anything; INLINE];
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
struct Args<'a, 'f> {
    words: &'a mut [MaybeUninit<Word<'f>>],
    len: usize,
    are_scalars: bool,
}

impl<'f> Args<'_, 'f> {
    #[inline(always)]
    fn as_slice(&self) -> &[Word<'f>] {
        // SAFETY: that many have been written.
        unsafe { slice::from_raw_parts(self.words.as_ptr().cast(), self.len) }
    }
}

impl Drop for Args<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.are_scalars {
            return;
        }
        for word in &mut self.words[..self.len] {
            // SAFETY: it has been written, and is not used again.
            unsafe {
                match word.assume_init_mut() {
                    Word::Int(_) | Word::Float(_) | Word::Str(_, None) => {}
                    Word::Object { object, slot: None, .. } => ptr::drop_in_place(object),
                    other => ptr::drop_in_place(other),
                }
            }
        }
    }
}

/// Reads the arguments, acts on them, and pushes the results.
#[inline(always)]
unsafe fn act<'f>(frame: &mut Frame<'f>, bound: &Bound, span: Span) -> Result<c_int> {
    let count = span.count as usize;
    let (mut few, mut many) = ([const { MaybeUninit::uninit() }; INLINE], None);
    let words = match few.get_mut(..count) {
        Some(few) => few,
        None => &mut **many.insert(Box::new_uninit_slice(count)),
    };
    let mut args = Args { words, len: 0, are_scalars: true };
    let mut index = span.first;
    while args.len < args.words.len() {
        let expect = bound.expects.get(args.len).copied().unwrap_or(Expect::Anything);
        // SAFETY: the span is of arguments. At most `INLINE` of the 20 free slots get used up.
        let word = args.words[args.len].write(unsafe { frame.read_arg(index, expect) }?);
        args.are_scalars &= word.is_scalar();
        (args.len, index) = (args.len + 1, index + span.step);
    }
    let vm = frame.vm;
    let result = match &bound.action {
        Action::Call(callee) => callee.call_in(frame, &vm.context, args.as_slice()),
        other => perform(frame, other, args.as_slice()),
    };
    // Beyond the userdata's reference and the argument's own, the builtin has kept or returned it.
    let is_kept = |word: &Word<'_>| matches!(word, Word::Object { object, .. } if object.reference_count() > 2);
    if frame.strangers != 0 && args.as_slice().iter().any(is_kept) {
        frame.remember_args()?;
    }
    let result = result?;
    // SAFETY: a slot is free.
    unsafe {
        match result {
            Word::Int(value) => ffi::lua_pushinteger(frame.state, value as ffi::lua_Integer),
            Word::Float(value) => ffi::lua_pushnumber(frame.state, value),
            Word::Bool(value) => ffi::lua_pushboolean(frame.state, value.into()),
            Word::Nil => ffi::lua_pushnil(frame.state),
            _ => return push_results(frame, result),
        }
    }
    mem::forget(result);
    Ok(1)
}

#[inline(never)]
fn perform<'f>(frame: &mut Frame<'f>, action: &Action, args: &[Word<'f>]) -> Result<Word<'f>> {
    let vm = frame.vm;
    vm.context.with(|context| frame.perform(action, context, args))?
}

#[inline(never)]
pub(super) fn push_results<'f>(frame: &mut Frame<'f>, result: Word<'f>) -> Result<c_int> {
    if let Word::Several(results) = result {
        let count = results.len();
        frame.push_all(results.iter(), count, Use::Last)?;
        frame.recycle(results);
        return Ok(count as c_int);
    }
    frame.push_all([&result].into_iter(), 1, Use::Last).map(|()| 1)
}

/// Runs what is bound at `place` on some arguments, and returns its results or raises its error.
///
/// # Safety
///
/// It must be the last thing that a C function does, which has nothing to drop and has used at most
/// two of its free slots. The place must be alive when it starts, and the span be of arguments.
#[inline(never)]
pub(super) unsafe fn run(state: State, place: *const Option<Binding>, span: Span) -> c_int {
    // SAFETY: as the caller promises. The binding is dropped before the error is raised.
    unsafe {
        let Some(bound) = (*place).clone() else {
            ffi::lua_pushstring(state, c"this function has been finalized".as_ptr());
            ffi::lua_error(state)
        };
        let mut error = None;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let count = Frame::enter(&bound.vm, state, |frame| act(frame, &bound, span));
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
        let error = match (error, panic, bound.action.callee()) {
            (Some(error), _, Some(callee)) => callee.raise(error),
            (Some(error), _, None) => error,
            (None, Some(payload), Some(callee)) => callee.panicked(&*payload),
            (None, ..) => Error::new(ErrorKind::State, "a Rust function panicked"),
        };
        // SAFETY: as above.
        unsafe { Frame::enter(&bound.vm, state, |frame| frame.push_error(&error)) };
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
unsafe fn run_own(state: State, span: Span) -> c_int {
    // SAFETY: the second upvalue keeps the place alive.
    unsafe { run(state, ffi::lua_touserdata(state, ffi::lua_upvalueindex(1)).cast(), span) }
}

c_functions! {
    fn on_all(state) {
        run_own(state, Span::first(ffi::lua_gettop(state)))
    }

    fn on_none(state) {
        run_own(state, Span::first(0))
    }

    fn on_first(state) {
        run_own(state, Span::first(ffi::lua_gettop(state).min(1)))
    }

    fn on_rest(state) {
        run_own(state, Span { first: 2, step: 1, count: (ffi::lua_gettop(state) - 1).max(0) })
    }

    fn on_swapped(state) {
        ffi::lua_settop(state, 2);
        run_own(state, Span { first: 2, step: -1, count: 2 })
    }
}

impl Operands {
    /// It takes a binding's place and owner as its upvalues.
    pub(super) fn c_function(self) -> ffi::lua_CFunction {
        // A static gives each one address, by which its closures are recognized.
        static ALL: [ffi::lua_CFunction; 5] = [on_all, on_none, on_first, on_rest, on_swapped];
        *std::hint::black_box(&ALL[self as usize])
    }
}
