//! What a projector promises beyond the right answer.

use cones::{Cones, Projector};
use fastrand::Rng;

use crate::{assert_projection, distance, dot, projected, vector};

fn every_kind() -> Cones {
    Cones::new()
        .zero(2)
        .nonnegative(3)
        .box_bounds([(-1.0, 2.0), (0.0, f64::INFINITY)])
        .second_order([0, 1, 4])
        .semidefinite([40, 0, 1, 2, 3, 7, 5, 6, 7, 12, 31, 45])
        .complex_semidefinite([1, 9])
        .exponential(300)
        .dual_exponential(30)
        .power([0.2, -0.7].repeat(200))
}

#[test]
fn projecting_never_allocates() {
    let (cones, rng) = (every_kind(), &mut Rng::with_seed(7));
    let mut projector = Projector::new(&cones);
    for spread in 0..12 {
        let mut v = vector(rng, cones.rows(), spread);
        assert_eq!(allocation_counter::measure(|| projector.project_dual(&mut v)).count_total, 0);
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let (cones, rng) = (every_kind(), &mut Rng::with_seed(8));
    let mut projectors = [1, 2, 7].map(|threads| Projector::new(&cones).threads(threads));
    assert!(projectors.iter().all(|projector| projector.work() == projectors[0].work()));
    for _ in 0..4 {
        let v = vector(rng, cones.rows(), 1);
        let answers = projectors.each_mut().map(|projector| {
            let mut v = v.clone();
            projector.project_dual(&mut v);
            v
        });
        assert!(answers.iter().all(|answer| *answer == answers[0]));
    }
}

#[test]
fn entries_that_are_not_finite_spoil_only_their_own_projection() {
    let (cones, rng) = (every_kind(), &mut Rng::with_seed(9));
    let mut projector = Projector::new(&cones);
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let mut v = vector(rng, cones.rows(), 1);
        for (cone, rows) in cones.blocks().filter(|(_, rows)| !rows.is_empty()) {
            v[rng.usize(rows.clone())] = bad;
            let violations = [cone.violation(&v[rows.clone()]), cone.dual_violation(&v[rows])];
            assert!(!bad.is_nan() || violations == [f64::INFINITY; 2]);
        }
        cones.project(&mut v.clone());
        projector.project_dual(&mut v);
        assert_projection(&cones, &mut projector, &vector(rng, cones.rows(), 1), 1e-13);
    }
}

#[test]
fn projection_commutes_with_extreme_scaling() {
    let cones = every_kind();
    let v = vector(&mut Rng::with_seed(10), cones.rows(), 0);
    let polar: Vec<f64> = v.iter().zip(projected(&cones, &v)).map(|(v, p)| v - p).collect();
    for scale in [1e-280, 1e-60, 1e60, 1e280] {
        let mut scaled: Vec<f64> = v.iter().map(|v| -v * scale).collect();
        Projector::new(&cones).project_dual(&mut scaled);
        scaled.iter_mut().for_each(|v| *v /= -scale);
        assert!(distance(&scaled, &polar) <= 1e-14 * dot(&v, &v).sqrt(), "{scale:e}");
    }
}

#[test]
fn rows_are_counted_in_order_and_saturate() {
    let cones = every_kind();
    let end = cones.blocks().try_fold(0, |end, (_, rows)| (rows.start == end).then_some(rows.end));
    assert_eq!(end, Some(cones.rows()));
    let huge = [
        Cones::new().semidefinite([usize::MAX]),
        Cones::new().complex_semidefinite([usize::MAX / 2]),
        Cones::new().zero(1).exponential(usize::MAX / 3),
    ];
    assert!(huge.iter().all(|cones| cones.rows() == usize::MAX));
}
