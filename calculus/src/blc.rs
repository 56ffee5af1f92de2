//! John Tromp's binary lambda calculus.

use gmachine_base::{Stop, Watch};

use crate::{Node, Term};

/// A closed, pure tree as the characters `0` and `1`: `00` is a λ, `01` an application, and a
/// variable is a `1` for each λ out to its binder, then `0`.
pub fn blc(term: &Term, watch: &Watch) -> Result<String, Stop> {
    let mut bits = String::new();
    let mut binder_depths: Vec<usize> = vec![0; term.binder_count()];
    let mut pending = vec![(term.root(), 0)];
    while let Some((id, depth)) = pending.pop() {
        match term[id] {
            Node::Lam(x, t) => {
                bits += "00";
                binder_depths[x.index()] = depth;
                pending.push((t, depth + 1));
            }
            Node::App(t, u) => {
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
