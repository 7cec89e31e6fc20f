// Colours the visible text with the page's own tokenizer.

import { type Extension, RangeSetBuilder } from "@codemirror/state";
import { Decoration, type DecorationSet, type EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import { type Host, TOKEN_CLASSES } from "./host";

/** How far above the viewport to start, so that a block comment opened there is seen. */
const LOOK_BEHIND = 20_000;
/** Bounds the work on a text that is one enormous line. */
const LONGEST = 200_000;

const tokenMarks = TOKEN_CLASSES.map((name) => Decoration.mark({ class: `token-${name}` }));

function colour(view: EditorView, host: Host): DecorationSet {
  const { from, to } = view.viewport;
  const start = view.state.doc.lineAt(Math.max(0, from - LOOK_BEHIND)).from;
  const tokens = host.highlight(view.state.sliceDoc(start, Math.min(to, start + LONGEST)));
  const marks = new RangeSetBuilder<Decoration>();
  for (let at = 0; at < tokens.length; at += 3) {
    const [first = 0, last = 0, kind = 0] = tokens.subarray(at, at + 3);
    const mark = tokenMarks[kind];
    if (mark && start + last > from) marks.add(start + first, start + last, mark);
  }
  return marks.finish();
}

export function highlighting(host: Host): Extension {
  return ViewPlugin.define(
    (view) => ({
      decorations: colour(view, host),
      update(update: ViewUpdate) {
        if (update.docChanged || update.viewportChanged) this.decorations = colour(update.view, host);
      },
    }),
    { decorations: (plugin) => plugin.decorations },
  );
}
