//! Each page is a doctest, so its Rust code is compiled and run.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../", $path))]
            mod $name {}
        )*

        #[cfg(test)]
        const PAGES: &[&str] = &[$($path),*];
    };
}

pages! {
    readme: "README.md",
    architecture: "docs/architecture.md",
    asynchronous: "docs/async.md",
    command: "docs/command.md",
    compatibility: "docs/compatibility.md",
    compilers: "docs/compilers.md",
    dialects: "docs/dialects.md",
    embedding: "docs/embedding.md",
    embedding_c: "docs/embedding-c.md",
    embedding_js: "docs/embedding-js.md",
    embedding_lua: "docs/embedding-lua.md",
    embedding_rhai: "docs/embedding-rhai.md",
    gdscript: "docs/gdscript.md",
    languages: "docs/languages.md",
    limits: "docs/limits.md",
    manifest: "docs/manifest.md",
    migrating: "docs/migrating.md",
    objects: "docs/objects.md",
    performance: "docs/performance.md",
    platforms: "docs/platforms.md",
    types: "docs/types.md",
    writing_a_host: "docs/writing-a-host.md",
    writing_builtins: "docs/writing-builtins.md",
}

/// `tutorial.rs` follows the first, and `primop-python` runs the second.
#[cfg(test)]
const TESTED_ELSEWHERE: [&str; 2] = ["docs/tutorial.md", "docs/embedding-python.md"];

#[test]
fn every_page_is_tested_and_listed_in_the_readme() {
    let readme = include_str!("../../README.md");
    for entry in std::fs::read_dir("../../docs").unwrap() {
        let page = format!("docs/{}", entry.unwrap().file_name().display());
        let is_tested = PAGES.contains(&&*page) || TESTED_ELSEWHERE.contains(&&*page);
        assert!(!page.ends_with(".md") || (is_tested && readme.contains(&page)), "{page}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_heading() {
    for page in PAGES.iter().chain(&TESTED_ELSEWHERE) {
        let page = std::path::Path::new("../..").join(page);
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there = file.exists() && (anchor.is_empty() || has_anchor(&file, anchor));
            assert!(is_there, "{}: {target}", page.display());
        }
    }
}

#[cfg(test)]
fn has_anchor(page: &std::path::Path, anchor: &str) -> bool {
    let text = std::fs::read_to_string(page).unwrap().to_lowercase();
    let headings = text.lines().filter_map(|line| line.strip_prefix('#')?.split_once(' '));
    let kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
    headings
        .map(|(_, title)| title.replace(' ', "-"))
        .any(|title| title.chars().filter(kept).eq(anchor.chars()))
}
