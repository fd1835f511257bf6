//! The state of each cell, and the entries that list those with a number in them.

use crate::ingest::Sheet;
use crate::job::plan::{Direction, Position, Region};
use crate::job::{LedgerEntry, NumberState};

/// Why some numbers are in their state.
#[derive(Debug, Clone, PartialEq)]
pub struct Judgement {
    state: NumberState,
    reason: String,
    /// The key of the question about them.
    question: Option<String>,
}

impl Judgement {
    pub fn new(state: NumberState, reason: impl Into<String>) -> Self {
        Self {
            state,
            reason: reason.into(),
            question: None,
        }
    }

    pub fn open(question: &str) -> Self {
        Self {
            question: Some(question.to_owned()),
            ..Self::new(NumberState::Open, "it could raise exposure")
        }
    }

    pub fn is_set_aside(&self) -> bool {
        self.state == NumberState::SetAside
    }

    /// A cell with several numbers shows the state that matters most.
    fn weight(&self) -> u8 {
        match self.state {
            NumberState::Harmless => 0,
            NumberState::Checked => 1,
            NumberState::Used => 2,
            NumberState::SetAside => 3,
            NumberState::Open => 4,
        }
    }

    fn entry(&self, sheet: Sheet, cells: String) -> LedgerEntry {
        let part = match sheet.grid.in_document {
            Some(table) => Some(table.to_string()),
            None => sheet.grid.name().map(String::from),
        };
        self.entry_at(&sheet.grid.file, part, cells)
    }

    pub fn entry_at(&self, file: &str, sheet: Option<String>, cells: String) -> LedgerEntry {
        LedgerEntry {
            file: file.to_owned(),
            sheet,
            cells,
            state: self.state,
            reason: self.reason.clone(),
            question: self.question.clone(),
        }
    }
}

pub struct Marks {
    judgements: Vec<Judgement>,
    /// For each cell of each sheet, which of the judgements it has.
    cells: Vec<Vec<Vec<Option<u32>>>>,
    /// The numbers that are in no cell.
    floating: Vec<LedgerEntry>,
    is_frozen: bool,
}

impl Marks {
    pub fn new(sheets: &[Sheet]) -> Self {
        let blank = |sheet: &Sheet| {
            sheet
                .grid
                .rows
                .iter()
                .map(|row| vec![None; row.len()])
                .collect()
        };
        Self {
            judgements: Vec::new(),
            cells: sheets.iter().map(blank).collect(),
            floating: Vec::new(),
            is_frozen: false,
        }
    }

    /// While they are frozen, nothing is entered. Says whether they were.
    pub fn freeze(&mut self, is_frozen: bool) -> bool {
        std::mem::replace(&mut self.is_frozen, is_frozen)
    }

    pub fn state(&self, sheet: usize, (row, column): Position) -> Option<NumberState> {
        let index = (*self.cells.get(sheet)?.get(row)?.get(column)?)?;
        Some(self.judgements[index as usize].state)
    }

    pub fn enter(&mut self, sheet: usize, cell: Position, judgement: &Judgement) {
        self.enter_all(sheet, [cell], judgement);
    }

    pub fn enter_region(&mut self, sheet: Sheet, region: Region, judgement: &Judgement) {
        self.enter_all(sheet.index, sheet.grid.positions_in(region), judgement);
    }

    pub fn enter_all(
        &mut self,
        sheet: usize,
        cells: impl IntoIterator<Item = Position>,
        judgement: &Judgement,
    ) {
        if self.is_frozen {
            return;
        }
        let index = self
            .judgements
            .iter()
            .position(|own| own == judgement)
            .unwrap_or_else(|| {
                self.judgements.push(judgement.clone());
                self.judgements.len() - 1
            });
        for (row, column) in cells {
            let mark = self
                .cells
                .get_mut(sheet)
                .and_then(|rows| rows.get_mut(row)?.get_mut(column));
            if let Some(mark) = mark.filter(|mark| {
                mark.is_none_or(|own| self.judgements[own as usize].weight() < judgement.weight())
            }) {
                *mark = Some(index as u32);
            }
        }
    }

    /// Enters text that is in no cell. `place` is the sheet's own, followed by where on it the text is.
    pub fn enter_floating(&mut self, sheet: Sheet, place: &str, judgement: &Judgement) {
        let name = place
            .strip_prefix(&sheet.grid.place())
            .unwrap_or(place)
            .trim_start_matches([',', ' ']);
        let entry = judgement.entry(sheet, name.to_owned());
        let is_same = |own: &LedgerEntry| {
            (&own.file, &own.sheet, &own.cells) == (&entry.file, &entry.sheet, &entry.cells)
        };
        if !self.is_frozen && !self.floating.iter().any(is_same) {
            self.floating.push(entry);
        }
    }

    /// An entry for each run of numbers down a column that have one judgement. A number that nothing has judged is open.
    pub fn into_entries(self, sheets: &[Sheet]) -> Vec<LedgerEntry> {
        let unjudged = Judgement::new(
            NumberState::Open,
            "it will be judged once the other questions are answered",
        );
        let mut entries = Vec::new();
        for (sheet, marks) in sheets.iter().zip(&self.cells) {
            for column in 0..sheet.grid.width() {
                let has_number = |&row: &usize| {
                    sheet
                        .grid
                        .cell((row, column))
                        .is_some_and(|cell| cell.has_number())
                };
                let rows: Vec<usize> = (0..marks.len()).filter(has_number).collect();
                for run in
                    rows.chunk_by(|&a, &b| a + 1 == b && marks[a][column] == marks[b][column])
                {
                    let judgement = marks[run[0]][column]
                        .map_or(&unjudged, |index| &self.judgements[index as usize]);
                    let region = Region::of(
                        Direction::Upright,
                        run[0]..=run[run.len() - 1],
                        column..=column,
                    );
                    entries.push(judgement.entry(*sheet, region.to_string()));
                }
            }
        }
        entries.extend(self.floating);
        entries
    }
}
