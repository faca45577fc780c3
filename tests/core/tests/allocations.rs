//! What a call, a look-up and a copy allocate.

use allocation_counter::{AllocationInfo, measure};
use primop::{Context, Decimal, Function, Map, Registry, Value, builtins};
use primop_tests::heap_vm::{Heap, Word};

#[builtins]
mod lib {
    use primop::{
        Callable, Choice, Decimal, ListView, Object, Record, Rest, Result, Union, ValueView,
    };

    #[derive(Default, Object)]
    pub struct Count(pub i64);

    #[derive(Choice)]
    enum Side {
        Left,
    }

    #[derive(Union)]
    enum Key<'a> {
        Index(u8),
        Name(&'a str),
    }

    #[builtin]
    fn scalars(a: i64, b: f32, c: bool, d: char, e: u8) -> f64 {
        a as f64 + f64::from(b) + f64::from(u32::from(c) + u32::from(d) + u32::from(e))
    }

    #[builtin]
    fn text(text: &str, #[default("a")] prefix: &str) -> bool {
        text.starts_with(prefix)
    }

    #[builtin]
    fn trim(text: &str) -> &str {
        text.trim()
    }

    #[builtin]
    fn bump(#[state] count: &mut Count) -> i64 {
        count.0 += 1;
        count.0
    }

    #[builtin(name = "half")]
    fn half_int(n: i64) -> i64 {
        n / 2
    }

    #[builtin(name = "half")]
    fn half_float(x: f64) -> f64 {
        x / 2.0
    }

    #[builtin]
    fn lengths(texts: Rest<&str>) -> usize {
        texts.into_iter().map(str::len).sum()
    }

    #[builtin]
    fn mixed(
        maybe: Option<u8>,
        _: &[u8],
        money: Decimal,
        _: Side,
        key: Key<'_>,
        _: ValueView<'_>,
    ) -> Decimal {
        let key = match key {
            Key::Index(index) => index.into(),
            Key::Name(name) => name.len(),
        };
        money + Decimal::from(key) + Decimal::from(maybe.unwrap_or(0))
    }

    #[builtin]
    fn add(to: &mut Count, from: &Count) {
        to.0 += from.0;
    }

    #[builtin]
    fn last(list: ListView<'_>) -> Result<i64> {
        list.get(list.len()? - 1)
    }

    #[builtin]
    fn apply(f: Callable<'_>, x: i64) -> Result<i64> {
        f.call((x,))
    }

    #[derive(Record)]
    struct Size {
        width: f64,
        name: String,
    }

    #[builtin]
    fn total(numbers: Vec<f64>, more: &[u32], pair: (u8, f32), triple: [i64; 3]) -> usize {
        numbers.len() + more.len() + usize::from(pair.0) + triple.len()
    }

    #[builtin]
    fn longest(words: Vec<&str>) -> Option<usize> {
        words.into_iter().map(str::len).max()
    }

    #[builtin]
    fn name_of(size: Size) -> bool {
        size.name.len() as f64 > size.width
    }

    #[builtin]
    fn each(list: ListView<'_>, f: Callable<'_>) -> Result<()> {
        list.iter::<ValueView>().try_for_each(|item| f.call::<ValueView>((item?,)).map(drop))
    }

    #[builtin]
    fn same(count: &mut Count) -> &mut Count {
        count
    }

    #[builtin]
    fn zeros(count: usize) -> Vec<i32> {
        vec![0; count]
    }

    #[builtin]
    fn point() -> (f64, f64) {
        (1.0, 2.0)
    }

    #[builtin]
    fn new_count() -> Count {
        Count(0)
    }

    #[builtin]
    fn copy(rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
        rows
    }
}

fn call(name: &str, args: &[Value], keywords: &[(&str, Value)]) -> AllocationInfo {
    let registry = Registry::collect().unwrap();
    let mut context = Context::new().with(lib::Count(0));
    measure(|| {
        let builtin = registry.lookup("default", name).unwrap();
        builtin.call_named(&mut (), &mut context, args, keywords).unwrap();
    })
}

#[test]
fn looking_up_and_calling_allocate_nothing() {
    let half =
        primop::Function::from(Registry::collect().unwrap().lookup("default", "half").unwrap());
    let calls: [(&str, &[Value]); 13] = [
        ("scalars", &[1.into(), 2.0.into(), true.into(), "é".into(), 3.into()]),
        ("scalars", &[1.into(), 2.into(), true.into(), "é".into(), 3.into()]),
        ("text", &["abc".into()]),
        ("text", &["abc".into(), "b".into()]),
        ("bump", &[]),
        ("half", &[1.into()]),
        ("half", &[1.0.into()]),
        ("lengths", &[]),
        ("lengths", &["a"; 8].map(Value::from)),
        (
            "mixed",
            &[1.into(), b""[..].into(), Decimal::ONE.into(), "left".into(), "k".into(), ().into()],
        ),
        ("add", &[lib::Count(1).into(), lib::Count(2).into()]),
        ("last", &[vec![0; 1_000_000].into()]),
        ("apply", &[half.into(), 4.into()]),
    ];
    for (name, args) in calls {
        assert_eq!(call(name, args, &[]).count_total, 0, "{name}");
    }
    assert_eq!(call("text", &[], &[("prefix", "a".into()), ("text", "b".into())]).count_total, 0);
}

#[test]
fn a_string_result_allocates_only_the_hosts_string() {
    assert_eq!(call("trim", &[" a ".into()], &[]).count_total, 1);
}

#[test]
fn views_and_callbacks_allocate_nothing_for_each_item() {
    let (texts, first) = (vec!["a"; 1000], Function::new(|_, args| Ok(args[0].clone())));
    assert_eq!(call("each", &[texts.into(), first.into()], &[]).count_total, 0);
    assert_eq!(call("same", &[lib::Count(0).into()], &[]).count_total, 0);
}

#[test]
fn collections_allocate_only_what_their_own_types_need() {
    let list = |len| Value::from(vec![1; len]);
    let size = Map::from_iter([("width", Value::from(1.0)), ("name", "a".into())]);
    let calls: [(&str, &[Value], u64); 6] = [
        // The `Vec` and the slice.
        ("total", &[list(1000), list(1000), list(2), list(3)], 2),
        // The `Vec`, and one that keeps the host's strings alive.
        ("longest", &[vec!["a"; 1000].into()], 2),
        // The `String`, and the host's list of entries.
        ("name_of", &[size.into()], 2),
        // The `Vec`, and the two parts of the host's list.
        ("zeros", &[1000.into()], 3),
        ("point", &[], 2),
        ("new_count", &[], 1),
    ];
    for (name, args, count) in calls {
        assert_eq!(call(name, args, &[]).count_total, count, "{name}");
    }
}

#[test]
fn a_vms_own_values_allocate_nothing() {
    let (registry, mut heap) = (Registry::collect().unwrap(), Heap::default());
    let list = heap.array(vec![Word::Number(1.0); 1_000_000]);
    for (name, arg) in [("half", Word::Number(3.0)), ("half", Word::Number(0.5)), ("last", list)] {
        let builtin = registry.lookup("default", name).unwrap();
        let info =
            measure(|| assert!(builtin.call_with(&mut heap, &mut Context::new(), &[arg]).is_ok()));
        assert_eq!(info.count_total, 0, "{name}");
    }
}

#[test]
fn ten_times_the_input_takes_about_ten_times_the_memory() {
    let [small, large] =
        [1000, 10_000].map(|rows| call("copy", &[vec![vec!["text"; 3]; rows].into()], &[]));
    let growth = large.bytes_total as f64 / small.bytes_total as f64;
    assert!((8.0..13.0).contains(&growth), "{growth}");
}
