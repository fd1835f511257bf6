//! A page's characters and rules, put together as lines and tables, whichever way they run.

use std::collections::{BTreeMap, BTreeSet};

use super::content::Glyph;
use super::geometry::{Direction, Rect};
use super::lines::lines;
use super::ruled::{self, Frame, Rule};
use crate::error::Result;
use crate::ingest::see::{Cell, Document, Grid, Position, spaced};
use crate::job::Area;

pub struct Page<'a> {
    pub file: &'a str,
    /// From 1.
    pub number: u16,
    pub rules: &'a [Rect],
}

impl Page<'_> {
    pub fn place(&self) -> String {
        format!("page {}", self.number)
    }

    /// Adds the text that runs in the commonest direction first, and then any that is turned.
    pub fn add_to(&self, document: &mut Document, mut glyphs: Vec<&Glyph>) -> Result<()> {
        let mut directions = Direction::ALL;
        directions.sort_by_cached_key(|&direction| {
            std::cmp::Reverse(
                glyphs
                    .iter()
                    .filter(|glyph| glyph.direction == direction)
                    .count(),
            )
        });
        for direction in directions {
            if glyphs.iter().any(|glyph| glyph.direction == direction) {
                self.add_direction(document, &mut glyphs, direction)?;
            }
        }
        Ok(())
    }

    fn add_direction(
        &self,
        document: &mut Document,
        glyphs: &mut Vec<&Glyph>,
        direction: Direction,
    ) -> Result<()> {
        let mut tables = Vec::new();
        for frame in self.frames(direction) {
            let place = |glyph: &Glyph| frame.place_of(direction.upright(glyph.area).middle());
            let inside: Vec<&Glyph> = glyphs
                .extract_if(.., |glyph| place(glyph).is_some())
                .collect();
            // A table runs the way that most of its text does; a heading may be turned to fit its column.
            if inside
                .iter()
                .filter(|glyph| glyph.direction == direction)
                .count()
                * 2
                < inside.len()
            {
                glyphs.extend(inside);
                continue;
            }
            let placed = inside
                .into_iter()
                .filter_map(|glyph| Some((place(glyph)?, glyph)));
            tables.push((frame.ys[0], self.table(&frame, placed)?));
        }
        let loose: Vec<&Glyph> = glyphs
            .extract_if(.., |glyph| glyph.direction == direction)
            .collect();
        let mut lines = lines(&loose, self.number).into_iter().peekable();
        let mut add_above = |document: &mut Document, top: f64| {
            let above = std::iter::from_fn(|| lines.next_if(|line| line.level < top));
            spaced::add(
                document,
                self.file,
                &above
                    .map(|line| (self.place(), line.runs))
                    .collect::<Vec<_>>(),
            )
        };
        for (top, grid) in tables.into_iter().rev() {
            add_above(document, top)?;
            document.add_table(grid)?;
        }
        add_above(document, f64::INFINITY)
    }

    /// The lowest first, so that a border round the page does not swallow the tables on it.
    fn frames(&self, direction: Direction) -> Vec<Frame> {
        let (mut across, mut down) = (Vec::new(), Vec::new());
        for area in self.rules.iter().map(|&rule| direction.upright(rule)) {
            let (x, y) = area.middle();
            if area.width() > area.height() {
                across.push(Rule {
                    at: y,
                    from: area.left,
                    to: area.right,
                });
            } else {
                down.push(Rule {
                    at: x,
                    from: area.top,
                    to: area.bottom,
                });
            }
        }
        let mut frames = ruled::frames(across, down);
        frames.sort_by(|a, b| b.ys[0].total_cmp(&a.ys[0]));
        frames
    }

    fn table<'g>(
        &self,
        frame: &Frame,
        glyphs: impl Iterator<Item = (Position, &'g Glyph)>,
    ) -> Result<Grid> {
        let owners = frame.owners();
        let mut held: BTreeMap<Position, Vec<&Glyph>> = BTreeMap::new();
        for ((row, column), glyph) in glyphs {
            held.entry(owners[row][column]).or_default().push(glyph);
        }
        let cells: BTreeMap<Position, Cell> = held
            .into_iter()
            .map(|(owner, glyphs)| (owner, self.cell(glyphs)))
            .collect();
        // A column that no cell starts in comes from another row's rule, and would only repeat its neighbour.
        let columns: BTreeSet<usize> = cells
            .iter()
            .filter(|(_, cell)| !cell.text.is_empty())
            .map(|((_, column), _)| *column)
            .collect();
        let mut grid = Grid::new(self.file, Some(self.place()));
        for (row, line) in owners.iter().enumerate() {
            for (index, &column) in columns.iter().enumerate() {
                grid.set(
                    row,
                    index,
                    cells.get(&line[column]).cloned().unwrap_or_default(),
                )?;
            }
        }
        Ok(grid)
    }

    fn cell(&self, mut glyphs: Vec<&Glyph>) -> Cell {
        glyphs.sort_by_key(|glyph| glyph.direction as u8);
        let parts = glyphs.chunk_by(|a, b| a.direction == b.direction);
        let (mut text, mut area) = (String::new(), None);
        for run in parts
            .flat_map(|part| lines(part, self.number))
            .flat_map(|line| line.runs)
        {
            // A line that breaks after a hyphen goes on without a space.
            if !text
                .strip_suffix('-')
                .is_some_and(|rest| rest.ends_with(char::is_alphanumeric))
            {
                text.push(' ');
            }
            text.push_str(&run.text);
            area = run.area.into_iter().chain(area).reduce(Area::with);
        }
        Cell {
            area,
            ..Cell::text(&text)
        }
    }
}
