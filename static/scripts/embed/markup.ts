// Reads examples out of the markup that people and documentation generators write.

export const ELEMENT = "lanewise-embed";

/** Markdown renderers put `language-` on the code, the pre or a div around them; Sphinx has `highlight-`. */
const BLOCKS = ".language-lanewise, .highlight-lanewise";
/** What generators add to a block that is not its text. */
const DECORATIONS = ".linenos, .lineno, .filename, button";
const OPTIONS = ["panels", "readonly", "autoplay", "theme", "step"];

export interface Example {
  /** What follows `#` in the frame's address. */
  fragment: string;
  options: URLSearchParams;
  title: string;
}

/** The outermost element of each example, which is what gives way to the frame. */
export function findExamples(): HTMLElement[] {
  const blocks = [...document.querySelectorAll<HTMLElement>(BLOCKS)]
    .filter((block) => !block.parentElement?.closest(`${ELEMENT}, ${BLOCKS}`))
    .map((block) => (block.tagName === "CODE" ? block.closest("pre") : block))
    .filter((block) => block !== null);
  return [...blocks, ...document.querySelectorAll<HTMLElement>(ELEMENT)];
}

export function readExample(anchor: HTMLElement): Example {
  const link = anchor.getAttribute("src")?.trim();
  const text = link ? "" : readText(anchor);
  const name = anchor.title || /^\s*\/\/!\s*title\s*=\s*"(.*)"/m.exec(text)?.[1];
  return {
    fragment: link ? link.slice(link.indexOf("#") + 1) : `text=${encodeURIComponent(text)}`,
    options: readOptions(anchor),
    title: name ? `Lanewise: ${name}` : "Lanewise example",
  };
}

function readText(anchor: HTMLElement): string {
  const copy = anchor.cloneNode(true) as HTMLElement;
  for (const decoration of copy.querySelectorAll(DECORATIONS)) decoration.remove();
  for (const lineBreak of copy.querySelectorAll("br")) lineBreak.replaceWith("\n");
  const code = copy.querySelector("code") ?? copy.querySelector("pre") ?? copy;
  return dedent(code.textContent ?? "");
}

/** Text inside an element is indented to suit the HTML around it. */
function dedent(text: string): string {
  const lines = text.replace(/^\s*\n/, "").trimEnd().split("\n");
  const indents = lines.map((line) => line.search(/\S/)).filter((indent) => indent >= 0);
  const shared = indents.reduce((a, b) => Math.min(a, b), Infinity);
  return lines.map((line) => `${line.slice(shared)}\n`).join("");
}

/** An option is an attribute, a `data-` attribute, or a word after a fence's language, which generators make a class. */
function readOptions(anchor: HTMLElement): URLSearchParams {
  const options = new URLSearchParams();
  for (const element of [anchor, ...anchor.querySelectorAll("code")]) {
    for (const name of OPTIONS) {
      const word = [...element.classList].find((word) => word.split("=")[0] === name);
      const value = element.getAttribute(name) ?? element.getAttribute(`data-${name}`) ?? word?.slice(name.length + 1);
      if (value !== undefined && value !== "false") options.set(name, value.trim().replace(/[\s+,]+/g, ","));
    }
  }
  return options;
}
