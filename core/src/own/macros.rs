/// Lets builtins take and return the values of a hand-written host, which also sets
/// [`Host::OWN_VALUES`](crate::Host::OWN_VALUES). The derive does both.
///
/// ```
/// use primop::host::OwnValues;
/// use primop::{Host, Peek, Result, builtin};
///
/// #[derive(Clone, Copy)]
/// struct Word(u64);
///
/// primop::own_value!(Word);
///
/// impl Host for Word {
///     type Vm = ();
///     const OWN_VALUES: Option<OwnValues<Self>> = Some(OwnValues::NEW);
///     // ...
/// #   fn peek(&self) -> Peek<'_> { Peek::Nil }
/// #   fn make_nil(_: &mut ()) -> Result<Self> { Ok(Word(0)) }
/// #   fn make_bool(_: &mut (), _: bool) -> Result<Self> { Ok(Word(0)) }
/// #   fn make_int(_: &mut (), _: i64) -> Result<Self> { Ok(Word(0)) }
/// #   fn make_float(_: &mut (), _: f64) -> Result<Self> { Ok(Word(0)) }
/// #   fn make_str(_: &mut (), _: &str) -> Result<Self> { Ok(Word(0)) }
/// }
///
/// #[builtin]
/// fn is_same(a: Word, b: Word) -> bool {
///     a.0 == b.0
/// }
/// ```
///
/// For values that are trait objects, `own_value!(dyn Trait)` lets builtins take a `&dyn Trait` and
/// return a `Box<dyn Trait>`. The host offers the first in
/// [`lend_parts`](crate::Host::lend_parts) and takes the second in
/// [`from_native`](crate::Host::from_native), and may itself have a lifetime.
#[macro_export]
macro_rules! own_value {
    (dyn $trait:path) => {
        impl<'__a> $crate::FromValue<'__a> for &'__a (dyn $trait + 'static) {
            const TYPE: $crate::Type = $crate::Type::Any;
            $crate::__reads_own!(
                '__a,
                |view| $crate::__private::own::borrow_object(view),
                |argument| $crate::__private::own::object(argument)
            );
        }

        impl $crate::IntoValue for $crate::__private::Box<dyn $trait> {
            const TYPE: $crate::Type = $crate::Type::Any;
            $crate::__gives_own!(|self| self);
        }
    };
    ($ty:ty) => {
        const _: () = ::core::assert!(
            <$ty as $crate::Host>::OWN_VALUES.is_some(),
            "add `const OWN_VALUES: Option<OwnValues<Self>> = Some(OwnValues::NEW);` to the host"
        );
        $crate::__own_value!($ty);
    };
}

/// Lets builtins take and return one of a hand-written host's own types, as `&T` or `T`. It is what
/// the derive does for `#[primop(own)]`.
///
/// The host lends the value in [`as_own`](crate::Host::as_own), or copies it in
/// [`to_native`](crate::Host::to_native) if only its VM can read it. It takes a result in
/// [`from_native`](crate::Host::from_native).
///
/// ```
/// # struct Val;
/// #[derive(Clone)]
/// struct Date(i32);
/// struct Pattern(String);
///
/// primop::own_type!(Date);
/// primop::own_type!(Pattern, name = "regex");
/// // Another crate's type, for builtins with the option `foreign`.
/// primop::own_type!(std::fs::File, foreign = Val);
///
/// #[primop::builtin]
/// fn tomorrow(date: &Date) -> Date {
///     Date(date.0 + 1)
/// }
/// ```
#[macro_export]
macro_rules! own_type {
    (@type $ty:ty $(, $name:expr)?) => {
        $crate::Type::Native(&$crate::meta::NativeType::of::<$ty>()$(.named($name))?)
    };
    ($ty:ty $(, name = $name:expr)?, foreign = $host:ty) => {
        impl $crate::__private::ForeignOwn<$host> for $ty {
            const TYPE: $crate::Type = $crate::own_type!(@type $ty $(, $name)?);
        }
    };
    ($ty:ty $(, name = $name:expr)?) => {
        impl $crate::IntoValue for $ty {
            const TYPE: $crate::Type = $crate::own_type!(@type $ty $(, $name)?);
            $crate::__gives_own!(|self| self);

            #[inline]
            fn __part_of<__R>(
                &self,
                scope: $crate::Scope<'_>,
                then: impl ::core::ops::FnOnce($crate::__private::Part<'_>) -> $crate::Result<__R>,
            ) -> $crate::Result<__R>
            where
                for<'__b> Self: ::core::clone::Clone,
            {
                $crate::__private::own::give_borrowed(self, scope, then)
            }
        }

        impl<'__a> $crate::FromValue<'__a> for &'__a $ty {
            const TYPE: $crate::Type = <$ty as $crate::IntoValue>::TYPE;
            $crate::__reads_own!(
                '__a,
                |view| $crate::__private::own::borrow_native(view, <$ty as $crate::IntoValue>::TYPE),
                |argument| $crate::__private::own::native(argument)
            );
        }

        // With the binder, a type that is not `Clone` only lacks this conversion.
        impl<'__a> $crate::FromValue<'__a> for $ty
        where
            for<'__b> $ty: ::core::clone::Clone,
        {
            const TYPE: $crate::Type = <$ty as $crate::IntoValue>::TYPE;
            $crate::__reads_own!(
                '__a,
                |view| $crate::__private::own::copy_native(view, <$ty as $crate::IntoValue>::TYPE),
                |argument| $crate::__private::own::native(argument).cloned()
            );
        }
    };
}
