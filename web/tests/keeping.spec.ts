// Links, drafts and files: the person's text is never lost.
import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { expect, test } from "./harness";
import { ADD_ONE, cell, editor, lane, narration, openText, press, replaceText, shader, toggleSetup } from "./playground";

const MINE = shader('title = "Mine"\nu0 = [77]', 1, ADD_ONE);

async function share(page: Page): Promise<string> {
  await press(page, "Share");
  await expect(page).toHaveURL(/#v1\./);
  return page.url();
}

function file(name: string, buffer: Buffer | string) {
  return { name, mimeType: "application/octet-stream", buffer: Buffer.from(buffer) };
}

test("a link opens the same moment in a new profile, under a sub-path", async ({ page, context, newProfile }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.goto("./#example/lost-update");
  for (const thread of [2, 2, 1, 1]) await lane(page, thread).click();
  await expect(cell(page, "u0[0] = 2")).toBeVisible();
  const moment = await narration(page).innerText();
  const link = await share(page);
  expect(link).toContain("/some/sub-path/#v1.");
  await expect(page.getByText("Link copied")).toBeVisible();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(link);
  await expect(page.getByRole("textbox", { name: "HTML" })).toHaveValue(/^<iframe src=".*embed\.html#v1\./);
  await expect(page.getByRole("textbox", { name: "Markdown" })).toHaveValue(`[The lost update, in assembly](<${link}>)`);

  const colleague = await newProfile();
  await colleague.goto(link);
  await expect(cell(colleague, "u0[0] = 2")).toBeVisible();
  await expect(narration(colleague)).toHaveText(moment, { useInnerText: true });
  await press(colleague, "Back");
  await expect(cell(colleague, "u0[0] = 1")).toBeVisible();
});

test("a draft survives a reload, a link, and an edit of that link", async ({ page }) => {
  await page.goto("./");
  const link = await share(page);
  await replaceText(page, MINE);
  await page.reload();
  await expect(cell(page, "u0[0] = 77")).toBeVisible();
  await page.goto(link);
  await expect(cell(page, "u0[0] = 0")).toBeVisible();
  await page.goto("./");
  await expect(cell(page, "u0[0] = 77")).toBeVisible();

  await page.goto(link);
  await expect(cell(page, "u0[0] = 0")).toBeVisible();
  await toggleSetup(page);
  await page.getByLabel("Wave size").selectOption("2");
  await press(page, "Drafts");
  await page.getByRole("button", { name: /^Mine/ }).click();
  await expect(cell(page, "u0[0] = 77")).toBeVisible();
});

test("past a hundred drafts the oldest goes", async ({ page }) => {
  await page.goto("./");
  await page.evaluate(() => {
    const entries = Array.from({ length: 100 }, (_, id) => ({ id: `${id}`, title: `Old ${id}`, saved_at: 0 }));
    localStorage.setItem("lanewise.v1.drafts", JSON.stringify(entries));
  });
  await replaceText(page, MINE);
  await press(page, "Drafts");
  await expect(page.getByRole("button", { name: /^Old/ })).toHaveCount(99);
  await expect(page.getByRole("button", { name: /^Old 99/ })).toHaveCount(0);
});

test("a damaged link, a newer one and an unknown example each say so", async ({ page }) => {
  await page.goto("./");
  const link = await share(page);
  const complaints = { [link.slice(0, -20)]: "damaged", [link.replace("#v1.", "#v9.")]: "newer", "./#example/nope": "no example" };
  for (const [address, complaint] of Object.entries(complaints)) {
    await page.goto(address);
    await expect(page.getByRole("alert")).toContainText(complaint);
    await page.reload();
    await expect(page.getByRole("alert")).toContainText(complaint);
    await expect(cell(page, "u0[0] = 0")).toBeVisible();
  }
});

test("a title stays text", async ({ page }) => {
  await openText(page, shader('title = "<img src=x>"\nabout = "<b>raw</b> **bold**"', 1, ""));
  await expect(page.locator(".about")).toHaveText("<img src=x><b>raw</b> bold");
  await expect(page.locator(".about img, .about b")).toHaveCount(0);
});

test("the examples menu opens an example", async ({ page }) => {
  await page.goto("./");
  await press(page, "Examples");
  await page.getByRole("link", { name: "A histogram in groupshared memory" }).click();
  await expect(editor(page)).toContainText("groupshared uint tally");
});

test("a file is opened in any encoding, saved, and dropped", async ({ page }) => {
  await page.goto("./");
  await page.getByLabel("Open").setInputFiles(file("a.asm", Buffer.from(`\ufeff${MINE.replaceAll("\n", "\r\n")}`, "utf16le")));
  await expect(cell(page, "u0[0] = 77")).toBeVisible();
  const saving = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save", exact: true }).click();
  const saved = await saving;
  expect([saved.suggestedFilename(), await readFile(await saved.path(), "utf8")]).toEqual(["mine.asm", MINE]);

  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "b.asm"));
    return transfer;
  }, MINE.replace("77", "78"));
  await editor(page).dispatchEvent("drop", { dataTransfer });
  await expect(cell(page, "u0[0] = 78")).toBeVisible();
});

test("a file that cannot be read is refused by name, and the text stays", async ({ page }) => {
  await openText(page, MINE);
  await page.getByLabel("Open").setInputFiles(file("cut.cso", Buffer.from("DXBC\0\0\0\0\0\0\0\0\x01")));
  await expect(page.getByRole("alert")).toContainText("cut.cso was not opened");
  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new ArrayBuffer(65 << 20)], "huge.asm"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  });
  await expect(page.getByRole("alert")).toContainText("limit on file size");
  await page.getByLabel("Open").setInputFiles(file("tall.asm", "\n".repeat(1_000_001)));
  await expect(page.getByRole("alert")).toContainText("tall.asm was not opened: the source has more lines than the limit");
  await expect(cell(page, "u0[0] = 77")).toBeVisible();
});

test("an included file is added, edited and carried in a link", async ({ page, newProfile }) => {
  await openText(page, '#include "lib/sizes.hlsli"\nRWBuffer<uint> b;\n[numthreads(N, 1, 1)] void main() { InterlockedAdd(b[0], 1); }');
  await expect(page.getByRole("list", { name: "Problems" })).toContainText("sizes.hlsli");
  await page.getByLabel("Add include").setInputFiles(file("sizes.hlsli", "#define N 3"));
  await page.getByLabel("File", { exact: true }).selectOption("sizes.hlsli");
  await expect(editor(page)).toHaveText("#define N 3");
  await replaceText(page, "#define N 5");
  const saved: string[] = [];
  page.on("download", (download) => saved.push(download.suggestedFilename()));
  await page.getByRole("button", { name: "Save", exact: true }).click();
  await expect.poll(() => saved.sort()).toEqual(["shader.hlsl", "sizes.hlsli"]);
  const colleague = await newProfile();
  await colleague.goto(await share(page));
  await press(colleague, "Run");
  await expect(cell(colleague, "u0[0] = 5")).toBeVisible();
});

test("after a crash the page says so and gives the text back, with storage blocked", async ({ page, problems }) => {
  await page.addInitScript(() => {
    Object.defineProperty(window, "localStorage", {
      get() {
        throw new DOMException("blocked", "SecurityError");
      },
    });
  });
  await page.goto("./");
  await replaceText(page, MINE);
  await expect(page.getByRole("alert")).toContainText("Use Save or Share");
  // A real trap, from a module that holds one `unreachable`.
  await page.evaluate(() => {
    const bytes = [0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 8, 1, 0, 10, 5, 1, 3, 0, 0, 11];
    setTimeout(() => new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(bytes))));
  });
  await expect(page.getByLabel("Your text")).toHaveValue(MINE);
  await press(page, "Restart");
  await expect(narration(page)).toContainText("kept your text");
  await press(page, "Step");
  await expect(cell(page, "u0[0] = 78")).toBeVisible();
  expect(problems.splice(0).join()).toContain("unreachable");
});
