use cones::{Cones, InvalidCone, PowerCone};
use fastrand::Rng;

use crate::{assert_projections, distance, projected, vector};

#[test]
fn any_weights_and_sizes_project() {
    let rng = &mut Rng::with_seed(1);
    for case in 0..1500 {
        let (bases, spread) = ([1, 2, 3, 7, 40][case % 5], [0, 2, 8][case % 3]);
        let weights: Vec<f64> = (0..bases).map(|_| 1e-3f64.powf(rng.f64())).collect();
        let cone = PowerCone::new(weights, case % 4);
        let cones = Cones::new().generalised_power([cone.clone(), cone.dual()]);
        assert_projections(&cones, rng, spread, 1e-12);
    }
}

#[test]
fn a_base_with_a_tiny_weight_is_near_the_cone_at_zero() {
    let cones = Cones::new().generalised_power([PowerCone::new([1e-18, 1.0, 1.0], 1)]);
    assert!(cones.violation(&[0.0, 1.0, 4.0, 2.0]) < 1e-14);
    assert!(cones.violation(&[0.0, 1.0, 4.0, 3.0]) > 0.4);
}

#[test]
fn two_weights_give_the_power_cone_of_three_rows() {
    let (rng, cone) = (&mut Rng::with_seed(2), PowerCone::new([3.0, 7.0], 1));
    let general = Cones::new().generalised_power([cone.clone(), cone.dual()]);
    for v in (0..500).map(|_| vector(rng, 6, 1)) {
        let expected = projected(&Cones::new().power([0.3, -0.3]), &v);
        assert!(distance(&projected(&general, &v), &expected) < 1e-12, "{v:?}");
    }
}

#[test]
fn weights_are_divided_by_their_sum_once_and_must_be_positive() {
    let cone = PowerCone::new([f64::MAX, f64::MAX / 3.0, f64::MAX / 7.0], 1);
    assert!((cone.exponents().iter().sum::<f64>() - 1.0).abs() < 1e-15);
    assert_eq!(PowerCone::new(cone.exponents().to_vec(), 1), cone);
    for weights in
        [&[][..], &[1.0, 0.0], &[-1.0, -1.0], &[f64::NAN], &[f64::INFINITY], &[1.0, 1e-200]]
    {
        let cones =
            Cones::new().generalised_power([cone.clone(), PowerCone::new(weights.to_vec(), 1)]);
        assert!(
            matches!(cones.validate(), Err(InvalidCone::Weight { index: 1, .. })),
            "{weights:?}"
        );
    }
}
