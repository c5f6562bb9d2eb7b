// Says what was proved, and no more.

import { find, make } from "./dom.js";
import { table } from "./table.js";
import { counted, significant } from "./words.js";

/** @import { Explanation, Item, Reason } from "../package/types.js" */
/** @import { Verdict } from "./worker.js" */

/** @type {Record<Reason, string>} */
const REASONS = {
  time_limit: "the time ran out",
  iteration_limit: "the steps ran out",
  interrupted: "it was stopped",
  stalled: "the errors stopped falling",
};

const status = find("status", HTMLElement);
const summary = find("summary", HTMLElement);
const details = find("details", HTMLElement);

/**
 * @param {string} title
 * @param {"good" | "bad" | "warn" | ""} tone
 * @param {string} sentence
 * @param {(Node | string)[]} parts
 */
export function say(title, tone, sentence, ...parts) {
  [status.textContent, status.className, summary.textContent] = [title, tone, sentence];
  details.replaceChildren(...parts);
}

/** @param {string} sentence */
export function amend(sentence) {
  summary.textContent = sentence;
}

/**
 * @param {Verdict} verdict
 * @param {{ variables: Item[], rows: Item[] }} items
 */
export function showVerdict({ status, objective, diagnosis, warnings }, { variables, rows }) {
  const notes = warnings.map((warning) => make("p", { className: "warning" }, `Warning: ${warning}`));
  /** @param {Item} item */
  const cells = ({ name, value, lower, upper, dual }) => [
    name,
    ...[value, dual, lower, upper].map((number) => significant(number)),
  ];
  const tables = [
    table("Variables", ["Name", "Value", "Reduced cost", "Lower", "Upper"], variables, cells),
    table("Constraints", ["Name", "Value", "Dual", "Lower", "Upper"], rows, cells),
  ];
  if (status === "solved") {
    say("Solved", "good", `The objective is ${significant(objective)}.`, ...notes, ...tables);
  } else if (status === "infeasible") {
    say("Infeasible", "bad", "No point meets the constraints. Looking for the conflict…", ...notes);
  } else if (status === "unbounded") {
    say("Unbounded", "bad", "The objective improves without end. Looking for the cause…", ...notes);
  } else {
    const sentence = `Nothing was proved, as ${REASONS[status]}. ${diagnosis ?? ""}`;
    say("No verdict", "warn", `${sentence} The point below is not a solution.`, ...notes, ...tables);
  }
}

/** @param {Explanation} explanation */
export function showExplanation(explanation) {
  if (explanation.status === "infeasible") {
    const { members, doubt } = explanation;
    const bounds = members.filter((member) => member.kind === "bound").length;
    const size = counted(members.length - bounds, "constraint") + (bounds ? ` and ${counted(bounds, "bound")}` : "");
    const minimal = doubt
      ? `A smaller set may conflict too: the search ended as ${REASONS[doubt]}.`
      : "Without any one of them, the others can all hold.";
    amend(`The conflict has ${size}. ${minimal}`);
    /** @param {(typeof members)[number]} member */
    const cells = ({ kind, name, text }) => [kind === "bound" ? `bound on ${name}` : name, text ?? ""];
    details.append(table("Conflict", ["Name", "Requires"], members, cells, "prose"));
  } else if (explanation.status === "unbounded") {
    amend("The objective improves without end, as these variables run away.");
    const headings = ["Name", "Change for each 1 gained"];
    details.append(
      table("Runaways", headings, explanation.runaways, ({ name, rate }) => [name, significant(rate, 4)]),
    );
  } else {
    amend("The search for the cause ended without finding it.");
  }
}
