//! Opening comments that change how a file is read.

/// What follows a name that stands for 1. Several readers take no constant in an objective.
pub(super) const CONSTANT: &str = " is fixed at 1, and carries the objective's constant.";

fn opening(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map_while(|line| line.strip_prefix('\\')).map(str::trim_start)
}

pub(super) fn is_gurobis(text: &str) -> bool {
    const START: &str = "LP format - for model browsing";
    opening(text)
        .any(|line| line.get(..START.len()).is_some_and(|start| start.eq_ignore_ascii_case(START)))
}

pub(super) fn constant(text: &str) -> Option<&str> {
    opening(text).find_map(|line| line.strip_suffix(CONSTANT))
}
