//! Each nonlinear cone as a family of linear inequalities, each judged on its own scale.
//!
//! For w in the dual cone, wᵀ(b − Ax) ≥ 0 is a row like any other. The cone's rows are combined
//! before absolute values are taken, so that its largest row excuses nothing. Likewise wᵀy ≥ 0 for
//! each w in the cone. Only the w nearest to the point are tried.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use cones::{Cone, INFINITE_BOUND};
use nalgebra::{Complex, ComplexField, DMatrix, DVector};

use super::membership::{Side, hermitian};
use super::sum::max_norm;
use super::{Finding, Place};
use crate::{Problem, Settings};

/// What rounding may leave of a sum, as a share of its terms.
pub(super) const ROUNDING: f64 = 1e-15;
/// What a projection may leave of y outside its cone, as a share of its largest entry.
const PROJECTION_ERROR: f64 = 1e-14;

/// Places within a cone, and their weights.
type Weights = Vec<(usize, f64)>;

/// A row as a function of x.
#[derive(Clone, Default)]
struct Affine {
    b: f64,
    a: Vec<(usize, f64)>,
}

impl Affine {
    fn combination(rows: &[Self], weights: &[(usize, f64)]) -> Self {
        let mut a = BTreeMap::new();
        for &(i, weight) in weights {
            rows[i].a.iter().for_each(|&(j, value)| *a.entry(j).or_default() += weight * value);
        }
        Self { b: weights.iter().map(|&(i, w)| w * rows[i].b).sum(), a: a.into_iter().collect() }
    }

    fn at(&self, x: &[f64]) -> f64 {
        self.a.iter().fold(self.b, |sum, &(j, value)| sum - value * x[j])
    }

    fn magnitude(&self, x: &[f64]) -> f64 {
        self.a.iter().fold(self.b.abs(), |sum, &(j, value)| sum + (value * x[j]).abs())
    }
}

/// With curved cones, `eps_abs` counts in units of at most 1000 times a b or c that is not zero.
pub(super) fn unit_beside(problem: &Problem, datum: f64) -> f64 {
    let is_curved = problem.b.len() > problem.cones.linear_rows() + problem.cones.box_rows();
    if is_curved && datum != 0.0 { (1000.0 * datum.abs()).clamp(1e-6, 1.0) } else { 1.0 }
}

fn rows_of(problem: &Problem) -> Vec<Affine> {
    let mut rows: Vec<_> = problem.b.iter().map(|&b| Affine { b, a: Vec::new() }).collect();
    problem.a().into_iter().for_each(|(&a, (i, j))| rows[i as usize].a.push((j as usize, a)));
    rows
}

/// For each cone, the tangent that b − Ax is worst at. Its error is the share of that tangent's own
/// terms by which it fails.
pub(super) fn of_x(problem: &Problem, x: &[f64], settings: &Settings) -> Vec<Finding> {
    let (mut all, mut norms) = (rows_of(problem), vec![1.0_f64; x.len()]);
    for (i, row) in all.iter().enumerate() {
        let unit = if i < problem.cones.linear_rows() { unit_beside(problem, row.b) } else { 1.0 };
        row.a.iter().for_each(|&(j, a)| norms[j] = norms[j].max(a.abs() / unit));
    }
    let cones = problem.cones.nonlinear().filter(|(_, range)| !range.is_empty());
    let findings = cones.map(|(cone, range)| {
        let rows = &mut all[range.clone()];
        let mut v: Vec<f64> = rows.iter().map(|row| row.at(x)).collect();
        if let Some(partner) = partner(cone, &v) {
            let [sum, difference] =
                [1.0, -1.0].map(|sign| Affine::combination(rows, &[(0, 1.0), (partner, sign)]));
            (v[0], v[partner]) = (sum.at(x), difference.at(x));
            (rows[0], rows[partner]) = (sum, difference);
            let w = rotated_second_order(&v, partner);
            return (range, vec![w], v);
        }
        (range, tangents(cone, Side::Primal, &v), v)
    });
    let prepared: Vec<_> = findings.collect();
    let worst = prepared.into_iter().map(|(range, tangents, v)| {
        let rows = &all[range.clone()];
        let each = tangents.iter().filter_map(|w| {
            let lack =
                |&(i, w): &(usize, f64)| -w * v[i] - ROUNDING * w.abs() * rows[i].magnitude(x);
            let violation =
                Some(w.iter().map(lack).sum()).filter(|violation: &f64| *violation > 0.0)?;
            let row = Affine::combination(rows, w);
            let (terms, units) =
                (row.magnitude(x), row.a.iter().map(|&(j, a)| a.abs() / norms[j]).sum());
            Some(as_shares(Place::Cone(range.clone()), violation, [terms, units], settings))
        });
        each.max_by(|a, b| a.error_ratio().total_cmp(&b.error_ratio()))
    });
    worst.flatten().collect()
}

/// The same for y, whose entries are each their own variable. A move of one into the cone changes
/// r_d by its row times the move, and the gap, whose terms have the size `gap`, by its s times that.
pub(super) fn of_y(
    problem: &Problem,
    [y, s]: [&[f64]; 2],
    gap: f64,
    settings: &Settings,
) -> Vec<Finding> {
    let all = rows_of(problem);
    let cones = problem.cones.nonlinear().filter(|(_, range)| !range.is_empty());
    let worst = cones.map(|(cone, range)| {
        let (rows, mut v) = (&all[range.clone()], y[range.clone()].to_vec());
        let norm = |row: &Affine| max_norm(row.a.iter().map(|(_, a)| a).chain([&1.0]));
        let (mut norms, mut s) = (Vec::from_iter(rows.iter().map(norm)), s[range.clone()].to_vec());
        let rounding = PROJECTION_ERROR * max_norm(&v);
        let tangents = match partner(cone, &v) {
            Some(partner) => {
                (v[0], v[partner]) = (v[0] + v[partner], v[0] - v[partner]);
                (s[0], s[partner]) = (0.5 * (s[0] + s[partner]), 0.5 * (s[0] - s[partner]));
                (norms[0], norms[partner]) =
                    (norms[0].min(norms[partner]), norms[0].min(norms[partner]));
                vec![rotated_second_order(&v, partner)]
            }
            None => tangents(cone, Side::Dual, &v),
        };
        let each = tangents.iter().map(|w| {
            let sum =
                |term: &dyn Fn(usize, f64) -> f64| w.iter().map(|&(i, w)| term(i, w)).sum::<f64>();
            let violation = sum(&|i, w| -w * v[i] - rounding * w.abs()).max(0.0);
            let scales = [
                sum(&|i, w| (w * v[i]).abs()),
                sum(&|i, w| w.abs() / norms[i].max(s[i].abs() / (1.0 + gap))),
            ];
            as_shares(Place::Cone(range.clone()), violation, scales, settings)
        });
        each.max_by(|a, b| a.error_ratio().total_cmp(&b.error_ratio()))
    });
    worst.flatten().collect()
}

/// A tangent has no units of its own, so the violation is given as a share of its terms.
fn as_shares(
    place: Place,
    violation: f64,
    [terms, units]: [f64; 2],
    settings: &Settings,
) -> Finding {
    let (allowed, scale) =
        (settings.eps_rel * terms + settings.eps_abs * units, terms.max(f64::MIN_POSITIVE));
    Finding::new(place, violation / scale, (allowed / scale).min(f64::MAX / 2.0))
}

/// The entry of a second-order cone that comes nearest to cancelling its head.
fn partner(cone: Cone, v: &[f64]) -> Option<usize> {
    (1..v.len())
        .filter(|_| cone == Cone::SecondOrder)
        .max_by(|&i, &j| v[i].abs().total_cmp(&v[j].abs()))
}

/// (1, −tail/‖tail‖), for a point that has head ± partner in those two places.
fn rotated_second_order(v: &[f64], partner: usize) -> Weights {
    let others = || (1..v.len()).filter(move |&i| i != partner);
    let (along, across) =
        (0.5 * (v[0] - v[partner]), others().fold(0.0, |norm, i| v[i].hypot(norm)));
    let length = along.hypot(across).max(f64::MIN_POSITIVE);
    let large = 0.5 + 0.5 * along.abs() / length;
    // ½ − ½·|along|/length, without the subtraction.
    let small = if along == 0.0 { large } else { 0.25 * (across / length).powi(2) / large };
    let (first, second) = if along > 0.0 { (small, large) } else { (large, small) };
    [(0, first), (partner, second)]
        .into_iter()
        .chain(others().map(|i| (i, -v[i] / length)))
        .collect()
}

fn tangents(cone: Cone, side: Side, v: &[f64]) -> Vec<Weights> {
    let dense = |w: [f64; 3]| w.into_iter().enumerate().collect::<Weights>();
    let mut found: Vec<Weights> = match (cone, side) {
        (Cone::SecondOrder, _) => vec![vec![(0, 1.0)]],
        (Cone::Box { lower, upper }, Side::Primal) => of_box(lower, upper),
        // Its distance is a sum of terms of one kind already.
        (Cone::Box { .. }, Side::Dual) => Vec::new(),
        (Cone::Semidefinite { order }, _) => {
            of_matrix(hermitian(order, false, v).map(|entry| entry.re), false)
        }
        (Cone::ComplexSemidefinite { order }, _) => of_matrix(hermitian(order, true, v), true),
        (Cone::Exponential, Side::Primal) | (Cone::DualExponential, Side::Dual) => {
            of_exponential(v[0], v[1], v[2]).map(dense).into()
        }
        (Cone::Exponential | Cone::DualExponential, _) => {
            of_exponential(v[0] - v[1], -v[0], v[2]).map(|[x, y, z]| dense([x - y, -x, z])).into()
        }
        (Cone::Power { exponent }, Side::Primal) | (Cone::DualPower { exponent }, Side::Dual) => {
            of_power(exponent, v[0], v[1], v[2]).map(dense).into()
        }
        (Cone::Power { exponent } | Cone::DualPower { exponent }, _) => {
            let [p, q] =
                [exponent, 1.0 - exponent].map(|weight| if weight > 0.0 { weight } else { 1.0 });
            of_power(exponent, v[0] / p, v[1] / q, v[2])
                .map(|[x, y, z]| dense([x / p, y / q, z]))
                .into()
        }
        // No point passes both, unless the cone is {0}.
        _ => (0..v.len()).flat_map(|i| [vec![(i, 1.0)], vec![(i, -1.0)]]).collect(),
    };
    found.retain(|w| w.iter().all(|(_, weight)| weight.is_finite()));
    found
}

fn of_box(lower: &[f64], upper: &[f64]) -> Vec<Weights> {
    let sides =
        (1..).zip(lower.iter().zip(upper)).flat_map(|(i, (&l, &u))| [(i, l, 1.0), (i, u, -1.0)]);
    let present = sides.filter(|(_, bound, _)| bound.abs() < INFINITE_BOUND);
    present
        .map(|(i, bound, sign)| vec![(0, -sign * bound), (i, sign)])
        .chain([vec![(0, 1.0)]])
        .collect()
}

/// Where x, or z, would have to move to. The third serves where y is zero.
fn of_exponential(x: f64, y: f64, z: f64) -> [[f64; 3]; 5] {
    let at = |slope: f64| [-1.0, slope - 1.0, (-slope).exp()];
    [at((z / y).ln()), at(x / y), at((z / x).ln() + 1.0), [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
}

/// Where z, x or y would have to move to.
fn of_power(alpha: f64, x: f64, y: f64, z: f64) -> [[f64; 3]; 5] {
    let at = |ratio: f64| match ratio > 0.0 {
        true => [alpha * ratio.powf(alpha - 1.0), (1.0 - alpha) * ratio.powf(alpha), -z.signum()],
        false => [f64::NAN; 3],
    };
    let (by_x, by_y) = ((z.abs() / y).powf(1.0 / alpha), (x / z.abs()).powf(1.0 / (1.0 - alpha)));
    [at(x / y), at(by_x), at(by_y), [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]
}

/// uu* for the lowest eigenvector u, of the matrix as it is and scaled to a unit diagonal.
fn of_matrix<T: ComplexField<RealField = f64> + Copy>(
    lower: DMatrix<T>,
    complex: bool,
) -> Vec<Weights> {
    let (order, diagonal) = (lower.nrows(), lower.diagonal().map(|entry| entry.abs()));
    let balancing = diagonal.map(|entry| 1.0 / (entry + 1e-12 * diagonal.max() + 1e-100).sqrt());
    let lowest = |d: DVector<f64>| {
        let scaled = DMatrix::from_fn(order, order, |i, j| lower[(i, j)].scale(d[i] * d[j]));
        let finite = Some(scaled).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))?;
        let eigen = finite.try_symmetric_eigen(f64::EPSILON, 1000 * order)?;
        let u = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        let u = |i: usize| Complex::new(u[i].real(), u[i].imaginary()) * d[i];
        let mut weights = Vec::new();
        for (j, i) in (0..order).flat_map(|j| (j..order).map(move |i| (j, i))) {
            let entry = u(i) * u(j).conj() * if i == j { 1.0 } else { SQRT_2 };
            weights.push(entry.re);
            weights.extend((complex && i != j).then_some(entry.im));
        }
        Some(weights.into_iter().enumerate().collect())
    };
    [DVector::repeat(order, 1.0), balancing].into_iter().filter_map(lowest).collect()
}
