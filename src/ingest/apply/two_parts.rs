//! Cells of a column that hold a figure and something more: its other unit, its limit, or its channel.

use std::sync::Arc;

use super::cell::{Context, channel_pair};
use crate::ingest::Figure;
use crate::job::Field;
use crate::job::plan::{Pair, Role};
use crate::units::{Shape, Unit, read_amount};

impl Context<'_> {
    pub fn read_two_parts(&self, text: &str) -> Option<Vec<Figure>> {
        self.in_two_units(text)
            .or_else(|| self.result_and_limit(text))
            .or_else(|| self.frequency_of_channel(text))
    }

    /// The two figures of a printed result such as `0.63 < 3.0`.
    fn result_and_limit(&self, text: &str) -> Option<Vec<Figure>> {
        let (result, limit) = text
            .split_once(['<', '≤'])
            .filter(|_| self.field.is_printed_result())?;
        let field = if self.field == Field::Limit {
            Field::Result
        } else {
            self.field
        };
        let read = |field, text: &str| Context { field, ..*self }.read(text.trim()).ok();
        Some([read(field, result)?, read(Field::Limit, limit)?].concat())
    }

    /// The frequency in a cell such as `Low (2402 MHz)`, where its unit shows which part it is.
    fn frequency_of_channel(&self, text: &str) -> Option<Vec<Figure>> {
        let pair =
            channel_pair(text, Pair::ChannelFirst).filter(|_| self.field == Field::Frequency)?;
        let is_sure =
            read_amount(&pair.frequency)?.unit.is_some() && read_amount(&pair.channel).is_none();
        self.read(&pair.frequency).ok().filter(|_| is_sure)
    }

    /// The level in a cell such as `17 (50.12)` under "dBm (mW)". That the two numbers agree shows which is which.
    fn in_two_units(&self, text: &str) -> Option<Vec<Figure>> {
        let (level_unit, linear_units): (Unit, &[&str]) = match self.unit? {
            Unit::DBI | Unit::LINEAR => (Unit::DBI, &["linear"]),
            Unit::DBM | Unit::MW => (Unit::DBM, &["mW", "W"]),
            _ => return None,
        };
        let (one, other) = text
            .strip_suffix(')')
            .unwrap_or(text)
            .split_once(['(', '/'])?;
        let read = |number: &str, unit: Unit| {
            let is_bare = read_amount(number.trim())
                .is_some_and(|own| own.unit.is_none() && own.shape == Shape::Single);
            let context = Context {
                unit: Some(unit),
                ..*self
            };
            context.read(number.trim()).ok().filter(|_| is_bare)?.pop()
        };
        let agreeing = |(level, linear): (&str, &str)| {
            let level = read(level, level_unit)?;
            // Whole decibels are meant as they stand, and a rough figure would agree with too much.
            let exact = if level.step < 1.0 {
                level.bounds()
            } else {
                (level.value(), level.value())
            };
            let mut twins = linear_units
                .iter()
                .filter_map(|&unit| read(linear, Unit::named(unit)?));
            twins
                .any(|twin| twin.step < 1.0 && twin.agrees_with(exact))
                .then_some(level)
        };
        let level = [(one, other), (other, one)]
            .into_iter()
            .find_map(agreeing)?;
        let role = Arc::new(Role {
            rival_unit: None,
            ..(**self.role).clone()
        });
        Some(vec![Figure { role, ..level }])
    }
}
