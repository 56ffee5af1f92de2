//! A run's scenes, kept short. `scenes.js` reads them.
//!
//! From one scene to the next, most nodes, boxes and wires keep their shape. Even when they are pushed
//! aside, they keep their distance from their neighbours. So each shape is written once, and a scene
//! lists for each thing only the number of its shape and its offset from the thing before. Such lists
//! repeat, and deflate well.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::scene::{Border, Glyph, Point, Scene, Wire};

#[derive(Default)]
pub struct Scenes {
    shapes: FxHashMap<String, usize>,
    shape_lines: String,
    scene_lines: String,
    pub count: usize,
}

impl Scenes {
    pub fn push(&mut self, scene: &Scene) {
        // A shape names the box around it by key, since a box's index changes more often.
        let around = |within: Option<usize>| within.map(|index| scene.borders[index].key);
        let glyphs =
            scene.glyphs.iter().map(|Glyph { key, role, label, at, reach, within, .. }| {
                (*at, (key, around(*within), role, label, reach))
            });
        let borders = scene.borders.iter().map(|Border { key, label, size, low, high, within }| {
            (*low, (key, around(*within), label, size, way(*low, *high)))
        });
        let wires =
            scene.wires.iter().map(|Wire { key, points, post, descends, within, .. }| {
                let ways: Vec<Point> = points.iter().map(|&point| way(*post, point)).collect();
                (*post, (key, around(*within), ways, descends))
            });
        let line = json(&[self.list(glyphs), self.list(borders), self.list(wires)]);
        self.scene_lines.extend(["\n", &line]);
        self.count += 1;
    }

    fn list(
        &mut self,
        things: impl Iterator<Item = (Point, impl Serialize)>,
    ) -> Vec<(usize, i32, i32)> {
        let mut last = (0, 0);
        let entry = |(at, shape)| {
            let next = self.shapes.len();
            let number = *self.shapes.entry(json(&shape)).or_insert_with_key(|line| {
                self.shape_lines.extend(["\n", line]);
                next
            });
            let (right, up) = way(std::mem::replace(&mut last, at), at);
            (number, right, up)
        };
        things.map(entry).collect()
    }

    pub fn bytes(&self) -> usize {
        self.scene_lines.len() + self.shape_lines.len()
    }

    /// A line for each scene and then for each shape, each after a line break.
    pub fn lines(self) -> String {
        self.scene_lines + &self.shape_lines
    }
}

fn way(from: Point, to: Point) -> Point {
    (to.0 - from.0, to.1 - from.1)
}

pub fn json(data: &impl Serialize) -> String {
    serde_json::to_string(data).expect("it is plain data")
}
