//! Names that ignore case.

use super::DialectTable;
use super::faults::Faults;
use super::sort::sort;
use crate::Builtin;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// A dialect's builtins in the order of their names in lower case. It is empty if case matters.
#[derive(Default)]
pub(super) struct Folded(Vec<Builtin>);

/// The way to this module. A dialect that ignores case holds it, so other programs do not link it.
#[derive(Debug)]
pub(crate) struct Folding {
    pub(super) index: fn(&[Builtin]) -> Folded,
    pub(super) get: for<'a> fn(&'a Folded, &str) -> Option<&'a Builtin>,
    pub(super) check: fn(&DialectTable, &mut Faults),
}

pub(crate) const FOLDING: &Folding = &Folding { index: Folded::new, get: Folded::get, check };

fn check(table: &DialectTable, faults: &mut Faults) {
    table.folded.find_clashes(faults);
    table.folded.find_clashing_params(faults);
    for (class, next) in table.classes.iter().zip(1..) {
        let (dialect, name) = (table.name, class.name());
        if table.classes[next..].iter().any(|other| name.eq_ignore_ascii_case(other.name())) {
            faults.add(format_args!("two object types in dialect `{dialect}` are named `{name}`"));
        }
    }
}

#[inline(never)]
fn compare(a: &str, b: &str) -> Ordering {
    let lower = |letter: u8| letter.to_ascii_lowercase();
    a.bytes().map(lower).cmp(b.bytes().map(lower))
}

impl Folded {
    fn new(builtins: &[Builtin]) -> Self {
        let mut sorted = builtins.to_vec();
        sort(&mut sorted, |a, b| compare(a.qualified_name(), b.qualified_name()));
        Self(sorted)
    }

    fn get(&self, name: &str) -> Option<&Builtin> {
        self.0.get(self.0.binary_search_by(|it| compare(it.qualified_name(), name)).ok()?)
    }

    /// A keyword must name one parameter.
    fn find_clashing_params(&self, faults: &mut Faults) {
        for entry in self.0.iter().flat_map(Builtin::entries) {
            let signature = entry.signature();
            for (index, param) in signature.params().iter().enumerate() {
                if signature
                    .keyword(param.name())
                    .is_some_and(|it| it.0 != index && !param.is_rest())
                {
                    faults.add(format_args!(
                        "dialect `{}` ignores case, so `{entry}` at {} has two parameters of one \
                         name; rename one",
                        entry.dialect(),
                        entry.location(),
                    ));
                }
            }
        }
    }

    /// Two spellings of a name must lead to the same overloads, as an alias does.
    fn find_clashes(&self, faults: &mut Faults) {
        for (a, b) in self.0.iter().zip(self.0.iter().skip(1)) {
            let (ours, theirs) = (a.entries(), b.entries());
            let are_alike =
                ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| a.is(b));
            if compare(a.qualified_name(), b.qualified_name()).is_eq() && !are_alike {
                faults.add(format_args!(
                    "dialect `{}` ignores case, so `{}` at {} and `{}` at {} are one name; spell \
                     them alike or rename one",
                    a.dialect(),
                    a.qualified_name(),
                    ours[0].location(),
                    b.qualified_name(),
                    theirs[0].location(),
                ));
            }
        }
    }
}
