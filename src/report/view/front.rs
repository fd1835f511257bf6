//! Who, what and when: the details, the history and the references.

use serde_json::{Map, Value, json};
use tera::Context;

use super::View;
use crate::error::Result;
use crate::job::{Detail, HistoryEntry, Kind, Need, Reference, date};
use crate::report::facts::At;
use crate::report::{Edition, PROGRAM, Stamp, text};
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

impl View<'_> {
    pub(super) fn add_front(&self, context: &mut Context, edition: Edition) -> Result<()> {
        let stamp = edition.stamp;
        context.insert("report", &self.report(edition));
        context.insert("device", &self.device(stamp));
        context.insert("lab", &self.lab(stamp));
        context.insert("client", &self.details("client", stamp));
        context.insert("data", &self.details("data", stamp));
        context.insert("wording", &self.details("lab.wording", stamp));
        context.insert("history", &self.history(stamp));
        let references: Vec<Value> = (1..)
            .zip(&self.job.stated.references)
            .map(|(number, reference)| self.reference(number, reference))
            .collect();
        context.insert("references", &references);
        context.insert("signatures", &self.signatures(stamp.is_some())?);
        Ok(())
    }

    fn report(&self, Edition { stamp, marks, .. }: Edition) -> Value {
        let mut report = Value::from(self.details("report", stamp));
        if let Some(stamp) = stamp {
            report["number"] = stamp.full_number.clone().into();
        }
        if let (Some(exhibit), Value::String(number)) = (self.exhibit, &mut report["number"]) {
            *number = format!("{number}-{}", exhibit.to_uppercase());
        }
        let day = stamp
            .map(|stamp| stamp.date)
            .or(self.job.stated.details.date(Detail::Date));
        report["is_draft"] = stamp.is_none().into();
        report["date"] = day.map(date::spell).into();
        report["date_iso"] = json!(day);
        report["revision"] = stamp.map(|stamp| stamp.revision.clone()).into();
        report["replaces"] = stamp.and_then(|stamp| stamp.replaces.clone()).into();
        report["has_marks"] = (!marks.is_empty()).into();
        report["program"] = PROGRAM.into();
        report
    }

    fn device(&self, stamp: Option<&Stamp>) -> Value {
        let settings = self.job.settings();
        let state = |label, unit, value| {
            self.ledger
                .enter(At::section("attestation"), label, unit, false, value)
        };
        let mut device = Value::from(self.details("device", stamp));
        device["category"] = settings
            .category
            .map(|category| state("device category", "", category.name().into()))
            .into();
        let body = settings.body.name().replace('-', " ");
        device["body"] = state("exposed part of the body", "", body).into();
        device["antenna_spacing"] = settings
            .antenna_spacing
            .map(|spacing| state("antenna spacing", "cm", round::exact(spacing.cm())))
            .into();
        device
    }

    fn lab(&self, stamp: Option<&Stamp>) -> Value {
        let mut lab = Value::from(self.details("lab", stamp));
        let uncertainty = self
            .job
            .lab()
            .uncertainty
            .map(|level| round::exact(level.db()));
        lab["uncertainty"] = uncertainty
            .map(|db| {
                self.ledger
                    .enter(At::section("attestation"), "uncertainty", "dB", false, db)
            })
            .into();
        lab
    }

    /// The details of one TOML table.
    fn details(&self, table: &str, stamp: Option<&Stamp>) -> Map<String, Value> {
        Detail::ALL
            .iter()
            .filter(|detail| detail.table() == table)
            .map(|&detail| {
                (
                    detail.key().to_owned(),
                    self.detail(detail, stamp.is_none()).into(),
                )
            })
            .collect()
    }

    /// A draft marks a detail that it should have and lacks.
    fn detail(&self, detail: Detail, is_draft: bool) -> Option<String> {
        let is_filed_here = detail.regulator().is_none_or(|regulator| {
            self.evaluations
                .iter()
                .any(|evaluation| evaluation.rules.regulator == regulator)
        });
        if !is_filed_here && self.exhibit.is_some() {
            return None;
        }
        let given = match detail.kind() {
            Kind::Date => self.job.stated.details.date(detail).map(date::spell),
            _ => self.job.detail(detail).map(String::from),
        };
        let Some(given) = given else {
            let is_expected = match detail {
                Detail::FccId | Detail::Ic => is_filed_here,
                _ => detail.need() != Need::Optional,
            };
            return (is_expected && is_draft).then(|| text::missing(detail.label()));
        };
        // An issued report has the date of its issue instead.
        if detail == Detail::Date {
            return Some(given);
        }
        Some(
            self.ledger
                .state(At::section(section_of(detail)), detail.label(), given),
        )
    }

    /// Whether a line of the history is about another regulator's exhibit. Revisions store their lines only as text.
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
            let mut changes = entry.changes.clone();
            changes.retain(|line| !self.is_for_another(line));
            json!({
                "revision": entry.revision,
                "date": entry.date.map(date::spell),
                "by": entry.by,
                "note": entry.note,
                "changes": changes,
            })
        };
        stamp
            .map_or(&self.job.stated.revisions, |stamp| &stamp.history)
            .iter()
            .map(entry)
            .collect()
    }

    fn reference(&self, number: usize, reference: &Reference) -> Value {
        let state = |what: &str, text: Option<String>| {
            let label = format!("reference {number}{what}");
            Some(self.ledger.state(At::section("references"), &label, text?))
        };
        json!({
            "number": state("", Some(reference.number.clone())),
            "title": state(" title", reference.title.clone()),
            "issuer": state(" issuer", reference.issuer.clone()),
            "date": state(" date", reference.date.map(date::spell)),
            "external": state(" provider", reference.external.then(|| "outside provider".into())),
        })
    }
}
