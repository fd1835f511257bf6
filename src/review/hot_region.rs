//! Finds a dish whose surface is over the limit.

use super::{Check, Review, Severity};
use crate::evaluate::{Evaluation, Outcome};
use crate::units::{round, within};

pub const CHECK: Check = Check {
    code: "hot-region",
    severity: Severity::Warning,
    reason: "A verdict covers the beam, and not the surface of a dish or the space at its feed.",
    remedy: "keep people from there while it transmits, and say so in the manual",
    find,
};

fn find(review: &Review) -> Vec<String> {
    let message = |(evaluation, outcome): (&Evaluation, &Outcome)| {
        let share = outcome.exposure.apertures.first()?.surface / outcome.exposure.allowed()?;
        let (place, percent) = (super::place(outcome.row()), round::percent(share));
        (!within(share)).then(|| {
            format!(
                "{place}: the surface reaches {percent} % of the limit ({})",
                evaluation.name()
            )
        })
    };
    review.outcomes().filter_map(message).collect()
}

#[cfg(test)]
mod tests {
    use super::CHECK;
    use crate::review::tests::found;

    /// 4P/A for 10 W on 1.2 m is 3.54 mW/cm², between the FCC's 1 and 5.
    #[test]
    fn goes_by_the_tier() {
        let table = "frequency_mhz,power_w,gain_dbi,diameter_m\n14250,10,43.2,1.2";
        assert!(found(&CHECK, "", table).contains("353.68 %"));
        assert_eq!(found(&CHECK, "evaluation.tier = 'occupational'", table), "");
    }
}
