//! `export`. Every format follows the registry's order, so link order changes no byte.

mod commonmark;
mod html;
mod markdown;

use super::args::{Export, Format};
use super::console::{Console, Outcome, Stop};
use super::manifest::Manifest;
use primop::Registry;

pub(super) fn run(
    program: &str,
    registry: &Registry,
    options: &Export,
    console: &mut Console<'_>,
) -> Outcome {
    let title = match registry.dialects().collect::<Vec<_>>()[..] {
        [only] if only != "default" => format!("{only} builtins"),
        _ => format!("{program} builtins"),
    };
    let text = match options.format {
        Format::Json => {
            serde_json::to_string_pretty(&Manifest::of(registry)).map_err(std::io::Error::from)?
                + "\n"
        }
        Format::Markdown => markdown::render(&title, registry),
        Format::Html => html::render(&title, registry),
    };
    match options.out.as_deref().filter(|path| *path != "-") {
        Some(path) => std::fs::write(path, text).map_err(|cause| Stop::in_file(path, cause)),
        None => console.print(&text),
    }
}

/// The id of a place in a reference. Different paths get different ids, safe in any URL.
fn anchor(path: &[&str]) -> String {
    let spell = |c: char| match c {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '.' => c.to_string(),
        ' ' => "-".to_owned(),
        _ => format!("~{:x}~", u32::from(c)),
    };
    path.iter().map(|part| part.chars().map(spell).collect()).collect::<Vec<String>>().join("/")
}
