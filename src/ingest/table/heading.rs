//! What a column's heading says: its field, its unit and its chain.

use super::vocabulary::{ANTENNA_WORDS, WORDS, canonical, canonical_name, mentions};
use super::{ColumnReading, Field, Purpose};
use crate::job::Mapping;
use crate::rules::bands::Technology;
use crate::units::{Amount, Dimension, Shape, Unit, plain, quantities_in};

/// Any less, and a figure in MHz beside a mode may be its bandwidth.
const WIDEST_CHANNEL_MHZ: f64 = 320.0;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Heading {
    /// As written, with its rows joined.
    pub text: String,
    /// In lower case without units or punctuation, with a space at each end.
    pub words: String,
    pub field: Option<Field>,
    /// It is a canonical name, or is mapped to one.
    pub is_canonical: bool,
    pub unit: Option<Unit>,
    /// A second unit that the heading names as well, as in "(linear) (dBi)".
    pub rival_unit: Option<Unit>,
    pub chain: Option<String>,
    /// A distance in cm, as in "density at 20 cm".
    pub distance: Option<f64>,
    /// A frequency in MHz, as in "power at 2412 MHz".
    pub channel: Option<f64>,
}

impl Heading {
    pub fn read(text: &str, purpose: Purpose, mapping: &Mapping) -> Self {
        let lower = plain(text).to_lowercase();
        let spaced = respell(&lower);
        let (units, rest) = take_units(&spaced);
        let words = rest
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty());
        let words = format!(" {} ", words.collect::<Vec<_>>().join(" "));
        let amounts = quantities_in(&spaced);
        let length = |(_, amount): &(_, Amount)| {
            amount
                .unit
                .filter(|unit| unit.dimension == Dimension::Length)
                .map(|unit| unit.to_base(amount.number.value))
        };
        let mut heading = Self {
            text: text.to_owned(),
            unit: units.first().copied(),
            rival_unit: units
                .iter()
                .copied()
                .find(|unit| *unit != units[0] && unit.dimension == units[0].dimension),
            chain: chain_in(&words),
            distance: amounts.iter().find_map(length),
            channel: amounts.iter().find_map(|(_, amount)| channel_mhz(*amount)),
            field: None,
            is_canonical: false,
            words,
        };
        let mapped = mapping
            .iter()
            .rev()
            .find(|(own, _)| plain(own).to_lowercase() == lower)
            .map(|(_, name)| name.as_str());
        let exact =
            || canonical(&lower).filter(|_| purpose == Purpose::Measurements || lower != "source");
        match mapped.and_then(canonical).or_else(exact) {
            Some((field, unit)) => {
                heading = Self {
                    field: Some(field),
                    is_canonical: true,
                    unit,
                    rival_unit: None,
                    ..heading
                }
            }
            None => heading.classify(purpose),
        }
        if matches!(heading.field, Some(Field::Chains | Field::Streams)) {
            heading.unit = Some(Unit::COUNT);
        }
        heading
    }

    pub fn mentions(&self, phrases: &str) -> bool {
        mentions(&self.words, phrases)
    }

    fn classify(&mut self, purpose: Purpose) {
        // Misspelt as often as not.
        if self.mentions("linear*|linera*|liner|numeri*|num|gain ratio|gain factor|线性|数值|倍数")
            && self.mentions("*gain|ant*|增益")
        {
            (self.unit, self.rival_unit) = (
                Some(Unit::LINEAR),
                self.unit
                    .filter(|unit| unit.dimension == Dimension::Gain && *unit != Unit::LINEAR),
            );
        }
        let dimension = self.unit.map(|unit| unit.dimension);
        // A "power density" in dBm is a spectral density.
        if dimension == Some(Dimension::Other)
            || dimension == Some(Dimension::Power) && self.mentions("density|*dichte|密度")
        {
            self.field = Some(Field::Ignored);
            return;
        }
        let fits = |field: Field| match dimension {
            Some(dimension) => field == Field::Ignored || field.dimensions().contains(&dimension),
            // "High" alone could be anything.
            None => field != Field::FrequencyHigh || self.mentions("freq*|*frequenz*|频率"),
        };
        let own: &[_] = if purpose == Purpose::Antennas {
            ANTENNA_WORDS
        } else {
            &[]
        };
        // A tune-up limit is the maker's own maximum, not a regulator's.
        let declared: &[_] = &[(Field::TuneUp, "tune up limit|tuneup limit")];
        // Plain decibels under these words can only be what is allowed on top of the power.
        let is_allowance = dimension == Some(Dimension::Level)
            && !self.mentions("*gain|limit*|uncertainty|drift|max*|target")
            && (self.mentions("tune|tuneup|variation|allowance") && !self.mentions("*power")
                || self.mentions("=") && self.text.contains('±'));
        if is_allowance {
            self.field = Some(Field::Tolerance);
            return;
        }
        let mut entries = own.iter().chain(declared).chain(WORDS);
        let named = entries
            .find(|(field, phrases)| fits(*field) && self.mentions(phrases))
            .map(|(field, _)| *field);
        let is_chain_or_total = self.chain.is_some() || self.is_total();
        self.field = match (named, dimension) {
            (Some(Field::Strength), _) if self.unit.is_some_and(|unit| unit.symbol == "V/m") => Some(Field::Electric),
            (Some(Field::Target), _) if self.mentions("max*|upper|最大") => Some(Field::TuneUp),
            (Some(Field::Frequency), _) if self.mentions("max|maximum") && !self.mentions("power") => {
                Some(Field::FrequencyHigh)
            }
            (Some(Field::Result) | None, Some(Dimension::Density)) => Some(Field::Density),
            (Some(Field::Result) | None, Some(Dimension::Power)) if is_chain_or_total => Some(Field::Power),
            (None, Some(Dimension::Power)) if self.mentions("peak|pk|pep|pmax|average|avg|av|rms|峰值|平均") => {
                Some(Field::Power)
            }
            (None, Some(Dimension::Power | Dimension::Field)) => Some(Field::Result),
            (None, Some(Dimension::Gain)) => Some(Field::Gain),
            (None, Some(Dimension::Frequency))
                if self
                    .mentions("=|fc|band|chann*|ch|range|low*|start|from|von|cent*|tx|uplink|ul|kanal|频段|信道") =>
            {
                Some(Field::Frequency)
            }
            // Without a unit, "Ant 1" is a column of figures and not a column of antenna names.
            (Some(Field::Antenna) | None, None) if self.chain.as_ref().is_some_and(|label| label.len() == 1) => {
                Some(Field::Power)
            }
            _ => named,
        };
        if self.field == Some(Field::Duty)
            && self.unit.is_none()
            && self.mentions("factor|ratio|linear")
        {
            self.unit = Some(Unit::FRACTION);
        }
    }

    /// Whether the figure is the sum over all chains.
    pub fn is_total(&self) -> bool {
        self.chain.is_none() && self.mentions("total|sum|combined|summed|gesamt*|summe|总|合计")
    }

    /// The part that names a mode, as in "Power (dBm) 802.11b".
    pub fn mode(&self) -> Option<String> {
        let words: Vec<&str> = self.text.split(' ').collect();
        let is_modulation = |word: &str| {
            ["FSK", "PSK", "QAM"]
                .iter()
                .any(|ending| word.ends_with(ending))
        };
        let start = words
            .iter()
            .position(|word| Technology::of(word).is_some() || is_modulation(word))?;
        Some(words[start..].join(" "))
    }

    pub fn is_per_chain(&self) -> bool {
        self.mentions("per chain|per port|per antenna|per ant|per tx|per path|each chain|each port|je kette|pro antenne|每链路|每天线")
    }

    /// Whether the figure has had the duty cycle applied. A plain "average" is that of a burst.
    pub fn is_time_averaged(&self) -> bool {
        !self.is_canonical
            && self.mentions("time averag*|time avg|frame averag*|frame avg|source based|*gemittelt*|时间平均|帧平均")
    }

    /// Whether the figure has had the feed's loss taken off.
    pub fn is_after_loss(&self) -> bool {
        let names_loss = self.mentions("loss*|cable|*daempfung|*verlust*|损耗|线损")
            && !self.mentions("before|without|excl*|ohne|不含");
        !self.is_canonical
            && (names_loss
                || self.mentions("net|effective gain|at antenna|at the antenna|to antenna|into antenna|antenna input"))
    }

    /// Whether this could be the lower part of a heading, which means little without the part above.
    pub fn is_qualifier(&self) -> bool {
        let only =
            "=|=low|=high|=min|=max|=from|=to|=peak|=average|=avg|=total|=sum|=numeric|=linear";
        self.mentions(only)
            || self.chain.is_some() && self.words.split_whitespace().count() <= 2
            || self.channel.is_some() && self.text.split_whitespace().count() <= 2
    }

    pub fn reading(&self) -> ColumnReading {
        let field = self.field.filter(|field| field.is_input());
        let describe = |field: Field| {
            let unit = self
                .unit
                .filter(|unit| !unit.symbol.is_empty())
                .map(|unit| format!(" in {}", unit.symbol));
            let chain = self.chain.as_ref().map(|chain| format!(", chain {chain}"));
            format!(
                "{}{}{}",
                field.title(),
                unit.unwrap_or_default(),
                chain.unwrap_or_default()
            )
        };
        let canonical = field.and_then(|field| canonical_name(field, self.unit));
        ColumnReading {
            heading: self.text.clone(),
            canonical,
            read_as: field.map(describe),
        }
    }
}

/// The frequency of a channel, given with its unit.
pub fn channel_mhz(amount: Amount) -> Option<f64> {
    let is_single = |unit: &Unit| *unit == Unit::MHZ && amount.shape == Shape::Single;
    amount
        .unit
        .filter(is_single)
        .map(|_| amount.number.value)
        .filter(|&mhz| mhz > WIDEST_CHANNEL_MHZ)
}

/// Evens out spellings that differ only in punctuation.
fn respell(lower: &str) -> String {
    const SPELLINGS: [(&str, &str); 17] = [
        ("_", " "),
        ("e.i.r.p", "eirp"),
        ("e.r.p", "erp"),
        ("mw cm2", "mw/cm2"),
        ("w m2", "w/m2"),
        ("dbuv m", "dbuv/m"),
        ("w kg", "w/kg"),
        ("p.i.r.e", "pire"),
        ("é", "e"),
        ("ä", "ae"),
        ("ö", "oe"),
        ("ü", "ue"),
        ("ß", "ss"),
        ("% of", "percent of"),
        ("/ limit", " to limit"),
        ("/limit", " to limit"),
        ("cm 2", "cm2"),
    ];
    let text = SPELLINGS.iter().fold(lower.to_owned(), |text, (from, to)| {
        if text.contains(from) {
            text.replace(from, to)
        } else {
            text
        }
    });
    // A narrow column wraps a unit anywhere, as in "(dB m)".
    let bracketed = text
        .split('(')
        .skip(1)
        .filter_map(|part| part.split_once(')'))
        .map(|(inside, _)| inside);
    let broken = bracketed
        .into_iter()
        .find(|inside| inside.contains(' ') && Unit::named(&inside.replace(' ', "")).is_some());
    let text = broken.map_or(text.clone(), |inside| {
        text.replace(inside, &inside.replace(' ', ""))
    });
    let glued = [
        "mhz", "ghz", "dbm", "dbi", "dbd", "db", "mw", "cm", "percent",
    ]
    .iter()
    .find_map(|unit| {
        let stem = text
            .strip_suffix(unit)
            .filter(|stem| stem.len() > 2 && stem.chars().all(|c| c.is_ascii_alphabetic()))?;
        Some(format!("{stem} {unit}"))
    });
    glued.unwrap_or(text)
}

/// The units that a heading names, and the heading without them.
fn take_units(text: &str) -> (Vec<Unit>, String) {
    let (mut units, mut kept, mut rest) = (Vec::new(), String::new(), text);
    while let Some(first) = rest.chars().next() {
        let before = kept.trim_end();
        let bracketed = before.ends_with(['(', '[']);
        let is_unit = |(unit, after): &(Unit, &str)| {
            // "At 20 cm" and "5 MHz channel" state amounts; a lone "m" or "in" is a unit only in a unit's place.
            let is_amount = before.ends_with(|c: char| c.is_ascii_digit())
                && matches!(unit.dimension, Dimension::Length | Dimension::Frequency);
            let is_word = matches!(
                &rest[..rest.len() - after.len()],
                "m" | "w" | "in" | "us" | "ms" | "ft" | "米" | "瓦"
            );
            let closes = after.trim_start().starts_with([')', ']']) && bracketed;
            !is_amount && (!is_word || closes || after.is_empty() && unit.symbol != "in")
        };
        let starts_word = !kept.ends_with(|c: char| c.is_ascii_alphabetic());
        match Some(rest)
            .filter(|_| starts_word)
            .and_then(Unit::take)
            .filter(is_unit)
        {
            Some((unit, after)) => {
                // "Power in dBm"
                kept.truncate(before.strip_suffix(" in").unwrap_or(before).len());
                kept.push(' ');
                units.push(unit);
                rest = after;
            }
            None => {
                kept.push(first);
                rest = &rest[first.len_utf8()..];
            }
        }
    }
    (units, kept)
}

/// The `1` of "Chain 1", "Ant1" or "天线1".
pub fn chain_in(words: &str) -> Option<String> {
    let named = ["main", "aux"].map(|name| mentions(words, name).then_some(name));
    if let [Some(name), None] | [None, Some(name)] = named {
        return Some(name.to_owned());
    }
    [
        "chain", "antenna", "antenne", "ant", "port", "tx", "rf", "path", "core", "kette", "天线",
        "链路",
    ]
    .iter()
    .find_map(|name| {
        words
            .match_indices(name)
            .filter(|(at, _)| !words[..*at].ends_with(|c: char| c.is_ascii_alphabetic()))
            .find_map(|(at, _)| {
                let after = &words[at + name.len()..];
                let mut chars = after.trim_start().chars();
                let label = chars.next().filter(|c| {
                    c.is_ascii_digit() || after.starts_with(' ') && ('a'..='d').contains(c)
                })?;
                let rest = chars.as_str();
                // "Ant 1+2" is their sum.
                let is_pair = rest
                    .trim_start_matches([' ', '+', '&'])
                    .starts_with(|c: char| c.is_ascii_digit());
                (!rest.starts_with(|c: char| c.is_ascii_alphanumeric()) && !is_pair)
                    .then(|| label.to_ascii_uppercase().to_string())
            })
    })
}
