//! A state for Graphviz, with boxes as clusters.

use gmachine_base::dot_string;
use rustc_hash::FxHashMap;

use crate::scene::{Glyph, Snapshot};

pub fn write(Snapshot { scene, position, token, redex, caption }: &Snapshot<'_>) -> String {
    let mut lines = vec![
        "digraph machine {".to_owned(),
        format!("rankdir=BT; ordering=out; label={}; labelloc=t;", dot_string(caption)),
        "node [shape=box, style=\"rounded,filled\", fillcolor=white, width=0.3, height=0.3, margin=0.05];".to_owned(),
        "edge [arrowsize=0.5];".to_owned(),
        "n0 [shape=point, width=0.08, fillcolor=black];".to_owned(),
    ];
    let node = |glyph: &Glyph| {
        let fill = if redex.contains(&glyph.node) { ", fillcolor=gold" } else { "" };
        format!("n{} [label={}{fill}];", glyph.node.index(), dot_string(&glyph.label))
    };
    // The doors go in their box's cluster. A `!` has its box's key, and a `?` is reached from inside.
    let mut members: Vec<Vec<String>> = vec![Vec::new(); scene.borders.len()];
    let borders: FxHashMap<_, _> =
        scene.borders.iter().enumerate().map(|(at, border)| (border.key, at)).collect();
    let entered: FxHashMap<_, _> =
        scene.wires.iter().map(|wire| (wire.target, wire.within)).collect();
    for glyph in &scene.glyphs {
        let own = borders.get(&glyph.key).copied().or(entered
            .get(&glyph.node)
            .copied()
            .flatten()
            .filter(|_| glyph.role == "door"));
        match own.or(glyph.within) {
            Some(border) => members[border].push(node(glyph)),
            None => lines.push(node(glyph)),
        }
    }
    let mut open: Vec<usize> = Vec::new();
    for (at, border) in scene.borders.iter().enumerate() {
        while open.pop_if(|inner| Some(*inner) != border.within).is_some() {
            lines.push("}".to_owned());
        }
        lines.push(format!("subgraph cluster_{at} {{ style=dashed; label=\"\";"));
        lines.append(&mut members[at]);
        open.push(at);
    }
    lines.extend(open.iter().map(|_| "}".to_owned()));
    let mut wires: Vec<_> = scene.wires.iter().collect();
    wires.sort_by_key(|wire| wire.key);
    for wire in wires {
        let mut looks = Vec::from_iter(wire.descends.then_some("constraint=false"));
        looks.extend((wire.link == *position).then_some(match token.going_up {
            true => "color=red, penwidth=2, arrowsize=1",
            false => "color=red, penwidth=2, arrowsize=1, dir=back",
        }));
        lines.push(format!(
            "n{} -> n{} [{}];",
            wire.link.source().index(),
            wire.target.index(),
            looks.join(", ")
        ));
    }
    lines.push("}".to_owned());
    lines.join("\n")
}
