//! A data sheet's table: a line for each parameter, with its least, typical and greatest value and its unit.

use super::line::Line;
use crate::ingest::Sheet;
use crate::ingest::apply::locate;
use crate::ingest::guess::Heading;
use crate::job::Field;
use crate::job::plan::{ColumnPlan, Direction, Exception, Given, Region, Role, TablePlan};
use crate::units::{Dimension, Unit};
use crate::words::{Term, Words};

/// The line that heads such a table.
struct Head<'l> {
    line: &'l Line<'l>,
    /// The columns of values, of which there are at least two.
    values: Vec<usize>,
    units: Option<usize>,
}

impl<'l> Head<'l> {
    fn of(line: &'l Line<'l>) -> Option<Self> {
        if !line.figures.is_empty() {
            return None;
        }
        let is = |column: usize, terms: &[Term]| {
            let words = Words::of(line.text(column));
            terms.iter().any(|&term| words.is(term))
        };
        let statistics = [Term::Minimum, Term::Typical, Term::Maximum];
        let values: Vec<usize> = line
            .filled()
            .filter(|&column| is(column, &statistics))
            .collect();
        let units = line.filled().find(|&column| is(column, &[Term::Unit]));
        let has_parameters = line.filled().next() < values.first().copied();
        (values.len() > 1 && has_parameters).then_some(Self {
            line,
            values,
            units,
        })
    }

    /// What a line's values are, by its parameter's name and its unit, if they are the transmitter's output.
    fn output_role(&self, name: &str, line: &Line) -> Option<Role> {
        let in_cells = || {
            self.values
                .iter()
                .find_map(|&column| line.amount(column)?.unit)
        };
        let unit = self
            .units
            .and_then(|units| Unit::named(line.text(units)))
            .or_else(in_cells);
        let heading =
            Heading::of(&unit.map_or(name.to_owned(), |unit| format!("{name} ({})", unit.symbol)));
        let is_output = heading.dimension() == Some(Dimension::Power)
            && heading.is_output()
            && !heading.has(Term::Input)
            && heading.words.has_any(&[Term::Power, Term::Eirp, Term::Erp])
            && self.values.iter().any(|&column| line.is_figure(column));
        let role = heading.role(heading.field.filter(|_| is_output)?);
        let unit = role.unit.filter(|_| self.units.is_none());
        Some(Role {
            unit,
            heading: String::new(),
            ..role
        })
    }
}

/// A plan for each kind of output in each such table. The other lines are left to be read as notes.
pub fn plans(lines: &[Line], sheet: Sheet) -> Vec<TablePlan> {
    let heads: Vec<(usize, Head)> = lines
        .iter()
        .enumerate()
        .filter_map(|(at, line)| Some((at, Head::of(line)?)))
        .collect();
    let mut plans = Vec::new();
    for (place, (at, head)) in heads.iter().enumerate() {
        let end = heads.get(place + 1).map_or(lines.len(), |(next, _)| *next);
        plans.extend(plans_under(head, &lines[at + 1..end], sheet));
    }
    plans
}

fn plans_under(head: &Head, body: &[Line], sheet: Sheet) -> Vec<TablePlan> {
    let parameters = head.line.filled().next().unwrap_or(0);
    let mut outputs: Vec<(Role, Vec<(usize, String)>)> = Vec::new();
    let mut name = "";
    for line in body {
        if !line.text(parameters).is_empty() {
            name = line.text(parameters);
        }
        let Some(role) = head.output_role(name, line) else {
            continue;
        };
        let entry = (line.index, mode_of(head, name, line));
        match outputs.iter_mut().find(|(own, _)| *own == role) {
            Some((_, lines)) => lines.push(entry),
            None => outputs.push((role, vec![entry])),
        }
    }
    outputs
        .into_iter()
        .map(|(role, lines)| plan(head, &role, &lines, body, sheet))
        .collect()
}

/// The mode that a parameter's name has in it, followed by the line's conditions.
fn mode_of(head: &Head, name: &str, line: &Line) -> String {
    let is_condition = |column: &usize| {
        *column < head.values[0]
            && Heading::of(head.line.text(*column)).has(Term::Condition)
            && !line.is_blank(*column)
    };
    let conditions = head
        .line
        .filled()
        .skip(1)
        .filter(is_condition)
        .map(|column| line.text(column).to_owned());
    Vec::from_iter(Heading::of(name).mode.into_iter().chain(conditions)).join(" ")
}

fn plan(
    head: &Head,
    role: &Role,
    outputs: &[(usize, String)],
    body: &[Line],
    sheet: Sheet,
) -> TablePlan {
    let direction = Direction::Upright;
    let whole = |line: usize| Region::whole_lines(direction, line..=line);
    let last = body
        .iter()
        .rfind(|line| !line.figures.is_empty())
        .map_or(0, |line| line.index);
    let others = body.iter().filter(|line| {
        line.index <= last
            && outputs
                .binary_search_by_key(&line.index, |(own, _)| *own)
                .is_err()
    });
    let (left, right) = (head.line.filled().next(), head.line.filled().next_back());
    let named = outputs.iter().filter(|(_, mode)| !mode.is_empty());
    let mode = |(line, mode): &(usize, String)| Exception {
        at: vec![whole(*line)],
        values: vec![Given::label(Field::Mode, mode)],
    };
    let mut plan = TablePlan {
        range: Region::of(
            direction,
            head.line.index + 1..=last,
            left.unwrap_or(0)..=right.unwrap_or(0),
        ),
        skip: Region::join(others.map(|line| whole(line.index)), direction),
        some: named.map(mode).collect(),
        headings: head
            .line
            .filled()
            .map(|column| (column, head.line.raw(column).to_owned()))
            .collect(),
        ..TablePlan::default()
    };
    for column in head.line.filled().skip(1) {
        let heading = Heading::of(head.line.text(column));
        let own = match heading.field {
            _ if head.values.contains(&column) => Some(role.clone()),
            Some(field @ (Field::Unit | Field::Frequency | Field::Gain)) => {
                Some(heading.role(field))
            }
            _ => None,
        };
        plan.columns
            .extend(own.map(|role| (column, ColumnPlan::new(role))));
    }
    locate::with_names(plan, sheet.grid, vec![head.line.index])
}
