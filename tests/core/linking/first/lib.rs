//! Private builtins in separate modules, which can land in separate codegen units.

macro_rules! modules {
    ($($name:ident)*) => {$(
        mod $name {
            #[primop::builtin]
            fn $name(x: u8) -> u8 {
                x
            }
        }
    )*};
}

modules!(h c f a g b e d);

#[primop::builtin(name = "show")]
fn show_text(text: &str) -> &str {
    text
}
