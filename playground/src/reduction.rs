//! A reduction in which the user picks redexes.
//!
//! The page keeps only the moves, and they are played from the start each time. So a worker can be
//! stopped at any moment, and to go back is to drop a move.

use std::collections::VecDeque;

use gmachine::reduce::{Halt, Order, Redex, Reduction, Rule, Step};
use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::draft::Draft;
use crate::{Reply, json, start_of};

/// How many of the last lines are shown, and how many bytes of the very last and of the others.
const MOST_LINES: usize = 200;
const LONGEST_LAST: usize = 20_000;
const LONGEST_EARLIER: usize = 1000;

/// Every step writes the whole term, so a large one is slow long before it fills the memory.
const MOST_BYTES: u64 = 32 << 20;
const MOST_WORK: u64 = 5_000_000;

#[derive(Serialize)]
struct Lines {
    lines: VecDeque<Line>,
    /// Why the order has no next step, if it has none.
    end: Option<String>,
    beta: u64,
    eta: u64,
}

/// A term, and the step that gave it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Line {
    number: u64,
    rule: Option<&'static str>,
    renamed: Vec<[String; 2]>,
    term: String,
    is_cut: bool,
    /// On the last line, all redexes. On the others, what the next step took.
    redexes: Vec<Place>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Place {
    rule: &'static str,
    /// In UTF-16 units, as JavaScript counts.
    from: usize,
    to: usize,
    is_next: bool,
}

#[wasm_bindgen]
impl Draft {
    /// The lines after the `moves`. Each is the index of a redex, or negative for the order's own step.
    pub fn reduce(&self, moves: &[i32]) -> String {
        json(&self.play(moves))
    }
}

impl Draft {
    fn play(&self, moves: &[i32]) -> Reply<Lines> {
        let (order, mut options) =
            (self.settings.order.parse::<Order>()?, self.settings.options()?);
        options.eta = self.settings.eta;
        (options.limits.max_memory, options.limits.max_work) = (MOST_BYTES, Some(MOST_WORK));
        let mut reduction = self.program()?.reduce(order, &options)?;
        let (mut lines, mut step) = (VecDeque::new(), None);
        let (mut term, mut redexes) = reduction.redexes()?;
        let (mut beta, mut eta, mut is_halted) = (0, 0, false);
        for &chosen in moves {
            let chosen = usize::try_from(chosen).ok();
            let Some((next, after)) = take(&mut reduction, chosen) else {
                is_halted = true;
                break;
            };
            let was_taken =
                |at: usize, it: &Redex| chosen.map_or(it.is_next, |chosen| chosen == at);
            let taken = redexes.iter().enumerate().filter(|(at, it)| was_taken(*at, it));
            lines.push_back(Line::new(step, &term, taken.map(|(_, it)| it), LONGEST_EARLIER));
            if lines.len() == MOST_LINES {
                lines.pop_front();
            }
            beta += u64::from(next.rule == Rule::Beta);
            eta += u64::from(next.rule == Rule::Eta);
            (step, (term, redexes)) = (Some(next), after);
        }
        lines.push_back(Line::new(step, &term, redexes.iter(), LONGEST_LAST));
        let end =
            (is_halted || reduction.next().is_none()).then(|| match reduction.finish().result {
                Ok(_) => format!("This is the {}.", order.goal()),
                Err(halt @ Halt::Loop { .. }) => {
                    format!("This is {halt}, so this order never ends.")
                }
                Err(_) => "The terms have grown too large to go on here.".to_owned(),
            });
        Ok(Lines { lines, end, beta, eta })
    }
}

/// Takes a step, and gives the term and the redexes after it.
fn take(reduction: &mut Reduction, chosen: Option<usize>) -> Option<(Step, (String, Vec<Redex>))> {
    let step = match chosen {
        Some(index) => reduction.contract(index),
        None => reduction.next(),
    };
    Some((step?, reduction.redexes().ok()?))
}

impl Line {
    fn new<'r>(
        step: Option<Step>,
        term: &str,
        redexes: impl Iterator<Item = &'r Redex>,
        most_bytes: usize,
    ) -> Line {
        let (term, is_whole) = start_of(term, most_bytes);
        let mut units = vec![0; term.len() + 1];
        for (at, character) in term.char_indices() {
            units[at + character.len_utf8()] = units[at] + character.len_utf16();
        }
        let place = |redex: &Redex| Place {
            rule: redex.rule.name(),
            from: units[redex.place.start],
            to: units[redex.place.end.min(term.len())],
            is_next: redex.is_next,
        };
        let renamings = step.iter().flat_map(|step| &step.renamings);
        Line {
            number: step.as_ref().map_or(0, |step| step.number),
            rule: step.as_ref().map(|step| step.rule.name()),
            renamed: renamings.map(|it| [it.from.clone(), it.to.clone()]).collect(),
            redexes: redexes.take_while(|it| it.place.start < term.len()).map(place).collect(),
            term,
            is_cut: !is_whole,
        }
    }
}
