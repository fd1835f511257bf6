//! Charts as SVG. Labels have places of their own outside the plot, so none can overlap, and no meaning rests on hue.

mod density;
mod shares;
mod svg;

pub use density::density;
pub use shares::shares;
