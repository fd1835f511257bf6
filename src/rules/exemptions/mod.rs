//! Routes that exempt a source from evaluation. Each takes its own kind of power.

pub mod eu;
pub mod fcc_d04;
pub mod ised;
mod ised_sar;
pub mod kdb_v06;

use serde::Serialize;

use super::{Body, FccProcedure, Formula, Provision, Tier};
use crate::units::{Band, Distance, Frequency, Power, round, within};

/// What a route needs to know of a source. Powers are time-averaged and include tune-up.
#[derive(Debug, Clone, Copy)]
pub struct Source {
    pub band: Band,
    pub distance: Distance,
    pub conducted: Power,
    pub eirp: Power,
    pub tier: Tier,
    pub body: Body,
    /// The device is used on the body, whatever the distance.
    pub is_portable: bool,
    /// Interpolate between a table's distances where the standard allows it, instead of taking the smaller.
    pub interpolate_distance: bool,
}

impl Source {
    pub fn is_close(&self) -> bool {
        self.is_portable || self.distance < Distance::MOBILE
    }
}

/// The power that a route holds against its threshold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Compared {
    Conducted,
    Erp,
    Eirp,
    ConductedOrErp,
    ConductedOrEirp,
}

impl Compared {
    pub fn title(self) -> &'static str {
        match self {
            Self::Conducted => "conducted power",
            Self::Erp => "ERP",
            Self::Eirp => "EIRP",
            Self::ConductedOrErp => "the greater of conducted power and ERP",
            Self::ConductedOrEirp => "the greater of conducted power and EIRP",
        }
    }

    pub fn takes_conducted(self) -> bool {
        !matches!(self, Self::Erp | Self::Eirp)
    }
}

#[derive(Debug)]
pub struct Route {
    /// The key in JSON.
    pub id: &'static str,
    pub name: &'static str,
    pub compares: Compared,
    pub provision: Provision,
    /// The FCC procedure that it belongs to, if it is the FCC's.
    pub procedure: Option<FccProcedure>,
    /// Nothing where the source is outside the route's range.
    pub test: fn(&Source) -> Option<Exemption>,
    /// How `test` came to its threshold, with the numbers put in and `^` before an exponent.
    pub working: fn(&Source, &Exemption) -> Vec<String>,
    /// The thresholds, from the same data as `test`.
    pub table: Option<fn() -> Thresholds>,
}

/// A route's thresholds, for printing.
#[derive(Debug)]
pub struct Thresholds {
    pub headings: Vec<String>,
    /// Each row's cells, with `^` before an exponent, and whether a source confirms each.
    pub rows: Vec<Vec<(String, bool)>>,
}

/// The outcome of one route for one source.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Exemption {
    /// The frequency in the band at which the threshold is lowest.
    #[serde(rename = "frequency_mhz")]
    pub frequency: Frequency,
    #[serde(rename = "power_mw")]
    pub power: Power,
    #[serde(rename = "threshold_mw")]
    pub threshold: Power,
    pub exempt: bool,
    /// The rounded figure that KDB 447498 D01 compares.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    #[serde(rename = "estimated_sar_w_kg", skip_serializing_if = "Option::is_none")]
    pub estimated_sar: Option<f64>,
    /// The source's term in a sum over simultaneous sources, if the route has one.
    #[serde(skip)]
    pub share: Option<f64>,
    /// Whether sources confirm every figure that the outcome rests on.
    pub confirmed: bool,
    /// Whether they confirm the whole threshold, which a sum may need where one source does not.
    #[serde(skip)]
    pub threshold_confirmed: bool,
}

impl Exemption {
    fn new(power: Power, (frequency, threshold): (Frequency, Power)) -> Self {
        let share = power / threshold;
        let exempt = within(share);
        Self {
            frequency,
            power,
            threshold,
            exempt,
            value: None,
            estimated_sar: None,
            share: Some(share),
            confirmed: true,
            threshold_confirmed: true,
        }
    }

    /// The line of working that ends in the threshold.
    fn threshold_from(&self, expression: &str) -> String {
        let threshold = round::significant(self.threshold.mw(), 4, 0);
        format!("Threshold = {expression} = {threshold} mW")
    }

    /// Marks the outcome unconfirmed if it takes more than the `confirmed` threshold to exempt the source.
    fn confirmed_up_to(self, confirmed: Power) -> Self {
        Self {
            confirmed: self.confirmed && (!self.exempt || within(self.power / confirmed)),
            threshold_confirmed: self.confirmed && within(self.threshold / confirmed),
            ..self
        }
    }
}

/// The working of a threshold that the rule states outright.
fn no_working(_: &Source, _: &Exemption) -> Vec<String> {
    Vec::new()
}

/// The lowest of some thresholds, with its frequency.
fn lowest(thresholds: impl Iterator<Item = (Frequency, Power)>) -> Option<(Frequency, Power)> {
    thresholds.min_by(|a, b| a.1.mw().total_cmp(&b.1.mw()))
}

/// Thresholds in watts by frequency range.
struct Steps {
    edges: super::table::Edges,
    rows: &'static [(Band, Formula)],
}

impl Steps {
    /// The lowest threshold in `band`, if the rows cover it.
    fn lowest_in(&self, band: Band) -> Option<(Frequency, Power)> {
        let (frequency, formula) = self.governing(band)?;
        Some((frequency, Power::from_mw(formula.at(frequency) * 1e3)))
    }

    /// The formula of that threshold with its frequency put in.
    fn worked(&self, band: Band) -> Option<String> {
        let (frequency, formula) = self.governing(band)?;
        Some(formula.worked(frequency))
    }

    fn governing(&self, band: Band) -> Option<(Frequency, Formula)> {
        let whole = Band {
            low: self.rows.first()?.0.low,
            high: self.rows.last()?.0.high,
        };
        let parts = self.rows.iter().filter_map(|(range, formula)| {
            Some((self.edges.share(*range, whole, band)?, *formula))
        });
        let watts = |(frequency, formula): &(Frequency, Formula)| formula.at(*frequency);
        parts
            .flat_map(|(part, formula)| [(part.low, formula), (part.high, formula)])
            .min_by(|a, b| watts(a).total_cmp(&watts(b)))
            .filter(|_| whole.contains(band))
    }

    fn table(&self, heading: &str, suffix: &str) -> Thresholds {
        let row = |(range, formula): &(Band, Formula)| {
            vec![
                (range.to_string(), true),
                (format!("{}{suffix}", formula.text()), formula.confirmed),
            ]
        };
        Thresholds {
            headings: vec!["Frequency (MHz)".into(), heading.into()],
            rows: self.rows.iter().map(row).collect(),
        }
    }
}

#[cfg(test)]
mod tests;
