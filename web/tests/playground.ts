// How the playground's tests find and do things, by the names that a person sees.
import type { Locator, Page } from "@playwright/test";
import { expect } from "./harness";

export const region = (page: Page, name: string): Locator => page.getByRole("region", { name });
export const cell = (page: Page, label: string): Locator => page.getByRole("gridcell", { name: label, exact: true });
export const lane = (page: Page, thread: number): Locator => page.getByRole("button", { name: `Thread ${thread},` });
export const editor = (page: Page): Locator => region(page, "Source").locator(".cm-content");
export const setup = (page: Page): Locator => region(page, "Source").locator(".setup");
export const narration = (page: Page): Locator => page.locator(".narration").getByRole("status");

/** Presses a button by a part of its name, which fails if a second button has that part too. */
export async function press(page: Page, name: string, times = 1): Promise<void> {
  for (let count = 0; count < times; count++) await page.getByRole("button", { name }).click();
}

export const toggleSetup = (page: Page): Promise<void> => setup(page).locator("summary").click();

export async function openText(page: Page, text: string): Promise<void> {
  await page.goto(`./#text=${encodeURIComponent(text)}`);
  await expect(editor(page)).toBeVisible();
}

export async function replaceText(page: Page, text: string): Promise<void> {
  await editor(page).click();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.insertText(text);
}

/** A compute shader around these lines, with a raw `u0`. The first of them is on line 6 if the header has one. */
export function shader(header: string, threads: number, body: string): string {
  const declarations = `cs_5_0\ndcl_uav_raw u0\ndcl_temps 1\ndcl_thread_group ${threads}, 1, 1`;
  return `${header.replace(/^/gm, "//! ")}\n${declarations}\n${body}\nret\n`;
}

export const ADD_ONE = "atomic_iadd u0, l(0), l(1)";
