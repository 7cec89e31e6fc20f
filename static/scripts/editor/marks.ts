// What the page draws on lines: breakpoints, where each wave stands, and the lines of the chosen finding.

import { type EditorState, type Extension, RangeSet, type RangeValue, StateEffect, StateField } from "@codemirror/state";
import { type BlockInfo, Decoration, EditorView, GutterMarker, gutter, keymap, lineNumbers } from "@codemirror/view";
import type { Host, Marks, WaveMark } from "./host";

export const setMarks = StateEffect.define<Marks>();

export function waveMarker({ label, title, next }: WaveMark): HTMLElement {
  const className = next ? "wave-marker next" : "wave-marker";
  return Object.assign(document.createElement("span"), { className, title, textContent: label });
}

class BreakpointMarker extends GutterMarker {
  override toDOM(): Node {
    return Object.assign(document.createElement("span"), { className: "breakpoint", title: "Breakpoint" });
  }
}

class WaveMarker extends GutterMarker {
  constructor(private readonly mark: WaveMark) {
    super();
  }

  override eq(other: WaveMarker): boolean {
    return other.mark.title === this.mark.title && other.mark.next === this.mark.next;
  }

  override toDOM(): Node {
    return waveMarker(this.mark);
  }
}

/** Values that sit at the start of lines and follow them through edits. */
function onLines<Value extends RangeValue>(pick: (marks: Marks) => [number, Value][]): StateField<RangeSet<Value>> {
  return StateField.define<RangeSet<Value>>({
    create: () => RangeSet.of<Value>([]),
    update(values, { effects, changes, newDoc }) {
      const effect = effects.find((each) => each.is(setMarks));
      if (!effect) return values.map(changes);
      const placed = pick(effect.value).filter(([line]) => line >= 1 && line <= newDoc.lines);
      const ranges = placed.map(([line, value]) => value.range(newDoc.line(line).from));
      return RangeSet.of(ranges, true);
    },
  });
}

const breakpoint = new BreakpointMarker();
const breakpoints = onLines<GutterMarker>((marks) => marks.breakpoints.map((line) => [line, breakpoint]));
const waves = onLines<GutterMarker>((marks) => marks.waves.map((mark) => [mark.line, new WaveMarker(mark)]));
const lines = onLines((marks) => marks.lines.map(([line, name]) => [line, Decoration.line({ class: name })]));

export function breakpointLines(state: EditorState): Uint32Array {
  const found = new Set<number>();
  for (const at = state.field(breakpoints).iter(); at.value; at.next()) found.add(state.doc.lineAt(at.from).number);
  return Uint32Array.from(found);
}

export function marking(host: Host): Extension {
  const toggleAt = (view: EditorView, position: number): boolean => {
    host.toggleBreakpoint(view.state.doc.lineAt(position).number);
    return true;
  };
  const domEventHandlers = { mousedown: (view: EditorView, line: BlockInfo) => toggleAt(view, line.from) };
  return [
    [breakpoints, waves, lines],
    EditorView.decorations.from(lines),
    gutter({ class: "cm-breakpoints", markers: (view) => view.state.field(breakpoints), renderEmptyElements: true, domEventHandlers }),
    lineNumbers({ domEventHandlers }),
    gutter({ class: "cm-waves", markers: (view) => view.state.field(waves) }),
    keymap.of([{ key: "F9", run: (view) => toggleAt(view, view.state.selection.main.head) }]),
  ];
}
