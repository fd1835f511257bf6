//! The usual slips, each as the factor by which it changes a result.

use super::comparison::{Compared, Quantity, fits};
use crate::evaluate::Emission;
use crate::ingest::Figure;
use crate::job::Row;
use crate::portable::Portable;
use crate::units::{Gain, from_db};

/// The slip that would have given the printed figure.
pub fn likely(
    check: &Compared,
    printed: &Figure,
    row: &Row,
    emission: Emission,
    slack: f64,
) -> Option<&'static str> {
    let value = check.recomputed.filter(|_| check.agrees == Some(false))?;
    let is_density = matches!(check.quantity, Quantity::Density | Quantity::Limit);
    if is_density
        && [10.0, 0.1]
            .iter()
            .any(|factor| fits(printed, value * factor, slack))
    {
        return Some("W/m² and mW/cm² were confused");
    }
    if check.quantity.is_limit() {
        let is_occupational = is_density && fits(printed, value * 5.0, 1.0);
        return Some(if is_occupational {
            "the occupational limit was used"
        } else {
            "the wrong limit for the frequency"
        });
    }
    let exponent = check.quantity.exponent();
    let explains = |factor: f64| {
        factor > 0.0
            && fits(
                printed,
                value * factor.to_the(exponent),
                slack.to_the(exponent),
            )
    };
    slips(row, emission)
        .into_iter()
        .find(|(factor, _)| factor.is_some_and(explains))
        .map(|(_, cause)| cause)
}

/// Each slip's factor on the power, where the row has what it takes to make that slip.
fn slips(row: &Row, emission: Emission) -> [(Option<f64>, &'static str); 12] {
    let (gain, power) = (emission.antenna_gain, emission.conducted);
    [
        (
            gain.map(|gain| 1.0 / gain.linear()),
            "the antenna gain was left out",
        ),
        (Some(1.0 / Gain::DIPOLE.linear()), "ERP was taken as EIRP"),
        (
            gain.map(|gain| gain.dbi() / gain.linear()),
            "the gain in dBi was used as a linear gain",
        ),
        (
            gain.map(|gain| from_db(gain.linear()) / gain.linear()),
            "the linear gain was used as dBi",
        ),
        (
            power.map(|power| power.dbm() / power.mw()),
            "the power in dBm was used as mW",
        ),
        (gain.map(Gain::linear), "the antenna gain was added twice"),
        (Some(Gain::DIPOLE.linear()), "2.15 dB was added to an EIRP"),
        (Some(1.0 / row.duty), "the duty cycle was left out"),
        (Some(row.duty), "the duty cycle was applied twice"),
        (
            Some(1.0 / f64::from(row.chain_count())),
            "only one chain was counted",
        ),
        (Some(1e-3), "W and mW were confused"),
        (Some(1e3), "W and mW were confused"),
    ]
}
