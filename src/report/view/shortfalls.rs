//! A sentence for each row or group that is not shown to comply, with what would change that.

use super::View;
use crate::evaluate::{Basis, Evaluation, Group, Outcome, Remedy, Summing, Verdict};
use crate::units::round;

/// Shortfalls that are spelt out before the rest are left to the tables.
const MOST_SHORTFALLS: usize = 12;

impl View<'_> {
    pub(super) fn shortfalls(&self, evaluation: &Evaluation) -> Vec<String> {
        let mut rows: Vec<(&Outcome, &String)> = evaluation
            .rows
            .iter()
            .zip(&self.subjects)
            .filter(|(row, _)| !row.verdict.complies())
            .collect();
        let share = |row: &Outcome| row.share.unwrap_or(0.0);
        rows.sort_by(|(a, _), (b, _)| share(b).total_cmp(&share(a)));
        let subject = if evaluation.groups.is_empty() {
            "It"
        } else {
            "Alone, it"
        };
        let mut sentences: Vec<String> = rows
            .iter()
            .take(MOST_SHORTFALLS)
            .map(|(row, name)| with_remedy(of_row(row, name), row.remedy(), subject))
            .collect();
        if rows.len() > MOST_SHORTFALLS {
            let rest = rows.len() - MOST_SHORTFALLS;
            sentences.push(format!(
                "{rest} more rows are not shown to comply; the tables list them."
            ));
        }
        for group in evaluation
            .groups
            .iter()
            .filter(|group| !group.verdict.complies())
        {
            sentences.extend(
                of_group(group, evaluation).map(|text| with_remedy(text, group.remedy, "They")),
            );
        }
        sentences
    }
}

fn of_row(row: &Outcome, name: &str) -> String {
    if let Basis::Unevaluated(reason) = row.basis {
        return format!("{name} needs evaluation: {reason}.");
    }
    let percent = row.share.map(round::percent).unwrap_or_default();
    format!("{name} reaches {percent} % of its limit.")
}

/// Nothing where the group falls short only because one of its rows does.
fn of_group(group: &Group, evaluation: &Evaluation) -> Option<String> {
    let name = group.name();
    let sum = group
        .sum
        .into_iter()
        .chain(group.stimulation_sum)
        .reduce(f64::max);
    if let Some(percent) = sum.filter(|sum| *sum > 1.0).map(round::percent) {
        let of = match group.verdict {
            Verdict::Fail => "the limit",
            _ => "what is exempt, so their joint exposure must be evaluated",
        };
        return Some(format!("{name} together reach {percent} % of {of}."));
    }
    let members_comply = group
        .terms
        .iter()
        .all(|&(_, row)| evaluation.rows[row].verdict.complies());
    (members_comply && group.summing == Summing::Mixed).then(|| {
        format!("{name} need evaluation together: no rule for several sources covers them all.")
    })
}

/// `subject` is "It" or "They", or says that the remedy does not allow for other transmitters.
fn with_remedy(text: String, remedy: Option<Remedy>, subject: &str) -> String {
    let Some(remedy) = remedy else { return text };
    let reduction = round::up(remedy.reduction.db(), 2);
    let Some(distance) = remedy.distance else {
        return format!("{text} {subject} would need {reduction} dB less power to close the gap.");
    };
    let cm = round::exact(distance.cm());
    format!(
        "{text} {subject} would pass at {cm} cm or more, \
         or with {reduction} dB less power or antenna gain."
    )
}
