//! The ROWS section, and the right-hand sides and ranges that make each row an interval.

use foldhash::HashMap;

use crate::formats::Cause;
use crate::formats::error::{malformed, quoted};
use crate::formats::fields::{number, widened};
use crate::model::Interval;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Free,
    Cut,
    Equal,
    AtMost,
    AtLeast,
}

pub(super) struct Row<'a> {
    pub name: &'a str,
    kind: Kind,
    pub right_hand_side: Option<f64>,
    pub range: Option<f64>,
}

impl Row<'_> {
    pub fn is_free(&self) -> bool {
        self.kind == Kind::Free
    }

    pub fn interval(&self) -> Interval {
        let side = widened(self.right_hand_side.unwrap_or(0.0));
        // An infinite range frees that end, whatever the side: ∞ − ∞ must not arise.
        let moved = |step: f64| if step.is_infinite() { step } else { side + step };
        let (lower, upper) = match (self.kind, self.range.map(widened)) {
            (Kind::Free | Kind::Cut, _) => return Interval::FREE,
            (Kind::Equal, None) => (side, side),
            (Kind::Equal, Some(range)) if range < 0.0 => (moved(range), side),
            (Kind::AtMost, range) => (moved(-range.map_or(f64::INFINITY, f64::abs)), side),
            (Kind::Equal | Kind::AtLeast, range) => {
                (side, moved(range.map_or(f64::INFINITY, f64::abs)))
            }
        };
        Interval { lower, upper }
    }
}

#[derive(Default)]
pub(super) struct Rows<'a> {
    pub list: Vec<Row<'a>>,
    indices: HashMap<&'a str, u32>,
}

impl<'a> Rows<'a> {
    pub fn declare(&mut self, fields: &[&'a str], is_cut: bool) -> Result<(), Cause> {
        // Gurobi gives each objective a priority, a weight and two tolerances.
        if let ["N" | "n", _, numbers @ ..] = fields
            && numbers.len() == 4
            && numbers.iter().all(|field| number(field).is_ok())
        {
            return Err(Cause::Unsupported("a problem with several objectives".into()));
        }
        let &[kind, name] = fields else {
            return Err(malformed!("expected a row's type and its name"));
        };
        let kind = match kind {
            "N" | "n" => Kind::Free,
            "E" | "e" => Kind::Equal,
            "L" | "l" => Kind::AtMost,
            "G" | "g" => Kind::AtLeast,
            _ => return Err(malformed!("the row type {} is not N, E, L or G", quoted(kind))),
        };
        let kind = if is_cut { Kind::Cut } else { kind };
        if self.indices.insert(name, self.list.len() as u32).is_some() {
            return Err(malformed!("row {} is declared twice", quoted(name)));
        }
        self.list.push(Row { name, kind, right_hand_side: None, range: None });
        Ok(())
    }

    pub fn contains(&self, name: &str) -> bool {
        self.indices.contains_key(name)
    }

    #[inline]
    pub fn find(&self, name: &str) -> Result<u32, Cause> {
        let found = self.indices.get(name).copied();
        found.ok_or_else(|| malformed!("row {} is not in ROWS", quoted(name)))
    }

    /// The N row of that name, or else the first.
    pub fn objective(&self, name: Option<&str>) -> Result<Option<u32>, Cause> {
        let Some(name) = name else {
            return Ok(self.list.iter().position(Row::is_free).map(|row| row as u32));
        };
        match self.find(name) {
            Ok(row) if self.list[row as usize].is_free() => Ok(Some(row)),
            _ => Err(malformed!("OBJNAME gives {}, which is not an N row above", quoted(name))),
        }
    }
}
