// The engine alone in Chromium: bench/probe, built as the page is, beside the same code built natively.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { serve } from "../tools/server.mjs";
import { median, table, time, times } from "./measure.mjs";
import { WORK, probeNatively } from "./native.mjs";

/** @import { Context } from "./measure.mjs" */

/** The browser takes a second or two to optimise the engine, however short the work is. */
const LEAST_MS = 5000;

/**
 * Does the work in a new profile, so that the first time meets code that the browser has not yet optimised.
 * @param {Context} context
 * @param {string} action
 * @param {string} text
 * @param {{ leastMs?: number, between?: () => void }} pace Short work is repeated for `leastMs`. `between` follows each call.
 */
export async function probeInBrowser({ browser, runs }, action, text, { leastMs = 0, between } = {}) {
  fs.writeFileSync(path.join(WORK, "probe/index.html"), "<!doctype html>");
  const server = await serve(path.join(WORK, "probe"));
  const page = await browser.newPage();
  await page.goto(server.url);
  const results = [];
  for (const start = Date.now(); results.length <= runs || Date.now() < start + leastMs; ) {
    const result = await page.evaluate(
      async ([script, action, text]) => {
        const probe = await import(script);
        await probe.default();
        const start = performance.now();
        return { count: await probe[action](text), ms: performance.now() - start };
      },
      ["./main.js", action, text],
    );
    results.push(result);
    between?.();
  }
  await page.close();
  await server.close();
  return { count: results[0].count, first: results[0].ms, later: median(results.slice(1).map(({ ms }) => ms)) };
}

/** @param {Context} context */
export async function wasmBesideNative(context) {
  const rows = [];
  for (const stem of context.stems) {
    const [action, file] = [fs.existsSync(`${stem}.pml`) ? "explore" : "run", `${stem}.asm`];
    // The two take turns, so that a slow spell of the machine falls on both.
    /** @type {{ count: number, ms: number }[]} */
    const natives = [];
    const between = () => natives.push(probeNatively(action, file, 1));
    const wasm = await probeInBrowser(context, action, fs.readFileSync(file, "utf8"), { leastMs: LEAST_MS, between });
    assert.equal(wasm.count, natives[0].count, `the two builds disagree on ${file}`);
    const native = median(natives.map(({ ms }) => ms));
    const ratio = wasm.later / native;
    const measured = [time(native), time(wasm.first), time(wasm.later), times(ratio)];
    rows.push([`${action} ${path.basename(stem)}`, ...measured]);
  }
  return table("WebAssembly beside native", ["Work", "Native", "Chromium, first", "Chromium, later", "Ratio"], rows);
}
