// The package as a user gets it: packed, and installed in an empty folder.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

import { covering, data } from "./problems.js";

/** @param {string} path */
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "andercone-"));
after(() => rmSync(folder, { recursive: true }));

/** @type {(command: string, ...words: string[]) => string} */
const run = (command, ...words) => execFileSync(command, words, { cwd: folder, encoding: "utf8" });
writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
writeFileSync(join(folder, "user.js"), 'export * from "andercone";');
const tarball = run("npm", "pack", "--silent", here("../dist/package")).trim();
run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${tarball}`);

/** @type {typeof import("../package/index.js")} */
const { solve, explain } = await import(`${pathToFileURL(join(folder, "user.js"))}`);

/** @type {(found: number, expected: number) => void} */
const close = (found, expected) =>
  assert.ok(Math.abs(found - expected) <= 1e-4 * (1 + Math.abs(expected)), `${found} is not ${expected}`);

/** Minimise x₀² + x₁ subject to x₀ + x₁ ≥ 1. */
const QP = {
  P: { indptr: [0, 1, 1], indices: [0], data: [2] },
  A: { indptr: Int32Array.of(0, 1, 2), indices: Int32Array.of(0, 0), data: Float64Array.of(-1, -1) },
  b: [-1],
  c: [0, 1],
  cone: { l: 1 },
};

test("the module is small, and has the workspace's version", () => {
  const installed = (name) => readFileSync(join(folder, "node_modules/andercone", name));
  assert.ok(gzipSync(installed("andercone.wasm")).length < 3e6);
  const [, version] = readFileSync(here("../../Cargo.toml"), "utf8").match(/^version = "(.*)"/m);
  assert.equal(JSON.parse(installed("package.json")).version, version);
});

test("the types serve a strict user", () => {
  copyFileSync(here("user.ts"), join(folder, "typed.ts"));
  const flags = "--strict --noEmit --skipDefaultLibCheck --target es2022 --module nodenext".split(" ");
  run(here("../node_modules/.bin/tsc"), ...flags, "typed.ts");
});

test("an LP has values, duals and ranges by name", async () => {
  const result = await solve(`${data("plan.lp")}`, { ranging: true, items: true });
  assert.equal(result.status, "solved");
  close(result.objective, 3520);
  close(result.values.tables, 8);
  close(result.duals.hours, 18);
  assert.equal(result.cost_ranges.chairs[1], Infinity);
  assert.deepEqual([result.rows[0].lower, result.rows[0].upper], [-Infinity, 160]);
});

test("an SDP is solved from packed bytes", async () => {
  const result = await solve(gzipSync(data("pentagon_cut.dat-s")), { name: "cut.dat-s.gz", eps: 1e-8 });
  assert.deepEqual([result.status, result.eps_abs, result.eps_rel], ["solved", 1e-8, 1e-8]);
  close(result.objective, (25 + 5 * Math.sqrt(5)) / 8);
});

test("matrices are solved, with each cone", async () => {
  close((await solve(QP)).objective, 0.75);
  // The least x for which b, with x added in one row, is in the cone.
  for (const [cone, b, row, least] of [
    [{ z: 1 }, [-2], 0, 2],
    [{ bl: [3], bu: [Infinity] }, [1, 0], 1, 3],
    [{ q: Int32Array.of(3) }, [0, 3, 4], 0, 5],
    [{ s: [2] }, [0, 2 * Math.SQRT2, 1], 0, 4],
    [{ cs: [2] }, [0, Math.SQRT2, Math.SQRT2, 1], 0, 2],
    [{ ep: 1 }, [1, 1, 0], 2, Math.E],
    [{ ed: 1 }, [-1, 0, 0], 2, 1 / Math.E],
    [{ p: [0.5] }, [0, 1, 3], 0, 9],
    [{ gp: [{ weights: [0.5, 0.5], norm_rows: 2 }] }, [0, 1, 3, 4], 0, 25],
  ]) {
    const result = await solve({ A: { indptr: [0, 1], indices: [row], data: [-1] }, b, c: [1], cone });
    assert.equal(result.status, "solved", JSON.stringify(cone));
    close(result.x[0], least);
  }
});

test("a conflict and a runaway are explained", async () => {
  assert.equal((await solve(data("infeasible_plan.mps"))).status, "infeasible");
  const { members, irreducible } = await explain(data("infeasible_plan.mps"));
  assert.deepEqual(members.map(({ name }) => name), ["carpentry", "table_orders", "chair_orders"]);
  assert.deepEqual([members[0].text, irreducible], ["5 tables + 1.5 chairs <= 160", true]);
  assert.ok((await explain(data("unbounded_trade.mps"))).runaways.length > 0);
  assert.equal((await explain(QP)).status, "solvable");
  await assert.rejects(explain({ ...QP, P: { ...QP.P, data: [-2] } }), /not convex/);
});

test("names that objects have by themselves are only names", async () => {
  const { values } = await solve("Minimize\n __proto__ + constructor\nSubject To\n __proto__ >= 2\nEnd");
  assert.deepEqual(Object.keys(values), ["__proto__", "constructor"]);
  close(values["__proto__"], 2);
});

test("the callback and the clock stop a solve", async () => {
  const problem = covering(3000);
  assert.equal((await solve(problem, { progress: (state) => state.iterations > 0 })).status, "interrupted");
  assert.equal((await solve(problem, { time_limit: 0.001 })).status, "time_limit");
  assert.equal((await explain(problem, { progress: () => true })).status, "interrupted");
});

test("bad input is named", async () => {
  const withA = (part) => ({ ...QP, A: { ...QP.A, ...part } });
  for (const [input, options, message] of [
    [null, {}, /text or bytes/],
    [QP, { epsilon: 1 }, /unknown field `epsilon`/],
    [QP, { method: "simplex" }, /method.*simplex/],
    [QP, { time_limit: NaN }, /time_limit is NaN/],
    [QP, { eps: -1 }, /eps_abs is -1/],
    ["x", { format: "csv" }, /format is "csv"/],
    [{ ...QP, Q: QP.P }, {}, /key Q/],
    [{ ...QP, c: [0, NaN] }, {}, /c\[1\] is NaN/],
    [{ ...QP, b: ["1"] }, {}, /b\[0\] is not a number/],
    [{ ...QP, cone: { l: 2 } }, {}, /rows/],
    [{ ...QP, cone: { l: -1 } }, {}, /cone\.l/],
    [withA({ indices: [0, 1] }), {}, /A\.indices\[1\] is 1/],
    [withA({ indptr: [0, 2] }), {}, /A\.indptr has 2 entries/],
    [withA({ indptr: [0, 2, 2] }), {}, /A\[0, 0\] is given twice/],
  ]) {
    await assert.rejects(solve(input, options), { name: "AnderconeError", kind: "input", message });
  }
  await assert.rejects(solve("Minimize\n x\nSubject To\n x >= >= 1\nEnd"), { line: 4 });
  const integers = "Minimize\n x\nSubject To\n x >= 1\nGeneral\n x\nEnd";
  await assert.rejects(solve(integers), { kind: "integers" });
  assert.match((await solve(integers, { relax_integers: true })).warnings[0], /continuous/);
});

test("a call works after a trap", () => {
  // With 16 MiB of memory, the module cannot even take in the file.
  const script = `
    import { solve } from "andercone";
    const { kind } = await solve(new Uint8Array(2e7)).catch((error) => error);
    console.log(kind, (await solve(${JSON.stringify(`${data("plan.lp")}`)})).status);`;
  writeFileSync(join(folder, "trap.js"), script);
  assert.equal(run(process.execPath, "--wasm-max-mem-pages=256", "trap.js"), "trap solved\n");
});

test("a call works after a callback that throws", async () => {
  await assert.rejects(solve(covering(3000), { progress: () => assert.fail("mine") }), /mine/);
  assert.equal((await solve(QP)).status, "solved");
});
