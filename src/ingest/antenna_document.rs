//! An antenna document that a job reads by a plan of its own. The plan does not switch its ledger off.

use super::earlier::antenna::{AntennaDocument, SAME_GAIN_DB};
use super::ledger::document::{DocumentLedger, GainsInUse};
use super::see::{Document, Grid};
use super::settle::{Doubt, Inquiry};
use crate::job::plan::Plan;
use crate::job::{Answer, Antenna, AsRead, Row};
use crate::units::{Band, round};

pub struct PlannedAntennas {
    /// As the job names it.
    pub file: String,
    document: Document,
    guess: AntennaDocument,
}

impl PlannedAntennas {
    pub fn new(file: &str, document: Document) -> Self {
        Self {
            file: file.to_owned(),
            guess: AntennaDocument::read(file, &document),
            document,
        }
    }

    /// All its tables and the text of all its pages, any of which a plan may set aside.
    pub fn grids(&self) -> &[Grid] {
        &self.guess.grids
    }

    /// Gives the job this document's ledger, in place of the one that its tables got as sheets.
    pub fn keep_ledger(&self, plan: &Plan, read: &mut AsRead, inquiry: &mut Inquiry) {
        let is_its = |antenna: &&Antenna| {
            antenna
                .ranges
                .iter()
                .any(|range| range.origin.file == self.file)
        };
        let antennas: Vec<Antenna> = read.antennas.iter().filter(is_its).cloned().collect();
        let bands = Band::in_order(read.rows.iter().map(|row| row.band));

        let mut ledger = DocumentLedger::new(&self.file, Vec::new(), inquiry);
        ledger.judge_antenna_pages(&self.document, &self.guess);
        ledger.judge_antenna_gains(GainsInUse {
            document: &self.guess,
            plan,
            antennas: &antennas,
            rows: &bands,
            is_guessed: false,
        });
        read.ledger.retain(|entry| entry.file != self.file);
        read.ledger.extend(ledger.entries);
        for antenna in &antennas {
            self.compare_with_rows(antenna, &bands, &read.rows, inquiry);
        }
    }

    /// A row with a gain of its own does not use the list of antennas, and would hide a higher one that the plan states.
    fn compare_with_rows(
        &self,
        antenna: &Antenna,
        bands: &[Band],
        rows: &[Row],
        inquiry: &mut Inquiry,
    ) {
        let guessed = self.guess.bands_for(bands);
        let lower_gain = |&band: &Band| {
            let listed = antenna
                .feed(band)
                .filter(|_| antenna.reaches(band))?
                .gain
                .dbi();
            let feeds = rows
                .iter()
                .filter(|row| row.band == band)
                .flat_map(Row::feeds);
            let used = feeds.map(|feed| feed.gain.dbi()).reduce(f64::max)?;
            // The import has compared the gains that it found itself.
            let is_new = !guessed
                .iter()
                .any(|gain| gain.reaches(band) && (gain.dbi - listed).abs() <= SAME_GAIN_DB);
            (is_new && listed > used + SAME_GAIN_DB).then_some([listed, used].map(round::level))
        };
        let Some((band, [listed, used])) = bands
            .iter()
            .find_map(|band| Some((band, lower_gain(band)?)))
        else {
            return;
        };
        let text = format!(
            "the plan gives `{}` {listed} dBi, and the rows at {band} MHz have {used} dBi of their own; \
             to use this antenna, empty their gain and name it in their antenna column",
            antenna.id
        );
        let doubt = Doubt::new(
            self.file.clone(),
            &antenna.id,
            &format!("{listed} {used}"),
            text,
        );
        inquiry.ask(doubt.assume(Answer::Ignore, "the rows' gain is right"));
    }
}
