//! Finds an EIRP over what the row's radio service allows.

use super::{Check, Review, Severity};
use crate::evaluate::Outcome;
use crate::units::{round, within};

pub const CHECK: Check = Check {
    code: "over-service-limit",
    severity: Severity::Warning,
    reason: "An antenna that exposure allows may still radiate more than the service's rules do.",
    remedy: "use an antenna with at most the permitted gain, or less power",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let message = |(_, outcome): (_, &Outcome)| {
        let (row, limit) = (outcome.row(), outcome.permitted.service?);
        let peak = outcome.eirp() * (1.0 / row.duty);
        let clause = limit
            .clause
            .map_or(String::new(), |clause| format!(" (47 CFR {clause})"));
        let (own, most) = (round::level(peak.dbm()), round::level(limit.eirp.dbm()));
        (row.has_eirp() && !within(peak / limit.eirp)).then(|| {
            format!(
                "{}: the EIRP is {own} dBm, and {most} dBm is allowed{clause}",
                super::place(row)
            )
        })
    };
    review.outcomes().filter_map(message).collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    /// 47 CFR 27.50(d)(4) allows 1 W. No duty cycle helps, and a base station has other limits.
    #[test]
    fn band_4_has_one_watt() {
        let table = |gain| {
            format!(
                "mode,frequency_mhz,power_dbm,gain_dbi,duty_percent\nLTE Band 4,1732,24,{gain},50"
            )
        };
        assert!(found(&CHECK, "", &table(6.1)).contains("27.50(d)(4)"));
        assert_eq!(found(&CHECK, "", &table(6.0)), "");
        assert_eq!(found(&CHECK, "device.category = 'fixed'", &table(10.0)), "");
    }
}
