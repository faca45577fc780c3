pub fn wrap() -> primop::Object {
    primop::Object::new(1_u8)
}

fn main() {}
