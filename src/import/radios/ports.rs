//! A report with a table for each antenna port, whose ports may transmit together.

use std::collections::BTreeSet;

use super::{Member, for_each_transmitter};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::Answer;

/// Gives each port a transmitter of its own where they transmit together, so that they are summed.
pub fn part(members: &mut [Member], inquiry: &mut Inquiry) {
    for file in members.chunk_by_mut(|a, b| a.file() == b.file()) {
        let Some(report) = file[0]
            .imported
            .source
            .report()
            .filter(|report| report.mentions_mimo || report.ports_together == Some(true))
        else {
            continue;
        };
        for_each_transmitter(file, |name, own| {
            let ports: BTreeSet<String> = own.iter().filter_map(|member| member.port()).collect();
            // Rows for all the ports together hold the sum already.
            if ports.len() < 2 || own.iter().any(|member| member.port().is_none()) {
                return;
            }
            let ports = Vec::from_iter(ports).join(" and ");
            let text = format!(
                "antennas {ports} have a table each, and the report speaks of MIMO, so their powers may add"
            );
            let doubt = Doubt::new(
                report.file.clone(),
                "antennas on together",
                &format!("{name} {ports}"),
                text,
            )
            .assume(Answer::Together, "they transmit together")
            .offer(Answer::InTurn, "one transmits at a time", "less exposure");
            if report
                .ports_together
                .unwrap_or_else(|| inquiry.ask(doubt) == Answer::Together)
            {
                for member in own {
                    member.name = member.port().map(|port| format!("{name}, antenna {port}"));
                    member.port_of = Some(name.to_owned());
                }
            }
        });
    }
}

impl Member<'_, '_> {
    fn port(&self) -> Option<String> {
        let has_one_chain = self
            .imported
            .row
            .as_ref()
            .is_some_and(|row| row.chain_count() == 1);
        self.imported
            .entry
            .filter(|entry| has_one_chain && entry.record.sum.is_none())?
            .port()
    }
}
