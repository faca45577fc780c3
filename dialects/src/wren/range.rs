//! `Range`, and the operators that make one.

/// The numbers between two ends, as `..` and `...` make them. The ends may be in either order.
#[derive(Clone, Copy, Debug, PartialEq, primop::Object)]
#[primop(contents)]
pub struct Range {
    from: f64,
    to: f64,
    #[primop(name = "inclusive")]
    is_inclusive: bool,
}

impl Range {
    /// The range `from..to` if it is inclusive, and otherwise `from...to`.
    ///
    /// ```
    /// use primop::Value;
    /// use primop_dialects::wren::Range;
    ///
    /// let value = Value::from(Range::new(1.0, 5.0, true));
    /// assert_eq!(value.to_string(), r#"Range({"from": 1.0, "to": 5.0, "inclusive": true})"#);
    /// assert_eq!(value.to::<Range>()?.ends(), (1.0, 5.0));
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub const fn new(from: f64, to: f64, is_inclusive: bool) -> Self {
        Self { from, to, is_inclusive }
    }

    /// Where it starts and where it stops.
    pub const fn ends(&self) -> (f64, f64) {
        (self.from, self.to)
    }

    /// Whether the end where it stops belongs to it.
    pub const fn is_inclusive(&self) -> bool {
        self.is_inclusive
    }
}

#[primop::builtins(dialect = "wren", owner = "Num", category = "ranges", pure)]
pub(super) mod operators {
    use super::Range;

    /// The range from this number to `other`, with `other` included.
    ///
    /// ```primop
    /// `..`(1.0, 5.0) => Range({"from": 1.0, "to": 5.0, "inclusive": true})
    /// ```
    #[builtin(operator = "..")]
    fn inclusive(x: f64, other: f64) -> Range {
        Range::new(x, other, true)
    }

    /// The range from this number to `other`, with `other` left out.
    ///
    /// ```primop
    /// `...`(1.0, 5.0) => Range({"from": 1.0, "to": 5.0, "inclusive": false})
    /// ```
    #[builtin(operator = "...")]
    fn exclusive(x: f64, other: f64) -> Range {
        Range::new(x, other, false)
    }
}

#[primop::builtins(dialect = "wren", category = "ranges", getter, pure)]
pub(super) mod getters {
    use super::Range;

    /// The end where the range starts.
    ///
    /// ```primop
    /// from(`..`(5.0, 1.0)) => 5.0
    /// ```
    #[builtin]
    fn from(range: Range) -> f64 {
        range.from
    }

    /// The end where the range stops, whether or not it is included.
    ///
    /// ```primop
    /// to(`...`(5.0, 1.0)) => 1.0
    /// ```
    #[builtin]
    fn to(range: Range) -> f64 {
        range.to
    }

    /// The lesser end, whether or not it is included. A NaN end is passed over.
    ///
    /// ```primop
    /// min(`...`(5.0, 1.0)) => 1.0
    /// ```
    #[builtin]
    fn min(range: Range) -> f64 {
        if range.to < range.from || range.from.is_nan() { range.to } else { range.from }
    }

    /// The greater end, whether or not it is included. A NaN end is passed over.
    ///
    /// ```primop
    /// max(`..`(nan, 1.0)) => 1.0
    /// ```
    #[builtin]
    fn max(range: Range) -> f64 {
        if range.to > range.from || range.from.is_nan() { range.to } else { range.from }
    }

    /// Whether `to` belongs to the range.
    ///
    /// ```primop
    /// isInclusive(`...`(1.0, 5.0)) => false
    /// ```
    #[builtin(name = "isInclusive")]
    fn is_inclusive(range: Range) -> bool {
        range.is_inclusive
    }
}
