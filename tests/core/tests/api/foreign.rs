//! Another crate's types as objects, in functions that keep their signatures.

use crate::{Session, args, list};
use primop::{Iter, Object, Rest, Value, builtins, library};
use std::alloc::{Layout, LayoutError};
use std::time::Instant;

#[derive(Clone, Object)]
#[primop(name = "Layout", foreign)]
struct LayoutObject(Layout);

#[derive(Object)]
#[primop(name = "Instant", foreign)]
struct InstantObject {
    inner: Instant,
}

#[derive(Object)]
struct Arena(usize);

#[builtins(dialect = "foreign", foreign)]
mod api {
    use super::*;

    #[builtin]
    const BYTE: Layout = Layout::new::<u8>();

    #[builtin]
    pub(super) fn layout(size: usize, align: usize) -> Result<Layout, LayoutError> {
        Layout::from_size_align(size, align)
    }

    #[builtin(method)]
    fn pad(layout: &mut Layout) {
        *layout = layout.pad_to_align();
    }

    #[builtin]
    fn total(all: &[Layout], #[default(BYTE)] extra: Layout, more: Rest<&Layout>) -> usize {
        all.iter().chain([&extra]).chain(more).map(Layout::size).sum()
    }

    #[builtin]
    fn largest(all: Vec<Layout>, floor: Option<&Layout>) -> Option<Layout> {
        all.into_iter().chain(floor.copied()).max_by_key(Layout::size)
    }

    #[builtin]
    fn each(all: [Layout; 2], _since: &Instant, _names: &[&str]) -> Iter<Layout> {
        Iter::new(all)
    }
}

trait Sizes {
    fn bytes(self) -> usize;
}

#[builtins(dialect = "foreign", foreign)]
impl Sizes for Layout {
    #[builtin(getter)]
    fn bytes(self) -> usize {
        self.size()
    }
}

#[builtins(dialect = "foreign", foreign)]
impl Arena {
    #[builtin]
    fn close(self, last: Layout) -> usize {
        self.0 + last.size()
    }
}

#[test]
fn a_foreign_type_crosses_as_its_wrapper() {
    let mut s = Session::new(library![mod api, impl Sizes for Layout, impl Arena]);
    assert_eq!(api::layout(5, 4), Layout::from_size_align(5, 4));
    assert_eq!(
        s.signature("largest"),
        "largest(all: list<Layout>, floor: Layout | nil) -> Layout | nil"
    );
    assert!(s.signature("each").ends_with("since: Instant, names: list<str>) -> iter<Layout>"));
    let (five, byte) = (s.call("layout", args![5, 4]).unwrap(), s.call("BYTE", &[]).unwrap());
    assert_eq!(s.show("total", args![list![five.clone()]]), "6");
    s.call("Layout.pad", args![five.clone()]).unwrap();
    assert_eq!(s.show("total", args![list![], five.clone(), byte.clone(), byte.clone()]), "10");
    let largest = s.call("largest", args![list![byte], five.clone()]).unwrap();
    assert_eq!(s.show("Layout.bytes", &[largest]), "8");
    assert_eq!(s.show("pad", args![1]), "type: pad: argument 1 (layout) must be Layout, not int");
    assert!(s.call("layout", args![5, 3]).is_err());

    let arena = Object::new(Arena(1));
    assert_eq!(s.show("close", &[Value::from(arena.clone()), five]), "9");
    assert!(arena.is_used_up());
}
