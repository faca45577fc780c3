use super::definition::Ahead;
use super::{Call, Guard, Outcome, ParamDefinition, Presence, Reads};
use crate::convert::may_copy;
use crate::view::Origin;
use crate::{Error, ErrorKind, FromValue, IntoValue, Rest, Result, Scope, Type, Value, ValueView};
use core::cell::Cell;
use core::marker::PhantomData;
use core::ops::Deref;

/// The outcome of a call whose argument cannot be read. The cell keeps a `Result` from packing its
/// tag into it, so that a wrapper can jump to `refuse` and needs no code to come back.
pub struct Stop(Cell<Outcome>);

impl Stop {
    #[inline]
    pub fn outcome(self) -> Outcome {
        self.0.into_inner()
    }
}

impl From<Error> for Stop {
    #[inline]
    fn from(error: Error) -> Self {
        Self(Cell::new(Outcome::Refused(error)))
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

    /// Reads a reference. The guard ends the borrow of an object.
    #[inline]
    fn read_guarded<'c: 'a>(
        call: Call<'c>,
        index: u32,
        named: Option<u32>,
        _: &'a mut Guard<'c>,
    ) -> Result<Self, Stop> {
        Self::read(call, index, named)
    }

    /// Reads a parameter that may be left out.
    fn read_optional(_: Call<'a>, _: u32, _: Option<u32>) -> Result<Option<Self>, Stop> {
        Ok(None)
    }
}

const fn definition<'a, T: FromValue<'a>>(presence: Presence) -> ParamDefinition {
    ParamDefinition {
        ty: T::TYPE,
        default_value: None,
        ahead: const {
            match (T::REFUSES, T::__PREPARE) {
                (None, None) => None,
                _ => Some(&Ahead { refuses: T::REFUSES, prepare: T::__PREPARE }),
            }
        },
        reads: T::__READS,
        presence,
        is_named: false,
        is_mut: matches!(T::__READS, Reads::BorrowMut | Reads::UseUp),
        uses_up: matches!(T::__READS, Reads::UseUp),
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a>> Param<'a> for T {
    const DEFINITION: ParamDefinition = definition::<T>(Presence::Required);

    #[inline]
    fn read(call: Call<'a>, index: u32, named: Option<u32>) -> Result<Self, Stop> {
        read(call, index, named, None)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_guarded<'c: 'a>(
        call: Call<'c>,
        index: u32,
        named: Option<u32>,
        guard: &'a mut Guard<'c>,
    ) -> Result<Self, Stop> {
        read(call, index, named, Some(guard))
    }

    #[inline]
    fn read_optional(call: Call<'a>, index: u32, named: Option<u32>) -> Result<Option<Self>, Stop> {
        let argument = call.slots(named.is_some()).get(named.unwrap_or(index) as usize);
        let is_given = argument.is_some_and(|argument| !argument.is_absent());
        is_given.then(|| Self::read(call, index, named)).transpose()
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a>> Param<'a> for Rest<T> {
    const DEFINITION: ParamDefinition = definition::<T>(Presence::Rest);

    /// For the limits, the arguments are one value.
    #[inline]
    fn read(call: Call<'a>, first: u32, _: Option<u32>) -> Result<Self, Stop> {
        let count = call.slots(false).len().saturating_sub(first as usize);
        call.frame().limits().check_items(count).map_err(|error| error.at(first as usize + 1))?;
        let mut rest = Self::default();
        let mut fill = || rest.fill(count, |nth| read(call, first + nth as u32, None, None));
        if const { may_copy::<T>() } { call.frame().together(fill) } else { fill() }?;
        Ok(rest)
    }
}

/// Reads an argument from its slot if the type can be, and otherwise through a view.
#[cfg_attr(not(debug_assertions), inline(always))]
fn read<'a, 'c: 'a, T: FromValue<'a>>(
    call: Call<'c>,
    index: u32,
    named: Option<u32>,
    guard: Option<&'a mut Guard<'c>>,
) -> Result<T, Stop> {
    if const { T::__READS.needs_view() } {
        return Ok(by_view(call, index, named)?);
    }
    let argument = call.slots(named.is_some()).get(named.unwrap_or(index) as usize);
    match argument.and_then(|argument| T::__argument(argument, guard)) {
        Some(value) => Ok(value),
        None if const { is_object(&T::TYPE) || matches!(T::__READS, Reads::Own) } => {
            Ok(wait_for(call, index, named)?)
        }
        None => Err(refuse::<T>(call, index, named)),
    }
}

const fn is_object(ty: &Type) -> bool {
    match ty {
        Type::Optional(inner) => is_object(inner),
        _ => matches!(ty, Type::Object(_)),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn by_view<'a, T: FromValue<'a>>(call: Call<'a>, index: u32, named: Option<u32>) -> Result<T> {
    let node = call.slots(named.is_some()).node(named.unwrap_or(index) as usize)?;
    ValueView::new(node, origin(index, named)).into_typed()
}

#[inline]
fn origin(index: u32, named: Option<u32>) -> Origin {
    if named.is_some() { Origin::Named(index) } else { Origin::Position(index) }
}

/// Reads what its slot could not give, though a view may: an object that another thread is using,
/// or an own value that the host has yet to make.
#[cold]
#[inline(never)]
fn wait_for<'a, T: FromValue<'a>>(call: Call<'a>, index: u32, named: Option<u32>) -> Result<T> {
    by_view(call, index, named)
}

/// Words the error for an argument that its type has refused, which keeps that code out of wrappers.
#[cold]
#[inline(never)]
fn refuse<'a, T: FromValue<'a>>(call: Call<'a>, index: u32, named: Option<u32>) -> Stop {
    let unreadable = || {
        let error = Error::new(ErrorKind::Type, "cannot be read");
        origin(index, named).blame(Scope::new(call.frame()), error)
    };
    by_view::<T>(call, index, named).err().unwrap_or_else(unreadable).into()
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
