mod compare;
mod line;

pub(crate) use line::Example;

use crate::contexts::Contexts;
use crate::executor::Executor;
use crate::syntax::Evaluator;
use crate::types::named_types;
use crate::{Problem, Report, panics};
use primop::{Context, Entry, Registry};
use pulldown_cmark::{CodeBlockKind, Event, Tag, TagEnd};
use std::collections::BTreeMap;
use std::pin::Pin;

/// Runs the examples in a registry's doc comments, and looks for builtins with no docs.
///
/// Each line of a `primop` fence is an example. A fence runs top to bottom in one fresh context,
/// with its output captured. One marked `primop,ignore` does not run.
///
/// ````
/// use primop::{Registry, builtin};
/// use primop_cli::Examples;
///
/// /// Halves a number.
/// ///
/// /// ```primop
/// /// half(3) => 1.5
/// /// half(half(0.4)) ~> 0.1
/// /// half("three") => error type
/// /// ```
/// #[builtin(dialect = "halves")]
/// fn half(x: f64) -> f64 {
///     x / 2.0
/// }
///
/// // In a `#[test]`:
/// Examples::new(&Registry::collect()?.only_dialect("halves")?).assert();
/// # Ok::<(), primop::Error>(())
/// ````
///
/// | a line | holds if |
/// | --- | --- |
/// | `f(1)` | the call succeeds |
/// | `f(1) => 2.0` | the result is the right side: floats bit for bit, and `2` is not `2.0` |
/// | `f(1) ~> 0.841470984808` | likewise, with floats within a relative 1e-9 or an absolute 1e-12 |
/// | `f(1) => [1, 4, ...]` | the result, a list or an iterator, starts with these items |
/// | `f(1) => error value E_RANGE` | the call fails with this kind and, if one is given, this code |
/// | `f(1) => nil out "a\n" err ""` | the call also writes exactly this |
#[derive(Clone)]
#[must_use = "call `assert` or `run`"]
pub struct Examples {
    registry: Registry,
    context: Contexts,
    allows_undocumented: bool,
    requires_examples: bool,
}

impl Examples {
    /// Prepares to run all examples of a registry.
    pub fn new(registry: &Registry) -> Self {
        Self {
            registry: registry.clone(),
            context: Contexts::default(),
            allows_undocumented: false,
            requires_examples: false,
        }
    }

    /// Sets how the context of each fence is made, for builtins that need state.
    pub fn context(self, make: impl Fn() -> Context + Send + Sync + 'static) -> Self {
        Self { context: self.context.made_by(make), ..self }
    }

    /// Sets what runs async builtins that need a runtime, as in `|call| runtime.block_on(call)`.
    /// By default the calling thread waits for them.
    pub fn executor(
        self,
        block_on: impl Fn(Pin<&mut dyn Future<Output = ()>>) + Send + Sync + 'static,
    ) -> Self {
        Self { context: self.context.run_on(Executor::new(block_on)), ..self }
    }

    /// Lets a builtin go without a doc comment.
    pub fn allow_undocumented(self) -> Self {
        Self { allows_undocumented: true, ..self }
    }

    /// Makes it a problem if no overload of a builtin has an example.
    pub fn require_examples(self) -> Self {
        Self { requires_examples: true, ..self }
    }

    /// Runs the examples, and panics with the report if there is any problem.
    #[track_caller]
    pub fn assert(&self) {
        self.run().assert();
    }

    /// Runs the examples. A builtin that panics is reported like any other failure.
    pub fn run(&self) -> Report {
        let mut report = Report::new("example", &self.registry);
        let builtins = self.registry.iter().as_slice().chunk_by(|a, b| a.id() == b.id());
        builtins.for_each(|overloads| self.run_builtin(overloads, &mut report));
        let mut types = BTreeMap::new();
        for dialect in self.registry.dialects() {
            let doc = self.registry.dialect(dialect).map_or("", |rules| rules.doc());
            let failures = self.run_doc(dialect, doc, &mut report.runs).into_iter();
            report
                .problems
                .extend(failures.map(|it| Problem::about(format!("dialect {dialect}"), it)));
            for named in named_types(&self.registry, dialect) {
                let failures = self.run_doc(dialect, &named.doc, &mut report.runs);
                types.entry((named.name, named.doc)).or_insert_with(Vec::new).push(failures);
            }
        }
        // A type belongs to no dialect, so its examples need only hold in one that uses it.
        for ((name, _), by_dialect) in types {
            let failures = by_dialect.into_iter().min_by_key(Vec::len).into_iter().flatten();
            report.problems.extend(failures.map(|it| Problem::about(format!("type {name}"), it)));
        }
        report
    }

    fn run_builtin(&self, overloads: &[Entry], report: &mut Report) {
        let (runs_before, mut seen) = (report.runs, Vec::new());
        for entry in overloads {
            let params = entry.signature().params().iter().map(|param| param.doc());
            for doc in std::iter::once(entry.doc().to_owned()).chain(params) {
                if !seen.contains(&doc) {
                    let failures = self.run_doc(entry.dialect(), &doc, &mut report.runs);
                    report.problems.extend(failures.into_iter().map(|it| Problem::at(entry, it)));
                    seen.push(doc);
                }
            }
        }
        if !self.allows_undocumented && overloads.iter().all(|entry| entry.doc().is_empty()) {
            report.problems.push(Problem::at(&overloads[0], "has no doc comment"));
        } else if self.requires_examples && report.runs == runs_before {
            report.problems.push(Problem::at(&overloads[0], "has no example"));
        }
    }

    fn run_doc(&self, dialect: &str, doc: &str, runs: &mut usize) -> Vec<String> {
        let mut failures = Vec::new();
        for fence in fences(doc) {
            let context = &mut self.context.fresh();
            let mut evaluator = Evaluator { registry: &self.registry, dialect, context };
            for line in fence.lines().map(str::trim) {
                let Some(parsed) = Example::parse(line).transpose() else { continue };
                *runs += 1;
                let outcome = parsed
                    .map_err(|error| error.to_string())
                    .and_then(|example| panics::catch(|| example.run(&mut evaluator)).flatten());
                failures
                    .extend(outcome.err().map(|why| format!("an example is wrong\n{line}\n{why}")));
            }
        }
        failures
    }
}

/// The text of each fence that is to be run.
pub(crate) fn fences(doc: &str) -> Vec<String> {
    let (mut fences, mut open) = (Vec::new(), None);
    for event in pulldown_cmark::Parser::new(doc) {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                let mut words = info.split([',', ' ']);
                let runs = words.next() == Some("primop") && !words.any(|word| word == "ignore");
                open = runs.then(String::new);
            }
            Event::Text(text) => open.iter_mut().for_each(|fence| fence.push_str(&text)),
            Event::End(TagEnd::CodeBlock) => fences.extend(open.take()),
            _ => {}
        }
    }
    fences
}
