//! A term to bits.

use gmachine_base::{Stop, Watch};

use crate::{Node, Term};

/// A closed, pure tree as the characters `0` and `1`.
pub fn write(term: &Term, watch: &Watch) -> Result<String, Stop> {
    let mut bits = String::new();
    let mut binder_depths: Vec<usize> = vec![0; term.binder_count()];
    let mut pending = vec![(term.root(), 0)];
    while let Some((id, depth)) = pending.pop() {
        match term.get(id) {
            Node::Lam(x, t) => {
                bits += "00";
                binder_depths[x.index()] = depth;
                pending.push((t, depth + 1));
            }
            Node::App(t, u, _) => {
                bits += "01";
                pending.extend([(u, depth), (t, depth)]);
            }
            Node::Var(x) => {
                let index = depth - binder_depths[x.index()];
                // The bits can be quadratic in the term.
                watch.check(bits.len() + index)?;
                bits += &"1".repeat(index);
                bits += "0";
            }
            node => unreachable!("a closed, pure term has no {node:?}"),
        }
    }
    Ok(bits)
}

/// Packs the characters `0` and `1` eight to a byte, the highest bit first, and pads with zeros.
pub fn pack(text: &str) -> Vec<u8> {
    let byte = |digits: &[u8]| {
        digits.iter().fold(0, |byte, digit| byte << 1 | digit & 1) << (8 - digits.len())
    };
    text.as_bytes().chunks(8).map(byte).collect()
}
