//! The words that open sections.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Constraints,
    /// Rows that cut off no integer point, but may cut the relaxation.
    Cuts,
    Bounds,
    Integers,
    Binaries,
    /// Refused unless it is empty, as some writers leave it.
    Unsupported(&'static str),
    End,
}

const LAZY: &str = "lazy constraints";

/// A phrase comes before any shorter one that it starts with.
const SECTIONS: [(&[&str], Section); 11] = [
    (&["subject to", "such that", "s.t.", "st.", "st"], Section::Constraints),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "gencons"], Section::Unsupported("a general constraint")),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-continuous", "semis", "semi"], Section::Unsupported("a semi-continuous variable")),
    (&["sos"], Section::Unsupported("SOS (special ordered sets)")),
    (&[LAZY], Section::Constraints),
    (&["user cuts"], Section::Cuts),
    (&["pwlobj", "pwl"], Section::Unsupported("a piecewise-linear function")),
    (&["end"], Section::End),
];

pub(super) const MINIMISE: [&str; 4] = ["minimize", "minimise", "minimum", "min"];
pub(super) const MAXIMISE: [&str; 4] = ["maximize", "maximise", "maximum", "max"];
pub(super) const INFINITY: [&str; 2] = ["inf", "infinity"];
pub(super) const FREE: [&str; 1] = ["free"];

pub(super) fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|other| word.eq_ignore_ascii_case(other))
}

/// Whether a reader could take this name for a keyword, or for the start of one.
pub(super) fn is_reserved(name: &str) -> bool {
    let phrases = SECTIONS.iter().flat_map(|(phrases, _)| *phrases);
    let mut first_words = phrases.filter_map(|phrase| phrase.split(' ').next());
    first_words.any(|word| name.eq_ignore_ascii_case(word))
        || [&MINIMISE[..], &MAXIMISE, &INFINITY, &FREE, &["nan"]].iter().any(|w| is_among(name, w))
}

/// The section that a line opens, and what follows its keyword.
pub(super) fn section(line: &str) -> Option<(Section, &str)> {
    SECTIONS.iter().find_map(|&(phrases, section)| {
        phrases.iter().find_map(|phrase| Some((section, after_keyword(line, phrase)?)))
    })
}

fn after_keyword<'a>(line: &'a str, phrase: &str) -> Option<&'a str> {
    const BLANKS: [char; 2] = [' ', '\t'];
    if !line.as_bytes().first()?.eq_ignore_ascii_case(&phrase.as_bytes()[0]) {
        return None;
    }
    let mut rest = line;
    for word in phrase.split(' ') {
        let (start, after) = rest.trim_start_matches(BLANKS).split_at_checked(word.len())?;
        let ends = after.chars().next().is_none_or(|c| c.is_whitespace() || "\\:".contains(c));
        rest = (ends && start.eq_ignore_ascii_case(word)).then_some(after)?;
    }
    let next = rest.trim_start_matches(BLANKS);
    if phrase == LAZY
        && let Some(level) = next.lines().next().filter(|level| level.trim().parse::<i8>().is_ok())
    {
        return Some(&next[level.len()..]);
    }
    // A single word may be the name of a row, or of a variable in a bound.
    if phrase.contains([' ', '.']) {
        return Some(next.strip_prefix(':').unwrap_or(next));
    }
    let is_free = next.get(..4).is_some_and(|word| is_among(word, &FREE))
        && next[4..].starts_with(char::is_whitespace);
    (!next.starts_with([':', '<', '>', '=']) && !is_free).then_some(next)
}

pub(in crate::formats) fn is_sense(word: &str) -> bool {
    is_among(word, &MINIMISE) || is_among(word, &MAXIMISE)
}
