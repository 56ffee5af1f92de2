//! The graph, in one vector of words, and its copying collector.
//!
//! A redirection does not really move any arc. The old node *forwards* to the target, and readers
//! follow that pointer. Each node also lists its *waiters*, the `^` arcs into it, and the old node
//! hands its list to the target. So a redirection costs O(1), and a notification visits only the arcs
//! that it concerns.

use gmachine_base::{Stop, Watch};

use crate::program::{NodeHead, Symbol, symbols};
use crate::syntax::Mark;

/// A node of a running program's graph. It is valid only until the next step, which may move it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

/// The first of a node's header words. The header is followed by the node's arcs, or by the two halves
/// of its data value. A string that the run has made has its characters after those.
const SYMBOL: usize = 0;
/// The node's marks. If the node forwards, or the collector has moved it, this holds the other node
/// instead.
const MARKS: usize = 1;
/// The last of the node's waiters, which form a circular list, or 0 if it has none.
const WAITERS: usize = 2;
/// Where in the source the node was written, as a position in `Program::places`.
const PLACE: usize = 3;
const LENGTH: usize = 4;
const ARCS: usize = 5;

const FORWARDS: Symbol = Symbol::MAX;
const MOVED: Symbol = Symbol::MAX - 1;
const ACTIVE: u32 = u32::MAX;

/// The bit of an arc that is its `^`. Below it is the successor.
const NOTIFIES: u32 = 1 << 31;
pub const MOST_WORDS: usize = 1 << 30;

/// The `^` arcs into one node. Each waiter is three words: the node that the arc comes from, the arc's
/// number in that node, and the next waiter.
#[derive(Clone, Copy)]
pub struct Waiters(u32);

#[derive(Default)]
pub struct Graph {
    words: Vec<u32>,
    /// The space that the last collection left, kept for the next.
    spare: Vec<u32>,
}

impl Node {
    fn word(self, offset: usize) -> usize {
        self.0 as usize + offset
    }
}

impl Graph {
    /// Adds an idle node, whose arcs are still to be [connected](Self::connect).
    #[inline]
    pub fn add(&mut self, (symbol, bits): NodeHead, place: u32) -> Node {
        let node = Node(self.words.len() as u32);
        if symbol <= symbols::STRING {
            self.words.extend([symbol, 0, 0, place, 2, bits as u32, (bits >> 32) as u32]);
        } else {
            self.words.extend([symbol, 0, 0, place, bits as u32]);
            self.words.resize(node.word(ARCS) + bits as usize, 0);
        }
        node
    }

    /// Adds a string that is not written anywhere in the program. Its head matches no string in a
    /// pattern.
    pub fn add_string(&mut self, characters: &[u32], place: u32) -> Node {
        let node = self.add((symbols::STRING, u64::MAX), place);
        self.words[node.word(LENGTH)] += characters.len() as u32;
        self.words.extend_from_slice(characters);
        node
    }

    /// The characters that a string was added with.
    pub fn string(&self, node: Node) -> &[u32] {
        &self.words[node.word(ARCS + 2)..node.word(ARCS + self.words[node.word(LENGTH)] as usize)]
    }

    #[inline]
    pub fn connect(&mut self, source: Node, arc: usize, target: Node, notifies: bool) {
        self.words[source.word(ARCS + arc)] = target.0 | if notifies { NOTIFIES } else { 0 };
        if notifies {
            self.wait(source, arc as u32, target);
        }
    }

    fn wait(&mut self, source: Node, arc: u32, target: Node) {
        let waiter = self.words.len() as u32;
        self.words.extend([source.0, arc, waiter]);
        self.add_waiters(target, Waiters(waiter));
    }

    #[inline]
    pub fn head(&self, node: Node) -> NodeHead {
        let words = &self.words[node.word(0)..];
        match words[SYMBOL] {
            symbol @ ..=symbols::STRING => {
                (symbol, u64::from(words[ARCS]) | u64::from(words[ARCS + 1]) << 32)
            }
            symbol => (symbol, words[LENGTH].into()),
        }
    }

    #[inline]
    pub fn arity(&self, node: Node) -> usize {
        if self.words[node.word(SYMBOL)] <= symbols::STRING {
            0
        } else {
            self.words[node.word(LENGTH)] as usize
        }
    }

    pub fn place(&self, node: Node) -> u32 {
        self.words[node.word(PLACE)]
    }

    /// The successor on an arc, and whether that has a `^`.
    pub fn arc(&self, node: Node, arc: usize) -> (Node, bool) {
        let word = self.words[node.word(ARCS + arc)];
        (self.end(Node(word & !NOTIFIES)), word & NOTIFIES != 0)
    }

    /// The successor on an arc. Each forwarding node on the way is pointed straight at it, so the next
    /// look is fast.
    #[inline]
    pub fn successor(&mut self, node: Node, arc: usize) -> Node {
        self.resolve(Node(self.words[node.word(ARCS + arc)] & !NOTIFIES))
    }

    #[inline]
    pub fn resolve(&mut self, mut node: Node) -> Node {
        let end = self.end(node);
        while node != end {
            node = Node(std::mem::replace(&mut self.words[node.word(MARKS)], end.0));
        }
        end
    }

    #[inline]
    pub fn end(&self, mut node: Node) -> Node {
        while self.forwards(node) {
            node = Node(self.words[node.word(MARKS)]);
        }
        node
    }

    #[inline]
    fn forwards(&self, node: Node) -> bool {
        self.words[node.word(SYMBOL)] == FORWARDS
    }

    /// A node's marks. A node that has been redirected counts as idle.
    #[inline]
    pub fn mark(&self, node: Node) -> Mark {
        match self.words[node.word(MARKS)] {
            _ if self.forwards(node) => Mark::Idle,
            0 => Mark::Idle,
            ACTIVE => Mark::Active,
            count => Mark::Suspended(count),
        }
    }

    #[inline]
    pub fn set_mark(&mut self, node: Node, mark: Mark) {
        self.words[node.word(MARKS)] = match mark {
            Mark::Idle => 0,
            Mark::Active => ACTIVE,
            Mark::Suspended(count) => count,
        };
    }

    /// Moves every arc into `source` to `target`, which is not being redirected itself.
    pub fn redirect(&mut self, source: Node, target: Node) {
        self.add_waiters(target, Waiters(self.words[source.word(WAITERS)]));
        (self.words[source.word(SYMBOL)], self.words[source.word(MARKS)]) = (FORWARDS, target.0);
    }

    #[inline]
    fn add_waiters(&mut self, node: Node, Waiters(last): Waiters) {
        if last != 0
            && let earlier @ 1.. = std::mem::replace(&mut self.words[node.word(WAITERS)], last)
        {
            self.words.swap(earlier as usize + 2, last as usize + 2);
        }
    }

    /// Takes the `^` from each arc into `node`, and a `#` from its source. Calls `wake` for each
    /// source that loses its last.
    pub fn notify(&mut self, node: Node, mut wake: impl FnMut(Node)) {
        let last = std::mem::take(&mut self.words[node.word(WAITERS)]) as usize;
        let mut next = (last != 0).then(|| self.words[last + 2] as usize);
        while let Some(waiter) = next {
            let (source, arc) = (Node(self.words[waiter]), self.words[waiter + 1] as usize);
            self.words[source.word(ARCS + arc)] &= !NOTIFIES;
            match self.mark(source) {
                Mark::Suspended(1) => {
                    self.set_mark(source, Mark::Active);
                    wake(source);
                }
                Mark::Suspended(count) => self.set_mark(source, Mark::Suspended(count - 1)),
                Mark::Idle | Mark::Active => {}
            }
            next = (waiter != last).then(|| self.words[waiter + 2] as usize);
        }
    }

    /// The sources of the `^` arcs into a node.
    pub fn waiters(&self, node: Node) -> impl Iterator<Item = Node> {
        ring(&self.words, self.words[node.word(WAITERS)]).map(|(source, _)| source)
    }

    pub fn size(&self) -> usize {
        self.words.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.spare)
    }

    /// Keeps what `roots` reach, and each suspended node that a kept one can notify.
    pub fn collect<'a>(
        &mut self,
        roots: impl Iterator<Item = &'a mut Node>,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let mut old = Graph {
            words: std::mem::replace(&mut self.words, std::mem::take(&mut self.spare)),
            spare: Vec::new(),
        };
        self.words.clear();
        roots.for_each(|root| *root = self.evacuate(*root, &mut old));
        let (mut node, mut sleepers) = (Node(0), Vec::new());
        while node.word(0) < self.words.len() {
            watch.tick(|| self.bytes() + old.bytes())?;
            for arc in node.word(ARCS)..node.word(ARCS + self.arity(node)) {
                let word = self.words[arc];
                self.words[arc] =
                    self.evacuate(Node(word & !NOTIFIES), &mut old).0 | word & NOTIFIES;
            }
            let sources =
                ring(&old.words, self.words[node.word(WAITERS)]).map(|(source, _)| source);
            sleepers
                .extend(sources.filter(|&source| matches!(old.mark(source), Mark::Suspended(_))));
            sleepers.drain(..).for_each(|source| _ = self.evacuate(source, &mut old));
            node.0 += (ARCS as u32) + self.words[node.word(LENGTH)];
        }
        // Rebuild the lists of waiters. Only now is it known which of the waiting nodes have survived.
        let (end, mut node) = (node, Node(0));
        while node < end {
            for (source, arc) in
                ring(&old.words, std::mem::take(&mut self.words[node.word(WAITERS)]))
            {
                if old.words[source.word(SYMBOL)] == MOVED {
                    self.wait(Node(old.words[source.word(MARKS)]), arc, node);
                }
            }
            node.0 += (ARCS as u32) + self.words[node.word(LENGTH)];
        }
        self.spare = old.words;
        Ok(())
    }

    #[inline]
    fn evacuate(&mut self, node: Node, old: &mut Graph) -> Node {
        let node = old.resolve(node);
        if old.words[node.word(SYMBOL)] != MOVED {
            let (copy, length) = (self.words.len() as u32, old.words[node.word(LENGTH)] as usize);
            self.words.extend_from_slice(&old.words[node.word(0)..node.word(ARCS + length)]);
            (old.words[node.word(SYMBOL)], old.words[node.word(MARKS)]) = (MOVED, copy);
        }
        Node(old.words[node.word(MARKS)])
    }
}

/// Each waiter's source and arc, in the order that they came.
fn ring(words: &[u32], last: u32) -> impl Iterator<Item = (Node, u32)> {
    let after = move |waiter: u32| words[waiter as usize + 2];
    let waiters = std::iter::successors((last != 0).then(|| after(last)), move |&it| {
        (it != last).then(|| after(it))
    });
    waiters.map(|waiter| (Node(words[waiter as usize]), words[waiter as usize + 1]))
}
