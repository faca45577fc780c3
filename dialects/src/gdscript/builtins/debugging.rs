#[primop::builtins(dialect = "gdscript", category = "debugging")]
pub(super) mod group {
    use crate::gdscript::codec::display::joined;
    use crate::gdscript::engine::{EngineHandle, Link, StackFrame, Status};
    use crate::gdscript::types::NodePath;
    use crate::gdscript::variant::{AnyVariant, Variant};
    use primop::{Error, Output, Record, Rest, Result, ValueView};

    /// Fails, with `message` if there is one, when `condition` is false. So are null, zero, all
    /// that is empty, a freed object, and a value that equals its type's default, such as black.
    ///
    /// ```primop
    /// assert([0]) => nil
    /// assert(Vector2(0, 0), "standing still") => error value
    /// ```
    #[builtin(pure)]
    fn assert(
        #[state] engine: Option<&EngineHandle>,
        condition: AnyVariant<'_>,
        #[default("")] message: &str,
    ) -> Result<()> {
        match message {
            _ if is_true(&condition, engine.into())? => Ok(()),
            "" => Err(Error::value("Assertion failed.")),
            _ => Err(Error::value(format_args!("Assertion failed: {message}"))),
        }
    }

    fn is_true(condition: &ValueView<'_>, link: Link<'_>) -> Result<bool> {
        Ok(match Variant::of(condition)? {
            Variant::Nil | Variant::Rid => false,
            Variant::Bool(flag) => flag,
            Variant::Int(int) => int != 0,
            Variant::Float(float) => float != 0.0,
            Variant::String(text) => !text.is_empty(),
            Variant::Compound(floats) => !floats.is_default(),
            Variant::NodePath(path) => *path != NodePath::default(),
            Variant::Object(object) => link.status(object) != Status::Freed,
            Variant::Dictionary(map) => !map.is_empty()?,
            Variant::Array(list) => !list.is_empty()?,
            Variant::Pool(pool) => pool.len() > 0,
        })
    }

    /// Logs an error, with the script's position if the engine knows it. The script goes on.
    ///
    /// ```primop
    /// push_error("no map") => nil err "ERROR: call: no map\n"
    /// ```
    #[builtin(effects(output))]
    fn push_error(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        message: &str,
    ) -> Result<()> {
        output.write_err(&format!("ERROR: call: {message}\n{}", position(engine)))
    }

    /// Logs a warning, with the script's position if the engine knows it.
    ///
    /// ```primop
    /// push_warning("slow") => nil err "WARNING: call: slow\n"
    /// ```
    #[builtin(effects(output))]
    fn push_warning(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        message: &str,
    ) -> Result<()> {
        output.write_err(&format!("WARNING: call: {message}\n{}", position(engine)))
    }

    /// Writes a line as `print` does, and then the script's position if the engine knows it.
    ///
    /// ```primop
    /// print_debug("turn ", 3) => nil out "turn 3\n"
    /// ```
    #[builtin(effects(output))]
    fn print_debug(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        values: Rest<AnyVariant<'_>>,
    ) -> Result<()> {
        output.write_out(&(joined(&values, "", engine.into())? + "\n" + &position(engine)))
    }

    fn position(engine: Option<&EngineHandle>) -> String {
        let line = |StackFrame { source, function, line }: &StackFrame| {
            format!("   At: {source}:{line}:{function}()\n")
        };
        Link::from(engine).stack().first().map(line).unwrap_or_default()
    }

    /// Writes a line for each running function, innermost first. With no engine it writes nothing.
    ///
    /// ```primop
    /// print_stack() => nil out ""
    /// ```
    #[builtin(effects(output, host))]
    fn print_stack(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
    ) -> Result<()> {
        let frames = Link::from(engine).stack();
        frames.iter().enumerate().try_for_each(|(index, StackFrame { source, function, line })| {
            output.write_out(&format!("Frame {index} - {source}:{line} in function '{function}'\n"))
        })
    }

    /// One running function.
    #[derive(Record)]
    #[primop(name = "StackFrame", result_only)]
    struct Frame {
        /// The script's file.
        source: String,
        /// The function's name.
        function: String,
        /// The line that it has reached.
        line: u32,
    }

    /// A Dictionary for each running function, innermost first. With no engine there are none.
    ///
    /// ```primop
    /// get_stack() => []
    /// ```
    #[builtin(effects(host))]
    fn get_stack(#[state] engine: Option<&EngineHandle>) -> Vec<Frame> {
        let frames = Link::from(engine).stack().into_iter();
        frames
            .map(|StackFrame { source, function, line }| Frame { source, function, line })
            .collect()
    }
}
