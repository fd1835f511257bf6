//! The reading of a report as a plan, which a job can state and edit.

mod table;
mod text;
mod written_out;

use super::{EarlierReport, Entry, TableId};
use crate::ingest::apply::{locate, sums};
use crate::ingest::document::{named_text, text_table};
use crate::ingest::guess::{Purpose, Setting};
use crate::ingest::ledger::{self, Judgement};
use crate::ingest::see::{Grid, page_of};
use crate::ingest::settle::Inquiry;
use crate::ingest::{Sheet, Table};
use crate::job::plan::{InDocument, Plan, Region, SetAside, TablePlan};
use crate::job::{Answers, Antenna, Field, Mapping, NumberState};

/// Cells that are set aside may bring others into question. No real table needs more rounds.
const MOST_ROUNDS: usize = 4;
const ACCOUNTED_FOR: &str =
    "The import found these to be the report's results, or its other measurements";

/// The plan of a table that gave rows, without what they took from elsewhere.
pub struct UsedTable {
    pub id: TableId,
    /// Its place among the document's tables.
    pub grid: usize,
    pub plan: TablePlan,
}

impl EarlierReport {
    pub fn grid_of(&self, entry: &Entry) -> Option<&Grid> {
        let used = self
            .used_tables
            .iter()
            .find(|used| Some(used.id) == entry.table)?;
        self.grids.get(used.grid)
    }

    /// The table in one of whose lines a row was found, where that table was only understood as text.
    pub fn table_round_text(&self, entry: &Entry) -> Option<&Grid> {
        self.lines
            .get(entry.line)
            .filter(|line| line.in_table && entry.table.is_none())?;
        self.grids
            .iter()
            .rfind(|grid| grid.first_line <= entry.line)
    }

    /// The table or the text that a row stands in, as a plan names it.
    pub fn table_of(&self, entry: &Entry) -> Option<InDocument> {
        match self.grid_of(entry) {
            Some(grid) => grid.in_document,
            None => Some(InDocument::Text {
                page: page_of(&entry.place),
            }),
        }
    }

    /// A plan by which the report gives `entries`, in a job that lists `antennas`.
    pub fn plan(&self, entries: &[Entry], antennas: &[Antenna]) -> Plan {
        let mut plan = Plan::default();
        for same_grid in self.used_tables.chunk_by(|a, b| a.grid == b.grid) {
            let grid = &self.grids[same_grid[0].grid];
            let planned = |used: &UsedTable| {
                let own =
                    Vec::from_iter(entries.iter().filter(|entry| entry.table == Some(used.id)));
                let guessed = table::complete(beside_list(&used.plan, antennas), grid, &own);
                guessed.map_or_else(Vec::new, |plan| written_out::unless_right(plan, grid, &own))
            };
            add(
                &mut plan,
                same_grid.iter().flat_map(planned).collect(),
                grid,
                antennas,
            );
        }

        let mut told: Vec<&Entry> = entries
            .iter()
            .filter(|entry| entry.table.is_none())
            .collect();
        told.sort_by_key(|entry| page_of(&entry.place));
        for on_page in told.chunk_by(|a, b| page_of(&a.place) == page_of(&b.place)) {
            let page = page_of(&on_page[0].place);
            let grid = text_table(&self.file, &self.lines, page);
            let planned = |entry: &&Entry| {
                let above = self
                    .lines
                    .iter()
                    .take(entry.line)
                    .filter(|line| line.page() == page);
                let guessed = text::plan_of(entry, &grid, above.count());
                guessed.map_or_else(Vec::new, |plan| {
                    written_out::unless_right(plan, &grid, &[entry])
                })
            };
            let tables: Vec<TablePlan> = on_page.iter().flat_map(planned).collect();
            let named = named_text(&grid, &Vec::from_iter(&tables));
            add(&mut plan, tables, &named, antennas);
        }
        plan
    }
}

/// Beside a list of antennas, no column may name others.
fn beside_list(plan: &TablePlan, antennas: &[Antenna]) -> TablePlan {
    let mut plan = plan.clone();
    for column in plan.columns.values_mut() {
        if column.role.field == Field::Antenna && !antennas.is_empty() {
            column.role.field = Field::Condition;
        }
    }
    plan
}

/// Adds the tables of one grid. A job sees that grid without the report round it, and would ask about cells that the
/// import has accounted for, so the plan sets those aside.
fn add(plan: &mut Plan, tables: Vec<TablePlan>, grid: &Grid, antennas: &[Antenna]) {
    let mut alone = grid.clone();
    alone.lead_in.clear();
    let sheet = Sheet::alone(&alone);
    let mut regions: Vec<Region> = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let open = open_cells(sheet, &tables, &regions, antennas);
        if open.is_empty() {
            break;
        }
        regions.extend(open);
    }
    plan.set_aside.extend(
        Region::join(regions, Default::default())
            .into_iter()
            .map(|range| SetAside {
                sheet: sheet.plan_name(),
                range,
                reason: ACCOUNTED_FOR.into(),
                stated_at: Default::default(),
            }),
    );
    plan.tables.extend(tables);
}

/// The cells that a job's ledger would ask about.
fn open_cells(
    sheet: Sheet,
    plans: &[TablePlan],
    set_aside: &[Region],
    antennas: &[Antenna],
) -> Vec<Region> {
    let read = |plan: &TablePlan| {
        let mut table = Table::read(locate::stated(plan, sheet).ok()?, sheet).ok()?;
        sums::settle(&mut table.records);
        Some(table)
    };
    let mut tables: Vec<Table> = plans.iter().filter_map(read).collect();
    let judgement = Judgement::new(NumberState::SetAside, ACCOUNTED_FOR);
    let settled: Vec<_> = set_aside
        .iter()
        .map(|&region| (sheet.index, region, judgement.clone()))
        .collect();
    let (mapping, answers) = (Mapping::new(), Answers::new());
    let context = ledger::Context {
        setting: Setting::new(Purpose::Workbook, &mapping),
        antennas,
        distance: None,
    };
    let account = ledger::keep(
        &[sheet],
        &mut tables,
        &settled,
        context,
        &mut Inquiry::new(&answers),
    );
    let asked = account
        .entries
        .iter()
        .filter(|entry| entry.question.is_some());
    asked
        .filter_map(|entry| Region::parse(&entry.cells).ok())
        .collect()
}
