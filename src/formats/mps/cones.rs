//! The cones of CSECTION.

use crate::formats::error::{Fault, malformed, quoted};
use crate::formats::fields::finite;
use crate::formats::{Cause, power};
use crate::model::{Entry, Parts, Set};

pub(super) struct Cone<'a> {
    pub members: Vec<u32>,
    name: &'a str,
    kind: Kind,
    line: usize,
}

#[derive(Clone, Copy)]
enum Kind {
    SecondOrder,
    Rotated,
    Exponential { is_dual: bool },
    Power { alpha: f64, is_dual: bool },
}

impl<'a> Cone<'a> {
    /// From what follows the keyword.
    pub fn open(header: &'a str, line: usize) -> Result<Self, Cause> {
        let words: Vec<_> = header.split_ascii_whitespace().take(4).collect();
        let (name, parameter, kind) = match words[..] {
            [name, kind] => (name, "0", kind),
            [name, parameter, kind] => (name, parameter, kind),
            _ => return Err(malformed!("expected CSECTION, a name, a parameter and a type")),
        };
        let is_dual = kind.starts_with(['D', 'd']);
        let kind = match &*kind.to_ascii_uppercase() {
            "QUAD" => Kind::SecondOrder,
            "RQUAD" => Kind::Rotated,
            "PEXP" | "DEXP" => Kind::Exponential { is_dual },
            "PPOW" | "DPOW" => match finite(parameter)? {
                alpha if 0.0 < alpha && alpha < 1.0 => Kind::Power { alpha, is_dual },
                _ => return Err(malformed!("a power cone's parameter must lie between 0 and 1")),
            },
            _ => return Err(Cause::Unsupported(format!("a CSECTION of type {}", quoted(kind)))),
        };
        Ok(Self { members: Vec::new(), name, kind, line })
    }

    pub fn add_to(mut self, parts: &mut Parts) -> Result<(), Fault> {
        let size = self.members.len();
        let (fits, needs) = match self.kind {
            Kind::SecondOrder => (size >= 1, "1 or more"),
            Kind::Rotated | Kind::Power { .. } => (size >= 2, "2 or more"),
            Kind::Exponential { .. } => (size == 3, "3"),
        };
        if !fits {
            return Err(
                malformed!("cone {} needs {needs} members", quoted(self.name)).at(self.line)
            );
        }
        let set = match self.kind {
            Kind::SecondOrder => Set::SecondOrder(size),
            Kind::Rotated => Set::Rotated(size),
            Kind::Exponential { is_dual } => {
                self.members.reverse();
                if is_dual { Set::DualExponential } else { Set::Exponential }
            }
            Kind::Power { alpha, is_dual } => {
                power::set(&[alpha, 1.0 - alpha], size, is_dual, parts)
                    .map_err(|cause| cause.at(self.line))?
            }
        };
        let rows = parts.add_constraint(self.name, set)..;
        parts
            .entries
            .extend(rows.zip(self.members).map(|(row, column)| Entry::new(row, column, 1.0)));
        Ok(())
    }
}
