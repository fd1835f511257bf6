//! The lab's profile: its look, its revision scheme and what it has verified.

use super::fields::Fields;
use super::plan::TablePlan;
use super::statement::Signature;
use super::statement::{file_name, read_answers, read_mapping};
use super::{Answers, Details, Mapping};
use crate::error::Problem;
use crate::files;
use crate::rules::RuleSet;
use crate::rules::{self, Named, Provision};
use crate::units::{Decibels, Dimension};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Paper {
    #[default]
    Letter,
    A4,
}

impl Named for Paper {
    const NAMES: &'static [(&'static str, Self)] = &[("letter", Self::Letter), ("a4", Self::A4)];
}

/// A font by its installed family name, or by its place among the job's inputs.
#[derive(Debug, Clone, PartialEq)]
pub struct FontChoice {
    pub name: String,
    pub is_file: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Lab {
    pub logo: Option<String>,
    pub accent: Option<String>,
    pub paper: Paper,
    /// Changed values get a bar in the margin, and are not highlighted.
    pub change_bars: bool,
    /// One family, or the files of its regular, bold, italic and bold italic faces.
    pub font: Vec<FontChoice>,
    pub fallback_fonts: Vec<FontChoice>,
    /// Each signer's name, and the file of their signature.
    pub signers: Vec<(String, String)>,
    /// The expanded uncertainty of a power measurement.
    pub uncertainty: Option<Decibels>,
    pub scheme: Scheme,
    /// The tables that the lab has compared with its own copy of the standard, and who did it when.
    pub compared: Vec<(&'static Provision, String)>,
    /// For a job that names none of its own.
    pub signatures: Vec<Signature>,
    /// What a job that is started in the browser begins with.
    pub rules: Vec<&'static RuleSet>,
    pub columns: Mapping,
    pub answers: Answers,
    /// How the lab's own templates are read.
    pub templates: Vec<TablePlan>,
}

impl Lab {
    /// Reads a profile over what was read before. `base` is the folder that its file names start from.
    pub(super) fn read(&mut self, lab: &Fields, base: &str, details: &mut Details) {
        details.read("lab", lab);
        details.read("lab.wording", &lab.table("wording"));
        self.uncertainty = lab
            .quantity("uncertainty", Dimension::Level)
            .map(Decibels::from_db)
            .or(self.uncertainty);
        self.read_style(&lab.table("style"), base);
        self.scheme.read(&lab.table("revisions"));
        self.signatures
            .extend(lab.tables("signatures").iter().map(Signature::read));
        self.rules.extend(lab.names("rules", RuleSet::find));
        self.columns.extend(read_mapping(&lab.table("columns")));
        self.answers.extend(read_answers(&lab.table("answers")));
        let templates = lab.tables("tables");
        self.templates
            .extend(templates.iter().filter_map(TablePlan::read_template));
        for signer in lab.tables("signers") {
            let (name, file) = (signer.required("name"), signer.required("signature"));
            self.signers.extend(
                signer
                    .accept("signature", file_name(base, &file))
                    .map(|file| (name, file)),
            );
        }
        for entry in lab.tables("compared") {
            let (table, by, date) = (
                entry.required("table"),
                entry.required("by"),
                entry.date("date"),
            );
            let record = date.map_or(by.clone(), |date| {
                format!("{by}, {}", super::date::spell(date))
            });
            self.compared.extend(
                entry
                    .accept("table", rules::find_provision(&table))
                    .map(|table| (table, record)),
            );
        }
    }

    fn read_style(&mut self, style: &Fields, base: &str) {
        self.logo = style
            .parsed("logo", |name| file_name(base, name))
            .or(self.logo.take());
        self.accent = style.parsed("accent", read_colour).or(self.accent.take());
        self.change_bars = style.flag("change_bars").unwrap_or(self.change_bars);
        self.paper = style.choice("paper").unwrap_or(self.paper);
        for (key, fonts) in [
            ("font", &mut self.font),
            ("fallback_fonts", &mut self.fallback_fonts),
        ] {
            let choice = |name: String| {
                let is_file = matches!(files::extension(&name).as_str(), "ttf" | "otf" | "ttc");
                let name = if is_file {
                    style.accept(key, file_name(base, &name))?
                } else {
                    name
                };
                Some(FontChoice { name, is_file })
            };
            let chosen: Vec<FontChoice> = style.list(key).into_iter().filter_map(choice).collect();
            if !chosen.is_empty() {
                *fonts = chosen;
            }
        }
    }

    pub fn has_compared(&self, provision: &Provision) -> bool {
        self.compared
            .iter()
            .any(|(compared, _)| compared.id == provision.id)
    }

    pub fn signature_of(&self, name: &str) -> Option<&str> {
        self.signers
            .iter()
            .rev()
            .find(|(signer, _)| signer == name)
            .map(|(_, file)| file.as_str())
    }

    pub fn font_files(&self) -> impl Iterator<Item = &str> {
        self.font
            .iter()
            .chain(&self.fallback_fonts)
            .filter(|font| font.is_file)
            .map(|font| font.name.as_str())
    }
}

fn read_colour(text: &str) -> Result<String, Problem> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    if digits.len() == 6 && digits.chars().all(|c| c.is_ascii_hexdigit()) {
        Ok(format!("#{}", digits.to_lowercase()))
    } else {
        Err(Problem::new(
            format!("`{text}` is not a colour"),
            "write six hexadecimal digits, like \"#1f4e79\"",
        ))
    }
}

/// How a lab names its revisions and writes them into the report number.
#[derive(Debug, Clone)]
pub struct Scheme {
    first: String,
    number: String,
}

impl Default for Scheme {
    fn default() -> Self {
        Self {
            first: "V1".into(),
            number: "{number}-{revision}".into(),
        }
    }
}

impl Scheme {
    fn read(&mut self, fields: &Fields) {
        let first = fields.parsed("first", |label| match successor(label) {
            Some(_) => Ok(label.to_owned()),
            None => Err(Problem::new(
                "this label cannot be counted on",
                "end it with a number or a capital letter",
            )),
        });
        let number = fields.parsed("number", |pattern| {
            match pattern.contains("{number}") && pattern.contains("{revision}") {
                true => Ok(pattern.to_owned()),
                false => Err(Problem::new(
                    "this must hold {number} and {revision}",
                    "write \"{number}-{revision}\"",
                )),
            }
        });
        self.first = first.unwrap_or(self.first.clone());
        self.number = number.unwrap_or(self.number.clone());
    }

    /// The label after the `earlier` ones: the last one counted on, or else the scheme's own in that place.
    pub fn next(&self, earlier: &[&str]) -> String {
        let own = || {
            std::iter::successors(Some(self.first.clone()), |label| successor(label))
                .nth(earlier.len())
        };
        let start = earlier.last().and_then(|last| successor(last)).or_else(own);
        let mut labels = std::iter::successors(start, |label| successor(label));
        let unused =
            labels.find(|label| !earlier.iter().any(|used| used.eq_ignore_ascii_case(label)));
        unused.unwrap_or_else(|| format!("{}-{}", self.first, earlier.len()))
    }

    pub fn full_number(&self, number: &str, revision: &str) -> String {
        let parts: Vec<String> = self
            .number
            .split("{number}")
            .map(|part| part.replace("{revision}", revision))
            .collect();
        parts.join(number)
    }
}

/// `V9` to `V10`, `R00` to `R01`, `Rev. Z` to `Rev. AA`, `V1.0` to `V1.1`.
fn successor(label: &str) -> Option<String> {
    let (stem, digits) = label.split_at(label.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    if !digits.is_empty() {
        return Some(format!(
            "{stem}{:0width$}",
            digits.parse::<u32>().ok()?.checked_add(1)?,
            width = digits.len()
        ));
    }
    let (stem, letters) = label.split_at(
        label
            .trim_end_matches(|c: char| c.is_ascii_uppercase())
            .len(),
    );
    if letters.is_empty() || letters.len() > 2 {
        return None;
    }
    let kept = letters.trim_end_matches('Z');
    let reset = "A".repeat(letters.len() - kept.len());
    Some(match kept.bytes().last() {
        Some(last) => format!(
            "{stem}{}{}{reset}",
            &kept[..kept.len() - 1],
            char::from(last + 1)
        ),
        None => format!("{stem}A{reset}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_count_on_in_the_labs_own_style() {
        let scheme = Scheme::default();
        let cases: [(&[&str], &str); 7] = [
            (&[], "V1"),
            (&["V9"], "V10"),
            (&["R00"], "R01"),
            (&["Rev. A"], "Rev. B"),
            (&["Rev. Z"], "Rev. AA"),
            (&["Original"], "V2"),
            (&["V2", "V1"], "V3"),
        ];
        for (earlier, next) in cases {
            assert_eq!(scheme.next(earlier), next);
        }
    }
}
