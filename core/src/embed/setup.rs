use super::{Language, Layout, Selection};
use crate::{Context, Registry, Result};

/// The choices that every adapter's `Install` builder takes: a [`Selection`] and a context.
///
/// Keep one in the builder, and let [`setup_methods!`](super::setup_methods) write its methods.
///
/// ```
/// use primop::embed::{Setup, setup_methods};
/// use primop::{Registry, Result, builtin};
///
/// pub struct Install {
///     setup: Setup,
/// }
///
/// impl Install {
///     pub fn new(registry: &Registry) -> Self {
///         Self { setup: Setup::new(registry) }
///     }
///
///     setup_methods!(setup);
///
///     pub fn into_names(self) -> Result<Vec<String>> {
///         let (layout, _context) = self.setup.finish(|name| name == "end")?;
///         Ok(layout.namespaces().iter().flat_map(|it| it.path()).cloned().collect())
///     }
/// }
///
/// #[builtin]
/// fn ping() {}
///
/// let install = Install::new(&Registry::collect()?).dialect("default").namespace("app.end");
/// assert_eq!(install.into_names()?, ["app", "end_"]);
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Setup {
    selection: Selection,
    context: Option<Context>,
}

impl Setup {
    /// Starts with every dialect of `registry`, as globals, and no new context.
    pub fn new(registry: &Registry) -> Self {
        Self { selection: Selection::new(registry), context: None }
    }

    /// Changes the selection.
    pub fn select(self, change: impl FnOnce(Selection) -> Selection) -> Self {
        Self { selection: change(self.selection), ..self }
    }

    /// Sets the context that is to replace the VM's.
    pub fn context(self, context: Context) -> Self {
        Self { context: Some(context), ..self }
    }

    /// Gives the selection's [layout](Selection::layout), and the context if one was set.
    pub fn finish(self, is_reserved: impl Fn(&str) -> bool) -> Result<(Layout, Option<Context>)> {
        Ok((self.selection.layout(is_reserved)?, self.context))
    }

    /// Gives the selection's [layout for a language](Selection::layout_for), and the context if one
    /// was set.
    pub fn finish_for(self, language: &Language) -> Result<(Layout, Option<Context>)> {
        Ok((self.selection.layout_for(language)?, self.context))
    }
}

/// Writes the methods that all `Install` builders share, on the named field of type [`Setup`]:
/// `dialect`, `namespace`, `namespace_per_dialect`, `ignore_extra_arguments`, `without_bare_members`
/// and `context`.
#[doc(hidden)]
#[macro_export]
macro_rules! __setup_methods {
    ($setup:tt) => {
        /// Installs only this dialect. Call it again to add another.
        pub fn dialect(mut self, name: &str) -> Self {
            self.$setup = self.$setup.select(|selection| selection.dialect(name));
            self
        }

        /// Puts everything under one name. Dots nest it, as in `app.fs`.
        pub fn namespace(mut self, name: &str) -> Self {
            self.$setup = self.$setup.select(|selection| selection.namespace(name));
            self
        }

        /// Puts each dialect under its own name.
        pub fn namespace_per_dialect(mut self) -> Self {
            self.$setup = self.$setup.select(|selection| selection.namespace_per_dialect());
            self
        }

        /// Lets scripts pass more arguments than a builtin takes, as the language's own functions
        /// do to their callbacks. Otherwise that is an error.
        pub fn ignore_extra_arguments(mut self) -> Self {
            self.$setup = self.$setup.select(|selection| selection.ignore_extra_arguments());
            self
        }

        /// Leaves members on their types only, so that `Monster.new` is not also the function `new`.
        pub fn without_bare_members(mut self) -> Self {
            self.$setup = self.$setup.select(|selection| selection.without_bare_members());
            self
        }

        /// Replaces the VM's context, which all its installs share and which starts empty.
        pub fn context(mut self, context: $crate::Context) -> Self {
            self.$setup = self.$setup.context(context);
            self
        }
    };
}
