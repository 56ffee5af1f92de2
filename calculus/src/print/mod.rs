//! Terms to text.
//!
//! A [`Printer`] works in three passes. It first makes a tree of the term: it unfolds shared nodes
//! if the result is small, and otherwise names them with `let`s. [`naming`] then chooses a name for
//! each binder, which is the user's own unless that would capture a variable. Last, a [`Pen`]
//! writes the tree from a stack of [pieces](piece). It gives the text a part at a time, so a long
//! result is never held in memory whole.
//!
//! [`primitives`] lays out CCFL's forms, and [`window`] shortens a line of a trace.

mod naming;
mod pen;
mod piece;
mod primitives;
mod window;

use std::borrow::Borrow;
use std::fmt;
use std::ops::Range;

use gmachine_base::{Stop, Watch};

use crate::Term;
use crate::sharing::{Lets, Tree, unfolded};
use crate::syntax::Notation;
use naming::{Naming, Outline};
use pen::Pen;
pub use window::around_window;

/// The text of a term, with the user's names wherever they capture nothing.
///
/// An enriched term shows its window and explicit substitutions as the paper does. Any other text
/// reads back in; where sharing would unfold too far, it has a `let`.
pub fn print(term: &Term, watch: &Watch) -> Result<String, Stop> {
    print_in(term, Notation::Lam, watch)
}

/// The same, with de Bruijn indices if `notation` has them. They count λs alone, so the variable of
/// a `let` or of an explicit substitution keeps its name.
pub fn print_in(term: &Term, notation: Notation, watch: &Watch) -> Result<String, Stop> {
    let mut text = String::new();
    Printer::new(term, notation, watch)?.spell(watch, |part| text.push_str(part))?;
    Ok(text)
}

/// The text that a term would have without its windows, and the bytes of it that each window holds,
/// in the order in which they open.
pub fn print_with_places(
    term: &Term,
    notation: Notation,
    watch: &Watch,
) -> Result<(String, Vec<Range<usize>>), Stop> {
    let mut printer = Printer::new(term, notation, watch)?;
    printer.style.brackets_windows = true;
    let (mut text, mut places, mut open) = (String::new(), Vec::new(), Vec::new());
    printer.spell(watch, |part| {
        for character in part.chars() {
            match character {
                '⦇' => {
                    open.push(places.len());
                    places.push(text.len()..text.len());
                }
                '⦈' => places[open.pop().expect("a window has opened")].end = text.len(),
                _ => text.push(character),
            }
        }
    })?;
    Ok((text, places))
}

/// A term with its `let`s and names chosen. It gives its text part by part, any number of times.
pub struct Printer<T> {
    term: T,
    /// The term with its sharing unfolded, if that is small. It is then printed in place of `term`.
    unfolded: Option<Term>,
    lets: Lets,
    style: Style,
}

/// How the nodes of one tree are spelled.
struct Style {
    naming: Naming,
    first_index: Option<usize>,
    is_enriched: bool,
    /// Whether a window gets the brackets that its term would need. Otherwise `⦇ ⦈` serve as those
    /// brackets.
    brackets_windows: bool,
    has_constants: bool,
}

impl<T: Borrow<Term>> Printer<T> {
    /// Gets ready to print `term` as [`print_in`] does.
    pub fn new(term: T, notation: Notation, watch: &Watch) -> Result<Self, Stop> {
        let whole = term.borrow();
        let unfolded = unfolded(whole, watch)?;
        let lets = if unfolded.is_some() { Lets::default() } else { Lets::place(whole, watch)? };
        let tree = Tree { term: unfolded.as_ref().unwrap_or(whole), lets: &lets };
        let watch =
            &watch.beside(whole.bytes() + unfolded.as_ref().map_or(lets.bytes(), Term::bytes));
        let outline = Outline::of(tree, watch)?;
        let style = Style {
            first_index: notation.first_index(),
            is_enriched: outline.has_window,
            brackets_windows: false,
            has_constants: tree.term.has_primitives(),
            naming: Naming::choose(tree, outline, watch)?,
        };
        Ok(Printer { term, unfolded, lets, style })
    }

    /// Gives each part of the text to `take`. All of them count as memory, as if they were kept.
    pub fn spell(&self, watch: &Watch, mut take: impl FnMut(&str)) -> Result<(), Stop> {
        let (mut pen, mut held) = (self.pen(), self.bytes());
        while let Some(part) = pen.next_part() {
            held += part.len();
            take(part);
            watch.check(held + pen.bytes())?;
        }
        Ok(())
    }

    fn pen(&self) -> Pen<'_> {
        let term = self.unfolded.as_ref().unwrap_or(self.term.borrow());
        Pen::new(Tree { term, lets: &self.lets }, &self.style)
    }

    fn bytes(&self) -> usize {
        let tree = self.unfolded.as_ref().map_or(self.lets.bytes(), Term::bytes);
        self.term.borrow().bytes() + tree + self.style.naming.bytes()
    }
}

/// Formatting checks no limits, so try [`spell`](Printer::spell) first.
impl<T: Borrow<Term>> fmt::Display for Printer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pen = self.pen();
        while let Some(part) = pen.next_part() {
            f.write_str(part)?;
        }
        Ok(())
    }
}
