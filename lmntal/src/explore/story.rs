//! Turns a path of states into the steps of a counterexample.
//!
//! A code does not say which atom of one state is which atom of the next. So the path is run again on a
//! single process. There, the atoms and links that a step leaves alone stay the same, and keep their
//! names.

use std::ops::ControlFlow;

use gmachine_base::{Failure, Stop, Watch};
use rustc_hash::FxHashMap;

use super::Step;
use super::store::{State, Store};
use super::worker::Worker;
use crate::print::{LinkNames, parts};

/// Replays a path and describes each step. The worker must hold the path's first state, and is left
/// holding the last.
pub fn tell(
    worker: &mut Worker,
    store: &Store,
    path: &[State],
    watch: &Watch,
) -> Result<Vec<Step>, Failure> {
    let (Worker { brancher, encoder, .. }, mut names) = (worker, LinkNames::default());
    let (mut steps, mut before, mut bytes) = (Vec::new(), None::<Vec<String>>, 0);
    for &state in path {
        let mut cause = None;
        if before.is_some() {
            brancher.branch(watch, |world, by| {
                cause = (encoder.encode(world, watch)? == store.code(state)).then_some(by);
                Ok::<_, Stop>(if cause.is_some() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            })?;
        }
        cause.inspect(|_| brancher.advance());
        let (rule, line) = cause.map_or((None, None), |cause| brancher.describe(cause));
        let now = parts(&brancher.world().graph, &mut names, watch)?;
        let earlier = before.as_ref().unwrap_or(&now);
        let (removed, added) = (without(earlier, &now), without(&now, earlier));
        let state = now.iter().map(|part| format!("{part}.")).collect::<Vec<_>>().join(" ");
        bytes += 3 * state.len() + size_of::<Step>();
        watch.check(bytes)?;
        steps.push(Step { state, rule: rule.map(str::to_owned), line, removed, added });
        before = Some(now);
    }
    Ok(steps)
}

/// The difference of two multisets.
fn without(parts: &[String], others: &[String]) -> Vec<String> {
    let mut counts: FxHashMap<&str, isize> = FxHashMap::default();
    others.iter().for_each(|part| *counts.entry(part).or_default() += 1);
    let is_extra = |part: &&String| {
        counts.get_mut(part.as_str()).is_none_or(|count| std::mem::replace(count, *count - 1) <= 0)
    };
    parts.iter().filter(is_extra).cloned().collect()
}
