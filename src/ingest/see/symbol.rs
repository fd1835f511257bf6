//! The Symbol font, whose codes are not those of the signs that it draws.

/// The sign that a code of the Symbol font draws, if it can bear on a figure.
pub fn sign(code: u8) -> Option<char> {
    Some(match code {
        b' ' | b'!' | b'#' | b'%' | b'&' | b'('..=b'?' | b'[' | b']' | b'|' | b'~' => {
            char::from(code)
        }
        b'm' => 'µ',
        b'p' => 'π',
        b'l' => 'λ',
        b'W' => 'Ω',
        0xa3 => '≤',
        0xb3 => '≥',
        0xb0 => '°',
        0xb1 => '±',
        0xb4 => '×',
        0xb8 => '÷',
        0xbb => '≈',
        0xd6 => '√',
        0xd7 => '·',
        _ => return None,
    })
}

/// A character of text that is set in the Symbol font. Word processors move its codes to the private area.
pub fn translate(c: char) -> Option<char> {
    match u32::from(c) {
        code @ (0..=0xff | 0xf000..=0xf0ff) => sign(code as u8),
        _ => Some(c),
    }
}
