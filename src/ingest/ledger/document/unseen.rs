//! The parts of a document whose text could not be had or trusted: scans, pictures and damaged pages.

use super::{DocumentLedger, Spot};
use crate::ingest::see::{Unseen, UnseenKind};
use crate::job::Answer;

/// Each kind, with its part of a question's key, and what is said about its pages.
#[rustfmt::skip]
const KINDS: [(UnseenKind, &str, &str); 5] = [
    (UnseenKind::BlankPage, "blank", "no text on {} (a scan, a picture or a blank page)"),
    (UnseenKind::DamagedPage, "damaged", "{} could not be read in full"),
    (UnseenKind::RecognisedPage, "recognised", "the text on {} was recognised from a scan, and may be wrong"),
    (UnseenKind::UnknownCharacters, "characters", "some characters on {} are in a font that does not say what they are"),
    (UnseenKind::Picture, "picture", "the pictures on {} were not read"),
];

/// A sentence for each kind, that names its pages.
pub fn name_unseen(unseen: &[&Unseen]) -> Vec<String> {
    let sentence = |(kind, _, text): (UnseenKind, &str, &str)| {
        Some(text.replace("{}", &places(unseen, kind)?))
    };
    KINDS.into_iter().filter_map(sentence).collect()
}

impl DocumentLedger<'_, '_> {
    /// Asks about the parts where powers or gains could be, once for each kind.
    pub fn judge_unseen(&mut self, unseen: &[&Unseen]) {
        for (kind, id, sentence) in KINDS {
            let Some(places) = places(unseen, kind) else {
                continue;
            };
            let text = format!(
                "{}; compare the rows with it",
                sentence.replace("{}", &places)
            );
            let doubt = self.doubt(&places, &format!("unread on {places}"), id, text);
            let spot = Spot {
                part: places,
                cells: "what could not be read".into(),
            };
            self.ask(doubt.assume(Answer::Ignore, "the rows lack nothing"), spot);
        }
    }
}

/// Such as `page 2, 5, 6`.
fn places(unseen: &[&Unseen], kind: UnseenKind) -> Option<String> {
    let own = unseen.iter().filter(|unseen| unseen.kind == kind);
    let mut places: Vec<&str> = own.map(|unseen| unseen.place.as_str()).collect();
    places.dedup();
    let (first, rest) = places.split_first()?;
    Some(rest.iter().fold((*first).to_owned(), |list, place| {
        format!("{list}, {}", place.trim_start_matches("page "))
    }))
}
