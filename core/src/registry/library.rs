use crate::__private::Definition;
use crate::Dialect;
use crate::meta::Class;
use alloc::vec::Vec;

/// Builtins and dialect rules named by their Rust paths. Make one with
/// [`library!`](crate::library!) and add it to a [`RegistryBuilder`](crate::RegistryBuilder).
///
/// Naming a library makes the linker keep it, so this works where
/// [`Registry::collect`](crate::Registry::collect) finds nothing, as in a static library.
#[derive(Clone, Copy, Debug)]
pub struct Library(Part);

#[derive(Clone, Copy, Debug)]
enum Part {
    Builtin(&'static Definition),
    Rules(&'static Dialect),
    Class(&'static Class),
    Group(&'static [Library]),
}

/// What some libraries hold.
#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    pub(super) definitions: Vec<&'static Definition>,
    pub(super) rules: Vec<&'static Dialect>,
    pub(super) classes: Vec<&'static Class>,
}

impl Library {
    /// A dialect's rules alone. They must be in a `static`.
    pub const fn rules(rules: &'static Dialect) -> Self {
        Self(Part::Rules(rules))
    }

    /// All that some libraries hold.
    pub const fn join(libraries: &'static [Self]) -> Self {
        Self(Part::Group(libraries))
    }

    #[doc(hidden)]
    pub const fn __builtin(definition: &'static Definition) -> Self {
        Self(Part::Builtin(definition))
    }

    #[doc(hidden)]
    pub const fn __class(class: &'static Class) -> Self {
        Self(Part::Class(class))
    }

    /// The builtin, if that is all there is.
    pub(super) fn definition(self) -> Option<&'static Definition> {
        match self.0 {
            Part::Builtin(definition) => Some(definition),
            Part::Group([only]) => only.definition(),
            _ => None,
        }
    }
}

impl Contents {
    pub(super) fn add_linked(&mut self) {
        inventory::iter::<crate::__private::Linked>().for_each(|linked| self.add(linked.0));
    }

    pub(super) fn add(&mut self, library: Library) {
        match library.0 {
            Part::Builtin(definition) => self.definitions.push(definition),
            Part::Rules(rules) => self.rules.push(rules),
            Part::Class(class) => self.classes.push(class),
            Part::Group(parts) => parts.iter().for_each(|part| self.add(*part)),
        }
    }
}

/// Makes a constant [`Library`] from Rust paths.
///
/// | item | adds |
/// | --- | --- |
/// | `path::to::name` | a `#[builtin]` function or constant, or a member as `Type::name` |
/// | `mod path::to::module` | a `#[builtins]` module |
/// | `impl Type` | the type's inherent `#[builtins]` block, or else that of a trait, if it has just one |
/// | `impl Trait for Type` | the `#[builtins]` block of that trait |
/// | `type Type` | the properties of an object type that no added builtin takes or returns |
/// | `dialect RULES` | a `static` [`Dialect`] |
/// | `..LIBRARY` | another library |
///
/// Give the path at which a builtin is defined, not that of a `use`.
///
/// ```
/// use primop::{Library, Registry, builtin, builtins, library};
///
/// #[builtin]
/// fn answer() -> i64 { 42 }
///
/// #[builtins(category = "text")]
/// mod text {
///     #[builtin]
///     fn upper(text: &str) -> String { text.to_uppercase() }
/// }
///
/// const MINE: Library = library![answer, mod text];
///
/// # fn main() -> primop::Result<()> {
/// let registry = Registry::builder().add(MINE).build()?;
/// assert_eq!(registry.len(), 2);
/// # Ok(()) }
/// ```
#[macro_export]
macro_rules! library {
    ($($items:tt)*) => {
        $crate::__private::library! { $crate; $($items)* }
    };
}
