//! The data for ISED's cover sheet.

use serde_json::{Value, json};

use super::View;
use super::rows::against_limit;
use crate::evaluate::{Basis, Evaluation, Outcome};
use crate::job::Detail;
use crate::rules::{Body, Regulator};
use crate::units::round;

impl View<'_> {
    /// The worst case of each kind, as RSS-102's cover sheet asks for it.
    pub(super) fn cover_sheet(&self, evaluation: &Evaluation) -> Option<Value> {
        if evaluation.rules.regulator != Regulator::Ised {
            return None;
        }
        let field = evaluation.worst(Outcome::is_field).and_then(|row| {
            let (value, _, unit) = against_limit(row, evaluation)?;
            Some(json!({
                "value": format!("{value} {unit}"),
                "method": if row.is_mpe() { "Calculated" } else { "Measured" },
                "distance": round::exact(row.distance.m()),
                "duty": round::exact(row.row().duty * 100.0),
            }))
        });
        let sar = evaluation.worst(|row| !row.is_field()).map(|row| {
            let (value, method) = match row.basis {
                Basis::Sar(sar, limit) => {
                    (format!("{} W/kg", round::against(sar, limit).0), "Measured")
                }
                Basis::Exempt(_) => ("N/P (exempt)".into(), "N/A"),
                _ => ("N/V".into(), "N/V"),
            };
            json!({
                "value": value,
                "method": method,
                "duty": round::exact(row.row().duty * 100.0),
                "is_limb": self.job.settings().body == Body::Limb,
            })
        });
        let company = self
            .job
            .detail(Detail::Ic)
            .and_then(|number| number.split_once('-'))
            .map(|(company, _)| company);
        Some(json!({ "company": company, "field": field, "sar": sar }))
    }
}
