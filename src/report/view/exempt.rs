//! The worst exempt row, with its numbers put into its route's formula.

use serde_json::{Value, json};

use super::View;
use crate::evaluate::{Basis, Evaluation};
use crate::report::text::raised;
use crate::rules::exemptions::{Exemption, fcc_d04, kdb_v06};
use crate::rules::{Body, Route};
use crate::units::{Distance, round};

impl View<'_> {
    pub(super) fn exempt_working(&self, evaluation: &Evaluation) -> Option<Value> {
        let outcome = evaluation.worst(|row| matches!(row.basis, Basis::Exempt(_)))?;
        let (route, exemption) = outcome.deciding_exemption()?;
        let mut steps =
            threshold_steps(route, exemption, outcome.distance, self.job.settings().body);
        let (power, threshold) = round::against(exemption.power.mw(), exemption.threshold.mw());
        if exemption.value.is_none() {
            steps.push(format!("The power compared is {power} mW, which is no more than the threshold of {threshold} mW."));
        }
        Some(json!({
            "mode": outcome.row().label(),
            "frequency": round::exact(exemption.frequency.mhz()),
            "distance_mm": round::exact(outcome.distance.mm()),
            "route": route.name,
            "steps": steps,
        }))
    }
}

fn threshold_steps(
    route: &Route,
    exemption: Exemption,
    distance: Distance,
    body: Body,
) -> Vec<String> {
    let (ghz, threshold) = (
        round::exact(exemption.frequency.ghz()),
        round::significant(exemption.threshold.mw(), 4, 0),
    );
    if route.id == fcc_d04::SAR_BASED.id {
        let (erp_20, x) = fcc_d04::erp_20_and_exponent(exemption.frequency);
        let (erp_20, x, mm) = (
            round::exact(erp_20),
            round::significant(x, 5, 0),
            round::exact(distance.mm().clamp(5.0, 200.0)),
        );
        let limb = if body == Body::Limb { "2.5 × " } else { "" };
        return vec![
            format!("x = −log(60 / ({erp_20} × √{ghz})) = {x}"),
            raised(&format!(
                "Threshold = {limb}{erp_20} mW × ({mm} mm / 200 mm)^{x} = {threshold} mW"
            )),
        ];
    }
    let Some(value) = exemption.value else {
        return Vec::new();
    };
    let (mw, mm) = (
        kdb_v06::whole(exemption.power.mw()),
        kdb_v06::whole(distance.mm()).max(5.0),
    );
    vec![format!(
        "({mw} mW / {mm} mm) × √{ghz} = {value:.1}, which is no more than {:.1}.",
        kdb_v06::numeric_threshold(body)
    )]
}
