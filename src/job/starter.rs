//! The commented job that `mpe new` writes and that imports fill in.

use super::{Inputs, REPORT_FILE};

pub const REPORT_TOML: &str = include_str!("../../templates/starter/report.toml");
const POWER_CSV: &str = include_str!("../../templates/starter/power.csv");

pub const FILES: [(&str, &str); 2] = [(REPORT_FILE, REPORT_TOML), ("power.csv", POWER_CSV)];

pub fn inputs() -> Inputs {
    FILES
        .iter()
        .map(|(name, text)| (name.to_string(), text.as_bytes().into()))
        .collect()
}
