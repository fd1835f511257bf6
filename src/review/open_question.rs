//! Lists what the reader did not understand, and that could raise exposure.

use super::{Check, Review, Severity};
use crate::job::Question;

pub const CHECK: Check = Check {
    code: "open-question",
    severity: Severity::Blocker,
    reason: "Something in the job's files is not understood, and could raise exposure.",
    remedy: "answer it, at a terminal or with the line that it gives; under [lab.answers] in lab.toml, that holds for \
        every job",
    find,
};

fn find(review: &Review) -> Vec<String> {
    review
        .job
        .read
        .questions
        .iter()
        .map(Question::describe)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    #[test]
    fn names_the_cell_the_effect_and_a_line_that_settles_it() {
        let table = "mode,frequency_mhz,power_dbm,gain_dbi,Ceiling (dBm)\nA,915,20,2,23";
        let message = found(&CHECK, "", table);
        assert!(
            message.contains("cell E1") && message.contains("up to 3 dB more exposure"),
            "{message}"
        );
        let line = message.split_once("like ").unwrap().1;
        assert_eq!(found(&CHECK, &format!("[data.answers]\n{line}"), table), "");
        assert_eq!(
            found(
                &CHECK,
                &format!("[lab.answers]\n{line}"),
                &table.replace("23", "25")
            ),
            ""
        );
    }
}
