//! Reading the result under call-by-name. The graph never changes, so the result is the box that
//! the token has reached, with the token's environment to say what its free variables stand for.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Builder, Id, Node, Term};
use gmachine_machine::{Environment, Kind, Link, Passing};
use rustc_hash::FxHashMap;

enum BoxSeed {
    /// A link, the innermost λ read on the way to it, and the environment outside all of those.
    Link(Link, Option<usize>, Environment),
    /// Remember the subterm that was just finished as the argument on top of this environment.
    Argument(Environment),
}

pub fn result(machine: &Passing, blank: Term, watch: &Watch) -> Result<Term, Stop> {
    let graph = machine.graph();
    let mut builder =
        Builder::new(blank, BoxSeed::Link(machine.window(), None, machine.environment()));
    // Each λ read, and the one around it.
    let mut lambdas: Vec<(Binder, Option<usize>)> = Vec::new();
    let mut arguments: FxHashMap<Environment, Id> = FxHashMap::default();
    while let Some(seed) = builder.next_seed() {
        watch.tick(|| builder.bytes() + size_of_val(&*lambdas) + 16 * arguments.len())?;
        let (link, inner, environment) = match seed {
            BoxSeed::Link(link, inner, environment) => (link, inner, environment),
            BoxSeed::Argument(environment) => {
                arguments.insert(environment, builder.last());
                continue;
            }
        };
        let node = graph.target(link);
        let above = |inner: Option<usize>, environment: Environment| {
            BoxSeed::Link(node.output(), inner, environment)
        };
        match (graph[node].kind, inner) {
            (Kind::Apply(..), _) => {
                builder.app(
                    above(inner, environment),
                    BoxSeed::Link(node.argument(), inner, environment),
                    None,
                );
            }
            (Kind::Lambda { variable }, _) => {
                let x = builder.term.bind(graph.name(variable));
                lambdas.push((x, inner));
                builder.lam(x, above(Some(lambdas.len() - 1), environment));
            }
            (Kind::WhyNot { .. }, Some(inner)) => {
                builder.push(above(lambdas[inner].1, environment))
            }
            (Kind::WhyNot { .. }, None) => builder.push(above(None, machine.split(environment).1)),
            (Kind::Contraction { .. }, Some(inner)) => builder.leaf(Node::Var(lambdas[inner].0)),
            (Kind::Contraction { .. }, None) => match arguments.get(&environment) {
                Some(&id) => builder.share(id),
                None => {
                    let (call, _) = machine.split(environment);
                    builder.push(BoxSeed::Argument(environment));
                    builder.push(BoxSeed::Link(call.application.argument(), None, call.saved));
                }
            },
            _ => builder.push(above(inner, environment)),
        }
    }
    Ok(builder.term)
}
