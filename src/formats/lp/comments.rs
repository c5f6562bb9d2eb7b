//! Opening comments that change how a file is read.

/// What follows a name that stands for 1. Several readers take no constant in an objective.
pub(super) const CONSTANT: &str = " is fixed at 1, and carries the objective's constant.";

fn opening(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map_while(|line| line.strip_prefix('\\')).map(str::trim_start)
}

pub(super) fn is_gurobis(text: &str) -> bool {
    // Only letters count, as an editor may have changed the blanks or the dash.
    const START: &str = "lpformatformodelbrowsing";
    let letters = |line: &str| {
        String::from_iter(line.chars().filter(char::is_ascii_alphabetic).take(START.len()))
    };
    opening(text).any(|line| letters(line).eq_ignore_ascii_case(START))
}

pub(super) fn constant(text: &str) -> Option<&str> {
    opening(text).find_map(|line| line.strip_suffix(CONSTANT))
}

/// PuLP and Pyomo open with `\* … *\`, and always put a blank after a coefficient. So there, `1x` was a name.
/// This gives the first such word, and its line.
pub(super) fn name_like_a_term(text: &str) -> Option<(usize, &str)> {
    opening(text).next().filter(|line| line.starts_with('*') && line.ends_with("*\\"))?;
    let lines = (1..)
        .zip(text.lines())
        .map(|(number, line)| (number, line.split('\\').next().unwrap_or("")));
    let mut words = lines
        .flat_map(|(number, line)| line.split_ascii_whitespace().map(move |word| (number, word)));
    words.find(|(_, word)| {
        word.starts_with(|c: char| c.is_ascii_digit())
            && !word.ends_with(':')
            && fast_float2::parse::<f64, _>(word).is_err()
    })
}
