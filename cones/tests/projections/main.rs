//! What makes a map the projection onto a cone, on seeded vectors of every magnitude.

mod curved;
mod generalised_power;
mod linear_and_second_order;
mod projector;
mod semidefinite;

use cones::{Cone, Cones, Projector};
use fastrand::Rng;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

fn projected(cones: &Cones, v: &[f64]) -> Vec<f64> {
    let mut v = v.to_vec();
    cones.project(&mut v);
    v
}

/// Of either sign, between 10^−`spread` and 10^`spread` in size or so, and now and then zero.
fn entry(rng: &mut Rng, spread: i32) -> f64 {
    let value = (2.0 * rng.f64() - 1.0) * 10f64.powi(rng.i32(-spread..=spread));
    if rng.u8(..20) == 0 { 0.0 } else { value }
}

fn vector(rng: &mut Rng, length: usize, spread: i32) -> Vec<f64> {
    (0..length).map(|_| entry(rng, spread)).collect()
}

/// Checks that v = `primal` − `dual` is Moreau's decomposition, which proves both projections.
fn assert_moreau(cone: Cone, v: &[f64], primal: &[f64], dual: &[f64], tolerance: f64) {
    let difference: Vec<f64> = primal.iter().zip(dual).map(|(p, d)| p - d).collect();
    let norm = dot(v, v).sqrt().max(1e-100);
    let errors = [
        distance(&difference, v),
        cone.violation(primal),
        cone.dual_violation(dual),
        dot(primal, dual).abs() / norm,
    ];
    let (errors, shown) = (errors.map(|error| error / norm), &v[..v.len().min(10)]);
    assert!(errors.iter().all(|&error| error <= tolerance), "{cone:?} at {shown:?}: {errors:?}");
}

/// Checks every property at v, with and without the projector's warm start.
fn assert_projection(cones: &Cones, projector: &mut Projector, v: &[f64], tolerance: f64) {
    let primal = projected(cones, v);
    let mut cold: Vec<f64> = v.iter().map(|v| -v).collect();
    let mut warm = cold.clone();
    cones.project_dual(&mut cold);
    projector.project_dual(&mut warm);
    let again = projected(cones, &primal);
    let other: Vec<f64> = v.iter().zip(&cold).map(|(v, dual)| 0.9 * v + 0.2 * dual.abs()).collect();
    let other_primal = projected(cones, &other);
    for (cone, rows) in cones.nonlinear() {
        let [v, primal, cold, warm, again, other, other_primal] =
            [v, &primal, &cold, &warm, &again, &other, &other_primal].map(|v| &v[rows.clone()]);
        assert_moreau(cone, v, primal, cold, tolerance);
        assert_moreau(cone, v, primal, warm, tolerance);
        let rounding = tolerance * dot(v, v).sqrt().max(1e-100);
        assert!(distance(again, primal) <= rounding, "{cone:?} is not idempotent at {v:?}");
        assert!(distance(primal, other_primal) <= distance(v, other) + rounding);
        // A max-norm distance is at least the Euclidean one over the root of the size.
        let bound = cone.violation(v) * (v.len() as f64).sqrt();
        assert!(distance(primal, v) <= bound + rounding, "{cone:?} understates at {v:?}");
    }
}

/// Random points, then points on and near the boundaries of the cone and its polar.
fn assert_projections(cones: &Cones, rng: &mut Rng, spread: i32, tolerance: f64) {
    let projector = &mut Projector::new(cones);
    let v = vector(rng, cones.rows(), spread);
    let primal = projected(cones, &v);
    let polar: Vec<f64> = v.iter().zip(&primal).map(|(v, p)| v - p).collect();
    for centre in [v, primal, polar] {
        for offset in [0.0, 1e-15, 1e-10, 1e-4, 1e-1] {
            let v: Vec<f64> = centre.iter().map(|v| v * (1.0 + offset * entry(rng, 0))).collect();
            assert_projection(cones, projector, &v, tolerance);
        }
    }
}
