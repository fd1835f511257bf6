//! The program as its users meet it. One test binary, since each would link the whole library again.

mod archive;
mod commands;
mod damaged;
mod documents;
mod earlier;
mod exhibits;
mod formats;
mod imported;
mod look;
mod makers;
mod pdf;
mod plans;
mod privacy;
mod questions;
mod report;
mod saved;
mod serve;
mod slips;
mod snapshots;
mod support;
mod tiers;
mod word;
mod workbooks;
