//! Transmitters that transmit together. Each counts once, with its worst row.

use std::collections::HashMap;

use super::exposure::least_distance;
use super::{Basis, Exposure, Outcome, Remedy, Verdict};
use crate::job::{Job, Settings};
use crate::rules::exemptions::{fcc_d04, kdb_v06};
use crate::rules::{Provision, methods};
use crate::units::{Decibels, Distance, Power, to_db, within};

/// Each transmitter of a group, with the indices of its rows.
pub type Members<'a> = Vec<(&'a str, Vec<usize>)>;

pub fn members(job: &Job) -> Vec<Members<'_>> {
    let mut rows: HashMap<&str, Vec<usize>> = HashMap::new();
    job.read
        .rows
        .iter()
        .enumerate()
        .for_each(|(index, row)| rows.entry(&row.transmitter).or_default().push(index));
    let with_rows = |name| (name, rows.get(name).cloned().unwrap_or_default());
    job.groups()
        .into_iter()
        .map(|group| group.into_iter().map(with_rows).collect())
        .collect()
}

/// The sum over the transmitters of each one's highest `term`.
fn sum(members: &Members, term: impl Fn(usize) -> Option<f64>) -> f64 {
    members
        .iter()
        .map(|(_, rows)| {
            rows.iter()
                .filter_map(|&index| term(index))
                .fold(0.0, f64::max)
        })
        .sum()
}

/// How far over its limits a group is, as a factor of power, with each row at the distance that `place` gives it.
pub fn load<'e>(members: &Members, place: impl Fn(usize) -> (&'e Exposure<'e>, Distance)) -> f64 {
    let heating = sum(members, |index| place(index).0.ratio_at(place(index).1));
    let stimulation = sum(members, |index| {
        place(index).0.stimulation_at(place(index).1)
    });
    heating.max(stimulation * stimulation)
}

/// How a group's sum is formed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Summing {
    /// Limits and distances are identical, so the EIRPs add, to this.
    Eirp(Power),
    /// Fractions of different limits add.
    Fractions,
    /// Fractions of exemption thresholds, SAR limits and MPE limits add.
    Mixed,
    /// Each source has 1 mW at most, and they have this together (47 CFR 1.1307(b)(3)(ii)(A)).
    OneMilliwatt(Power),
}

#[derive(Debug, Clone)]
pub struct Group<'a> {
    /// Each transmitter, and the index of its worst row.
    pub terms: Vec<(&'a str, usize)>,
    pub summing: Summing,
    /// Absent if a transmitter has no term.
    pub sum: Option<f64>,
    /// The sum of peak fields over their stimulation limits, where two or more have one.
    pub stimulation_sum: Option<f64>,
    pub min_distance: Option<Distance>,
    pub verdict: Verdict,
    pub remedy: Option<Remedy>,
    pub unconfirmed: Vec<&'static Provision>,
}

impl<'a> Group<'a> {
    pub fn new(members: &Members<'a>, rows: &[Outcome<'a>], settings: &Settings) -> Self {
        let Sums {
            own_rows,
            terms,
            total,
            stimulation_sum,
            excess,
            summing,
            verdict,
        } = Sums::new(members, rows, settings);
        let has_limits = own_rows
            .iter()
            .all(|row| row.ratio.is_some() && row.row().probe.is_none());
        let min_distance =
            least_distance(|distance| load(members, |index| (&rows[index].exposure, distance)))
                .filter(|_| has_limits);

        let remedy = match summing {
            _ if verdict.complies() => None,
            Summing::Mixed => total.and_then(|total| remedy(total, None)),
            _ => remedy(excess, min_distance.map(super::stated)),
        };
        let relies_on_sum = summing == Summing::Mixed && verdict.complies();
        Self {
            terms,
            summing,
            sum: total.filter(|_| !matches!(summing, Summing::OneMilliwatt(_))),
            stimulation_sum,
            min_distance,
            verdict,
            remedy,
            unconfirmed: if relies_on_sum {
                unconfirmed_terms(&own_rows, settings)
            } else {
                Vec::new()
            },
        }
    }

    pub fn name(&self) -> String {
        self.terms
            .iter()
            .map(|(name, _)| *name)
            .collect::<Vec<_>>()
            .join(" + ")
    }
}

/// A group's verdict alone, which spares the search for its minimum distance.
pub fn verdict(members: &Members, rows: &[Outcome], settings: &Settings) -> Verdict {
    Sums::new(members, rows, settings).verdict
}

/// What a group adds up to at its rows' own distances. See [`Group`] and [`judge`] for the fields.
struct Sums<'a, 'r> {
    own_rows: Vec<&'r Outcome<'r>>,
    terms: Vec<(&'a str, usize)>,
    total: Option<f64>,
    stimulation_sum: Option<f64>,
    excess: f64,
    summing: Summing,
    verdict: Verdict,
}

impl<'a, 'r> Sums<'a, 'r> {
    fn new(members: &Members<'a>, rows: &'r [Outcome], settings: &Settings) -> Self {
        let own_rows: Vec<&Outcome> = members
            .iter()
            .flat_map(|(_, indices)| indices)
            .map(|&index| &rows[index])
            .collect();
        let terms = worst_rows(members, rows);
        let total: Option<f64> = terms.iter().map(|&(_, index)| rows[index].share).sum();
        let stimulation_sum = stimulation_sum(members, rows);
        let fields = sum(members, |index| {
            rows[index].share.filter(|_| rows[index].is_field())
        });
        let excess = fields.max(stimulation_sum.unwrap_or(0.0).powi(2));
        let summing = if own_rows.iter().all(|row| row.is_field()) {
            identical_limits(&terms, rows).map_or(Summing::Fractions, Summing::Eirp)
        } else {
            one_milliwatt_total(members, rows, settings)
                .map_or(Summing::Mixed, Summing::OneMilliwatt)
        };
        let verdict = judge(summing, excess, total, &own_rows);
        Self {
            own_rows,
            terms,
            total,
            stimulation_sum,
            excess,
            summing,
            verdict,
        }
    }
}

/// Each transmitter, and the index of its worst row. A row with no share is the worst, and the first wins a tie.
fn worst_rows<'a>(members: &Members<'a>, rows: &[Outcome]) -> Vec<(&'a str, usize)> {
    let share = |index: usize| rows[index].share.unwrap_or(f64::INFINITY);
    let worst = |indices: &[usize]| {
        indices
            .iter()
            .rev()
            .copied()
            .max_by(|&a, &b| share(a).total_cmp(&share(b)))
    };
    members
        .iter()
        .filter_map(|(name, indices)| Some((*name, worst(indices)?)))
        .collect()
}

fn stimulation_sum(members: &Members, rows: &[Outcome]) -> Option<f64> {
    let share = |index: usize| {
        let row = &rows[index];
        row.exposure
            .stimulation_at(row.distance)
            .filter(|_| row.is_field())
    };
    let stimulating = members
        .iter()
        .filter(|(_, indices)| indices.iter().any(|&index| share(index).is_some()));
    (stimulating.count() > 1).then(|| sum(members, share))
}

/// The worse of the sum's verdict and those of the rows that do not comply. `excess` sums the fields alone, so only
/// it can fail a group; `total` has the exempt sources too.
fn judge(summing: Summing, excess: f64, total: Option<f64>, rows: &[&Outcome]) -> Verdict {
    let of_sum = match summing {
        Summing::OneMilliwatt(_) => Verdict::Exempt,
        _ if !within(excess) => Verdict::Fail,
        _ if !total.is_some_and(within) => Verdict::NeedsEvaluation,
        _ if rows.iter().any(|row| row.verdict == Verdict::Exempt) => Verdict::Exempt,
        _ => Verdict::Pass,
    };
    let of_rows = rows
        .iter()
        .map(|row| row.verdict)
        .filter(|verdict| !verdict.complies());
    Verdict::worst(of_rows.chain([of_sum]))
}

fn remedy(excess: f64, distance: Option<Distance>) -> Option<Remedy> {
    (excess > 1.0).then(|| Remedy {
        distance,
        reduction: Decibels::from_db(to_db(excess)),
    })
}

/// The total EIRP, if one limit and one distance hold for every term.
fn identical_limits(terms: &[(&str, usize)], rows: &[Outcome]) -> Option<Power> {
    let worst = || terms.iter().map(|&(_, index)| &rows[index]);
    let first = worst().next()?;
    let same = |row: &Outcome| {
        row.exposure.allowed() == first.exposure.allowed()
            && row.distance == first.distance
            && row.is_mpe()
            && row.row().dish.is_none()
            && row.row().coil_measured_at().is_none()
    };
    worst().all(same).then(|| worst().map(Outcome::eirp).sum())
}

/// The total power, if the rule for several 1 mW sources exempts the group.
fn one_milliwatt_total(members: &Members, rows: &[Outcome], settings: &Settings) -> Option<Power> {
    let power = |index: usize| {
        let route = rows[index]
            .exemptions
            .iter()
            .find(|(route, _)| route.id == fcc_d04::ONE_MILLIWATT.id);
        route
            .filter(|(_, exemption)| exemption.exempt)
            .map(|(_, exemption)| exemption.power.mw())
    };
    let all_exempt = members
        .iter()
        .flat_map(|(_, indices)| indices)
        .all(|&index| power(index).is_some());
    let total = sum(members, power);
    let spaced = settings
        .antenna_spacing
        .is_some_and(|spacing| spacing >= fcc_d04::ONE_MILLIWATT_SPACING);
    // The rule asks for less than 1 mW, so a total that is 1 mW but for the noise of conversion is too much.
    let is_under = total < 1.0 - 1e-12;
    (all_exempt && (is_under || spaced)).then_some(Power::from_mw(total))
}

/// A threshold may have room for one source without its unconfirmed factor, and not for the sum.
fn unconfirmed_terms(rows: &[&Outcome], settings: &Settings) -> Vec<&'static Provision> {
    let has_mpe = rows.iter().any(|row| row.is_field());
    let doubt = |row: &&Outcome| {
        let (route, exemption) = row
            .best_term()
            .filter(|_| matches!(row.basis, Basis::Exempt(_)))?;
        match exemption.estimated_sar {
            Some(_) => (has_mpe || !kdb_v06::estimate_is_confirmed(row.distance, settings.body))
                .then_some(&methods::ESTIMATED_SAR),
            None => (!exemption.threshold_confirmed).then_some(&route.provision),
        }
    };
    rows.iter().filter_map(doubt).collect()
}
