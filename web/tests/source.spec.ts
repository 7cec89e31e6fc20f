// The first visit, Setup, and the instructions that unfold in Source.
import type { Page } from "@playwright/test";
import { expect, expectAccessible, test } from "./harness";
import { cell, editor, lane, narration, openText, press, region, setup, toggleSetup } from "./playground";

const SCALE = `cbuffer Params { uint count; uint factor; };
StructuredBuffer<uint> input;
RWStructuredBuffer<uint> output;
[numthreads(4, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
    if (id < count)
        output[id] = input[id] * factor;
}`;

const instructions = (page: Page) => region(page, "Source").locator(".instruction");

async function type(page: Page, label: string, text: string): Promise<void> {
  await page.getByLabel(label).fill(text);
  await page.getByLabel(label).press("Enter");
}

test("the first visit says what this is, shows one line as three instructions, and offers lesson 1", async ({ page }) => {
  await page.goto("./");
  await expect(editor(page).locator(".line-next")).toContainText("count[0] += 1");
  await expect(instructions(page)).toHaveText([/^ld_structured/, /^iadd/, /^store_structured/]);
  await expect(editor(page)).not.toContainText("//!");
  await expect(setup(page)).toContainText("3 threads, waves of 1; expect count[0] == 3");
  await expect(page.getByRole("main")).toContainText("Lanewise shows what GPU threads do");
  await press(page, "Step", 3);
  await expect(instructions(page).nth(1)).toHaveClass(/next/);

  await page.getByRole("link", { name: "Start with lesson 1" }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("What is a lane?");
  await page.getByRole("link", { name: "Playground" }).click();
  await expect(editor(page)).toContainText("count[0] += 1");
  await expect(page.getByRole("link", { name: "Start with lesson 1" })).toHaveCount(0);
});

test("Setup marks what was assumed, and its fields edit the text", async ({ page }) => {
  await openText(page, SCALE);
  await expect(setup(page)).toContainText("6 values assumed");
  await toggleSetup(page);
  await type(page, "Value of count", "3");
  await type(page, "Value of factor", "10");
  await type(page, "Size of output", "4");
  await type(page, "Contents of input", "index");
  await expect(editor(page)).toContainText("//! count = 3");
  await expect(setup(page).getByText("assumed", { exact: true })).toHaveCount(2);
  await expectAccessible(page);

  await type(page, "Value of count", "many");
  await expect(narration(page)).toContainText("Nothing changed");
  await expect(page.getByLabel("Value of count")).toHaveValue("3");
  await toggleSetup(page);
  await expect(editor(page)).not.toContainText("//!");
  await press(page, "Run");
  await expect(cell(page, "u0[2] = 20")).toBeVisible();
});

test("the folded header comes into view when the cursor enters it", async ({ page }) => {
  await page.goto("./");
  await editor(page).focus();
  await page.keyboard.type("// typed\n");
  await expect(editor(page)).toContainText("// typed");
  await expect(editor(page)).not.toContainText("//!");
  await page.keyboard.press("ControlOrMeta+Home");
  await expect(editor(page)).toContainText("//! wave = 1");
});

test("an embed folds and unfolds without the editor", async ({ page }) => {
  await page.goto("./embed.html#example/plus-one");
  await expect(instructions(page)).toHaveCount(3);
  await expect(region(page, "Source")).not.toContainText("//!");
  await toggleSetup(page);
  await expect(region(page, "Source")).toContainText("//! wave = 1");
});

test("a long line unfolds a few instructions at a time, and the full listing is a choice", async ({ page }) => {
  const sum = Array.from({ length: 8 }, (_, index) => `b[${index}]`).join(" + ");
  await openText(page, `RWStructuredBuffer<uint> b;\n[numthreads(1, 1, 1)] void main() {\n  b[0] = ${sum};\n}`);
  await expect(editor(page)).toContainText("instructions 1 to 6 of 16");
  await press(page, "Step", 6);
  await expect(narration(page)).toContainText("Step 6");
  await expect(editor(page)).toContainText("instructions 7 to 12 of 16");

  await press(page, "Assembly");
  await expect(instructions(page)).toHaveCount(0);
  await expect(page.getByRole("group", { name: "Compiled assembly" })).toContainText("store_structured");
  await expect(page.getByText("dcl_thread_group")).toBeHidden();
  await page.getByText("Declarations").click();
  await expect(page.getByText("dcl_thread_group")).toBeVisible();
  await expectAccessible(page);
});

test("Setup asks for the macros that a shader lacks", async ({ page }) => {
  await openText(page, "RWStructuredBuffer<uint> b;\n[numthreads(GROUP_SIZE, 1, 1)] void main() { InterlockedAdd(b[0], 1); }");
  await expect(setup(page)).toContainText("1 macro to define");
  await type(page, "Macro GROUP_SIZE", "5");
  await expect(editor(page)).toContainText("defines.GROUP_SIZE = 5");
  await press(page, "Run");
  await expect(cell(page, "u0[0] = 5")).toBeVisible();
});

test("a hovered lane lights its line, and so does the pointer on a line that has an access", async ({ page }) => {
  await page.goto("./");
  const lit = editor(page).locator(".line-hovered");
  await editor(page).getByText("+=").hover();
  await expect(lit).toContainText("count[0] += 1");
  await editor(page).getByText("numthreads").hover();
  await expect(lit).toHaveCount(0);
  await lane(page, 1).hover();
  await expect(lit).toContainText("count[0] += 1");
});
