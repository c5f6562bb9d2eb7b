// Compiled against the installed package, and never run.

import { AnderconeError, explain, solve, type Result } from "andercone";

const result: Result = await solve("", { eps: 1e-8, progress: (state) => state.seconds > 1 });
if (result.status === "solved") result.x satisfies Float64Array;
// @ts-expect-error A certificate has no objective.
if (result.status === "infeasible") result.objective;
// @ts-expect-error There is no such method.
await solve("", { method: "simplex" });

const explanation = await explain(new Uint8Array());
if (explanation.status === "infeasible") explanation.members[0].name satisfies string;
new AnderconeError("").line satisfies number | null;
