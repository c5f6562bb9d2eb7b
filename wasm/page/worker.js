// Solves off the page's thread.

import { AnderconeError, explain, solve } from "./package/index.js";

/** @import { Explanation, Item, Progress, Result } from "../package/types.js" */
/** @import { Sample } from "./plot.js" */

/**
 * @typedef {{ contents: string | Blob, name?: string, eps: number, relax_integers: boolean }} Job
 * @typedef {Pick<Result, "status" | "warnings"> & { objective: number, diagnosis?: string }} Verdict
 * @typedef {{ kind: "progress", samples: Sample[], iterations: number, seconds: number }
 *   | { kind: "items", list: "variables" | "rows", items: Item[] }
 *   | { kind: "verdict", verdict: Verdict, last: boolean }
 *   | { kind: "explanation", explanation: Explanation }
 *   | { kind: "error", message: string, line: number | null }} Message
 */

const REPORT_MILLISECONDS = 60;
/** The page unpacks a message in one go, so long lists are sent in parts. */
const ITEMS_AT_ONCE = 5000;

/** @param {Message} message */
const send = (message) => postMessage(message);

/** @param {Job} job */
async function serve({ contents, ...options }) {
  const input = typeof contents === "string" ? contents : await contents.arrayBuffer();
  /** @type {Sample[]} */
  const samples = [];
  let reported = 0;
  /** @param {Progress} state */
  function progress(state) {
    if (!Number.isNaN(state.primal)) samples.push(state);
    if (performance.now() - reported < REPORT_MILLISECONDS) return;
    reported = performance.now();
    send({ kind: "progress", samples: samples.splice(0), iterations: state.iterations, seconds: state.seconds });
  }
  const result = await solve(input, { ...options, items: true, progress });

  const { status, warnings, iterations } = result;
  const point = "objective" in result ? result : undefined;
  if (point) samples.push({ ...point.residuals, iterations });
  send({ kind: "progress", samples, iterations, seconds: result.setup_seconds + result.solve_seconds });
  for (const list of /** @type {const} */ (["variables", "rows"])) {
    const items = point?.[list] ?? [];
    while (items.length > 0) send({ kind: "items", list, items: items.splice(0, ITEMS_AT_ONCE) });
  }
  const diagnosis = "diagnosis" in result ? result.diagnosis : undefined;
  const verdict = { status, warnings, objective: point?.objective ?? NaN, diagnosis };
  send({ kind: "verdict", verdict, last: Boolean(point) });
  if (!point) send({ kind: "explanation", explanation: await explain(input, options) });
}

addEventListener("message", ({ data }) =>
  serve(data).catch((error) => {
    const own = error instanceof AnderconeError ? error : undefined;
    const hint = own?.kind === "integers" ? ". Tick “Relax integers” to treat them as continuous." : "";
    send({ kind: "error", message: error.message + hint, line: own?.line ?? null });
  }),
);
