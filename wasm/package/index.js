import { call } from "./module.js";
import { encode } from "./request.js";
import { decodeExplanation, decodeResult } from "./result.js";

export { AnderconeError } from "./error.js";
export { load } from "./module.js";

/**
 * Solves a problem, or proves that it is infeasible or unbounded. It holds the calling thread
 * until it ends, so a page or a server should call it in a worker.
 * @param {import("./types.js").Input} input
 * @param {import("./types.js").SolveOptions} [options]
 * @returns {Promise<import("./types.js").Result>}
 */
export async function solve(input, options = {}) {
  return decodeResult(await call(encode("solve", input, options), options.progress));
}

/**
 * Finds an irreducible set of constraints that conflict, or the variables that run away.
 * @param {import("./types.js").Input} input
 * @param {import("./types.js").ExplainOptions} [options]
 * @returns {Promise<import("./types.js").Explanation>}
 */
export async function explain(input, options = {}) {
  return decodeExplanation(await call(encode("explain", input, options), options.progress));
}
