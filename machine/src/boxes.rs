//! Opening, copying and freeing boxes.

use gmachine_base::{Stop, Watch};

use crate::{Graph, Kind, Link, NodeId};

impl Graph {
    /// Lists the nodes of the translated term that starts at `start`: for a `!`, its box.
    ///
    /// The walk meets each node once, and so needs no visited set: a `C` is listed with its λ and a
    /// `?` with its `!`, and every other node has one input.
    pub fn list_members(&self, start: NodeId, members: &mut Vec<NodeId>) {
        members.clear();
        members.push(start);
        let mut done = 0;
        while let Some(&id) = members.get(done) {
            done += 1;
            match self[id].kind {
                Kind::Contraction { .. } | Kind::WhyNot { .. } => continue,
                Kind::Bang { .. } => members.extend(self.doors(id)),
                Kind::Lambda { variable } => members.push(variable),
                _ => {}
            }
            for &target in self[id].targets() {
                if !matches!(self[target].kind, Kind::Contraction { .. } | Kind::WhyNot { .. }) {
                    members.push(target);
                }
            }
        }
    }

    /// Whether `node` is the `C` of an explicit substitution, and not that of a λ.
    pub fn is_substitution(&self, node: NodeId) -> bool {
        matches!(self[node].kind, Kind::Contraction { .. })
            && !matches!(self[self.target(node.output())].kind, Kind::Lambda { .. })
    }

    /// Removes a box's `!` and `?`s, so that `link` enters its λ. Gives the number of `?`s.
    pub(crate) fn open(&mut self, link: Link, bang: NodeId) -> usize {
        let (mut next, mut doors) = (self.doors(bang).next(), 0);
        while let Some(door) = next {
            next = self.doors(door).next();
            self.splice(self[door].input, door.output());
            self.remove(door);
            doors += 1;
        }
        self.splice(link, bang.output());
        self.remove(bang);
        doors
    }

    /// Copies an outermost box, or any closed term, and gives the copy's first node and size. The
    /// copy's doors enter the same `C`s.
    pub(crate) fn copy(&mut self, bang: NodeId, watch: &Watch) -> Result<(NodeId, usize), Stop> {
        let mut members = std::mem::take(&mut self.scratch.members);
        let mut images = std::mem::take(&mut self.scratch.images);
        self.list_members(bang, &mut members);
        images.resize(self.nodes.len(), NodeId::ROOT);
        for &member in &members {
            watch.tick(|| self.bytes())?;
            images[member.index()] = self.add(Kind::Vacant);
        }
        let image = |id: NodeId| images[id.index()];
        let own_doors = 1..=self.doors(bang).count();
        for (place, &member) in members.iter().enumerate() {
            let mut node = self[member];
            node.kind = match node.kind {
                Kind::Lambda { variable } => Kind::Lambda { variable: image(variable) },
                Kind::Bang { doors } => Kind::Bang { doors: doors.map(image) },
                Kind::WhyNot { next } => Kind::WhyNot { next: next.map(image) },
                kind => kind,
            };
            let (copy, outside) = (image(member), node.outputs[0]);
            node.outputs = node.outputs.map(image);
            // A `C` does not record its inputs, and the caller connects the input of the first
            // node.
            if place > 0 && !matches!(node.kind, Kind::Contraction { .. }) {
                let below = image(node.input.source());
                node.input = if node.input.port() == 0 { below.output() } else { below.argument() };
            }
            self.nodes[copy.index()] = node;
            if own_doors.contains(&place) {
                self.connect(copy.output(), outside);
            }
        }
        let copied = (image(bang), members.len());
        (self.scratch.members, self.scratch.images) = (members, images);
        Ok(copied)
    }

    /// Frees a `C` with no inputs, and all that only it leads to. Gives the number of nodes freed.
    pub(crate) fn free(&mut self, contraction: NodeId) -> usize {
        let mut members = std::mem::take(&mut self.scratch.members);
        let before = self.size();
        self.scratch.unused.push(contraction);
        while let Some(unused) = self.scratch.unused.pop() {
            let start = self.target(unused.output());
            members.clear();
            if !matches!(self[start].kind, Kind::Contraction { .. }) {
                self.list_members(start, &mut members);
            }
            members.push(unused);
            for &member in &members {
                let node = self[member];
                for &target in node.targets() {
                    if self.is_substitution(target) && self.disconnect(target) {
                        self.scratch.unused.push(target);
                    }
                }
            }
            members.iter().for_each(|&member| self.remove(member));
        }
        self.scratch.members = members;
        before - self.size()
    }
}
