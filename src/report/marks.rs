//! Highlights the values that a revision changed, without letting that touch what the report says.
//!
//! A template's values carry no sign of having changed, so no filter or comparison can be thrown by one. To find where
//! the changed ones landed, the template is run once more with tracers round them. That second text is never printed:
//! it only says which stretches of the first to highlight.

use serde::Serialize;
use tera::{Context, Value};

use super::templates::Templates;
use super::text::{TRACE_END, TRACE_START};
use crate::error::Result;

const TRACERS: [char; 2] = [TRACE_START, TRACE_END];

/// What the templates are given.
pub struct Contexts {
    pub plain: Context,
    /// Absent where nothing has changed.
    pub traced: Option<Context>,
}

impl Contexts {
    fn both(&mut self) -> impl Iterator<Item = &mut Context> {
        std::iter::once(&mut self.plain).chain(&mut self.traced)
    }

    pub fn insert(&mut self, name: &'static str, value: &impl Serialize) {
        for context in self.both() {
            context.insert(name, value);
        }
    }

    pub fn insert_html(&mut self, name: &'static str, html: &str) {
        let value = Value::safe_string(html);
        for context in self.both() {
            context.insert_value(name, value.clone());
        }
    }

    /// One template, with its changed values highlighted.
    pub fn render(&self, templates: &Templates, name: &str) -> Result<String> {
        let plain = templates.render(name, &self.plain)?;
        let Some(context) = &self.traced else {
            return Ok(plain);
        };
        // A template that calculates with a changed value fails on its tracers. Where the value went is then unknown.
        let traced = templates.render(name, context).unwrap_or_default();
        Ok(highlight(&plain, &traced))
    }
}

/// Each tag, with the text that follows it. The first has no tag.
fn pieces(html: &str) -> Vec<(&str, &str)> {
    let mut starts: Vec<usize> = html.match_indices('<').map(|(at, _)| at).collect();
    starts.push(html.len());
    let mut pieces = vec![("", &html[..starts[0]])];
    for bounds in starts.windows(2) {
        let piece = &html[bounds[0]..bounds[1]];
        pieces.push(piece.split_at(piece.find('>').map_or(piece.len(), |end| end + 1)));
    }
    pieces
}

fn is_same(plain: &str, traced: &str) -> bool {
    plain
        .chars()
        .eq(traced.chars().filter(|c| !TRACERS.contains(c)))
}

/// `plain`, with `<mark>` round what is traced in `traced`, and round any text that the tracers disturbed.
fn highlight(plain: &str, traced: &str) -> String {
    let (plain, traced) = (pieces(plain), pieces(traced));
    let mut writer = Highlighter::default();
    for (index, (tag, text)) in plain.iter().enumerate() {
        writer.html.push_str(tag);
        let holds_no_prose = [
            "<title", "<style", "<script", "<text", "<mi", "<mn", "<mo", "<mtext",
        ]
        .iter()
        .any(|start| tag.starts_with(start));
        if holds_no_prose {
            writer.html.push_str(text);
            writer.is_marking = false;
            continue;
        }
        match counterpart(index, &plain, &traced) {
            Some(own) => writer.follow(own),
            None => {
                writer.mark(text);
                writer.is_marking = false;
            }
        }
    }
    writer.html
}

/// The traced text that stands for a plain piece. Where tracers changed the markup, it is counted from either end.
fn counterpart<'t>(
    index: usize,
    plain: &[(&str, &str)],
    traced: &[(&str, &'t str)],
) -> Option<&'t str> {
    let from_end = (index + traced.len()).checked_sub(plain.len());
    let mut candidates = [Some(index), from_end]
        .into_iter()
        .filter_map(|at| Some(traced.get(at?)?.1));
    candidates.find(|own| is_same(plain[index].1, own))
}

#[derive(Default)]
struct Highlighter {
    html: String,
    /// A value may run on through a tag, as an address does through its line breaks.
    is_marking: bool,
}

impl Highlighter {
    fn mark(&mut self, text: &str) {
        if text.trim().is_empty() {
            self.html.push_str(text);
        } else {
            self.html.extend(["<mark>", text, "</mark>"]);
        }
    }

    fn follow(&mut self, traced: &str) {
        for stretch in traced.split_inclusive(TRACERS) {
            let text = stretch.trim_end_matches(TRACERS);
            if self.is_marking {
                self.mark(text);
            } else {
                self.html.push_str(text);
            }
            if text.len() < stretch.len() {
                self.is_marking = stretch.ends_with(TRACE_START);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Brackets stand for the tracers.
    fn highlighted(plain: &str, traced: &str) -> String {
        highlight(
            plain,
            &traced.replace('[', "\u{fdd0}").replace(']', "\u{fdd1}"),
        )
    }

    #[test]
    fn a_changed_value_is_marked_on_each_of_its_lines_and_never_in_a_tag() {
        assert_eq!(
            highlighted(
                "<p title=\"1\">at 1<br>2.</p>",
                "<p title=\"[1]\">at [1<br>2].</p>"
            ),
            "<p title=\"1\">at <mark>1</mark><br><mark>2</mark>.</p>"
        );
    }

    #[test]
    fn text_that_the_tracers_disturb_is_printed_as_without_them_and_marked() {
        assert_eq!(
            highlighted("<p>20.</p><p>cm</p>", "<p>[20]</p><p>cm</p>"),
            "<p><mark>20.</mark></p><p>cm</p>"
        );
        assert_eq!(
            highlighted("<p>A</p><p>portable</p><p>7</p>", "<p>A</p><p>[7]</p>"),
            "<p>A</p><p><mark>portable</mark></p><p><mark>7</mark></p>"
        );
    }
}
