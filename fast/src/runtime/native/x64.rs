//! The instructions on x86-64. Their meaning is described here, and is the same on AArch64.
#![allow(clippy::useless_conversion, reason = "`dynasm!` converts each register")]

use dynasmrt::x64::X64Relocation;
use dynasmrt::{AssemblyOffset, DynasmApi, DynasmLabelApi, VecAssembler, dynasm};

use super::instructions::{Address, Arithmetic, Condition, Label, Reg, Source, in_rare, rare};

/// The two scratch registers. Division needs them to be `rax` and `rdx`.
pub(super) const A: Reg = Reg(0);
pub(super) const B: Reg = Reg(2);
/// These hold what the loop's registers of the same names do.
pub(super) const HEAP: Reg = Reg(3);
pub(super) const HP: Reg = Reg(5);
pub(super) const SP: Reg = Reg(12);
pub(super) const BASE: Reg = Reg(13);
pub(super) const COUNTER: Reg = Reg(14);
pub(super) const CODE: Reg = Reg(15);
/// Points to the loop's `Rare`. It is the argument of the C function that the loop calls.
pub(super) const RARE: Reg = Reg(7);
/// The registers for values.
pub(super) const FREE: [Reg; 6] = [Reg(1), Reg(6), Reg(8), Reg(9), Reg(10), Reg(11)];

macro_rules! x64 {
    ($it:ident; $($code:tt)*) => { dynasm!($it.0; .arch x64; $($code)*) };
}

/// An instruction with an address between two runs of tokens, in its shortest form.
macro_rules! at {
    ($it:ident, $address:expr, [$($before:tt)*] [$($after:tt)*]) => {{
        let Address { base: Reg(base), index, offset } = $address;
        match (index, i8::try_from(offset)) {
            (None, Ok(near)) => x64!($it; $($before)* [BYTE Rq(base) + near] $($after)*),
            (None, _) => x64!($it; $($before)* [Rq(base) + offset] $($after)*),
            (Some((Reg(index), 0)), _) => x64!($it; $($before)* [BYTE Rq(base) + Rq(index) + offset as i8] $($after)*),
            (Some((Reg(index), _)), Ok(near)) => x64!($it; $($before)* [BYTE Rq(base) + Rq(index) * 4 + near] $($after)*),
            (Some((Reg(index), _)), _) => x64!($it; $($before)* [Rq(base) + Rq(index) * 4 + offset] $($after)*),
        }
    }};
}

/// An instruction on a register and a source.
macro_rules! with {
    ($it:ident, $op:ident $size:ident($register:expr), $source:expr) => {
        match $source {
            Source::Reg(Reg(other)) => x64!($it; $op $size($register), $size(other)),
            Source::Constant(constant) => match i8::try_from(constant as i32) {
                Ok(small) => x64!($it; $op $size($register), BYTE small as _),
                _ => x64!($it; $op $size($register), constant as i32),
            },
            Source::Memory(address) => at!($it, address, [$op $size($register),] []),
        }
    };
}

/// Writes one piece of code.
pub(super) struct Emitter(VecAssembler<X64Relocation>, usize);

impl Emitter {
    /// Starts code that will stand at offset `place` in the pages.
    pub fn new(place: usize) -> Self {
        Emitter(VecAssembler::new(0), place)
    }

    /// How far into the pages the next instruction will stand.
    pub fn place(&self) -> usize {
        self.1 + self.0.offset().0
    }

    /// Gives nothing if a jump does not reach.
    pub fn finish(self) -> Option<Vec<u8>> {
        self.0.finalize().ok()
    }

    pub fn label(&mut self) -> Label {
        self.0.new_dynamic_label()
    }

    /// A label for code that is already in the pages.
    pub fn label_of(&mut self, place: usize) -> Label {
        let (label, offset) = (self.label(), AssemblyOffset(place.wrapping_sub(self.1)));
        self.0.labels_mut().define_dynamic(label, offset).expect("the label is new");
        label
    }

    pub fn bind(&mut self, label: Label) {
        x64!(self; =>label);
    }

    /// Starts a C function whose argument is [`RARE`].
    pub fn save_registers(&mut self) {
        x64!(self; push rbx; push rbp; push r12; push r13; push r14; push r15);
    }

    pub fn restore_registers(&mut self) {
        x64!(self; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx);
    }

    pub fn jump(&mut self, label: Label) {
        x64!(self; jmp =>label);
    }

    /// Jumps to offset `place` in the pages. It overwrites `A`.
    pub fn jump_by(&mut self, place: impl Into<Source>) {
        self.set(A, place);
        at!(self, rare!(origin), [add rax,][]);
        x64!(self; jmp rax);
    }

    /// Calls a routine. The routine must make no call itself, as AArch64 keeps the return address
    /// in a register.
    pub fn call(&mut self, label: Label) {
        x64!(self; call =>label);
    }

    pub fn ret(&mut self) {
        x64!(self; ret);
    }

    pub fn set(&mut self, Reg(to): Reg, source: impl Into<Source>) {
        match source.into() {
            Source::Reg(Reg(from)) if from == to => {}
            Source::Reg(Reg(from)) => x64!(self; mov Rd(to), Rd(from)),
            Source::Constant(constant) => x64!(self; mov Rd(to), constant as i32),
            Source::Memory(address) => at!(self, address, [mov Rd(to),] []),
        }
    }

    /// Stores a word. It overwrites `A` if the source is in memory.
    pub fn store(&mut self, address: Address, source: impl Into<Source>) {
        match source.into() {
            Source::Reg(Reg(from)) => at!(self, address, [mov] [, Rd(from)]),
            Source::Constant(constant) => at!(self, address, [mov DWORD] [, constant as i32]),
            memory => {
                self.set(A, memory);
                self.store(address, A);
            }
        }
    }

    pub fn load_wide(&mut self, Reg(to): Reg, address: Address) {
        at!(self, address, [mov Rq(to),] []);
    }

    pub fn store_wide(&mut self, address: Address, Reg(from): Reg) {
        at!(self, address, [mov] [, Rq(from)]);
    }

    /// `to = from + constant`.
    pub fn offset(&mut self, Reg(to): Reg, from: Reg, constant: i32) {
        at!(self, Address { base: from, index: None, offset: constant }, [lea Rd(to),] []);
    }

    pub fn offset_wide(&mut self, Reg(to): Reg, from: Reg, constant: i32) {
        at!(self, Address { base: from, index: None, offset: constant }, [lea Rq(to),] []);
    }

    /// `to = 4 * from + constant`.
    pub fn quadruple(&mut self, Reg(to): Reg, Reg(from): Reg, constant: u8) {
        x64!(self; lea Rd(to), [Rq(from) * 4 + constant.into()]);
    }

    pub fn and(&mut self, Reg(to): Reg, mask: u32) {
        with!(self, and Rd(to), Source::Constant(mask));
    }

    pub fn shift_right(&mut self, to: Reg, from: Reg, bits: u32) {
        self.set(to, from);
        x64!(self; shr Rd(to.0), bits as i8);
    }

    pub fn add_wide(&mut self, Reg(to): Reg, Reg(other): Reg) {
        x64!(self; add Rq(to), Rq(other));
    }

    pub fn subtract_wide(&mut self, Reg(to): Reg, Reg(other): Reg) {
        x64!(self; sub Rq(to), Rq(other));
    }

    /// Adds a register, or a constant with a sign, to a wide number in memory.
    pub fn accumulate(&mut self, address: Address, source: impl Into<Source>) {
        match source.into() {
            Source::Reg(Reg(from)) => at!(self, address, [add] [, Rq(from)]),
            Source::Constant(constant) => at!(self, address, [add QWORD] [, constant as i32]),
            Source::Memory(_) => unreachable!("it is loaded first"),
        }
    }

    /// Adds to [`COUNTER`], and jumps if that is then negative. It spoils `A`.
    pub fn count(&mut self, cost: i64, exhausted: Label) {
        x64!(self; mov rax, QWORD cost; add r14, rax; js =>exhausted);
    }

    /// Takes one from a word in memory, and jumps if that is then zero.
    pub fn count_down(&mut self, address: Address, zero: Label) {
        at!(self, address, [sub DWORD] [, BYTE 1]);
        x64!(self; jz =>zero);
    }

    /// Adds with no sign, and jumps if the sum has wrapped around.
    pub fn add_or_carry(&mut self, Reg(to): Reg, source: impl Into<Source>, carry: Label) {
        with!(self, add Rd(to), source.into());
        x64!(self; jc =>carry);
    }

    /// `A = A op source` with a sign, and jumps on an overflow. It spoils `B`. A divisor is in a
    /// register for values, and the quotient is known to exist and to fit.
    pub fn compute(&mut self, op: Arithmetic, source: Source, overflow: Label) {
        match (op, source) {
            (Arithmetic::Add, _) => with!(self, add Rd(0), source),
            (Arithmetic::Subtract, _) => with!(self, sub Rd(0), source),
            (Arithmetic::Multiply, _) => {
                self.set(B, source);
                x64!(self; imul eax, edx);
            }
            (Arithmetic::Divide, Source::Reg(Reg(divisor))) => {
                return x64!(self; cdq; idiv Rd(divisor));
            }
            (Arithmetic::Divide, _) => unreachable!("a divisor is in a register"),
        }
        x64!(self; jo =>overflow);
    }

    /// Computes with the doubles at two addresses, and stores the result at a third.
    pub fn compute_floats(&mut self, op: Arithmetic, [a, b]: [Address; 2], result: Address) {
        at!(self, a, [movsd xmm0, QWORD] []);
        at!(self, b, [movsd xmm1, QWORD] []);
        match op {
            Arithmetic::Add => x64!(self; addsd xmm0, xmm1),
            Arithmetic::Subtract => x64!(self; subsd xmm0, xmm1),
            Arithmetic::Multiply => x64!(self; mulsd xmm0, xmm1),
            Arithmetic::Divide => x64!(self; divsd xmm0, xmm1),
        }
        at!(self, result, [movsd QWORD] [, xmm0]);
    }

    /// Sets `A` to -1, 0 or 1, as the first double is less than the second, equal or greater.
    pub fn compare_floats(&mut self, [a, b]: [Address; 2]) {
        at!(self, a, [movsd xmm0, QWORD] []);
        at!(self, b, [ucomisd xmm0, QWORD] []);
        x64!(self; seta al; movzx eax, al; sbb eax, BYTE 0);
    }

    pub fn branch(
        &mut self,
        Reg(a): Reg,
        condition: Condition,
        b: impl Into<Source>,
        label: Label,
    ) {
        with!(self, cmp Rd(a), b.into());
        self.jump_if(condition, label);
    }

    pub fn branch_wide(
        &mut self,
        Reg(a): Reg,
        condition: Condition,
        b: impl Into<Source>,
        label: Label,
    ) {
        with!(self, cmp Rq(a), b.into());
        self.jump_if(condition, label);
    }

    /// Jumps if `register & mask` is equal to zero, or unequal.
    pub fn branch_on_bits(
        &mut self,
        Reg(register): Reg,
        mask: u32,
        condition: Condition,
        label: Label,
    ) {
        match i8::try_from(mask) {
            Ok(low) => x64!(self; test Rb(register), low),
            _ => x64!(self; test Rd(register), mask as i32),
        }
        self.jump_if(condition, label);
    }

    /// Sets `to` to `from` if that is below `bound`, with no branch.
    pub fn set_if_below(&mut self, Reg(to): Reg, Reg(from): Reg, bound: u32) {
        x64!(self; cmp Rd(from), bound as i32; cmovb Rd(to), Rd(from));
    }

    fn jump_if(&mut self, condition: Condition, label: Label) {
        match condition {
            Condition::Equal => x64!(self; je =>label),
            Condition::Unequal => x64!(self; jne =>label),
            Condition::Less => x64!(self; jl =>label),
            Condition::AtMost => x64!(self; jle =>label),
            Condition::Greater => x64!(self; jg =>label),
            Condition::AtLeast => x64!(self; jge =>label),
            Condition::Below => x64!(self; jb =>label),
            Condition::NotBelow => x64!(self; jae =>label),
            Condition::Above => x64!(self; ja =>label),
        }
    }
}
