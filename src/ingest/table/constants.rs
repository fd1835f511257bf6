//! Lines such as "Antenna gain: 2.5 dBi", which state one figure for the rows below or above them.

use super::line::Line;
use super::{Field, Figure, Interpreted, mentions, padded};
use crate::rules::bands::Technology;
use crate::units::{Dimension, Unit, quantities_in};

/// Past this many lines in a row for one field, they are a list and not a statement about the table.
const MOST_IN_A_GROUP: usize = 8;
/// Under the rows, a loss or a duty cycle may be one that they already allow for, so only these count there.
const IN_FOOTNOTES: [Field; 4] = [
    Field::Gain,
    Field::Distance,
    Field::Tolerance,
    Field::MeasuringDistance,
];
const ONLY_ABOVE: [Field; 3] = [Field::Duty, Field::Loss, Field::Frequency];

pub struct Constant {
    /// One figure, or the two ends of a band.
    figures: Vec<Figure>,
    field: Field,
    /// How many rows of measurements stand before it.
    after: usize,
    /// Such as `row 3`.
    line: String,
}

/// The label and the value that a line would have as a constant.
pub fn split(line: &Line) -> Option<(String, String)> {
    let cells = line.distinct();
    let (text, rest) = (cells.join(" "), cells.get(1..)?.join(" "));
    let (label, value) = text.rsplit_once([':', '=']).unwrap_or((cells[0], &rest));
    // A second figure in the label makes it a list, whose last item is not the only one.
    (label.len() < 60
        && quantities_in(label)
            .iter()
            .all(|(_, amount)| !amount.unit.is_some_and(Unit::is_logarithmic)))
    .then(|| (label.trim().to_owned(), value.trim().to_owned()))
}

/// The same for a sentence such as "The tune-up tolerance is ±1.5 dB", unless it says that the power includes it.
pub fn tolerance_in_prose(line: &Line) -> Option<(String, String)> {
    let text = line
        .distinct()
        .join(" ")
        .replace("+/-", "±")
        .replace("+-", "±");
    let words = padded(&text);
    let says = |phrases| mentions(&words, phrases);
    let is_included = says("includ*|incl|already|added|inkl*|enth*|含")
        && !says("not|nicht|不含|未含|不包含|未包含");
    let is_about_power =
        says("tune|tuneup") || says("power|*leistung*|功率") && !says("*gain|uncertainty|增益");
    if !says("toleranc*|*toleranz*|公差|容差") || !is_about_power || is_included {
        return None;
    }
    let levels = quantities_in(&text).into_iter().filter(|(_, amount)| {
        amount.number.value > 0.0
            && amount
                .unit
                .is_some_and(|unit| unit.dimension == Dimension::Level)
    });
    let (span, _) = levels.max_by(|(_, a), (_, b)| a.number.value.total_cmp(&b.number.value))?;
    Some(("Tune-up tolerance".into(), text[span].trim().to_owned()))
}

impl Constant {
    pub fn new(figures: Vec<Figure>, after: usize, line: String) -> Option<Self> {
        let first = figures.first()?;
        // The gain of one radio among several is not that of the others.
        let is_for_all =
            first.field != Field::Gain || Technology::of(&first.heading.text).is_none();
        is_for_all.then_some(Self {
            field: first.field,
            figures,
            after,
            line,
        })
    }
}

/// Gives each row the constants for which it has no column.
pub fn apply(constants: &[Constant], table: &mut Interpreted) {
    let count = table.records.len();
    let mut used = std::collections::HashSet::new();
    for field in IN_FOOTNOTES.into_iter().chain(ONLY_ABOVE) {
        let own: Vec<&Constant> = constants
            .iter()
            .filter(|constant| constant.field == field)
            .collect();
        let groups: Vec<&[&Constant]> = own.chunk_by(|a, b| a.after == b.after).collect();
        let are_footnotes = own.first().is_some_and(|first| first.after > 0)
            && own.last().is_some_and(|last| last.after == count);
        for (index, group) in groups
            .iter()
            .enumerate()
            .filter(|(_, group)| group.len() <= MOST_IN_A_GROUP)
        {
            let after = |index: Option<usize>| Some(groups.get(index?)?[0].after);
            let (rows, side) = match are_footnotes {
                true if ONLY_ABOVE.contains(&field) => continue,
                true => (
                    after(index.checked_sub(1)).unwrap_or(0)..group[0].after,
                    "above",
                ),
                false => (
                    group[0].after..after(Some(index + 1)).unwrap_or(count),
                    "below",
                ),
            };
            // In a footnote, a letter such as "d" may stand for anything.
            let is_named = |constant: &&&Constant| {
                !are_footnotes || constant.figures[0].heading.text.len() > 1
            };
            for record in table.records[rows]
                .iter_mut()
                .filter(|record| !record.has_column(field))
            {
                for constant in group.iter().filter(is_named) {
                    record.figures.extend(constant.figures.iter().cloned());
                    if used.insert(&constant.line) {
                        let (title, text, line) =
                            (field.title(), &constant.figures[0].text, &constant.line);
                        table.reading.note(format!(
                            "the {title} of {text} in {line} holds for the rows {side} it"
                        ));
                    }
                }
            }
        }
    }
    table
        .reading
        .passed_over
        .retain(|passed| !used.contains(&passed.line));
}
