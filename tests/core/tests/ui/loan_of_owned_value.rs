struct World;

fn main() {
    primop::Context::new().with_loan(World, |_| ());
}
