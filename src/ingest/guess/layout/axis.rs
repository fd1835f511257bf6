//! Lines of numbers that label the columns under them: the channels, frequencies or rates along the top of a matrix.

use super::line::Line;
use crate::ingest::apply::cell::channel_pair;
use crate::ingest::guess::Heading;
use crate::ingest::guess::headings::facets::channel_mhz;
use crate::job::Field;
use crate::job::plan::Pair;
use crate::units::{Amount, Dimension, Shape, Unit, read_amount};
use crate::words::{Term, Words};

/// No transmitter's power is this many dBm, so such a number over a power column labels it.
const BEYOND_ANY_DBM: f64 = 100.0;

/// What the numbers of an axis are.
#[derive(Clone)]
enum Kind {
    Frequency(Option<Unit>),
    /// Channels, each perhaps with its frequency.
    Channel {
        order: Pair,
        unit: Unit,
    },
    /// A temperature, a rate or a chain, with the words that say so.
    Named(String),
    /// Nothing says, but they cannot be powers.
    Unnamed,
}

impl Kind {
    fn labelled_by(label: &Heading) -> Option<Self> {
        let frequency_unit = label
            .unit
            .filter(|unit| unit.dimension == Dimension::Frequency);
        if label.has(Term::Channel)
            && label.channel.is_none()
            && (label.has(Term::Frequency) || frequency_unit.is_none())
        {
            return Some(Self::Channel {
                order: label.order_of_pair(),
                unit: frequency_unit.unwrap_or(Unit::MHZ),
            });
        }
        if label.has(Term::Frequency) && !label.has(Term::NotOutput)
            || label.holds(Field::Frequency)
        {
            return Some(Self::Frequency(frequency_unit));
        }
        let names_chain = label.holds(Field::Chain)
            || label.holds(Field::Antenna) && label.words.ends_with(Term::ChainPrefix);
        if names_chain {
            return Some(Self::Named(label.words.text().to_owned()));
        }
        let condition = label
            .words
            .after(Term::Condition)
            .map(|(phrase, _)| phrase)
            .max_by_key(|phrase| phrase.len());
        condition.map(|phrase| Self::Named(phrase.to_owned()))
    }

    /// A cell of the axis as a heading would say it.
    fn spell(&self, text: &str, names_frequency: bool) -> String {
        let amount = read_amount(text);
        let at = |number: &str, unit: Unit| match read_amount(number).and_then(|amount| amount.unit)
        {
            Some(_) => format!("@ {number}"),
            None => format!("@ {number} {}", unit.symbol),
        };
        let is_frequency =
            amount.is_some_and(|amount| is_surely_frequency(amount, names_frequency));
        match self {
            Self::Frequency(unit) => at(text, unit.unwrap_or(Unit::MHZ)),
            Self::Channel { order, unit } => match channel_pair(text, *order) {
                Some(pair) => format!("Ch {} {}", pair.channel, at(&pair.frequency, *unit)),
                None if is_frequency => at(text, *unit),
                None => format!("Ch {text}"),
            },
            Self::Named(words) => format!("{words} {text}"),
            Self::Unnamed if is_frequency => at(text, Unit::MHZ),
            Self::Unnamed => format!("Ch {text}"),
        }
    }
}

/// Whether a number among channels is a frequency: no channel's number has decimals, or lies in the 2.4 GHz band.
fn is_surely_frequency(amount: Amount, names_frequency: bool) -> bool {
    let mhz = amount.number.value;
    let is_unlicensed = (2400.0..=2500.0).contains(&mhz) || (5150.0..=7125.0).contains(&mhz);
    channel_mhz(amount).is_some()
        || mhz > BEYOND_ANY_DBM && (names_frequency || mhz.fract() != 0.0 || is_unlicensed)
}

/// A line's cells as parts of the headings, if it is an axis. `above` gives each column's heading so far, and
/// `parent` is the line of headings just over it, if there is one.
pub fn read(
    line: &Line,
    parent: Option<&Line>,
    above: &dyn Fn(usize) -> Heading,
) -> Option<Vec<String>> {
    if line.figures.len() < 2
        || line
            .figures
            .iter()
            .any(|&column| line.stored(column).is_broken())
    {
        return None;
    }
    let is_rows_frequency = |&column: &usize| {
        let heading = above(column);
        heading.is_canonical && heading.holds(Field::Frequency)
    };
    if line.figures.iter().any(is_rows_frequency) {
        return None;
    }
    // A figure under "Frequency" or "Gain" is that column's own.
    let is_under_quantity = || {
        line.figures
            .iter()
            .map(|&column| above(column))
            .any(|heading| {
                heading.field.is_some_and(|field| {
                    field.is_quantity() && !field.is_output() && field != Field::Result
                }) && !heading.is_bare()
            })
    };
    let parents = parent.and_then(|parent| by_parent(line, parent));
    // In `Channel, Frequency, 1, 2, 5.5` under "Data rate", the texts head columns of their own.
    let heads_columns = line
        .distinct()
        .iter()
        .filter(|&&column| column < line.figures[0])
        .count()
        > 1;
    let is_condition = |(kind, label): &(Kind, Heading)| {
        matches!(kind, Kind::Named(_)) && !label.has_value_of_condition()
    };
    if let Some((kind, stub)) =
        by_stub(line).filter(|_| !(heads_columns && parents.as_ref().is_some_and(is_condition)))
    {
        let is_sure = !matches!(kind, Kind::Named(_) | Kind::Unnamed);
        // In `Mode, RB size, 20450, 20525` the stub heads a column of its own, and the numbers are channels.
        let follows_headings = line.filled().next() < line.stub() && are_beyond_any_power(line);
        if !is_sure && follows_headings && !is_under_quantity() {
            return Some(spell_line(line, &Kind::Unnamed, &stub, false));
        }
        if is_sure || !is_under_quantity() {
            return Some(spell_line(line, &kind, &stub, true));
        }
    }
    if let Some((kind, label)) = parents {
        return Some(spell_line(line, &kind, &label, false));
    }
    let labels_itself = |&column: &usize| line.amount(column).is_some_and(has_unit_of_a_condition);
    (line.figures.iter().all(labels_itself) && !is_under_quantity()).then(|| texts(line))
}

pub fn texts(line: &Line) -> Vec<String> {
    (0..line.width())
        .map(|column| line.raw(column).to_owned())
        .collect()
}

fn has_unit_of_a_condition(amount: Amount) -> bool {
    let unit = if let Shape::Restated(_, unit) = amount.shape {
        Some(unit)
    } else {
        amount.unit
    };
    // "5.5M" is a data rate, though it reads as a length.
    unit.is_some_and(|unit| {
        matches!(unit.dimension, Dimension::Frequency | Dimension::Length)
            || unit.dimension.is_incidental()
    })
}

fn are_beyond_any_power(line: &Line) -> bool {
    let is_beyond = |amount: Amount| amount.unit.is_none() && amount.number.value > BEYOND_ANY_DBM;
    line.figures
        .iter()
        .all(|&column| line.amount(column).is_some_and(is_beyond))
}

/// The label at the start of `Channel, Tune-up, 128, 190` or of `Frequency, /, 824.2, 836.6`, where a column of
/// declared powers stands between it and its numbers.
fn distant_stub(line: &Line) -> Option<usize> {
    let (first, nearest) = (line.filled().next()?, line.stub()?);
    let is_passed_over = |column: usize| {
        line.is_blank(column) || Words::of(line.text(column)).starts_with(Term::TuneUpWord)
    };
    let names_axis = || {
        let label = Heading::of(line.text(first));
        label.words.is(Term::Channel) || label.holds(Field::Frequency)
    };
    (first < nearest && (first + 1..=nearest).all(is_passed_over) && names_axis()).then_some(first)
}

/// `Frequency (MHz), 1860, 1880, 1900`
fn by_stub(line: &Line) -> Option<(Kind, Heading)> {
    let stub = match distant_stub(line) {
        Some(column) => Heading::of(line.text(column)),
        None => Heading::of(&line.stub_text()?),
    };
    if stub.has_facet() && stub.mode.is_none() || stub.is_output() || stub.text.ends_with(':') {
        return None;
    }
    let is_corner =
        stub.holds(Field::Mode) && stub.mode.is_none() && stub.words.unknown().is_empty();
    let kind = Kind::labelled_by(&stub)
        .or((is_corner && are_beyond_any_power(line)).then_some(Kind::Unnamed))?;
    let is_whole = |&column: &usize| {
        line.amount(column)
            .is_some_and(|amount| amount.number.step >= 1.0 || amount.number.value > BEYOND_ANY_DBM)
    };
    let is_channel = |&column: &usize| {
        line.amount(column).is_some_and(|amount| {
            amount.unit == Some(Unit::MHZ) && amount.number.value > BEYOND_ANY_DBM
        })
    };
    let fits = match kind {
        Kind::Frequency(None) => {
            line.figures.iter().all(|&column| {
                line.amount(column)
                    .is_some_and(|amount| amount.unit.is_some())
            }) || are_beyond_any_power(line)
        }
        Kind::Channel { .. } => line.figures.iter().all(is_whole),
        // "1855 MHz" beside "RB size" is a channel, and no size.
        Kind::Named(_) => {
            stub.mode.is_none()
                && (stub.has(Term::Bandwidth) || !line.figures.iter().all(is_channel))
        }
        _ => true,
    };
    fits.then_some((kind, stub))
}

/// Bare numbers under one merged heading, such as `Data rate (Mbps)`, with nothing else on their line.
fn by_parent(line: &Line, parent: &Line) -> Option<(Kind, Heading)> {
    let first = *line.figures.first()?;
    let label = parent.text(first);
    let is_under_label =
        |&column: &usize| parent.text(column).is_empty() || parent.text(column) == label;
    let is_heading_text = |column: usize| {
        line.is_figure(column)
            || line.text(column) == parent.text(column)
            || names_column(&Heading::of(line.text(column)))
    };
    if label.is_empty()
        || !line.figures.iter().all(is_under_label)
        || !line.filled().all(is_heading_text)
    {
        return None;
    }
    let label = Heading::of(label);
    let is_in_dbm = label.unit.is_some_and(Unit::is_logarithmic);
    let has_other_headings = parent.distinct().len() > 1;
    let kind = match Kind::labelled_by(&label) {
        Some(kind) if has_other_headings || !matches!(kind, Kind::Frequency(_)) => kind,
        _ => (is_in_dbm && are_beyond_any_power(line)).then_some(Kind::Unnamed)?,
    };
    Some((kind, label))
}

fn names_column(heading: &Heading) -> bool {
    heading.unit.is_some()
        || [Term::Channel, Term::Mode, Term::Frequency]
            .into_iter()
            .any(|term| heading.words.is(term))
}

fn spell_line(line: &Line, kind: &Kind, label: &Heading, has_stub: bool) -> Vec<String> {
    let stub = line.stub().filter(|_| has_stub);
    let distant = distant_stub(line).filter(|_| has_stub);
    let is_stub = |column: usize| match distant {
        Some(stub) => column == stub,
        None => stub.is_some_and(|stub| {
            line.text(column) == line.text(stub) || stub < column && column < line.figures[0]
        }),
    };
    let spell = |column: usize| {
        if line.is_figure(column) {
            kind.spell(line.text(column), label.has(Term::Frequency))
        } else if is_stub(column) {
            String::new()
        } else {
            line.raw(column).to_owned()
        }
    };
    (0..line.width()).map(spell).collect()
}
