//! Each type converts to and from an array of its components, in the order that every encoding
//! uses. Each default is that of Godot's constructor with no arguments.

use super::components;
use primop::Object;

/// A point or direction in the plane: x, y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Object)]
#[primop(contents = [f32; 2])]
pub struct Vector2 {
    /// The first coordinate.
    pub x: f32,
    /// The second coordinate.
    pub y: f32,
}

/// A point or direction in space: x, y, z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Object)]
#[primop(contents = [f32; 3])]
pub struct Vector3 {
    /// The first coordinate.
    pub x: f32,
    /// The second coordinate.
    pub y: f32,
    /// The third coordinate.
    pub z: f32,
}

/// A rectangle whose sides follow the axes: x, y, width, height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Object)]
#[primop(contents = [f32; 4])]
pub struct Rect2 {
    /// The corner that it starts from.
    pub position: Vector2,
    /// The way to the opposite corner.
    pub size: Vector2,
}

/// A box whose sides follow the axes: x, y, z, width, height, depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Object)]
#[primop(name = "AABB", contents = [f32; 6])]
pub struct Aabb {
    /// The corner that it starts from.
    pub position: Vector3,
    /// The way to the opposite corner.
    pub size: Vector3,
}

/// An affine map of the plane: its x axis, its y axis and its origin, two components each.
#[derive(Clone, Copy, Debug, PartialEq, Object)]
#[primop(contents = [f32; 6])]
pub struct Transform2D {
    /// Where the x axis points.
    pub x: Vector2,
    /// Where the y axis points.
    pub y: Vector2,
    /// Where the origin goes.
    pub origin: Vector2,
}

/// A plane in space: the x, y and z of its normal, then its distance from the origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Object)]
#[primop(contents = [f32; 4])]
pub struct Plane {
    /// The direction that it faces.
    pub normal: Vector3,
    /// How far it lies along the normal.
    pub d: f32,
}

/// A rotation as a quaternion: x, y, z, w.
#[derive(Clone, Copy, Debug, PartialEq, Object)]
#[primop(contents = [f32; 4])]
pub struct Quat {
    /// The factor of i.
    pub x: f32,
    /// The factor of j.
    pub y: f32,
    /// The factor of k.
    pub z: f32,
    /// The real part.
    pub w: f32,
}

/// A 3 by 3 matrix, row by row. Its columns are the axes.
#[derive(Clone, Copy, Debug, PartialEq, Object)]
#[primop(contents = [f32; 9])]
pub struct Basis {
    /// The entries, as `rows[row][column]`.
    pub rows: [[f32; 3]; 3],
}

/// An affine map of space: the nine components of its basis, then the three of its origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Object)]
#[primop(contents = [f32; 12])]
pub struct Transform {
    /// The rotation, scale and shear.
    pub basis: Basis,
    /// Where the origin goes.
    pub origin: Vector3,
}

components!(2 [x, y] <=> Vector2 { x, y });
components!(3 [x, y, z] <=> Vector3 { x, y, z });
components!(4 [x, y, w, h] <=> Rect2 { position: Vector2 { x, y }, size: Vector2 { x: w, y: h } });
components!(6 [x, y, z, w, h, d] <=> Aabb {
    position: Vector3 { x, y, z },
    size: Vector3 { x: w, y: h, z: d },
});
components!(6 [xx, xy, yx, yy, x, y] <=> Transform2D {
    x: Vector2 { x: xx, y: xy },
    y: Vector2 { x: yx, y: yy },
    origin: Vector2 { x, y },
});
components!(4 [x, y, z, d] <=> Plane { normal: Vector3 { x, y, z }, d });
components!(4 [x, y, z, w] <=> Quat { x, y, z, w });
components!(9 [a, b, c, d, e, f, g, h, i] <=> Basis { rows: [[a, b, c], [d, e, f], [g, h, i]] });
components!(12 [a, b, c, d, e, f, g, h, i, x, y, z] <=> Transform {
    basis: Basis { rows: [[a, b, c], [d, e, f], [g, h, i]] },
    origin: Vector3 { x, y, z },
});

impl Default for Transform2D {
    fn default() -> Self {
        [1.0, 0.0, 0.0, 1.0, 0.0, 0.0].into()
    }
}

impl Default for Quat {
    fn default() -> Self {
        [0.0, 0.0, 0.0, 1.0].into()
    }
}

impl Default for Basis {
    fn default() -> Self {
        Self { rows: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] }
    }
}
