//! Settles the headings that their own words leave open, from their neighbours and the cells below them.

use super::{Field, Heading};
use crate::units::{Dimension, read_amount};

/// `sample` is the first row of figures, and `lead_in` the lines that introduce the table.
pub fn settle(headings: &mut [Heading], sample: &[String], lead_in: &[Heading]) {
    let named = headings.to_vec();
    let has =
        |is_it: &dyn Fn(Field) -> bool| named.iter().filter_map(|heading| heading.field).any(is_it);
    let has_field = |wanted: Field| has(&|field| field == wanted);
    let has_other = |field, phrases| {
        named
            .iter()
            .any(|other| other.field == Some(field) && !other.mentions(phrases))
    };
    let cell = |column: usize| sample.get(column).map_or("", String::as_str);
    let about_power = lead_in.iter().any(|line| {
        line.mentions("output power|conducted power|peak power|average power|输出功率")
    });
    let has_output = has(&Field::is_output);
    // Beside a gain or a tune-up figure, what was measured in dBm can only be the power.
    let lacks_power = [Field::Gain, Field::TuneUp, Field::Target]
        .into_iter()
        .any(has_field)
        && !has_field(Field::Power);
    let has_reading = named.iter().any(|heading| heading.mentions("reading"));
    let measured = if has_output {
        "measured|reading"
    } else {
        "=|measure*|reading|level"
    };
    let allowed = "largest|allow*|permit*|permissible|limit*|zulaessig*|允许";
    // A title such as "Conducted power (dBm)" may stand over columns that only name a mode, channel or chain.
    let is_title = |line: &&Heading| {
        line.field == Some(Field::Power) && !line.text.contains(|c: char| c.is_ascii_digit())
    };
    let titled = lead_in.iter().filter(is_title).find_map(|line| line.unit);
    for (column, heading) in headings.iter_mut().enumerate() {
        let is_free = !has_output && matches!(heading.field, None | Some(Field::Channel));
        let is_bare = is_free && (heading.channel.is_some() || heading.mode().is_some())
            || heading.field == Some(Field::Power);
        if is_bare
            && heading.unit.is_none()
            && titled.is_some()
            && read_amount(cell(column)).is_some()
        {
            (heading.field, heading.unit) = (Some(Field::Power), titled);
        }
        let Some(field) = heading.field else { continue };
        let cell_unit = read_amount(cell(column)).and_then(|amount| amount.unit);
        let in_power = heading
            .unit
            .or(cell_unit)
            .is_some_and(|unit| unit.dimension == Dimension::Power);
        heading.field = Some(match field {
            Field::Result
                if in_power
                    && (about_power && !has_output
                        || lacks_power && heading.mentions(measured)) =>
            {
                Field::Power
            }
            // The gain that the limit would allow is a result, where the antenna's own stands beside it.
            Field::Gain
                if !heading.is_canonical
                    && heading.mentions(allowed)
                    && has_other(field, allowed) =>
            {
                Field::Ignored
            }
            // Between a meter's reading and the power stands the loss of the test set-up, which the power allows for.
            Field::Loss
                if !heading.is_canonical && has_reading && has_other(Field::Power, "reading") =>
            {
                Field::Ignored
            }
            Field::Limit
                if heading.unit.is_none()
                    && heading.mentions("calc*")
                    && has_other(field, "calc*") =>
            {
                Field::Result
            }
            Field::Distance if has_field(Field::Strength) && heading.mentions("test distance") => {
                Field::MeasuringDistance
            }
            // Among printed results, a minimum beside the distance is where the limit is reached.
            Field::Distance
                if has_field(Field::Density)
                    && heading.mentions("min*")
                    && has_other(field, "min*") =>
            {
                Field::MinDistance
            }
            Field::Strength if cell_unit.is_some_and(|unit| unit.symbol == "V/m") => {
                Field::Electric
            }
            // A column called "Band" or "Antenna" may hold the figures themselves.
            Field::Mode | Field::Channel | Field::Antenna => {
                match cell_unit.map(|unit| unit.dimension) {
                    Some(Dimension::Frequency) if !has_field(Field::Frequency) => Field::Frequency,
                    Some(Dimension::Gain) if !has_field(Field::Gain) => Field::Gain,
                    _ => field,
                }
            }
            _ => field,
        });
    }
    let names_rows = |text: &str| {
        text.contains(char::is_alphabetic)
            && !text.contains(['=', ':'])
            && read_amount(text).is_none()
            && !text.eq_ignore_ascii_case("value")
    };
    if let Some(first) = (0..headings.len()).find(|&column| !cell(column).is_empty())
        && !has_field(Field::Mode)
        && names_rows(cell(first))
    {
        headings[first].field.get_or_insert(Field::Mode);
    }
}
