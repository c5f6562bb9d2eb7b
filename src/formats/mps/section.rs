//! The lines that open sections.

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Section {
    /// Also before any header.
    #[default]
    Name,
    Sense,
    ObjectiveName,
    Rows,
    /// Further rows. Lazy ones are like any other, and cuts are dropped.
    LazyRows,
    Cuts,
    Columns,
    RightHandSides,
    Ranges,
    Bounds,
    /// QUADOBJ and QSECTION.
    Triangle,
    /// QMATRIX and QCMATRIX.
    Square,
    Cone,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Header {
    Opens(Section),
    Unsupported(&'static str),
    End,
}

/// Each keyword, with the most words that can follow it on its line.
const HEADERS: [(&str, usize, Header); 23] = [
    ("NAME", usize::MAX, Header::Opens(Section::Name)),
    ("OBJSENSE", 1, Header::Opens(Section::Sense)),
    ("OBJSENS", 1, Header::Opens(Section::Sense)),
    ("OBJNAME", usize::MAX, Header::Opens(Section::ObjectiveName)),
    ("ROWS", 0, Header::Opens(Section::Rows)),
    ("COLUMNS", 0, Header::Opens(Section::Columns)),
    ("RHS", 1, Header::Opens(Section::RightHandSides)),
    ("RANGES", 1, Header::Opens(Section::Ranges)),
    ("BOUNDS", 1, Header::Opens(Section::Bounds)),
    ("QUADOBJ", 1, Header::Opens(Section::Triangle)),
    ("QSECTION", usize::MAX, Header::Opens(Section::Triangle)),
    ("QMATRIX", 1, Header::Opens(Section::Square)),
    ("CSECTION", usize::MAX, Header::Opens(Section::Cone)),
    ("ENDATA", usize::MAX, Header::End),
    ("QCMATRIX", usize::MAX, Header::Opens(Section::Square)),
    ("SOS", 1, Header::Unsupported("SOS (special ordered sets)")),
    ("SETS", 1, Header::Unsupported("SETS (special ordered sets)")),
    ("INDICATORS", 1, Header::Unsupported("INDICATORS (indicator constraints)")),
    ("GENCONS", 1, Header::Unsupported("GENCONS (general constraints)")),
    ("PWLOBJ", 1, Header::Unsupported("PWLOBJ (a piecewise-linear objective)")),
    ("LAZYCONS", 1, Header::Opens(Section::LazyRows)),
    ("USERCUTS", 1, Header::Opens(Section::Cuts)),
    ("SCENARIOS", 1, Header::Unsupported("SCENARIOS (several problems in one file)")),
];

pub(super) fn is_keyword(word: &str) -> bool {
    HEADERS.iter().any(|(keyword, ..)| word.eq_ignore_ascii_case(keyword))
}

impl Header {
    /// Headers start in column 1. So may data, as in `RHS limit 4`, which has too many words.
    #[inline]
    pub fn of(line: &str) -> Option<Self> {
        if line.starts_with([' ', '\t']) {
            return None;
        }
        let mut words = line.split_ascii_whitespace();
        let first = words.next()?;
        let &(_, most_words, header) =
            HEADERS.iter().find(|(keyword, ..)| first.eq_ignore_ascii_case(keyword))?;
        (words.count() <= most_words).then_some(header)
    }
}
