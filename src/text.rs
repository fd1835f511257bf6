//! Users' text, made fit for one line.

/// `text` with single spaces for its line breaks and control characters, and without invisible characters.
pub fn one_line(text: &str) -> String {
    let is_invisible = |c: char| {
        matches!(
            c,
            '\u{feff}' | '\u{200b}' | '\u{ad}' | '\u{fdd0}'..='\u{fdef}'
        )
    };
    let mut line = String::with_capacity(text.len());
    for word in text.split(|c: char| c.is_whitespace() || c.is_control()) {
        let mut visible = word.chars().filter(|&c| !is_invisible(c)).peekable();
        if visible.peek().is_some() && !line.is_empty() {
            line.push(' ');
        }
        line.extend(visible);
    }
    line
}

/// A count with its noun, such as `1 row` or `3 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A regular expression that is written in the source.
pub fn pattern(source: &'static str) -> regex::Regex {
    regex::Regex::new(source).expect("the program's own patterns are valid")
}

/// Whether a character steers text and draws nothing.
pub fn is_invisible(c: char) -> bool {
    let is_direction_mark = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}');
    let is_variation_selector = matches!(c, '\u{fe00}'..='\u{fe0f}');
    is_direction_mark
        || is_variation_selector
        || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{feff}')
}

/// Whether a character is Chinese, Japanese or Korean: scripts that need no spaces between words.
pub fn is_ideographic(c: char) -> bool {
    c >= '\u{2e80}'
}
