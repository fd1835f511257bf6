//! What every step that raises a doubt about a column works with.

use crate::ingest::Sheet;
use crate::ingest::guess::Heading;
use crate::ingest::guess::layout::Block;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::Field;

/// A block whose doubts are being raised.
pub struct Examiner<'b, 'a, 'i> {
    pub block: &'b mut Block<'a>,
    pub sheet: Sheet<'b>,
    pub inquiry: &'b mut Inquiry<'i>,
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
        let first = self
            .block
            .sample(column)
            .next()
            .filter(|_| heading.is_empty());
        let place = match self.block.is_in_document {
            true => self.sheet.grid.place(),
            false => self
                .sheet
                .place_of(first.unwrap_or(self.block.head).position(column)),
        };
        Doubt::about_column(place, column, heading, &self.block.template(), text)
    }

    pub fn settle(&mut self, column: usize, field: Field) {
        let heading = self.heading(column);
        (heading.field, heading.is_settled) = (Some(field), true);
    }
}
