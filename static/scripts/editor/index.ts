// CodeMirror is a download of its own, so that an embed that nobody edits never fetches it.

import type { Editor } from "./editor";
import type { Host } from "./host";

let loaded: typeof Editor | undefined;

export async function loadEditor(): Promise<void> {
  loaded = (await import("./editor")).Editor;
}

/** Gives nothing until `loadEditor` has finished. */
export function createEditor(parent: HTMLElement, text: string, readonly: boolean, host: Host): Editor | undefined {
  return loaded && new loaded(parent, text, readonly, host);
}
