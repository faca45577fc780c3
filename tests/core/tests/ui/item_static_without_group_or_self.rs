pub struct Point;

impl Point {
    #[primop::builtin]
    fn dimensions() -> u8 {
        2
    }
}

fn main() {}
