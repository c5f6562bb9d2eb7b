// A table that draws one page at a time, and can be searched by name.

import { make } from "./dom.js";

const PAGE_ROWS = 20;

/**
 * @template {{ name: string }} Entry
 * @param {string} title
 * @param {string[]} headings
 * @param {Entry[]} entries
 * @param {(entry: Entry) => string[]} cells
 */
export function table(title, headings, entries, cells, className = "") {
  if (entries.length === 0) return "";
  const head = make("tr", {}, ...headings.map((heading) => make("th", { scope: "col" }, heading)));
  const body = make("tbody");
  const grid = make("table", { className, ariaLabel: title }, make("thead", {}, head), body);
  const top = make("div", { className: "bar" }, make("h3", {}, title));
  const whole = make("div", { className: "table" }, top, make("div", { className: "scroller" }, grid));

  const place = make("span", { className: "note", role: "status" });
  const previous = make("button", { onclick: () => show(first - PAGE_ROWS) }, "Previous");
  const next = make("button", { onclick: () => show(first + PAGE_ROWS) }, "Next");
  const search = make("input", { type: "search", placeholder: "Find a name", ariaLabel: `Find in ${title}` });
  let [matches, first] = [entries, 0];

  /** @param {number} start */
  function show(start) {
    first = start;
    const shown = matches.slice(first, first + PAGE_ROWS);
    const row = (/** @type {Entry} */ entry) => cells(entry).map((cell) => make("td", {}, cell));
    body.replaceChildren(...shown.map((entry) => make("tr", {}, ...row(entry))));
    const [from, to, all] = [first + 1, first + shown.length, matches.length].map((count) =>
      count.toLocaleString("en"),
    );
    place.textContent = shown.length ? `${from} to ${to} of ${all}` : "No name matches";
    previous.disabled = first === 0;
    next.disabled = first + PAGE_ROWS >= matches.length;
  }

  search.addEventListener("input", () => {
    const part = search.value.toLowerCase();
    matches = entries.filter((entry) => entry.name.toLowerCase().includes(part));
    show(0);
  });
  if (entries.length > PAGE_ROWS) {
    top.append(search);
    whole.append(make("div", { className: "bar" }, place, previous, next));
  }
  show(0);
  return whole;
}
