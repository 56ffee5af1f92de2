//! A rewriter that tries every assignment of every head, and builds each result anew.

mod matching;
mod replacing;

use crate::process::{Cell, Process};
use crate::rule::{Item, Rule};
use matching::{Found, matches};

pub fn start(items: &[Item], rules: &[Rule]) -> Process {
    let nothing = Process { atoms: Vec::new(), cells: vec![Cell::default()], rewrites: 0 };
    replacing::replace(&nothing, 0, &Found::default(), items, rules)
}

/// Each rule that can fire, with each result. If `in_order`, only the first that matches of each set.
pub fn successors(process: &Process, rules: &[Rule], in_order: bool) -> Vec<(usize, Process)> {
    let mut results = Vec::new();
    for (home, cell) in process.cells.iter().enumerate() {
        for (set, (numbers, history)) in cell.rules.iter().enumerate() {
            for &number in numbers {
                let before = results.len();
                for found in matches(process, home, &rules[number], rules) {
                    let mut process = process.clone();
                    if let Some(key) = found.uniq.clone().map(|key| (number, key)) {
                        if history.contains(&key) {
                            continue;
                        }
                        process.cells[home].rules[set].1.insert(key);
                    }
                    results.push((
                        number,
                        replacing::replace(&process, home, &found, &rules[number].body, rules),
                    ));
                }
                if in_order && results.len() > before {
                    break;
                }
            }
        }
    }
    results
}

fn is_stable(process: &Process, outer: usize, rules: &[Rule]) -> bool {
    let cells =
        process.cells.iter().enumerate().filter(|&(cell, _)| process.is_within(cell, outer));
    cells.flat_map(|(home, cell)| cell.rules.iter().map(move |set| (home, set))).all(
        |(home, (numbers, history))| {
            numbers.iter().all(|&number| {
                let is_old =
                    |found: Found| found.uniq.is_some_and(|key| history.contains(&(number, key)));
                matches(process, home, &rules[number], rules).into_iter().all(is_old)
            })
        },
    )
}
