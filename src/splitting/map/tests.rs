//! The step, against the formulas above in dense form.

use approx::assert_abs_diff_eq;
use cones::Cones;
use nalgebra::{DMatrix, DVector};

use super::*;
use crate::Settings;
use crate::base::matrix::Matrix;
use crate::kkt::Assembly;
use crate::kkt::ldl::{Backend, Ordering};

const N: usize = 4;
/// The variables and the equalities.
const FREE: usize = N + 2;

/// A problem, with a metric that suits its cones.
fn map(seed: u64, quadratic: bool) -> (Problem, Map, impl FnMut(usize) -> Vec<f64>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut draw = move |len: usize| Vec::from_iter((0..len).map(|_| 2.0 * random.f64() - 1.0));
    let cones = Cones::new().zero(2).nonnegative(3).second_order([3]).exponential(1);
    let m = cones.rows();
    // The third row is a bound, which the system folds away.
    let entries = draw(m * N).into_iter().enumerate().map(|(k, v)| (k / N, k % N, v));
    let a = Matrix::from_entries((m, N), entries.filter(|&(i, j, _)| i != 2 || j == 0));
    let curvatures = [(0, 0, 2.0), (0, 1, 1.0), (1, 1, 1.0)].into_iter().filter(|_| quadratic);
    let problem = Problem::from_parts(draw(N), a, draw(m), cones).unwrap();
    let problem = problem.with_p(Matrix::from_entries((N, N), curvatures)).unwrap();

    let never = &mut || Ok(());
    let (assembly, backend) = (Assembly::new(&problem), Backend::of(&Settings::default()));
    let ordering = Ordering::new(&assembly.edges).unwrap();
    let system = System::new(assembly, ordering, &backend).unwrap();
    let mut map = Map::new(&problem, system, &backend.pool);
    map.roots = draw(N + m + 1).iter().map(|log| log.exp()).collect();
    for (_, rows) in problem.cones.nonlinear() {
        let first = map.roots[N + rows.start];
        map.roots[N..][rows].fill(first);
    }
    map.system.factor(&problem.p, &map.roots, None, never).unwrap();
    map.load(&problem);
    let anchor = Vectors { x: draw(N), y: draw(m), s: Vec::new() };
    map.anchor(&problem, &anchor.into());
    (problem, map, draw)
}

fn stepped(map: &mut Map, mut w: Vec<f64>) -> Vec<f64> {
    let mut watch = |_: &_| std::ops::ControlFlow::Continue(());
    map.step(&mut w, &mut Budget::new(&Settings::default(), 0.0, &mut watch)).unwrap();
    w
}

#[test]
fn a_step_is_the_resolvent_and_then_the_projection() {
    for seed in 0..20 {
        let (problem, mut map, mut draw) = map(seed, false);
        let size = map.roots.len();
        let mut q = DMatrix::zeros(size, size);
        problem.a.entries().for_each(|(i, j, value)| q[(j, N + i)] = value);
        problem.c.iter().chain(&problem.b).enumerate().for_each(|(i, &v)| q[(i, size - 1)] = v);
        q -= q.transpose();
        let scaled = DMatrix::from_fn(size, size, |i, j| q[(i, j)] / (map.roots[i] * map.roots[j]));
        // From a point whose resolvent has τ > 0, as the step takes the larger root.
        let mut resolved = DVector::from_vec(draw(size));
        resolved[size - 1] += 1.0;
        let w = &resolved + scaled * &resolved;

        let mut u = 2.0 * &resolved - &w;
        problem.cones.project_dual(&mut u.as_mut_slice()[N..]);
        u[size - 1] = u[size - 1].max(0.0);
        let alpha = |i: usize| if i < FREE { 1.0 } else { RELAXATION };
        let expected = Vec::from_iter((0..size).map(|i| w[i] + alpha(i) * (u[i] - resolved[i])));
        assert_abs_diff_eq!(stepped(&mut map, w.data.into())[..], expected[..], epsilon = 1e-11);
    }
}

#[test]
fn the_map_is_non_expansive_with_the_free_unknowns_weighted() {
    let distance = |a: &[f64], b: &[f64]| {
        let weight = |i: usize| if i < FREE { RELAXATION } else { 1.0 };
        (0..a.len()).map(|i| weight(i) * (a[i] - b[i]).powi(2)).sum::<f64>()
    };
    for seed in 0..200 {
        let (_, mut map, mut draw) = map(seed, seed % 2 == 0);
        let a = draw(map.roots.len());
        let b = Vec::from_iter(a.iter().zip(draw(a.len())).map(|(a, d)| a + 0.3 * d));
        let before = distance(&a, &b);
        assert!(distance(&stepped(&mut map, a), &stepped(&mut map, b)) <= before, "seed {seed}");
    }
}
