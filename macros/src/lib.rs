//! The macros of [primop](https://docs.rs/primop). Depend on `primop`, which re-exports them.

mod attrs;
mod builtin;
mod case;
mod derive;
mod errors;
mod group;
mod host;
mod library;
mod tokens;

use proc_macro::TokenStream;

/// Makes a function or constant a builtin. It stays an ordinary Rust item.
///
/// ````
/// use primop::builtin;
///
/// #[derive(Default)]
/// struct Dice(u64);
///
/// /// Rolls some dice and adds them up.
/// ///
/// /// ```primop
/// /// roll(3, 1) => 3
/// /// roll("three") => error type
/// /// ```
/// #[builtin(dialect = "game", effects(random))]
/// fn roll(
///     #[state] dice: &mut Dice,
///     /// How many dice.
///     count: u8,
///     #[default(6)] sides: u32,
/// ) -> Result<u64, &'static str> {
///     let mut throw = || {
///         dice.0 = dice.0.wrapping_mul(6364136223846793005).wrapping_add(1);
///         (dice.0 >> 32).checked_rem(sides.into()).ok_or("a die needs a side")
///     };
///     (0..count).map(|_| Ok(throw()? + 1)).sum()
/// }
/// ````
///
/// # Parameters
///
/// | you write | scripts see |
/// | --- | --- |
/// | any `FromValue` type | a required argument |
/// | `Option<T>` | an argument that may be nil, but must be given |
/// | `#[default(expr)]`, `#[default]` | an argument that may be left out |
/// | `Rest<T>` | all remaining arguments |
/// | `Lazy<'_, T>` | an argument that is evaluated only on demand |
/// | `Prepared<'_, T>` | a `T`, which a compiler converts once if it is a constant |
/// | `#[named]` | an argument given by keyword only |
/// | `#[state] x: &T`, `&mut T`, or an `Option` of either | nothing: it comes from the `Context` |
/// | `#[primop(name = "...")]` | another name for the parameter |
/// | `self`, on an object type without `Clone` | a method that uses its object up |
/// | a doc comment | the parameter's docs |
///
/// Return any `IntoValue` type, or a `Result` of one. The error type needs `Display`; if it
/// converts into `primop::Error` it keeps its kind and code.
///
/// # Options
///
/// | option | meaning |
/// | --- | --- |
/// | `name = "..."` | the name in scripts; by default the Rust name. Reuse a name to overload it. |
/// | `alias = "..."` or a list | further names |
/// | `dialect = "..."` or a list | by default `"default"` |
/// | `category = "..."` | the heading in listings and docs |
/// | `pure` | a compiler may fold calls on constants |
/// | `effects(io, output, random, time, host)` | any of these, for sandboxes |
/// | `deprecated` or `deprecated = "note"` | by default, as Rust's `#[deprecated]` says |
/// | `since = "..."` | the version that introduced it |
/// | `method`, `getter`, `setter`, `operator = "+"` | a member of its first parameter's type |
/// | `operator = "[]"`, `"[]="`, `"#"`, `"()"` | indexing, assigning by index, length and calling |
/// | `iter` | the method, returning an `Iter`, that a loop over its receiver calls |
/// | `static`, or `static, getter` | a member with no receiver |
/// | `constructor` | a static that also runs when a script calls the type, with or without `new` |
/// | `owner = "..."` | the name of the type that a member belongs to |
/// | `rename_all = "camelCase"` | respells the function's and the parameters' names, by any of serde's conventions |
/// | `returns = function` | computes the result's type for `resolve` and `prepare`: a `fn(&[Type]) -> Result<Type>` of the positional arguments' types |
/// | `meta(Cost(3), ...)` | constants of your own types, for `Entry::meta` |
/// | `foreign` | takes and returns other crates' types as the [`Object`]s that wrap them |
/// | `unlinked` | left out of `Registry::collect` and of its group; add it by its own path |
/// | `crate = path` | the absolute path of a renamed or re-exported `primop` |
#[proc_macro_attribute]
pub fn builtin(options: TokenStream, item: TokenStream) -> TokenStream {
    builtin::standalone(options.into(), item.into()).into()
}

/// Groups the [`#[builtin]`](macro@builtin) items of an inline module or an `impl` block, which
/// may be a trait's.
///
/// Its options, which are those of `#[builtin]` less the names, apply to each marked item that
/// does not set its own. Unmarked items stay hidden from scripts. In an `impl`, a function with
/// `self` is a method and one without is static; `#[state] &mut self` makes a plain function that
/// takes its type from the context. A setter loses the `set_` of its Rust name.
///
/// ```
/// use primop::{Object, builtins};
///
/// #[derive(Clone, Object)]
/// struct Meters(f64);
///
/// #[builtins(dialect = "units")]
/// impl Meters {
///     #[builtin]
///     fn new(value: f64) -> Self { Self(value) }
///     #[builtin(getter)]
///     fn value(&self) -> f64 { self.0 }
///     #[builtin(setter)]
///     fn set_value(&mut self, value: f64) { self.0 = value }
///     #[builtin(operator = "+")]
///     fn plus(&self, other: &Self) -> Self { Self(self.0 + other.0) }
/// }
/// ```
///
/// Marks and parameter attributes may sit in a `#[cfg_attr]`, for a crate whose builtins are an
/// optional feature. The group cannot see inside macro calls, so items that a macro makes need
/// options of their own.
#[proc_macro_attribute]
pub fn builtins(options: TokenStream, item: TokenStream) -> TokenStream {
    group::expand(options.into(), item.into()).into()
}

/// Lets a type travel through scripts as an object. Builtins take it as `&T` or `&mut T`, or as
/// `T` if it is `Clone`.
///
/// ```
/// use primop::{Object, Value};
///
/// #[derive(Clone, Object)]
/// #[primop(name = "Point", contents)]
/// struct Position(f32, f32);
///
/// assert_eq!(Value::from(Position(1.0, 2.0)).to_string(), "Point(1.0, 2.0)");
/// ```
///
/// | `#[primop(...)]` | meaning |
/// | --- | --- |
/// | `name = "..."` | the name in scripts |
/// | `contents` | shows the fields as plain values: named ones as a map, several as a list, one as itself |
/// | `contents = Type` | shows a `Type`, made with `Clone` and `Into`, and read back with `TryFrom` |
/// | `get`, `set` | makes every field a property |
/// | `dialect = "..."` or a list | where the properties go, besides each dialect whose builtins use the type |
/// | `rename_all = "camelCase"` | respells the fields' names |
/// | `display` | has scripts print the type's `Display` text |
/// | `foreign` | on a newtype: stands for the type inside it, in builtins with the option `foreign` |
/// | `crate = path` | as for `#[builtin]` |
///
/// On a field, `#[primop(...)]` takes `get`, `set`, `name`, and `skip` to undo the type's `get` and
/// `set`.
///
/// Contents carry an object through JSON, doc examples and literals, and make equal objects equal.
#[proc_macro_derive(Object, attributes(primop))]
pub fn derive_object(item: TokenStream) -> TokenStream {
    derive::expand(derive::Derive::Object, item.into()).into()
}

/// Passes a struct as a map with a key for each field. An unknown key is an error.
///
/// ```
/// use primop::{Map, Record, Value};
///
/// #[derive(Record)]
/// struct Style {
///     #[primop(name = "font-size")]
///     size: u8,
///     #[primop(default = true)]
///     wrap: bool,
/// }
///
/// let style: Style = Value::from(Map::from_iter([("font-size", 12)])).to()?;
/// assert_eq!((style.size, style.wrap), (12, true));
/// # Ok::<(), primop::Error>(())
/// ```
///
/// On a field, `#[primop(...)]` takes `name`, `default` and `default = expr`. On the struct it
/// takes `name`, `rename_all`, `crate`, and `argument_only` or `result_only` for a type that can
/// cross one way only.
#[proc_macro_derive(Record, attributes(primop))]
pub fn derive_record(item: TokenStream) -> TokenStream {
    derive::expand(derive::Derive::Record, item.into()).into()
}

/// Passes an enum of unit variants as one of some strings: the variants' names in snake case.
///
/// ```
/// use primop::{Choice, Type};
///
/// #[derive(Choice)]
/// enum Align {
///     TopLeft,
///     #[primop(name = "middle")]
///     Centre,
/// }
///
/// assert_eq!(Type::of::<Align>().to_string(), r#""top_left" | "middle""#);
/// ```
///
/// On the enum, `#[primop(...)]` takes the same options as for [`Record`].
#[proc_macro_derive(Choice, attributes(primop))]
pub fn derive_choice(item: TokenStream) -> TokenStream {
    derive::expand(derive::Derive::Choice, item.into()).into()
}

/// Passes an enum as any one of its variants' types. The best fit is tried first, and among equals
/// the one written first.
///
/// ```
/// use primop::{Type, Union};
///
/// #[derive(Union)]
/// enum Key<'a> {
///     Index(u32),
///     Name(&'a str),
/// }
///
/// assert_eq!(Type::of::<Key>().to_string(), "int | str");
/// ```
///
/// With `#[primop(tag = "...")]`, each variant is a map in which that key gives its name. A struct
/// variant's fields are further keys, and a tuple variant's data is under `value`.
///
/// ```
/// use primop::{Union, Value};
///
/// #[derive(Union)]
/// #[primop(tag = "kind")]
/// enum Shape {
///     Empty,
///     Square(f64),
///     Ring { inner: f64, outer: f64 },
/// }
///
/// let square = Value::try_new(Shape::Square(2.0))?;
/// assert_eq!(square.to_string(), r#"{"kind": "square", "value": 2.0}"#);
/// # Ok::<(), primop::Error>(())
/// ```
///
/// The enum also takes the options of a [`Record`]. With a tag, a variant takes `name` and
/// `rename_all`, and its fields take the options of a record's.
#[proc_macro_derive(Union, attributes(primop))]
pub fn derive_union(item: TokenStream) -> TokenStream {
    derive::expand(derive::Derive::Union, item.into()).into()
}

/// Makes a VM's enum of values a host, so that builtins run on it and can take and return it.
///
/// ```
/// use primop::{Context, Host, Registry, Result, builtin};
/// use std::rc::Rc;
///
/// #[derive(Clone, Host)]
/// #[primop(vm = Machine)]
/// enum Val {
///     #[primop(nil)]
///     Nil,
///     Int(i64),
///     Str(Rc<str>),
///     List(Rc<Vec<Val>>),
///     #[primop(function = apply)]
///     Constant(Rc<Val>),
///     #[primop(own)]
///     Date(Date),
/// }
///
/// #[derive(Clone)]
/// struct Date(i64);
/// struct Machine;
///
/// fn apply(_: &mut Machine, _: &mut Context, constant: &Val, _args: &[Val]) -> Result<Val> {
///     Ok(constant.clone())
/// }
///
/// #[builtin]
/// fn tomorrow(date: &Date) -> Date {
///     Date(date.0 + 1)
/// }
///
/// let registry = Registry::collect()?;
/// let tomorrow = registry.lookup("default", "tomorrow")?;
/// let next = tomorrow.call_with(&mut Machine, &mut Context::new(), &[Val::Date(Date(1))])?;
/// assert!(matches!(next, Val::Date(Date(2))));
/// # Ok::<(), primop::Error>(())
/// ```
///
/// The type of a variant's one field says what it is, through the trait `primop::host::Payload`. A
/// result becomes the first variant that holds it, with `i64`, `f64` and strings before narrower
/// types. An enum with floats and no integers is a host of floats only. Other variants are marked:
///
/// | on a variant | it is |
/// | --- | --- |
/// | `nil` | nil |
/// | `function = apply` | a function, run by `apply(&mut Vm, &mut Context, &Field, &[Value]) -> Result<Value>`. Without a single field, `apply` gets the whole enum. |
/// | `own` | one of the VM's own types, which builtins name as `&T` or `T`. It may be in a `Box`, `Rc` or `Arc`. |
/// | `own, foreign` | the same for another crate's type, in builtins with the option `foreign` |
/// | `opaque` | something that builtins can only pass along |
/// | `name = "..."` | what errors and docs call an `own` or `opaque` variant |
///
/// | on the enum | it means |
/// | --- | --- |
/// | `vm = Machine` | the `vm` of each call, which builtins can take with `#[state]`. It is `()` if left out. |
/// | `vm = Machine<'_>` | the same for a type with a lifetime. See `primop::host::Interpreter`. |
/// | `value = Rc<Self>` | the VM holds its values behind an `Rc` or `Arc`, which is then the host. A payload such as `Vec<Rc<Self>>` says so too. |
/// | `whole_floats`, `nil_is_absent` | the `Host` constants of those names |
/// | `crate = path` | where primop is, if it has been renamed |
///
/// An enum with a lifetime or a type parameter can be a host, but builtins cannot name it.
#[proc_macro_derive(Host, attributes(primop))]
pub fn derive_host(item: TokenStream) -> TokenStream {
    host::expand(item.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn library(input: TokenStream) -> TokenStream {
    library::expand(input.into()).into()
}
