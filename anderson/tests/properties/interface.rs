//! The result of a run, and the accelerator in a loop of the caller's.

use anderson::{Accelerator, Method, Settings, Status, solve, solve_varying};
use proptest::prelude::*;
use proptest::sample::select;

use crate::METHODS;
use crate::maps::Map;

/// The points asked for in `count` steps from `start`.
fn walk(accelerator: &mut Accelerator, map: &Map, start: &[f64], count: usize) -> Vec<Vec<f64>> {
    let mut x = start.to_vec();
    let step = |_| {
        let image = map.image(&x);
        accelerator.advance(&mut x, &image);
        x.clone()
    };
    (0..count).map(step).collect()
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn the_best_iterate_is_returned(seed: u64, method in select(&METHODS), limit in 0..30usize) {
        let (map, mut settings) = (Map::quasi_non_expansive(seed), Settings::for_method(method));
        settings.max_iterations = limit;
        let found = solve(|x, image| map.apply(x, image), &map.start, &settings).unwrap();
        let least = found.history.iter().map(|record| record.residual).reduce(f64::min);
        prop_assert_eq!(Some(found.residual), least);
        prop_assert!((map.residual(&found.x) - found.residual).abs() < 1e-12);
        prop_assert!(found.history.len() == limit + 1 || found.status == Status::Converged);
    }

    #[test]
    fn a_reset_accelerator_is_as_new(seed: u64, method in select(&METHODS), steps in 1..15usize) {
        let (map, mut settings) = (Map::quasi_non_expansive(seed), Settings::for_method(method));
        settings.safeguard_scale = 1.0;
        let mut accelerator = Accelerator::new(map.start.len(), &settings).unwrap();
        let first = walk(&mut accelerator, &map, &map.start, steps);
        accelerator.reset();
        prop_assert_eq!(walk(&mut accelerator, &map, &map.start, steps), first);
    }

    #[test]
    fn revisiting_twice_is_revisiting_once(seed: u64) {
        let (map, mut settings) = (Map::quasi_non_expansive(seed), Settings::default());
        settings.safeguard_scale = 1.0;
        let [once, twice] = [1, 2].map(|times| {
            let mut accelerator = Accelerator::new(map.start.len(), &settings).unwrap();
            let mut x = walk(&mut accelerator, &map, &map.start, 2).remove(1);
            (0..times).for_each(|_| accelerator.revisit(&mut x));
            walk(&mut accelerator, &map, &x, 10)
        });
        prop_assert_eq!(once, twice);
    }

    #[test]
    fn a_varying_map_that_does_not_vary_costs_one_more_evaluation_a_step(seed: u64) {
        let (map, settings) = (Map::gradient_step(seed), Settings::default());
        let fixed = solve(|x, image| map.apply(x, image), &map.start, &settings).unwrap();
        let varying = solve_varying(|_, x, image| map.apply(x, image), &map.start, &settings);
        let varying = varying.unwrap();
        prop_assert_eq!(varying.x, fixed.x);
        for (k, (varying, fixed)) in varying.history.iter().zip(&fixed.history).enumerate() {
            prop_assert_eq!(varying.evaluations, fixed.evaluations + k.saturating_sub(1));
        }
    }
}

#[test]
fn the_accelerator_allocates_only_when_built() {
    const DIMENSION: usize = 1100;
    for method in METHODS {
        let mut settings = Settings::for_method(method);
        settings.safeguard_scale = 0.5;
        let mut accelerator = Accelerator::new(DIMENSION, &settings).unwrap();
        let (mut x, mut image) = (vec![1.0; DIMENSION], vec![0.0; DIMENSION]);
        let allocations = allocation_counter::measure(|| {
            for step in 0..60 {
                for (i, (image, x)) in image.iter_mut().zip(&x).enumerate() {
                    *image = if step == 20 { f64::NAN } else { x * (i as f64).cos() };
                }
                accelerator.advance(&mut x, &image);
                match step {
                    30 => accelerator.veto(&mut x),
                    40 => accelerator.revisit(&mut x),
                    50 => accelerator.reset(),
                    _ => {}
                }
            }
        });
        assert_eq!(allocations.count_total, 0, "{method:?}");
    }
}

/// Copies of a small problem fill many whole groups of lanes, and leave a few entries over.
#[test]
fn a_long_vector_of_copies_moves_as_one_copy_does() {
    const COPIES: usize = 101;
    let map = Map::gradient_step(3);
    let (n, start) = (map.start.len(), map.start.repeat(COPIES));
    for method in METHODS {
        let mut settings = Settings::for_method(method);
        (settings.memory, settings.max_iterations) = (2, 8);
        let apply = |x: &[f64], image: &mut [f64]| {
            x.chunks(n).zip(image.chunks_mut(n)).for_each(|(x, image)| map.apply(x, image));
        };
        let [one, many] = [&map.start, &start].map(|x| solve(apply, x, &settings).unwrap().x);
        approx::assert_abs_diff_eq!(many[..], one.repeat(COPIES)[..], epsilon = 1e-8);
    }
}

#[test]
fn a_start_that_is_fixed_or_empty_takes_no_step() {
    for start in [&[][..], &[1.0, 2.0]] {
        let found = solve(|x, image| image.copy_from_slice(x), start, &Settings::default());
        let found = found.unwrap();
        assert_eq!((found.status, found.history.len()), (Status::Converged, 1));
    }
}

#[test]
fn a_setting_out_of_range_is_named() {
    let message = |change: fn(&mut Settings)| {
        let mut settings = Settings::for_method(Method::TypeTwo);
        change(&mut settings);
        Accelerator::new(3, &settings).err().unwrap().to_string()
    };
    assert_eq!(message(|s| s.memory = 0), "memory is 0, but must be from 1 to 200");
    assert_eq!(message(|s| s.tolerance = f64::NAN), "tolerance is NaN, but must be at least 0");
}

#[test]
fn clearing_the_memory_keeps_the_safeguard() {
    // A translation never lowers its residual, so only a few trials pass the safeguard.
    let trials = |clear: fn(&mut Accelerator)| {
        let mut settings = Settings::default();
        settings.safeguard_scale = 5.5;
        let (mut accelerator, mut x) = (Accelerator::new(1, &settings).unwrap(), [0.0]);
        let steps = (0..200).map(|step| {
            if step % 10 == 0 {
                clear(&mut accelerator);
            }
            let image = [x[0] + 1.0];
            accelerator.advance(&mut x, &image)
        });
        steps.filter(|&step| step == anderson::Step::Trial).count()
    };
    assert!((1..=6).contains(&trials(Accelerator::clear_memory)));
    assert!(trials(Accelerator::reset) >= 20);
}
