//! Follows a plan: cells and a plan in, rows out. It knows how figures are written, and none of a lab's words.

pub mod antennas;
pub mod cell;
mod chains;
pub mod corrections;
pub mod finish;
pub mod locate;
pub mod records;
pub mod rows;
mod slots;
mod special;
pub mod sums;
mod two_parts;
pub mod values;
