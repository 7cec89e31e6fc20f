// Records docs/lost-update.png, the animation that the README opens on, from the site in dist/: node tools/animation.mjs
import { Buffer } from "node:buffer";
import fs from "node:fs";
import { chromium } from "@playwright/test";
import { animate } from "./apng.mjs";
import { launchOptions } from "./chromium.mjs";
import { serve } from "./server.mjs";

const OUTPUT = "docs/lost-update.png";
const VIEWPORT = { width: 1000, height: 520 };
/** Each of three threads loads, adds, stores and returns. */
const STEPS = 12;
/** How many frames show a value on its way, and for how many milliseconds each. */
const MOTION_FRAMES = 8;
const MOTION_DELAY = 60;
/** How long the picture may take to follow the narration. */
const SETTLE_DELAY = 400;

/**
 * Runs in the page. Holds every animation at a fraction of the longest one, and tells whether there is any.
 * @param {number} fraction
 */
function seek(fraction) {
  const animations = document.getAnimations().filter((animation) => animation.playState !== "finished");
  const ends = animations.map((animation) => Number(animation.effect?.getComputedTiming().endTime ?? 0));
  const longest = Math.max(0, ...ends.filter(Number.isFinite));
  for (const animation of animations) {
    animation.currentTime = fraction * longest;
  }
  return longest > 0;
}

/**
 * Runs in the page. Gives each picture with the pixels that did not change made transparent, which keeps the file small.
 * @param {string[]} pictures PNG files in base 64
 */
async function keepChanges(pictures) {
  const changes = [];
  let before = new Uint32Array();
  for (const picture of pictures) {
    const image = Object.assign(new Image(), { src: `data:image/png;base64,${picture}` });
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.drawImage(image, 0, 0);
    const data = context.getImageData(0, 0, image.width, image.height);
    const pixels = new Uint32Array(data.data.buffer);
    const after = pixels.slice();
    for (let at = 0; at < before.length; at++) if (pixels[at] === before[at]) pixels[at] = 0;
    before = after;
    context.putImageData(data, 0, 0);
    changes.push(canvas.toDataURL().split(",")[1] ?? "");
  }
  return changes;
}

/** @param {import("@playwright/test").Page} page */
async function record(page) {
  /** @type {{ picture: string, delay: number }[]} */
  const frames = [];
  /** @param {number} delay */
  const capture = async (delay) => frames.push({ picture: (await page.screenshot()).toString("base64"), delay });
  // With the page's animations standing still, a slow machine misses none of them.
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Animation.setPlaybackRate", { playbackRate: 0 });
  await capture(1500);
  for (let step = 1; step <= STEPS; step++) {
    await page.keyboard.press("PageDown");
    await page.locator(".narration .counter").getByText(String(step), { exact: true }).waitFor();
    await page.waitForTimeout(SETTLE_DELAY);
    const moves = await page.evaluate(seek, 0);
    for (let frame = 1; moves && frame < MOTION_FRAMES; frame++) {
      await page.evaluate(seek, frame / MOTION_FRAMES);
      await capture(MOTION_DELAY);
    }
    await page.evaluate(seek, 1);
    const pause = moves ? 900 : 450;
    await capture(step === STEPS ? 3500 : pause);
  }
  return frames;
}

const server = await serve("dist");
const browser = await chromium.launch(launchOptions);
try {
  const page = await browser.newPage({ viewport: VIEWPORT, serviceWorkers: "block" });
  await page.goto(`${server.url}#example/plus-one`);
  await page.locator(".cm-content").waitFor();
  await page.getByRole("button", { name: "Present" }).click();
  await page.addStyleTag({ content: ".exit { visibility: hidden } * { outline: none !important }" });
  await page.waitForTimeout(1000);
  const frames = await record(page);
  const changes = await page.evaluate(keepChanges, frames.map((frame) => frame.picture));
  const file = animate(frames.map(({ delay }, index) => ({ png: Buffer.from(changes[index] ?? "", "base64"), delay })));
  fs.writeFileSync(OUTPUT, file);
  console.log(`${OUTPUT}: ${frames.length} frames, ${Math.round(file.length / 1000)} kB`);
} finally {
  await browser.close();
  await server.close();
}
