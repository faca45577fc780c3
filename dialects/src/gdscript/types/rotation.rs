//! The three forms of a rotation. Rounding shows in the results, so the order of operations is fixed.

use super::{Basis, Quat, Vector3};
use crate::gdscript::number::are_near;
use crate::shared::maths;
use std::array::from_fn;

type Matrix = [[f32; 3]; 3];

fn product(a: Matrix, b: Matrix) -> Matrix {
    from_fn(|i| from_fn(|j| a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j]))
}

impl Basis {
    pub(in crate::gdscript) fn from_euler(angles: Vector3) -> Self {
        let [(sx, cx), (sy, cy), (sz, cz)] = <[f32; 3]>::from(angles).map(maths::sin_cos_f32);
        let x = [[1.0, 0.0, 0.0], [0.0, cx, -sx], [0.0, sx, cx]];
        let y = [[cy, 0.0, sy], [0.0, 1.0, 0.0], [-sy, 0.0, cy]];
        let z = [[cz, -sz, 0.0], [sz, cz, 0.0], [0.0, 0.0, 1.0]];
        Self { rows: product(product(y, x), z) }
    }

    pub(in crate::gdscript) fn from_quat(Quat { x, y, z, w }: Quat) -> Self {
        let scale = 2.0 / (x * x + y * y + z * z + w * w);
        let of = |a: f32, b: f32| a * (b * scale);
        let rows = [
            [1.0 - (of(y, y) + of(z, z)), of(x, y) - of(w, z), of(x, z) + of(w, y)],
            [of(x, y) + of(w, z), 1.0 - (of(x, x) + of(z, z)), of(y, z) - of(w, x)],
            [of(x, z) - of(w, y), of(y, z) + of(w, x), 1.0 - (of(x, x) + of(y, y))],
        ];
        Self { rows }
    }

    fn is_rotation(self) -> bool {
        let m = self.rows;
        let minor = |i: usize, j: usize| m[i][1] * m[j][2] - m[j][1] * m[i][2];
        let determinant = m[0][0] * minor(1, 2) - m[1][0] * minor(0, 2) + m[2][0] * minor(0, 1);
        let square = product(m, from_fn(|i| from_fn(|j| m[j][i])));
        let identity = Self::default().rows;
        let mut entries = square.as_flattened().iter().zip(identity.as_flattened());
        (determinant - 1.0).abs() < 0.001 && entries.all(|(a, b)| are_near(*a, *b))
    }
}

impl Quat {
    pub(in crate::gdscript) fn from_euler(angles: Vector3) -> Self {
        let [(sx, cx), (sy, cy), (sz, cz)] =
            <[f32; 3]>::from(angles).map(|a| maths::sin_cos_f32(a * 0.5));
        Self {
            x: sy * cx * sz + cy * sx * cz,
            y: sy * cx * cz - cy * sx * sz,
            z: -sy * sx * cz + cy * cx * sz,
            w: sy * sx * sz + cy * cx * cz,
        }
    }

    /// `None` if the basis also scales, shears or mirrors.
    pub(in crate::gdscript) fn from_basis(basis: Basis) -> Option<Self> {
        if !basis.is_rotation() {
            return None;
        }
        let m = basis.rows;
        let halves = |diagonal: f32| {
            let root = (f64::from(diagonal) + 1.0).sqrt() as f32;
            (root * 0.5, 0.5 / root)
        };
        let trace = m[0][0] + m[1][1] + m[2][2];
        if trace > 0.0 {
            let (w, scale) = halves(trace);
            let skew = |i: usize, j: usize| (m[i][j] - m[j][i]) * scale;
            return Some(Self { x: skew(2, 1), y: skew(0, 2), z: skew(1, 0), w });
        }
        let i = (1..3).fold(0, |best, i| if m[i][i] > m[best][best] { i } else { best });
        let (j, k) = ((i + 1) % 3, (i + 2) % 3);
        let (largest, scale) = halves(m[i][i] - m[j][j] - m[k][k]);
        let mut parts = [largest; 4];
        parts[j] = (m[j][i] + m[i][j]) * scale;
        parts[k] = (m[k][i] + m[i][k]) * scale;
        parts[3] = (m[k][j] - m[j][k]) * scale;
        Some(parts.into())
    }
}
