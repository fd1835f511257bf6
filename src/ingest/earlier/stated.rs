//! Figures that a report states away from its rows: antenna gain, distance, frequency and the highest power.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::antenna::gains_in_table;
use super::labels::{end_of, figures, labelled_figures, tail};
use super::sections::Sections;
use super::sense::is_one_band;
use super::tables::Read;
use super::{channels, formula};
use crate::ingest::StatedFigure;
use crate::ingest::guess::headings::{channel, facets::BandPart};
use crate::ingest::guess::{Kind, Topic};
use crate::ingest::see::{Document, Line};
use crate::ingest::{Figure, Record};
use crate::job::Field;
use crate::rules::bands::loose_bands;
use crate::rules::power_limits::FREE_GAIN_DBI;
use crate::text::pattern;
use crate::units::{Amount, Band, Dimension, Number, Shape, Unit, quantities_in, to_db};
use crate::words::{Term, Words};

/// A longer line is a sentence, and no entry of a list of channels.
const LONGEST_CHANNEL_LINE: usize = 59;
/// A shorter line is a caption, and says nothing of where the device operates.
const SHORTEST_SENTENCE: usize = 21;
/// How many characters round an amount are read: at least and at most as near it, further before it, and after it.
const NEAR: (usize, usize) = (12, 40);
const WIDE: usize = 120;
const AFTER: usize = 200;
/// How many characters before `=` may be a symbol's, and how many numbers of a line may be a gain.
const SYMBOL_CHARS: usize = 20;
const MOST_NUMBERS: usize = 8;

/// The gains above which 47 CFR 15.247 and 15.407 lower the permitted power.
const RULES_DBI: [f64; 2] = [FREE_GAIN_DBI, 23.0];

/// Past this many different statements of one kind, none can be told to belong to a row.
const MOST_STATEMENTS: usize = 400;
/// A longer line is no sentence, and is not searched.
pub const LONGEST_LINE: usize = 2000;
/// A figure this near the start of its line is explained by the line above.
pub const WRAPPED_WITHIN: usize = 12;

#[derive(Debug, Default, Clone)]
pub struct StatedFigures {
    pub gains: Vec<StatedFigure>,
    pub distances: Vec<StatedFigure>,
    /// Operating frequencies and ranges.
    pub frequencies: Vec<StatedFigure>,
    /// The frequencies of the lowest, middle and highest channels.
    pub channels: Vec<StatedFigure>,
    /// The frequencies of each channel number, without repeats.
    pub numbered: HashMap<u32, Vec<StatedFigure>>,
    /// The device's output, as its description or a summary gives it.
    pub powers: Vec<StatedFigure>,
    /// Every level that the text gives in dBm, whatever it is.
    pub levels_dbm: Vec<f64>,
    /// The report speaks of a cellular standard, so "Band 13" is one of its bands.
    pub names_cellular: bool,
    /// A limit worked out in the text, as in `760.5 MHz / 1500 = 0.507 mW/cm²`: the frequency, then the limit.
    pub derivations: Vec<StatedFigure>,
}

/// One line that is being searched.
struct Sentence<'l> {
    line: &'l Line,
    text: String,
    above: &'l str,
    /// The line that it goes on in, if it breaks off.
    below: Option<&'l Line>,
    /// It stands in the section on another test, whose antennas and levels are not the device's.
    is_in_other_test: bool,
}

/// The words round an amount in a sentence.
struct Around {
    /// Those since the amount before, or a few more.
    near: Words,
    wide: Words,
    after: Words,
    /// The rest of its sentence, on the next line.
    below: Words,
    /// What stands just before it, without spaces.
    packed: String,
}

impl Sentence<'_> {
    fn state(
        &self,
        mut figures: Vec<Figure>,
        context: &str,
        is_labelled: bool,
    ) -> Option<StatedFigure> {
        let is_possible = |figure: &Figure| {
            figure.unit.is_some_and(|unit| {
                (unit != Unit::DB || figure.field == Field::Tolerance)
                    && unit.dimension.allows(figure.value()).is_ok()
            })
        };
        figures
            .iter_mut()
            .for_each(|figure| figure.area = self.line.area);
        (!figures.is_empty() && figures.iter().all(is_possible))
            .then(|| StatedFigure::new(figures, context, &self.text, &self.line.place, is_labelled))
            .filter(|stated| {
                stated.figures[0].field != Field::Frequency || is_one_band(stated.band())
            })
    }

    /// The frequency in a line such as "Low channel: 2402 MHz".
    fn named_channel(&self) -> Option<StatedFigure> {
        if self.text.len() > LONGEST_CHANNEL_LINE {
            return None;
        }
        let band = channel::sole_frequency(&self.text)?;
        let words = Words::of(&self.text);
        if !words.has(Term::Channel) || BandPart::named_in(&words).is_none() {
            return None;
        }
        let frequency = Figure::exact(Field::Frequency, band.low.mhz(), Unit::MHZ);
        self.state(vec![frequency], &self.text, true)
    }

    fn around(&self, span: &Range<usize>, previous_end: usize) -> Around {
        let before = &self.text[..span.start];
        let lead = if span.start < WRAPPED_WITHIN {
            format!("{} {before}", self.above)
        } else {
            before.to_owned()
        };
        let after = &self.text[span.end..];
        Around {
            near: tail(&lead, (span.start - previous_end).clamp(NEAR.0, NEAR.1)),
            wide: tail(&lead, WIDE),
            after: Words::of(&after[..after.floor_char_boundary(AFTER)]),
            below: self
                .below
                .filter(|_| !after.contains(". "))
                .map(|line| Words::of(line.text().split(". ").next().unwrap_or_default()))
                .unwrap_or_default(),
            packed: end_of(&lead, NEAR.0).to_lowercase().replace(' ', ""),
        }
    }
}

impl StatedFigures {
    pub(super) fn in_lines(document: &Document, sections: &Sections) -> Self {
        let mut found = Self::default();
        let mut above = String::new();
        for (index, line) in document.lines.iter().enumerate() {
            let text = line.text();
            if text.contains(|c: char| c.is_ascii_digit()) && text.len() <= LONGEST_LINE {
                let is_in_other_test = sections
                    .at(index)
                    .is_some_and(|section| section.topic == Topic::OtherTest && section.is_sure);
                found.read_line(&Sentence {
                    line,
                    text: without_angle_brackets(&text),
                    above: &above,
                    below: document
                        .lines
                        .get(index + 1)
                        .filter(|next| goes_on_in(line, next)),
                    is_in_other_test,
                });
            }
            above = text;
        }
        found
    }

    /// Adds what the report's lists of channels and antennas say.
    pub(super) fn with_tables(mut self, tables: &[Read]) -> Self {
        for table in tables {
            self.read_channels(table);
            if table.is_about_the_device() {
                self.read_antennas(table);
                self.read_separations(table);
            }
        }
        // A list of antennas may stand in one table with the rest of the device's description.
        if self.gains.is_empty() {
            let about_device = tables
                .iter()
                .filter(|table| table.is_about_the_device() && !table.survey.has(Kind::Power));
            self.gains
                .extend(about_device.flat_map(|table| gains_in_table(table.grid)));
        }
        for list in [
            &mut self.gains,
            &mut self.distances,
            &mut self.frequencies,
            &mut self.channels,
            &mut self.powers,
        ] {
            // Every row is held against every statement, so repeats go.
            let mut seen = HashSet::new();
            list.retain(|stated| {
                seen.insert(format!(
                    "{} {:?} {}",
                    stated.band(),
                    stated.scope,
                    stated.line
                ))
            });
            if list.len() > MOST_STATEMENTS {
                list.clear();
            }
        }
        self
    }

    fn read_channels(&mut self, table: &Read) {
        for (label, stated) in channels::listed(table.grid) {
            let Ok(number) = label.parse() else {
                self.channels
                    .extend(BandPart::named_in(&Words::of(&label)).map(|_| stated));
                continue;
            };
            let known = self.numbered.entry(number).or_default();
            if known.len() < MOST_STATEMENTS
                && known.iter().all(|own| {
                    own.value() != stated.value() || own.scope.radios != stated.scope.radios
                })
            {
                known.push(stated);
            }
        }
    }

    fn read_antennas(&mut self, table: &Read) {
        let place = table.grid.part.clone().unwrap_or_default();
        // The bands may stand in a second line of headings, over a column each.
        let has_columns =
            |record: &Record| record.all(Field::Gain).count() > 1 && record.known_band().is_none();
        if table.survey.records(Kind::Antennas).any(has_columns) {
            let gains = gains_in_table(table.grid);
            if !gains.is_empty() && gains.iter().all(|gain| !gain.scope.is_empty()) {
                return self.gains.extend(gains);
            }
        }
        for record in table
            .survey
            .records(Kind::Antennas)
            .filter(|_| !table.runs_sideways())
        {
            // A list that says "5.2" GHz means that band, and no single frequency.
            let named = |band: Band| {
                loose_bands(&format!("{} GHz", band.low.ghz()))
                    .pop()
                    .filter(|_| band.low == band.high)
                    .unwrap_or(band)
            };
            let band = record
                .known_band()
                .map(named)
                .map(|band| format!("{}-{} MHz", band.low.mhz(), band.high.mhz()));
            let context = [Field::Transmitter, Field::Mode]
                .into_iter()
                .filter_map(|field| record.label(field))
                .chain(band)
                .collect::<Vec<_>>()
                .join(" ");
            let gains = record
                .all(Field::Gain)
                .filter(|gain| gain.unit.is_some() && record.fault_in(gain).is_none());
            self.gains.extend(
                gains.map(|gain| StatedFigure::new(vec![gain.clone()], &context, "", &place, true)),
            );
        }
    }

    /// A list of antennas may say how far each is kept from people.
    fn read_separations(&mut self, table: &Read) {
        let place = table.grid.part.clone().unwrap_or_default();
        for record in table.survey.records(Kind::Antennas) {
            let is_from_people = |figure: &&Figure| {
                figure.fault().is_none() && Words::of(&figure.role.heading).has(Term::FromPeople)
            };
            let context = Vec::from_iter(record.names()).join(" ");
            let stated = |figure: &Figure| {
                StatedFigure::new(vec![figure.clone()], &context, "", &place, true)
            };
            self.distances.extend(
                record
                    .all(Field::Distance)
                    .filter(is_from_people)
                    .map(stated),
            );
        }
    }

    fn read_line(&mut self, sentence: &Sentence) {
        self.channels.extend(sentence.named_channel());
        self.distances.extend(
            formula::distance(&sentence.text)
                .and_then(|distance| sentence.state(distance, "", false)),
        );
        if self.read_labelled(sentence) {
            let last = self
                .powers
                .last()
                .filter(|power| power.line == sentence.text);
            self.levels_dbm
                .extend(last.map(|power| to_db(power.value())));
            return;
        }
        self.read_amounts(sentence);
        let numeric = numeric_gain(&sentence.text);
        self.gains
            .extend(numeric.and_then(|gain| sentence.state(gain, "", false)));
    }

    /// Takes in each amount of a sentence whose words say what it is.
    fn read_amounts(&mut self, sentence: &Sentence) {
        let text = &sentence.text;
        let amounts = quantities_in(text);
        let (mut previous_end, mut previous_gain_end) = (0, 0);
        for (index, (span, amount)) in amounts.iter().enumerate() {
            let Some(dimension) = amount.unit.map(|unit| unit.dimension) else {
                continue;
            };
            if amount.unit == Some(Unit::DBM) && self.levels_dbm.len() < MOST_STATEMENTS {
                self.levels_dbm.push(amount.number.value);
            }
            let around = || sentence.around(span, previous_end);
            let own = |field| figures(field, *amount, &text[span.clone()]);
            match dimension {
                Dimension::Gain if !sentence.is_in_other_test && is_gain(&around(), amount) => {
                    self.gains.extend(sentence.state(
                        own(Field::Gain),
                        &text[previous_gain_end..span.start],
                        false,
                    ));
                    previous_gain_end = span.end;
                }
                Dimension::Length if is_separation(&around()) => self
                    .distances
                    .extend(sentence.state(own(Field::Distance), "", false)),
                Dimension::Power if !sentence.is_in_other_test => {
                    let field = highest_power(&around(), sentence.line);
                    self.powers.extend(field.and_then(|field| {
                        sentence.state(own(field), &text[previous_end..span.start], false)
                    }));
                }
                Dimension::Frequency => {
                    if let Some(derivation) = amounts
                        .get(index + 1)
                        .and_then(|next| derivation(sentence, (span, amount), next))
                    {
                        self.derivations.push(derivation);
                    } else if text.len() >= SHORTEST_SENTENCE && is_operating_frequency(&around()) {
                        self.frequencies.extend(sentence.state(
                            own(Field::Frequency),
                            &text[previous_end..span.start],
                            false,
                        ));
                    }
                }
                _ => {}
            }
            previous_end = span.end;
        }
    }

    /// Takes in a line that is one label and its value, and says whether it is.
    fn read_labelled(&mut self, sentence: &Sentence) -> bool {
        let figures = labelled_figures(sentence.line);
        let Some(label) = figures.first().map(|figure| figure.role.heading.clone()) else {
            return false;
        };
        let words = Words::of(&label);
        let list = match figures[0].field {
            Field::Gain
            | Field::Power
            | Field::Eirp
            | Field::Erp
            | Field::TuneUp
            | Field::Target
                if sentence.is_in_other_test =>
            {
                return true;
            }
            Field::Gain if words.has(Term::TestAntenna) => return true,
            Field::Gain => &mut self.gains,
            Field::Distance if label.len() > 1 => &mut self.distances,
            Field::Frequency => &mut self.frequencies,
            field
                if field.is_output()
                    && field != Field::Strength
                    && (words.has_any(&[Term::OutputPower, Term::Maximum])
                        || words.has(Term::TuneUpWord))
                    && !words.has_any(&[Term::Input, Term::NotOutput]) =>
            {
                &mut self.powers
            }
            _ => return false,
        };
        // A line may give the gain on each of several channels.
        let further = further_values(sentence.line, &figures[0])
            .into_iter()
            .map(|figure| vec![figure]);
        let all = std::iter::once(figures).chain(further);
        list.extend(all.filter_map(|figures| sentence.state(figures, &label, true)));
        true
    }
}

/// The other numbers of a line that holds only the label of a gain and its values.
fn further_values(line: &Line, first: &Figure) -> Vec<Figure> {
    let figure = |run: &String| {
        let (number, _) = Number::take(run).filter(|(_, rest)| rest.is_empty())?;
        Some(Figure {
            number: number.value,
            step: number.step,
            text: run.clone(),
            ..first.clone()
        })
    };
    let all: Option<Vec<Figure>> = line.runs.iter().skip(1).map(figure).collect();
    let is_in_dbi = first.field == Field::Gain
        && first.unit == Some(Unit::DBI)
        && first.role.rival_unit.is_none();
    all.filter(|_| is_in_dbi)
        .into_iter()
        .flatten()
        .skip(1)
        .collect()
}

/// A text with `<5180 MHz ~ 5240 MHz>` in round brackets, so that they are not read as "less than" and "more than".
fn without_angle_brackets(text: &str) -> String {
    static ENCLOSED: LazyLock<Regex> = LazyLock::new(|| pattern(r"<([^<>= ][^<>]{1,40}[^<> ])>"));
    if !text.contains('<') {
        return text.to_owned();
    }
    ENCLOSED.replace_all(text, "($1)").into_owned()
}

fn goes_on_in(line: &Line, next: &Line) -> bool {
    !line.in_table
        && next
            .runs
            .first()
            .is_some_and(|run| run.starts_with(char::is_lowercase))
}

fn is_gain(around: &Around, amount: &Amount) -> bool {
    let (near, wide, after) = (&around.near, &around.wide, &around.after);
    let is_bound = near.has_any(&[Term::Bound, Term::Comparison]) || around.packed.ends_with('≥');
    // "Less than 3 dBi" is the most that the antenna has, and "less than 6 dBi" only says that it meets a rule.
    let is_rule = if RULES_DBI.contains(&amount.number.value) {
        is_bound
            || [wide, after, &around.below]
                .iter()
                .any(|words| words.has_any(&[Term::AboutRule, Term::Limit, Term::Eirp]))
                && ![":", "=", "is"]
                    .iter()
                    .any(|end| around.packed.ends_with(end))
    } else {
        is_bound && (!near.has(Term::AtMost) || wide.has_any(&[Term::Limit, Term::NoFact]))
    };
    let is_rule = is_rule || wide.has(Term::GainRule) || after.has(Term::GainRule);
    let names_it = wide.has_any(&[Term::Gain, Term::Antenna, Term::Chains])
        || [after, &around.below]
            .iter()
            .any(|words| words.has(Term::AntennaProduct));
    let is_the_tests =
        wide.has_any(&[Term::Generator, Term::TestAntenna]) || after.starts_with(Term::TestAntenna);
    names_it && !is_rule && !is_the_tests
}

fn is_separation(around: &Around) -> bool {
    // "The device complies with the exposure limits at 1.5 m."
    let complies_there = around.near.text().ends_with(" at")
        && around.wide.has(Term::ThisDevice)
        && around.wide.has(Term::EvaluatedFor)
        && around.wide.has(Term::Exposure);
    let names_it =
        around.wide.has(Term::Separation) || around.packed.ends_with("r=") || complies_there;
    let names_it_after = around.after.first(Term::Separation).is_some_and(|at| {
        around.after.text()[..at.saturating_sub(1)]
            .matches(' ')
            .count()
            < 3
    });
    // "Keep 30 cm from all persons."
    let is_from_people = around
        .after
        .text()
        .strip_prefix("from ")
        .is_some_and(|rest| {
            let whom: Vec<&str> = rest.split(' ').take(2).collect();
            Words::of(&whom.join(" ")).has(Term::FromPeople)
        });
    let may_be_anything = around.packed.ends_with("d=")
        && !around.wide.has(Term::Exposure)
        && !around.wide.has(Term::Separation);
    let is_worked_out = around.packed.ends_with(")=") && around.wide.has(Term::SafeDistance);
    let is_another = around.near.has(Term::Comparison)
        || around.wide.has(Term::TestSite)
        || is_worked_out
        || may_be_anything;
    (names_it || names_it_after || is_from_people) && !is_another
}

fn is_operating_frequency(around: &Around) -> bool {
    let is_its_band = around.after.starts_with(Term::Band)
        && around.wide.has_any(&[Term::Transmitter, Term::ThisDevice])
        && !around.wide.has(Term::NoFact);
    around.near.ends_with(Term::OperatingFrequency)
        && !around
            .wide
            .has_any(&[Term::NoFact, Term::Downlink, Term::NotOutput])
        || (around.wide.has(Term::OperatingFrequency) || is_its_band)
            && !around
                .near
                .has_any(&[Term::Bound, Term::Downlink, Term::NotOutput])
}

/// The kind of power, if the words call it the device's highest.
fn highest_power(around: &Around, line: &Line) -> Option<Field> {
    let words = &around.wide;
    let is_rule = words.has_any(&[
        Term::Bound,
        Term::Limit,
        Term::NotOutput,
        Term::Generator,
        Term::Input,
        Term::Density,
    ]) || around.after.starts_with(Term::Limit)
        || around.after.starts_with(Term::Bound);
    let is_described = words.has(Term::Maximum) || line.in_table && line.runs.len() == 2;
    if is_rule
        || !is_described
        || !words.has(Term::OutputPower) && !words.has_any(&[Term::Eirp, Term::Erp])
    {
        return None;
    }
    Some(
        [(Term::Eirp, Field::Eirp), (Term::Erp, Field::Erp)]
            .into_iter()
            .find(|(term, _)| words.has(*term))
            .map_or(Field::Power, |(_, field)| field),
    )
}

/// `760.5 MHz / 1500 = 0.507 mW/cm²`
fn derivation(
    sentence: &Sentence,
    (span, frequency): (&Range<usize>, &Amount),
    (next, limit): &(Range<usize>, Amount),
) -> Option<StatedFigure> {
    let (text, between) = (&sentence.text, &sentence.text[span.end..next.start]);
    if !between.starts_with('/')
        || !between.contains('=')
        || limit.unit?.dimension != Dimension::Density
    {
        return None;
    }
    let both = [
        figures(Field::Frequency, *frequency, &text[span.clone()]),
        figures(Field::Limit, *limit, &text[next.clone()]),
    ];
    sentence.state(both.concat(), &text[next.end..], true)
}

/// `gt=1` or `numeric gain = 1.58` in a formula, or "the gain is 1.58 in linear scale".
fn numeric_gain(text: &str) -> Option<Vec<Figure>> {
    let is_start = |&(at, _): &(usize, &str)| {
        !text[..at].ends_with(|c: char| c.is_ascii_alphanumeric() || c == '.')
    };
    text.match_indices(|c: char| c.is_ascii_digit())
        .filter(is_start)
        .take(MOST_NUMBERS)
        .find_map(|(at, _)| {
            let (before, (number, rest)) = (text[..at].trim_end(), Number::take(&text[at..])?);
            let is_formula = before
                .strip_suffix('=')
                .is_some_and(|label| tail(label, SYMBOL_CHARS).ends_with(Term::NumericGain));
            let is_prose = rest.starts_with(" in ")
                && Words::of(&rest[4..]).starts_with(Term::Linear)
                && Words::of(before).has(Term::Gain);
            let goes_on = Unit::take(rest.trim_start()).is_some()
                || rest.trim_start().starts_with(['^', '(', '/', '*', 'x']);
            let amount = Amount {
                number,
                unit: Some(Unit::LINEAR),
                shape: Shape::Single,
            };
            (is_prose || is_formula && !goes_on)
                .then(|| figures(Field::Gain, amount, &text[at..text.len() - rest.len()]))
        })
}
