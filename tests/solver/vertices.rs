//! Clean answers to LPs and QPs: bounds that hold exactly, bases, and ranges.

use andercone::sprs::TriMat;
use andercone::{Basis, Cones, Method, Outcome, Problem, Settings, Solver};
use fastrand::Rng;
use nalgebra::DMatrix;

use crate::planted::{Family, Kind, Recipe};
use crate::{Faults, WAYS, capped, capped_way, judge, prove};

/// An LP with a solution. Whole numbers make it degenerate. It has free, fixed, boxed and parallel
/// columns, and repeated rows.
fn lp(seed: u64, is_degenerate: bool) -> Problem {
    let mut random = Rng::with_seed(seed);
    let (n, equalities, inequalities) =
        (random.usize(2..30), random.usize(..8), random.usize(1..20));
    let mut draw = |most: f64| {
        let value = most * (2.0 * random.f64() - 1.0);
        if is_degenerate { value.round() } else { value }
    };
    let x = Vec::from_iter((0..n).map(|_| draw(3.0)));
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for i in 0..equalities.min(n / 2) + inequalities {
        let mut row = Vec::from_iter((0..n).map(|_| if draw(3.0) > 0.6 { draw(3.0) } else { 0.0 }));
        row[n - 1] = if is_degenerate { -2.0 * row[0] } else { row[n - 1] };
        rows.push(if is_degenerate && i % 5 == 4 { rows[i - 1].clone() } else { row });
    }
    for (j, sign) in (0..n).flat_map(|j| [(j, 1.0), (j, -1.0)]).filter(|_| draw(3.0) > -1.0) {
        rows.push(Vec::from_iter((0..n).map(|k| sign * f64::from(k == j) * (1 + j % 3) as f64)));
    }
    let (zero, mut a) = (equalities.min(n / 2), TriMat::new((rows.len(), n)));
    let (mut b, mut c) = (Vec::new(), vec![0.0; n]);
    for (i, row) in rows.iter().enumerate() {
        let (slack, y) =
            if i < zero { (0.0, draw(2.0)) } else { (draw(2.0).abs(), draw(2.0).abs()) };
        b.push(row.iter().zip(&x).map(|(a, x)| a * x).sum::<f64>() + slack);
        for (j, &value) in row.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            a.add_triplet(i, j, value);
            c[j] -= value * y;
        }
    }
    let cones = Cones::new().zero(zero).nonnegative(rows.len() - zero);
    Problem::new(c, a.to_csc::<usize>().view(), b, cones).unwrap()
}

fn dense(problem: &Problem) -> DMatrix<f64> {
    let mut a = DMatrix::zeros(problem.b().len(), problem.c().len());
    problem.a().iter().for_each(|(&value, (i, j))| a[(i as usize, j as usize)] = value);
    a
}

/// Every inequality of one entry holds exactly, and every one whose slack is zero is met to rounding.
fn within_bounds(problem: &Problem, outcome: &Outcome) -> Result<(), String> {
    let (a, point) = (dense(problem), outcome.solution().ok_or("no solution")?);
    for row in problem.cones().zero..problem.cones().linear_rows() {
        let terms = Vec::from_iter(
            a.row(row).iter().zip(&point.x).filter(|(a, _)| **a != 0.0).map(|(a, x)| a * x),
        );
        let (b, is_tight) = (problem.b()[row], point.s[row] == 0.0);
        if let [term] = terms[..]
            && (term > b || is_tight && b - term > 1e-15 * b.abs())
        {
            return Err(format!("row {row} has {term:e} against {b:e}"));
        }
    }
    Ok(())
}

/// The held rows and variables fix x, and only those rows have multipliers.
fn is_vertex(problem: &Problem, outcome: &Outcome) -> Result<(), String> {
    let Basis { tight_rows, zero_variables, .. } =
        outcome.basis.as_ref().ok_or(format!("{:?}", outcome.warnings))?;
    let (a, point, n) = (dense(problem), outcome.solution().unwrap(), zero_variables.len());
    let rows =
        (0..a.nrows()).filter(|&i| tight_rows[i]).map(|i| (a.row(i).into_owned(), problem.b()[i]));
    let units = (0..n)
        .filter(|&j| zero_variables[j])
        .map(|j| (DMatrix::identity(n, n).row(j).into_owned(), 0.0));
    let (held, sides): (Vec<_>, Vec<_>) = rows.chain(units).unzip();
    let square =
        Some(&held).filter(|held| held.len() == n).ok_or(format!("{} held of {n}", held.len()))?;
    let x =
        DMatrix::from_rows(square).lu().solve(&nalgebra::DVector::from(sides)).ok_or("singular")?;
    let is_fixed = x.iter().zip(&point.x).all(|(a, b)| (a - b).abs() <= 1e-8 * (1.0 + a.abs()));
    let is_priced = tight_rows.iter().zip(&point.y).all(|(&is_tight, &y)| is_tight || y == 0.0);
    (is_fixed && is_priced).then_some(()).ok_or("the point is not the basis's".into())
}

fn exact(outcome: &Outcome, problem: &Problem) -> bool {
    problem.verify(outcome, &Settings::with_eps(1e-10)).unwrap().passed()
}

fn ranged() -> Settings {
    let mut settings = capped(Method::Auto, 5000);
    settings.ranging = true;
    settings
}

#[test]
fn polish_makes_lps_and_qps_exact_and_within_their_bounds() {
    let (mut faults, mut counts) = (Faults::default(), [0, 0]);
    for (seed, way) in (0..60).flat_map(|seed| WAYS.map(|way| (seed, way))) {
        let mut problem = lp(seed, seed % 2 == 0);
        if seed % 3 == 0 {
            let p = andercone::sprs::CsMat::<f64>::eye(problem.c().len());
            problem = problem.with_quadratic(p.view()).unwrap();
        }
        let Some(outcome) =
            faults.note((seed, way), prove(&problem, &capped_way(way, 20_000), "solved"))
        else {
            continue;
        };
        faults.note((seed, way), within_bounds(&problem, &outcome));
        counts[usize::from(exact(&outcome, &problem))] += 1;
    }
    faults.assert_none();
    assert!(counts[1] > 19 * counts[0], "{counts:?}");
}

#[test]
fn bounds_hold_exactly_beside_curved_cones() {
    // The point of a disc that is furthest along (1, 2, 3), with no entry above 0.6 or below 0.1.
    let mut model = andercone::Model::new();
    let x = model.variables(4, 0.1..=0.6);
    model.require(andercone::model::norm(x.clone()).at_most(0.9));
    model.maximise(x[0] + 2.0 * x[1] + 3.0 * x[2] - x[3]);
    let problem = model.to_problem().unwrap();
    for way in WAYS {
        let outcome = prove(&problem, &capped_way(way, 1000), "solved").unwrap();
        assert_eq!(outcome.solution().unwrap().x[2..], [0.6, 0.1]);
    }
}

#[test]
fn crossover_reaches_a_basis() {
    let mut faults = Faults::default();
    for seed in 0..300 {
        let (problem, mut settings) = (lp(seed, seed % 3 > 0), ranged());
        (settings.polish, settings.presolve) = (seed % 2 == 0, seed % 5 > 0);
        let Some(outcome) = faults.note(seed, prove(&problem, &settings, "solved")) else {
            continue;
        };
        faults.note(seed, is_vertex(&problem, &outcome).and(within_bounds(&problem, &outcome)));
        assert!(exact(&outcome, &problem), "{seed}");
    }
    faults.assert_none();
}

#[test]
fn the_simplex_method_starts_from_anything() {
    let (mut faults, mut random) = (Faults::default(), Rng::with_seed(1));
    for seed in 0..200 {
        let problem = lp(seed, seed % 2 == 0);
        let mut marks = |len: usize| Vec::from_iter((0..len).map(|_| random.f64() < 0.3));
        let mut solver = Solver::new(problem.clone(), &capped(Method::Auto, 0)).unwrap();
        solver
            .start_from_basis(Basis::new(marks(problem.b().len()), marks(problem.c().len())))
            .unwrap();
        let outcome = solver.solve().unwrap();
        faults.note(seed, is_vertex(&problem, &outcome));
        assert!(outcome.basis.is_none() || exact(&outcome, &problem), "{seed}");
    }
    faults.assert_none();
}

/// Just inside each end of a range no pivot is needed, and just outside one is.
#[test]
fn a_range_ends_where_the_basis_changes() {
    for seed in 0..12 {
        let problem = lp(seed, false);
        let first = prove(&problem, &ranged(), "solved").unwrap();
        let (basis, ranging) = (first.basis.unwrap(), first.ranging.unwrap());
        for (is_cost, ranges, data) in
            [(true, &ranging.c, problem.c()), (false, &ranging.b, problem.b())]
        {
            for (index, end, outward) in
                (0..data.len()).flat_map(|i| [(i, ranges[i][0], -1.0), (i, ranges[i][1], 1.0)])
            {
                assert!(outward * (end - data[index]) >= 0.0);
                let inside = data[index] + 0.999 * (end - data[index]).clamp(-1e3, 1e3);
                let outside =
                    Some(end + outward * 1e-3 * (1.0 + end.abs())).filter(|end| end.abs() < 1e3);
                for (value, stays) in
                    [(inside, true)].into_iter().chain(outside.map(|value| (value, false)))
                {
                    let (mut solver, mut new) = (
                        Solver::new(problem.clone(), &capped(Method::Auto, 0)).unwrap(),
                        data.to_vec(),
                    );
                    new[index] = value;
                    if is_cost { solver.update_c(&new) } else { solver.update_b(&new) }.unwrap();
                    solver.start_from_basis(basis.clone()).unwrap();
                    let found = solver.solve().unwrap().basis;
                    assert_eq!(
                        found.as_ref() == Some(&basis),
                        stays,
                        "{seed} {is_cost} {index} {value}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_solver_goes_on_from_its_basis_and_still_proves_infeasibility() {
    let mut model = andercone::Model::new();
    let (x, y) = (model.variable(0.0..=4.0), model.variable(0.0..));
    model.require((x + y).at_most(6.0));
    model.maximise(2.0 * x + y);
    let mut solver = Solver::new(model.to_problem().unwrap(), &ranged()).unwrap();
    let mut b = solver.problem().b().to_vec();
    assert_eq!(solver.solve().unwrap().solution().unwrap().x, [4.0, 2.0]);
    for (side, expected) in [(3.0, Some([3.0, 0.0])), (-1.0, None), (7.0, Some([4.0, 3.0]))] {
        b[0] = side;
        solver.update_b(&b).unwrap();
        let outcome = solver.solve().unwrap();
        assert_eq!(outcome.solution().map(|point| &point.x[..]), expected.as_ref().map(|x| &x[..]));
        let wanted = if expected.is_some() { ("solved", true) } else { ("infeasible", false) };
        assert_eq!((outcome.verdict.status(), outcome.statistics.iterations == 0), wanted);
    }
}

#[test]
fn no_other_verdict_or_kind_of_problem_gets_a_basis() {
    for recipe in Kind::ALL.into_iter().flat_map(|kind| Recipe::each(kind, 2)) {
        let problem = recipe.plant().data.problem();
        let outcome = judge(&problem, &ranged(), recipe.kind.status()).unwrap();
        let is_solved = outcome.solution().is_some();
        let is_lp = matches!(recipe.family, Family::Linear) && !recipe.quadratic;
        assert_eq!(outcome.basis.is_some(), is_solved && is_lp);
        assert_eq!(
            outcome.warnings.iter().any(|warning| warning.contains("not an LP")),
            is_solved && !is_lp
        );
    }
}

#[test]
fn equal_rows_share_their_multiplier() {
    let mut model = andercone::Model::new();
    let (x, y) = (model.variable(..), model.variable(..));
    let rows = [x.equals(1.0), (2.0 * x).equals(2.0), (x + y).at_least(3.0), (x + y).at_least(3.0)];
    let rows = rows.map(|row| model.require(row));
    model.minimise(6.0 * x + 2.0 * y);
    let outcome = model.solve(&Settings::default()).unwrap();
    let duals = model.duals(rows, &outcome.solution().unwrap().y).unwrap();
    approx::assert_abs_diff_eq!(duals[..], [2.0, 1.0, 1.0, 1.0][..], epsilon = 1e-12);
}

/// min cost·x, for rows of `a·x ≤ b`, or `=` for the first `zero`.
fn in_one_variable(cost: f64, rows: &[(f64, f64)], zero: usize) -> Problem {
    let mut a = TriMat::new((rows.len(), 1));
    rows.iter().enumerate().for_each(|(i, &(value, _))| a.add_triplet(i, 0, value));
    let cones = Cones::new().zero(zero).nonnegative(rows.len() - zero);
    Problem::new(
        vec![cost],
        a.to_csc::<usize>().view(),
        rows.iter().map(|row| row.1).collect(),
        cones,
    )
    .unwrap()
}

#[test]
fn a_bound_wins_over_a_row_that_rounds_differently() {
    let cases = [
        ([(3.0, 0.3), (1.0, 0.1)], 2),
        ([(3.0, 0.3), (-1.0, -0.1)], 1),
        ([(3.0, 0.3), (-1.0, -0.1)], 0),
    ];
    for (rows, zero) in cases {
        let outcome = in_one_variable(1.0, &rows, zero).solve(&Settings::default()).unwrap();
        assert_eq!(outcome.solution().unwrap().x, [0.1]);
    }
}

#[test]
fn opposite_bounds_that_meet_still_limit_the_cost() {
    let mut settings = Settings::default();
    settings.ranging = true;
    for (cost, range) in [(4.0, [0.0, f64::INFINITY]), (-4.0, [f64::NEG_INFINITY, 0.0])] {
        let problem = in_one_variable(cost, &[(-3.0, -6.0), (1.0, 2.0)], 0);
        assert_eq!(problem.solve(&settings).unwrap().ranging.unwrap().c, [range]);
    }
}

#[test]
fn a_basis_does_not_hide_a_slight_contradiction() {
    for rows in [[(-1.0, 0.0), (0.0, -5e-7)], [(-1.0, -2.0), (1.0, 1.9999999)]] {
        let mut solver = Solver::new(in_one_variable(1.0, &rows, 0), &Settings::default()).unwrap();
        solver.start_from_basis(Basis::new(vec![true, false], vec![false])).unwrap();
        assert!(matches!(solver.solve().unwrap().verdict, andercone::Verdict::Infeasible(_)));
    }
}
