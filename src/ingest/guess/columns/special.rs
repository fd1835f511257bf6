//! Columns that mean something only in some kinds of job: a radar's pulses, a probe's readings, a spectral density.

use super::examiner::Examiner;
use crate::ingest::guess::Heading;
use crate::ingest::guess::layout::Block;
use crate::job::{Answer, Field};
use crate::units::Dimension;
use crate::words::Term;

/// The reading that a column would hold if it were a probe's.
fn as_probe(heading: &Heading) -> Option<Field> {
    if heading.is_canonical
        || heading.has(Term::Limit)
        || heading.has(Term::Calculated) && !heading.has(Term::Result)
    {
        return None;
    }
    match heading.dimension()? {
        Dimension::Magnetic => Some(Field::ProbeH),
        Dimension::Field if heading.unit.is_some_and(|unit| unit.symbol == "V/m") => {
            Some(Field::ProbeE)
        }
        Dimension::Density if heading.has(Term::Measured) => Some(Field::ProbeS),
        _ => None,
    }
}

fn give(block: &mut Block, field: Field, is_it: impl Fn(&Heading) -> bool) {
    for heading in block
        .headings
        .iter_mut()
        .filter(|heading| !heading.is_canonical && is_it(heading))
    {
        heading.field = Some(field);
    }
}

pub fn find_special_columns(block: &mut Block) {
    give(block, Field::ReportedSar, |heading| {
        heading.holds(Field::Sar) && heading.has(Term::Scaled)
    });
    give(block, Field::PulseWidth, |heading| {
        heading.has(Term::PulseWidth) && heading.dimension() == Some(Dimension::Time)
    });
    give(block, Field::PulseRate, |heading| {
        heading.has(Term::PulseRate) && heading.dimension() == Some(Dimension::Frequency)
    });
    // In a report such columns are results, limits or other tests.
    if block.is_in_document || block.has_any(Field::is_radiated) || block.has(Field::Gain) {
        return;
    }
    if !block.has(Field::MeasuringDistance) {
        for heading in &mut block.headings {
            heading.field = as_probe(heading).or(heading.field);
        }
    }
    if !block.has_any(Field::is_output) {
        give(block, Field::SpectralEirp, |heading| {
            heading.dimension() == Some(Dimension::Spectral)
                && heading.has(Term::Eirp)
                && !heading.has(Term::Limit)
        });
    }
    if block.has(Field::SpectralEirp) {
        give(block, Field::Bandwidth, |heading| {
            heading.has(Term::Bandwidth) && heading.dimension() == Some(Dimension::Frequency)
        });
    }
}

/// A "measured" field beside a power and a gain may be a probe's reading, or only what they work out to.
pub fn measured_fields(examiner: &mut Examiner) {
    let is_measured = |heading: &Heading| {
        heading.has(Term::Measured) && !heading.field.is_some_and(Field::is_probe)
    };
    for column in examiner.open(is_measured) {
        let Some(field) = as_probe(&examiner.block.headings[column])
            .filter(|&field| field != Field::ProbeS && !examiner.block.is_in_document)
        else {
            continue;
        };
        let doubt = examiner
            .doubt(column, "may be a probe's reading at the row's distance")
            .assume(Answer::Ignore, "the calculation decides")
            .or(Answer::Use, "the reading decides");
        if examiner.inquiry.ask(doubt) == Answer::Use {
            examiner.settle(column, field);
        }
    }
}
