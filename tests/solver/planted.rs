//! Seeded problems whose outcome is known, because it is chosen first and the data fitted to it.
//!
//! By Moreau's decomposition, any z splits into s − y with s ∈ K, y ∈ K* and sᵀy = 0. That pair is
//! the slack and multiplier of a solution, or the slack of a ray and a proof of infeasibility.

use andercone::sprs::{CsMat, TriMat};
use andercone::{Cones, Error, Problem};
use cones::PowerCone;
use fastrand::Rng;

/// A problem in dense form, by rows, which is easy to write and to alter.
#[derive(Clone, Debug, Default)]
pub struct Data {
    /// The whole matrix, or no rows.
    pub p: Vec<Vec<f64>>,
    pub a: Vec<Vec<f64>>,
    pub b: Vec<f64>,
    pub c: Vec<f64>,
    pub cones: Cones,
}

impl Data {
    /// From each row of A with its b.
    pub fn new<const N: usize>(c: [f64; N], rows: &[([f64; N], f64)], cones: Cones) -> Self {
        let (a, b) = rows.iter().map(|(row, b)| (row.to_vec(), *b)).unzip();
        Self { p: Vec::new(), a, b, c: c.to_vec(), cones }
    }

    pub fn with_p<const N: usize>(self, p: [[f64; N]; N]) -> Self {
        Self { p: p.map(Vec::from).to_vec(), ..self }
    }

    pub fn try_problem(&self) -> Result<Problem, Error> {
        let a = sparse(&self.a, self.a.first().map_or(self.c.len(), Vec::len));
        let problem = Problem::new(self.c.clone(), a.view(), self.b.clone(), self.cones.clone())?;
        match self.p.len() {
            0 => Ok(problem),
            order => problem.with_quadratic(sparse(&self.p, order).view()),
        }
    }

    #[track_caller]
    pub fn problem(&self) -> Problem {
        self.try_problem().unwrap()
    }
}

pub fn sparse(rows: &[Vec<f64>], columns: usize) -> CsMat<f64> {
    let mut triplets = TriMat::new((rows.len(), columns));
    for (i, row) in rows.iter().enumerate() {
        let entries = row.iter().enumerate().filter(|(_, value)| **value != 0.0);
        entries.for_each(|(j, &value)| triplets.add_triplet(i, j, value));
    }
    triplets.to_csc()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Linear,
    Box,
    SecondOrder,
    Semidefinite,
    Hermitian,
    Exponential,
    Power,
    Mixed,
    GeneralisedPower,
}

impl Family {
    pub const ALL: [Self; 9] = [
        Self::Linear,
        Self::Box,
        Self::SecondOrder,
        Self::Semidefinite,
        Self::Hermitian,
        Self::Exponential,
        Self::Power,
        Self::Mixed,
        Self::GeneralisedPower,
    ];

    /// From 12 to 40 rows, for each unit of `size`.
    pub fn cones(self, size: usize) -> Cones {
        let add = |cones: Cones, _| self.add_to(cones.zero(2).nonnegative(3));
        (0..size).fold(Cones::new(), add)
    }

    fn add_to(self, cones: Cones) -> Cones {
        const INF: f64 = f64::INFINITY;
        let bounds = [(-1.0, 2.0), (0.5, INF), (-INF, 1.0), (0.0, 1.0), (-2.0, -1.0), (1.0, 1.0)];
        match self {
            Self::Linear => cones.nonnegative(13),
            Self::Box => cones.box_bounds(bounds),
            Self::SecondOrder => cones.second_order([3, 7, 2]),
            Self::Semidefinite => cones.semidefinite([4, 2]),
            Self::Hermitian => cones.complex_semidefinite([3, 2]),
            Self::Exponential => cones.exponential(2).dual_exponential(2),
            Self::Power => cones.power([0.3, 0.5, -0.7, -0.2]),
            Self::GeneralisedPower => cones.second_order([6]).generalised_power([
                PowerCone::new([1.0, 2.0, 3.0], 2),
                PowerCone::new([0.1, 0.4, 0.2, 0.3], 1).dual(),
                PowerCone::new([1.0], 2),
            ]),
            Self::Mixed => cones
                .box_bounds(bounds.into_iter().take(3))
                .second_order([4])
                .semidefinite([3])
                .complex_semidefinite([2])
                .exponential(1)
                .dual_exponential(1)
                .power([0.4, -0.6]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Solvable,
    /// The dual is feasible.
    Infeasible,
    Unbounded,
    /// Infeasible, with a ray too.
    Both,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Solvable, Self::Infeasible, Self::Unbounded, Self::Both];

    pub fn status(self) -> &'static str {
        match self {
            Self::Solvable => "solved",
            Self::Infeasible | Self::Both => "infeasible",
            Self::Unbounded => "unbounded",
        }
    }
}

/// All that is needed to make a problem again.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub kind: Kind,
    pub family: Family,
    pub quadratic: bool,
    pub size: usize,
    pub seed: u64,
}

/// A problem, with the vectors that were planted in it: a solution, a proof in y, or a ray.
pub struct Planted {
    pub data: Data,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub s: Vec<f64>,
    /// Of a solvable problem.
    pub optimum: Option<f64>,
}

impl Recipe {
    /// A small problem with a linear objective.
    pub fn new(kind: Kind, family: Family, seed: u64) -> Self {
        Self { kind, family, quadratic: false, size: 1, seed }
    }

    /// `seeds` small problems of each family. The odd seeds have a quadratic objective.
    pub fn each(kind: Kind, seeds: u64) -> impl Iterator<Item = Self> {
        let of =
            move |family, seed| Self { quadratic: seed % 2 == 1, ..Self::new(kind, family, seed) };
        Family::ALL.into_iter().flat_map(move |family| (0..seeds).map(move |seed| of(family, seed)))
    }

    pub fn plant(self) -> Planted {
        let mut random = Random(Rng::with_seed(self.seed << 8 | self.family as u64));
        let cones = self.family.cones(self.size);
        let (m, n) = (cones.rows(), cones.rows() / 2 + 1);
        let (x, z) = (random.vector(n), random.vector(m));
        let (mut s, mut y) = (z.clone(), Vec::from_iter(z.iter().map(|z| -z)));
        cones.project(&mut s);
        cones.project_dual(&mut y);

        let mut a = random.matrix(m, n);
        let mut factor = random.matrix(if self.quadratic { n / 2 } else { 0 }, n);
        let has_proof = matches!(self.kind, Kind::Infeasible | Kind::Both);
        let has_ray = matches!(self.kind, Kind::Unbounded | Kind::Both);
        if has_proof {
            let mut columns = transpose(&a, n);
            columns.iter_mut().for_each(|column| fit(column, &y, 0.0));
            a = transpose(&columns, m);
        }
        if has_ray {
            // As sᵀy = 0, this keeps Aᵀy = 0.
            a.iter_mut().zip(&s).for_each(|(row, s)| fit(row, &x, -s));
            factor.iter_mut().for_each(|row| fit(row, &x, 0.0));
        }
        let factor = transpose(&factor, n);
        let p: Vec<_> = factor.iter().map(|row| times(&factor, row)).collect();

        let (point, slack, multiplier) = match self.kind {
            Kind::Solvable => (x.clone(), s.clone(), y.clone()),
            _ => (
                random.vector(n),
                random.inside(m, |v| cones.project(v)),
                random.inside(m, |v| cones.project_dual(v)),
            ),
        };
        let mut b: Vec<_> = times(&a, &point).iter().zip(slack).map(|(ax, s)| ax + s).collect();
        let (px, aty) = (times(&p, &point), times(&transpose(&a, n), &multiplier));
        let mut c: Vec<_> = px.iter().zip(aty).map(|(px, aty)| -px - aty).collect();
        if has_proof {
            fit(&mut b, &y, -1.0);
        }
        if has_ray {
            fit(&mut c, &x, -1.0);
        }
        let optimum = (self.kind == Kind::Solvable).then(|| 0.5 * dot(&x, &px) + dot(&c, &x));
        let p = if self.quadratic { p } else { Vec::new() };
        Planted { data: Data { p, a, b, c, cones }, x, y, s, optimum }
    }
}

pub struct Random(pub Rng);

impl Random {
    /// Away from zero, so that the problem is well scaled.
    fn number(&mut self) -> f64 {
        (0.2 + self.0.f64()) * if self.0.bool() { 1.0 } else { -1.0 }
    }

    pub fn vector(&mut self, len: usize) -> Vec<f64> {
        (0..len).map(|_| self.number()).collect()
    }

    /// About five entries a row, and none of its rows empty.
    fn matrix(&mut self, rows: usize, columns: usize) -> Vec<Vec<f64>> {
        let mut entry = |i: usize, j| match j == i % columns || self.0.usize(..columns) < 4 {
            true => self.number(),
            false => 0.0,
        };
        (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
    }

    /// A mean of many points of a cone, and so inside it.
    fn inside(&mut self, len: usize, project: impl Fn(&mut [f64])) -> Vec<f64> {
        const POINTS: usize = 16;
        let mut mean = vec![0.0; len];
        for _ in 0..POINTS {
            let mut point = self.vector(len);
            project(&mut point);
            mean.iter_mut().zip(point).for_each(|(mean, v)| *mean += v / POINTS as f64);
        }
        mean
    }
}

/// Makes uᵀv = `target`, by changing u where v is largest.
fn fit(u: &mut [f64], v: &[f64], target: f64) {
    let place = (0..v.len()).max_by(|&i, &j| v[i].abs().total_cmp(&v[j].abs())).unwrap();
    u[place] = 0.0;
    u[place] = (target - dot(u, v)) / v[place];
}

pub fn dot(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(u, v)| u * v).sum()
}

pub fn times(rows: &[Vec<f64>], v: &[f64]) -> Vec<f64> {
    rows.iter().map(|row| dot(row, v)).collect()
}

pub fn transpose(rows: &[Vec<f64>], columns: usize) -> Vec<Vec<f64>> {
    (0..columns).map(|j| rows.iter().map(|row| row[j]).collect()).collect()
}
