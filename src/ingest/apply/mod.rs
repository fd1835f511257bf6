//! The last step of reading: from records whose meaning is settled to a job's rows and antennas.

pub mod antennas;
pub mod chains;
mod conditions;
pub mod rows;
pub mod supplements;
pub mod withdrawn;
