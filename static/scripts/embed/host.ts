// embed.js: turns Lanewise code blocks and <lanewise-embed> elements of any page into live examples.
import { Embed } from "./embed";
import { ELEMENT, findExamples } from "./markup";
import { watchTheme } from "./theme";

/** How far outside the viewport an example starts to load. */
const NEAR_PX = 300;

const script = document.currentScript;
const frameAddress = new URL("embed.html", script instanceof HTMLScriptElement ? script.src : location.href);
const embeds = new Map<Element, Embed>();
const near = new Set<Embed>();
let loading = false;

const viewport = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      const embed = embeds.get(target);
      if (embed && isIntersecting) near.add(embed);
      else if (embed) near.delete(embed);
    }
    void loadNear();
  },
  { rootMargin: `${NEAR_PX}px 0px` },
);

/** One at a time: the first fills the cache for the rest, and each that opens may push the next out of range. */
async function loadNear(): Promise<void> {
  if (loading) return;
  loading = true;
  for (let next = nearest(); next; next = nearest()) {
    near.delete(next);
    viewport.unobserve(next.anchor);
    await next.load(frameAddress);
  }
  loading = false;
}

function nearest(): Embed | undefined {
  const waiting = [...near].filter((embed) => !embed.started && embed.distance() <= NEAR_PX);
  return waiting.sort((a, b) => a.distance() - b.distance())[0];
}

function scan(): void {
  for (const [anchor, embed] of embeds) {
    if (anchor.isConnected) continue;
    viewport.unobserve(anchor);
    near.delete(embed);
    embeds.delete(anchor);
    embed.remove();
  }
  for (const anchor of findExamples().filter((anchor) => !embeds.has(anchor))) {
    embeds.set(anchor, new Embed(anchor));
    viewport.observe(anchor);
  }
}

function start(): void {
  scan();
  // Some documentation themes swap the article without loading a new page.
  new MutationObserver(scan).observe(document.body, { childList: true, subtree: true });
  watchTheme(() => embeds.forEach((embed) => embed.followTheme()));
  addEventListener("message", (event) => embeds.forEach((embed) => embed.receive(event)));
}

// A page made of several pasted snippets includes this script several times; defining the element marks the first.
if (!customElements.get(ELEMENT)) {
  customElements.define(ELEMENT, class extends HTMLElement {});
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
}
