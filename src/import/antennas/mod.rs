//! The antennas that antenna documents give, and which rows take their gain from them.

mod listed;

pub(super) use listed::Listed;

use super::row::{ImportedRow, Place, needs_gain};
use super::source::Source;
use crate::ingest::earlier::antenna::SAME_GAIN_DB;
use crate::ingest::outcome;
use crate::ingest::settle::{Doubt, Inquiry};
use crate::job::{Answer, Feed, Field, Row};
use crate::units::{Band, Decibels, round, to_db};
use listed::Offer;

/// Reads the antenna documents, and gives the rows their antennas.
pub(super) fn list<'s>(
    sources: &'s [Source],
    rows: &mut [ImportedRow],
    inquiry: &mut Inquiry,
) -> Vec<Listed<'s>> {
    let bands = Band::in_order(rows.iter().filter_map(ImportedRow::band));
    let mut list: Vec<Listed> = Vec::new();
    for report in sources.iter().filter_map(Source::report) {
        list.extend(Listed::read(report, &bands, &list, inquiry));
    }
    if list.iter().any(|listed| listed.antenna.is_some()) {
        let stated = gains_in_reports(sources, rows);
        for imported in rows {
            feed_row(imported, &list, &stated, inquiry);
        }
    }
    list
}

/// Every gain in dBi that the reports state or use, with the band of its row if it has one.
fn gains_in_reports(sources: &[Source], rows: &[ImportedRow]) -> Vec<(Option<Band>, f64)> {
    let reports = sources.iter().filter_map(Source::report);
    let stated = reports.flat_map(|report| &report.stated_figures.gains);
    let mut gains: Vec<(Option<Band>, f64)> = stated
        .map(|gain| {
            (
                gain.scope.bands.iter().copied().reduce(Band::with),
                to_db(gain.value()),
            )
        })
        .collect();
    for imported in rows {
        let feeds = imported.row.iter().flat_map(Row::feeds);
        gains.extend(feeds.map(|feed| (imported.band(), feed.gain.dbi())));
    }
    gains.dedup();
    gains
}

fn feed_row(
    imported: &mut ImportedRow,
    list: &[Listed],
    stated: &[(Option<Band>, f64)],
    inquiry: &mut Inquiry,
) {
    let Some((band, row)) = imported.band().zip(imported.row.as_ref()) else {
        return;
    };
    let mut offers: Vec<Offer> = list
        .iter()
        .filter_map(|listed| listed.offer(band))
        .collect();
    let is_conducted = row.chains.iter().all(needs_gain);
    offers.retain(|_| row.probe.is_none() && (is_conducted || row.feeds().next().is_some()));
    offers.sort_by(|a, b| b.feed.gain.dbi().total_cmp(&a.feed.gain.dbi()));
    let own = row
        .chains
        .iter()
        .filter_map(|chain| Some((chain, chain.feed.as_ref()?.gain.dbi())));
    if let Some((chain, dbi)) = own.max_by(|a, b| a.1.total_cmp(&b.1)) {
        let place = imported.place(&[Field::Gain], chain);
        offers = Vec::from_iter(replacement(offers, (dbi, &place), band, stated, inquiry));
        // Chains with gains of their own keep them, unless the antenna's is another.
        offers.retain(|offer| {
            row.feeds().all(|feed| feed.gain.dbi() == dbi) || !is_same(offer.feed.gain.dbi(), dbi)
        });
    }

    let Some(row) = &mut imported.row else { return };
    keep_antenna_as_condition(row);
    let Some(highest) = offers.first() else {
        return;
    };
    let names: Vec<&str> = offers
        .iter()
        .map(|offer| offer.listed.name.as_str())
        .collect();
    let mut raised_db = 0.0;
    for chain in &mut row.chains {
        // An EIRP that was worked out with a lower gain rises with it.
        if let Some(own) = chain.feed.as_ref().filter(|_| !is_conducted) {
            let more = (highest.feed.gain.dbi() - own.gain.dbi()).max(0.0);
            chain.tolerance = Decibels::from_db(chain.tolerance.db() + more);
            raised_db = more.max(raised_db);
        }
        chain.loss = chain.total_loss();
        chain.feed = Some(Feed {
            antenna: Some(names.join("; ")),
            ..highest.feed.clone()
        });
    }
    imported.raised_db += raised_db;
    imported.listed_gain = Some(highest.place.clone());
}

fn is_same(one: f64, other: f64) -> bool {
    (one - other).abs() <= SAME_GAIN_DB + 1e-9
}

/// The antenna that takes the place of a row's own gain. `offers` has the highest first.
fn replacement<'l>(
    mut offers: Vec<Offer<'l>>,
    (own, place): (f64, &Place),
    band: Band,
    stated: &[(Option<Band>, f64)],
    inquiry: &mut Inquiry,
) -> Option<Offer<'l>> {
    let is_stated = |dbi: f64| {
        let near = stated
            .iter()
            .filter(|(other, _)| other.is_none_or(|other| other.overlap(band).is_some()));
        near.into_iter().any(|&(_, other)| is_same(other, dbi))
    };
    // A gain that the reports know too is that of another radio or chain, or is in this row's directional gain.
    let conflicts = |offer: &Offer| {
        let dbi = offer.feed.gain.dbi();
        let mut printed = offer.listed.document.printed.iter();
        !is_stated(dbi) && (dbi > own || !printed.any(|gain| is_same(gain.dbi, own)))
    };
    let matching = offers
        .iter()
        .position(|offer| is_same(offer.feed.gain.dbi(), own));
    let is_settled = |offer: &Offer| matching.is_some() && offer.feed.gain.dbi() < own;
    let Some(at) = offers
        .iter()
        .position(|offer| conflicts(offer) && !is_settled(offer))
    else {
        let offer = offers.swap_remove(matching?);
        return (offer.feed.gain.dbi() >= own - 1e-9).then_some(offer);
    };

    let offer = offers.swap_remove(at);
    let listed = offer.feed.gain.dbi();
    let [theirs, ours] = [listed, own].map(round::level);
    let text = format!("the antenna's gain is {theirs} dBi here, but {ours} dBi in {place}");
    let doubt = Doubt::new(
        offer.place.to_string(),
        &format!("gain of {theirs} dBi"),
        &format!("{} {ours}", place.file),
        text,
    );
    let (takes, keeps) = (format!("it is {theirs} dBi"), format!("it is {ours} dBi"));
    let effect = outcome::describe(-(listed - own).abs());
    let doubt = match listed > own {
        true => doubt
            .assume(Answer::Use, &takes)
            .offer(Answer::Ignore, &keeps, &effect),
        false => doubt
            .assume(Answer::Ignore, &keeps)
            .offer(Answer::Use, &takes, &effect),
    };
    (inquiry.ask(doubt) == Answer::Use).then_some(offer)
}

/// Beside a list of antennas, a row may name only those. A report's own name for one still tells its rows apart.
fn keep_antenna_as_condition(row: &mut Row) {
    if let Some(name) = row.antenna() {
        row.condition = Some(
            row.condition
                .take()
                .map_or(name.clone(), |own| format!("{name}, {own}")),
        );
    }
    for feed in row
        .chains
        .iter_mut()
        .filter_map(|chain| chain.feed.as_mut())
    {
        feed.antenna = None;
    }
}
