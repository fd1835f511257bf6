//! How far a long piece of work has come.

/// What a front end does to show progress.
pub trait Meter: Sync {
    fn start(&self, what: &'static str, steps: usize);
    fn step(&self);
    /// Keeps the meter out of the way while `print` runs.
    fn aside(&self, print: &mut dyn FnMut());
}

/// Shows progress on a meter, or shows nothing.
pub struct Progress(Option<Box<dyn Meter + Send>>);

impl Progress {
    pub fn hidden() -> Self {
        Self(None)
    }

    pub fn on(meter: impl Meter + Send + 'static) -> Self {
        Self(Some(Box::new(meter)))
    }

    pub fn start(&self, what: &'static str, steps: usize) {
        self.0.iter().for_each(|meter| meter.start(what, steps));
    }

    pub fn step(&self) {
        self.0.iter().for_each(|meter| meter.step());
    }

    pub fn aside(&self, mut print: impl FnMut()) {
        match &self.0 {
            Some(meter) => meter.aside(&mut print),
            None => print(),
        }
    }
}
