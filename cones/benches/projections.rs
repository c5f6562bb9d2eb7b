//! The time of one projection, on vectors that drift as a solver's iterates do.

use std::f64::consts::SQRT_2;

use cones::{Cones, PowerCone, Projector};
use divan::Bencher;
use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

const ORDERS: [usize; 10] = [2, 3, 5, 8, 12, 30, 50, 100, 250, 500];
/// Each entry's change from one projection to the next, as a share of its size.
const DRIFT: f64 = 1e-3;

fn main() {
    divan::main();
}

fn noise(rng: &mut Rng) -> f64 {
    2.0 * rng.f64() - 1.0
}

/// A matrix with eigenvalues spread over [−1, 1], of which `share` are positive.
fn matrix(order: usize, share: f64) -> DMatrix<f64> {
    let rng = &mut Rng::with_seed(1);
    let q = DMatrix::from_fn(order, order, |_, _| noise(rng)).qr().q();
    let sign = |i: usize| if (i as f64) < share * order as f64 { 1.0 } else { -1.0 };
    &q * DMatrix::from_diagonal(&DVector::from_fn(order, |i, _| sign(i) * rng.f64()))
        * q.transpose()
}

fn packed(matrix: &DMatrix<f64>) -> Vec<f64> {
    let order = matrix.nrows();
    let places = (0..order).flat_map(|j| (j..order).map(move |i| (i, j)));
    places.map(|(i, j)| matrix[(i, j)] * if i == j { 1.0 } else { SQRT_2 }).collect()
}

fn drift(bencher: Bencher, mut projector: Projector, centre: &[f64]) {
    let rng = &mut Rng::with_seed(2);
    let mut nearby = || centre.iter().map(|v| v * (1.0 + DRIFT * noise(rng))).collect::<Vec<_>>();
    projector.project_dual(&mut nearby());
    bencher.with_inputs(nearby).bench_local_refs(|v| projector.project_dual(v));
}

fn random(bencher: Bencher, cones: &Cones) {
    let rng = &mut Rng::with_seed(3);
    let centre: Vec<f64> = (0..cones.rows()).map(|_| noise(rng)).collect();
    drift(bencher, Projector::new(cones), &centre);
}

#[divan::bench]
fn box_of_1000(bencher: Bencher) {
    random(bencher, &Cones::new().box_bounds([(-0.5, 1.0); 1000]));
}

#[divan::bench]
fn exponential_1000(bencher: Bencher) {
    random(bencher, &Cones::new().exponential(1000));
}

#[divan::bench]
fn power_1000(bencher: Bencher) {
    random(bencher, &Cones::new().power([0.3; 1000]));
}

#[divan::bench]
fn generalised_power_of_1000(bencher: Bencher) {
    random(bencher, &Cones::new().generalised_power([PowerCone::new([1.0; 999], 1)]));
}

#[divan::bench(args = ORDERS, max_time = 0.1)]
fn semidefinite_half_positive(bencher: Bencher, order: usize) {
    let projector = Projector::new(&Cones::new().semidefinite([order]));
    drift(bencher, projector, &packed(&matrix(order, 0.5)));
}

#[divan::bench(args = ORDERS, max_time = 0.1)]
fn semidefinite_tenth_positive(bencher: Bencher, order: usize) {
    let projector = Projector::new(&Cones::new().semidefinite([order]));
    drift(bencher, projector, &packed(&matrix(order, 0.1)));
}

#[divan::bench(args = [3, 5, 8], max_time = 0.1)]
fn semidefinite_100_blocks(bencher: Bencher, order: usize) {
    random(bencher, &Cones::new().semidefinite([order; 100]));
}

#[divan::bench(args = [5, 25, 50], max_time = 0.1)]
fn semidefinite_complex(bencher: Bencher, order: usize) {
    random(bencher, &Cones::new().complex_semidefinite([order]));
}

/// For comparison: a general eigendecomposition, without the rebuilding.
#[divan::bench(args = ORDERS, max_time = 0.1)]
fn nalgebra_eigendecomposition(bencher: Bencher, order: usize) {
    let matrix = matrix(order, 0.5);
    bencher.with_inputs(|| matrix.clone()).bench_local_values(DMatrix::symmetric_eigen);
}

/// Likewise.
#[divan::bench(args = ORDERS, max_time = 0.1)]
fn faer_eigendecomposition(bencher: Bencher, order: usize) {
    let matrix = matrix(order, 0.5);
    let matrix = faer::Mat::from_fn(order, order, |i, j| matrix[(i, j)]);
    bencher.bench_local(|| matrix.self_adjoint_eigen(faer::Side::Lower));
}

#[divan::bench(args = [1, 2])]
fn threads_on_100_blocks_of_order_30(bencher: Bencher, threads: usize) {
    let centre = packed(&matrix(30, 0.3)).repeat(100);
    let mut projector = Projector::new(&Cones::new().semidefinite([30; 100])).threads(threads);
    let inputs = bencher.with_inputs(|| centre.clone());
    inputs.bench_local_refs(|v| projector.project_dual(v));
}
