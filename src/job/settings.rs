//! The choices that shape an evaluation, and the flags that override them.

use super::Waiver;
use super::edit::Editor;
use super::fields::Fields;
use super::filing::{FileKind, Filing, Layout};
use crate::error::{Problem, Result};
use crate::rules::{Body, FccProcedure, Named, Regulator, RuleSet, Tier};
use crate::units::{Dimension, Distance, read_quantity, round};

/// The device classes of 47 CFR 2.1091 and 2.1093.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Category {
    Fixed,
    Mobile,
    Portable,
}

impl Named for Category {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("fixed", Self::Fixed),
        ("mobile", Self::Mobile),
        ("portable", Self::Portable),
    ];
}

/// The reflections that OET Bulletin 65 allows for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Reflection {
    #[default]
    None,
    Ground,
    Total,
}

impl Named for Reflection {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("none", Self::None),
        ("ground", Self::Ground),
        ("total", Self::Total),
    ];
}

impl Reflection {
    /// What the power density is multiplied by.
    pub fn factor(self) -> f64 {
        match self {
            Self::None => 1.0,
            Self::Ground => 2.56,
            Self::Total => 4.0,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Settings {
    pub rules: Vec<&'static RuleSet>,
    pub tiers: Vec<Tier>,
    /// Overrides the rows' own distances.
    pub distance: Option<Distance>,
    pub procedure: FccProcedure,
    pub reflection: Reflection,
    pub simultaneous: Option<Vec<Vec<String>>>,
    pub interpolate_distance: bool,
    pub category: Option<Category>,
    pub body: Body,
    /// The least gap between two radiating structures.
    pub antenna_spacing: Option<Distance>,
}

/// `values` without repeats, or `default` if there are none.
fn distinct<T: Copy, K: PartialEq>(values: &[T], key: impl Fn(T) -> K, default: T) -> Vec<T> {
    let is_first = |index: usize| {
        values[..index]
            .iter()
            .all(|&earlier| key(earlier) != key(values[index]))
    };
    let kept: Vec<T> = (0..values.len())
        .filter(|&index| is_first(index))
        .map(|index| values[index])
        .collect();
    if kept.is_empty() { vec![default] } else { kept }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rules: vec![RuleSet::DEFAULT],
            tiers: vec![Tier::General],
            distance: None,
            procedure: FccProcedure::default(),
            reflection: Reflection::default(),
            simultaneous: None,
            interpolate_distance: false,
            category: None,
            body: Body::default(),
            antenna_spacing: None,
        }
    }
}

impl Settings {
    /// Whether the device is said to be carried, worn or implanted.
    pub fn is_on_body(&self) -> bool {
        self.category == Some(Category::Portable) || self.body != Body::HeadAndTrunk
    }

    /// The test exclusion of KDB 447498 D01 v06 is the only route that needs no antenna gain.
    pub fn may_lack_gain(&self) -> bool {
        self.procedure == FccProcedure::V06
            && self
                .rules
                .iter()
                .all(|rules| rules.regulator == Regulator::Fcc)
    }

    pub(super) fn read(evaluation: &Fields, device: &Fields, overrides: &Overrides) -> Self {
        let rules = evaluation.names("rules", RuleSet::find);
        let tiers = evaluation.names("tier", Tier::named);
        let distance = evaluation
            .quantity("distance", Dimension::Length)
            .map(Distance::from_cm);
        let mut simultaneous = evaluation.lists("simultaneous");
        for group in simultaneous.iter_mut().flatten() {
            let mut seen = std::collections::HashSet::new();
            group.retain(|name| seen.insert(name.clone()));
        }
        Self {
            rules: distinct(
                overrides.rules.as_ref().unwrap_or(&rules),
                |rules| rules.id,
                RuleSet::DEFAULT,
            ),
            tiers: distinct(
                overrides.tiers.as_ref().unwrap_or(&tiers),
                |tier| tier,
                Tier::General,
            ),
            distance: overrides.distance.or(distance),
            procedure: overrides
                .procedure
                .or(evaluation.choice("fcc_procedure"))
                .unwrap_or_default(),
            reflection: overrides
                .reflection
                .or(evaluation.choice("reflection"))
                .unwrap_or_default(),
            simultaneous,
            interpolate_distance: evaluation.flag("interpolate_distance").unwrap_or(false),
            category: device.choice("category"),
            body: overrides.body.or(device.choice("body")).unwrap_or_default(),
            antenna_spacing: device
                .quantity("antenna_spacing", Dimension::Length)
                .map(Distance::from_cm),
        }
    }
}

/// Choices that take precedence over a job's own. Each is given as the flag of the same name takes it.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    rules: Option<Vec<&'static RuleSet>>,
    tiers: Option<Vec<Tier>>,
    distance: Option<Distance>,
    procedure: Option<FccProcedure>,
    reflection: Option<Reflection>,
    body: Option<Body>,
    pub(super) filing: Filing,
    pub(super) sheet: Option<String>,
    pub(super) waivers: Vec<Waiver>,
}

impl Overrides {
    /// Sets `rules`, `tier`, `distance`, `fcc-procedure`, `reflection`, `body`, `sheet`, `waive` (`CODE=REASON`),
    /// `layout`, `format` or `split` (`true` or `false`).
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        self.assign(name, value)
            .map_err(|problem| problem.in_file(format!("--{name}")).into())
    }

    fn assign(&mut self, name: &str, value: &str) -> Result<(), Problem> {
        match name {
            "rules" => self.rules = Some(read_list(value, RuleSet::find)?),
            "tier" => self.tiers = Some(read_list(value, Tier::named)?),
            "distance" => {
                self.distance = Some(Distance::from_cm(read_quantity(value, Dimension::Length)?))
            }
            "fcc-procedure" => self.procedure = Some(FccProcedure::named(value)?),
            "reflection" => self.reflection = Some(Reflection::named(value)?),
            "body" => self.body = Some(Body::named(value)?),
            "layout" => self.filing.layout = Some(Layout::named(value)?),
            "format" => self.filing.kinds = read_list(value, FileKind::named)?,
            "split" => self.filing.split = Some(read_flag(value)?),
            "sheet" => self.sheet = Some(value.to_owned()),
            "waive" => self.waivers.push(read_waiver(value)?),
            _ => {
                return Err(Problem::new(
                    "there is no such setting",
                    "see the flags of `mpe calc --help`",
                ));
            }
        }
        Ok(())
    }

    /// Writes the overrides into `report.toml`, so that whatever keeps the job keeps them too.
    pub(crate) fn record(&self, editor: &mut Editor) {
        if let Some(rules) = &self.rules {
            editor.set_list("evaluation.rules", rules.iter().map(|rules| rules.id));
        }
        if let Some(tiers) = &self.tiers {
            editor.set_list("evaluation.tier", tiers.iter().map(|tier| tier.name()));
        }
        if !self.filing.kinds.is_empty() {
            editor.set_list(
                "report.format",
                self.filing.kinds.iter().map(|kind| kind.name()),
            );
        }
        if let Some(split) = self.filing.split {
            editor.set_flag("report.split", split);
        }
        let distance = self
            .distance
            .map(|distance| format!("{} cm", round::exact(distance.cm())));
        let texts = [
            ("evaluation.distance", distance.as_deref()),
            ("evaluation.fcc_procedure", self.procedure.map(Named::name)),
            ("evaluation.reflection", self.reflection.map(Named::name)),
            ("device.body", self.body.map(Named::name)),
            ("report.layout", self.filing.layout.map(Named::name)),
            ("data.sheet", self.sheet.as_deref()),
        ];
        for (path, text) in texts {
            text.iter().for_each(|text| editor.set(path, text));
        }
        for waiver in &self.waivers {
            editor.append(
                "waivers",
                &[("code", &waiver.code), ("reason", &waiver.reason)],
            );
        }
    }
}

fn read_list<T>(names: &str, read: fn(&str) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
    names.split(',').map(read).collect()
}

fn read_flag(text: &str) -> Result<bool, Problem> {
    text.parse().map_err(|_| {
        Problem::new(
            format!("`{text}` is not a choice here"),
            "use true or false",
        )
    })
}

fn read_waiver(text: &str) -> Result<Waiver, Problem> {
    match text.split_once('=') {
        Some((code, reason)) if !reason.trim().is_empty() => Ok(Waiver {
            code: code.trim().into(),
            reason: reason.trim().into(),
        }),
        _ => Err(Problem::new("a waiver needs a reason", "write CODE=REASON")),
    }
}
