//! Vectors and their functions. The order of each sum is the engine's, since it decides the last
//! bit, and so are the terms that are zero, since they spread NaN.

use super::float::RADIANS_PER_DEGREE;
use crate::shared::maths;

/// A point or direction in space. Where a function wants one, a number stands for all three parts.
#[derive(Clone, Copy, Debug, PartialEq, primop::Object)]
#[primop(name = "vector", contents)]
pub struct Vector(f64, f64, f64);

/// Three rows. A point is a row too, and is multiplied from the left.
type Matrix = [Vector; 3];

impl Vector {
    /// The vector that a scene writes as `<x, y, z>`.
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self(x, y, z)
    }

    /// The parts, as `[x, y, z]`.
    pub const fn to_array(self) -> [f64; 3] {
        [self.0, self.1, self.2]
    }

    fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self(change(self.0), change(self.1), change(self.2))
    }

    fn dot(self, other: Self) -> f64 {
        self.0 * other.0 + self.1 * other.1 + self.2 * other.2
    }

    fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    fn unit(self) -> Self {
        let scale = self.length().recip();
        self.map(|part| part * scale)
    }

    fn times(self, [a, b, c]: Matrix) -> Self {
        Self(
            self.dot(Self(a.0, b.0, c.0)),
            self.dot(Self(a.1, b.1, c.1)),
            self.dot(Self(a.2, b.2, c.2)),
        )
    }

    /// The engine also adds a translation of zero, which turns -0 into +0.
    fn transformed(self, matrix: Matrix) -> Self {
        self.times(matrix).map(|part| part + 0.0)
    }
}

fn sin_cos(degrees: f64) -> (f64, f64) {
    let radians = degrees * RADIANS_PER_DEGREE;
    (maths::sin(radians), maths::cos(radians))
}

fn rotation_about_axes(degrees: Vector) -> Matrix {
    let [(sx, cx), (sy, cy), (sz, cz)] = degrees.to_array().map(sin_cos);
    let about_x = [Vector(1.0, 0.0, 0.0), Vector(0.0, cx, sx), Vector(0.0, -sx, cx)];
    let about_y = [Vector(cy, 0.0, -sy), Vector(0.0, 1.0, 0.0), Vector(sy, 0.0, cy)];
    let about_z = [Vector(cz, sz, 0.0), Vector(-sz, cz, 0.0), Vector(0.0, 0.0, 1.0)];
    about_x.map(|row| row.times(about_y).times(about_z))
}

fn rotation_about(axis: Vector, degrees: f64) -> Matrix {
    let (Vector(x, y, z), (s, c)) = (axis.unit(), sin_cos(degrees));
    let t = 1.0 - c;
    [
        Vector(x * x + c * (1.0 - x * x), x * y * t + z * s, x * z * t - y * s),
        Vector(x * y * t - z * s, y * y + c * (1.0 - y * y), y * z * t + x * s),
        Vector(x * z * t + y * s, y * z * t - x * s, z * z + c * (1.0 - z * z)),
    ]
}

#[primop::builtins(dialect = ["povray", "povray37"], category = "vectors", pure)]
pub(super) mod functions {
    use super::{Vector, rotation_about, rotation_about_axes};
    use primop::{Output, Result};

    /// The dot product.
    ///
    /// ```primop
    /// vdot(vector(1.0, 2.0, 3.0), vector(4.0, 5.0, 6.0)) => 32.0
    /// vdot(vector(1.0, 2.0, 3.0), 2.0) => 12.0
    /// ```
    #[builtin]
    fn vdot(a: Vector, b: Vector) -> f64 {
        a.dot(b)
    }

    /// The cross product, which is at right angles to both.
    ///
    /// ```primop
    /// vcross(vector(1.0, 0.0, 0.0), vector(0.0, 1.0, 0.0)) => vector(0.0, 0.0, 1.0)
    /// ```
    #[builtin]
    fn vcross(a: Vector, b: Vector) -> Vector {
        Vector(a.1 * b.2 - a.2 * b.1, a.2 * b.0 - a.0 * b.2, a.0 * b.1 - a.1 * b.0)
    }

    /// The distance from the origin.
    ///
    /// ```primop
    /// vlength(vector(2.0, 3.0, 6.0)) => 7.0
    /// ```
    #[builtin]
    fn vlength(a: Vector) -> f64 {
        a.length()
    }

    /// Scales a vector to length 1. The zero vector stays zero, and draws a warning.
    ///
    /// ```primop
    /// vnormalize(vector(0.0, -4.0, 0.0)) => vector(0.0, -1.0, 0.0)
    /// vnormalize(0.0) => vector(0.0, 0.0, 0.0) err "Normalizing zero-length vector.\n"
    /// ```
    #[builtin(effects(output))]
    fn vnormalize(#[state] output: &mut Output, a: Vector) -> Result<Vector> {
        const ZERO: Vector = Vector(0.0, 0.0, 0.0);
        if a == ZERO {
            output.write_err("Normalizing zero-length vector.\n").map(|()| ZERO)
        } else {
            Ok(a.unit())
        }
    }

    /// Turns a point about the x axis, then the y axis, then the z axis.
    ///
    /// ```primop
    /// vrotate(vector(1.0, 0.0, 0.0), vector(0.0, 0.0, 90.0)) ~> vector(0.0, 1.0, 0.0)
    /// ```
    #[builtin]
    fn vrotate(
        point: Vector,
        /// The angle for each axis.
        degrees: Vector,
    ) -> Vector {
        point.transformed(rotation_about_axes(degrees))
    }

    /// Turns a point about a line through the origin.
    ///
    /// ```primop
    /// vaxis_rotate(vector(1.0, 0.0, 0.0), vector(1.0, 1.0, 1.0), 120.0) ~> vector(0.0, 1.0, 0.0)
    /// ```
    #[builtin]
    fn vaxis_rotate(
        point: Vector,
        /// The line's direction, of any length. The zero vector gives NaNs.
        axis: Vector,
        degrees: f64,
    ) -> Vector {
        point.transformed(rotation_about(axis, degrees))
    }
}
