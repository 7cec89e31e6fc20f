// The messages between a host page and an embed. A host's copy of embed.js may be older than the frame, so they are versioned.

export type Theme = "light" | "dark";

/** Frame to host, once the example is ready and whenever its height changes. */
export interface SizeMessage {
  lanewise: 1;
  type: "size";
  height: number;
}

/** Host to frame. */
export interface ThemeMessage {
  lanewise: 1;
  type: "theme";
  theme: Theme;
}

export function isTheme(value: unknown): value is Theme {
  return value === "light" || value === "dark";
}

export function readMessage(data: unknown): SizeMessage | ThemeMessage | undefined {
  if (typeof data !== "object" || data === null) return undefined;
  const { lanewise, type, height, theme } = data as Record<string, unknown>;
  if (lanewise !== 1) return undefined;
  if (type === "size" && typeof height === "number" && height > 0) return { lanewise, type, height };
  if (type === "theme" && isTheme(theme)) return { lanewise, type, theme };
  return undefined;
}
