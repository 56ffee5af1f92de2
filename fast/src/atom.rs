//! What the runtime's inert constants stand for.

use gmachine_calculus::{Application, Name};

use crate::runtime::{Cell, Runtime, View};

const KINDS: [Application; 3] =
    [Application::Need, Application::LeftToRight, Application::RightToLeft];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Atom {
    /// A free variable of the program.
    Free(Name),
    /// A stand-in for an argument, with which to look inside a function.
    Marker(u32),
    /// A mark. An inert `t @> u` is stored as `t` applied to this atom and then to `u`, so that the
    /// result can show the mark.
    Mark(Application),
}

impl Atom {
    pub fn number(self) -> u32 {
        match self {
            Atom::Free(name) => (name.index() as u32) << 1,
            Atom::Marker(marker) => marker << 1 | 1,
            Atom::Mark(kind) => !(kind as u32) << 1 | 1,
        }
    }

    pub fn from_number(number: u32) -> Self {
        match number & 1 {
            0 => Atom::Free(Name::from_index(number >> 1)),
            _ => KINDS
                .get((!number >> 1) as usize)
                .map_or(Atom::Marker(number >> 1), |&kind| Atom::Mark(kind)),
        }
    }
}

/// If `function` is an inert term applied to an [`Atom::Mark`], gives that term and the mark.
pub(crate) fn marked(runtime: &Runtime, function: Cell) -> Option<(Cell, Application)> {
    let View::Stuck(function, argument) = runtime.view(function) else { return None };
    let View::Atom(number) = runtime.view(argument) else { return None };
    let Atom::Mark(kind) = Atom::from_number(number) else { return None };
    Some((function, kind))
}
