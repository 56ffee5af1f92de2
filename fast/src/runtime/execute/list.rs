//! The operation that lists a normal form. [`Listing`] says what it writes.

use super::registers::{Done, Next, Rare, Registers};
use crate::runtime::code::{ATOM, LIST, STUCK};
use crate::runtime::listing::Listing;
use crate::runtime::word::{FrameLink, Ref};

impl Registers {
    /// Lists the value that has come back, as far as there is room. The arguments that are still
    /// to be listed wait under the frame.
    #[inline(always)]
    pub unsafe fn list<const LAZY: bool>(&mut self, head: &mut Ref, rare: &mut Rare) -> Done {
        let mut next = Ref(self.sp.sub(1).get(0));
        self.pop(1, rare);
        let marker = loop {
            let cell = next.cell().index();
            let (header, token) = (self.header(cell), rare.token);
            if token.at == rare.tokens_end {
                rare.hp_limit = -1;
                break None;
            }
            if !header.is_function() || self.sp.at > rare.sp_limit {
                break None;
            }
            self.reach::<LAZY>(next);
            rare.token = token.add(1);
            match header {
                STUCK => {
                    token.set(0, Listing::APPLICATION);
                    self.sp.set(0, self.heap.get(cell + 2));
                    (next, self.sp) = (Ref(self.heap.get(cell + 1)), self.sp.add(1));
                }
                ATOM => {
                    token.set(0, self.heap.get(cell + 1));
                    if self.sp.at == self.base.at {
                        *head = Ref(cell as u32);
                        return Ok(Next::Block);
                    }
                    next = Ref(self.sp.sub(1).get(0));
                    self.pop(1, rare);
                }
                _ => {
                    token.set(0, Listing::LAMBDA);
                    (next, rare.opened) = (Ref(cell as u32), rare.opened + 1);
                    break Some(self.allocate([ATOM.0, Listing::marker(rare.opened)]));
                }
            }
        };
        self.sp = self.sp.add(2);
        self.sp.sub(2).write(0, [LIST.0, FrameLink::resume(self.sp.past(self.base)).0]);
        self.base = self.sp;
        if let Some(marker) = marker {
            self.sp.set(0, marker.0);
            self.sp = self.sp.add(1);
        }
        *head = next;
        Ok(Next::Block)
    }
}
