//! The calculation as a workbook: live formulas from the inputs to each ratio, sum and distance, with their results.

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Formula, Workbook, Worksheet,
    XlsxError,
};

use super::{Assessment, Stamp};
use crate::error::{Problem, Result};
use crate::evaluate::{Basis, Evaluation, Group, Outcome};
use crate::job::Detail;
use crate::rules::exemptions::Exemption;
use crate::units::{PowerDensity, Unit, to_db};

/// Each column's heading and number format. The formulas name them by letter, from A.
const COLUMNS: [(&str, &str); 21] = [
    ("Transmitter", "@"),
    ("Mode", "@"),
    ("Frequency (MHz)", "General"),
    ("Power (dBm)", "0.00"),
    ("Loss (dB)", "0.00"),
    ("Gain (dBi)", "0.00"),
    ("EIRP (dBm)", "0.00"),
    ("Duty cycle (%)", "General"),
    ("Time-averaged EIRP (mW)", "0.000"),
    ("Distance (cm)", "General"),
    ("Reflection factor", "General"),
    ("Power density (mW/cm²)", "0.000000"),
    ("Limit (mW/cm²)", "0.0000"),
    ("Share of limit", "0.000%"),
    ("Minimum distance (cm)", "0.000"),
    ("Result as reported", "@"),
    ("How it is judged", "@"),
    ("Power compared (mW)", "0.000"),
    ("Exemption threshold (mW)", "0.000"),
    ("Power density (W/m²)", "0.00000"),
    ("Limit (W/m²)", "0.000"),
];
const SHARE: usize = 13;
const MINIMUM: usize = 14;
const RESULT: usize = 15;
/// What a reviewer may change is blue, as is usual in a model.
const INPUT_COLOUR: u32 = 0x00_3c_b4;
const HEAD_COLOUR: u32 = 0xe4_e9_ee;
/// The line of the headings, from 0. A title stands above it.
const HEAD: u32 = 2;

#[derive(Clone)]
enum Cell {
    Empty,
    Text(String),
    Number(f64),
    /// A formula, with `#` for its own line's number, and what it comes to.
    Worked(String, f64),
}

fn number(value: Option<f64>) -> Cell {
    value
        .filter(|value| value.is_finite())
        .map_or(Cell::Empty, Cell::Number)
}

/// A figure with its formula, or as a plain number where that formula does not give it.
fn worked(value: Option<f64>, formula: &str, applies: bool) -> Cell {
    match number(value) {
        Cell::Number(value) if applies => Cell::Worked(formula.into(), value),
        plain => plain,
    }
}

fn method(outcome: &Outcome) -> &'static str {
    match outcome.basis {
        Basis::Mpe if outcome.row().dish.is_some() => "A dish: see the report for its density",
        Basis::Mpe if outcome.row().coil_measured_at().is_some() => {
            "A coil: see the report for its field"
        }
        Basis::Mpe => "Calculated",
        Basis::Measured => "A probe's reading",
        Basis::Exempt(route) => route.name,
        Basis::Sar(..) => "Measured SAR",
        Basis::Unevaluated(reason) => reason,
    }
}

/// The share of the limit or, for a row that rests on an exemption, of its threshold.
fn share(outcome: &Outcome, exemption: Option<Exemption>) -> Cell {
    let Some(exemption) = exemption else {
        return worked(outcome.share, "L#/M#", outcome.is_field());
    };
    // Some routes add an estimated SAR to a sum instead.
    let is_plain_ratio = outcome.share == Some(exemption.power / exemption.threshold);
    worked(outcome.share, "R#/S#", is_plain_ratio)
}

fn cells(outcome: &Outcome, reflection: f64, unit: Unit) -> Vec<Cell> {
    let (row, emission) = (outcome.row(), outcome.exposure.emission);
    let eirp = row.has_eirp().then(|| outcome.eirp().mw());
    let peak_dbm = eirp.map(|mw| to_db(mw / row.duty));
    let (dbm, dbi) = (
        emission.conducted.map(|power| power.dbm()),
        emission.directional_gain.map(|gain| gain.dbi()),
    );
    let loss = dbm
        .zip(dbi)
        .zip(peak_dbm)
        .map(|((dbm, dbi), peak)| ((dbm + dbi - peak) * 1e9).round() / 1e9);
    let is_plane_wave = outcome.is_mpe() && row.dish.is_none() && row.coil_measured_at().is_none();
    let of_field = |value: Option<f64>| value.filter(|_| outcome.is_field());
    let exemption = outcome.deciding_exemption().map(|(_, exemption)| exemption);
    let frequency = exemption
        .map(|exemption| exemption.frequency)
        .or(outcome.exposure.limit.map(|limit| limit.frequency))
        .unwrap_or(row.band.low);
    let in_w_m2 = |density: Option<PowerDensity>| {
        of_field(density.map(PowerDensity::w_m2)).filter(|_| unit == Unit::W_M2)
    };
    vec![
        Cell::Text(row.transmitter.clone()),
        Cell::Text(row.full_label()),
        Cell::Number(frequency.mhz()),
        number(dbm),
        number(loss),
        number(dbi),
        worked(peak_dbm, "D#-E#+F#", loss.is_some()),
        Cell::Number(row.duty * 100.0),
        worked(eirp, "10^(G#/10)*H#/100", true),
        Cell::Number(outcome.distance.cm()),
        number(is_plane_wave.then_some(reflection)),
        worked(
            of_field(Some(outcome.density.mw_cm2())),
            "K#*I#/(4*PI()*J#^2)",
            is_plane_wave,
        ),
        number(of_field(
            outcome.exposure.allowed().map(|limit| limit.mw_cm2()),
        )),
        share(outcome, exemption),
        worked(
            of_field(outcome.min_distance.map(|distance| distance.cm())),
            "SQRT(K#*I#/(4*PI()*M#))",
            is_plane_wave,
        ),
        Cell::Text(outcome.verdict.title().into()),
        Cell::Text(method(outcome).into()),
        number(exemption.map(|exemption| exemption.power.mw())),
        number(exemption.map(|exemption| exemption.threshold.mw())),
        worked(in_w_m2(Some(outcome.density)), "L#*10", true),
        worked(in_w_m2(outcome.exposure.allowed()), "M#*10", true),
    ]
}

/// A line for each transmitter's worst row, and one for their sum. `first` is the number that the first will have.
fn group_lines(group: &Group, evaluation: &Evaluation, first: usize) -> Vec<Vec<Cell>> {
    let line = |transmitter: &str, what: &str| {
        let mut cells = vec![Cell::Empty; COLUMNS.len()];
        cells[0] = Cell::Text(transmitter.into());
        cells[1] = Cell::Text(what.into());
        cells
    };
    let top = HEAD as usize + 2;
    let bottom = top + evaluation.rows.len() - 1;
    let last = first + group.terms.len() - 1;
    let highest = |column: char| {
        format!("SUMPRODUCT(MAX(EXACT(A{top}:A{bottom},A#)*{column}{top}:{column}{bottom}))")
    };

    let mut lines = Vec::new();
    let mut squares = 0.0;
    for &(name, index) in &group.terms {
        let own = evaluation
            .rows
            .iter()
            .filter(|row| row.row().transmitter == name && row.is_field());
        let minimum = own
            .filter_map(|row| Some(row.min_distance?.cm()))
            .reduce(f64::max);
        squares += minimum.map_or(0.0, |cm| cm * cm);
        let mut cells = line(name, "Its worst row");
        cells[SHARE] = worked(evaluation.rows[index].share, &highest('N'), true);
        cells[MINIMUM] = worked(minimum, &highest('O'), true);
        lines.push(cells);
    }
    // Distances add in squares only where every density falls with the square of the distance.
    let joint = group.min_distance.map(|distance| distance.cm());
    let adds_in_squares = joint.is_some_and(|cm| (cm * cm / squares - 1.0).abs() < 1e-8);
    let mut total = line("Together", &group.name());
    total[SHARE] = worked(group.sum, &format!("SUM(N{first}:N{last})"), true);
    total[MINIMUM] = worked(
        joint,
        &format!("SQRT(SUMSQ(O{first}:O{last}))"),
        adds_in_squares,
    );
    total[RESULT] = Cell::Text(group.verdict.title().into());
    lines.push(total);
    lines
}

fn write_sheet(sheet: &mut Worksheet, title: &str, lines: &[Vec<Cell>]) -> Result<(), XlsxError> {
    const NOTICE: &str = "A working copy: the PDF is the record. Blue figures are given, and black ones follow from \
        them. A limit does not follow a changed frequency.";
    sheet.write_string_with_format(0, 0, title, &Format::new().set_bold())?;
    sheet.write_string(1, 0, NOTICE)?;
    sheet.set_row_height(HEAD, 48)?;
    for (column, (heading, shown)) in (0..).zip(COLUMNS) {
        let cells = lines
            .iter()
            .map(|line| line.get(usize::from(column)).unwrap_or(&Cell::Empty));
        if cells.clone().all(|cell| matches!(cell, Cell::Empty)) {
            sheet.set_column_hidden(column)?;
            continue;
        }
        write_column(sheet, column, heading, shown, cells)?;
    }
    sheet
        .set_landscape()
        .set_margins(0.4, 0.4, 0.6, 0.6, 0.3, 0.3)
        .set_print_fit_to_pages(1, 0)
        .set_repeat_rows(0, HEAD)?
        .set_freeze_panes(HEAD + 1, 2)?;
    Ok(())
}

fn write_column<'c>(
    sheet: &mut Worksheet,
    column: u16,
    heading: &str,
    shown: &str,
    cells: impl Iterator<Item = &'c Cell>,
) -> Result<(), XlsxError> {
    let aligned = match shown {
        "@" => Format::new().set_align(FormatAlign::Left).set_indent(1),
        _ => Format::new().set_align(FormatAlign::Right),
    };
    let head = aligned
        .clone()
        .set_bold()
        .set_text_wrap()
        .set_background_color(HEAD_COLOUR)
        .set_border_bottom(FormatBorder::Thin);
    sheet.write_string_with_format(HEAD, column, heading, &head)?;
    let format = aligned.set_num_format(shown);
    let input = format.clone().set_font_color(INPUT_COLOUR);
    let mut characters = 11;
    for (row, cell) in (HEAD + 1..).zip(cells) {
        match cell {
            Cell::Empty => continue,
            Cell::Text(text) => {
                characters = characters.max(text.chars().count());
                sheet.write_string_with_format(row, column, text, &format)?
            }
            Cell::Number(value) => sheet.write_number_with_format(row, column, *value, &input)?,
            Cell::Worked(formula, value) => {
                let formula = Formula::new(formula.replace('#', &(row + 1).to_string()));
                sheet.write_formula_with_format(
                    row,
                    column,
                    formula.set_result(value.to_string()),
                    &format,
                )?
            }
        };
    }
    sheet.set_column_width(column, characters.min(60) as f64 + 2.0)?;
    Ok(())
}

fn workbook(assessment: &Assessment, stamp: Option<&Stamp>) -> Result<Vec<u8>, XlsxError> {
    let job = assessment.job;
    let draft = || format!("DRAFT {}", job.detail(Detail::Number).unwrap_or_default());
    let number = stamp.map_or_else(draft, |stamp| stamp.full_number.clone());
    let mut book = Workbook::new();
    // A fixed date keeps the bytes the same.
    book.set_properties(
        &DocProperties::new()
            .set_title(&number)
            .set_creation_datetime(&ExcelDateTime::from_ymd(2020, 1, 1)?),
    );
    let reflection = job.settings().reflection.factor();
    for evaluation in &assessment.evaluations {
        let mut lines: Vec<Vec<Cell>> = evaluation
            .rows
            .iter()
            .map(|outcome| cells(outcome, reflection, evaluation.rules.density_unit))
            .collect();
        for group in &evaluation.groups {
            lines.push(Vec::new());
            lines.extend(group_lines(
                group,
                evaluation,
                HEAD as usize + 2 + lines.len(),
            ));
        }
        let name = format!(
            "{} {}",
            evaluation.rules.id,
            crate::rules::Named::name(evaluation.tier)
        );
        let title = format!(
            "{number}: {}, {}",
            evaluation.rules.standard(evaluation.tier),
            evaluation.tier.title()
        );
        write_sheet(book.add_worksheet().set_name(name)?, &title, &lines)?;
    }
    book.save_to_buffer()
}

pub fn render(assessment: &Assessment, stamp: Option<&Stamp>) -> Result<Vec<u8>> {
    let failed = |error| {
        Problem::new(
            format!("the workbook cannot be made: {error}"),
            "leave xlsx out of the formats",
        )
    };
    Ok(workbook(assessment, stamp).map_err(failed)?)
}
