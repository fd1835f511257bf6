//! Figures that a report states away from its rows: antenna gain, distance and frequency.

use std::collections::{HashMap, HashSet};

use super::channel::{self, sole_frequency};
use super::labels::{figures, labelled_figures, tail};
use crate::ingest::document::{Document, Line};
use crate::ingest::table::{Field, Figure, Purpose, interpret, mentions, padded};
use crate::rules::Regulator;
use crate::rules::bands::Technology;
use crate::units::{Amount, Band, Dimension, Number, Shape, Unit, quantities_in};

/// Words that make a figure a bound in a rule and not a fact about the device.
pub const BOUND_WORDS: &str = "less|lower|below|under|greater|above|more than|exceed*|up to|within|beyond|limit*|\
                               threshold*|pmax|pth|shall|must|may|if|between|<|≤";

/// Past this many different statements of one kind, none can be told to belong to a row.
const MOST_STATEMENTS: usize = 400;

#[derive(Debug, Clone)]
pub struct Stated {
    /// One figure, or the two ends of a range.
    pub figures: Vec<Figure>,
    /// The words before it, which may name a radio or a band.
    pub context: String,
    /// The whole line.
    pub line: String,
    pub place: String,
    /// It stands under a label of its own, and not in a sentence.
    pub is_labelled: bool,
    /// The radios and bands that the context names.
    pub radios: Vec<Technology>,
    pub bands: Vec<Band>,
}

#[derive(Debug, Default, Clone)]
pub struct Statements {
    pub gains: Vec<Stated>,
    pub distances: Vec<Stated>,
    /// Operating frequencies and ranges.
    pub frequencies: Vec<Stated>,
    /// The frequencies of the lowest, middle and highest channels.
    pub channels: Vec<Stated>,
    /// The frequencies of each channel number, without repeats.
    pub numbered: HashMap<u32, Vec<Stated>>,
    /// A limit worked out in the text, as in `760.5 MHz / 1500 = 0.507 mW/cm²`: the frequency, then the limit.
    pub derivations: Vec<Stated>,
}

impl Stated {
    pub fn value(&self) -> f64 {
        self.figures.first().map_or(f64::NAN, Figure::value)
    }

    pub fn band(&self) -> Band {
        Band::from_mhz(
            self.value(),
            self.figures
                .iter()
                .filter(|figure| figure.field == Field::FrequencyHigh)
                .map(Figure::value)
                .fold(self.value(), f64::max),
        )
    }

    pub(super) fn new(
        figures: Vec<Figure>,
        context: &str,
        line: &str,
        place: &str,
        is_labelled: bool,
    ) -> Self {
        let lower = format!(" {}", context.to_lowercase());
        let in_ghz = [
            ("2.4g|2.4 g", 2400.0, 2500.0),
            (" 5g| 5 g|5.2g|5.8g", 5150.0, 5925.0),
        ];
        let loose = in_ghz
            .into_iter()
            .filter(|(words, ..)| words.split('|').any(|word| lower.contains(word)));
        let ranges = quantities_in(context)
            .into_iter()
            .filter(|(_, amount)| matches!(amount.shape, Shape::Range(..)));
        let exact = ranges.filter_map(|(_, amount)| {
            let ends = super::labels::figures(Field::Frequency, amount, "");
            Some(Band::from_mhz(ends.first()?.value(), ends.last()?.value()))
        });
        Self {
            radios: lower
                .split(['/', '&', ',', '+', ':', '('])
                .filter_map(Technology::of)
                .collect(),
            bands: loose
                .map(|(_, low, high)| Band::from_mhz(low, high))
                .chain(exact)
                .collect(),
            figures,
            context: context.to_owned(),
            line: line.to_owned(),
            place: place.to_owned(),
            is_labelled,
        }
    }

    /// The regulator that its words name.
    pub fn regulator(&self) -> Option<Regulator> {
        let words = padded(&self.context);
        let names = [
            ("ic|ised|canad*|rss", Regulator::Ised),
            ("fcc", Regulator::Fcc),
        ];
        names
            .into_iter()
            .find(|(phrases, _)| mentions(&words, phrases))
            .map(|(_, regulator)| regulator)
    }

    /// Whether its words say that it is about this row (true), about another (false), or do not say.
    pub fn concerns(&self, radio: Option<Technology>, band: Option<Band>) -> Option<bool> {
        let by_radio = radio
            .filter(|_| !self.radios.is_empty())
            .map(|own| self.radios.contains(&own));
        let by_band = band
            .filter(|_| !self.bands.is_empty())
            .map(|own| self.bands.iter().any(|band| band.overlap(own).is_some()));
        by_radio
            .into_iter()
            .chain(by_band)
            .reduce(|one, other| one && other)
    }
}

impl Statements {
    pub fn read(document: &Document) -> Self {
        let mut found = Self::default();
        let mut above = String::new();
        for line in &document.lines {
            found.read_line(line, &above);
            above = line.text();
        }
        for grid in &document.tables {
            for (number, stated) in channel::listed(grid) {
                let known = found.numbered.entry(number).or_default();
                let is_new = known
                    .iter()
                    .all(|own| own.value() != stated.value() || own.radios != stated.radios);
                known.extend((is_new && known.len() < MOST_STATEMENTS).then_some(stated));
            }
            let table = interpret(grid, Purpose::Antennas, &Vec::new());
            let lists_antennas = !table.reading.transposed
                && !table
                    .records
                    .iter()
                    .flat_map(|record| &record.figures)
                    .any(|figure| figure.field.is_output());
            for record in table.records.iter().filter(|_| lists_antennas) {
                let band = record
                    .band()
                    .ok()
                    .flatten()
                    .map(|band| format!("{}-{} MHz", band.low.mhz(), band.high.mhz()));
                let context = record
                    .label(Field::Mode)
                    .into_iter()
                    .chain(band)
                    .collect::<Vec<_>>()
                    .join(" ");
                let gains = record
                    .all(Field::Gain)
                    .filter(|gain| gain.unit.is_some() && record.fault_in(gain).is_none());
                let place = grid.part.clone().unwrap_or_default();
                found.gains.extend(
                    gains.map(|gain| Stated::new(vec![gain.clone()], &context, "", &place, true)),
                );
            }
        }
        for list in [
            &mut found.gains,
            &mut found.distances,
            &mut found.frequencies,
            &mut found.channels,
        ] {
            // Every row is held against every statement, so repeats go.
            let mut seen = HashSet::new();
            list.retain(|stated| {
                seen.insert(format!(
                    "{} {:?} {:?} {}",
                    stated.band(),
                    stated.radios,
                    stated.bands,
                    stated.line
                ))
            });
            if list.len() > MOST_STATEMENTS {
                list.clear();
            }
        }
        found
    }

    fn read_line(&mut self, line: &Line, above: &str) {
        let text = line.text();
        if !text.contains(|c: char| c.is_ascii_digit()) || text.len() > 2000 {
            return;
        }
        let state = |figures: Vec<Figure>, context: &str, is_labelled| {
            let possible = |figure: &Figure| {
                figure.unit.is_some_and(|unit| {
                    unit != Unit::DB && unit.dimension.allows(figure.value()).is_ok()
                })
            };
            (!figures.is_empty() && figures.iter().all(possible))
                .then(|| Stated::new(figures, context, &text, &line.place, is_labelled))
        };
        if let Some(frequency) =
            sole_frequency(&text).filter(|_| text.len() < 60 && channel::position(&text).is_some())
        {
            self.channels.extend(state(frequency, &text, true));
        }
        let labelled = labelled_figures(line);
        match labelled
            .first()
            .map(|figure| (figure.field, figure.heading.text.clone()))
        {
            Some((Field::Gain, label)) => return self.gains.extend(state(labelled, &label, true)),
            Some((Field::Distance, label)) if label.len() > 1 => {
                return self.distances.extend(state(labelled, &label, true));
            }
            Some((Field::Frequency, label)) => {
                return self.frequencies.extend(state(labelled, &label, true));
            }
            _ => {}
        }
        let quantities = quantities_in(&text);
        let (mut start, mut gain_start) = (0, 0);
        for (index, (span, amount)) in quantities.iter().enumerate() {
            let lead = if span.start < 12 {
                format!("{above} {}", &text[..span.start])
            } else {
                text[..span.start].to_owned()
            };
            let (near, wide, after) = (
                tail(&lead, (span.start - start).clamp(12, 40)),
                tail(&lead, 120),
                tail(&text[span.end..], 200),
            );
            let (quoted, is_bound) = (&text[span.clone()], mentions(&near, BOUND_WORDS));
            match amount.unit.map(|unit| unit.dimension) {
                Some(Dimension::Gain)
                    if !is_bound
                        && mentions(&wide, "gain*|antenna*|ant|增益|*gewinn")
                        && !mentions(&(wide.clone() + &after), "exceed*|reduced|shall") =>
                {
                    self.gains.extend(state(
                        figures(Field::Gain, *amount, quoted),
                        &text[gain_start..span.start],
                        false,
                    ));
                    gain_start = span.end;
                }
                Some(Dimension::Length) if is_separation(&near, &wide, &after) => self
                    .distances
                    .extend(state(figures(Field::Distance, *amount, quoted), "", false)),
                Some(Dimension::Frequency) => {
                    let limit = quantities.get(index + 1).filter(|(next, _)| {
                        text[span.end..next.start].starts_with('/')
                            && text[span.end..next.start].contains('=')
                    });
                    if let Some((next, limit)) = limit.filter(|(_, limit)| {
                        limit
                            .unit
                            .is_some_and(|unit| unit.dimension == Dimension::Density)
                    }) {
                        let both = [
                            figures(Field::Frequency, *amount, quoted),
                            figures(Field::Limit, *limit, &text[next.clone()]),
                        ]
                        .concat();
                        self.derivations
                            .extend(state(both, &text[next.end..], true));
                    } else if !is_bound
                        && mentions(
                            &wide,
                            "operating freq*|operation freq*|operational freq*|channel freq*|tx freq*|operates at|operating at|operates in|operating in|工作频率",
                        )
                    {
                        self.frequencies.extend(state(
                            figures(Field::Frequency, *amount, quoted),
                            &text[start..span.start],
                            false,
                        ));
                    }
                }
                _ => {}
            }
            start = span.end;
        }
        self.gains
            .extend(numeric_gain(&text).and_then(|gain| state(gain, "", false)));
    }
}

fn is_separation(near: &str, wide: &str, after: &str) -> bool {
    let is_rule = mentions(
        near,
        "less|lower|below|under|greater|more than|exceed*|up to|within|beyond|between|<|≤|>",
    );
    let names_it = mentions(wide, "distance*|separation|*abstand|距离")
        || near.replace(' ', "").ends_with("r=");
    let names_it_after = after
        .split_whitespace()
        .take(3)
        .any(|word| mentions(&format!(" {word} "), "separation|distance"));
    (names_it || names_it_after)
        && !is_rule
        && !mentions(
            wide,
            "measurement distance|measuring|test site|chamber|turntable",
        )
        && (!near.replace(' ', "").ends_with("d=") || mentions(wide, "separation"))
}

/// `gt=1` or `numeric gain = 1.58` in a formula, or "the gain is 1.58 in linear scale".
fn numeric_gain(text: &str) -> Option<Vec<Figure>> {
    let packed = format!(
        " {}",
        text.to_lowercase().replace(" =", "=").replace("= ", "=")
    );
    let in_words = packed
        .split_once(" in linear")
        .filter(|(before, _)| before.contains("gain"));
    let in_formula = [" gt=", ",gt=", "numeric gain="]
        .iter()
        .find_map(|label| packed.split_once(label));
    let value = in_formula
        .or(in_words.and_then(|(before, _)| before.rsplit_once(' ')))?
        .1;
    let (number, rest) = Number::take(value)?;
    let is_whole = Unit::take(rest.trim_start()).is_none()
        && !rest.trim_start().starts_with(['^', '(', '/', '*', 'x']);
    is_whole.then(|| {
        figures(
            Field::Gain,
            Amount {
                number,
                unit: Some(Unit::LINEAR),
                shape: Shape::Single,
            },
            &value[..value.len() - rest.len()],
        )
    })
}
