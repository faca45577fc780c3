//! `list` and `doc`.

use super::console::{Console, Outcome, Palette, Stop};
use super::reference::{Chapter, Topic, field_docs, parts_title};
use crate::text::count;
use primop::{Entry, EntryKind, Registry};
use pulldown_cmark::{Event, Parser, Tag};

pub(super) fn list(
    registry: &Registry,
    search: Option<&str>,
    console: &mut Console<'_>,
) -> Outcome {
    let (palette, words) = (console.out_palette, search.unwrap_or("").to_lowercase());
    let mut sections = Vec::new();
    for chapter in Chapter::all(registry) {
        for (category, topics) in &chapter.categories {
            let found = topics.iter().filter(|topic| mentions(**topic, category, &words));
            let lines: String =
                found.flat_map(|topic| topic.0).map(|it| line(it, palette)).collect();
            if !lines.is_empty() {
                let heading = palette.heading(format_args!("{}: {category}", chapter.rules.name()));
                sections.push(format!("{heading}\n{lines}"));
            }
        }
    }
    if sections.is_empty() {
        console.complain(format_args!("no builtin matches {words:?}"));
        return Err(Stop::Failed);
    }
    console.print(&sections.join("\n"))
}

fn mentions(topic: Topic<'_>, category: &str, words: &str) -> bool {
    let texts = topic.0.iter().map(|entry| format!("{entry} {} ", entry.doc()));
    let text = format!("{} {category} {}", texts.collect::<String>(), topic.aliases().join(" "));
    let text = text.to_lowercase();
    words.split_whitespace().all(|word| text.contains(word))
}

fn signature(entry: &Entry, palette: Palette) -> String {
    let (name, whole) = (entry.qualified_name(), entry.to_string());
    palette.name(name) + whole.strip_prefix(name).unwrap_or_default()
}

fn line(entry: &Entry, palette: Palette) -> String {
    let aliases = entry.aliases().map(|alias| format!("alias {alias}"));
    let is_property = matches!(entry.kind(), EntryKind::Getter | EntryKind::Setter);
    let marks = [
        (entry.kind().name(), is_property),
        ("async", entry.is_async()),
        ("deprecated", entry.deprecated().is_some()),
    ];
    let marks = marks.into_iter().filter(|(_, applies)| *applies).map(|(mark, _)| mark.to_owned());
    let notes: Vec<_> = aliases.chain(marks).collect();
    let notes = if notes.is_empty() {
        String::new()
    } else {
        palette.faint(format!("  # {}", notes.join(", ")))
    };
    format!("  {}{notes}\n", signature(entry, palette))
}

pub(super) fn doc(
    registry: &Registry,
    dialect: &str,
    name: Option<&str>,
    console: &mut Console<'_>,
) -> Outcome {
    let (chapter, palette) =
        (Chapter::new(registry, registry.dialect(dialect)?), console.out_palette);
    let Some(name) = name else { return console.print(&overview(&chapter, palette)) };
    let builtin = registry.lookup(dialect, name);
    let mut pages = Vec::new();
    for passage in
        Topic::split(builtin.as_ref().map_or(&[], |it| it.entries())).flat_map(Topic::passages)
    {
        let signatures: Vec<_> = passage.entries.iter().map(|it| signature(it, palette)).collect();
        let warning =
            passage.deprecated().map(|note| format!("{} {note}", palette.bad("Deprecated.")));
        let tags = Some(passage.tags()).filter(|tags| !tags.is_empty());
        let body = [
            warning.unwrap_or_default(),
            prose(passage.doc),
            definitions("Parameters", passage.param_docs(), palette),
            tags.map(|tags| palette.faint(tags.join("; "))).unwrap_or_default(),
        ];
        pages.push(page(&signatures.join("\n"), &body));
    }
    for named in chapter.types.iter().filter(|named| named.name == name) {
        let body =
            [prose(&named.doc), definitions(parts_title(named.ty), field_docs(named.ty), palette)];
        pages.push(page(&palette.name(chapter.declaration(named)), &body));
    }
    let members: String =
        chapter.members(name).flat_map(|it| it.0).map(|it| line(it, palette)).collect();
    if !members.is_empty() {
        pages.push(format!("{}\n{members}", palette.heading(format_args!("Members of {name}"))));
    }
    match builtin {
        Err(unknown) if pages.is_empty() => {
            console.complain(unknown);
            Err(Stop::Failed)
        }
        _ => console.print(&pages.join("\n")),
    }
}

fn overview(chapter: &Chapter<'_>, palette: Palette) -> String {
    let section = |title, lines: Vec<String>| {
        let heading = (!lines.is_empty()).then(|| palette.heading(title) + "\n");
        heading.unwrap_or_default() + &indent(&lines.join("\n"), "  ")
    };
    let categories = chapter.categories.iter();
    let body = [
        prose(chapter.rules.doc()),
        section("Conversions", chapter.conversions()),
        section(
            "Categories",
            categories
                .map(|(name, it)| format!("{name}: {}", count(it.len(), "builtin")))
                .collect(),
        ),
        section("Types", chapter.types.iter().map(|named| chapter.declaration(named)).collect()),
    ];
    page(&palette.name(chapter.rules.name()), &body)
}

fn page(title: &str, body: &[String]) -> String {
    let parts = body.iter().filter(|part| !part.is_empty());
    parts.fold(format!("{title}\n"), |page, part| page + "\n" + &indent(part, "  "))
}

fn definitions(title: &str, docs: Vec<(&str, String)>, palette: Palette) -> String {
    let heading = (!docs.is_empty()).then(|| palette.heading(title) + "\n");
    let items = docs.iter().map(|(name, doc)| {
        format!("  {}: {}", palette.name(name), indent(doc, "    ").trim_start())
    });
    heading.into_iter().chain(items).collect()
}

fn indent(text: &str, margin: &str) -> String {
    text.lines().map(|line| format!("{margin}{line}").trim_end().to_owned() + "\n").collect()
}

/// Markdown reads well as it is, but for the fences around code.
fn prose(doc: &str) -> String {
    let (mut text, mut copied, mut depth) = (String::new(), 0, 0);
    let mut events = Parser::new(doc).into_offset_iter();
    while let Some((event, range)) = events.next() {
        match event {
            Event::Start(Tag::CodeBlock(_)) if depth == 0 => {
                let code = events.by_ref().map_while(|(event, _)| match event {
                    Event::Text(code) => Some(code.into_string()),
                    _ => None,
                });
                text += doc[copied..range.start].trim_end_matches(' ');
                text += indent(&code.collect::<String>(), "    ").trim_end();
                copied = range.start + doc[range].trim_end().len();
            }
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            _ => {}
        }
    }
    text + &doc[copied..]
}
