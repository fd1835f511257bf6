//! Typed quantities: read from text, converted, and rounded on the safe side.

mod number;
mod quantity;
pub mod round;
mod text;
mod unit;

pub use number::{Decimals, Number};
pub use quantity::{
    Band, Decibels, Distance, Frequency, Gain, Power, PowerDensity, from_db, to_db, within,
};
pub use text::{Amount, Shape, plain, quantities_in, read_amount, read_quantity};
pub use unit::{Dimension, Unit};

#[cfg(test)]
mod tests;
