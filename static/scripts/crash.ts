// The screen shown when the WebAssembly has died, which hands the person's text to the next start.

/** The person's latest source, as JSON, held where a crash cannot reach it. */
let keptSource: string | undefined;

export function keepSource(json: string): void {
  keptSource = json;
}

/** The source that a crash left, once. */
export function takeRecovered(): string | undefined {
  const recovered = (history.state as { recovered?: string } | null)?.recovered;
  if (recovered !== undefined) history.replaceState(null, "");
  return recovered;
}

function element<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, text = ""): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function restart(): void {
  // A history entry outlives a reload even where storage is blocked.
  history.replaceState({ recovered: keptSource }, "", location.pathname + location.search);
  location.reload();
}

export function showCrash(reason: string): void {
  if (document.querySelector(".crash")) return;
  const alert = Object.assign(element("div"), { role: "alert" });
  alert.append(element("h1", "Lanewise stopped on a fault of its own"), element("pre", reason));
  const screen = Object.assign(element("main"), { className: "crash" });
  screen.append(alert);
  if (keptSource !== undefined) {
    const { text } = JSON.parse(keptSource) as { text: string };
    const copy = Object.assign(element("textarea", text), { readOnly: true, ariaLabel: "Your text" });
    screen.append(element("p", "Your text is safe. Restart to go on editing it."), copy);
  }
  screen.append(Object.assign(element("button", "Restart"), { className: "primary", onclick: restart }));
  document.body.replaceChildren(screen);
}

// A trap (no memory left, a full stack) never reaches Rust's panic hook.
function noticeTrap(error: unknown): void {
  const overflow = error instanceof Error && /call stack size|too much recursion/i.test(error.message);
  if (overflow || error instanceof WebAssembly.RuntimeError) showCrash(String(error));
}

export function watchForTraps(): void {
  addEventListener("error", (event) => noticeTrap(event.error));
  addEventListener("unhandledrejection", (event) => noticeTrap(event.reason));
}
