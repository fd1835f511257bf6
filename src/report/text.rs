//! Text for templates that can carry a mark: changed, missing, raised, or a verdict's colour.
//!
//! Marks travel as Unicode noncharacters, which the readers strip from users' text, and become tags only when the
//! text is escaped. So a template prints any value as `{{ value }}` and never needs `safe`.

use std::io::{Result, Write};

use crate::evaluate::Verdict;

/// Each mark that opens, its tag, and the mark that closes it.
const OPENING: [(char, &str, char); 6] = [
    ('\u{fdd0}', "<mark>", '\u{fdd1}'),
    ('\u{fdd2}', "<sup>", '\u{fdd3}'),
    ('\u{fdd5}', "<span class=\"missing\">", '\u{fdd4}'),
    ('\u{fdd6}', "<span class=\"pass\">", '\u{fdd4}'),
    ('\u{fdd7}', "<span class=\"fail\">", '\u{fdd4}'),
    ('\u{fdd8}', "<span class=\"needs-evaluation\">", '\u{fdd4}'),
];

fn closing_tag(mark: char) -> &'static str {
    match mark {
        '\u{fdd1}' => "</mark>",
        '\u{fdd3}' => "</sup>",
        _ => "</span>",
    }
}

/// The tag for a mark. `awaited` holds the marks that are still to close what is open.
fn tag(mark: char, awaited: &mut Vec<char>) -> &'static str {
    if let Some(&(_, tag, closing)) = OPENING.iter().find(|(opening, ..)| *opening == mark) {
        awaited.push(closing);
        return tag;
    }
    awaited.pop_if(|last| *last == mark).map_or("", closing_tag)
}

pub fn changed(text: &str) -> String {
    format!("\u{fdd0}{text}\u{fdd1}")
}

pub fn missing(what: &str) -> String {
    format!("\u{fdd5}[{what} missing]\u{fdd4}")
}

pub fn verdict(verdict: Verdict) -> String {
    let open = match verdict {
        Verdict::Pass | Verdict::Exempt => '\u{fdd6}',
        Verdict::Fail => '\u{fdd7}',
        Verdict::NeedsEvaluation => '\u{fdd8}',
    };
    format!("{open}{}\u{fdd4}", verdict.title())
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
        format!("{text}\u{fdd2}{exponent}\u{fdd3}{rest}")
    })
}

/// The text on one line and without its marks, for titles, attributes and the terminal.
pub fn plain(text: &str) -> String {
    let text = text.replace('\n', ", ").replace('\u{fdd2}', "^");
    text.chars()
        .filter(|c| !('\u{fdd0}'..='\u{fdef}').contains(c))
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

/// Escapes text for HTML, and turns its marks and line ends into tags. The tags balance even if a filter cut the text.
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
            '\u{fdd0}'..='\u{fdef}' => tag(c, &mut awaited),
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
        let marked: Vec<char> = changed("20.5").chars().collect();
        let escaped = |part: &[char]| {
            let mut out = Vec::new();
            escape(&String::from_iter(part), &mut out).unwrap();
            String::from_utf8(out).unwrap()
        };
        assert_eq!(escaped(&marked[..3]), "<mark>20</mark>");
        assert_eq!(escaped(&marked[3..]), ".5");
    }
}
