//! Names that MPS or LP cannot hold, rewritten so that they can be read back.
//!
//! A character that is not allowed becomes `%XX` for each of its UTF-8 bytes, and a repeated name
//! gets the ending `%%2`, `%%3` and so on. Only a file that starts with [`NOTICE`] is decoded.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use crate::model::{NameList, Parts};

/// The text of the comment on the first line.
pub(super) const NOTICE: &str = "Names are percent-encoded.";
const REPEAT: &str = "%%";

/// The names that a format can hold.
pub(super) struct Alphabet {
    pub allows: fn(char) -> bool,
    /// Whether a name of allowed characters would be taken for something else, as a keyword is.
    pub misleads: fn(&str) -> bool,
    /// Characters that are allowed in other names, but not in this one.
    pub forbids: fn(&str) -> &'static str,
}

impl Alphabet {
    /// Makes every name valid, and unique within its list. Returns whether that took any change.
    pub fn spell(&self, lists: [Vec<&mut Cow<str>>; 2]) -> bool {
        if lists.iter().all(|names| self.holds(names)) {
            return false;
        }
        for names in lists {
            let mut counts = HashMap::<String, usize>::default();
            for name in names {
                let escaped = self.escape(name);
                *name = match *counts.entry(escaped.clone()).and_modify(|n| *n += 1).or_insert(1) {
                    1 => escaped.into(),
                    count => format!("{escaped}{REPEAT}{count}").into(),
                };
            }
        }
        true
    }

    fn holds(&self, names: &[&mut Cow<str>]) -> bool {
        let mut seen = HashSet::<&str>::default();
        let valid = |name: &str| {
            name.chars().all(self.allows)
                && !(self.misleads)(name)
                && (self.forbids)(name).is_empty()
        };
        names.iter().all(|name| valid(name) && seen.insert(name))
    }

    fn escape(&self, name: &str) -> String {
        let (mut escaped, forbidden) = (String::with_capacity(name.len()), (self.forbids)(name));
        for (at, c) in name.char_indices() {
            if c != '%'
                && (self.allows)(c)
                && !forbidden.contains(c)
                && (at > 0 || !(self.misleads)(name))
            {
                escaped.push(c);
            } else {
                escaped
                    .extend(c.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("%{byte:02X}")));
            }
        }
        escaped
    }
}

/// `name`, with as many underscores as set it apart from those `taken`.
pub(super) fn unused(mut name: String, taken: &HashSet<&str>) -> String {
    while taken.contains(&*name) {
        name.push('_');
    }
    name
}

pub(super) fn has_notice(text: &str) -> bool {
    let first_line = text.trim_ascii_start().lines().next().unwrap_or("");
    first_line.trim_start_matches(['*', '\\']).trim_ascii().eq_ignore_ascii_case(NOTICE)
}

/// Whether `name` is `earlier` with the ending of a repeat.
pub(super) fn repeats(name: &str, earlier: &str) -> bool {
    name.split_once(REPEAT).is_some_and(|(stem, _)| stem == earlier)
}

pub(super) fn decode_names(parts: &mut Parts) {
    for (names, count) in [
        (&mut parts.variable_names, parts.bounds.len()),
        (&mut parts.constraint_names, parts.sets.len()),
    ] {
        let mut decoded = NameList::default();
        (0..count).for_each(|index| decoded.set(index, &decode(names.get(index).unwrap_or(""))));
        *names = decoded;
    }
    parts.objective_name = parts.objective_name.as_deref().map(|name| decode(name).into_owned());
}

/// A name that is not a valid encoding was edited by hand, and stays as it is.
fn decode(name: &str) -> Cow<'_, str> {
    let stem = name.split_once(REPEAT).map_or(name, |(stem, _)| stem);
    let decoded = percent_encoding::percent_decode_str(stem).decode_utf8();
    decoded.ok().filter(|decoded| !decoded.is_empty()).unwrap_or(name.into())
}
