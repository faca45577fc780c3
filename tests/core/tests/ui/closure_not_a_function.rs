fn main() {
    let _ = primop::closure! { |n: i64| n + 1 };
}
