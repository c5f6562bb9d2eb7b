//! Derivatives, against central differences of solutions that `verify` has passed.

use andercone::derivative::{Derivative, Perturbation, Quality};
use andercone::verify::Claim;
use andercone::{Cones, Method, Settings};
use approx::assert_abs_diff_eq;
use fastrand::Rng;

use crate::planted::{Data, Family, Random, dot, sparse, times, transpose};
use crate::{Faults, capped, capped_way};

const STEP: f64 = 3e-5;

fn dense(random: &mut Random, rows: usize, columns: usize) -> Vec<Vec<f64>> {
    (0..rows).map(|_| random.vector(columns)).collect()
}

fn diagonal(order: usize, entry: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
    (0..order).map(|i| (0..order).map(|j| if i == j { entry(i) } else { 0.0 }).collect()).collect()
}

/// Fits b and c to a random solution.
fn planted(random: &mut Random, p: Vec<Vec<f64>>, a: Vec<Vec<f64>>, cones: Cones) -> Data {
    let (x, mut s) = (random.vector(p.len()), random.vector(a.len()));
    let mut y = Vec::from_iter(s.iter().map(|s| -s));
    cones.project(&mut s);
    cones.project_dual(&mut y);
    let b = times(&a, &x).iter().zip(s).map(|(ax, s)| ax + s).collect();
    let c = times(&p, &x)
        .iter()
        .zip(times(&transpose(&a, x.len()), &y))
        .map(|(px, aty)| -px - aty)
        .collect();
    Data { p, a, b, c, cones }
}

/// With a definite P and more variables than rows, x and y are unique.
pub fn regular(cones: Cones, seed: u64) -> Data {
    let (random, m) = (&mut Random(Rng::with_seed(seed)), cones.rows());
    let (a, curvatures) = (dense(random, m, m + 8), random.vector(m + 8));
    planted(random, diagonal(m + 8, |j| 0.1 + curvatures[j].abs()), a, cones)
}

/// A change of every entry, or of those that are not zero.
fn direction(data: &Data, is_sparse: bool, random: &mut Random) -> Data {
    let mut like = |matrix: &[Vec<f64>]| -> Vec<Vec<f64>> {
        let mut row = |row: &Vec<f64>| {
            random
                .vector(row.len())
                .iter()
                .zip(row)
                .map(|(new, &old)| if is_sparse && old == 0.0 { 0.0 } else { *new })
                .collect()
        };
        matrix.iter().map(&mut row).collect()
    };
    let (half, a) = (like(&data.p), like(&data.a));
    let p = (0..half.len())
        .map(|i| (0..half.len()).map(|j| half[i.min(j)][i.max(j)]).collect())
        .collect();
    Data {
        p,
        a,
        b: random.vector(data.b.len()),
        c: random.vector(data.c.len()),
        cones: Cones::new(),
    }
}

fn moved(data: &Data, change: &Data, step: f64) -> Data {
    let add = |(old, new): (&Vec<f64>, &Vec<f64>)| {
        Vec::from_iter(old.iter().zip(new).map(|(old, new)| old + step * new))
    };
    let [p, a] = [(&data.p, &change.p), (&data.a, &change.a)]
        .map(|(old, new)| old.iter().zip(new).map(add).collect());
    Data {
        p,
        a,
        b: add((&data.b, &change.b)),
        c: add((&data.c, &change.c)),
        cones: data.cones.clone(),
    }
}

fn derivative(data: &Data, settings: &Settings, smoothing: f64) -> Result<Derivative, String> {
    let problem = data.problem();
    Derivative::smoothed(&problem, &problem.solve(settings).unwrap(), smoothing)
        .map_err(|error| error.to_string())
}

/// x, y and s in one vector, to ten digits or so.
fn exact_point(data: &Data, smoothing: f64) -> Result<Vec<f64>, String> {
    let mut settings = capped(Method::Auto, 5000);
    (settings.eps_abs, settings.eps_rel) = (1e-8, 1e-8);
    let found = derivative(data, &settings, smoothing)?;
    let [x, y, s] = found.point();
    let report = data
        .problem()
        .verify(Claim::Solved { x, y, s, objective: None }, &Settings::with_eps(1e-8))
        .unwrap();
    if report.passed() || smoothing > 0.0 {
        Ok([x, y, s].concat())
    } else {
        Err(report.to_string())
    }
}

/// The forward derivative must match differences, and the adjoint must match it.
fn check(data: &Data, settings: &Settings, smoothing: f64, seed: u64) -> Result<Quality, String> {
    let (random, n) = (&mut Random(Rng::with_seed(seed + 1000)), data.c.len());
    let change = direction(data, data.p.iter().flatten().all(|&entry| entry == 0.0), random);
    let perturbation = Perturbation::default()
        .p(sparse(&change.p, n).view())
        .a(sparse(&change.a, n).view())
        .b(&change.b)
        .c(&change.c);
    let mut found = derivative(data, settings, smoothing)?;
    let forward = found.forward(&perturbation).unwrap();
    let whole = [&forward.x[..], &forward.y, &forward.s].concat();

    let size = whole.iter().fold(1.0, |size: f64, entry| size.max(entry.abs()));
    // The step is short beside the distance to the nearest kink, which falls as the derivative grows.
    let step = STEP / size.sqrt();
    let (ahead, behind) = (
        exact_point(&moved(data, &change, step), smoothing)?,
        exact_point(&moved(data, &change, -step), smoothing)?,
    );
    let errors =
        (0..whole.len()).map(|i| ((ahead[i] - behind[i]) / (2.0 * step) - whole[i]).abs() / size);
    if let Some(error) = errors.into_iter().find(|error| *error > 1e-5 || error.is_nan()) {
        return Err(format!(
            "differences are off by {error:.1e} of {size:.1e}; {}",
            forward.quality
        ));
    }

    let weights = random.vector(whole.len());
    let (dx, rest) = weights.split_at(n);
    let (dy, ds) = rest.split_at(data.b.len());
    let gradient = found.adjoint(dx, dy, ds).unwrap();
    let over = |matrix: &[Vec<f64>], entry: &dyn Fn(usize, usize) -> f64| -> f64 {
        (0..matrix.len())
            .flat_map(|i| (0..n).map(move |j| (i, j)))
            .map(|(i, j)| matrix[i][j] * entry(i, j))
            .sum()
    };
    let backward = over(&change.p, &|i, j| gradient.p(i, j))
        + over(&change.a, &|i, j| gradient.a(i, j))
        + dot(&change.b, &gradient.b)
        + dot(&change.c, &gradient.c);
    match (backward - dot(&weights, &whole)).abs() / size {
        error if error <= 1e-9 => Ok(forward.quality),
        error => Err(format!("the adjoint is off by {error:.1e}; {}", forward.quality)),
    }
}

#[test]
fn every_cone_matches_differences_and_its_own_adjoint() {
    let mut faults = Faults::default();
    for (family, seed) in
        Family::ALL.into_iter().flat_map(|family| (0..6).map(move |seed| (family, seed)))
    {
        for presolve in [true, false] {
            let settings = capped_way((Method::Auto, presolve), 5000);
            let quality = faults.note(
                (family, seed, presolve),
                check(&regular(family.cones(1), seed), &settings, 0.0, seed),
            );
            // A box is taken as inequalities, some of which repeat others where bounds meet or t is 0.
            assert!(
                matches!(family, Family::Box | Family::Mixed)
                    || quality.is_none_or(|it| !it.is_degenerate()),
                "{family:?} {seed}: {quality:?}"
            );
        }
    }
    faults.assert_none();
}

#[test]
fn a_matrix_variable_matches_differences() {
    let mut faults = Faults::default();
    for (seed, is_complex) in (0..6).flat_map(|seed| [(seed, false), (seed, true)]) {
        let (random, linear) =
            (&mut Random(Rng::with_seed(seed)), Cones::new().zero(2).nonnegative(1));
        let cones =
            if is_complex { linear.complex_semidefinite([5]) } else { linear.semidefinite([7]) };
        let n = cones.rows() - 3;
        let a = [dense(random, 3, n), diagonal(n, |_| -1.0)].concat();
        let nearest = planted(random, diagonal(n, |_| 2.0), a, cones);
        faults.note(
            ("nearest", seed, is_complex),
            check(&nearest, &capped(Method::Auto, 5000), 0.0, seed),
        );

        // The least eigenvalue of C, as the minimum of ⟨C, X⟩ with a trace of 1.
        let mut least =
            Data { p: diagonal(n, |_| 0.0), c: random.vector(n), b: vec![0.0; n + 1], ..nearest };
        (least.cones.zero, least.cones.nonnegative, least.b[0]) = (1, 0, 1.0);
        let on_diagonal: &[usize] =
            if is_complex { &[0, 9, 16, 21, 24] } else { &[0, 7, 13, 18, 22, 25, 27] };
        least.a.splice(..3, [(0..n).map(|j| f64::from(on_diagonal.contains(&j))).collect()]);
        faults.note(
            ("least", seed, is_complex),
            check(&least, &capped(Method::Auto, 5000), 0.0, seed),
        );
    }
    faults.assert_none();
}

#[test]
fn a_smoothed_derivative_is_that_of_the_central_point() {
    let mut faults = Faults::default();
    for family in Family::ALL.into_iter().filter(|&family| family != Family::Box) {
        for (seed, smoothing) in [(0, 1e-1), (1, 1e-4)] {
            faults.note(
                (family, seed),
                check(
                    &regular(family.cones(1), seed),
                    &capped(Method::Auto, 5000),
                    smoothing,
                    seed,
                ),
            );
        }
    }
    faults.assert_none();
}

#[test]
fn smoothing_gives_an_lp_a_gradient() {
    // Minimise 3x over [0, 100]. Then μ/x − μ/(100 − x) = 3.
    let data = Data::new([3.0], &[([-1.0], 0.0), ([1.0], 100.0)], Cones::new().nonnegative(2));
    let [mut sharp, mut smooth] =
        [0.0, 0.5].map(|mu| derivative(&data, &Settings::default(), mu).unwrap());
    assert_abs_diff_eq!(sharp.adjoint(&[1.0], &[], &[]).unwrap().c[0], 0.0, epsilon = 1e-9);
    let x = smooth.point()[0][0];
    assert_abs_diff_eq!(0.5 / x - 0.5 / (100.0 - x), 3.0, epsilon = 1e-8);
    let expected = -2.0 / (x.powi(-2) + (100.0 - x).powi(-2));
    assert_abs_diff_eq!(smooth.adjoint(&[1.0], &[], &[]).unwrap().c[0], expected, epsilon = 1e-8);
}

#[test]
fn a_kink_takes_the_slack_side_and_says_so() {
    // Minimise ½x² with x ≥ 0, beside a row with no bound.
    let data =
        Data::new([0.0], &[([-1.0], 0.0), ([1.0], f64::INFINITY)], Cones::new().nonnegative(2))
            .with_p([[1.0]]);
    let gradient = derivative(&data, &Settings::default(), 0.0)
        .unwrap()
        .adjoint(&[1.0], &[0.0, 1.0], &[0.0, 1.0])
        .unwrap();
    assert_eq!((gradient.quality.kinks, gradient.quality.is_singular), (1, false));
    assert_abs_diff_eq!(
        [gradient.c[0], gradient.b[0], gradient.b[1]][..],
        [-1.0, 0.0, 0.0],
        epsilon = 1e-9
    );
    assert!(gradient.quality.to_string().contains("taken as slack"));
}

#[test]
fn a_repeated_row_gets_the_least_squares_derivative() {
    let row = ([1.0, 1.0], 2.0);
    let data =
        Data::new([0.0, 0.0], &[row, row], Cones::new().zero(2)).with_p([[1.0, 0.0], [0.0, 1.0]]);
    let mut found = derivative(&data, &Settings::default(), 0.0).unwrap();
    // Moving one of the two alone leaves no solution, so both are taken to move by half.
    let forward = found.forward(&Perturbation::default().b(&[1.0, 0.0])).unwrap();
    assert!(forward.quality.is_singular && forward.quality.to_string().contains("least squares"));
    assert_abs_diff_eq!(
        [forward.x, forward.y].concat()[..],
        [0.25, 0.25, -0.125, -0.125],
        epsilon = 1e-8
    );
    assert_abs_diff_eq!(
        found.adjoint(&[1.0, 0.0], &[], &[]).unwrap().b[..],
        [0.25; 2],
        epsilon = 1e-8
    );
}

#[test]
fn what_is_unique_is_exact_beside_what_is_not() {
    for seed in 0..20 {
        let single = regular(Cones::new().zero(4).nonnegative(4), seed);
        let mut repeated = single.clone();
        repeated
            .a
            .insert(0, single.a[0].iter().zip(&single.a[1]).map(|(u, v)| 3.0 * u - v).collect());
        repeated.b.insert(0, 3.0 * single.b[0] - single.b[1]);
        repeated.cones.zero += 1;
        let [expected, found] = [single, repeated].map(|data| {
            derivative(&data, &Settings::default(), 0.0)
                .unwrap()
                .adjoint(&[1.0; 16], &[], &[])
                .unwrap()
        });
        assert!(found.quality.is_singular && !expected.quality.is_singular);
        assert_abs_diff_eq!(found.c[..], expected.c, epsilon = 1e-9);
    }
}

#[test]
fn tiny_data_do_not_pass_for_singularity() {
    // The most entropy of three shares, with every zero of the data off by 1e-6.
    let mut a = vec![vec![0.0; 6]; 10];
    for j in 0..3 {
        (a[0][j], a[1 + 3 * j][3 + j], a[2 + 3 * j][j]) = (1.0, -1.0, -1.0);
    }
    let (b, c) =
        ((0..10).map(|i| f64::from(i % 3 == 0)).collect(), vec![0.3, -0.5, 0.1, -1.0, -1.0, -1.0]);
    let exact = Data { p: Vec::new(), a, b, c, cones: Cones::new().zero(1).exponential(3) };
    let noisy = moved(&exact, &direction(&exact, false, &mut Random(Rng::with_seed(1))), 1e-6);
    let [expected, found] = [exact, noisy].map(|data| {
        derivative(&data, &Settings::default(), 0.0)
            .unwrap()
            .adjoint(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0], &[], &[])
            .unwrap()
    });
    assert!(!found.quality.is_degenerate(), "{}", found.quality);
    assert_abs_diff_eq!(found.c[..], expected.c, epsilon = 1e-5);
}

#[test]
fn large_numbers_that_play_no_part_change_nothing() {
    let gradient = |curvature: f64, smoothing: f64, [bound, cost]: [f64; 2]| {
        let rows = [
            ([1.0, 1.0, -1.0], 1.0),
            ([-1.0, 0.0, 0.0], 0.0),
            ([0.0, -1.0, 0.0], 0.0),
            ([0.0, 0.0, -1.0], 0.0),
            ([1.0, 0.0, 0.0], bound),
        ];
        let data = Data {
            p: diagonal(3, |_| curvature),
            ..Data::new([-1.0, -0.5, cost], &rows, Cones::new().nonnegative(5))
        };
        let found = derivative(&data, &Settings::default(), smoothing)
            .unwrap()
            .adjoint(&[1.0, 0.0, 0.0], &[], &[])
            .unwrap();
        assert!(!found.quality.is_degenerate(), "{bound} {cost}: {}", found.quality);
        [found.b[0], found.c[0]]
    };
    for large in [[1e8, 1e3], [1e12, 1e3], [1e3, 1e9], [1e10, 1e10]] {
        assert_abs_diff_eq!(gradient(1.0, 0.0, large)[..], [0.5, -0.5], epsilon = 1e-9);
        assert_abs_diff_eq!(
            gradient(0.0, 1e-4, large)[..],
            gradient(0.0, 1e-4, [1e3; 2]),
            epsilon = 1e-8
        );
    }
}

#[test]
fn the_edges_and_faces_of_curved_cones_have_their_own_jacobians() {
    // Each problem projects a point, so x's derivative in −c is the Jacobian.
    for (cones, point, expected) in [
        (Cones::new().exponential(1), [-1.0, -2.0, 3.0], [1.0, 0.0, 1.0]),
        (Cones::new().exponential(1), [-1.0, -2.0, -3.0], [1.0, 0.0, 0.0]),
        (Cones::new().power([0.5]), [1.0, -2.0, 0.0], [1.0, 0.0, 0.2]),
        (Cones::new().power([-0.5]), [1.0, -2.0, 0.0], [1.0, 0.0, 0.5]),
        (Cones::new().power([0.95]), [1.0, -2.0, 0.0], [1.0, 0.0, 1.0]),
        (Cones::new().power([0.05]), [1.0, -2.0, 0.0], [1.0, 0.0, 0.0]),
    ] {
        let data = Data {
            p: diagonal(3, |_| 1.0),
            a: diagonal(3, |_| -1.0),
            b: vec![0.0; 3],
            c: point.map(|v: f64| -v).into(),
            cones,
        };
        let mut found = derivative(&data, &Settings::default(), 0.0).unwrap();
        let forward = found.forward(&Perturbation::default().c(&[-1.0; 3])).unwrap();
        assert_abs_diff_eq!(forward.x[..], expected, epsilon = 1e-5);
    }
}

#[test]
fn bad_input_is_refused_by_name() {
    let empty = Data::new([1.0], &[([1.0], -1.0), ([-1.0], 0.0)], Cones::new().nonnegative(2));
    assert!(
        derivative(&empty, &Settings::default(), 0.0)
            .is_err_and(|it| it.ends_with("the status is infeasible"))
    );
    let data = Data::new([1.0], &[([-1.0], 0.0)], Cones::new().nonnegative(1));
    assert!(
        derivative(&data, &Settings::default(), -1.0)
            .is_err_and(|it| it.starts_with("smoothing is -1"))
    );
    let (mut found, wide) =
        (derivative(&data, &Settings::default(), 0.0).unwrap(), sparse(&[vec![1.0; 2]], 2));
    for (error, expected) in [
        (found.adjoint(&[], &[1.0; 2], &[]).err(), "the length of dy is 2"),
        (found.adjoint(&[f64::NAN], &[], &[]).err(), "dx[0] is NaN"),
        (
            found.forward(&Perturbation::default().a(wide.view())).err(),
            "the number of columns of dA is 2",
        ),
    ] {
        assert!(error.as_ref().is_some_and(|it| it.to_string().starts_with(expected)), "{error:?}");
    }
}
