//! What a spreadsheet's number format adds to a stored number: a unit, a percent sign, or a date's meaning.

use super::{Cell, Mark, Stored};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct NumberFormat {
    /// The text shown before and after the digits.
    pub prefix: String,
    pub suffix: String,
    pub is_percentage: bool,
    pub is_date: bool,
    /// Each comma after the digits divides by a thousand, as in `0.0,," MHz"`.
    pub thousands: i32,
    /// `;;;` shows nothing.
    pub is_invisible: bool,
}

impl NumberFormat {
    /// The format that Excel knows by its number alone (ECMA-376 part 1, 18.8.30).
    pub fn built_in(id: u32) -> Self {
        Self {
            is_percentage: matches!(id, 9 | 10),
            is_date: matches!(id, 14..=22 | 27..=36 | 45..=47 | 50..=58),
            ..Self::default()
        }
    }

    /// Reads the first section of a format code, which is the one for positive numbers.
    pub fn parse(code: &str) -> Self {
        let mut format = Self {
            is_invisible: code.starts_with(";;"),
            ..Self::default()
        };
        let code = code.replace("General", "0").replace("GENERAL", "0");
        let mut chars = code.chars().peekable();
        let mut has_digits = false;
        while let Some(c) = chars.next() {
            let literal: String = match c {
                ';' => break,
                '"' => chars.by_ref().take_while(|&c| c != '"').collect(),
                '\\' => chars.next().into_iter().collect(),
                '±' | ' ' | '°' => c.into(),
                _ => {
                    format.read_symbol(c, &mut chars, has_digits);
                    has_digits |= matches!(c, '0' | '#' | '?');
                    continue;
                }
            };
            let side = if has_digits {
                &mut format.suffix
            } else {
                &mut format.prefix
            };
            side.push_str(&literal);
        }
        format
    }

    fn read_symbol(
        &mut self,
        symbol: char,
        rest: &mut impl Iterator<Item = char>,
        has_digits: bool,
    ) {
        match symbol.to_ascii_lowercase() {
            '0' | '#' | '?' => self.thousands = 0,
            ',' if has_digits => self.thousands += 1,
            '%' => self.is_percentage = true,
            'y' | 'm' | 'd' | 'h' | 's' if !has_digits => self.is_date = true,
            // Padding as wide as the next character, and a fill with it.
            '_' | '*' => drop(rest.next()),
            '[' => {
                let inside: String = rest.take_while(|&c| c != ']').collect();
                self.is_date |= inside.chars().all(|c| matches!(c, 'h' | 'm' | 's'));
            }
            // Some programs leave the letters of a unit unquoted.
            _ if has_digits && symbol.is_alphabetic() && !matches!(symbol, 'E' | 'e') => {
                self.suffix.push(symbol)
            }
            _ => {}
        }
    }

    /// A stored number with the words that the format shows beside it. No digit is rounded away.
    pub fn show(&self, value: f64) -> Cell {
        if self.is_date {
            return Cell::date();
        }
        let scale = if self.is_percentage { 100.0 } else { 1.0 };
        let scaled = value * scale / 1000f64.powi(self.thousands);
        // Spreadsheets show 15 digits, which hides the noise of binary fractions.
        let shown: f64 = format!("{scaled:.13e}").parse().unwrap_or(scaled);
        let percent = if self.is_percentage { "%" } else { "" };
        let text = format!(
            "{}{shown}{percent}{}",
            telling(&self.prefix),
            telling(&self.suffix)
        );
        Cell::holding(Stored::Number, crate::text::one_line(&text))
            .marked(self.is_invisible.then_some(Mark::Hidden))
    }
}

/// A literal that says something, as against a sign, a bracket or padding.
fn telling(literal: &str) -> &str {
    if literal.contains(|c: char| c.is_alphabetic() || "%±≤≥<>".contains(c)) {
        literal
    } else {
        ""
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_gives_its_unit_scale_and_sign() {
        let cases = [
            ("0.0\" dBd\"", 6.0, "6 dBd"),
            ("0.0\\ \\W", 5.0, "5 W"),
            ("General\" mW\"", 12.5, "12.5 mW"),
            ("0.0%", 0.125, "12.5%"),
            ("0\"%\"", 50.0, "50%"),
            ("0.0,,\" MHz\"", 2412e6, "2412 MHz"),
            ("#,##0.00_);[Red](#,##0.00)", -1.5, "-1.5"),
            ("\"±\"0.0", 1.5, "±1.5"),
            ("\\+0.0;\\-0.0", 2.0, "2"),
            ("0.00E+00", 0.056, "0.056"),
            ("0", 19.96, "19.96"),
            ("[h]:mm", 0.05, "(a date or time)"),
            ("d-mmm", 46030.0, "(a date or time)"),
        ];
        for (code, value, shown) in cases {
            assert_eq!(NumberFormat::parse(code).show(value).text, shown, "{code}");
        }
        assert_eq!(
            NumberFormat::parse(";;;").show(3.0).mark,
            Some(Mark::Hidden)
        );
    }
}
