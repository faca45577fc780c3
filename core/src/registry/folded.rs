//! Names that ignore case.

use super::faults::Faults;
use super::sort::sort;
use crate::Builtin;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// A dialect's builtins in the order of their names in lower case. It is empty if case matters.
#[derive(Default)]
pub(super) struct Folded(Vec<Builtin>);

#[inline(never)]
fn compare(a: &str, b: &str) -> Ordering {
    let lower = |letter: u8| letter.to_ascii_lowercase();
    a.bytes().map(lower).cmp(b.bytes().map(lower))
}

impl Folded {
    pub(super) fn new(builtins: &[Builtin]) -> Self {
        let mut sorted = builtins.to_vec();
        sort(&mut sorted, |a, b| compare(a.qualified_name(), b.qualified_name()));
        Self(sorted)
    }

    pub(super) fn get(&self, name: &str) -> Option<&Builtin> {
        self.0.get(self.0.binary_search_by(|it| compare(it.qualified_name(), name)).ok()?)
    }

    /// A keyword must name one parameter.
    pub(super) fn find_clashing_params(&self, faults: &mut Faults) {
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
    pub(super) fn find_clashes(&self, faults: &mut Faults) {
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
