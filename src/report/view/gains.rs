//! The table of permitted antenna gains, which a cellular module's maker passes on to integrators.

use super::View;
use super::table::{Line, Table};
use crate::evaluate::{Evaluation, Outcome};

use crate::units::{Band, Gain, round};

/// The rows of one transmitter in one band.
struct BandRows<'e> {
    name: String,
    band: Band,
    rows: Vec<&'e Outcome<'e>>,
}

fn bands<'e>(evaluation: &'e Evaluation) -> Vec<BandRows<'e>> {
    let mut bands: Vec<BandRows> = Vec::new();
    let has_limit = |outcome: &&Outcome| {
        outcome.permitted.uplink.is_some() || outcome.permitted.service.is_some()
    };
    for outcome in evaluation.rows.iter().filter(has_limit) {
        let row = outcome.row();
        let band = outcome.permitted.uplink.unwrap_or(row.band);
        let is_same = |known: &&mut BandRows| {
            known.band == band && known.rows[0].row().transmitter == row.transmitter
        };
        match bands.iter_mut().find(is_same) {
            Some(known) => known.rows.push(outcome),
            None => bands.push(BandRows {
                name: crate::rules::bands::name_of(&row.mode, &row.transmitter),
                band,
                rows: vec![outcome],
            }),
        }
    }
    bands.retain(|band| {
        band.rows
            .iter()
            .all(|outcome| outcome.is_mpe() && outcome.max_gain().is_some())
    });
    bands
}

impl BandRows<'_> {
    fn assessed(&self) -> Band {
        self.rows
            .iter()
            .map(|outcome| outcome.row().band)
            .reduce(Band::with)
            .unwrap_or(self.band)
    }

    /// The lowest of a gain over the rows, if they all have it.
    fn lowest(&self, gain: impl Fn(&Outcome) -> Option<Gain>) -> Option<String> {
        let gains: Option<Vec<f64>> = self
            .rows
            .iter()
            .map(|outcome| gain(outcome).map(Gain::dbi))
            .collect();
        Some(round::down(gains?.into_iter().reduce(f64::min)?, 2))
    }

    /// The gains of which the permitted one is the lowest.
    fn add_working(&self, line: &mut Line, has_groups: bool) {
        let (limited, by_service) = self.most_limited().unzip();
        let limit = limited.and_then(|outcome| outcome.permitted.service);
        let alone = self.lowest(|outcome| outcome.max_gain());
        let together = self
            .lowest(|outcome| outcome.permitted.together)
            .filter(|_| has_groups);
        let eirp = limit.map(|limit| round::level(limit.eirp.dbm()));
        let clause = limit.and_then(|limit| limit.clause).map(String::from);
        let by_service = by_service.map(|gain| round::down(gain.dbi(), 2));
        line.derived("By exposure, alone", "dBi", alone)
            .derived("With the other radios", "dBi", together)
            .derived("EIRP limit", "dBm", eirp)
            .aside("47 CFR", clause)
            .derived("By that limit", "dBi", by_service);
    }

    /// The row that its service holds to the least gain.
    fn most_limited(&self) -> Option<(&Outcome<'_>, Gain)> {
        let limited = self
            .rows
            .iter()
            .filter_map(|&outcome| Some((outcome, outcome.permitted.by_service?)));
        limited.min_by(|a, b| a.1.dbi().total_cmp(&b.1.dbi()))
    }
}

impl View<'_> {
    /// With its working for the results, or else in short for the manual.
    pub(super) fn gains(&self, evaluation: &Evaluation, has_working: bool) -> Option<Table> {
        let scope = evaluation.name();
        let bands = bands(evaluation);
        let mut lines = Vec::new();
        for band in &bands {
            let mut line = self.line_at("results", "", &scope);
            line.aside("Band", band.name.clone())
                .aside("Frequency (MHz)", band.assessed().to_string());
            line.chain = &band.name;
            if has_working {
                band.add_working(&mut line, !evaluation.groups.is_empty());
            }
            let permitted = band.lowest(|outcome| outcome.permitted.lowest());
            line.derived("Permitted gain", "dBi", permitted.unwrap_or("None".into()));
            lines.push(line);
        }
        let mut table = Table::of("Permitted antenna gain", lines)?;
        let unlimited: Vec<&str> = bands
            .iter()
            .filter(|band| band.most_limited().is_none())
            .map(|band| band.name.as_str())
            .collect();
        if !unlimited.is_empty() {
            table.notes.push(format!(
                "For {}, only exposure was considered: no power limit of the radio service is \
                known here.",
                unlimited.join(", ")
            ));
        }
        table.notes.push("Each gain holds with the feed loss and the distance assessed, and with the other radios as \
            assessed.".into());
        Some(table)
    }
}
