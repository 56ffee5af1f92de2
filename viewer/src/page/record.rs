//! A run as lines of JSON: the first has every step, and the others the scenes.

use gmachine_base::{Failure, Stop, Watch};
use gmachine_calculus::{Cost, Run, Strategy, Term, around_window, print};
use gmachine_translate::GraphRun;
use serde::Serialize;

use super::scenes::{Scenes, json};
use crate::moment::{self, SHOWN};
use crate::picture::refuse_if_larger;
use crate::{Layout, Scene};

const MOST_STEPS: usize = 5000;
const MOST_NODES: usize = 1500;

/// The most bytes that a run's scenes may take in the browser's memory.
const MOST_BYTES: usize = 64 << 20;

/// How many characters of a term are shown.
const LONGEST_TERM: usize = 500;

#[derive(Serialize)]
struct Recording {
    steps: Vec<Moment>,
    /// The number of scenes. Steps that leave the graph as it is share one.
    scenes: usize,
    /// Why it stops before the run's end, if it does.
    cut: Option<String>,
}

/// A state, and the transition that follows it.
#[derive(Serialize)]
struct Moment {
    scene: usize,
    /// The keys of the token's wire, of the redex's nodes, and of the wires that the stacks name.
    wire: u32,
    redex: Vec<u32>,
    noted: Vec<(u32, String)>,
    up: bool,
    flag: Option<char>,
    /// The token's stacks, each with its name, its top elements and its height.
    stacks: Vec<(&'static str, Vec<String>, usize)>,
    term: String,
    /// β, σ and ε so far.
    cost: [u64; 3],
    delta: Option<u64>,
    /// The size of the graph, and that of the token.
    sizes: [usize; 2],
    sentence: String,
    label: Option<&'static str>,
}

pub fn record(term: &Term, strategy: Strategy, watch: &Watch) -> Result<String, Failure> {
    let (mut run, mut layout) = (GraphRun::new(term, strategy, watch)?, Layout::default());
    refuse_if_larger(&run, MOST_NODES)?;
    let (mut steps, mut scenes) = (Vec::new(), Scenes::default());
    let mut scene: Option<Scene> = None;
    // To show a step is to go over the whole graph, which is far more work than to take it.
    let mut work = 0;
    let cut = loop {
        let drawn = scene.get_or_insert_with(|| {
            let scene = layout.scene(run.graph(), term.names());
            scenes.push(&scene);
            scene
        });
        let mut moment = observe(&run, drawn, &layout, term, watch)?;
        moment.scene = scenes.count - 1;
        watch.check(3 * scenes.bytes() + 4 * LONGEST_TERM * steps.len())?;
        let (size, step) = (run.graph().size(), run.step(watch));
        moment.label = step.ok().flatten().map(|step| step.label.name());
        let was_rewrite = moment.flag.is_some();
        steps.push(moment);
        work += size as u64;
        match step {
            Ok(None) => {
                break run
                    .impasse()
                    .map(|_| "that is a run-time error, which `eval` explains".to_owned());
            }
            Err(Stop::StepLimit) => break Some("the limit on βs is reached".to_owned()),
            Err(stop) => return Err(stop.into()),
            _ if steps.len() > MOST_STEPS => {
                break Some(format!("a page holds at most {MOST_STEPS} steps"));
            }
            _ if run.graph().size() > MOST_NODES => {
                break Some(format!("the graph grows past {MOST_NODES} nodes"));
            }
            _ if work > watch.max_work() => {
                break Some("more would take too long to draw".to_owned());
            }
            _ if scenes.bytes() > MOST_BYTES => {
                break Some(format!("its pictures pass {} MB", MOST_BYTES >> 20));
            }
            Ok(Some(step)) => layout.follow(&run, strategy, step),
        }
        if was_rewrite || size != run.graph().size() {
            scene = None;
        }
    };
    Ok(json(&Recording { steps, scenes: scenes.count, cut }) + &scenes.lines())
}

fn observe(
    run: &GraphRun,
    scene: &Scene,
    layout: &Layout,
    term: &Term,
    watch: &Watch,
) -> Result<Moment, Stop> {
    let token = run.token().expect("the graph engine has a token");
    let enriched = run.enriched(watch)?.expect("the graph engine has a term");
    let (Cost { beta, sigma, epsilon, delta, .. }, named) =
        (run.cost(), moment::noted_links(&token));
    let wires = scene.wires.iter().map(|wire| (wire.key, wire.link.to_string()));
    Ok(Moment {
        scene: 0,
        wire: scene.wire(run.position()).key,
        redex: moment::redex(run, &token).into_iter().map(|node| layout.key(node)).collect(),
        noted: wires.filter(|(_, name)| named.contains(&&**name)).collect(),
        up: token.going_up,
        flag: token.flag,
        stacks: token
            .stacks
            .iter()
            .map(|stack| {
                (stack.name, stack.items.iter().take(SHOWN).cloned().collect(), stack.items.len())
            })
            .collect(),
        term: around_window(&print(&enriched, watch)?, LONGEST_TERM),
        cost: [beta, sigma.unwrap_or(0), epsilon.unwrap_or(0)],
        delta,
        sizes: [run.graph().size(), run.token_size()],
        sentence: moment::sentence(run, &token, term.names()),
        label: None,
    })
}
