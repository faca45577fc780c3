use crate::class::define_class;
use crate::raw::{Operands, Shared};
use mlua::{Lua, Table};
use primop::embed::{Callee, Item, Namespace, Selection};
use primop::{Context, Error, ErrorKind, Registry, Result, Value};
use std::fmt;

/// The keywords of every Lua from 5.1 to 5.4, so that a script needs no change between them.
const RESERVED: [&str; 23] = [
    "_ENV", "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "goto",
    "if", "in", "local", "nil", "not", "or", "repeat", "return", "then", "true", "until", "while",
];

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

    /// Puts everything in the global table of this name, which is made if there is none.
    pub fn namespace(self, name: &str) -> Self {
        Self { selection: self.selection.namespace(name), ..self }
    }

    /// Puts each dialect in the global table of its own name.
    pub fn namespace_per_dialect(self) -> Self {
        Self { selection: self.selection.namespace_per_dialect(), ..self }
    }

    /// Replaces the VM's context, which all its installs share and which starts empty.
    pub fn context(self, context: Context) -> Self {
        Self { context: Some(context), ..self }
    }

    /// Installs the builtins, in place of any globals or fields of the same names.
    ///
    /// It fails for an unknown dialect, and for a name that two dialects in one namespace share.
    pub fn into_lua(self, lua: &Lua) -> Result<()> {
        let layout = self.selection.layout(|name| RESERVED.contains(&name))?;
        let shared = Shared::find_or_add(lua).map_err(refused)?;
        if let Some(context) = self.context {
            shared.with_context(|current| *current = context)?;
        }
        for class in layout.classes() {
            define_class(lua, &shared, class).map_err(refused)?;
        }
        for namespace in layout.namespaces() {
            let table = table_for(lua, namespace).map_err(refused)?;
            for item in namespace.items() {
                match item.value().map(|constant| evaluate(lua, &shared, constant)) {
                    // One constant that this Lua cannot hold should not cost the whole dialect.
                    Some(Err(error)) if error.kind() == ErrorKind::Unsupported => Ok(()),
                    Some(value) => set_item(&table, item, &value?),
                    None => define(lua, &shared, item).and_then(|it| set_item(&table, item, &it)),
                }
                .map_err(refused)?;
            }
        }
        Ok(())
    }
}

/// An error of mlua's, such as a lack of memory. Its type is not `Send`, so only its text is kept.
pub(crate) fn refused(error: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Script, error)
}

fn evaluate(lua: &Lua, shared: &Shared, constant: &Callee) -> Result<mlua::Value> {
    let value: Value = shared.with_context(|context| constant.call(&mut (), context, &[]))??;
    shared.import(lua, &value)
}

fn table_for(lua: &Lua, namespace: &Namespace) -> mlua::Result<Table> {
    let Some(name) = namespace.name() else { return Ok(lua.globals()) };
    if let mlua::Value::Table(table) = lua.globals().raw_get(name)? {
        return Ok(table);
    }
    let table = lua.create_table()?;
    lua.globals().raw_set(name, &table)?;
    Ok(table)
}

/// Makes a function, or a table of statics that may be callable too.
fn define(lua: &Lua, shared: &Shared, item: &Item) -> mlua::Result<mlua::Value> {
    if let (Some(callee), []) = (item.function(), item.statics()) {
        return shared.function(lua, callee, Operands::All);
    }
    let [owner, getters, metatable] = [(); 3].map(|()| lua.create_table());
    let (owner, getters, metatable) = (owner?, getters?, metatable?);
    for member in item.statics() {
        match member.value() {
            Some(getter) => set_item(&getters, member, &shared.accessor(getter))?,
            None => set_item(&owner, member, &define(lua, shared, member)?)?,
        }
    }
    if let Some(callee) = item.function() {
        metatable.raw_set("__call", shared.function(lua, callee, Operands::AfterFirst)?)?;
    }
    metatable.raw_set("__index", shared.static_reader(lua, &getters)?)?;
    owner.set_metatable(Some(metatable))?;
    Ok(mlua::Value::Table(owner))
}

fn set_item(table: &Table, item: &Item, value: &mlua::Value) -> mlua::Result<()> {
    [item.name()].into_iter().chain(item.identifier()).try_for_each(|it| table.raw_set(it, value))
}
