//! What every step that raises a doubt about a column works with.

use super::layout::Block;
use crate::ingest::Heading;
use crate::ingest::see::{Grid, cell_name};
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::Field;
use crate::words::{Term, Words};

/// A block whose doubts are being raised.
pub struct Examiner<'b, 'a, 'i> {
    pub block: &'b mut Block<'a>,
    pub grid: &'b Grid,
    pub inquiry: &'b mut Inquiry<'i>,
}

impl Block<'_> {
    /// The headings without their digits: the same for every table made from one template.
    pub fn template(&self) -> String {
        let mut words: Vec<String> = self
            .headings
            .iter()
            .map(|heading| {
                heading
                    .text
                    .to_lowercase()
                    .replace(|c: char| !c.is_alphabetic(), "")
            })
            .collect();
        words.retain(|text| !text.is_empty());
        words.dedup();
        words.join("|")
    }

    /// Whether a title or a mode says that several chains transmit at once.
    pub fn says_mimo(&self) -> bool {
        let labels =
            self.columns(|heading| matches!(heading.field, Some(Field::Mode | Field::Mimo)));
        let modes = labels
            .into_iter()
            .flat_map(|column| self.sample(column).map(move |line| line.text(column)));
        let texts = modes
            .chain(self.titles.iter().map(String::as_str))
            .chain(self.headings.iter().map(|heading| heading.text.as_str()));
        texts.map(Words::of).any(|words| words.has(Term::Mimo))
    }
}

impl Examiner<'_, '_, '_> {
    pub fn heading(&mut self, column: usize) -> &mut Heading {
        &mut self.block.headings[column]
    }

    /// The columns that no mapping, answer or arithmetic has settled.
    pub fn open(&self, is_it: impl Fn(&Heading) -> bool) -> Vec<usize> {
        let mut columns = self
            .block
            .columns(|heading| !heading.is_canonical && !heading.is_settled && is_it(heading));
        columns.retain(|&column| self.block.sample(column).next().is_some());
        columns
    }

    /// A doubt about a column. `text` goes on from its name.
    pub fn doubt(&self, column: usize, text: &str) -> Doubt {
        let heading = &self.block.headings[column].text;
        let line = if heading.is_empty() {
            self.block.sample(column).next().unwrap_or(self.block.head)
        } else {
            self.block.head
        };
        let cell = cell_name(line.position(column));
        let place = match self.block.is_in_document {
            true => self.grid.place(),
            false => format!("{}, cell {cell}", self.grid.place()),
        };
        if heading.is_empty() {
            return Doubt::new(
                place,
                &format!("column {}", column + 1),
                &self.block.template(),
                format!("a column with no heading {text}"),
            );
        }
        Doubt::new(
            place,
            heading,
            &self.block.template(),
            format!("`{heading}` {text}"),
        )
    }

    pub fn settle(&mut self, column: usize, field: Field) {
        let heading = self.heading(column);
        (heading.field, heading.is_settled) = (Some(field), true);
    }
}
