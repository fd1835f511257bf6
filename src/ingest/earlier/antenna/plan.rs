//! The gains of an antenna document as a plan, and the antenna that the plan gives.

use super::{AntennaDocument, StatedGain};
use crate::ingest::apply::antennas;
use crate::ingest::{Figure, Sheet, Table};
use crate::job::plan::{ColumnPlan, Given, Holds, Region, Role, TablePlan, Value};
use crate::job::{Antenna, Field, Reading};
use crate::units::{Band, Gain, Unit, round};

impl AntennaDocument {
    /// The plan that reads one gain. `labels` name the antenna, and `plain_db` is the unit of a gain that has none.
    pub fn plan_of(&self, gain: &StatedGain, labels: &[Given], plain_db: Unit) -> TablePlan {
        let sheet = Sheet::alone(&self.grids[gain.grid]);
        let mut plan = TablePlan {
            sheet: sheet.plan_name(),
            holds: Holds::Antennas,
            range: Region::cell(gain.cell),
            all: labels
                .iter()
                .cloned()
                .chain(band_as_values(gain.band))
                .collect(),
            ..TablePlan::default()
        };
        plan.all.push(Given::label(
            Field::GainSource,
            format!("{}, {}", sheet.grid.file, gain.place),
        ));
        plan.quote(gain.cell, sheet.grid.text(gain.cell));

        let number = match gain.unit {
            Some(Unit::DBD) => gain.dbi - Gain::DIPOLE.dbi(),
            _ => gain.dbi,
        };
        let figure = Figure::exact(
            Field::Gain,
            (number * 1e4).round() / 1e4,
            gain.unit.unwrap_or(plain_db),
        );
        let mut as_column = plan.clone();
        as_column.columns.insert(
            gain.cell.1,
            ColumnPlan::new(Role::new(Field::Gain, figure.unit)),
        );
        if gives_only(&as_column, sheet, &figure) {
            return as_column;
        }
        let reference = sheet.reference_to(std::slice::from_ref(&figure), [gain.cell]);
        plan.all
            .push(reference.map_or_else(|| figure.as_value(), |(given, _)| given));
        plan
    }

    /// The antenna that some of this document's plans give, with a range for each.
    pub fn antenna_by(&self, plans: &[TablePlan]) -> Option<Antenna> {
        let mut listed = Vec::new();
        for plan in plans {
            let mut sheets = self.grids.iter().map(Sheet::alone);
            let sheet = sheets.find(|sheet| sheet.plan_name() == plan.sheet)?;
            let table = Table::read(plan.clone(), sheet).ok()?;
            let records = Vec::from_iter(&table.records);
            for antenna in antennas::read(&records, &mut Reading::default(), &mut Vec::new()) {
                antennas::add(&mut listed, antenna);
            }
        }
        listed.pop()
    }
}

fn band_as_values(band: Option<Band>) -> Vec<Given> {
    let Some(Band { low, high }) = band else {
        return Vec::new();
    };
    let value =
        |field, mhz| Given::new(Role::new(field, Unit::MHZ), Value::Text(round::exact(mhz)));
    let top = (high > low).then(|| value(Field::FrequencyHigh, high.mhz()));
    std::iter::once(value(Field::Frequency, low.mhz()))
        .chain(top)
        .collect()
}

/// Whether a plan gives this gain, with no other figure from its cell and no fault.
fn gives_only(plan: &TablePlan, sheet: Sheet, gain: &Figure) -> bool {
    let Ok(table) = Table::read(plan.clone(), sheet) else {
        return false;
    };
    let in_column: Vec<&Figure> = table
        .figures()
        .filter(|figure| figure.is_in_column())
        .collect();
    matches!(in_column[..], [only] if only.is_same_as(gain))
        && table
            .records
            .iter()
            .all(|record| record.unusable().is_empty())
}
