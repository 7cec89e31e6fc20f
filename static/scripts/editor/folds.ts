// The header, folded away at the top, and the instructions that unfold beneath the current line.

import { type Extension, type Range, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import type { Instruction, Marks, Unfolded } from "./host";
import { setMarks, waveMarker } from "./marks";

/** `--code-line` in the styles. */
const LINE_HEIGHT = 20;

/** web/src/playground/source/listing.rs draws the same without the editor. */
function row({ mnemonic, operands, help, wave, isLast }: Instruction): HTMLElement {
  const dom = Object.assign(document.createElement("div"), { className: "instruction", title: help ?? "" });
  dom.classList.toggle("next", wave?.next ?? false);
  dom.classList.toggle("last", isLast);
  const text = document.createElement("span");
  text.append(Object.assign(document.createElement("b"), { textContent: mnemonic }), operands);
  dom.append(text);
  if (wave) dom.append(waveMarker(wave));
  return dom;
}

class Instructions extends WidgetType {
  constructor(private readonly unfolded: Unfolded) {
    super();
  }

  override get estimatedHeight(): number {
    return this.unfolded.instructions.length * LINE_HEIGHT;
  }

  override eq(other: Instructions): boolean {
    return JSON.stringify(other.unfolded) === JSON.stringify(this.unfolded);
  }

  override toDOM(): HTMLElement {
    const { instructions, note } = this.unfolded;
    const dom = Object.assign(document.createElement("div"), { className: "unfolded" });
    dom.append(...instructions.map(row));
    if (note !== null) dom.append(Object.assign(document.createElement("small"), { textContent: note }));
    return dom;
  }
}

/** Where the text that is in view begins. */
export function foldEnd(doc: Text, { folded }: Marks): number {
  return folded < doc.lines ? doc.line(folded + 1).from : 0;
}

function decorations(doc: Text, marks: Marks): DecorationSet {
  const ranges: Range<Decoration>[] = [];
  const end = foldEnd(doc, marks);
  if (end > 0) ranges.push(Decoration.replace({ block: true }).range(0, end - 1));
  const { unfolded } = marks;
  if (unfolded && unfolded.line > marks.folded && unfolded.line <= doc.lines) {
    const beneath = Decoration.widget({ widget: new Instructions(unfolded), block: true, side: 1 });
    ranges.push(beneath.range(doc.line(unfolded.line).to));
  }
  return Decoration.set(ranges);
}

export const folding: Extension = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(before, { effects, changes, newDoc, newSelection }) {
    const effect = effects.find((each) => each.is(setMarks));
    const folds = effect ? decorations(newDoc, effect.value) : before.map(changes);
    // Typing replaces only what the browser can see of a selection, so a selected header must be in view.
    return folds.update({ filter: (from, to) => from === to || newSelection.main.from > to });
  },
  provide: (field) => EditorView.decorations.from(field),
});
