//! `rename_all`, and the names of parameters.

use crate::{Session, args, map};
use primop::{Choice, Record, Type, Value, builtins, library};

#[builtins(dialect = "names", rename_all = "camelCase")]
mod camel {
    #[builtin]
    const MAX_SPEED: u8 = 3;

    #[builtin]
    fn draw_line_3d(
        _line_width: u8,
        #[named]
        #[primop(name = "in")]
        unit: &str,
    ) -> &str {
        unit
    }

    #[builtin(name = "as_written")]
    fn renamed(#[primop(name = "pair")] (a, b): (u8, u8)) -> u8 {
        a.max(b)
    }

    #[builtin(setter)]
    fn set_top_speed(_of: &str, _to: u8) {}

    #[builtin(rename_all = "kebab-case")]
    fn is_empty() {}
}

#[test]
fn a_group_renames_functions_and_parameters() {
    let mut s = Session::new(library![mod camel]);
    let all: Vec<_> = s.registry.iter().map(|entry| entry.to_string()).collect();
    assert_eq!(
        all,
        [
            "MAX_SPEED: int",
            "as_written(pair: [int, int]) -> int",
            "drawLine3d(lineWidth: int, *, in: str) -> str",
            "is-empty() -> nil",
            "str.topSpeed(of: str, to: int) -> nil",
        ]
    );
    let keywords = [("in", Value::from("px"))];
    let drawn = s.builtin("drawLine3d").call_named(&mut (), &mut s.context, args![1], &keywords);
    assert_eq!(drawn.unwrap(), "px".into());
}

#[test]
fn a_type_renames_its_fields_and_variants() {
    #[derive(Record)]
    #[primop(rename_all = "PascalCase")]
    struct Style {
        font_size: u8,
        #[primop(name = "r")]
        red_part: u8,
    }

    macro_rules! variant_in {
        ($($case:literal),*) => {[$({
            #[derive(Choice)]
            #[primop(rename_all = $case)]
            enum Kind { HttpServer }
            Type::of::<Kind>().to_string().replace('"', "")
        }),*]};
    }

    let style = Value::try_new(Style { font_size: 1, red_part: 2 }).unwrap();
    assert_eq!(style, map([("FontSize", 1.into()), ("r", 2.into())]));
    assert_eq!(
        variant_in!("camelCase", "PascalCase", "snake_case", "kebab-case"),
        ["httpServer", "HttpServer", "http_server", "http-server"]
    );
    assert_eq!(
        variant_in!("SCREAMING_SNAKE_CASE", "SCREAMING-KEBAB-CASE", "lowercase", "UPPERCASE"),
        ["HTTP_SERVER", "HTTP-SERVER", "httpserver", "HTTPSERVER"]
    );
}
