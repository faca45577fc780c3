#[primop::builtins(dialect = "gdscript", category = "encoding")]
pub(super) mod group {
    use crate::gdscript::codec::{binary_reader, binary_writer, json_reader, json_writer};
    use crate::gdscript::codec::{literal_reader, literal_writer};
    use crate::gdscript::engine::EngineHandle;
    use crate::gdscript::log;
    use crate::gdscript::variant::AnyVariant;
    use primop::{Limits, Output, Result, Value};
    use std::borrow::Cow;

    /// Writes a value as JSON, with sorted keys and no spaces. Floats keep six decimals. A key,
    /// and a value that JSON has no form for, becomes a string of its text.
    ///
    /// ```primop
    /// to_json({"b": [1.0, nil], 7: Vector2(1, 2)}) => "{\"7\":\"(1, 2)\",\"b\":[1,null]}"
    /// ```
    #[builtin(pure)]
    fn to_json(#[state] engine: Option<&EngineHandle>, var: AnyVariant<'_>) -> Result<String> {
        json_writer::write(&var, engine.into())
    }

    /// Reads the JSON value at the start of a text. Every number becomes a float. Bad text logs an
    /// error and gives null.
    ///
    /// ```primop
    /// parse_json("{\"hp\": [3, true,]}") => {"hp": [3.0, true]}
    /// parse_json("[1") => nil err "ERROR: parse_json: bad JSON at line 0:Expected ']'\n"
    /// ```
    #[builtin(effects(output))]
    fn parse_json(
        #[state] output: &mut Output,
        #[state] limits: &Limits,
        json: &str,
    ) -> Result<Value> {
        json_reader::read(json, limits)?.or_else(|fault| {
            // The message may quote a word of any length.
            log::error(output, "parse_json", &format!("bad JSON at line {fault:.120}"))?;
            Ok(Value::Nil)
        })
    }

    /// Tells why `parse_json` would refuse a text, as a line counted from 0, a colon and a message.
    /// For a text that it would accept, the answer is empty.
    ///
    /// ```primop
    /// validate_json("[1, 2]") => ""
    /// validate_json("[1\n2]") => "1:Expected ','"
    /// ```
    #[builtin(pure)]
    fn validate_json(#[state] limits: &Limits, json: &str) -> Result<String> {
        Ok(json_reader::read(json, limits)?.err().unwrap_or_default())
    }

    /// Writes a value in the notation of scene files, which keeps its type. Floats keep six digits.
    ///
    /// ```primop
    /// var2str([1, 1.0, Vector2(0.5, 2)]) => "[ 1, 1.0, Vector2( 0.5, 2 ) ]"
    /// ```
    #[builtin(pure)]
    fn var2str(#[state] engine: Option<&EngineHandle>, var: AnyVariant<'_>) -> Result<String> {
        literal_writer::write(&var, engine.into())
    }

    /// Reads the value at the start of a text, in the notation of `var2str`. Bad text comes back as
    /// it is, and so does text that asks for an object or a resource.
    ///
    /// ```primop
    /// str2var("{1: Color(1, 0, 0, 1)}") => {1: Color(1, 0, 0, 1)}
    /// str2var("[1, oops]") => "[1, oops]"
    /// ```
    #[builtin(pure)]
    fn str2var(#[state] limits: &Limits, string: &str) -> Result<Value> {
        Ok(literal_reader::read(string, limits)?.unwrap_or_else(|| string.into()))
    }

    /// Encodes a value in Godot's binary format.
    ///
    /// ```primop
    /// var2bytes(258) => b"\x02\x00\x00\x00\x02\x01\x00\x00"
    /// ```
    #[builtin(pure)]
    fn var2bytes(
        #[state] engine: Option<&EngineHandle>,
        var: AnyVariant<'_>,
        /// Whether an object is written with its class and properties, or only as its id.
        #[default(false)]
        full_objects: bool,
    ) -> Result<Cow<'static, [u8]>> {
        binary_writer::write(&var, full_objects, engine.into()).map(Cow::Owned)
    }

    /// Decodes the value at the start of some bytes in Godot's binary format. Bytes that are cut
    /// short or malformed, or that hold an object, are an error.
    ///
    /// ```primop
    /// bytes2var(var2bytes({"at": Vector2(1, 2)})) => {"at": Vector2(1, 2)}
    /// bytes2var(b"\x13\x00\x00\x00\xff\xff\xff\x7f") => error value
    /// ```
    #[builtin(pure)]
    fn bytes2var(#[state] limits: &Limits, bytes: &[u8]) -> Result<Value> {
        binary_reader::read(bytes, None, limits)
    }

    /// Decodes a value that may hold objects, which the engine is asked to make. Whoever wrote the
    /// bytes picks their classes and properties, so allow that only for a sender whom you trust.
    ///
    /// ```primop
    /// bytes2var(var2bytes("safe"), true) => "safe"
    /// ```
    #[builtin(name = "bytes2var", effects(host))]
    fn bytes2var_with_objects(
        #[state] engine: Option<&EngineHandle>,
        #[state] limits: &Limits,
        bytes: &[u8],
        allow_objects: bool,
    ) -> Result<Value> {
        binary_reader::read(bytes, allow_objects.then(|| engine.into()), limits)
    }
}
