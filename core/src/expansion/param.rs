use super::{Call, Guard, Outcome, ParamDefinition, Presence, Reads};
use crate::frame::Argument;
use crate::view::Origin;
use crate::{Error, ErrorKind, FromValue, IntoValue, Rest, Result, Scope, Value, ValueView};
use core::cell::Cell;
use core::marker::PhantomData;
use core::ops::Deref;

/// The outcome of a call whose argument cannot be read. The cell keeps a `Result` from packing its
/// tag into it, so that a wrapper can jump to `refuse` and needs no code to come back.
pub struct Stop(Cell<Outcome>);

impl Stop {
    #[inline(always)]
    pub fn outcome(self) -> Outcome {
        self.0.into_inner()
    }
}

impl From<Error> for Stop {
    #[inline(always)]
    fn from(error: Error) -> Self {
        Self(Cell::new(Outcome::Failed(error)))
    }
}

/// The type of a parameter that scripts see.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed from a script",
    label = "not a type that scripts can give",
    note = "derive `Object`, `Record`, `Choice` or `Union` for it, implement \
            `primop::FromValue`, or mark the parameter `#[state]`",
    note = "write `ListView` for `&mut Vec<T>` and `Callback<'_, (A, B), R>` for a function; an \
            object by value needs `Clone`, and another crate's type the option `foreign`"
)]
pub trait Param<'a>: Sized {
    const DEFINITION: ParamDefinition;

    /// Reads the parameter at `index` of the signature. `named` is its place among the keyword-only
    /// ones, if it is one.
    fn read(call: Call<'a>, index: u32, named: Option<u32>) -> Result<Self, Stop>;

    /// Likewise, for a reference, with a place for the loan of an object.
    #[inline]
    fn read_guarded<'c: 'a>(
        call: Call<'c>,
        index: u32,
        named: Option<u32>,
        _: &'a mut Guard<'c>,
    ) -> Result<Self, Stop> {
        Self::read(call, index, named)
    }

    /// Likewise, for a parameter that may be left out.
    fn read_optional(_: Call<'a>, _: u32, _: Option<u32>) -> Result<Option<Self>, Stop> {
        Ok(None)
    }
}

const fn definition<'a, T: FromValue<'a>>(presence: Presence) -> ParamDefinition {
    ParamDefinition {
        ty: T::TYPE,
        default_value: None,
        refuses: T::REFUSES,
        reads: T::__READS,
        presence,
        is_named: false,
        is_mut: T::__IS_MUT,
        uses_up: T::__USES_UP,
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a>> Param<'a> for T {
    const DEFINITION: ParamDefinition = definition::<T>(Presence::Required);

    #[inline]
    fn read(call: Call<'a>, index: u32, named: Option<u32>) -> Result<Self, Stop> {
        match find(call, index, named).and_then(|it| convert(call, it, index, named)) {
            Some(read) => Ok(read?),
            None => Err(refuse::<T>(call, index, named)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_guarded<'c: 'a>(
        call: Call<'c>,
        index: u32,
        named: Option<u32>,
        guard: &'a mut Guard<'c>,
    ) -> Result<Self, Stop> {
        if const { !matches!(T::__READS, Reads::Borrow) } {
            return Self::read(call, index, named);
        }
        let scope = Scope::new(call.frame());
        let read = find(call, index, named).and_then(|it| T::__guarded(it.slot(), scope, guard));
        read.ok_or_else(|| refuse::<T>(call, index, named))
    }

    #[inline]
    fn read_optional(call: Call<'a>, index: u32, named: Option<u32>) -> Result<Option<Self>, Stop> {
        let is_given =
            find(call, index, named).is_some_and(|argument| !argument.slot().is_absent());
        is_given.then(|| Self::read(call, index, named)).transpose()
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a>> Param<'a> for Rest<T> {
    const DEFINITION: ParamDefinition = definition::<T>(Presence::Rest);

    #[inline]
    fn read(call: Call<'a>, first: u32, _: Option<u32>) -> Result<Self, Stop> {
        let ((count, argument), mut rest) = (call.rest(first as usize), Self::default());
        rest.fill(count, |nth| {
            let index = first + nth as u32;
            let read = convert(call, argument(nth), index, None);
            read.map_or_else(|| Err(refuse::<T>(call, index, None)), |read| Ok(read?))
        })?;
        Ok(rest)
    }
}

#[inline(always)]
fn find(call: Call<'_>, index: u32, named: Option<u32>) -> Option<Argument<'_>> {
    call.argument(named.is_some(), named.unwrap_or(index) as usize)
}

#[inline(always)]
fn origin(index: u32, named: Option<u32>) -> Origin {
    if named.is_some() { Origin::Named(index) } else { Origin::Position(index) }
}

/// `None` means that the value is refused, which leaves the wording to `refuse`.
#[inline(always)]
fn convert<'a, T: FromValue<'a>>(
    call: Call<'a>,
    argument: Argument<'a>,
    index: u32,
    named: Option<u32>,
) -> Option<Result<T>> {
    if const { T::__READS.needs_view() } {
        Some(by_view(argument, origin(index, named)))
    } else if const { matches!(T::__READS, Reads::Place) } {
        T::__place(ValueView::new(argument.lent(), origin(index, named))).map(Ok)
    } else {
        T::__argument(argument.slot(), Scope::new(call.frame())).map(Ok)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn by_view<'a, T: FromValue<'a>>(argument: Argument<'a>, origin: Origin) -> Result<T> {
    ValueView::new(argument.node()?, origin).into_typed()
}

/// Reads the argument again, the long way, to learn what is wrong with it.
#[cold]
#[inline(never)]
fn refuse<'a, T: FromValue<'a>>(call: Call<'a>, index: u32, named: Option<u32>) -> Stop {
    let argument = find(call, index, named);
    let error = argument.and_then(|it| by_view::<T>(it, origin(index, named)).err());
    error.unwrap_or_else(|| changed(call, origin(index, named))).into()
}

/// Another thread has let go of an object since it was found in use.
#[cold]
fn changed(call: Call<'_>, origin: Origin) -> Error {
    origin.blame(Scope::new(call.frame()), Error::new(ErrorKind::State, "was in use"))
}

/// Shows a default as a value if its type allows. Method look-up tries this type's `show` first,
/// and then that of what it derefs to.
pub struct DefaultOf<T>(PhantomData<T>);
pub struct NoValue;

impl<T> DefaultOf<T> {
    pub const fn new(_: &T) -> Self {
        Self(PhantomData)
    }
}

impl<T: IntoValue> DefaultOf<T> {
    pub fn show(&self, default: T) -> Option<Value> {
        Value::try_new(default).ok()
    }
}

impl<T> Deref for DefaultOf<T> {
    type Target = NoValue;

    fn deref(&self) -> &NoValue {
        &NoValue
    }
}

impl NoValue {
    pub fn show<T>(&self, _: T) -> Option<Value> {
        None
    }
}
