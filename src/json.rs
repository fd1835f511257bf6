//! The program's own values as JSON.
//!
//! Their maps all have text for keys, so serialising them cannot fail, and a failure would be a bug.

use serde::Serialize;

const CANNOT_FAIL: &str = "the program's own values serialise";

/// On one line.
pub fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect(CANNOT_FAIL)
}

/// Indented, with a line end after it.
pub fn pretty(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect(CANNOT_FAIL) + "\n"
}

pub fn value(value: &impl Serialize) -> serde_json::Value {
    serde_json::to_value(value).expect(CANNOT_FAIL)
}
