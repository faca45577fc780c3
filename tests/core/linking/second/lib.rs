//! A group, and rules in a module of their own.

mod rules {
    static RULES: primop::Dialect =
        primop::Dialect::new("coded").with_error_codes(&[(primop::ErrorKind::Type, "E_TYPE")]);
    primop::dialect!(RULES);
}

#[primop::builtins(dialect = ["coded", "default"])]
mod group {
    #[builtin(name = "show")]
    fn show_items(items: Vec<u8>) -> usize {
        items.len()
    }
}
