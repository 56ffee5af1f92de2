//! Finding out where a tree could be better.
//!
//! Where a tree knows less than it might, it has a *post*: a word that counts down as runs pass,
//! and at zero reports the head that the run has met. The reports are a sample of the heads there.
//! They lead to variants, as a lookout's misses do, and to *guesses*: heads that a call often
//! enters, which the tree then tests for and goes on into.

use rustc_hash::FxHashMap;

use crate::runtime::code::Code;
use crate::runtime::lookout::Table;
use crate::runtime::word::Header;

/// The most guesses at one call.
const MOST_GUESSES: usize = 3;

/// The runs before a post's first report, in a small program.
const PATIENCE: u32 = 500;

/// What a post is there for. Each says what the tree knew when it was compiled.
#[derive(Clone, Copy)]
pub(super) enum Interest {
    /// A lookout, which had `entries` variants.
    Variant { table: usize, entries: usize },
    /// The call at `at`, which had `guesses` guesses. The tree knew of `arguments` on the stack
    /// there, and perhaps of a frame under them.
    Guess { at: usize, guesses: usize, arguments: usize, has_frame: bool },
    /// A frame's block, which had not run often.
    Body(Header),
}

impl Interest {
    /// Whether the tree could go on, if it knew that the head has this header.
    pub fn is_served_by(self, code: &Code, header: Header) -> bool {
        let Interest::Guess { arguments, has_frame, .. } = self else { return false };
        match arguments >= code.arity(header) {
            true => code.has_body(header) && header == code.current(header),
            false => has_frame && header == code.current(header),
        }
    }
}

/// What comes of a report.
pub(super) enum Verdict {
    Nothing,
    /// The lookout whose table is here should have a look at the head.
    Review(usize),
    /// The tree of this block is out of date, and has been for this many runs.
    Stale(Header, u32),
}

struct Post {
    root: Header,
    interest: Interest,
    last: Option<Header>,
    reports: u32,
}

pub(super) struct Posts {
    posts: Vec<Post>,
    /// By post, where its two words are in the code: its count, and its number.
    places: Vec<usize>,
    /// How many have had their words filled.
    placed: usize,
    /// By the place of the call.
    guesses: FxHashMap<usize, Vec<Header>>,
    /// The runs between two reports, at first.
    patience: u32,
}

impl Posts {
    pub fn new(is_stressed: bool) -> Self {
        let patience = if is_stressed { 1 } else { PATIENCE };
        Posts {
            posts: Vec::new(),
            places: Vec::new(),
            placed: 0,
            guesses: FxHashMap::default(),
            patience,
        }
    }

    /// Adds a post. Gives the place that its count will have in the code, once it is
    /// [placed](Self::place).
    pub fn add(&mut self, code: &Code, root: Header, interest: Interest) -> usize {
        self.posts.push(Post { root, interest, last: None, reports: 0 });
        if self.places.len() < self.posts.len() {
            self.places.push(self.places.last().map_or(0, |last| last + 2).max(code.words.len()));
        }
        self.places[self.posts.len() - 1]
    }

    /// Gives the new posts their words in the code. `bytes` is the size of all machine code so far.
    pub fn place(&mut self, code: &mut Code, bytes: usize) {
        // In a large program, more code is more likely to slow down the rest.
        if self.patience > 1 {
            self.patience = PATIENCE + bytes as u32 / 100;
        }
        for (number, &place) in self.places[..self.posts.len()].iter().enumerate().skip(self.placed)
        {
            code.words.resize(code.words.len().max(place + 2), 0);
            code.words[place..place + 2].copy_from_slice(&[self.patience, number as u32]);
        }
        self.placed = self.posts.len();
    }

    /// The trees are all gone, so their posts' words can be used again.
    pub fn clear(&mut self) {
        self.posts.clear();
        self.placed = 0;
    }

    pub fn guesses(&self, at: usize) -> &[Header] {
        self.guesses.get(&at).map_or(&[], |guesses| guesses)
    }

    pub fn wants_guess(&self, at: usize) -> bool {
        self.guesses(at).len() < MOST_GUESSES
    }

    /// The post at `place` has met `header`.
    pub fn hear(&mut self, code: &mut Code, place: usize, header: Header) -> Verdict {
        let post = &mut self.posts[code.words[place + 1] as usize];
        let runs = self.patience << (post.reports / 2).min(20);
        post.reports += 1;
        // A post reports less and less often. The count is odd, so that it does not fall in step
        // with a loop of the program.
        code.words[place] = self.patience << (post.reports / 2).min(20) | 1;
        let is_stale = match post.interest {
            Interest::Variant { table, entries }
                if Table::entries(code, table).count() == entries =>
            {
                return Verdict::Review(table);
            }
            Interest::Variant { .. } => true,
            Interest::Body(frame) => code.is_warm(code.current(frame), 1),
            Interest::Guess { at, guesses, .. } => {
                let known = self.guesses.entry(at).or_default();
                // What is met twice in a row is likely to be common.
                let is_common = post.last.replace(header) == Some(header) || self.patience == 1;
                if is_common
                    && known.len() < MOST_GUESSES
                    && !known.contains(&header)
                    && post.interest.is_served_by(code, header)
                {
                    known.push(header);
                }
                known.len() > guesses
            }
        };
        // A guess saves a jump, and a variant or a body saves a whole block.
        let runs =
            if let Interest::Guess { .. } = post.interest { runs } else { runs.saturating_mul(16) };
        if is_stale { Verdict::Stale(post.root, runs) } else { Verdict::Nothing }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.posts) + size_of_val(&*self.places) + 64 * self.guesses.len()
    }
}
