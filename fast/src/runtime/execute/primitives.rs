//! The operations for CCFL's numbers and `case`.

use super::registers::{Done, Next, Rare, Registers};
use crate::runtime::code::{FLOAT, INT};
use crate::runtime::word::Ref;

impl Registers {
    #[inline(always)]
    pub unsafe fn count(&mut self, rare: &mut Rare) -> Done {
        rare.delta += u64::from(self.pc.get(1));
        rare.epsilon += i64::from(self.pc.get(2) as i32);
        self.advance(3)
    }

    /// Computes in 64 bits, where two Ints cannot overflow, and then checks that the result fits.
    #[inline(always)]
    pub unsafe fn ints(&mut self, operate: impl FnOnce(i64, i64) -> Result<i64, Next>) -> Done {
        match operate(self.int(0).into(), self.int(1).into()).map(i32::try_from) {
            Ok(Ok(result)) => self.give([INT.0, result as u32]),
            Ok(Err(_)) => Ok(Next::Overflow),
            Err(fault) => Ok(fault),
        }
    }

    #[inline(always)]
    pub unsafe fn floats(&mut self, operate: impl FnOnce(f64, f64) -> Option<f64>) -> Done {
        match operate(self.float(0), self.float(1)) {
            Some(result) if result.is_finite() => {
                self.give([FLOAT.0, result.to_bits() as u32, (result.to_bits() >> 32) as u32])
            }
            Some(_) => Ok(Next::Overflow),
            None => Ok(Next::DivisionByZero),
        }
    }

    #[inline(always)]
    pub unsafe fn compare<T: PartialOrd>(&mut self, a: T, b: T) -> Done {
        let answer = self.pc.get(2) >> (u32::from(a >= b) + u32::from(a > b)) & 1;
        // `False` is at cell 0 and `True` at cell 2.
        self.slot(1).set(0, 2 * answer);
        self.advance(7)
    }

    #[inline(always)]
    pub unsafe fn choose(&mut self) -> Done {
        let (subject, end) = (self.cell(0), 6 + 3 * self.pc.get(2) as usize);
        let (mut header, mut branch) = (self.pc.get(5), 6);
        while branch < end {
            if self.heap.get(subject + self.pc.get(branch) as usize) == self.pc.get(branch + 1) {
                header = self.pc.get(branch + 2);
                break;
            }
            branch += 3;
        }
        self.slot(1).set(0, header);
        self.advance(end)
    }

    #[inline(always)]
    pub unsafe fn int(&self, operand: usize) -> i32 {
        self.heap.get(self.cell(operand) + 1) as i32
    }

    #[inline(always)]
    pub unsafe fn float(&self, operand: usize) -> f64 {
        let [low, high] = self.heap.read::<[u32; 2]>(self.cell(operand) + 1);
        f64::from_bits(u64::from(low) | u64::from(high) << 32)
    }

    #[inline(always)]
    unsafe fn cell(&self, operand: usize) -> usize {
        Ref(self.plain(3 + 2 * operand)).cell().index()
    }

    #[inline(always)]
    unsafe fn give<const N: usize>(&mut self, number: [u32; N]) -> Done {
        self.slot(1).set(0, self.allocate(number).0);
        self.advance(7)
    }
}
