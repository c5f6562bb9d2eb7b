// The page in headless Chromium, whose path is in CHROMIUM.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { after, test } from "node:test";

import { chromium } from "playwright-core";

import { covering } from "./problems.js";
import { ROOT, serve } from "./serve.js";

const { server, address } = await serve();
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
});
after(() => browser.close().finally(() => server.close()));

const page = await browser.newPage();
page.setDefaultTimeout(15_000);
const [requests, faults] = [[], []];
page.context().on("request", (request) => requests.push(request));
page.on("pageerror", (error) => faults.push(error.message));
page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
await page.goto(address);

/** @type {(selector: string, hasText: string | RegExp) => Promise<void>} */
const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
/** @type {(name: string, text: string) => Promise<void>} */
const pick = (name, text) =>
  page.setInputFiles("#file", { name, mimeType: "text/plain", buffer: Buffer.from(text) });

test("it solves examples", async () => {
  await shows("#summary", "The objective is 3520.");
  await shows("td", "tables");
  await page.selectOption("#examples", "pentagon_cut.dat-s");
  await shows("#summary", "The objective is 4.5225");
  assert.equal(await page.locator("#plot path").count(), 3);
});

test("it explains an infeasible file", async () => {
  await page.selectOption("#examples", "infeasible_plan.mps");
  await shows("td", "5 tables + 1.5 chairs <= 160");
  assert.equal(await page.textContent("#status"), "Infeasible");
  assert.equal(await page.locator("tbody tr").count(), 3);
});

test("it shows the line of a syntax error, by keyboard", async () => {
  await page.focus("#text");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText("Minimize\n x\nSubject To\n x >= >= 1\nEnd");
  await page.keyboard.press("Control+Enter");
  await shows("#status", "Error on line 4");
  await shows(".excerpt", "x >= >= 1");
  await shows("#gutter mark", "4");
});

test("it stops a long solve, and then solves a dropped file", async () => {
  await pick("long.lp", covering(100_000));
  await shows("#steps", "step");
  await page.click("#stop");
  await shows("#status", "Stopped");
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new globalThis.DataTransfer();
    transfer.items.add(new File([text], "short.lp"));
    return transfer;
  }, covering(500, 1));
  await page.dispatchEvent("#text", "drop", { dataTransfer });
  await shows("#status", "Solved");
  await page.getByLabel("Find in Variables").fill("x499");
  await shows(".note", "1 to 1 of 1");
});

test("it keeps names as text", async () => {
  const name = "<img/src=x/onerror=alert(1)>";
  const rows = `NAME\nROWS\n N cost\n G ${name}\nCOLUMNS\n ${name} cost 1 ${name} 1\nRHS\n b ${name} 1\n`;
  for (const [end, status] of [
    ["ENDATA", "Solved"],
    [`BOUNDS\n UP b ${name} 0.5\nENDATA`, "Infeasible"],
    [`BOUNDS\n ${name} b ${name} 1\nENDATA`, "Error"],
  ]) {
    await pick(`${name}.mps`, rows + end);
    await shows("#status", status);
    await shows("#details", name);
    assert.equal(await page.locator("main img").count(), 0);
  }
});

test("it asks for nothing but its own files", () => {
  assert.ok(requests.some((request) => request.url().endsWith(".wasm")));
  for (const request of requests.filter((request) => !request.url().startsWith(`blob:${address}`))) {
    const url = request.url();
    assert.ok(url.startsWith(address) && !url.includes("?") && request.method() === "GET", url);
    assert.ok(existsSync(new URL(url.slice(address.length), ROOT)), url);
  }
  assert.deepEqual(faults, []);
});
