import { expect, expectAccessible, test } from "./harness";
import { LOST_UPDATE, STORE_BUFFERING, explore, tickets } from "./panels";
import { ADD_ONE, cell, openText, press, region, shader } from "./playground";

const REVERSAL = `//! list = [10, 20, 30, 40]
//! expect = ["list[0] == 40", "list[3] == 10"]
RWStructuredBuffer<uint> list;
groupshared uint tile[4];
[numthreads(4, 1, 1)] void main(uint me : SV_GroupIndex) { tile[me] = list[me]; list[me] = tile[3 - me]; }`;

/** Group 0 waits for group 1, which nothing promises to start. */
const WAITING = `//! dispatch = [2, 1, 1]
//! flag = [0]
RWStructuredBuffer<uint> flag;
[numthreads(1, 1, 1)] void main(uint3 group : SV_GroupID) {
  uint seen = 0;
  if (group.x == 1) InterlockedOr(flag[0], 1);
  else while (!seen) InterlockedOr(flag[0], 0, seen);
}`;

const APPEND = `//! dispatch = [4, 1, 1]
//! count = [0]
//! kept = { len = 1024 }
//! expect = ["count[0] == 512"]
RWStructuredBuffer<uint> count, kept;
[numthreads(256, 1, 1)] void main(uint3 id : SV_DispatchThreadID) {
  if (id.x & 1) {
    uint slot;
    InterlockedAdd(count[0], 1, slot);
    kept[slot] = id.x;
  }
}`;

/** The order of the exchanges decides what is stored, in more ways than a search can list. */
const EXCHANGES = `//! wave = 1
//! last = [0]
//! seen = { len = 14 }
RWStructuredBuffer<uint> last, seen;
[numthreads(14, 1, 1)] void main(uint me : SV_GroupIndex) {
  uint before;
  InterlockedExchange(last[0], me, before);
  if (before & 1) InterlockedAdd(seen[before], me);
  else InterlockedMax(seen[me], before);
}`;

test("an append of 1,024 threads is called safe, with the reason and what all orders share", async ({ page }) => {
  await openText(page, APPEND);
  await press(page, "Explore");
  const outcomes = region(page, "Outcomes");
  await expect(outcomes.getByRole("status")).toContainText("Safe No error in any order.");
  await expect(outcomes).toContainText(/count\[0\] is always 512.*kept holds the same values in any order.*slot/);
  await expect(outcomes).toContainText("too many outcomes to list");
  await expect(region(page, "Findings")).toContainText("None in any order");
});

test("an error is shown while the search goes on", async ({ page }) => {
  await openText(page, EXCHANGES.replace("InterlockedMax(seen[me], before)", "seen[0] += me"));
  await press(page, "Explore");
  await expect(region(page, "Outcomes")).toContainText(/Found: race.*Listing outcomes/);
  await expect(region(page, "Findings")).toContainText("found by the search");
  await press(page, "Stop");
  await expect(region(page, "Outcomes")).toContainText(/Found: race.*Cut short/);
});

test("a search lists failing outcomes first, and a click replays each witness", async ({ page }) => {
  const requested: string[] = [];
  page.on("request", (request) => requested.push(request.url()));
  await openText(page, LOST_UPDATE);
  expect(requested.filter((url) => /\/worker/.test(url))).toEqual([]);

  const outcomes = await explore(page);
  const cards = outcomes.getByRole("listitem");
  await expect(cards).toHaveText([/fails.*u0\[0\] = 1/, /passes.*u0\[0\] = 2/]);
  await expect(outcomes).toContainText("1 of 2 outcomes fails. u0[0] can end as 1 or 2.");
  await expect(outcomes).not.toContainText("u0[1]");
  await expect(region(page, "Findings")).toContainText("race");
  await cards.nth(1).getByRole("button", { name: "passes" }).click();
  await expect(cell(page, "u0[0] = 2")).toBeVisible();
  await cards.nth(0).getByRole("button", { name: "fails" }).press("Enter");
  await expect(cell(page, "u0[0] = 1")).toBeVisible();
  await expect(region(page, "Timeline").locator(".mark")).toHaveCount(4);

  for (const name of ["Step", "Back", "Run", "Reset", "Explore", "Share"]) {
    await expect(page.getByRole("button", { name })).toHaveCount(1);
  }
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    await expectAccessible(page);
  }
});

test("Stop keeps what was found, and never reads as no bug", async ({ page }) => {
  await openText(page, EXCHANGES);
  await press(page, "Explore");
  const outcomes = region(page, "Outcomes");
  await expect(outcomes.getByRole("listitem")).toHaveCount(30);
  await press(page, "Stop");
  await expect(outcomes.getByRole("status")).toContainText(/Unknown.*You stopped the search/);
  await expect(region(page, "Findings")).toContainText("the search is not complete");
  await expect.poll(() => page.workers().length).toBe(0);
  await press(page, "more of");
  await expect.poll(() => outcomes.getByRole("listitem").count()).toBeGreaterThan(30);
});

test("two outcomes are compared, and the timeline marks where they part", async ({ page }) => {
  await openText(page, tickets(3));
  const outcomes = await explore(page);
  await expect(outcomes).toContainText("u1[0] to u1[2] can each end as 0, 1 or 2. u0[0] is always 3.");
  await expect(outcomes.getByRole("listitem").filter({ hasText: "u1[0…2] = 2, 0, 1" })).toHaveCount(1);
  await outcomes.getByRole("button", { name: "Compare: outcome 1" }).click();
  await outcomes.getByRole("button", { name: "Compare with this: outcome 2" }).click();
  const dialog = page.getByRole("dialog");
  await expect(dialog).toContainText("They part at access");
  const [left, right] = await dialog.locator(".parting td").allTextContents();
  expect(left).not.toEqual(right);
  await expectAccessible(page);
  await press(page, "Show #2 in the timeline");
  await expect(dialog).toBeHidden();
  await expect(region(page, "Timeline")).toContainText("the orders part here");
  await expect(region(page, "Timeline").locator(".current")).toContainText(right.replace(/^\d+\. /, ""));
});

test("the graph of states ends in the outcomes, and a state can be visited", async ({ page }) => {
  await openText(page, LOST_UPDATE);
  await explore(page);
  await press(page, "Graph of states");
  await expect(page.getByRole("button", { name: /^State \d+: unchanged T0 store 1 T1 store 1/ })).toBeVisible();
  await expectAccessible(page);
  await page.getByRole("dialog").getByRole("button", { name: "passes" }).first().click();
  await expect(cell(page, "u0[0] = 2")).toBeVisible();
});

test("no graph is offered past 150 states", async ({ page }) => {
  const graph = page.getByRole("button", { name: "Graph of states" });
  for (const [threads, offered] of [[7, 1], [8, 0]]) {
    await openText(page, shader("wave = 1\nu0 = [0]", threads, ADD_ONE));
    await explore(page);
    await expect.poll(() => page.workers().length).toBe(0);
    await expect(graph).toHaveCount(offered);
  }
});

test("one click shows which wave sizes hide a bug", async ({ page }) => {
  await openText(page, REVERSAL);
  const outcomes = await explore(page);
  await press(page, "Try wave sizes");
  await expect(outcomes).toContainText("Wave sizes 4, 32 and 64 hide a bug");
  await expectAccessible(page);
  await press(page, "Use wave size 1");
  await expect(outcomes).toContainText(/outcomes fail.*Complete.*wave size 1,/);
});

test("a relaxed-only outcome comes with a remedy that works", async ({ page }) => {
  await openText(page, STORE_BUFFERING);
  const outcomes = await explore(page);
  await expect(outcomes).toContainText(/No error.*3 outcomes.*sequential memory/);
  await press(page, "Try relaxed memory");
  await expect(outcomes.getByRole("heading", { name: "Outcomes" })).toBeFocused();
  const weak = outcomes.getByRole("listitem").first();
  await expect(weak).toContainText(/fails.*relaxed only.*sync_uglobal before line 15/);
  await expect(outcomes).toContainText("accesses in flight");
  await weak.getByRole("button", { name: "fails" }).click();
  await expect(region(page, "Timeline").locator(".crossing text")).toContainText(["line 15", "line 14"]);
  await expectAccessible(page);
  await weak.getByRole("button", { name: "Make this edit" }).click();
  await expect(outcomes).toContainText(/No error.*3 outcomes.*relaxed memory/);
});

test("a hang's witness has its cycle marked", async ({ page }) => {
  await openText(page, WAITING);
  await explore(page);
  await region(page, "Findings").getByRole("button", { name: "hang" }).click();
  await expect(region(page, "Timeline")).toContainText("repeats for ever");
});

test.describe("a worker that fails", () => {
  test.use({ serviceWorkers: "block" });
  const start = (version: string) => `postMessage(${version}); onmessage = () => { throw new WebAssembly.RuntimeError("unreachable"); };`;
  const failures = [
    { says: "could not be loaded", answer: { status: 404 } },
    { says: "another version", answer: { body: start(`"an older build"`) } },
    { says: "broke down", answer: { body: start(`new URLSearchParams(location.search).get("v")`) } },
  ];
  for (const { says, answer } of failures) {
    test(`says "${says}", and the next search works`, async ({ page, problems }) => {
      await page.route("**/worker.js*", (route) => route.fulfill({ contentType: "text/javascript", ...answer }), { times: 1 });
      await openText(page, LOST_UPDATE);
      await press(page, "Explore");
      await expect(region(page, "Outcomes")).toContainText(says);
      await explore(page);
      expect(problems.splice(0).filter((problem) => !problem.includes("unreachable"))).toEqual([]);
    });
  }
});
