// The problem's text, or the file that stands in for it.

import { find, make } from "./dom.js";
import { counted } from "./words.js";

/** Laying out more text than this makes a page stall. */
const MOST_EDITABLE_BYTES = 200_000;
const PREVIEW_BYTES = 10_000;
/** As in style.css. */
const LINE_HEIGHT = 20;
const HINT = "Type or drop LP, MPS, CBF, SDPA, JSON and more.";

const text = find("text", HTMLTextAreaElement);
const gutter = find("gutter", HTMLElement);
const source = find("source", HTMLElement);

/** @type {Blob | undefined} A file that is too large to edit, or is not text. */
let held;
/** @type {string | undefined} */
let name;
/** @type {number | undefined} */
let faultyLine;

export function problem() {
  return { contents: held ?? text.value, name };
}

/** @param {File} file */
export async function open(file) {
  const large = file.size > MOST_EDITABLE_BYTES;
  const start = await (large ? file.slice(0, PREVIEW_BYTES) : file).text();
  const binary = start.includes("\0") || start.slice(0, -1).includes("\uFFFD");
  [held, name] = [large || binary ? file : undefined, file.name];
  text.value = binary ? "" : start;
  text.readOnly = Boolean(held);
  text.scrollTo(0, 0);
  source.replaceChildren(`${name}. ${HINT}`);
  if (held) {
    const why = binary ? "is not plain text" : "is too large to edit, so this is its start";
    const about = `${name} (${counted(file.size, "byte")}) ${why}. `;
    source.replaceChildren(about, make("button", { onclick: clear }, "Clear"));
  }
  unmark();
}

function clear() {
  [held, name, text.value, text.readOnly] = [undefined, undefined, "", false];
  source.replaceChildren(HINT);
  unmark();
  text.focus();
}

/**
 * Selects a line, and returns its text if it is shown.
 * @param {number} line From 1.
 */
export function mark(line) {
  const lines = text.value.split("\n");
  if (line > lines.length - (held ? 1 : 0)) return undefined;
  const start = lines.slice(0, line - 1).reduce((sum, before) => sum + before.length + 1, 0);
  faultyLine = line;
  text.setSelectionRange(start, start + lines[line - 1].length);
  text.scrollTo(0, (line - 4) * LINE_HEIGHT);
  number();
  return lines[line - 1];
}

export function unmark() {
  faultyLine = undefined;
  number();
}

/** Numbers only the lines in view. */
function number() {
  const first = Math.floor(text.scrollTop / LINE_HEIGHT) + 1;
  const last = Math.min(first + text.clientHeight / LINE_HEIGHT + 1, text.value.split("\n").length);
  gutter.replaceChildren();
  for (let line = first; line <= last; line++) {
    gutter.append(line === faultyLine ? make("mark", {}, `${line}`) : `${line}`, "\n");
  }
  gutter.append("\n\n");
  gutter.scrollTop = text.scrollTop % LINE_HEIGHT;
}

// Text that replaces all of a file may be in another format, which the old name would hide.
function forgetName() {
  if (held || text.selectionEnd - text.selectionStart < text.value.length) return;
  name = undefined;
  source.replaceChildren(HINT);
}

text.addEventListener("beforeinput", forgetName);
text.addEventListener("input", unmark);
text.addEventListener("scroll", number);
text.addEventListener("paste", (event) => {
  const pasted = event.clipboardData?.getData("text") ?? "";
  const replacesAll = text.selectionEnd - text.selectionStart === text.value.length;
  if (pasted.length <= MOST_EDITABLE_BYTES || !replacesAll) return;
  event.preventDefault();
  open(new File([pasted], "Pasted text"));
});
new ResizeObserver(number).observe(text);
source.replaceChildren(HINT);
