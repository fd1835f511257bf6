//! Finds the cells of a PDF page's tables from their rules. Shading is not a rule, so it splits nothing.

/// Rules this close together, in points, are one rule; double borders are about this far apart.
const SNAP: f64 = 3.5;
/// More rules than this are a plot, not a table.
const MAX_RULES: usize = 3000;

/// A horizontal or vertical line: where it lies, and from where to where it runs.
#[derive(Debug, Clone, Copy)]
pub struct Rule {
    pub at: f64,
    pub from: f64,
    pub to: f64,
}

impl Rule {
    fn reaches(&self, point: f64) -> bool {
        self.from - SNAP <= point && point <= self.to + SNAP
    }
}

/// A table's lines, and the rules that stand on them.
pub struct Frame {
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    across: Vec<Rule>,
    down: Vec<Rule>,
}

/// Joins pieces that continue one another.
fn join(mut rules: Vec<Rule>) -> Vec<Rule> {
    rules.sort_by(|a, b| a.at.total_cmp(&b.at));
    let mut level = f64::NEG_INFINITY;
    for rule in &mut rules {
        level = if rule.at - level > SNAP {
            rule.at
        } else {
            level
        };
        rule.at = level;
    }
    rules.sort_by(|a, b| a.at.total_cmp(&b.at).then(a.from.total_cmp(&b.from)));
    rules.dedup_by(|next, rule| {
        let continues = next.at == rule.at && next.from <= rule.to + SNAP;
        if continues {
            rule.to = rule.to.max(next.to);
        }
        continues
    });
    rules.retain(|rule| rule.to - rule.from > 2.0 * SNAP);
    rules
}

/// The distinct positions of `rules`, and the ends of the `crossing` ones, for tables without outer borders.
fn positions(rules: &[Rule], crossing: &[Rule]) -> Vec<f64> {
    let ends = [
        crossing.iter().map(|rule| rule.from).reduce(f64::min),
        crossing.iter().map(|rule| rule.to).reduce(f64::max),
    ];
    let mut positions: Vec<f64> = rules
        .iter()
        .map(|rule| rule.at)
        .chain(ends.into_iter().flatten())
        .collect();
    positions.sort_by(f64::total_cmp);
    positions.dedup_by(|next, kept| *next - *kept <= SNAP);
    positions
}

/// Each set of rules that cross one another and make at least two columns.
pub fn frames(across: Vec<Rule>, down: Vec<Rule>) -> Vec<Frame> {
    let (mut across, mut down) = (join(across), join(down));
    let mut frames = Vec::new();
    while let Some(seed) = across
        .pop()
        .filter(|_| across.len() + down.len() < MAX_RULES)
    {
        let mut frame = Frame {
            xs: Vec::new(),
            ys: Vec::new(),
            across: Vec::new(),
            down: Vec::new(),
        };
        let mut pending = vec![(seed, true)];
        while let Some((rule, is_across)) = pending.pop() {
            let (own, others) = if is_across {
                (&mut frame.across, &mut down)
            } else {
                (&mut frame.down, &mut across)
            };
            own.push(rule);
            let crossing =
                others.extract_if(.., |other| other.reaches(rule.at) && rule.reaches(other.at));
            pending.extend(crossing.map(|other| (other, !is_across)));
        }
        (frame.xs, frame.ys) = (
            positions(&frame.down, &frame.across),
            positions(&frame.across, &frame.down),
        );
        if (3..=80).contains(&frame.xs.len()) && (2..=300).contains(&frame.ys.len()) {
            frames.push(frame);
        }
    }
    frames
}

impl Frame {
    /// The row and column that a point lies in.
    pub fn place_of(&self, (x, y): (f64, f64)) -> Option<(usize, usize)> {
        let slot = |lines: &[f64], point: f64| {
            Some(lines.partition_point(|&line| line <= point))
                .filter(|&next| next < lines.len())?
                .checked_sub(1)
        };
        Some((slot(&self.ys, y)?, slot(&self.xs, x)?))
    }

    /// For each place, the first place of the cell that covers it: places with no rule between them are one cell.
    pub fn owners(&self) -> Vec<Vec<(usize, usize)>> {
        let ruled = |rules: &[Rule], at: f64, span: &[f64]| {
            let middle = (span[0] + span[1]) / 2.0;
            rules.iter().any(|rule| {
                (rule.at - at).abs() <= SNAP && rule.from <= middle && middle <= rule.to
            })
        };
        let mut owners: Vec<Vec<(usize, usize)>> = Vec::new();
        for (row, ys) in self.ys.windows(2).enumerate() {
            let mut line: Vec<(usize, usize)> = Vec::new();
            for (column, xs) in self.xs.windows(2).enumerate() {
                let left = line
                    .last()
                    .copied()
                    .filter(|_| !ruled(&self.down, xs[0], ys));
                let above = owners
                    .last()
                    .map(|above| above[column])
                    .filter(|_| !ruled(&self.across, ys[0], xs));
                line.push(left.or(above).unwrap_or((row, column)));
            }
            owners.push(line);
        }
        owners
    }
}
