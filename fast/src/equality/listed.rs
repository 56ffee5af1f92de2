//! A quick way to find that two terms have the same normal form: to compare their listings.
//!
//! It takes the same steps as the walk does, but it cannot say where two terms differ. So it gives
//! up at a difference or a limit, and the walk then starts from the beginning.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Event, Term};
use rustc_hash::FxHashMap;

use super::Side;
use super::evaluated::Evaluated;
use crate::atom::Atom;
use crate::runtime::Listing;

/// Whether both listings came to an end and were equal. The sides take turns, so that neither gets
/// far ahead.
pub(super) fn are_alike(
    sides: &mut [Evaluated; 2],
    terms: [&Term; 2],
    watch: &Watch,
) -> Result<bool, Stop> {
    // Each term has numbers of its own for the names of free variables.
    let mut names: FxHashMap<&str, u32> = FxHashMap::default();
    let mut renumbered: [FxHashMap<u32, u32>; 2] = Default::default();
    let (mut tokens, mut is_done) = ([Vec::new(), Vec::new()], [false; 2]);
    for side in &mut *sides {
        side.evaluator.runtime.start_listing(watch)?;
    }
    while let Some(turn) = (0..2).find(|&it| tokens[it].is_empty() && !is_done[it]) {
        let [side, other] = sides.get_disjoint_mut([turn, 1 - turn]).expect("there are two");
        side.make_way(other, 0, watch);
        is_done[turn] = matches!(side.evaluator.advance(false, watch)?, Event::Answer);
        let listing = &mut side.evaluator.runtime.listing;
        tokens[turn].extend_from_slice(listing.take());
        // The numbers of free variables are the even ones.
        if tokens[turn].iter().fold(1, |all, token| all & token) == 0 {
            for token in &mut tokens[turn] {
                if let Atom::Free(name) = Atom::from_number(*token) {
                    *token = *renumbered[turn].entry(*token).or_insert_with(|| {
                        let next = 2 * names.len() as u32;
                        *names.entry(terms[turn].names().text(name)).or_insert(next)
                    });
                }
            }
        }
        let common = tokens[0].len().min(tokens[1].len());
        if tokens[0][..common] != tokens[1][..common] || listing.opened > Listing::MOST_OPENED {
            return Ok(false);
        }
        tokens.iter_mut().for_each(|tokens| drop(tokens.drain(..common)));
    }
    Ok(tokens.iter().all(Vec::is_empty))
}
