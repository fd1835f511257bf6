//! The facets in a label: a frequency, a channel, a mode, a chain or a distance.

use crate::rules::bands::{Technology, loose_bands};
use crate::units::{Amount, Band, Dimension, Shape, Unit, quantities_in};
use crate::words::{Term, Words};

/// Any less, and a figure in MHz beside a mode may be its bandwidth.
pub const WIDEST_CHANNEL_MHZ: f64 = 320.0;

/// The words that say what a figure is, and so are no part of a mode's name.
pub const DESCRIBING: [Term; 24] = [
    Term::Power,
    Term::Eirp,
    Term::Erp,
    Term::Radiated,
    Term::TuneUp,
    Term::Target,
    Term::Tolerance,
    Term::Gain,
    Term::Limit,
    Term::Result,
    Term::Peak,
    Term::Average,
    Term::Minimum,
    Term::Typical,
    Term::Maximum,
    Term::Measured,
    Term::Reading,
    Term::Calculated,
    Term::Total,
    Term::TimeAveraged,
    Term::Frequency,
    Term::Channel,
    Term::PowerTest,
    Term::Filler,
];

/// The lowest, the middle or the highest channel of a band.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BandPart {
    Low,
    Middle,
    High,
}

impl BandPart {
    /// The one part that the words name.
    pub fn named_in(words: &Words) -> Option<Self> {
        let parts = [
            (Term::Low, Self::Low),
            (Term::Middle, Self::Middle),
            (Term::High, Self::High),
        ];
        let mut named = parts.into_iter().filter(|(term, _)| words.has(*term));
        named
            .next()
            .filter(|_| named.next().is_none())
            .map(|(_, part)| part)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::Middle => "middle",
            Self::High => "high",
        }
    }
}

/// The frequency of a channel, given with its unit.
pub fn channel_mhz(amount: Amount) -> Option<f64> {
    let unit = amount
        .unit
        .filter(|unit| unit.dimension == Dimension::Frequency && amount.shape == Shape::Single)?;
    Some(unit.to_base(amount.number.value)).filter(|&mhz| mhz > WIDEST_CHANNEL_MHZ)
}

/// The frequency or band in a label such as `Power at 2412 MHz` or `5 GHz gain`.
pub fn band(text: &str) -> Option<Band> {
    let is_loose = |amount: &Amount| {
        amount.unit.is_some_and(|unit| unit.symbol == "GHz") && amount.number.step >= 0.1
    };
    let loose = loose_bands(text).into_iter().next();
    let stated = quantities_in(text).into_iter().find_map(|(span, amount)| {
        let unit = amount
            .unit
            .filter(|unit| unit.dimension == Dimension::Frequency)?;
        let low = unit.to_base(amount.number.value).abs();
        match amount.shape {
            Shape::Range(high, last) => Some(Band::from_mhz(
                low,
                last.unwrap_or(unit).to_base(high.value).max(low),
            )),
            _ if is_loose(&amount) && loose.is_some() => None,
            _ => (low > WIDEST_CHANNEL_MHZ || text[..span.start].trim_end().ends_with('@'))
                .then_some(Band::from_mhz(low, low)),
        }
    });
    stated.or(loose)
}

pub fn distance(text: &str) -> Option<f64> {
    quantities_in(text).into_iter().find_map(|(_, amount)| {
        let unit = amount
            .unit
            .filter(|unit| unit.dimension == Dimension::Length)?;
        Some(unit.to_base(amount.number.value))
    })
}

/// The `6` of "CH6" or "Channel 06".
pub fn channel(words: &Words) -> Option<u32> {
    words.after(Term::Channel).find_map(|(_, after)| {
        let mut tokens = after.split_whitespace();
        let number = tokens.next()?.parse().ok()?;
        tokens
            .next()
            .is_none_or(|next| Unit::named(next).is_none())
            .then_some(number)
    })
}

/// The name of a mode, if the label has a technology or a modulation in it.
pub fn mode(text: &str, words: &Words) -> Option<String> {
    let names_mode = Technology::of(text).is_some()
        || words.has(Term::Modulation) && !words.has(Term::NotOutput);
    names_mode
        .then(|| name_in(text))
        .filter(|name| !name.is_empty())
}

/// A label without the words that say what its figures are: `LTE Band 2` of "LTE Band 2 conducted power (dBm)".
pub fn name_in(text: &str) -> String {
    let mut text = text.to_owned();
    for (span, amount) in quantities_in(&text).into_iter().rev() {
        if channel_mhz(amount).is_some() && loose_bands(&text[span.clone()]).is_empty() {
            text.replace_range(span, "");
        }
    }
    let (mut kept, mut previous) = (Vec::new(), Words::default());
    for token in text.split_whitespace() {
        let words = Words::of(token);
        let is_channel_number = previous.is(Term::Channel) || channel(&words).is_some();
        let is_describing = words.without(&DESCRIBING).is_empty()
            || previous.has(Term::Target) && words.text() == "up";
        let is_unit = Unit::named(token).is_some_and(|unit| unit.dimension != Dimension::Frequency);
        if !is_channel_number && !is_describing && !is_unit {
            kept.push(token);
        }
        previous = words;
    }
    kept.join(" ")
        .trim_matches([' ', ':', ',', '<', '>'])
        .to_owned()
}

/// The words of a title that name a radio, a band or a modulation: `LoRa` of "LoRa gateway, power verification".
pub fn radio_in(title: &str) -> Option<String> {
    let name = name_in(title);
    let names_radio =
        |word: &str| Technology::of(word).is_some() || Words::of(word).has(Term::Modulation);
    let goes_on = |word: &&str| {
        let is_code = word.contains(|c: char| c.is_ascii_digit()) && !word.starts_with('(');
        names_radio(word)
            || is_code
            || Words::of(word).has_any(&[Term::Band, Term::Mimo, Term::Siso])
            || matches!(*word, "GHz" | "LE")
    };
    let words = name
        .split(' ')
        .map(|word| word.trim_matches([',', ':', ';']));
    let own: Vec<&str> = words
        .skip_while(|word| !names_radio(word))
        .take_while(goes_on)
        .collect();
    (!own.is_empty()).then(|| own.join(" "))
}

/// The number or letter at the start of `after`, which follows a word such as "chain", and the text after it.
fn chain_label(after: &str) -> Option<(String, &str)> {
    let rest = after.trim_start_matches([' ', '#']);
    let (label, rest) = rest.split_at(
        rest.find(|c: char| !c.is_ascii_alphanumeric())
            .unwrap_or(rest.len()),
    );
    let is_letter = after.starts_with(' ') && matches!(label, "a" | "b" | "c" | "d");
    let is_number = label.len() <= 2 && label.parse::<u8>().is_ok();
    (is_letter || is_number).then(|| (label.to_uppercase(), rest))
}

/// Whether what follows a number goes on with it: "2 4 GHz" was `2.4 GHz`, and "4 slots" counts no chain.
fn is_part_of_amount(rest: &str) -> bool {
    let rest = rest.trim_start();
    let unit = rest
        .strip_prefix(['4', '8'])
        .unwrap_or(rest)
        .split_whitespace()
        .next();
    matches!(unit, Some("ghz" | "g" | "mhz")) || Words::of(rest).starts_with(Term::Slot)
}

/// The `1` of "Chain 1", "Ant1" or "天线1", or a name such as `main`.
pub fn chain(words: &Words) -> Option<String> {
    if names_several_chains(words) {
        return None;
    }
    let numbered = words
        .after(Term::ChainPrefix)
        .filter_map(|(_, after)| chain_label(after));
    let label = numbered
        .filter(|(_, rest)| !is_part_of_amount(rest))
        .map(|(label, _)| label)
        .next();
    let names: Vec<&str> = words.after(Term::ChainName).map(|(name, _)| name).collect();
    label.or_else(|| (names.len() == 1).then(|| names[0].to_owned()))
}

/// Whether a label such as "Ant 1+2" or "Chain A + Chain B" names the sum of chains.
pub fn names_several_chains(words: &Words) -> bool {
    let labelled: Vec<(String, &str)> = words
        .after(Term::ChainPrefix)
        .filter_map(|(_, after)| chain_label(after))
        .collect();
    let Some((first, rest)) = labelled.first() else {
        return words.count(Term::ChainName) > 1;
    };
    // The next label must be the next in order, and stand alone: "Ant 1 2 Mbps" is one chain.
    let successor = first
        .chars()
        .last()
        .and_then(|last| char::from_u32(last as u32 + 1))
        .map(String::from);
    let goes_on = chain_label(rest).is_some_and(|(next, rest)| {
        Some(next) == successor
            && !is_part_of_amount(rest)
            && !Words::of(rest).starts_with(Term::Condition)
    });
    goes_on || labelled.iter().any(|(label, _)| label != first)
}

/// A mode's name without the chain in it: `11n MIMO` of "11n MIMO Ant1".
pub fn without_chain(mode: &str) -> String {
    if !Words::of(mode).has_any(&[Term::ChainPrefix, Term::ChainName]) {
        return mode.to_owned();
    }
    let tokens: Vec<&str> = mode
        .split([' ', '_'])
        .filter(|token| !token.is_empty())
        .collect();
    let names_chain = |text: &str| {
        let words = Words::of(text);
        (chain(&words).is_some() || names_several_chains(&words))
            && words.starts_with(Term::ChainPrefix)
            || words.is(Term::ChainName)
    };
    for length in [1, 2] {
        if let Some(at) = tokens
            .windows(length)
            .position(|part| names_chain(&part.join(" ")))
        {
            return [&tokens[..at], &tokens[at + length..]]
                .concat()
                .join(" ")
                .trim_matches([' ', '-', ','])
                .to_owned();
        }
    }
    mode.to_owned()
}

/// The number of chains in `4x4`, `2T2R`, `3TX` or `2 chains`.
pub fn chain_count(words: &Words) -> Option<u32> {
    let tokens: Vec<&str> = words.text().split(' ').collect();
    let count_at = |index: usize| {
        let token = tokens[index];
        let (digits, rest) = token.split_at(
            token
                .find(|c: char| !c.is_ascii_digit())
                .unwrap_or(token.len()),
        );
        let following = Words::of(&tokens[index + 1..tokens.len().min(index + 3)].join(" "));
        let is_array =
            rest.starts_with(['x', 't']) && rest[1..].starts_with(|c: char| c.is_ascii_digit());
        let is_counted =
            rest.is_empty() && (following.has(Term::Chains) || following.text().starts_with("tx"));
        let counts_chains = is_array || rest == "tx" || is_counted;
        digits.parse().ok().filter(|count| {
            counts_chains && !following.has(Term::Condition) && (1..=256).contains(count)
        })
    };
    (0..tokens.len()).filter_map(count_at).max()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chains_are_told_from_sums_rates_and_bands() {
        let cases = [
            ("Chain 0", Some("0")),
            ("ANT#2 power", Some("2")),
            ("Port B", Some("B")),
            ("Aux", Some("aux")),
            ("Ant 1 2 Mbps", Some("1")),
            ("Ant 1 2.4 GHz", Some("1")),
            ("Ant 1+2", None),
            ("Chain A + Chain B", None),
            ("Antenna 2.4 GHz", None),
            ("Antenna 5 GHz", None),
            ("Tx 4 slots", None),
        ];
        for (label, expected) in cases {
            assert_eq!(chain(&Words::of(label)).as_deref(), expected, "{label}");
        }
    }
}
