//! The rules that a body puts into cells: its rule contexts, those written in it, and modules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Action, BodyCompiler, Made};
use crate::compile::Slot;
use crate::compile::systemic::Scope;
use crate::compile::template::ItemKind;

impl BodyCompiler<'_, '_> {
    pub(super) fn place_rules(&mut self) {
        let mut old_cells: FxHashSet<Slot> = (self.body.actions.iter())
            .filter_map(|action| match action {
                Action::Merge { into, .. } => Some(*into),
                _ => None,
            })
            .collect();
        // The cells of the head may hold other nodes. The exception is the body that builds the initial
        // process: it has no head, and starts from an empty cell.
        old_cells.extend((0..self.head.len() as Slot).filter(|_| self.head.len() > 1));
        for (context, item) in self.left.slots().filter(|(_, item)| item.kind == ItemKind::Rules) {
            let mut cells: Vec<Slot> =
                self.uses.occurrences(context).iter().map(|&item| self.cell_of(item)).collect();
            let stays = cells
                .iter()
                .position(|&cell| cell == item.cell)
                .map(|at| cells.remove(at))
                .is_some();
            if !stays {
                self.holds.push(Action::TakeRules { cell: item.cell });
                self.renew(item.cell);
            } else if !cells.is_empty() {
                self.holds.push(Action::CopyRules { cell: item.cell });
            }
            for (number, &into) in cells.iter().enumerate() {
                let is_last = number + 1 == cells.len();
                self.act(Action::PutRules {
                    from: item.cell,
                    into,
                    is_last,
                    is_old: old_cells.contains(&into),
                });
            }
        }
        let mut sets: FxHashMap<Slot, u32> = FxHashMap::default();
        for (item, written) in self.right.slots().filter(|(_, item)| item.kind == ItemKind::Rule) {
            let set = *sets.entry(written.cell).or_insert_with(|| {
                let (set, into) = (self.compiler.written_sets.len() as u32, self.cell_of(item));
                self.compiler.written_sets.push(Vec::new());
                self.act(Action::AddRules { set, into, is_old: old_cells.contains(&into) });
                set
            });
            self.compiler.written_sets[set as usize].push(written.node);
        }
        self.use_modules(&sets, &old_cells);
    }

    /// Acts on the atoms that declare or use a set of rules.
    fn use_modules(&mut self, sets: &FxHashMap<Slot, u32>, old_cells: &FxHashSet<Slot>) {
        let (tree, right) = (self.compiler.tree, self.right);
        let (mut imports, mut systemic) = (FxHashSet::default(), FxHashSet::default());
        for (item, written) in right.slots().filter(|(_, item)| item.kind == ItemKind::Atom) {
            let (Some(symbol), Some(Made::Atom(functor))) =
                (tree.symbol(written.node), self.made[item as usize])
            else {
                continue;
            };
            let argument = match right.peers(item) {
                [peer] => tree.symbol(right.item(peer.slot).node),
                _ => None,
            };
            let used = match (symbol, argument) {
                ("module", Some(name)) => {
                    let module = self.compiler.module(name);
                    self.compiler.modules[module].is_declared = true;
                    self.compiler.modules[module].sets.extend(sets.get(&written.cell));
                    continue;
                }
                ("system_ruleset", _) => {
                    let set = sets.get(&written.cell).filter(|&&set| systemic.insert(set));
                    self.compiler.systemic.extend(set.map(|&set| (Scope::Everywhere, set)));
                    continue;
                }
                ("use", Some(name)) => name,
                _ => match symbol.split_once('.') {
                    Some((name, _)) if name.starts_with(char::is_alphabetic) => {
                        self.compiler
                            .qualified
                            .entry(functor)
                            .or_insert((name, tree.span(written.node)));
                        name
                    }
                    _ => continue,
                },
            };
            let (module, into) = (self.compiler.module(used) as u32, self.cell_of(item));
            if imports.insert((module, into)) {
                self.act(Action::Import { module, into, is_old: old_cells.contains(&into) });
            }
        }
    }
}
