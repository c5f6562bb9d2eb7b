//! The one clock. The standard library's panics in a browser, and `web_time` is that one elsewhere.

use web_time::Instant;

pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    pub fn seconds(&self) -> f64 {
        self.0.elapsed().as_secs_f64()
    }
}
