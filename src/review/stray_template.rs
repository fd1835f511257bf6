//! Finds a template whose name is that of a file manager's copy.

use super::{Check, Review, Severity};
use crate::files::stem;

pub const CHECK: Check = Check {
    code: "stray-template",
    severity: Severity::Error,
    reason: "Every template in the folder is printed, also a copy that was only kept as a backup.",
    remedy: "move it out of the templates folder, or rename it",
    find,
};

fn is_copy(name: &str) -> bool {
    let stem = stem(name).to_lowercase();
    let mut later_words = stem.split(' ').skip(1);
    later_words.any(|word| {
        matches!(word, "copy" | "kopie" | "copie" | "copia" | "副本") || word.starts_with('(')
    })
}

fn find(review: &Review) -> Vec<String> {
    let templates = review
        .job
        .templates
        .iter()
        .filter(|(name, _)| name.ends_with(".html") && is_copy(name));
    templates
        .map(|(_, path)| format!("{path} is printed as a section"))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn knows_the_names_that_file_managers_give() {
        assert!(
            ["x - Copy.html", "x copy 2.html", "x (1).html"]
                .into_iter()
                .all(super::is_copy)
        );
        assert!(
            !["copy.html", "copyright notice.html"]
                .into_iter()
                .any(super::is_copy)
        );
    }
}
