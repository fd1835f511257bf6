//! MathML as Word's own equations.

use crate::markup::{Element, escape};

pub fn equation(math: &Element) -> String {
    format!("<m:oMath>{}</m:oMath>", row(math))
}

fn row(element: &Element) -> String {
    element.elements().map(part).collect()
}

fn part(element: &Element) -> String {
    let mut inner = element.elements().map(part);
    let mut pair = |outer: &str, first: &str, second: &str| {
        let (one, other) = (
            inner.next().unwrap_or_default(),
            inner.next().unwrap_or_default(),
        );
        format!(
            "<m:{outer}><m:{first}>{one}</m:{first}><m:{second}>{other}</m:{second}></m:{outer}>"
        )
    };
    match &*element.name {
        "mrow" => row(element),
        "mfrac" => pair("f", "num", "den"),
        "msub" => pair("sSub", "e", "sub"),
        "msup" => pair("sSup", "e", "sup"),
        "msqrt" => format!(
            "<m:rad><m:radPr><m:degHide m:val=\"1\"/></m:radPr><m:deg/><m:e>{}</m:e></m:rad>",
            row(element)
        ),
        name => {
            let text = element.text();
            let is_word = name == "mtext" || name == "mi" && text.chars().count() > 1;
            let upright = if is_word {
                "<m:rPr><m:nor/></m:rPr>"
            } else {
                ""
            };
            format!(
                "<m:r>{upright}<m:t xml:space=\"preserve\">{}</m:t></m:r>",
                escape(&text)
            )
        }
    }
}
