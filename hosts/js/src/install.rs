use crate::ffi;
use crate::invoke::{self, Role};
use crate::state::State;
use crate::{class, property, words};
use primop::embed::{Callee, Item, Layout, Selection};
use primop::{Context, Entry, EntryKind, Error, ErrorKind, Registry, Result, Type};
use rquickjs::{CaughtError, Ctx, Function, IntoJs, Object, Value};
use std::rc::Rc;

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
    selection: Selection,
    context: Option<Context>,
}

impl Install {
    /// Starts with every dialect of `registry`, as globals.
    pub fn new(registry: &Registry) -> Self {
        Self { selection: Selection::new(registry), context: None }
    }

    /// Installs only this dialect. Call it again to add another.
    pub fn dialect(self, name: &str) -> Self {
        Self { selection: self.selection.dialect(name), ..self }
    }

    /// Puts everything in one global object, as in `name.f()`.
    pub fn namespace(self, name: &str) -> Self {
        Self { selection: self.selection.namespace(name), ..self }
    }

    /// Puts each dialect in a global object of its own name.
    pub fn namespace_per_dialect(self) -> Self {
        Self { selection: self.selection.namespace_per_dialect(), ..self }
    }

    /// Replaces the context that all installs in one JavaScript context share. It starts empty.
    pub fn context(self, context: Context) -> Self {
        Self { context: Some(context), ..self }
    }

    /// Installs into a JavaScript context. For an unknown dialect, or a name that two dialects
    /// share, it fails and changes nothing.
    pub fn into_js(self, ctx: &Ctx<'_>) -> Result<()> {
        let layout = self.selection.layout(words::is_reserved)?;
        let failed = |error| {
            let cause = CaughtError::from_error(ctx, error);
            Error::new(
                ErrorKind::State,
                format_args!("cannot install: {}", cause.to_string().trim()),
            )
        };
        let state = State::find_or_add(ctx).map_err(failed)?;
        if let Some(new) = self.context {
            state.context.with(|context| *context = new)?;
        }
        Installer { ctx, state: &state, layout: &layout }.add_all().map_err(failed)
    }
}

struct Installer<'a, 'js> {
    ctx: &'a Ctx<'js>,
    state: &'a Rc<State>,
    layout: &'a Layout,
}

/// Whether a value can be computed once. An array or object could be changed by a script.
fn is_primitive_constant(entry: &Entry) -> bool {
    let ty = entry.signature().returns();
    entry.kind() == EntryKind::Constant
        && matches!(ty, Type::Bool | Type::Int(_) | Type::Float | Type::Str | Type::Char)
}

impl<'js> Installer<'_, 'js> {
    fn add_all(&self) -> rquickjs::Result<()> {
        for layout in self.layout.classes() {
            class::add_members(self.ctx, self.state, layout)?;
        }
        let globals = self.ctx.globals();
        for namespace in self.layout.namespaces() {
            let holder = match namespace.name() {
                Some(name) => {
                    let holder = self.holder(&globals, name)?;
                    property::define(&globals, name, &holder).map(|()| holder)?
                }
                None => globals.clone(),
            };
            namespace.items().iter().try_for_each(|item| self.add_item(&holder, item))?;
        }
        Ok(())
    }

    /// The object that has this name already, such as `String` or an earlier install's, or a new one.
    fn holder(&self, parent: &Object<'js>, name: &str) -> rquickjs::Result<Object<'js>> {
        let is_own = ffi::has_own(parent, &name.into_js(self.ctx)?)?;
        let old = is_own.then(|| parent.get::<_, Value<'js>>(name)).transpose()?;
        old.and_then(Value::into_object).map_or_else(|| Object::new(self.ctx.clone()), Ok)
    }

    fn add_item(&self, holder: &Object<'js>, item: &Item) -> rquickjs::Result<()> {
        let is_fixed = words::is_fixed_global(item.name()) && *holder == self.ctx.globals();
        let own_name = Some(item.name()).filter(|_| !is_fixed);
        let mut names = own_name.into_iter().chain(item.identifier());
        if let Some(callee) = item.value() {
            let getter = invoke::native(self.ctx, self.state, item.name(), callee, Role::Function)?;
            return match self.constant(callee, &getter) {
                Some(value) => {
                    names.try_for_each(|it| property::define_constant(holder, it, &value))
                }
                None => {
                    names.try_for_each(|it| ffi::define_accessor(holder, it, [Some(&getter), None]))
                }
            };
        }
        let object = match item.function() {
            Some(callee) => self.function(item.name(), callee)?,
            None => self.holder(holder, item.identifier().unwrap_or(item.name()))?,
        };
        item.statics().iter().try_for_each(|own| self.add_item(&object, own))?;
        names.try_for_each(|name| property::define(holder, name, &object))
    }

    /// If the value cannot be made, its getter says why.
    fn constant(&self, callee: &Callee, getter: &Value<'js>) -> Option<Value<'js>> {
        let getter =
            getter.as_function().filter(|_| callee.entries().iter().all(is_primitive_constant))?;
        getter.call(()).inspect_err(|_| drop(self.ctx.catch())).ok()
    }

    /// A function that is named as a class also works with `new` and `instanceof`.
    fn function(&self, name: &str, callee: &Callee) -> rquickjs::Result<Object<'js>> {
        let function = invoke::native(self.ctx, self.state, name, callee, Role::Function)?;
        let function = Function::from_value(function)?;
        let mut classes = self.layout.classes().iter().map(|layout| layout.class());
        if let Some(own) = callee.class().or_else(|| classes.find(|class| class.name() == name)) {
            function.set_constructor(true);
            property::define(
                &function,
                "prototype",
                &class::prototype(self.ctx, self.state, own)?,
            )?;
        }
        Ok(function.into_inner())
    }
}
