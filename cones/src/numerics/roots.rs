//! Roots of functions of one variable.

/// Newton's method on an increasing function, kept within a bracket by bisection.
///
/// `probe` gives the value and slope at a point, or `None` if the point is good enough.
pub(crate) fn find_root(
    (mut below, mut above): (f64, f64),
    start: f64,
    mut probe: impl FnMut(f64) -> Option<(f64, f64)>,
) -> f64 {
    const MAX_STEPS: usize = 200;
    let mut at = start;
    let mut steps = [f64::INFINITY; 2];
    for _ in 0..MAX_STEPS {
        let Some((value, slope)) = probe(at) else { break };
        *(if value < 0.0 { &mut below } else { &mut above }) = at;
        let newton = at - value / slope;
        let converging = below < newton && newton < above && 2.0 * (newton - at).abs() < steps[0];
        let next = if converging { newton } else { below.midpoint(above) };
        if newton == at || next == at {
            break;
        }
        (at, steps) = (next, [steps[1], (next - at).abs()]);
    }
    at
}

/// Newton's method for a positive root, given value/slope.
pub(crate) fn newton(mut root: f64, step: impl Fn(f64) -> f64) -> f64 {
    /// About five are usual.
    const MAX_STEPS: usize = 50;
    for _ in 0..MAX_STEPS {
        let change = step(root);
        root -= change;
        if change.abs() <= 1e-7 * root || root.is_nan() {
            break;
        }
    }
    root
}

/// The nonnegative p and d with p − d = `difference` and p·d = `product`, without cancellation.
pub(crate) fn parts(difference: f64, product: f64) -> (f64, f64) {
    let larger = 0.5 * ((difference * difference + 4.0 * product).sqrt() + difference.abs());
    let larger = larger.max(f64::MIN_POSITIVE);
    let smaller = (product / larger).max(f64::MIN_POSITIVE);
    if difference > 0.0 { (larger, smaller) } else { (smaller, larger) }
}
