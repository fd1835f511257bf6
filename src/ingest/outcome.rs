//! What a person is told about a reading: how each sheet was understood, and what each answer would do.

use std::collections::HashMap;

use super::apply::cell::NEAREST_CM;
use super::guess::{Kind, Purpose, Setting, Survey};
use super::see::Grid;
use super::settle::Inquiry;
use super::workbook::{Instructions, Workbooks};
use super::{Sheet, Table};
use crate::evaluate::Emission;
use crate::job::plan::{Direction, Role, TablePlan};
use crate::job::{
    Answer, Answers, AsRead, Choice, ColumnReading, Field, Mapping, PassedOver, Reading, Row,
    Settings, canonical_name,
};
use crate::units::{Distance, round, to_db};

/// An effect is given to a tenth of a decibel, so one under this is none.
const LEAST_EFFECT_DB: f64 = 0.05;
/// Each choice is tried by reading the job again. Past this many cells in all, the other choices are not tried.
const MOST_CELLS_TRIED: usize = 500_000;

/// A reading for each sheet. `applied` has the notes that applying each one's plans gave.
pub fn readings(
    sheets: &[Sheet],
    tables: &[Table],
    applied: Vec<Reading>,
    passed_over: Vec<(usize, PassedOver)>,
) -> Vec<Reading> {
    let mut readings: Vec<Reading> = sheets
        .iter()
        .map(|sheet| Reading {
            file: sheet.grid.place(),
            notes: sheet.grid.notes.clone(),
            ..Reading::default()
        })
        .collect();
    for Table { sheet, plan, .. } in tables {
        let reading = &mut readings[sheet.index];
        reading.transposed |= plan.direction == Direction::Sideways;
        for column in columns(plan) {
            if !reading.columns.contains(&column) {
                reading.columns.push(column);
            }
        }
        if let Some(place) = &plan.stated_at {
            reading.note(format!(
                "it was read by the plan at {}",
                place
                    .file
                    .as_deref()
                    .map_or(String::new(), |file| crate::files::name_of(file.as_ref()))
            ));
        }
        plan.reasons.iter().for_each(|reason| reading.note(reason));
    }
    for (sheet, line) in passed_over {
        readings[sheet].passed_over.push(line);
    }
    for ((reading, applied), sheet) in readings.iter_mut().zip(applied).zip(sheets) {
        applied
            .notes
            .into_iter()
            .for_each(|note| reading.note(note));
        if sheet.grid.is_hidden && reading.columns.is_empty() {
            reading.note("it was passed over: it is hidden");
        }
    }
    readings
}

/// How each column of a sheet would be read, whether or not the sheet makes a job.
pub fn columns_of(grid: &Grid, mapping: &Mapping) -> Vec<ColumnReading> {
    let answers = Answers::new();
    let survey = Survey::of(
        Sheet::alone(grid),
        Setting::new(Purpose::Workbook, mapping),
        &Inquiry::new(&answers),
    );
    let read = survey
        .drafts
        .iter()
        .filter(|draft| matches!(draft.kind, Kind::Power | Kind::Antennas | Kind::Tolerances));
    read.flat_map(|draft| columns(&draft.table.plan)).collect()
}

/// How each column of a table is read.
fn columns(plan: &TablePlan) -> Vec<ColumnReading> {
    let describe = |column: usize| {
        let role = plan
            .columns
            .get(&column)
            .map(|own| &own.role)
            .filter(|role| {
                role.field.is_used()
                    || role.field.is_printed_result()
                    || role.field == Field::Included
            });
        let heading = match (plan.name_of(column), role) {
            ("", None) => return None,
            ("", Some(_)) if plan.stated_at.is_some() => plan.direction.column_key(column),
            (name, _) => name.to_owned(),
        };
        let canonical = role
            .and_then(|role| canonical_name(role.field, role.unit))
            .map(String::from);
        Some(ColumnReading {
            heading,
            canonical,
            read_as: role.map(Role::describe),
        })
    };
    plan.range
        .columns(plan.direction)
        .take(plan.names.len())
        .filter_map(describe)
        .collect()
}

/// Works out each choice's effect by applying it, and drops the choices that would leave no result.
pub fn weigh_choices(
    read: &mut AsRead,
    files: &Workbooks,
    instructions: Instructions,
    answers: &Answers,
) {
    let cells: usize = files
        .book
        .iter()
        .flat_map(|grid| &grid.rows)
        .map(Vec::len)
        .sum();
    let mut trials = MOST_CELLS_TRIED / cells.max(1);
    let drafted = (!read.questions.is_empty()).then(|| exposure(&read.rows, instructions.settings));
    for question in &mut read.questions {
        let assumed = question.choices.first().map(|choice| choice.answer);
        question.choices.retain_mut(|choice| {
            let Some(drafted) = drafted.filter(|_| Some(choice.answer) != assumed && trials > 0)
            else {
                return true;
            };
            trials -= 1;
            let mut answers = answers.clone();
            answers.insert(question.key.clone(), choice.answer);
            let Ok(tried) = files.read(instructions, &answers).read else {
                return false;
            };
            choice.effect = describe(to_db(
                exposure(&tried.rows, instructions.settings) / drafted,
            ));
            true
        });
    }
}

/// The choice that every question about a job's tables ends with. It is never saved: the plan itself settles the matter.
pub fn own_plan() -> Choice {
    Choice {
        answer: Answer::Plan,
        meaning: "none of these: correct the cell, or state the plan yourself, starting from what `mpe plan` prints".into(),
        effect: "as you state it".into(),
    }
}

/// An effect of some decibels, in words.
pub fn describe(db: f64) -> String {
    let size = round::level((db.abs() * 10.0).round() / 10.0);
    match db {
        _ if db > LEAST_EFFECT_DB => format!("up to {size} dB more exposure"),
        _ if db < -LEAST_EFFECT_DB => format!("up to {size} dB less exposure"),
        _ => "no change to the worst case".into(),
    }
}

/// The job's worst case as a share of the limit: each transmitter's worst row, summed over those that are on together.
fn exposure(rows: &[Row], settings: &Settings) -> f64 {
    let mut worst: HashMap<&str, f64> = HashMap::new();
    for row in rows {
        let distance = settings
            .distance
            .or(row.distance)
            .unwrap_or(Distance::MOBILE)
            .max(Distance::from_cm(NEAREST_CM));
        let calculated = Emission::of(row).eirp.density_at(distance).mw_cm2();
        let probed = row
            .probe
            .into_iter()
            .flat_map(|probe| [probe.e, probe.h, probe.s])
            .flatten();
        let density = probed
            .map(|density| density.mw_cm2() * row.duty)
            .reduce(f64::max)
            .unwrap_or(calculated);
        let limits = settings
            .rules
            .iter()
            .filter_map(|rules| rules.limit(settings.tiers[0], row.band, 1.0));
        let limit = limits
            .map(|limit| limit.density.mw_cm2())
            .reduce(f64::min)
            .unwrap_or(1.0);
        let share = worst.entry(&row.transmitter).or_default();
        *share = share.max(density / limit);
    }
    let Some(groups) = &settings.simultaneous else {
        return worst.values().sum();
    };
    let sums = groups.iter().map(|group| {
        group
            .iter()
            .filter_map(|name| worst.get(name.as_str()))
            .sum()
    });
    sums.chain(worst.values().copied()).fold(0.0, f64::max)
}
