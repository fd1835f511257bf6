//! Which documents a job is filed as.

use super::fields::Fields;
use crate::rules::Named;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Layout {
    #[default]
    Full,
    Brief,
}

impl Named for Layout {
    const NAMES: &'static [(&'static str, Self)] = &[("full", Self::Full), ("brief", Self::Brief)];
}

/// A kind of file, named by its extension.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Pdf,
    Html,
    Word,
    Excel,
}

impl Named for FileKind {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("pdf", Self::Pdf),
        ("html", Self::Html),
        ("docx", Self::Word),
        ("xlsx", Self::Excel),
    ];
}

impl FileKind {
    /// What a job gives unless it says otherwise, and what every revision holds.
    pub const USUAL: [Self; 2] = [Self::Pdf, Self::Html];
}

/// The choices that are made; the others have their defaults.
#[derive(Debug, Clone, Default)]
pub struct Filing {
    pub layout: Option<Layout>,
    /// An exhibit for each regulator.
    pub split: Option<bool>,
    pub kinds: Vec<FileKind>,
}

impl Filing {
    pub(super) fn read(report: &Fields, flags: &Self) -> Self {
        let kinds = report.names("format", FileKind::named);
        Self {
            layout: flags.layout.or(report.choice("layout")),
            split: flags.split.or(report.flag("split")),
            kinds: if flags.kinds.is_empty() {
                kinds
            } else {
                flags.kinds.clone()
            },
        }
    }

    pub fn is_brief(&self) -> bool {
        self.layout == Some(Layout::Brief)
    }

    pub fn is_split(&self) -> bool {
        self.split == Some(true)
    }

    pub fn wants(&self, kind: FileKind) -> bool {
        self.kinds.contains(&kind) || self.kinds.is_empty() && FileKind::USUAL.contains(&kind)
    }
}
