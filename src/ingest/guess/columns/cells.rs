//! Settles the headings that their own words leave open, from the cells under them.

use crate::ingest::guess::Heading;
use crate::ingest::guess::headings::facets;
use crate::ingest::guess::layout::{Block, Line};
use crate::job::Field;
use crate::units::Dimension;
use crate::words::{Term, Words};

/// A longer cell is a remark, even if it says "MIMO".
const LONGEST_MIMO_LABEL: usize = 19;
/// 3GPP numbers its bands below this, so a higher number under "Band" is a frequency.
const BAND_NUMBERS_END: u16 = 300;

/// Gives every column with cells a heading, and lets the unit in its cells say what an open one holds.
pub fn complete_from_cells(block: &mut Block) {
    let width = block
        .rows
        .iter()
        .map(|row| row.line.width())
        .max()
        .unwrap_or(0);
    block
        .headings
        .resize(block.headings.len().max(width), Heading::default());
    for column in block.columns(|heading| heading.unit.is_none() && !heading.is_canonical) {
        let Some(unit) = block.unit(column) else {
            continue;
        };
        let heading = &block.headings[column];
        let with_unit = Heading::of(&format!("{} ({})", heading.text, unit.symbol));
        let field = match (heading.field, unit.dimension) {
            // A column called "Band" or "Antenna" may hold the figures themselves.
            (Some(Field::Mode | Field::Channel), Dimension::Frequency)
                if !block.has(Field::Frequency) =>
            {
                Some(Field::Frequency)
            }
            // The top row of a table that runs sideways, beside a corner such as "Parameter" or "Nominal power".
            (corner, Dimension::Frequency)
                if corner.is_none_or(Field::is_output)
                    && column <= usize::from(block.headings[0].text.is_empty())
                    && block.head.is_transposed()
                    && !block.has(Field::Frequency) =>
            {
                Some(Field::Frequency)
            }
            (Some(Field::Antenna), Dimension::Gain) if !block.has(Field::Gain) => Some(Field::Gain),
            // "Channel separation" is no distance.
            (Some(Field::Distance), Dimension::Frequency) => Some(Field::Ignored),
            (None, dimension) if dimension.is_incidental() => Some(Field::Ignored),
            (Some(Field::Strength | Field::Duty), _) => with_unit.field.or(heading.field),
            (None, _) if !heading.text.is_empty() => with_unit.field,
            (_, Dimension::Power) if heading.is_bare() => with_unit.field,
            _ => heading.field,
        };
        block.headings[column].field = field;
    }
    // "SAR test exclusion" may head a column of verdicts.
    for column in block.columns(|heading| {
        heading.holds(Field::Sar) && heading.unit.is_none() && !heading.is_canonical
    }) {
        if block
            .sample(column)
            .all(|line| !line.text(column).contains(|c: char| c.is_ascii_digit()))
        {
            block.headings[column].field = Some(Field::Ignored);
        }
    }
    find_bands(block);
}

/// Finds the columns of text that name the rows, whatever they are headed.
pub fn find_labels(block: &mut Block) {
    let is_text = |block: &Block, column: usize| {
        block.sample(column).next().is_some() && !block.is_numeric(column)
    };
    let first = block.rows.first().and_then(|row| row.line.filled().next());
    for column in 0..block.headings.len() {
        let names_link = |line: &Line| {
            Words::of(line.text(column)).has_any(&[Term::Uplink, Term::Downlink])
                && !line.text(column).contains(|c: char| c.is_ascii_digit())
        };
        if block.headings[column].holds(Field::Chain)
            && !block.headings[column].is_canonical
            && block.sample(column).all(names_link)
            && block
                .sample(column)
                .any(|line| Words::of(line.text(column)).has(Term::Downlink))
        {
            block.headings[column].field = Some(Field::Mode);
        }
        let heading = &block.headings[column];
        // "GSM850" over the first column names the mode of the rows under it.
        let names_mode = block
            .sample(column)
            .any(|line| facets::mode(line.text(column), &Words::of(line.text(column))).is_some());
        // The corner of a table that runs sideways says "Item" or "Unit", beside the names of the modes.
        let is_corner = first == Some(column)
            && block.head.is_transposed()
            && matches!(heading.field, Some(Field::Ignored | Field::Unit));
        let is_open = heading.field.is_none()
            || is_corner && names_mode
            || heading.is_bare() && heading.mode.is_some()
            || heading.holds(Field::Ignored)
                && first == Some(column)
                && !heading.is_canonical
                && block
                    .sample(column)
                    .all(|line| Heading::of(line.text(column)).holds(Field::Channel));
        if !is_text(block, column) || !is_open {
            continue;
        }
        let says = |terms: &[Term]| {
            block.sample(column).any(|line| {
                line.text(column).len() <= LONGEST_MIMO_LABEL
                    && Words::of(line.text(column)).has_any(terms)
            })
        };
        let names_rows = block.sample(column).all(|line| {
            !line.text(column).contains(['=', ':'])
                && !Words::of(line.text(column)).is(Term::Result)
        });
        let is_first = first == Some(column) && !block.has(Field::Mode);
        let names_channels = block
            .sample(column)
            .all(|line| Heading::of(line.text(column)).holds(Field::Channel));
        if names_channels && !block.has(Field::Channel) {
            block.headings[column].field = Some(Field::Channel);
        } else if names_rows && (is_first || names_mode && heading.text.is_empty())
            || says(&[Term::Mimo, Term::Siso])
        {
            block.headings[column].field = Some(Field::Mode);
        }
    }
}

/// Numbers the panels of tables that stand side by side, each with a frequency column of its own.
pub fn number_panels(block: &mut Block) {
    let is_start = |heading: &Heading| {
        matches!(
            heading.field,
            Some(Field::Mode | Field::Channel | Field::Frequency)
        )
    };
    let (mut panel, mut has_output, mut has_frequency) = (0, false, false);
    let mut panels = Vec::new();
    for (column, heading) in block.headings.iter().enumerate() {
        let has_another = || {
            let rest = &block.headings[column..];
            rest.iter().any(|other| other.holds(Field::Frequency))
                && rest.iter().any(Heading::is_output)
        };
        if has_output && has_frequency && is_start(heading) && has_another() {
            (panel, has_output, has_frequency) = (panel + 1, false, false);
        }
        has_output |= heading.is_output();
        has_frequency |= heading.holds(Field::Frequency);
        panels.push(panel);
    }
    if panel == 0 {
        return pair_tune_ups(block);
    }
    // A mode or a gain that only one panel has is that of them all.
    let fields: Vec<Option<Field>> = block.headings.iter().map(|heading| heading.field).collect();
    for (column, heading) in block.headings.iter_mut().enumerate() {
        let is_repeated = (0..fields.len())
            .any(|other| fields[other] == heading.field && panels[other] != panels[column]);
        let is_measured = heading
            .field
            .is_some_and(|field| field.is_output() && !field.is_declared());
        heading.panel = (is_repeated || is_measured).then_some(panels[column]);
    }
}

/// In a matrix of bands side by side, each column of tune-up powers goes with the measurements just before it.
fn pair_tune_ups(block: &mut Block) {
    let outputs = block.columns(Heading::is_output);
    let is_declared = |column: &usize| {
        block.headings[*column]
            .field
            .is_some_and(Field::is_declared)
    };
    let groups: Vec<&[usize]> = outputs
        .chunk_by(|a, b| !is_declared(a) || is_declared(b))
        .collect();
    let bands = |group: &[usize]| {
        Vec::from_iter(
            group
                .iter()
                .filter_map(|&column| block.headings[column].band),
        )
    };
    let are_apart = |pair: &[&[usize]]| {
        bands(pair[0])
            .iter()
            .all(|band| !bands(pair[1]).contains(band))
    };
    let is_whole = |group: &&[usize]| {
        !bands(group).is_empty()
            && group
                .last()
                .is_some_and(|last| is_declared(last) && block.headings[*last].band.is_none())
    };
    if groups.len() < 2 || !groups.iter().all(is_whole) || !groups.windows(2).all(are_apart) {
        return;
    }
    for (panel, group) in groups.into_iter().enumerate() {
        group
            .iter()
            .for_each(|&column| block.headings[column].panel = Some(panel));
    }
}

/// Pairs "Chain 0" and "Chain 1" with "Ant 1 gain" and "Ant 2 gain", which count from another start.
pub fn align_chain_labels(block: &mut Block) {
    let labels = |is_it: fn(&Heading) -> bool| {
        let mut labels: Vec<String> = Vec::new();
        for label in block
            .headings
            .iter()
            .filter(|heading| is_it(heading))
            .filter_map(|heading| heading.chain.as_ref())
        {
            if !labels.contains(label) {
                labels.push(label.clone());
            }
        }
        labels
    };
    let (powers, gains) = (
        labels(Heading::is_output),
        labels(|heading| heading.holds(Field::Gain)),
    );
    if powers.is_empty() || powers.iter().all(|label| gains.contains(label)) {
        return;
    }
    for heading in block
        .headings
        .iter_mut()
        .filter(|heading| heading.holds(Field::Gain))
    {
        let place = gains
            .iter()
            .position(|label| Some(label) == heading.chain.as_ref());
        heading.chain = place
            .filter(|_| gains.len() == powers.len())
            .map(|place| powers[place].clone());
    }
}

/// A column headed "NR band" or "Frequency band" that holds the names or numbers of bands names the rows.
fn find_bands(block: &mut Block) {
    let may_name_bands = |heading: &Heading| {
        heading.has(Term::Band) && heading.unit.is_none() && !heading.is_canonical
    };
    for column in block.columns(may_name_bands) {
        let names_band = |line: &Line| is_band_number(line.text(column)) || !line.is_figure(column);
        let is_label = !block.headings[column].field.is_some_and(Field::is_output)
            && block.sample(column).next().is_some()
            && block.sample(column).all(names_band)
            && block.headings[column].words.ends_with(Term::Band);
        if is_label && block.headings[column].field != Some(Field::Ignored) {
            let heading = &mut block.headings[column];
            (heading.field, heading.is_settled) = (Some(Field::Mode), true);
        }
    }
}

pub fn is_band_number(text: &str) -> bool {
    text.parse::<u16>()
        .is_ok_and(|number| number < BAND_NUMBERS_END)
}
