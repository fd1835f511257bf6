//! Which current revisions come out differently today.

use crate::job::Question;
use rayon::prelude::*;
use serde::Serialize;

use super::{Archive, Filter, Revision};
use crate::error::{Problem, Result};
use crate::evaluate::Verdict;
use crate::job::{Job, JobFiles, Overrides};
use crate::progress::Progress;

/// It serialises as `mpe recheck --json` prints it.
#[derive(Debug, Serialize)]
pub struct Recheck {
    format: u32,
    pub checked: usize,
    pub differing: Vec<Difference>,
    pub damaged: Vec<Problem>,
}

#[derive(Debug, Serialize)]
pub struct Difference {
    pub full_number: String,
    pub issued: Verdict,
    /// Absent where the job is no longer accepted.
    pub now: Option<Verdict>,
    pub figures: Vec<String>,
    /// Its open questions, or else why it is not accepted.
    pub questions: Vec<String>,
}

impl Revision {
    /// Under other rules every figure differs, so only the verdict and the questions count.
    fn recheck(&self, rules: Option<&Overrides>) -> Result<Option<Difference>> {
        let payload = self.payload()?;
        let mut found = Difference {
            full_number: self.record.stamp.full_number.clone(),
            issued: self.verdict(),
            now: None,
            figures: Vec::new(),
            questions: Vec::new(),
        };
        match Job::from_files(
            JobFiles::holding(payload.under("job/")),
            rules.unwrap_or(&Overrides::default()),
        ) {
            Err(error) => {
                found.questions = error.problems().iter().map(Problem::headline).collect()
            }
            Ok(job) => {
                let results = job.results();
                found.now = Some(results.verdict());
                found.questions = results.questions.iter().map(Question::headline).collect();
                if rules.is_none() {
                    found.figures = self.differences(&payload, &results)?;
                }
            }
        }
        let is_same = found.now == Some(found.issued)
            && found.figures.is_empty()
            && found.questions.is_empty();
        Ok((!is_same).then_some(found))
    }
}

impl Archive {
    /// Reads and evaluates every current revision afresh, under its own rules or under others.
    pub(crate) fn recheck(
        &self,
        rules: Option<&Overrides>,
        progress: &Progress,
    ) -> Result<Recheck> {
        let listing = self.list_showing(&Filter::default(), progress)?;
        let current: Vec<&Revision> = listing
            .revisions
            .iter()
            .filter(|entry| !entry.superseded)
            .map(|entry| &entry.revision)
            .collect();
        progress.start("Rechecking reports", current.len());
        let outcomes: Vec<_> = current
            .par_iter()
            .map(|revision| revision.recheck(rules))
            .inspect(|_| progress.step())
            .collect();
        let mut recheck = Recheck {
            format: 1,
            checked: current.len(),
            differing: Vec::new(),
            damaged: listing.damaged,
        };
        for outcome in outcomes {
            match outcome {
                Ok(difference) => recheck.differing.extend(difference),
                Err(error) => recheck.damaged.extend(error.0),
            }
        }
        Ok(recheck)
    }
}
