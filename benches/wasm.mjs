// Compares the WebAssembly module with the native command, both on one thread. Run wasm/build first.
// Times cover set-up and the solve, but not reading. The first ones include the engine's warm-up.

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

import { solve } from "../wasm/dist/package/index.js";

/** @typedef {{ status: string, setup_seconds?: number, solve_seconds?: number }} Run */

const [folder, command, limit = "60"] = process.argv.slice(2);
if (!command || !(Number(limit) > 0)) {
  console.error("Usage: node benches/wasm.mjs FOLDER NATIVE_COMMAND [SECONDS_FOR_EACH]");
  process.exit(2);
}

/**
 * @param {string} path
 * @returns {Run}
 */
function native(path) {
  const words = ["solve", path, "--threads", "1", "--time-limit", limit, "--output", "-"];
  const { error, stdout } = spawnSync(command, words, { encoding: "utf8", maxBuffer: Infinity });
  if (error) throw error;
  return stdout ? JSON.parse(stdout) : { status: "refused" };
}

/**
 * @param {string} path
 * @returns {Promise<Run>}
 */
function wasm(path) {
  return solve(readFileSync(path), { name: path, time_limit: Number(limit) }).catch((error) => ({
    status: ["input", "integers"].includes(error.kind) ? "refused" : `failed: ${error.message}`,
  }));
}

/** @param {Run} run */
const seconds = ({ setup_seconds = NaN, solve_seconds = NaN }) => setup_seconds + solve_seconds;

const names = readdirSync(folder).filter((name) => statSync(join(folder, name)).isFile());
const logarithms = [];
let disagreements = 0;
console.log(`${"problem".padEnd(28)}  native s    wasm s   ratio  status`);
for (const name of names.sort()) {
  const [there, here] = [native(join(folder, name)), await wasm(join(folder, name))];
  const ratio = seconds(here) / seconds(there);
  const agree = here.status === there.status;
  if (!agree) disagreements++;
  else if (["solved", "infeasible", "unbounded"].includes(here.status)) logarithms.push(Math.log(ratio));
  const times = [there, here].map((run) => seconds(run).toFixed(4).padStart(10)).join("");
  const status = agree ? here.status : `DIFFERS: native ${there.status}, wasm ${here.status}`;
  console.log(`${name.padEnd(28)}${times}${ratio.toFixed(2).padStart(8)}  ${status}`);
}
const mean = Math.exp(logarithms.reduce((sum, term) => sum + term, 0) / logarithms.length);
console.log(`\nwasm / native: ${mean.toFixed(2)}, the geometric mean over ${logarithms.length} verdicts`);
console.log(`Statuses agree on ${names.length - disagreements} of ${names.length}`);
process.exitCode = disagreements > 0 || logarithms.length === 0 ? 1 : 0;
