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
    dialects: "docs/dialects.md",
    embedding: "docs/embedding.md",
    embedding_c: "docs/embedding-c.md",
    embedding_js: "docs/embedding-js.md",
    embedding_lua: "docs/embedding-lua.md",
    embedding_rhai: "docs/embedding-rhai.md",
    gdscript: "docs/gdscript.md",
    limits: "docs/limits.md",
    manifest: "docs/manifest.md",
    objects: "docs/objects.md",
    performance: "docs/performance.md",
    types: "docs/types.md",
    platforms: "docs/platforms.md",
    writing_a_host: "docs/writing-a-host.md",
    writing_builtins: "docs/writing-builtins.md",
}

#[test]
fn every_page_is_tested_and_listed_in_the_readme() {
    let readme = include_str!("../../README.md");
    for entry in std::fs::read_dir("../../docs").unwrap() {
        let page = format!("docs/{}", entry.unwrap().file_name().display());
        assert!(
            !page.ends_with(".md") || (PAGES.contains(&&*page) && readme.contains(&page)),
            "{page}"
        );
    }
}

#[test]
fn every_link_leads_to_a_file() {
    for page in PAGES.iter().map(|page| std::path::Path::new("../..").join(page)) {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{}: {target}", page.display());
        }
    }
}
