// What every browser test gets: dist/ served under a sub-path, and a failure on any page error or breach of the policy.
import { fileURLToPath } from "node:url";
import AxeBuilder from "@axe-core/playwright";
import { type BrowserContext, type BrowserContextOptions, type Page, test as base, expect } from "@playwright/test";
import { serve } from "../../tools/server.mjs";

export { expect };
export const DIST = fileURLToPath(new URL("../../dist", import.meta.url));

interface Fixtures {
  /** What has gone wrong in any page. A test that provokes an error asserts it, then empties this. */
  problems: string[];
  /** Opens a page in a profile of its own, as a colleague would. */
  newProfile: (options?: BrowserContextOptions) => Promise<Page>;
}

function watch(context: BrowserContext, problems: string[]): void {
  context.on("weberror", (event) => problems.push(event.error().stack ?? event.error().message));
  context.on("console", (message) => {
    if (/Content.Security.Policy|panicked at/.test(message.text())) problems.push(message.text());
  });
  context.on("request", (request) => {
    const { protocol, hostname } = new URL(request.url());
    const local = hostname === "127.0.0.1" || hostname === "localhost";
    if (protocol.startsWith("http") && !local) problems.push(`a request to another host: ${request.url()}`);
  });
}

export const test = base.extend<Fixtures, { site: string }>({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's dependencies from this pattern.
    async ({}, use) => {
      const server = await serve(DIST, { base: "/some/sub-path/" });
      await use(server.url);
      await server.close();
    },
    { scope: "worker" },
  ],
  baseURL: ({ site }, use) => use(site),
  problems: [
    async ({ context }, use) => {
      const problems: string[] = [];
      watch(context, problems);
      await use(problems);
      expect(problems).toEqual([]);
    },
    { auto: true },
  ],
  newProfile: async ({ browser, problems }, use) => {
    const contexts: BrowserContext[] = [];
    await use(async (options) => {
      const context = await browser.newContext(options);
      contexts.push(context);
      watch(context, problems);
      return context.newPage();
    });
    await Promise.all(contexts.map((context) => context.close()));
  },
});

/** Fails on any violation of WCAG 2.2 AA that axe can find. */
export async function expectAccessible(page: Page): Promise<void> {
  const tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  const { violations } = await new AxeBuilder({ page }).withTags(tags).analyze();
  const found = violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`));
  expect(found).toEqual([]);
}
