//! The one clock. The standard library's panics in a browser, and `web_time` is that one elsewhere.

#[cfg(all(feature = "host-clock", target_arch = "wasm32"))]
use host::Instant;
#[cfg(not(all(feature = "host-clock", target_arch = "wasm32")))]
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

/// For a module that is loaded without wasm-bindgen's glue, which `web_time` needs.
#[cfg(all(feature = "host-clock", target_arch = "wasm32"))]
mod host {
    use std::time::Duration;

    // SAFETY: the import takes no pointer, and any number is a valid result.
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        safe fn seconds() -> f64;
    }

    pub struct Instant(f64);

    impl Instant {
        pub fn now() -> Self {
            Self(seconds())
        }

        pub fn elapsed(&self) -> Duration {
            Duration::try_from_secs_f64(seconds() - self.0).unwrap_or_default()
        }
    }
}
