//! The densities, fields, ratios and distances that a sheet has worked out, held against its rows.

use super::{Ledger, used};
use crate::ingest::printed::{Printed, eirp_of, possible_eirps};
use crate::ingest::settle::Doubt;
use crate::ingest::{Figure, Table};
use crate::job::plan::Position;
use crate::job::{Answer, Field};
use crate::units::{Distance, Unit, from_db, to_db};

/// A result that needs a higher EIRP than its row has.
struct Excess {
    row: usize,
    figure: Figure,
    /// The EIRP that it needs while the transmitter is on, in dBm, and by how much that is higher.
    dbm: f64,
    db: f64,
}

pub fn judge(ledger: &mut Ledger, table: &mut Table) {
    let is_result = |field| {
        matches!(
            field,
            Field::Density | Field::Electric | Field::Ratio | Field::MinDistance
        )
    };
    if !table.plan.has(is_result) {
        return;
    }
    let (sheet, template) = (table.sheet, table.plan.template());
    let others: Vec<Position> = table
        .figures()
        .filter(|figure| is_result(figure.field) && figure.sheet.is_some())
        .map(|figure| figure.cell)
        .collect();
    let distances = [
        Distance::MOBILE,
        ledger.context.distance.unwrap_or(Distance::MOBILE),
    ]
    .map(Distance::cm);
    let mut rows = used::rows(std::slice::from_mut(table), ledger.context.antennas);
    let (mut agreeing, mut excesses) = (Vec::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        let duty = row.record.value(Field::Duty).unwrap_or(1.0);
        let eirp = eirp_of(row.record).or(row.levels.eirp.map(|dbm| from_db(dbm) * duty));
        let Some((printed, eirp)) = Printed::of(row.record).zip(eirp) else {
            continue;
        };
        let follows = |eirp: f64| {
            distances
                .into_iter()
                .any(|cm| printed.follows_from(eirp, cm))
        };
        let (least, most) = printed.eirp_at(distances[0].min(distances[1]));
        if follows(eirp) || eirp > least && possible_eirps(row.record).into_iter().any(follows) {
            agreeing.push(printed.figure.cell);
        } else if least > eirp && !ledger.is_settled(sheet, printed.figure.cell) {
            let needed = (least + most) / 2.0;
            excesses.push(Excess {
                row: index,
                figure: printed.figure.clone(),
                dbm: to_db(needed / duty),
                db: to_db(needed / eirp),
            });
        }
    }
    ledger.checked(sheet, &agreeing, "the row's own figures give this result");

    if let Some(worst) = excesses.iter().max_by(|a, b| a.db.total_cmp(&b.db)) {
        let Figure {
            text, role, cell, ..
        } = &worst.figure;
        let text = format!(
            "the sheet's own result under `{}`, {text}, is {:.1} dB higher than the row's power, gain and distance give",
            role.heading, worst.db
        );
        let figures: Vec<&str> = excesses
            .iter()
            .map(|excess| excess.figure.text.as_str())
            .collect();
        let doubt = Doubt::new(
            sheet.place_of(*cell),
            &role.heading,
            &format!("{template}\n{}", figures.join(" ")),
            text,
        )
        .assume(
            Answer::Ignore,
            "the rows are right, and the sheet's result is not",
        )
        .or(Answer::Use, "the sheet's result is right");
        let cells: Vec<Position> = excesses.iter().map(|excess| excess.figure.cell).collect();
        if ledger.ask(doubt, sheet, &cells) == Some(Answer::Use) {
            for Excess { row, dbm, .. } in excesses {
                rows[row].record.give(Figure::exact(
                    Field::LeastEirp,
                    (dbm * 100.0).ceil() / 100.0,
                    Unit::DBM,
                ));
            }
        }
    }
    ledger.harmless(
        sheet,
        &others,
        "it is a result that the sheet worked out, and the report works out its own",
    );
}
