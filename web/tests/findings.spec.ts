// Causes, checked fixes, what a result leaves untested, and Find bugs.
import type { Page } from "@playwright/test";
import { expect, expectAccessible, test } from "./harness";
import { explore } from "./panels";
import { cell, editor, openText, press, region, replaceText } from "./playground";

/** Does nothing while `count` is 0, and races once two threads pass the test. */
const PASTED = `cbuffer Settings { uint count; };
RWStructuredBuffer<uint> total;

[numthreads(8, 1, 1)]
void main(uint3 id : SV_DispatchThreadID)
{
    if (id.x < count)
        total[0] += id.x + 1;
}`;

const ROTATION = `//! wave = 4
//! list = { len = 16, fill = "index" }
RWStructuredBuffer<uint> list;
groupshared uint tile[16];
[numthreads(16, 1, 1)] void main(uint me : SV_GroupIndex)
{
    tile[me] = list[me];
    list[me] = tile[(me + 4) % 16];
}`;

/** Each group reads the word of the other, which no barrier can order. */
const NEIGHBOURS = `//! dispatch = [2, 1, 1]
//! row = [1, 2]
RWStructuredBuffer<uint> row;
[numthreads(1, 1, 1)] void main(uint3 id : SV_GroupID) { row[id.x] = row[1 - id.x] + 5; }`;

async function expectAccessibleInBothThemes(page: Page): Promise<void> {
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expectAccessible(page);
  }
}

test("the first example is named a lost update, and its checked edit cures it", async ({ page }) => {
  await page.goto("./");
  const findings = region(page, "Findings");
  await expect(findings).toHaveClass(/folded/);
  await press(page, "Run");
  const race = findings.getByRole("listitem").first();
  await expect(race).toContainText(/Lost update.*Fix, checked in every order.*Advice: Use InterlockedAdd/);
  await expect(race.getByRole("deletion")).toHaveText("- count[0] += 1;");
  await expect(race.getByRole("insertion")).toHaveText("+ InterlockedAdd(count[0], 1);");
  await expectAccessibleInBothThemes(page);

  await press(page, "Make this edit");
  await expect(editor(page)).toContainText("InterlockedAdd(count[0], 1);");
  await expect(await explore(page)).toContainText(/Safe.*count\[0\] is always 3/);
  await expect(findings).toContainText("None in any order");
});

test("a missing barrier's card draws its two accesses, and adds the barrier", async ({ page }) => {
  await openText(page, ROTATION);
  await press(page, "Run");
  const race = region(page, "Findings").getByRole("listitem").first();
  await expect(race).toContainText("Missing barrier");
  await expect(race.getByRole("img", { name: /store on line 7/ })).toHaveAccessibleName(/load on line 8.*no barrier/);
  await expect(race.getByRole("insertion")).toHaveText("+ GroupMemoryBarrierWithGroupSync();");
});

test("a race of a large dispatch gets its cause from a worker", async ({ page }) => {
  await openText(page, `//! dispatch = [32, 1, 1]
RWStructuredBuffer<uint> list;
groupshared uint tile[64];
[numthreads(64, 1, 1)] void main(uint me : SV_GroupIndex, uint3 id : SV_DispatchThreadID) {
  tile[me] = me;
  list[id.x] = tile[63 - me];
}`);
  await press(page, "Run");
  await expect(region(page, "Findings").getByRole("listitem").first()).toContainText("Missing barrier");
});

test("either panel of the results folds, and opens again when it is asked for", async ({ page }) => {
  await page.goto("./");
  const outcomes = await explore(page);
  const findings = region(page, "Findings");
  const height = async () => (await findings.boundingBox())?.height ?? 0;
  const shared = await height();
  await press(page, "Fold Outcomes");
  await expect(outcomes.getByRole("status")).toBeHidden();
  expect(await height()).toBeGreaterThan(shared);
  await press(page, "Explore");
  await expect(outcomes.getByRole("status")).toBeVisible();
});

test("a race that no edit cures has advice and no edit", async ({ page }) => {
  await openText(page, NEIGHBOURS);
  await press(page, "Run");
  const findings = region(page, "Findings");
  await expect(findings).toContainText(/groups.*Advice/);
  await expect(findings.locator(".checked-fix .muted")).toBeVisible();
  await expect(findings.getByRole("button", { name: "Make this edit" })).toHaveCount(0);
});

test("lines that never ran are named and greyed, and the verdict is not green", async ({ page }) => {
  await openText(page, PASTED);
  const greyed = editor(page).locator(".line-unreached");
  await expect(greyed).toHaveCount(0);
  await press(page, "Run");
  await expect(region(page, "Findings")).toContainText(/Not tested.*line 8.*count/);
  await expect(greyed).toHaveText(/total\[0\] \+=/);
  await expect(page.locator(".narration")).toContainText("Finished, but some lines never ran");
  await expectAccessibleInBothThemes(page);

  await press(page, "Reset");
  const outcomes = await explore(page);
  await expect(outcomes).toContainText(/Partly tested.*line 8.*count/);
  await expect(outcomes).not.toContainText(/Safe|No error in any order/);
  await expect(greyed).toHaveCount(1);
});

test("a pasted shader leads to its bug, a link to that moment, and a fixed shader", async ({ page, newProfile }) => {
  await page.goto("./");
  await replaceText(page, PASTED);
  const findings = region(page, "Findings");
  await press(page, "Try other inputs");
  await expect(findings.getByRole("status")).toContainText(/trials found 1 error/);
  await expect(findings.getByRole("listitem").first()).toContainText(/Lost update.*Shows with.*count = 2/);
  await expectAccessibleInBothThemes(page);

  await findings.getByRole("button", { name: "Lost update" }).click();
  await expect(findings).toContainText(/Added to the header.*count = 2/);
  await expect(editor(page).locator(".line-finding")).toHaveText(/total\[0\] \+=/);
  await press(page, "Share");
  await expect(page).toHaveURL(/#v1\./);
  const colleague = await newProfile({ serviceWorkers: "block" });
  await colleague.goto(page.url());
  await expect(region(colleague, "Findings")).toContainText(/Lost update.*at step/);
  await page.keyboard.press("Escape");

  await press(page, "List the finding again");
  await expect(findings).toContainText(/Lost update.*line 8/);
  await findings.getByRole("button", { name: "Lost update" }).click();
  await press(page, "Make this edit");
  await expect(editor(page)).toContainText("InterlockedAdd(total[0], id.x + 1);");
  await press(page, "Run");
  await expect(cell(page, "u0[0] = 3")).toBeVisible();
  await press(page, "Find bugs");
  await expect(findings.getByRole("status")).toContainText(/found no error.*no proof/);
  await expect(findings.locator(".ok")).toHaveCount(0);
});

test("a file of several kernels is tried without choosing one, and a bug chooses its own", async ({ page }) => {
  await openText(page, `RWStructuredBuffer<uint> total;
[numthreads(4, 1, 1)] void Good() { InterlockedAdd(total[0], 1); }
[numthreads(4, 1, 1)] void Bad(uint me : SV_GroupIndex) { total[0] += me; }`);
  await press(page, "Try other inputs");
  const findings = region(page, "Findings");
  await findings.getByRole("button", { name: "Lost update" }).click();
  await expect(findings).toContainText(/Added to the header: entry = "Bad".*Lost update.*at step/);
});

test("Find bugs can be stopped, and says that trials were left", async ({ page }) => {
  const slow = `RWStructuredBuffer<uint> sums; cbuffer Settings { uint seed; };
[numthreads(256, 1, 1)] void main(uint3 id : SV_DispatchThreadID) {
  [loop] for (uint turn = 0; turn < 2000; turn++) InterlockedAdd(sums[id.x], seed + turn);
}`;
  await openText(page, slow);
  await press(page, "Find bugs");
  const findings = region(page, "Findings");
  await expect(findings).toContainText(/[1-9]\d* trials? so far/);
  await press(page, "Stop");
  await expect(findings).toContainText(/no proof.*stopped with trials still to make/);
  await expect.poll(() => page.workers().length).toBe(0);
});
