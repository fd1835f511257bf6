//! Completes a row with the frequency, gain, tune-up power and distance that its report states elsewhere.

use std::collections::BTreeSet;

use super::{Entry, Provenance};
use crate::ingest::earlier::{EarlierReport, ReportKind, StatedFigures};
use crate::ingest::guess::headings::{WIDEST_TUNE_UP_DB, channel, facets::BandPart};
use crate::ingest::guess::{channel_frequency, named_band};
use crate::ingest::{ROUNDING_DB, Scope, StatedFigure};
use crate::job::Field;
use crate::rules::bands::{Technology, uplink_and_downlink};
use crate::units::{Distance, round, to_db};
use crate::words::{Term, Words};

/// Two statements of one figure agree to this share.
const SAME_VALUE: f64 = 0.004;
/// How many of the rows before it a row may be repeating.
const MOST_RESTATED: usize = 40;
/// Half of the last digit of a level as labs print it.
const SAME_LEVEL_DB: f64 = 0.005;

impl Entry {
    /// Fills in the frequency, if the row lacks one, from the nearest thing that gives it.
    pub(super) fn find_frequency(&mut self, stated_figures: &StatedFigures) {
        if self.band().is_some() {
            return;
        }
        self.record.context = std::iter::once(&self.mode)
            .chain(self.record.context.iter())
            .cloned()
            .collect();
        let channel = self.record.label(Field::Channel).unwrap_or_default();
        if let Some(band) = channel_frequency(&self.record) {
            return self.record.give_band(band);
        }
        if channel.is_empty()
            && let Some(band) = self
                .lead_in
                .last()
                .and_then(|line| channel::sole_frequency(line))
        {
            return self.record.give_band(band);
        }
        if self.borrow_channel(&channel, stated_figures) {
            return;
        }
        let is_one_of_several =
            channel::number(&channel).is_some() && !stated_figures.numbered.is_empty();
        self.borrow_band(stated_figures, is_one_of_several);
    }

    /// Takes the frequency that the report lists for a channel's number, or for its low, middle or high channel.
    fn borrow_channel(&mut self, channel: &str, stated_figures: &StatedFigures) -> bool {
        let listed =
            channel::number(channel).and_then(|number| stated_figures.numbered.get(&number));
        if listed.is_some_and(|listed| self.borrow(Field::Frequency, listed, false)) {
            return true;
        }
        let label = if channel.is_empty() {
            &self.mode
        } else {
            channel
        };
        let Some(part) = BandPart::named_in(&Words::of(label)) else {
            return false;
        };
        let named = stated_figures
            .channels
            .iter()
            .filter(|stated| BandPart::named_in(&Words::of(&stated.line)) == Some(part));
        self.borrow(Field::Frequency, named, false)
    }

    /// Takes the frequencies at which the report says that the device works, or else those of the band that the row names.
    fn borrow_band(&mut self, stated_figures: &StatedFigures, is_one_of_several: bool) {
        let may_be_cellular = self
            .radio()
            .is_none_or(|radio| radio == Technology::Cellular);
        let links = self
            .record
            .names()
            .find_map(|name| uplink_and_downlink(&name))
            .filter(|_| may_be_cellular);
        let (uplink, downlink) = links.unzip();
        let is_derived = !stated_figures.derivations.is_empty();
        let stated = if is_derived {
            &stated_figures.derivations
        } else {
            &stated_figures.frequencies
        };
        // A base station transmits on the downlink. A mere mention of the downlink may be a handset's receiver,
        // so it counts only if it is the lower range, which has the lower limit.
        let downlink =
            downlink.filter(|down| is_derived || uplink.is_some_and(|up| down.low < up.low));
        let named = Scope::of(&self.mode).bands;
        for link in std::iter::once(uplink).chain(downlink.map(Some)) {
            // Among several channels, a whole band covers this one, but a single frequency may be another's.
            let covers = |stated: &&StatedFigure| {
                (!is_one_of_several || stated.band().low < stated.band().high)
                    && link.is_none_or(|band| band.overlap(stated.band()).is_some())
                    && (link.is_some()
                        || named.is_empty()
                        || named
                            .iter()
                            .any(|band| band.overlap(stated.band()).is_some()))
            };
            if self.borrow(Field::Frequency, stated.iter().filter(covers), false) {
                return;
            }
        }
        if is_one_of_several {
            return;
        }

        let is_cellular =
            self.radio() == Some(Technology::Cellular) || stated_figures.names_cellular;
        if let Some(band) = uplink
            .filter(|_| is_cellular)
            .or_else(|| named_band(&self.record))
        {
            self.record.give_band(band);
            self.borrowed.push((Field::Frequency, Provenance::BandName));
        }
    }

    /// Fills in the gain, if the row lacks one and needs one.
    pub fn find_gain(&mut self, stated_figures: &StatedFigures, kind: ReportKind) {
        let has_own = self.record.has(Field::Gain)
            || self
                .record
                .blanks
                .iter()
                .any(|blank| blank.role.field == Field::Gain);
        if has_own || !self.record.has_conducted_power() {
            return;
        }
        // An EIRP from a measured field, or from another sentence, says nothing about the gain. In an exposure report's
        // table, it is what the results were worked out from.
        let is_measured = self.record.has(Field::Strength) && self.record.has(Field::Power);
        let stands_apart = self.table.is_none() || kind != ReportKind::Exposure;
        if is_measured && kind == ReportKind::Exposure
            || self.record.has_radiated_power() && stands_apart
        {
            self.prefer_stated_gain(stated_figures);
        } else if !self.record.has_radiated_power() {
            self.borrow(
                Field::Gain,
                &stated_figures.gains,
                kind != ReportKind::Exposure,
            );
        }
    }

    /// Takes the stated gain in place of the measured radiation, where that gives as much.
    fn prefer_stated_gain(&mut self, stated_figures: &StatedFigures) {
        let mut own = self.clone();
        for field in [
            Field::Eirp,
            Field::Erp,
            Field::Strength,
            Field::MeasuringDistance,
        ] {
            own.remove(field);
        }
        let least = self.eirp_dbm().map(|dbm| dbm - SAME_LEVEL_DB);
        if own.borrow(Field::Gain, &stated_figures.gains, false) && own.eirp_dbm() > least {
            *self = own;
        }
    }

    /// Takes a stated gain, if it is about this row and is higher than the row's own.
    pub fn raise_gain(&mut self, stated: &StatedFigure) {
        let is_higher = self
            .record
            .value(Field::Gain)
            .is_some_and(|own| stated.value() > own);
        if is_higher && stated.scope.concerns(self.radio(), self.band()) != Some(false) {
            self.replace(
                stated.figures[0].detached(),
                Provenance::Stated(stated.place.clone()),
            );
        }
    }

    /// Takes the tune-up maximum that a radio report declares away from its measurements.
    pub(super) fn find_tune_up(&mut self, stated_figures: &StatedFigures) {
        let record = &self.record;
        let is_single =
            record.sum.is_none() && record.chain_columns().is_empty() && !record.has(Field::Chains);
        let lacks_one = is_single
            && !record
                .figures
                .iter()
                .any(|own| own.field.is_declared() || own.field == Field::Tolerance);
        let Some(measured) = record.value(Field::Power).filter(|_| lacks_one) else {
            return;
        };
        let declared = stated_figures
            .powers
            .iter()
            .filter(|stated| stated.is_labelled && stated.figures[0].field.is_declared());
        let is_near =
            |stated: &&StatedFigure| to_db(stated.value() / measured).abs() <= WIDEST_TUNE_UP_DB;
        self.borrow(Field::TuneUp, declared.filter(is_near), true);
    }

    /// Fills in the distance, if the row lacks one. In a radio report, any distance is the test's.
    pub(super) fn find_distance(&mut self, report: &EarlierReport) {
        if report.kind != ReportKind::Radio && !self.record.has(Field::Distance) {
            // The least safe distance is a result. As an input, its rounding could fail the row.
            let least = self
                .record
                .value(Field::MinDistance)
                .filter(|&cm| cm > Distance::MOBILE.cm() && !self.record.has(Field::Density));
            self.borrow(
                Field::Distance,
                report
                    .stated_figures
                    .distances
                    .iter()
                    .filter(|stated| Some(stated.value()) != least),
                report.kind == ReportKind::Sar,
            );
        }
    }

    /// Takes the frequencies and the distance of an earlier row, if this one only gives that row's EIRP again.
    pub fn complete_from_restated(&mut self, earlier: &[Self]) {
        let [lacks_band, lacks_distance] =
            [Field::Frequency, Field::Distance].map(|field| !self.record.has(field));
        if self.record.has_conducted_power() || !lacks_band && !lacks_distance {
            return;
        }
        let own = self.eirp_dbm();
        let is_its = |other: &&Self| {
            let is_alike = self
                .record
                .label(Field::Mode)
                .is_none_or(|mode| mode == other.mode);
            let are_near = self
                .band()
                .zip(other.band())
                .is_none_or(|(own, other)| own.overlap(other).is_some());
            other.table != self.table
                && is_alike
                && are_near
                && own
                    .zip(other.eirp_dbm())
                    .is_some_and(|(own, other)| (own - other).abs() < ROUNDING_DB)
        };
        let Some(original) = earlier.iter().rev().take(MOST_RESTATED).find(is_its) else {
            return;
        };
        let provenance = Provenance::Stated(original.place.clone());
        if let Some(band) = original.band().filter(|_| lacks_band) {
            self.record.give_band(band);
            self.borrowed.push((Field::Frequency, provenance.clone()));
        }
        let distance = original.record.all(Field::Distance).next();
        if let Some(distance) = distance.filter(|_| lacks_distance) {
            self.replace(distance.detached(), provenance);
        }
    }

    /// Takes a figure from the statements that bear most closely on this row, and says whether there was one.
    /// If they disagree, it is the one with the most exposure, or none.
    fn borrow<'a>(
        &mut self,
        field: Field,
        stated: impl IntoIterator<Item = &'a StatedFigure>,
        may_take_worst: bool,
    ) -> bool {
        let candidates = self.closest(field, stated);
        let exposure = |stated: &StatedFigure| {
            if field == Field::Distance {
                -stated.value()
            } else {
                stated.value()
            }
        };
        let Some(&worst) = candidates
            .iter()
            .rev()
            .max_by(|a, b| exposure(a).total_cmp(&exposure(b)))
        else {
            return false;
        };
        let is_same = |stated: &&StatedFigure| {
            (stated.value() / worst.value() - 1.0).abs() < SAME_VALUE
                && (field != Field::Frequency || stated.band() == worst.band())
        };
        if !candidates.iter().all(is_same) {
            let values: BTreeSet<String> = candidates
                .iter()
                .map(|stated| show(field, stated))
                .collect();
            let outcome = match (may_take_worst, field) {
                (false, _) => "none is used",
                (true, Field::Distance) => "the least is used",
                (true, _) => "the highest is used",
            };
            let values = Vec::from_iter(values).join(", ");
            self.unsettled.push((
                field,
                format!("the {} is stated as {values}; {outcome}", field.title()),
            ));
            if !may_take_worst {
                return false;
            }
        }
        for figure in worst
            .figures
            .iter()
            .filter(|figure| figure.field.is_input())
        {
            self.record.give(figure.detached());
        }
        self.borrowed
            .push((field, Provenance::Stated(worst.place.clone())));
        true
    }

    fn closest<'a>(
        &self,
        field: Field,
        stated: impl IntoIterator<Item = &'a StatedFigure>,
    ) -> Vec<&'a StatedFigure> {
        let (radio, band) = (self.radio(), self.band());
        let concerns = |stated: &StatedFigure| stated.scope.concerns(radio, band);
        let all: Vec<&StatedFigure> = stated.into_iter().collect();
        // A gain for no band in particular may sum up those for single bands. Any other is one more antenna's.
        let is_further_gain = |stated: &StatedFigure| {
            let repeats = |other: &&StatedFigure| {
                !other.scope.is_empty() && (other.value() / stated.value() - 1.0).abs() < SAME_VALUE
            };
            field == Field::Gain && stated.scope.is_empty() && !all.iter().any(repeats)
        };
        let mut candidates: Vec<&StatedFigure> = all
            .iter()
            .copied()
            .filter(|stated| concerns(stated) != Some(false))
            .collect();
        let names = Vec::from_iter(self.record.label(Field::Transmitter));
        let preferences: [&dyn Fn(&StatedFigure) -> bool; 5] = [
            // A list of antennas may call the row's radio what the row does.
            &|stated| {
                field == Field::Gain
                    && stated.line.is_empty()
                    && names.iter().any(|name| stated.context.starts_with(name))
            },
            &|stated| !Words::of(&stated.context).has(Term::Limit),
            &|stated| concerns(stated) == Some(true) || is_further_gain(stated),
            &|stated| {
                self.lead_in.contains(&stated.line)
                    || field == Field::Distance && stated.place == self.place
            },
            &|stated| stated.is_labelled && field != Field::Gain,
        ];
        for prefer in preferences {
            if candidates.iter().any(|stated| prefer(stated)) {
                candidates.retain(|stated| prefer(stated));
            }
        }
        candidates
    }
}

fn show(field: Field, stated: &StatedFigure) -> String {
    match field {
        Field::Gain => format!(
            "{} dBi ({})",
            round::level(to_db(stated.value())),
            stated.place
        ),
        Field::TuneUp => format!(
            "{} dBm ({})",
            round::level(to_db(stated.value())),
            stated.place
        ),
        Field::Frequency => format!("{} MHz ({})", stated.band(), stated.place),
        _ => format!("{} cm ({})", round::exact(stated.value()), stated.place),
    }
}
