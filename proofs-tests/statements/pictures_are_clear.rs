//! At every step of a run, laid out afresh or after the steps before: no two nodes overlap, no link
//! runs through a node, no box cuts a node but at its doors, and each link joins its two nodes.
//! Through an open or a β, at least five nodes in six stay just where they were.

use gmachine::{Label, Strategy};
use gmachine_calculus::{Run, Term};
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::typed::Typed;
use gmachine_proofs_tests::*;
use gmachine_translate::GraphRun;
use gmachine_viewer::{Layout, Scene};

type Area = ((i32, i32), (i32, i32));

fn meet((a, b): Area, (c, d): Area) -> bool {
    a.0 < d.0 && c.0 < b.0 && a.1 < d.1 && c.1 < b.1
}

fn assert_clear(scene: &Scene) {
    let areas: Vec<Area> = scene
        .glyphs
        .iter()
        .map(|m| ((m.at.0 - m.reach, m.at.1 - 11), (m.at.0 + m.reach, m.at.1 + 11)))
        .collect();
    for (at, (glyph, &area)) in scene.glyphs.iter().zip(&areas).enumerate() {
        assert!(areas[..at].iter().all(|&other| !meet(area, other)), "{glyph:?} is on another");
        for wire in &scene.wires {
            let ends = [
                (wire.link.source(), wire.points[0]),
                (wire.target, wire.points[wire.points.len() - 1]),
            ];
            assert!(ends.iter().all(|&(node, point)| node != glyph.node || point == glyph.at));
            let stretches = wire.points.windows(2).map(|p| (p[0].min(p[1]), p[0].max(p[1])));
            let is_own = ends.iter().any(|&(node, _)| node == glyph.node);
            assert!(
                is_own || stretches.into_iter().all(|stretch| !meet(area, stretch)),
                "{wire:?} crosses {glyph:?}"
            );
        }
        for (index, border) in scene.borders.iter().enumerate() {
            let is_inside =
                std::iter::successors(glyph.within, |&inner| scene.borders[inner].within)
                    .any(|outer| outer == index);
            let is_door =
                glyph.role == "door" && [border.low.1, border.high.1].contains(&glyph.at.1);
            let is_held = border.low.0 < area.0.0
                && area.1.0 < border.high.0
                && border.low.1 < area.0.1
                && area.1.1 < border.high.1;
            assert!(
                if is_inside { is_held } else { is_door || !meet(area, (border.low, border.high)) },
                "{border:?} cuts {glyph:?}"
            );
        }
    }
}

/// Gives how many nodes lived through an open or a β, and how many of those moved.
fn follow(term: &Term, strategy: Strategy) -> (usize, usize) {
    let watch = watch(12);
    let (mut run, mut layout) = (GraphRun::new(term, strategy, &watch).unwrap(), Layout::default());
    let (mut scene, mut lived, mut moved) = (layout.scene(run.graph(), term.names()), 0, 0);
    let mut size = 0;
    while let Ok(Some(step)) = run.step(&watch)
        && run.graph().size() < 200
    {
        layout.follow(&run, strategy, step);
        if step.label == Label::Epsilon && run.graph().size() == size {
            continue;
        }
        size = run.graph().size();
        let before = std::mem::replace(&mut scene, layout.scene(run.graph(), term.names()));
        assert_clear(&scene);
        assert_clear(&Layout::default().scene(run.graph(), term.names()));
        assert_eq!(scene.glyphs.len(), size);
        for glyph in
            scene.glyphs.iter().filter(|glyph| step.rule != "copy" && glyph.role != "contraction")
        {
            lived += 1;
            moved += usize::from(
                before.glyphs.iter().any(|old| old.key == glyph.key && old.at != glyph.at),
            );
        }
    }
    (lived, moved)
}

#[test]
fn holds() {
    let (mut source, mut lived, mut moved) = (source(), 0, 0);
    for _ in 0..cases() / 10 {
        let Small(t) = quickcheck::Arbitrary::arbitrary(&mut source);
        for strategy in REWRITING {
            let counts = std::panic::catch_unwind(|| follow(&term(&t), strategy));
            let counts = counts.unwrap_or_else(|_| panic!("{strategy}: {t}"));
            (lived, moved) = (lived + counts.0, moved + counts.1);
        }
    }
    assert!(lived > 0 && 6 * moved <= lived, "{moved} of {lived} nodes moved");
}

#[test]
fn holds_with_primitives() {
    fn property(typed: Typed) {
        REWRITING.into_iter().for_each(|strategy| _ = follow(&ccfl(&typed), strategy));
    }
    check_some(property as fn(_), 25);
}
