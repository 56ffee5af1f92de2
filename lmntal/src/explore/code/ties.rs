//! An order for a group of points that colours do not tell apart, as in McKay's "Practical Graph
//! Isomorphism".
//!
//! One point of a tie is singled out by a colour of its own, and the colours are refined. That goes on
//! until all differ. Each choice of point is tried, and the order with the least code wins. Two orders
//! with the same code show a symmetry, and no choice is tried that a symmetry maps to an earlier one.

use gmachine_base::{Stop, Watch};
use petgraph::unionfind::UnionFind;

use super::facts::{Facts, Point};
use super::label::{Group, Labeller, mix};

#[derive(Clone)]
pub struct Order {
    pub points: Vec<Point>,
    /// The group's facts, with the points labelled in that order.
    pub code: Vec<u8>,
    /// The points that were singled out on the way to it.
    choices: Vec<Point>,
}

/// A tie, of which one point after another is singled out.
struct Fork {
    /// The group's colours before the choice.
    colours: Vec<u64>,
    untried: Vec<Point>,
    tried: Vec<Point>,
}

/// The points that a symmetry moves, each with its image.
type Symmetry = Vec<(Point, Point)>;

impl Labeller {
    /// Finds the order of a group's points that gives the least code, with labels from `first` on.
    pub(super) fn break_ties(
        &mut self,
        facts: &Facts,
        group: Group<'_>,
        first: Point,
        watch: &Watch,
    ) -> Result<Order, Stop> {
        let (mut forks, mut symmetries): (Vec<Fork>, Vec<Symmetry>) = (Vec::new(), Vec::new());
        // This holds the first order that was found, followed by the least so far if that is a
        // different one.
        let mut known: Vec<Order> = Vec::new();
        self.sort(group);
        loop {
            match self.classes().filter(|class| class.len() > 1).min_by_key(|class| class.len()) {
                Some(tie) => {
                    watch.check(16 * group.points.len() * (forks.len() + symmetries.len()))?;
                    let colours =
                        group.points.iter().map(|&it| self.colours[it as usize]).collect();
                    forks.push(Fork { colours, untried: tie.to_vec(), tried: Vec::new() });
                }
                None => {
                    let order = self.order(facts, group, first, choices(&forks));
                    if let Some(twin) = known.iter().find(|twin| twin.code == order.code) {
                        let symmetry = symmetry(twin, &order);
                        forks.truncate(forks_to_keep(twin, &order, &symmetry));
                        symmetries.push(symmetry);
                    } else if known.last().is_none_or(|least| order.code < least.code) {
                        known.truncate(1);
                        known.push(order);
                    }
                }
            }
            let Some(point) = next_choice(&mut forks, &symmetries, facts.points) else {
                return Ok(known.pop().expect("every way down ends in an order"));
            };
            let colours = &forks.last().expect("it has a choice").colours;
            group
                .points
                .iter()
                .zip(colours)
                .for_each(|(&it, &colour)| self.colours[it as usize] = colour);
            self.colours[point as usize] = mix(self.colours[point as usize], forks.len() as u64);
            self.refine(facts, group, watch)?;
        }
    }

    fn order(
        &mut self,
        facts: &Facts,
        group: Group<'_>,
        first: Point,
        choices: Vec<Point>,
    ) -> Order {
        (first..).zip(&self.sorted).for_each(|(label, &point)| self.labels[point as usize] = label);
        let mut order = Order { points: self.sorted.clone(), code: Vec::new(), choices };
        self.write(facts, group.facts.iter().copied(), &mut order.code);
        order
    }
}

fn choices(forks: &[Fork]) -> Vec<Point> {
    forks.iter().filter_map(|fork| fork.tried.last().copied()).collect()
}

fn symmetry(from: &Order, to: &Order) -> Symmetry {
    from.points.iter().zip(&to.points).filter(|(a, b)| a != b).map(|(&a, &b)| (a, b)).collect()
}

/// How many forks are still worth searching after a symmetry is found. If it maps the earlier choices
/// to the present ones, down to the fork where they differ, then all below that fork mirrors what has
/// been searched.
fn forks_to_keep(earlier: &Order, present: &Order, symmetry: &Symmetry) -> usize {
    let image =
        |point: Point| symmetry.iter().find(|(a, _)| *a == point).map_or(point, |&(_, b)| b);
    let pairs = || earlier.choices.iter().zip(&present.choices);
    let depth = 1 + pairs().take_while(|(a, b)| a == b).count();
    if pairs().take(depth).all(|(&a, &b)| image(a) == b) { depth } else { usize::MAX }
}

/// Leaves the forks that are done, and takes the next point of the last one.
fn next_choice(forks: &mut Vec<Fork>, symmetries: &[Symmetry], points: Point) -> Option<Point> {
    loop {
        let (Fork { untried, tried, .. }, above) = forks.split_last_mut()?;
        if !tried.is_empty() && !untried.is_empty() {
            let mut is_chosen = vec![false; points as usize];
            choices(above).into_iter().for_each(|point| is_chosen[point as usize] = true);
            let mut orbits = UnionFind::new(points as usize);
            let is_valid_here =
                |it: &&Symmetry| it.iter().all(|&(moved, _)| !is_chosen[moved as usize]);
            for &(a, b) in symmetries.iter().filter(is_valid_here).flatten() {
                orbits.union(a, b);
            }
            untried.retain(|&point| tried.iter().all(|&other| !orbits.equiv(point, other)));
        }
        match untried.pop() {
            Some(point) => {
                tried.push(point);
                return Some(point);
            }
            None => drop(forks.pop()),
        }
    }
}
