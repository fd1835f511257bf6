//! Where a sheet prints its own results, the reading that reproduces them is the right one.

use crate::ingest::guess::Draft;
use crate::ingest::printed::{Printed, possible_eirps};
use crate::ingest::settle::Inquiry;
use crate::ingest::{Figure, Record};
use crate::job::{Answer, Field};
use crate::units::{Dimension, Distance, Unit, round, to_db};
use crate::words::{Term, Words};

/// How many rows are tried. The ledger checks them all.
const ROWS_TRIED: usize = 200;
/// A printed result is worth a question once it is this much lower than any reading gives.
const UNEXPLAINED_DB: f64 = 0.5;

/// One way in which the sheet may have calculated.
#[derive(Clone, Copy, PartialEq)]
struct Method {
    takes_off_loss: bool,
    applies_duty: bool,
    /// It starts from a column of average EIRP, and so applies a duty cycle that it does not print.
    uses_average: bool,
}

/// The likeliest first.
#[rustfmt::skip]
const METHODS: [Method; 5] = [
    Method { takes_off_loss: true, applies_duty: true, uses_average: false },
    Method { takes_off_loss: false, applies_duty: true, uses_average: false },
    Method { takes_off_loss: true, applies_duty: false, uses_average: false },
    Method { takes_off_loss: false, applies_duty: false, uses_average: false },
    Method { takes_off_loss: true, applies_duty: true, uses_average: true },
];

impl Method {
    fn eirps(self, record: &Record) -> Vec<f64> {
        let mut own = record.clone();
        own.figures.retain(|figure| match figure.field {
            Field::Loss => self.takes_off_loss,
            Field::Duty => self.applies_duty,
            _ => true,
        });
        own.figures
            .extend(duty_of_average(record).filter(|_| self.uses_average));
        possible_eirps(&own)
    }

    fn fits(self, rows: &[(&Record, Printed)], cm: f64) -> bool {
        rows.iter().all(|(record, printed)| {
            self.eirps(record)
                .into_iter()
                .any(|eirp| printed.follows_from(eirp, cm))
        })
    }

    /// The whole number of centimetres at which it reproduces every result, where the rows state no distance.
    fn distance(self, rows: &[(&Record, Printed)]) -> Option<f64> {
        let precise = rows
            .iter()
            .min_by(|a, b| a.1.figure.spread().total_cmp(&b.1.figure.spread()));
        let (record, printed) =
            precise.filter(|_| rows.iter().all(|(_, printed)| printed.distance.is_none()))?;
        let exact = self
            .eirps(record)
            .into_iter()
            .map(|eirp| printed.distance_for(eirp));
        let mut rounded =
            exact.flat_map(|cm| [10.0, 5.0, 1.0].map(|step| (cm / step).round() * step));
        rounded.find(|&cm| cm > 0.0 && self.fits(rows, cm))
    }
}

/// The duty cycle that an average EIRP shows beside the highest one.
fn duty_of_average(record: &Record) -> Option<Figure> {
    let is_average = |figure: &&Figure| {
        matches!(figure.field, Field::Eirp | Field::Result)
            && figure
                .unit
                .is_some_and(|unit| unit.dimension == Dimension::Power)
            && Words::of(&figure.role.heading).has(Term::Average)
    };
    let average = record
        .figures
        .iter()
        .find(is_average)
        .filter(|_| !record.has(Field::Duty))?;
    let percent = (average.value() / possible_eirps(record).first()? * 1e4).ceil() / 100.0;
    (percent < 99.0).then(|| Figure::exact(Field::Duty, percent, Unit::PERCENT))
}

/// Makes the plan the one that reproduces the sheet's results. Gives the fields whose use that proves.
pub fn prove(draft: &mut Draft, inquiry: &mut Inquiry) -> Vec<Field> {
    if !draft.table.plan.has(Field::is_printed_result) {
        return Vec::new();
    }
    let shown = draft
        .table
        .records
        .iter()
        .filter(|record| record.mark.is_none());
    let rows = shown.filter_map(|record| Some((record, Printed::of(record)?)));
    let rows: Vec<(&Record, Printed)> = rows
        .take(ROWS_TRIED)
        .filter(|(record, _)| !possible_eirps(record).is_empty())
        .collect();
    if rows.is_empty() {
        return Vec::new();
    }
    let usual = Distance::MOBILE.cm();
    let at_usual = METHODS
        .into_iter()
        .find(|method| method.fits(&rows, usual))
        .map(|method| (method, usual));
    let found = at_usual.or_else(|| {
        METHODS
            .into_iter()
            .find_map(|method| Some((method, method.distance(&rows)?)))
    });
    let Some((method, cm)) = found else {
        ask_about_lower_result(draft, &rows, inquiry);
        return Vec::new();
    };

    let needs = |other: Method| other != method && !other.fits(&rows, cm);
    let proven = [
        (
            Field::Loss,
            needs(Method {
                takes_off_loss: false,
                ..method
            }),
        ),
        (
            Field::Duty,
            method.uses_average
                || needs(Method {
                    applies_duty: false,
                    ..method
                }),
        ),
        (Field::Distance, true),
    ];
    adopt(draft, method, Some(cm).filter(|&cm| cm != usual));
    proven
        .into_iter()
        .filter(|(_, is_proven)| *is_proven)
        .map(|(field, _)| field)
        .collect()
}

fn adopt(draft: &mut Draft, method: Method, cm: Option<f64>) {
    if method == METHODS[0] && cm.is_none() {
        return;
    }
    for record in &mut draft.table.records {
        if let Some(duty) = duty_of_average(record).filter(|_| method.uses_average) {
            record.give(duty);
            record.give_label(Field::DutyBasis, "The table's average EIRP");
        }
        if let Some(cm) = cm.filter(|_| !record.has(Field::Distance)) {
            record.give(Figure::exact(Field::Distance, cm, Unit::CM));
        }
    }
    let plan = &mut draft.table.plan;
    if let Some(cm) = cm {
        plan.explain(format!(
            "the sheet's own results were worked out at {} cm",
            round::exact(cm)
        ));
    }
    for (field, is_used) in [
        (Field::Loss, method.takes_off_loss),
        (Field::Duty, method.applies_duty),
    ] {
        if !is_used && plan.has(|own| own == field) {
            plan.explain(format!(
                "the sheet's own results do not apply the {}, so it is not applied",
                field.title()
            ));
            // A role with no heading is a lab's own word, which its sheet's arithmetic does not overrule.
            plan.edit_roles(|role| {
                if role.field == field && !role.heading.is_empty() {
                    role.field = Field::Included;
                }
            });
        }
    }
    draft.reread();
}

/// A result that is higher than the row's is the ledger's to ask about. A lower one shows that something was missed.
fn ask_about_lower_result(draft: &Draft, rows: &[(&Record, Printed)], inquiry: &mut Inquiry) {
    let shortfall = |(record, printed): &(&Record, Printed)| {
        let least = possible_eirps(record)
            .into_iter()
            .fold(f64::INFINITY, f64::min);
        to_db(least / printed.eirp_at(Distance::MOBILE.cm()).1)
    };
    let Some(row) = rows.iter().find(|row| shortfall(row) > UNEXPLAINED_DB) else {
        return;
    };
    let figure = row.1.figure;
    let text = format!(
        "the sheet's own result, {}, is {:.1} dB lower than the row's power, gain and distance give, so one of them may be misread",
        figure.text,
        shortfall(row)
    );
    inquiry.ask(
        figure
            .doubt(draft.table.sheet, text)
            .assume(Answer::Ignore, "the row is right as it was read"),
    );
}
