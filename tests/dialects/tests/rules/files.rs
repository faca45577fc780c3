//! `file_exists` finds what is in the granted folders, and tells nothing about any other.

use crate::Script;
use primop::{ErrorKind, Value};
use primop_dialects::povray::SearchPath;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

struct Disk(TempDir, Script);

impl Disk {
    fn granting(folders: &[&str]) -> Self {
        let mut disk = Self(TempDir::new().unwrap(), Script::new("povray37"));
        for file in ["scene/a.inc", "scene/sub/b.inc", "scene2/c.inc", "library/d.inc", "top.inc"] {
            fs::create_dir_all(disk.path(file).parent().unwrap()).unwrap();
            fs::write(disk.path(file), "").unwrap();
        }
        disk.grant(folders);
        disk
    }

    fn grant(&mut self, folders: &[&str]) {
        let add =
            |search: SearchPath, folder: &&str| search.with_folder(self.path(folder)).unwrap();
        self.1.context.insert(folders.iter().fold(SearchPath::new(), add));
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    fn expect(&mut self, answer: f64, names: &[impl AsRef<Path>]) {
        for name in names.iter().map(|name| name.as_ref().to_str().unwrap()) {
            let found = self.1.eval(&format!("file_exists({name:?})")).unwrap();
            assert_eq!(found, Value::from(answer), "{name:.200}");
        }
    }
}

#[test]
fn nothing_is_granted_by_default() {
    let mut disk = Disk::granting(&[]);
    disk.1.context.remove::<SearchPath>();
    assert!(Path::new("Cargo.toml").exists());
    disk.expect(0.0, &["Cargo.toml", ".", ""]);
    disk.expect(0.0, &[disk.path("top.inc")]);
}

#[test]
fn a_name_is_tried_in_each_folder() {
    let mut disk = Disk::granting(&["scene", "library"]);
    disk.expect(1.0, &["a.inc", "./a.inc", "sub/b.inc", "d.inc", "sub", "sub/", ".", ""]);
    disk.expect(
        0.0,
        &["a", "b.inc", "c.inc", "a.inc/", "a.inc/.", "a.inc\0", &"x".repeat(100_000)],
    );
}

#[test]
fn parent_steps_must_end_in_a_granted_folder() {
    let mut disk = Disk::granting(&["scene", "library"]);
    disk.expect(1.0, &["sub/../a.inc", "../scene/a.inc", "../library/d.inc"]);
    disk.expect(0.0, &["..", "../top.inc", "sub/../../top.inc", "../scene2/c.inc"]);
    disk.expect(0.0, &["none/../a.inc", "a.inc/../a.inc"]);
    // If the two differed, a scene could tell which folders exist outside.
    disk.expect(0.0, &["../scene2/../scene/a.inc", "../none/../scene/a.inc"]);
}

#[test]
fn an_absolute_name_must_lie_in_a_granted_folder() {
    let mut disk = Disk::granting(&["scene"]);
    disk.expect(1.0, &["scene/a.inc", "scene"].map(|name| disk.path(name)));
    disk.expect(0.0, &["top.inc", "scene2/c.inc", "scene/../top.inc", ""].map(|it| disk.path(it)));
}

#[test]
fn only_a_folder_can_be_granted() {
    let disk = Disk::granting(&[]);
    for name in ["none", "top.inc"] {
        let error = SearchPath::new().with_folder(disk.path(name)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::State);
        assert!(error.to_string().contains(name), "{error}");
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_only_within_the_granted_folders() {
    let mut disk = Disk::granting(&["scene", "library"]);
    for (link, target) in [
        ("scene/near", "sub/b.inc".into()),
        ("scene/across", "../library".into()),
        ("scene/absolute", disk.path("library/d.inc")),
        ("scene/out", "../top.inc".into()),
        ("scene/far", disk.path("scene2")),
        ("scene/up", "..".into()),
        ("scene/dangling", "none".into()),
        ("scene/loop", "loop".into()),
        ("shortcut", "scene".into()),
    ] {
        std::os::unix::fs::symlink::<PathBuf, _>(target, disk.path(link)).unwrap();
    }
    disk.expect(1.0, &["near", "across/d.inc", "absolute", "across/../scene/a.inc"]);
    disk.expect(0.0, &["out", "far", "far/c.inc", "up", "up/top.inc", "dangling", "loop"]);
    disk.expect(0.0, &["../shortcut/a.inc", "far/../scene/a.inc"]);

    disk.grant(&["shortcut"]);
    disk.expect(1.0, &["a.inc".into(), disk.path("shortcut/a.inc")]);
    disk.expect(0.0, &["across/d.inc", "absolute"]);
}

#[cfg(unix)]
#[test]
fn a_pipe_is_not_opened() {
    let mut disk = Disk::granting(&["scene"]);
    let made = std::process::Command::new("mkfifo").arg(disk.path("scene/pipe")).status();
    assert!(made.unwrap().success());
    disk.expect(0.0, &["pipe"]);
}
