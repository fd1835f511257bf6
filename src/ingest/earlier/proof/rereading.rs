//! The other things that a column of a report's table could be.

use super::readings::prints_exposure;
use crate::ingest::guess::{Draft, Heading};
use crate::ingest::level::Level;
use crate::ingest::{Figure, Record};
use crate::job::Field;
use crate::job::plan::{ColumnPlan, Role};
use crate::units::{Dimension, Gain, Shape, Unit, to_db};
use crate::words::Term;

/// Two levels this close are the same figure, whatever their rounding.
pub const SAME_DB: f64 = 0.06;

/// No maker allows a tolerance of more decibels than this.
pub const WIDEST_TOLERANCE_DB: f64 = 3.01;
/// A declared maximum is no further above the measured power than this.
pub const WIDEST_MARGIN_DB: f64 = 6.0;

/// One column of figures.
pub struct Column<'d> {
    pub index: usize,
    pub heading: &'d Heading,
    /// Absent if it is not read.
    pub field: Option<Field>,
    pub unit: Option<Unit>,
    /// For each line of the table. A figure with its own tolerance, such as `12±1`, has none.
    pub levels: Vec<Option<Level>>,
}

/// Another role for a column, and for those that give its figures again in another unit.
pub struct Rereading {
    pub columns: Vec<usize>,
    pub role: Role,
}

impl<'d> Column<'d> {
    /// The columns of numbers whose role no person has named.
    pub fn all(draft: &'d Draft) -> Vec<Self> {
        let (table, lines) = (&draft.table, draft.table.lines());
        let column = |(index, heading): (usize, &'d Heading)| {
            let role = table.plan.columns.get(&index).map(|own| &own.role);
            let amounts: Vec<_> = lines
                .iter()
                .map(|&line| table.sheet.grid.amount(table.position(line, index)))
                .collect();
            let in_cells = amounts.iter().flatten().next()?.unit;
            let unit = role
                .and_then(|role| role.unit)
                .or(heading.unit)
                .or(in_cells);
            let level = |amount: Option<_>| {
                Level::of(
                    amount.filter(|own: &crate::units::Amount| own.shape == Shape::Single)?,
                    unit,
                )
            };
            Some(Self {
                index,
                heading,
                field: role.map(|role| role.field),
                unit: unit.filter(|_| heading.rival_unit.is_none()),
                levels: amounts.into_iter().map(level).collect(),
            })
        };
        let open = draft.headings.iter().enumerate();
        open.filter(|(_, heading)| !heading.is_canonical)
            .filter_map(column)
            .collect()
    }

    pub fn is_power(&self) -> bool {
        self.unit
            .is_some_and(|unit| unit.dimension == Dimension::Power)
    }

    pub fn holds(&self, is_it: impl Fn(Field) -> bool) -> bool {
        self.field.is_some_and(is_it)
    }

    /// Its level in decibels on a record's line.
    pub fn level_in(&self, record: &Record, draft: &Draft) -> Option<f64> {
        Some(self.levels[draft.table.lines().binary_search(&record.line).ok()?]?.db)
    }

    /// By how many decibels it exceeds another column, on each line that has both.
    pub fn over(&self, other: &Self) -> Vec<f64> {
        let pairs = self.levels.iter().zip(&other.levels);
        pairs
            .filter_map(|(own, other)| Some((*own)?.db - (*other)?.db))
            .collect()
    }

    pub fn restates(&self, other: &Self) -> bool {
        let is_same = |(own, other): (&Option<Level>, &Option<Level>)| {
            own.zip(*other).is_none_or(|(own, other)| {
                (own.db - other.db).abs() <= own.slack + other.slack + SAME_DB / 2.0
            })
        };
        self.is_power()
            && other.is_power()
            && self.unit != other.unit
            && !self.over(other).is_empty()
            && self.levels.iter().zip(&other.levels).all(is_same)
    }

    /// Whether another column gives its EIRP in a second unit. Both are then what their headings say.
    pub fn is_radiated_twice(&self, all: &[Self]) -> bool {
        let is_twin =
            |other: &Self| other.heading.words == self.heading.words && other.restates(self);
        self.holds(|field| field == Field::Eirp) && all.iter().any(is_twin)
    }

    /// This column in another role.
    pub fn reread_as(&self, role: Role, all: &[Self]) -> Rereading {
        let is_twin = |other: &&Self| {
            other.index == self.index
                || !self.holds(Field::is_radiated)
                    && other.restates(self)
                    && other.holds(Field::is_conducted)
        };
        Rereading {
            columns: all.iter().filter(is_twin).map(|own| own.index).collect(),
            role,
        }
    }

    /// The roles that its heading and its unit leave open.
    pub fn other_roles(&self, draft: &Draft) -> Vec<Role> {
        use Field as F;
        let with = |fields: &[Field]| {
            fields
                .iter()
                .map(|&field| Role::new(field, self.unit))
                .collect()
        };
        let in_units = |field, symbols: &[&str]| -> Vec<Role> {
            let units = symbols.iter().filter_map(|symbol| Unit::named(symbol));
            units.map(|unit| Role::new(field, unit)).collect()
        };
        let says = |term| self.heading.has(term);
        match (self.field, self.unit.map(|unit| unit.dimension)) {
            (Some(F::Gain), None | Some(Dimension::Level)) => {
                in_units(F::Gain, &["dBi", "linear", "dBd"])
            }
            // Beside the antenna's own, a "maximum gain" may be the highest that a limit permits.
            (Some(F::Gain), _)
                if says(Term::Maximum)
                    && !says(Term::Antenna)
                    && draft
                        .headings
                        .iter()
                        .any(|other| other.holds(F::Gain) && other.has(Term::Antenna))
                    && (says(Term::Exposure) || says(Term::Limit) || says(Term::Density)) =>
            {
                vec![Role::new(F::Ignored, None)]
            }
            (Some(F::Density), None) => in_units(F::Density, &["mW/cm2", "W/m2"]),
            (Some(F::Distance), None) => in_units(F::Distance, &["cm", "mm", "m"]),
            // "Calculated value" may have been given the unit of the powers beside it.
            (Some(F::Power), _)
                if says(Term::Result) && Heading::of(&self.heading.text).unit.is_none() =>
            {
                [F::Result, F::Ratio]
                    .map(|field| Role::new(field, None))
                    .into()
            }
            (Some(field), None) if field.is_output() && field != F::Strength => {
                in_units(field, &["dBm", "mW", "W"])
            }
            (Some(F::Distance), _)
                if says(Term::Limit) || says(Term::Calculated) || says(Term::Minimum) =>
            {
                with(&[F::MinDistance])
            }
            (Some(F::Loss | F::Duty | F::Correction), _) => with(&[F::Included]),
            // A loss may equal the step from a rated power to its maximum by chance.
            (Some(F::Included), Some(Dimension::Level))
                if says(Term::Loss) && prints_exposure(draft) =>
            {
                with(&[F::Loss])
            }
            (Some(F::Erp), _) if says(Term::Eirp) || !says(Term::Erp) => {
                with(&[F::Eirp, F::Result])
            }
            // "Max(P, ERP)" is the power that is compared with a threshold.
            (Some(F::Erp | F::Eirp), _)
                if says(Term::Maximum) || says(Term::Comparison) || says(Term::High) =>
            {
                with(&[F::Result])
            }
            (Some(F::Power), _) if self.is_radiated_by_sum(draft) => {
                vec![Role::new(F::Ignored, None)]
            }
            (Some(field), _) if field.is_conducted() && self.is_above_eirp(draft) => {
                vec![tune_up_with_gain(self.unit)]
            }
            (None | Some(F::Result), Some(Dimension::Power)) => {
                let mut roles: Vec<Role> = with(&[F::Eirp, F::Erp]);
                roles.extend([tune_up(self.unit), tune_up_with_gain(self.unit)]);
                roles
            }
            (None, Some(Dimension::Level)) => with(&[F::Tolerance, F::Correction, F::Loss]),
            (None, Some(Dimension::Length)) => with(&[F::Distance, F::MinDistance]),
            (None, Some(Dimension::Share)) => with(&[F::Ratio, F::Duty]),
            (None | Some(F::Strength | F::Electric), None) => {
                let mut roles: Vec<Role> = with(&[F::Ratio, F::Result]);
                roles.extend(in_units(F::Density, &["mW/cm2", "W/m2"]));
                roles.extend(in_units(F::Gain, &["linear", "dBi"]));
                roles.extend(in_units(F::Distance, &["cm"]));
                roles
            }
            _ => Vec::new(),
        }
    }

    /// Whether each of its figures is another power of its row with the gain added, in dBi or in dBd.
    fn is_radiated_by_sum(&self, draft: &Draft) -> bool {
        draft.table.records.iter().all(|record| {
            let (Some(own), Some(gain)) = (
                self.level_in(record, draft),
                record.value(Field::Gain).map(to_db),
            ) else {
                return false;
            };
            let mut others = record
                .all(Field::Power)
                .map(|power| to_db(power.value()))
                .filter(|dbm| (dbm - own).abs() > SAME_DB);
            others.any(|dbm| {
                [gain, gain - Gain::DIPOLE.dbi()]
                    .into_iter()
                    .any(|db| (dbm + db - own).abs() < SAME_DB)
            })
        })
    }

    /// Whether each of its figures is at least another power of its row with the gain added, so that it could hold
    /// the gain.
    pub fn is_above_eirp(&self, draft: &Draft) -> bool {
        let direction = draft.table.plan.direction;
        let is_own = |figure: &&Figure| direction.turn(figure.cell).1 == self.index;
        draft.table.records.iter().all(|record| {
            let powers = || {
                record
                    .figures
                    .iter()
                    .filter(|figure| figure.field.is_conducted())
            };
            let own = powers().find(is_own).map(Figure::value);
            let least = powers().map(Figure::value).reduce(f64::min);
            let gain = record
                .value(Field::Gain)
                .filter(|&gain| to_db(gain).abs() > SAME_DB);
            own.zip(least)
                .zip(gain)
                .is_some_and(|((own, least), gain)| {
                    own > least && to_db(own / (least * gain)) > -SAME_DB
                })
        })
    }
}

pub fn tune_up(unit: Option<Unit>) -> Role {
    let mut role = Role::new(Field::TuneUp, unit);
    role.includes.tolerance = true;
    role
}

pub fn tune_up_with_gain(unit: Option<Unit>) -> Role {
    let mut role = tune_up(unit);
    role.includes.gain = true;
    role
}

impl Rereading {
    /// Changes the plan, and reads the records anew. A column that restates the first keeps its own unit.
    pub fn apply(&self, draft: &mut Draft) {
        for &column in &self.columns {
            let heading = &draft.headings[column];
            let own = draft
                .table
                .plan
                .columns
                .entry(column)
                .or_insert_with(|| ColumnPlan::new(Role::default()));
            own.role = Role {
                unit: if self.columns.len() > 1 {
                    own.role.unit.or(heading.unit)
                } else {
                    self.role.unit
                },
                chain: own.role.chain.take(),
                heading: heading.text.clone(),
                ..self.role.clone()
            };
        }
        draft.reread();
    }

    /// Applies it for good, and says why in the plan.
    pub fn adopt(&self, draft: &mut Draft, because: &str) {
        self.apply(draft);
        let with_gain = if self.role.includes.gain {
            " with the antenna's gain in it"
        } else {
            ""
        };
        for &column in &self.columns {
            let heading = &mut draft.headings[column];
            (heading.field, heading.is_settled) = (Some(self.role.field), true);
            let reading = match self.role.field {
                Field::Included | Field::Ignored => "not applied".to_owned(),
                Field::Limit => "the printed limit".to_owned(),
                field => format!("the {}{with_gain}", field.title()),
            };
            draft.table.plan.explain(format!(
                "`{}` is {reading}, because {because}",
                heading.text
            ));
        }
    }
}

/// Adopts the rereading that `find` gives for each column.
pub fn reread_each(
    draft: &mut Draft,
    because: &str,
    find: impl Fn(&Column, &[Column], &Draft) -> Option<Role>,
) {
    let columns = Column::all(draft);
    let found = columns
        .iter()
        .filter_map(|column| Some(column.reread_as(find(column, &columns, draft)?, &columns)));
    for rereading in found.collect::<Vec<_>>() {
        rereading.adopt(draft, because);
    }
}
