//! The Markdown and HTML exports, and what holds for all exports.

use crate::{assert_has, awkward, export, sample, tools};
use primop::{Library, library};
use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag};
use std::collections::BTreeSet;

const BOTH: Library = library![..sample::LIBRARY, ..awkward::LIBRARY];

/// What follows each `start`, up to `end`.
fn between<'a>(text: &'a str, start: &str, end: char) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

#[test]
fn the_order_of_registration_changes_no_byte() {
    const REVERSED: Library = library![..awkward::LIBRARY, dialect sample::RULES, impl sample::Vec2, mod sample::functions];
    for format in ["json", "markdown", "html", "luals", "python", "rhai", "typescript"] {
        assert_eq!(export(BOTH, format, &[]), export(REVERSED, format, &[]), "{format}");
        assert_eq!(
            export(BOTH, format, &["--dialect", "sample"]),
            export(sample::LIBRARY, format, &[])
        );
    }
}

#[test]
fn out_writes_the_same_bytes_to_a_file() {
    let file = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "out").join("reference.md");
    assert_eq!(export(BOTH, "markdown", &["--out", file.to_str().unwrap()]), "");
    assert_eq!(std::fs::read_to_string(file).unwrap(), export(BOTH, "markdown", &[]));
}

#[test]
fn markdown_keeps_its_structure() {
    let markdown = export(BOTH, "markdown", &[]);
    let (mut chapters, mut text, mut links) = (0, String::new(), Vec::new());
    for event in Parser::new_ext(&markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Heading { level, .. }) => {
                chapters += usize::from(level <= HeadingLevel::H2)
            }
            Event::Start(Tag::Link { dest_url, .. }) => {
                links.extend(dest_url.strip_prefix('#').map(str::to_owned))
            }
            Event::Html(html) | Event::InlineHtml(html) => {
                assert!(html.starts_with("<a id=") || &*html == "</a>", "{html}")
            }
            Event::Text(part) | Event::Code(part) => text += &part,
            Event::End(_) => text.push('\n'),
            _ => {}
        }
    }
    assert_eq!(chapters, 3, "the title and two dialects");
    let ids = between(&markdown, "<a id=\"", '"');
    assert_eq!(links, ids);
    assert_has(
        &text,
        &[&format!("\n{}\n", awkward::TEXT), "\na | <i>b</i> \"c\"\n", "<!-- never closed"],
    );
    assert_has(
        &text,
        &["twice(x: int) -> int", "width: The least length.", "Deprecated.", "since 1.2"],
    );
}

#[test]
fn html_is_whole_and_users_text_stays_text() {
    let html = export(BOTH, "html", &[]);
    let page = &html[html.find("<nav").unwrap()..html.find("</main>").unwrap()];
    let mut open = Vec::new();
    for tag in between(page, "<", '>').into_iter().filter(|tag| *tag != "main") {
        match tag.strip_prefix('/') {
            Some(name) => assert_eq!(open.pop(), Some(name)),
            None => open.push(tag.split(' ').next().unwrap()),
        }
        assert!(
            !["script", "img", "i", "!--"].iter().any(|name| open.last() == Some(name)),
            "{tag}"
        );
    }
    assert!(open.is_empty() && !page.contains("javascript:"));
    assert_has(
        page,
        &[
            "&lt;/script&gt;&lt;script&gt;attack()&lt;/script&gt; é😀",
            r##"<a href="#sample/same"><code>same"##,
        ],
    );

    let ids: BTreeSet<_> = between(page, " id=\"", '"').into_iter().collect();
    let links: BTreeSet<_> = between(page, "href=\"#", '"').into_iter().collect();
    assert_eq!(ids, links);
    assert_eq!(ids.len(), page.matches(" id=\"").count());
}

#[test]
fn the_page_searches_in_a_browser() {
    let Some(mut chromium) = tools::find("chromium") else { return };
    let folder = tools::scratch(env!("CARGO_TARGET_TMPDIR"), "browser");
    let html = export(BOTH, "html", &[])
        + concat!("<script type=\"module\">", include_str!("use-page.js"), "</script>");
    std::fs::write(folder.join("page.html"), html).unwrap();
    chromium
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-quic", "--no-first-run"])
        .args(["--disable-background-networking", "--disable-component-update", "--disable-sync"])
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .args(["--dump-dom", "--virtual-time-budget=5000"])
        .arg(format!("file://{}#?q=ljust", folder.join("page.html").display()));
    let dom = tools::succeed(&mut chromium);
    let want = "linked: pad; ranked: same, pad; words: twice; odd: 1 result; none: 0 results; \
                followed: #sample/Vec2.length, shown; theme: changed";
    assert_eq!(between(&dom, "data-seen=\"", '"'), [want]);
}
