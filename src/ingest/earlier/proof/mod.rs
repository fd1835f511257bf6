//! A report's own results, recomputed from its inputs. They choose the reading of a table, and they are what an audit
//! checks.

mod apart;
mod cause;
mod comparison;
mod declared;
mod distance;
mod limits;
mod model;
mod readings;
mod rereading;
mod set_up;

pub use apart::take_results_apart;
pub use cause::Slip;
pub use comparison::{Compared, Quantity, fits};
pub use distance::find_distances;
pub use model::Model;
pub use readings::choose_readings;

use super::{EarlierReport, Entry};
use crate::ingest::guess::Heading;
use crate::ingest::{Figure, Record};
use crate::job::{Field, Reflection};
use crate::units::Unit;
use crate::words::{Term, Words};

/// A GSM frame has eight time slots, and a terminal transmits in half of them at most.
const SLOTS_IN_FRAME: f64 = 8.0;
const MOST_SLOTS: u8 = 4;

/// One choice of the inputs that a report may have calculated from.
struct Basis<'e> {
    record: Record,
    /// The heading of the power that it takes, if that is not the row's highest.
    column: Option<&'e str>,
}

/// A figure's heading without its unit.
fn words_over(figure: &Figure) -> Words {
    Heading::of(&figure.role.heading).words
}

/// The record as it stands, then with each of its power columns alone.
fn bases(record: &Record) -> Vec<Basis<'_>> {
    let is_choice = |figure: &Figure| figure.field.is_conducted() && figure.role.chain.is_none();
    let mut bases = vec![Basis {
        record: record.clone(),
        column: None,
    }];
    for chosen in record.figures.iter().filter(|figure| is_choice(figure)) {
        let mut alone = record.clone();
        alone
            .figures
            .retain(|figure| !is_choice(figure) || words_over(figure) == words_over(chosen));
        bases.push(Basis {
            record: alone,
            column: Some(&chosen.role.heading),
        });
    }
    bases
}

/// The duty cycle that an average EIRP shows beside a higher one.
fn duty_of_average(record: &Record) -> Option<Figure> {
    let (averages, maxima): (Vec<&Figure>, Vec<&Figure>) = record
        .all(Field::Eirp)
        .partition(|figure| words_over(figure).has(Term::Average));
    let share = averages.first()?.value() / maxima.first()?.value();
    let percent = (share * 1e4).ceil() / 100.0;
    (percent < 99.0 && !record.has(Field::Duty))
        .then(|| Figure::exact(Field::Duty, percent, Unit::PERCENT))
}

/// The share of a GSM frame's time slots that takes a row's highest power down to another of its powers.
fn duty_of_slots(entry: &Entry) -> Option<Figure> {
    let record = &entry.record;
    let highest = record.highest(Field::is_conducted)?;
    let is_given = |slots: &u8| {
        let averaged = highest * f64::from(*slots) / SLOTS_IN_FRAME;
        record
            .all(Field::Power)
            .any(|power| power.agrees_with((averaged, averaged)))
    };
    let is_open =
        !record.has(Field::Duty) && !record.outputs().any(|power| power.role.includes.duty);
    let slots = (1..=MOST_SLOTS)
        .find(is_given)
        .filter(|_| is_open && Words::of(&entry.mode).has(Term::Gsm))?;
    Some(Figure::exact(
        Field::Duty,
        100.0 * f64::from(slots) / SLOTS_IN_FRAME,
        Unit::PERCENT,
    ))
}

/// Gives a row the duty cycle of its average EIRP or of its time slots, if that is what its result follows from.
pub fn find_duty(entry: &mut Entry, report: &EarlierReport) {
    let of_average =
        duty_of_average(&entry.record).map(|duty| (duty, "The earlier report's average EIRP"));
    let of_slots = || {
        Some((
            duty_of_slots(entry)?,
            "The earlier report's frame-averaged power",
        ))
    };
    let Some((duty, basis)) = of_average.or_else(of_slots) else {
        return;
    };
    let mut averaged = entry.clone();
    averaged.record.give(duty);
    let tried = Recomputed::new(&averaged, report);
    let rests_on_it = tried.results().any(|check| !check.quantity.is_power());
    if rests_on_it && tried.is_reproduced() {
        averaged.record.give_label(Field::DutyBasis, basis);
        *entry = averaged;
    }
}

/// A row, recomputed from the choice of inputs that best explains what it prints.
pub struct Recomputed<'a> {
    pub entry: &'a Entry,
    pub model: Option<Model<'a>>,
    pub checks: Vec<Compared>,
    /// The heading of the power that its results follow from, if that is not its highest.
    pub column: Option<&'a str>,
}

impl<'a> Recomputed<'a> {
    pub fn new(entry: &'a Entry, report: &'a EarlierReport) -> Self {
        let reflections: &[Reflection] = if report.mentions_reflection {
            &[Reflection::Ground, Reflection::None]
        } else {
            &[Reflection::None]
        };
        let mut first = None;
        for &reflection in reflections {
            for Basis { record, column } in bases(&entry.record) {
                let Some(model) = Model::new(entry, &record, report, reflection) else {
                    continue;
                };
                let attempt = Self {
                    entry,
                    checks: model.checks(&record, &entry.place),
                    model: Some(model),
                    column,
                };
                if attempt.differences().next().is_none() {
                    return attempt;
                }
                first.get_or_insert(attempt);
            }
        }
        first.unwrap_or(Self {
            entry,
            model: None,
            checks: Vec::new(),
            column: None,
        })
    }

    /// The checks of what the row works out, as against of the limits that it quotes.
    pub fn results(&self) -> impl Iterator<Item = &Compared> {
        self.checks
            .iter()
            .filter(|check| !check.quantity.is_limit())
    }

    pub fn agreements(&self) -> impl Iterator<Item = &Compared> {
        self.results().filter(|check| check.agrees == Some(true))
    }

    pub fn differences(&self) -> impl Iterator<Item = &Compared> {
        self.results().filter(|check| check.agrees == Some(false))
    }

    /// Whether its inputs give one of its results, and contradict none.
    pub fn is_reproduced(&self) -> bool {
        self.agreements().next().is_some() && self.differences().next().is_none()
    }

    /// Whether its exposure follows from its inputs, as they are or with a slip that no misreading could pass for.
    pub fn bears_out_reading(&self) -> bool {
        self.unexplained().is_none()
            && self
                .results()
                .any(|check| check.agrees.is_some() && !check.quantity.is_power())
    }

    /// The result that shows that the row may have been misread, if it has one.
    pub fn unexplained(&self) -> Option<&Compared> {
        // A share or a safe distance also rests on a limit, which may be another than the one that we took.
        let rests_on_limit =
            |check: &Compared| matches!(check.quantity, Quantity::Ratio | Quantity::MinDistance);
        let is_borne_out = self.agreements().any(|check| !check.quantity.is_power());
        let is_explained = |check: &Compared| {
            rests_on_limit(check) && is_borne_out
                || check.slip.is_some_and(Slip::leaves_inputs_sure)
        };
        self.differences().find(|check| !is_explained(check))
    }
}
