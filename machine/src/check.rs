//! What it means for a graph to be well formed.

use crate::{Graph, Kind, Link, NodeId};

impl Graph {
    /// Checks that links agree at both ends, that boxes nest and are left only by their own doors,
    /// and that every node is reached from the root or from a `C` with no inputs.
    pub fn check(&self) -> Result<(), String> {
        let fault = |node: NodeId, what: &str| {
            Err(format!("{} {}: {what}", self[node].kind.symbol(), node.index()))
        };
        let mut arrivals = vec![0; self.nodes.len()];
        // For each node that was reached, the `!` of the innermost box around it.
        let mut homes: Vec<Option<Option<NodeId>>> = vec![None; self.nodes.len()];
        let mut pending: Vec<(Link, Option<NodeId>)> = vec![(Link::ROOT, None)];
        let unused = self.nodes().filter(|&node| {
            matches!(self[node].kind, Kind::Contraction { inputs: 0, .. })
                && self.is_substitution(node)
        });
        for node in unused.chain(self.definitions().iter().copied()) {
            homes[node.index()] = Some(None);
            pending.push((node.output(), None));
        }
        while let Some((link, home)) = pending.pop() {
            let node = self.target(link);
            let kind = self[node].kind;
            arrivals[node.index()] += 1;
            let earlier = homes[node.index()].replace(home);
            if !matches!(kind, Kind::Contraction { .. })
                && (earlier.is_some() || self[node].input != link)
            {
                return fault(node, "its input is not the link that enters it");
            }
            let above = self[self.target(node.output())].kind;
            let is_value = matches!(above, Kind::Lambda { .. }) || above.is_data();
            match kind {
                Kind::Root | Kind::Vacant => {
                    return fault(link.source(), "its output leads nowhere");
                }
                Kind::Contraction { .. } => match earlier {
                    Some(other) if other != home => {
                        return fault(node, "a link reaches it through a box's wall");
                    }
                    Some(_) => {}
                    None if home.is_none() && self.is_substitution(node) => {
                        pending.push((node.output(), home))
                    }
                    None => return fault(node, "it is used outside its λ"),
                },
                Kind::Lambda { variable } => {
                    let opened =
                        matches!(self[link.source()].kind, Kind::Bang { .. } | Kind::Apply(..));
                    if !opened || self.target(variable.output()) != node {
                        return fault(node, "it lacks its `!` or its `C`");
                    }
                    homes[variable.index()] = Some(home);
                    pending.push((node.output(), home));
                }
                Kind::Apply(..) => {
                    if above != Kind::Dereliction && !is_value {
                        return fault(node, "its function output enters neither a `D` nor a value");
                    }
                    pending.extend([(node.output(), home), (node.argument(), home)]);
                }
                Kind::Bang { .. } if !is_value => {
                    return fault(node, "it holds no value");
                }
                Kind::Bang { .. } => pending.push((node.output(), Some(node))),
                Kind::WhyNot { .. } => match home {
                    Some(bang) if self.doors(bang).any(|door| door == node) => {
                        pending.push((node.output(), homes[bang.index()].flatten()));
                    }
                    _ => return fault(node, "it is not a door of the box that it is in"),
                },
                _ => {
                    let outputs = [(node.output(), home), (node.argument(), home)];
                    pending.extend(&outputs[..self[node].targets().len()]);
                }
            }
        }
        for node in self.nodes() {
            match self[node].kind {
                _ if homes[node.index()].is_none() => return fault(node, "nothing reaches it"),
                Kind::Contraction { inputs, .. } if inputs != arrivals[node.index()] => {
                    return fault(node, "it miscounts its inputs");
                }
                Kind::Bang { .. }
                    if self.doors(node).any(|door| homes[door.index()] != Some(Some(node))) =>
                {
                    return fault(node, "it lists a door of another box");
                }
                _ => {}
            }
        }
        Ok(())
    }
}
