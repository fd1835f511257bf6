//! Text for templates that can carry a style: missing, raised, or a verdict's colour.
//!
//! Styles travel as Unicode noncharacters, which the readers strip from users' text, and become tags only when the
//! text is escaped. So a template prints any value as `{{ value }}` and never needs `safe`.

use std::io::{Result, Write};
use std::ops::RangeInclusive;

use crate::evaluate::Verdict;

const NONCHARACTERS: RangeInclusive<char> = '\u{fdd0}'..='\u{fdef}';
/// These two stand round a changed value only while the `marks` module looks for it. Escaping leaves them as they are.
pub const TRACE_START: char = '\u{fdd0}';
pub const TRACE_END: char = '\u{fdd1}';
const RAISED: char = '\u{fdd2}';
const RAISED_END: char = '\u{fdd3}';
const SPAN_END: char = '\u{fdd4}';
const MISSING: char = '\u{fdd5}';
const PASS: char = '\u{fdd6}';
const FAIL: char = '\u{fdd7}';
const NEEDS_EVALUATION: char = '\u{fdd8}';

/// Each character that opens a style, its tag, and the character that closes it.
const OPENING: [(char, &str, char); 6] = [
    (TRACE_START, "\u{fdd0}", TRACE_END),
    (RAISED, "<sup>", RAISED_END),
    (MISSING, "<span class=\"missing\">", SPAN_END),
    (PASS, "<span class=\"pass\">", SPAN_END),
    (FAIL, "<span class=\"fail\">", SPAN_END),
    (
        NEEDS_EVALUATION,
        "<span class=\"needs-evaluation\">",
        SPAN_END,
    ),
];

fn closing_tag(mark: char) -> &'static str {
    match mark {
        TRACE_END => "\u{fdd1}",
        RAISED_END => "</sup>",
        _ => "</span>",
    }
}

/// The tag for a style's character. `awaited` holds those that are still to close what is open.
fn tag(mark: char, awaited: &mut Vec<char>) -> &'static str {
    if let Some(&(_, tag, closing)) = OPENING.iter().find(|(opening, ..)| *opening == mark) {
        awaited.push(closing);
        return tag;
    }
    awaited.pop_if(|last| *last == mark).map_or("", closing_tag)
}

pub fn traced(text: &str) -> String {
    format!("{TRACE_START}{text}{TRACE_END}")
}

pub fn missing(what: &str) -> String {
    format!("{MISSING}[{what} missing]{SPAN_END}")
}

pub fn verdict(verdict: Verdict) -> String {
    let open = match verdict {
        Verdict::Pass | Verdict::Exempt => PASS,
        Verdict::Fail => FAIL,
        Verdict::NeedsEvaluation => NEEDS_EVALUATION,
    };
    format!("{open}{}{SPAN_END}", verdict.title())
}

/// Raises the number after each `^` of a formula.
pub fn raised(formula: &str) -> String {
    let mut parts = formula.split('^');
    let first = parts.next().unwrap_or("").to_owned();
    parts.fold(first, |text, part| {
        let (exponent, rest) = part.split_at(
            part.find(|c: char| !c.is_ascii_digit() && c != '.')
                .unwrap_or(part.len()),
        );
        format!("{text}{RAISED}{exponent}{RAISED_END}{rest}")
    })
}

/// The text on one line and without its styles, for titles, attributes and the terminal.
pub fn plain(text: &str) -> String {
    let text = text.replace('\n', ", ").replace(RAISED, "^");
    text.chars()
        .filter(|c| !NONCHARACTERS.contains(c))
        .collect()
}

/// The text as the inside of a CSS string.
pub fn css(text: &str) -> String {
    let escape = |c: char| {
        if c.is_alphanumeric() || " .,-".contains(c) {
            c.to_string()
        } else {
            format!("\\{:06x} ", u32::from(c))
        }
    };
    plain(text).chars().map(escape).collect()
}

/// Escapes text for HTML, and turns its styles and line ends into tags. The tags balance even if a filter cut the text.
pub fn escape(text: &str, out: &mut dyn Write) -> Result<()> {
    let (mut start, mut awaited) = (0, Vec::new());
    for (at, c) in text.char_indices() {
        let replacement = match c {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' => "&gt;",
            '"' => "&quot;",
            '\'' => "&#39;",
            '\n' => "<br>",
            _ if NONCHARACTERS.contains(&c) => tag(c, &mut awaited),
            _ => continue,
        };
        out.write_all(&text.as_bytes()[start..at])?;
        out.write_all(replacement.as_bytes())?;
        start = at + c.len_utf8();
    }
    out.write_all(&text.as_bytes()[start..])?;
    awaited
        .into_iter()
        .rev()
        .try_for_each(|mark| out.write_all(closing_tag(mark).as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_text_leaves_no_tag_open_and_closes_none_of_the_templates() {
        let marked: Vec<char> = verdict(Verdict::Pass).chars().collect();
        let escaped = |part: &[char]| {
            let mut out = Vec::new();
            escape(&String::from_iter(part), &mut out).unwrap();
            String::from_utf8(out).unwrap()
        };
        assert_eq!(escaped(&marked[..3]), "<span class=\"pass\">Pa</span>");
        assert_eq!(escaped(&marked[3..]), "ss");
    }
}
