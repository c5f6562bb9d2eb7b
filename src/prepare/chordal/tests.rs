//! Decomposed problems against the originals, on seeded sparse graphs.

use std::f64::consts::SQRT_2;

use cones::Cones;
use fastrand::Rng;

use super::*;
use crate::base::vectors::{dot, largest, largest_of};
use crate::{Method, Settings, Solver, Stopping, Verdict};

const ORDER: usize = 48;

/// A band, an arrow, a forest or a random graph, with its vertices shuffled.
fn graph(rng: &mut Rng, kind: u64) -> Vec<(usize, usize)> {
    let mut names: Vec<usize> = (0..ORDER).collect();
    rng.shuffle(&mut names);
    let joined = |&(i, j): &(usize, usize)| match kind % 4 {
        0 => i - j <= 3,
        1 => j < 2 || i / 3 == j / 3,
        2 => j == i / 2 && i % 7 > 0,
        _ => rng.f64() < 0.05,
    };
    let edges = lower_triangle(ORDER).filter(|(i, j)| i != j).filter(joined);
    edges.map(|(i, j)| (names[i], names[j])).collect()
}

/// minimise cost·Σx subject to Diag(x) − W ⪰ 0 and x ≤ `bound`, between two other cones that are
/// slack. The last variable is fixed at zero.
fn problem(seed: u64, cost: f64, bound: f64) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let cones = Cones::new().zero(1).nonnegative(ORDER).semidefinite([2, ORDER]).exponential(1);
    let (start, m) = (ORDER + 4, cones.rows());
    let mut b = vec![0.0; m];
    b[1..=ORDER].fill(bound);
    b[ORDER + 1..start].copy_from_slice(&[1.0, 0.5, 2.0]);
    b[m - 3..].copy_from_slice(&[-1.0, 1.0, 3.0]);
    for (i, j) in graph(rng, seed) {
        b[start + packed_index(ORDER, i, j)] = 1.0 - 3.0 * rng.f64();
    }
    let mut entries = vec![(0, ORDER, 1.0)];
    for i in 0..ORDER {
        entries.extend([(1 + i, i, 1.0), (start + packed_index(ORDER, i, i), i, -1.0)]);
    }
    let a = Matrix::from_entries((m, ORDER + 1), entries.into_iter());
    Problem::from_parts(vec![cost; ORDER + 1], a, b, cones).unwrap()
}

/// Without presolve nothing is decomposed.
fn solve(problem: &Problem, presolve: bool) -> Verdict {
    let settings = Settings {
        presolve,
        eps_abs: 1e-5,
        eps_rel: 1e-5,
        stopping: Stopping::Scs,
        method: Method::Splitting,
        threads: Some(1),
        ..Settings::default()
    };
    problem.solve(&settings).unwrap().verdict
}

/// Ax + s − τb and Aᵀy + τc, in the max norm.
fn residuals(problem: &Problem, Vectors { x, y, s }: &Vectors, tau: f64) -> (f64, f64) {
    let (mut ax, mut aty) = (vec![0.0; problem.b.len()], vec![0.0; problem.c.len()]);
    problem.a.multiply(x, &mut ax);
    ax.iter_mut().zip(s).for_each(|(ax, s)| *ax += s);
    if !y.is_empty() {
        problem.a.multiply_transposed(y, &mut aty);
    }
    let primal = largest_of(&ax, &problem.b, |sum, b| sum - tau * b);
    (primal, largest_of(&aty, &problem.c, |aty, c| aty + tau * c))
}

#[test]
fn a_dense_block_is_left_whole() {
    let mut dense = problem(0, 1.0, 30.0);
    dense.b.fill(1.0);
    assert!(Decomposition::new(&dense).is_none());
}

#[test]
fn a_restored_solution_solves_the_original() {
    for seed in 0..4 {
        let sparse = problem(seed, 1.0, 30.0);
        assert!(Decomposition::new(&sparse).is_some());
        let [Verdict::Solved(parts), Verdict::Solved(whole)] =
            [true, false].map(|presolve| solve(&sparse, presolve))
        else {
            panic!("seed {seed} was not solved");
        };
        let point = Vectors { x: parts.x, y: parts.y, s: parts.s };
        let (primal, dual) = residuals(&sparse, &point, 1.0);
        assert!(primal <= 2e-3 && dual <= 1e-3, "seed {seed}: {primal:e}, {dual:e}");
        assert!(sparse.cones.violation(&point.s) <= 1e-12);
        assert!(sparse.cones.dual_violation(&point.y) <= 1e-12);
        for objective in [dot(&sparse.c, &point.x), -dot(&sparse.b, &point.y)] {
            assert!((objective / whole.objective - 1.0).abs() <= 1e-3, "seed {seed}");
        }
    }
}

#[test]
fn a_solution_of_the_original_reduces_to_one_of_the_parts() {
    for seed in 0..4 {
        let original = problem(seed, 1.0, 30.0);
        let (split, decomposition) = Decomposition::new(&original).unwrap();
        let Verdict::Solved(found) = solve(&original, true) else { panic!("seed {seed}") };
        let mut point = Vectors { x: found.x, y: found.y, s: found.s };
        let before = residuals(&original, &point, 1.0);
        decomposition.reduce(&mut point);
        let after = residuals(&split, &point, 1.0);
        assert!(after.0 <= before.0 + 1e-5 && after.1 <= before.1 + 1e-12, "{before:?} {after:?}");
        assert!(split.cones.violation(&point.s) <= 1e-12);
        assert!(split.cones.dual_violation(&point.y) <= 1e-12);
    }
}

#[test]
fn any_warm_start_keeps_the_cliques_and_reaches_the_optimum() {
    let (original, mut rng) = (problem(0, 1.0, 30.0), Rng::with_seed(0));
    let solve_from = |start: Option<[&[f64]; 3]>| {
        let settings = Settings { method: crate::Method::Splitting, ..Settings::default() };
        let mut solver = Solver::new(original.clone(), &settings).unwrap();
        start.into_iter().for_each(|[x, y, s]| solver.warm_start(x, y, s).unwrap());
        solver.solve().unwrap()
    };
    let cold = solve_from(None);
    let found = cold.solution().unwrap();
    let noise = Vec::from_iter(found.s.iter().map(|_| rng.f64() - 0.5));
    let [near, far] =
        [[&found.y, &found.s], [&noise, &noise]].map(|[y, s]| solve_from(Some([&found.x, y, s])));
    assert!(2 * near.statistics.iterations < cold.statistics.iterations);
    assert!(far.statistics.iterations < 5 * cold.statistics.iterations);
    for warm in [near, far] {
        assert!((warm.solution().unwrap().objective / found.objective - 1.0).abs() < 1e-5);
    }
}

#[test]
fn a_restored_certificate_proves_infeasibility() {
    for seed in 0..4 {
        let original = problem(seed, 1.0, 0.5);
        let (split, decomposition) = Decomposition::new(&original).unwrap();
        let Verdict::Infeasible(proof) = solve(&split, false) else { panic!("seed {seed}") };
        let mut ray = Vectors { y: proof.y, ..Vectors::default() };
        decomposition.restore(&mut ray);
        assert!(residuals(&original, &ray, 0.0).1 <= 1e-5);
        assert!((dot(&original.b, &ray.y) + 1.0).abs() <= 1e-5);
        assert!(original.cones.dual_violation(&ray.y) <= 1e-13 * largest(&ray.y));
    }
}

#[test]
fn a_restored_ray_proves_unboundedness() {
    let original = problem(0, -1.0, f64::INFINITY);
    let (split, decomposition) = Decomposition::new(&original).unwrap();
    let Verdict::Unbounded(proof) = solve(&split, false) else { panic!("not unbounded") };
    let mut ray = Vectors { x: proof.x, s: proof.s, y: Vec::new() };
    decomposition.restore(&mut ray);
    let mut ax = vec![0.0; original.b.len()];
    original.a.multiply(&ray.x, &mut ax);
    assert!(largest_of(&ax[ORDER + 1..], &ray.s[ORDER + 1..], |ax, s| ax + s) <= 1e-6);
    assert!((dot(&original.c, &ray.x) + 1.0).abs() <= 1e-9);
    ray.s[..=ORDER].fill(0.0);
    assert!(original.cones.violation(&ray.s) <= 1e-13);
}

/// Each clique gets the Gram matrix of its own noisy copy of some vectors of low rank.
#[test]
fn completion_changes_singular_blocks_no_more_than_they_disagree() {
    for seed in 0..96 {
        let rng = &mut Rng::with_seed(seed);
        let original = problem(seed, 1.0, 1.0);
        let (split, decomposition) = Decomposition::new(&original).unwrap();
        let (rank, noise) = (rng.usize(1..6), [0.0, 1e-13, 1e-8, 1e-3][rng.usize(..4)]);
        let spread = rng.i32(0..10);
        let mut vector = |_| {
            let length = if rng.u8(..10) == 0 { 0.0 } else { 0.1f64.powi(rng.i32(0..=spread)) };
            (0..rank).map(|_| length * (rng.f64() - 0.5)).collect::<Vec<_>>()
        };
        let vectors: Vec<_> = (0..ORDER).map(&mut vector).collect();
        let Block { rows, cliques, .. } = &decomposition.blocks[0];
        let mut y = vec![0.0; rows.start];
        for Clique { vertices, .. } in cliques {
            let mut disturb = |v: &f64| v + noise * (rng.f64() - 0.5);
            let copy = |&vertex: &usize| vectors[vertex].iter().map(&mut disturb).collect();
            let copies: Vec<Vec<f64>> = vertices.iter().map(copy).collect();
            let entry = |(i, j): (usize, usize)| {
                dot(&copies[i], &copies[j]) * if i == j { 1.0 } else { SQRT_2 }
            };
            y.extend(lower_triangle(vertices.len()).map(entry));
        }
        y.resize(split.b.len(), 0.0);

        let mut restored = Vectors { y: y.clone(), ..Vectors::default() };
        decomposition.restore(&mut restored);
        assert!(original.cones.dual_violation(&restored.y) <= 1e-14, "seed {seed}");
        let kept: Vec<f64> =
            decomposition.sources.iter().map(|&i| restored.y[i as usize]).collect();
        let change = largest_of(&kept, &y, |kept, y| kept - y);
        assert!(change <= 5.0 * noise + 1e-12, "seed {seed}: {change:e} for {noise:e}");
    }
}
