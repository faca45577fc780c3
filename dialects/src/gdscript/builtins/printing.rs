#[primop::builtins(dialect = "gdscript", category = "printing", effects(output))]
pub(super) mod group {
    use crate::gdscript::codec::display::joined;
    use crate::gdscript::engine::EngineHandle;
    use crate::gdscript::variant::AnyVariant;
    use primop::{Output, Rest, Result};

    /// Writes the text of each value, as `str` gives it, and ends the line.
    ///
    /// ```primop
    /// print("hp: ", 7.50) => nil out "hp: 7.5\n"
    /// ```
    #[builtin]
    fn print(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        values: Rest<AnyVariant<'_>>,
    ) -> Result<()> {
        output.write_out(&(joined(&values, "", engine.into())? + "\n"))
    }

    /// Writes a line with a space between the values.
    ///
    /// ```primop
    /// prints("at", 3, true) => nil out "at 3 True\n"
    /// ```
    #[builtin]
    fn prints(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        values: Rest<AnyVariant<'_>>,
    ) -> Result<()> {
        output.write_out(&(joined(&values, " ", engine.into())? + "\n"))
    }

    /// Writes a line with a tab between the values.
    ///
    /// ```primop
    /// printt("x", 1) => nil out "x\t1\n"
    /// ```
    #[builtin]
    fn printt(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        values: Rest<AnyVariant<'_>>,
    ) -> Result<()> {
        output.write_out(&(joined(&values, "\t", engine.into())? + "\n"))
    }

    /// Writes the text of each value, and leaves the line open.
    ///
    /// ```primop
    /// printraw("wait", "...") => nil out "wait..."
    /// ```
    #[builtin]
    fn printraw(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        values: Rest<AnyVariant<'_>>,
    ) -> Result<()> {
        output.write_out(&joined(&values, "", engine.into())?)
    }

    /// Writes the text of each value to the error stream, and ends the line.
    ///
    /// ```primop
    /// printerr("lost ", 2) => nil err "lost 2\n"
    /// ```
    #[builtin]
    fn printerr(
        #[state] output: &mut Output,
        #[state] engine: Option<&EngineHandle>,
        values: Rest<AnyVariant<'_>>,
    ) -> Result<()> {
        output.write_err(&(joined(&values, "", engine.into())? + "\n"))
    }
}
