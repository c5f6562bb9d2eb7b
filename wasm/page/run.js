// One solve at a time, from its start to its answer.

import * as answer from "./answer.js";
import { find, make } from "./dom.js";
import * as editor from "./editor.js";
import * as plot from "./plot.js";
import { counted, duration } from "./words.js";

/** @import { Item } from "../package/types.js" */
/** @import { Job, Message } from "./worker.js" */

const MOST_EXCERPT_LETTERS = 300;

// A worker from a blob is bound by the page's Content-Security-Policy; one from a file is not.
const script = `import ${JSON.stringify(new URL("worker.js", import.meta.url))};`;
const scriptUrl = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));

const stopButton = find("stop", HTMLButtonElement);
const figure = find("figure", HTMLElement);
const steps = find("steps", HTMLElement);

/** @type {Worker | undefined} */
let worker;
/** @type {{ variables: Item[], rows: Item[], decided: boolean } | undefined} */
let running;

/** @param {Job} job */
export function start(job) {
  stop();
  running = { variables: [], rows: [], decided: false };
  [stopButton.disabled, figure.hidden, steps.textContent] = [false, false, ""];
  editor.unmark();
  plot.clear();
  answer.say("Solving…", "", "Press Stop or Escape to give up.");
  worker ??= new Worker(scriptUrl, { type: "module" });
  worker.onmessage = ({ data }) => receive(data);
  worker.onerror = () => {
    dropWorker();
    receive({ kind: "error", message: "The solver could not be started.", line: null });
  };
  worker.postMessage(job);
}

/** A worker reads no message while it solves, so it is ended. */
export function stop() {
  if (!running) return;
  dropWorker();
  if (running.decided) answer.amend("The search for the cause was stopped.");
  else answer.say("Stopped", "warn", "Nothing was proved.");
  finish();
}

function dropWorker() {
  if (!worker) return;
  worker.onmessage = null;
  worker.terminate();
  worker = undefined;
}

function finish() {
  // A button that is disabled would take the keyboard's place with it.
  if (document.activeElement === stopButton) find("solve", HTMLElement).focus();
  [running, stopButton.disabled, figure.hidden] = [undefined, true, plot.isEmpty()];
}

/** @param {Message} message */
function receive(message) {
  if (!running) return;
  switch (message.kind) {
    case "progress":
      plot.add(message.samples);
      steps.textContent = `${counted(message.iterations, "step")} in ${duration(message.seconds)}`;
      return;
    case "items":
      running[message.list].push(...message.items);
      return;
    case "verdict":
      running.decided = true;
      answer.showVerdict(message.verdict, running);
      if (!message.last) return;
      break;
    case "explanation":
      answer.showExplanation(message.explanation);
      break;
    case "error":
      if (running.decided) answer.amend(`The search for the cause failed: ${message.message}`);
      else showError(message.message, message.line);
  }
  finish();
}

/**
 * @param {string} message
 * @param {number | null} line
 */
function showError(message, line) {
  const text = line ? editor.mark(line)?.slice(0, MOST_EXCERPT_LETTERS) : undefined;
  const excerpt = text ? make("pre", { className: "excerpt" }, `${line} | ${text}`) : "";
  answer.say(line ? `Error on line ${line}` : "Error", "bad", message, excerpt);
}
