//! The instructions on AArch64. The module for x86-64 describes their meaning.
#![allow(clippy::useless_conversion, reason = "`dynasm!` converts each register")]

use dynasmrt::aarch64::Aarch64Relocation;
use dynasmrt::{AssemblyOffset, DynasmApi, DynasmLabelApi, VecAssembler, dynasm};

use super::instructions::{Address, Arithmetic, Condition, Label, Reg, Source, in_rare, rare};

pub(super) const RARE: Reg = Reg(0);
pub(super) const A: Reg = Reg(1);
pub(super) const B: Reg = Reg(2);
pub(super) const FREE: [Reg; 10] =
    [Reg(3), Reg(4), Reg(5), Reg(6), Reg(7), Reg(8), Reg(9), Reg(10), Reg(11), Reg(12)];
pub(super) const HEAP: Reg = Reg(19);
pub(super) const HP: Reg = Reg(20);
pub(super) const SP: Reg = Reg(21);
pub(super) const BASE: Reg = Reg(22);
pub(super) const COUNTER: Reg = Reg(23);
pub(super) const CODE: Reg = Reg(24);

/// Scratch registers within one instruction: for an address, for an operand, and for an offset that
/// is too large to encode.
const PLACE: u8 = 16;
const OPERAND: u8 = 17;
const FAR: u8 = 15;

macro_rules! a64 {
    ($it:ident; $($code:tt)*) => { dynasm!($it.assembler; .arch aarch64; $($code)*) };
}

/// A load or a store.
macro_rules! at {
    ($it:ident, $address:expr, $($before:tt)*) => {{
        let (base, offset) = $it.reach($address);
        a64!($it; $($before)*, [XSP(base), offset]);
    }};
}

/// Writes one piece of code.
pub(super) struct Emitter {
    assembler: VecAssembler<Aarch64Relocation>,
    start: usize,
    /// A branch on a condition reaches only 1 MiB, so other code is reached by a jump at the end.
    outside: Vec<(Label, usize)>,
}

impl Emitter {
    pub fn new(place: usize) -> Self {
        Emitter { assembler: VecAssembler::new(0), start: place, outside: Vec::new() }
    }

    pub fn place(&self) -> usize {
        self.start + self.assembler.offset().0
    }

    pub fn finish(mut self) -> Option<Vec<u8>> {
        for (near, place) in std::mem::take(&mut self.outside) {
            let (far, offset) = (self.label(), AssemblyOffset(place.wrapping_sub(self.start)));
            self.assembler.labels_mut().define_dynamic(far, offset).ok()?;
            self.bind(near);
            self.jump(far);
        }
        self.assembler.finalize().ok()
    }

    pub fn label(&mut self) -> Label {
        self.assembler.new_dynamic_label()
    }

    pub fn label_of(&mut self, place: usize) -> Label {
        let label = self.label();
        self.outside.push((label, place));
        label
    }

    pub fn bind(&mut self, label: Label) {
        a64!(self; =>label);
    }

    pub fn save_registers(&mut self) {
        a64!(self
            ; stp x29, x30, [sp, -64]!
            ; stp x19, x20, [sp, 16]
            ; stp x21, x22, [sp, 32]
            ; stp x23, x24, [sp, 48]
        );
    }

    pub fn restore_registers(&mut self) {
        a64!(self
            ; ldp x23, x24, [sp, 48]
            ; ldp x21, x22, [sp, 32]
            ; ldp x19, x20, [sp, 16]
            ; ldp x29, x30, [sp], 64
        );
    }

    pub fn jump(&mut self, label: Label) {
        a64!(self; b =>label);
    }

    pub fn jump_by(&mut self, place: impl Into<Source>) {
        self.set(A, place);
        self.load_wide(Reg(OPERAND), rare!(origin));
        a64!(self; add X(OPERAND), X(OPERAND), X(A.0); br X(OPERAND));
    }

    pub fn call(&mut self, label: Label) {
        a64!(self; bl =>label);
    }

    pub fn ret(&mut self) {
        a64!(self; ret);
    }

    pub fn set(&mut self, Reg(to): Reg, source: impl Into<Source>) {
        match source.into() {
            Source::Reg(Reg(from)) if from == to => {}
            Source::Reg(Reg(from)) => a64!(self; mov W(to), W(from)),
            Source::Constant(constant) => self.set_wide(to, constant.into()),
            Source::Memory(address) => at!(self, address, ldur W(to)),
        }
    }

    pub fn store(&mut self, address: Address, source: impl Into<Source>) {
        let from = self.operand(source);
        at!(self, address, stur W(from));
    }

    pub fn load_wide(&mut self, Reg(to): Reg, address: Address) {
        at!(self, address, ldur X(to));
    }

    pub fn store_wide(&mut self, address: Address, Reg(from): Reg) {
        at!(self, address, stur X(from));
    }

    pub fn offset(&mut self, Reg(to): Reg, Reg(from): Reg, constant: i32) {
        match constant {
            0..4096 => a64!(self; add WSP(to), WSP(from), constant as u32),
            _ => {
                self.set_wide(FAR, (constant as u32).into());
                a64!(self; add W(to), W(from), W(FAR));
            }
        }
    }

    pub fn offset_wide(&mut self, Reg(to): Reg, Reg(from): Reg, constant: i32) {
        match constant {
            0..4096 => a64!(self; add XSP(to), XSP(from), constant as u32),
            -4095..0 => a64!(self; sub XSP(to), XSP(from), constant.unsigned_abs()),
            _ => {
                self.set_wide(FAR, constant.into());
                a64!(self; add X(to), X(from), X(FAR));
            }
        }
    }

    pub fn quadruple(&mut self, to: Reg, Reg(from): Reg, constant: u8) {
        a64!(self; lsl W(to.0), W(from), 2);
        self.offset(to, to, constant.into());
    }

    pub fn and(&mut self, Reg(to): Reg, mask: u32) {
        a64!(self; and WSP(to), W(to), mask);
    }

    pub fn shift_right(&mut self, Reg(to): Reg, Reg(from): Reg, bits: u32) {
        a64!(self; lsr W(to), W(from), bits);
    }

    pub fn add_wide(&mut self, Reg(to): Reg, Reg(other): Reg) {
        a64!(self; add X(to), X(to), X(other));
    }

    pub fn subtract_wide(&mut self, Reg(to): Reg, Reg(other): Reg) {
        a64!(self; sub X(to), X(to), X(other));
    }

    pub fn accumulate(&mut self, address: Address, source: impl Into<Source>) {
        let sum = Reg(OPERAND);
        self.load_wide(sum, address);
        match source.into() {
            Source::Reg(more) => self.add_wide(sum, more),
            Source::Constant(constant) => self.offset_wide(sum, sum, constant as i32),
            Source::Memory(_) => unreachable!("it is loaded first"),
        }
        self.store_wide(address, sum);
    }

    pub fn count(&mut self, cost: i64, exhausted: Label) {
        self.set_wide(OPERAND, cost);
        a64!(self; adds X(COUNTER.0), X(COUNTER.0), X(OPERAND); b.mi =>exhausted);
    }

    pub fn count_down(&mut self, address: Address, zero: Label) {
        let count = Reg(OPERAND);
        self.set(count, address);
        a64!(self; sub WSP(OPERAND), WSP(OPERAND), 1);
        self.store(address, count);
        a64!(self; cbz W(OPERAND), =>zero);
    }

    pub fn add_or_carry(&mut self, Reg(to): Reg, source: impl Into<Source>, carry: Label) {
        let more = self.operand(source);
        a64!(self; adds W(to), W(to), W(more); b.cs =>carry);
    }

    pub fn compute(&mut self, op: Arithmetic, source: Source, overflow: Label) {
        let (a, b) = (A.0, self.operand(source));
        match op {
            Arithmetic::Add => a64!(self; adds W(a), W(a), W(b); b.vs =>overflow),
            Arithmetic::Subtract => a64!(self; subs W(a), W(a), W(b); b.vs =>overflow),
            Arithmetic::Multiply => a64!(self
                ; smull X(a), W(a), W(b)
                ; cmp XSP(a), W(a), sxtw
                ; mov W(a), W(a)
                ; b.ne =>overflow
            ),
            Arithmetic::Divide => a64!(self; sdiv W(a), W(a), W(b)),
        }
    }

    pub fn compute_floats(&mut self, op: Arithmetic, [a, b]: [Address; 2], result: Address) {
        at!(self, a, ldur d0);
        at!(self, b, ldur d1);
        match op {
            Arithmetic::Add => a64!(self; fadd d0, d0, d1),
            Arithmetic::Subtract => a64!(self; fsub d0, d0, d1),
            Arithmetic::Multiply => a64!(self; fmul d0, d0, d1),
            Arithmetic::Divide => a64!(self; fdiv d0, d0, d1),
        }
        at!(self, result, stur d0);
    }

    pub fn compare_floats(&mut self, [a, b]: [Address; 2]) {
        at!(self, a, ldur d0);
        at!(self, b, ldur d1);
        a64!(self; fcmp d0, d1; cset W(A.0), gt; csinv W(A.0), W(A.0), wzr, ge);
    }

    pub fn branch(
        &mut self,
        Reg(a): Reg,
        condition: Condition,
        b: impl Into<Source>,
        label: Label,
    ) {
        match b.into() {
            Source::Constant(small @ 0..4096) => a64!(self; cmp WSP(a), small),
            b => {
                let b = self.operand(b);
                a64!(self; cmp W(a), W(b));
            }
        }
        self.jump_if(condition, label);
    }

    pub fn branch_wide(
        &mut self,
        Reg(a): Reg,
        condition: Condition,
        b: impl Into<Source>,
        label: Label,
    ) {
        let b = match b.into() {
            Source::Memory(address) => {
                self.load_wide(Reg(OPERAND), address);
                OPERAND
            }
            b => self.operand(b),
        };
        a64!(self; cmp X(a), X(b));
        self.jump_if(condition, label);
    }

    pub fn branch_on_bits(
        &mut self,
        Reg(register): Reg,
        mask: u32,
        condition: Condition,
        label: Label,
    ) {
        a64!(self; tst W(register), mask);
        self.jump_if(condition, label);
    }

    pub fn set_if_below(&mut self, Reg(to): Reg, Reg(from): Reg, bound: u32) {
        let bound = self.operand(bound);
        a64!(self; cmp W(from), W(bound); csel W(to), W(from), W(to), lo);
    }

    fn jump_if(&mut self, condition: Condition, label: Label) {
        match condition {
            Condition::Equal => a64!(self; b.eq =>label),
            Condition::Unequal => a64!(self; b.ne =>label),
            Condition::Less => a64!(self; b.lt =>label),
            Condition::AtMost => a64!(self; b.le =>label),
            Condition::Greater => a64!(self; b.gt =>label),
            Condition::AtLeast => a64!(self; b.ge =>label),
            Condition::Below => a64!(self; b.lo =>label),
            Condition::NotBelow => a64!(self; b.hs =>label),
            Condition::Above => a64!(self; b.hi =>label),
        }
    }

    /// A register that holds the number.
    fn operand(&mut self, source: impl Into<Source>) -> u8 {
        match source.into() {
            Source::Reg(Reg(register)) => register,
            source => {
                self.set(Reg(OPERAND), source);
                OPERAND
            }
        }
    }

    fn set_wide(&mut self, to: u8, constant: i64) {
        let [lowest, second, third, highest] =
            [0, 16, 32, 48].map(|bits| u32::from((constant >> bits) as u16));
        a64!(self; movz X(to), lowest);
        if second != 0 {
            a64!(self; movk X(to), second, lsl 16);
        }
        if third != 0 {
            a64!(self; movk X(to), third, lsl 32);
        }
        if highest != 0 {
            a64!(self; movk X(to), highest, lsl 48);
        }
    }

    /// A register and an offset that a load or a store can take.
    fn reach(&mut self, Address { base: Reg(mut base), index, offset }: Address) -> (u8, i32) {
        if let Some((Reg(index), shift)) = index {
            a64!(self; add X(PLACE), X(base), X(index), lsl u32::from(shift));
            base = PLACE;
        }
        if (-256..256).contains(&offset) {
            return (base, offset);
        }
        self.offset_wide(Reg(PLACE), Reg(base), offset);
        (PLACE, 0)
    }
}
