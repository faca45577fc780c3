//! Apart from `api`, since it writes too much to run under valgrind.

use primop::{Limits, List, Value};
use std::fmt::{self, Write};

#[test]
fn display_stops_when_one_long_string_is_held_many_times() {
    struct Count(usize);
    impl Write for Count {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 += text.len();
            if self.0 > 2 * Limits::new().max_bytes() { Err(fmt::Error) } else { Ok(()) }
        }
    }
    let text = Value::from("a".repeat(1 << 20));
    let mut count = Count(0);
    write!(count, "{}", Value::List(List::from(vec![text; 1000]))).unwrap();
    assert!(count.0 > Limits::new().max_bytes());
}
