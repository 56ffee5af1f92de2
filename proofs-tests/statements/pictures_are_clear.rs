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
        .marks
        .iter()
        .map(|m| ((m.at.0 - m.reach, m.at.1 - 11), (m.at.0 + m.reach, m.at.1 + 11)))
        .collect();
    for (at, (mark, &area)) in scene.marks.iter().zip(&areas).enumerate() {
        assert!(areas[..at].iter().all(|&other| !meet(area, other)), "{mark:?} is on another");
        for wire in &scene.wires {
            let ends = [
                (wire.link.source(), wire.points[0]),
                (wire.target, wire.points[wire.points.len() - 1]),
            ];
            assert!(ends.iter().all(|&(node, point)| node != mark.node || point == mark.at));
            let stretches = wire.points.windows(2).map(|p| (p[0].min(p[1]), p[0].max(p[1])));
            let is_own = ends.iter().any(|&(node, _)| node == mark.node);
            assert!(
                is_own || stretches.into_iter().all(|stretch| !meet(area, stretch)),
                "{wire:?} crosses {mark:?}"
            );
        }
        for (index, frame) in scene.frames.iter().enumerate() {
            let is_inside = std::iter::successors(mark.within, |&inner| scene.frames[inner].within)
                .any(|outer| outer == index);
            let is_door = mark.role == "door" && [frame.low.1, frame.high.1].contains(&mark.at.1);
            let is_held = frame.low.0 < area.0.0
                && area.1.0 < frame.high.0
                && frame.low.1 < area.0.1
                && area.1.1 < frame.high.1;
            assert!(
                if is_inside { is_held } else { is_door || !meet(area, (frame.low, frame.high)) },
                "{frame:?} cuts {mark:?}"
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
        assert_eq!(scene.marks.len(), size);
        for mark in
            scene.marks.iter().filter(|mark| step.rule != "copy" && mark.role != "contraction")
        {
            lived += 1;
            moved += usize::from(
                before.marks.iter().any(|old| old.key == mark.key && old.at != mark.at),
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
