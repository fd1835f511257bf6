//! The sentence that says which likely radios are not summed.

use super::View;
use crate::evaluate::{Alternatives, alternatives};
use crate::job::ONLY_TRANSMITTER;
use crate::report::facts::At;
use crate::text::counted;

/// Transmitters that are named before the rest are counted.
const MOST_NAMED: usize = 8;

impl View<'_> {
    /// Nothing if each transmitter is one likely radio.
    pub(super) fn alternatives(&self) -> Option<String> {
        let found = alternatives(self.job);
        let mut modes: Vec<String> = found
            .iter()
            .take(MOST_NAMED)
            .map(|own| self.modes_of(own))
            .collect();
        if found.len() > MOST_NAMED {
            let rest = counted(found.len() - MOST_NAMED, "more transmitter");
            modes.push(format!("the modes of {rest}"));
        }
        let (first, others) = modes.split_first()?;
        let also: String = others
            .iter()
            .flat_map(|modes| ["; likewise ", modes])
            .collect();
        let sentence = format!(
            "This report evaluates {first} as alternatives that do not transmit at the same time{also}."
        );
        let at = At::section("results");
        Some(
            self.ledger
                .enter(at, "radios taken as alternatives", "", true, sentence),
        )
    }

    fn modes_of(&self, own: &Alternatives) -> String {
        let radios = listed(&own.names());
        if self.transmitters == [ONLY_TRANSMITTER] {
            return format!("the {radios} modes");
        }
        format!("the {radios} modes of “{}”", own.transmitter)
    }
}

/// `A, B and C`.
fn listed(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}
