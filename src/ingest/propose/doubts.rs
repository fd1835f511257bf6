//! Columns that could be read in two ways, one of which is more exposure.
//!
//! Where a column must be read somehow, the draft takes the reading with more exposure.

use super::facets::DESCRIBING;
use super::layout::Block;
use crate::ingest::Heading;
use crate::ingest::see::{Grid, cell_name};
use crate::ingest::settle::{Doubt, Effect, Inquiry};
use crate::job::{Answer, Field};
use crate::units::{Dimension, Gain, Unit, to_db};
use crate::words::{Term, Words};

/// A "maximum allowed" power this close above the measured one may be the maker's own.
const WIDEST_TUNE_UP_DB: f64 = 4.0;
/// More than this many dBm is a base station, which transmits on the downlink.
const MOST_HANDSET_DBM: f64 = 34.0;

const PLACES: [Term; 2] = [Term::Upper, Term::Low];

/// A block whose doubts are being raised.
pub struct Examiner<'b, 'a, 'i> {
    pub block: &'b mut Block<'a>,
    pub grid: &'b Grid,
    pub inquiry: &'b mut Inquiry<'i>,
}

impl Block<'_> {
    /// The headings without their digits: the same for every table made from one template.
    pub fn template(&self) -> String {
        let mut words: Vec<String> = self
            .headings
            .iter()
            .map(|heading| {
                heading
                    .text
                    .to_lowercase()
                    .replace(|c: char| !c.is_alphabetic(), "")
            })
            .collect();
        words.retain(|text| !text.is_empty());
        words.dedup();
        words.join("|")
    }

    /// Whether a title or a mode says that several chains transmit at once.
    pub fn says_mimo(&self) -> bool {
        let labels =
            self.columns(|heading| matches!(heading.field, Some(Field::Mode | Field::Mimo)));
        let modes = labels
            .into_iter()
            .flat_map(|column| self.sample(column).map(move |line| line.text(column)));
        let texts = modes
            .chain(self.titles.iter().map(String::as_str))
            .chain(self.headings.iter().map(|heading| heading.text.as_str()));
        texts.map(Words::of).any(|words| words.has(Term::Mimo))
    }
}

impl Examiner<'_, '_, '_> {
    pub fn heading(&mut self, column: usize) -> &mut Heading {
        &mut self.block.headings[column]
    }

    /// The columns that no mapping, answer or arithmetic has settled.
    pub fn open(&self, is_it: impl Fn(&Heading) -> bool) -> Vec<usize> {
        let mut columns = self
            .block
            .columns(|heading| !heading.is_canonical && !heading.is_settled && is_it(heading));
        columns.retain(|&column| self.block.sample(column).next().is_some());
        columns
    }

    /// A doubt about a column. `text` goes on from its name.
    pub fn doubt(&self, column: usize, text: &str) -> Doubt {
        let heading = &self.block.headings[column].text;
        let line = if heading.is_empty() {
            self.block.sample(column).next().unwrap_or(self.block.head)
        } else {
            self.block.head
        };
        let cell = cell_name(line.position(column));
        let place = match self.block.is_in_document {
            true => self.grid.place(),
            false => format!("{}, cell {cell}", self.grid.place()),
        };
        if heading.is_empty() {
            return Doubt::new(
                place,
                &format!("column {}", column + 1),
                &self.block.template(),
                format!("a column with no heading {text}"),
            );
        }
        Doubt::new(
            place,
            heading,
            &self.block.template(),
            format!("`{heading}` {text}"),
        )
    }

    pub fn settle(&mut self, column: usize, field: Field) {
        let heading = self.heading(column);
        (heading.field, heading.is_settled) = (Some(field), true);
    }

    pub fn examine(&mut self) {
        self.hidden_columns();
        self.link_direction();
        self.unnamed_reference();
        self.duty_factors();
        self.corrections();
        self.set_up_losses();
        self.array_gains();
        self.allowed_powers();
        self.measured_fields();
        self.sibling_powers();
        self.unknown_columns();
    }

    fn hidden_columns(&mut self) {
        for column in self.block.columns(|heading| {
            heading
                .field
                .is_some_and(|field| field.is_quantity() && field.is_input())
        }) {
            let marks = self
                .block
                .sample(column)
                .map(|line| line.mark(column).filter(|_| line.mark_of_all().is_none()));
            let Some(mark) = marks.reduce(|one, other| one.and(other)).flatten() else {
                continue;
            };
            let Some(field) = self.block.headings[column].field else {
                continue;
            };
            self.heading(column).is_withdrawn = true;
            let is_needed = matches!(
                field,
                Field::Frequency | Field::FrequencyHigh | Field::Gain | Field::Power
            ) && self.block.columns(|other| other.holds(field)).len() == 1;
            if is_needed || field.is_radiated() && self.block.has(Field::Gain) {
                continue;
            }
            self.heading(column).field = None;
            let raises = !field.is_output() || self.block.excess(column).is_some();
            let doubt = self.doubt(column, &format!("is {}", mark.name()));
            let answer = if field.lowers_exposure() {
                self.inquiry
                    .ask(doubt.assume(Answer::Ignore, "it does not count").or(
                        Answer::Use,
                        "it counts",
                        Effect::Less,
                    ))
            } else if raises {
                self.inquiry.ask(doubt.assume(Answer::Use, "it counts").or(
                    Answer::Ignore,
                    "it does not count",
                    Effect::Less,
                ))
            } else {
                Answer::Use
            };
            self.heading(column).field = Some(if answer == Answer::Use {
                field
            } else {
                Field::Ignored
            });
        }
    }

    /// Of an uplink and a downlink, only one is the device's own.
    fn link_direction(&mut self) {
        let is_frequency = |heading: &Heading| {
            matches!(heading.field, Some(Field::Frequency | Field::FrequencyHigh))
        };
        let downlinks = self.open(|heading| {
            is_frequency(heading) && heading.has(Term::Downlink) && !heading.has(Term::Uplink)
        });
        let uplinks = self.open(|heading| is_frequency(heading) && !heading.has(Term::Downlink));
        if downlinks.is_empty() || uplinks.is_empty() {
            return;
        }
        let is_strong = self
            .block
            .highest_of(Field::is_conducted)
            .into_iter()
            .flatten()
            .any(|dbm| dbm > MOST_HANDSET_DBM);
        let doubt = self
            .doubt(
                downlinks[0],
                "stands beside an uplink, at the power of a base station",
            )
            .assume(Answer::Uplink, "the device transmits on the uplink")
            .or(
                Answer::Downlink,
                "it transmits on the downlink",
                Effect::More,
            );
        let is_downlink = is_strong && self.inquiry.ask(doubt) == Answer::Downlink;
        for column in if is_downlink { uplinks } else { downlinks } {
            self.settle(column, Field::Ignored);
        }
    }

    fn unnamed_reference(&mut self) {
        for column in self.open(|heading| {
            heading.holds(Field::Eirp)
                && (heading.has(Term::Erp)
                    || heading.has(Term::Radiated) && !heading.has(Term::Eirp))
        }) {
            if self.block.has_any(Field::is_conducted)
                && self.block.has(Field::Gain)
                && self.is_within_eirp(column)
            {
                self.settle(column, Field::Ignored);
                continue;
            }
            let doubt = self
                .doubt(column, "could be an EIRP or an ERP")
                .assume(Answer::Erp, "it is relative to a dipole")
                .or(
                    Answer::Eirp,
                    "it is isotropic",
                    Effect::Decibels(-Gain::DIPOLE.dbi()),
                );
            let field = if self.inquiry.ask(doubt) == Answer::Erp {
                Field::Erp
            } else {
                Field::Eirp
            };
            self.settle(column, field);
        }
    }

    /// Whether a column never exceeds power and gain together.
    pub fn is_within_eirp(&self, column: usize) -> bool {
        let (powers, gains) = (
            self.block.highest_of(Field::is_conducted),
            self.block.highest_of(|field| field == Field::Gain),
        );
        let mut rows = self
            .block
            .series(column)
            .into_iter()
            .zip(powers.into_iter().zip(gains));
        rows.all(|(level, (power, gain))| {
            level.is_none_or(|level| {
                power
                    .zip(gain)
                    .is_some_and(|(power, gain)| level.db <= power + gain + 0.06)
            })
        })
    }

    /// A negative duty factor is a duty cycle. A positive one turns an average over time into the power of a burst.
    fn duty_factors(&mut self) {
        let has_percentage = self
            .block
            .headings
            .iter()
            .any(|heading| heading.holds(Field::Duty) && !heading.has(Term::Factor));
        for column in self.open(|heading| has_percentage && heading.unit == Some(Unit::FRACTION)) {
            (self.heading(column).field, self.heading(column).unit) =
                (Some(Field::Correction), Some(Unit::DB));
        }
        for column in self.block.columns(|heading| {
            heading.has(Term::Duty) && !heading.is_canonical && !heading.holds(Field::Duty)
        }) {
            if self.block.unit(column) != Some(Unit::DB) {
                continue;
            }
            if self.block.highest(column) <= 0.0
                && self.block.headings[column].holds(Field::Correction)
            {
                self.heading(column).unit = Some(Unit::SHARE_DB);
                self.settle(
                    column,
                    if has_percentage {
                        Field::Ignored
                    } else {
                        Field::Duty
                    },
                );
            } else if !self
                .block
                .headings
                .iter()
                .any(|heading| heading.is_output() && heading.is_time_averaged)
            {
                // The duty cycle beside it is then the test signal's, and says nothing of the device in use.
                for duty in self.open(|heading| heading.holds(Field::Duty)) {
                    self.settle(duty, Field::Ignored);
                }
            }
        }
    }

    /// Whether some power's heading says that it has been corrected.
    fn has_corrected_power(&self) -> bool {
        let is_corrected = |heading: &Heading| {
            (heading.words.has_any(&[Term::Calculated, Term::Included])
                || heading.has(Term::With)
                    && heading
                        .words
                        .has_any(&[Term::Duty, Term::Loss, Term::Correction]))
                && !heading.has(Term::Before)
        };
        self.block.headings.iter().any(|heading| {
            heading.is_output()
                && !heading.field.is_some_and(Field::is_declared)
                && is_corrected(heading)
        })
    }

    fn corrections(&mut self) {
        for column in self.open(|heading| heading.holds(Field::Correction)) {
            let size = self
                .block
                .series(column)
                .into_iter()
                .flatten()
                .map(|level| level.db.abs())
                .fold(0.0, f64::max);
            let is_measured = |heading: &Heading| {
                heading.is_output() && !heading.field.is_some_and(Field::is_declared)
            };
            let powers = || {
                self.block
                    .headings
                    .iter()
                    .filter(|heading| is_measured(heading))
            };
            if size == 0.0 || self.has_corrected_power() || powers().next().is_none() {
                self.settle(column, Field::Ignored);
                continue;
            }
            let is_average = |heading: &Heading| {
                heading
                    .words
                    .has_any(&[Term::Average, Term::Reading, Term::Measured])
                    && !heading.has(Term::Peak)
            };
            if self.block.headings[column].has(Term::Duty) && powers().all(is_average) {
                continue;
            }
            let doubt = self
                .doubt(column, "may still have to be added to the power beside it")
                .assume(Answer::Add, "it is added");
            self.settle_by_answer(
                column,
                or_included_or_lost(
                    doubt,
                    size,
                    "it is a loss between the transmitter and its antenna",
                ),
            );
        }
    }

    /// A loss beside a meter's reading, or one that names the set-up, adds to the power where a feed's takes from it.
    fn set_up_losses(&mut self) {
        let powers = self.block.columns(|heading| heading.holds(Field::Power));
        let readings = powers
            .iter()
            .filter(|&&column| self.block.headings[column].has(Term::Reading))
            .count();
        let is_loss = |heading: &Heading| {
            heading.holds(Field::Loss)
                || readings > 0
                    && heading.holds(Field::Ignored)
                    && heading.has(Term::Loss)
                    && heading.has(Term::SetUp)
        };
        let has_set_up_loss = self.block.headings.iter().any(|heading| {
            heading.has(Term::Loss) && heading.is_settled && !heading.holds(Field::Loss)
        });
        for column in self.open(is_loss) {
            let size = self.block.highest(column);
            let names_set_up = self.block.headings[column].has(Term::SetUp);
            let is_feed = self.block.headings[column].has(Term::Antenna) || has_set_up_loss;
            if size <= 0.0 || !names_set_up && (readings == 0 || is_feed) {
                continue;
            }
            if self.has_corrected_power() || 0 < readings && readings < powers.len() {
                self.settle(column, Field::Ignored);
                continue;
            }
            let doubt = self
                .doubt(
                    column,
                    "could be the test set-up's loss, which adds to a reading, or the feed's",
                )
                .assume(Answer::Add, "it is the set-up's, and is added");
            self.settle_by_answer(
                column,
                or_included_or_lost(
                    doubt,
                    size,
                    "it lies between the transmitter and its antenna",
                ),
            );
        }
    }

    fn settle_by_answer(&mut self, column: usize, doubt: Doubt) {
        let field = match self.inquiry.ask(doubt) {
            Answer::Add => Field::Correction,
            Answer::Loss => Field::Loss,
            _ => Field::Ignored,
        };
        self.settle(column, field);
    }

    /// A second gain, of an array or an amplifier, may add to the antenna's.
    fn array_gains(&mut self) {
        let is_extra = |heading: &Heading| {
            heading.holds(Field::Gain)
                && heading.words.has_any(&[Term::ArrayGain, Term::Amplifier])
                && !heading.has(Term::WholeGain)
        };
        let has_own = self
            .block
            .headings
            .iter()
            .any(|heading| heading.holds(Field::Gain) && !is_extra(heading));
        let has_whole = self
            .block
            .headings
            .iter()
            .any(|heading| heading.holds(Field::Gain) && heading.has(Term::WholeGain));
        for column in self.open(|heading| {
            is_extra(heading) && (has_own || heading.dimension() == Some(Dimension::Level))
        }) {
            let size = self.block.highest(column);
            if size <= 0.0 || has_whole && !self.block.headings[column].has(Term::Amplifier) {
                self.settle(column, Field::Ignored);
                continue;
            }
            let mut doubt = self
                .doubt(column, "may add to the antenna's gain")
                .assume(Answer::Add, "it is added")
                .or(
                    Answer::Included,
                    "the other figures allow for it",
                    Effect::Decibels(-size),
                );
            if self
                .block
                .unit(column)
                .is_some_and(|unit| unit.dimension == Dimension::Gain)
            {
                doubt = doubt.or(Answer::Gain, "it is the whole gain", Effect::Less);
            }
            let field = match self.inquiry.ask(doubt) {
                Answer::Add => Field::ArrayGain,
                Answer::Gain => Field::Gain,
                _ => Field::Ignored,
            };
            self.settle(column, field);
        }
    }

    /// An "upper limit" just above the measurements may be the maker's, and not a regulator's.
    fn allowed_powers(&mut self) {
        if self.block.has_any(Field::is_declared) {
            return;
        }
        let is_allowed = |heading: &Heading| {
            heading.holds(Field::Limit)
                && heading.has(Term::Allowed)
                && !heading
                    .words
                    .has_any(&[Term::Fcc, Term::Ised, Term::Eirp, Term::Erp])
        };
        for column in self.open(is_allowed) {
            let is_power = self
                .block
                .unit(column)
                .is_some_and(|unit| unit.dimension == Dimension::Power);
            let Some(excess) = self.block.excess(column).filter(|_| is_power) else {
                continue;
            };
            let used = self
                .block
                .highest_of(Field::is_conducted)
                .into_iter()
                .flatten()
                .fold(f64::NEG_INFINITY, f64::max);
            if self.block.highest(column) - used > WIDEST_TUNE_UP_DB {
                continue;
            }
            let doubt = self
                .doubt(column, "is just above the measured power")
                .assume(Answer::Ignore, "it is a regulator's limit")
                .or(
                    Answer::TuneUp,
                    "it is the most that the maker declares",
                    Effect::Decibels(excess),
                );
            if self.inquiry.ask(doubt) == Answer::TuneUp {
                self.settle(column, Field::TuneUp);
            }
        }
    }

    /// Powers that differ only by an unknown name, such as `J0` and `J1`, may be chains.
    fn sibling_powers(&mut self) {
        let has_chains = self
            .block
            .headings
            .iter()
            .any(|heading| heading.is_output() && heading.chain.is_some());
        if has_chains
            || self
                .block
                .headings
                .iter()
                .any(|heading| heading.holds(Field::Power) && heading.is_total)
        {
            return;
        }
        let says_mimo = self.block.says_mimo();
        let has_frequency = self.block.has(Field::Frequency);
        let mut candidates = self
            .open(|heading| heading.holds(Field::Power) || heading.field.is_none() && says_mimo);
        candidates.retain(|&column| {
            self.block
                .unit(column)
                .is_some_and(|unit| unit.dimension == Dimension::Power)
        });
        let Some(&first) = candidates.first() else {
            return;
        };
        candidates.retain(|&column| {
            self.block.unit(column) == self.block.unit(first)
                && self.block.headings[column].panel == self.block.headings[first].panel
        });
        // In a MIMO mode, "upper" and "lower" may be where two antennas sit.
        let is_place = |&column: &usize| self.block.headings[column].words.has_any(&PLACES);
        let may_be_placed =
            says_mimo && has_frequency && candidates.len() == 2 && candidates.iter().all(is_place);
        let names: Vec<String> = candidates
            .iter()
            .map(|&column| {
                distinguishing_name(&self.block.headings[column], has_frequency, may_be_placed)
            })
            .collect();
        let mut distinct: Vec<&String> = Vec::new();
        names
            .iter()
            .for_each(|name| distinct.extend((!distinct.contains(&name)).then_some(name)));
        let is_repeated = candidates.len() > 1
            && candidates
                .iter()
                .all(|&column| self.block.headings[column].text == self.block.headings[first].text);
        let are_channels = distinct.iter().all(|name| name.starts_with("ch "))
            && !distinct
                .windows(2)
                .all(|pair| is_successor(pair[0], pair[1]));
        if distinct.len() < 2 && !is_repeated || are_channels {
            return;
        }
        let is_merged = |row: &super::layout::BodyRow| {
            candidates
                .iter()
                .all(|&column| row.line.text(column) == row.line.text(first))
        };
        if is_repeated && self.grid.part.is_some() && self.block.rows.iter().all(is_merged) {
            return;
        }
        let count = if is_repeated {
            candidates.len()
        } else {
            distinct.len()
        };
        let others: Vec<String> = candidates[1..]
            .iter()
            .take(3)
            .map(|&column| format!("`{}`", self.block.headings[column].text))
            .collect();
        let doubt = self
            .doubt(
                first,
                &format!(
                    "and {} could be chains, which add, or alternatives, which do not",
                    others.join(", ")
                ),
            )
            .assume(Answer::Together, "they transmit together")
            .or(
                Answer::InTurn,
                "one transmits at a time",
                Effect::Decibels(-to_db(count as f64)),
            );
        let are_plainly_chains = (says_mimo || self.block.headings[first].is_per_chain)
            && !is_repeated
            && !may_be_placed
            && distinct
                .iter()
                .all(|name| !name.is_empty() && name.len() < 12);
        let are_chains = are_plainly_chains || self.inquiry.ask(doubt) == Answer::Together;
        for (index, (&column, name)) in candidates.iter().zip(&names).enumerate() {
            let number = if is_repeated {
                index
            } else {
                distinct.iter().position(|own| *own == name).unwrap_or(0)
            };
            self.settle(column, Field::Power);
            if are_chains && may_be_placed {
                self.heading(column).words =
                    Words::of(&self.block.headings[column].words.without(&PLACES));
            }
            if are_chains {
                (self.heading(column).chain, self.heading(column).channel) =
                    (Some((number + 1).to_string()), None);
            }
        }
    }
}

/// What is left of a power's heading once all that is known to make only an alternative is gone.
fn distinguishing_name(heading: &Heading, has_frequency_column: bool, is_placed: bool) -> String {
    if let Some(channel) = heading
        .channel
        .filter(|_| has_frequency_column && heading.band.is_none())
    {
        return format!("ch {channel}");
    }
    if heading.mode.is_some() {
        return String::new();
    }
    let is_explained =
        heading.has_value_of_condition() || heading.band.is_some() || heading.channel.is_some();
    if is_explained || heading.has(Term::Siso) {
        let unknown = heading.words.unknown();
        let is_name = |word: &&str| {
            word.starts_with(char::is_alphabetic) && word.len() > 1 && Unit::named(word).is_none()
        };
        return unknown
            .split(' ')
            .filter(is_name)
            .collect::<Vec<_>>()
            .join(" ");
    }
    // Conducted powers for two polarisations are two ports.
    let port = if heading.has(Term::Polarisation) || is_placed {
        heading.words.without(&DESCRIBING)
    } else {
        String::new()
    };
    heading.words.unknown() + &port
}

fn is_successor(one: &str, other: &str) -> bool {
    let number = |name: &str| {
        name.rsplit(' ')
            .next()
            .and_then(|digits| digits.parse::<u32>().ok())
    };
    number(one)
        .zip(number(other))
        .is_some_and(|(one, other)| other == one + 1 && other <= 8)
}

/// The other readings of `size` decibels that are assumed to add: already in the power, or to be taken from it.
fn or_included_or_lost(doubt: Doubt, size: f64, as_loss: &'static str) -> Doubt {
    doubt
        .or(
            Answer::Included,
            "the power allows for it",
            Effect::Decibels(-size),
        )
        .or(Answer::Loss, as_loss, Effect::Decibels(-2.0 * size))
}
