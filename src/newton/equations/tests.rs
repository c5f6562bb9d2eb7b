//! A Newton direction, against the linearised embedding that it must satisfy.

use approx::assert_abs_diff_eq;
use cones::{Cones, PowerCone};
use faer::Mat;

use super::*;
use crate::Settings;
use crate::base::Vectors;
use crate::base::matrix::Matrix;
use crate::base::vectors::{dot, largest, scale};
use crate::kkt::ldl::{Backend, Ordering};
use crate::newton::schur::Plan;
use crate::newton::{assemble, scaling, start};

fn draw(random: &mut fastrand::Rng, len: usize) -> Vec<f64> {
    Vec::from_iter((0..len).map(|_| 2.0 * random.f64() - 1.0))
}

/// Has an entry wherever `has(row, column)`.
fn problem(cones: &Cones, n: usize, seed: u64, has: impl Fn(usize, usize) -> bool) -> Problem {
    let (m, random) = (cones.rows(), &mut fastrand::Rng::with_seed(seed));
    let values = draw(random, m * n).into_iter().enumerate();
    let entries = values.map(|(k, v)| (k / n, k % n, v + 0.5f64.copysign(v)));
    let a = Matrix::from_entries((m, n), entries.filter(|&(i, j, _)| has(i, j)));
    Problem::from_parts(draw(random, n), a, draw(random, m), cones.clone()).unwrap()
}

/// Checks one unrefined solve at a point off the central path. Each block is to have a clique of the
/// given order, on the variables (true) or on the rows.
fn check(problem: &Problem, cliques: &[(bool, usize)], by_qr: bool, seed: u64) {
    let (Problem { cones, .. }, (m, n)) = (problem, problem.shape());
    let (plan, backend) = (Plan::new(problem), Backend::of(&Settings::default()));
    let mut coupling = scaling::coupling(cones);
    let assembly = assemble(problem, plan.as_ref(), &mut coupling);
    let shape = |members: &Vec<u32>| ((members[0] as usize) < n, members.len());
    assert_eq!(Vec::from_iter(coupling.cliques.members.iter().map(shape)), cliques);
    coupling.cliques.reserve();
    let ordering = Ordering::with_cliques(&assembly.edges, &assembly.cliques).unwrap();
    let mut system = System::new(assembly, ordering, &backend).unwrap();
    let barriers = Barriers::new(problem, plan, &backend.pool);
    let mut equations = Equations::new(problem, &mut system, coupling, barriers);

    let random = &mut fastrand::Rng::with_seed(seed);
    let (mut point, mut step) = (Iterate::origin((m, n)), Iterate::origin((m, n)));
    start::cold(&mut equations, &mut point);
    let mut inside = Vectors { x: draw(random, n), y: draw(random, m), s: draw(random, m) };
    cones.project_dual(&mut inside.y);
    cones.project(&mut inside.s);
    point.advance(2.0, &inside.into());
    assert_eq!(equations.factor(&point, &mut || Ok(())), Ok(true));
    if by_qr {
        assert!(equations.turn_to_qr(f64::NAN));
        assert_eq!(equations.factor(&point, &mut || Ok(())), Ok(true));
    }

    let (eta, tau_target) = (0.7, 0.3);
    equations.barriers().aim_at_solution(&point);
    let noise = draw(random, m - cones.zero);
    add_multiple(&mut equations.barriers().target[cones.zero..], 1.0, &noise);
    equations.solve(&point, eta, tau_target, false, &mut step);
    let mut linear = |at: &Iterate| {
        let last = at.kappa + dot(&problem.c, &at.v.x) + dot(&problem.b, &at.v.y);
        [equations.residual_at(at), &[last]].concat()
    };
    let mut expected = linear(&point);
    scale(&mut expected, -eta);
    assert_abs_diff_eq!(linear(&step)[..], expected[..], epsilon = 1e-4);

    let Barriers { families, target, .. } = equations.barriers();
    let mut products = [&point, &step].map(|Iterate { v, .. }| {
        let mut product = vec![0.0; m];
        families.iter_mut().for_each(|family| family.multiply(&v.y, &mut product));
        product
    });
    add_multiple(&mut products[0], -1.0, &point.v.s);
    add_multiple(&mut products[1], 1.0, &step.v.s);
    add_multiple(&mut products[1], 1.0, target);
    let blocks = cones.nonlinear().filter_map(|(cone, rows)| Some((scaling::packing(cone)?, rows)));
    for ((packing, rows), &(on_variables, _)) in blocks.zip(cliques) {
        products.iter_mut().for_each(|product| product[rows.clone()].fill(0.0));
        let [s, y, ds, dy] = [&point.v.s, &point.v.y, &step.v.s, &step.v.y].map(|v| {
            let mut matrix = Mat::zeros(packing.side(), packing.side());
            packing.unpack(&v[rows.clone()], matrix.as_mut(), &backend.pool);
            nalgebra::DMatrix::from_fn(packing.side(), packing.side(), |i, j| matrix[(i, j)])
        });
        let [x, u, dx, du] = if on_variables { [s, y, ds, dy] } else { [y, s, dy, ds] };
        let scaled = x.try_inverse().unwrap() * dx * &u;
        assert_abs_diff_eq!(
            (du + 0.5 * (&scaled + scaled.transpose()) + u).amax(),
            0.0,
            epsilon = 1e-8
        );
    }
    assert_abs_diff_eq!(largest(&products.concat()), 0.0, epsilon = 1e-9);
}

#[test]
fn one_solve_with_either_factor_gives_the_direction_in_every_cone() {
    let cones = Cones::new().zero(2).nonnegative(3).second_order([3, 8]).semidefinite([3]);
    let cones = cones.exponential(1).dual_exponential(1).power([0.3, -0.6]).generalised_power([
        PowerCone::new([1.0, 2.0, 3.0, 4.0, 5.0], 3),
        PowerCone::new([1.0, 3.0], 1).dual(),
    ]);
    let cones = cones.complex_semidefinite([3]);
    for seed in 0..20 {
        check(&problem(&cones, 5, seed, |_, _| true), &[(true, 5); 2], seed % 2 == 1, !seed);
    }
}

#[test]
fn sparse_and_dense_columns_of_a_block_give_the_direction() {
    let cones = Cones::new().semidefinite([30]);
    let has = |row: usize, column: usize| match column {
        0 => true,
        1..10 => (row + column).is_multiple_of(7 + 5 * column),
        _ => row == 11 * column || column < 14 && row < 30,
    };
    for seed in 0..4 {
        check(&problem(&cones, 40, seed, has), &[(true, 40)], seed % 2 == 1, !seed);
    }
}

/// Five linear rows, a matrix variable, an inequality on other variables, and a small block on all.
#[test]
fn both_forms_and_a_block_that_keeps_its_rows_share_one_system() {
    let (linear, n) = (Cones::new().zero(3).nonnegative(2), 37);
    let real = linear.clone().semidefinite([4, 2, 8]);
    for (cones, seed) in
        [real, linear.semidefinite([4, 2]).complex_semidefinite([6])].iter().zip(0..)
    {
        // Two rows of the last block have no owner, and the last three variables own nothing.
        let has = |row: usize, column: usize| match row {
            0..5 | 15..18 => (row + column).is_multiple_of(2) || column >= 34,
            5..15 => column >= 34,
            _ => column + 20 == row || column == 36 && row.is_multiple_of(3),
        };
        for by_qr in [false, true] {
            check(
                &problem(cones, n, seed, has),
                &[(true, 3), (false, 3), (false, 10)],
                by_qr,
                !seed,
            );
        }
    }
}
