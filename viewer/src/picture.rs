//! One state as a picture.

use gmachine_base::{Diagnostic, Failure, Watch};
use gmachine_calculus::{Run, Strategy, Term};
use gmachine_translate::GraphRun;

use crate::scene::Snapshot;
use crate::{Layout, dot, moment, svg};

/// The most nodes that are drawn. A picture with so many is some hundred screens wide.
const MOST_NODES: usize = 20_000;

/// A kind of picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A finished drawing, as the paper has them.
    Svg,
    /// For Graphviz to lay out, with boxes as clusters.
    Dot,
}

/// The graph and the token after `step` transitions.
pub fn picture(
    term: &Term,
    strategy: Strategy,
    step: u64,
    format: Format,
    watch: &Watch,
) -> Result<String, Failure> {
    let mut run = GraphRun::new(term, strategy, watch)?;
    for taken in 0..step {
        if run.step(watch)?.is_none() {
            let message = format!("there is no step {step}: the run ends at step {taken}");
            return Err(Diagnostic::error(message).into());
        }
    }
    refuse_if_larger(&run, MOST_NODES)?;
    let scene = Layout::default().scene(run.graph(), term.names());
    watch.check(0)?;
    let token = run.token().expect("the graph engine has a token");
    let snapshot = Snapshot {
        scene: &scene,
        position: run.position(),
        redex: moment::redex(&run, &token),
        caption: format!("{strategy}, step {step}:  {token}"),
        token,
    };
    Ok(match format {
        Format::Svg => svg::write(&snapshot),
        Format::Dot => dot::write(&snapshot),
    })
}

pub(crate) fn refuse_if_larger(run: &GraphRun, most: usize) -> Result<(), Diagnostic> {
    let size = run.graph().size();
    if size <= most {
        return Ok(());
    }
    let message = format!("the graph has {size} nodes, and at most {most} can be drawn");
    let help = "`trace` and `profile` take terms of any size".to_owned();
    Err(Diagnostic::error(message).with_help(help))
}
