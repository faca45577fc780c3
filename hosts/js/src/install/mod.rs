//! Putting builtins into a context.

mod module;
mod names;

use crate::call::Vm;
use crate::state::State;
use crate::sys::{Raised, Realm};
use primop::embed::{Language, Setup, setup_methods};
use primop::{Error, ErrorKind, Registry, Result};
use rquickjs::{CaughtError, Ctx, Module, Object};

/// Chooses what to install, where, and with which context.
///
/// ```
/// use primop::{Context, Registry, builtin};
/// use primop_js::{Install, with_context};
///
/// struct Score(i64);
///
/// #[builtin(dialect = "game")]
/// fn award(#[state] score: &mut Score, points: u8) {
///     score.0 += i64::from(points);
/// }
///
/// let runtime = rquickjs::Runtime::new()?;
/// rquickjs::Context::full(&runtime)?.with(|ctx| {
///     Install::new(&Registry::collect()?)
///         .dialect("game")
///         .namespace("game")
///         .context(Context::new().with(Score(10)))
///         .into_js(&ctx)?;
///     ctx.eval::<(), _>("game.award(5)")?;
///     assert_eq!(with_context(&ctx, |context| context.get::<Score>().map(|it| it.0))?, Some(15));
///     Ok::<(), Box<dyn std::error::Error>>(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is installed until `into_js`"]
pub struct Install {
    setup: Setup,
}

impl Install {
    /// Starts with every dialect of `registry`, as globals.
    pub fn new(registry: &Registry) -> Self {
        Self { setup: Setup::new(registry) }
    }

    setup_methods!(setup);

    /// Installs into a JavaScript context. For an unknown dialect, or a name that two dialects
    /// share, it fails and changes nothing.
    pub fn into_js(self, ctx: &Ctx<'_>) -> Result<()> {
        self.into_object(&ctx.globals())
    }

    /// Like [`into_js`](Self::into_js), with `object` in place of the globals.
    pub fn into_object(self, object: &Object<'_>) -> Result<()> {
        let (ctx, (layout, context)) =
            (object.ctx(), self.setup.finish_for(&Language::JAVASCRIPT)?);
        let (realm, failed) = (Realm::of(ctx), |Raised| failed(ctx, rquickjs::Error::Exception));
        let state = &State::find_or_add(realm).map_err(failed)?;
        if let Some(new) = context {
            // Its destructors may come back to the context.
            drop(state.context.with(|context| std::mem::replace(context, new))?);
        }
        let vm = Vm { realm, state };
        names::add_all(vm, &vm.adopt(object)?, &layout).map_err(failed)
    }

    /// Declares a module that exports what would be the globals, and all of them as its default.
    ///
    /// Scripts can `import` it at once. If the runtime has a loader, its resolver must accept the
    /// name, and its loader may call this when it is asked for the module.
    ///
    /// ```
    /// use primop::{Registry, builtin};
    /// use primop_js::Install;
    /// use rquickjs::Module;
    ///
    /// #[builtin(dialect = "paths")]
    /// fn stem(path: &str) -> &str {
    ///     path.split('.').next().unwrap_or(path)
    /// }
    ///
    /// rquickjs::Context::full(&rquickjs::Runtime::new()?)?.with(|ctx| {
    ///     Install::new(&Registry::collect()?).dialect("paths").into_module(&ctx, "app/paths")?;
    ///     let source = "import { stem } from 'app/paths'; globalThis.found = stem('a.txt')";
    ///     Module::evaluate(ctx.clone(), "main", source)?.finish::<()>()?;
    ///     assert_eq!(ctx.globals().get::<_, String>("found")?, "a");
    ///     Ok::<(), Box<dyn std::error::Error>>(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_module<'js>(self, ctx: &Ctx<'js>, name: &str) -> Result<Module<'js>> {
        module::check_name(ctx, name)?;
        let exports = Object::new_proto(ctx.clone(), None).map_err(|error| failed(ctx, error))?;
        self.into_object(&exports)?;
        module::declare(name, &exports).map_err(|error| failed(ctx, error))
    }
}

fn failed(ctx: &Ctx<'_>, error: rquickjs::Error) -> Error {
    let cause = CaughtError::from_error(ctx, error).to_string();
    Error::new(ErrorKind::State, format_args!("cannot install: {}", cause.trim()))
}
