//! Choosing what to install, and where.

mod tables;

use crate::state::State;
use mlua::{Lua, Table};
use primop::embed::{Language, Layout, Setup, setup_methods};
use primop::{Error, ErrorKind, Registry, Result};
use tables::Definer;

/// Installs every dialect of a registry as globals. [`Install`] has the other choices.
pub fn install(lua: &Lua, registry: &Registry) -> Result<()> {
    Install::new(registry).into_lua(lua)
}

/// Chooses what to install in Lua, and where. By default: every dialect, as globals.
///
/// ```
/// use primop::{Context, Registry, builtin};
/// use primop_lua::{Install, mlua::Lua, with_context};
///
/// struct Score(i64);
///
/// #[builtin(dialect = "game")]
/// fn award(#[state] score: &mut Score, points: u8) {
///     score.0 += i64::from(points);
/// }
///
/// let lua = Lua::new();
/// Install::new(&Registry::collect()?)
///     .dialect("game")
///     .namespace("game")
///     .context(Context::new().with(Score(10)))
///     .into_lua(&lua)?;
/// lua.load("game.award(5)").exec()?;
/// assert_eq!(with_context(&lua, |context| context.get::<Score>().map(|it| it.0))?, Some(15));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is installed until `into_lua`"]
pub struct Install {
    setup: Setup,
}

impl Install {
    /// Starts with every dialect of `registry`, as globals.
    pub fn new(registry: &Registry) -> Self {
        Self { setup: Setup::new(registry) }
    }

    setup_methods!(setup);

    /// Installs the builtins among the globals. A function or constant takes the place of any that
    /// has its name, and a namespace extends a table that has.
    ///
    /// It fails for an unknown dialect, and for a name that two dialects in one namespace share.
    pub fn into_lua(self, lua: &Lua) -> Result<()> {
        self.into_table(lua, &lua.globals())
    }

    /// Installs the builtins in `table` as if it held the globals. It can be one script's
    /// environment, or what a `#[mlua::lua_module]` returns.
    ///
    /// ```
    /// use primop::{Registry, builtin};
    /// use primop_lua::{Install, mlua::Lua};
    ///
    /// #[builtin(dialect = "text")]
    /// fn shout(text: &str) -> String { text.to_uppercase() }
    ///
    /// let lua = Lua::new();
    /// let exports = lua.create_table()?;
    /// Install::new(&Registry::collect()?).dialect("text").into_table(&lua, &exports)?;
    /// assert_eq!(lua.load("shout('hi')").set_environment(exports).eval::<String>()?, "HI");
    /// assert!(!lua.globals().contains_key("shout")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_table(self, lua: &Lua, table: &Table) -> Result<()> {
        self.install(lua, |_| Ok(()), |definer, layout| definer.define(table, layout))
    }

    /// Installs each namespace as a module that scripts `require`, and sets no global. On Luau the
    /// module `app.fs` is written `@app/fs`.
    ///
    /// It fails unless the builtins have a [namespace](Self::namespace) or
    /// [one for each dialect](Self::namespace_per_dialect).
    ///
    /// ```
    /// use primop::{Registry, builtin};
    /// use primop_lua::{Install, mlua::Lua};
    ///
    /// #[builtin(dialect = "loud")]
    /// fn shout(text: &str) -> String { text.to_uppercase() }
    ///
    /// let lua = Lua::new();
    /// Install::new(&Registry::collect()?).dialect("loud").namespace("app.text").into_modules(&lua)?;
    /// assert_eq!(lua.load("require('app.text').shout('hi')").eval::<String>()?, "HI");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_modules(self, lua: &Lua) -> Result<()> {
        let has_names = |layout: &Layout| {
            if layout.namespaces().iter().all(|it| it.name().is_some()) {
                return Ok(());
            }
            let detail = "a module needs a name; give it one with `.namespace(..)` or \
                          `.namespace_per_dialect()`";
            Err(Error::new(ErrorKind::Registry, detail))
        };
        self.install(lua, has_names, |definer, layout| definer.define_modules(layout))
    }

    fn install(
        self,
        lua: &Lua,
        check: impl FnOnce(&Layout) -> Result<()>,
        define: impl FnOnce(&mut Definer<'_, '_>, &Layout) -> Result<()>,
    ) -> Result<()> {
        let (layout, context) = self.setup.finish_for(&Language::LUA)?;
        check(&layout)?;
        State::of_or_new(lua)?.enter(|call| {
            if let Some(context) = context {
                // The old one is dropped once the new one is free, as a destructor may want that.
                drop(call.state.context.with(|current| std::mem::replace(current, context))?);
            }
            layout.classes().iter().try_for_each(|class| call.define_class(class))?;
            define(&mut Definer { lua, call }, &layout)
        })
    }
}
