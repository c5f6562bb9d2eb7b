//! Batches, against the same problems taken one at a time.

use andercone::batch::{Batch, Data};
use andercone::derivative::Derivative;
use andercone::{Cones, Method, Outcome, Settings};
use approx::assert_abs_diff_eq;

use crate::derivatives::regular;
use crate::planted::Family;
use crate::{capped_way, planted};

const COUNT: usize = 6;

fn whole(rows: usize, columns: usize) -> Vec<(usize, usize)> {
    (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))).collect()
}

fn stacked(outcomes: &[Outcome]) -> [Vec<f64>; 3] {
    let points = || outcomes.iter().map(|outcome| outcome.solution().unwrap());
    [0, 1, 2]
        .map(|k| points().flat_map(|point| [&point.x, &point.y, &point.s][k].clone()).collect())
}

#[test]
fn a_batch_gives_what_its_problems_give_alone_on_any_threads() {
    for family in [Family::Linear, Family::SecondOrder, Family::Mixed] {
        let first = regular(family.cones(1), 0);
        let each =
            Vec::from_iter((0..COUNT as u64).map(|seed| planted::Data {
                p: first.p.clone(),
                ..regular(family.cones(1), seed)
            }));
        let (p, m, n) = (first.p.concat(), first.b.len(), first.c.len());
        let [a, b, c] = [0, 1, 2].map(|k| {
            Vec::from_iter(
                each.iter().flat_map(|it| [it.a.concat(), it.b.clone(), it.c.clone()][k].clone()),
            )
        });
        let (data, dx, mut settings) = (
            Data::new(COUNT, &p, &a, &b, &c),
            vec![1.0; n],
            capped_way((Method::Auto, false), 5000),
        );
        let alone = Vec::from_iter(each.iter().map(|it| it.problem().solve(&settings).unwrap()));
        let gradient = |(it, outcome): (&planted::Data, _)| {
            Derivative::new(&it.problem(), outcome).unwrap().adjoint(&dx, &[], &[]).unwrap()
        };
        let (gradients, [x, y, s]) =
            (Vec::from_iter(each.iter().zip(&alone).map(gradient)), stacked(&alone));

        let [one, two] = [1, 2].map(|threads| {
            settings.threads = Some(threads);
            let batch =
                Batch::new(n, &whole(n, n), &whole(m, n), first.cones.clone(), &settings).unwrap();
            let [cold, warm] = [None, Some([&x[..], &y, &s])].map(|starts| {
                Vec::from_iter(batch.solve(data, starts).unwrap().into_iter().map(Result::unwrap))
            });
            assert!(cold.iter().zip(&alone).all(|(found, alone)| found.verdict == alone.verdict));
            let steps = |outcomes: &[Outcome]| {
                outcomes.iter().map(|it| it.statistics.iterations).sum::<usize>()
            };
            assert!(
                warm.iter().all(|it| it.solution().is_some()) && 2 * steps(&warm) < steps(&cold),
                "{family:?}"
            );
            batch.adjoint(data, [&x, &y, &s], [&dx, &[], &[]], 0.0).unwrap()
        });
        assert_eq!(one, two);
        assert_abs_diff_eq!(
            one.b[..],
            Vec::from_iter(gradients.iter().flat_map(|it| it.b.clone())),
            epsilon = 1e-10
        );
        assert_abs_diff_eq!(one.a[m * n + 2], gradients[1].a(0, 2), epsilon = 1e-10);
        assert_abs_diff_eq!(
            one.p[n + 3],
            gradients.iter().map(|it| it.p(1, 3)).sum::<f64>(),
            epsilon = 1e-10
        );
    }
}

#[test]
fn a_failure_loses_none_of_the_others() {
    // Minimise x over [floor, 2].
    let batch =
        Batch::new(1, &[], &[(1, 0), (0, 0)], Cones::new().nonnegative(2), &Settings::default())
            .unwrap();
    let data = Data::new(3, &[], &[1.0, -1.0], &[-3.0, 2.0, f64::NAN, 2.0, -1.0, 2.0], &[1.0]);
    let outcomes = batch.solve(data, None).unwrap();
    assert_eq!(outcomes[0].as_ref().unwrap().verdict.status(), "infeasible");
    assert!(outcomes[1].as_ref().is_err_and(|error| error.to_string().starts_with("b[0] is NaN")));
    let point = outcomes[2].as_ref().unwrap().solution().unwrap();
    let [x, y, s] =
        [&point.x, &point.y, &point.s].map(|v| [&vec![f64::NAN; 2 * v.len()][..], v].concat());
    let gradients = batch.adjoint(data, [&x, &y, &s], [&[1.0], &[], &[]], 0.0).unwrap();
    assert_eq!(Vec::from_iter(gradients.qualities.iter().map(Result::is_ok)), [false, false, true]);
    assert_abs_diff_eq!(gradients.b[..], [0.0, 0.0, 0.0, 0.0, -1.0, 0.0], epsilon = 1e-9);
    assert_abs_diff_eq!(gradients.a[..], [0.0, 1.0], epsilon = 1e-9);
}

#[test]
fn bad_patterns_and_lengths_are_refused_by_name() {
    let new = |p: &[_], a: &[_]| Batch::new(2, p, a, Cones::new().zero(1), &Settings::default());
    for (error, expected) in [
        (new(&[], &[(1, 0)]).err(), "A[1, 0] lies outside"),
        (new(&[(1, 0)], &[]).err(), "P[1, 0] has no mirror image"),
        (
            new(&[], &[]).unwrap().solve(Data::new(3, &[], &[], &[0.0], &[0.0; 4]), None).err(),
            "the length of c is 4, but must be 6",
        ),
    ] {
        assert!(error.as_ref().is_some_and(|it| it.to_string().starts_with(expected)), "{error:?}");
    }
}
