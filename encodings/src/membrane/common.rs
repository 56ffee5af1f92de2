//! What the programs for λ-terms and for CCFL have in common.

use gmachine_lmntal::{Atom, Cell};

use super::innermost;
use super::side::{Side, closure};
use crate::lifting::Lambda;

/// How the name of each rule that applies a λ starts. The λ's name follows.
pub const BETA: &str = "beta_";

/// The rule that frees a λ's closure.
pub fn free_rule(mut side: Side<'_>, lambda: &Lambda) -> String {
    let links = side.links(&lambda.free);
    let drops: Vec<String> = links.iter().map(|link| format!("drop({link})")).collect();
    format!("free@@ free({}) :- {}.\n", closure(lambda, &links), drops.join(", "))
}

/// The rule that copies a λ's closure. With `as_cell`, the copy comes in a finished cell, which is how
/// a call under value receives its function.
pub fn copy_rule(mut side: Side<'_>, lambda: &Lambda, as_cell: bool) -> String {
    let [kept, done] = ["Kept", "L"].map(|stem| side.link(stem));
    let [links, firsts, seconds] = [(); 3].map(|()| side.links(&lambda.free));
    let [original, first, second] = [&links, &firsts, &seconds].map(|links| closure(lambda, links));
    let mut text = match as_cell {
        true => format!(
            "copy@@ copy({original}, {kept}, R, {done}) :- {kept} = {second},\n  {}",
            innermost::finished("R", &first, &done)
        ),
        false => format!("copy@@ copy({original}, R, {kept}) :- R = {first}, {kept} = {second}"),
    };
    for at in 0..links.len() {
        text += &format!(",\n  share({}, {}, {})", links[at], firsts[at], seconds[at]);
    }
    text + ".\n"
}

/// The atoms of a cell that have this name.
pub fn called<'a>(cell: Cell<'a>, name: &'static str) -> impl Iterator<Item = Atom<'a>> {
    cell.atoms().filter(move |atom| atom.symbol() == Some(name))
}

/// The atom at the other end of one of an atom's links.
pub fn neighbour(atom: Atom<'_>, port: usize) -> Atom<'_> {
    atom.link(port).expect("the rules make it with that link").0
}
