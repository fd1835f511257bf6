//! A progress bar on standard error, and only where that is a terminal.

use indicatif::{ProgressBar, ProgressStyle};

use crate::progress::{Meter, Progress};

struct Bar(ProgressBar);

impl Progress {
    pub fn shown() -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}")
            .unwrap_or(ProgressStyle::default_bar());
        Self::on(Bar(
            ProgressBar::no_length().with_style(style.progress_chars("=> "))
        ))
    }
}

impl Meter for Bar {
    fn start(&self, what: &'static str, steps: usize) {
        self.0.set_message(what);
        self.0.set_length(steps as u64);
        self.0.reset();
    }

    fn step(&self) {
        self.0.inc(1);
    }

    fn aside(&self, print: &mut dyn FnMut()) {
        self.0.suspend(print);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
