//! Finding and freeing objects that only keep each other alive.
//!
//! Among the objects that some suspects lead to, one with more references than were found is held
//! from outside. That one lives, with all that it leads to, and the rest are garbage. Whatever
//! cannot be traced or is in use thus counts as outside, which can only leave garbage standing.

use super::header::Status;
use super::trace::{Reach, Tracer};
use super::{Object, WeakObject};
use crate::support::platform::QuickMap;
use crate::{Value, sync};
use alloc::vec;
use alloc::vec::Vec;
use core::sync::atomic::Ordering::Relaxed;
use core::time::Duration;

/// What one search came to.
pub(crate) struct Collected {
    pub(crate) freed: usize,
    /// About how many of its steps went on what lives, and so would be taken again.
    pub(crate) wasted_steps: usize,
}

pub(crate) fn collect(suspects: Vec<Object>) -> Collected {
    let (objects, steps) = reachable(suspects);
    let garbage = find_garbage(&objects);
    let (all, freed) = (objects.len(), garbage.objects.len());
    // From here on the garbage has only its own references, and cutting a cycle drops the rest.
    drop(objects);
    garbage.free();
    Collected { freed, wasted_steps: (steps / all.max(1) + 1) * (all - freed) }
}

/// One clone of each object that the suspects lead to and that can keep others.
fn reachable(suspects: Vec<Object>) -> (Vec<Object>, usize) {
    let (mut tracer, mut objects) = (Tracer::new(Reach::All), Vec::new());
    suspects.iter().for_each(|suspect| tracer.meet_object(suspect));
    tracer.run(&mut |value| match value {
        Value::Object(object) if object.class().keeps_values() => objects.push(object.clone()),
        _ => {}
    });
    (objects, tracer.steps())
}

/// Other threads may be moving about among the objects. With all of them locked, a thread stays
/// where it is, and the reference that it has there is counted.
fn find_garbage(objects: &[Object]) -> Garbage {
    let (mut tracer, mut locked) = (Tracer::new(Reach::Containers), Vec::new());
    let mut locks = Vec::with_capacity(objects.len());
    // If a `Trace` panics, this takes the marks off again.
    let mut marked = Garbage::default();
    for object in objects {
        if let Some(payload) = sync::write_within(&object.0.payload, Duration::ZERO) {
            object.0.header.is_suspect.store(true, Relaxed);
            marked.objects.push(object.downgrade());
            locked.push(object);
            locks.push(payload);
        }
    }
    sync::fence();
    for (object, payload) in locked.iter().zip(&locks) {
        tracer.open_payload(object, &**payload);
        tracer.run(&mut |_| {});
    }

    let graph = Graph::new(&locked, &tracer.into_references());
    // One more reference is that of `objects`.
    let is_held = |node: &usize| locked[*node].clone_count() != graph.references[*node] + 1;
    let lives = graph.reachable_from((0..locked.len()).filter(is_held));
    let mut garbage = Garbage::default();
    garbage.cuts = graph.cuts(&lives).into_iter().map(|node| locked[node].downgrade()).collect();
    for (node, weak) in marked.objects.drain(..).enumerate() {
        match lives[node] {
            true => locked[node].0.header.is_suspect.store(false, Relaxed),
            false => garbage.objects.push(weak),
        }
    }
    garbage
}

#[derive(Default)]
struct Garbage {
    objects: Vec<WeakObject>,
    /// The objects to empty so that no cycle is left. The others are then dropped as usual, and so
    /// their holders' destructors can still use them.
    cuts: Vec<WeakObject>,
}

impl Garbage {
    fn free(&self) {
        for object in self.cuts.iter().filter_map(WeakObject::upgrade_anyway) {
            let free = move || {
                if let Some(mut payload) = sync::write_within(&object.0.payload, Duration::ZERO) {
                    object.0.header.set_status(Status::Freed);
                    payload.clear();
                }
            };
            // There is nobody to tell, and the other cycles must still be freed.
            #[cfg(feature = "std")]
            drop(crate::embed::catch_panic(|| {
                free();
                Ok(())
            }));
            #[cfg(not(feature = "std"))]
            free();
        }
    }
}

impl Drop for Garbage {
    /// A destructor may have stored one of them elsewhere.
    fn drop(&mut self) {
        for survivor in self.objects.iter().filter_map(WeakObject::upgrade_anyway) {
            survivor.0.header.is_suspect.store(false, Relaxed);
        }
    }
}

/// The first nodes are the objects, and the others are the shared containers between them.
struct Graph {
    objects: usize,
    children: Vec<Vec<usize>>,
    references: Vec<usize>,
}

impl Graph {
    fn new(objects: &[&Object], references: &[(usize, usize)]) -> Self {
        let mut nodes: QuickMap<_, _> = objects.iter().map(|it| it.identity()).zip(0..).collect();
        let mut node = |address| {
            let next = nodes.len();
            *nodes.entry(address).or_insert(next)
        };
        let edges: Vec<_> = references.iter().map(|&(from, to)| (node(from), node(to))).collect();
        let (mut children, mut references) = (vec![Vec::new(); nodes.len()], vec![0; nodes.len()]);
        for (from, to) in edges {
            children[from].push(to);
            references[to] += 1;
        }
        Self { objects: objects.len(), children, references }
    }

    fn reachable_from(&self, roots: impl Iterator<Item = usize>) -> Vec<bool> {
        let (mut pending, mut is_reached) =
            (Vec::from_iter(roots), vec![false; self.children.len()]);
        while let Some(node) = pending.pop() {
            if !core::mem::replace(&mut is_reached[node], true) {
                pending.extend(&self.children[node]);
            }
        }
        is_reached
    }

    /// An object on each cycle among the dead nodes, holders before what they hold.
    ///
    /// In a depth-first search, each cycle has an edge that leads back to a node on the path.
    fn cuts(&self, lives: &[bool]) -> Vec<usize> {
        let (mut is_seen, count) = (lives.to_vec(), lives.len());
        let (mut is_on_path, mut is_cut) = (vec![false; count], vec![false; count]);
        let (mut path, mut finished) = (Vec::new(), Vec::new());
        for root in 0..self.objects {
            let mut next = Some(root);
            loop {
                match next {
                    Some(node) if is_seen[node] => is_cut[node] |= is_on_path[node],
                    Some(node) => {
                        (is_seen[node], is_on_path[node]) = (true, true);
                        path.push((node, self.children[node].iter()));
                    }
                    None => finished.extend(path.pop().map(|(node, _)| {
                        is_on_path[node] = false;
                        node
                    })),
                }
                let Some((_, children)) = path.last_mut() else { break };
                next = children.next().copied();
            }
        }
        // A container cannot be emptied, so its items stand for it.
        let mut containers: Vec<_> = (self.objects..count).filter(|node| is_cut[*node]).collect();
        while let Some(container) = containers.pop() {
            for &child in &self.children[container] {
                if !core::mem::replace(&mut is_cut[child], true) && child >= self.objects {
                    containers.push(child);
                }
            }
        }
        finished.into_iter().rev().filter(|node| is_cut[*node] && *node < self.objects).collect()
    }
}
