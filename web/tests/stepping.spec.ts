import { expect, test } from "./harness";
import { ADD_ONE, cell, editor, lane, narration, openText, press, region, replaceText, shader, toggleSetup } from "./playground";

test("it opens on an example with all six panels on a laptop's screen", async ({ page }) => {
  await page.goto("./");
  for (const name of ["Source", "Lanes", "Memory", "Timeline", "Findings", "Outcomes"]) {
    await expect(region(page, name)).toBeInViewport({ ratio: 1 });
  }
  for (const name of ["Step", "Back", "Run", "Reset", "Explore", "Share"]) {
    await expect(page.getByRole("button", { name })).toBeInViewport();
  }
  await expect(cell(page, "u0[0] = 0")).toBeVisible();
  await expect(narration(page)).toContainText("Press Step");
});

test("Step, Back, Run and Reset move through a run, by button and by key", async ({ page }) => {
  await openText(page, shader("u0 = [10]", 4, ADD_ONE));
  await press(page, "Step", 2);
  await expect(cell(page, "u0[0] = 12")).toBeVisible();
  await expect(region(page, "Memory")).toContainText(/T1 atomic add.*old 11.*operand 1.*new 12/);
  await expect(narration(page)).toContainText("Thread 1");
  await press(page, "Back");
  await expect(cell(page, "u0[0] = 11")).toBeVisible();
  await press(page, "Run");
  await expect(cell(page, "u0[0] = 14")).toBeVisible();
  await expect(narration(page)).toContainText("Finished");
  await press(page, "Reset");
  for (const [key, value] of Object.entries({ ArrowRight: 11, n: 12, ArrowLeft: 11, r: 14 })) {
    await page.keyboard.press(key);
    await expect(cell(page, `u0[0] = ${value}`)).toBeVisible();
  }
  await press(page, "Reset");
  await page.getByLabel("Speed").selectOption("30/s");
  await press(page, "Play");
  await expect(cell(page, "u0[0] = 14")).toBeVisible();
});

test("clicking lanes builds a race by hand, and another order avoids the loss", async ({ page }) => {
  await page.goto("./#example/lost-update");
  for (const thread of [2, 0, 0, 2]) await lane(page, thread).click();
  await expect(cell(page, "u0[0] = 1")).toBeVisible();
  await expect(region(page, "Findings")).toContainText("race");
  await press(page, "Reset");
  for (const thread of [2, 2, 0, 0, 1, 1]) await lane(page, thread).click();
  await expect(cell(page, "u0[0] = 3")).toBeVisible();
  await lane(page, 2).click();
  await expect(narration(page)).toContainText("Nothing moved");
});

test("lanes can be chosen by keyboard", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 4, ADD_ONE));
  await lane(page, 0).focus();
  await page.keyboard.press("End");
  await expect(lane(page, 3)).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(narration(page)).toContainText("Thread 3");
  await expect(cell(page, "u0[0] = 1")).toBeVisible();
});

test("a split wave shows its masked lanes, mask stack and registers", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 4, `dcl_input vThreadID.x\nult r0.x, vThreadID.x, l(2)\nif_nz r0.x\n${ADD_ONE}\nendif`));
  await press(page, "Step", 2);
  await expect(lane(page, 3)).toHaveAccessibleName(/masked/);
  await expect(page.getByRole("list", { name: "Mask stack" })).toHaveText("if, line 8 masks T2–3");
  await expect(page.locator(".mask-stack i.on")).toHaveCount(2);
  await press(page, "Registers");
  await expect(page.getByRole("row", { name: "r0.x" }).getByRole("cell")).toHaveText(["-1", "-1", "0", "0"]);
});

test("text that was just typed is what Run runs, and errors say where", async ({ page }) => {
  await page.goto("./");
  await replaceText(page, shader("u0 = [0]", 8, ADD_ONE));
  await press(page, "Run");
  await expect(cell(page, "u0[0] = 8")).toBeVisible();
  await replaceText(page, shader("u0 = [0]", 8, "atomic_iad u0, l(0), l(1)"));
  await expect(page.getByRole("list", { name: "Problems" })).toContainText(/Line 6:1.*atomic_iadd/);
  await expect(editor(page).locator(".cm-lintRange-error")).toHaveText("atomic_iad");
  await expect(editor(page)).toBeFocused();
  await press(page, "Run");
  await expect(narration(page)).toContainText("has to load");
});

test("the controls edit the header, and the editor can undo that", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 4, ADD_ONE));
  await toggleSetup(page);
  await page.getByLabel("Wave size").selectOption("2");
  await expect(editor(page)).toContainText("//! wave = 2");
  await page.getByLabel("Dispatch x").fill("3");
  await page.getByLabel("Dispatch x").press("Enter");
  await expect(editor(page)).toContainText("//! dispatch = [3, 1, 1]");
  await page.getByLabel("Scheduler").selectOption("Random");
  await expect(page.getByLabel("Seed")).toHaveValue("1");
  await press(page, "Run");
  await expect(cell(page, "u0[0] = 12")).toBeVisible();
  await editor(page).press("ControlOrMeta+z");
  await expect(page.getByLabel("Dispatch x")).toHaveValue("1");
});

test("Run stops at a breakpoint, and an instruction has help", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 4, `${ADD_ONE}\natomic_umax u0, l(0), l(9)`));
  await editor(page).getByText("atomic_umax").hover();
  await expect(page.locator(".cm-tooltip")).toContainText("atomic_umax memory, address, value");
  await editor(page).getByText("atomic_umax").click();
  await page.keyboard.press("F9");
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(narration(page)).toContainText("breakpoint on line 7");
  await expect(cell(page, "u0[0] = 4")).toBeVisible();
  await expect(editor(page).locator(".line-next")).toContainText("atomic_umax");
});

const HLSL = `//! table = { len = 2 }
struct Slot { uint key; uint hits; };
RWStructuredBuffer<Slot> table;
[numthreads(2, 1, 1)]
void main(uint me : SV_GroupIndex) {
    uint key = me * me + 7;
    InterlockedAdd(table[me].hits, key);
}`;

test("HLSL steps beside its assembly, by instruction or by line, in the source's names", async ({ page }) => {
  await openText(page, HLSL);
  await press(page, "Assembly");
  const assembly = page.getByRole("group", { name: "Compiled assembly" });
  await editor(page).getByText("InterlockedAdd").click();
  await expect(assembly.locator(".line-linked").last()).toContainText("atomic_iadd");
  await page.getByLabel("Stride").selectOption("By HLSL line");
  await press(page, "Step");
  await expect(editor(page).locator(".line-next")).toContainText("InterlockedAdd");
  await press(page, "Registers");
  await expect(page.getByRole("row", { name: /^key/ }).getByRole("cell")).toHaveText(["7", "8"]);
  await press(page, "Step");
  await expect(cell(page, "u0[3] = 8")).toBeVisible();
  await expect(region(page, "Memory")).toContainText("table[1].hits");
  await page.getByLabel("Stride").selectOption("By instruction");
  await press(page, "Back");
  await expect(cell(page, "u0[3] = 0")).toBeVisible();
  await expect(cell(page, "u0[1] = 7")).toBeVisible();
});

test("a warning's edit is made in one click", async ({ page }) => {
  const loop = "for (uint i = 0; i < me; i++) { uint old; InterlockedCompareExchange(table[0].key, 0, 1, old); if (old) break; }";
  await openText(page, HLSL.replace("uint key = me * me + 7;", `uint key = 1;\n    ${loop}`));
  await region(page, "Source").getByRole("button", { name: "Make this edit" }).click();
  await expect(editor(page)).toContainText("[allow_uav_condition]");
});

test("a stale read can be brought about by hand", async ({ page }) => {
  await page.goto("./#example/stale-read");
  for (const thread of [0, 0, 1]) await lane(page, thread).click();
  await cell(page, "u0[0] = 42").click();
  await expect(region(page, "Memory")).toContainText("Group 1 may still see the older 7");
  await press(page, "Step", 2);
  await page.getByRole("group", { name: "In flight" }).getByRole("button", { name: "seeing the stale 7" }).click();
  await press(page, "Run");
  await expect(cell(page, "u2[0] = 7")).toBeVisible();
});

test("a quad shows its helper and discarded pixels, and each write that they do not make", async ({ page }) => {
  await page.goto("./#example/discard");
  await expect(lane(page, 2)).toHaveAccessibleName(/pixel \(0, 1\).*helper/);
  await expect(async () => {
    await press(page, "Step");
    await expect(region(page, "Memory")).toContainText("not made", { timeout: 100 });
  }).toPass({ intervals: [0] });
  await press(page, "Run");
  await expect(lane(page, 1)).toHaveAccessibleName(/discarded/);
});

test("a long run leaves the page alive, and Pause stops it", async ({ page }) => {
  await openText(page, shader("u0 = [0]\ndispatch = [60000, 1, 1]", 1024, ADD_ONE));
  await press(page, "Run");
  await press(page, "Pause");
  await expect(narration(page)).toContainText("Thread");
  await expect(region(page, "Lanes").locator("button.lane")).toHaveCount(1024);
});

test("Run of many threads stops at a breakpoint, and then goes to the end", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 1024, `${ADD_ONE}\nsync_g_t\natomic_umax u0, l(0), l(9)`).replace("//!", "//! dispatch = [4, 1, 1]\n//!"));
  await editor(page).getByText("atomic_umax").click();
  await page.keyboard.press("F9");
  await press(page, "Run");
  await expect(narration(page)).toContainText("breakpoint on line 9");
  await editor(page).getByText("atomic_umax").click();
  await page.keyboard.press("F9");
  await press(page, "Run");
  await expect(narration(page)).toContainText("Finished");
  await expect(cell(page, "u0[0] = 4096")).toBeVisible();
});

test("long thread numbers fit their lanes at any width", async ({ page }) => {
  await openText(page, shader("u0 = [0]\ndispatch = [60000, 30, 1]", 1024, ADD_ONE));
  const fits = (lanes: Element[]) => lanes.every((each) => each.scrollWidth <= each.clientWidth);
  for (const thread of [65_530, 1_048_570, 1_800_000_000]) {
    await page.getByLabel("Thread to watch").fill(String(thread));
    await page.keyboard.press("Enter");
    await expect(lane(page, thread)).toBeVisible();
    for (const width of [320, 1000, 1366, 2200]) {
      await page.setViewportSize({ width, height: 768 });
      await expect.poll(() => page.locator(".large .lane").evaluateAll(fits), `${thread} at ${width}`).toBe(true);
    }
  }
});

test("the panels follow the step however often a slow render is put off", async ({ page }) => {
  await openText(page, shader("u0 = { len = 512 }\nwave = 1", 64, "atomic_iadd u0, l(2000), l(1)"));
  await page.evaluate(() => {
    // Yew reads this clock to see whether it has taken too long.
    let now = Date.now();
    Date.now = () => (now += 100);
  });
  await press(page, "Next access");
  await expect(cell(page, "u0[500] = 1")).toBeInViewport();
  await expect(page.getByLabel("Go to step")).toHaveValue("1");
  await expect(page.locator(".cm-line.line-last")).toContainText("atomic_iadd");
  await lane(page, 0).press("End");
  await expect(lane(page, 63)).toBeFocused();
  await expect(lane(page, 63)).toBeInViewport();
});

test("the text stays where it is as waves with long numbers come and go", async ({ page }) => {
  await openText(page, shader("u0 = [0]\ndispatch = [1200, 1, 1]", 1, `${ADD_ONE}\n${ADD_ONE}`));
  const left = async () => (await editor(page).boundingBox())?.x;
  const atStart = await left();
  await page.getByLabel("Thread to watch").fill("1199");
  await page.keyboard.press("Enter");
  await lane(page, 1199).click();
  await expect(page.locator(".cm-waves")).toContainText("W1199");
  expect(await left()).toBe(atStart);
});
