//! Hand-written hosts lend their values, their own types and the strings in their heaps.

use primop::host::{OwnValues, Parts};
use primop::{Callable, Context, Host, Peek, Registry, Result, builtin};
use std::any::Any;

/// An index into a heap that may move whenever it grows.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Word {
    Int(i64),
    Text(usize),
    List(usize),
    Day(usize),
    Collect,
}

#[derive(Default)]
struct Heap {
    texts: Vec<String>,
    lists: Vec<Vec<Word>>,
    days: Vec<Day>,
}

#[derive(Clone)]
struct Day(i64);

primop::own_value!(Word);
primop::own_type!(Day);

fn push<T>(all: &mut Vec<T>, item: T) -> usize {
    all.push(item);
    all.len() - 1
}

macro_rules! scalars_as {
    ($make:expr) => {
        fn make_nil(_: &mut Self::Vm) -> Result<Self> {
            Ok($make(0))
        }

        fn make_bool(_: &mut Self::Vm, truth: bool) -> Result<Self> {
            Ok($make(truth.into()))
        }

        fn make_int(_: &mut Self::Vm, int: i64) -> Result<Self> {
            Ok($make(int))
        }

        fn make_float(_: &mut Self::Vm, float: f64) -> Result<Self> {
            Ok($make(float as i64))
        }
    };
}

impl Host for Word {
    type Vm = Heap;
    const OWN_VALUES: Option<OwnValues<Self>> = Some(OwnValues::NEW);

    scalars_as!(Word::Int);

    fn peek(&self) -> Peek<'_> {
        match *self {
            Self::Int(int) => Peek::Int(int),
            Self::Text(_) => Peek::Handle,
            Self::List(_) => Peek::List,
            Self::Day(_) => Peek::Opaque("Day"),
            Self::Collect => Peek::Function,
        }
    }

    fn peek_in<'v>(&'v self, heap: &'v Heap) -> Peek<'v> {
        if let Self::Text(at) = *self { Peek::Str(&heap.texts[at]) } else { Peek::Handle }
    }

    fn make_str(heap: &mut Heap, text: &str) -> Result<Self> {
        // Each string moves, as under a compacting collector.
        heap.texts = heap.texts.clone();
        Ok(Self::Text(push(&mut heap.texts, text.into())))
    }

    fn make_list(heap: &mut Heap, items: Vec<Self>) -> Result<Self> {
        Ok(Self::List(push(&mut heap.lists, items)))
    }

    fn list_len(&self, heap: &mut Heap) -> Result<usize> {
        Ok(if let Self::List(at) = *self { heap.lists[at].len() } else { 0 })
    }

    fn list_get(&self, heap: &mut Heap, index: usize) -> Result<Self> {
        Ok(if let Self::List(at) = *self { heap.lists[at][index] } else { *self })
    }

    fn call(&self, heap: &mut Heap, _: &mut Context, _: &[Self]) -> Result<Self> {
        heap.texts.fill_with(String::new);
        Ok(Self::Int(0))
    }

    fn to_native(&self, heap: &mut Heap, place: &mut dyn Any) -> Result<()> {
        if let (Self::Day(at), Some(place)) = (*self, place.downcast_mut()) {
            *place = Some(heap.days[at].clone());
        }
        Ok(())
    }

    fn from_native(heap: &mut Heap, place: &mut dyn Any) -> Result<Option<Self>> {
        let day = place.downcast_mut().and_then(Option::take);
        Ok(day.map(|day| Self::Day(push(&mut heap.days, day))))
    }
}

fn call<V: Host>(vm: &mut V::Vm, name: &str, args: &[V]) -> Result<V> {
    Registry::collect()?.lookup("default", name)?.call_with(vm, &mut Context::new(), args)
}

#[builtin]
fn text_at(text: &str) -> usize {
    text.as_ptr().addr()
}

#[builtin]
fn words<'a>(text: &'a str, last: &Word) -> (Vec<&'a str>, Word) {
    (text.split(' ').collect(), *last)
}

#[builtin]
fn after<'a>(text: &'a str, f: Callable<'_>) -> Result<&'a str> {
    f.call::<i64>(()).map(|_| text)
}

#[test]
fn a_string_is_lent_from_the_heap_unless_the_builtin_can_reach_the_vm() {
    let heap = &mut Heap::default();
    let text = Word::make_str(heap, "to be").unwrap();
    let at = heap.texts[0].as_ptr().addr();
    assert_eq!(call(heap, "text_at", &[text]).unwrap(), Word::Int(at as i64));
    assert_eq!(call(heap, "words", &[text, text]).unwrap(), Word::List(1));
    assert_eq!(heap.texts, ["to be", "to", "be"]);
    assert_eq!(heap.lists[1], [Word::List(0), text]);
    assert_eq!(call(heap, "after", &[text, Word::Collect]).unwrap(), Word::Text(3));
    assert_eq!(heap.texts[3], "to be");
}

#[builtin]
fn reversed(items: &[Word]) -> Vec<Word> {
    items.iter().rev().copied().collect()
}

#[builtin]
fn next_day(day: &Day) -> Day {
    Day(day.0 + 1)
}

#[test]
fn what_only_the_vm_can_read_is_copied_shallowly() {
    let heap = &mut Heap { days: vec![Day(1)], ..Heap::default() };
    let list = Word::make_list(heap, vec![Word::Text(9), Word::Collect]).unwrap();
    assert_eq!(call(heap, "reversed", &[list]).unwrap(), Word::List(1));
    assert_eq!(heap.lists[1], [Word::Collect, Word::Text(9)]);
    assert_eq!(call(heap, "next_day", &[Word::Day(0)]).unwrap(), Word::Day(1));
    assert_eq!(heap.days[1].0, 2);
}

trait Thing: Any {
    fn size(&self) -> i64;
}

impl Thing for i64 {
    fn size(&self) -> i64 {
        *self
    }
}

/// A host with a lifetime, whose values are trait objects.
#[derive(Clone)]
enum Held<'a> {
    Borrowed(&'a dyn Thing),
    Made(i64),
}

primop::own_value!(dyn Thing);

impl Host for Held<'_> {
    type Vm = ();

    scalars_as!(Held::Made);

    fn peek(&self) -> Peek<'_> {
        if let Self::Made(int) = *self { Peek::Int(int) } else { Peek::Opaque("thing") }
    }

    fn make_str(_: &mut (), text: &str) -> Result<Self> {
        Ok(Self::Made(text.len() as i64))
    }

    fn lend_parts<'v>(&'v self, parts: &mut Parts<'v>) {
        if let Self::Borrowed(thing) = *self {
            parts.offer::<dyn Thing>(thing);
        }
    }

    fn from_native(_: &mut (), place: &mut dyn Any) -> Result<Option<Self>> {
        let thing = place.downcast_mut().and_then(Option::<Box<dyn Thing>>::take);
        Ok(thing.map(|thing| Self::Made(thing.size())))
    }
}

#[builtin]
fn grown(thing: &dyn Thing) -> Box<dyn Thing> {
    Box::new(thing.size() + 1)
}

#[test]
fn values_may_be_trait_objects() {
    let four = 4_i64;
    assert_eq!(call(&mut (), "grown", &[Held::Borrowed(&four)]).unwrap().as_int(), Some(5));
}
