//! Pictures of the `graph` engine's states, a page that plays a whole run, and a chart of a
//! run's space.
//!
//! The machine's graph has no coordinates, so each state first goes through a [`Layout`]. That gives a
//! [`Scene`]: the nodes, boxes and links, each with its place. `moment` adds what the graph alone does
//! not show, which is the redex and a sentence about the next transition.
//!
//! [`picture()`] runs a term to one step, and writes that scene as SVG or DOT. [`page()`] records a
//! whole run, and packs it into one HTML file with the script that plays it. It keeps one layout for
//! the run, so that nodes stay where they were. [`chart()`] stands apart: it draws only the numbers
//! that it is given.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod chart;
mod dot;
mod layout;
mod moment;
mod page;
mod picture;
mod scene;
mod svg;

pub use chart::{Bytes, MOST_BANDS, chart};
pub use layout::Layout;
pub use page::page;
pub use picture::{Format, picture};
pub use scene::Scene;
