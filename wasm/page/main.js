// Connects the controls.

import { say } from "./answer.js";
import { find } from "./dom.js";
import * as editor from "./editor.js";
import { start, stop } from "./run.js";

const examples = find("examples", HTMLSelectElement);
const picker = find("file", HTMLInputElement);

function solve() {
  const eps = Number(find("eps", HTMLSelectElement).value);
  start({ ...editor.problem(), eps, relax_integers: find("relax", HTMLInputElement).checked });
}

/** @param {File | Promise<File> | undefined} file */
async function openAndSolve(file) {
  if (!file) return;
  try {
    await editor.open(await file);
    solve();
  } catch (error) {
    stop();
    say("Error", "bad", `The file could not be opened. ${error}`);
  }
}

/** @param {string} name */
async function example(name) {
  const response = await fetch(`examples/${name}`);
  if (!response.ok) throw new Error(`${name} has status ${response.status}`);
  return new File([await response.blob()], name);
}

/** @param {File | undefined} file */
function openOwn(file) {
  openAndSolve(file);
  // So that the same file, or the last example, can be chosen again.
  examples.value = picker.value = "";
}

find("solve", HTMLElement).addEventListener("click", solve);
find("stop", HTMLElement).addEventListener("click", stop);
find("open", HTMLElement).addEventListener("click", () => picker.click());
find("text", HTMLElement).addEventListener("input", () => (examples.value = ""));
picker.addEventListener("change", () => openOwn(picker.files?.[0]));
examples.addEventListener("change", () => examples.value && openAndSolve(example(examples.value)));

addEventListener("keydown", (event) => {
  if (event.key === "Escape") stop();
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  solve();
});
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") openOwn(event.dataTransfer.files[0]);
  });
}

examples.value = "plan.lp";
openAndSolve(example(examples.value));
