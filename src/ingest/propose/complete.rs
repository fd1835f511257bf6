//! What a record's own labels and figures say about one another: its band, its gain, and its corrected power.

use super::channel;
use crate::ingest::{Figure, Record, Scope};
use crate::job::Field;
use crate::rules::bands::{Technology, transmit_band};
use crate::rules::service::MOST_USER_EQUIPMENT_DBM;
use crate::units::{Band, Unit, to_db};
use crate::words::{Term, Words};

impl Record {
    pub fn set_band(&mut self, band: Band) {
        self.figures
            .push(Figure::exact(Field::Frequency, band.low.mhz(), Unit::MHZ));
        if band.high > band.low {
            self.figures.push(Figure::exact(
                Field::FrequencyHigh,
                band.high.mhz(),
                Unit::MHZ,
            ));
        }
    }

    /// The frequency that the row's channel stands for, or that its labels hold.
    pub fn channel_frequency(&self) -> Option<Band> {
        let (mode, label) = (
            self.label(Field::Mode).unwrap_or_default(),
            self.label(Field::Channel).unwrap_or_default(),
        );
        let in_labels = channel::sole_frequency(&label).or_else(|| channel::sole_frequency(&mode));
        let names: Vec<String> = self.names().collect();
        in_labels
            .or_else(|| channel::in_plan(self.radio(), &names.join(" "), channel::number(&label)?))
    }

    /// All of the band that the row's labels or titles name.
    pub fn named_band(&self) -> Option<Band> {
        let radio = self.radio();
        let names: Vec<String> = self.names().collect();
        if radio == Some(Technology::Cellular) {
            let is_handset = self
                .power_level()
                .is_none_or(|dbm| dbm <= MOST_USER_EQUIPMENT_DBM);
            return names
                .iter()
                .find_map(|name| transmit_band(name))
                .filter(|_| is_handset);
        }
        let stated = names
            .iter()
            .map(|name| Scope::of(name).bands)
            .find(|bands| !bands.is_empty());
        stated
            .and_then(|bands| bands.into_iter().reduce(Band::with))
            .or_else(|| radio?.only_band(&names.join(" ")))
    }

    /// Takes the frequency from the channel or the band's name, where the table has no column for it.
    pub fn infer_band(&mut self) -> bool {
        if self.has_column(Field::Frequency) {
            return false;
        }
        let band = self.channel_frequency().or_else(|| self.named_band());
        band.into_iter().for_each(|band| self.set_band(band));
        band.is_some()
    }

    /// Of gains for several radios or frequencies, keeps those for this row: in its band, or else on either side of it.
    pub fn choose_gains(&mut self) {
        if self
            .all(Field::Gain)
            .all(|gain| gain.heading.band.is_none() && gain.heading.mode.is_none())
        {
            return;
        }
        let (radio, Some(band)) = (self.radio(), self.known_band()) else {
            return;
        };
        let is_for_another = |gain: &Figure| {
            gain.field == Field::Gain
                && Scope::of(&gain.heading.text).concerns(radio, None) == Some(false)
        };
        if !self.all(Field::Gain).all(is_for_another) {
            self.figures.retain(|figure| !is_for_another(figure));
        }
        let stated: Vec<Band> = self
            .all(Field::Gain)
            .filter_map(|gain| gain.heading.band)
            .collect();
        let Some(wanted) = band.bracketed_by(&stated) else {
            return;
        };
        self.figures.retain(|figure| {
            figure.field != Field::Gain
                || figure
                    .heading
                    .band
                    .is_none_or(|own| own.overlap(wanted).is_some())
        });
    }

    /// Turns an EIRP for each MHz into that of the whole bandwidth, which a lone frequency is the middle of.
    pub fn integrate_spectral_density(&mut self) {
        let Some(density) = self.highest(|field| field == Field::SpectralEirp) else {
            return;
        };
        let band = self.known_band();
        let spanned = band.map(|band| band.high.mhz() - band.low.mhz());
        let Some(mhz) = self
            .highest(|field| field == Field::Bandwidth)
            .or(spanned)
            .filter(|&mhz| mhz > 0.0)
        else {
            let problem = self.problem(
                "an EIRP for each MHz needs a bandwidth",
                "give bandwidth_mhz",
            );
            return self.faults.push((Field::SpectralEirp, problem));
        };
        self.figures
            .push(Figure::exact(Field::Eirp, to_db(density * mhz), Unit::DBM));
        if let Some(middle) = band
            .map(|band| band.low.mhz())
            .filter(|&middle| spanned == Some(0.0) && middle > mhz / 2.0)
        {
            self.figures
                .retain(|figure| figure.field != Field::Frequency);
            self.set_band(Band::from_mhz(middle - mhz / 2.0, middle + mhz / 2.0));
        }
    }

    /// Adds corrections to the measurements, and array gains to the gains, that they belong to.
    pub fn fold_corrections(&mut self) {
        let (extras, mut figures): (Vec<Figure>, Vec<Figure>) = std::mem::take(&mut self.figures)
            .into_iter()
            .partition(|figure| matches!(figure.field, Field::Correction | Field::ArrayGain));
        let is_conducted = figures.iter().any(|figure| figure.field == Field::Power);
        for figure in &mut figures {
            let is_measured = if is_conducted {
                figure.field == Field::Power
            } else {
                figure.field.is_radiated()
            };
            let wanted = if is_measured {
                Field::Correction
            } else {
                Field::ArrayGain
            };
            let applies = |extra: &&Figure| {
                extra.field == wanted
                    && (extra.heading.chain.is_none()
                        || figure.heading.chain.is_none()
                        || extra.heading.chain == figure.heading.chain)
            };
            let db: f64 = extras.iter().filter(applies).map(decibels).sum();
            if db != 0.0 && (is_measured || figure.field == Field::Gain) {
                figure.raise(db);
            }
        }
        self.figures = figures;
    }

    /// Takes the separation from a heading such as "Power density at 20 cm".
    pub fn take_distance_from_headings(&mut self, headings: &[crate::ingest::Heading]) {
        let is_about_exposure = |heading: &&crate::ingest::Heading| {
            heading
                .field
                .is_some_and(|field| !field.is_radiated() && field != Field::MeasuringDistance)
                && heading.words.has_any(&[
                    Term::Density,
                    Term::Exposure,
                    Term::Ratio,
                    Term::Limit,
                    Term::Distance,
                ])
                || heading.holds(Field::Density)
                || heading.holds(Field::Electric)
        };
        let least = headings
            .iter()
            .filter(is_about_exposure)
            .filter_map(|heading| heading.distance)
            .reduce(f64::min);
        if let Some(cm) = least.filter(|&cm| cm > 0.0 && !self.has(Field::Distance)) {
            self.figures
                .push(Figure::exact(Field::Distance, cm, Unit::CM));
        }
    }

    /// Says why the duty cycle is less than 100 %, where a time-averaged column beside the burst power shows it.
    pub fn cite_time_average(&mut self) {
        let averaged = self
            .figures
            .iter()
            .find(|figure| figure.field.is_conducted() && figure.heading.is_time_averaged);
        if let Some(figure) =
            averaged.filter(|_| !self.has(Field::Duty) && self.label(Field::DutyBasis).is_none())
        {
            let words = Words::of(&figure.heading.text);
            let name = words
                .after(Term::TimeAveraged)
                .next()
                .map_or("time-averaged", |(phrase, _)| phrase)
                .to_owned();
            self.labels
                .push((Field::DutyBasis, format!("The table's {name} power")));
        }
    }
}

/// A loss that is to be added may be written with a minus sign.
fn decibels(extra: &Figure) -> f64 {
    match extra.unit {
        Some(unit) if unit != Unit::DB => to_db(extra.value()),
        _ if extra.heading.has(Term::Duty)
            || extra.heading.has(Term::Correction) && extra.heading.is_settled =>
        {
            extra.number
        }
        _ => extra.number.abs(),
    }
}
