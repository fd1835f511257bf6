//! Transmitters whose rows may be different radios. The rows are evaluated as alternatives, which understates the
//! exposure if those radios do transmit together.

use std::collections::{HashMap, HashSet};

use super::group::{self, Members};
use super::{Outcome, judge_rows, rules_and_tiers};
use crate::job::{Job, Settings};
use crate::rules::radios::{Clues, Radio};

/// A transmitter whose rows belong to several likely radios.
#[derive(Debug, Clone, PartialEq)]
pub struct UnsummedRadios {
    pub transmitter: String,
    pub radios: Vec<String>,
    /// False only if the job complies as it stands, and would not with these radios summed.
    pub would_comply: bool,
}

/// Each transmitter with several likely radios, and whether summing them would change the job's compliance.
pub fn unsummed_radios(job: &Job) -> Vec<UnsummedRadios> {
    weigh(job, &alternatives(job))
}

/// The rows of one transmitter, by likely radio.
pub struct Alternatives<'a> {
    pub transmitter: &'a str,
    /// Each radio with the indices of its rows.
    radios: Vec<(Radio, Vec<usize>)>,
}

impl<'a> Alternatives<'a> {
    pub fn names(&self) -> Vec<String> {
        self.radios
            .iter()
            .map(|(radio, _)| radio.to_string())
            .collect()
    }

    /// Whether the radios differ by known technology, and not only by band.
    pub fn has_several_technologies(&self) -> bool {
        let technologies: HashSet<&str> = self
            .radios
            .iter()
            .filter_map(|(radio, _)| radio.technology)
            .collect();
        technologies.len() > 1
    }

    fn add(&mut self, radio: Radio, index: usize) {
        match self.radios.iter_mut().find(|(known, _)| *known == radio) {
            Some((_, rows)) => rows.push(index),
            None => self.radios.push((radio, vec![index])),
        }
    }

    /// Whether the radios comply together, both by themselves and in each of the transmitter's groups.
    fn comply_together(
        &self,
        groups: &[Members<'a>],
        rows: &[Outcome],
        settings: &Settings,
    ) -> bool {
        let is_own = |member: &(&str, Vec<usize>)| member.0 == self.transmitter;
        let complies_with = |group: &Members<'a>| {
            let radios = self
                .radios
                .iter()
                .map(|(_, rows)| (self.transmitter, rows.clone()));
            let others = group.iter().filter(|member| !is_own(member)).cloned();
            group::verdict(&radios.chain(others).collect(), rows, settings).complies()
        };
        let mut own_groups = groups
            .iter()
            .filter(|group| group.iter().any(is_own))
            .peekable();
        if own_groups.peek().is_none() {
            return complies_with(&Members::new());
        }
        own_groups.all(complies_with)
    }
}

/// The transmitters that have several likely radios, in the order of the rows. Nothing is evaluated.
pub fn alternatives(job: &Job) -> Vec<Alternatives<'_>> {
    let mut clues: HashMap<&str, Clues> = HashMap::new();
    let mut clues_in = |label| *clues.entry(label).or_insert_with(|| Clues::in_label(label));
    let mut places: HashMap<&str, usize> = HashMap::new();
    let mut found: Vec<Alternatives> = Vec::new();
    for (index, row) in job.read.rows.iter().enumerate() {
        let mut radio = clues_in(&row.mode).radio(row.band);
        // A mode such as "Low channel" says nothing, but its transmitter may be called "LTE".
        if radio.technology.is_none() {
            radio = clues_in(&row.transmitter).radio(row.band);
        }
        let place = *places.entry(&row.transmitter).or_insert(found.len());
        if place == found.len() {
            found.push(Alternatives {
                transmitter: &row.transmitter,
                radios: Vec::new(),
            });
        }
        found[place].add(radio, index);
    }
    found.retain(|transmitter| transmitter.radios.len() > 1);
    found
}

/// Tries the sum of each transmitter's radios, with the other transmitters left as they are.
pub fn weigh(job: &Job, transmitters: &[Alternatives]) -> Vec<UnsummedRadios> {
    let verdicts = sums_comply(job, transmitters).unwrap_or_else(|| vec![true; transmitters.len()]);
    transmitters
        .iter()
        .zip(verdicts)
        .map(|(own, would_comply)| UnsummedRadios {
            transmitter: own.transmitter.to_owned(),
            radios: own.names(),
            would_comply,
        })
        .collect()
}

/// For each transmitter, whether its sum complies under all the rules. Nothing if the job does not comply as it stands.
///
/// A solved distance is not solved again. The report would state the shorter one, so the sum has to comply there.
fn sums_comply(job: &Job, transmitters: &[Alternatives]) -> Option<Vec<bool>> {
    if transmitters.is_empty() {
        return Some(Vec::new());
    }
    let (settings, groups) = (job.settings(), group::members(job));
    let mut verdicts = vec![true; transmitters.len()];
    for (rules, tier) in rules_and_tiers(settings) {
        let (rows, _) = judge_rows(job, &groups, rules, tier);
        let rows_comply = rows.iter().all(|row| row.verdict.complies());
        let groups_comply = groups
            .iter()
            .all(|members| group::verdict(members, &rows, settings).complies());
        if !(rows_comply && groups_comply) {
            return None;
        }
        for (complies, own) in verdicts.iter_mut().zip(transmitters) {
            *complies = *complies && own.comply_together(&groups, &rows, settings);
        }
    }
    Some(verdicts)
}

#[cfg(test)]
mod tests {
    //! From 1500 MHz the public limit of 47 CFR 1.1310 is 1 mW/cm², which an EIRP of 4π × 20² = 5027 mW reaches at 20 cm.

    use super::*;
    use crate::evaluate::{evaluate, verdict};
    use crate::testing::job;

    const AT_20_CM: &str = "distance = '20 cm'";

    /// `rows` has a transmitter, a mode, a frequency in MHz and a power in mW on each line.
    fn loaded(evaluation: &str, rows: &str) -> Job {
        let lines: String = rows.lines().map(|line| format!("\n{line},0")).collect();
        let table = format!("transmitter,mode,frequency_mhz,power_mw,gain_dbi{lines}");
        job(&format!("[evaluation]\n{evaluation}"), &table).unwrap()
    }

    fn would_comply(evaluation: &str, rows: &str) -> bool {
        unsummed_radios(&loaded(evaluation, rows))[0].would_comply
    }

    fn dual_band(mw: u32) -> String {
        format!("A,802.11b,2412,{mw}\nA,802.11g,2462,{mw}\nA,802.11a,5180,{mw}")
    }

    #[test]
    fn the_bands_of_one_radio_are_not_listed() {
        let rows = "A,LTE B2,1880,200\nA,QPSK,707,200\nLTE,Low,707,200\nLTE,High,1880,200";
        assert_eq!(unsummed_radios(&loaded(AT_20_CM, rows)), []);
    }

    #[test]
    fn each_radio_counts_once_in_the_sum() {
        let found = unsummed_radios(&loaded(AT_20_CM, &dual_band(2500)));
        assert_eq!(found[0].transmitter, "A");
        assert_eq!(found[0].radios, ["Wi-Fi 2.4 GHz", "Wi-Fi 5 GHz"]);
        assert!(found[0].would_comply);
        assert!(!would_comply(AT_20_CM, &dual_band(2520)));
    }

    #[test]
    fn a_job_that_fails_already_loses_nothing() {
        assert!(would_comply(AT_20_CM, &dual_band(5100)));
    }

    #[test]
    fn only_the_other_transmitters_of_its_groups_count() {
        let rows = format!("{}\nB,BLE,2402,1100\nC,BLE,2402,1", dual_band(2000));
        assert!(!would_comply(AT_20_CM, &rows));
        let apart = format!("{AT_20_CM}\nsimultaneous = [['A', 'C'], ['B', 'C']]");
        assert!(would_comply(&apart, &rows));
    }

    /// RSS-102 allows 0.02619 f^0.6834 W/m²: at 20 cm, 2697 mW at 2412 MHz and 4548 mW at 5180 MHz.
    #[test]
    fn every_rule_set_counts() {
        let both = format!("{AT_20_CM}\nrules = ['fcc', 'ised-6']");
        assert!(would_comply(&both, &dual_band(1650)));
        assert!(!would_comply(&both, &dual_band(1750)));
    }

    /// 6000 mW needs 21.9 cm, and twice that needs 30.9 cm.
    #[test]
    fn the_sum_must_comply_at_the_solved_distance() {
        assert!(would_comply("", &dual_band(2500)));
        assert!(!would_comply("", &dual_band(6000)));
    }

    /// At 5 mm, 47 CFR 1.1307(b)(3)(i)(B) exempts 2.78 mW at 2412 MHz and 1.51 mW at 5180 MHz.
    #[test]
    fn exempt_radios_are_judged_as_a_group_of_transmitters_is() {
        let portable = "distance = '5 mm'\n[device]\ncategory = 'portable'";
        for (mw, complies) in [(0.9, true), (1.2, false)] {
            let rows = |second| format!("A,802.11b,2412,{mw}\n{second},802.11a,5180,{mw}");
            assert_eq!(would_comply(portable, &rows("A")), complies);
            let named_apart = loaded(portable, &rows("B"));
            assert_eq!(verdict(&evaluate(&named_apart)).complies(), complies);
        }
    }
}
