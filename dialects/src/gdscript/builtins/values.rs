#[primop::builtins(dialect = "gdscript", category = "values")]
pub(super) mod group {
    use crate::gdscript::codec::display::joined;
    use crate::gdscript::engine::EngineHandle;
    use crate::gdscript::variant::{self, AnyVariant, Countable, Variant, VariantType, Walk};
    use primop::{
        Error, ErrorKind, IntoValue, Limits, Output, Rest, Result, Scope, Type, ValueView,
    };

    /// The id of a value's type.
    ///
    /// | ids | types, in order |
    /// | --- | --- |
    /// | 0 to 4 | null, bool, int, float, String |
    /// | 5 to 14 | Vector2, Rect2, Vector3, Transform2D, Plane, Quat, AABB, Basis, Transform, Color |
    /// | 15 to 19 | NodePath, RID, Object, Dictionary, Array |
    /// | 20 to 26 | the pools of bytes, ints, floats, Strings, Vector2s, Vector3s and Colors |
    ///
    /// ```primop
    /// typeof(1.5) => 3
    /// typeof(Vector3(1, 2, 3)) => 7
    /// ```
    #[builtin(name = "typeof", pure)]
    fn type_of(what: AnyVariant<'_>) -> Result<u8> {
        Ok(Variant::of(&what)?.ty() as u8)
    }

    /// Turns a value into the type that has the id `type`, as `typeof` numbers them.
    ///
    /// | to | from |
    /// | --- | --- |
    /// | null | anything |
    /// | String | anything but null |
    /// | bool, int, float | each other, or a String; a float keeps 32 bits |
    /// | Color | an int as 0xRRGGBBAA, or a String of hex digits with any alpha first |
    /// | NodePath | a String |
    /// | Array, any pool | any pool, an Array |
    /// | Basis, Quat | each other, or a Vector3 of Euler angles |
    /// | Transform | a Transform2D, Basis or Quat |
    /// | Transform2D | a Transform |
    ///
    /// A Basis that is no rotation logs an error and gives the Quat that does not turn.
    ///
    /// ```primop
    /// convert("12 coins", 2) => 12
    /// convert([1.9, true], 21) => PoolIntArray(1, 1)
    /// convert(nil, 4) => error type
    /// ```
    #[builtin(effects(output))]
    fn convert<'a>(
        #[state] output: &mut Output,
        #[state] engine: Option<&'a EngineHandle>,
        what: AnyVariant<'a>,
        r#type: i64,
    ) -> Result<ValueView<'a>> {
        let unknown = || Error::value(format_args!("no type has id {type}")).at(2);
        let to = VariantType::from_id(r#type as u32).ok_or_else(unknown)?;
        variant::convert::convert(&what, to, engine.into(), output)
    }

    /// A 32-bit number that is the same for equal values. The order of a Dictionary counts.
    ///
    /// ```primop
    /// hash("ab") => 5863208
    /// hash(-1) => 4294967295
    /// ```
    #[builtin(pure)]
    fn hash(#[state] engine: Option<&EngineHandle>, var: AnyVariant<'_>) -> Result<u32> {
        Walk::run(&var, engine.into(), |walk| variant::hash::hash(walk, &var))
    }

    /// Joins the texts of the values. Floats keep six decimals, and a Dictionary is sorted by the
    /// text of its keys.
    ///
    /// ```primop
    /// str("x=", 0.1234567, [nil, 2.0]) => "x=0.123457[Null, 2]"
    /// str({"b": 1, "a": Vector2(1, 2)}) => "{a:(1, 2), b:1}"
    /// ```
    #[builtin(name = "str", pure)]
    fn text<'a>(
        #[state] engine: Option<&EngineHandle>,
        what: AnyVariant<'a>,
        more: Rest<AnyVariant<'a>>,
    ) -> Result<String> {
        joined(&std::iter::once(what).chain(more).collect::<Rest<_>>(), "", engine.into())
    }

    /// Counts the code points of a String, the items of an Array or a pool, or the keys of a
    /// Dictionary.
    ///
    /// ```primop
    /// len("naïve") => 5
    /// len({"a": [1, 2]}) => 1
    /// len(7) => error type
    /// ```
    #[builtin(pure)]
    fn len(var: Countable<'_>) -> Result<usize> {
        match Variant::of(&var)? {
            Variant::String(text) => Ok(text.chars().count()),
            Variant::Array(list) => list.len(),
            Variant::Dictionary(map) => map.len(),
            Variant::Pool(pool) => Ok(pool.len()),
            other => {
                let detail = format!("{} has no length", other.ty().name());
                Err(Error::new(ErrorKind::Type, detail).at(1))
            }
        }
    }

    /// The String of one code point, of which the low 32 bits count. For 0 it is empty.
    ///
    /// ```primop
    /// char(955) => "λ"
    /// char(0xd800) => error value
    /// ```
    #[builtin(name = "char", pure)]
    fn from_code(code: i64) -> Result<String> {
        match char::from_u32(code as u32) {
            Some('\0') => Ok(String::new()),
            Some(character) => Ok(character.into()),
            None => Err(Error::value(format_args!("no character has the code {code}")).at(1)),
        }
    }

    /// The code point of a String that has exactly one.
    ///
    /// ```primop
    /// ord("λ") => 955
    /// ord("ab") => error value
    /// ```
    #[builtin(pure)]
    fn ord(char: char) -> u32 {
        char.into()
    }

    /// Evenly spaced ints, which go straight into the host's list.
    struct Steps {
        start: i64,
        step: i64,
        len: usize,
    }

    impl IntoValue for Steps {
        const TYPE: Type = Type::List(&Type::INT);

        fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
            // The product may overflow, but the sum is in range.
            let at = |index| self.start.wrapping_add(self.step.wrapping_mul(index as i64));
            scope.list((0..self.len).map(at))
        }
    }

    /// The ints from 0 up to `end`, which is left out.
    ///
    /// ```primop
    /// range(3) => [0, 1, 2]
    /// range(1000000000000) => error value
    /// ```
    #[builtin(name = "range", pure)]
    fn range_to(#[state] limits: &Limits, end: i64) -> Result<Steps> {
        range(limits, 0, end, 1)
    }

    /// The ints from `start`, `step` apart, that come before `end`. A negative step counts down.
    ///
    /// ```primop
    /// range(9, 0, -4) => [9, 5, 1]
    /// range(3, 1) => []
    /// range(1, 3, 0) => error value
    /// ```
    #[builtin(pure)]
    fn range(
        #[state] limits: &Limits,
        start: i64,
        end: i64,
        #[default(1)] step: i64,
    ) -> Result<Steps> {
        if step == 0 {
            return Err(Error::value("the step cannot be zero").at(3));
        }
        let distance = if (start < end) == (step > 0) { start.abs_diff(end) } else { 0 };
        let len = usize::try_from(distance.div_ceil(step.unsigned_abs())).unwrap_or(usize::MAX);
        limits.check_items(len).map(|()| Steps { start, step, len })
    }
}
