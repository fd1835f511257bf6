//! A table cell: a constant, or a power law of frequency, in the form that the regulation prints.

use crate::portable::Portable;
use crate::units::{Frequency, round};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    /// k·f^n
    Times,
    /// k/f^n
    Over,
    /// f^n/k
    Under,
}

/// Every formula is monotonic, so the least value over a band lies at one of its ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Formula {
    form: Form,
    factor: f64,
    exponent: f64,
    in_ghz: bool,
    pub confirmed: bool,
}

const fn formula(form: Form, factor: f64, exponent: f64) -> Formula {
    Formula {
        form,
        factor,
        exponent,
        in_ghz: false,
        confirmed: true,
    }
}

/// A constant.
pub const fn flat(value: f64) -> Formula {
    formula(Form::Times, value, 0.0)
}

/// factor·f^exponent
pub const fn times(factor: f64, exponent: f64) -> Formula {
    formula(Form::Times, factor, exponent)
}

/// factor/f^exponent
pub const fn over(factor: f64, exponent: f64) -> Formula {
    formula(Form::Over, factor, exponent)
}

/// f^exponent/divisor
pub const fn f_over(divisor: f64, exponent: f64) -> Formula {
    formula(Form::Under, divisor, exponent)
}

impl Formula {
    /// With f in GHz instead of MHz.
    pub const fn ghz(self) -> Self {
        Self {
            in_ghz: true,
            ..self
        }
    }

    /// No source confirms this cell.
    pub const fn doubt(self) -> Self {
        Self {
            confirmed: false,
            ..self
        }
    }

    pub fn varies(self) -> bool {
        self.exponent != 0.0
    }

    fn variable(self, frequency: Frequency) -> f64 {
        if self.in_ghz {
            frequency.ghz()
        } else {
            frequency.mhz()
        }
    }

    pub fn at(self, frequency: Frequency) -> f64 {
        let term = self.variable(frequency).to_the(self.exponent);
        match self.form {
            Form::Times => self.factor * term,
            Form::Over => self.factor / term,
            Form::Under => term / self.factor,
        }
    }

    /// As a table prints it, with `^` before an exponent.
    pub fn text(self) -> String {
        self.written(if self.in_ghz { "fG" } else { "f" }, "")
    }

    /// With the frequency put in.
    pub fn worked(self, frequency: Frequency) -> String {
        self.written(&round::exact(self.variable(frequency)), " ")
    }

    fn written(self, f: &str, space: &str) -> String {
        let factor = round::exact(self.factor);
        let term = match round::exact(self.exponent).as_str() {
            "0" => return factor,
            "1" => f.to_owned(),
            exponent => format!("{f}^{exponent}"),
        };
        match self.form {
            Form::Times => format!("{factor} × {term}"),
            Form::Over => format!("{factor}{space}/{space}{term}"),
            Form::Under => format!("{term}{space}/{space}{factor}"),
        }
    }
}
