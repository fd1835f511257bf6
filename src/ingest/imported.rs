//! What is left of an import in a job: its open questions, and the evidence for the figures that nobody has edited.

use std::collections::{HashMap, HashSet};

use super::POWER_FILES;
use super::limits::damaged;
use super::see::read_sheets;
use crate::error::Result;
use crate::job::{
    Answer, Answers, AsRead, Choice, Detail, Evidence, IMPORT_FILE, ImportRecord, JobFiles,
    Question, SOURCES, Statement,
};

/// Adds to `read` what the job's record of its import says, if it has one.
pub fn account_for(read: &mut AsRead, job_files: &mut JobFiles, stated: &Statement) -> Result<()> {
    let Some(bytes) = job_files.take(IMPORT_FILE)? else {
        return Ok(());
    };
    let record: ImportRecord = serde_json::from_slice(&bytes)
        .map_err(|error| damaged(&job_files.shown(IMPORT_FILE), error))?;
    // Taken so that an issued revision keeps them.
    for name in &record.files {
        job_files.take(&format!("{SOURCES}{name}"))?;
    }
    read.questions.extend(
        record
            .questions
            .into_iter()
            .filter_map(|question| still_open(question, &stated.answers)),
    );
    let (figures, mut details): (Vec<Evidence>, Vec<Evidence>) = record
        .evidence
        .into_iter()
        .partition(|evidence| evidence.row.is_some());
    let is_as_imported = |evidence: &Evidence| {
        Detail::ALL.iter().any(|&detail| {
            detail.path() == evidence.subject && stated.details.get(detail) == Some(&evidence.value)
        })
    };
    details.retain(is_as_imported);
    read.evidence = details;
    if read
        .readings
        .iter()
        .any(|reading| reading.file == POWER_FILES[0])
    {
        compare_figures(read, &job_files.require(POWER_FILES[0])?, figures)?;
    }
    read.imported_from = record.files;
    Ok(())
}

/// The rows are written already, so a person can only accept them as they are, or correct them.
fn still_open(mut question: Question, answers: &Answers) -> Option<Question> {
    for other in question.choices.split_off(question.choices.len().min(1)) {
        question.text += &format!("; it could be that {} ({})", other.meaning, other.effect);
    }
    question.choices.push(Choice {
        answer: Answer::Corrected,
        meaning: "you have corrected the rows".into(),
        effect: "as they now stand".into(),
    });
    let is_answered = answers
        .get(&question.key)
        .is_some_and(|&answer| question.offers(answer));
    (!is_answered).then_some(question)
}

/// Keeps the evidence for the figures that are as they were imported. A row with any other stops citing its source.
fn compare_figures(read: &mut AsRead, table: &[u8], evidence: Vec<Evidence>) -> Result<()> {
    let grids = read_sheets(POWER_FILES[0], table)?;
    let Some((headings, lines)) = grids.first().and_then(|grid| grid.rows.split_first()) else {
        return Ok(());
    };
    let Some(source_column) = headings.iter().position(|heading| heading.text == "source") else {
        return Ok(());
    };
    let key = |source: &str, column: &str, value: &str| {
        (
            source.to_owned(),
            column.to_owned(),
            value.parse().map(f64::to_bits).ok(),
        )
    };
    let key_of = |own: &Evidence| {
        key(
            own.row.as_ref().map_or("", |(_, source)| source),
            &own.subject,
            &own.value,
        )
    };
    let imported: HashSet<_> = evidence.iter().map(key_of).collect();
    let (mut present, mut edited) = (HashSet::new(), HashMap::<String, Vec<&str>>::new());
    let columns: HashSet<_> = imported
        .iter()
        .map(|(source, column, _)| (source, column))
        .collect();
    for (index, cells) in lines.iter().enumerate() {
        let Some(source) = cells.get(source_column) else {
            continue;
        };
        for (heading, cell) in headings.iter().zip(cells).filter(|(heading, cell)| {
            !cell.text.is_empty() && columns.contains(&(&source.text, &heading.text))
        }) {
            let own = key(&source.text, &heading.text, &cell.text);
            if !imported.contains(&own) {
                edited
                    .entry(format!("row {}", index + 2))
                    .or_default()
                    .push(&heading.text);
            }
            present.insert(own);
        }
    }
    for chain in read
        .rows
        .iter_mut()
        .flat_map(|row| &mut row.chains)
        .filter(|chain| chain.origin.file == POWER_FILES[0])
    {
        let Some(columns) = edited.get(&chain.origin.line) else {
            continue;
        };
        chain.origin.cited = None;
        let cites_import =
            |source: &mut String| evidence.iter().any(|own| source.starts_with(&own.file));
        if let Some(feed) = chain
            .feed
            .as_mut()
            .filter(|_| columns.contains(&"gain_dbi"))
        {
            feed.source.take_if(cites_import);
        }
    }
    read.evidence.extend(
        evidence
            .into_iter()
            .filter(|own| present.contains(&key_of(own))),
    );
    Ok(())
}
