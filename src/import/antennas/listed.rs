//! One antenna document in an import: its plan, the antenna that the plan gives, and its ledger.

use crate::files;
use crate::import::row::Place;
use crate::ingest::earlier::EarlierReport;
use crate::ingest::earlier::antenna::{AntennaDocument, StatedGain};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::ingest::{DocumentLedger, GainsInUse, Sheet, outcome};
use crate::job::plan::{Given, Plan, Region, SetAside};
use crate::job::{Answer, Antenna, Detail, Feed, Field, LedgerEntry};
use crate::units::{Band, Gain, Unit, round};

const LONGEST_MODEL_WORDS: usize = 3;

pub struct Listed<'s> {
    pub file: &'s str,
    pub document: &'s AntennaDocument,
    /// The name by which rows refer to the antenna.
    pub name: String,
    model: Option<&'s str>,
    /// What a gain in plain dB is taken to be in.
    plain_db: Unit,
    /// The gains that are taken. The plan has a table for each, and the antenna a range.
    gains: Vec<StatedGain>,
    pub plan: Plan,
    /// Absent if no gain was found.
    pub antenna: Option<Antenna>,
    pub ledger: Vec<LedgerEntry>,
}

/// An antenna as one row would use it.
pub struct Offer<'l> {
    pub listed: &'l Listed<'l>,
    pub feed: Feed,
    pub place: Place,
}

impl<'s> Listed<'s> {
    /// Nothing for a report that is no antenna document. `bands` are those of the job's rows.
    pub fn read(
        report: &'s EarlierReport,
        bands: &[Band],
        others: &[Listed],
        inquiry: &mut Inquiry,
    ) -> Option<Self> {
        let (file, document) = (report.file.as_str(), report.antenna.as_ref()?);
        let model = report
            .identity
            .details
            .get(Detail::Model)
            .or(report.identity.part_number.as_deref());
        // A line such as "Model: X-1 Antenna data sheet, version 2" runs on past the name.
        let model = model.filter(|model| model.split(' ').count() <= LONGEST_MODEL_WORDS);
        // A heading may follow the label, and a part's number has a digit.
        let model = model
            .filter(|model| model.contains(|c: char| c.is_ascii_digit()) && !model.contains("Hz"));
        let mut listed = Self {
            file,
            document,
            name: free_name(model, file, others),
            model,
            plain_db: unit_of_plain_db(file, document, inquiry),
            gains: document.bands_for(bands),
            plan: Plan::default(),
            antenna: None,
            ledger: Vec::new(),
        };
        listed.settle_conflicts(bands, inquiry);
        listed.follow_plan();
        listed.keep_ledger(bands, inquiry);
        listed.ask_if_unused(bands, inquiry);
        Some(listed)
    }

    fn follow_plan(&mut self) {
        let mut labels = vec![Given::label(Field::Antenna, &self.name)];
        labels.extend(self.model.map(|model| Given::label(Field::Model, model)));
        let plans = self
            .gains
            .iter()
            .map(|gain| self.document.plan_of(gain, &labels, self.plain_db));
        self.plan.tables = plans.collect();
        self.antenna = self.document.antenna_by(&self.plan.tables);
    }

    fn keep_ledger(&mut self, bands: &[Band], inquiry: &mut Inquiry) {
        let mut ledger = DocumentLedger::new(self.file, Vec::new(), inquiry);
        let added = ledger.judge_antenna_gains(GainsInUse {
            document: self.document,
            plan: &self.plan,
            antennas: self.antenna.as_slice(),
            rows: bands,
            is_guessed: true,
        });
        let added: Vec<StatedGain> = added.into_iter().cloned().collect();
        self.ledger = ledger.entries;
        if !added.is_empty() {
            self.gains = AntennaDocument::with_added(&self.gains, added);
            self.follow_plan();
        }
    }

    /// Asks about each of the rows' bands for which the document gives two gains.
    fn settle_conflicts(&mut self, bands: &[Band], inquiry: &mut Inquiry) {
        let document = self.document;
        let mut conflicts =
            Vec::from_iter(bands.iter().filter_map(|&band| document.conflict_in(band)));
        conflicts.dedup_by(|a, b| std::ptr::eq(a.0, b.0));
        for (highest, other) in conflicts {
            let [high, low] = [highest, other].map(|gain| round::level(gain.dbi));
            let text = format!(
                "the antenna's gain is given as {high} dBi here, and as {low} dBi on {}",
                other.place
            );
            let place = format!("{}, {}", self.file, highest.place);
            let doubt = Doubt::new(
                place,
                &format!("gain of {high} dBi"),
                &format!("{} {low}", self.name),
                text,
            )
            .assume(Answer::Use, &format!("it is {high} dBi"))
            .offer(
                Answer::Ignore,
                &format!("it is {low} dBi"),
                &outcome::describe(other.dbi - highest.dbi),
            );
            if inquiry.ask(doubt) == Answer::Ignore {
                self.take_lower(highest, other);
            }
        }
    }

    /// Puts the lower of two gains in place of the higher, and sets aside all that exceeds it in that band.
    fn take_lower(&mut self, higher: &StatedGain, lower: &StatedGain) {
        let is_in_band = |gain: &StatedGain| higher.band.is_none_or(|band| gain.reaches(band));
        let is_replaced =
            |gain: &StatedGain| gain.dbi > lower.dbi && gain.dbi <= higher.dbi && is_in_band(gain);
        for gain in self.gains.iter_mut().filter(|gain| is_replaced(gain)) {
            *gain = lower.for_band(gain.band);
        }
        let cells = self
            .document
            .printed
            .iter()
            .filter(|gain| is_replaced(gain));
        self.plan.set_aside.extend(cells.map(|gain| SetAside {
            sheet: Sheet::alone(&self.document.grids[gain.grid]).plan_name(),
            range: Region::cell(gain.cell),
            reason: format!(
                "An answer says that the gain is {} dBi",
                round::level(lower.dbi)
            ),
            stated_at: Default::default(),
        }));
    }

    /// A document that serves no row was misread, or is not this device's.
    fn ask_if_unused(&self, bands: &[Band], inquiry: &mut Inquiry) {
        let text = match &self.antenna {
            _ if bands.is_empty() => return,
            Some(antenna) if bands.iter().any(|&band| antenna.reaches(band)) => return,
            Some(_) => "this antenna document gives no gain at the frequency of any row",
            None => "no gain was found in this antenna document",
        };
        let doubt = Doubt::new(self.file.into(), "unused antenna document", self.file, text);
        inquiry.ask(doubt.assume(Answer::Ignore, "the rows' gains do not depend on it"));
    }

    pub fn offer(&self, band: Band) -> Option<Offer<'_>> {
        let antenna = self
            .antenna
            .as_ref()
            .filter(|antenna| antenna.reaches(band))?;
        let feed = antenna.feed(band)?;
        let mut ranges = antenna.ranges.iter().zip(&self.gains);
        let (_, printed) =
            ranges.find(|(range, _)| range.gain == feed.gain && range.source == feed.source)?;
        Some(Offer {
            listed: self,
            place: Place {
                file: self.file.to_owned(),
                part: printed.place.clone(),
                area: printed.area,
            },
            feed,
        })
    }
}

/// The antenna's model, or else its file's name, unless another antenna has that name.
fn free_name(model: Option<&str>, file: &str, others: &[Listed]) -> String {
    // Rows list their antennas with these marks between them.
    let plain = |name: &str| name.replace([';', ',', '|'], " ").trim().to_owned();
    let is_free = |name: &String| {
        others
            .iter()
            .all(|other| !other.name.eq_ignore_ascii_case(name))
    };
    let mut names = model.into_iter().chain([files::stem(file)]).map(plain);
    names.find(is_free).unwrap_or_else(|| plain(file))
}

/// A gain in plain dB may be over a dipole, which is the reading with more exposure.
fn unit_of_plain_db(file: &str, document: &AntennaDocument, inquiry: &mut Inquiry) -> Unit {
    let first = document.printed.iter().find(|gain| gain.unit.is_none());
    let Some(first) = first.filter(|_| document.lacks_reference) else {
        return Unit::DBI;
    };
    let text =
        "the antenna's gain is in dB, and the document does not say whether that is dBi or dBd";
    let doubt = Doubt::new(
        format!("{file}, {}", first.place),
        "gain in dB",
        &first.dbi.to_string(),
        text,
    )
    .assume(Answer::Add, "it is in dBd, and 2.15 dB is added")
    .offer(
        Answer::Use,
        "it is in dBi",
        &outcome::describe(-Gain::DIPOLE.dbi()),
    );
    match inquiry.ask(doubt) {
        Answer::Add => Unit::DBD,
        _ => Unit::DBI,
    }
}
