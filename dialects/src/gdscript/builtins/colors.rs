#[primop::builtins(dialect = "gdscript", category = "colours")]
pub(super) mod group {
    use crate::gdscript::log;
    use crate::gdscript::number::Number;
    use crate::gdscript::types::Color;
    use primop::{Output, Result};

    /// A colour from channels on a scale of 0 to 255. They are neither rounded nor held to it.
    ///
    /// ```primop
    /// Color8(255, 0, 127.5) => Color(1, 0, 0.5, 1)
    /// ```
    #[builtin(name = "Color8", pure)]
    fn color8(
        r8: Number,
        g8: Number,
        b8: Number,
        #[default(Number::Int(255))] a8: Number,
    ) -> Color {
        [r8, g8, b8, a8].map(|channel| channel.to_f32() / 255.0).into()
    }

    /// The colour of an X11 name. Case, spaces and the marks `-_'.` do not count. An unknown name
    /// logs an error and gives black.
    ///
    /// ```primop
    /// ColorN("Navy Blue") => Color(0, 0, 0.5, 1)
    /// ColorN("navy") => Color(0, 0, 0, 1) err "ERROR: ColorN: no colour is named \"navy\"\n"
    /// ```
    #[builtin(name = "ColorN", effects(output))]
    fn named(#[state] output: &mut Output, name: &str) -> Result<Color> {
        let color = Color::from_name(name);
        if color.is_none() {
            log::error(output, "ColorN", &format!("no colour is named {}", log::excerpt(name)))?;
        }
        Ok(color.unwrap_or_default())
    }

    /// The colour of an X11 name, with `alpha` as its opacity.
    ///
    /// ```primop
    /// ColorN("green", 0.25) => Color(0, 1, 0, 0.25)
    /// ```
    #[builtin(name = "ColorN", effects(output))]
    fn named_with_alpha(#[state] output: &mut Output, name: &str, alpha: Number) -> Result<Color> {
        Ok(Color { a: alpha.to_f32(), ..named(output, name)? })
    }
}
