//! A Newton direction, against the linearised embedding that it must satisfy.

use approx::assert_abs_diff_eq;
use cones::{Cones, PowerCone};

use super::*;
use crate::Settings;
use crate::base::Vectors;
use crate::base::matrix::Matrix;
use crate::kkt::Assembly;
use crate::kkt::ldl::Backend;
use crate::newton::{scaling, start};

const N: usize = 5;

#[test]
fn one_solve_with_the_factor_gives_the_direction_in_every_cone() {
    let cones = Cones::new().zero(2).nonnegative(3).second_order([3, 8]).semidefinite([3]);
    let cones = cones.exponential(1).dual_exponential(1).power([0.3, -0.6]).generalised_power([
        PowerCone::new([1.0, 2.0, 3.0, 4.0, 5.0], 3),
        PowerCone::new([1.0, 3.0], 1).dual(),
    ]);
    let (m, mut random, never) = (cones.rows(), fastrand::Rng::with_seed(1), &mut || Ok(()));
    let mut draw = |len: usize| Vec::from_iter((0..len).map(|_| 2.0 * random.f64() - 1.0));
    for _ in 0..20 {
        let entries = draw(m * N).into_iter().enumerate().map(|(k, v)| (k / N, k % N, v));
        let a = Matrix::from_entries((m, N), entries);
        let problem = Problem::from_parts(draw(N), a, draw(m), cones.clone()).unwrap();
        let (coupling, backend) = (scaling::coupling(&cones), Backend::of(&Settings::default()));
        let assembly = Assembly::new(&problem, Some(&coupling));
        let ordering = crate::kkt::ldl::Ordering::new(&assembly.edges).unwrap();
        let mut system = System::new(assembly, ordering, &backend).unwrap();
        let mut equations = Equations::new(&problem, &mut system, coupling);

        // An interior point, off the central path.
        let (mut point, mut step) = (Iterate::origin((m, N)), Iterate::origin((m, N)));
        start::cold(&mut equations, &mut point);
        let mut inside = Vectors { x: draw(N), y: draw(m), s: draw(m) };
        cones.project_dual(&mut inside.y);
        cones.project(&mut inside.s);
        point.advance(2.0, &inside.into());

        equations.factor(&point, never).unwrap();
        let mut product = vec![0.0; m];
        equations
            .families()
            .0
            .iter_mut()
            .for_each(|family| family.multiply(&point.v.y, &mut product));
        assert_abs_diff_eq!(product[..], point.v.s[..], epsilon = 1e-9);

        let (eta, tau_target, mut target) = (0.7, 0.3, draw(m));
        target[..cones.zero].fill(0.0);
        equations.families().1.copy_from_slice(&target);
        equations.solve(&point, eta, tau_target, false, &mut step);
        let linear = |equations: &mut Equations, at: &Iterate| {
            let last = at.kappa + dot(&problem.c, &at.v.x) + dot(&problem.b, &at.v.y);
            [equations.residual_at(at), &[last]].concat()
        };
        let mut expected = linear(&mut equations, &point);
        scale(&mut expected, -eta);
        assert_abs_diff_eq!(linear(&mut equations, &step)[..], expected[..], epsilon = 1e-5);
        equations
            .families()
            .0
            .iter_mut()
            .for_each(|family| family.multiply(&step.v.y, &mut product));
        add_multiple(&mut product, 1.0, &step.v.s);
        add_multiple(&mut product, 1.0, &target);
        assert_abs_diff_eq!(largest(&product), 0.0, epsilon = 1e-9);
    }
}
