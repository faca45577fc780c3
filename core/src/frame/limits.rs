//! Keeps the values that a call copies and makes within the context's limits.
//!
//! The limits bound one value with all that is inside it. So the totals start with the outermost
//! collection and end with it, which is a *walk*. Outside a walk a string is checked by itself.

use super::{Frame, Node, Wanted};
use crate::support::platform::QuickMap;
use crate::{Host, Limits, Peek, Result, Value};
use alloc::boxed::Box;
use core::mem::forget;

/// A copy is measured once it has taken this many items, so that small ones pay nothing.
const MEASURE_FROM: usize = 1 << 14;

/// How much of the outermost value has been walked.
pub(crate) struct Walk {
    limits: Limits,
    /// How many [`Level`]s are open. The walk ends with the last, in whatever order they end.
    levels: usize,
    /// How many collections deep it is.
    depth: usize,
    read: Totals,
    /// While a collection is being made, what has gone into it.
    made: Option<Totals>,
    /// How far the copy of the frame's root has got, if one is under way.
    copy: Option<Progress>,
    /// Whether it has gone past a limit on size, after which nothing is taken off its totals.
    has_exceeded: bool,
    variants: Variants,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    items: usize,
    bytes: usize,
}

#[derive(Clone, Copy)]
struct Progress {
    /// The walk's depth among the root's own items.
    depth: usize,
    items: usize,
    /// The most levels of the root that the copy has reached.
    levels: usize,
    /// What `levels` and `items` were when the root was last measured.
    measured: (usize, usize),
}

/// The variants that unions have settled on, while an outer union may read them again.
#[derive(Default)]
pub(crate) struct Variants {
    /// How many unions are trying their variants.
    pub(crate) undecided: usize,
    /// By the value's identity and the union's address. The box keeps a walk quick to end.
    #[allow(clippy::box_collection)]
    pub(crate) settled: Option<Box<QuickMap<(usize, usize), usize>>>,
}

/// One level of a walk, and what it has begun.
struct Level<'a> {
    frame: &'a Frame,
    is_deeper: bool,
    began_copy: bool,
    began_making: bool,
}

impl Drop for Level<'_> {
    fn drop(&mut self) {
        let mut current = self.frame.walk.borrow_mut();
        match &mut *current {
            Some(walk) if walk.levels > 1 => {
                walk.levels -= 1;
                walk.depth -= usize::from(self.is_deeper);
                walk.copy = walk.copy.filter(|_| !self.began_copy);
                walk.made = walk.made.filter(|_| !self.began_making);
            }
            last => *last = None,
        }
        drop(current);
        if self.began_copy {
            self.frame.set_root(None);
        }
    }
}

impl Totals {
    #[inline]
    fn add(&mut self, items: usize, bytes: usize, limits: &Limits) -> Result<()> {
        let (items, bytes) = (self.items.saturating_add(items), self.bytes.saturating_add(bytes));
        limits.check_items(items)?;
        limits.check_bytes(bytes)?;
        *self = Self { items, bytes };
        Ok(())
    }
}

impl Progress {
    const fn new(depth: usize, items: usize) -> Self {
        Self { depth, items, levels: 1, measured: (1, 0) }
    }
}

impl Walk {
    #[inline]
    fn count_read(&mut self, items: usize, bytes: usize) -> Result<()> {
        self.read.add(items, bytes, &self.limits).inspect_err(|_| self.has_exceeded = true)
    }

    /// Counts a collection whose items lie at `depth`, and tells whether the root must be measured.
    ///
    /// Measuring goes only as deep as the copy has, since views below that are not copied. It is
    /// repeated as the copy goes deeper, but only each time that its size doubles.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn count_collection(&mut self, depth: usize, items: usize) -> Result<bool> {
        self.limits.check_depth(depth)?;
        self.count_read(items, 0)?;
        let Some(copy) = &mut self.copy else { return Ok(false) };
        copy.items = copy.items.saturating_add(items);
        copy.levels = copy.levels.max((depth + 1).saturating_sub(copy.depth));
        let (levels, size) = copy.measured;
        Ok(copy.items > MEASURE_FROM && copy.levels > levels && copy.items / 2 > size)
    }
}

impl Frame {
    #[inline]
    fn is_walking(&self) -> bool {
        self.walk.borrow().is_some()
    }

    /// Begins a walk with its outermost level, which has read or made this many items.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn begin(
        &self,
        source: Option<&Node<'_>>,
        depth: usize,
        (read, made): (usize, Option<usize>),
    ) -> Result<Level<'_>> {
        let limits = self.limits();
        limits.check_depth(depth)?;
        limits.check_items(made.unwrap_or(read))?;
        let walk = Walk {
            limits,
            levels: 1,
            depth,
            read: Totals { items: read, bytes: 0 },
            made: made.map(|items| Totals { items, bytes: 0 }),
            copy: source.map(|_| Progress::new(depth, read)),
            has_exceeded: false,
            variants: Variants::default(),
        };
        // There was none before it to drop.
        forget(self.walk.replace(Some(walk)));
        Ok(self.level(source, depth > 0, made.is_some()))
    }

    /// `root` is the collection whose copy the level has begun, if it has.
    #[inline]
    fn level(&self, root: Option<&Node<'_>>, is_deeper: bool, began_making: bool) -> Level<'_> {
        if root.is_some() {
            self.set_root(root);
        }
        Level { frame: self, is_deeper, began_copy: root.is_some(), began_making }
    }

    /// Runs `walk` one level deeper, in a collection of this many `items`. If it copies them out of
    /// the host, `source` is that collection.
    #[inline]
    pub(crate) fn nest<R>(
        &self,
        source: Option<&Node<'_>>,
        items: usize,
        walk: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        let _level = self.descend(source, items)?;
        walk()
    }

    fn descend(&self, source: Option<&Node<'_>>, items: usize) -> Result<Level<'_>> {
        let step = self.in_walk(|walk| {
            let depth = walk.depth + 1;
            let is_due = walk.count_collection(depth, items)?;
            let root = source.filter(|_| walk.copy.is_none());
            if root.is_some() {
                walk.copy = Some(Progress::new(depth, items));
            }
            (walk.levels, walk.depth) = (walk.levels + 1, depth);
            Result::<_>::Ok((root, is_due))
        });
        let Some((root, is_due)) = step.transpose()? else {
            return self.begin(source, 1, (items, None));
        };
        let level = self.level(root, true, false);
        if is_due {
            self.measure_root()?;
        }
        Ok(level)
    }

    /// Runs `read` on the values of a `Rest`, which count as one but are no level of nesting.
    #[inline]
    pub(crate) fn together<R>(&self, read: impl FnOnce() -> R) -> R {
        let _level = self.resume(None, None);
        read()
    }

    /// Runs one turn of a loop over a list. The turns count as one value, which `so_far` carries
    /// from each to the next, and what the builtin does between them does not.
    #[inline]
    pub(crate) fn turn<R>(
        &self,
        list: &Node<'_>,
        so_far: &mut Option<Walk>,
        read: impl FnOnce() -> R,
    ) -> R {
        if self.is_walking() {
            return read();
        }
        let _level = self.resume(Some(list), so_far.take());
        let result = read();
        *so_far = self.walk.borrow_mut().take_if(|walk| walk.levels == 1);
        result
    }

    /// Begins a walk, with no level of nesting, unless one is under way.
    fn resume(&self, source: Option<&Node<'_>>, so_far: Option<Walk>) -> Option<Level<'_>> {
        match so_far {
            _ if self.is_walking() => None,
            // No depth and no items are within any limits.
            None => self.begin(source, 0, (0, None)).ok(),
            walk => {
                self.walk.replace(walk);
                Some(self.level(source, false, false))
            }
        }
    }

    /// Checks a list of scalars that is about to be copied, for which `nest` would be too much.
    #[inline]
    pub(crate) fn check_list(&self, items: usize) -> Result<()> {
        let check = |limits: &Limits, depth| {
            limits.check_depth(depth).and_then(|()| limits.check_items(items))
        };
        self.in_walk(|it| check(&it.limits, it.depth + 1))
            .unwrap_or_else(|| check(&self.limits(), 1))
    }

    /// Counts such a list towards any walk that is under way, once it has been copied.
    #[inline]
    pub(crate) fn count_list(&self, items: usize) -> Result<()> {
        let is_due = match &mut *self.walk.borrow_mut() {
            Some(walk) => walk.count_collection(walk.depth + 1, items)?,
            None => false,
        };
        if is_due { self.measure_root() } else { Ok(()) }
    }

    /// Counts bytes that are copied out of the host. A collection may hold one string many times.
    pub(crate) fn count_bytes(&self, bytes: usize) -> Result<()> {
        match &mut *self.walk.borrow_mut() {
            Some(walk) => walk.count_read(0, bytes),
            None => self.limits().check_bytes(bytes),
        }
    }

    /// Runs `make` on the items of a new collection, of which there are at least `promised`. It is
    /// told the most that there may be, and tells how many there were.
    #[inline]
    pub(crate) fn nest_made(
        &self,
        promised: usize,
        make: impl FnOnce(usize) -> Result<usize>,
    ) -> Result<()> {
        let (_level, most) = self.descend_made(promised)?;
        match make(most)?.saturating_sub(promised) {
            0 => Ok(()),
            more => self.count_made(more, 0, 0),
        }
    }

    fn descend_made(&self, items: usize) -> Result<(Level<'_>, usize)> {
        let step = self.in_walk(|walk| {
            let (mut made, began_making) = (walk.made.unwrap_or_default(), walk.made.is_none());
            walk.limits.check_depth(walk.depth + 1)?;
            made.add(items, 0, &walk.limits)?;
            (walk.levels, walk.depth, walk.made) = (walk.levels + 1, walk.depth + 1, Some(made));
            Result::<_>::Ok(began_making)
        });
        let level = match step.transpose()? {
            Some(began_making) => self.level(None, true, began_making),
            None => self.begin(None, 1, (0, Some(items)))?,
        };
        Ok((level, self.in_walk(|walk| walk.limits.max_items()).unwrap_or(0)))
    }

    /// Counts a new list that has no collections in it.
    #[inline]
    pub(crate) fn count_made_list(&self, items: usize, bytes: usize) -> Result<()> {
        if self.is_walking() {
            return self.count_made(items, bytes, 1);
        }
        let limits = self.limits();
        limits.check_depth(1).and_then(|()| Totals::default().add(items, bytes, &limits))
    }

    #[inline]
    pub(crate) fn count_made_bytes(&self, bytes: usize) -> Result<()> {
        if self.is_walking() {
            self.count_made(0, bytes, 0)
        } else {
            self.limits().check_bytes(bytes)
        }
    }

    /// Counts what goes this many `levels` below the walk, with any collection that is being made.
    fn count_made(&self, items: usize, bytes: usize, levels: usize) -> Result<()> {
        let counted = self.in_walk(|walk| {
            walk.limits.check_depth(walk.depth + levels)?;
            walk.made.as_mut().unwrap_or(&mut Totals::default()).add(items, bytes, &walk.limits)
        });
        counted.unwrap_or(Ok(()))
    }

    /// Runs `make` on values that do not go into any collection that is being made.
    #[inline]
    pub(crate) fn apart_from_made<R>(&self, make: impl FnOnce() -> R) -> R {
        let made = self.in_walk(|walk| walk.made.take()).flatten();
        let result = make();
        self.in_walk(|walk| walk.made = made);
        result
    }

    /// What the walk has read so far, to [go back to](Self::rewind).
    pub(crate) fn totals(&self) -> Option<Totals> {
        self.in_walk(|walk| walk.read)
    }

    /// Takes back the count of what was read since, and thrown away.
    pub(crate) fn rewind(&self, to: Option<Totals>) {
        self.in_walk(|walk| walk.read = to.filter(|_| !walk.has_exceeded).unwrap_or(walk.read));
    }

    /// `None` outside a walk, where no union is inside another.
    pub(crate) fn with_variants<R>(&self, user: impl FnOnce(&mut Variants) -> R) -> Option<R> {
        self.in_walk(|walk| user(&mut walk.variants))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn in_walk<R>(&self, user: impl FnOnce(&mut Walk) -> R) -> Option<R> {
        self.walk.borrow_mut().as_mut().map(user)
    }

    #[cold]
    fn measure_root(&self) -> Result<()> {
        let due = self.in_walk(|walk| Some((walk.copy?, walk.limits.clone()))).flatten();
        let Some(((copy, limits), root)) = due.zip(self.root()) else { return Ok(()) };
        let result = Measure::new(&limits).add(root, copy.levels);
        self.in_walk(|walk| match result {
            Ok(()) => walk.copy = Some(Progress { measured: (copy.levels, copy.items), ..copy }),
            Err(_) => walk.has_exceeded = true,
        });
        result
    }
}

/// Measures a plain value, once its copy into the host has grown large.
pub(super) struct SharingCheck<'v> {
    root: Option<&'v Value>,
    items: usize,
}

impl<'v> SharingCheck<'v> {
    #[inline]
    pub(super) fn of(root: &'v Value) -> Self {
        Self { root: Some(root), items: 0 }
    }

    pub(super) fn add(&mut self, frame: &Frame, items: usize) -> Result<()> {
        self.items = self.items.saturating_add(items);
        let Some(root) = self.root.take_if(|_| self.items > MEASURE_FROM) else { return Ok(()) };
        let limits = frame.limits();
        Measure::new(&limits).add(Node::plain(frame, root.clone()), limits.max_depth())
    }
}

/// Refuses a heavily shared value before it is copied. `[d, d]` nested 100 deep is 100 lists to
/// the host, but would fill memory long before a copy had counted up to the limit.
struct Measure<'l, 'a> {
    limits: &'l Limits,
    total: usize,
    /// Counts by identity and levels. Each value is kept, so that its identity stays its own.
    known: QuickMap<(usize, usize), (usize, Node<'a>)>,
}

impl<'l, 'a> Measure<'l, 'a> {
    /// Smaller collections are cheaper to count again than to remember.
    const WORTH_REMEMBERING: usize = 16;

    fn new(limits: &'l Limits) -> Self {
        Self { limits, total: 0, known: QuickMap::default() }
    }

    /// Counts the items in the first `levels` of a value, a shared part each time that it occurs.
    fn add(&mut self, value: Node<'a>, levels: usize) -> Result<()> {
        if levels == 0 || !matches!(value.peek(), Peek::List | Peek::Map) {
            return Ok(());
        }
        let identity =
            value.as_plain().map_or_else(|| value.bridge().identity(&value), Host::identity);
        let key = identity.map(|identity| (identity, levels));
        if let Some((count, _)) = key.and_then(|key| self.known.get(&key)) {
            return self.count(*count);
        }
        let before = self.total;
        match value.as_plain() {
            Some(plain) => self.add_plain_items(value.frame(), plain, levels - 1)?,
            None => self.add_items(&value, levels - 1)?,
        }
        if let Some(key) = key.filter(|_| self.total - before >= Self::WORTH_REMEMBERING) {
            self.known.insert(key, (self.total - before, value));
        }
        Ok(())
    }

    fn add_items(&mut self, value: &Node<'a>, levels: usize) -> Result<()> {
        let bridge = value.bridge();
        let len = if let Peek::List = value.peek() { bridge.list_len(value, true)? } else { None };
        let Some(len) = len else {
            return bridge.map_entries(value, false, &mut |_, entry| {
                self.count(1)?;
                (0..2).try_for_each(|half| self.add(entry.node(half)?, levels))
            });
        };
        self.count(len)?;
        for index in 0..if levels == 0 { 0 } else { len } {
            let Some(item) = bridge.list_get(value, index, Wanted::Contents)? else { break };
            self.add(item.loaded()?, levels)?;
        }
        Ok(())
    }

    fn add_plain_items(&mut self, frame: &'a Frame, value: &Value, levels: usize) -> Result<()> {
        let mut add = |items, item| {
            self.count(items)?;
            self.add(Node::plain(frame, item), levels)
        };
        match value {
            Value::List(list) => list.iter().try_for_each(|item| add(1, item)),
            Value::Map(map) => {
                map.to_vec().into_iter().try_for_each(|it| add(1, it.0).and_then(|()| add(0, it.1)))
            }
            _ => Ok(()),
        }
    }

    fn count(&mut self, items: usize) -> Result<()> {
        self.total = self.total.saturating_add(items);
        self.limits.check_items(self.total)
    }
}
