//! Which two occurrences of a link's name are the ends of one link.

use std::collections::BTreeMap;

use gmachine_base::Failure;
use rustc_hash::FxHashMap;

use super::{Compiler, HOME, Port, Slot};
use crate::syntax::NodeId;

/// For each name, the occurrence that has no partner yet; or `None`, once it has been given one.
type Unpaired<'a> = FxHashMap<&'a str, Option<usize>>;

/// The occurrences that meet in a cell: its own, and those that its inner cells leave open.
#[derive(Default)]
struct Meeting<'a> {
    own: Vec<usize>,
    inner: Vec<Unpaired<'a>>,
}

/// Gives each occurrence's partner, if it has one. They pair in the innermost cell that holds two,
/// so another cell may use the name again.
pub(super) fn partners(
    compiler: &Compiler<'_>,
    cell_of: impl Fn(Slot) -> Slot,
    links: &[(NodeId, Port)],
) -> Result<Vec<Option<u32>>, Failure> {
    let name = |link: usize| compiler.tree.text(links[link].0);
    let mut counts: FxHashMap<&str, u32> = FxHashMap::default();
    for link in 0..links.len() {
        compiler.watch.tick(|| 0)?;
        *counts.entry(name(link)).or_default() += 1;
    }
    let mut meetings: BTreeMap<Slot, Meeting<'_>> = BTreeMap::new();
    for (link, (_, port)) in links.iter().enumerate() {
        // If a name occurs at most twice, its occurrences pair wherever they are. They can go straight
        // to the top level.
        let cell = if counts[name(link)] > 2 { cell_of(port.slot) } else { HOME };
        meetings.entry(cell).or_default().own.push(link);
    }
    drop(counts);
    let mut partners = vec![None; links.len()];
    while let Some((cell, Meeting { own, mut inner })) = meetings.pop_last() {
        // Merge the smaller tables into the largest. Otherwise each link would be moved once for each
        // cell around it.
        inner.sort_by_key(Unpaired::len);
        let (mut open, mut closed) = (inner.pop().unwrap_or_default(), Vec::new());
        for link in inner.into_iter().flat_map(Unpaired::into_values).flatten().chain(own) {
            compiler.watch.tick(|| 0)?;
            match open.get_mut(name(link)).map(Option::take) {
                None => drop(open.insert(name(link), Some(link))),
                Some(Some(first)) => {
                    (partners[first], partners[link]) = (Some(link as u32), Some(first as u32));
                    closed.extend((cell != HOME).then(|| name(link)));
                }
                Some(None) => {
                    let message = "link `{}` occurs more than twice";
                    let help = "a link has two ends; only what a guard names may be copied";
                    return Err(compiler.error_with(message, links[link].0, help));
                }
            }
        }
        for name in closed {
            open.remove(name);
        }
        if cell != HOME && !open.is_empty() {
            meetings.entry(cell_of(cell)).or_default().inner.push(open);
        }
    }
    Ok(partners)
}
