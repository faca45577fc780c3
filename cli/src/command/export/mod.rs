//! `export`. Every format follows the registry's order, so link order changes no byte.

mod commonmark;
mod html;
mod markdown;
mod stubs;

use super::args::{Export, Format};
use super::console::{Console, Outcome, Stop};
use super::manifest::Manifest;
use primop::Registry;
use primop::embed::Selection;

pub(super) fn run(
    program: &str,
    [whole, registry]: [&Registry; 2],
    options: &Export,
    console: &mut Console<'_>,
) -> Outcome {
    let title = match registry.dialects().collect::<Vec<_>>()[..] {
        [only] if only != "default" => format!("{only} builtins"),
        _ => format!("{program} builtins"),
    };
    let selection = match (&options.namespace, options.namespace_per_dialect) {
        (Some(name), _) => Selection::new(registry).namespace(name),
        (None, true) => Selection::new(registry).namespace_per_dialect(),
        (None, false) => Selection::new(registry),
    };
    let selection =
        if options.without_bare_members { selection.without_bare_members() } else { selection };
    let target = stubs::Target { registry: whole, selection, module: options.module.as_deref() };
    let stub = |render: fn(&stubs::Target<'_>) -> primop::Result<String>| {
        render(&target).map_err(with_flags)
    };
    let is_placed = options.namespace.is_some()
        || options.namespace_per_dialect
        || options.module.is_some()
        || options.without_bare_members;
    let text = match options.format {
        Format::Luals => stub(stubs::luals::render)?,
        Format::Luau => stub(stubs::luau::render)?,
        Format::LuauModule => stub(stubs::luau::render_module)?,
        Format::Python => stub(stubs::python::render)?,
        Format::Rhai => stub(stubs::rhai::render)?,
        Format::Typescript => stub(stubs::typescript::render)?,
        _ if is_placed => {
            return Err(Stop::Error(
                "namespaces, modules and `--without-bare-members` apply only to editor definitions"
                    .into(),
            ));
        }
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

/// The layout's errors name its builder's methods. Here the cure is a flag.
fn with_flags(error: primop::Error) -> Stop {
    let flags = [
        (".dialect(..)", "--dialect"),
        (".namespace(..)", "--namespace"),
        (".namespace_per_dialect()", "--namespace-per-dialect"),
    ];
    Stop::Error(
        flags.iter().fold(error.to_string(), |text, (method, flag)| text.replace(method, flag)),
    )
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
