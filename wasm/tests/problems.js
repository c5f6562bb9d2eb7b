// Problems for the tests.

import { readFileSync } from "node:fs";

/** @param {string} name */
export const data = (name) => readFileSync(new URL(`../../data/${name}`, import.meta.url));

/**
 * A covering LP whose rows are scattered, so that it takes long unless `scatter` is 1.
 * @param {number} size
 */
export function covering(size, scatter = 7919) {
  /** @param {(j: number) => string} line */
  const lines = (line) => Array.from({ length: size }, (_, j) => line(j)).join("\n");
  const costs = lines((j) => ` + ${1 + ((j * 31) % 17)} x${j}`);
  /** @param {number} j */
  const row = (j) => ` r${j}: x${j} + 2 x${(j * scatter + 1) % size} + 3 x${(j * scatter ** 2 + 2) % size}`;
  return `Minimize\n cost:\n${costs}\nSubject To\n${lines((j) => `${row(j)} >= ${1 + (j % 5)}`)}\nEnd\n`;
}
