use crate::text::count;
use primop::meta::Location;
use primop::{Entry, Registry};
use std::fmt::{self, Display, Formatter};

/// What a run of [`Examples`](crate::Examples) or a [`Sweep`](crate::Sweep) found. It displays each problem, each
/// note and a summary.
#[derive(Clone, Debug)]
#[must_use = "a report may hold problems"]
pub struct Report {
    unit: &'static str,
    pub(crate) runs: usize,
    pub(crate) problems: Vec<Problem>,
    pub(crate) notes: Vec<Problem>,
}

/// One finding of a [`Report`]. It displays as `file:line: dialect name: message`.
#[derive(Clone, Debug)]
pub struct Problem {
    entry: Option<Entry>,
    subject: String,
    message: String,
}

impl Report {
    pub(crate) fn new(unit: &'static str, registry: &Registry) -> Self {
        // Otherwise a dependency that the linker dropped would pass every test.
        let message =
            "is empty; if the builtins are in another crate, write `use that_crate as _;`";
        let empty = registry.is_empty().then(|| Problem::about("the registry", message));
        Self { unit, runs: 0, problems: empty.into_iter().collect(), notes: Vec::new() }
    }

    /// Whether there are no problems.
    pub fn is_ok(&self) -> bool {
        self.problems.is_empty()
    }

    /// How many examples or calls ran.
    pub fn runs(&self) -> usize {
        self.runs
    }

    /// What failed.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// What did not fail but is worth knowing, such as a builtin that refused every call.
    pub fn notes(&self) -> &[Problem] {
        &self.notes
    }

    #[track_caller]
    pub(crate) fn assert(&self) {
        assert!(self.is_ok(), "\n{self}\n");
        println!("{self}");
    }
}

impl Problem {
    pub(crate) fn at(entry: &Entry, message: impl Into<String>) -> Self {
        let subject = format!("{} {}", entry.dialect(), entry.qualified_name());
        Self { entry: Some(entry.clone()), subject, message: message.into() }
    }

    pub(crate) fn about(subject: impl Into<String>, message: impl Into<String>) -> Self {
        Self { entry: None, subject: subject.into(), message: message.into() }
    }

    /// The overload at fault, unless the fault is in a type, a dialect or the registry.
    pub fn entry(&self) -> Option<&Entry> {
        self.entry.as_ref()
    }

    /// Where that overload was written.
    pub fn location(&self) -> Option<Location> {
        self.entry().map(Entry::location)
    }

    /// What went wrong, with the example or call that shows it.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}: {}", self.subject, self.message.replace('\n', "\n    "))
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.problems.iter().try_for_each(|problem| writeln!(f, "{problem}"))?;
        self.notes.iter().try_for_each(|note| writeln!(f, "note: {note}"))?;
        write!(f, "{}, {}", count(self.runs, self.unit), count(self.problems.len(), "problem"))
    }
}
