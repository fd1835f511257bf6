//! Points, boxes and turns on a page.

/// An affine map, as PDF writes it.
#[derive(Debug, Clone, Copy)]
pub struct Matrix(pub [f64; 6]);

impl Matrix {
    pub const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    pub fn shift(x: f64, y: f64) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    /// This map, and then `next`.
    pub fn then(self, next: Self) -> Self {
        let ([a, b, c, d, e, f], [g, h, i, j, k, l]) = (self.0, next.0);
        Self([
            a * g + b * i,
            a * h + b * j,
            c * g + d * i,
            c * h + d * j,
            e * g + f * i + k,
            e * h + f * j + l,
        ])
    }

    pub fn point(self, x: f64, y: f64) -> (f64, f64) {
        let [a, b, c, d, e, f] = self.0;
        (a * x + c * y + e, b * x + d * y + f)
    }

    /// The box round the image of a box.
    pub fn bounds(self, [left, top, right, bottom]: [f64; 4]) -> Rect {
        Rect::round(&[
            self.point(left, top),
            self.point(right, top),
            self.point(left, bottom),
            self.point(right, bottom),
        ])
    }
}

/// A box, with `top` less than `bottom`.
#[derive(Debug, Clone, Copy)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn round(points: &[(f64, f64)]) -> Self {
        let empty = Self {
            left: f64::INFINITY,
            top: f64::INFINITY,
            right: f64::NEG_INFINITY,
            bottom: f64::NEG_INFINITY,
        };
        points.iter().fold(empty, |own, &(x, y)| Self {
            left: own.left.min(x),
            top: own.top.min(y),
            right: own.right.max(x),
            bottom: own.bottom.max(y),
        })
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn size(self) -> f64 {
        self.width().max(0.0) * self.height().max(0.0)
    }

    pub fn middle(self) -> (f64, f64) {
        (
            (self.left + self.right) / 2.0,
            (self.top + self.bottom) / 2.0,
        )
    }

    pub fn holds(self, (x, y): (f64, f64)) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn within(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }
}

/// Which way a line of text runs on the page.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Right,
    Down,
    Left,
    Up,
}

impl Direction {
    pub const ALL: [Self; 4] = [Self::Right, Self::Up, Self::Down, Self::Left];

    /// The direction of a step. A slanted one, as a watermark has, is none of them.
    pub fn of(x: f64, y: f64) -> Option<Self> {
        if x.abs().min(y.abs()) > 0.1 * x.abs().max(y.abs()) {
            return None;
        }
        Some(match (x.abs() > y.abs(), x + y > 0.0) {
            (true, true) => Self::Right,
            (true, false) => Self::Left,
            (false, true) => Self::Down,
            (false, false) => Self::Up,
        })
    }

    /// A box as it lies once the page is turned so that text in this direction runs to the right.
    pub fn upright(
        self,
        Rect {
            left,
            top,
            right,
            bottom,
        }: Rect,
    ) -> Rect {
        match self {
            Self::Right => Rect {
                left,
                top,
                right,
                bottom,
            },
            Self::Down => Rect {
                left: top,
                top: -right,
                right: bottom,
                bottom: -left,
            },
            Self::Left => Rect {
                left: -right,
                top: -bottom,
                right: -left,
                bottom: -top,
            },
            Self::Up => Rect {
                left: -bottom,
                top: left,
                right: -top,
                bottom: right,
            },
        }
    }
}
