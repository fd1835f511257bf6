//! Asks a job's open questions at a terminal, and saves the answers.

use std::io::{BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use super::terminal;
use crate::error::{Error, Problem, Result};
use crate::files;
use crate::ingest::{Loaded, folder_of};
use crate::job::edit::Editor;
use crate::job::{Answer, Job, LAB_FILE, Overrides, Question, REPORT_FILE};
use crate::rules::Named;

/// What a person chose.
#[derive(Debug, PartialEq)]
pub struct Reply {
    pub key: String,
    pub answer: Answer,
    /// It is to hold for every job of the lab.
    pub is_for_lab: bool,
}

/// Whether a person is there to ask. A script that wants JSON is never kept waiting.
pub fn can_ask(json: bool) -> bool {
    !json && std::io::stdin().is_terminal() && std::io::stderr().is_terminal()
}

/// Asks each question that has not been asked yet. An empty line leaves one open.
pub fn ask(
    questions: &[Question],
    asked: &mut Vec<String>,
    typed: &mut impl BufRead,
) -> Vec<Reply> {
    let mut replies = Vec::new();
    for question in questions {
        if asked.contains(&question.key) {
            continue;
        }
        asked.push(question.key.clone());
        terminal::tell(&format!("\n{}: {}.", question.place, question.text));
        for (number, choice) in (1..).zip(&question.choices) {
            terminal::tell(&format!(
                "  {number}  {} ({})",
                choice.meaning, choice.effect
            ));
        }
        replies.extend(read_reply(question, typed));
        if replies
            .last()
            .is_some_and(|reply: &Reply| reply.answer == Answer::Plan)
        {
            break;
        }
    }
    replies
}

fn read_reply(question: &Question, typed: &mut impl BufRead) -> Option<Reply> {
    loop {
        terminal::tell(
            "Type its number, with \"lab\" after it to settle it for every job, or nothing to leave it open:",
        );
        let mut line = String::new();
        typed.read_line(&mut line).ok()?;
        let line = Some(line.trim().to_lowercase()).filter(|line| !line.is_empty())?;
        let number = line.trim_end_matches("lab").trim().parse::<usize>().ok();
        if let Some(choice) = number.and_then(|number| question.choices.get(number.checked_sub(1)?))
        {
            return Some(Reply {
                key: question.key.clone(),
                answer: choice.answer,
                is_for_lab: line.ends_with("lab"),
            });
        }
    }
}

/// The nearest `lab.toml` at or above a folder or, if there is none, where to make one.
fn profile_for(folder: &Path, is_job: bool) -> PathBuf {
    let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
    let own = folder.join("lab").join(LAB_FILE);
    let nearest = [own]
        .into_iter()
        .chain(folder.ancestors().map(|above| above.join(LAB_FILE)))
        .find(|path| path.is_file());
    // Beside the job, so that the next job finds it too.
    nearest.unwrap_or_else(|| {
        folder
            .parent()
            .filter(|_| is_job)
            .unwrap_or(&folder)
            .join(LAB_FILE)
    })
}

/// Saves an answer in the profile that serves a job's folder, or a table's.
pub fn save_for_lab(folder: &Path, is_job: bool, reply: &Reply) -> Result<()> {
    save(
        &profile_for(folder, is_job),
        |editor| editor.in_profile("answers"),
        reply,
    )
}

fn save(path: &Path, table: fn(&Editor) -> String, reply: &Reply) -> Result<()> {
    let shown = path.display().to_string();
    let bytes = if path.exists() {
        files::read(path)?
    } else {
        Vec::new()
    };
    let mut editor = Editor::of_file(&shown, &bytes)?;
    editor.put(&table(&editor), &reply.key, reply.answer.name());
    files::write_all(folder_of(path), &[(files::name_of(path), editor.finish())])?;
    terminal::tell(&format!("The answer is saved in {shown}."));
    Ok(())
}

/// Puts the plan where the person can edit it, and stops.
fn hand_over_plan(path: &Path, overrides: &Overrides, job: &Job) -> Error {
    let stop = |hint: String| Problem::new("the plan is waiting for your changes", hint).into();
    if job.is_bare {
        let command = format!("mpe plan {}", path.display());
        return stop(format!(
            "`{command}` prints it for a job's report.toml, and `{command} --lab` for lab.toml"
        ));
    }
    let remarks = super::plan::remarks(&job.read.questions, &[]);
    match super::plan::state(path, &Loaded::at(path, overrides).plan, &remarks) {
        Ok(file) => stop(format!(
            "edit it at the end of {}, and run the command again",
            file.display()
        )),
        Err(error) => error,
    }
}

/// Loads a job, first settling with the person at the terminal whatever they can.
pub fn load(path: &Path, overrides: &Overrides, json: bool) -> Result<Job> {
    let mut asked = Vec::new();
    loop {
        let job = Job::load(path, overrides)?;
        let replies = if can_ask(json) {
            ask(
                &job.read.questions,
                &mut asked,
                &mut std::io::stdin().lock(),
            )
        } else {
            Vec::new()
        };
        if replies.is_empty() {
            return Ok(job);
        }
        let own_file = if path.is_dir() {
            path.join(REPORT_FILE)
        } else {
            path.to_owned()
        };
        for reply in replies {
            if reply.answer == Answer::Plan {
                return Err(hand_over_plan(path, overrides, &job));
            }
            // A table on its own has no report.toml.
            if reply.is_for_lab || job.is_bare {
                save_for_lab(folder_of(path), !job.is_bare, &reply)?;
            } else {
                save(&own_file, |_| "data.answers".into(), &reply)?;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_number_is_asked_again_and_an_empty_line_leaves_the_question_open() {
        let job = crate::testing::job(
            "",
            "mode,frequency_mhz,power_dbm,gain_dbi,Ceiling (dBm),Extra (dB)\nA,915,20,2,25,1",
        )
        .unwrap();
        let replies = ask(
            &job.read.questions,
            &mut Vec::new(),
            &mut "9\n2 lab\n\n".as_bytes(),
        );
        let key = job.read.questions[0].key.clone();
        assert_eq!(
            replies,
            [Reply {
                key,
                answer: Answer::TuneUp,
                is_for_lab: true
            }]
        );
    }
}
