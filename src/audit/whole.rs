//! What an audit checks beyond single rows: sums over transmitters, worked limits, and the edition of the rules.

use super::{AuditedRow, Note};
use crate::ingest::earlier::EarlierReport;
use crate::ingest::earlier::proof::{Compared, Quantity, fits};
use crate::ingest::{Figure, StatedFigure};
use crate::job::{Field, date};
use crate::rules::{RULE_SETS, Regulator, RuleSet, Tier};
use crate::units::{Band, Number, round};

pub fn check(
    report: &EarlierReport,
    rows: &[AuditedRow],
    findings: &mut Vec<Note>,
) -> Vec<Compared> {
    let mut checks = Vec::new();
    for stated in &report.stated_figures.derivations {
        checks.extend(derivation(stated, report));
        let limit = stated
            .figures
            .last()
            .filter(|_| stated.regulator() == Some(Regulator::Ised));
        findings.extend(limit.and_then(|limit| superseded(limit, stated.band(), report, rows)));
    }
    for entry in report.entries.iter().filter(|_| {
        report
            .rules
            .iter()
            .all(|rules| rules.regulator == Regulator::Ised)
            && !report.rules.is_empty()
    }) {
        findings.extend(
            entry
                .band()
                .zip(entry.record.all(Field::Limit).next())
                .and_then(|(band, limit)| superseded(limit, band, report, rows)),
        );
    }
    for line in report.sums.iter().filter(|_| report.is_exposure()) {
        checks.extend(sum(&line.text(), &line.place, findings));
    }
    checks
}

fn derivation(stated: &StatedFigure, report: &EarlierReport) -> Option<Compared> {
    let printed = stated.figures.last()?;
    let applies = |rules: &&&RuleSet| {
        stated.regulator().map_or(
            report
                .rules
                .iter()
                .any(|cited| cited.regulator == rules.regulator),
            |own| own == rules.regulator,
        )
    };
    let tiers = [report.tiers.most_lenient(), Tier::General];
    let limits = RULE_SETS
        .iter()
        .rev()
        .filter(applies)
        .flat_map(|rules| tiers.map(|tier| rules.limit(tier, stated.band(), 1.0)))
        .flatten();
    let checks = limits.map(|limit| {
        Compared::new(
            Quantity::Limit,
            printed,
            Some(limit.density.mw_cm2()),
            1.0,
            &stated.place,
        )
    });
    checks
        .min_by_key(|check| check.agrees != Some(true))
        .or(Some(Compared::new(
            Quantity::Limit,
            printed,
            None,
            1.0,
            &stated.place,
        )))
}

/// A Canadian limit that is right for an edition which no longer applied on the report's date.
fn superseded(
    printed: &Figure,
    band: Band,
    report: &EarlierReport,
    rows: &[AuditedRow],
) -> Option<Note> {
    let limit_in = |rules: &RuleSet| {
        rules
            .limit(report.tiers.most_lenient(), band, 1.0)
            .map(|limit| limit.density)
    };
    let matches =
        |rules: &RuleSet| limit_in(rules).is_some_and(|limit| fits(printed, limit.mw_cm2(), 1.0));
    let used = RULE_SETS
        .iter()
        .copied()
        .find(|rules| rules.regulator == Regulator::Ised && matches(rules))?;
    let issued = report
        .identity
        .date
        .or(report.identity.revisions.last()?.date)?;
    let current = Some(used.edition_on(issued)).filter(|current| !matches(current))?;
    let limit = limit_in(current)?;
    let at_frequency = rows
        .iter()
        .filter(|row| row.frequency_mhz == Some(band.low.mhz()));
    let distance = at_frequency
        .filter_map(|row| Some(row.eirp?.distance_to(limit).cm()))
        .reduce(f64::max);
    let effect = distance
        .map(|cm| format!(", and the minimum distance {} cm", round::up(cm, 1)))
        .unwrap_or_default();
    let (watts, day) = (round::significant(limit.w_m2(), 3, 0), date::spell(issued));
    let message = format!(
        "the Canadian limit at {band} MHz is that of {}, but {} applied on {day}: its limit is {watts} W/m²{effect}",
        used.standard[0], current.standard[0]
    );
    Some(Note::warning("superseded-rules", message))
}

/// A value, with the least and the most that its rounding lets it be.
#[derive(Clone, Copy)]
struct Bounded {
    value: f64,
    low: f64,
    high: f64,
}

/// A number, or a quotient of two.
fn term(text: &str) -> Option<Bounded> {
    let quotient = text
        .split_once('/')
        .and_then(|(above, below)| Some((number(above)?, number(below)?)));
    let Some((above, below)) = quotient else {
        return number(text);
    };
    Some(Bounded {
        value: above.value / below.value,
        low: above.low / below.high,
        high: above.high / below.low,
    })
}

/// A number with at most a unit after it. A whole number is taken as exact.
fn number(text: &str) -> Option<Bounded> {
    const LONGEST_UNIT: usize = 9;
    let (Number { value, step, .. }, rest) =
        Number::take(text.trim_matches([' ', '(', ')', '[', ']']))?;
    // In "2.4 GHz + 5G Wi-Fi = 0.3" the terms are the radios' names.
    let is_name = rest.trim_start().starts_with(['G', 'g']) || rest.contains("Hz");
    // Levels may be added as decibels or as powers.
    let is_level = rest.contains("dB") || rest.contains("log");
    if is_name || is_level || rest.len() > LONGEST_UNIT || rest.contains(['*', 'x', '×', '^']) {
        return None;
    }
    let open = if step < 1.0 { step / 2.0 } else { 0.0 };
    Some(Bounded {
        value,
        low: value - open,
        high: value + open,
    })
}

/// What follows "Total:" or "the worst case is".
fn after_lead_in(text: &str) -> &str {
    let ends = [":", " is "].into_iter();
    let start = ends
        .filter_map(|end| Some(text.rfind(end)? + end.len()))
        .max();
    &text[start.unwrap_or(0)..]
}

/// `0.112/0.466 + 0.033/0.602 = 0.295`
fn sum(text: &str, place: &str, findings: &mut Vec<Note>) -> Option<Compared> {
    let parts: Vec<&str> = text.split('=').collect();
    let (terms, after) = parts.windows(2).find_map(|pair| {
        let terms: Vec<_> = after_lead_in(pair[0])
            .split('+')
            .map(term)
            .collect::<Option<_>>()?;
        (terms.len() > 1 && !pair[1].contains('+')).then_some((terms, pair[1]))
    })?;
    let (number, rest) = Number::take(after.trim_start())?;
    let total: f64 = terms.iter().map(|term| term.value).sum();
    let low: f64 = terms.iter().map(|term| term.low).sum();
    let high: f64 = terms.iter().map(|term| term.high).sum();
    if rest.to_lowercase().contains("v/m") {
        let fault = "field strengths are added as they are; for heating their squares add, so this overstates exposure";
        findings.push(Note::warning("fields-added", format!("{place}: {fault}")));
    } else if low > 1.0
        && !rest
            .trim_start()
            .starts_with(|c: char| c.is_alphabetic() || c == '%')
        && terms.iter().all(|term| term.value <= 1.0)
    {
        findings.push(Note::error(
            "not-compliant",
            format!(
                "{place}: the shares add up to {}, which is over 1",
                round::significant(total, 4, 0)
            ),
        ));
    }
    let scale = if rest.trim_start().starts_with('%') && number.value > 10.0 * total {
        100.0
    } else {
        1.0
    };
    let printed = Figure {
        field: Field::Result,
        role: Default::default(),
        sheet: None,
        number: number.value,
        step: number.step,
        unit: None,
        text: String::new(),
        cell: (0, 0),
        area: None,
    };
    Some(Compared::new(
        Quantity::Sum,
        &printed,
        Some(total * scale),
        (high / total).min(1.5),
        place,
    ))
}
