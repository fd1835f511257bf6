//! From a file's bytes to a job's rows. The program proposes, the source's arithmetic proves, and a person can overrule.
//!
//! 1. [`see`] gives the cells as a person sees them.
//! 2. [`guess`] makes a plan of them, unless the job states one.
//! 3. [`apply`] follows the plan, and gives rows.
//! 4. The [`ledger`] accounts for every other number, and turns the open ones into questions.
//!
//! [`workbook`] runs these steps for a job's tables, and [`earlier`] reads reports.

mod antenna_document;
pub mod apply;
pub mod canonical;
mod document;
pub mod earlier;
mod figure;
pub mod guess;
mod imported;
mod job_tables;
mod ledger;
mod level;
pub mod limits;
mod load;
pub mod outcome;
mod printed;
mod record;
mod scope;
pub mod see;
pub mod settle;
mod stated_figure;
mod table;
#[cfg(test)]
mod tests;
pub mod workbook;

pub use document::{NamedCells, named_cells};
pub use figure::{Figure, ROUNDING_DB};
pub use job_tables::{ANTENNA_FILES, OR_STATE_A_PLAN, POWER_FILES};
pub use ledger::document::{DocumentLedger, GainsInUse};
pub use load::{Loaded, find_jobs, folder_of, statement_near};
pub use record::Record;
pub use scope::Scope;
pub use stated_figure::StatedFigure;
pub use table::{Sheet, Table};
