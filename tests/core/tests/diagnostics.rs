//! One case for each mistake that the macros report. `TRYBUILD=overwrite` records new wording.

#[test]
fn each_mistake_gives_its_message() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn each_mistake_gives_one_error_and_no_warning() {
    let cases = std::fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().path());
    let recorded: Vec<_> = cases.filter(|path| path.extension().unwrap() == "stderr").collect();
    assert!(!recorded.is_empty());
    for path in recorded {
        let text = std::fs::read_to_string(&path).unwrap();
        let is_heading = |line: &&str| line.starts_with("error") || line.starts_with("warning");
        assert_eq!(text.lines().filter(is_heading).count(), 1, "{}", path.display());
    }
}
