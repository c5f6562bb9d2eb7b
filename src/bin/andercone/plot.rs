//! The residuals against the steps, on a logarithmic scale, as SVG.

const CURVES: [(&str, &str); 3] = [("primal", "#0072b2"), ("dual", "#d55e00"), ("gap", "#009e73")];
const LEFT: f64 = 70.0;
const RIGHT: f64 = 690.0;
const TOP: f64 = 60.0;
const BOTTOM: f64 = 390.0;
/// The powers of ten that are drawn. A residual of zero lies on the least.
const POWERS: [f64; 2] = [-16.0, 16.0];

/// The lines of the file. `title` has no control characters.
pub fn svg(title: &str, samples: &[(usize, [f64; 3])]) -> Vec<String> {
    let power = |residual: f64| {
        if residual.is_nan() { POWERS[1] } else { residual.log10().clamp(POWERS[0], POWERS[1]) }
    };
    let powers = samples.iter().flat_map(|sample| sample.1).map(power);
    let (low, high) =
        (powers.clone().fold(-1.0, f64::min).floor(), powers.fold(0.0, f64::max).ceil());
    let last = samples.last().map_or(1, |sample| sample.0.max(1));
    let x = |step: usize| LEFT + (RIGHT - LEFT) * step as f64 / last as f64;
    let y = |power: f64| BOTTOM + (TOP - BOTTOM) * (power - low) / (high - low);
    let text = |x: f64, y: f64, style: &str, words: &str| {
        format!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{words}</text>"#)
    };

    let title = title
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "?");
    let mut lines = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 440" font-family="sans-serif" font-size="13">"#.into(),
        r#"<rect width="720" height="440" fill="white"/>"#.into(),
        text(LEFT, 24.0, r#"font-size="16""#, &format!("Residuals of {title}")),
        text((LEFT + RIGHT) / 2.0, BOTTOM + 40.0, r#"text-anchor="middle""#, "steps"),
    ];
    for power in (low as i32..=high as i32).rev().step_by(1 + (high - low) as usize / 10) {
        let height = y(power.into());
        lines.push(format!(r##"<path d="M{LEFT} {height:.1}H{RIGHT}" stroke="#ddd"/>"##));
        lines.push(text(LEFT - 8.0, height + 4.0, r#"text-anchor="end""#, &format!("1e{power}")));
    }
    let mut spacings = (0..).flat_map(|power| [1, 2, 5].map(|first| first * 10usize.pow(power)));
    for step in (0..=last).step_by(spacings.find(|spacing| last / spacing <= 8).unwrap_or(last)) {
        lines.push(text(x(step), BOTTOM + 20.0, r#"text-anchor="middle""#, &step.to_string()));
    }
    for (index, (name, colour)) in CURVES.into_iter().enumerate() {
        let points = samples
            .iter()
            .map(|(step, residuals)| format!("{:.1},{:.1} ", x(*step), y(power(residuals[index]))));
        lines.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#,
            String::from_iter(points)
        ));
        lines.push(text(LEFT + 60.0 * index as f64, 46.0, &format!(r#"fill="{colour}""#), name));
    }
    lines.push("</svg>".into());
    lines
}
