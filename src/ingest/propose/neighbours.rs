//! Sets aside the columns whose neighbours show that they are about the test, or are results.

use super::layout::Block;
use crate::ingest::Heading;
use crate::job::Field;
use crate::rules::exemptions::kdb_v06::NUMERIC_THRESHOLDS;
use crate::units::Dimension;
use crate::words::Term;

impl Block<'_> {
    pub fn set_aside_by_neighbours(&mut self) {
        self.set_aside_test_site();
        self.set_aside_margins();
        self.set_aside_allowed_gains();
        self.set_aside_largest_gains();
        self.set_aside_drive();
        self.set_aside_verdicts();
        self.tell_results_from_inputs();
    }

    fn has_heading(&self, is_it: impl Fn(&Heading) -> bool) -> bool {
        self.headings.iter().any(is_it)
    }

    /// The gains, cables and corrections of a radiated test are the site's, and its result allows for them.
    fn set_aside_test_site(&mut self) {
        let is_substitution = self.has_heading(|heading| heading.has(Term::Generator));
        if is_substitution && self.has_any(Field::is_radiated) {
            return self.ignore(|heading| {
                matches!(
                    heading.field,
                    Some(Field::Gain | Field::Loss | Field::Correction | Field::Result) | None
                ) && heading.unit.is_some()
            });
        }
        let has_final_field = self
            .has_heading(|heading| heading.holds(Field::Strength) && !heading.has(Term::Reading));
        if has_final_field && !self.has_any(Field::is_conducted) {
            self.ignore(|heading| {
                heading.dimension() == Some(Dimension::Level) && !heading.holds(Field::Tolerance)
            });
        }
    }

    /// Beside a limit or a result, a margin is the distance to that limit.
    fn set_aside_margins(&mut self) {
        if self.has(Field::Limit) || self.has(Field::Density) || self.has(Field::Ratio) {
            self.ignore(|heading| {
                heading.has(Term::Margin) && heading.field.is_none() && !heading.has(Term::Power)
            });
        }
    }

    /// The gain that the limit would allow is a result, where the antenna's own stands beside it.
    fn set_aside_allowed_gains(&mut self) {
        let is_allowance =
            |heading: &Heading| heading.holds(Field::Gain) && heading.has(Term::Limit);
        if self.has_heading(|heading| heading.holds(Field::Gain) && !is_allowance(heading)) {
            self.ignore(is_allowance);
        }
    }

    /// An amplifier's drive is no output, where the output stands beside it.
    fn set_aside_drive(&mut self) {
        let is_drive = |heading: &Heading| {
            heading.holds(Field::Power)
                && heading.has(Term::Input)
                && !heading.is_after_loss
                && !heading.has(Term::Antenna)
        };
        let has_output =
            self.has_heading(|heading| heading.holds(Field::Power) && !is_drive(heading));
        if has_output && self.has_heading(is_drive) {
            self.ignore(|heading| {
                is_drive(heading)
                    || heading.holds(Field::Gain) && heading.dimension() == Some(Dimension::Level)
            });
        }
    }

    /// "Pass" under "Result", beneath a heading that is merged over the powers too.
    fn set_aside_verdicts(&mut self) {
        let may_be_verdict = |heading: &Heading| {
            heading.has(Term::Result)
                && heading.words.ends_with(Term::Result)
                && heading.field.is_some_and(Field::is_quantity)
                && !heading.is_canonical
        };
        for column in self.columns(may_be_verdict) {
            if !self.is_numeric(column) {
                self.headings[column].field = Some(Field::Ignored);
            }
        }
    }

    fn ignore(&mut self, is_it: impl Fn(&Heading) -> bool) {
        for heading in self
            .headings
            .iter_mut()
            .filter(|heading| !heading.is_canonical && is_it(heading))
        {
            heading.field = Some(Field::Ignored);
        }
    }

    /// A "largest gain" that follows the results is one of them, where the antenna's own gain comes before.
    fn set_aside_largest_gains(&mut self) {
        let results =
            self.columns(|heading| heading.holds(Field::Density) || heading.holds(Field::Ratio));
        let gains = self.columns(|heading| heading.holds(Field::Gain));
        let Some((&first_result, _)) = results
            .first()
            .zip(gains.first())
            .filter(|(result, gain)| gain < result)
        else {
            return;
        };
        for column in gains.into_iter().filter(|&column| column > first_result) {
            let heading = &mut self.headings[column];
            if heading.has(Term::Allowed) && !heading.is_canonical {
                heading.field = Some(Field::Ignored);
            }
        }
    }

    /// A SAR test exclusion prints its value and its threshold, 3.0 or 7.5, under headings that only say "SAR".
    fn find_exclusion_values(&mut self) {
        let is_unitless = |heading: &Heading| {
            heading.unit.is_none()
                && !heading.is_canonical
                && matches!(heading.field, Some(Field::Sar | Field::Limit))
        };
        let is_threshold = |&column: &usize| {
            self.is_numeric(column)
                && self.sample(column).all(|line| {
                    line.amount(column)
                        .is_some_and(|amount| NUMERIC_THRESHOLDS.contains(&amount.number.value))
                })
        };
        let (thresholds, values): (Vec<usize>, Vec<usize>) = self
            .columns(is_unitless)
            .into_iter()
            .partition(is_threshold);
        if thresholds.is_empty() {
            return;
        }
        thresholds
            .into_iter()
            .for_each(|column| self.headings[column].field = Some(Field::Limit));
        for column in values {
            self.headings[column].field = Some(if self.is_numeric(column) {
                Field::Result
            } else {
                Field::Ignored
            });
        }
    }

    fn tell_results_from_inputs(&mut self) {
        self.find_exclusion_values();
        let named = self.headings.clone();
        let has = |field| named.iter().any(|heading| heading.holds(field));
        let has_other = |field, term| {
            named
                .iter()
                .any(|other| other.holds(field) && !other.has(term))
        };
        for heading in self
            .headings
            .iter_mut()
            .filter(|heading| !heading.is_canonical)
        {
            heading.field = match heading.field {
                Some(Field::Limit)
                    if heading.unit.is_none()
                        && heading.has(Term::Calculated)
                        && has_other(Field::Limit, Term::Calculated) =>
                {
                    Some(Field::Result)
                }
                Some(Field::Distance) if has(Field::Strength) && heading.has(Term::Measured) => {
                    Some(Field::MeasuringDistance)
                }
                // Among printed results, a minimum beside the distance is where the limit is reached.
                Some(Field::Distance)
                    if has(Field::Density)
                        && heading.has(Term::Minimum)
                        && has_other(Field::Distance, Term::Minimum) =>
                {
                    Some(Field::MinDistance)
                }
                field => field,
            };
        }
    }
}
