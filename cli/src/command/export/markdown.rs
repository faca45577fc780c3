//! The reference in Markdown.

use super::anchor;
use super::commonmark::{code_block, code_span, contain, escape};
use crate::command::reference::{Chapter, Topic, field_docs, parts_title};
use primop::Registry;

pub(super) fn render(title: &str, registry: &Registry) -> String {
    let mut blocks = vec![format!("# {}", escape(title))];
    for chapter in Chapter::all(registry) {
        let dialect = chapter.rules.name();
        blocks.extend([format!("## {}", escape(dialect)), contain(chapter.rules.doc())]);
        if !chapter.conversions().is_empty() {
            blocks.push(format!("Conversions: {}.", escape(&chapter.conversions().join("; "))));
        }
        blocks.push(contents(&chapter));
        for (category, topics) in &chapter.categories {
            blocks.push(format!("### {}", escape(category)));
            topics.iter().for_each(|topic| push_topic(dialect, *topic, &mut blocks));
        }
        blocks.extend((!chapter.types.is_empty()).then(|| "### Types".to_owned()));
        for named in &chapter.types {
            blocks.push(heading(&[dialect, "type", &named.key]));
            blocks.push(code_block(&chapter.declaration(named)));
            blocks.extend([
                contain(&named.doc),
                definitions(parts_title(named.ty), field_docs(named.ty)),
            ]);
        }
    }
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n") + "\n"
}

fn contents(chapter: &Chapter<'_>) -> String {
    let dialect = chapter.rules.name();
    let link = |name, path: &[&str]| format!("[{}](#{})", escape(name), anchor(path));
    let row = |title, links: Vec<String>| format!("\n| {} | {} |", escape(title), links.join(", "));
    let mut table = "| category | names |\n| --- | --- |".to_owned();
    for (category, topics) in &chapter.categories {
        table += &row(
            category,
            topics.iter().map(|it| link(it.name(), &[dialect, it.name()])).collect(),
        );
    }
    if !chapter.types.is_empty() {
        table += &row(
            "Types",
            chapter.types.iter().map(|it| link(it.name, &[dialect, "type", &it.key])).collect(),
        );
    }
    table
}

/// The ids that renderers give to headings differ, and drop the symbols that name operators.
fn heading(path: &[&str]) -> String {
    format!("#### <a id=\"{}\"></a>{}", anchor(path), code_span(path.last().unwrap_or(&"")))
}

fn push_topic(dialect: &str, topic: Topic<'_>, blocks: &mut Vec<String>) {
    blocks.push(heading(&[dialect, topic.name()]));
    for passage in topic.passages() {
        let signatures: Vec<_> = passage.entries.iter().map(ToString::to_string).collect();
        blocks.push(code_block(&signatures.join("\n")));
        blocks.extend(
            passage.deprecated().map(|note| contain(format!("**Deprecated.** {note}").trim_end())),
        );
        blocks.extend([contain(passage.doc), definitions("Parameters", passage.param_docs())]);
        if !passage.tags().is_empty() {
            blocks.push(format!("({})", escape(&passage.tags().join("; "))));
        }
    }
}

fn definitions(title: &str, docs: Vec<(&str, String)>) -> String {
    let item = |(name, doc): &(&str, String)| {
        let gap = if doc.starts_with(char::is_alphanumeric) && !doc.contains('\n') {
            " "
        } else {
            "\n\n"
        };
        format!(
            "\n- {}:{}",
            code_span(name),
            (gap.to_owned() + &contain(doc)).replace('\n', "\n  ")
        )
    };
    if docs.is_empty() {
        String::new()
    } else {
        format!("{title}:\n{}", docs.iter().map(item).collect::<String>())
    }
}
