//! A process for Graphviz, with cells as clusters.

use gmachine_base::{Stop, Watch, dot_string};

use crate::Name;
use crate::graph::{CellId, Graph};

pub fn dot(graph: &Graph, whole: CellId, watch: &Watch) -> Result<String, Stop> {
    let mut text = "graph process {\nnode [shape=box, style=rounded, width=0.3, height=0.3, margin=0.08];\nedge [fontsize=9, fontcolor=gray40];\n".to_owned();
    let (mut links, mut pending) = (String::new(), vec![Some(whole)]);
    while let Some(next) = pending.pop() {
        let Some(cell) = next else {
            text += "}\n";
            continue;
        };
        if cell != whole {
            let (number, name) = (cell.index(), graph.name(graph.membrane(cell)));
            text += &format!(
                "subgraph cluster_{number} {{ style=rounded; label={};\n",
                dot_string(name.as_symbol().unwrap_or(""))
            );
            // Graphviz leaves out a cluster with nothing in it.
            if graph.size(cell) == 0 {
                text += &format!("empty{number} [style=invis, label=\"\"];\n");
            }
            pending.push(None);
        }
        for atom in graph.members(cell).filter(|&node| !graph.is_membrane(node)) {
            watch.tick(|| 2 * (text.len() + links.len()))?;
            let name = graph.name(atom);
            if let Name::Hyperlink(hyperlink) = name {
                // An end is a point in its cell. The hyperlink is a node of its own, in no cell.
                text += &format!("n{} [shape=point, width=0.05, height=0.05];\n", atom.index());
                let label = graph.attribute(atom).map_or("!".into(), |name| format!("!:{name}"));
                links += &format!("h{hyperlink} [shape=circle, label={}];\n", dot_string(&label));
                links += &format!("n{} -- h{hyperlink} [style=dashed];\n", atom.index());
            } else {
                let label = name.as_symbol().map_or_else(|| name.to_string(), str::to_owned);
                text += &format!("n{} [label={}];\n", atom.index(), dot_string(&label));
            }
            for (end, other) in graph
                .ends(atom)
                .map(|end| (end, graph.partner(end)))
                .filter(|(end, other)| end < other)
            {
                // A port is numbered where there is more than one.
                let [tail, head] = [end, other].map(|end| {
                    if graph.arity(end.node) > 1 {
                        (end.port + 1).to_string()
                    } else {
                        String::new()
                    }
                });
                links += &format!(
                    "n{} -- n{} [taillabel=\"{tail}\", headlabel=\"{head}\"];\n",
                    atom.index(),
                    other.node.index()
                );
            }
        }
        pending.extend(graph.inner_cells(cell).map(Some));
    }
    Ok(text + &links + "}")
}
