import { readFileSync } from "node:fs";
import { expect, expectAccessible, test } from "./harness";
import { LOST_UPDATE, tickets } from "./panels";
import { cell, openText, press, region, shader } from "./playground";

test("the timeline draws a race, and moves through time by slider, number and click", async ({ page }) => {
  await openText(page, LOST_UPDATE);
  await press(page, "Run");
  const timeline = region(page, "Timeline");
  await expect(timeline.locator(".mark text")).toHaveText(["load 0", "load 0", "store 1", "store 1"]);
  await expect(timeline.locator(".race")).toHaveCount(1);

  await timeline.getByRole("slider").press("Home");
  await expect(cell(page, "u0[0] = 0")).toBeVisible();
  await expect(timeline.locator(".future")).toHaveCount(4);
  await timeline.locator(".mark").nth(2).click();
  await expect(cell(page, "u0[0] = 1")).toBeVisible();
  await timeline.getByLabel("Go to step").fill("1");
  await page.keyboard.press("Enter");
  await expect(timeline.locator(".current")).toContainText("Step 1: Thread 0 reads 0 from u0[0] (line 8).");
  await expectAccessible(page);
});

test("a long run is drawn a stretch at a time", async ({ page }) => {
  await openText(page, tickets(1024));
  await press(page, "Run");
  const timeline = region(page, "Timeline");
  await expect(timeline.locator(".mark text").last()).toHaveText("S 1023");
  expect(await timeline.locator(".mark").count()).toBeLessThan(40);
  await expect(timeline.getByRole("button", { name: "Show later" })).toBeDisabled();
  await press(page, "Show earlier");
  await expect(timeline.locator(".mark text").last()).not.toHaveText("S 1023");
  await timeline.getByRole("slider").press("Home");
  await expect(timeline.locator(".mark text").first()).toHaveText("A 0→1");
});

test("many threads have a row for each wave, which zooms in to its threads", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 96, "atomic_iadd u0, l(0), l(1)\nsync_g_t\nld_raw r0.x, l(0), u0.xxxx"));
  await press(page, "Run");
  const timeline = region(page, "Timeline");
  await expect(timeline.locator(".row")).toHaveText(["Wave 0", "Wave 1", "Wave 2"]);
  await expect(timeline.locator(".mark text")).toHaveText([...Array<string>(3).fill("add ×32"), ...Array<string>(3).fill("load ×32")]);
  await expect(timeline.locator(".mark.tone-fence")).toHaveCount(1);
  await timeline.locator(".mark").nth(1).click();
  await expect(cell(page, "u0[0] = 64")).toBeVisible();
  await timeline.getByLabel("Rows").selectOption("By thread");
  await expect(timeline.locator(".current text")).toHaveText("A 63→64");
});

test("the export is well-formed SVG in which a title stays text", async ({ page }) => {
  await openText(page, `//! title = "<script>a & b</script>"\n${LOST_UPDATE}`);
  await press(page, "Run");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save as SVG")]);
  const parsed = await page.evaluate(
    (svg) => {
      const image = new DOMParser().parseFromString(svg, "image/svg+xml");
      const count = (selector: string) => image.querySelectorAll(selector).length;
      return [count("parsererror, script"), count(".mark"), image.querySelector("title")?.textContent];
    },
    readFileSync(await download.path(), "utf8"),
  );
  expect(parsed).toEqual([0, 4, "<script>a & b</script>"]);
});

test("a click on a finding goes to its moment and marks both threads and the cell", async ({ page }) => {
  await openText(page, LOST_UPDATE);
  await press(page, "Run");
  const race = region(page, "Findings").getByRole("listitem").filter({ hasText: "lines 8 and 10" });
  await expect(race).toContainText("Fix, checked in every order");
  await race.locator(".card-open").click();
  await expect(race.locator(".card-open")).toHaveAttribute("aria-current", "true");
  await expect(region(page, "Timeline").locator(".row.tone-accent")).toHaveText(["T0", "T1"]);
  await expect(region(page, "Timeline").locator(".future")).toHaveCount(1);
  await expect(region(page, "Memory")).toContainText("u0[0] is 1");
});

test("the headings stay above the rows that scroll under them", async ({ page }) => {
  await openText(page, tickets(32));
  await press(page, "Run");
  const rows = page.getByRole("group", { name: "Accesses by thread" });
  await expect.poll(() => rows.evaluate((rows) => rows.scrollTop)).toBeGreaterThan(40);
  const topmost = await rows.evaluate((rows) => {
    const { left, top } = rows.getBoundingClientRect();
    return document.elementFromPoint(left + 100, top + 8)?.closest("svg")?.getAttribute("class");
  });
  expect(topmost).toBe("timeline-head");
});
