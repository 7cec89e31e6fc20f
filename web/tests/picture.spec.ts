// Lanes above memory, and the arrows between them.
import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import { expect, expectAccessible, test } from "./harness";
import { LOST_UPDATE } from "./panels";
import { ADD_ONE, cell, lane, narration, openText, press, region, shader } from "./playground";

const wires = (page: Page, weight: string): Locator => page.locator(`.arrows svg .wire.${weight}`);

/** A sum of `threads` words whose last rounds have no barrier. The sum itself is on line 10. */
const reduction = (threads: number): string => `//! total = [0]
RWStructuredBuffer<uint> total;
groupshared uint part[${threads}];
[numthreads(${threads}, 1, 1)]
void main(uint i : SV_GroupIndex) {
    part[i] = 1;
    GroupMemoryBarrierWithGroupSync();
    for (uint s = ${threads / 2}; s; s >>= 1) {
        if (i < s)
            part[i] += part[i + s];
        if (s > 64) GroupMemoryBarrierWithGroupSync();
    }
    if (i == 0) total[0] = part[0];
}`;

async function box(locator: Locator): Promise<{ x: number; y: number; width: number; height: number }> {
  const found = await locator.boundingBox();
  if (!found) throw new Error("it is not drawn");
  return found;
}

/** Waits until an arrowhead's point is on a cell's top edge. */
async function expectPointsAt(head: Locator, target: Locator): Promise<void> {
  await expect(async () => {
    const [from, to] = [await box(head), await box(target)];
    expect(Math.abs(from.y + from.height - to.y)).toBeLessThan(4);
    expect(Math.abs(from.x + from.width / 2 - (to.x + to.width / 2))).toBeLessThan(to.width / 2);
  }).toPass();
}

test("cards say what each thread holds and does next, and a lost update is struck out", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await openText(page, LOST_UPDATE);
  await expect(lane(page, 0)).toHaveAccessibleDescription(/holds nothing.*next: load/);
  await press(page, "Next access", 3);
  await expect(lane(page, 0)).toHaveAccessibleDescription("r0.x 1; just stored");
  await expect(lane(page, 1)).toHaveAccessibleDescription("r0.x 1; next: store");
  await expect(page.locator(".lane.acted")).toHaveText(/Thread 0/);
  await expect(wires(page, "upcoming")).toHaveCount(1);
  await expect(page.locator(".history s")).toHaveCount(0);

  await press(page, "Next access");
  await expect(page.locator(".token")).toHaveText("1");
  await expectPointsAt(wires(page, "current").locator(".head"), cell(page, "u0[0] = 1"));
  const history = page.getByRole("list", { name: "Values of u0[0]" });
  await expect(history.getByRole("listitem")).toHaveText(["0 before", "1 from thread 0: overwritten unread", "1 from thread 1"]);
  await expect(history.locator("s")).toHaveText("1");
  await expect(narration(page)).toContainText("that update is lost");
  await expectAccessible(page);

  await page.setViewportSize({ width: 1000, height: 900 });
  await expectPointsAt(wires(page, "current").locator(".head"), cell(page, "u0[0] = 1"));
});

test("an atomic is a round trip, and a failed compare bounces", async ({ page }) => {
  await openText(page, shader("u0 = [5]", 1, "imm_atomic_iadd r0.x, u0, l(0), l(2)\nimm_atomic_cmp_exch r0.x, u0, l(0), l(0), l(9)"));
  await press(page, "Step");
  await expect(page.locator(".plate")).toHaveText("old 5 add 2 new 7");
  await expect(wires(page, "round-trip").locator(".head")).toHaveCount(2);
  await press(page, "Step");
  await expect(page.locator(".plate")).toHaveText("expects 0 finds 7");
  await expect(wires(page, "bounce").locator(".wall")).toHaveCount(1);
  await expect(page.locator(".bounce .token.outward")).toHaveCSS("animation-name", "bounce");
});

test("with reduced motion the arrows stay and nothing moves", async ({ page }) => {
  await openText(page, LOST_UPDATE);
  await press(page, "Step");
  await expect(page.locator(".token")).toHaveCSS("animation-name", "travel");
  await page.emulateMedia({ reducedMotion: "reduce" });
  await press(page, "Next access");
  await expect(page.locator(".token")).toBeVisible();
  await expect(wires(page, "current")).toHaveCount(1);
  expect(await page.evaluate(() => document.getAnimations().filter((each) => each.playState === "running").length)).toBe(0);
});

test("pointing at a lane lights its cell, and at a cell its lanes", async ({ page }) => {
  await openText(page, shader("u0 = [0, 0]", 4, "dcl_input vThreadID.x\nand r0.x, vThreadID.x, l(1)\nishl r0.x, r0.x, l(2)\natomic_iadd u0, r0.x, l(1)"));
  await press(page, "Step", 2);
  await lane(page, 3).hover();
  await expect(page.locator(".cell.lit")).toHaveAttribute("aria-label", "u0[1] = 0");
  await cell(page, "u0[0] = 0").hover();
  await expect(page.locator(".lane.lit .who")).toHaveText(["Thread 0", "Thread 2"]);
  await narration(page).hover();
  await expect(page.locator(".picture .lit")).toHaveCount(0);
});

for (const threads of [256, 1024]) {
  test(`a group of ${threads} is in view, with memory lined up beneath it and a sheaf of arrows`, async ({ page }) => {
    await openText(page, reduction(threads));
    await press(page, "Next access", 5);
    await expect(region(page, "Lanes").locator("button.lane")).toHaveCount(threads);
    await expect(lane(page, threads - 1)).toBeInViewport({ ratio: 1 });
    await expect(wires(page, "sheaf")).toHaveCount(4);
    await expect(wires(page, "upcoming")).toHaveCount(27);
    const [above, below] = [await box(lane(page, 31)), await box(cell(page, "g0[31] = undefined"))];
    expect(Math.abs(above.x + above.width / 2 - (below.x + below.width / 2))).toBeLessThan(1.5);
    expect((await box(cell(page, "u0[0] = 0"))).y).toBeGreaterThan(below.y);
    await expectPointsAt(wires(page, "current").locator(".head"), cell(page, "g0[4] = 1"));
  });
}

test("a wave's whole instruction is one press, and so is the way to the next barrier", async ({ page }) => {
  await openText(page, reduction(256));
  await press(page, "Next access");
  await press(page, "Next instruction");
  await expect(narration(page)).toContainText("Threads 0 to 31 write part[0] to part[31]");
  await expect(page.locator(".cell.accessed")).toHaveCount(32);
  await press(page, "Next barrier");
  await expect(narration(page)).toContainText("Group 0 passes the barrier (line 7)");
  await expect(cell(page, "g0[255] = 1")).toBeInViewport();
});

test("a click on a race brings both lanes and the cell into view, and draws those two accesses", async ({ page }) => {
  await openText(page, reduction(256));
  await press(page, "Run");
  await region(page, "Findings").locator(".card-open").first().click();
  await expect(page.locator("button.lane.involved")).toHaveCount(2);
  await expect(page.locator(".cell.involved")).toBeInViewport({ ratio: 1 });
  await expect(page.getByRole("group", { name: "Chosen cell" })).toHaveCount(0);
  await expect(page.locator(".arrows svg .wire")).toHaveCount(2);
  await expect(page.locator(".race .token")).toHaveText([/^T32 stores/, /^T0 loads/]);
  await expect(page.getByRole("list", { name: "Mask stack" }).getByRole("listitem")).toHaveCount(2);
  await expectAccessible(page);
});

test("a race between groups shows the other group's wave too", async ({ page }) => {
  const body = "dcl_input vThreadID.x\nand r0.x, vThreadID.x, l(255)\nishl r0.x, r0.x, l(2)\nstore_raw u0.x, r0.x, vThreadID.x";
  await openText(page, shader("u0 = { len = 256 }\ndispatch = [2, 1, 1]", 256, body));
  await press(page, "Run");
  await region(page, "Findings").locator(".card-open").first().click();
  for (const thread of [0, 256]) await expect(lane(page, thread)).toHaveAccessibleName(/part of the chosen finding/);
  await expect(wires(page, "race")).toHaveCount(2);
});

/** Steps past whatever the compiler puts first, until the narration has these words. */
async function stepUntil(page: Page, words: string): Promise<void> {
  for (let step = 1; !(await narration(page).textContent())?.includes(words); step++) {
    await press(page, "Step");
    await expect(narration(page)).toContainText(`Step ${step} `);
  }
}

const withValue = (value: string): string => `//! wave = 4
//! o = { len = 4 }
RWStructuredBuffer<uint> o;
[numthreads(4, 1, 1)] void main(uint i : SV_GroupIndex) { o[i] = ${value}; }`;

test("a wave's sum gathers, and its prefix cascades", async ({ page }) => {
  await openText(page, withValue("WaveActiveSum(i)"));
  await stepUntil(page, "a wave sum");
  await expect(wires(page, "to-hub")).toHaveCount(4);
  await expect(page.locator(".token")).toHaveText(["0", "1", "2", "3", "sum 6"]);
  await openText(page, withValue("WavePrefixSum(i)"));
  await expect(narration(page)).toContainText("Press Step");
  await stepUntil(page, "a prefix sum");
  await expect(wires(page, "to-lane")).toHaveCount(3);
  await expect(page.locator(".token")).toHaveText(["0", "1", "3"]);
});

test("a 64-bit atomic shows its whole values and marks both words", async ({ page }) => {
  await openText(page, "//! n = { len = 1 }\nRWStructuredBuffer<uint64_t> n;\n[numthreads(1, 1, 1)] void main() { InterlockedMax(n[0], 0x200000007ull); }");
  await press(page, "Next access");
  await expect(page.locator(".plate")).toHaveText("old 0 max 0x2_00000007 new 0x2_00000007");
  await expect(page.locator(".cell.accessed")).toHaveText(["7", "2"]);
  await cell(page, "u0[1] = 2").click();
  await expect(region(page, "Memory")).toContainText("half of the 64-bit 0x2_00000007");
});

test("the export is well-formed SVG of what is on the screen, in which a title stays text", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await openText(page, shader('title = "<script>a & b</script>"\nu0 = [41]', 2, ADD_ONE));
  await press(page, "Step");
  await expect(page.locator(".plate")).toBeVisible();
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Export the picture")]);
  const parsed = await page.evaluate(
    (svg) => {
      const image = new DOMParser().parseFromString(svg, "image/svg+xml");
      const texts = (selector: string) => [...image.querySelectorAll(selector)].map((each) => each.textContent);
      return { bad: texts("parsererror, script, foreignObject"), title: texts("title"), words: texts("text"), curves: texts("path").length };
    },
    readFileSync(await download.path(), "utf8"),
  );
  expect(parsed.bad).toEqual([]);
  expect(parsed.title).toEqual(["<script>a & b</script>"]);
  expect(parsed.words).toEqual(expect.arrayContaining(["Thread 0", "Thread 1", "41", "42"]));
  expect(parsed.words).not.toContain("Registers");
  expect(parsed.curves).toBeGreaterThan(2);
});
