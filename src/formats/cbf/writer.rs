//! Writes CBF with free variables: every bound and cone is on rows.

use std::io::{self, Write};

use cones::Cone;
use cones::internal::Side;

use crate::Sense;
use crate::formats::write::{Affine, Blocks, Decimal, Lack, Sink, description};
use crate::model::{Set, lower_triangle};

pub(in crate::formats) fn lacks(set: Set) -> Option<Lack> {
    match set {
        Set::Hermitian { .. } => Some(description(set)),
        Set::Power { alpha } | Set::DualPower { alpha } if alpha == 0.0 || alpha == 1.0 => {
            Some("a power cone with the exponent 0 or 1")
        }
        _ => None,
    }
}

fn domain(cone: Cone) -> &'static str {
    cone.shape(Side::Primal).kind().names().cbf.expect("`lacks` refuses any other")
}

/// The constraints, sorted into the sections of the file.
#[derive(Default)]
struct Sections {
    /// The lines of CON.
    cones: Vec<String>,
    rows: Vec<Affine>,
    /// Of the primal and of the dual power cones, one for each cone.
    exponents: [Vec<Vec<f64>>; 2],
    orders: Vec<usize>,
    /// Each with its matrix, row and column.
    matrix_rows: Vec<([usize; 3], Affine)>,
    /// The earliest that has all the cones.
    version: usize,
}

impl Sections {
    fn add(&mut self, set: Set, rows: &[Affine], blocks: &Blocks) {
        let plain = |cone: Cone| domain(cone).to_owned();
        let mut power = |cone: Cone, is_dual: bool, weights: Vec<f64>| {
            let table = &mut self.exponents[usize::from(is_dual)];
            table.push(weights);
            (format!("@{}:{}", table.len() - 1, domain(cone)), 3)
        };
        let (name, version) = match set {
            Set::Semidefinite { order } => {
                let places = lower_triangle(order).map(|(i, j)| [self.orders.len(), i, j]);
                self.matrix_rows.extend(places.zip(rows.iter().copied()));
                return self.orders.push(order);
            }
            Set::Power { alpha } => {
                power(Cone::Power { exponent: alpha }, false, vec![alpha, 1.0 - alpha])
            }
            Set::DualPower { alpha } => {
                power(Cone::DualPower { exponent: alpha }, true, vec![alpha, 1.0 - alpha])
            }
            Set::GeneralisedPower { index, .. } => {
                let cone = &blocks.power_cones[index];
                power(cone.cone(), cone.is_dual(), cone.exponents().to_vec())
            }
            Set::Exponential => (plain(Cone::Exponential), 2),
            Set::DualExponential => (plain(Cone::DualExponential), 2),
            Set::SecondOrder(_) => (plain(Cone::SecondOrder), 1),
            Set::Rotated(_) => ("QR".into(), 1),
            Set::Zero(_) => (plain(Cone::Zero), 1),
            Set::Nonnegative(_) => (plain(Cone::Nonnegative), 1),
            Set::Interval(_) | Set::Free(_) | Set::Nonpositive(_) | Set::Hermitian { .. } => {
                unreachable!("{set:?} has been rewritten or refused")
            }
        };
        match set {
            Set::Exponential | Set::DualExponential => self.rows.extend(rows.iter().rev()),
            _ => self.rows.extend(rows),
        }
        self.cones.push(format!("{name} {}", rows.len()));
        self.version = self.version.max(version);
    }

    fn write_structure(&self, out: &mut Sink, blocks: &Blocks) -> io::Result<()> {
        writeln!(out, "VER\n{}", self.version)?;
        for (keyword, exponents) in ["POWCONES", "POW*CONES"].into_iter().zip(&self.exponents) {
            if !exponents.is_empty() {
                let total: usize = exponents.iter().map(Vec::len).sum();
                writeln!(out, "\n{keyword}\n{} {total}", exponents.len())?;
            }
            for weights in exponents {
                writeln!(out, "{}", weights.len())?;
                weights.iter().try_for_each(|&weight| writeln!(out, "{}", Decimal(weight)))?;
            }
        }
        writeln!(
            out,
            "\nOBJSENSE\n{}",
            if blocks.sense == Sense::Maximise { "MAX" } else { "MIN" }
        )?;
        match blocks.costs.len() {
            0 => writeln!(out, "\nVAR\n0 0")?,
            n => writeln!(out, "\nVAR\n{n} 1\nF {n}")?,
        }
        if !self.orders.is_empty() {
            section(out, "PSDCON", self.orders.iter(), |out, order| writeln!(out, "{order}"))?;
        }
        if !self.rows.is_empty() {
            writeln!(out, "\nCON\n{} {}", self.rows.len(), self.cones.len())?;
        }
        self.cones.iter().try_for_each(|cone| writeln!(out, "{cone}"))
    }

    /// A section with no lines is written too, so that the file does not look cut short.
    fn write_coordinates(&self, out: &mut Sink, blocks: &Blocks) -> io::Result<()> {
        let indexed = |out: &mut Sink, (index, value)| writeln!(out, "{index} {}", Decimal(value));
        let nonzero = |&(_, value): &(usize, f64)| value != 0.0;
        section(
            out,
            "OBJACOORD",
            blocks.costs.iter().copied().enumerate().filter(nonzero),
            indexed,
        )?;
        if blocks.offset != 0.0 {
            writeln!(out, "\nOBJBCOORD\n{}", Decimal(blocks.offset))?;
        }
        if !self.rows.is_empty() {
            let rows = self.rows.iter().enumerate();
            let terms = rows.clone().flat_map(|(i, &row)| blocks.terms(row).map(move |t| (i, t)));
            section(out, "ACOORD", terms, |out, (i, (j, value))| {
                writeln!(out, "{i} {j} {}", Decimal(value))
            })?;
            section(
                out,
                "BCOORD",
                rows.map(|(i, row)| (i, row.constant)).filter(nonzero),
                indexed,
            )?;
        }
        if !self.matrix_rows.is_empty() {
            let rows = self.matrix_rows.iter();
            let terms = rows.clone().flat_map(|&(at, row)| blocks.terms(row).map(move |t| (at, t)));
            section(out, "HCOORD", terms, |out, ([matrix, k, l], (j, value))| {
                writeln!(out, "{matrix} {j} {k} {l} {}", Decimal(value))
            })?;
            let constants = rows.filter(|(_, row)| row.constant != 0.0);
            section(out, "DCOORD", constants, |out, ([matrix, k, l], row)| {
                writeln!(out, "{matrix} {k} {l} {}", Decimal(row.constant))
            })?;
        }
        Ok(())
    }
}

pub(in crate::formats) fn write(out: &mut Sink, blocks: &Blocks) -> io::Result<()> {
    let mut sections = Sections { version: 1, ..Sections::default() };
    blocks.list.iter().for_each(|(set, rows)| sections.add(*set, rows, blocks));
    sections.write_structure(out, blocks)?;
    sections.write_coordinates(out, blocks)
}

fn section<T>(
    out: &mut Sink,
    keyword: &str,
    mut items: impl Iterator<Item = T> + Clone,
    line: impl Fn(&mut Sink, T) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, "\n{keyword}\n{}", items.clone().count())?;
    items.try_for_each(|item| line(out, item))
}
