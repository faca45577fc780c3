//! The reference as one page. It reads well without JavaScript, which adds search and themes.

mod prose;

use super::anchor;
use crate::command::reference::{Chapter, Topic, field_docs};
use crate::syntax::is_name_char;
use crate::types::NamedType;
use primop::{Entry, Registry};
use prose::escape;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub(super) fn render(title: &str, registry: &Registry) -> String {
    let pages: Vec<_> = Chapter::all(registry).map(|chapter| Page { registry, chapter }).collect();
    let navigation: String =
        pages.iter().enumerate().map(|(index, it)| it.navigation(index == 0)).collect();
    let chapters: String = pages.iter().map(Page::chapter).collect();
    let title = escape(title);
    format!(
        r##"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header>
<button class="menu" type="button" aria-label="Contents" aria-expanded="false" hidden>☰</button>
<h1><a href="#">{title}</a></h1>
<input class="search" type="search" placeholder="Search (press /)" aria-label="Search" autocomplete="off" autocapitalize="off" spellcheck="false" hidden>
<button class="theme" type="button" aria-label="Switch between light and dark" hidden>◐</button>
</header>
<nav aria-label="Contents">
{navigation}</nav>
<main>
<p class="status" role="status"></p>
<div class="results"></div>
<div class="chapters">
{chapters}</div>
</main>
<script type="module">
{SCRIPT}</script>
</body>
</html>
"##
    )
}

struct Page<'a> {
    registry: &'a Registry,
    chapter: Chapter<'a>,
}

fn link(id: &str, text: &str) -> String {
    format!("<a href=\"#{id}\">{}</a>", escape(text))
}

impl Page<'_> {
    fn id(&self, path: &[&str]) -> String {
        anchor(&[&[self.chapter.rules.name()], path].concat())
    }

    fn navigation(&self, is_open: bool) -> String {
        let item = |path: &[&str], name: &str, count: Option<usize>| {
            let count = count.map(|count| format!(" <small>{count}</small>")).unwrap_or_default();
            format!("<a href=\"#{}\">{}{count}</a>\n", self.id(path), escape(name))
        };
        let (name, open) = (escape(self.chapter.rules.name()), if is_open { " open" } else { "" });
        let mut html =
            format!("<details{open}><summary>{name}</summary>\n{}", item(&[], "Overview", None));
        for (category, topics) in &self.chapter.categories {
            html += &item(&["category", category], category, Some(topics.len()));
        }
        if !self.chapter.types.is_empty() {
            html += &item(&["type", ""], "Types", Some(self.chapter.types.len()));
        }
        html + "</details>\n"
    }

    fn chapter(&self) -> String {
        let (id, rules) = (self.id(&[]), self.chapter.rules);
        let mut html = format!("<section id=\"{id}\">\n<h2>{}</h2>\n", link(&id, rules.name()));
        html += &self.prose(rules.doc());
        if !self.chapter.conversions().is_empty() {
            html += &format!(
                "<p>Conversions: {}.</p>\n",
                escape(&self.chapter.conversions().join("; "))
            );
        }
        for (category, topics) in &self.chapter.categories {
            let articles = topics.iter().map(|topic| self.topic(*topic, category));
            html += &self.section(&["category", category], category, &self.index(topics), articles);
        }
        if !self.chapter.types.is_empty() {
            let articles = self.chapter.types.iter().map(|named| self.named_type(named));
            html += &self.section(&["type", ""], "Types", "", articles);
        }
        html + "</section>\n"
    }

    fn section(
        &self,
        path: &[&str],
        title: &str,
        index: &str,
        articles: impl Iterator<Item = String>,
    ) -> String {
        let (id, articles) = (self.id(path), articles.collect::<String>());
        format!(
            "<section id=\"{id}\">\n<h3>{}</h3>\n{index}{articles}</section>\n",
            link(&id, title)
        )
    }

    fn index(&self, topics: &[Topic<'_>]) -> String {
        let links: Vec<_> =
            topics.iter().map(|it| link(&self.id(&[it.name()]), it.name())).collect();
        if links.is_empty() {
            String::new()
        } else {
            format!("<p class=\"index\">{}</p>\n", links.join(" "))
        }
    }

    /// `names` are those that a search should match first.
    fn article(&self, id: &str, names: &[&str], category: &str, body: &str) -> String {
        let place = escape(&format!("{} · {category}", self.chapter.rules.name()));
        let (title, names) = (link(id, names[0]), escape(&names.join(" ")));
        format!(
            "<article id=\"{id}\" data-names=\"{names}\">\n<h4>{title} <small>{place}</small></h4>\n{body}</article>\n"
        )
    }

    fn topic(&self, topic: Topic<'_>, category: &str) -> String {
        let mut body = String::new();
        for passage in topic.passages() {
            let signatures: String = passage.entries.iter().map(|it| self.signature(it)).collect();
            body += &format!("<div class=\"signatures\">{signatures}</div>\n");
            if let Some(note) = passage.deprecated() {
                body += &format!(
                    "<div class=\"deprecated\">{}</div>\n",
                    self.prose(&format!("**Deprecated.** {note}"))
                );
            }
            body += &(self.prose(passage.doc) + &self.definitions(passage.param_docs()));
            let tags: String =
                passage.tags().iter().map(|tag| format!("<li>{}</li> ", escape(tag))).collect();
            if !tags.is_empty() {
                body += &format!("<ul class=\"tags\">{tags}</ul>\n");
            }
        }
        let names = [&[topic.name(), topic.0[0].name()], &topic.aliases()[..]].concat();
        self.article(&self.id(&[topic.name()]), &names, category, &body)
    }

    fn named_type(&self, named: &NamedType) -> String {
        let declaration = self.linked(&self.chapter.declaration(named));
        let body = format!("<div class=\"signatures\"><code>{declaration}</code></div>\n")
            + &self.prose(&named.doc)
            + &self.definitions(field_docs(named.ty))
            + &self.index(&self.chapter.members(named.name).collect::<Vec<_>>());
        self.article(&self.id(&["type", &named.key]), &[named.name], "Types", &body)
    }

    fn signature(&self, entry: &Entry) -> String {
        let (name, whole) = (entry.qualified_name(), entry.to_string());
        let rest = self.linked(whole.strip_prefix(name).unwrap_or_default());
        format!("<code><b>{}</b>{rest}</code>\n", escape(name))
    }

    /// Code in which the names of types are links, and those of parameters stand out.
    fn linked(&self, code: &str) -> String {
        let piece = |piece: &str| {
            let (word, after) = piece.split_at(piece.trim_end_matches(|c| !is_name_char(c)).len());
            match self.type_id(word) {
                _ if after == ":" && !word.is_empty() => format!("<var>{word}</var>:"),
                Some(id) => link(&id, word) + &escape(after),
                None => escape(piece),
            }
        };
        code.split_inclusive(|c| !is_name_char(c)).map(piece).collect()
    }

    fn type_id(&self, name: &str) -> Option<String> {
        self.chapter.types.iter().any(|named| named.name == name).then(|| self.id(&["type", name]))
    }

    fn definitions(&self, docs: Vec<(&str, String)>) -> String {
        let item = |(name, doc): &(&str, String)| {
            format!("<dt>{}</dt>\n<dd>{}</dd>\n", escape(name), self.prose(doc))
        };
        if docs.is_empty() {
            String::new()
        } else {
            format!("<dl>\n{}</dl>\n", docs.iter().map(item).collect::<String>())
        }
    }

    fn prose(&self, doc: &str) -> String {
        prose::markdown(doc, &|name| match self.registry.get(self.chapter.rules.name(), name) {
            Some(builtin) => Some(self.id(&[builtin.entries()[0].qualified_name()])),
            None => self.type_id(name),
        })
    }
}
