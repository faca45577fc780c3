//! Freeing cycles of objects, and what a script's collector is shown.

use primop::embed::{Cycles, HostFunction, TraceBudget};
use primop::{
    Function, Handle, List, Locked, Map, Object, Shared, Trace, Tracer, Value, WeakObject,
};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Default, Object)]
struct Node {
    next: Vec<Handle<Node>>,
    value: Value,
    group: Option<Shared<Locked<Vec<Handle<Node>>>>>,
    on_drop: OnDrop,
}

#[derive(Default)]
struct OnDrop(Option<fn(&Node)>);

impl Drop for Node {
    fn drop(&mut self) {
        self.on_drop.0.inspect(|run| run(self));
    }
}

fn nodes<const N: usize>() -> ([Handle<Node>; N], [WeakObject; N]) {
    let nodes = [(); N].map(|()| Handle::<Node>::default());
    let weak = nodes.each_ref().map(|node| node.as_object().downgrade());
    (nodes, weak)
}

fn link(from: &Handle<Node>, to: &Handle<Node>) {
    from.borrow_mut().unwrap().next.push(to.clone());
}

fn release(cycles: &Cycles, nodes: impl IntoIterator<Item = Handle<Node>>) {
    nodes.into_iter().for_each(|node| cycles.release(node.as_object()));
}

fn alive(weak: &[WeakObject]) -> usize {
    weak.iter().filter_map(WeakObject::upgrade).count()
}

#[test]
fn a_cycle_is_freed_through_every_kind_of_container() {
    type Link = fn(&Handle<Node>, &Handle<Node>);
    let ways: [Link; 5] = [
        link,
        |a, b| a.borrow_mut().unwrap().value = vec![vec![b.clone()]].into(),
        |a, b| a.borrow_mut().unwrap().value = Map::from_iter([(b.clone(), 1)]).into(),
        |a, b| {
            let both = List::from_iter([a.clone(), b.clone()]);
            a.borrow_mut().unwrap().value = vec![both.clone(), both].into();
        },
        |a, b| {
            let group = Some(Shared::new(Locked::new(vec![a.clone(), b.clone()])));
            [a, b].iter().for_each(|node| node.borrow_mut().unwrap().group = group.clone());
        },
    ];
    for join in ways {
        let (cycles, ([a, b], weak)) = (Cycles::default(), nodes());
        join(&a, &b);
        join(&b, &a);
        release(&cycles, [a, b]);
        assert_eq!(alive(&weak), 2);
        drop(cycles);
        assert_eq!(alive(&weak), 0);
    }
}

#[test]
fn what_rust_holds_stays_whole_until_it_lets_go() {
    let (cycles, ([a, b], weak)) = (Cycles::default(), nodes());
    let list = List::from_iter([b.clone()]);
    a.borrow_mut().unwrap().value = list.clone().into();
    link(&b, &a);
    let before = a.as_object().reference_count();
    cycles.watch(a.as_object());
    assert_eq!(a.as_object().reference_count(), before);
    release(&cycles, [a, b]);
    assert_eq!(cycles.collect(), 0);
    assert!(weak.iter().all(|it| it.upgrade().unwrap().borrow::<Node>().is_ok()));
    drop(list);
    assert_eq!((cycles.collect(), alive(&weak)), (2, 0));
}

#[test]
fn exactly_the_unreachable_objects_of_random_graphs_are_freed() {
    let mut random = 1_u64;
    let mut below = |bound: usize| {
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (random >> 33) as usize % bound
    };
    for _ in 0..300 {
        let (cycles, (all, weak)) = (Cycles::default(), nodes::<12>());
        let edges: Vec<_> = (0..below(24)).map(|_| (below(12), below(12))).collect();
        edges.iter().for_each(|&(from, to)| link(&all[from], &all[to]));
        let mut lives = [(); 12].map(|()| below(8) == 0);
        let held: Vec<_> = (0..12).filter(|it| lives[*it]).map(|it| all[it].clone()).collect();
        for &(from, to) in edges.iter().cycle().take(12 * edges.len()) {
            lives[to] |= lives[from];
        }
        release(&cycles, all);
        cycles.collect();
        let is_whole = |it: &WeakObject| it.upgrade().map(|it| it.borrow::<Node>().is_ok());
        assert_eq!(weak.each_ref().map(is_whole), lives.map(|it| it.then_some(true)), "{edges:?}");
        release(&cycles, held);
        drop(cycles);
        assert_eq!(alive(&weak), 0, "{edges:?}");
    }
}

#[test]
fn a_cycle_that_the_vm_never_saw_goes_with_its_holder() {
    let (cycles, ([world, a, b], weak)) = (Cycles::default(), nodes());
    [(&world, &a), (&a, &b), (&b, &a)].into_iter().for_each(|(from, to)| link(from, to));
    drop((a, b));
    release(&cycles, [world]);
    assert_eq!((cycles.collect(), alive(&weak)), (2, 0));
}

#[test]
fn garbage_does_not_pile_up_while_the_vm_runs() {
    let (cycles, mut all) = (Cycles::default(), Vec::new());
    for _ in 0..5000 {
        let ([node], weak) = nodes();
        link(&node, &node);
        release(&cycles, [node]);
        all.extend(weak);
    }
    assert!(alive(&all) < 600, "{}", alive(&all));
}

#[test]
fn a_long_ring_is_freed_without_recursion() {
    let (cycles, ([first], weak)) = (Cycles::default(), nodes());
    let last = (0..50_000).fold(first.clone(), |last, _| {
        let next = Handle::default();
        link(&last, &next);
        next
    });
    link(&last, &first);
    release(&cycles, [first, last]);
    assert_eq!((cycles.collect(), alive(&weak)), (50_001, 0));
}

#[test]
fn a_destructor_can_use_and_keep_what_hangs_off_its_cycle() {
    thread_local!(static KEPT: Locked<Vec<Handle<Node>>> = const { Locked::new(Vec::new()) });
    let (cycles, ([owner, part], weak)) = (Cycles::default(), nodes());
    link(&owner, &part);
    link(&owner, &owner);
    owner.borrow_mut().unwrap().on_drop.0 = Some(|node| {
        if node.next[0].borrow().is_ok() {
            KEPT.with(|kept| kept.borrow_mut().extend(node.next.iter().cloned()));
        }
    });
    release(&cycles, [part, owner]);
    cycles.collect();
    let kept = KEPT.with(Locked::take);
    assert!(kept[0].borrow().is_ok() && weak[1].upgrade().is_some());
    let error = kept[1].borrow().err().unwrap().to_string();
    assert_eq!(error, "this Node was freed with the cycle of objects that it was part of");
}

#[test]
#[cfg(panic = "unwind")]
fn a_panic_in_a_destructor_spares_no_other_cycle() {
    let (cycles, (all, weak)) = (Cycles::default(), nodes::<3>());
    for node in &all {
        link(node, node);
        node.borrow_mut().unwrap().on_drop.0 = Some(|_| std::panic::resume_unwind(Box::new(())));
    }
    release(&cycles, all);
    assert_eq!((cycles.collect(), alive(&weak)), (3, 0));
}

#[test]
#[cfg(feature = "send")]
fn a_ring_that_another_thread_walks_is_never_freed() {
    let (cycles, (ring, weak)) = (Cycles::default(), nodes::<3>());
    (0..3).for_each(|index| link(&ring[index], &ring[(index + 1) % 3]));
    let mut at = ring[0].clone();
    release(&cycles, ring);
    let walker = std::thread::spawn(move || {
        for _ in 0..100_000 {
            let next = at.borrow().unwrap().next[0].clone();
            at = next;
        }
        at
    });
    while !walker.is_finished() {
        assert_eq!(cycles.collect(), 0);
    }
    assert_eq!(alive(&weak), 3);
    drop(walker.join().unwrap());
    assert_eq!(cycles.collect(), 3);
}

/// Counts how often it is traced.
struct Counted(Shared<AtomicUsize>);

impl Trace for Counted {
    fn trace(&self, _: &mut Tracer) {
        self.0.fetch_add(1, Relaxed);
    }
}

#[derive(Object)]
struct World(Vec<Counted>, Vec<Handle<Node>>);

struct Script;

impl HostFunction for Script {}

fn found(budget: &mut TraceBudget, object: &Object, wrapped: &[&Handle<Node>]) -> usize {
    let is_wrapped =
        |it: &Object| wrapped.iter().any(|own| own.as_object().identity() == it.identity());
    let mut found = 0;
    budget.for_each_owned(object, is_wrapped, |_| found += 1);
    found
}

fn listener() -> Handle<Node> {
    let node = Handle::<Node>::default();
    node.borrow_mut().unwrap().value = Function::hosted(Script).into();
    node
}

#[test]
fn a_large_graph_is_searched_rarely_but_in_the_end_in_full() {
    let steps = Shared::new(AtomicUsize::new(0));
    let parts = (0..50_000).map(|_| Counted(steps.clone())).collect();
    let nodes = (0..20_000).map(|_| Handle::default()).chain([listener()]).collect();
    let (world, mut budget) = (Object::new(World(parts, nodes)), TraceBudget::default());
    let finds: usize = (0..2000).map(|_| found(&mut budget, &world, &[])).sum();
    assert!(finds > 0);
    assert!(steps.load(Relaxed) < 2000 * 400, "{steps:?}");

    let cycles = Cycles::default();
    steps.store(0, Relaxed);
    (0..20_000).for_each(|_| cycles.watch(&world));
    assert!(steps.load(Relaxed) <= 2 * 50_000, "{steps:?}");
}

#[test]
fn a_graph_of_the_scripts_own_functions_is_searched_in_full_each_time() {
    let world = Object::new(World(Vec::new(), (0..20_000).map(|_| listener()).collect()));
    let mut budget = TraceBudget::default();
    assert_eq!([(); 3].map(|()| found(&mut budget, &world, &[])), [20_000; 3]);
}

#[test]
fn a_wrapped_object_is_shown_to_its_only_holder_and_not_entered() {
    let (([parent, other], _), child) = (nodes(), listener());
    let mut budget = TraceBudget::default();
    link(&parent, &child);
    link(&parent, &child);
    assert_eq!(found(&mut budget, parent.as_object(), &[]), 0);
    assert_eq!(found(&mut budget, parent.as_object(), &[&child]), 1);
    link(&other, &child);
    assert_eq!(found(&mut budget, parent.as_object(), &[&child]), 0);
}
