use crate::ffi::{self, Access, Arg, Attempt, Js, Raised, Realm};
use crate::invoke::{Bound, Role};
use crate::state::State;
use crate::vm::Vm;
use crate::{class, error, module, words};
use primop::embed::{Callee, Item, Layout, Setup, setup_methods};
use primop::{Entry, EntryKind, Error, ErrorKind, Registry, Result, Type};
use rquickjs::atom::PredefinedAtom;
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
        let (ctx, (layout, context)) = (object.ctx(), self.setup.finish(words::is_reserved)?);
        let (realm, failed) = (Realm::of(ctx), |Raised| failed(ctx, rquickjs::Error::Exception));
        let state = &State::find_or_add(realm).map_err(failed)?;
        if let Some(new) = context {
            // Its destructors may come back to the context.
            drop(state.context.with(|context| std::mem::replace(context, new))?);
        }
        let installer = Installer { vm: Vm { realm, state }, layout: &layout };
        installer.add_all(&realm.adopt(object).unwrap_or(realm.undefined())).map_err(failed)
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

struct Installer<'a> {
    vm: Vm<'a>,
    layout: &'a Layout,
}

/// Whether a value can be computed once. An array or object could be changed by a script.
fn is_primitive_constant(entry: &Entry) -> bool {
    let ty = entry.signature().returns();
    entry.kind() == EntryKind::Constant
        && matches!(ty, Type::Bool | Type::Int(_) | Type::Float | Type::Str | Type::Char)
}

impl<'a> Installer<'a> {
    fn add_all(&self, root: &Js<'a>) -> Attempt<()> {
        self.layout.classes().iter().try_for_each(|layout| class::add_members(self.vm, layout))?;
        for namespace in self.layout.namespaces() {
            let mut holder = root.clone();
            for name in namespace.path() {
                let inner = self.holder(&holder, name)?;
                holder.define_named(name, inner.clone(), Access::Library)?;
                holder = inner;
            }
            namespace.items().iter().try_for_each(|item| self.add_item(&holder, item))?;
        }
        Ok(())
    }

    /// The object that has this name already, such as `String` or an earlier install's, or a new one.
    fn holder(&self, parent: &Js<'a>, name: &str) -> Attempt<Js<'a>> {
        let name = self.vm.realm.atom(name)?;
        let old = parent.has_own(name.key())?.then(|| parent.get(name.key())).transpose()?;
        old.filter(Js::is_object).map_or_else(|| self.vm.realm.object(), Ok)
    }

    /// Whether the language or the application has given this name a meaning.
    fn is_taken(&self, holder: &Js<'a>, name: &str) -> Attempt<bool> {
        let name = self.vm.realm.atom(name)?;
        let old = match holder.own_property(name.key())? {
            Some(ffi::Property::Data { value, .. }) => value,
            Some(ffi::Property::Accessor { getter, .. }) => getter,
            None => return holder.has(name.key()),
        };
        Ok(ffi::body_of::<Bound>(&old).is_none())
    }

    fn add_item(&self, holder: &Js<'a>, item: &Item) -> Attempt<()> {
        let is_global = holder.address() == self.vm.realm.globals()?.address();
        let is_fixed = is_global && words::is_fixed_global(item.name());
        let mut names: Vec<_> = Some(item.name()).filter(|_| !is_fixed).into_iter().collect();
        names.extend(item.identifier().filter(|name| *name != item.name()));
        let mut function = item.function();
        if item.is_member() && names.first() == Some(&item.name()) {
            match self.is_taken(holder, item.name())? {
                true if item.statics().is_empty() => drop(names.remove(0)),
                true => function = None,
                false => {}
            }
        }
        if let Some(callee) = item.value() {
            return self.add_value(holder, &names, callee);
        }
        let object = match function {
            Some(callee) => self.function(item.name(), callee)?,
            None => self.holder(holder, item.identifier().unwrap_or(item.name()))?,
        };
        item.statics().iter().try_for_each(|own| self.add_item(&object, own))?;
        names.iter().try_for_each(|name| holder.define_named(name, object.clone(), Access::Library))
    }

    fn add_value(&self, holder: &Js<'a>, names: &[&str], callee: &Callee) -> Attempt<()> {
        let Vm { realm, state } = self.vm;
        for name in names {
            let getter = Bound::new(state, callee, Role::Function).into_function(realm, name)?;
            if callee.entries().iter().all(is_primitive_constant) {
                match getter.call(Arg::UNDEFINED, &[]) {
                    Ok(value) => {
                        holder.define_named(name, value, Access::Constant)?;
                        continue;
                    }
                    // If the value cannot be made, its getter says why.
                    Err(raised) => drop(error::catchable(realm, raised)?),
                }
            }
            holder.define_accessor(name, getter, class::refusing_setter(self.vm, name)?)?;
        }
        Ok(())
    }

    /// A function that is named as a class also works with `new`, `extends` and `instanceof`.
    fn function(&self, name: &str, callee: &Callee) -> Attempt<Js<'a>> {
        let Vm { realm, state } = self.vm;
        let function = Bound::new(state, callee, Role::Function).into_function(realm, name)?;
        let mut classes = self.layout.classes().iter().map(|layout| layout.class());
        if let Some(own) = callee.class().or_else(|| classes.find(|class| class.name() == name)) {
            let (prototype, key) = (class::prototype(self.vm, own)?, PredefinedAtom::Constructor);
            if !prototype.has_own(key.into())? {
                prototype.define(key.into(), function.clone(), Access::Library)?;
            }
            function.define(PredefinedAtom::Prototype.into(), prototype, Access::Library)?;
            function.allow_new();
        }
        Ok(function)
    }
}
