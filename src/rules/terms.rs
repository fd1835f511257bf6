//! The regulations' own categories.

use serde::Serialize;

use crate::error::Problem;

/// A choice that jobs and flags make by name.
pub trait Named: Copy + PartialEq + 'static {
    /// Every spelling. The first for each value is the one we write.
    const NAMES: &'static [(&'static str, Self)];

    fn name(self) -> &'static str {
        Self::NAMES
            .iter()
            .find(|(_, value)| *value == self)
            .map_or("", |(name, _)| name)
    }

    /// The name that we write for each value.
    fn choices() -> Vec<&'static str> {
        Self::NAMES
            .iter()
            .filter(|(name, value)| value.name() == *name)
            .map(|(name, _)| *name)
            .collect()
    }

    fn named(text: &str) -> Result<Self, Problem> {
        let found = Self::NAMES.iter().find(|(name, _)| {
            name.eq_ignore_ascii_case(crate::units::plain(text).trim_end_matches('.'))
        });
        let hint = || format!("use one of: {}", Self::choices().join(", "));
        found
            .map(|(_, value)| *value)
            .ok_or_else(|| Problem::new(format!("`{text}` is not a choice here"), hint()))
    }
}

/// Who is exposed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tier {
    General,
    Occupational,
}

impl Named for Tier {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("general", Self::General),
        ("occupational", Self::Occupational),
        ("public", Self::General),
        ("uncontrolled", Self::General),
        ("controlled", Self::Occupational),
    ];
}

impl Tier {
    pub fn title(self) -> &'static str {
        match self {
            Self::General => "general population",
            Self::Occupational => "occupational",
        }
    }
}

/// The edition of KDB 447498 that a filing follows in full.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum FccProcedure {
    #[default]
    D04,
    V06,
}

impl Named for FccProcedure {
    const NAMES: &'static [(&'static str, Self)] = &[("d04", Self::D04), ("v06", Self::V06)];
}

/// The part of the body that a portable device exposes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Body {
    #[default]
    HeadAndTrunk,
    Limb,
    Implant,
}

impl Named for Body {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("head-and-trunk", Self::HeadAndTrunk),
        ("limb", Self::Limb),
        ("implant", Self::Implant),
        ("head", Self::HeadAndTrunk),
        ("body", Self::HeadAndTrunk),
        ("extremity", Self::Limb),
    ];
}

/// Whose filing a rule set serves, which decides the paperwork that goes with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Regulator {
    Fcc,
    Ised,
    Eu,
    Other,
}

/// A table, route or method: where it stands and how far its figures are confirmed.
#[derive(Debug, PartialEq, Serialize)]
pub struct Provision {
    /// The name under which a lab records that it compared the figures with its own copy.
    pub id: &'static str,
    pub clause: &'static str,
    /// What the figures were checked against.
    pub source: &'static str,
    /// The figures that no source confirms; empty if there are none.
    pub unconfirmed: &'static str,
}
