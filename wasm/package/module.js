// Loads the module and calls it. wasm/src/host.rs is the other side.

import { AnderconeError } from "./error.js";

/** @typedef {Map<string, Uint8Array | Uint32Array | Float64Array>} Inputs */

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/**
 * Compiles the module. The first call to solve does this too, from the file beside this one, so
 * it is needed only to be ready sooner or to give the module another way.
 * @param {URL | BufferSource | WebAssembly.Module} [source]
 * @returns {Promise<void>}
 */
export async function load(source) {
  if (source) compiled = undefined;
  await module(source);
}

/** @param {URL | BufferSource | WebAssembly.Module} source */
function module(source = new URL("./andercone.wasm", import.meta.url)) {
  compiled ??= compile(source).catch((error) => {
    // A failed download may work the next time.
    compiled = undefined;
    throw error;
  });
  return compiled;
}

/** @param {URL | BufferSource | WebAssembly.Module} source */
async function compile(source) {
  if (source instanceof WebAssembly.Module) return source;
  return WebAssembly.compile(source instanceof URL ? await read(source) : source);
}

/**
 * @param {URL} url
 * @returns {Promise<BufferSource>}
 */
async function read(url) {
  if (url.protocol === "file:" && globalThis.process?.versions?.node) {
    // Not a literal, so that bundlers for browsers leave it alone.
    const files = "node:fs/promises";
    return (await import(/* webpackIgnore: true */ /* @vite-ignore */ files)).readFile(url);
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} could not be loaded: status ${response.status}`);
  return response.arrayBuffer();
}

/**
 * Each call has an instance of its own: a trap then spoils nothing, and memory, which an instance
 * never gives back, goes with it.
 * @param {Inputs} inputs
 * @param {(progress: import("./types.js").Progress) => unknown} [watch]
 * @returns {Promise<Map<string, string>>} The outputs by name.
 */
export async function call(inputs, watch) {
  /** @type {Map<string, string>} */
  const outputs = new Map();
  const decoder = new TextDecoder();
  // Addresses from 2 GiB up arrive as negative numbers.
  /** @type {(start: number, length: number) => Uint8Array} */
  const bytes = (start, length) => new Uint8Array(memory.buffer, start >>> 0, length >>> 0);
  /** @type {(start: number, length: number) => string} */
  const text = (start, length) => decoder.decode(bytes(start, length));
  /** @type {Record<string, (...numbers: number[]) => unknown>} */
  const host = {
    seconds: () => performance.now() / 1000,
    input_bytes: (name, size) => inputs.get(text(name, size))?.byteLength ?? 0,
    input(name, size, to, length) {
      const input = inputs.get(text(name, size));
      if (input) bytes(to, length).set(new Uint8Array(input.buffer, input.byteOffset, length >>> 0));
    },
    output: (name, size, from, length) => outputs.set(text(name, size), text(from, length)),
    progress: (iterations, seconds, objective, primal, dual, gap) =>
      watch?.({ iterations, seconds, objective, primal, dual, gap }) === true,
    searching: () => /** @type {(() => unknown) | undefined} */ (watch)?.() === true,
  };
  const { exports } = await WebAssembly.instantiate(await module(), { host });
  const memory = /** @type {WebAssembly.Memory} */ (exports.memory);
  try {
    /** @type {() => void} */ (exports.run)();
  } catch (cause) {
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    const reason = outputs.get("panic") ?? "it probably ran out of memory, of which it has 4 GiB at most";
    throw new AnderconeError(`the solver stopped: ${reason}`, { kind: "trap", cause });
  }
  const error = outputs.get("error");
  if (error === undefined) return outputs;
  const { message, ...details } = JSON.parse(error);
  throw new AnderconeError(message, details);
}
