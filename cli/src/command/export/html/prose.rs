//! Users' text as HTML. None of it can run, load anything or leave its element.

use crate::command::export::commonmark::{OPTIONS, contain};
use pulldown_cmark::{BrokenLink, CodeBlockKind, Event, LinkType, Parser, Tag, TagEnd};

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// `resolve` gives the anchor of a name, so that ``[`name`]`` is a link as it is in rustdoc.
pub(super) fn markdown(doc: &str, resolve: &dyn Fn(&str) -> Option<String>) -> String {
    let doc = contain(doc);
    let link = |link: BrokenLink<'_>| {
        let name = link.reference.strip_prefix('`')?.trim_end_matches(['`', '(', ')']);
        Some((resolve(name).map(|id| format!("#{id}")).unwrap_or_default().into(), "".into()))
    };
    let (mut open_links, mut is_example) = (Vec::new(), false);
    let events =
        Parser::new_with_broken_link_callback(&doc, OPTIONS, Some(link)).filter_map(|event| {
            Some(match event {
                Event::Html(text) | Event::InlineHtml(text) => Event::Text(text),
                // An image becomes a link to it, since the page must be whole without the network.
                Event::Start(
                    Tag::Link { link_type, dest_url, title, id }
                    | Tag::Image { link_type, dest_url, title, id },
                ) => {
                    let is_safe = link_type == LinkType::Email
                        || ["#", "https://", "http://", "mailto:"]
                            .iter()
                            .any(|start| dest_url.starts_with(start));
                    open_links.push(is_safe);
                    is_safe.then_some(Event::Start(Tag::Link { link_type, dest_url, title, id }))?
                }
                Event::End(TagEnd::Link | TagEnd::Image) => {
                    open_links.pop()?.then_some(Event::End(TagEnd::Link))?
                }
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(ref info))) => {
                    is_example = info.split([',', ' ']).next() == Some("primop");
                    event
                }
                Event::End(TagEnd::CodeBlock) => {
                    is_example = false;
                    event
                }
                Event::Text(code) if is_example => {
                    Event::Html(code.split_inclusive('\n').map(example).collect::<String>().into())
                }
                other => other,
            })
        });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

/// Sets an example's outcome and comment apart from its call.
fn example(line: &str) -> String {
    let (mut quote, mut is_escaped) = (None, false);
    let (mut arrow, mut comment) = (None, line.len());
    for (index, c) in line.char_indices() {
        match (quote, c) {
            (Some('"'), _) if is_escaped || c == '\\' => is_escaped = !is_escaped,
            (Some(open), _) => quote = Some(open).filter(|open| *open != c),
            (None, '"' | '`') => quote = Some(c),
            (None, '=' | '~') => arrow = arrow.or(Some(index)),
            (None, '#') => {
                comment = index;
                break;
            }
            _ => {}
        }
    }
    let arrow = arrow.unwrap_or(comment);
    let span = |class, text: &str| {
        if text.is_empty() {
            String::new()
        } else {
            format!("<span class=\"{class}\">{}</span>", escape(text))
        }
    };
    escape(&line[..arrow])
        + &span("outcome", &line[arrow..comment])
        + &span("comment", &line[comment..])
}
