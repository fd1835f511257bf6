//! From a record's figures to its transmit chains, cross-checking whatever is given twice.

use crate::error::{Code, Problem};
use crate::ingest::record::Blank;
use crate::ingest::{Figure, Record};
use crate::job::{Chain, Feed, Field, Output, Reading};
use crate::units::{Decibels, Distance, Gain, Power, Unit, from_db, round, to_db};

/// A time-averaged power is taken for the burst's, rounded, only if its last digit is worth less than this factor.
const FINEST_SPREAD: f64 = 1.05;
/// A tune-up figure this little under the sum of the chains is still their total, rounded.
const ROUNDED_TOTAL_DB: f64 = 0.05;
/// The widest rounding that is allowed for in a power, and in a gain, when they are held against an EIRP.
const WIDEST_SLACK_DB: f64 = 0.1;

pub struct Figures<'a> {
    pub record: &'a Record,
    pub reading: &'a mut Reading,
}

impl<'a> Figures<'a> {
    /// The figure for `field` among those that `keep` lets through.
    fn pick(
        &mut self,
        field: Field,
        keep: impl Fn(&Figure) -> bool,
    ) -> Result<Option<&'a Figure>, Problem> {
        let settled = self
            .record
            .settle(self.record.all(field).filter(|figure| keep(figure)))?;
        if let Some((_, true)) = settled {
            self.reading.note(format!(
                "several columns give the {}; the highest in each row is used",
                field.title()
            ));
        }
        Ok(settled.map(|(figure, _)| figure))
    }

    pub fn value(&mut self, field: Field) -> Result<Option<f64>, Problem> {
        Ok(self.pick(field, |_| true)?.map(Figure::value))
    }

    /// The duty cycle that is still to be applied: a time-averaged power has had it already.
    pub fn duty(&mut self) -> Result<f64, Problem> {
        let (record, stated) = (self.record, self.value(Field::Duty)?);
        let is_used = |figure: &&Figure| match record.has_conducted_power() {
            true => figure.field.is_conducted(),
            false => matches!(figure.field, Field::Eirp | Field::Erp),
        };
        let powers = || record.figures.iter().filter(is_used);
        let averaged = powers().filter(|power| power.role.includes.duty);
        let Some(power) = averaged.max_by(|a, b| a.value().total_cmp(&b.value())) else {
            return Ok(stated.unwrap_or(1.0));
        };
        let highest = powers().map(Figure::value).fold(0.0, f64::max);
        let duty = stated
            .or_else(|| implied_duty(record, power))
            .unwrap_or(1.0);
        let expected = highest * duty;
        if power.value() <= expected
            || power.agrees_with((expected, expected)) && power.spread() < FINEST_SPREAD
        {
            return Ok(duty);
        }
        self.reading.note(format!(
            "`{}` allows for the duty cycle, which is not applied again",
            power.role.heading
        ));
        Ok(power.value() / highest)
    }

    fn of_chain(
        &mut self,
        field: Field,
        chain: Option<&str>,
    ) -> Result<Option<&'a Figure>, Problem> {
        self.pick(field, |figure| figure.role.chain.as_deref() == chain)
    }

    /// One chain, or one for each chain column.
    pub fn chains(&mut self) -> Result<Vec<Chain>, Problem> {
        let labels = self.record.chain_columns();
        if labels.is_empty() {
            let mut chain = self.chain(None)?;
            let is_total = self
                .record
                .all(Field::Power)
                .any(|figure| figure.role.is_total);
            let only_total = self
                .record
                .all(Field::Power)
                .all(|figure| figure.role.is_total);
            let count = self.value(Field::Chains)?.unwrap_or(1.0);
            chain.count = count as u32;
            if is_total && count > 1.0 {
                // The count multiplies, so a total is shared out first.
                if !only_total {
                    self.reading
                        .note("the total power is used, shared among the chains");
                }
                scale(&mut chain, 1.0 / count);
            }
            self.cross_check_radiated(std::slice::from_ref(&chain))?;
            return Ok(vec![chain]);
        }
        let mut chains = labels
            .into_iter()
            .map(|label| self.chain(Some(label)))
            .collect::<Result<Vec<_>, _>>()?;
        self.reconcile_total(&mut chains)?;
        self.share_tune_up(&mut chains)?;
        self.cross_check_radiated(&chains)?;
        Ok(chains)
    }

    fn tolerance(&mut self) -> Result<f64, Problem> {
        let is_odd = |unit: Unit| ![Unit::DB, Unit::PERCENT].contains(&unit);
        match self
            .record
            .all(Field::Tolerance)
            .find(|figure| figure.unit.is_some_and(is_odd))
        {
            Some(figure) => {
                Err(self
                    .record
                    .blame(figure, "a tolerance must be in dB or %", "convert it"))
            }
            None => Ok(self.record.tolerance_db()),
        }
    }

    /// The declared maximum, and the tolerance that is left to add to the measurement.
    fn declared(&mut self, chain: Option<&str>) -> Result<(Option<Power>, f64), Problem> {
        let tolerance = self.tolerance()?;
        let maximum = self.of_chain(Field::TuneUp, chain)?.map(Figure::value);
        let nominal = self
            .of_chain(Field::Target, chain)?
            .map(|figure| figure.value() * from_db(tolerance));
        let declared = maximum
            .into_iter()
            .chain(nominal)
            .reduce(f64::max)
            .map(Power::from_mw);
        // The tolerance goes with a target, or is in a maximum that says so. Otherwise it goes with the measurement.
        let includes_it =
            |figure: &Figure| figure.role.includes.tolerance || figure.role.field != Field::TuneUp;
        let is_spent =
            self.record.has(Field::Target) || self.record.all(Field::TuneUp).any(includes_it);
        Ok((declared, if is_spent { 0.0 } else { tolerance }))
    }

    fn chain(&mut self, label: Option<&str>) -> Result<Chain, Problem> {
        let (tune_up, tolerance) = self.declared(label)?;
        let stated_gain = self.pick(Field::Gain, |figure| serves(figure, label))?;
        let power = self.of_chain(Field::Power, label)?;
        let loss = self.loss(label, power, stated_gain)?;
        let conducted = power.map(|figure| Power::from_mw(figure.value()));
        let radiated = self.radiated(label)?;

        let mut gain = stated_gain.map(Figure::value);
        if let (Some(power), Some(eirp), None) =
            (conducted, radiated.and_then(Output::radiated), gain)
        {
            self.reading
                .note("the gain is the radiated power less the conducted power");
            gain = Some(eirp / power * from_db(loss));
        }
        let measured = conducted.map(Output::Conducted).or(radiated);
        if measured.is_none() && tune_up.is_none() && self.record.probe().is_none() {
            return Err(self.record.lacks(
                Field::is_output,
                "power",
                "fill it in, or remove the row",
            ));
        }
        Ok(Chain {
            label: label.map(String::from).or(self.record.label(Field::Chain)),
            measured,
            tune_up,
            joint_tune_up: None,
            tolerance: Decibels::from_db(tolerance),
            feed: gain.map(|gain| self.feed(Gain::from_linear(gain))),
            loss: Decibels::from_db(loss),
            count: 1,
            origin: self.record.origin.clone(),
        })
    }

    fn feed(&self, gain: Gain) -> Feed {
        Feed {
            antenna: self.record.label(Field::Antenna),
            gain,
            loss: Decibels::default(),
            source: self.record.label(Field::GainSource),
            covers_band: true,
        }
    }

    /// A chain's least loss in dB, or none if its highest power or its gain allows for the loss already.
    fn loss(
        &mut self,
        label: Option<&str>,
        power: Option<&Figure>,
        gain: Option<&Figure>,
    ) -> Result<f64, Problem> {
        let losses = self
            .record
            .all(Field::Loss)
            .filter(|figure| serves(figure, label));
        let loss = losses.map(Figure::value).reduce(f64::min).unwrap_or(0.0);
        let powers = [
            self.of_chain(Field::TuneUp, label)?,
            self.of_chain(Field::Target, label)?,
            power,
        ];
        let highest = powers
            .into_iter()
            .flatten()
            .max_by(|a, b| a.value().total_cmp(&b.value()));
        let net = highest
            .into_iter()
            .chain(gain)
            .find(|figure| figure.role.includes.loss);
        let Some(net) = net.filter(|_| loss > 0.0) else {
            return Ok(loss);
        };
        self.reading.note(format!(
            "`{}` allows for the loss, which is not taken off again",
            net.role.heading
        ));
        Ok(0.0)
    }

    fn radiated(&mut self, label: Option<&str>) -> Result<Option<Output>, Problem> {
        let eirp = self.of_chain(Field::Eirp, label)?;
        let erp = self.of_chain(Field::Erp, label)?;
        if let (Some(eirp), Some(erp)) = (eirp, erp) {
            let (low, high) = erp.bounds();
            if !eirp.agrees_with((low * Gain::DIPOLE.linear(), high * Gain::DIPOLE.linear())) {
                let message = format!(
                    "the EIRP {} and the ERP {} disagree: they must be 2.15 dB apart",
                    eirp.text, erp.text
                );
                return Err(self
                    .record
                    .blame(eirp, message, "correct the wrong one")
                    .coded(Code::Disagreement));
            }
        }
        let power = |figure: &Figure| Power::from_mw(figure.value());
        let stated = eirp
            .map(|figure| Output::Eirp(power(figure)))
            .or(erp.map(|figure| Output::Erp(power(figure))));
        let Some(strength) = self
            .of_chain(Field::Strength, label)?
            .filter(|_| stated.is_none())
        else {
            return Ok(stated);
        };
        let missing = || {
            self.record.lacks(
                |field| field == Field::MeasuringDistance,
                "measuring distance",
                "give field_distance_m",
            )
        };
        let distance = self.record.value(Field::MeasuringDistance);
        Ok(Some(Output::Field(
            strength.value(),
            Distance::from_cm(distance.ok_or_else(missing)?),
        )))
    }

    /// Checks the chains against their total, and lets the total count where rounding makes it the higher.
    fn reconcile_total(&mut self, chains: &mut [Chain]) -> Result<(), Problem> {
        let record = self.record;
        let parts: Vec<&Figure> = chains
            .iter()
            .filter_map(|chain| self.of_chain(Field::Power, chain.label.as_deref()).ok()?)
            .collect();
        let Some(total) = self
            .of_chain(Field::Power, None)?
            .filter(|_| !parts.is_empty())
        else {
            let is_gap = |blank: &&Blank| {
                blank.role.chain.is_some()
                    && blank.role.field == Field::Power
                    && !blank.is_deliberate
            };
            let Some(blank) = record.blanks.iter().find(is_gap) else {
                return Ok(());
            };
            let problem = Problem::new(
                "the chain's power is empty",
                "fill it in, or write - if the chain is off",
            );
            return Err(record.locate(&blank.role, blank.cell, problem));
        };
        let (low, high) = parts
            .iter()
            .map(|part| part.bounds())
            .fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        let sum: f64 = parts.iter().map(|part| part.value()).sum();
        if !total.agrees_with((low, high)) {
            let message = format!(
                "the total {} and the sum of the chains, {} dBm, disagree",
                total.text,
                round::level(to_db(sum))
            );
            return Err(record
                .blame(
                    total,
                    message,
                    "correct the wrong figure, or map the total's column to \"ignore\"",
                )
                .coded(Code::Disagreement));
        }
        for chain in chains {
            chain.measured = chain
                .measured
                .and_then(Output::conducted)
                .map(|power| Output::Conducted(power * (total.value() / sum).max(1.0)))
                .or(chain.measured);
        }
        Ok(())
    }

    /// One tune-up figure beside several chains is their total if it can be, and each chain's otherwise.
    fn share_tune_up(&mut self, chains: &mut [Chain]) -> Result<(), Problem> {
        let (Some(declared), _) = self.declared(None)? else {
            return Ok(());
        };
        let conducted = |chain: &Chain| chain.measured.and_then(Output::conducted);
        let sum: Power = chains.iter().filter_map(conducted).sum();
        let says_each = self.record.figures.iter().any(|figure| {
            matches!(figure.field, Field::TuneUp | Field::Target) && figure.role.is_per_chain
        });
        let is_total = !says_each && sum.mw() > 0.0 && declared / sum > from_db(-ROUNDED_TOTAL_DB);
        if chains.len() > 1 {
            self.reading.note(match is_total {
                true => {
                    "a tune-up figure at or above the sum of the chains is taken as their total"
                }
                false => {
                    "a tune-up figure not given for the sum of the chains is taken as each chain's"
                }
            });
        }
        for chain in chains {
            let share = conducted(chain)
                .filter(|_| is_total)
                .map_or(1.0, |power| power / sum);
            chain.joint_tune_up = Some(declared).filter(|_| share < 1.0 && chain.tune_up.is_none());
            chain.tune_up = Some(chain.tune_up.unwrap_or_default().max(declared * share));
        }
        Ok(())
    }

    /// An EIRP or ERP beside power and gain must follow from them, with or without tune-up, chains and duty cycle.
    fn cross_check_radiated(&mut self, chains: &[Chain]) -> Result<(), Problem> {
        let record = self.record;
        // A sheet's EIRP cannot allow for a gain or a power that the plan adds to the sheet's own.
        let is_raised = record
            .added
            .iter()
            .chain(&record.figures)
            .any(is_given_beside_columns);
        if !(record.has(Field::Power) && record.has(Field::Gain) && record.has_radiated_power()) {
            return Ok(());
        }
        let as_measured = total_eirp(chains, measured_power);
        let at_maximum = total_eirp(chains, maximum_power);
        let slack = rounding_slack(record, Field::Power) * rounding_slack(record, Field::Gain);
        let factors = self.factors_of_eirp(chains)?;

        for (field, to_eirp) in [(Field::Eirp, 1.0), (Field::Erp, Gain::DIPOLE.linear())] {
            let Some(stated) = self.of_chain(field, None)? else {
                continue;
            };
            // A matrix may give one EIRP for each line, which is that of its highest channel.
            let is_shared = !stated.role.heading.is_empty()
                && !record.cells.is_empty()
                && !record.cells.contains(&stated.cell);
            if is_shared || is_raised && stated.value() * to_eirp <= at_maximum * slack {
                continue;
            }
            let mut candidates = [as_measured, at_maximum]
                .into_iter()
                .flat_map(|eirp| factors.map(|factor| eirp * factor / to_eirp));
            if candidates.any(|expected| stated.agrees_with((expected / slack, expected * slack))) {
                continue;
            }
            let expected = round::level(to_db(as_measured / to_eirp));
            let message = format!(
                "the {} {} and the power and gain, which give {expected} dBm, disagree",
                field.title(),
                stated.text
            );
            let hint = "correct the wrong figure, or map a column to \"ignore\"";
            return Err(record
                .blame(stated, message, hint)
                .coded(Code::Disagreement));
        }
        Ok(())
    }

    /// The shares of the whole EIRP that a lab may have printed: all, the lowest power's, the time average, one chain's,
    /// or that of the lowest of several gains.
    fn factors_of_eirp(&mut self, chains: &[Chain]) -> Result<[f64; 5], Problem> {
        let lowest = self
            .record
            .all(Field::Power)
            .map(Figure::value)
            .fold(f64::INFINITY, f64::min);
        let total: f64 = chains
            .iter()
            .map(|chain| measured_power(chain).mw() * f64::from(chain.count))
            .sum();
        let duty = self.value(Field::Duty)?.unwrap_or(1.0);
        let gains = self
            .record
            .least(Field::Gain)
            .zip(self.record.value(Field::Gain));
        let least_gain = gains.map_or(1.0, |(least, highest)| least / highest);
        Ok([
            1.0,
            lowest / total,
            duty,
            1.0 / f64::from(chains[0].count),
            least_gain,
        ])
    }
}

fn is_given_beside_columns(figure: &Figure) -> bool {
    figure.role.heading.is_empty()
        && matches!(
            figure.field,
            Field::Gain | Field::ArrayGain | Field::Correction
        )
}

fn scale(chain: &mut Chain, factor: f64) {
    chain.measured = chain.measured.map(|output| {
        output
            .conducted()
            .map_or(output, |power| Output::Conducted(power * factor))
    });
}

/// The duty cycle that a time-averaged power shows beside the burst's power of the same kind.
fn implied_duty(record: &Record, averaged: &Figure) -> Option<f64> {
    let is_burst =
        |figure: &&Figure| !figure.role.includes.duty && figure.role.chain == averaged.role.chain;
    let burst = record
        .all(averaged.field)
        .filter(is_burst)
        .map(Figure::value)
        .reduce(f64::max)?;
    Some((averaged.value() / burst).min(1.0))
}

/// Whether a gain or a loss is a chain's. One for all chains, such as a directional gain, is every chain's.
fn serves(figure: &Figure, chain: Option<&str>) -> bool {
    chain.is_none() || figure.role.chain.is_none() || figure.role.chain.as_deref() == chain
}

fn measured_power(chain: &Chain) -> Power {
    chain
        .measured
        .and_then(Output::conducted)
        .unwrap_or_default()
}

fn maximum_power(chain: &Chain) -> Power {
    (measured_power(chain) * chain.tolerance.factor()).max(chain.tune_up.unwrap_or_default())
}

/// The EIRP of all chains in mW, with each at its `power`.
fn total_eirp(chains: &[Chain], power: fn(&Chain) -> Power) -> f64 {
    let eirp = |chain: &Chain| {
        let gain = chain.feed.as_ref().map_or(0.0, |feed| feed.gain.linear());
        gain * power(chain).mw() / chain.loss.factor() * f64::from(chain.count)
    };
    chains.iter().map(eirp).sum()
}

/// The factor by which rounding may have moved a record's figures for `field`.
fn rounding_slack(record: &Record, field: Field) -> f64 {
    record
        .all(field)
        .map(|figure| figure.spread().sqrt().min(from_db(WIDEST_SLACK_DB)))
        .fold(1.0, f64::max)
}
