//! The report's figures, as SVG that stands alone: a `chart` of a sweep, and a `heat_map` of what
//! Charlie sees. `svg` has the elements that both use.

mod chart;
mod heat_map;
mod svg;

pub use chart::{Axis, Chart, Quantity, Series};
pub use heat_map::heat_map;
