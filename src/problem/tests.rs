use cones::internal::{Side, Tangents};
use cones::{Cones, PowerCone};

use super::Rotation;
use crate::Problem;
use crate::base::matrix::Matrix;
use crate::base::vectors::{dot, largest};

/// One cone of each kind. The second of the second-order cones is rotated, with its partner last.
fn problem() -> Problem {
    let cones = Cones::new()
        .box_bounds([(-1.0, 2.0), (0.5, f64::INFINITY)])
        .second_order([3, 4])
        .semidefinite([3])
        .complex_semidefinite([3])
        .exponential(1)
        .dual_exponential(1)
        .power([0.3, -0.6, 1.0])
        .generalised_power([
            PowerCone::new([1.0, 2.0, 4.0], 2),
            PowerCone::new([3.0, 1.0], 1).dual(),
        ]);
    let entries = [(3, 0, 1.0), (6, 1, 1.0), (9, 1, -1.0), (7, 0, 2.0)];
    let a = Matrix::from_entries((cones.rows(), 2), entries.into_iter());
    Problem::from_parts(vec![0.0; 2], a, vec![0.0; cones.rows()], cones).unwrap()
}

fn vectors(len: usize) -> impl Iterator<Item = Vec<f64>> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..200).map(move |_| (0..len).map(|_| 4.0 * random.f64() - 1.5).collect())
}

#[test]
fn rotation_keeps_products_and_can_be_undone() {
    let problem = problem();
    let rotation = Rotation::find(&problem);
    assert_eq!(rotation.pairs(), [[6, 9]]);
    let mut rotated = rotation.rotated(&problem).into_owned();
    for v in vectors(problem.b.len() + 2) {
        let ((x, y), mut s) = (v.split_at(2), vec![0.0; problem.b.len()]);
        problem.a.multiply(x, &mut s);
        let (mut turned_y, mut turned_s) = (y.to_vec(), s.clone());
        rotated.a.multiply(x, &mut turned_s);
        rotation.rotate(Side::Dual, &mut turned_y);
        assert!((dot(&turned_y, &turned_s) - dot(y, &s)).abs() < 1e-13);
        rotation.unrotate(Side::Dual, &mut turned_y);
        rotation.unrotate(Side::Primal, &mut turned_s);
        assert!(
            turned_y
                .iter()
                .chain(&turned_s)
                .zip(y.iter().chain(&s))
                .all(|(a, b)| (a - b).abs() < 1e-14)
        );
    }
    rotation.unrotate_matrix(&mut rotated.a);
    assert_eq!(rotated.a, problem.a);
}

/// Every tangent holds on the whole cone, and a point outside breaks one of its own.
#[test]
fn tangents_separate() {
    let (problem, mut tangents) = (problem(), Tangents::default());
    let (cones, rotation) = (&problem.cones, Rotation::find(&problem));
    for side in [Side::Primal, Side::Dual] {
        let projected = |mut v: Vec<f64>| {
            if side == Side::Primal {
                cones.project(&mut v)
            } else {
                cones.project_dual(&mut v)
            }
            rotation.rotate(side, &mut v);
            v
        };
        let members: Vec<_> = vectors(cones.rows()).take(20).map(projected).collect();
        for mut v in vectors(cones.rows()) {
            let nearest = projected(v.clone());
            rotation.rotate(side, &mut v);
            for (shape, rows) in rotation.shapes(cones, side) {
                let mut is_broken = false;
                tangents.near(shape.geometry(), &v[rows.clone()], |w| {
                    let at = |v: &[f64]| w.iter().map(|&(i, w)| w * v[rows.start + i]).sum::<f64>();
                    let slack = 1e-9 * largest(&Vec::from_iter(w.iter().map(|w| w.1)));
                    assert!(members.iter().all(|member| at(member) >= -slack), "{rows:?}: {w:?}");
                    is_broken |= at(&v) < 0.0;
                });
                let is_outside = rows.clone().any(|i| (v[i] - nearest[i]).abs() > 1e-9);
                assert_eq!(is_broken, is_outside, "{rows:?}: {:?}", &v[rows.clone()]);
                assert!(!(is_outside && shape.geometry().is_plainly_inside(&v[rows])));
            }
        }
    }
}
