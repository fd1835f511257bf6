//! From a file's bytes to a job's rows, in four steps.
//!
//! 1. [`see`] gives the cells as a person sees them.
//! 2. [`propose`] says what each table and number is. It and [`earlier`] alone look at labs' [`crate::words`].
//! 3. [`settle`] applies saved answers to its doubts, and leaves the rest as questions.
//! 4. [`apply`] turns the settled records into rows.

pub mod apply;
pub mod canonical;
pub mod earlier;
mod figure;
mod heading;
mod imported;
pub mod limits;
mod load;
pub mod propose;
mod record;
mod scope;
pub mod see;
pub mod settle;
#[cfg(test)]
mod tests;

pub mod workbook;

pub use figure::{Figure, ROUNDING_DB};
pub use heading::{BandPart, Heading};
pub use load::{ANTENNA_FILES, POWER_FILES, find_jobs, folder_of, statement_near};
pub use record::Record;
pub use scope::Scope;
