//! What there is to say of a state, besides its graph: the redex, and the transition that comes next.

mod primitives;

use gmachine_calculus::{Application, Names, Token};
use gmachine_machine::{Kind, NodeId};
use gmachine_translate::GraphRun;

use crate::scene::name;

/// The nodes that the next transition rewrites. For a copy, those are the `C` and the box's `!`.
pub fn redex(run: &GraphRun, token: &Token) -> Vec<NodeId> {
    let (graph, passed) = (run.graph(), run.position().source());
    match token.flag {
        Some('λ') => vec![passed, graph[passed].input.source()],
        Some('δ') if token.going_up => vec![graph.target(run.position())],
        Some('δ') => vec![passed],
        Some(_) if top(token, 1) == "◇" => {
            [passed, graph[passed].input.source()].into_iter().chain(graph.doors(passed)).collect()
        }
        Some(_) => vec![passed, graph[passed].input.source()],
        None => Vec::new(),
    }
}

/// How many elements of a stack are shown.
pub const SHOWN: usize = 6;

/// The top elements of the token's stacks, among which are the names of links.
pub fn noted_links(token: &Token) -> Vec<&str> {
    token
        .stacks
        .iter()
        .flat_map(|stack| stack.items.iter().take(SHOWN))
        .map(String::as_str)
        .collect()
}

fn top(token: &Token, stack: usize) -> &str {
    token.stacks[stack].items.first().map_or("", String::as_str)
}

/// The next transition, in a sentence.
pub fn sentence(run: &GraphRun, token: &Token, names: &Names) -> String {
    if let Some(sentence) = primitives::sentence(run, token, names) {
        return sentence;
    }
    let (graph, position) = (run.graph(), run.position());
    let node = if token.going_up && token.flag.is_none() {
        graph.target(position)
    } else {
        position.source()
    };
    let kind = graph[node].kind;
    let x = match kind {
        Kind::Lambda { variable } => name(graph, names, variable),
        Kind::Bang { .. } if token.flag.is_some() => name(graph, names, graph[node].input.source()),
        _ => name(graph, names, node),
    };
    let x = if x.is_empty() { "the field".to_owned() } else { x };
    let text = match (kind, token.going_up, token.flag) {
        _ if run.passing().is_some() => by_name(
            kind,
            matches!(kind, Kind::Lambda { variable } if variable == position.source()),
            token,
        ),
        (Kind::Lambda { .. }, _, Some(_)) => {
            "β: the λ and its application go, and {x} now stands for the argument."
        }
        (_, _, Some(_)) if top(token, 1) == "◇" => {
            "The box is opened: its doors and the D go, which lays its content bare."
        }
        (_, _, Some(_)) => "σ: the box is copied for this one use of {x}.",
        (Kind::Root, ..) => "The token is back at the root with a box, so the run is over.",
        (Kind::Apply(..), false, _) if position == node.output() => {
            "The function is ready, so the token goes on to evaluate the argument."
        }
        (Kind::Apply(..), false, _) => {
            "The argument is a value, so the token goes up the function with @ on S, to apply it."
        }
        (Kind::Apply(Application::Need, _), ..) => {
            "The token leaves the argument for later, and goes up the function with @ on S."
        }
        (Kind::Apply(Application::LeftToRight, _), ..) => {
            "The token goes to evaluate the function first, with ⋆ on S to bring it back."
        }
        (Kind::Apply(Application::RightToLeft, _), ..) => {
            "The token goes to evaluate the argument first, with ⋆ on B to bring it back."
        }
        (Kind::Lambda { .. }, ..) if top(token, 0) == "@" => {
            "λ{x} meets the @ on S: the token has found a redex, and raises its flag."
        }
        (Kind::Lambda { .. }, ..) => "The token was sent to find a λ and has, so it turns back.",
        (Kind::Dereliction, ..) => {
            "The token passes the D, and puts ◇ on B: the box that it finds is to be opened."
        }
        (Kind::Contraction { .. }, ..) => {
            "{x} is needed: the token notes its link on B, and goes to what {x} stands for."
        }
        _ => match top(token, 1) {
            "⋆" => "The token was sent to find a value, and a box is one, so it turns back.",
            "◇" => "The token enters the box with ◇ on B, and raises its flag to open it.",
            _ => "The token enters the box with a link on B, and raises its flag to copy it.",
        },
    };
    let text = text.replace("{x}", &x);
    text.strip_prefix("the field").map_or(text.clone(), |rest| format!("The field{rest}"))
}

fn by_name(kind: Kind, is_at_variable_port: bool, token: &Token) -> &'static str {
    match kind {
        Kind::Apply(..) => {
            "The token notes the call with its environment, and goes up the function."
        }
        Kind::Bang { .. } if top(token, 0).is_empty() => {
            "The token is at a box with no call left, so the run is over."
        }
        Kind::Bang { .. } => "The token enters the box, which stays as it is.",
        Kind::Lambda { .. } if is_at_variable_port => {
            "σ: the token jumps to the argument that {x} stands for, and takes up its environment."
        }
        Kind::Lambda { .. } => "β: the last call moves to the environment, as what {x} stands for.",
        Kind::WhyNot { .. } => {
            "The token leaves the box by a door, and drops that box's part of the environment."
        }
        Kind::Contraction { .. } => "{x} is needed, so the token goes back to its λ.",
        _ => "The token passes the D.",
    }
}
