// The residuals by step, on a logarithmic scale.

import { find, shape } from "./dom.js";

/** @typedef {import("../package/types.js").Residuals & { iterations: number }} Sample */

const SERIES = /** @type {const} */ (["primal", "dual", "gap"]);
const MARGIN = { left: 42, right: 14, top: 8, bottom: 22 };
/** Zero has no logarithm, so all that is smaller is drawn here. */
const FLOOR = 1e-16;
const MOST_SAMPLES = 1000;

const plot = find("plot", SVGSVGElement);

/** @type {Sample[]} */
let samples = [];

export function clear() {
  samples = [];
  draw();
}

/** @param {Sample[]} more */
export function add(more) {
  for (const sample of more.filter((sample) => SERIES.every((key) => Number.isFinite(sample[key])))) {
    // A step may be reported before its point is checked, and again after.
    if (samples.at(-1)?.iterations === sample.iterations) samples.pop();
    samples.push(sample);
  }
  if (samples.length > MOST_SAMPLES) {
    // Thinned by step and not by count, so that early samples are not thinned again and again.
    const width = (2 * samples[samples.length - 1].iterations) / MOST_SAMPLES;
    const slot = (/** @type {number} */ k) => Math.floor(samples[k].iterations / width);
    samples = samples.filter((_, k) => k === 0 || k === samples.length - 1 || slot(k) !== slot(k - 1));
  }
  draw();
}

export function isEmpty() {
  return samples.length === 0;
}

/**
 * The least of 1, 2, 5, 10, 20 and so on that cuts `span` into at most `parts`.
 * @param {number} span
 * @param {number} parts
 */
function stride(span, parts) {
  const least = Math.max(1, span / parts);
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

function draw() {
  const { width, height } = plot.getBoundingClientRect();
  if (width === 0) return;
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const level = (/** @type {number} */ value) => Math.log10(Math.max(value, FLOOR));
  const levels = samples.flatMap((sample) => SERIES.map((key) => level(sample[key])));
  const [low, high] = [Math.floor(Math.min(-6, ...levels)), Math.ceil(Math.max(0, ...levels))];
  const steps = Math.max(samples.at(-1)?.iterations ?? 10, 1);
  const x = (/** @type {number} */ step) => MARGIN.left + ((right - MARGIN.left) * step) / steps;
  const y = (/** @type {number} */ at) => bottom - ((bottom - MARGIN.top) * (at - low)) / (high - low);

  const parts = [];
  const decades = stride(high - low, 7);
  for (let at = Math.ceil(low / decades) * decades; at <= high; at += decades) {
    parts.push(
      shape("line", { x1: MARGIN.left, x2: right, y1: y(at), y2: y(at) }),
      shape("text", { x: MARGIN.left - 6, y: y(at) + 4, "text-anchor": "end" }, at ? `1e${at}` : "1"),
    );
  }
  for (let step = 0; step <= steps; step += stride(steps, width / 80)) {
    parts.push(shape("text", { x: x(step), y: height - 5, "text-anchor": "middle" }, `${step}`));
  }
  for (const key of isEmpty() ? [] : SERIES) {
    const points = samples.map((sample) => [x(sample.iterations), y(level(sample[key]))]);
    const [cx, cy] = points[points.length - 1];
    parts.push(
      shape("path", { class: key, d: `M${points.join("L")}` }),
      shape("circle", { class: key, cx, cy, r: 3 }),
    );
  }
  plot.replaceChildren(...parts);
}

new ResizeObserver(draw).observe(plot);
