// Turns the caller's arguments into the module's inputs, and refuses what would change on the way.

import { AnderconeError } from "./error.js";

/** @import { Inputs } from "./module.js" */
/** @import { Input, Matrix, Problem, SolveOptions } from "./types.js" */

const PROBLEM_KEYS = ["P", "A", "b", "c", "cone", "sense", "offset"];

/**
 * @param {"solve" | "explain"} task
 * @param {Input} input
 * @param {SolveOptions} options
 * @returns {Inputs}
 */
export function encode(task, input, options) {
  demand(isObject(options), "the options must be an object");
  const { name = "input", format, relax_integers = false, sense, ...rest } = options;
  const { items = false, progress, eps, ...named } = rest;
  demand(progress === undefined || typeof progress === "function", "progress must be a function");
  const { eps_abs = eps, eps_rel = eps, time_limit } = named;
  const settings = { ...named, eps_abs, eps_rel };
  if (time_limit === Infinity) delete settings.time_limit;

  /** @type {Inputs} */
  const inputs = new Map();
  const encoder = new TextEncoder();
  let problem;
  if (typeof input === "string") {
    inputs.set("file", encoder.encode(input));
  } else if (input instanceof ArrayBuffer) {
    inputs.set("file", new Uint8Array(input.slice(0)));
  } else if (input instanceof Uint8Array) {
    // Copied, as the caller may change it before the module is ready.
    inputs.set("file", new Uint8Array(input));
  } else {
    demand(
      isObject(input) && "A" in input,
      "the problem must be a file's text or bytes, or an object with A, b, c and cone",
    );
    demand(sense === undefined, "the option sense is for files: matrices take it as a key");
    problem = encodeProblem(input, inputs);
  }
  const request = { task, settings, items, name, format, relax_integers, sense, problem };
  return inputs.set("request", encoder.encode(JSON.stringify(request, plain)));
}

/**
 * Adds the arrays to `inputs`, and returns the rest.
 * @param {Problem} problem
 * @param {Inputs} inputs
 */
function encodeProblem(problem, inputs) {
  const unknown = Object.keys(problem).find((key) => !PROBLEM_KEYS.includes(key));
  demand(!unknown, `the problem has the key ${unknown}, but may have only ${PROBLEM_KEYS.join(", ")}`);
  const { P, A, sense, offset } = problem;
  demand(isObject(problem.cone), "cone must be an object, such as { z: 1, l: 2 }");
  const { bl = [], bu = [], ...cone } = problem.cone;
  const [b, c] = [numbers("b", problem.b), numbers("c", problem.c)];
  inputs.set("b", b).set("c", c).set("bl", numbers("cone.bl", bl)).set("bu", numbers("cone.bu", bu));
  encodeMatrix("A", A, b.length, c.length, inputs);
  if (P) encodeMatrix("P", P, c.length, c.length, inputs);
  return { cone, quadratic: Boolean(P), sense, offset };
}

/**
 * @param {string} name
 * @param {Matrix} matrix
 * @param {number} rows
 * @param {number} columns
 * @param {Inputs} inputs
 */
function encodeMatrix(name, matrix, rows, columns, inputs) {
  demand(isObject(matrix), `${name} must be an object with indptr, indices and data`);
  const data = numbers(`${name}.data`, matrix.data);
  const indptr = indicesBelow(`${name}.indptr`, matrix.indptr, data.length + 1);
  const indices = indicesBelow(`${name}.indices`, matrix.indices, rows);
  demand(
    indptr.length === columns + 1,
    `${name}.indptr has ${indptr.length} entries, but must have ${columns + 1}, one more than c`,
  );
  demand(
    indices.length === data.length,
    `${name}.indices has ${indices.length} entries, but ${name}.data has ${data.length}`,
  );
  const rises = indptr.every((start, j) => (j === 0 ? start === 0 : start >= indptr[j - 1]));
  demand(
    rises && indptr[columns] === data.length,
    `${name}.indptr must go from 0 to ${data.length}, the number of entries, and never fall`,
  );
  const lastColumn = new Int32Array(rows).fill(-1);
  for (let j = 0; j < columns; j++) {
    for (let k = indptr[j]; k < indptr[j + 1]; k++) {
      const i = indices[k];
      if (lastColumn[i] === j) throw new AnderconeError(`${name}[${i}, ${j}] is given twice`);
      lastColumn[i] = j;
    }
  }
  inputs.set(`${name}.indptr`, indptr).set(`${name}.indices`, indices).set(`${name}.data`, data);
}

/**
 * @param {string} name
 * @param {ArrayLike<number>} values
 */
function numbers(name, values) {
  demand(Array.isArray(values) || isTyped(values), `${name} must be an array or a typed array`);
  for (let k = 0; k < values.length; k++) {
    if (typeof values[k] !== "number") throw new AnderconeError(`${name}[${k}] is not a number`);
  }
  return new Float64Array(values);
}

/**
 * @param {string} name
 * @param {ArrayLike<number>} values
 * @param {number} end
 */
function indicesBelow(name, values, end) {
  const given = numbers(name, values);
  const k = given.findIndex((index) => !Number.isInteger(index) || index < 0 || index >= end);
  demand(k < 0, `${name}[${k}] is ${given[k]}, but must be a whole number from 0 and below ${end}`);
  return new Uint32Array(given);
}

/**
 * JSON would make null of NaN, an object of a typed array, and nothing of a function.
 * @param {string} key
 * @param {unknown} value
 */
function plain(key, value) {
  const lost = typeof value === "number" && !Number.isFinite(value);
  if (lost) throw new AnderconeError(`${key} is ${value}, but must be finite`);
  demand(!["function", "bigint"].includes(typeof value), `${key} cannot be a ${typeof value}`);
  return isTyped(value) ? Array.from(value) : value;
}

/** @type {(value: unknown) => value is ArrayLike<number>} */
const isTyped = (value) => ArrayBuffer.isView(value) && "length" in value;

/** @param {unknown} value */
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * @param {boolean} holds
 * @param {string} message
 */
function demand(holds, message) {
  if (!holds) throw new AnderconeError(message);
}
