//! The standard library's clock panics in a browser, and `web_time` is that one elsewhere.

#[cfg(all(feature = "host-clock", target_arch = "wasm32"))]
pub use host::Instant;
#[cfg(not(all(feature = "host-clock", target_arch = "wasm32")))]
pub use web_time::Instant;

/// Any mention of `web_time` links wasm-bindgen's imports into a module, even if nothing calls it.
#[cfg(all(feature = "host-clock", target_arch = "wasm32"))]
mod host {
    use std::time::Duration;

    // SAFETY: the import takes no pointer, and any number is a valid result.
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        safe fn seconds() -> f64;
    }

    /// Seconds, as the host counts them.
    pub struct Instant(f64);

    impl Instant {
        /// The present.
        pub fn now() -> Self {
            Self(seconds())
        }

        /// The time since then.
        pub fn elapsed(&self) -> Duration {
            Duration::try_from_secs_f64(seconds() - self.0).unwrap_or_default()
        }
    }
}
