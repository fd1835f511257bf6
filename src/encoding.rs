//! Bytes to text: the one place where an encoding is decided.

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};

use crate::error::{Problem, Result, refuse};
use crate::words::Words;

/// The text, with `\n` for every line end, and the encoding that it was in.
pub fn decode(file: &str, bytes: &[u8]) -> Result<(String, &'static Encoding)> {
    decode_declared(file, bytes, None)
}

/// As [`decode`], for a file that names its own encoding.
pub fn decode_declared(
    file: &str,
    bytes: &[u8],
    declared: Option<&'static Encoding>,
) -> Result<(String, &'static Encoding)> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (detect(bytes, declared), 0));
    if let Some(offset) = stray_byte(bytes)
        .filter(|_| mark == 0 && declared.is_none() && encoding.is_ascii_compatible())
    {
        let problem = Problem::new(
            "the file is UTF-8, but this line has a byte from another encoding",
            "retype the line, and save the file as UTF-8",
        );
        return Err(problem
            .in_file(file)
            .at_row(
                bytes[..offset]
                    .iter()
                    .filter(|&&byte| byte == b'\n')
                    .count()
                    + 1,
            )
            .into());
    }
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text
        .trim_end_matches(['\0', '\u{1a}'])
        .trim_start_matches('\u{feff}');
    if malformed || text.contains('\0') {
        let hint = "save it again as CSV UTF-8, or as an Excel workbook";
        return refuse(
            file,
            "this is not text in any one encoding that mpe knows",
            hint,
        );
    }
    let text = if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text.into()
    };
    Ok((text, encoding))
}

/// The encoding that the start of a file names after `key`, such as `charset=`.
pub fn declared(bytes: &[u8], key: &str) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(2048)]).to_lowercase();
    let label = head.split_once(key)?.1.trim_start_matches(['"', '\'']);
    Encoding::for_label(label.split(['"', '\'', '>', ' ', ';']).next()?.as_bytes())
}

/// The encoding of XML that starts with these bytes (XML 1.0, appendix F).
pub fn of_xml(start: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return encoding;
    }
    match start {
        [b'<', 0, ..] => UTF_16LE,
        [0, b'<', ..] => UTF_16BE,
        // Some programs declare UTF-16 and write UTF-8. A declaration that reads as ASCII is not in UTF-16.
        _ => {
            let declaration = start.split(|&byte| byte == b'>').next().unwrap_or(start);
            declared(declaration, "encoding=")
                .filter(|encoding| encoding.is_ascii_compatible())
                .unwrap_or(UTF_8)
        }
    }
}

/// The text of an XML document, unless it is not in the encoding that it claims.
pub fn decode_xml(bytes: &[u8]) -> Option<String> {
    let (text, _, is_malformed) = of_xml(bytes).decode(bytes);
    (!is_malformed).then(|| text.into_owned())
}

/// Where a file that is otherwise clearly UTF-8 first fails to be. Any other encoding would garble all the rest.
fn stray_byte(bytes: &[u8]) -> Option<usize> {
    let first = std::str::from_utf8(bytes).err()?.valid_up_to();
    let sound: usize = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum();
    let stray = bytes
        .utf8_chunks()
        .filter(|chunk| !chunk.invalid().is_empty())
        .count();
    (sound >= 4 * stray).then_some(first)
}

fn detect(bytes: &[u8], declared: Option<&'static Encoding>) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let zeros = |parity: usize| {
        sample
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > sample.len() / 8 && odd > even * 4 => return UTF_16LE,
        (even, odd) if even > sample.len() / 8 && even > odd * 4 => return UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => return UTF_8,
        _ => {}
    }
    if let Some(declared) = declared.filter(|&declared| declared != UTF_8) {
        return declared;
    }
    // A table has too little text for statistics alone, but headings that we know settle it.
    let known = |encoding: &'static Encoding| {
        Words::of(&encoding.decode_without_bom_handling(sample).0).non_latin_phrases()
    };
    let by_headings = [GBK, SHIFT_JIS, BIG5, EUC_KR].map(|encoding| (known(encoding), encoding));
    if let Some((2.., encoding)) = by_headings.into_iter().max_by_key(|(count, _)| *count) {
        return encoding;
    }
    let first = bytes
        .iter()
        .position(|byte| !byte.is_ascii())
        .unwrap_or(0)
        .saturating_sub(64);
    let rest = &bytes[first..bytes.len().min(first + (1 << 20))];
    // Western text has its accents and signs one at a time; other scripts come in runs.
    if rest.split(u8::is_ascii).all(|run| run.len() <= 2) && known(SHIFT_JIS) == 0 && !is_kana(rest)
    {
        return WINDOWS_1252;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(rest, false);
    detector.guess(None, false)
}

/// Shift-JIS kana have ASCII second bytes, so they do not show as runs.
fn is_kana(bytes: &[u8]) -> bool {
    bytes
        .windows(4)
        .any(|window| matches!((window[0], window[2]), (0x82 | 0x83, 0x81..=0x83)))
}
