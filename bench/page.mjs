// How the built site answers in Chromium: at a large size, and to edits of a long shader.
import assert from "node:assert/strict";
import { count, median, table, time, verdict } from "./measure.mjs";
import { probeNatively, write } from "./native.mjs";
import { longHlsl, scatter } from "./scenarios.mjs";
import { openLink, withSite } from "./site.mjs";

/** @import { Context } from "./measure.mjs" */

const FRAME_MS = 1000 / 60;
const SAMPLES = 30;

/**
 * Runs in the page. Each action is done at the start of a frame, and timed until a frame that shows its result is painted.
 * @param {number} samples
 */
async function drive(samples) {
  const shown = () => Number(document.querySelector(".narration .counter b")?.textContent?.replace(/\D/g, ""));
  /** @param {string} name */
  const press = (name) => [...document.querySelectorAll("button")].find((button) => button.textContent?.trim() === name)?.click();
  const frame = () => new Promise(requestAnimationFrame);
  const channel = new MessageChannel();
  const nextTask = () => new Promise((resolve) => ((channel.port1.onmessage = resolve), channel.port2.postMessage(0)));

  /** @type {(step: number, act: () => void) => Promise<number>} */
  async function paint(step, act) {
    await frame();
    const start = performance.now();
    act();
    for (await nextTask(); shown() !== step; await nextTask()) await frame();
    return performance.now() - start;
  }
  /** @param {number} step */
  const seek = (step) =>
    paint(step, () => {
      const slider = /** @type {HTMLInputElement} */ (document.querySelector("input.scrubber"));
      slider.value = String(step);
      slider.dispatchEvent(new Event("input", { bubbles: true }));
    });

  const run = { start: performance.now(), longest: 0, total: 0 };
  press("Run");
  for (let last = run.start; !document.querySelector(".narration .ending"); last = performance.now()) {
    await new Promise((resolve) => setTimeout(resolve));
    run.longest = Math.max(run.longest, performance.now() - last);
  }
  run.total = performance.now() - run.start;
  const [steps, ending] = [shown(), document.querySelector(".narration .ending")?.textContent ?? ""];

  const back = [];
  const step = [];
  for (let sample = 1; sample <= samples; sample++) {
    // The golden ratio spreads the points over the run, in step with no spacing of checkpoints.
    back.push(await seek(Math.floor(steps * ((sample * 0.618034) % 1))));
    step.push(await paint(shown() + 1, () => press("Step")));
    await seek(steps);
  }
  return { run, steps, ending, back, step };
}

/** @param {Context} context */
export async function largeDispatch({ browser }) {
  const file = `${write("large", scatter(256))}.asm`;
  const { run, steps, ending, back, step } = await withSite(browser, async (page, site) => {
    await openLink(page, site, file);
    return page.evaluate(drive, SAMPLES);
  });
  assert.match(ending, /no error/);
  /** @param {number[]} times */
  const spread = (times) => [time(median(times)), time(Math.max(...times))];
  return table(
    `The page with 65,536 threads and a million words (${count(steps)} steps)`,
    ["Action", "Median", "Worst", "Target"],
    [
      ["Step, until painted", ...spread(step), verdict("median within a frame", median(step) < FRAME_MS)],
      ["Going back from the end, until painted", ...spread(back), verdict("worst under 100 ms", Math.max(...back) < 100)],
      [`Page blocked during Run, which takes ${time(run.total)}`, "", time(run.longest), verdict("under 50 ms", run.longest < 50)],
    ],
  );
}

/** @param {Context} context */
export async function compiling({ browser, runs }) {
  const hlsl = longHlsl(1000);
  const file = `${write("long", { hlsl })}.hlsl`;
  const native = probeNatively("compile", file, runs);
  const [first, ...later] = await withSite(browser, async (page, site) => {
    const lastLoad = () => page.evaluate(() => performance.getEntriesByName("load", "measure")[0].toJSON());
    await openLink(page, site, file);
    await page.locator(".cm-content").click();
    await page.keyboard.press("ControlOrMeta+Home");
    const loads = [await lastLoad()];
    for (let edit = 0; edit < SAMPLES; edit++) {
      await page.keyboard.press("Space");
      const isNewer = (/** @type {number} */ start) => performance.getEntriesByName("load", "measure")[0].startTime > start;
      await page.waitForFunction(isNewer, loads[edit].startTime);
      loads.push(await lastLoad());
    }
    assert.equal(await page.locator(".problems .tone-error").count(), 0);
    return loads.map(({ duration }) => duration);
  });
  const shader = `${count(hlsl.trimEnd().split("\n").length)} lines, ${count(native.count)} instructions`;
  const measured = [native.ms, first, later[0], median(later)].map(time);
  const columns = ["Shader", "Native", "Page, on opening", "First edit", `Median of ${SAMPLES} edits`, "Target"];
  return table("Compiling HLSL", columns, [[shader, ...measured, verdict("median under 50 ms", median(later) < 50)]]);
}
