//! Pictures of the `graph` engine's states, a page that plays a whole run, and a chart of a
//! run's space.
//!
//! A state is laid out as a [`Scene`], which is then written as SVG or DOT, or recorded for the page.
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
