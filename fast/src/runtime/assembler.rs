//! From a [`Body`] to operations.
//!
//! The hot loop checks nothing, so all that it relies on is asserted here.

use super::body::{Body, Make, Operand, Place, Push};
use super::code::{
    ALIAS, ATOM, Block, Code, Discipline, EAGER_FIELDS, FIRST_FIELD, HOLE, Op, ZERO, cost_words,
};
use super::site::Site;
use super::word::{CELL_BITS, FrameLink, MOST_DEBT};

const BUILDS: [Op; 6] = [Op::Build0, Op::Build1, Op::Build2, Op::Build3, Op::Build4, Op::Build5];
const CALLS: [Op; 6] = [Op::Call0, Op::Call1, Op::Call2, Op::Call3, Op::Call4, Op::Call5];
const NESTS: [Op; 7] =
    [Op::Nest2, Op::Nest3, Op::Nest4, Op::Nest5, Op::Nest6, Op::Nest7, Op::Nest8];

/// The words of a toll, which any operand with a debt may have to allocate.
const TOLL_WORDS: usize = 3;

/// What the slots hold before a body makes anything.
#[derive(Clone)]
pub(super) struct Frame {
    arity: usize,
    fields: usize,
    /// For each head that a site has seen, the number of its fields.
    seen: Vec<u8>,
}

impl Frame {
    /// The first slot for the fields of head number `depth`.
    fn seen_at(&self, depth: usize) -> usize {
        FIRST_FIELD + self.fields.max(EAGER_FIELDS) + depth * EAGER_FIELDS
    }

    /// The slots in use from 0 up.
    pub fn slots(&self) -> usize {
        self.seen_at(self.seen.len())
    }
}

pub(super) fn block(code: &mut Code, block: Block, body: &Body, constants: usize) -> Option<Site> {
    let header = code.header(block);
    let frame = Frame { arity: code.arity(header), fields: code.fields(header), seen: Vec::new() };
    code.begin(block, body.beta, body.sigma);
    if frame.fields > EAGER_FIELDS {
        code.words.extend([Op::Unpack as u32, frame.fields as u32, 0]);
    }
    operations(code, frame, body, constants)
}

/// The variant for when `site` meets a closure of `head`. Its body counts the whole block's cost.
pub(super) fn variant(
    code: &mut Code,
    site: Site,
    head: Block,
    body: &Body,
    constants: usize,
) -> Option<Site> {
    let record = &code.sites[site.index()];
    let (mut frame, (beta, sigma)) = (record.frame.clone(), record.cost);
    frame.seen.push(code.fields(code.header(head)) as u8);
    assert!(body.beta >= beta);
    code.add_entry(site, head, code.words.len());
    code.words
        .extend(cost_words((body.beta - beta).into(), i64::from(body.sigma) - i64::from(sigma)));
    code.words.push(0);
    operations(code, frame, body, constants)
}

fn operations(code: &mut Code, frame: Frame, body: &Body, constants: usize) -> Option<Site> {
    assert!(body.beta < 1 << 16 && body.sigma < 1 << 24, "a block is small");
    let (start, slots) = (code.words.len(), frame.slots());
    let mut assembler =
        Assembler { code, frame, constants, locals: Vec::new(), slots, allocated: 0 };
    let watched = body.watched.map(|place| assembler.input(place));
    for make in &body.makes {
        let slot = assembler.make(make);
        assembler.locals.push(slot);
    }
    assembler.call(body);
    let Assembler { code, frame, slots, allocated, .. } = assembler;
    // An update frame may go on the stack before the slots do, and a site may fill some more.
    code.headroom = code.headroom.max(allocated).max(2 + slots + EAGER_FIELDS);
    watched.map(|head| code.add_site(start, head, frame, (body.beta, body.sigma)))
}

/// A word that an operation works out.
#[derive(Clone, Copy)]
enum Word {
    Sum { slot: i32, add: u32 },
    Header(Block),
}

impl Word {
    fn constant(add: u32) -> Self {
        Word::Sum { slot: ZERO as i32, add }
    }
}

struct Assembler<'c> {
    code: &'c mut Code,
    frame: Frame,
    constants: usize,
    /// The slot of each local.
    locals: Vec<i32>,
    /// The slots in use from 0 up.
    slots: usize,
    allocated: usize,
}

impl Assembler<'_> {
    /// Gives the slot that will hold it.
    fn make(&mut self, make: &Make) -> i32 {
        match *make {
            Make::Closure(block, ref fields) => {
                assert!(
                    !self.code.resumes(block)
                        && self.code.fields(self.code.header(block)) == fields.len()
                );
                let fields: Vec<Word> = fields.iter().map(|&field| self.operand(field)).collect();
                self.build(Word::Header(block), &fields)
            }
            Make::Hole => self.build(Word::constant(HOLE.0), &[]),
            Make::Atom(number) => self.build(Word::constant(ATOM.0), &[Word::constant(number)]),
            Make::Shared(operand) if operand.debt > 0 => {
                let field = self.operand(operand);
                self.build(Word::constant(ALIAS.0), &[field])
            }
            Make::Shared(operand) => {
                let (slot, source) = (self.new_slot(), self.operand(operand));
                self.code.words.extend([Op::Share as u32, slot as u32]);
                self.emit(&[source]);
                self.allocated += 2;
                slot
            }
            Make::Settled(place) => {
                let (slot, source) = (self.new_slot(), self.operand(place.into()));
                self.code.words.extend([Op::Settle as u32, slot as u32]);
                self.emit(&[source]);
                slot
            }
            Make::Field(place, field) => {
                let (slot, source) = (self.new_slot(), self.operand(place.into()));
                self.code.words.extend([Op::Select as u32, slot as u32, field as u32]);
                self.emit(&[source]);
                slot
            }
        }
    }

    fn build(&mut self, header: Word, fields: &[Word]) -> i32 {
        let slot = self.new_slot();
        match BUILDS.get(fields.len()) {
            Some(&op) => self.code.words.push(op as u32),
            None => self.code.words.extend([Op::BuildMany as u32, fields.len() as u32]),
        }
        self.code.words.push(slot as u32);
        self.emit_addend(header);
        self.emit(fields);
        self.allocated += 1 + fields.len();
        slot
    }

    fn call(&mut self, body: &Body) {
        let mut words: Vec<Word> = Vec::new();
        // The place of the first frame's link, and the place past the last frame's.
        let (mut first, mut top) = (None, 0);
        for push in &body.pushes {
            let link = match *push {
                Push::Argument(operand) => {
                    words.push(self.operand(operand));
                    continue;
                }
                Push::Update(local) => {
                    assert!(
                        self.code.discipline == Discipline::Need
                            && matches!(body.makes[local], Make::Hole)
                    );
                    words.push(self.operand(Place::Local(local).into()));
                    FrameLink::update
                }
                Push::Resume(block, ref saved) => {
                    assert!(
                        self.code.resumes(block)
                            && self.code.arity(self.code.header(block)) == saved.len() + 1
                    );
                    for &operand in saved.iter().rev() {
                        words.push(self.operand(operand));
                    }
                    words.push(Word::Header(block));
                    FrameLink::resume
                }
            };
            first.get_or_insert(words.len());
            words.push(Word::constant(link(words.len() + 1 - top).0));
            top = words.len();
        }
        let head = self.operand(body.head);
        let frames = [first.unwrap_or(0) as u32, top as u32];
        match (first, CALLS.get(words.len()), NESTS.get(words.len().wrapping_sub(2))) {
            (None, Some(&op), _) => self.code.words.push(op as u32),
            (Some(_), _, Some(&op)) => self.code.words.extend([op as u32, frames[0], frames[1]]),
            _ => self.code.words.extend([
                Op::CallMany as u32,
                words.len() as u32,
                self.slots as u32,
                frames[0],
                frames[1],
            ]),
        }
        self.code.words.push(self.frame.arity as u32);
        self.emit(&[head]);
        self.emit(&words);
        self.slots += words.len();
    }

    fn operand(&mut self, Operand { place, debt }: Operand) -> Word {
        assert!(debt == 0 || self.code.discipline != Discipline::Value);
        // A toll leaves a debt of one, to which this must still fit.
        if debt >= MOST_DEBT {
            let (slot, source) = (self.new_slot(), self.operand(place.into()));
            self.code.words.extend([Op::Owe as u32, slot as u32, debt]);
            self.emit(&[source]);
            self.allocated += TOLL_WORDS;
            return Word::Sum { slot, add: 0 };
        }
        self.allocated += if debt > 0 { TOLL_WORDS } else { 0 };
        let add = debt << CELL_BITS;
        match place {
            Place::Local(index) => Word::Sum { slot: self.locals[index], add },
            Place::Constant(cell) if cell.index() < self.constants => Word::constant(add | cell.0),
            _ => Word::Sum { slot: self.input(place), add },
        }
    }

    /// The slot of something that is there from the start.
    fn input(&self, place: Place) -> i32 {
        let Frame { arity, fields, seen } = &self.frame;
        match place {
            Place::Argument(index) if index < *arity => -1 - index as i32,
            Place::Field(index) if index < *fields => (FIRST_FIELD + index) as i32,
            Place::Seen(depth, index) if index < seen[depth].into() => {
                (self.frame.seen_at(depth) + index) as i32
            }
            _ => panic!("the block has no {place:?}"),
        }
    }

    fn new_slot(&mut self) -> i32 {
        self.slots += 1;
        self.slots as i32 - 1
    }

    fn emit(&mut self, words: &[Word]) {
        for &word in words {
            self.code.words.push(if let Word::Sum { slot, .. } = word {
                slot as u32
            } else {
                ZERO as u32
            });
            self.emit_addend(word);
        }
    }

    fn emit_addend(&mut self, word: Word) {
        match word {
            Word::Sum { add, .. } => self.code.words.push(add),
            Word::Header(block) => self.code.mention(block),
        }
    }
}
