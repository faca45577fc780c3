struct Point;

impl Point {
    #[primop::builtin]
    fn new() -> Self {
        Self
    }
}

fn main() {}
