//! Which sheets of a workbook are the device's radios.

use super::sheet::{Sheet, passed_over, powers};
use crate::files::digest;
use crate::ingest::Record;
use crate::ingest::apply::withdrawn;
use crate::ingest::propose::{Kind, Proposal, Purpose, Setting, Table, propose, with_records};
use crate::ingest::see::Mark;
use crate::ingest::settle::{Doubt, Effect, Inquiry};
use crate::job::{Answer, Field, Reading};
use crate::rules::bands::{Technology, without_band};
use crate::units::round;

/// Where nothing else holds powers, a table that seemed to be about another test is read all the same.
pub fn insist_on_powers(sheets: &mut [Sheet], setting: Setting) {
    if sheets.iter().any(Sheet::has_powers) {
        return;
    }
    for sheet in sheets
        .iter_mut()
        .filter(|sheet| sheet.tables(Kind::OtherTest).any(Table::has_figures))
    {
        sheet.proposal = propose(
            sheet.grid,
            Setting {
                purpose: Purpose::OnlyTable,
                ..setting
            },
            &sheet.proposal.inquiry,
        );
    }
}

/// With several sheets of powers, each is a radio, and radios transmit together. The bands of one cellular radio do not.
pub fn name_transmitters(sheets: &mut [Sheet]) {
    let measured = sheets
        .iter()
        .filter(|sheet| sheet.has_measurements())
        .count();
    let radios = match measured {
        0 => sheets.iter().filter(|sheet| sheet.has_powers()).count(),
        _ => measured,
    };
    if radios > 1 {
        sheets.iter_mut().for_each(name_transmitter);
    }
}

fn name_transmitter(sheet: &mut Sheet) {
    let own = sheet.name().to_owned();
    let Proposal {
        tables, reading, ..
    } = &mut sheet.proposal;
    with_records(tables, |records| {
        for record in records
            .iter_mut()
            .filter(|record| record.label(Field::Transmitter).is_none())
        {
            let is_cellular = record.radio() == Some(Technology::Cellular);
            let name = if is_cellular {
                without_band(&own)
            } else {
                own.clone()
            };
            reading.note(format!("its rows are the transmitter `{name}`"));
            record.set_label(Field::Transmitter, name);
        }
    });
}

/// A hidden sheet is left out, unless it holds more than the visible ones and a person wants it in.
pub fn admit_hidden<'g, 'i>(
    mut sheet: Sheet<'g, 'i>,
    visible: &mut Vec<Sheet<'g, 'i>>,
    readings: &mut Vec<Reading>,
    inquiry: &mut Inquiry,
) {
    let counts = excess(&sheet, visible)
        .is_some_and(|effect| inquiry.ask(doubt_about_hidden(&sheet, effect)) != Answer::Ignore);
    if !counts {
        return readings.push(passed_over(&sheet, "it is hidden"));
    }
    name_transmitter(&mut sheet);
    visible.push(sheet);
}

/// What the powers or the antennas of a hidden sheet would add to the exposure, if anything.
fn excess(hidden: &Sheet, visible: &[Sheet]) -> Option<Effect> {
    let shown: Vec<&Record> = powers(visible).collect();
    if let Some(effect) = withdrawn::excess(hidden.records(Kind::Power), &shown) {
        return Some(effect);
    }
    let visible_records = visible
        .iter()
        .flat_map(|sheet| &sheet.proposal.tables)
        .flat_map(|table| &table.records);
    (highest_gain(hidden.records(Kind::Antennas)) > highest_gain(visible_records))
        .then_some(Effect::More)
}

fn highest_gain<'r>(records: impl Iterator<Item = &'r Record>) -> Option<f64> {
    records
        .filter_map(|record| record.highest(|field| field == Field::Gain))
        .reduce(f64::max)
}

fn doubt_about_hidden(sheet: &Sheet, effect: Effect) -> Doubt {
    let text = format!(
        "the sheet is {}, and holds more than the others do",
        Mark::Hidden.name()
    );
    // An answer holds for as long as the sheet's cells stay as they are.
    let context = digest(format!("{:?}", sheet.grid.rows));
    Doubt::new(
        sheet.grid.place(),
        &format!("sheet {}", sheet.name()),
        &context,
        text,
    )
    .assume(Answer::Ignore, "it does not count")
    .or(Answer::Use, "it counts", effect)
}

/// A table of another test is passed over, unless its "powers" are higher than any that are used.
pub fn ask_about_other_tests(sheets: &[Sheet], inquiry: &mut Inquiry) {
    let highest = |records: &mut dyn Iterator<Item = &Record>| {
        records.filter_map(Record::power_level).reduce(f64::max)
    };
    let used = highest(&mut powers(sheets));
    for sheet in sheets {
        for table in sheet
            .tables(Kind::OtherTest)
            .filter(|table| !table.is_trace)
        {
            let Some(own) = highest(&mut table.records.iter()).filter(|&own| Some(own) > used)
            else {
                continue;
            };
            let text = format!(
                "this table seems to be about another test, yet has a power of {} dBm, which is higher than any that \
                 is used; if it is the transmitter's, retitle the table",
                round::level(own)
            );
            let doubt = Doubt::new(
                table.place.place(),
                &format!("table on {}", sheet.name()),
                &own.to_string(),
                text,
            );
            inquiry.ask(doubt.assume(Answer::Ignore, "it is not the transmitter's output"));
        }
    }
}
