// Judges whether the page around an example is light or dark.
import type { Theme } from "./protocol";

/** Where Sphinx's themes, MkDocs, Material for MkDocs and mdBook record their toggles. */
const MARKERS = ["data-theme", "data-bs-theme", "data-md-color-scheme", "class"];
const DARK = ["dark", "slate", "coal", "navy", "ayu"];
const LIGHT = ["light"];

export function themeAround(element: HTMLElement): Theme {
  return declaredTheme() ?? paintedTheme(element);
}

function declaredTheme(): Theme | undefined {
  for (const root of [document.body, document.documentElement]) {
    const words = MARKERS.flatMap((marker) => root.getAttribute(marker)?.split(/\s+/) ?? []);
    if (words.some((word) => DARK.includes(word))) return "dark";
    if (words.some((word) => LIGHT.includes(word))) return "light";
  }
  return undefined;
}

/** By the nearest solid background; failing that by the text, which follows the page's `color-scheme`. */
function paintedTheme(element: HTMLElement): Theme {
  for (let around = element.parentElement; around; around = around.parentElement) {
    const { brightness, solid } = measure(getComputedStyle(around).backgroundColor);
    if (solid) return brightness < 0.5 ? "dark" : "light";
  }
  return measure(getComputedStyle(document.body).color).brightness > 0.5 ? "dark" : "light";
}

function measure(colour: string): { brightness: number; solid: boolean } {
  const [red = 0, green = 0, blue = 0, alpha = 1] = colour.startsWith("rgb") ? numbersIn(colour) : paint(colour);
  return { brightness: (0.299 * red + 0.587 * green + 0.114 * blue) / 255, solid: alpha > 0.5 };
}

function numbersIn(colour: string): number[] {
  return colour.match(/[\d.]+/g)?.map(Number) ?? [];
}

/** Converts from any colour space by painting a pixel. */
function paint(colour: string): number[] {
  const context = document.createElement("canvas").getContext("2d");
  if (!context) return [0, 0, 0, 0];
  context.fillStyle = colour;
  context.fillRect(0, 0, 1, 1);
  const [red, green, blue, alpha] = context.getImageData(0, 0, 1, 1).data;
  return [red, green, blue, alpha / 255];
}

/** Calls back whenever the theme may have changed. */
export function watchTheme(changed: () => void): void {
  const attributes = new MutationObserver(changed);
  for (const root of [document.documentElement, document.body]) attributes.observe(root, { attributes: true });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed);
  // Colours may fade to the new theme, or arrive with another style sheet.
  document.addEventListener("transitionend", (event) => event.propertyName.endsWith("color") && changed());
  document.addEventListener("load", (event) => event.target instanceof HTMLLinkElement && changed(), true);
}
