use primop::embed::DeepCopy;
use primop::{ErrorKind, Handle, Object};

#[derive(Clone, Default, Object)]
struct Link {
    number: i64,
    next: Vec<Object>,
}

#[derive(Object)]
struct Socket;

fn link(number: i64, next: &[&Handle<Link>]) -> Handle<Link> {
    Handle::new(Link { number, next: next.iter().map(|it| it.as_object().clone()).collect() })
}

fn next(object: &Object, index: usize) -> Object {
    object.borrow::<Link>().unwrap().next[index].clone()
}

#[test]
fn what_was_shared_or_cyclic_is_so_among_the_copies() {
    let leaf = link(1, &[]);
    let root = link(2, &[&leaf, &leaf]);
    leaf.borrow_mut().unwrap().next.push(root.as_object().clone());
    let (mut copier, mut count) = (DeepCopy::default(), 0);
    let copy = copier.copy(root.as_object(), |_, _| count += 1).unwrap();
    let inner = next(&copy, 0);
    assert_eq!((count, inner.borrow::<Link>().unwrap().number), (2, 1));
    assert_ne!(inner.identity(), leaf.as_object().identity());
    assert_eq!(inner.identity(), next(&copy, 1).identity());
    assert_eq!(next(&inner, 0).identity(), copy.identity());
    let again = copier.copy(leaf.as_object(), |_, _| count += 1).unwrap();
    assert_eq!((count, again.identity()), (2, inner.identity()));
    for object in [leaf.as_object(), &inner] {
        object.borrow_mut::<Link>().unwrap().next.clear();
    }
}

#[test]
fn a_long_chain_needs_no_stack() {
    let last = (0..20_000).fold(link(0, &[]), |last, number| link(number, &[&last]));
    let mut count = 0;
    DeepCopy::default().copy(last.as_object(), |_, _| count += 1).unwrap();
    assert_eq!(count, 20_001);
}

#[test]
fn an_object_without_clone_is_an_error_and_clones_are_as_before() {
    let root = Object::new(Link { number: 0, next: vec![Object::new(Socket)] });
    let error = DeepCopy::default().copy(&root, |_, _| {}).unwrap_err();
    assert_eq!((error.kind(), error.detail()), (ErrorKind::Type, "a Socket cannot be copied"));
    assert_eq!(root.clone().identity(), root.identity());
}
