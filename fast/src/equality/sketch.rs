//! Putting a difference into words, in a few short lines however large the terms are.

use gmachine_base::{Watch, quoted};
use gmachine_calculus::{Name, Node, Term};
use rustc_hash::FxHashSet;

use super::path::Turn;
use super::{Mismatch, Shape, Side};
use crate::atom::Atom;

/// How many layers of each side are shown. This also bounds the recursion, whatever the depth of
/// the terms.
const MOST_LAYERS: usize = 16;

/// The first place at which two terms differ. In each text, `…` is a subterm that is left out.
#[derive(Debug)]
pub struct Sketch {
    /// What the terms share on the way there, with `□` for the place.
    pub place: String,
    /// The number of λs and applied heads on the way.
    pub depth: u64,
    /// What each has there.
    pub sides: [String; 2],
    /// How those differ.
    pub reason: String,
}

impl Sketch {
    pub(super) fn new<S: Side>(
        Mismatch { path, shapes }: Mismatch,
        sides: &mut [S; 2],
        terms: [&Term; 2],
        watch: &Watch,
    ) -> Sketch {
        let free = |term: &'_ Term| -> FxHashSet<Name> {
            let name = |(_, node)| if let Node::Free(name) = node { Some(name) } else { None };
            term.nodes().filter_map(name).collect()
        };
        let mut pen =
            Pen { terms, free: terms.map(free), scope: Vec::new(), layers_left: 0, watch };
        let (depth, level) = (path.depth(), path.level());
        let place = pen.place(&path.into_outline());
        let reason = pen.reason(shapes);
        let sides = [0, 1].map(|which| {
            pen.layers_left = MOST_LAYERS;
            sides[which].wind_down();
            pen.subterm(&mut sides[which], which, shapes[which], level)
        });
        Sketch { place, depth, sides, reason }
    }
}

struct Pen<'p> {
    terms: [&'p Term; 2],
    free: [FxHashSet<Name>; 2],
    /// The level and the spelling of each variable whose λ is shown.
    scope: Vec<(u32, String)>,
    layers_left: usize,
    watch: &'p Watch,
}

impl Pen<'_> {
    fn place(&mut self, turns: &[Turn]) -> String {
        let (mut start, mut end, mut is_argument) = (String::new(), String::new(), false);
        for &turn in turns {
            if std::mem::take(&mut is_argument) {
                start.push('(');
                end.insert(0, ')');
            }
            match turn {
                Turn::Body { side, name, level } => start += &self.bind(side.into(), name, level),
                Turn::Gap(length) => start += &format!("⟨{length} more⟩ "),
                Turn::Argument { head, before, after, .. } => {
                    let head = head.map(|head| self.variable(0, head));
                    start.extend(head.into_iter().chain(dots(before as usize)).map(|it| it + " "));
                    end.insert_str(
                        0,
                        &dots(after as usize).map_or(String::new(), |it| format!(" {it}")),
                    );
                    is_argument = true;
                }
            }
        }
        format!("{start}□{end}")
    }

    fn reason(&self, shapes: [Shape; 2]) -> String {
        let [left, right] = [0, 1].map(|which| match shapes[which] {
            Shape::Lambda(_) => "a λ".to_owned(),
            Shape::Spine(head, count) => {
                let arguments = count - usize::from(head.is_none());
                let head = head.map(|head| quoted(&self.variable(which, head)).to_string());
                let head = head.unwrap_or("a λ".to_owned());
                match arguments {
                    0 => format!("the variable {head}"),
                    1 => format!("{head} applied to 1 argument"),
                    _ => format!("{head} applied to {arguments} arguments"),
                }
            }
        });
        format!("the first has {left} where the second has {right}")
    }

    /// The text of the top of `side`, which has that `shape`.
    fn subterm(&mut self, side: &mut impl Side, which: usize, shape: Shape, level: u32) -> String {
        match shape {
            Shape::Lambda(name) => {
                let binder = self.bind(which, name, level);
                let body = match self.layers_left > 0 && side.enter(level, self.watch).is_ok() {
                    true => self.look(side),
                    false => self.give_up(),
                };
                let body = body.map(|shape| self.subterm(side, which, shape, level + 1));
                self.scope.pop();
                binder + body.as_deref().unwrap_or("…")
            }
            Shape::Spine(head, mut count) => {
                let mut words = Vec::from_iter(head.map(|head| self.variable(which, head)));
                if side.split(count, self.watch).is_err() {
                    self.give_up();
                }
                while count > 0
                    && let Some(shape) = self.look(side)
                {
                    let text = self.subterm(side, which, shape, level);
                    let is_bare = matches!(shape, Shape::Spine(_, 0));
                    words.push(if is_bare { text } else { format!("({text})") });
                    count -= 1;
                }
                words.extend(dots(count));
                words.join(" ")
            }
        }
    }

    fn look(&mut self, side: &mut impl Side) -> Option<Shape> {
        self.layers_left = self.layers_left.checked_sub(1)?;
        side.look(self.watch).ok().or_else(|| self.give_up())
    }

    /// A side that has met a limit cannot be used again.
    fn give_up(&mut self) -> Option<Shape> {
        self.layers_left = 0;
        None
    }

    /// Brings a variable into scope, and gives the start of its λ.
    fn bind(&mut self, which: usize, name: Name, level: u32) -> String {
        let text = self.terms[which].names().text(name);
        let spelling = self.fresh(if text.is_empty() { "x" } else { text }.to_owned());
        let start = format!("λ{spelling}. ");
        self.scope.push((level, spelling));
        start
    }

    /// A spelling that means nothing else, so that two variables never look alike.
    fn fresh(&self, mut spelling: String) -> String {
        let is_free = |text: &str, which: usize| {
            self.terms[which].names().find(text).is_some_and(|it| self.free[which].contains(&it))
        };
        while is_free(&spelling, 0)
            || is_free(&spelling, 1)
            || self.scope.iter().any(|(_, taken)| *taken == spelling)
        {
            spelling.push('\'');
        }
        spelling
    }

    fn variable(&self, which: usize, atom: Atom) -> String {
        match atom {
            Atom::Free(name) => self.terms[which].names().text(name).to_owned(),
            Atom::Mark(_) => unreachable!("terms are compared without their marks"),
            Atom::Marker(level) => match self.scope.iter().find(|(bound, _)| *bound == level) {
                Some((_, spelling)) => spelling.clone(),
                // The variable's λ is in a forgotten part of the path, so it is named after its
                // level.
                None => self.fresh(format!("v{}", level + 1)),
            },
        }
    }
}

/// Stands for `count` arguments.
fn dots(count: usize) -> Option<String> {
    match count {
        0 => None,
        1..=4 => Some(vec!["…"; count].join(" ")),
        _ => Some(format!("…×{count}")),
    }
}
