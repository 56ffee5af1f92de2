//! From a [`Body`] to operations.
//!
//! The hot loop checks nothing, so all that it relies on is asserted here. The assembler can only
//! read the code, so a body that it refuses leaves no trace there.

use gmachine_calculus::{Operation, Operator, Sort};

use super::body::{Block, Body, Fit, Make, Operand, Place, Push, Watched};
use super::code::{
    ALIAS, ATOM, Code, Discipline, EAGER_FIELDS, FIRST_FIELD, Fragment, HOLE, Op, ZERO,
};
use super::word::{CELL_BITS, Cell, FrameLink, MOST_DEBT};

const BUILDS: [Op; 6] = [Op::Build0, Op::Build1, Op::Build2, Op::Build3, Op::Build4, Op::Build5];
const CALLS: [Op; 6] = [Op::Call0, Op::Call1, Op::Call2, Op::Call3, Op::Call4, Op::Call5];
const NESTS: [Op; 7] =
    [Op::Nest2, Op::Nest3, Op::Nest4, Op::Nest5, Op::Nest6, Op::Nest7, Op::Nest8];

/// The words of a toll, which any operand with a debt may have to allocate. A number's cell is no
/// larger.
const TOLL_WORDS: usize = 3;

/// The most βs in one block, and the most steps of each other label.
pub(super) const MOST_BETAS: u64 = 1 << 12;
const MOST_STEPS: u64 = u16::MAX as u64;

/// What the slots hold before a body makes anything.
#[derive(Clone)]
pub(super) struct Inputs {
    pub arity: usize,
    pub fields: usize,
    /// For each head that a lookout has seen, the number of its references.
    pub seen: Vec<u8>,
}

impl Inputs {
    /// The first slot for the fields of head number `depth`.
    fn seen_at(&self, depth: usize) -> usize {
        FIRST_FIELD + self.fields.max(EAGER_FIELDS) + depth * EAGER_FIELDS
    }

    /// The slots in use from 0 up.
    pub fn slots(&self) -> usize {
        self.seen_at(self.seen.len())
    }

    fn slot(&self, place: Place) -> i32 {
        match place {
            Place::Argument(index) if index < self.arity => -1 - index as i32,
            Place::Field(index) if index < self.fields => (FIRST_FIELD + index) as i32,
            Place::Seen(depth, index) if index < self.seen[depth].into() => {
                (self.seen_at(depth) + index) as i32
            }
            _ => panic!("the block has no {place:?}"),
        }
    }
}

/// Gives the words of `start` followed by the operations of `body`. If the body has a lookout, it
/// also gives the slot that the lookout watches.
pub(super) fn assemble(
    code: &Code,
    statics: &[Cell],
    inputs: &Inputs,
    start: &[u32],
    body: &Body,
) -> (Fragment, Option<i32>) {
    let counts = body.counts;
    assert!(
        counts.beta <= MOST_BETAS && counts.sigma.max(counts.delta) <= MOST_STEPS,
        "a block is small"
    );
    let fragment = Fragment { words: start.to_vec(), ..Fragment::default() };
    let (locals, slots) = (Vec::new(), inputs.slots());
    let mut assembler = Assembler { code, statics, inputs, fragment, locals, slots, allocated: 0 };
    if counts.delta > 0 || counts.epsilon != 0 {
        assembler.words([Op::Count as u32, counts.delta as u32, counts.epsilon as u32]);
    }
    for make in &body.makes {
        let slot = assembler.make(make);
        assembler.locals.push(slot);
    }
    assembler.call(body);
    // An update frame may go on the stack before the slots do, and a lookout may fill some more.
    let headroom = assembler.allocated.max(2 + assembler.slots + EAGER_FIELDS);
    assert!(headroom.max(assembler.fragment.words.len()) < 1 << 28, "a block is small");
    let watched = body.watched.map(|watched| match watched {
        Watched::Head(place) => inputs.slot(place),
        // Zero is the reference to `False`, so such a lookout always sees the same.
        Watched::Fuel => ZERO as i32,
    });
    (Fragment { headroom, ..assembler.fragment }, watched)
}

/// A word that an operation computes at run time: a slot plus a constant, or a block's header.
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
    code: &'c Code,
    statics: &'c [Cell],
    inputs: &'c Inputs,
    fragment: Fragment,
    /// The slot of each local.
    locals: Vec<i32>,
    /// The slots in use from 0 up.
    slots: usize,
    allocated: usize,
}

impl Assembler<'_> {
    /// Writes the operation for `make`, and gives the slot that will hold its result.
    fn make(&mut self, make: &Make) -> i32 {
        match *make {
            Make::Closure(block, ref fields) => {
                self.code.closure_header(block, fields.len());
                let fields: Vec<Word> = fields.iter().map(|&field| self.operand(field)).collect();
                self.build(Word::Header(block), &fields)
            }
            Make::Signed(block, ref fields, maker) => {
                let declared = self.code.declaration(block);
                assert!(
                    declared.is_signed && self.code.references(declared.header) == fields.len()
                );
                let mut words: Vec<Word> =
                    fields.iter().map(|&field| self.operand(field)).collect();
                words.push(Word::constant(maker));
                self.build(Word::Header(block), &words)
            }
            Make::Tagged(places) => self.compute(Op::Tag, None, &places, 4),
            Make::Hole => self.build(Word::constant(HOLE.0), &[]),
            Make::Atom(number) => self.build(Word::constant(ATOM.0), &[Word::constant(number)]),
            Make::Shared(operand) if operand.debt > 0 => {
                let field = self.operand(operand);
                self.build(Word::constant(ALIAS.0), &[field])
            }
            Make::Shared(operand) => self.compute(Op::Share, None, &[operand.place], 2),
            Make::Settled(place) => self.compute(Op::Settle, None, &[place], 0),
            Make::Field(place, field) => self.compute(Op::Select, Some(field as u32), &[place], 0),
            Make::Result(operator, operands, number) => {
                let (op, answers) = operation(operator);
                self.compute(op, answers.or(Some(number)), &operands, TOLL_WORDS)
            }
        }
    }

    /// Writes an operation that fills a new slot, and allocates at most `allocated` words.
    fn compute(&mut self, op: Op, word: Option<u32>, places: &[Place], allocated: usize) -> i32 {
        let slot = self.new_slot();
        self.words([op as u32, slot as u32].into_iter().chain(word));
        for &place in places {
            let operand = self.operand(place.into());
            self.emit(&[operand]);
        }
        self.allocated += allocated;
        slot
    }

    fn build(&mut self, header: Word, fields: &[Word]) -> i32 {
        let slot = self.new_slot();
        match BUILDS.get(fields.len()) {
            Some(&op) => self.words([op as u32, slot as u32]),
            None => self.words([Op::BuildMany as u32, fields.len() as u32, slot as u32]),
        }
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
                    let is_hole = matches!(body.makes[local], Make::Hole);
                    assert!(is_hole && self.code.discipline == Discipline::Need, "it is no hole");
                    words.push(self.operand(Place::Local(local).into()));
                    FrameLink::update
                }
                Push::Resume { ref branches, otherwise, ref saved } => {
                    for &block in branches.iter().map(|(_, block)| block).chain([&otherwise]) {
                        let declared = self.code.declaration(block);
                        let fits = self.code.arity(declared.header) == saved.len() + 1;
                        assert!(declared.is_resumed && fits, "{block:?} resumes no such frame");
                    }
                    words.extend(saved.iter().rev().map(|&operand| self.operand(operand)));
                    words.push(self.choose(body.head.place, branches, otherwise));
                    FrameLink::resume
                }
            };
            first.get_or_insert(words.len());
            words.push(Word::constant(link(words.len() + 1 - top).0));
            top = words.len();
        }
        let head = self.operand(body.head);
        let [count, gathered, link, top] =
            [words.len(), self.slots, first.unwrap_or(0), top].map(|word| word as u32);
        match (first, CALLS.get(words.len()), NESTS.get(words.len().wrapping_sub(2))) {
            (None, Some(&op), _) => self.words([op as u32]),
            (Some(_), _, Some(&op)) => self.words([op as u32, link, top]),
            _ => self.words([Op::CallMany as u32, count, gathered, link, top]),
        }
        self.words([self.inputs.arity as u32]);
        self.emit(&[head]);
        self.emit(&words);
        self.slots += words.len();
    }

    /// The header of the block to resume: that of the first branch that `subject` fits.
    fn choose(&mut self, subject: Place, branches: &[(Fit, Block)], otherwise: Block) -> Word {
        if branches.is_empty() {
            return Word::Header(otherwise);
        }
        let slot = self.compute(Op::Choose, Some(branches.len() as u32), &[subject], 0);
        self.emit_addend(Word::Header(otherwise));
        for &(fit, block) in branches {
            self.words(match fit {
                Fit::Data(data) => [0, self.code.declaration(data).header.0],
                Fit::Int(number) => [1, number as u32],
            });
            self.emit_addend(Word::Header(block));
        }
        Word::Sum { slot, add: 0 }
    }

    fn operand(&mut self, Operand { place, debt }: Operand) -> Word {
        assert!(debt == 0 || self.code.discipline != Discipline::Value, "nothing owes by value");
        // After an overflow, the reference to the new toll has a debt of one, and the operand's
        // debt must still fit on top of that.
        if debt >= MOST_DEBT {
            return Word::Sum {
                slot: self.compute(Op::Owe, Some(debt), &[place], TOLL_WORDS),
                add: 0,
            };
        }
        self.allocated += if debt > 0 { TOLL_WORDS } else { 0 };
        let add = debt << CELL_BITS;
        match place {
            Place::Local(index) => Word::Sum { slot: self.locals[index], add },
            Place::Static(closure) => Word::constant(add | self.statics[closure.index()].0),
            _ => Word::Sum { slot: self.inputs.slot(place), add },
        }
    }

    fn new_slot(&mut self) -> i32 {
        self.slots += 1;
        self.slots as i32 - 1
    }

    fn words(&mut self, words: impl IntoIterator<Item = u32>) {
        self.fragment.words.extend(words);
    }

    fn emit(&mut self, words: &[Word]) {
        for &word in words {
            self.words([if let Word::Sum { slot, .. } = word { slot as u32 } else { ZERO as u32 }]);
            self.emit_addend(word);
        }
    }

    fn emit_addend(&mut self, word: Word) {
        if let Word::Header(block) = word {
            self.fragment.mentions.push((self.fragment.words.len(), block));
        }
        self.words([if let Word::Sum { add, .. } = word { add } else { 0 }]);
    }
}

/// The operation for an operator. For a comparison, it also gives the answers for less, equal and
/// greater, in bits 0 to 2.
fn operation(Operator(operation, sort): Operator) -> (Op, Option<u32>) {
    let compare = |answers: u32| ([Op::Compare, Op::CompareFloats], Some(answers));
    let (ops, answers) = match operation {
        Operation::Add => ([Op::Add, Op::AddFloats], None),
        Operation::Subtract => ([Op::Subtract, Op::SubtractFloats], None),
        Operation::Multiply => ([Op::Multiply, Op::MultiplyFloats], None),
        Operation::Divide => ([Op::Divide, Op::DivideFloats], None),
        Operation::Less => compare(0b001),
        Operation::Equal => compare(0b010),
        Operation::AtMost => compare(0b011),
        Operation::Greater => compare(0b100),
        Operation::Unequal => compare(0b101),
        Operation::AtLeast => compare(0b110),
    };
    (ops[usize::from(sort == Sort::Float)], answers)
}
