// Compiling a long HLSL shader: in the engine alone, and in the page as a person edits it.
import assert from "node:assert/strict";
import { probeInBrowser } from "./engine-in-browser.mjs";
import { count, median, table, time, times } from "./measure.mjs";
import { probeNatively, write } from "./native.mjs";
import { longHlsl } from "./scenarios.mjs";
import { openLink, withSite } from "./site.mjs";

/** @import { Page } from "@playwright/test" */
/** @import { Context } from "./measure.mjs" */

const REPEATS = 30;

/**
 * How long the page took to load its text on opening, and after each edit.
 * @param {Page} page
 * @returns {Promise<number[]>}
 */
async function loadsWhileEditing(page) {
  const lastLoad = () => page.evaluate(() => performance.getEntriesByName("load", "measure")[0].toJSON());
  const isNewer = (/** @type {number} */ start) => performance.getEntriesByName("load", "measure")[0].startTime > start;
  await page.locator(".cm-content").click();
  await page.keyboard.press("ControlOrMeta+Home");
  const loads = [await lastLoad()];
  for (let edit = 0; edit < REPEATS; edit++) {
    await page.keyboard.press("Space");
    await page.waitForFunction(isNewer, loads[edit].startTime, { polling: 500 });
    loads.push(await lastLoad());
  }
  assert.equal(await page.locator(".problems .tone-error").count(), 0);
  return loads.map(({ duration }) => duration);
}

/** @param {Context} context */
export async function compiling(context) {
  const hlsl = longHlsl(1000);
  const file = `${write("long", { hlsl })}.hlsl`;
  /** @type {{ count: number, ms: number }[]} */
  const natives = [];
  const between = () => natives.push(probeNatively("compile", file, 1));
  const alone = await probeInBrowser({ ...context, runs: REPEATS }, "compile", hlsl, { between });
  const native = { count: natives[0].count, ms: median(natives.map(({ ms }) => ms)) };
  assert.equal(alone.count, native.count, "the two builds disagree");
  const [opening, ...edits] = await withSite(context.browser, async (page, site) => {
    await openLink(page, site, file);
    return loadsWhileEditing(page);
  });
  /** @type {(where: string, first: number, later: number) => string[]} */
  const row = (where, first, later) => [where, time(first), time(later), times(later / native.ms)];
  return table(
    `Compiling ${count(hlsl.trimEnd().split("\n").length)} lines of HLSL to ${count(native.count)} instructions`,
    ["Where", "First", `Median of ${REPEATS} more`, "Beside native"],
    [["Native", "", time(native.ms), ""], row("Chromium, the engine alone", alone.first, alone.later), row("The page, after an edit", opening, median(edits))],
  );
}
