//! Follows the tutorial in an empty folder, as a reader would. It needs git and the package
//! registry, and tests what is committed.

use primop_tests::tools;
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The language and text of each fenced block.
fn listings(page: &str) -> Vec<(String, String)> {
    let mut events = pulldown_cmark::TextMergeStream::new(Parser::new(page));
    let mut found = Vec::new();
    while let Some(event) = events.next() {
        if let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) = event {
            let Some(Event::Text(text)) = events.next() else { panic!("an empty listing") };
            found.push((language.to_string(), text.to_string()));
        }
    }
    found
}

struct Reader {
    folder: PathBuf,
    last_output: String,
}

impl Reader {
    fn save(&self, listing: &str) {
        let (_comment, heading) = listing.lines().next().unwrap().split_once(' ').unwrap();
        let (file, earlier) = match heading.strip_prefix("add to ") {
            Some(file) => (file, fs::read_to_string(self.folder.join(file)).unwrap()),
            None => (heading, String::new()),
        };
        fs::write(self.folder.join(file), earlier + listing).unwrap();
    }

    fn run(&mut self, line: &str) {
        if let Some(folder) = line.strip_prefix("cd ") {
            return self.folder.push(folder);
        }
        let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
        let output = Command::new("sh")
            .args(["-c", &line.replace("URL", "\"$URL\"")])
            .env("URL", format!("file://{}", checkout.display()))
            .env("CARGO_TARGET_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/install"))
            .current_dir(&self.folder)
            .output()
            .unwrap();
        self.last_output = String::from_utf8(output.stdout).unwrap();
        let err = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{line}\n{}\n{err}", self.last_output);
        assert!(!err.contains("warning"), "{line}\n{err}");
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.folder.join(file)).unwrap()
    }
}

#[test]
#[ignore = "slow; `.ci/run` runs it"]
fn the_tutorial_works_from_an_empty_folder() {
    let outside = std::env::temp_dir().join(format!("primop-tutorial-{}", std::process::id()));
    fs::create_dir_all(&outside).unwrap();
    let mut reader = Reader { folder: outside.clone(), last_output: String::new() };
    for (language, listing) in listings(include_str!("../../docs/tutorial.md")) {
        match &*language {
            "rust" | "lua" => reader.save(&listing),
            "sh" => listing.lines().for_each(|line| reader.run(line)),
            "text" => assert_eq!(reader.last_output, listing),
            other => panic!("a listing in {other}"),
        }
    }
    assert!(reader.last_output.contains("the_api_holds ... ok"));
    assert!(reader.read("arena.d.lua").contains("hurt(self, amount)"));
    assert!(reader.read("reference.html").contains("Something to fight."));
    if let Some(mut server) = tools::lua_language_server(&reader.folder) {
        tools::succeed(&mut server);
    }

    let broken = reader.read("src/lib.rs").replace(".saturating_sub(armour)", " - armour");
    fs::write(reader.folder.join("src/lib.rs"), broken).unwrap();
    reader.run("! cargo test");
    assert!(reader.last_output.contains("attempt to subtract with overflow"));
    fs::remove_dir_all(outside).unwrap();
}
