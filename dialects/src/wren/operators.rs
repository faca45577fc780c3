//! The operators of `Num`, but for those that make a range.

#[primop::builtins(dialect = "wren", owner = "Num", category = "arithmetic", pure)]
pub(super) mod arithmetic {
    /// Flips the sign, of zero too.
    ///
    /// ```primop
    /// `-`(0.0) => -0.0
    /// ```
    #[builtin(operator = "-")]
    fn negate(x: f64) -> f64 {
        -x
    }

    /// The sum.
    ///
    /// ```primop
    /// `+`(1.0, 2.0) => 3.0
    /// `+`(1.0, "2") => error type
    /// ```
    #[builtin(operator = "+")]
    fn add(x: f64, other: f64) -> f64 {
        x + other
    }

    /// The difference.
    ///
    /// ```primop
    /// `-`(1.0, 2.5) => -1.5
    /// ```
    #[builtin(operator = "-")]
    fn subtract(x: f64, other: f64) -> f64 {
        x - other
    }

    /// The product.
    ///
    /// ```primop
    /// `*`(1.5, 4.0) => 6.0
    /// ```
    #[builtin(operator = "*")]
    fn multiply(x: f64, other: f64) -> f64 {
        x * other
    }

    /// The quotient. Dividing by zero gives an infinity or NaN.
    ///
    /// ```primop
    /// `/`(7.0, 2.0) => 3.5
    /// `/`(1.0, 0.0) => inf
    /// ```
    #[builtin(operator = "/")]
    fn divide(x: f64, other: f64) -> f64 {
        x / other
    }

    /// The exact remainder, with the sign of the left side.
    ///
    /// ```primop
    /// `%`(-7.5, 2.0) => -1.5
    /// ```
    #[builtin(operator = "%")]
    fn remainder(x: f64, denominator: f64) -> f64 {
        x % denominator
    }
}

#[primop::builtins(dialect = "wren", owner = "Num", category = "comparison", pure)]
pub(super) mod comparison {
    use primop::ValueView;

    /// Whether the left side is less. It is false with a NaN.
    ///
    /// ```primop
    /// `<`(1.0, 2.0) => true
    /// ```
    #[builtin(operator = "<")]
    fn less(x: f64, other: f64) -> bool {
        x < other
    }

    /// Whether the left side is greater. It is false with a NaN.
    ///
    /// ```primop
    /// `>`(1.0, nan) => false
    /// ```
    #[builtin(operator = ">")]
    fn greater(x: f64, other: f64) -> bool {
        x > other
    }

    /// Whether the left side is less or equal. It is false with a NaN.
    ///
    /// ```primop
    /// `<=`(2.0, 2.0) => true
    /// ```
    #[builtin(operator = "<=")]
    fn at_most(x: f64, other: f64) -> bool {
        x <= other
    }

    /// Whether the left side is greater or equal. It is false with a NaN.
    ///
    /// ```primop
    /// `>=`(1.0, 2.0) => false
    /// ```
    #[builtin(operator = ">=")]
    fn at_least(x: f64, other: f64) -> bool {
        x >= other
    }

    /// Whether two numbers are equal. The two zeros are, and NaN equals nothing.
    ///
    /// ```primop
    /// `==`(0.0, -0.0) => true
    /// ```
    #[builtin(operator = "==")]
    fn equal(x: f64, other: f64) -> bool {
        x == other
    }

    /// False, since a number equals no value of another type.
    ///
    /// ```primop
    /// `==`(1.0, "1") => false
    /// ```
    #[builtin(operator = "==")]
    #[expect(unused_variables, reason = "scripts see the names")]
    fn equal_to_other_type(x: f64, other: ValueView<'_>) -> bool {
        false
    }

    /// Whether two numbers differ. NaN differs even from itself.
    ///
    /// ```primop
    /// `!=`(nan, nan) => true
    /// ```
    #[builtin(operator = "!=")]
    fn unequal(x: f64, other: f64) -> bool {
        x != other
    }

    /// True, since a number differs from every value of another type.
    ///
    /// ```primop
    /// `!=`(0.0, nil) => true
    /// ```
    #[builtin(operator = "!=")]
    #[expect(unused_variables, reason = "scripts see the names")]
    fn unequal_to_other_type(x: f64, other: ValueView<'_>) -> bool {
        true
    }
}

#[primop::builtins(dialect = "wren", owner = "Num", category = "bitwise", pure)]
pub(super) mod bitwise {
    /// C's cast to `uint32_t`. Where C leaves it undefined, this is what x86-64 does.
    fn bits(x: f64) -> u32 {
        if x.abs() < i64::MAX as f64 { x as i64 as u32 } else { 0 }
    }

    /// Flips all 32 bits. Each bitwise operator first drops its operands' fractions and takes them
    /// modulo 2^32. NaN and sizes from 2^63 on count as 0.
    ///
    /// ```primop
    /// `~`(0.0) => 4294967295.0
    /// `~`(-1.0) => 0.0
    /// ```
    #[builtin(operator = "~")]
    fn not(x: f64) -> f64 {
        (!bits(x)).into()
    }

    /// The bits, out of 32, that are set on both sides.
    ///
    /// ```primop
    /// `&`(12.0, 10.9) => 8.0
    /// ```
    #[builtin(operator = "&")]
    fn and(x: f64, other: f64) -> f64 {
        (bits(x) & bits(other)).into()
    }

    /// The bits, out of 32, that are set on either side.
    ///
    /// ```primop
    /// `|`(12.0, 10.0) => 14.0
    /// `|`(-1.0, 0.0) => 4294967295.0
    /// ```
    #[builtin(operator = "|")]
    fn or(x: f64, other: f64) -> f64 {
        (bits(x) | bits(other)).into()
    }

    /// The bits, out of 32, that are set on just one side.
    ///
    /// ```primop
    /// `^`(12.0, 10.0) => 6.0
    /// ```
    #[builtin(operator = "^")]
    fn xor(x: f64, other: f64) -> f64 {
        (bits(x) ^ bits(other)).into()
    }

    /// Moves 32 bits up by a count modulo 32. Those that pass the top are lost.
    ///
    /// ```primop
    /// `<<`(3.0, 4.0) => 48.0
    /// `<<`(1.0, 33.0) => 2.0
    /// ```
    #[builtin(operator = "<<")]
    fn shift_left(x: f64, other: f64) -> f64 {
        bits(x).wrapping_shl(bits(other)).into()
    }

    /// Moves 32 bits down by a count modulo 32, and fills the top with zeros.
    ///
    /// ```primop
    /// `>>`(48.0, 4.0) => 3.0
    /// ```
    #[builtin(operator = ">>")]
    fn shift_right(x: f64, other: f64) -> f64 {
        bits(x).wrapping_shr(bits(other)).into()
    }
}
