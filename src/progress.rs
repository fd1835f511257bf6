//! A progress bar for long work, on standard error, and only where that is a terminal.

use indicatif::{ProgressBar, ProgressStyle};

/// Shows how far a piece of work has come, or shows nothing.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn hidden() -> Self {
        Self(ProgressBar::hidden())
    }

    pub fn shown() -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}");
        Self(
            ProgressBar::no_length().with_style(
                style
                    .unwrap_or(ProgressStyle::default_bar())
                    .progress_chars("=> "),
            ),
        )
    }

    pub fn start(&self, what: &'static str, steps: usize) {
        self.0.set_message(what);
        self.0.set_length(steps as u64);
        self.0.reset();
    }

    pub fn step(&self) {
        self.0.inc(1);
    }

    /// Clears the bar while `print` runs.
    pub fn aside(&self, print: impl FnOnce()) {
        self.0.suspend(print);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
