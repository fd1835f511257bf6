//! A table of limits by frequency.

use super::{Formula, Provision, Tier};
use crate::units::{Band, Frequency, PowerDensity, Unit};

/// A column of a limit table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
pub enum Column {
    E,
    H,
    B,
    S,
}

/// The permeability of free space, in µT per A/m.
const MU_0: f64 = 0.4 * std::f64::consts::PI;

impl Column {
    pub const ALL: [Self; 4] = [Self::E, Self::H, Self::B, Self::S];

    pub fn title(self) -> &'static str {
        match self {
            Self::E => "Electric field",
            Self::H => "Magnetic field",
            Self::B => "Magnetic flux density",
            Self::S => "Power density",
        }
    }

    pub fn unit(self, density_unit: Unit) -> &'static str {
        match self {
            Self::E => "V/m",
            Self::H => "A/m",
            Self::B => "µT",
            Self::S => density_unit.symbol,
        }
    }

    /// The plane-wave equivalent of a value in this column.
    pub fn density(self, value: f64, density_unit: Unit) -> PowerDensity {
        match self {
            Self::E => PowerDensity::from_e_field(value),
            Self::H => PowerDensity::from_h_field(value),
            Self::B => PowerDensity::from_h_field(value / MU_0),
            Self::S => PowerDensity::from_mw_cm2(value / density_unit.express(1.0)),
        }
    }

    /// A plane wave's density as a value in this column.
    pub fn express(self, density: PowerDensity, density_unit: Unit) -> f64 {
        match self {
            Self::E => density.e_field(),
            Self::H => density.h_field(),
            Self::B => density.h_field() * MU_0,
            Self::S => density_unit.express(density.mw_cm2()),
        }
    }
}

/// Which row owns the frequency at which two rows meet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edges {
    /// The table does not say, so the lower limit counts.
    Shared,
    /// lower < f ≤ upper
    Upper,
    /// lower ≤ f < upper
    Lower,
}

impl Edges {
    /// The part of `band` that falls to a row covering `range` in a table covering `whole`.
    pub fn share(self, range: Band, whole: Band, band: Band) -> Option<Band> {
        let part = range.overlap(band)?;
        let touches_only = match self {
            Self::Shared => false,
            Self::Upper => part.high == range.low && range.low != whole.low,
            Self::Lower => part.low == range.high && range.high != whole.high,
        };
        (!touches_only).then_some(part)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TableRow {
    pub range: Band,
    cells: [Option<Formula>; 4],
    /// The density is printed as a plane-wave equivalent.
    pub plane_wave: bool,
}

/// An empty row between two frequencies in MHz.
pub const fn row(low: f64, high: f64) -> TableRow {
    TableRow {
        range: Band::from_mhz(low, high),
        cells: [None; 4],
        plane_wave: false,
    }
}

impl TableRow {
    const fn with(mut self, column: Column, formula: Formula) -> Self {
        self.cells[column as usize] = Some(formula);
        self
    }

    pub const fn e(self, formula: Formula) -> Self {
        self.with(Column::E, formula)
    }

    pub const fn h(self, formula: Formula) -> Self {
        self.with(Column::H, formula)
    }

    pub const fn b(self, formula: Formula) -> Self {
        self.with(Column::B, formula)
    }

    pub const fn s(self, formula: Formula) -> Self {
        self.with(Column::S, formula)
    }

    pub const fn plane_wave(self) -> Self {
        Self {
            plane_wave: true,
            ..self
        }
    }

    pub fn cell(&self, column: Column) -> Option<Formula> {
        self.cells[column as usize]
    }

    /// The cells that judge a far-field calculation: the density where there is one, or else every field.
    pub fn deciding(&self) -> impl Iterator<Item = (Column, Formula)> + '_ {
        let columns = if self.cell(Column::S).is_some() {
            &Column::ALL[3..]
        } else {
            &Column::ALL[..3]
        };
        columns
            .iter()
            .filter_map(|&column| Some((column, self.cell(column)?)))
    }
}

#[derive(Debug, PartialEq)]
pub struct Table {
    pub provision: Provision,
    pub title: &'static str,
    pub tier: Tier,
    /// The averaging time in words, or nothing for an instantaneous limit, which no duty cycle relaxes.
    pub averaging: Option<&'static str>,
    pub edges: Edges,
    pub rows: &'static [TableRow],
    pub note: &'static str,
}

impl Table {
    pub fn range(&self) -> Band {
        let edge =
            |row: Option<&TableRow>, pick: fn(Band) -> Frequency| row.map(|row| pick(row.range));
        Band {
            low: edge(self.rows.first(), |band| band.low).unwrap_or_default(),
            high: edge(self.rows.last(), |band| band.high).unwrap_or_default(),
        }
    }

    /// The rows that `band` falls in, each with its part of the band.
    pub fn rows_in(&self, band: Band) -> impl Iterator<Item = (&'static TableRow, Band)> + use<> {
        let (edges, whole) = (self.edges, self.range());
        self.rows
            .iter()
            .filter_map(move |row| Some((row, edges.share(row.range, whole, band)?)))
    }
}
