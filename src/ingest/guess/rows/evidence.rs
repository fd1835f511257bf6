//! A loss, a duty cycle and a distance all lower the result, so each needs evidence: our own column name, a plan,
//! words with only that meaning, the sheet's arithmetic, or an answer.

use super::proof;
use crate::ingest::guess::notes::Note;
use crate::ingest::guess::{Draft, Heading};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::plan::Role;
use crate::job::{Answer, Field};
use crate::units::Distance;
use crate::words::{Term, Words};

/// From this duty cycle up, a test signal counts as continuous (KDB 558074 D01, section 6).
const CONTINUOUS_DUTY: f64 = 0.98;
/// From this many centimetres up, a plain "distance" may be a test site's or a link's.
const LEAST_TEST_DISTANCE_CM: f64 = 100.0;

/// `has_distance` says that the job states a distance, which holds whatever the rows say.
pub fn require(draft: &mut Draft, notes: &[Note], has_distance: bool, inquiry: &mut Inquiry) {
    let proven = proof::prove(draft, inquiry);
    let is_settled = |role: &Role| {
        let mut headings = draft
            .headings
            .iter()
            .filter(|heading| heading.text == role.heading);
        role.heading.is_empty()
            || headings.any(|heading| heading.is_canonical || heading.is_settled)
    };
    let mut open: Vec<Role> = Vec::new();
    for role in draft
        .table
        .plan
        .roles()
        .filter(|role| role.field.lowers_exposure())
    {
        if !proven.contains(&role.field)
            && !is_settled(role)
            && open.iter().all(|own| own.heading != role.heading)
        {
            open.push(role.clone());
        }
    }
    for role in open {
        let field = match role.field {
            Field::Loss => loss(draft, &role, inquiry),
            Field::Duty => duty(draft, &role, notes, inquiry),
            _ if has_distance => continue,
            _ => distance(draft, &role, inquiry),
        };
        if field == role.field {
            continue;
        }
        draft.table.plan.edit_roles(|own| {
            if (own.field, &own.heading) == (role.field, &role.heading) {
                own.field = field;
            }
        });
        draft.reread();
    }
}

/// A doubt about the column or the note that has a role. `text` goes on from its name.
fn doubt(draft: &Draft, role: &Role, text: &str) -> Doubt {
    let (table, name) = (&draft.table, &role.heading);
    let figure = table
        .figures()
        .find(|figure| figure.field == role.field && figure.sheet.is_some());
    let sheet = figure
        .and_then(|figure| table.sheet.other(figure.sheet?))
        .unwrap_or(table.sheet);
    let place = figure.map_or(sheet.grid.place(), |figure| sheet.place_of(figure.cell));
    let context = format!(
        "{}\n{}",
        table.plan.template(),
        Role::new(role.field, None).name()
    );
    Doubt::new(place, name, &context, format!("`{name}` {text}"))
}

fn values<'d>(draft: &'d Draft, field: Field) -> impl Iterator<Item = f64> + 'd {
    draft
        .table
        .figures()
        .filter(move |figure| figure.field == field)
        .map(|figure| figure.value())
}

fn outputs<'d>(draft: &'d Draft) -> impl Iterator<Item = &'d Heading> {
    draft.headings.iter().filter(|heading| heading.is_output())
}

fn loss(draft: &Draft, role: &Role, inquiry: &mut Inquiry) -> Field {
    let plan = &draft.table.plan;
    let takes_gain_from_eirp =
        plan.has(Field::is_radiated) && !plan.has(|field| field == Field::Gain);
    let is_in_figures = outputs(draft).all(|power| power.is_after_loss)
        || plan
            .roles()
            .any(|own| own.field == Field::Gain && own.includes.loss);
    let is_not_taken_off =
        takes_gain_from_eirp || is_in_figures || values(draft, Field::Loss).all(|db| db == 0.0);
    if is_not_taken_off || Words::of(&role.heading).has(Term::FeedLoss) {
        return Field::Loss;
    }
    let doubt = doubt(
        draft,
        role,
        "could be the loss of the antenna's feed, or of a test cable",
    )
    .assume(
        Answer::Loss,
        "it lies between the transmitter and its antenna, and is taken off",
    )
    .or(
        Answer::Included,
        "it is the test cable's, and the power allows for it",
    )
    .or(
        Answer::Add,
        "it is the test cable's, and is still to be added",
    );
    match inquiry.ask(doubt) {
        Answer::Included => Field::Included,
        Answer::Add => Field::Correction,
        _ => Field::Loss,
    }
}

fn duty(draft: &mut Draft, role: &Role, notes: &[Note], inquiry: &mut Inquiry) -> Field {
    let least = values(draft, Field::Duty).fold(1.0, f64::min);
    if least >= 1.0 || outputs(draft).any(|power| power.is_time_averaged) {
        return Field::Duty;
    }
    let includes_duty = |words: &Words| {
        words.has(Term::Duty)
            && words.has_any(&[
                Term::Included,
                Term::With,
                Term::Calculated,
                Term::TimeAveraged,
            ])
            && !words.has_any(&[Term::Not, Term::Before])
    };
    let has_burst = outputs(draft).any(|power| power.has(Term::Peak));
    if !has_burst && outputs(draft).any(|power| includes_duty(&power.words)) {
        draft
            .table
            .plan
            .explain("the power allows for the duty cycle, which is not applied again");
        return Field::Included;
    }
    let may_be_averaged = !has_burst
        && outputs(draft).any(|power| {
            power
                .words
                .has_any(&[Term::Average, Term::Measured, Term::Reading])
        });
    let is_noted = notes.iter().any(|note| {
        includes_duty(&note.words)
            || note.words.has(Term::TimeAveraged) && note.words.has(Term::Power)
    });
    let words = Words::of(&role.heading);
    let is_averaged = outputs(draft).any(|power| power.has(Term::Average));
    let is_devices_own = words.has(Term::OwnDuty) && !is_averaged;
    if !is_noted && (is_devices_own || !may_be_averaged && !words.has(Term::Measured)) {
        return Field::Duty;
    }
    if least >= CONTINUOUS_DUTY {
        draft.table.plan.explain(
            "a duty cycle of 98 % or more is a continuous test signal's, and is not applied",
        );
        return Field::Included;
    }
    let doubt = doubt(
        draft,
        role,
        "lowers the result, and may be a test signal's or be in the power already",
    )
    .assume(
        Answer::Use,
        "the device never exceeds it, and the power is that of a burst",
    )
    .or(Answer::Included, "it is not applied");
    if inquiry.ask(doubt) == Answer::Use {
        Field::Duty
    } else {
        Field::Included
    }
}

fn distance(draft: &Draft, role: &Role, inquiry: &mut Inquiry) -> Field {
    let (words, plan) = (Words::of(&role.heading), &draft.table.plan);
    let farthest = values(draft, Field::Distance).fold(0.0, f64::max);
    let is_of_test = words.has_any(&[Term::Measured, Term::SetUp]);
    // Beside a field strength there must be a measuring distance, and nothing else says what it is.
    let lacks_measuring_distance = plan.has(|field| field == Field::Strength)
        && !plan.has(|field| field == Field::MeasuringDistance);
    let is_from_people = words.has(Term::FromPeople) || words.has(Term::Density);
    if lacks_measuring_distance && !is_from_people && farthest >= LEAST_TEST_DISTANCE_CM {
        return Field::MeasuringDistance;
    }
    let may_be_of_test =
        is_of_test || farthest >= LEAST_TEST_DISTANCE_CM || !plan.has(Field::is_conducted);
    if farthest <= Distance::MOBILE.cm() || is_from_people && !is_of_test || !may_be_of_test {
        return Field::Distance;
    }
    let doubt = doubt(
        draft,
        role,
        "could be the separation from people, or where the signal was measured",
    )
    .assume(Answer::Distance, "people stay at least this far away")
    .or(Answer::Ignore, "it is not the separation from people");
    if inquiry.ask(doubt) == Answer::Distance {
        Field::Distance
    } else {
        Field::Ignored
    }
}
