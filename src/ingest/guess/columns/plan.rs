//! Writes a block whose columns are settled as a plan.

use std::collections::{BTreeMap, BTreeSet};

use super::Kind;
use super::cells::is_band_number;
use crate::ingest::Sheet;
use crate::ingest::apply::cell::{channel_pair, is_nothing};
use crate::ingest::apply::locate;
use crate::ingest::guess::Heading;
use crate::ingest::guess::headings::facets::{BandPart, DESCRIBING, radio_in, without_chain};
use crate::ingest::guess::layout::{Block, Line, is_placeholder};
use crate::job::Field;
use crate::job::plan::{ColumnPlan, Fill, Given, Holds, Region, Role, TablePlan, Value};
use crate::rules::bands::Technology;
use crate::units::{Band, Unit};
use crate::words::Term;

pub fn of(block: &Block, kind: Kind, fills: &[Fill], sheet: Sheet) -> TablePlan {
    let mut plan = TablePlan {
        sheet: sheet.plan_name(),
        holds: if kind == Kind::Antennas {
            Holds::Antennas
        } else {
            Holds::Powers
        },
        direction: block.head.direction(),
        heading_lines: block.heading_lines.clone(),
        names: block
            .headings
            .iter()
            .map(|heading| heading.text.clone())
            .collect(),
        reasons: block.reasons.clone(),
        ..TablePlan::default()
    };
    for column in 0..block.headings.len() {
        let fill = fills.get(column).copied().unwrap_or_default();
        plan.columns
            .extend(column_plan(block, column, fill).map(|own| (column, own)));
    }
    add_facets(&mut plan, block);
    add_modes_across(&mut plan, block, sheet);
    add_column_figures(&mut plan, block);
    set_range(&mut plan, block, sheet);
    plan.empty = placeholders(&plan, block);
    plan
}

fn lines<'b>(block: &'b Block) -> impl Iterator<Item = &'b Line<'b>> {
    block.rows.iter().map(|row| row.line)
}

/// The range starts under the headings. Whatever else stands between its rows is skipped.
fn set_range(plan: &mut TablePlan, block: &Block, sheet: Sheet) {
    let direction = plan.direction;
    let rows: BTreeSet<usize> = lines(block).map(|line| line.index).collect();
    let first_row = rows.first().copied().unwrap_or(usize::MAX);
    let above: Vec<usize> = block
        .heading_lines
        .iter()
        .copied()
        .filter(|&line| line < first_row)
        .collect();
    let first = above.iter().max().map_or(0, |last| last + 1);
    let last = rows.last().copied().unwrap_or(first);
    let is_filled = |column: &usize| {
        !block.headings[*column].text.is_empty()
            || lines(block).any(|line| !line.text(*column).is_empty())
    };
    let left = (0..block.headings.len()).find(is_filled).unwrap_or(0);
    let right = (0..block.headings.len()).rfind(is_filled).unwrap_or(left);
    plan.range = Region::of(direction, first..=last, left..=right);
    plan.columns
        .retain(|column, _| (left..=right).contains(column));

    let holds_anything = |&line: &usize| {
        (left..=right).any(|column| !sheet.grid.text(direction.turn((line, column))).is_empty())
    };
    let others = (first..=last)
        .filter(|line| !rows.contains(line))
        .filter(holds_anything);
    plan.skip = Region::join(
        others.map(|line| Region::whole_lines(direction, line..=line)),
        direction,
    );

    let top = above.iter().min().copied().unwrap_or(first);
    let above = Vec::from_iter(top..first);
    let headings =
        (left..=right).map(|column| (column, locate::heading(plan, sheet.grid, &above, column)));
    plan.headings = headings
        .filter(|(_, text)| text.contains(char::is_alphanumeric))
        .collect();
}

/// Nothing for a column that is not read. Only a person's own word makes one "ignore".
fn column_plan(block: &Block, column: usize, fill: Fill) -> Option<ColumnPlan> {
    let heading = &block.headings[column];
    let field = heading
        .field
        .filter(|&field| field != Field::Ignored || heading.is_canonical)?;
    let texts = || lines(block).map(|line| line.text(column));
    let mut plan = ColumnPlan::new(heading.role(field));
    plan.role.is_unsigned &= texts().any(|text| text.starts_with('-'));
    if texts().any(|text| matches!(text, "" | "\"" | "〃")) {
        plan.fill = fill;
    }
    plan.panel = heading.panel.map(|panel| (panel + 1).to_string());

    // "12" under "Band" is Band 12.
    if !field.is_quantity()
        && heading.has(Term::Band)
        && !heading.is_canonical
        && texts().any(is_band_number)
    {
        let is_new_radio = heading.words.text().split(' ').any(|word| word == "nr");
        let radio = heading
            .mode
            .as_deref()
            .filter(|name| Technology::of(name).is_some());
        plan.label = Some(match radio {
            _ if is_new_radio => "NR n{}".into(),
            Some(name) => format!("{name} {{}}"),
            None => "Band {}".into(),
        });
    }
    let order = heading.order_of_pair();
    let is_pair = |text: &str| {
        (field == Field::Channel || heading.has(Term::Channel) || text.ends_with(')'))
            && channel_pair(text, order).is_some()
    };
    if matches!(field, Field::Channel | Field::Frequency) && texts().any(is_pair) {
        plan.pair = Some(order);
    }
    Some(plan)
}

/// The words in the plan's columns that say that there is nothing.
fn placeholders(plan: &TablePlan, block: &Block) -> Vec<String> {
    let mut found = BTreeSet::new();
    let mut seen = std::collections::HashSet::new();
    for line in lines(block) {
        for &column in plan
            .columns
            .keys()
            .filter(|&&column| !line.is_figure(column))
        {
            let (text, raw) = (line.text(column), line.raw(column));
            let may_be_one = !text.contains(|c: char| c.is_ascii_digit())
                && !is_nothing(raw)
                && seen.insert(raw);
            if may_be_one && is_placeholder(text) {
                found.insert(raw.to_owned());
            }
        }
    }
    found.into_iter().collect()
}

/// Gives the columns of a matrix the frequency, channel and mode that head them.
fn add_facets(plan: &mut TablePlan, block: &Block) {
    let (holds, headings) = (plan.holds, &block.headings);
    let has_frequency = block.has(Field::Frequency);
    let has_chains = headings
        .iter()
        .any(|heading| heading.is_output() && heading.chain.is_some());
    let mut modes = BTreeMap::new();
    for (&column, own) in &mut plan.columns {
        let (heading, field) = (&headings[column], own.role.field);
        let is_main = holds.rests_on(field);
        // A gain for another band is chosen by its frequency, later.
        let may_be_faceted = is_main
            || field.is_quantity()
                && !matches!(field, Field::Gain | Field::Frequency | Field::FrequencyHigh);
        if !may_be_faceted || heading.is_canonical && heading.band.is_none() {
            continue;
        }
        if has_chains && heading.is_output() {
            own.set = set_of(heading);
        }
        if !has_frequency {
            own.values.extend(place_in_spectrum(heading));
            own.role.band = None;
        }
        let mode = heading
            .mode
            .as_deref()
            .filter(|_| is_main)
            .map(without_chain);
        modes.extend(
            mode.filter(|mode| !mode.is_empty())
                .map(|mode| (column, mode)),
        );
    }

    // One set is no different from none, and one mode over every power adds nothing to a column of modes.
    let main = || {
        plan.columns
            .values()
            .filter(|own| holds.rests_on(own.role.field))
    };
    let sets: BTreeSet<&String> = main().filter_map(|own| own.set.as_ref()).collect();
    let has_one_set = sets.len() == 1;
    let differ = modes
        .values()
        .any(|mode| Some(mode) != modes.values().next())
        || main().any(|own| !own.values.is_empty() || own.panel.is_some());
    let takes_modes = differ || !block.has(Field::Mode);
    for (column, own) in &mut plan.columns {
        own.set.take_if(|_| has_one_set);
        let mode = modes.remove(column).filter(|_| takes_modes);
        own.values
            .extend(mode.map(|mode| Given::label(Field::Mode, mode)));
    }
}

/// Tables that run sideways may be stacked, each under a line that names its mode.
fn add_modes_across(plan: &mut TablePlan, block: &Block, sheet: Sheet) {
    if !block.head.is_transposed() || block.has(Field::Mode) {
        return;
    }
    let mode_in = |row: usize| {
        let mut texts = sheet
            .grid
            .rows
            .get(row)?
            .iter()
            .map(|cell| &cell.text)
            .filter(|text| !text.is_empty());
        texts
            .next()
            .filter(|first| texts.all(|other| other == *first))
            .and_then(|title| radio_in(title))
    };
    for (&row, own) in plan
        .columns
        .iter_mut()
        .filter(|(_, own)| own.role.field.is_output() && own.panel.is_some())
    {
        own.values.extend(
            (0..row)
                .rev()
                .find_map(mode_in)
                .map(|mode| Given::label(Field::Mode, mode)),
        );
    }
}

/// A heading's band and channel, or else its word for the low, middle or high one.
fn place_in_spectrum(heading: &Heading) -> Vec<Given> {
    let frequency = |band: Band| {
        let (low, high) = (band.low.mhz(), band.high.mhz());
        let text = if low < high {
            format!("{low}-{high}")
        } else {
            low.to_string()
        };
        Given::new(Role::new(Field::Frequency, Unit::MHZ), Value::Text(text))
    };
    let part = BandPart::named_in(&heading.words).filter(|_| heading.band.is_none());
    let channel = heading
        .channel
        .map(|number| number.to_string())
        .or(part.map(|part| part.name().into()));
    let channel = channel.map(|channel| Given::label(Field::Channel, channel));
    heading
        .band
        .map(frequency)
        .into_iter()
        .chain(channel)
        .collect()
}

/// The set of chains that a power column belongs to. Chains add only if they were measured alike: at one rate, say.
fn set_of(heading: &Heading) -> Option<String> {
    let chain = heading.chain.as_deref().unwrap_or_default();
    if heading.has(Term::Siso) && !heading.has(Term::Mimo) {
        return Some(format!("alone {chain}"));
    }
    if heading.chain.is_none() && !heading.is_total && !heading.has(Term::Mimo) {
        return None;
    }
    let mut name = vec!["together"];
    name.extend(BandPart::named_in(&heading.words).map(BandPart::name));
    let others = [
        &DESCRIBING[..],
        &[Term::ChainPrefix, Term::ChainName, Term::Mimo],
    ]
    .concat();
    let (rest, unknown) = (heading.words.without(&others), heading.words.unknown());
    if heading.has_value_of_condition() || heading.channel.is_some() {
        let mut words: Vec<&str> = rest.split(' ').collect();
        if let Some(at) = words
            .iter()
            .position(|word| word.eq_ignore_ascii_case(chain))
        {
            words.remove(at);
        }
        let is_unknown = |word: &str| {
            word.starts_with(char::is_alphabetic) && unknown.split(' ').any(|own| own == word)
        };
        name.extend(words.into_iter().filter(|word| !is_unknown(word)));
    }
    Some(name.join(" "))
}

/// A line such as `Gain (dBi), 2, 2, 3` gives each column of powers the figure under it, or else the last before it.
fn add_column_figures(plan: &mut TablePlan, block: &Block) {
    for (stub, line) in &block.column_figures {
        let Some(field) = stub.field else { continue };
        let given = |column: usize| {
            let value = Value::Cell {
                sheet: None,
                cell: line.position(column),
                nth: None,
            };
            Given::new(stub.role(field), value)
        };
        // A column of tune-up powers is shared by the measured ones beside it, and so takes no figure of its own.
        let is_measured = |field: Field| field.is_output() && !field.is_declared();
        let takes_it = if plan.has(is_measured) {
            is_measured
        } else {
            Field::is_output
        };
        let powers = plan
            .columns
            .iter_mut()
            .filter(|(_, own)| takes_it(own.role.field));
        for (&column, own) in powers {
            let under = line.figures.iter().rfind(|&&figure| figure <= column);
            own.values
                .extend(under.or(line.figures.first()).map(|&under| given(under)));
        }
    }
}
