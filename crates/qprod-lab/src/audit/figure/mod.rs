//! The report's figures, as SVG that stands alone.

mod chart;
mod heat_map;
mod svg;

pub use chart::{Axis, Chart, Quantity, Series};
pub use heat_map::heat_map;
