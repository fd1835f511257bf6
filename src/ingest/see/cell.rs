//! One cell, as a person sees it.

use crate::job::Area;

/// What a file keeps in a cell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Stored {
    #[default]
    Text,
    /// A number, so its point is a decimal point.
    Number,
    /// A date or a time, which is what a spreadsheet makes of a typed `1/8` or `1:8`.
    Date,
    /// Such as `#DIV/0!`.
    Error,
    /// A formula whose result was never worked out.
    Uncalculated,
}

impl Stored {
    /// Whether the cell was meant to hold a value, and does not.
    pub fn is_broken(self) -> bool {
        matches!(self, Self::Error | Self::Uncalculated)
    }
}

/// How a cell was put aside without being deleted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Hidden,
    Struck,
}

impl Mark {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hidden => "hidden",
            Self::Struck => "struck out",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cell {
    pub text: String,
    pub stored: Stored,
    pub mark: Option<Mark>,
    /// Where it stands in a PDF.
    pub area: Option<Area>,
}

/// The error values of spreadsheets, which a CSV file holds as text.
const ERRORS: [&str; 10] = [
    "#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#NV", "#WERT!",
];

impl Cell {
    pub fn text(text: &str) -> Self {
        let text = crate::text::one_line(text);
        let is_error = ERRORS.contains(&text.as_str()) || text.starts_with("Err:5");
        let stored = if is_error {
            Stored::Error
        } else {
            Stored::Text
        };
        Self {
            text,
            stored,
            ..Self::default()
        }
    }

    pub fn holding(stored: Stored, text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            stored,
            ..Self::default()
        }
    }

    pub fn date() -> Self {
        Self::holding(Stored::Date, "(a date or time)")
    }

    pub fn uncalculated() -> Self {
        Self::holding(Stored::Uncalculated, "(a formula)")
    }

    pub fn has_number(&self) -> bool {
        self.stored.is_broken() || self.text.contains(|c: char| c.is_ascii_digit())
    }

    pub fn marked(self, mark: Option<Mark>) -> Self {
        Self {
            mark: mark.or(self.mark),
            ..self
        }
    }
}

/// What a font does to the meaning of its text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Look {
    pub raised: bool,
    pub mark: Option<Mark>,
}

/// Text in several fonts, put together as it reads.
#[derive(Debug, Default)]
pub struct RichText {
    shown: String,
    /// The struck and hidden runs, which count only if there is nothing else.
    withdrawn: String,
    mark: Option<Mark>,
    is_raised: bool,
}

impl RichText {
    pub fn push(&mut self, text: &str, look: Look) {
        if text.is_empty() {
            return;
        }
        if look.mark.is_some() {
            self.withdrawn.push_str(text);
            self.mark = look.mark;
            return;
        }
        // A caret keeps a raised footnote number from becoming one more digit.
        if look.raised && !self.is_raised && !self.shown.trim().is_empty() {
            self.shown.push('^');
        } else if !look.raised && self.is_raised && text.starts_with(char::is_alphanumeric) {
            self.shown.push(' ');
        }
        self.is_raised = look.raised;
        self.shown.push_str(text);
    }

    /// The text that is neither struck nor hidden, with its line breaks and tabs.
    pub fn shown(&self) -> &str {
        &self.shown
    }

    pub fn into_cell(self) -> Cell {
        if self.shown.trim().is_empty() {
            return Cell::text(&self.withdrawn).marked(self.mark);
        }
        Cell::text(&self.shown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(runs: &[(&str, bool, Option<Mark>)]) -> Cell {
        let mut text = RichText::default();
        for &(run, raised, mark) in runs {
            text.push(run, Look { raised, mark });
        }
        text.into_cell()
    }

    #[test]
    fn a_raised_digit_stays_apart_and_a_struck_figure_gives_way() {
        assert_eq!(cell(&[("20", false, None), ("1", true, None)]).text, "20^1");
        assert_eq!(
            cell(&[("1", true, None), ("20 cm", false, None)]).text,
            "1 20 cm"
        );
        let corrected = cell(&[("25", false, Some(Mark::Struck)), ("20", false, None)]);
        assert_eq!((corrected.text.as_str(), corrected.mark), ("20", None));
        let withdrawn = cell(&[("25", false, Some(Mark::Struck))]);
        assert_eq!(
            (withdrawn.text.as_str(), withdrawn.mark),
            ("25", Some(Mark::Struck))
        );
    }
}
