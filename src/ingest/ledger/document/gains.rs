//! The numbers of an antenna document, held against the gains that are taken from it.

use super::{DocumentLedger, Spot};
use crate::ingest::Sheet;
use crate::ingest::earlier::antenna::{
    AntennaDocument, Labelled, SAME_GAIN_DB, StatedGain, is_too_large,
};
use crate::ingest::ledger::lines::around;
use crate::ingest::ledger::{Judgement, Marks};
use crate::ingest::outcome::describe;
use crate::ingest::see::{Document, Grid, Unseen, UnseenKind};
use crate::ingest::settle::Doubt;
use crate::job::plan::{Plan, Position, Region, SheetName, cell_name};
use crate::job::{Answer, Antenna, Field, NumberState};
use crate::units::{Band, round};

/// A number with no label or unit that is further above the gain than this is some other quantity.
const WIDEST_MISREADING_DB: f64 = 12.0;

/// How many further ranges of cells a question names.
const MOST_NAMED: usize = 12;

/// How an antenna document is read, and what comes of it.
#[derive(Clone, Copy)]
pub struct GainsInUse<'g> {
    pub document: &'g AntennaDocument,
    pub plan: &'g Plan,
    pub antennas: &'g [Antenna],
    /// The frequencies of the job's rows.
    pub rows: &'g [Band],
    /// An answer can add a gain to the plan. A plan that the job states is edited by hand instead.
    pub is_guessed: bool,
}

/// A number that is higher than the gain in use, which is absent if the antenna has none at that frequency.
struct Higher<'g> {
    number: &'g StatedGain,
    used: Option<f64>,
}

impl Higher<'_> {
    fn excess(&self) -> f64 {
        self.number.dbi - self.used.unwrap_or(0.0)
    }
}

impl DocumentLedger<'_, '_> {
    /// Judges what lies round an antenna document's figures: remarks, and what could not be read.
    pub fn judge_antenna_pages(&mut self, document: &Document, antenna: &AntennaDocument) {
        let pages: Vec<&str> = antenna
            .printed
            .iter()
            .map(|gain| gain.place.as_str())
            .collect();
        self.judge_remarks(document, &pages);
        self.judge_lines(document.lines.iter());
        // Nearly every such document has drawings and plots, so those are only named in a note.
        let may_hide_gain = |unseen: &&Unseen| match unseen.kind {
            UnseenKind::DamagedPage => true,
            UnseenKind::RecognisedPage => pages.contains(&unseen.place.as_str()),
            UnseenKind::UnknownCharacters | UnseenKind::BlankPage | UnseenKind::Picture => false,
        };
        self.judge_unseen(&Vec::from_iter(
            document.unseen.iter().filter(may_hide_gain),
        ));
    }

    /// Gives each number its state, with one question at most for a table. Returns the gains that answers add.
    pub fn judge_antenna_gains<'g>(&mut self, in_use: GainsInUse<'g>) -> Vec<&'g StatedGain> {
        let (document, mut added) = (in_use.document, Vec::new());
        let proposed = document.bands_for(in_use.rows);
        for (index, grid) in document.grids.iter().enumerate() {
            if is_too_large(grid) {
                self.ask_about_large_table(grid);
                continue;
            }
            let numbers: Vec<&StatedGain> = document
                .candidates
                .iter()
                .filter(|own| own.grid == index)
                .collect();
            let mut marks = Marks::new(&[Sheet::alone(grid)]);
            let mut higher = Vec::new();
            for &number in &numbers {
                let planned = in_use.state_in_plan(grid, number.cell);
                let is_set_aside = planned.as_ref().is_some_and(Judgement::is_set_aside);
                planned
                    .iter()
                    .for_each(|state| marks.enter(0, number.cell, state));
                match in_use.judge(number, &numbers, &proposed) {
                    _ if is_set_aside => {}
                    Ok(judgement) => marks.enter(0, number.cell, &judgement),
                    Err(own) => higher.push(own),
                }
            }
            if let Some(doubt) = self.doubt_about(&higher, grid, in_use.is_guessed) {
                let cells = higher.iter().map(|own| own.number.cell);
                marks.enter_all(0, cells, &self.state_after(&doubt));
                if self.inquiry.ask(doubt) == Answer::Use {
                    added.extend(higher.iter().map(|own| own.number));
                }
            }
            self.enter_grid(grid, marks);
        }
        added
    }

    fn doubt_about(&self, higher: &[Higher], grid: &Grid, is_guessed: bool) -> Option<Doubt> {
        let worst = higher
            .iter()
            .max_by(|a, b| a.excess().total_cmp(&b.excess()))?;
        let (place, figure) = (&worst.number.place, round::level(worst.number.dbi));
        let what = match worst.number.unit {
            Some(_) => format!("{figure} dBi"),
            None => format!("the number {figure}"),
        };
        let instead = match worst.used {
            Some(used) => format!("is higher than the {} dBi that is used", round::level(used)),
            None => "no other is found for its frequency".into(),
        };
        let cell = cell_name(worst.number.cell);
        let table = grid
            .in_document
            .map_or(place.clone(), |table| table.to_string());
        let text =
            format!("{what} ({table}, cell {cell}) could be the antenna's gain, and {instead}");
        let others = higher
            .iter()
            .map(|own| own.number.cell)
            .filter(|&cell| cell != worst.number.cell);
        let others = Region::join(others.map(Region::cell), Default::default());
        let others = Vec::from_iter(others.iter().take(MOST_NAMED).map(Region::to_string));
        let text = match others.is_empty() {
            true => text,
            false => format!("{text}; the same goes for {}", others.join(", ")),
        };
        let doubt = self
            .doubt(place, &format!("gain on {place}"), &figure, text)
            .assume(
                Answer::Ignore,
                "it is not the gain of this device's antenna",
            );
        Some(match is_guessed {
            true => doubt.offer(
                Answer::Use,
                "it is the antenna's gain",
                &describe(worst.excess()),
            ),
            false => doubt,
        })
    }

    fn ask_about_large_table(&mut self, grid: &Grid) {
        let place = grid.part.clone().unwrap_or_default();
        let text = "a table here is too large to be searched for gains; compare the antenna's gain with it";
        let doubt = self.doubt(
            &place,
            &format!("table on {place}"),
            &grid.all_text(),
            text.into(),
        );
        let spot = Spot {
            part: place,
            cells: "the whole table".into(),
        };
        self.ask(
            doubt.assume(Answer::Ignore, "it holds no higher gain"),
            spot,
        );
    }

    /// The other numbers of a page's text have been entered as a whole.
    fn enter_grid(&mut self, grid: &Grid, mut marks: Marks) {
        let judged = grid
            .is_text()
            .then(|| grid.only(|cell| marks.state(0, cell).is_some()));
        let sheet = Sheet::alone(judged.as_ref().unwrap_or(grid));
        let rest = Judgement::new(NumberState::Harmless, "nothing marks it as a gain");
        marks.enter_region(sheet, Region::EVERYTHING, &rest);
        self.entries.extend(marks.into_entries(&[sheet]));
    }
}

impl<'g> GainsInUse<'g> {
    /// What the plan itself says about a cell.
    fn state_in_plan(self, grid: &Grid, cell: Position) -> Option<Judgement> {
        let own = Sheet::alone(grid).plan_name();
        let is_here = |name: &SheetName| *name == own;
        let mut set_aside = self.plan.set_aside.iter();
        if let Some(cells) =
            set_aside.find(|cells| is_here(&cells.sheet) && cells.range.contains(cell))
        {
            return Some(Judgement::new(NumberState::SetAside, &cells.reason));
        }
        let mut corrections = self.plan.corrections.iter();
        if corrections.any(|correction| is_here(&correction.sheet) && correction.cell == cell) {
            return Some(Judgement::new(
                NumberState::SetAside,
                "it has been corrected",
            ));
        }
        self.plan
            .tables
            .iter()
            .filter(|table| is_here(&table.sheet))
            .find_map(|table| {
                let column = table.columns.get(&table.direction.turn(cell).1);
                let field = column
                    .filter(|_| table.range.contains(cell))
                    .map(|own| own.role.field);
                let is_skipped = table.skip.iter().any(|skipped| skipped.contains(cell));
                if is_skipped || field == Some(Field::Ignored) {
                    return Some(Judgement::new(
                        NumberState::SetAside,
                        "the plan leaves it out",
                    ));
                }
                (field.is_some() || table.cells_given().any(|given| given == cell)).then(|| {
                    Judgement::new(
                        NumberState::Used,
                        "the plan takes the antenna's gain from it",
                    )
                })
            })
    }

    /// `neighbours` are the numbers of its table, and `proposed` the gains that a guess would take for the rows.
    fn judge(
        self,
        number: &'g StatedGain,
        neighbours: &[&StatedGain],
        proposed: &[StatedGain],
    ) -> Result<Judgement, Higher<'g>> {
        let harmless = |reason| Ok(Judgement::new(NumberState::Harmless, reason));
        let is_between_rows = |band| proposed.iter().any(|gain| gain.reaches(band));
        let is_past_rows = number.labelled == Labelled::Gain
            && number.is_spot()
            && !number.band.is_some_and(is_between_rows);
        if is_past_rows || !self.rows.iter().any(|&row| number.reaches(around(row))) {
            return harmless("no row is at its frequency");
        }
        let used = self.used_for(number);
        if used.is_some_and(|used| number.dbi <= used + SAME_GAIN_DB + 1e-9) {
            return harmless("it is no higher than the gain that is used");
        }
        let has_its_gain = || {
            let is_its =
                |gain: &&StatedGain| gain.labelled == Labelled::Gain && gain.band == number.band;
            neighbours.iter().any(is_its)
        };
        let is_far_above = number.dbi > used.unwrap_or(0.0) + WIDEST_MISREADING_DB;
        match number.labelled {
            Labelled::NotTheAntennas => harmless(
                "it is an instrument's or an amplifier's, an uncertainty, or a mark on a chart",
            ),
            Labelled::GainBeforeLosses if has_its_gain() => Ok(Judgement::new(
                NumberState::Checked,
                "it leaves out the antenna's losses, and its table gives the gain with them",
            )),
            Labelled::Not if number.unit.is_none() && is_far_above => {
                harmless("it has no label, and is too high for this antenna's gain")
            }
            _ => Err(Higher { number, used }),
        }
    }

    /// The highest gain in dBi that is used at a number's frequencies, or else at those of the rows beside it.
    fn used_for(self, number: &StatedGain) -> Option<f64> {
        let highest_in = |bands: &[Band]| {
            let pairs = self
                .antennas
                .iter()
                .flat_map(|antenna| bands.iter().map(move |&band| (antenna, band)));
            let feeds = pairs
                .filter(|(antenna, band)| antenna.reaches(*band))
                .filter_map(|(antenna, band)| antenna.feed(band));
            feeds.map(|feed| feed.gain.dbi()).reduce(f64::max)
        };
        let Some(band) = number.band else {
            let ranges = self.antennas.iter().flat_map(|antenna| &antenna.ranges);
            return ranges.map(|range| range.gain.dbi()).reduce(f64::max);
        };
        let near = self
            .rows
            .iter()
            .copied()
            .filter(|&row| number.reaches(around(row)));
        highest_in(&[band]).or_else(|| highest_in(&Vec::from_iter(near)))
    }
}
