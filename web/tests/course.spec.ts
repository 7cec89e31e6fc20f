// The course, its challenges, the teacher's page and the reference.
import type { Page } from "@playwright/test";
import { expect, expectAccessible, test } from "./harness";
import { cell, editor, lane, narration, press, region, replaceText, shader } from "./playground";

const verdict = (page: Page) => region(page, "Challenge").getByRole("status");

async function openLessonFile(page: Page, markdown: string): Promise<void> {
  await page.goto("./#teach");
  const file = { name: "lesson.md", mimeType: "text/markdown", buffer: Buffer.from(markdown) };
  await page.getByLabel("Open a lesson file").setInputFiles(file);
}

test("a prediction is judged, and progress survives a reload", async ({ page }) => {
  await page.goto("./#course");
  await page.getByRole("link", { name: "The lost update" }).click();
  await page.getByRole("link", { name: "Next", exact: true }).click();
  const answer = page.getByLabel("hold at the end?");
  await answer.fill("3");
  await expect(page.getByRole("button", { name: "Explore" })).toHaveCount(0);
  await answer.press("Enter");
  await expect(verdict(page)).toContainText("2 more possibilities");
  await answer.fill("3, 1 2");
  await press(page, "Check my answer");
  await expect(verdict(page)).toContainText("Right");
  await expect(page.getByRole("button", { name: "Explore" })).toBeVisible();
  await page.goto("./#course");
  await page.reload();
  await expect(page.getByRole("link", { name: /^2\. The lost update/ })).toContainText("Done");
});

test("progress that the first release stored carries over", async ({ page }) => {
  await page.addInitScript(() => {
    const stored = { lanes: "--1", branches: "-1", "byte-offsets": "-1", "no-race": "01" };
    for (const [lesson, marks] of Object.entries(stored)) localStorage.setItem(`lanewise.v1.progress.${lesson}`, marks);
  });
  await page.goto("./#course");
  for (const title of ["What is a lane?", "When lanes disagree", "Bytes, not elements"]) {
    await expect(page.getByRole("link", { name: title })).toContainText("Done");
  }
  await expect(page.getByRole("link", { name: "No race, still wrong" })).toContainText("1 of 2 solved");
  await expect(page.getByRole("link", { name: "Continue: The lost update" })).toBeVisible();
  await page.goto("./#lesson/no-race/2");
  await expect(region(page, "Challenge")).toContainText("Solved");
});

test("lesson 1 draws thread, wave and group, and a lesson shows only the controls that have been taught", async ({ page }) => {
  const buttons = page.locator(".toolbar").getByRole("button");
  await page.goto("./#lesson/lanes/3");
  await expect(page.getByRole("img", { name: "2 groups of 1 wave of 3 threads" })).toContainText(/Group 1.*Wave 1.*Thread3/);
  await expect(buttons).toHaveText(["Reset", "Back", "Step"]);
  await expect(page.locator(".playground").getByRole("region")).toHaveCount(3);
  await expect(page.getByRole("button", { name: /Registers|SVG/ })).toHaveCount(0);
  await page.keyboard.press("r");
  await page.keyboard.press("ArrowRight");
  await expect(narration(page)).toContainText("Step 1 ");
  await page.goto("./#lesson/lost-update");
  await expect(buttons).toHaveText(["Explore", "Reset", "Back", "Step", "Run"]);
  await expect(region(page, "Timeline")).toBeVisible();
});

test("the reference is searched", async ({ page }) => {
  await page.goto("./#reference");
  const entries = page.getByRole("main").getByRole("link");
  await page.getByRole("searchbox").pressSequentially("compare store hlsl");
  await expect(entries).toContainText(["InterlockedCompareStore"]);
  await expect(entries.filter({ hasNotText: "Compare" })).toHaveCount(0);
  await page.getByRole("searchbox").fill("nothing like it");
  await expect(page.getByRole("status")).toContainText("No entry");
});

test("a shader is broken by choosing its order", async ({ page }) => {
  await page.goto("./#lesson/no-race");
  await press(page, "Check my order");
  await expect(verdict(page)).toContainText("ends as expected");
  await press(page, "Hint");
  await expect(region(page, "Challenge")).toContainText("Nothing makes the other threads wait");
  await lane(page, 1).click();
  await press(page, "Check my order");
  await expect(verdict(page)).toContainText("You broke it");
  await expect(region(page, "Findings")).toContainText("expectation");
});

test("a stale read is brought about by hand, as its lesson's hints say", async ({ page }) => {
  await page.goto("./#lesson/coherence");
  for (const thread of [0, 0, 1]) await lane(page, thread).click();
  await press(page, "seeing the stale 7");
  await press(page, "Check my order");
  await expect(verdict(page)).toContainText("You broke it");
});

test("a fix is judged by what it does, and the student's text is kept", async ({ page }) => {
  await page.goto("./#lesson/atomics/3");
  await press(page, "In assembly");
  await press(page, "Check my fix");
  await expect(verdict(page)).toContainText("At wave size 1");
  await press(page, "Show me that order");
  await expect(region(page, "Findings")).toContainText("race");

  const header = 't0 = [40, 90, 70]\nu0 = [0]\nexpect = ["u0[0] == 90"]';
  const attempt = (body: string) => shader(header, 3, body).replace("dcl_temps", "dcl_resource_raw t0\ndcl_input vThreadID.x\n$&");
  await replaceText(page, attempt("atomic_umax u0, l(0), l(90)"));
  await press(page, "Check my fix");
  await expect(verdict(page)).toContainText("It works on these inputs, but not with");

  await replaceText(page, attempt("ishl r0.x, vThreadID.x, l(2)\nld_raw r0.y, r0.x, t0.xxxx\natomic_imax u0, l(0), r0.y"));
  await press(page, "Check my fix");
  await expect(verdict(page)).toContainText("Fixed");
  await press(page, "In HLSL");
  await expect(editor(page)).toContainText("numthreads");
  await press(page, "In assembly");
  await page.reload();
  await expect(editor(page)).toContainText("atomic_imax");
  await press(page, "Restore the shader");
  await expect(editor(page)).not.toContainText("atomic_imax");
});

test("the course works with storage blocked", async ({ page }) => {
  await page.addInitScript(() => {
    Object.defineProperty(window, "localStorage", {
      get() {
        throw new DOMException("blocked", "SecurityError");
      },
    });
  });
  await page.goto("./#lesson/lanes/3");
  await page.getByLabel("hold at the end?").fill("11");
  await press(page, "Check my answer");
  await expect(verdict(page)).toContainText("Right");
  await page.getByRole("main").getByRole("link", { name: "Course" }).click();
  await expect(page.getByRole("link", { name: /^1\. What is a lane/ })).toContainText("Done");
});

test("a teacher's challenge reaches a student as a link", async ({ page, newProfile }) => {
  await page.goto("./#teach");
  await page.getByLabel("Title").fill("Homework <1>");
  await page.getByLabel("Kind of challenge").selectOption("Break it");
  await press(page, "Check it and make a link");
  await expect(page.getByRole("main")).toContainText("nothing to find");
  await page.getByLabel("Kind of challenge").selectOption("Fix it");
  await press(page, "Check it and make a link");
  const link = await page.getByLabel("Link for your students").inputValue();
  await expectAccessible(page);

  const student = await newProfile();
  await student.goto(link);
  await expect(student.getByRole("heading", { level: 1 })).toHaveText("Homework <1>");
  await press(student, "Check my fix");
  await expect(verdict(student)).toContainText("Not yet");
  await press(student, "Solution");
  await press(student, "Put the solution in the editor");
  await press(student, "Check my fix");
  await expect(verdict(student)).toContainText("Fixed");

  await student.goto(link.slice(0, -20));
  await expect(student.getByRole("alert")).toContainText("damaged");
});

test("a lesson file is checked, and its Markdown stays text", async ({ page, site }) => {
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  const text = [
    "# <b>Title</b>",
    '<script>document.title = "ran"</script>',
    `<img src="${site}raw.png" onerror="document.title = 'ran'"> ![a picture](${site}picture.png)`,
    "[one](javascript:void(0)) [two](JaVaScRiPt&#58;void(0)) [three](data:text/html,x) <javascript:void(0)> [course](#course)",
    `${"> ".repeat(5000)}deep`,
    "```lanewise errors=race",
    shader("u0 = [0]", 2, "atomic_iadd u0, l(0), l(1)") + "```",
  ];
  await openLessonFile(page, text.join("\n\n"));
  await expect(page.getByRole("main")).toContainText("Line 11: the block lists race");
  await page.getByRole("link", { name: "Open it as a student" }).click();

  await expect(page.getByRole("heading", { level: 1 })).toHaveText("<b>Title</b>");
  const prose = page.locator(".lesson-prose");
  for (const shown of ["<script>document.title", "onerror=", "a picture", "one two three", "deep"]) {
    await expect(prose).toContainText(shown);
  }
  await expect(prose.locator("blockquote")).toHaveCount(24);
  await expect(prose.locator("script, img, b")).toHaveCount(0);
  await expect(prose.locator("a")).toHaveText(["course"]);
  expect(requests.filter((address) => address.endsWith(".png"))).toEqual([]);
});

test("a huge text is shown whole, the end of it as plain text", async ({ page }) => {
  await openLessonFile(page, `${"*a* ".repeat(25_000)}*end*\n\n~~~lanewise\n${shader("u0 = [0]", 1, "nop")}~~~`);
  await page.getByRole("link", { name: "Open it as a student" }).click();
  await expect(page.locator(".lesson-prose")).toContainText("*a* *end*");
});

test("each reference example has an address, and runs", async ({ page }) => {
  await page.goto("./#reference");
  await page.getByRole("link", { name: /^imm_atomic_and\b/ }).click();
  await press(page, "Run");
  await expect(cell(page, "u2[3] = 8")).toBeVisible();
  await page.getByRole("link", { name: "An unaligned address" }).click();
  await expect(page).toHaveURL(/#reference\/imm_atomic_and\/unaligned$/);
  await page.reload();
  await press(page, "Run");
  await expect(cell(page, "u1[3] = undefined")).toBeVisible();
  await page.goto("./#reference/atomic_umaks");
  await expect(page.getByRole("alert")).toContainText("Did you mean atomic_umax?");
});

test("the gallery leads to a litmus test that shows its weak outcome", async ({ page }) => {
  await page.goto("./#litmus");
  await expect(page.getByRole("link", { name: /Store buffering.*With fences/ })).toContainText("cannot happen");
  await page.getByRole("link", { name: /Store buffering.*Without fences/ }).click();
  await press(page, "Explore");
  await expect(region(page, "Findings")).toContainText("expectation");
});

const looks = [
  { colorScheme: "light", viewport: { width: 1366, height: 768 } },
  { colorScheme: "dark", viewport: { width: 390, height: 844 } },
] as const;

for (const look of looks) {
  test(`each page is accessible and fits: ${look.colorScheme}, ${String(look.viewport.width)} wide`, async ({ newProfile }) => {
    test.slow();
    const page = await newProfile(look);
    const pages = {
      course: "Races that do no harm",
      litmus: "Coherence (CoRR)",
      teach: "Make a challenge",
      reference: "imm_atomic_umin",
      "reference/InterlockedCompareExchange/helper": "A local variable",
      "lesson/which-barrier": "The wrong memory",
      "lesson/signs": "Hint",
    };
    for (const [address, text] of Object.entries(pages)) {
      await page.goto(`./#${address}`);
      await expect(page.getByRole("main")).toContainText(text);
      if (address === "lesson/signs") {
        for (const button of ["Hint", "Check my answer", "Solution"]) await press(page, button);
        await expect(region(page, "Challenge")).toContainText("The answer: -5");
      }
      await expectAccessible(page);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), address).toBe(look.viewport.width);
    }
  });
}

test("Share in a lesson leaves the lesson's address alone", async ({ page }) => {
  await page.goto("./#lesson/no-race");
  await press(page, "Share");
  await expect(page.getByRole("textbox", { name: "Link" })).toHaveValue(/#v1\./);
  await expect(page).toHaveURL(/#lesson\/no-race$/);
});
