//! Chooses where pages end: the cheapest way through the whole document, not the fullest page each time.
//!
//! Filling each page in turn cannot see that it leaves one box over for a page of its own.

use crate::pdf::scene::{Keep, Slice};

/// Costs are in pages: one more page is worth this much.
const PAGE: f32 = 1.0;
/// Times the square of the share that a page leaves empty.
const EMPTINESS: f32 = 2.0;
const BROKEN_PREFERENCE: f32 = 0.7;
const BROKEN_RULE: f32 = 20.0;
/// The last page of a run is a stub if it is less full than this, or than the second if it holds only a section's end.
const STUB_SHARE: f32 = 0.25;
const LOOSE_END_SHARE: f32 = 0.4;
const STUB: f32 = 1.5;
/// The gain from breaking at a gap of one point, which favours the gaps above headings.
const GAP: f32 = 0.008;
/// Rounding may make a page this many points too tall.
const TOLERANCE: f32 = 0.01;

/// The index of the first slice of each page. Every slice must fit a page on its own.
pub fn page_starts(slices: &[Slice], height: f32) -> Vec<usize> {
    // For each slice, if it starts a page: the cost from there on, and where the next page starts.
    let mut best = vec![(0.0, slices.len()); slices.len() + 1];
    for start in (0..slices.len()).rev() {
        best[start] = best_page(slices, start, height, &best);
    }
    std::iter::successors(Some(0), |&start| Some(best[start].1))
        .take_while(|&start| start < slices.len())
        .collect()
}

fn best_page(slices: &[Slice], start: usize, height: f32, best: &[(f64, usize)]) -> (f64, usize) {
    let opens_run = start == 0 || slices[start].starts_page;
    let stub_share = if slices[start].starts_section {
        STUB_SHARE
    } else {
        LOOSE_END_SHARE
    };
    let mut used = slices[start].head_height();
    let mut cheapest = (f64::INFINITY, start + 1);
    for (index, slice) in slices.iter().enumerate().skip(start) {
        used += slice.height + if index > start { slice.gap } else { 0.0 };
        if index > start && (slice.starts_page || used > height + TOLERANCE) {
            break;
        }
        let share = used / height;
        let ending = match slices.get(index + 1).filter(|next| !next.starts_page) {
            Some(next) => cost_of_break(slice.keep, next.gap, share),
            None if share < stub_share && !opens_run => STUB,
            None => 0.0,
        };
        let cost = f64::from(PAGE + ending) + best[index + 1].0;
        if cost <= cheapest.0 {
            cheapest = (cost, index + 1);
        }
    }
    cheapest
}

/// Of ending a page that is `share` full, after a slice that holds on as `keep` says.
fn cost_of_break(keep: Keep, gap: f32, share: f32) -> f32 {
    let broken = match keep {
        Keep::No => -GAP * gap,
        Keep::Prefer => BROKEN_PREFERENCE,
        Keep::Must => BROKEN_RULE,
    };
    broken + EMPTINESS * (1.0 - share) * (1.0 - share)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn slice(height: f32, keep: Keep) -> Slice {
        Slice {
            keep,
            ..Slice::new(height, Vec::new())
        }
    }

    #[test]
    fn a_last_box_takes_company_onto_its_page() {
        let slices = [45.0, 20.0, 33.0, 10.0].map(|height| slice(height, Keep::No));
        assert_eq!(page_starts(&slices, 100.0), [0, 2]);
    }

    #[test]
    fn a_short_section_may_have_the_last_page_but_the_end_of_one_may_not() {
        let mut slices = [70.0, 25.0, 30.0].map(|height| slice(height, Keep::No));
        assert_eq!(page_starts(&slices, 100.0), [0, 1]);
        slices[2].starts_section = true;
        assert_eq!(page_starts(&slices, 100.0), [0, 2]);
    }

    #[test]
    fn a_heading_goes_over_with_what_it_heads() {
        let slices = [
            slice(80.0, Keep::No),
            slice(10.0, Keep::Must),
            slice(30.0, Keep::No),
        ];
        assert_eq!(page_starts(&slices, 100.0), [0, 1]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn no_page_overflows_and_every_forced_break_is_taken(
            parts in prop::collection::vec((1f32..100.0, 0usize..3, 0u8..12), 1..60),
        ) {
            let slices: Vec<Slice> = parts
                .iter()
                .map(|&(height, keep, forced)| Slice {
                    starts_page: forced == 0,
                    ..slice(height, [Keep::No, Keep::Prefer, Keep::Must][keep])
                })
                .collect();
            let mut starts = page_starts(&slices, 100.0);
            prop_assert_eq!(starts[0], 0);
            starts.push(slices.len());
            for bounds in starts.windows(2) {
                let page = &slices[bounds[0]..bounds[1]];
                prop_assert!(page.iter().map(|slice| slice.height).sum::<f32>() <= 100.02);
                prop_assert!(page[1..].iter().all(|slice| !slice.starts_page));
            }
        }
    }
}
