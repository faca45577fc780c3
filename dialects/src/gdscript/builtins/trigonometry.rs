#[primop::builtins(dialect = "gdscript", category = "trigonometry", pure)]
pub(super) mod group {
    use crate::gdscript::types::Vector2;
    use crate::shared::maths;

    /// Half a turn, in radians.
    ///
    /// ```primop
    /// PI => 3.141592653589793
    /// ```
    #[builtin]
    const PI: f64 = std::f64::consts::PI;

    /// A whole turn, in radians.
    ///
    /// ```primop
    /// TAU => 6.283185307179586
    /// ```
    #[builtin]
    const TAU: f64 = std::f64::consts::TAU;

    /// The sine of `s` radians.
    ///
    /// ```primop
    /// sin(1) ~> 0.841470984807896
    /// ```
    #[builtin]
    fn sin(s: f64) -> f64 {
        maths::sin(s)
    }

    /// The cosine of `s` radians.
    ///
    /// ```primop
    /// cos(PI) ~> -1.0
    /// ```
    #[builtin]
    fn cos(s: f64) -> f64 {
        maths::cos(s)
    }

    /// The tangent of `s` radians.
    ///
    /// ```primop
    /// tan(1) ~> 1.557407724654902
    /// ```
    #[builtin]
    fn tan(s: f64) -> f64 {
        maths::tan(s)
    }

    /// The angle, from -PI/2 to PI/2, whose sine is `s`. It is NaN outside -1 to 1.
    ///
    /// ```primop
    /// asin(1) ~> 1.570796326794897
    /// asin(2) => nan
    /// ```
    #[builtin]
    fn asin(s: f64) -> f64 {
        maths::asin(s)
    }

    /// The angle, from 0 to PI, whose cosine is `s`. It is NaN outside -1 to 1.
    ///
    /// ```primop
    /// acos(-1) ~> PI
    /// ```
    #[builtin]
    fn acos(s: f64) -> f64 {
        maths::acos(s)
    }

    /// The angle, from -PI/2 to PI/2, whose tangent is `s`.
    ///
    /// ```primop
    /// atan(1) ~> 0.785398163397448
    /// ```
    #[builtin]
    fn atan(s: f64) -> f64 {
        maths::atan(s)
    }

    /// The hyperbolic sine.
    ///
    /// ```primop
    /// sinh(log(3)) ~> 1.333333333333333
    /// ```
    #[builtin]
    fn sinh(s: f64) -> f64 {
        maths::sinh(s)
    }

    /// The hyperbolic cosine.
    ///
    /// ```primop
    /// cosh(0) => 1.0
    /// ```
    #[builtin]
    fn cosh(s: f64) -> f64 {
        maths::cosh(s)
    }

    /// The hyperbolic tangent.
    ///
    /// ```primop
    /// tanh(log(3)) ~> 0.8
    /// ```
    #[builtin]
    fn tanh(s: f64) -> f64 {
        maths::tanh(s)
    }

    /// The angle, from -PI to PI, between the x axis and the point (`x`, `y`). Note that `y` is first.
    ///
    /// ```primop
    /// atan2(-1, 0) ~> -1.570796326794897
    /// ```
    #[builtin]
    fn atan2(y: f64, x: f64) -> f64 {
        maths::atan2(y, x)
    }

    /// Turns degrees into radians.
    ///
    /// ```primop
    /// deg2rad(360) => TAU
    /// ```
    #[builtin]
    fn deg2rad(deg: f64) -> f64 {
        deg * PI / 180.0
    }

    /// Turns radians into degrees.
    ///
    /// ```primop
    /// rad2deg(PI) => 180.0
    /// ```
    #[builtin]
    fn rad2deg(rad: f64) -> f64 {
        rad * 180.0 / PI
    }

    /// The distance of the point (`x`, `y`) from the origin and its angle, as a Vector2's x and y.
    ///
    /// ```primop
    /// cartesian2polar(3, 0) => Vector2(3, 0)
    /// ```
    #[builtin]
    fn cartesian2polar(x: f64, y: f64) -> Vector2 {
        Vector2 { x: (x * x + y * y).sqrt() as f32, y: maths::atan2(y, x) as f32 }
    }

    /// The point at distance `r` from the origin, in the direction of `th` radians.
    ///
    /// ```primop
    /// polar2cartesian(5, atan2(4, 3)) => Vector2(3, 4)
    /// ```
    #[builtin]
    fn polar2cartesian(r: f64, th: f64) -> Vector2 {
        Vector2 { x: (r * maths::cos(th)) as f32, y: (r * maths::sin(th)) as f32 }
    }
}
