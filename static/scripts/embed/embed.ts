// One example in a host page. Its plain code stays until the frame reports that it works.
import { ELEMENT, readExample } from "./markup";
import { isTheme, readMessage, type ThemeMessage } from "./protocol";
import { themeAround } from "./theme";

const MAX_HEIGHT_PX = 4000;
/** How long the next example waits for this one. */
const PATIENCE_MS = 5000;
/** Styles are set through the DOM, which a host's own Content-Security-Policy allows. */
const FRAME_STYLE = "display:block;box-sizing:border-box;width:100%;max-width:none;";
const LOADING_STYLE = `${FRAME_STYLE}height:1px;margin:0 0 -1px;border:0;opacity:0`;
const READY_STYLE = `${FRAME_STYLE}margin:1em 0;border:1px solid #8886;border-radius:8px`;
const BORDERS_PX = 2;

export class Embed {
  private frame?: HTMLIFrameElement;
  private fallback: HTMLElement;
  private followsHost = true;
  private settle = () => {};

  constructor(readonly anchor: HTMLElement) {
    this.fallback = anchor;
    if (anchor.localName !== ELEMENT) return;
    this.fallback = document.createElement("div");
    this.fallback.append(...anchor.childNodes);
    // Room is kept for an example that has no code to show, or a page of them would all be in view at once.
    if (anchor.hasAttribute("src")) this.fallback.style.minHeight = "24em";
    else if (!this.fallback.querySelector("pre")) this.fallback.style.cssText = "white-space:pre;font-family:monospace;overflow-x:auto";
    anchor.style.display = "block";
    anchor.replaceChildren(this.fallback);
  }

  get started(): boolean {
    return this.frame !== undefined;
  }

  /** Pixels between the example and the viewport. */
  distance(): number {
    const { top, bottom } = this.anchor.getBoundingClientRect();
    return Math.max(0, top - innerHeight, -bottom);
  }

  /** Resolves when the example is showing, or has taken too long to wait for. */
  load(frameAddress: URL): Promise<void> {
    const { fragment, options, title } = readExample(this.anchor);
    this.followsHost = !isTheme(options.get("theme"));
    if (this.followsHost) options.set("theme", themeAround(this.anchor));
    this.frame = Object.assign(document.createElement("iframe"), { title, inert: true, allow: "clipboard-write" });
    this.frame.style.cssText = LOADING_STYLE;
    this.frame.src = `${frameAddress.href}?${options.toString()}#${fragment}`;
    this.fallback.after(this.frame);
    return new Promise((resolve) => {
      this.settle = resolve;
      setTimeout(resolve, PATIENCE_MS);
    });
  }

  /** Undoes `load`, for an example that has left the page. */
  remove(): void {
    this.frame?.remove();
    this.fallback.style.removeProperty("display");
    if (this.fallback !== this.anchor) this.anchor.replaceChildren(...this.fallback.childNodes);
  }

  receive(event: MessageEvent): void {
    const message = readMessage(event.data);
    if (!this.frame || event.source !== this.frame.contentWindow || message?.type !== "size") return;
    const frame = this.frame;
    keepingScroll(frame, () => {
      if (frame.inert) this.reveal(frame);
      frame.style.height = `${Math.min(message.height, MAX_HEIGHT_PX) + BORDERS_PX}px`;
    });
    this.followTheme();
    this.settle();
  }

  followTheme(): void {
    if (!this.frame || !this.followsHost) return;
    const message: ThemeMessage = { lanewise: 1, type: "theme", theme: themeAround(this.anchor) };
    // The frame's origin is opaque under a sandboxed host, and a theme is no secret.
    this.frame.contentWindow?.postMessage(message, "*");
  }

  private reveal(frame: HTMLIFrameElement): void {
    frame.inert = false;
    frame.style.cssText = READY_STYLE;
    this.fallback.style.setProperty("display", "none", "important");
  }
}

/** Keeps what the reader is looking at still while a frame above it grows, in browsers that do not do so themselves. */
function keepingScroll(frame: HTMLElement, resize: () => void): void {
  const before = frame.getBoundingClientRect().bottom;
  resize();
  if (before > 0 || CSS.supports("overflow-anchor", "auto")) return;
  scrollBy({ top: frame.getBoundingClientRect().bottom - before, behavior: "instant" });
}
