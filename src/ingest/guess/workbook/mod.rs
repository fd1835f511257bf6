//! A whole workbook as one plan: a sheet for each radio, with antennas, tune-up tables and notes on others.

mod antennas;
pub mod radios;
mod supplements;

use super::notes::{self, Note, Standing};
use super::rows::{conditions, evidence, labels};
use super::{Draft, Kind, Purpose, Setting, Survey, with_records};
use crate::files::digest;
use crate::ingest::Sheet;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::plan::{Holds, Region, SetAside, TablePlan};
use crate::job::{Answer, Field, Settings};

pub use antennas::name_antennas;

/// The plan for one file.
#[derive(Default)]
pub struct Guess {
    pub tables: Vec<TablePlan>,
    /// The sheets that are left out because the job names another.
    pub set_aside: Vec<SetAside>,
}

/// Guesses a file of powers. `named` is the only sheet of measurements to read, where the job names one.
pub fn powers(
    sheets: &[Sheet],
    named: Option<usize>,
    setting: Setting,
    job: &Settings,
    inquiry: &mut Inquiry,
) -> Guess {
    let is_shown = |sheet: &&Sheet| {
        !sheet.grid.is_hidden
            || named == Some(sheet.index)
            || counts_though_hidden(**sheet, inquiry)
    };
    let mut surveys: Vec<Survey> = sheets
        .iter()
        .filter(is_shown)
        .map(|&sheet| Survey::of(sheet, setting, inquiry))
        .collect();
    let is_another = |survey: &mut Survey| {
        named.is_some_and(|named| named != survey.sheet.index) && has_measurements(survey)
    };
    let mut others: Vec<Sheet> = surveys
        .extract_if(.., is_another)
        .map(|survey| survey.sheet)
        .collect();
    others.extend(
        sheets
            .iter()
            .filter(|sheet| named.is_some() && !is_shown(sheet)),
    );
    let set_aside = others.into_iter().map(not_named).collect();
    insist_on_powers(&mut surveys, setting);
    if !surveys.iter().any(has_powers) {
        return Guess {
            tables: Vec::from_iter(likeliest(surveys)),
            set_aside,
        };
    }

    surveys.iter_mut().for_each(complete_from_own_notes);
    radios::name_by_sheet(&mut surveys);
    let listed = antennas::listed(&mut surveys);
    supplements::merge(&mut surveys, !listed.is_empty() || setting.has_antenna_list);
    let general = general_notes(&surveys);
    for survey in surveys.iter_mut().filter(|survey| has_powers(survey)) {
        give_notes(&general, &mut survey.drafts);
        finish_sheet(survey, &general, job);
    }
    if job.simultaneous.is_none() {
        radios::part_by_notes(&mut surveys);
    }
    let uses_listed = !setting.has_antenna_list && antennas::offer(&listed, &mut surveys);

    let mut tables = Vec::new();
    for mut survey in surveys {
        let mut powers: Vec<&mut Draft> = survey
            .drafts
            .iter_mut()
            .filter(|draft| draft.kind == Kind::Power)
            .collect();
        conditions::tell_apart(&mut powers);
        let is_read = |draft: &Draft| match draft.kind {
            Kind::Power => !draft.table.records.is_empty() || draft.table.plan.stated_at.is_some(),
            kind => kind == Kind::Antennas && uses_listed,
        };
        survey.drafts.retain(is_read);
        if !survey.drafts.is_empty() {
            inquiry.keep(survey.inquiry.open);
        }
        tables.extend(survey.drafts.into_iter().map(without_withdrawn));
    }
    Guess { tables, set_aside }
}

/// Guesses a list of antennas, from the sheet that is named or from all that hold one.
pub fn antennas(
    sheets: &[Sheet],
    named: Option<usize>,
    setting: Setting,
    inquiry: &mut Inquiry,
) -> Guess {
    let holds_powers = |sheet: Sheet| {
        Survey::of(
            sheet,
            Setting {
                purpose: Purpose::Workbook,
                ..setting
            },
            inquiry,
        )
        .has(Kind::Power)
    };
    let is_wanted = |sheet: &Sheet| match named {
        Some(named) => sheet.index == named,
        None => sheets.len() == 1 || !sheet.grid.is_hidden && !holds_powers(*sheet),
    };
    let (wanted, others): (Vec<Sheet>, Vec<Sheet>) = sheets.iter().copied().partition(is_wanted);
    let set_aside = others
        .into_iter()
        .filter(|_| named.is_some())
        .map(not_named)
        .collect();
    let mut tables = Vec::new();
    for sheet in wanted {
        let survey = Survey::of(sheet, setting, inquiry);
        inquiry.keep(survey.inquiry.open);
        tables.extend(
            survey
                .drafts
                .into_iter()
                .filter(|draft| draft.kind == Kind::Antennas)
                .map(Draft::into_plan),
        );
    }
    Guess { tables, set_aside }
}

fn not_named(sheet: Sheet) -> SetAside {
    SetAside {
        sheet: sheet.plan_name(),
        range: Region::EVERYTHING,
        reason: "the job names another sheet".into(),
        stated_at: Default::default(),
    }
}

/// The ledger asks this about a hidden sheet that holds more than the others.
pub fn doubt_about_hidden(sheet: Sheet) -> Doubt {
    let subject = format!("sheet {}", sheet.name());
    // An answer holds for as long as the sheet's cells stay as they are.
    let text = "the sheet is hidden, and holds more than the others do";
    Doubt::new(sheet.grid.place(), &subject, &sheet.grid.all_text(), text)
        // Version 0.3 made its key from this form of the cells. It serves only to find those answers.
        .formerly(&subject, &digest(format!("{:?}", sheet.grid.rows)))
        .assume(Answer::Ignore, "it does not count")
        .or(Answer::Use, "it counts")
}

pub fn counts_though_hidden(sheet: Sheet, inquiry: &Inquiry) -> bool {
    inquiry.has_answers() && inquiry.saved(&doubt_about_hidden(sheet)) == Some(Answer::Use)
}

fn has_powers(survey: &Survey) -> bool {
    survey.records(Kind::Power).next().is_some()
}

/// Whether a sheet has powers that were measured, and is more than a tune-up table.
fn has_measurements(survey: &Survey) -> bool {
    has_powers(survey) && !survey.of_kind(Kind::Power).all(supplements::is_declared)
}

/// Where nothing else holds powers, a table that seemed to be about another test is read all the same.
fn insist_on_powers(surveys: &mut [Survey], setting: Setting) {
    if surveys.iter().any(has_powers) {
        return;
    }
    let setting = Setting {
        purpose: Purpose::OnlyTable,
        ..setting
    };
    for survey in surveys
        .iter_mut()
        .filter(|survey| survey.has(Kind::OtherTest))
    {
        *survey = Survey::of(survey.sheet, setting, &survey.inquiry);
    }
}

/// The table that comes nearest to being one of powers. Applying its plan says what it lacks.
fn likeliest(surveys: Vec<Survey>) -> Option<TablePlan> {
    let quantities = |draft: &Draft| {
        draft
            .headings
            .iter()
            .filter(|heading| heading.field.is_some_and(Field::is_quantity))
            .count()
    };
    let draft = surveys
        .into_iter()
        .flat_map(|survey| survey.drafts)
        .max_by_key(quantities)?;
    Some(TablePlan {
        holds: Holds::Powers,
        ..draft.into_plan()
    })
}

fn give_notes(notes: &[Note], drafts: &mut [Draft]) {
    let mut reasons = Vec::new();
    with_records(drafts.iter_mut(), |records| {
        reasons = notes::apply(notes, records)
    });
    if let Some(first) = drafts.iter_mut().find(|draft| draft.kind == Kind::Power) {
        reasons
            .into_iter()
            .for_each(|reason| first.table.plan.explain(reason));
    }
}

/// Gives a sheet's rows what its notes state, and a frequency where only their channels or bands are named.
pub fn complete_from_own_notes(survey: &mut Survey) {
    give_notes(&survey.notes, &mut survey.drafts);
    for draft in survey
        .drafts
        .iter_mut()
        .filter(|draft| draft.kind == Kind::Power)
    {
        if draft
            .table
            .records
            .iter_mut()
            .map(labels::infer_band)
            .filter(|is_inferred| *is_inferred)
            .count()
            > 0
        {
            let reason = "with no column of frequencies, each row has that of its channel, or all of the band that it names";
            draft.table.plan.explain(reason);
        }
    }
}

/// The notes on the sheets without powers, which are about the whole device.
fn general_notes(surveys: &[Survey]) -> Vec<Note> {
    let mut general = Vec::new();
    for survey in surveys
        .iter()
        .filter(|survey| !has_powers(survey) && !survey.is_about_another_test())
    {
        general.extend(survey.notes.iter().map(|note| Note {
            name: format!("{} of `{}`", note.name, survey.sheet.name()),
            standing: Standing::Elsewhere,
            ..note.clone()
        }));
    }
    general
}

/// With all of its figures in, a sheet's own results can check the reading.
fn finish_sheet(survey: &mut Survey, general: &[Note], job: &Settings) {
    let notes = [&survey.notes[..], general].concat();
    for draft in survey
        .drafts
        .iter_mut()
        .filter(|draft| draft.kind == Kind::Power)
    {
        if draft.table.commit() {
            draft.reread();
        }
        evidence::require(draft, &notes, job.distance.is_some(), &mut survey.inquiry);
    }
}

/// Hidden and struck rows are left out. The ledger asks about them if they hold more than the others.
fn without_withdrawn(mut draft: Draft) -> TablePlan {
    if draft.kind == Kind::Power {
        draft.table.commit();
        draft.table.leave_out(|record| record.mark.is_some());
    }
    draft.into_plan()
}
