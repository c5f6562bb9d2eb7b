// Turns the module's JSON into results.

/** @import { Explanation, Item, Result } from "./types.js" */

/** @type {Record<string, number>} */
const SPELT_OUT = { inf: Infinity, "-inf": -Infinity, nan: NaN };

/** @param {number | string} value */
const number = (value) => (typeof value === "string" ? SPELT_OUT[value] : value);

/** @param {(number | string)[]} ends */
const range = (ends) => ends.map(number);

/** @param {(number | string)[]} values */
const vector = (values) => Float64Array.from(values, number);

/**
 * Without a prototype, as a variable may be called `constructor`.
 * @param {(value: any) => unknown} convert
 * @returns {(record: Record<string, unknown>) => unknown}
 */
const byName = (convert) => (record) => {
  Object.setPrototypeOf(record, null);
  for (const name in record) record[name] = convert(record[name]);
  return record;
};

/** @type {[string[], (value: any) => unknown][]} */
const CONVERSIONS = [
  [["objective", "certificate_residual"], number],
  [["x", "y", "s", "feasible_x"], vector],
  [["residuals", "values", "duals", "reduced_costs"], byName(number)],
  [["statuses", "row_statuses"], byName(String)],
  [["cost_ranges", "side_ranges"], byName(range)],
  [["c_ranges", "b_ranges"], (ranges) => ranges.map(range)],
];

/**
 * @param {Map<string, string>} outputs
 * @param {string} name
 */
function parse(outputs, name) {
  const document = JSON.parse(outputs.get(name) ?? "");
  for (const [keys, convert] of CONVERSIONS) {
    for (const key of keys) {
      if (document[key] === null) delete document[key];
      else if (key in document) document[key] = convert(document[key]);
    }
  }
  document.warnings = [...JSON.parse(outputs.get("warnings") ?? ""), ...(document.warnings ?? [])];
  return document;
}

/**
 * Here what is not finite arrives as null.
 * @param {[string, number | null, (number | null)[], number | null]} fields
 * @returns {Item}
 */
function item([name, value, [lower, upper], dual]) {
  return { name, value: value ?? NaN, lower: lower ?? -Infinity, upper: upper ?? Infinity, dual };
}

/**
 * @param {Map<string, string>} outputs
 * @returns {Result}
 */
export function decodeResult(outputs) {
  const result = parse(outputs, "solution");
  delete result.version;
  const items = outputs.get("items");
  if (items) {
    const [variables, rows] = JSON.parse(items);
    [result.variables, result.rows] = [variables.map(item), rows.map(item)];
  }
  return result;
}

/**
 * @param {Map<string, string>} outputs
 * @returns {Explanation}
 */
export function decodeExplanation(outputs) {
  return parse(outputs, "explanation");
}
