//! Once under way, splitting allocates nothing.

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
        for linear_solver in [LinearSolver::Ldl, LinearSolver::Supernodal] {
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
