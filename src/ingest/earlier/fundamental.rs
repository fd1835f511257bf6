//! The fundamental of a report that measures only field strengths, as those under 47 CFR 15.231 and 15.249 do.

use std::collections::{BTreeMap, BTreeSet};

use super::tables::{Read, Use, is_carrier};
use super::{ReportKind, StatedFigures, Text};
use crate::ingest::guess::{Draft, Heading, Kind};
use crate::ingest::see::Document;
use crate::ingest::settle::Doubt;
use crate::ingest::{Figure, Record, Table};
use crate::job::plan::{ColumnPlan, Fill, Holds, Role, TablePlan};
use crate::job::{Answer, Field};
use crate::rules::power_limits::Limited;
use crate::rules::radios::broad_band;
use crate::units::{Band, Dimension, Distance, Unit, quantities_in, round, to_db};
use crate::words::{Term, Words};

/// The channels of one transmitter lie within this many decibels of the strongest, and within this ratio of its frequency.
const CHANNEL_SPREAD_DB: f64 = 15.0;
const BAND_SPREAD: f64 = 1.04;
/// A report may name a channel's frequency a little differently from how it measured it.
const SAME_FREQUENCY: f64 = 1.002;
/// The highest limit of 47 CFR 15.209 at 3 m, for the average and for the peak.
const GENERAL_LIMIT_DBUV_M: f64 = 54.0;
const GENERAL_PEAK_LIMIT_DBUV_M: f64 = 74.0;
/// Where 47 CFR 15.231 and 15.249 state their limits.
const USUAL_DISTANCE: Distance = Distance::from_cm(300.0);

/// One measured field, and where it stands.
#[derive(Clone, Copy)]
struct Emission {
    table: usize,
    draft: usize,
    line: usize,
    mhz: f64,
    dbuv_m: f64,
}

/// Whether the report is of a kind whose transmitter may have no other figure than its field strength.
pub(super) fn may_be_only_output(text: &Text) -> bool {
    let (own, others) = (text.count(Term::FieldRule), text.count(Term::PowerRule));
    own > others || others == 0 && text.has(Term::Fundamental)
}

/// Turns the tables that hold the fundamental into tables of that alone.
pub(super) fn find(tables: &mut [Read], stated: &StatedFigures, document: &Document) {
    let mut emissions = Vec::new();
    for (table, read) in tables.iter().enumerate() {
        for (draft, own) in read.survey.drafts.iter().enumerate() {
            let fields =
                plan_of_fields(own).and_then(|plan| Table::read(plan, own.table.sheet).ok());
            let records = fields.iter().flat_map(|fields| &fields.records);
            emissions.extend(records.filter_map(|record| emission(record, own, table, draft)));
        }
    }
    // Where the power was measured too, the fields in its band are those of band edges.
    let records = tables
        .iter()
        .filter(|table| table.is_about_the_device() && !table.runs_sideways());
    let records = records.flat_map(|table| table.survey.records(Kind::Power));
    let measured =
        records.filter(|record| record.has(Field::Power) && is_carrier(record, ReportKind::Radio));
    let measured: BTreeSet<&str> = measured
        .filter_map(Record::known_band)
        .map(broad_band)
        .collect();
    emissions.retain(|own| !measured.contains(broad_band(Band::from_mhz(own.mhz, own.mhz))));
    if !measured.is_empty() {
        emissions.retain(|own| own.dbuv_m > GENERAL_PEAK_LIMIT_DBUV_M);
    }
    let mut lines: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
    for own in strongest_channels(emissions, stated) {
        lines
            .entry((own.table, own.draft))
            .or_default()
            .push(own.line);
    }
    for ((table, draft), lines) in lines {
        keep_only(&mut tables[table], draft, &lines, document);
    }
}

fn is_measured_field(heading: &Heading) -> bool {
    heading.dimension() == Some(Dimension::Field)
        && !heading.words.has_any(&[Term::Limit, Term::Margin])
}

/// A plan that reads only a table's frequencies and measured fields.
fn plan_of_fields(draft: &Draft) -> Option<TablePlan> {
    let columns = || draft.headings.iter().enumerate();
    let is_frequency = |heading: &Heading| {
        heading.dimension() == Some(Dimension::Frequency)
            && heading.has(Term::Frequency)
            && !heading.has(Term::Bandwidth)
    };
    let (frequency, heading) = columns().find(|(_, heading)| is_frequency(heading))?;
    let mut plan = TablePlan {
        holds: Holds::Powers,
        columns: BTreeMap::new(),
        all: Vec::new(),
        some: Vec::new(),
        reasons: Vec::new(),
        ..draft.table.plan.clone()
    };
    let channels = ColumnPlan::new(Role::new(Field::Frequency, heading.unit));
    plan.columns.insert(
        frequency,
        ColumnPlan {
            fill: Fill::Always,
            ..channels
        },
    );

    // An analyser's reading lacks the antenna's factor, even where its heading has the unit of a field.
    let fields: Vec<(usize, &Heading)> = columns()
        .filter(|(_, heading)| is_measured_field(heading))
        .collect();
    let has_final = fields
        .iter()
        .any(|(_, heading)| !heading.has(Term::Reading));
    for (column, heading) in fields
        .into_iter()
        .filter(|(_, heading)| !has_final || !heading.has(Term::Reading))
    {
        plan.columns.insert(
            column,
            ColumnPlan::new(Role::new(Field::Strength, heading.unit)),
        );
    }
    (plan.columns.len() > 1).then_some(plan)
}

fn emission(record: &Record, own: &Draft, table: usize, draft: usize) -> Option<Emission> {
    let band = record.known_band().filter(|band| band.low == band.high)?;
    let dbuv_m = 2.0 * to_db(record.value(Field::Strength)? * 1e6);
    // A table of limits has the same headings as one of measurements, but no limit beside its figures.
    let limited = Limited::at(Some(band), Distance::MOBILE);
    let is_limit = !own.headings.iter().any(|heading| heading.has(Term::Limit))
        && limited.has_field_limit(dbuv_m);
    let is_shown = own.table.mark_of_line(record.line).is_none();
    (!is_limit && is_shown).then_some(Emission {
        table,
        draft,
        line: record.line,
        mhz: band.low.mhz(),
        dbuv_m,
    })
}

/// The strongest field on each channel: in the bands that the report says the device works in, or else round the
/// strongest emission of all.
fn strongest_channels(mut emissions: Vec<Emission>, stated: &StatedFigures) -> Vec<Emission> {
    emissions.sort_by(|a, b| b.dbuv_m.total_cmp(&a.dbuv_m));
    let around =
        |band: Band, ratio: f64| Band::from_mhz(band.low.mhz() / ratio, band.high.mhz() * ratio);
    let is_in = |band: Band, own: &Emission| band.contains(Band::from_mhz(own.mhz, own.mhz));
    let narrow = stated.frequencies.iter().map(|own| own.band());
    let narrow = narrow.filter(|band| band.high.mhz() / band.low.mhz() < BAND_SPREAD * BAND_SPREAD);
    let mut bands: Vec<Band> = narrow.map(|band| around(band, SAME_FREQUENCY)).collect();
    // An emission within the general limits is no fundamental, least of all outside the bands that the report states.
    let least = if bands.is_empty() {
        GENERAL_LIMIT_DBUV_M
    } else {
        GENERAL_PEAK_LIMIT_DBUV_M
    };
    bands.retain(|&band| emissions.iter().any(|own| is_in(band, own)));
    let strongest = emissions
        .first()
        .filter(|own| own.dbuv_m > least)
        .map(|own| Band::from_mhz(own.mhz, own.mhz));
    // Below 30 MHz, a spurious emission may well be stronger than the fundamental.
    let has_loop = bands.iter().any(|band| band.high.mhz() < 30.0);
    if let Some(at) =
        strongest.filter(|&at| !has_loop && !bands.iter().any(|band| band.contains(at)))
    {
        bands.push(around(at, BAND_SPREAD));
    }

    let mut channels: Vec<Emission> = Vec::new();
    for band in bands {
        let mut inside = emissions.iter().filter(|own| is_in(band, own)).peekable();
        let top = inside.peek().map_or(0.0, |own| own.dbuv_m);
        for own in inside.filter(|own| top - own.dbuv_m <= CHANNEL_SPREAD_DB) {
            if !channels
                .iter()
                .any(|kept| (kept.mhz / own.mhz).max(own.mhz / kept.mhz) < SAME_FREQUENCY)
            {
                channels.push(*own);
            }
        }
    }
    channels
}

fn keep_only(table: &mut Read, draft: usize, lines: &[usize], document: &Document) {
    let distance = measuring_distance(table, draft, document).unwrap_or_else(|| {
        let text = "nothing says how far away the field strength was measured";
        let doubt = Doubt::new(
            table.grid.place(),
            "measuring distance",
            &table.grid.all_text(),
            text,
        );
        table
            .survey
            .inquiry
            .ask(doubt.assume(Answer::Use, "it was measured at 3 m"));
        USUAL_DISTANCE
    });
    let draft = &mut table.survey.drafts[draft];
    let Some(plan) = plan_of_fields(draft) else {
        return;
    };
    (draft.kind, draft.table.plan) = (Kind::Power, plan);
    draft.table.records.clear();
    draft.reread();
    draft
        .table
        .leave_out(|record| !lines.contains(&record.line));
    for record in &mut draft.table.records {
        record.give(Figure::exact(
            Field::MeasuringDistance,
            distance.cm(),
            Unit::CM,
        ));
    }
    draft.table.plan.explain(format!(
        "the strongest field on each channel, measured at {} m, is the fundamental",
        round::exact(distance.m())
    ));
    draft.reread();
    table.used_for = Use::Fundamental;
}

/// The distance in the heading of the fields, or else the one that the text nearest above the table gives, or below it.
fn measuring_distance(table: &Read, draft: usize, document: &Document) -> Option<Distance> {
    let draft = &table.survey.drafts[draft];
    let fields = draft
        .headings
        .iter()
        .filter(|heading| is_measured_field(heading));
    let of_fields = fields
        .filter_map(|heading| heading.distance.or(site_distance(&heading.text)))
        .next();
    let start = table.grid.first_line.min(document.lines.len());
    let (above, below) = document.lines.split_at(start);
    // A table of limits gives the distances of other bands.
    let lines = above
        .iter()
        .rev()
        .chain(below)
        .filter(|line| line.runs.len() <= 4);
    let mut stated = lines
        .map(|line| line.text())
        .filter(|text| Words::of(text).has(Term::MeasuredAt));
    let of_limits = || {
        draft
            .headings
            .iter()
            .find_map(|heading| site_distance(&heading.text))
    };
    of_fields
        .or_else(of_limits)
        .or_else(|| stated.find_map(|text| site_distance(&text)))
        .map(Distance::from_cm)
}

/// The one distance in a text at which test sites measure, in cm.
fn site_distance(text: &str) -> Option<f64> {
    const SITES_CM: [f64; 4] = [100.0, 300.0, 500.0, 1000.0];
    let amounts = quantities_in(text).into_iter().map(|(_, amount)| amount);
    let lengths = amounts.filter_map(|amount| {
        let unit = amount
            .unit
            .filter(|unit| unit.dimension == Dimension::Length)?;
        Some(unit.to_base(amount.number.value))
    });
    let lengths: Vec<f64> = lengths.collect();
    let is_height = Words::of(text).has(Term::HarmlessLength) || lengths.len() > 1;
    // An antenna's mast is raised from 1 m, so a sentence on the set-up has several lengths.
    let usual = lengths
        .iter()
        .copied()
        .find(|&cm| cm == USUAL_DISTANCE.cm());
    usual.or(lengths
        .first()
        .copied()
        .filter(|cm| !is_height && SITES_CM.contains(cm)))
}
