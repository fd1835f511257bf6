//! What a row's headings, caption and labels say about it: its mode, its band, its distance and its gain.

use crate::ingest::guess::headings::{channel, facets};
use crate::ingest::guess::notes::{Note, Standing};
use crate::ingest::guess::{Draft, Heading};
use crate::ingest::{Figure, Record, Scope};
use crate::job::Field;
use crate::job::plan::Region;
use crate::rules::bands::{Technology, transmit_band};
use crate::rules::service::MOST_USER_EQUIPMENT_DBM;
use crate::units::{Band, Unit, read_amount};
use crate::words::{Term, Words};

/// The longest name from a title that is put in front of a mode.
const LONGEST_MODE_PREFIX: usize = 29;

/// A row with no mode takes its caption's. Of a title, it takes only the words that name a radio.
pub fn name_modes(draft: &mut Draft) {
    take_frequencies_from_modes(draft);
    let caption_of = |record: &Record| {
        let caption = draft.section_of(record.line)?.caption.as_ref()?;
        if caption.is_title {
            return facets::radio_in(&caption.text);
        }
        Some(facets::without_chain(&caption.text)).filter(|mode| !mode.is_empty())
    };
    let over_labels = draft
        .headings
        .iter()
        .filter(|heading| heading.holds(Field::Channel) || heading.holds(Field::Frequency));
    let in_headings = over_labels
        .filter_map(|heading| facets::radio_in(heading.mode.as_ref()?))
        .next();
    let mut modes: Vec<Option<String>> = Vec::new();
    for rows in draft.table.records.chunk_by(|a, b| a.caption == b.caption) {
        let caption = rows
            .iter()
            .find(|record| record.label(Field::Mode).is_none())
            .and_then(caption_of);
        modes.extend(rows.iter().map(|record| match record.label(Field::Mode) {
            Some(mode) => with_radio(&mode, record),
            None => in_headings.clone().or(caption.clone()),
        }));
    }
    for (record, mode) in draft.table.records.iter_mut().zip(modes) {
        mode.into_iter()
            .for_each(|mode| record.give_label(Field::Mode, mode));
    }
}

/// Under a caption that names the mode, the column of modes may hold only `6025MHz`.
fn take_frequencies_from_modes(draft: &mut Draft) {
    for index in 0..draft.table.records.len() {
        let record = &draft.table.records[index];
        let caption = draft
            .section_of(record.line)
            .and_then(|section| section.caption.clone())
            .filter(|caption| !caption.is_title);
        let mode = record
            .label(Field::Mode)
            .filter(|mode| read_amount(mode).is_some() && !record.has_column(Field::Frequency));
        if let Some((caption, band)) =
            caption.zip(mode.and_then(|mode| channel::sole_frequency(&mode)))
        {
            draft.table.records[index].give_band(band);
            draft.table.records[index].give_label(Field::Mode, caption.text);
        }
    }
}

/// Down the side of a matrix stands only "QPSK"; the title says of which band.
fn with_radio(mode: &str, record: &Record) -> Option<String> {
    let has_frequency_column = record
        .all(Field::Frequency)
        .any(|figure| figure.is_in_column())
        || record
            .blanks
            .iter()
            .any(|blank| blank.role.field == Field::Frequency);
    if has_frequency_column || Technology::of(mode).is_some() || Words::of(mode).has(Term::Band) {
        return None;
    }
    let adds_to_mode = |name: &&String| {
        Technology::of(name).is_some()
            || transmit_band(name).is_some() && transmit_band(mode).is_none()
    };
    let name = record
        .context
        .iter()
        .filter(|name| name.len() <= LONGEST_MODE_PREFIX)
        .find(adds_to_mode)?;
    Some(format!(
        "{} {mode}",
        facets::radio_in(name).unwrap_or(name.clone())
    ))
}

/// Gives the rows what their headings state: a distance, the reason for a duty cycle, and which gain is theirs.
pub fn take_from_headings(draft: &mut Draft) {
    let distance_in = |is_it: fn(&Heading) -> bool| {
        let distances = draft
            .headings
            .iter()
            .filter(|heading| is_it(heading))
            .filter_map(|heading| heading.distance);
        distances.filter(|&cm| cm > 0.0).reduce(f64::min)
    };
    let distances = [
        (Field::Distance, distance_in(is_about_exposure)),
        (
            Field::MeasuringDistance,
            distance_in(|heading| heading.holds(Field::Strength)),
        ),
    ];
    let averaged = draft
        .headings
        .iter()
        .find(|heading| heading.field.is_some_and(Field::is_conducted) && heading.is_time_averaged);
    let basis = averaged.and_then(|heading| heading.words.after(Term::TimeAveraged).next());
    let basis = basis.map(|(phrase, _)| format!("The table's {phrase} power"));
    for record in &mut draft.table.records {
        for (field, cm) in distances {
            if let Some(cm) = cm.filter(|_| !record.has(field)) {
                record.give(Figure::exact(field, cm, Unit::CM));
            }
        }
        let is_averaged =
            record.outputs().any(|power| power.role.includes.duty) && !record.has(Field::Duty);
        if let Some(basis) = basis
            .as_ref()
            .filter(|_| is_averaged && record.label(Field::DutyBasis).is_none())
        {
            record.give_label(Field::DutyBasis, basis);
        }
    }
    skip_other_radios_gains(draft);
}

/// Gives a row with no gain the one in its antenna's description, such as `PIFA, 2.5 dBi`.
pub fn take_gain_from_antenna(draft: &mut Draft) {
    let describes_antenna = |heading: &Heading| {
        (heading.holds(Field::Antenna) || heading.holds(Field::AntennaType))
            && !heading.is_canonical
    };
    let (sheet, direction) = (draft.table.sheet, draft.table.plan.direction);
    for column in
        (0..draft.headings.len()).filter(|&column| describes_antenna(&draft.headings[column]))
    {
        let lacking = draft
            .table
            .records
            .iter_mut()
            .filter(|record| !record.has_column(Field::Gain) && !record.has_radiated_power());
        for record in lacking {
            let note = Note::of_cell(
                sheet,
                direction.turn((record.line, column)),
                Standing::InRow(record.line),
            );
            let gains = note
                .noted
                .into_iter()
                .filter(|noted| noted.field == Field::Gain && !noted.is_disowned);
            gains
                .flat_map(|noted| noted.figures)
                .for_each(|gain| record.give(gain));
        }
    }
}

/// Whether a heading is like "Power density at 20 cm".
fn is_about_exposure(heading: &Heading) -> bool {
    let terms = [
        Term::Density,
        Term::Exposure,
        Term::Ratio,
        Term::Limit,
        Term::Distance,
    ];
    let is_other_distance = |field: Field| field.is_radiated() || field == Field::MeasuringDistance;
    let is_field_limit = heading.unit.is_some_and(|unit| unit.symbol == "dBµV/m");
    heading.field.is_some_and(|field| !is_other_distance(field))
        && heading.words.has_any(&terms)
        && !is_field_limit
        || heading.holds(Field::Density)
        || heading.holds(Field::Electric)
}

/// Of columns such as "BT gain" and "WLAN gain", a row takes its own radio's.
fn skip_other_radios_gains(draft: &mut Draft) {
    if !draft
        .headings
        .iter()
        .any(|heading| heading.holds(Field::Gain) && heading.mode.is_some())
    {
        return;
    }
    let mut skipped = Vec::new();
    for line in draft.table.records.chunk_by(|a, b| a.line == b.line) {
        let is_anothers = |gain: &&Figure| {
            let scope = Scope::of(&gain.role.heading);
            line.iter()
                .all(|record| scope.concerns(record.radio(), None) == Some(false))
        };
        if !line[0].all(Field::Gain).all(|gain| is_anothers(&gain)) {
            skipped.extend(
                line[0]
                    .all(Field::Gain)
                    .filter(is_anothers)
                    .map(|gain| Region::cell(gain.cell)),
            );
        }
    }
    let direction = draft.table.plan.direction;
    draft
        .table
        .plan
        .skip
        .extend(Region::join(skipped, direction));
    draft.reread();
}

/// The frequency that a row's channel stands for, or that its labels hold.
pub fn channel_frequency(record: &Record) -> Option<Band> {
    let [mode, label] =
        [Field::Mode, Field::Channel].map(|field| record.label(field).unwrap_or_default());
    let in_labels = channel::sole_frequency(&label).or_else(|| channel::sole_frequency(&mode));
    let names: Vec<String> = record.names().collect();
    in_labels
        .or_else(|| channel::in_plan(record.radio(), &names.join(" "), channel::number(&label)?))
}

/// All of the band that a row's labels or titles name.
pub fn named_band(record: &Record) -> Option<Band> {
    let (radio, names): (_, Vec<String>) = (record.radio(), record.names().collect());
    if radio == Some(Technology::Cellular) {
        let is_handset = record
            .power_level()
            .is_none_or(|dbm| dbm <= MOST_USER_EQUIPMENT_DBM);
        return names
            .iter()
            .find_map(|name| transmit_band(name))
            .filter(|_| is_handset);
    }
    let stated = names
        .iter()
        .map(|name| Scope::of(name).bands)
        .find(|bands| !bands.is_empty());
    stated
        .and_then(|bands| bands.into_iter().reduce(Band::with))
        .or_else(|| radio?.only_band(&names.join(" ")))
}

/// Takes the frequency from the channel or the band's name, where the table has no column for it.
pub fn infer_band(record: &mut Record) -> bool {
    if record.has_column(Field::Frequency) {
        return false;
    }
    let band = channel_frequency(record).or_else(|| named_band(record));
    band.into_iter().for_each(|band| record.give_band(band));
    band.is_some()
}
