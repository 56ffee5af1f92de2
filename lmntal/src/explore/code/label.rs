//! Labels for the points that depend only on the facts.
//!
//! Each point has a *colour*: a hash of the facts that it is in, and of the colours of the other
//! points in them. Colours are refined until they tell no more points apart. Mostly all then differ,
//! and their order gives the labels. The points that are still tied fall into groups that no fact
//! joins. Each group is put in order on its own (`ties`), and the groups are sorted by their codes.
//! So a hundred equal cells cost a hundred times one.

use std::hash::BuildHasher;
use std::ops::Range;

use gmachine_base::{Stop, Watch};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::facts::{Facts, Point, TOP, put};

/// Some points, and the numbers of all the facts that mention any of them.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub points: &'a [Point],
    pub facts: &'a [usize],
}

#[derive(Default)]
pub struct Labeller {
    /// By point.
    pub(super) colours: Vec<u64>,
    pub(super) labels: Vec<Point>,
    sums: Vec<u64>,
    /// The points of the last group that was sorted, by colour.
    pub(super) sorted: Vec<Point>,
    /// By fact, the hash of its shape.
    hashes: Vec<u64>,
    /// The facts as they are written, before they are sorted.
    text: Vec<u8>,
    spans: Vec<Range<usize>>,
}

#[inline]
pub fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x243F_6A88_85A3_08D3) * u128::from(b ^ 0x1319_8A2E_0370_7344);
    (product >> 64) as u64 ^ product as u64
}

impl Labeller {
    pub fn write_code(
        &mut self,
        facts: &Facts,
        code: &mut Vec<u8>,
        watch: &Watch,
    ) -> Result<(), Stop> {
        self.labels.clear();
        self.labels.extend(0..facts.points);
        // One point besides the top level has no choice of label.
        if facts.points > 2 {
            self.label(facts, watch)?;
        }
        self.write(facts, 0..facts.all.len(), code);
        Ok(())
    }

    fn label(&mut self, facts: &Facts, watch: &Watch) -> Result<(), Stop> {
        self.hashes.clear();
        self.hashes.extend(facts.all.iter().map(|fact| FxBuildHasher.hash_one(facts.shape(fact))));
        self.colours.clear();
        self.colours.extend((0..facts.points).map(|point| u64::from(point == TOP)));
        self.sums.resize(facts.points as usize, 0);
        let points: Vec<Point> = (TOP + 1..facts.points).collect();
        let numbers: Vec<usize> =
            (0..facts.all.len()).filter(|&at| facts.all[at].width > 0).collect();
        self.refine(facts, Group { points: &points, facts: &numbers }, watch)?;

        let (mut next, mut tied) = (TOP + 1, Vec::new());
        for class in
            self.sorted.chunk_by(|&a, &b| self.colours[a as usize] == self.colours[b as usize])
        {
            if let [point] = *class {
                self.labels[point as usize] = next;
                next += 1;
            } else {
                tied.extend(class);
            }
        }
        if tied.is_empty() { Ok(()) } else { self.label_tied(facts, tied, next, watch) }
    }

    /// Labels the points that colours could not tell apart, with the labels from `first` on.
    fn label_tied(
        &mut self,
        facts: &Facts,
        mut tied: Vec<Point>,
        first: Point,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let mut is_tied = vec![false; facts.points as usize];
        tied.iter().for_each(|&point| is_tied[point as usize] = true);
        let tied_in = |number: usize| {
            let points = facts.lists(&facts.all[number]).next().unwrap_or_default();
            points.iter().copied().filter(|&point| is_tied[point as usize])
        };
        let (mut groups, mut numbers) = (UnionFind::new(facts.points as usize), Vec::new());
        for number in 0..facts.all.len() {
            if let Some(first) = tied_in(number).next() {
                tied_in(number).for_each(|point| _ = groups.union(first, point));
                numbers.push(number);
            }
        }
        let groups = groups.into_labeling();
        let group_of = |&number: &usize| tied_in(number).next().map(|point| groups[point as usize]);
        tied.sort_unstable_by_key(|&point| groups[point as usize]);
        numbers.sort_unstable_by_key(group_of);
        let points = tied.chunk_by(|&a, &b| groups[a as usize] == groups[b as usize]);
        let mut orders = (points.zip(numbers.chunk_by(|a, b| group_of(a) == group_of(b))))
            .map(|(points, numbers)| {
                self.break_ties(facts, Group { points, facts: numbers }, first, watch)
            })
            .collect::<Result<Vec<_>, Stop>>()?;
        orders.sort_unstable_by(|a, b| a.code.cmp(&b.code));
        for (label, &point) in (first..).zip(orders.iter().flat_map(|order| &order.points)) {
            self.labels[point as usize] = label;
        }
        Ok(())
    }

    /// Refines a group's colours until no class of equal ones splits, and sorts it by them.
    pub(super) fn refine(
        &mut self,
        facts: &Facts,
        group: Group<'_>,
        watch: &Watch,
    ) -> Result<(), Stop> {
        let mut classes = 0;
        loop {
            if group.facts.len() > 1000 {
                watch.check(0)?
            } else {
                watch.tick(|| 0)?
            }
            group.points.iter().for_each(|&point| self.sums[point as usize] = 0);
            for &number in group.facts {
                for points in facts.lists(&facts.all[number]) {
                    let colours = points.iter().map(|&point| self.colours[point as usize]);
                    let hash = colours.fold(self.hashes[number], mix);
                    for (place, &point) in (0..).zip(points) {
                        let sum = &mut self.sums[point as usize];
                        *sum = sum.wrapping_add(mix(hash, place));
                    }
                }
            }
            for point in group.points.iter().map(|&point| point as usize) {
                self.colours[point] = mix(self.colours[point], self.sums[point]);
            }
            self.sort(group);
            let before = std::mem::replace(&mut classes, self.classes().count());
            if classes <= before || classes == group.points.len() {
                return Ok(());
            }
        }
    }

    pub(super) fn sort(&mut self, group: Group<'_>) {
        self.sorted.clear();
        self.sorted.extend(group.points);
        self.sorted.sort_unstable_by_key(|&point| self.colours[point as usize]);
    }

    /// The sorted points, in runs of one colour.
    pub(super) fn classes(&self) -> impl Iterator<Item = &[Point]> {
        self.sorted.chunk_by(|&a, &b| self.colours[a as usize] == self.colours[b as usize])
    }

    /// Writes some facts to `code` with the present labels, sorted by their bytes.
    pub(super) fn write(
        &mut self,
        facts: &Facts,
        numbers: impl Iterator<Item = usize>,
        code: &mut Vec<u8>,
    ) {
        let Labeller { labels, text, spans, .. } = self;
        text.clear();
        spans.clear();
        let label = |&point: &Point| labels[point as usize];
        for fact in numbers.map(|number| &facts.all[number]) {
            let least =
                facts.lists(fact).min_by(|a, b| a.iter().map(label).cmp(b.iter().map(label)));
            let start = text.len();
            put(text, fact.width as u64);
            least.unwrap_or_default().iter().for_each(|point| put(text, label(point).into()));
            text.extend_from_slice(facts.shape(fact));
            spans.push(start..text.len());
        }
        spans.sort_unstable_by_key(|span| &text[span.clone()]);
        code.clear();
        spans.iter().for_each(|span| code.extend_from_slice(&text[span.clone()]));
    }
}
