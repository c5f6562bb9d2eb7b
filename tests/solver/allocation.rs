//! Once under way, neither phase allocates.

use andercone::{Accelerator, LinearSolver, Method, Metric, Problem, Settings};

use crate::planted::{Family, Kind, Recipe};
use crate::{Faults, capped};

fn allocations(problem: &Problem, settings: &mut Settings, steps: usize) -> u64 {
    settings.max_iterations = steps;
    let solve = || {
        let outcome = problem.solve(settings).unwrap();
        assert_eq!(outcome.statistics.iterations, steps, "{}", outcome.verdict.status());
    };
    allocation_counter::measure(solve).count_total
}

#[test]
fn further_steps_allocate_nothing() {
    use Accelerator::{Aa1, Aa1Safe, Aa2};
    let recipe =
        Recipe { size: 3, quadratic: true, ..Recipe::new(Kind::Solvable, Family::Mixed, 0) };
    let problem = recipe.plant().data.problem();
    let mut faults = Faults::default();
    for accelerator in [Aa1Safe, Aa1, Aa2, Accelerator::None] {
        for linear_solver in [LinearSolver::Ldl, LinearSolver::Supernodal, LinearSolver::None] {
            for metric in [Metric::Fixed, Metric::Adaptive] {
                let mut settings = capped(Method::Splitting, 0);
                // Out of reach, so that the steps run out.
                (settings.eps_abs, settings.eps_rel) = (1e-300, 0.0);
                (settings.accelerator, settings.metric) = (accelerator, metric);
                settings.linear_solver = linear_solver;
                // The first solve also pays for whatever is set up once.
                let [_, few, many] =
                    [1, 100, 600].map(|steps| allocations(&problem, &mut settings, steps));
                assert!(few > 0, "set-up must be seen to allocate");
                let same = (few == many).then_some(()).ok_or(format!("{few} grew to {many}"));
                faults.note((accelerator, linear_solver, metric), same);
            }
        }
    }
    faults.assert_none();
}

#[test]
fn further_newton_steps_allocate_nothing() {
    use Family::{Exponential, Linear, Power, SecondOrder, Semidefinite};
    for family in [Linear, SecondOrder, Semidefinite, Exponential, Power] {
        let recipe = Recipe { size: 3, ..Recipe::new(Kind::Solvable, family, 0) };
        let (problem, mut settings) = (recipe.plant().data.problem(), capped(Method::Auto, 0));
        (settings.eps_abs, settings.eps_rel) = (1e-300, 0.0);
        // A fixed metric is slow enough to hand over.
        (settings.metric, settings.presolve) = (Metric::Fixed, false);
        let mut newton_steps = |steps| {
            settings.max_iterations = steps;
            problem.solve(&settings).unwrap().statistics.newton_steps
        };
        let first = (1..2000).find(|&steps| newton_steps(steps) == 1).expect("no Newton step");
        assert_eq!(newton_steps(first + 3), 4, "{family:?}");
        let [few, many] = [first, first + 3].map(|n| allocations(&problem, &mut settings, n));
        assert_eq!(few, many, "{family:?}");
    }
}
