//! Give scripts a Rust type with a constructor, a property, a method and an operator.

use primop::{Context, Object, Registry, Result, Value, builtins};

/// A point in the plane.
#[derive(Clone, Copy, Object)]
#[primop(contents)]
struct Point(f64, f64);

#[builtins(pure)]
impl Point {
    /// The point at `radius` from the origin, in the direction of `angle`.
    #[builtin]
    fn polar(radius: f64, #[default] angle: f64) -> Self {
        Self(radius * angle.cos(), radius * angle.sin())
    }

    /// The distance from the origin.
    #[builtin(getter)]
    fn length(self) -> f64 {
        self.0.hypot(self.1)
    }

    /// Moves the point up.
    #[builtin(pure = false)]
    fn raise(&mut self, by: f64) {
        self.1 += by;
    }

    /// Adds the coordinates.
    #[builtin(operator = "+")]
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

fn main() -> Result<()> {
    let registry = Registry::collect()?;
    for entry in &registry {
        println!("{:14} {entry}", entry.kind().name());
    }
    let mut context = Context::new();
    let mut call =
        |name, args: &[Value]| registry.lookup("default", name)?.call(&mut context, args);

    let point = call("Point.polar", &[1.5.into()])?;
    call("raise", &[point.clone(), 2.into()])?;
    let sum = call("+", &[point.clone(), point])?;
    let length = call("length", std::slice::from_ref(&sum))?;
    println!("{sum} has length {length}");
    assert_eq!((sum, length), (Point(3.0, 4.0).into(), 5.0.into()));
    Ok(())
}
