//! Makes an author's Markdown fit to stand inside a larger document.

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};

pub(super) const OPTIONS: Options = Options::ENABLE_TABLES.union(Options::ENABLE_STRIKETHROUGH);

/// HTML becomes text, headings go below those of the document, and an open fence is closed.
pub(super) fn contain(doc: &str) -> String {
    close_fence(demote_headings(&escape_html(doc.to_owned())))
}

fn events(doc: &str) -> impl Iterator<Item = (Event<'_>, std::ops::Range<usize>)> {
    Parser::new_ext(doc, OPTIONS).into_offset_iter()
}

fn escape_html(mut doc: String) -> String {
    // What was inside a block of HTML is Markdown afterwards, and may hold more.
    loop {
        let is_html = |event: &Event<'_>| {
            matches!(event, Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_))
        };
        let starts = events(&doc).filter(|(event, _)| is_html(event));
        let starts: Vec<_> =
            starts.filter_map(|(_, at)| Some(at.start + doc[at].find('<')?)).collect();
        if starts.is_empty() {
            return doc;
        }
        starts.into_iter().rev().for_each(|start| doc.replace_range(start..=start, "&lt;"));
    }
}

fn demote_headings(doc: &str) -> String {
    let (mut text, mut copied) = (String::new(), 0);
    for (event, range) in events(doc) {
        let Event::Start(Tag::Heading { level, .. }) = event else { continue };
        let source = doc[range.clone()].trim_end();
        let words = match source.rsplit_once('\n') {
            Some((underlined, _)) => underlined.replace('\n', " "),
            None => source.trim_start_matches(['#', ' ']).to_owned(),
        };
        text += &doc[copied..range.start];
        text += &format!("{} {words}", if level as usize == 1 { "#####" } else { "######" });
        copied = range.start + source.len();
    }
    text + &doc[copied..]
}

fn close_fence(doc: String) -> String {
    let followed = format!("{doc}\n\nnext");
    let open = events(&followed).find(|(event, range)| {
        matches!(event, Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))))
            && range.end == followed.len()
    });
    let Some((_, range)) = open else { return doc };
    let start = followed[range].trim_start();
    let fence: String = start.chars().take_while(|c| start.starts_with(*c)).collect();
    format!("{doc}\n{fence}")
}

/// Plain text as Markdown, on one line.
pub(super) fn escape(text: &str) -> String {
    let spell = |c: char| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '|' | '#' | '~' | '$' => {
            format!("\\{c}")
        }
        _ if c.is_control() => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    text.chars().map(spell).collect()
}

fn backticks_around(text: &str, fewest: usize) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(fewest.max(longest_run + 1))
}

pub(super) fn code_span(text: &str) -> String {
    let (ticks, space) = (backticks_around(text, 1), if text.contains('`') { " " } else { "" });
    format!("{ticks}{space}{}{space}{ticks}", text.replace(['\n', '\r'], " "))
}

pub(super) fn code_block(text: &str) -> String {
    format!("{0}text\n{text}\n{0}", backticks_around(text, 3))
}
