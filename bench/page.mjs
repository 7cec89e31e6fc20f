// How the built site answers in Chromium at a large size.
import assert from "node:assert/strict";
import { count, median, table, time } from "./measure.mjs";
import { write } from "./native.mjs";
import { histogram, scatter } from "./scenarios.mjs";
import { openLink, withSite } from "./site.mjs";

/** @import { Context } from "./measure.mjs" */

const SAMPLES = 30;
const GROUPS = 256;

/**
 * Runs in the page. Each action is done at the start of a frame, and timed until a frame that shows its result is painted.
 * @param {number} samples
 */
async function drive(samples) {
  const slider = () => /** @type {HTMLInputElement} */ (document.querySelector("input.scrubber"));
  const shown = () => Number(document.querySelector(".narration .counter b")?.textContent?.replace(/\D/g, ""));
  // Of all the panels, the timeline is drawn last.
  const field = () => /** @type {HTMLInputElement} */ (document.querySelector(".timeline-place input"));
  const isDrawn = (/** @type {number} */ step) => shown() === step && field().valueAsNumber === step;
  /** @param {string} name */
  const press = (name) => [...document.querySelectorAll("button")].find((button) => button.textContent?.trim() === name)?.click();
  /** @type {() => Promise<number>} */
  const frame = () => new Promise(requestAnimationFrame);
  // It goes ahead of the page's timers, whose work comes after the paint.
  const nextTask = () => Reflect.get(globalThis, "scheduler").postTask(() => {}, { priority: "user-blocking" });

  /** Yew leaves the end of a slow render to a timer, which goes before this one. */
  async function drawsMore() {
    let hasDrawn = false;
    const isPicture = (/** @type {MutationRecord} */ { target }) => target.parentElement?.closest(".map");
    const observer = new MutationObserver((records) => (hasDrawn ||= !records.every(isPicture)));
    const panels = /** @type {Element} */ (document.querySelector(".picture-timeline"));
    observer.observe(panels, { subtree: true, childList: true, attributes: true, characterData: true });
    await new Promise((resolve) => setTimeout(resolve));
    observer.disconnect();
    return hasDrawn;
  }

  /** @type {(step: number, act: () => void) => Promise<number>} */
  async function paint(step, act) {
    await frame();
    const start = performance.now();
    act();
    for (;;) {
      await nextTask();
      const took = performance.now() - start;
      if (isDrawn(step) && !(await drawsMore())) return took;
      if ((await frame()) > start + 10_000) throw new Error(`step ${step} was never shown`);
    }
  }
  /** @param {number} step */
  const seek = (step) =>
    paint(step, () => {
      slider().value = String(step);
      slider().dispatchEvent(new Event("input", { bubbles: true }));
    });

  const run = { start: performance.now(), longest: 0, total: 0 };
  press("Run");
  for (let last = run.start; !run.total || last < run.start + run.total + 200; last = performance.now()) {
    await new Promise((resolve) => setTimeout(resolve));
    run.longest = Math.max(run.longest, performance.now() - last);
    if (document.querySelector(".narration .ending") && isDrawn(shown())) run.total ||= performance.now() - run.start;
  }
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

/**
 * @param {Context} context
 * @param {string} name
 * @param {{ asm: string }} scenario
 */
async function measure({ browser, runs }, name, { asm }) {
  const file = `${write(`page-${name}`, { asm })}.asm`;
  const visits = [];
  while (visits.length < runs) {
    const visit = await withSite(browser, async (page, site) => {
      await openLink(page, site, file);
      return page.evaluate(drive, SAMPLES);
    });
    assert.match(visit.ending, /no error/);
    visits.push(visit);
  }
  const [step, back] = [visits.flatMap(({ step }) => step), visits.flatMap(({ back }) => back)];
  const [blocked, total] = [visits.map(({ run }) => run.longest), median(visits.map(({ run }) => run.total))];
  /** @param {number[]} times */
  const spread = (times) => [time(median(times)), time(Math.max(...times))];
  const run = `Longest block during Run (${count(visits[0].steps)} steps in ${time(total)})`;
  return [
    ["Step, until painted", ...spread(step)],
    ["Going back from the end, until painted", ...spread(back)],
    [run, ...spread(blocked)],
  ];
}

/** @param {Context} context */
export async function largeDispatch(context) {
  const rows = [];
  for (const [name, generate] of Object.entries({ scatter, histogram })) {
    rows.push(...(await measure(context, name, generate(GROUPS))).map((row) => [name, ...row]));
  }
  return table("The page with 65,536 threads", ["Scenario", "Action", "Median", "Worst"], rows);
}
