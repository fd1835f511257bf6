//! Gathers the numbers that could be gains from the tables and the text of a document.

use std::borrow::Cow;

use super::cells::{self, Cells, Labelled, Printed};
use super::numbering::OwnBands;
use super::{MOST_GAINS, StatedGain, values};
use crate::ingest::guess::Heading;
use crate::ingest::see::{Grid, Line};
use crate::ingest::{Figure, StatedFigure};
use crate::job::Field;
use crate::job::plan::InDocument;
use crate::units::{Band, Gain, Unit, to_db};
use crate::words::{Term, Words};

/// No table of one antenna's gains has more cells.
const MOST_CELLS: usize = 20_000;
const LONGEST_UNIT_LINE: usize = 24;

/// Those numbers, and the bands that the document gives as the antenna's own.
pub fn find(grids: &[Grid], lines: &[Line]) -> (Vec<StatedGain>, Vec<Band>) {
    let own_bands = OwnBands::of(lines);
    let (mut candidates, mut stated_bands) = (Vec::new(), Vec::new());
    for (index, grid) in grids
        .iter()
        .enumerate()
        .filter(|(_, grid)| !is_too_large(grid))
    {
        let cells = Cells::of(&without_rows_of_tables(grid, lines), &own_bands);
        stated_bands.extend(cells.stated_bands());
        candidates.extend(candidates_in(&cells, grid, index, &captions(grid, lines)));
    }
    (candidates, stated_bands)
}

/// The gains in dBi or dBd that the labels of a report's table point to.
pub fn gains_in_table(grid: &Grid) -> Vec<StatedFigure> {
    if is_too_large(grid) {
        return Vec::new();
    }
    let mut printed =
        Cells::of(grid, &OwnBands::default()).numbers(|labelled| labelled == Labelled::Gain);
    printed.retain(|gain| gain.unit.is_some() && !gain.is_bound);
    let as_figure = |gain: StatedGain| {
        let figure = Figure {
            area: gain.area,
            step: gain.step,
            ..Figure::exact(Field::Gain, gain.dbi, Unit::DBI)
        };
        let band = gain
            .band
            .map(|band| format!("{}-{} MHz", band.low.mhz(), band.high.mhz()));
        StatedFigure::new(
            vec![figure],
            &band.unwrap_or_default(),
            "",
            &gain.place,
            true,
        )
    };
    printed
        .iter()
        .flat_map(|gain| stated(gain, grid, 0))
        .map(as_figure)
        .collect()
}

pub fn is_too_large(grid: &Grid) -> bool {
    grid.rows.iter().map(Vec::len).sum::<usize>() > MOST_CELLS
}

/// The text of a page without the lines that its tables hold. Any other grid stays as it is.
fn without_rows_of_tables<'g>(grid: &'g Grid, lines: &[Line]) -> Cow<'g, Grid> {
    let Some(InDocument::Text { page }) = grid.in_document else {
        return Cow::Borrowed(grid);
    };
    let on_page: Vec<&Line> = lines.iter().filter(|line| line.page() == page).collect();
    Cow::Owned(grid.only(|(row, _)| !on_page[row].in_table))
}

/// The line just over a table, and the one under it if that is a numbered caption.
fn captions(grid: &Grid, lines: &[Line]) -> Vec<Heading> {
    let below = lines
        .iter()
        .skip(grid.first_line)
        .find(|line| !line.in_table)
        .map(Line::text);
    let below = below.filter(|text| Words::of(text).starts_with(Term::Caption));
    // "Unit: dBi" may have a line of its own under the title.
    let above = match &grid.lead_in[..] {
        [.., title, unit] if unit.len() <= LONGEST_UNIT_LINE && unit.contains("dBi") => {
            Some(format!("{title} {unit}"))
        }
        lines => lines.last().cloned(),
    };
    let texts = above.into_iter().chain(below);
    texts
        .filter(|_| !grid.is_text())
        .map(|text| Heading::of(&text))
        .collect()
}

/// The gains of one grid, and the other numbers that their unit or their table makes look like gains.
fn candidates_in(
    cells: &Cells,
    grid: &Grid,
    index: usize,
    captions: &[Heading],
) -> Vec<StatedGain> {
    let names_gain = |caption: &Heading| caption.unit == Some(Unit::DBI) || caption.has(Term::Gain);
    let is_about_gain = !grid.is_text() && (cells.names_gain() || captions.iter().any(names_gain));
    // Under "Peak gain (dBi)", a table's own headings may only name planes or ports.
    let is_all_gains = |caption: &Heading| {
        caption.unit == Some(Unit::DBI)
            && caption.has(Term::Gain)
            && !cells::names_another_figure(&caption.words)
    };
    let are_gains = !cells.names_gain() && captions.iter().any(is_all_gains);
    let by_caption = |number: Printed| match number.labelled {
        Labelled::Not if are_gains && number.step < 1.0 => Printed {
            labelled: Labelled::Gain,
            unit: Some(Unit::DBI),
            ..number
        },
        _ => number,
    };
    let could_be_gain = |number: &Printed| match number.labelled {
        Labelled::Gain | Labelled::GainBeforeLosses => true,
        // Whole numbers with no label count ports, samples or degrees.
        Labelled::Not => is_about_gain && (number.step < 1.0 || number.unit.is_some()),
        Labelled::NotTheAntennas | Labelled::AnotherQuantity => number.unit.is_some(),
    };
    let numbers = cells
        .numbers(|_| true)
        .into_iter()
        .map(by_caption)
        .filter(could_be_gain);
    numbers
        .flat_map(|number| stated(&number, grid, index))
        .take(MOST_GAINS)
        .collect()
}

/// A printed number, once for each of its bands. `index` is its grid's place in the document.
fn stated(gain: &Printed, grid: &Grid, index: usize) -> Vec<StatedGain> {
    let linear = gain.unit.unwrap_or(Unit::DBI).to_base(gain.number);
    let own = StatedGain {
        labelled: gain.labelled,
        unit: gain.unit,
        dbi: (to_db(Gain::from_linear(linear).linear()) * 1e4).round() / 1e4,
        step: gain.step,
        band: None,
        place: grid.part.clone().unwrap_or_default(),
        area: grid.cell(gain.cell).and_then(|cell| cell.area),
        grid: index,
        cell: gain.cell,
        is_in_text: grid.is_text(),
    };
    if gain.bands.is_empty() {
        return vec![StatedGain {
            band: measured_at(grid),
            ..own
        }];
    }
    let for_band = |&band| own.for_band(Some(band));
    gain.bands.iter().map(for_band).collect()
}

/// The frequency in a title such as "Results at 868 MHz".
fn measured_at(grid: &Grid) -> Option<Band> {
    let (_, frequency) = grid
        .lead_in
        .last()?
        .rsplit_once(" at ")
        .or(grid.lead_in.last()?.rsplit_once('@'))?;
    match values::bands_named_in(frequency)[..] {
        [band] => Some(band),
        _ => None,
    }
}
