//! The report's figures, as SVG that stands alone: a `chart` of a sweep, and a `heat_map` of what
//! Charlie sees. `scale` lays out a chart's axes, and `svg` has the elements that both use.

mod chart;
mod heat_map;
mod scale;
mod svg;

pub use chart::{Axis, Chart, Series};
pub use heat_map::heat_map;
