// The embed's end of the protocol: it takes the host's theme and reports its own height.
import { isTheme, readMessage, type SizeMessage } from "./protocol";

function setTheme(theme: unknown): void {
  if (isTheme(theme)) document.documentElement.dataset.theme = theme;
}

export function connectToHost(): void {
  setTheme(new URLSearchParams(location.search).get("theme"));
  addEventListener("message", (event) => {
    const message = readMessage(event.data);
    if (event.source === parent && message?.type === "theme") setTheme(message.theme);
  });
}

export function tellHost(app: HTMLElement): void {
  const report = () => {
    if (app.querySelector(":scope > .loading")) return;
    const height = Math.ceil(document.body.getBoundingClientRect().height);
    // Any page may host an embed, and a height is no secret.
    parent.postMessage({ lanewise: 1, type: "size", height } satisfies SizeMessage, "*");
  };
  // Browsers pause resize observers in frames that are out of sight, so the first report does not wait for one.
  setTimeout(report);
  new MutationObserver(report).observe(app, { childList: true });
  new ResizeObserver(report).observe(document.body);
}
