//! Who, what and when: the details, history, references, signatures and the lab's look.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};
use tera::Context;

use super::View;
use crate::error::{Result, refuse};
use crate::job::{Detail, HistoryEntry, Kind, Need, date};
use crate::report::facts::At;
use crate::report::templates::Templates;
use crate::report::{PROGRAM, Stamp, text};
use crate::rules::{Named, Regulator, RuleSet};
use crate::units::round;

/// The section in which a detail is printed.
fn section_of(detail: Detail) -> &'static str {
    use Detail as D;
    match detail {
        D::Number | D::Title | D::LabName | D::LabContact | D::Footer => "cover",
        D::LabAddress | D::Location | D::Accreditation | D::Scope | D::Facilities => "facilities",
        D::Deviations | D::Methodology => "methodology",
        D::GainSource | D::DutyBasis | D::SarSource => "references",
        D::Notes => "results",
        _ => "attestation",
    }
}

fn data_uri(name: &str, bytes: &[u8]) -> Result<String> {
    match crate::picture::media_type(bytes) {
        Some(kind) => Ok(format!(
            "data:{kind};base64,{}",
            BASE64_STANDARD.encode(crate::picture::publishable(bytes))
        )),
        None => refuse(
            name,
            "the picture is not a PNG or a JPEG",
            "save it as one of those",
        ),
    }
}

impl View<'_> {
    pub(super) fn front(
        &self,
        context: &mut Context,
        templates: &Templates,
        stamp: Option<&Stamp>,
    ) -> Result<()> {
        let (job, stated) = (self.job, &self.job.stated);
        let mut report = self.details("report", stamp);
        let issued = stamp
            .map(|stamp| stamp.date)
            .or(stated.details.date(Detail::Date));
        report.extend(stamp.map(|stamp| ("number".into(), stamp.full_number.clone().into())));
        if let (Some(exhibit), Some(Value::String(number))) =
            (self.exhibit, report.get_mut("number"))
        {
            *number = format!("{number}-{}", exhibit.to_uppercase());
        }
        let edition = json!({
            "is_draft": stamp.is_none(),
            "date": issued.map(date::spell),
            "date_iso": issued,
            "revision": stamp.map(|stamp| &stamp.revision),
            "replaces": stamp.and_then(|stamp| stamp.replaces.as_ref()),
            "has_marks": self.ledger.has_marks(),
            "program": PROGRAM,
        });
        report.extend(edition.as_object().cloned().unwrap_or_default());
        let (settings, at) = (job.settings(), At::section("attestation"));
        let mut device = self.details("device", stamp);
        device.insert(
            "category".into(),
            settings
                .category
                .map(|category| self.ledger.state(at, "device category", category.name()))
                .into(),
        );
        device.insert(
            "body".into(),
            self.ledger
                .state(
                    at,
                    "exposed part of the body",
                    settings.body.name().replace('-', " "),
                )
                .into(),
        );
        let spacing = settings.antenna_spacing.map(|spacing| {
            self.ledger.enter(
                at,
                "antenna spacing",
                "cm",
                false,
                round::exact(spacing.cm()),
            )
        });
        device.insert("antenna_spacing".into(), spacing.into());
        let mut lab = self.details("lab", stamp);
        let uncertainty = job.lab().uncertainty.map(|level| {
            self.ledger
                .enter(at, "uncertainty", "dB", false, round::exact(level.db()))
        });
        lab.insert("uncertainty".into(), uncertainty.into());
        for (name, values) in [("report", report), ("device", device), ("lab", lab)] {
            context.insert(name, &values);
        }
        for (name, table) in [
            ("client", "client"),
            ("data", "data"),
            ("wording", "lab.wording"),
        ] {
            context.insert(name, &self.details(table, stamp));
        }
        context.insert("history", &self.history(stamp));
        context.insert("references", &self.references());
        context.insert("signatures", &self.signatures(stamp.is_some())?);
        context.insert("style", &self.style()?);
        context.insert("photos", &self.photos()?);
        let pictures = templates
            .files
            .iter()
            .filter(|(_, bytes)| crate::picture::media_type(bytes).is_some());
        context.insert(
            "pictures",
            &pictures
                .map(|(name, bytes)| Ok((name.clone(), data_uri(name, bytes)?.into())))
                .collect::<Result<Map<_, _>>>()?,
        );
        Ok(())
    }

    /// The details of one TOML table. A draft marks those that it should have and lacks.
    fn details(&self, table: &str, stamp: Option<&Stamp>) -> Map<String, Value> {
        let files_with = |regulator| {
            self.evaluations
                .iter()
                .any(|evaluation| evaluation.rules.regulator == regulator)
        };
        let value = |detail: Detail| {
            let given = match detail.kind() {
                Kind::Date => self.job.stated.details.date(detail).map(date::spell),
                _ => self.job.detail(detail).map(String::from),
            };
            let is_expected = match detail {
                Detail::FccId => files_with(Regulator::Fcc),
                Detail::Ic => files_with(Regulator::Ised),
                _ => detail.need() != Need::Optional,
            };
            let is_anothers = match detail {
                Detail::FccId => !files_with(Regulator::Fcc),
                Detail::Ic | Detail::Pmn | Detail::Hvin | Detail::Fvin | Detail::Hmn => {
                    !files_with(Regulator::Ised)
                }
                _ => false,
            };
            match given {
                _ if is_anothers && self.exhibit.is_some() => None,
                // An issued report has the date of its issue instead.
                Some(text) if detail == Detail::Date => Some(text),
                Some(text) => Some(self.ledger.state(
                    At::section(section_of(detail)),
                    detail.label(),
                    text,
                )),
                None => (is_expected && stamp.is_none()).then(|| text::missing(detail.label())),
            }
        };
        Detail::ALL
            .iter()
            .filter(|detail| detail.table() == table)
            .map(|&detail| (detail.key().to_owned(), value(detail).into()))
            .collect()
    }

    /// Whether a line of the history is about another regulator's exhibit.
    fn is_for_another(&self, line: &str) -> bool {
        let is_another = |rules: &&&RuleSet| self.exhibit.is_some_and(|own| own != rules.exhibit());
        let mut others = self.job.settings().rules.iter().filter(is_another);
        others.any(|rules| {
            line.contains(rules.name)
                || rules.regulator == Regulator::Ised && line.contains("IC number")
        })
    }

    fn history(&self, stamp: Option<&Stamp>) -> Vec<Value> {
        let entry = |entry: &HistoryEntry| {
            json!({
                "revision": entry.revision,
                "date": entry.date.map(date::spell),
                "by": entry.by,
                "note": entry.note,
                "changes": entry.changes.iter().filter(|line| !self.is_for_another(line)).collect::<Vec<_>>(),
            })
        };
        stamp
            .map_or(&self.job.stated.revisions, |stamp| &stamp.history)
            .iter()
            .map(entry)
            .collect()
    }

    fn references(&self) -> Vec<Value> {
        let references = self.job.stated.references.iter().enumerate();
        references
            .map(|(index, reference)| {
                let state = |what: &str, text: Option<String>| {
                    text.map(|text| {
                        self.ledger.state(At::section("references"), &format!("reference {}{what}", index + 1), text)
                    })
                };
                json!({
                    "number": state("", Some(reference.number.clone())),
                    "title": state(" title", reference.title.clone()),
                    "issuer": state(" issuer", reference.issuer.clone()),
                    "date": state(" date", reference.date.map(date::spell)),
                    "external": state(" provider", reference.external.then(|| "outside provider".into())),
                })
            })
            .collect()
    }

    fn picture(&self, at: At, label: &str, file: Option<&str>) -> Result<Option<String>> {
        let found = file.and_then(|file| Some((file, self.job.inputs.get(file)?)));
        found
            .iter()
            .for_each(|(_, bytes)| self.ledger.file(at, label, bytes));
        found.map(|(file, bytes)| data_uri(file, bytes)).transpose()
    }

    /// A draft is not signed, so only an issued revision shows the signature images.
    fn signatures(&self, is_issued: bool) -> Result<Vec<Value>> {
        let at = At::section("attestation");
        let mut blocks = Vec::new();
        for (index, signature) in self.job.stated.signatures.iter().enumerate() {
            let state = |what: &str, text: &str| {
                self.ledger
                    .state(at, &format!("signatory {}{what}", index + 1), text)
            };
            let image = self.picture(
                at,
                &format!("signature {}", index + 1),
                self.job.lab().signature_of(&signature.name),
            )?;
            blocks.push(json!({
                "role": state(" role", &signature.role),
                "name": if signature.name.is_empty() { text::missing("name") } else { state("", &signature.name) },
                "title": signature.title.as_ref().map(|title| state(" title", title)),
                "image": image.filter(|_| is_issued),
            }));
        }
        if blocks.is_empty() {
            blocks.push(json!({ "role": "Approved by", "name": text::missing("name"), "title": null, "image": null }));
        }
        Ok(blocks)
    }

    fn photos(&self) -> Result<Vec<Value>> {
        let at = At::section("annex-photos");
        let mut photos = Vec::new();
        for (index, photo) in self.job.stated.photos.iter().enumerate() {
            let image = self.picture(at, &format!("photo {}", index + 1), Some(&photo.file))?;
            photos.push(json!({
                "image": image,
                "caption": self.ledger.state(at, &format!("caption {}", index + 1), &photo.caption),
            }));
        }
        Ok(photos)
    }

    fn style(&self) -> Result<Value> {
        let (lab, accent, at) = (self.job.lab(), self.job.accent(), At::section("style"));
        self.ledger.state(at, "accent colour", accent.hex());
        self.ledger.state(at, "paper", lab.paper.name());
        let mut faces = Vec::new();
        for (index, font) in lab.font.iter().enumerate() {
            self.ledger.state(
                at,
                &format!("font {}", index + 1),
                font.name.rsplit('/').next().unwrap_or(""),
            );
            faces.extend(self.job.inputs.get(&font.name).map(|bytes| {
                let source = format!("data:font/ttf;base64,{}", BASE64_STANDARD.encode(bytes));
                json!({ "source": source, "is_bold": index % 2 == 1, "is_italic": index >= 2 })
            }));
        }
        let families: Vec<&str> = lab
            .font
            .iter()
            .take(1)
            .chain(&lab.fallback_fonts)
            .filter(|font| !font.is_file)
            .map(|font| font.name.as_str())
            .collect();
        Ok(json!({
            "accent": accent.hex(),
            "tint": accent.tint(0.13).hex(),
            "pale": accent.tint(0.07).hex(),
            "paper": lab.paper.name(),
            "logo": self.picture(At::section("cover"), "logo", lab.logo.as_deref())?,
            "change_bars": lab.change_bars,
            "families": families,
            "faces": faces,
        }))
    }
}
