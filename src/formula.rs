//! Works out simple spreadsheet formulas, to tell a result of 0 from the placeholder that some programs store.

use crate::units::to_db;

/// Excel's own limit. It also bounds the recursion.
const MOST_BRACKETS: usize = 64;

/// Gives the number in a cell such as `C4`.
type Cells<'a> = &'a dyn Fn(&str) -> Option<f64>;

/// The value of a formula of numbers, cells, `+ - * /`, brackets and `LOG10`. Nothing for any other formula.
pub fn evaluate(formula: &str, cells: Cells) -> Option<f64> {
    // OpenDocument writes `of:=[.C4]+1`.
    let bare = formula.trim_start_matches("of:").trim_start_matches('=');
    let text = bare.replace("[.", "").replace([']', '$', ' '], "");
    let mut parser = Parser { rest: &text, cells };
    parser
        .sum(0)
        .filter(|value| parser.rest.is_empty() && value.is_finite())
}

struct Parser<'a> {
    rest: &'a str,
    cells: Cells<'a>,
}

impl Parser<'_> {
    /// Passes over `token` if it comes next.
    fn take(&mut self, token: &str) -> bool {
        let rest = self.rest.strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn sum(&mut self, depth: usize) -> Option<f64> {
        if depth > MOST_BRACKETS {
            return None;
        }
        let mut value = self.product(depth)?;
        // The sign is read as part of the next term.
        while self.rest.starts_with(['+', '-']) {
            value += self.product(depth)?;
        }
        Some(value)
    }

    fn product(&mut self, depth: usize) -> Option<f64> {
        let mut value = self.signed(depth)?;
        loop {
            if self.take("*") {
                value *= self.signed(depth)?;
            } else if self.take("/") {
                value /= self.signed(depth)?;
            } else {
                return value.is_finite().then_some(value);
            }
        }
    }

    fn signed(&mut self, depth: usize) -> Option<f64> {
        if self.take("-") {
            return Some(-self.operand(depth)?);
        }
        self.take("+");
        self.operand(depth)
    }

    fn operand(&mut self, depth: usize) -> Option<f64> {
        if self.take("LOG10(") {
            return Some(to_db(self.bracket(depth)?) / 10.0);
        }
        if self.take("(") {
            return self.bracket(depth);
        }
        let end = self
            .rest
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '.');
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        if word.starts_with(char::is_alphabetic) {
            (self.cells)(word)
        } else {
            word.parse().ok()
        }
    }

    /// The value inside a bracket that has just opened.
    fn bracket(&mut self, depth: usize) -> Option<f64> {
        self.sum(depth + 1).filter(|_| self.take(")"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(formula: &str) -> Option<f64> {
        evaluate(formula, &|name| (name == "C4").then_some(3.0))
    }

    #[test]
    fn arithmetic_follows_the_usual_precedence() {
        assert_eq!(value("=1+2*$C$4"), Some(7.0));
        assert_eq!(value("of:=([.C4] - 1)/-4-1"), Some(-1.5));
        assert_eq!(value("10*LOG10(C4/3)"), Some(0.0));
    }

    #[test]
    fn anything_else_has_no_value() {
        let deep = "(".repeat(100_000);
        for formula in [
            "",
            "D4*0",
            "Other!C4*0",
            "SUM(C4)",
            "0^0",
            "1/(1/0)",
            "(0",
            "0é",
            &deep,
        ] {
            assert_eq!(value(formula), None);
        }
    }
}
