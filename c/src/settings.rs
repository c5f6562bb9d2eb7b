//! Settings by name.

use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;

use andercone::Settings;
use serde_json::Value;

use crate::arrays::{hand_over, text};
use crate::error::{ANDERCONE_ERROR_SETTING, Failure, Result, given, guard, release};

/// Tolerances, limits and the choice of algorithm.
pub struct AnderconeSettings(pub Settings);

/// Makes the default settings.
#[unsafe(no_mangle)]
pub extern "C" fn andercone_settings_new(
    settings: Option<&mut MaybeUninit<*mut AnderconeSettings>>,
) -> c_int {
    guard(|| hand_over("settings", settings, || Ok(AnderconeSettings(Settings::default()))))
}

/// Sets one by name, such as "eps" to "1e-8", "presolve" to "false" or "method" to "splitting".
/// "null" clears one that is optional, such as "time_limit".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_settings_set(
    settings: Option<&mut AnderconeSettings>,
    name: *const c_char,
    value: *const c_char,
) -> c_int {
    guard(|| {
        let settings = &mut given("settings", settings)?.0;
        // SAFETY: each is null or a string.
        let (name, value) = unsafe { (text("name", name)?, text("value", value)?) };
        *settings = changed(settings, name, value)?;
        Ok(())
    })
}

/// Frees settings. Solvers keep their own copy.
#[unsafe(no_mangle)]
pub extern "C" fn andercone_settings_free(settings: Option<Box<AnderconeSettings>>) {
    release(settings);
}

fn changed(settings: &Settings, name: &str, value: &str) -> Result<Settings> {
    let refused = |error| Failure::new(ANDERCONE_ERROR_SETTING, format!("{name}: {error}"));
    let mut fields = serde_json::to_value(settings).map_err(refused)?;
    for field in if name == "eps" { vec!["eps_abs", "eps_rel"] } else { vec![name] } {
        fields[field] = parsed(value);
    }
    let settings: Settings = serde_json::from_value(fields).map_err(refused)?;
    settings.validate()?;
    Ok(settings)
}

/// Unlike JSON, it takes ".5" for a number, "1e6" for a count, and a word without quotes.
fn parsed(text: &str) -> Value {
    match text.parse::<f64>().ok().filter(|number| number.is_finite()) {
        Some(number) if number == number as u64 as f64 => Value::from(number as u64),
        Some(number) => Value::from(number),
        None => serde_json::from_str(text).unwrap_or_else(|_| Value::from(text)),
    }
}
